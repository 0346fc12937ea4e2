/* Converts documents to markdown in a thread of `heed import`, bundled as dist/convert.cjs. */
import { parentPort, workerData } from 'node:worker_threads';
import { createRedactor } from '../../../base/redact/project';
import { errorMessage, HeedError } from '../../../base/util/errors';
import { corruptFile } from '../limits';
import { fromHtml } from './html';
import type { Conversion, ConvertJob, HtmlConversion, WorkerReply } from './job';

const reply = (message: WorkerReply): void => parentPort?.postMessage(message);

async function convert(job: ConvertJob): Promise<Conversion> {
  const clean = createRedactor(workerData);
  const viaHtml = ({ html, ...rest }: HtmlConversion): Conversion => ({ ...fromHtml(html, clean), ...rest });
  switch (job.format) {
    case 'html':
      return fromHtml(job.text, clean, { isPage: true, url: job.url });
    case 'csv':
      return (await import('./csv')).fromCsv(job.text, clean);
    case 'xlsx':
      return (await import('./xlsx')).fromXlsx(Buffer.from(job.bytes), clean);
    case 'captions':
      return viaHtml(await (await import('./captions')).readCaptions(job.text));
    case 'pdf':
      return viaHtml(
        await (await import('./pdf')).readPdf(job.bytes, (page, pages) => reply({ page, pages })),
      );
    case 'docx':
      return viaHtml(await (await import('./docx')).readDocx(Buffer.from(job.bytes)));
    case 'pptx':
      return viaHtml(await (await import('./pptx')).readPptx(Buffer.from(job.bytes)));
    case 'epub':
      return viaHtml(await (await import('./epub')).readEpub(Buffer.from(job.bytes)));
  }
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
