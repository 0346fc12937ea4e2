/* Answers `heed check --judge`: has the person's model give a verdict on each decision that governs a change. */
import path from 'node:path';
import * as z from 'zod';
import { personalConfigDir } from '../../base/config/settings';
import type { DiffSides } from '../../base/git/versions';
import { clonePath, type GitProject, stateHome } from '../../base/project/project';
import { pruneFolder } from '../../base/project/prune';
import { cleanText } from '../../base/redact/project';
import { errorMessage, HeedError } from '../../base/util/errors';
import { attempt, pathInside, realPath, writeJson } from '../../base/util/files';
import type { OnProgress } from '../../base/util/progress';
import { readState } from '../../base/util/state';
import { isBinding } from '../../core/entries/entry';
import { deriveId } from '../../core/entries/id';
import type { Index } from '../../core/index/reader';
import type { CheckResult, GoverningDecision } from '../check/check';
import { callModel, requireDistiller, type StopReason } from '../distil/call';
import { type ModelQuestion, redactStrings } from '../distil/question';
import { findWaivers, gatherCases } from './cases';
import { askForVerdicts, type Batch, planBatches, ROOM } from './question';
import { checkVerdict, type Ruling } from './verdict';

export interface DecisionVerdict extends Pick<GoverningDecision, 'id' | 'title' | 'file'>, Ruling {
  /** The files that the model did not see in full, each with the reason. */
  unseen: { file: string; reason: string }[];
}

export interface Judgement extends StopReason {
  verdicts: DecisionVerdict[];
  /** How many decisions have no scope that a change can match, and so are never judged. */
  unscoped: number;
  /** How many calls were made. A question that was answered before needs none. */
  calls: number;
}

/** A change that `check` has looked at. */
export interface CheckedChange {
  project: GitProject;
  index: Index;
  sides: DiffSides;
  check: CheckResult;
}

/** Of a decision that is judged in parts, the verdict that comes first here stands. */
const PRECEDENCE: Ruling['verdict'][] = ['broken', 'unjudged', 'unclear', 'kept'];

/** Never throws for want of a verdict: the decision is then `unjudged`, and `stopped` or its reason says why. */
export async function judgeChange(change: CheckedChange, onProgress: OnProgress): Promise<Judgement> {
  const { project, index, sides, check } = change;
  const waivers = findWaivers(project.root, sides, check.decisions);
  const verdicts = check.decisions.map(({ id, title, file }): DecisionVerdict => {
    const waiver = waivers.get(id);
    const reason = cleanText(project, waiver ?? '');
    return { id, title, file, verdict: waiver ? 'waived' : 'unjudged', reason, unseen: [] };
  });
  const result: Judgement = { verdicts, unscoped: countUnscoped(index), calls: 0, failed: false };
  try {
    await fillVerdicts(change, result, onProgress);
  } catch (error) {
    if (!(error instanceof HeedError)) throw error;
    Object.assign(result, { stopped: error.message, failed: true });
  }
  return result;
}

/** The questions that `judgeChange` would ask, if none had been answered before. */
export function listJudgeQuestions({ project, index, sides, check }: CheckedChange): ModelQuestion[] {
  const waivers = findWaivers(project.root, sides, check.decisions);
  const open = check.decisions.filter(({ id }) => !waivers.has(id));
  return planBatches(gatherCases(project, index, sides, open)).map((batch) =>
    askForVerdicts(batch, check.files),
  );
}

async function fillVerdicts(change: CheckedChange, result: Judgement, onProgress: OnProgress): Promise<void> {
  const { project, index, sides, check } = change;
  refuseSettingsInWorkTree(project);
  const { model } = requireDistiller(project);
  const open = check.decisions.filter((_, i) => result.verdicts[i]?.verdict !== 'waived');
  const cases = gatherCases(project, index, sides, open);
  const batches = planBatches(cases);
  const rulings: (Ruling & { id: string })[] = [];
  for (const [i, batch] of batches.entries()) {
    rulings.push(...(await judgeBatch(project, model, batch, askForVerdicts(batch, check.files), result)));
    onProgress('Judging', i + 1, batches.length);
  }
  for (const { id, hunks, isCut } of cases) {
    const verdict = result.verdicts.find((one) => one.id === id) as DecisionVerdict;
    const [ruling] = PRECEDENCE.flatMap((word) =>
      rulings.filter((one) => one.id === id && one.verdict === word),
    );
    const unseen = new Map(hunks.flatMap(({ file, omitted }) => (omitted ? [[file, omitted]] : [])));
    if (isCut) unseen.set(verdict.file ?? id, `it is cut at ${ROOM.decision} characters`);
    Object.assign(verdict, ruling, { unseen: Array.from(unseen, ([file, reason]) => ({ file, reason })) });
  }
  pruneFolder(project, clonePath(project, 'verdicts'));
}

/** An answer that passes every check is kept, so that the same question costs nothing and gets the same verdict. */
async function judgeBatch(
  project: GitProject,
  model: string,
  batch: Batch,
  question: ModelQuestion,
  result: Judgement,
): Promise<(Ruling & { id: string })[]> {
  const key = deriveId(model, question.instructions, JSON.stringify(question.records));
  const file = clonePath(project, 'verdicts', `${key}.json`);
  let answer = readState(file, z.array(z.unknown()));
  if (!answer && !result.stopped) {
    const stop = await callModel(project, {
      start() {
        result.calls++;
        return question;
      },
      finish(list) {
        answer = redactStrings(project, list);
      },
    });
    Object.assign(result, stop);
  }
  const rulings = batch.map((one, i): Ruling & { id: string } => {
    const { id } = one;
    if (!answer) return { id, verdict: 'unjudged', reason: '' };
    try {
      return { id, ...checkVerdict(answer, i + 1, one) };
    } catch (error) {
      return { id, verdict: 'unjudged', reason: `The model's answer was refused: ${errorMessage(error)}` };
    }
  });
  if (rulings.every(({ verdict }) => verdict !== 'unjudged')) attempt(() => writeJson(file, answer));
  return rulings;
}

/**
 * Some CI jobs put HOME inside the checkout. The change could then bring its own settings, which name the
 * model and its key, or its own count of calls, or settings for Claude Code, which starts in the state folder.
 */
function refuseSettingsInWorkTree({ root }: GitProject): void {
  const folders = { XDG_CONFIG_HOME: personalConfigDir(), HEED_STATE_DIR: stateHome() };
  for (const [variable, folder] of Object.entries(folders)) {
    const absolute = path.resolve(folder);
    if ([absolute, realPath(absolute)].some((one) => pathInside(root, one) !== undefined))
      throw new HeedError(
        'refused',
        `${folder} is inside the work tree, so a change could choose the model that judges it. Set ${variable} to a folder outside.`,
      );
  }
}

function countUnscoped(index: Index): number {
  return index
    .entries()
    .filter((entry) => entry.kind === 'decision' && isBinding(entry) && !entry.always)
    .filter(
      ({ paths, symbols, when, forbid }) => paths.length + symbols.length + when.length + forbid.length === 0,
    ).length;
}
