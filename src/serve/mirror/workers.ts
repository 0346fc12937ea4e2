import fs from 'node:fs';
import path from 'node:path';
import pLimit from 'p-limit';
import { HeedError } from '../../base/util/errors';
import { pluginDir } from '../../base/util/plugin';
import type { Jobs, Reply } from '../worker/main';
import { isolatedEnvironment, LimitError, run } from './run';
import { discard } from './sweep';

const SECONDS: Record<keyof Jobs, number> = { index: 600, why: 60, record: 120, lessons: 120 };
const MAX_HEAP_MEGABYTES = 1024;
const MAX_WAITING = 64;

/** Runs each job that reads a mirror with git, or that may take long, in a process of its own. */
export class Workers {
  /** Indexing has its own queue, so that a question never waits behind it. */
  private readonly indexing = pLimit(2);
  private readonly answering = pLimit(2);

  constructor(private readonly scratch: string) {}

  async run<Name extends keyof Jobs>(
    job: Name,
    input: Parameters<Jobs[Name]>[0],
    signal: AbortSignal,
  ): Promise<ReturnType<Jobs[Name]>> {
    const isBackground = job === 'index';
    if (!isBackground && this.answering.pendingCount >= MAX_WAITING)
      throw new HeedError('busy', 'The server has too many slow requests waiting. Try again shortly.');
    const args = [
      `--max-old-space-size=${MAX_HEAP_MEGABYTES}`,
      path.join(pluginDir(), 'dist', 'serve-worker.cjs'),
    ];
    const options = { input: JSON.stringify({ job, input }), seconds: SECONDS[job], signal, isBackground };
    const output = await (isBackground ? this.indexing : this.answering)(() =>
      this.inScratch((home) => run(process.execPath, args, { ...options, env: isolatedEnvironment(home) })),
    ).catch((error: unknown) => {
      if (error instanceof LimitError)
        throw new HeedError('too-large', `The work was given up: ${error.message}.`);
      throw error;
    });
    const reply: Reply<ReturnType<Jobs[Name]>> = JSON.parse(output);
    if ('code' in reply) throw new HeedError(reply.code, reply.message);
    return reply.result;
  }

  /** Runs git without the network, and without the server's own settings. */
  git(args: string[], signal: AbortSignal): Promise<string> {
    return this.inScratch((home) =>
      run('git', args, { env: isolatedEnvironment(home), seconds: 600, signal }),
    );
  }

  async inScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
    fs.mkdirSync(this.scratch, { recursive: true, mode: 0o700 });
    const folder = fs.mkdtempSync(path.join(this.scratch, 'job-'));
    try {
      return await work(folder);
    } finally {
      await discard(folder);
    }
  }
}
