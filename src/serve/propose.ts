import { type ErrorCode, HeedError, isHeedError } from '../base/util/errors';
import { slugify } from '../core/store/names';
import { PROPOSAL_PREFIX } from '../features/packs/remote';
import type { ServedProposal } from '../report/serve';
import { sha256 } from './folder/folder';
import type { Mirror } from './mirror/mirror';
import { stateFiles } from './mirror/state';
import type { Workers } from './mirror/workers';

/** The faults of a remote that trying again does not mend, in words that name nothing of it. */
const LASTING_FAULTS: Partial<Record<ErrorCode, string>> = {
  'not-found': "The project's remote has no default branch. Push one first.",
  'too-large': "The project's latest commit is past the server's limits. Tell whoever runs the server.",
  refused: "The project's remote refused the new branch. Whoever runs the server finds why in its log.",
};

/** What git said stays in the `cause`, which is logged and never sent. */
function explainToCaller(error: unknown): unknown {
  const message = isHeedError(error) && LASTING_FAULTS[error.code];
  return message ? new HeedError('refused', message, { cause: error }) : error;
}

/**
 * Pushes one commit with the entries to a new branch. The branch's name follows from them, so a request that is
 * sent again, to any copy of the server, adds no second one.
 */
export async function propose(
  mirror: Mirror,
  workers: Workers,
  entries: unknown[],
  keyName: string,
): Promise<ServedProposal> {
  const { name: project, origin, signal } = mirror;
  // On an older commit, the branch could bring back history that has since been taken out of the remote.
  await mirror.refresh();
  const { state, failure, failureCode } = mirror;
  if (!state || failure) {
    const code = failureCode && LASTING_FAULTS[failureCode] ? failureCode : 'service-failed';
    throw explainToCaller(new HeedError(code, failure ?? `${project} has not been fetched.`));
  }
  return workers.inScratch(async (folder) => {
    await mirror.copyRepository(state.folder, folder);
    const input = { folder, branch: state.branch, entries, keyName };
    const { commit, recorded, rejected, redacted } = await workers.run('record', input, signal);
    const answer = { project, rejected, redacted };
    if (!commit) return { ...answer, outcome: 'rejected', branch: null, recorded };
    const identity = sha256(JSON.stringify(entries)).slice(0, 8);
    const branch = `${PROPOSAL_PREFIX}${slugify(recorded[0]?.title ?? '') || 'entry'}-${identity}`;
    try {
      await origin.pushNewBranch(stateFiles(folder).git, commit, branch);
      return { ...answer, outcome: 'pushed', branch, recorded };
    } catch (error) {
      if (await origin.hasBranch(branch)) return { ...answer, outcome: 'waiting', branch, recorded: [] };
      throw explainToCaller(error);
    }
  });
}
