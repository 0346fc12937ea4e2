// @ts-expect-error: the package has no types for its worker.
import * as worker from 'pdfjs-dist/legacy/build/pdf.worker.mjs';

/** PDF.js makes matrices as it loads and for bitmap fonts. They only matter for drawing. */
class Matrix {
  scaleSelf = (): this => this;
  translateSelf = (): this => this;
}

// With `pdfjsWorker` set, it parses in this thread, and looks for no file of its own.
Object.assign(globalThis, { pdfjsWorker: worker, DOMMatrix: Matrix });
