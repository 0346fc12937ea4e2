import { findProject } from '../../base/project/project';
import { attempt, realPath } from '../../base/util/files';
import { openStoredIndex } from '../../core/index/files';
import { Context } from '../../core/inject/context';
import { loadedKey, noteLoadedAtStart } from '../../core/inject/host-reports';
import { noteLoaded } from '../../core/inject/loaded-at-start';
import { asObject, asString } from '../../core/transcripts/values';
import { findHome } from '../hook';
import { readStdin } from '../runtime';
import { parseOrigin } from './protocol';

// The host neither waits for this hook nor takes an answer, so it leaves a note and builds no index.
attempt(() => {
  const payload = asObject(readStdin());
  const { cwd, session, subagent } = parseOrigin(payload);
  const file = asString(payload.file_path);
  if (!cwd || !session || !file) return;
  const own = findProject(cwd);
  const home = findHome(cwd, own);
  const files = [...new Set([file, realPath(file)])];
  const isForOneFile =
    payload.trigger_file_path || /^(?:nested_traversal|path_glob_match)$/.test(asString(payload.load_reason));
  if (!isForOneFile) {
    for (const name of own ? files : []) noteLoadedAtStart(home, session, name);
    return;
  }
  const project = findProject(file);
  if (!project) return;
  const context = new Context(home, session, subagent);
  context.claim(files.map(loadedKey));
  const index = openStoredIndex(project);
  if (index) noteLoaded({ project, index, context }, [{ file }]);
});
