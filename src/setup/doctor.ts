import fs from 'node:fs';
import path from 'node:path';
import { distilStatus } from '../distil/status';
import { tryGit } from '../git/run';
import { isIgnored } from '../git/work-tree';
import { refreshIndex } from '../indexer/refresh';
import { countUnencoded } from '../meaning/meaning';
import { attempt, writeAtomic } from '../state/files';
import { type Health, HOOKS, type HookName, healthOf } from '../state/health';
import { pluginDir } from '../state/plugin';
import { type GitProject, isGit, isOptedIn, type Project, STORE } from '../state/project';
import { count } from '../state/text';
import { checkAgents } from './agents/check';
import { connectedHosts } from './agents/connect';
import { isHooked, planHook } from './git-hook';
import { hooksFor, WITHOUT_HOOK } from './init';
import { type GitHook, launcherWorks } from './launcher';

export interface Finding {
  /** Only a `problem` makes `heed doctor` fail. */
  level: 'ok' | 'note' | 'problem';
  message: string;
  fix?: string;
}

export interface Diagnosis {
  ok: boolean;
  findings: Finding[];
  hooks: Record<HookName, Health>;
}

export function diagnose(project: Project): Diagnosis {
  const hooks = Object.fromEntries(
    HOOKS.map((hook) => [hook, healthOf(project, hook)]),
  ) as Diagnosis['hooks'];
  const findings = [
    ...checkTools(project),
    ...checkSetUp(project),
    ...(isGit(project) ? checkAgents(project) : []),
    ...checkEntries(project),
    ...checkHooks(project, hooks),
    ...checkDistillation(project),
  ];
  return { ok: findings.every(({ level }) => level !== 'problem'), findings, hooks };
}

function checkTools(project: Project): Finding[] {
  const git = tryGit(project.root, ['--version'])?.trim();
  const probe = path.join(project.stateDir, 'probe');
  const canWrite = attempt(() => {
    writeAtomic(probe, '');
    fs.rmSync(probe);
  });
  return [
    git
      ? { level: 'ok', message: `Node ${process.versions.node}, ${git}` }
      : { level: 'problem', message: 'git is not on the PATH.', fix: 'Install git 2.31 or later.' },
    canWrite
      ? { level: 'ok', message: `State is kept in ${project.stateDir}` }
      : {
          level: 'problem',
          message: `${project.stateDir} cannot be written, so hooks are slow, repeat themselves and hold nothing.`,
          fix: 'Correct its permissions, or set HEED_STATE_DIR to a folder of yours.',
        },
  ];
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

function checkGitHook(project: GitProject, hook: GitHook): Finding {
  const plan = planHook(project, hook);
  const message = (fault: string): string => `git's ${hook} hook ${fault}, so ${WITHOUT_HOOK[hook]}.`;
  const fix = plan.obstacle ?? 'Run `heed init`.';
  if (!isHooked(plan)) return { level: 'note', message: message('does not start heed'), fix };
  if (!launcherWorks(project, hook)) return { level: 'problem', message: message('cannot find heed'), fix };
  return {
    level: 'ok',
    message: `git's ${hook} hook ${hook === 'post-commit' ? 'starts capture' : 'stages new entries'}`,
  };
}

function checkEntries(project: Project): Finding[] {
  const index = refreshIndex(project);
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
      .problems()
      .map(({ file, cause, fix }): Finding => ({ level: 'problem', message: `${file}: ${cause}.`, fix })),
  ];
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
