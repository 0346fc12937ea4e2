import { JSONParser } from '@streamparser/json';
import * as z from 'zod';
import { dropFences } from '../../../base/util/fences';
import { attempt } from '../../../base/util/files';
import { oneLine } from '../../../base/util/text';
import { corruptFile } from '../limits';

/** The fields that heed reads of GitHub's "pull request review comment". */
const commentSchema = z.object({
  id: z.number(),
  body: z.string(),
  path: z.string(),
  html_url: z.string().regex(/^https?:\/\/[^\s<>()]+\/pull\/\d+[^\s<>()]*$/),
  created_at: z.string().catch(''),
  diff_hunk: z.string().catch(''),
  subject_type: z.string().nullish(),
  in_reply_to_id: z.number().nullish(),
  /** Null for a deleted account. */
  user: z.object({ login: z.string(), type: z.string().optional() }).nullish(),
});

export type ReviewComment = z.infer<typeof commentSchema>;

/** What a person asked for at the start of a thread. It names nobody. */
export interface Remark {
  id: number;
  /** The address of its pull request. */
  pull: string;
  url: string;
  text: string;
  path: string;
  /** The line that it is on. Empty for a comment on a whole file. */
  line: string;
  at: number;
}

/** Courtesy comes back in every review and asks for nothing. Only English is recognised. */
const COURTESY =
  /\b(?:nice|great|good|neat|cool|awesome|excellent|lovely|beautiful|elegant|clever|perfect|love|lgtm|thanks?|kudos|well done|much (?:cleaner|clearer|better|nicer)|I (?:really )?like|same (?:here|as|comment)|ditto)\b|👍|🎉|❤/i;
const REQUEST =
  /\b(?:please|but|should|must|needs?|use|instead|avoid|prefer|add|remove|never|always|not|no|don['’]?t|could|can|would)\b/i;

export const holdsReviewComments = (head: string): boolean =>
  /^\s*[[{]/.test(head) && /(?<!\\)"(?:pull_request_review_id|diff_hunk)"\s*:/.test(head);

/** Takes one array, the pages that `gh api --paginate` prints one after another, or a comment a line. */
export function parseComments(text: string): ReviewComment[] {
  const values: unknown[] = [];
  const parser = new JSONParser({ paths: ['$'], separator: '' });
  parser.onValue = ({ value }) => values.push(value);
  const isWhole = attempt(() => {
    parser.write(text);
    parser.end();
  });
  if (!isWhole) throw corruptFile('its JSON is broken or cut short');
  return values.flat(2).flatMap((value) => commentSchema.safeParse(value).data ?? []);
}

/** Leaves out bots, courtesy, and replies, which mostly answer the first comment. */
export function listRemarks(comments: ReviewComment[]): Remark[] {
  const logins = new Set(comments.flatMap(({ user }) => user?.login ?? []));
  return [...new Map(comments.map((comment) => [comment.id, comment])).values()]
    .filter(({ user, in_reply_to_id }) => !in_reply_to_id && !isBot(user))
    .map(({ id, body, path, html_url: url, created_at, diff_hunk, subject_type }) => ({
      id,
      pull: url.replace(/(\/pull\/\d+).*/, '$1'),
      url,
      text: readRequest(withoutNames(body, logins, diff_hunk)),
      path,
      // GitHub ends the hunk at the line that the comment is on.
      line: subject_type === 'file' ? '' : withoutNames(readLastLine(diff_hunk), logins),
      at: Date.parse(created_at) || 0,
    }))
    .filter(({ text }) => text);
}

const isBot = (user: ReviewComment['user']): boolean =>
  user?.type === 'Bot' || /(?:\[bot\]|[-_]bot|[a-z]Bot)$/.test(user?.login ?? '');

function readLastLine(hunk: string): string {
  const last = hunk.trimEnd().split('\n').at(-1) ?? '';
  return last.startsWith('@@') ? '' : last.slice(1).trim();
}

/** What comes before `@word` when that is an annotation or a directive, and no person. */
const BEFORE_CODE =
  /\b(?:use|using|add|needs?|instead of|without|remove|missing|avoid|prefer|not|no|an?|the) $/i;

/** In code, `@name` is a decorator or a package, so there only the commenters' own names are taken out. */
function withoutNames(text: string, logins: Set<string>, code?: string): string {
  return text.replace(
    /`[^`\n]*`|(?<![\w/])(@?)(\w[\w-]*)(\/[\w-]+)?[,:]?/g,
    (whole, at, name, path, offset) => {
      const isCode =
        code === undefined ||
        path ||
        code.includes(`@${name}`) ||
        BEFORE_CODE.test(text.slice(Math.max(0, offset - 12), offset));
      return logins.has(name) || (at && !isCode) ? '' : whole;
    },
  );
}

function readRequest(body: string): string {
  return oneLine(
    dropFences(body)
      .replace(/^\s*>.*$|<!--[\s\S]*?-->|!\[[^\]]*\]\([^)]*\)/gm, '')
      .replace(/\[([^\]]*)\]\([^)]*\)/g, '$1')
      .replace(/https?:\/\/\S+|\b(?=\d*[a-f])[\da-f]{7,40}\b|\b(?:cc|[Nn]it(?:pick)?(?=[:,]))\b[:,]?/g, '')
      .split(/(?<=[.!?])\s+|\n/)
      .filter((sentence) => /\p{L}/u.test(sentence) && (!COURTESY.test(sentence) || REQUEST.test(sentence)))
      .join(' '),
  );
}
