import fs from 'node:fs';
import { expect, test } from 'vitest';
import { block, committed, drafts, quietShop, sessionIn, write } from './support/fixtures.mjs';
import { distilNow, FAILURES, heedNow, modelFor, readRecords } from './support/model.mjs';

const WHY = 'The ledger rounds half up, so flooring lost a cent on every other order.';
const LESSON = {
  kind: 'gotcha',
  title: 'Round totals; flooring loses a cent',
  body: 'The ledger rounds half up, so src/price.js has to round once, at the end.',
  quote: 'flooring lost a cent on every other order',
};

const listCommits = (records) => records.filter(({ commit }) => commit);
const subjectsSent = (model) =>
  model.requests.flatMap(({ records }) => listCommits(records).map(({ message }) => message.split('\n')[0]));

/** An answer that draws these entries from the commit that rounds. */
const teach =
  (...entries) =>
  (body) =>
    listCommits(readRecords(body))
      .filter(({ message }) => message.includes(WHY))
      .flatMap(({ commit }) => entries.map((entry) => ({ commit, ...entry })));

async function roundedShop(answer = teach(LESSON), settings = {}) {
  const box = quietShop();
  box.git('tag', 'start');
  box.write('src/price.js', '// Half a cent goes up.\nexports.total = (cents) => Math.round(cents);\n');
  const sha = box.commit(`Round totals\n\n${WHY}\nIt showed as: AssertionError: ledger mismatch`);
  return { box, sha, model: await modelFor(box, answer, settings) };
}

function addCommits(box, count) {
  for (let i = 0; i < count; i++) {
    box.write(`src/step${i}.js`, `step(${i});\n`);
    box.commit(`Step ${i}`);
  }
}

const distilRange = (box, ...args) => distilNow(box, ['--commits', 'start..HEAD', ...args]);

test('a commit becomes a draft outside git, and is never paid for or drafted again', async () => {
  const { box, sha, model } = await roundedShop(
    teach({ ...LESSON, errors: ['AssertionError: ledger mismatch', 'Error'] }),
  );
  const { inputs } = box.json('distil', '--commits', 'start..HEAD', '--dry-run');
  const { status, stdout } = await heedNow(box, ['distil', '--commits', 'start..HEAD']);

  expect([status, stdout]).toEqual([0, expect.stringContaining('Distilled 1 commit into 1 draft.')]);
  expect(inputs).toEqual([model.requests[0].input]);
  expect(inputs[0]).toContain('+exports.total = (cents) => Math.round(cents);');
  const [draft] = box.json('list', '--source', 'draft').entries;
  expect(draft).toMatchObject({ kind: 'gotcha', title: LESSON.title });
  const text = box.read(drafts(box)[0]);
  expect(text).toContain(`commit ${sha.slice(0, 10)}:\n\n> ${LESSON.quote}`);
  expect(text).toMatch(/paths:\W+src\/price\.js\W+errors:\W+AssertionError: ledger mismatch\W+created/);
  expect(box.git('status', '--porcelain')).toBe('');

  // Neither a dropped draft nor a rebase makes the commit new.
  box.heed('revise', draft.id, '--drop');
  box.git('checkout', '-qb', 'other', 'start');
  box.commit('Nothing');
  box.git('cherry-pick', '-x', sha);
  expect(await distilRange(box)).toMatchObject({ status: 0, calls: 0, skipped: { done: 1, empty: 1 } });

  box.write('src/tax.js', 'round();\n');
  box.commit(`Round tax too\n\n${WHY} See src/price.js.`);
  model.otherwise = teach(LESSON);
  expect(await distilRange(box)).toMatchObject({ calls: 1, rejected: [{ code: 'already-known' }] });
  expect(drafts(box)).toEqual([]);
});

test('commits with a session or wisdom, merges and bots are passed over, and secrets are not sent', async () => {
  const { box, model } = await roundedShop();
  committed(sessionIn(box), 'By the agent', write('src/theme.js', 'exports.colour = "plum";\n'));
  box.git('checkout', '-qb', 'side');
  box.write('src/bump.js', 'bump();\n');
  box.git('add', 'src');
  box.git('commit', '-qm', 'Bump', '--author', 'updater[bot] <bot@example.com>');
  box.git('checkout', '-q', 'main');
  box.git('merge', '-q', '--no-ff', '-m', 'Merge side', 'side');
  box.write('src/db.js', 'connect("postgres://shop:hunter2hunter2@db/shop");\n');
  box.write('.env.production', 'PIN=sesame\n');
  box.commit('Connect\n\nUse password=hunter2hunter2 for now.');
  box.write('src/cache.js', 'cache();\n');
  box.record({
    commit: box.commit('Cache'),
    summary: 'A shared cache was not worth a server.',
    entries: [{ kind: 'insight', title: 'The cache is per process', body: 'Two workers never share it.' }],
  });

  expect((await distilRange(box)).skipped).toEqual({ session: 1, bot: 1, merge: 1, wisdom: 1 });
  expect(subjectsSent(model)).toEqual(['Connect', 'Round totals']);
  expect(model.requests[0].input).not.toMatch(/hunter2|sesame|example\.com/);
});

test("an entry that its own commit does not support is rejected, and the answer's others are kept", async () => {
  const { box, model } = await roundedShop();
  box.write('src/tax.js', 'exports.rate = 21;\n');
  box.commit('Tax\n\nThe rate is fixed by law until next spring.');
  const cases = [
    [{ quote: 'The auditors asked for this' }, 'quote is not in the commit'],
    [{ quote: 'The rate is fixed by law' }, 'quote is not in the commit'],
    [{ quote: 'a cent' }, 'too short'],
    [{ quote: '************** a' }, 'too short'],
    [{ commit: 'abcdef1234' }, 'no commit that was sent'],
    [{ kind: 'decision', quote: 'Half a cent goes up' }, "words of the commit's message"],
    [{ kind: 'pattern' }, '`kind`'],
    [{ body: 'See src/ledger.js for it.' }, 'names src/ledger.js'],
    [{ errors: ['TypeError: no cents'] }, 'names TypeError'],
    [{ title: '' }, 'title'],
    [{ title: 'Be careful', body: 'Write good code.' }, 'too vague'],
  ];
  const good = { ...LESSON, paths: ['../../etc/passwd', 'src/price.js'], errors: null };
  model.otherwise = teach(...cases.map(([change]) => ({ ...LESSON, ...change })), good, good);
  const result = await distilRange(box);

  expect(result.rejected.map(({ reason }) => reason)).toEqual(
    [...cases.map(([, reason]) => reason), 'already known'].map((reason) => expect.stringContaining(reason)),
  );
  expect(drafts(box).map((file) => box.read(file))).toEqual([expect.not.stringContaining('passwd')]);
});

test('the cap stops the work, and the next run sends only the rest', async () => {
  const { box, model } = await roundedShop(undefined, { callsPerDay: 1 });
  addCommits(box, 13);

  expect(await distilRange(box)).toMatchObject({
    status: 0,
    done: 10,
    left: 4,
    stopped: expect.stringContaining('cap of 1 call'),
    drafts: [{ title: LESSON.title }],
  });
  model.configure();
  expect(await distilRange(box)).toMatchObject({ done: 4, left: 0, calls: 1, skipped: { done: 10 } });
  expect(new Set(subjectsSent(model)).size).toBe(subjectsSent(model).length);
});

test('a model that fails loses no commit, and after three failures they wait for --retry', async () => {
  const { box, model } = await roundedShop(undefined, { timeoutSeconds: 2 });
  for (const [i, [answer, message]] of FAILURES.entries()) {
    if (i === 3) expect(await distilRange(box)).toMatchObject({ calls: 0, skipped: { givenUp: 1 } });
    model.answers.push(answer);
    const result = await distilRange(box, ...(i === 3 ? ['--retry'] : []));
    expect(result).toMatchObject({
      status: 1,
      left: 1,
      drafts: [],
      stopped: expect.stringContaining(message),
    });
  }
  expect((await distilRange(box, '--retry')).drafts).toHaveLength(1);
});

test('a second run is refused while one waits, and takes over once that is killed', async () => {
  const { box, model } = await roundedShop();
  model.answers.push(() => new Promise(() => {}));
  const first = heedNow(box, ['distil', '--commits', 'start..HEAD']);
  await box.until(() => model.requests.length === 1);
  expect(box.heed('distil', '--commits', 'start..HEAD').stderr).toContain('Another heed process');
  first.child.kill('SIGKILL');
  await first;

  expect((await distilRange(box)).drafts).toHaveLength(1);
});

test('an answer that cannot be written is kept, and is not paid for again', async () => {
  const { box, model } = await roundedShop();
  block(box.path('.git/heed/drafts'));
  expect((await heedNow(box, ['distil', '--commits', 'start..HEAD'])).status).toBe(1);
  fs.rmSync(box.path('.git/heed/drafts'));

  expect(await distilRange(box)).toMatchObject({ status: 0, drafts: [{ title: LESSON.title }] });
  expect([model.requests.length, drafts(box).length]).toEqual([1, 1]);
});

test('a bad range or a transcript beside it is refused before anything is spent', async () => {
  const { box } = await roundedShop();
  expect(box.heed('distil', '--commits', 'nowhere..HEAD')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"nowhere" is no commit'),
  });
  expect(box.heed('distil', 'session.jsonl', '--commits', 'HEAD').status).toBe(2);
  expect(box.json('status').distil.today.calls).toBe(0);
});

test('an empty range is told from one that is done', async () => {
  const { box } = await roundedShop();
  const say = async (range) => (await heedNow(box, ['distil', '--commits', range])).stdout;
  expect(await say('HEAD..start')).toContain('This range holds no commit.');
  await distilRange(box);
  expect(await say('start..HEAD')).toContain('is left to distil');
});
