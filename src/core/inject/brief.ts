import fs from 'node:fs';
import path from 'node:path';
import { attempt, readText } from '../../base/util/files';
import { formatCount } from '../../base/util/text';
import { KINDS } from '../entries/entry';
import type { IndexedEntry, Overview } from '../index/format';
import { outcomeSections } from '../search/outcome';
import { countSummaryFiles } from '../sources/summary-folders';
import { createStalenessCheck } from './code-view';
import {
  claimSelection,
  type Delivery,
  dropOutdatedSections,
  formatNotice,
  listSelectedEntries,
  type Recipient,
} from './deliver';
import { findSkippedAtStart } from './instructions';
import { buildPiece, formatNameLine, type Piece, sortStaleLast } from './piece';
import { fitBudget } from './select';
import { appendTrace, NO_CALL, tracePieces } from './trace';

export const BRIEF_BUDGET = 4_000;
const LINE_ROOM = 300;
const LEAD = "From this project's own notes:";
/** The agent is asked to spot rules, because it can do so in any language, and no list of phrases can. */
const INVITATION =
  "When the person states a lasting rule for this project, keep it with heed's record tool, scoped to the kind of file or the command it governs.";
const PRECEDENCE = "Where a note from a pack disagrees with one of this project's own, the project's holds.";

const briefedFlag = ({ project, context }: Recipient): string => context.qualify(project, 'briefed');

export const isBriefed = (recipient: Recipient): boolean =>
  recipient.context.flags.has(briefedFlag(recipient));

export interface BriefOptions {
  forSubagent?: boolean;
  budget?: number;
  /** Whether the agent is told to record the rules that the person states. */
  invitesRules?: boolean;
}

/** Sends a new context the `always` entries, and a few lines on what else is known. It does so only once. */
export function sendBrief(recipient: Recipient, options: BriefOptions = {}): Delivery {
  if (isBriefed(recipient)) return {};
  const delivery = composeBrief(recipient, options);
  const { missingPacks } = recipient.index.meta;
  if (options.forSubagent || missingPacks.length === 0) return delivery;
  const missing = `heed: this clone lacks ${formatCount(missingPacks.length, 'pack')} (${missingPacks.join(', ')}); run \`heed pack fetch\``;
  return { ...delivery, notice: [delivery.notice, missing].filter(Boolean).join('\n') };
}

function composeBrief(
  recipient: Recipient,
  { forSubagent, budget = BRIEF_BUDGET, invitesRules }: BriefOptions,
): Delivery {
  const { project, index, context } = recipient;
  const overview = index.overview();
  const summaries = countSummaryFiles(project);
  if (summaries > 0) overview.kinds.summary = (overview.kinds.summary ?? 0) + summaries;
  const skipped = findSkippedAtStart(recipient);
  if (Object.keys(overview.kinds).length + skipped.length === 0)
    return invitesRules ? { text: `[heed] ${INVITATION}` } : {};
  const stalenessOf = createStalenessCheck(project.root);
  const entries = (numbers: number[]): IndexedEntry[] =>
    numbers
      .map((number) => index.entry(number))
      .filter((entry) => !entry.verified || !stalenessOf(entry).gone);
  const lines = [overviewLine(overview, invitesRules), overview.hasPacks ? PRECEDENCE : ''];
  if (!forSubagent) {
    lines.push(
      formatNameLine('Left open earlier, for your information only:', entries(overview.todos), LINE_ROOM),
    );
    lines.push(
      formatNameLine('New since the last session:', entries(takeNewEntries(recipient, overview)), LINE_ROOM),
    );
  }
  const opening = lines.filter(Boolean).join('\n');

  const taken = new Set(context.sent);
  const offered = [...skipped, ...entries(overview.always)].flatMap((entry): Piece[] => {
    const sections = (outcomeSections(index, entry) ?? index.sectionsOf(entry)).filter(
      ({ key, hostLoads }) => (!hostLoads || skipped.includes(entry)) && !taken.has(key) && taken.add(key),
    );
    return sections.length > 0 ? [buildPiece(entry, sections, stalenessOf(entry))] : [];
  });
  const always = sortStaleLast(dropOutdatedSections(recipient, offered));
  const room = budget - opening.length;
  const roomy = fitBudget(always, room);
  const pieces = roomy.length === always.length ? roomy : fitBudget(always, room - LINE_ROOM - 2);
  const left = always.filter((piece) => !pieces.includes(piece)).map(({ entry }) => entry);
  const selection = claimSelection(recipient, { pieces, named: [] }, false);
  context.setFlag(briefedFlag(recipient), true);
  const named = left.map(({ file }) => file);
  const sent = tracePieces(index, selection.pieces);
  const listed = [...overview.todos, ...overview.latest.map(([number]) => number)]
    .map((number) => index.entry(number))
    .flatMap(({ id, file }) => (opening.includes(` (${id.includes(':') ? file : id})`) ? id : []));
  appendTrace(project, context, { ...NO_CALL, passed: [], named, listed, event: 'start', sent });
  const parts = [
    opening,
    ...selection.pieces.map(({ text }) => text),
    formatNameLine('Always applies, too long to show:', left, LINE_ROOM),
  ];
  return {
    text: parts.filter(Boolean).join('\n\n'),
    notice: formatNotice('sent', listSelectedEntries(selection)),
  };
}

/** A context lacks the `always` entries if heed was not ready at its start, or if it began elsewhere. */
export function isBriefOverdue(recipient: Recipient): boolean {
  return !isBriefed(recipient) && recipient.index.overview().always.length > 0;
}

function overviewLine({ kinds, topics }: Overview, invitesRules?: boolean): string {
  const invitation = invitesRules ? [INVITATION] : [];
  const counts = KINDS.flatMap((kind) => (kinds[kind] ? [formatCount(kinds[kind], kind)] : [])).join(', ');
  if (!counts) return ['[heed]', ...invitation, LEAD].join(' ');
  const about = topics.length > 0 ? ` (on ${topics.map((topic) => topic.slice(0, 30)).join(', ')})` : '';
  const known = `[heed] This project keeps notes: ${counts}${about}. Those that apply reach you as you work; heed's search tool finds the rest.`;
  return [known, ...invitation].join(' ');
}

function takeNewEntries({ project }: Recipient, { latest, always, todos }: Overview): number[] {
  const timeFile = path.join(project.stateDir, 'briefed');
  const lastTime = Number(readText(timeFile) ?? Number.POSITIVE_INFINITY);
  attempt(() => fs.writeFileSync(timeFile, String(Date.now())));
  return latest
    .filter(([entry, since]) => since > lastTime && ![...always, ...todos].includes(entry))
    .map(([entry]) => entry);
}
