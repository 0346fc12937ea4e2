import { readInWorkTree } from '../../../base/git/guard';
import { healthOf } from '../../../base/project/health';
import { HOST_NAMES, HOST_TITLES, type HostName } from '../../../base/project/host';
import type { GitProject } from '../../../base/project/project';
import { messageOf } from '../../../base/util/errors';
import { launcherWorks } from '../launcher';
import { type Finding, note, ok, problem } from '../result';
import { APPROVAL, markOf, SETTINGS_OF } from './catalogue';
import { connectedHosts } from './connect';
import { missingFrom } from './file';

/** One or more findings for each agent that this clone, or the team, has set up. */
export function checkAgents(project: GitProject): Finding[] {
  const connected = connectedHosts(project);
  return HOST_NAMES.flatMap((host) =>
    connected.includes(host) ? checkConnected(project, host) : checkOffered(project, host),
  );
}

const fixFor = (host: HostName): string => `Run \`heed init --agent ${host}\`.`;

function checkConnected(project: GitProject, host: HostName): Finding[] {
  const title = HOST_TITLES[host];
  const fix = fixFor(host);
  const problems = SETTINGS_OF[host](project.root).flatMap((settings): Finding[] => {
    try {
      const isWhole = missingFrom(project.root, settings).length === 0;
      return isWhole ? [] : [problem(`${settings.file} lacks some or all of heed's ${settings.holds}.`, fix)];
    } catch (error) {
      return [problem(`${settings.file}: ${messageOf(error)}.`, `Mend it. ${fix}`)];
    }
  });
  if (!launcherWorks(project, host)) problems.push(problem(`${title}'s hooks cannot find heed.`, fix));
  if (problems.length > 0) return problems;
  return [
    ...(host === 'codex' ? checkContextLimit(project) : []),
    healthOf(project, host).lastSuccess
      ? ok(`${title} runs heed's hooks`)
      : note(`${title} is set up, and has not run heed's hooks here yet.`, APPROVAL[host]),
  ];
}

/** heed does not rewrite an earlier version's hooks, since Codex would ask for their approval again. */
function checkContextLimit({ root }: GitProject): Finding[] {
  const file = '.codex/hooks.json';
  const text = readInWorkTree(root, file);
  if (!text?.includes(markOf('codex')) || text.includes('additionalContextLimit')) return [];
  const message = 'Codex cuts what heed sends at 2,500 tokens, which notes in Chinese or Japanese can pass.';
  return [note(message, `Add "additionalContextLimit": 0 to each of heed's hooks in ${file}.`)];
}

function checkOffered({ root }: GitProject, host: HostName): Finding[] {
  const named = SETTINGS_OF[host](root).find(({ file }) =>
    readInWorkTree(root, file)?.includes(markOf(host)),
  );
  const message = `${named?.file} names heed, but ${HOST_TITLES[host]} does not start it in this clone.`;
  return named ? [note(message, fixFor(host))] : [];
}
