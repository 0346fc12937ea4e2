import path from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Project } from '../../base/project/project';
import { errorMessage, HeedError, systemCode } from '../../base/util/errors';
import { pluginDir } from '../../base/util/plugin';
import type { Conversion, ConvertJob, WorkerReply } from './convert/job';
import { formatSize, LIMITS, TIME_LIMIT_MS } from './limits';

const FIX = 'It may be corrupt; else import the part that you need.';
const TOO_LARGE = `converting it takes more than ${formatSize(LIMITS.memory)} of memory. ${FIX}`;

/** Runs the parsers in a thread, which is the only way to stop one that runs away. */
export class Converter {
  private worker?: Worker;

  constructor(private readonly project: Project) {}

  async convert(job: ConvertJob, onPage: (done: number, total: number) => void): Promise<Conversion> {
    // What the parsers print is no part of heed's output.
    this.worker ??= new Worker(path.join(pluginDir(), 'dist', 'convert.cjs'), {
      workerData: this.project,
      stdout: true,
      stderr: true,
      resourceLimits: { maxOldGenerationSizeMb: LIMITS.memory >> 20 },
    }).on('error', () => this.close());
    const { worker } = this;
    const memory = process.memoryUsage.rss();
    let deadline = Date.now() + TIME_LIMIT_MS;
    let watch: NodeJS.Timeout | undefined;
    let onError = (_: unknown): void => {};
    try {
      return await new Promise((resolve, reject) => {
        const abandon = (message: string): void => {
          this.close();
          reject(new HeedError('invalid-input', message));
        };
        watch = setInterval(() => {
          // The thread's own limit does not count buffers, and compressed streams are unpacked into those.
          if (process.memoryUsage.rss() - memory > LIMITS.memory) abandon(TOO_LARGE);
          else if (Date.now() > deadline)
            abandon(`converting it takes more than ${TIME_LIMIT_MS / 1000} seconds. ${FIX}`);
        }, 50);
        onError = (error) =>
          abandon(
            systemCode(error) === 'ERR_WORKER_OUT_OF_MEMORY'
              ? TOO_LARGE
              : `it could not be converted: ${errorMessage(error)}. ${FIX}`,
          );
        worker.on('error', onError).on('message', (reply: WorkerReply) => {
          if ('converted' in reply) resolve(reply.converted);
          else if ('fault' in reply) reject(new HeedError('invalid-input', reply.fault));
          else {
            deadline = Date.now() + TIME_LIMIT_MS;
            onPage(reply.page, reply.pages);
          }
        });
        worker.postMessage(job);
      });
    } finally {
      clearInterval(watch);
      worker.off('error', onError).removeAllListeners('message');
    }
  }

  close(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }
}
