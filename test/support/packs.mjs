import fs from 'node:fs';

/** A bare repository beside the sandbox, and a clone of it in which its maintainer works. */
export function packBeside(box, files, { name = 'conventions', init = [] } = {}) {
  // Whatever a test gets wrong, git reaches nothing but local folders.
  box.env.GIT_ALLOW_PROTOCOL = 'file';
  const url = box.path(`../remotes/${name}.git`);
  const clone = box.at(`../remotes/${name}`);
  fs.mkdirSync(clone.root, { recursive: true });
  box.git('init', '-q', '--bare', ...init, url);
  clone.git('init', '-q', ...init);
  clone.git('remote', 'add', 'origin', url);
  /** Commits and pushes these files; null deletes one. */
  const publish = (changes = {}) => {
    for (const [file, text] of Object.entries(changes)) {
      if (text === null) fs.rmSync(clone.path(file));
      else clone.write(file, text);
    }
    const commit = clone.commit('Change the pack');
    clone.git('push', '-q', 'origin', 'HEAD');
    return commit;
  };
  return { url, clone, publish, commit: publish({ 'README.md': '# Our conventions\n', ...files }) };
}

export const entryText = (keys, title, body) =>
  `---\n${Object.entries(keys)
    .map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`)
    .join('')}---\n# ${title}\n\n${body}\n`;
