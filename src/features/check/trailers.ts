/* Finds the trailers in a range's messages that heed cannot read, and the ids in them that name nothing. */
import { resolveCommit } from '../../base/git/commits';
import { GIT_LOG, readGitLog, readShallowEdge } from '../../base/git/log';
import { splitFields, tryGit } from '../../base/git/run';
import type { DiffSides } from '../../base/git/versions';
import { type GitProject, STORE } from '../../base/project/project';
import { redactSecrets } from '../../base/redact/redact';
import { unique } from '../../base/util/collections';
import { replaceFences } from '../../base/util/fences';
import { clip } from '../../base/util/text';
import { correctTypo } from '../../base/util/typos';
import type { Index } from '../../core/index/reader';
import { readCommitEntries } from '../../core/sources/commit-entries';
import { MAX_SCANNED_COMMITS } from '../../core/sources/log';
import {
  EXPORT_SUFFIX,
  LINK_TRAILERS,
  parseCommitMessage,
  TRAILER_KEYS,
  type Trailer,
  trailerValues,
  WISDOM_TRAILERS,
} from '../../core/sources/trailers';
import type { CheckNotice, CheckResult } from './check';

const LORE_ID = /^[0-9a-f]{8}$/i;
const ANY_ID = /^(?:[0-9a-f]{8}|[a-z][a-z2-7]{11})$/i;
const KEYED = /^([A-Za-z][\w -]{2,20}?)[ \t]*:(?!\/\/)(.*)$/;

/** Adds a notice for each fault. None fails the check, since a message that was pushed cannot be mended. */
export function withTrailerNotices(
  project: GitProject,
  index: Index,
  { base, tip }: DiffSides,
  result: CheckResult,
): CheckResult {
  const last = typeof tip === 'object' ? tip.commit : resolveCommit(project.root, 'HEAD');
  if (!last || last === base) return result;
  const range = [`-${MAX_SCANNED_COMMITS}`, last, ...(base ? [`^${base}`] : []), '--'];
  const log = tryGit(project.root, [...GIT_LOG, '-z', '--format=%H %B', ...range]);
  const isKnown = createIdTest(project, index, last);
  const unseen =
    readShallowEdge(project).size > 0 ? ' This clone is shallow, so it may be an older one.' : '';
  const notices = splitFields(log).flatMap((record) => {
    const commit = record.slice(0, record.indexOf(' '));
    const message = record.slice(commit.length + 1).replace(/\r\n?/g, '\n');
    const [subject = '', ...paragraphs] = message.trim().split(/\n\s*\n/);
    const body = paragraphs.join('\n\n');
    const { blocks } = parseCommitMessage(body);
    const toNotice = (code: CheckNotice['code'], fault: string): CheckNotice => ({
      file: null,
      commit,
      code,
      message: redactSecrets(`commit ${commit.slice(0, 7)}: ${fault}`),
    });
    const malformed = [
      ...findUnread(subject, body),
      ...blocks.flatMap((block) => findBadValues(project, block)),
    ];
    const dangling = blocks
      .flat()
      .flatMap((trailer) => listLinked(trailer).map((id) => ({ key: trailer.key, id })))
      .filter(({ id }) => ANY_ID.test(id) && !isKnown(id.toLowerCase()))
      .map(({ key, id }) => `${quote(`${key}: ${id}`)} names no entry, Lore-id or commit.${unseen}`);
    return [
      ...unique(malformed).map((fault) => toNotice('malformed-trailer', fault)),
      ...unique(dangling).map((fault) => toNotice('dangling-id', fault)),
    ];
  });
  return { ...result, notices: [...notices, ...result.notices] };
}

const quote = (line: string): string => `\`${clip(redactSecrets(line), 60)}\``;

const findKey = (written: string): string | undefined =>
  TRAILER_KEYS.find((key) => key.toLowerCase() === written.toLowerCase());

/** The lines that look meant as heed's trailers, and are not read as one. */
function findUnread(subject: string, body: string): string[] {
  const inSubject = subject
    .split('\n')
    .slice(1)
    .filter((line) => /^[A-Z]/.test(line) && findKey(KEYED.exec(line)?.[1] ?? ''))
    .map((line) => `${quote(line)} is part of the subject. Put a blank line before it.`);
  // Above the last paragraph, such a line is more often a heading in prose.
  const lines =
    replaceFences(body, () => '')
      .trim()
      .split(/\n\s*\n/)
      .at(-1)
      ?.split('\n') ?? [];
  const misspelt = lines.flatMap((line, at) => {
    const [, written = '', value = ''] = KEYED.exec(line) ?? [];
    const next = lines[at + 1];
    if (findKey(written))
      return !value.trim() && (next === undefined || KEYED.test(next)) ? `${quote(line)} has no value.` : [];
    const meant = /^[A-Z]/.test(written) && value.trim() && correctTypo(written, TRAILER_KEYS);
    return meant ? `${quote(line)} is not read. Write \`${meant}\`.` : [];
  });
  return [...inSubject, ...misspelt];
}

function findBadValues({ root }: GitProject, block: Trailer[]): string[] {
  const faults = block.flatMap((trailer) => {
    const { key, value } = trailer;
    const line = quote(`${key}: ${value}`);
    if (key === 'Lore-id' && !LORE_ID.test(value)) return `${line} is no id. Give 8 hexadecimal digits.`;
    if (key in WISDOM_TRAILERS && /\(heed \w{8,}\)/.test(value) && !EXPORT_SUFFIX.test(value))
      return `${line} does not end in its entry's id, so the two count twice. End it with \`(heed ID)\`.`;
    const isIdle = (word: string): boolean =>
      !ANY_ID.test(word) && (key === 'Supersedes' || !resolveCommit(root, word));
    return listLinked(trailer).some(isIdle) ||
      (key === 'Supersedes' && !/\b\w{8}\b|\b\w{12}\b|[#/]/.test(value))
      ? `${line} links to nothing. Give an entry's id, or a Lore-id.`
      : [];
  });
  const hasSeveral = unique(trailerValues(block, 'Lore-id')).length > 1;
  return hasSeveral ? [...faults, 'it has several `Lore-id`s, and only the first counts.'] : faults;
}

/** The words of a link that are meant as ids. Other tools put URLs, tickets and prose under the same keys. */
function listLinked({ key, value }: Trailer): string[] {
  const words = LINK_TRAILERS.includes(key) ? value.split(/[\s,]+/) : [];
  const isList = words.every((word) => ANY_ID.test(word));
  return words.filter(
    (word) =>
      isList ||
      (/^(?=.*\d)(?=.*[a-z])[a-z\d]{6,13}$/.test(word) && (words.length === 1 || ANY_ID.test(word))),
  );
}

/** An id is known if it names a commit, or anything that the work tree or the history up to `tip` has held. */
function createIdTest({ root }: GitProject, index: Index, tip: string): (id: string) => boolean {
  let stated: Set<string> | undefined;
  const readStated = (): Set<string> => {
    const grep = `--grep=^ *(${[...Object.keys(WISDOM_TRAILERS), 'Lore-id'].join('|')}) *:`;
    const commits = readGitLog(root, [`-${MAX_SCANNED_COMMITS}`, '-E', '-i', grep, tip, 'HEAD', '--']);
    return new Set(
      commits.flatMap((commit) => [
        ...readCommitEntries(commit).map(({ entry }) => entry.id),
        ...trailerValues(parseCommitMessage(commit.body).blocks.flat(), 'Lore-id').map((id) =>
          id.toLowerCase(),
        ),
      ]),
    );
  };
  return (id) => {
    if (index.find(id) || resolveCommit(root, id)) return true;
    stated ??= readStated();
    const inStore = [...GIT_LOG, '-1', '--format=%H', `-G^id: *.?${id}`, tip, '--', STORE];
    return stated.has(id) || Boolean(tryGit(root, inStore));
  };
}
