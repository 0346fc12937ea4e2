import { HOST, HOST_TITLES } from '../../base/project/host';
import { isOptedIn, type Project, projectPath } from '../../base/project/project';
import { HeedError, UsageError } from '../../base/util/errors';
import { describeChecklist } from '../entries/checklist';
import { isInForce, isUnderstood } from '../entries/entry';
import { SCOPE_KEYS } from '../entries/scope-keys';
import {
  type IndexedEntry,
  type IndexedSection,
  TRAIT,
  TRAITS_PER_ENTRY,
  TRIGGER_STATE,
} from '../index/format';
import type { Index } from '../index/reader';
import { formatStaleNote } from '../search/label';
import { requireEntry } from '../search/read';
import { Vectors } from '../search/vectors';
import { scopeAfterMoves } from '../staleness/citation';
import { findBlocked } from './block';
import { findFileKinds, traceChecklist } from './checklist';
import { createStalenessCheck, viewWorkTree } from './code-view';
import { type Cue, cueAfterCalls, cueBeforeCall, cueForPrompt, type HookCall } from './cue';
import { isReviewed } from './hold';
import { justifiesHold } from './hold-plan';
import { listScopedInstructions } from './instruction-scope';
import { chargeFor, isWordMatch, selectPieces } from './select';
import { addSharedWords } from './shared-words';
import { buildTraceStep, type TraceStep, traceSections } from './trace';
import { WordBudget } from './word-budget';

/** Something that an agent might do. With only `file`, it reads it. Nothing is run or written. */
export interface Trial {
  file?: string;
  added?: string;
  removed?: string;
  command?: string;
  output?: string;
  prompt?: string;
}

export interface Explanation {
  steps: TraceStep[];
  /** For an entry that was asked about. */
  entry?: { id: string; sent: boolean; why?: string };
}

const MAX_SKIPPED = 10;

/** Shows what the hooks would do in a fresh context, by running the same code as they do. */
export function explainTrial(
  project: Project,
  index: Index,
  cwd: string,
  trial: Trial,
  entryName?: string,
): Explanation {
  const entry = entryName === undefined ? undefined : requireEntry(index, entryName);
  const vectors = Vectors.open(project, index);
  const sent = new Set<string>();
  const listed = new Set<string>();
  const wordBudget = new WordBudget();
  const holdFacts = {
    setting: index.meta.settings.hold,
    isReviewed: (one: IndexedEntry) => isReviewed(project, one),
  };
  let isInScope = false;
  const steps = buildTrialCues(project, cwd, trial).map((cue) => {
    const decision = selectPieces(index, cue, viewWorkTree(project.root, cue), (key) => sent.has(key), {
      vectors,
      wordBudget,
      explain: entry?.number ?? true,
    });
    for (const { sections } of decision.pieces) for (const { key } of sections) sent.add(key);
    wordBudget.settle(decision.pieces.filter(isWordMatch).map(chargeFor), decision.raisesFloor);
    isInScope ||= decision.scoped.has(entry?.number ?? -1);
    const isBefore = cue.event === 'edit' || cue.event === 'command';
    const mayHold = isBefore && isOptedIn(project);
    const instructions = mayHold && holdFacts.setting !== 'never' ? takeInstructions(index, cue, sent) : [];
    const held =
      mayHold &&
      (instructions.length > 0 ||
        decision.pieces.some((piece) => justifiesHold(piece, holdFacts)) ||
        findBlocked(project, index, cue).length > 0);
    const passed = decision.passed
      .filter(({ section }) => (entry ? section.entry === entry.number : isWorthListing(index, section)))
      .filter(({ section }) => !instructions.some(({ id }) => id === index.entry(section.entry).id))
      .map((one) =>
        one.reason === 'not-sent' && one.section.hostLoads ? { ...one, reason: 'host-loads' as const } : one,
      );
    const step = addSharedWords(
      index,
      buildTraceStep(index, cue, { ...decision, passed }, held, MAX_SKIPPED),
    );
    const kinds = findFileKinds(cue, cue.event === 'result' ? cue.output : '').filter(
      (kind) => !listed.has(kind),
    );
    for (const kind of kinds) listed.add(kind);
    return {
      ...step,
      sent: [...step.sent, ...instructions, ...kinds.flatMap((kind) => traceChecklist(index, kind))],
    };
  });
  vectors?.close();
  if (!entry) return { steps };
  const isSent = steps.some((step) => step.sent.some(({ id }) => id === entry.id));
  const why = isSent ? undefined : whyNotSent(index, entry, steps, isInScope);
  return { steps, entry: { id: entry.id, sent: isSent, why } };
}

/** The host loads a folder's own instructions only after the first write there, so a hook sends them before it. */
function takeInstructions(index: Index, cue: Cue, sent: Set<string>): TraceStep['sent'] {
  return listScopedInstructions(index, cue.paths).flatMap((entry) => {
    const sections = index.sectionsOf(entry).filter(({ key }) => !sent.has(key) && sent.add(key));
    const scope = 'unless Claude Code has loaded it for an earlier read';
    return sections.length > 0 ? { ...traceSections(index, sections), scope } : [];
  });
}

/** A checklist's lines never go by their words, and nobody misses what the host has loaded. */
function isWorthListing(index: Index, section: IndexedSection): boolean {
  const { line, always } = index.entry(section.entry);
  return !line && !(always && section.hostLoads);
}

function buildTrialCues(project: Project, cwd: string, trial: Trial): Cue[] {
  const { file, added, removed = '', command, output, prompt } = trial;
  if (file === undefined && added !== undefined)
    throw new UsageError('Name the file that the text is added to.');
  if (file !== undefined && !projectPath(project, file, cwd))
    throw new HeedError(
      'not-found',
      `${file} is no file inside ${project.root}, so heed says nothing about it.`,
    );
  const calls: HookCall[] = [];
  if (file !== undefined)
    calls.push(added === undefined ? { type: 'read', file } : { type: 'edit', file, removed, added });
  if (command !== undefined || output !== undefined)
    calls.push({ type: 'command', command: command ?? '', output });
  if (calls.length === 0 && prompt === undefined)
    throw new UsageError('Give a file, a command, a prompt or a session to explain.');
  const situation = { project, cwd, prompt: () => prompt ?? '' };
  const after = cueAfterCalls(calls, situation);
  return [
    ...(prompt === undefined ? [] : [cueForPrompt(prompt, situation)]),
    ...calls.flatMap((call) =>
      call.type === 'read' || (call.type === 'command' && !call.command)
        ? []
        : cueBeforeCall(call, situation),
    ),
    ...(after.paths.length > 0 || output !== undefined ? [after] : []),
  ];
}

/** Says why no call would ever send the entry. Returns undefined if some call could. */
export function whyOnlySearched(index: Index, entry: IndexedEntry): string | undefined {
  const traits = index.traits[entry.number * TRAITS_PER_ENTRY] ?? 0;
  if (entry.status === 'muted') return `the settings mute it in the pack "${entry.pack}"`;
  const canFire = index
    .sectionsOf(entry)
    .some(({ number }) => index.triggerStates[number] === TRIGGER_STATE.expressions);
  if (canFire && isInForce(entry)) return undefined;
  if (entry.exportedTo) return `the host loads it itself, from ${entry.exportedTo}`;
  if (entry.status !== 'active') return `its status is ${entry.status}`;
  if (!isUnderstood(entry)) return 'this version does not know its format or kind';
  if (entry.manual)
    return 'its frontmatter turns it off, or says that it is used only when asked for, or only in reviews';
  if (index.section(entry.firstSection).hostLoads)
    return `${HOST ? HOST_TITLES[HOST] : 'Claude Code'} loads it itself`;
  if (traits & TRAIT.injectable) return undefined;
  return entry.hostFile
    ? `it is another tool's long always-on file, and the host has ${entry.hostFile}`
    : `a ${entry.kind} is searched, and never sent`;
}

/** Gives the reason for the entry as a whole. The reasons for its sections are in the steps. */
function whyNotSent(index: Index, entry: IndexedEntry, steps: TraceStep[], isInScope: boolean): string {
  const traits = index.traits[entry.number * TRAITS_PER_ENTRY] ?? 0;
  const neverSent = whyOnlySearched(index, entry);
  if (neverSent) return neverSent;
  const { gone, changes } = createStalenessCheck(index.meta.root)(entry);
  if (gone) return `all the code that it cites is deleted (${formatStaleNote(changes)})`;
  if (entry.line) {
    const { checklist } = entry.line;
    const fits = traceChecklist(index, checklist).some(({ id }) => id === entry.id);
    return `it ${fits ? 'comes with' : 'has been pushed out of'} the checklist for ${describeChecklist(checklist)}`;
  }
  const hasTriggers = index.sectionsOf(entry).some(({ number }) => index.matcher(number));
  const hasFired = steps.some(({ passed }) =>
    passed.some(({ reason }) => reason !== 'not-triggered' && reason !== 'not-sent'),
  );
  if (hasTriggers && !hasFired) return 'none of its triggers fired';
  if (entry.always && !hasTriggers) return 'it is sent when a session starts';
  if (steps.some(({ named }) => named.includes(entry.file || entry.id)))
    return 'it is in scope, but too long to send whole, so it is only named';
  const reasons = steps.flatMap(({ passed }) => passed.map(({ reason }) => reason));
  if (reasons.some((reason) => reason !== 'scoped-elsewhere'))
    return 'its sections were passed over, as listed';
  const now = { ...entry, ...scopeAfterMoves(entry) };
  const keys = SCOPE_KEYS.filter((key) => now[key].length > 0);
  const scope = keys.map((key) => `${key}: ${now[key].join(', ')}`).join('; ');
  const silence = steps.find((step) => step.silence)?.silence;
  const byWords = silence ? `words are not compared, because ${silence}` : 'it shares no word with the call';
  return traits & TRAIT.scoped && !isInScope ? `its scope does not cover this (${scope})` : byWords;
}
