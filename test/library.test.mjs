import { expect, test } from 'vitest';
import { GOTCHA, PLUGIN, plainShop, quietShop } from './support/fixtures.mjs';

/** Runs the body of an async function in a process of its own, with `heed` opened on `folder`. Gives what it returns. */
function withLibrary(box, folder, body) {
  const script = `const { openHeed, HeedError } = require(${JSON.stringify(PLUGIN)});
    const codeOf = (promise) => promise.then(() => 'no error', (error) => error instanceof HeedError && error.code);
    const problems = [];
    openHeed(${JSON.stringify(box.path(folder))}, { onProblems: (all) => problems.push(...all) })
      .then(async (heed) => { ${body} })
      .then((result) => console.log(JSON.stringify({ result, exitCode: process.exitCode })));`;
  const { stdout, stderr, status } = box.run(process.execPath, ['-e', script], { cwd: box.home });
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
  expect(JSON.parse(stdout).exitCode).toBeUndefined();
  return JSON.parse(stdout).result;
}

test('each call gives what its command prints with --json, and reads paths from where it was opened', () => {
  const box = quietShop();
  box.record({ entries: [GOTCHA] });
  box.write('db/users.js', 'changed();\n');
  const calls = {
    "search('totals', { path: '../src', limit: 2 })": [
      'search',
      'totals',
      '--path',
      '../src',
      '--limit',
      '2',
    ],
    "read('../.heed/patterns/sql.md')": ['read', '../.heed/patterns/sql.md'],
    "list({ kind: 'gotcha' })": ['list', '--kind', 'gotcha'],
    "explain({ file: 'users.js', added: 'db.query(sql)' })": [
      'explain',
      'users.js',
      '--added',
      'db.query(sql)',
    ],
    'check()': ['check'],
    "why('users.js')": ['why', 'users.js'],
    'status({ usage: true })': ['status', '--usage'],
  };
  const results = withLibrary(
    box,
    'db',
    `return [${Object.keys(calls).map((call) => `await heed.${call}`)}];`,
  );
  expect(results).toEqual(Object.values(calls).map((args) => box.at('db').json(...args)));
  expect(results[0].hits).toMatchObject([{ title: GOTCHA.title }]);
});

test('what is recorded or revised is seen by the next call', () => {
  const steps = `const { recorded: [{ id }] } = await heed.record(${JSON.stringify(GOTCHA)});
    const again = await heed.record({ entries: [${JSON.stringify(GOTCHA)}] });
    const found = (await heed.search('floor totals')).hits[0].id === id;
    await heed.revise({ id, status: 'resolved' });
    return [found, again.rejected[0].code, (await heed.read(id)).status];`;
  expect(withLibrary(quietShop(), '.', steps)).toEqual([true, 'already-known', 'resolved']);
});

test('a failure has a code, an unreadable file goes to the caller, and nothing is printed', () => {
  const box = plainShop({ '.cursorrules': '\0\0\0\x01' });
  const steps = `const codes = [
      await codeOf(heed.read('nothing')),
      await codeOf(heed.search('sql', { limit: 'many' })),
      await codeOf(heed.record(${JSON.stringify(GOTCHA)})),
      await codeOf(heed.check({ range: 'nowhere..HEAD' })),
      await codeOf(openHeed('.')),
      await codeOf(openHeed('missing')),
    ];
    await heed.list();
    await heed.close();
    return [...codes, await codeOf(heed.status()), problems.map(({ code, file }) => [code, file])];`;
  expect(withLibrary(box, '.', steps)).toEqual([
    ...['not-found', 'usage', 'not-set-up', 'not-found', 'no-repository', 'not-found', 'usage'],
    [['file-skipped', '.cursorrules']],
  ]);
});
