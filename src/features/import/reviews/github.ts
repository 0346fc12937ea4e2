import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { HeedError, systemCode } from '../../../base/util/errors';
import type { OnProgress } from '../../../base/util/progress';
import { clip, oneLine } from '../../../base/util/text';
import { LIMITS } from '../limits';
import { parseComments, type ReviewComment } from './comments';

interface Response {
  status: number;
  header(name: string): string | undefined;
  body: string;
}

const MAX_PAGES = 200;
const MAX_RETRIES = 2;
/** GitHub asks for a minute, and then for longer, when a limit names no time. */
const FIRST_WAIT_MS = 60_000;
const MAX_WAIT_MS = 2 * FIRST_WAIT_MS;

/**
 * Yields the pages of this repository's review comments, newest first, one request at a time.
 * The person's own `gh` knows the repository and holds the token, so heed sees neither.
 */
export async function* fetchComments(
  root: string,
  since: number,
  onProgress: OnProgress,
): AsyncGenerator<ReviewComment[]> {
  const from = new Date(since).toISOString().replace(/\.\d+Z$/, 'Z');
  let next: string | undefined =
    `repos/{owner}/{repo}/pulls/comments?since=${from}&sort=created&direction=desc&per_page=100`;
  for (let page = 1; next; page++) {
    if (page > MAX_PAGES)
      throw new HeedError(
        'too-large',
        `only the newest ${MAX_PAGES * 100} comments were read. Give a later --since.`,
      );
    const response: Response = await requestPatiently(root, next, onProgress);
    yield parseComments(response.body);
    const links: string = response.header('link') ?? '';
    next = /<(https?:[^>]+)>;\s*rel="next"/.exec(links)?.[1];
    onProgress(
      'Reading pages of review comments',
      page,
      Number(/[?&]page=(\d+)[^>]*>;\s*rel="last"/.exec(links)?.[1] ?? page),
    );
    if (next && response.header('x-ratelimit-remaining') === '0') await waitForLimit(response, 0, onProgress);
  }
}

async function requestPatiently(root: string, address: string, onProgress: OnProgress): Promise<Response> {
  for (let retries = 0; ; retries++) {
    const response = request(root, address);
    if (response.status === 200) return response;
    if (!isRateLimited(response))
      throw new HeedError(
        'service-failed',
        `GitHub answered ${response.status}: ${clip(oneLine(response.body), 160)} Check \`gh auth status\` and \`gh repo view\`.`,
      );
    await waitForLimit(response, retries, onProgress);
  }
}

/** A secondary limit may come with no header, and then only its text tells it from a lack of permission. */
const isRateLimited = ({ status, header, body }: Response): boolean =>
  status === 429 ||
  (status === 403 &&
    (Boolean(header('retry-after')) || header('x-ratelimit-remaining') === '0' || /rate.limit/i.test(body)));

async function waitForLimit({ header }: Response, retries: number, onProgress: OnProgress): Promise<void> {
  const untilReset =
    header('x-ratelimit-remaining') === '0'
      ? Number(header('x-ratelimit-reset')) * 1_000 - Date.now()
      : undefined;
  const wait =
    [Number(header('retry-after')) * 1_000, untilReset].find(Number.isFinite) ?? FIRST_WAIT_MS * 2 ** retries;
  if (wait > MAX_WAIT_MS || retries >= MAX_RETRIES)
    throw new HeedError(
      'service-failed',
      `GitHub's rate limit is reached, so not all comments were read. Run this again in ${Math.max(1, Math.ceil(wait / 60_000))} min.`,
    );
  onProgress("Waiting for GitHub's rate limit", 0, 1);
  await sleep(Math.max(0, wait));
}

function request(root: string, address: string): Response {
  const { stdout, stderr, error } = spawnSync('gh', ['api', '--include', address], {
    cwd: root,
    encoding: 'utf8',
    timeout: 60_000,
    maxBuffer: LIMITS.document,
    env: { ...process.env, NO_COLOR: '1', CLICOLOR_FORCE: undefined, GH_FORCE_TTY: undefined },
  });
  if (systemCode(error) === 'ENOENT')
    throw new HeedError(
      'not-found',
      "GitHub's `gh` is not installed. Install it and run `gh auth login`, or import the comments' JSON from a file.",
    );
  const [, status, head = '', body = ''] = /^HTTP\S+ (\d+)(.*?)\r?\n\r?\n(.*)$/s.exec(stdout ?? '') ?? [];
  if (error || !status)
    throw new HeedError('service-failed', `\`gh\` failed: ${clip(oneLine(error?.message ?? stderr), 300)}`);
  return {
    status: Number(status),
    body,
    header: (name) => new RegExp(`^${name}: *(.*)`, 'im').exec(head)?.[1],
  };
}
