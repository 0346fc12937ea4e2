import fs from 'node:fs';
import path from 'node:path';
import { homeDir } from '../../../base/project/project';
import { listFolder, safeName } from '../../../base/util/files';

/** The host cuts a longer name here, and adds a hash of the folder. */
const MAX_SLUG_CHARS = 200;

function projectsFolder(): string {
  return path.join(process.env.CLAUDE_CONFIG_DIR || path.join(homeDir(), '.claude'), 'projects');
}

/** The host moves a transcript when its session enters a worktree, so `known` may be out of date. */
export function findTranscript(id: string, known?: string): string | undefined {
  if (known && fs.existsSync(known)) return known;
  const homes = known ? [path.dirname(path.dirname(known)), projectsFolder()] : [projectsFolder()];
  return homes
    .flatMap((home) => listFolder(home).map((project) => path.join(home, project, `${safeName(id)}.jsonl`)))
    .find((file) => fs.existsSync(file));
}

/** The name of the folder that holds the transcripts of sessions started in `folder`. */
export function projectSlug(folder: string): string {
  const slug = folder.replace(/[^A-Za-z0-9]/g, '-');
  if (slug.length <= MAX_SLUG_CHARS) return slug;
  const hash = folder.split('').reduce((sum, char) => (Math.imul(sum, 31) + char.charCodeAt(0)) | 0, 0);
  return `${slug.slice(0, MAX_SLUG_CHARS)}-${Math.abs(hash).toString(36)}`;
}

/** Where the host looks for a session that is resumed in `folder`. */
export function transcriptPath(folder: string, id: string): string {
  const project = process.env.CLAUDE_CODE_PROJECT_DIR_NAME || projectSlug(folder);
  return path.join(projectsFolder(), project, `${safeName(id)}.jsonl`);
}

/** Ignores case, as macOS and Windows do: an editor starts the host in `c:`, and a shell in `C:`. */
export function matchesSlug(folder: string, slug: string): boolean {
  return projectSlug(folder).toLowerCase() === slug.toLowerCase();
}

/** Whether the folder was named by `CLAUDE_CODE_PROJECT_DIR_NAME`, and not after a working folder. */
export function isNamedProject(project: string): boolean {
  return project === process.env.CLAUDE_CODE_PROJECT_DIR_NAME || !/^(?:-|[A-Za-z]--)/.test(project);
}

/** Lists the transcripts that may belong to `root`. Some may not: `shop/2` and `shop-2` share a slug. */
export function listTranscripts(root: string): [id: string, file: string][] {
  const start = `${projectSlug(root).slice(0, MAX_SLUG_CHARS).toLowerCase()}-`;
  return listFolder(projectsFolder())
    .filter((project) => `${project.toLowerCase()}-`.startsWith(start) || isNamedProject(project))
    .flatMap((project) => listJsonlFiles(path.join(projectsFolder(), project)))
    .map((file) => [path.basename(file, '.jsonl'), file]);
}

/** Lists the other transcripts of its folder and of those above it, as a fork may start in a worktree. */
export function listNearbyTranscripts(transcript: string): string[] {
  const folder = path.resolve(path.dirname(transcript));
  const [home, own] = [path.dirname(folder), path.basename(folder)];
  return [own, ...listFolder(home).filter((project) => own.startsWith(`${project}-`))]
    .flatMap((project) => listJsonlFiles(path.join(home, project)))
    .filter((file) => file !== path.resolve(transcript));
}

/** A workflow keeps its agents' transcripts in a folder of its own, beside its journal. */
export function listSubagentTranscripts(transcript: string): string[] {
  const workflows = path.join(subagentsFolder(transcript), 'workflows');
  const ofWorkflows = listFolder(workflows)
    .flatMap((workflow) => listJsonlFiles(path.join(workflows, workflow)))
    .filter((file) => path.basename(file).startsWith('agent-'));
  return [...listJsonlFiles(subagentsFolder(transcript)), ...ofWorkflows];
}

export function findSubagentTranscript(transcript: string, agent: string): string {
  const name = `agent-${safeName(agent)}.jsonl`;
  const known = listSubagentTranscripts(transcript).find((file) => path.basename(file) === name);
  return known ?? path.join(subagentsFolder(transcript), name);
}

function subagentsFolder(transcript: string): string {
  return path.join(transcript.replace(/\.jsonl$/, ''), 'subagents');
}

export function listJsonlFiles(folder: string): string[] {
  return listFolder(folder)
    .filter((name) => name.endsWith('.jsonl'))
    .map((name) => path.join(folder, name));
}
