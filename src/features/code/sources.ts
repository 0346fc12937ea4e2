import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../base/util/files';
import type { Language } from './language';
import { findLanguage, mayBeScript } from './languages';
import type { CodeWorkspace } from './workspace';

const MAX_SHEBANG_BYTES = 128;

/** The language of a file in the work tree: by its extension or, if it has none, by its `#!` line. */
export function findLanguageIn(workspace: CodeWorkspace, file: string): Language | undefined {
  const isScript = mayBeScript(file) && workspace.has(file);
  return findLanguage(file, isScript ? readStart(path.join(workspace.root, file)) : undefined);
}

/** Empty if the file cannot be read. */
function readStart(file: string): string {
  let start = '';
  attempt(() => {
    const [fd, bytes] = [fs.openSync(file, 'r'), Buffer.alloc(MAX_SHEBANG_BYTES)];
    try {
      start = bytes.toString('utf8', 0, fs.readSync(fd, bytes));
    } finally {
      fs.closeSync(fd);
    }
  });
  return start;
}
