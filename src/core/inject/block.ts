import path from 'node:path';
import { readBlobTexts } from '../../base/git/blobs';
import { isIgnored } from '../../base/git/work-tree';
import type { Project } from '../../base/project/project';
import { isGit, isOptedIn } from '../../base/project/project';
import { readText } from '../../base/util/files';
import { SHORT_ENTRY_CHARS } from '../entries/entry';
import { sourceTraits } from '../entries/source-traits';
import type { IndexedEntry } from '../index/format';
import type { Index } from '../index/reader';
import { createStalenessCheck } from './code-view';
import { checkContent } from './content-rules';
import type { Cue, HookCall } from './cue';
import { identifyCall } from './cue';
import type { Delivery, Recipient } from './deliver';
import { dropOutdatedSections, formatNotice, withLead } from './deliver';
import type { Piece } from './piece';
import { buildPiece, sectionKeys } from './piece';
import { toScopeMatch } from './scoped';
import { appendTrace, NO_CALL, tracePieces } from './trace';
import { describeViolations } from './violation-text';

const BLOCKED =
  '[heed] Blocked: this breaks a rule of this project, and will be refused each time. Mend it. If you cannot, do not work around the rule: stop and ask the person.';

/** The blocking entries that a call breaks. */
export function findBlocked(project: Project, index: Index, cue: Cue): Piece[] {
  const { blocking } = index.meta;
  if (blocking.length === 0 || !isOptedIn(project)) return [];
  const isBlocking = (number: number): boolean => blocking.includes(number);
  const stalenessOf = createStalenessCheck(project.root);
  const pieces = checkContent(
    index,
    cue,
    ({ rule, entries }) => rule.forbids && entries.some(isBlocking),
  ).flatMap((check) => {
    const { line } = check;
    if (!line) return [];
    return check.entries
      .filter(isBlocking)
      .map((number) => index.entry(number))
      .filter((entry) => !stalenessOf(entry).gone && mayBlock(project, entry))
      .map((entry) => {
        const sections = index.sectionsOf(entry).slice(0, entry.chars <= SHORT_ENTRY_CHARS ? undefined : 1);
        return { ...buildPiece(entry, sections, stalenessOf(entry)), scope: toScopeMatch(check, line) };
      });
  });
  return pieces
    .filter(({ entry }, i) => pieces.findIndex((one) => one.entry === entry) === i)
    .slice(0, MAX_BLOCKED);
}

/** More would not fit what a host takes from one hook. The others refuse the retry. */
const MAX_BLOCKED = 4;

/** Refuses a call that breaks a blocking entry, whatever the `hold` setting says and however often it comes. */
export function refuseBlocked(recipient: Recipient, call: HookCall, cue: Cue): Delivery | undefined {
  const { project, index, context } = recipient;
  const pieces = dropOutdatedSections(recipient, findBlocked(project, index, cue));
  if (pieces.length === 0) return undefined;
  context.claim(sectionKeys(pieces));
  // The rest of its batch has to wait, as after any hold.
  context.noteHold(identifyCall(call), []);
  appendTrace(project, context, {
    ...NO_CALL,
    event: cue.event,
    paths: cue.paths,
    held: true,
    sent: tracePieces(index, pieces),
    named: [],
    passed: [],
  });
  return {
    hold: true,
    ...withLead(BLOCKED, [...describeViolations(pieces, 'blocked'), ...pieces.map(({ text }) => text)]),
    notice: formatNotice(
      'blocked a call that breaks',
      pieces.map(({ entry }) => entry),
    ),
  };
}

/** An agent must not be able to give its own note the power to block, so that takes a commit or the person's own file. */
export function mayBlock(project: Project, entry: IndexedEntry): boolean {
  const { isUnreviewed, isPortable } = sourceTraits(entry);
  if (!entry.block || isUnreviewed) return false;
  if (isPortable || !isGit(project)) return true;
  const { root } = project;
  const isShared = !path.isAbsolute(entry.file) && !entry.file.startsWith('.git/');
  const committed = isShared ? readBlobTexts(root, [`HEAD:${entry.file}`])[0] : undefined;
  if (committed !== undefined)
    return /^["']?block["']?\s*:\W*(?:true|yes|on)\b/im.test(committed.replaceAll('\0', ''));
  const isOwn = !isShared || isIgnored(root, entry.file);
  return isOwn && !/^origin: (?:agent|distilled)/m.test(readText(path.resolve(root, entry.file)) ?? '');
}
