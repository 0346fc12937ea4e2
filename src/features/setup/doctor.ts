import { describeUnusedProxy } from '../../base/config/endpoint';
import { findOffSwitch } from '../../base/config/glance';
import { loadConfig } from '../../base/config/load';
import { unlessGitFails } from '../../base/git/failure';
import { LOG } from '../../base/git/log';
import { madeHere, recentMoves } from '../../base/git/reflog';
import { git, tryGit } from '../../base/git/run';
import { isIgnored } from '../../base/git/work-tree';
import { describeOldClaudeCode, lastClaudeCode } from '../../base/project/client';
import { type Health, HOOKS, type HookName, healthOf } from '../../base/project/health';
import {
  clonePath,
  type GitProject,
  isGit,
  isOptedIn,
  type Project,
  STORE,
} from '../../base/project/project';
import { nameCause } from '../../base/util/errors';
import { inside, statOf } from '../../base/util/files';
import { isLocked } from '../../base/util/lock';
import { pluginDir } from '../../base/util/plugin';
import { isSandboxRefusal, probeWrite } from '../../base/util/probe';
import type { Problem } from '../../base/util/problem';
import { count } from '../../base/util/text';
import { refreshIndex } from '../../core/index/refresh';
import { followEdits } from '../../core/store/copies';
import { DELETED_DAYS, deletedFolder, listDeleted } from '../../core/store/deleted';
import { distilStatus } from '../distil/status';
import { countUnencoded } from '../embeddings/embeddings';
import { checkAgents } from './agents/check';
import { connectedHosts } from './agents/connect';
import { blocksLfs, isHooked, planHook } from './git-hook';
import { hooksFor, WITHOUT_HOOK } from './init';
import { type GitHook, launcherFile, launcherWorks } from './launcher';
import type { Finding } from './result';

export interface Diagnosis {
  ok: boolean;
  findings: Finding[];
  hooks: Record<HookName, Health>;
}

/** How long capture may take to start after a commit, and how long a hook's success counts as recent. */
const CAPTURE_MS = 5_000;
const RECENT_MS = 60 * 60_000;
const MAX_NAMED = 5;

export function diagnose(project: Project): Diagnosis {
  const hooks = Object.fromEntries(
    HOOKS.map((hook) => [hook, healthOf(project, hook)]),
  ) as Diagnosis['hooks'];
  const outages: Problem[] = [];
  const withGit = (check: () => Finding[]): Finding[] => unlessGitFails(outages, check) ?? [];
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

function describeOffSwitch(file: string): Finding {
  return {
    level: 'note',
    message: 'heed is switched off here: its hooks and tools do nothing.',
    fix: `To switch it on, remove "enabled" from ${file}.`,
  };
}

function describeProblem({ file, cause, fix, code }: Problem): Finding {
  return { level: code === 'encoding-guessed' ? 'note' : 'problem', message: `${file}: ${cause}.`, fix };
}

function checkGit(project: Project): Finding[] {
  const version = git(project.root, ['--version']).trim();
  // The index may be from before the damage, so the latest commit is read again.
  if (isGit(project)) tryGit(project.root, [...LOG, '-1', '--format=', '--shortstat', 'HEAD', '--']);
  return [{ level: 'ok', message: `Node ${process.versions.node}, ${version}` }];
}

function checkState(project: Project, hooks: Diagnosis['hooks']): Finding {
  const { stateDir } = project;
  const folders = [stateDir, ...(isGit(project) && isOptedIn(project) ? [clonePath(project)] : [])];
  const error = folders.map(probeWrite).find(Boolean);
  if (!error) return { level: 'ok', message: `State is kept in ${stateDir}` };
  // A hook notes its success in this very folder, so a recent one shows that hooks can write there.
  const hasHookWritten = Object.values(hooks).some(
    ({ lastSuccess }) => lastSuccess && Date.now() - Date.parse(lastSuccess) < RECENT_MS,
  );
  const message = `${error.path} cannot be written: ${nameCause(error)}`;
  if (isSandboxRefusal(error) && (hasHookWritten || process.env.SANDBOX_RUNTIME))
    return {
      level: 'note',
      message: `${message}. This seems to be an agent's sandbox, and hooks run outside it.`,
      fix: 'For the whole picture, run `heed doctor` in your own terminal.',
    };
  return error.path === stateDir
    ? {
        level: 'problem',
        message: `${message}. Hooks are slow, repeat themselves and hold nothing.`,
        fix: 'Mend that, or set HEED_STATE_DIR to another folder of yours.',
      }
    : {
        level: 'problem',
        message: `${message}. Nothing is captured or recorded.`,
        fix: 'Mend that; the work waits.',
      };
}

function checkSetUp(project: Project): Finding[] {
  if (!isGit(project))
    return [
      {
        level: 'note',
        message: 'This is no git repository, so nothing is captured.',
        fix: 'Run `git init`.',
      },
    ];
  if (!isOptedIn(project)) {
    return [
      {
        level: 'note',
        message: 'heed only advises here: it holds, captures and writes nothing.',
        fix: 'Run `heed init`.',
      },
    ];
  }
  const findings = hooksFor(project).map((hook) => checkGitHook(project, hook));
  if (isIgnored(project.root, `${STORE}/wisdom/entry.md`)) {
    findings.push({
      level: 'note',
      message: `git ignores ${STORE}/, so your team does not get its entries.`,
      fix: `See \`git check-ignore -v ${STORE}\`.`,
    });
  }
  return findings;
}

function checkDeleted(project: GitProject): Finding[] {
  followEdits(project);
  const files = listDeleted(project).map(({ file }) => file);
  if (files.length === 0) return [];
  const named = files.slice(0, MAX_NAMED).join(', ') + (files.length > MAX_NAMED ? ' and more' : '');
  const folder = inside(project.root, deletedFolder(project)) ?? deletedFolder(project);
  return [
    {
      level: 'note',
      message: `${count(files.length, 'uncommitted entry')} disappeared, and a copy is kept for ${DELETED_DAYS} days: ${named}.`,
      fix: `If that was not meant, run \`cp -R "${folder}/." ${STORE}/\` in the project's root.`,
    },
  ];
}

function checkGitHook(project: GitProject, hook: GitHook): Finding {
  const plan = planHook(project, hook);
  const message = (fault: string): string => `git's ${hook} hook ${fault}, so ${WITHOUT_HOOK[hook]}.`;
  const fix = plan.obstacle ?? 'Run `heed init`.';
  if (!isHooked(plan)) return { level: 'note', message: message('does not start heed'), fix };
  if (!launcherWorks(project, hook)) return { level: 'problem', message: message('cannot find heed'), fix };
  if (blocksLfs(plan))
    return {
      level: 'note',
      message: `git-lfs could not install all of its hooks, because heed's lines were in ${plan.script} first.`,
      fix: 'If that file holds nothing else, delete it. Then run `git lfs install` and `heed init`, in that order.',
    };
  const missed = hook === 'post-commit' && findMissedCommit(project);
  if (missed)
    return {
      level: 'note',
      message: message(`is in place, but was not seen to finish for ${missed.slice(0, 7)}`),
      fix: 'Run `heed capture`, and `heed init` to renew the hook. Some git clients and sandboxes run no hooks, or end what they start.',
    };
  return {
    level: 'ok',
    message: `git's ${hook} hook ${hook === 'post-commit' ? 'starts capture' : 'stages new entries'}`,
  };
}

/** The latest commit made here, if the hook was set up by then and has left no record since. */
function findMissedCommit(project: GitProject): string | undefined {
  const last = recentMoves(project.root).findLast(madeHere);
  const setUp = statOf(launcherFile(project, 'post-commit'))?.mtimeMs ?? 0;
  const { lastSuccess, lastFailure } = healthOf(project, 'post-commit');
  const ran = Math.max(Date.parse(lastSuccess ?? '') || 0, Date.parse(lastFailure?.at ?? '') || 0);
  const isOver = last && Date.now() - last.at > CAPTURE_MS && !isLocked(clonePath(project, 'store.lock'));
  return isOver && last.at > Math.max(setUp, ran) ? last.sha : undefined;
}

/** Adds the problems that leave heed partly off to `outages`, where other checks see them. */
function checkEntries(project: Project, outages: Problem[]): Finding[] {
  const index = refreshIndex(project);
  outages.push(...index.problems().filter(({ outage }) => outage));
  const unencoded = countUnencoded(project, index);
  const meaning: Finding = {
    level: 'note',
    message: `Embeddings are on, and ${count(unencoded, 'section')} lack a vector.`,
    fix: 'Run `heed index`.',
  };
  return [
    ...(unencoded > 0 ? [meaning] : []),
    {
      level: 'ok',
      message: `${count(index.meta.entries, 'entry')} in ${count(index.meta.sections, 'section')} can be read; \`heed lint\` checks what they say`,
    },
    ...index
      .problemsAndGuesses()
      .filter(({ outage }) => !outage)
      .map(describeProblem),
  ];
}

function checkClient(project: Project): Finding[] {
  const message = describeOldClaudeCode(lastClaudeCode(project));
  return message ? [{ level: 'problem', message, fix: 'Run `claude update`, and start it here again.' }] : [];
}

function checkProxy(project: Project): Finding[] {
  const { distil, embeddings } = loadConfig(project);
  return [distil, embeddings].flatMap((service): Finding[] => {
    const message =
      typeof service === 'object' && 'url' in service && service.url && describeUnusedProxy(service.url);
    return message ? [{ level: 'note', message }] : [];
  });
}

function checkDistillation(project: Project): Finding[] {
  const { model, lastFailure } = (isGit(project) && distilStatus(project)) || {};
  if (!lastFailure) return model ? [{ level: 'ok', message: `Distillation is on, with ${model}` }] : [];
  const fix = 'Mend the cause, then run `heed distil --retry`. The work is kept.';
  return [{ level: 'problem', message: `Distillation failed on its last try: ${lastFailure.message}`, fix }];
}

function checkHooks(project: Project, hooks: Diagnosis['hooks']): Finding[] {
  const findings = HOOKS.flatMap((hook): Finding[] => {
    const { lastSuccess, lastFailure } = hooks[hook];
    if (!lastFailure || (lastSuccess && lastSuccess > lastFailure.at)) return [];
    const fix = `Mend the cause, then run \`heed ${hook === 'post-commit' ? 'capture' : 'index --rebuild'}\`. This clears when the hook next succeeds.`;
    return [
      { level: 'problem', message: `The ${hook} hook failed on its last run: ${lastFailure.message}`, fix },
    ];
  });
  const hasOtherHost = isGit(project) && connectedHosts(project).length > 0;
  if (!hasOtherHost && HOOKS.every((hook) => hook === 'post-commit' || !hooks[hook].lastSuccess)) {
    findings.push({
      level: 'note',
      message: "None of the plugin's hooks has run in this work tree yet.",
      fix: `Start Claude Code here with \`claude --plugin-dir ${JSON.stringify(pluginDir())}\`, with node on its PATH.`,
    });
  }
  return findings;
}
