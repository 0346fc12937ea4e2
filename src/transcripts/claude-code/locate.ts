import fs from 'node:fs';
import path from 'node:path';
import { listFolder, safeName } from '../../state/files';
import { homeDir } from '../../state/project';

/** The host cuts a longer name here, and adds a hash of the folder. */
const MAX_SLUG_CHARS = 200;

function projectsFolder(): string {
  return path.join(process.env.CLAUDE_CONFIG_DIR || path.join(homeDir(), '.claude'), 'projects');
}

/** A session's transcript. The host moves it when the session enters a worktree, so `known` may be out of date. */
export function findTranscript(id: string, known?: string): string | undefined {
  if (known && fs.existsSync(known)) return known;
  const homes = known ? [path.dirname(path.dirname(known)), projectsFolder()] : [projectsFolder()];
  return homes
    .flatMap((home) => listFolder(home).map((project) => path.join(home, project, `${safeName(id)}.jsonl`)))
    .find((file) => fs.existsSync(file));
}

/** The name of the folder that holds the transcripts of sessions started in `folder`. */
export function slugOf(folder: string): string {
  const slug = folder.replace(/[^A-Za-z0-9]/g, '-');
  if (slug.length <= MAX_SLUG_CHARS) return slug;
  const hash = folder.split('').reduce((sum, char) => (Math.imul(sum, 31) + char.charCodeAt(0)) | 0, 0);
  return `${slug.slice(0, MAX_SLUG_CHARS)}-${Math.abs(hash).toString(36)}`;
}

/** Where the host looks for a session that is resumed in `folder`. */
export function transcriptPlace(folder: string, id: string): string {
  return path.join(projectsFolder(), slugOf(folder), `${safeName(id)}.jsonl`);
}

/** One folder has several spellings on macOS and Windows, where an editor starts the host in `c:` and a shell in `C:`. */
export function isSlugOf(folder: string, slug: string): boolean {
  return slugOf(folder).toLowerCase() === slug.toLowerCase();
}

/** The transcripts that may belong to `root`, by session id: `shop/2` and `shop-2` have the same slug. */
export function transcriptsUnder(root: string): [id: string, file: string][] {
  const start = `${slugOf(root).slice(0, MAX_SLUG_CHARS).toLowerCase()}-`;
  return listFolder(projectsFolder())
    .filter((project) => `${project.toLowerCase()}-`.startsWith(start))
    .flatMap((project) => jsonlIn(path.join(projectsFolder(), project)))
    .map((file) => [path.basename(file, '.jsonl'), file]);
}

export function subagentTranscripts(transcript: string): string[] {
  return jsonlIn(subagentsFolder(transcript));
}

export function subagentTranscript(transcript: string, agent: string): string {
  return path.join(subagentsFolder(transcript), `agent-${safeName(agent)}.jsonl`);
}

function subagentsFolder(transcript: string): string {
  return path.join(transcript.replace(/\.jsonl$/, ''), 'subagents');
}

export function jsonlIn(folder: string): string[] {
  return listFolder(folder)
    .filter((name) => name.endsWith('.jsonl'))
    .map((name) => path.join(folder, name));
}
