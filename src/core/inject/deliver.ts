/* Chooses the entries that bear on a prompt or a call, and delivers each to the model once a context. */

import path from 'node:path';
import { leaveNotice } from '../../base/project/notices';
import { isGit, type Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { readStamp } from '../../base/util/files';
import { clip } from '../../base/util/text';
import { citeEntry } from '../entries/entry';
import type { IndexedEntry } from '../index/format';
import type { Index } from '../index/reader';
import { Vectors } from '../search/vectors';
import { viewWorkTree } from './code-view';
import type { Context } from './context';
import type { Cue } from './cue';
import { type Piece, sectionKeys } from './piece';
import {
  chargeFor,
  type InjectionDecision,
  isWordMatch,
  mentionKey,
  renderSelection,
  type Selection,
  selectPieces,
  type WasAlreadySent,
} from './select';
import { appendTrace, buildTraceStep } from './trace';
import { describeViolations } from './violation-text';

/** Where something is being sent. */
export interface Recipient {
  project: Project;
  index: Index;
  context: Context;
}

export interface Delivery {
  /** For the model. */
  text?: string;
  /** The parts of `text`, so that the answers to several calls can be joined without repeating a part. */
  parts?: { lead?: string; blocks: string[] };
  /** One short line for the person. */
  notice?: string;
  /** The call is refused once, with `text` as the reason. */
  hold?: boolean;
}

/** An entry about to be sent has changed since it was indexed. */
export class OutdatedIndexError extends Error {}

const LEAD = "[heed] From this project's own notes:";

export function sendAdvice(recipient: Recipient, cue: Cue, budget?: number): Delivery {
  const decision = selectAndCharge(recipient, cue, (key) => recipient.context.sent.has(key), budget);
  const selection = claimSelection(recipient, decision, cue.event === 'edit' || cue.event === 'command');
  noteStep(recipient, cue, { ...decision, ...selection }, false);
  return formatAdvice(selection);
}

/** Chooses what to send, and charges its word matches to the context. */
export function selectAndCharge(
  recipient: Recipient,
  cue: Cue,
  has: WasAlreadySent,
  budget?: number,
): InjectionDecision {
  const { project, index, context } = recipient;
  const { wordBudget } = context;
  const decision = selectPieces(index, cue, viewWorkTree(project.root, cue), has, {
    budget,
    wordBudget,
    vectors: Vectors.open(project, index),
  });
  const pieces = dropOutdatedSections(recipient, decision.pieces);
  reportStalledRules(recipient, decision);
  context.charge(pieces.filter(isWordMatch).map(chargeFor), decision.raisesFloor);
  // A concurrent hook may have spent the rest of the budget in the meantime.
  const unpaid = pieces.filter((piece) => isWordMatch(piece) && !wordBudget.affords(chargeFor(piece)));
  for (const { sections, confidence } of unpaid)
    for (const section of sections) decision.passed.push({ section, reason: 'context-budget', confidence });
  return { ...decision, pieces: pieces.filter((piece) => !unpaid.includes(piece)) };
}

/** Tells the person, once a context, so that an unchecked rule is not taken for one that was obeyed. */
function reportStalledRules({ project, index, context }: Recipient, { stalled }: InjectionDecision): void {
  const first = stalled.find(({ rule }) => rule.forbids) ?? stalled[0];
  const flag = first?.rule.forbids ? 'forbid stalled' : 'when stalled';
  if (!first || !isGit(project) || context.flags.has(flag)) return;
  context.setFlag(flag, true);
  const others = stalled.length > 1 ? ` and ${stalled.length - 1} more` : '';
  leaveNotice(
    project,
    'stalled',
    `${first.file ?? 'a command'} was not checked against ${citeEntry(index.entry(first.entries[0] ?? 0))}${others}: the expression ran out of time. Simplify it.`,
  );
}

/**
 * The quick check before a call skips the older files of a large store, so what is about to be sent is
 * checked here. A change throws, to ask for a newer index. While that is being built, the entry is dropped.
 */
export function dropOutdatedSections({ project, index }: Recipient, pieces: Piece[]): Piece[] {
  const kept = pieces.filter(
    ({ entry }) => entry.stamp <= 0 || readStamp(path.resolve(project.root, entry.file)) === entry.stamp,
  );
  if (kept.length === pieces.length || index.isLatest) return kept;
  throw new OutdatedIndexError('an entry changed while it was being sent');
}

/** Leaves a record for `heed explain`, unless there was nothing to decide. */
export function noteStep(recipient: Recipient, cue: Cue, decision: InjectionDecision, held: boolean): void {
  const { project, index, context } = recipient;
  const isWorthNoting = cue.paths.length + decision.terms.size + decision.scoped.size > 0 || held;
  if (isWorthNoting && index.meta.entries > 0)
    appendTrace(project, context, buildTraceStep(index, cue, decision, held, 3));
}

export function withLead(lead: string | undefined, blocks: string[]): Delivery {
  return { text: [lead, ...blocks].filter(Boolean).join('\n\n') || undefined, parts: { lead, blocks } };
}

export function formatAdvice(selection: Selection): Delivery {
  const entries = listSelectedEntries(selection);
  if (entries.length === 0) return {};
  const verb = selection.pieces.length > 0 ? 'sent' : 'pointed to';
  return {
    ...withLead(LEAD, [...describeViolations(selection.pieces), ...renderSelection(selection)]),
    notice: formatNotice(verb, entries),
  };
}

/** Notes a selection as sent, and returns what no concurrent hook has sent first. */
export function claimSelection(
  { context }: Recipient,
  { pieces, named }: Selection,
  early: boolean,
): Selection {
  const told = pieces.filter(({ scope, confidence }) => scope && confidence).map(({ entry }) => entry);
  const lost = context.claim([...sectionKeys(pieces), ...[...named, ...told].map(mentionKey)], early);
  return {
    pieces: pieces.filter(({ sections }) => sections.some(({ key }) => !lost.has(key))),
    named: named.filter((entry) => !lost.has(mentionKey(entry))),
  };
}

export function listSelectedEntries({ pieces, named }: Selection): IndexedEntry[] {
  return pieces.length > 0 ? unique(pieces.map(({ entry }) => entry)) : named;
}

export function formatNotice(verb: string, [first, ...others]: IndexedEntry[]): string | undefined {
  const more = others.length > 0 ? ` and ${others.length} more` : '';
  return first && `heed: ${verb} "${clip(first.title, 60)}"${more}`;
}
