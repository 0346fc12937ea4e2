/* The server's worker, which does one job on the mirrors and exits. It has none of the server's credentials. */
import { json } from 'node:stream/consumers';
import { type ErrorCode, isHeedError } from '../../base/util/errors';
import { indexState } from './index-state';
import { findSharedLessons } from './lessons';
import { commitEntries } from './record';
import { askWhy } from './why';

const JOBS = { index: indexState, why: askWhy, record: commitEntries, lessons: findSharedLessons };

export type Jobs = typeof JOBS;
export type Reply<Result> = { result: Result } | { code: ErrorCode; message: string };

function work({ job, input }: { job: keyof Jobs; input: never }): Reply<unknown> {
  try {
    return { result: JOBS[job](input) };
  } catch (error) {
    if (isHeedError(error)) return { code: error.code, message: error.message };
    throw error;
  }
}

void json(process.stdin).then((request) => process.stdout.write(JSON.stringify(work(request as never))));
