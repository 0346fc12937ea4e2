// Shows the whole loop in a temporary repository, through the real hook executables.
import { playCarelessSession, RIGHT_COMMAND, TOOLS } from './support/linted-shop.mjs';
import { Sandbox } from './support/sandbox.mjs';
import { bash, edit, read, ScriptedSession, write } from './support/scripted-session.mjs';
import { GOTCHA, SHOP, SQL_PATTERN, TRIES } from './support/shop.mjs';

const style = (code, text) =>
  process.stdout.isTTY && !process.env.NO_COLOR ? `\x1b[${code}m${text}\x1b[0m` : text;
let steps = 0;
const step = (title) => console.log(`\n${style(1, `${++steps}. ${title}`)}`);
const scripted = (text) => console.log(style(2, `   (scripted) ${text}`));

function show(label, text) {
  if (!text) throw new Error(`The demo expected something here, and got nothing: ${label}`);
  console.log(`   ${label}\n${text.trimEnd().replace(/^/gm, style(36, '   │ '))}`);
}

console.log(`heed, end to end, with no key and no model.
Scripted: the agent's tool calls, the gotcha that it records, and Claude Code's part in firing the hooks.
Real: git, the test and lint runs, the hook executables, and all that is shown behind a bar.`);

const box = Sandbox.create({ ...SHOP, ...TOOLS });
try {
  step('A person sets heed up, and writes one pattern');
  box.write('.heed/patterns/sql.md', SQL_PATTERN);
  show('.heed/patterns/sql.md', SQL_PATTERN);
  show('$ heed init', box.heed('init').stdout);
  box.heed('commit');

  step('The pattern arrives before the edit, and only where it applies');
  const session = new ScriptedSession(box);
  session.start();
  scripted('The agent reads src/theme.js, then db/users.js twice.');
  const [unrelated, first, second] = ['src/theme.js', 'db/users.js', 'db/users.js'].map((file) =>
    session.batch(read(file)),
  );
  console.log(`   src/theme.js: ${unrelated.text.length} characters sent`);
  show('db/users.js: the model gets', first.text);
  show('and the person sees', first.notice);
  console.log(`   db/users.js again: ${second.text.length} characters sent`);

  step('A write with no read before it is held, once');
  const subagent = session.subagent();
  const blind = write('db/orders.js', "exports.all = (db) => db.query('SELECT * FROM orders');\n");
  scripted('A subagent writes db/orders.js, then tries again.');
  show('The first try gets', subagent.batch(blind).text);
  subagent.batch(blind);
  console.log(`   After the second, the file ${box.exists('db/orders.js') ? 'is there' : 'is missing'}.`);

  step('A hard-won fix is committed');
  scripted('The agent fails a test three times, fixes src/price.js, and commits.');
  session.prompt('Make the test pass, and commit.');
  for (const [before, after] of TRIES) {
    session.batch(bash('node test.js'));
    session.batch(edit('src/price.js', before, after));
  }
  session.batch(bash('node test.js'));
  const committed = session.batch(
    bash('git add src/price.js && git commit -q -m "Round totals to whole cents"'),
  );
  const [summary] = box.files('.heed/commits');
  show(summary, box.read(summary));
  show('With the result of its commit, the model gets', committed.text);

  step('The agent records what it learned, and the person shares it');
  scripted('The agent answers with one gotcha, sent here through `heed record`.');
  const [{ file }] = box.record({ commit: 'HEAD', entries: [GOTCHA] }).recorded;
  show(file, box.read(file));
  show('$ heed commit', box.heed('commit').stdout);

  step("A teammate's agent is warned before touching the same code");
  const teammate = box.clone();
  scripted('In a fresh clone, an agent reads src/price.js.');
  show('The model gets', new ScriptedSession(teammate).batch(read('src/price.js')).text);
  show(
    '$ heed search why not floor totals --limit 1',
    teammate.heed('search', 'why not floor totals', '--limit', '1').stdout,
  );
  show('$ heed why src/price.js:1', teammate.heed('why', 'src/price.js:1').stdout);

  step('Two sessions make the same mistakes, and the third is told beforehand');
  scripted(
    'Each breaks a lint rule in a new file and mends it, and tries a flag that does not exist. Neither commits.',
  );
  for (const name of ['isFree', 'isEmpty'])
    playCarelessSession(box, name).hook('SessionEnd', { reason: 'other' });
  await box.until(() => box.json('list', '--source', 'checklist').entries.length === 2);
  const third = new ScriptedSession(box);
  show(
    'At its start, the third gets',
    third
      .start()
      .text.split('\n\n')
      .find((part) => part.includes(RIGHT_COMMAND)),
  );
  show('and when it first reads a file of that kind, src/theme.js', third.batch(read('src/theme.js')).text);
  show('$ heed list --source checklist', box.heed('list', '--source', 'checklist').stdout);

  console.log(`\nTo use it: claude --plugin-dir ${JSON.stringify(box.plugin)}, then /heed:setup`);
} finally {
  await box.remove();
}
