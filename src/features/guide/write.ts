/* Answers `heed code guide --write`: has the person's model write the guide. It is a bundle of its own, with the parser. */
import * as z from 'zod';
import { filterGenerated, hasGeneratedHeader } from '../../base/git/generated';
import { clonePath, type GitProject, requireOptedIn } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { writeJson } from '../../base/util/files';
import { acquireLock, BusyError } from '../../base/util/lock';
import type { OnProgress } from '../../base/util/progress';
import { readState, tolerantRecordSchema } from '../../base/util/state';
import { clip } from '../../base/util/text';
import { isCurrent } from '../../core/entries/entry';
import type { Index } from '../../core/index/reader';
import { splitSymbol } from '../../core/staleness/citation';
import { CodeReader } from '../../core/staleness/reader';
import { checkStaleness } from '../../core/staleness/stale';
import { GoverningEntries } from '../code/governing';
import { CodeGraph } from '../code/graph';
import { refreshCodeIndex } from '../code/refresh';
import { isTest, isUnder, requirePlace } from '../code/target';
import { callModel, requireDistiller, type StopReason } from '../distil/call';
import { fitRecords, type ModelQuestion, redactStrings } from '../distil/question';
import { type DocText, listStoredDocs, requireWritableDoc, type StoredDoc, saveDoc } from './docs';
import { Material } from './material';
import { type GuideState, isStale, planComponents, planPackages, planProject, type Task } from './plan';
import { askForDoc, checkDoc, MAX_BODY_CHARS } from './question';

export { GUIDE_INSTRUCTIONS } from './question';

export interface GuideRequest {
  project: GitProject;
  /** Opens the index of entries as it is now. This bundle does not hold the indexer. */
  openIndex(): Index;
  cwd: string;
  /** The folder to keep to. */
  target?: string;
  onProgress: OnProgress;
}

export interface GuideResult extends StopReason {
  written: { id: string; file: string; title: string; change: 'added' | 'updated' | 'resolved' }[];
  rejected: { title: string; reason: string }[];
  /** Stale docs that a person or an agent wrote or edited, which are never rewritten. */
  leftStale: { id: string; file: string; title: string }[];
  /** How many docs of the layer at which it stopped are still due. */
  left: number;
  calls: number;
}

const DECISIONS_ROOM = 1_000;
/** `heed init` writes this file, so it is no part of the project's code. */
const OWN_PLUGIN = '.opencode/plugins/heed.js';

/** For each doc whose last answer was rejected: why. The model is told, and the doc waits behind the others. */
const rejectionsFile = (project: GitProject): string => clonePath(project, 'guide-rejected.json');

/** Writes the components, then the packages, then the project, until the day's cap or the first failure. */
export async function writeGuide(request: GuideRequest): Promise<GuideResult> {
  const { project } = request;
  requireOptedIn(project);
  requireDistiller(project);
  const lock = acquireLock(clonePath(project, 'guide.lock'));
  if (!lock)
    throw new BusyError('Another heed process is writing the guide here. Try again when it is done.');
  try {
    const run = await GuideRun.open(request);
    const result: GuideResult = {
      written: [],
      rejected: [],
      leftStale: [],
      left: 0,
      calls: 0,
      failed: false,
    };
    for (const plan of [planComponents, planPackages, planProject]) {
      const tasks = run.listTasks(plan);
      for (const [i, task] of tasks.entries()) {
        Object.assign(result, await run.write(task, result, lock.renew));
        if (result.stopped) return { ...result, left: tasks.length - i, leftStale: run.listLeftStale() };
        request.onProgress('Writing the guide', i + 1, tasks.length);
      }
    }
    return { ...result, leftStale: run.listLeftStale() };
  } finally {
    lock.release();
  }
}

/** The questions of the first layer that has any. Those of the layers above depend on the answers. */
export async function listGuideQuestions(request: GuideRequest): Promise<ModelQuestion[]> {
  const run = await GuideRun.open(request);
  for (const plan of [planComponents, planPackages, planProject]) {
    const tasks = run.listTasks(plan).filter((task) => !isGone(task));
    if (tasks.length > 0) return tasks.map((task) => run.prepare(task).question);
  }
  return [];
}

const isGone = ({ files, parts }: Task): boolean => files.length + parts.length === 0;

class GuideRun {
  private readonly material: Material;
  private readonly rejections: Record<string, string>;
  private readonly state: GuideState;
  private governors?: GoverningEntries;

  static async open(request: GuideRequest): Promise<GuideRun> {
    const onProgress = (done: number, total: number): void =>
      request.onProgress('Indexing code', done, total);
    return new GuideRun(request, new CodeGraph(await refreshCodeIndex(request.project, { onProgress })));
  }

  private constructor(
    private readonly request: GuideRequest,
    graph: CodeGraph,
  ) {
    const { project } = request;
    const { workspace } = graph;
    const place = requirePlace(workspace, { action: 'guide', cwd: request.cwd, target: request.target });
    // A doc has to cite a symbol, so a file without one cannot be what it is about.
    const own = graph.sources.filter(({ file, definitions }) => !isTest(file) && definitions.length > 0);
    const generated = filterGenerated(
      project.root,
      own.map(({ file }) => file),
    );
    const sources = own.filter(
      ({ file }) =>
        file !== OWN_PLUGIN && !generated.has(file) && !hasGeneratedHeader(workspace.text(file) ?? ''),
    );
    this.state = { place, sources, files: workspace.files, docs: [], reader: new CodeReader(project.root) };
    this.material = new Material(project, graph);
    this.rejections = readState(rejectionsFile(project), tolerantRecordSchema(z.string())) ?? {};
  }

  /** Reads the store anew, since each layer is written from the one below. */
  listTasks(plan: (state: GuideState) => Task[]): Task[] {
    const index = this.request.openIndex();
    this.state.docs = listStoredDocs(this.request.project, index);
    this.governors = new GoverningEntries(index);
    return plan(this.state)
      .map((task) => ({
        task,
        late: Number(task.id in this.rejections),
        users: this.material.countUsers(task.files),
      }))
      .sort((a, b) => a.late - b.late || b.users - a.users)
      .map(({ task }) => task);
  }

  listLeftStale(): GuideResult['leftStale'] {
    const { docs, place } = this.state;
    return docs
      .filter((doc) => doc.author !== 'model' && isCurrent(doc.entry) && isStale(this.state, doc))
      .filter(({ entry }) =>
        Object.keys(entry.verified ?? {}).some((target) => isUnder(splitSymbol(target)[0], place)),
      )
      .map(({ entry: { id, file, title } }) => ({ id, file, title }));
  }

  prepare(task: Task): { question: ModelQuestion; shown: object[] } {
    const { id, title, files, old } = task;
    const decisions = (this.governors?.findFor(files.map((file) => ({ file, name: '' }))) ?? [])
      .filter(({ kind }) => kind === 'decision')
      .map((entry) => ({ decision: entry.title }));
    const changed = old ? checkStaleness(this.state.reader, old.entry).changes : [];
    const cited = [...changed.map(({ target }) => target), ...(old?.entry.symbols ?? [])];
    const describe = task.layer === 'Component' ? 'describeComponent' : 'describeParts';
    const shown = [
      { write: title },
      ...fitRecords(decisions, DECISIONS_ROOM),
      ...this.material[describe](task, unique(cited)),
    ];
    const previous = old && { previous: old.body.slice(0, MAX_BODY_CHARS), changed };
    const rejected = this.rejections[id];
    return {
      shown,
      question: askForDoc([...shown, ...(previous ? [previous] : []), ...(rejected ? [{ rejected }] : [])]),
    };
  }

  /** A doc that cannot be kept is reported, and does not stop the others. */
  async write(task: Task, result: GuideResult, whileWaiting: () => void): Promise<StopReason> {
    const { project } = this.request;
    const { id, title, old } = task;
    try {
      requireWritableDoc(project, id, title, old);
      const text = old && isGone(task) ? retire(old) : await this.ask(task, result, whileWaiting);
      if (!('body' in text)) return text;
      const file = saveDoc(project, id, text, old);
      result.written.push({ id, file, title, change: text.status ?? (old ? 'updated' : 'added') });
      delete this.rejections[id];
    } catch (error) {
      if (!(error instanceof HeedError) || error.code === 'file-failed') throw error;
      result.rejected.push({ title, reason: error.message });
      if (error.code === 'invalid-input') this.rejections[id] = clip(error.message, 300);
    }
    writeJson(rejectionsFile(project), this.rejections);
    return {};
  }

  private async ask(
    task: Task,
    result: GuideResult,
    whileWaiting: () => void,
  ): Promise<DocText | StopReason> {
    const { project } = this.request;
    const { question, shown } = this.prepare(task);
    let answer: unknown[] = [];
    const stop = await callModel(project, {
      whileWaiting,
      start() {
        result.calls++;
        return question;
      },
      finish(list) {
        answer = redactStrings(project, list);
      },
    });
    if (stop.stopped) return stop;
    const { title, paths, parts } = task;
    const related = parts.map(({ entry }) => entry.id);
    return { title, paths, related, ...checkDoc(answer, redactStrings(project, shown), this.material) };
  }
}

/** The text stays, so that nothing is lost if the code comes back. */
function retire({ entry: { title, paths, symbols, related }, body }: StoredDoc): DocText {
  return { title, status: 'resolved', paths, symbols, related, body };
}
