import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { bash, PLUGIN, quietShop, sessionIn, write } from './support/fixtures.mjs';

const read = (file) => fs.readFileSync(path.join(PLUGIN, file), 'utf8');

test.for(['session-start', 'prompt', 'pre-tool-use', 'post-tool-use'])(
  'the %s bundle stays small, and loads only fs and path',
  (hook) => {
    const bundle = read(`dist/${hook}.cjs`);
    expect(bundle.length).toBeLessThan(82_000);
    expect(new Set(Array.from(bundle.matchAll(/require\(\s*"([^"]+)"/g), ([, name]) => name))).toEqual(
      new Set(['node:fs', 'node:path']),
    );
  },
);

test('the manifests, the lock file and the changelog name one version', () => {
  const { version } = JSON.parse(read('package.json'));
  expect(read('.claude-plugin/plugin.json')).toBe(read('plugin.json'));
  for (const file of ['plugin.json', 'package-lock.json'])
    expect(JSON.parse(read(file)).version, file).toBe(version);
  expect(/^## (.*)/m.exec(read('CHANGELOG.md'))[1]).toBe(version);
});

test("each example, and the README's pattern, is sent where it says", () => {
  const box = quietShop();
  fs.cpSync(path.join(PLUGIN, 'examples'), box.path('.heed/patterns'), {
    recursive: true,
    filter: (file) => path.basename(file) !== 'library',
  });
  box.write('.heed/patterns/sql.md', /```markdown\n([^`]+)```/.exec(read('README.md'))[1]);
  const session = sessionIn(box);
  const npmError = 'echo "when your package.json and package-lock.json or npm-shrinkwrap.json are in sync."';
  const sent = {
    'reporting.md': session.start(),
    'sql.md': session.batch(write('db/a.js', 'x')),
    'migrations.md': session.batch(write('db/migrations/1.sql', 'x')),
    'pushing.md': session.batch(bash('git push --force')),
    'focused-tests.md': session.batch(write('a.test.js', 'it.only(')),
    'lockfile.md': session.batch(bash(npmError)),
  };

  expect(Object.keys(sent).sort()).toEqual(fs.readdirSync(box.path('.heed/patterns')).sort());
  for (const [file, { text }] of Object.entries(sent)) expect(text).toContain(file);
  expect(box.json('status').problems).toEqual([]);
});

test("the demo reaches the teammate's clone", () => {
  const output = execFileSync(process.execPath, [path.join(PLUGIN, 'scripts/demo.mjs')], {
    encoding: 'utf8',
  });
  expect(output).toMatch(/Scripted:[\s\S]*fresh clone[\s\S]*Flooring loses a cent/);
  expect(output).toMatch(/the third gets[\s\S]*unknown option[\s\S]*first reads[\s\S]*- strict-equals/);
});
