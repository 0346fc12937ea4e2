import { describeUnusedProxy } from '../../base/config/endpoint';
import { loadConfig } from '../../base/config/load';
import { findOffSwitch } from '../../base/config/quick-read';
import { unlessGitFails } from '../../base/git/failure';
import { GIT_LOG } from '../../base/git/log';
import { isLocalCommit, readHeadMoves } from '../../base/git/reflog';
import { git, tryGit } from '../../base/git/run';
import { isIgnored } from '../../base/git/work-tree';
import { describeOldClaudeCode, readClaudeCodeVersion } from '../../base/project/claude-code-version';
import { type Health, HOOK_NAMES, type HookName, readHealth } from '../../base/project/health';
import {
  clonePath,
  type GitProject,
  isGit,
  isOptedIn,
  type Project,
  STORE,
} from '../../base/project/project';
import { describeCause } from '../../base/util/errors';
import { pathInside, tryStat } from '../../base/util/files';
import { isLocked } from '../../base/util/lock';
import { pluginDir } from '../../base/util/plugin';
import { isSandboxRefusal, probeWrite } from '../../base/util/probe';
import type { Problem } from '../../base/util/problem';
import { formatCount } from '../../base/util/text';
import { openFreshIndex } from '../../core/index/refresh';
import { DELETED_DAYS, deletedFolder, listDeletedEntries } from '../../core/store/deleted';
import { syncSafetyCopies } from '../../core/store/safety-copies';
import { distilStatus } from '../distil/status';
import { countUnencoded } from '../embeddings/embeddings';
import { checkAgents } from './agents/check';
import { connectedHosts } from './agents/connect';
import { blocksLfs, isHooked, planHook } from './git-hook';
import { HOOK_JOBS, listNeededHooks } from './init';
import { type GitHook, launcherFile, launcherWorks } from './launcher';
import { type DoctorFinding, note, ok, problem } from './result';

export interface Diagnosis {
  ok: boolean;
  findings: DoctorFinding[];
  hooks: Record<HookName, Health>;
}

/** How long capture may take to start after a commit, and how long a hook's success counts as recent. */
const CAPTURE_MS = 5_000;
const RECENT_MS = 60 * 60_000;
const MAX_NAMED = 5;

export function diagnose(project: Project): Diagnosis {
  const hooks = Object.fromEntries(
    HOOK_NAMES.map((hook) => [hook, readHealth(project, hook)]),
  ) as Diagnosis['hooks'];
  const outages: Problem[] = [];
  const withGit = (check: () => DoctorFinding[]): DoctorFinding[] => unlessGitFails(outages, check) ?? [];
  const entries = withGit(() => checkEntries(project, outages));
  const offSwitch = findOffSwitch(project);
  const findings = [
    ...(offSwitch ? [describeOffSwitch(offSwitch)] : []),
    ...withGit(() => checkGit(project)),
    checkState(project, hooks),
    ...withGit(() =>
      offSwitch || outages.some(({ outage }) => outage === 'store') ? [] : checkSetUp(project),
    ),
    ...withGit(() => (isGit(project) ? checkAgents(project) : [])),
    ...outages.map(describeProblem),
    ...entries,
    ...(isGit(project) ? checkDeleted(project) : []),
    ...checkHooks(project, hooks),
    ...checkClient(project),
    ...checkDistillation(project),
    ...withGit(() => checkProxy(project)),
  ];
  return { ok: findings.every(({ level }) => level !== 'problem'), findings, hooks };
}

function describeOffSwitch(file: string): DoctorFinding {
  const fix = `To switch it on, remove "enabled" from ${file}.`;
  return note('heed is switched off here: its hooks and tools do nothing.', fix);
}

function describeProblem({ file, cause, fix, code }: Problem): DoctorFinding {
  return (code === 'encoding-guessed' ? note : problem)(`${file}: ${cause}.`, fix);
}

function checkGit(project: Project): DoctorFinding[] {
  const version = git(project.root, ['--version']).trim();
  // The index may predate damage to the repository, so git is made to read the latest commit again.
  if (isGit(project)) tryGit(project.root, [...GIT_LOG, '-1', '--format=', '--shortstat', 'HEAD', '--']);
  return [ok(`Node ${process.versions.node}, ${version}`)];
}

function checkState(project: Project, hooks: Diagnosis['hooks']): DoctorFinding {
  const { stateDir } = project;
  const folders = [stateDir, ...(isGit(project) && isOptedIn(project) ? [clonePath(project)] : [])];
  const error = folders.map(probeWrite).find(Boolean);
  if (!error) return ok(`State is kept in ${stateDir}`);
  // A hook notes its success in this very folder, so a recent one shows that hooks can write there.
  const hasHookWritten = Object.values(hooks).some(
    ({ lastSuccess }) => lastSuccess && Date.now() - Date.parse(lastSuccess) < RECENT_MS,
  );
  const message = `${error.path} cannot be written: ${describeCause(error)}`;
  if (isSandboxRefusal(error) && (hasHookWritten || process.env.SANDBOX_RUNTIME))
    return note(
      `${message}. This seems to be an agent's sandbox, and hooks run outside it.`,
      'For the whole picture, run `heed doctor` in your own terminal.',
    );
  if (error.path !== stateDir)
    return problem(`${message}. Nothing is captured or recorded.`, 'Mend that; the work waits.');
  return problem(
    `${message}. Hooks are slow, repeat themselves and hold nothing.`,
    'Mend that, or set HEED_STATE_DIR to another folder of yours.',
  );
}

function checkSetUp(project: Project): DoctorFinding[] {
  if (!isGit(project)) return [note('This is no git repository, so nothing is captured.', 'Run `git init`.')];
  if (!isOptedIn(project))
    return [note('heed only advises here: it holds, captures and writes nothing.', 'Run `heed init`.')];
  const findings = listNeededHooks(project).map((hook) => checkGitHook(project, hook));
  if (!isIgnored(project.root, `${STORE}/wisdom/entry.md`)) return findings;
  const message = `git ignores ${STORE}/, so your team does not get its entries.`;
  return [...findings, note(message, `See \`git check-ignore -v ${STORE}\`.`)];
}

function checkDeleted(project: GitProject): DoctorFinding[] {
  syncSafetyCopies(project);
  const files = listDeletedEntries(project).map(({ file }) => file);
  if (files.length === 0) return [];
  const named = files.slice(0, MAX_NAMED).join(', ') + (files.length > MAX_NAMED ? ' and more' : '');
  const folder = pathInside(project.root, deletedFolder(project)) ?? deletedFolder(project);
  const message = `${formatCount(files.length, 'uncommitted entry')} disappeared, and a copy is kept for ${DELETED_DAYS} days: ${named}.`;
  return [
    note(message, `If that was not meant, run \`cp -R "${folder}/." ${STORE}/\` in the project's root.`),
  ];
}

function checkGitHook(project: GitProject, hook: GitHook): DoctorFinding {
  const plan = planHook(project, hook);
  const { does, without } = HOOK_JOBS[hook];
  const message = (fault: string): string => `git's ${hook} hook ${fault}, so ${without}.`;
  const fix = plan.obstacle ?? 'Run `heed init`.';
  if (!isHooked(plan)) return note(message('does not start heed'), fix);
  if (!launcherWorks(project, hook)) return problem(message('cannot find heed'), fix);
  if (blocksLfs(project, plan))
    return note(
      `git-lfs could not install all of its hooks, because heed's lines were in ${plan.script} first.`,
      'If that file holds nothing else, delete it. Then run `git lfs install` and `heed init`, in that order.',
    );
  const missed = hook === 'post-commit' && findMissedCommit(project);
  if (missed)
    return note(
      message(`is in place, but was not seen to finish for ${missed.slice(0, 7)}`),
      'Run `heed capture`, and `heed init` to renew the hook. Some git clients and sandboxes run no hooks, or end what they start.',
    );
  return findLastFailure(project, hook) ?? ok(`git's ${hook} hook ${does}`);
}

/** These two hooks say nothing when they fail, so as not to be in the way. */
function findLastFailure(project: GitProject, hook: GitHook): DoctorFinding | undefined {
  if (hook !== 'commit-msg' && hook !== 'pre-push') return undefined;
  const { lastSuccess, lastFailure } = readHealth(project, hook);
  if (!lastFailure || (lastSuccess && lastSuccess > lastFailure.at)) return undefined;
  const retry = hook === 'pre-push' ? 'The next push tries again' : 'The next commit or amend tries again';
  return problem(
    `git's ${hook} hook failed on its last run: ${lastFailure.message}`,
    `Mend the cause. ${retry}.`,
  );
}

/** The latest commit made here, if the hook was set up by then and has left no record since. */
function findMissedCommit(project: GitProject): string | undefined {
  const last = readHeadMoves(project.root).findLast(isLocalCommit);
  const setUp = tryStat(launcherFile(project, 'post-commit'))?.mtimeMs ?? 0;
  const { lastSuccess, lastFailure } = readHealth(project, 'post-commit');
  const ran = Math.max(Date.parse(lastSuccess ?? '') || 0, Date.parse(lastFailure?.at ?? '') || 0);
  const isOver = last && Date.now() - last.at > CAPTURE_MS && !isLocked(clonePath(project, 'store.lock'));
  return isOver && last.at > Math.max(setUp, ran) ? last.sha : undefined;
}

/** Adds the problems that leave heed partly off to `outages`, where other checks see them. */
function checkEntries(project: Project, outages: Problem[]): DoctorFinding[] {
  const index = openFreshIndex(project);
  outages.push(...index.problems().filter(({ outage }) => outage));
  const unencoded = countUnencoded(project, index);
  const meaning = note(
    `Embeddings are on, and there is no vector for ${formatCount(unencoded, 'section')}.`,
    'Run `heed index`.',
  );
  const size = `${formatCount(index.meta.entries, 'entry')} in ${formatCount(index.meta.sections, 'section')}`;
  const others = index.problemsAndGuesses().filter(({ outage }) => !outage);
  return [
    ...(unencoded > 0 ? [meaning] : []),
    ok(`${size} can be read; \`heed lint\` checks what they say`),
    ...others.map(describeProblem),
  ];
}

function checkClient(project: Project): DoctorFinding[] {
  const message = describeOldClaudeCode(readClaudeCodeVersion(project));
  return message ? [problem(message, 'Run `claude update`, and start it here again.')] : [];
}

function checkProxy(project: Project): DoctorFinding[] {
  const { distil, embeddings } = loadConfig(project);
  return [distil, embeddings].flatMap((service): DoctorFinding[] => {
    const message =
      typeof service === 'object' && 'url' in service && service.url && describeUnusedProxy(service.url);
    return message ? [note(message)] : [];
  });
}

function checkDistillation(project: Project): DoctorFinding[] {
  const { model, lastFailure } = (isGit(project) && distilStatus(project)) || {};
  if (!lastFailure) return model ? [ok(`Distillation is on, with ${model}`)] : [];
  const fix = 'Mend the cause, then run `heed distil --retry`. The work is kept.';
  return [problem(`Distillation failed on its last try: ${lastFailure.message}`, fix)];
}

function checkHooks(project: Project, hooks: Diagnosis['hooks']): DoctorFinding[] {
  const findings = HOOK_NAMES.flatMap((hook): DoctorFinding[] => {
    const { lastSuccess, lastFailure } = hooks[hook];
    if (!lastFailure || (lastSuccess && lastSuccess > lastFailure.at)) return [];
    const fix = `Mend the cause, then run \`heed ${hook === 'post-commit' ? 'capture' : 'index --rebuild'}\`. This clears when the hook next succeeds.`;
    return [problem(`The ${hook} hook failed on its last run: ${lastFailure.message}`, fix)];
  });
  const hasOtherHost = isGit(project) && connectedHosts(project).length > 0;
  if (!hasOtherHost && HOOK_NAMES.every((hook) => hook === 'post-commit' || !hooks[hook].lastSuccess)) {
    const fix = `Start Claude Code here with \`claude --plugin-dir ${JSON.stringify(pluginDir())}\`, with node on its PATH.`;
    findings.push(note("None of the plugin's hooks has run in this work tree yet.", fix));
  }
  return findings;
}
