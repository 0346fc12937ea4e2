import path from 'node:path';
import { findProject, isGit, type Project } from '../../base/project/project';
import { attempt, listFolder, readJson, readText, realPath, writeJson } from '../../base/util/files';
import { locateSessions, readWholeSession } from '../../core/transcripts/agents';
import type { OnProblem } from '../../core/transcripts/search';
import type { Session, SessionLocation } from '../../core/transcripts/session';
import { listPieces } from '../transcripts/note';
import { listKeptTranscripts, readKeptSession } from '../transcripts/read-kept';
import { readNotesTree } from '../transcripts/tree';
import { searchPath } from './folders';

/** A session that has its transcript on this machine, or is kept in git. */
export interface CloneSession {
  id: string;
  agent: string;
  /** The commit that it is kept for, if its own transcript is not here. */
  commit?: string;
  /** The work tree that its paths start at. */
  root: string;
  /** When it was last active, in milliseconds since the epoch. */
  modified: number;
  /** This changes whenever the session does. */
  version: string;
  read(): Session;
}

/** Lists this work tree and the clone's others, in the same order from whichever is asking. */
export function listWorkTrees(project: Project): Project[] {
  if (!isGit(project)) return [project];
  const { commonDir } = project.git;
  const linked = listFolder(path.join(commonDir, 'worktrees')).flatMap((name) => {
    const gitDir = path.join(commonDir, 'worktrees', name);
    const dotGit = readText(path.join(gitDir, 'gitdir'))?.trim();
    return dotGit ? path.resolve(gitDir, dotGit) : [];
  });
  const others = [commonDir, ...linked]
    .flatMap((dotGit) => findProject(path.dirname(dotGit)) ?? [])
    .filter(({ git }) => git && realPath(git.commonDir) === realPath(commonDir));
  const byRoot = new Map([...others, project].map((one) => [one.root, one]));
  return [...byRoot.values()];
}

/** Lists the sessions of all the clone's work trees, and the kept ones that are not among them, oldest first. */
export function listCloneSessions(project: Project, onProblem?: OnProblem): CloneSession[] {
  const local = locateInWorkTrees(project, onProblem).map((located): CloneSession => {
    const { id, agent, root, file, modified, stamp, bytes } = located;
    const version = [agent, id, file, stamp, bytes].join(' ');
    return { id, agent, root, modified, version, read: () => readWholeSession(located) };
  });
  // The last of an id counts: a session's own transcript, or else the most that is kept of it.
  const byId = new Map([...listKept(project), ...local].map((session) => [session.id, session]));
  return [...byId.values()].sort((a, b) => a.modified - b.modified);
}

/** Opening each transcript to see where it started would be half of a search's work, so that is remembered. */
function locateInWorkTrees(project: Project, onProblem?: OnProblem): (SessionLocation & { root: string })[] {
  const cache = searchPath(project, 'start-folders');
  const knownFolders = readJson<Record<string, string>>(cache) ?? {};
  const all = listWorkTrees(project).flatMap(({ root }) =>
    locateSessions(root, 0, { onProblem, knownFolders }).map((located) => ({ ...located, root })),
  );
  // A transcript that is still empty does not say where it started.
  const folders = Object.fromEntries(
    all.filter(({ bytes }) => bytes > 0).map(({ file, folder }) => [file, folder]),
  );
  if (JSON.stringify(folders) !== JSON.stringify(knownFolders)) attempt(() => writeJson(cache, folders));
  return all;
}

function listKept(project: Project): CloneSession[] {
  if (!isGit(project)) return [];
  const { root } = project;
  const tree = readNotesTree(root);
  return listKeptTranscripts(root, tree, [...tree.notes.keys()])
    .sort((a, b) => a.until - b.until)
    .map((kept) => ({
      id: kept.session,
      agent: kept.agent,
      commit: kept.commit,
      root,
      modified: kept.until,
      version: [kept.agent, kept.session, ...listPieces(kept)].join(' '),
      read: () => readKeptSession(root, tree, kept),
    }));
}
