import fs from 'node:fs';
import { plainShop } from './fixtures.mjs';

/** Built here, so that no scanner takes this file for a leak. */
export const TOKEN = `ghp_${'q7Zx3kR8m2Wp'.repeat(3)}`;

/** A repository with an empty store, whose owner has `downloads` in ~/Downloads. */
export function importer(downloads = {}, files = {}) {
  const box = plainShop({ '.heed/config.json': '{"format": 1}\n', ...files });
  const download = (name) => box.path(`../home/Downloads/${name}`);
  for (const [name, content] of Object.entries(downloads)) box.write(download(name), content);
  return Object.assign(box, {
    download,
    /** Runs the import. `of(name)` is the outcome for one source, with `text` and `body` of its first file. */
    import(...args) {
      const run = box.heed('import', ...args, '--json');
      return { ...run, ...reportOf(box, run.stdout) };
    },
    /** The name, content and time of every file in the store. */
    store: () =>
      box.files('.heed').map((file) => [file, box.read(file), fs.statSync(box.path(file)).mtimeMs]),
  });
}

export function reportOf(box, stdout) {
  const { results, redacted } = JSON.parse(stdout);
  const of = (name) => {
    const outcome = results.find(({ source }) => source.endsWith(name));
    const text = outcome.files[0] && box.read(outcome.files[0]);
    return { ...outcome, text, body: text?.slice(text.indexOf('\n---\n') + 5) };
  };
  return { results, redacted, of, statuses: results.map(({ status }) => status) };
}
