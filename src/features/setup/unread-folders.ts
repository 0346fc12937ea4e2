import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import type { Index } from '../../core/index/reader';
import { SOURCES } from '../../core/sources/sources';
import { MARKDOWN_FILE } from '../../core/sources/walk';
import { listProjectFiles } from '../../core/staleness/file-history';

/** Where other agents keep their rules, and what teams call a folder of lessons or conventions. */
const LIKELY =
  /^(?:\.[\w-]+\/rules|\.junie|(?:docs?\/)?(?:lessons(?:[-_]learned)?|learnings|post-?mortems|conventions|guidelines|standards|rules))(?=\/)/i;

/** Finds folders that may hold rules but that no source reads. They vary too much to be read by default. */
export function findUnreadFolders(project: Project, index: Index): string[] {
  const read = new Set(index.entries().map(({ file }) => LIKELY.exec(file)?.[0]));
  const folders = listProjectFiles(project).flatMap(
    (file) => (MARKDOWN_FILE.test(file) && LIKELY.exec(file)?.[0]) || [],
  );
  const isRead = (folder: string): boolean => read.has(folder) || SOURCES.some(({ path }) => path === folder);
  return unique(folders.filter((folder) => !isRead(folder))).sort();
}
