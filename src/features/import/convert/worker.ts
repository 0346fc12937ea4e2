/* Converts HTML, PDF and DOCX to markdown in a thread of `heed import`, bundled as dist/convert.cjs. */
import { parentPort, workerData } from 'node:worker_threads';
import { createRedactor } from '../../../base/redact/project';
import { errorMessage, HeedError } from '../../../base/util/errors';
import { corruptFile } from '../limits';
import { fromHtml } from './html';
import type { Conversion, ConvertJob, WorkerReply } from './job';

const reply = (message: WorkerReply): void => parentPort?.postMessage(message);

async function convert(job: ConvertJob): Promise<Conversion> {
  const clean = createRedactor(workerData);
  if (job.format === 'html') return fromHtml(job.text, clean, { isPage: true, url: job.url });
  const { html, ...rest } =
    job.format === 'pdf'
      ? await (await import('./pdf')).readPdf(job.bytes, (page, pages) => reply({ page, pages }))
      : await (await import('./docx')).readDocx(Buffer.from(job.bytes));
  return { ...fromHtml(html, clean), ...rest };
}

// PDF.js leaves rejections behind when it gives up on a damaged file, which has been reported by then.
process.on('unhandledRejection', () => {});

parentPort?.on('message', (job: ConvertJob) =>
  convert(job).then(
    (converted) => reply({ converted }),
    (error: unknown) => {
      const cause = error instanceof RangeError ? 'its markup is nested too deeply' : errorMessage(error);
      const fault = error instanceof HeedError ? error : corruptFile(cause.replace(/\.$/, ''));
      reply({ fault: fault.message });
    },
  ),
);
