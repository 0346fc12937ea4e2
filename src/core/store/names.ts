import { loadConfig } from '../../base/config/load';
import { isGit, type Project, privateStore, STORE } from '../../base/project/project';
import { pathInside } from '../../base/util/files';

/** A slug is lower-case ASCII, which works on every file system. The id beside it keeps file names unique. */
export function slugify(title: string): string {
  const words =
    title
      .normalize('NFKD')
      .replace(/[\u0300-\u036f']/g, '')
      .toLowerCase()
      .match(/[a-z0-9]+/g) ?? [];
  return `${words.join('-')}-`.slice(0, 49).replace(/-?[^-]*$/, '');
}

const markdownName = (...parts: string[]): string => `${parts.filter(Boolean).join('-')}.md`;

/** `title` must already be redacted: it becomes part of a tracked file's name. */
export function entryFile(
  project: Project,
  kind: string,
  title: string,
  date: string,
  id: string,
  store = currentStore(project),
): string {
  if (kind === 'pattern' || kind === 'doc') return `${store}/${kind}s/${markdownName(slugify(title), id)}`;
  const folder = kind === 'summary' ? `commits/${date.slice(0, 7)}` : 'wisdom';
  return `${store}/${folder}/${markdownName(date, slugify(title), id)}`;
}

/** The file for an imported doc. `shelf` is a folder under `docs/`. */
export function docFile(project: Project, title: string, id: string, shelf?: string): string {
  return [currentStore(project), 'docs', shelf, markdownName(slugify(title), id)].filter(Boolean).join('/');
}

/** The folder that new entries go to. */
export function currentStore(project: Project): string {
  return loadConfig(project).settings.share === 'private' ? unsharedStore(project) : STORE;
}

/** The folder for entries that stay in this clone. Without git nothing is shared, so it is the store. */
export function unsharedStore(project: Project): string {
  if (!isGit(project)) return STORE;
  return pathInside(project.root, privateStore(project)) ?? privateStore(project);
}

/** Today's date in the person's time zone, as git shows dates. */
export function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
