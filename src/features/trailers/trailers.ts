/* Adds the wisdom that was recorded for a change to its commit's message, before git makes the commit. */
import fs from 'node:fs';
import path from 'node:path';
import { loadSafeConfig } from '../../base/config/load';
import { git, tryGit } from '../../base/git/run';
import type { GitProject } from '../../base/project/project';
import { redactForProject } from '../../base/redact/project';
import { unique } from '../../base/util/collections';
import { readText } from '../../base/util/files';
import { oneLine } from '../../base/util/text';
import { listCarriedIds } from '../../core/history/carried';
import { EntryLibrary } from '../../core/history/library';
import { openFreshIndex } from '../../core/index/refresh';
import { parseCommitMessage, trailerValues } from '../../core/sources/trailers';
import { findDueWisdom } from './due';
import { formatWisdomTrailer } from './format';

/** Any more would bury the message. The others stay in their files. */
const MAX_TRAILERS = 10;

/** `file` holds the message, as git's commit-msg hook gets it. */
export function addTrailers(project: GitProject, file: string): void {
  const { root } = project;
  if (loadSafeConfig(project).settings.share !== 'trailers') return;
  const written = fs.readFileSync(file, 'utf8');
  // When git starts no editor, it sets `:` as one, writes no help, and takes a line that begins with `#` for text.
  const hasComments = process.env.GIT_EDITOR !== ':' || /^[#;]$/m.test(written);
  const message = readMessage(root, written, hasComments);
  // A rebase discards the message of a fixup.
  if (isUnwritten(root, message) || message.startsWith('fixup! ') || !takesUtf8(root)) return;

  const library = new EntryLibrary(project, openFreshIndex(project));
  const subject = oneLine(message.split('\n\n')[0] ?? '');
  const present = parseCommitMessage(message.replace(/^.*/, '')).blocks.flat();
  const said = new Set([...listCarriedIds(message), ...present.map(({ value }) => value)]);
  const due = findDueWisdom(project, library, { subject, at: fs.statSync(file).mtimeMs })
    .map((one) => ({ ...one, text: library.titleAndText(one.entry) }))
    .filter(({ entry, text }) => ![entry.id, entry.title, text].some((one) => said.has(one)))
    .slice(-MAX_TRAILERS);
  const retired = unique(due.flatMap(({ retires }) => retires)).filter(
    (id) => !trailerValues(present, 'Supersedes').includes(id),
  );
  const trailers = [
    ...due.map(({ entry, text }) => formatWisdomTrailer(entry, redactForProject(project, text))),
    ...retired.map((id) => `Supersedes: ${id}`),
  ];
  if (trailers.length === 0) return;
  const settings = ['-c', 'trailer.separators=:', ...(hasComments ? [] : ['-c', 'core.commentChar=\x01'])];
  const placing = ['--in-place', '--no-divider', '--where=end', '--if-exists=add', '--if-missing=add'];
  git(root, [
    ...settings,
    'interpret-trailers',
    ...placing,
    ...trailers.map((one) => `--trailer=${one}`),
    file,
  ]);
}

/** The message as git will commit it. */
function readMessage(root: string, text: string, hasComments: boolean): string {
  if (!hasComments) return git(root, ['stripspace'], text).trim();
  return git(root, ['stripspace', '--strip-comments'], text.split(/^.* -{24} >8 -{24}/m)[0]).trim();
}

/** Whether git will abort the commit for this message, as it would not once a trailer is added. */
function isUnwritten(root: string, message: string): boolean {
  const unsigned = (text: string): string => text.replace(/^Signed-off-by: .*/gm, '').trim();
  const name = tryGit(root, ['config', '--type=path', 'commit.template'])?.trim();
  const template = name ? readMessage(root, readText(path.resolve(root, name)) ?? '', true) : '';
  return ['', unsigned(template)].includes(unsigned(message));
}

function takesUtf8(root: string): boolean {
  return /^utf-?8$/i.test(tryGit(root, ['config', 'i18n.commitEncoding'])?.trim() ?? 'utf8');
}
