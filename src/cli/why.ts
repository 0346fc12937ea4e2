/* A bundle for `heed why` alone. A file's log takes git as long as heed takes to load, so the two run side by side. */
import { readLogOfFileAhead } from '../git/log';
import { statOf } from '../state/files';
import { findProject, projectPath } from '../state/project';

const [, , , target = ''] = process.argv;
const project = statOf(target)?.isFile() ? findProject(process.cwd()) : undefined;
const file = project?.git && projectPath(project, target, process.cwd());
const ahead = project && file ? readLogOfFileAhead(project.root, file) : undefined;

Promise.all([import('./program'), import('./commands/why')]).then(([{ run }, { addWhyCommand }]) =>
  run([(program) => addWhyCommand(program, ahead)]),
);
