/* How `heed why` starts. A file's log takes git as long as heed takes to load, so git goes first and the two run side by side. */
import { readLogOfFileAhead } from '../base/git/log';
import { findProject, projectPath } from '../base/project/project';
import { statOf } from '../base/util/files';
import { loadBundle } from '../base/util/plugin';

const [, , , target = ''] = process.argv;
const project = statOf(target)?.isFile() ? findProject(process.cwd()) : undefined;
const file = project?.git && projectPath(project, target, process.cwd());
const ahead = project && file ? readLogOfFileAhead(project.root, file) : undefined;

loadBundle<typeof import('./why')>('why').runWhy(ahead);
