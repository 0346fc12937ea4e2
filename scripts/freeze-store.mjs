// Keeps a repository as this version writes it, for later versions to open: node scripts/freeze-store.mjs NAME
import fs from 'node:fs';
import path from 'node:path';
import { playCarelessSession, TOOLS } from './support/linted-shop.mjs';
import { PLUGIN, Sandbox } from './support/sandbox.mjs';
import { bash, edit, ScriptedSession } from './support/scripted-session.mjs';
import { GOTCHA, SHOP, SQL_PATTERN, TRIES } from './support/shop.mjs';
import { answersOf } from './support/stored.mjs';

const PACK = 'https://git.example.com/conventions.git';
/** What a clone holds that git does not, and that cannot be made again. */
const KEPT = ['checklist', 'config.json', 'drafts', 'learned', 'ledger.json', 'packs', 'private'];

const folder = path.join(PLUGIN, 'test/fixtures/stores', process.argv[2] ?? '');
if (!process.argv[2] || fs.existsSync(folder))
  throw new Error('Give a new name. A frozen store never changes.');

const box = Sandbox.create({
  ...SHOP,
  ...TOOLS,
  '.heed/patterns/sql.md': SQL_PATTERN,
  'CLAUDE.md': '# Shop\n\n## Dates\n\nStore every time in UTC.\n',
});
const pack = Sandbox.create({
  'push.md': '---\ncommands: [git push]\n---\n# Never force a push\n\nOthers build on it.\n',
});
const heed = (...args) => box.must(process.execPath, [box.bin, ...args]);
const record = (entry) => box.record({ entries: [entry] }).recorded[0].id;
try {
  heed('init', '--transcripts', 'notes');
  box.git('config', '--global', `url.${pack.root}.insteadOf`, PACK);
  heed('pack', 'add', PACK);
  heed('commit');

  const session = new ScriptedSession(box);
  session.prompt('Make the test pass.');
  for (const [before, after] of TRIES)
    session.batch(bash('node test.js'), edit('src/price.js', before, after));
  session.prompt('No, we use pnpm in this repository.');
  session.batch(bash('node test.js'));
  session.batch(bash('git commit -qam "Round totals" -m "Constraint: totals match the ledger"'));
  box.git('tag', 'rounding');
  await box.settle();
  const summary = 'The ledger rounds half up.';
  box.record({ commit: 'HEAD', summary, entries: [{ ...GOTCHA, symbols: ['src/price.js::total'] }] });

  const old = record({
    kind: 'decision',
    title: 'The accent is teal',
    body: 'It matches the logo.',
    paths: ['src/theme.js'],
  });
  record({
    kind: 'decision',
    title: 'Colours come from `tokens.json`',
    body: 'Design owns that file.',
    supersedes: [old],
  });
  const todo = record({
    kind: 'todo',
    title: 'Index `users.email`',
    body: 'Logins scan the table.',
    entities: ['users.email'],
  });
  heed('revise', todo, '--status', 'resolved');
  record({
    kind: 'insight',
    title: '`byId` returns rows',
    body: 'Take `rows[0]`.',
    symbols: ['db/users.js::byId'],
  });
  box.write('db/users.js', 'exports.byId = async (store, key) => (await store.lookUp(key)).first();\n');
  box.write('../refunds.html', '<h1>Refunds</h1><p>A refund is possible for 30 days.</p>');
  heed('import', '../refunds.html');
  record({
    kind: 'pattern',
    title: 'Never evaluate input',
    body: 'Parse it with `JSON.parse`.',
    forbid: ['\\beval\\('],
    block: true,
  });
  const sections = [
    { file: 'CLAUDE.md', startLine: 3, when: ['toLocale\\w*String'], keywords: ['timezone'] },
  ];
  box.must(process.execPath, [box.bin, 'triggers', 'set'], { input: JSON.stringify({ sections }) });

  for (const name of ['isFree', 'isEmpty']) {
    playCarelessSession(box, name);
    fs.rmSync(box.path(`src/${name}.js`));
  }
  heed('capture');
  heed('revise', box.json('list', '--source', 'checklist').entries[0].id, '--share');
  box.commit('Keep what was learned');
  heed('init', '--share', 'private');
  record({
    kind: 'gotcha',
    title: 'My `psql` needs port 5433',
    body: 'The default is taken.',
    commands: ['psql'],
  });
  await box.settle();

  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'history.fast-export'), box.run('git', ['fast-export', '--all']).stdout);
  for (const name of KEPT)
    fs.cpSync(box.path(`.git/heed/${name}`), path.join(folder, 'clone', name), { recursive: true });
  fs.writeFileSync(path.join(folder, 'answers.json'), `${JSON.stringify(answersOf(box), null, 2)}\n`);
} finally {
  await Promise.all([box.remove(), pack.remove()]);
}
