import path from 'node:path';
import { readInWorkTree } from '../../../base/git/guard';
import { readHealth } from '../../../base/project/health';
import { HOST_NAMES, HOST_TITLES, type HostName } from '../../../base/project/host';
import type { GitProject } from '../../../base/project/project';
import { errorMessage } from '../../../base/util/errors';
import { tryStat } from '../../../base/util/files';
import { pluginDir } from '../../../base/util/plugin';
import { launcherWorks } from '../launcher';
import { type DoctorFinding, note, ok, problem } from '../result';
import { launcherMark } from './additions';
import { APPROVAL_STEPS, SETTINGS_BY_HOST } from './catalogue';
import { connectedHosts } from './connect';
import { findMissingAdditions } from './file';

/** One or more findings for each agent that this clone, or the team, has set up. */
export function checkAgents(project: GitProject): DoctorFinding[] {
  const connected = connectedHosts(project);
  return HOST_NAMES.flatMap((host) =>
    connected.includes(host) ? checkConnected(project, host) : checkUnconnected(project, host),
  );
}

const fixFor = (host: HostName): string => `Run \`heed init --agent ${host}\`.`;

function checkConnected(project: GitProject, host: HostName): DoctorFinding[] {
  const title = HOST_TITLES[host];
  const fix = fixFor(host);
  const problems = SETTINGS_BY_HOST[host](project.root).flatMap((settings): DoctorFinding[] => {
    try {
      const isWhole = findMissingAdditions(project.root, settings).length === 0;
      return isWhole ? [] : [problem(`${settings.file} lacks some or all of heed's ${settings.holds}.`, fix)];
    } catch (error) {
      return [problem(`${settings.file}: ${errorMessage(error)}.`, `Mend it. ${fix}`)];
    }
  });
  if (!launcherWorks(project, host)) problems.push(problem(`${title}'s hooks cannot find heed.`, fix));
  if (problems.length > 0) return problems;
  return [
    ...(host === 'codex' ? checkContextLimit(project) : []),
    ...(host === 'cline' ? checkPath() : []),
    readHealth(project, host).lastSuccess
      ? ok(`${title} runs heed's hooks`)
      : note(`${title} is set up, and has not run heed's hooks here yet.`, APPROVAL_STEPS[host]),
  ];
}

/** heed does not rewrite an earlier version's hooks, since Codex would ask for their approval again. */
function checkContextLimit({ root }: GitProject): DoctorFinding[] {
  const file = '.codex/hooks.json';
  const text = readInWorkTree(root, file);
  if (!text?.includes(launcherMark('codex')) || text.includes('additionalContextLimit')) return [];
  const message = 'Codex cuts what heed sends at 2,500 tokens, which notes in Chinese or Japanese can pass.';
  return [note(message, `Add "additionalContextLimit": 0 to each of heed's hooks in ${file}.`)];
}

function checkPath(): DoctorFinding[] {
  const folders = process.env.PATH?.split(path.delimiter) ?? [];
  if (folders.some((folder) => tryStat(path.join(folder, 'heed'))?.isFile())) return [];
  const message = 'Cline starts the MCP server as `heed mcp`, and `heed` is not on your PATH.';
  return [note(message, `Add ${path.join(pluginDir(), 'bin')} to your PATH.`)];
}

function checkUnconnected({ root }: GitProject, host: HostName): DoctorFinding[] {
  const named = SETTINGS_BY_HOST[host](root).find(
    ({ file }) => !path.isAbsolute(file) && readInWorkTree(root, file)?.includes(launcherMark(host)),
  );
  const message = `${named?.file} names heed, but ${HOST_TITLES[host]} does not start it in this clone.`;
  return named ? [note(message, fixFor(host))] : [];
}
