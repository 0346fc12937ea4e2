// The viewer on long documents, long lists and a real client's sessions. The tests share one project, in order.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchBrowser, settled, startViewer } from '../scripts/support/viewer.mjs';
import { claude, shell, tool } from './support/claude.mjs';
import { committed, drafts, read, sessionIn, write } from './support/fixtures.mjs';
import { handbookShop } from './support/handbook.mjs';
import { breakRule, learn, pastSession } from './support/learning.mjs';
import { REF } from './support/notes.mjs';
import { ask, draft, get, openTab, PATIENCE } from './support/viewer.mjs';

const LOW = { width: 1280, height: 680 };
const PHONE = { width: 390, height: 760 };

let box;
let browser;
let viewer;
beforeAll(async () => {
  box = handbookShop();
  [browser, viewer] = await Promise.all([launchBrowser(), startViewer(box)]);
});
afterAll(async () => {
  await Promise.all([browser?.close(), viewer?.stop()]);
  await box?.remove();
});

const open = (address, viewport = LOW) => openTab(browser, viewer, address, { viewport });
const entryAt = (file) => `/entries/${encodeURIComponent(file)}`;
const press = (page, name) => page.getByRole('button', { name }).first().click();
const record = (entry) => box.record({ entries: [entry] }).recorded[0];
const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n');

/** Whether the element's top is in the window, with nothing over it. */
const isInView = (locator) =>
  locator.first().evaluate((element) => {
    const { x, y } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(x + 8, y + 8));
  });
const expectInView = (locator) => expect.poll(() => isInView(locator), PATIENCE).toBe(true);

/** With HEED_SCREENSHOTS set to a folder, saves the page there at three sizes, light and dark. */
async function photograph(page, name) {
  if (!process.env.HEED_SCREENSHOTS) return;
  const before = page.viewportSize();
  for (const size of [{ width: 1440, height: 900 }, LOW, PHONE])
    for (const colorScheme of ['dark', 'light']) {
      await page.setViewportSize(size);
      await page.emulateMedia({ colorScheme });
      await settled(page);
      await page.screenshot({
        path: path.join(process.env.HEED_SCREENSHOTS, `${name}-${size.width}-${colorScheme}.png`),
      });
    }
  await page.setViewportSize(before);
}

describe('a long document', () => {
  const FILE = '.heed/docs/architecture.md';

  test('opens at the section that a search found, which is named, marked and in the address', async () => {
    const text = `${box.read(FILE)}\n## Quokkas\n\nA quokka guards the last page. See [the layout](#layout) and [the keys](web.md#keys).\n`;
    box.write(FILE, text);
    const end = text.trimEnd().split('\n').length;
    const page = await open('/entries?q=quokka');
    await page.texts('.row strong').toEqual(['Architecture › Quokkas']);
    await expectInView(page.locator('[data-target]'));
    await page.locator('.row').click();
    await page.isAt(`?q=quokka#L${end - 2}-L${end}`);
    await page.reload();
    await page.texts('[data-target]').toEqual(['Quokkas', expect.stringContaining('A quokka guards')]);
    await expectInView(page.locator('[data-target]'));
    await photograph(page, 'hit');

    const phone = await open('/entries?q=quokka', PHONE);
    await phone.locator('.row').click();
    await expectInView(phone.locator('[data-target]'));
    await expectInView(phone.locator('.back'));
  });

  test('has links that lead within it and into another, and Back returns to the link', async () => {
    const page = await open(entryAt(FILE));
    await page.getByRole('link', { name: 'the layout', exact: true }).click();
    await page.texts('[data-target]').toEqual(['Layout']);
    await expectInView(page.locator('[data-target]'));
    await page.goBack();
    const link = page.getByRole('link', { name: 'the keys', exact: true });
    await expectInView(link);
    await link.click();
    await page.texts('[data-target]').toEqual(['Keys']);
    await expectInView(page.locator('[data-target]'));
  });
});

test.each([LOW, PHONE])('a list keeps its place through Back and a reload, at $width px', async (size) => {
  const page = await open('/commits', size);
  await press(page, 'Show more');
  const row = page.locator('.row', { hasText: /^Step 30\D*\d\d:/ });
  await row.scrollIntoViewIfNeeded();
  const height = async () => Math.round((await row.boundingBox())?.y);
  const before = await height();
  const expectSamePlace = () => expect.poll(height, PATIENCE).toBe(before);
  await row.click();
  await page.shows('.detail h1', 'Step 30');
  await page.goBack();
  await expectSamePlace();
  await page.reload();
  await expectSamePlace();

  await row.click();
  await page.reload();
  await page.shows('.detail h1', 'Step 30');
  if (size === PHONE) await page.locator('.back').click();
  await expectSamePlace();
  await page.key('4');
  await page.shows('.tabs', 'Growth');
  await page.goBack();
  await expectSamePlace();
});

test('a stale entry names the commits since it was verified, and says after a save if it is still stale', async () => {
  const code = (name) => `${lines(12, (n) => `exports.${name}${n} = ${name}(${n});`)}\n`;
  for (const name of ['tax', 'fee', 'tip']) box.write(`src/${name}.js`, code(name));
  box.commit('Add the charges');
  const body = 'Each charge is rounded alone, since the ledger books them apart.';
  const { id } = record({
    kind: 'gotcha',
    title: 'Charges round apart',
    body,
    paths: ['src/tax.js', 'src/fee.js'],
  });
  box.commit('Note how charges round');
  box.write('src/tax.js', `${code('tax')}exports.zero = 0;\n`);
  box.commit('Add a zero rate');
  box.write('src/tax.js', code('levy'));
  box.commit('Call a tax a levy');
  fs.rmSync(box.path('src/fee.js'));

  const page = await open(`/inbox/${id}`);
  await page.texts('.since a').toEqual(['Call a tax a levy', 'Add a zero rate']);
  await page
    .texts('.notice > ul > li')
    .toEqual([
      expect.not.stringContaining('uncommitted'),
      expect.stringMatching(/fee.js is gone\s+uncommitted/),
    ]);
  await photograph(page, 'stale');
  // The second edit must start from what the first one saved, however late the page hears of it.
  await page.route('**/api/entry?*', (route) => sleep(500).then(() => route.continue()));
  await page.key('e');
  await page.getByLabel('Body').fill(`${body} A levy is one.`);
  await press(page, 'Save');
  await page.shows('[role=status]', 'Saved, but it is still stale: src/fee.js is gone.');
  await press(page, 'Edit');
  await page.getByLabel('Files').fill('src/tax.js');
  await press(page, 'Save');
  await page.shows('[role=status]', 'Saved. It holds for the code as it is now.');
  await page.shows('main', 'Nothing to review');
});

describe('the inbox', () => {
  function waiting(id, ...rest) {
    draft(box, id, ...rest);
    onTestFinished(() => fs.rmSync(box.path(`.git/heed/drafts/${id}.md`), { force: true }));
    return `.git/heed/drafts/${id}.md`;
  }

  test('keeps typed text through a reload, and records it after its draft is deleted', async () => {
    const file = waiting('draftaaaaaaa', 'No, not teal', 'The person said so.');
    const page = await open('/inbox');
    await press(page, 'Edit');
    await page.getByLabel('Title').fill('Take colours from the palette');
    await page.getByLabel('Body').fill('Teal fails the contrast check.');
    await page.reload();
    expect(await page.getByLabel('Body').inputValue()).toBe('Teal fails the contrast check.');

    fs.rmSync(box.path(file));
    await page.shows('.editor', 'deleted meanwhile');
    await page.goto(`${viewer.origin}/inbox`);
    await page.shows('.row', 'your unsaved text');
    await press(page, 'Accept as');
    await page.shows('[role=status]', 'Recorded as');
    await page.shows('main', 'Nothing to review');
    expect(box.json('search', 'contrast', 'palette').hits[0].title).toBe('Take colours from the palette');
  });

  test('moves nothing when a newer draft arrives; a double click drops one, and that can be undone', async () => {
    const file = waiting('draftbbbbbbb', 'Use pnpm', 'The lockfile is its own.');
    const before = box.read(file);
    const page = await open('/inbox');
    await page.shows('.detail h1', 'Use pnpm');
    const newer = waiting('draftccccccc', 'Seed first', 'The lockfile is its own.');
    box.write(`${newer}.new`, box.read(newer).replace('[s1]', '[s1, s2]'));
    fs.renameSync(box.path(`${newer}.new`), box.path(newer));
    await page.shows('.row', 'met in 2 sessions');
    await page.texts('.row strong').toEqual(['Use pnpm', 'Seed first']);
    await page.texts('.detail h1').toEqual(['Use pnpm']);

    // The second click comes once the next draft's button is under the pointer.
    await press(page, 'Drop');
    await page.shows('.detail h1', 'Seed first');
    await page.getByRole('button', { name: 'Drop' }).hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await photograph(page, 'dropped');
    await page.reload();
    await page.texts('.dropped li .fill').toEqual(['Use pnpm']);
    expect(drafts(box)).toEqual([newer]);
    await page.key('z');
    await page.shows('.detail h1', 'Use pnpm');
    expect(box.read(file)).toBe(before);
  });

  test('writes only the edited fields over a file that has changed', async () => {
    const file = waiting('draftddddddd', 'Round once', 'At the end.', 'paths: [src/price.js]\n');
    const page = await open('/inbox/draftddddddd');
    await press(page, 'Edit');
    await page.getByLabel('Body').fill('At the very end.');
    box.write(file, box.read(file).replace('src/price.js', 'src/theme.js'));
    await page.shows('.newer', 'paths is now: src/theme.js');
    await photograph(page, 'newer');
    await press(page, 'Go on with my text');
    expect(await page.getByLabel('Files').inputValue()).toBe('src/theme.js');
    await press(page, 'Save as draft');
    await page.shows('[role=status]', 'Saved.');
    expect(box.read(file)).toMatch(/paths: \[src\/theme.js\][\s\S]*At the very end/);
  });

  test('in a low window, shows a refusal as a sentence, and keeps the toast clear of the buttons', async () => {
    waiting('drafteeeeeee', 'Read the manual', box.read('.heed/docs/checklists.md'));
    const page = await open('/inbox/drafteeeeeee');
    await expectInView(page.locator('.actions'));
    await page.key('e');
    await page.locator('[name=commands]').fill('x'.repeat(501));
    await page.key('Control+Enter');
    await page
      .texts('[role=alert]')
      .toEqual(['Item 1 of commands may have at most 500 characters. Shorten it.']);
    await expectInView(page.locator('[role=alert]'));
    await photograph(page, 'refusal');
    await page.locator('[name=commands]').fill('');
    await press(page, 'Save as draft');
    const toast = await page.locator('.toast p').boundingBox();
    expect(toast.y + toast.height).toBeLessThan((await page.locator('.actions').boundingBox()).y);
    await expectInView(page.locator('.toast p'));
  });

  test('changes a title that is a heading in its place, and can undo resolving', async () => {
    const file = '.heed/patterns/tips.md';
    const verified = 'verified:\n  src/tip.js: v1:0\n';
    box.write('src/tip.js', 'exports.tip = (cents) => cents;\n');
    box.write(file, `---\npaths: [src/tip.js]\n${verified}---\n# Tips are \`cents\`\n\nNever a share.\n`);
    const page = await open(`/inbox/${encodeURIComponent(file)}`);
    await page.texts('.detail :is(h1, .prose h2)').toEqual(['Tips are cents']);
    const before = box.read(file);
    await page.texts('.row[aria-current=true] strong').toEqual(['Tips are cents']);
    await press(page, 'Drop');
    await page.locator('.toast .undo').click();
    await page.shows('[role=status]', 'It is back.');
    expect(box.read(file)).toBe(before);

    await press(page, 'Edit');
    expect(await page.getByLabel('Body').inputValue()).toBe('Never a share.');
    await page.getByLabel('Title').fill('Tips are whole `cents`');
    await press(page, 'Save');
    await page.shows('[role=status]', 'Saved.');
    expect(box.read(file)).toMatch(/---\n# Tips are whole `cents`\n\nNever a share.\n$/);
    expect(box.read(file)).not.toContain('title:');
  });

  test('words a file error, and a bad address, plainly', async () => {
    waiting('draftfffffff', 'Ship on Mondays', 'The warehouse is closed at weekends, so parcels would wait.');
    const page = await open('/inbox/draftfffffff');
    const folder = box.path('.heed/wisdom');
    fs.renameSync(folder, `${box.home}/wisdom`);
    fs.writeFileSync(folder, '');
    onTestFinished(() => {
      fs.rmSync(folder);
      fs.renameSync(`${box.home}/wisdom`, folder);
    });
    await press(page, 'Accept');
    await page.shows('[role=alert]', 'could not be written: another file is in the way');
    expect(await page.innerText('[role=alert]')).not.toMatch(/mkdir|already exists/);
    expect((await ask(viewer, '/api/entries?limit=0')).json.error).toBe('`limit` must be at least 1.');
  });
});

describe("a real client's session", () => {
  const LONG_CODE = `${lines(60, (n) => `exports.order${n} = (db) => db.query('SELECT ${n}');`)}\n`;
  const LONG_REPLY = `${lines(90, (n) => `Point ${n} explains one more part of how orders are read.\n`)}\nThe wombat ends it.`;
  let run;
  let last;
  beforeAll(async () => {
    record({
      kind: 'todo',
      title: 'Orders need an index',
      body: 'Listing scans the table.',
      paths: ['test.js'],
    });
    box.commit('Note the missing index');
    const both = [
      tool('Write', { file_path: box.path('db/orders.js'), content: LONG_CODE }),
      tool('Write', { file_path: box.path('src/orders.js'), content: 'exports.list = [];\n' }),
    ];
    const file_path = box.path('src/theme.js');
    const commit = (message) => shell(`git add db src && git commit -qm "${message}"`);
    run = await claude(box, {
      prompt: ['Add orders.', 'Now change the accent.'],
      extraArgs: ['--disallowedTools', 'Bash(rm:*)'],
      turns: [
        both,
        both,
        commit('Add orders'),
        'Orders are in.',
        tool('Read', { file_path }),
        tool('Edit', { file_path, old_string: 'mauve', new_string: 'navy' }),
        shell('rm notes.txt'),
        [LONG_REPLY, tool('Edit', { file_path, old_string: 'teal', new_string: 'navy' })],
        commit('Make the accent navy'),
        'Done.',
      ],
    });
    box.heed('capture');
    box.heed('sessions', 'keep');
    last = box.git('rev-parse', 'HEAD');
  });

  test('says why the rest of a batch waited, and which to-dos the start named', async () => {
    const page = await open(`/activity/sessions/${run.sessionId}`);
    await page.shows(
      '.steps',
      'It had to wait, because an earlier call in its batch was held (db/orders.js).',
    );
    await page
      .texts('.steps > li:last-child .piece')
      .toContainEqual(expect.stringMatching(/Orders need an index\s+left open earlier/));
    expect(await page.innerText('.steps')).not.toMatch(/Nothing sent\.|confidence/);
    await photograph(page, 'session');
  });

  test("has a transcript that opens at the commit's work, drops nothing, and can be searched", async () => {
    const page = await open(`/commits/${last}/transcript`);
    await page.shows('.detail', `heed sessions resume ${last.slice(0, 7)} --session ${run.sessionId}`);
    await page.shows('.turns', 'The wombat ends it.');
    await page.shows('.turns', 'src/theme.js failed');
    await page.shows('.turns', 'String to replace not found');
    await page.shows('.turns', 'rm notes.txt refused');
    expect(await page.innerText('.turns')).not.toMatch(/Add orders\.|Orders are in/);
    await photograph(page, 'transcript');

    await page.follow('earlier turns');
    await page.shows('.turns', 'db/orders.js held');
    await page.shows('.turns ins', "db.query('SELECT 59')");
    await photograph(page, 'earlier');
    await page.getByLabel('Search this transcript').fill('WOMBAT');
    await page.texts('.turns mark').toEqual(['wombat']);
    await photograph(page, 'found');
    await page.locator('.found').click();
    await page.shows('.turns > li:first-child', 'Point 0 explains');
  });

  test('is not in a clone that has not pulled it, where the commit says how to', async () => {
    const notes = box.git('rev-parse', REF);
    box.git('update-ref', '-d', REF);
    onTestFinished(() => box.git('update-ref', REF, notes));
    await (await open(`/commits/${last}`)).shows('.footnote', 'heed sessions pull');
  });
});

test("a turn that is too long is marked as cut, and a model's long name fits a phone", async () => {
  const session = sessionIn(box);
  const model =
    'arn:aws:bedrock:eu:123456789012:application_inference_profile/a1b2c3d4e5f6a1b2c3d4e5f6a1b2c3d4';
  const content = [{ type: 'text', text: 'word '.repeat(5_000) }];
  session.log('user', 'Add the stock levels.');
  session.log('assistant', content, { message: { role: 'assistant', model, content } });
  const { commit } = committed(
    session,
    'Add stock',
    write('src/stock.js', 'exports.stock = { apples: 3 };\n'),
  );
  box.heed('sessions', 'keep');
  const page = await open(`/commits/${commit}/transcript`, PHONE);
  await page.shows('.turns', 'cut The rest is too long to show here.');
  for (const address of [`/commits/${commit}/transcript`, `/commits/${commit}`, '/activity/growth']) {
    await page.goto(viewer.origin + address);
    await page.shows('main', model.slice(0, 60));
    const tooWide = await page.$$eval(
      'html, main, .detail, .page',
      (all) => all.filter((one) => one.scrollWidth > one.clientWidth).length,
    );
    expect(tooWide, address).toBe(0);
  }
});

test('an entry that was never sent has its true cause', async () => {
  const rule = (title) => `# ${title}\n\nThe warehouse depends on it.`;
  box.write('stock/count.js', 'exports.count = 1;\n');
  box.pattern('mended', { paths: ['stok/**'] }, rule('Count twice'));
  box.pattern('moving', { paths: ['stock/**'] }, '# Label each shelf\n\nPickers cannot find it otherwise.');
  box.pattern(
    'typo',
    { path: ['stock/**'], commands: ['make stock'] },
    '# Weigh pallets\n\nLorries have limits.',
  );
  box.pattern('idle', { commands: ['make ship'] }, '# Book a slot\n\nThe dock takes one van.');
  box.pattern('picky', { paths: ['stock/**'], when: ['negative'] }, '# Stay above zero\n\nNo shelf owes us.');
  sessionIn(box).batch(read('stock/count.js'));
  box.pattern('mended', { paths: ['stock/**'] }, rule('Count twice'));
  fs.renameSync(box.path('.heed/patterns/moving.md'), box.path('.heed/patterns/shelves.md'));
  const page = await open('/activity/never-sent');
  const cause = (title) => page.texts(`.row:has-text("${title}") > .aside`);
  await cause('Count twice').toEqual(['no session has run since it was written or changed']);
  await cause('Label each shelf').toEqual([
    'sent before it moved from .heed/patterns/moving.md, and not since',
  ]);
  await cause('Weigh pallets').toEqual([expect.stringMatching(/^mend .*path.*paths/)]);

  sessionIn(box).batch(read('db/users.js'));
  await cause('Count twice').toEqual(['written or changed after a session last touched stock/count.js']);
  await cause('Book a slot').toEqual(['no session touched its scope']);
  await cause('Stay above zero').toEqual([
    'a session touched stock/count.js, but no edit added the text that it looks for',
  ]);
  await photograph(page, 'never-sent');
});

test('a match by words is explained in the words of the entry', async () => {
  box.pattern(
    'parcels',
    { tags: ['shipping'] },
    '# Fragile parcels\n\nCouriers refuse fragile parcels without padding and insurance.',
  );
  const session = sessionIn(box);
  expect(session.prompt('Why do couriers refuse our fragile parcels? Add padding.').text).toContain(
    'insurance',
  );
  const page = await open(`/activity/sessions/${session.id}`);
  await page.texts('.card .aside').toContainEqual(expect.stringMatching(/^shares .*"Couriers"/));
  await page.follow('Fragile parcels');
  await page.shows('[aria-label=Sent]', '"padding"');
});

test('the graph of a file has all the entries that govern it, and marks the inherited ones', async () => {
  for (const file of ['van/routes/north.js', 'van/routes/south.js']) box.write(file, 'exports.stops = [];\n');
  for (let n = 0; n < 74; n++) {
    const paths = n < 20 ? ['van/routes/north.js'] : [['van/**'], ['**/routes/*.js']][n % 2];
    box.pattern(`van-${n}`, { paths }, `# Rule ${n} for vans\n\nStop ${n} comes first.`);
  }
  box.pattern('van-other', { paths: ['van/**', '!van/routes/**'] }, '# Not for routes\n\nOnly the rest.');
  const page = await open('/graph?path=van/routes/north.js');
  await page.shows('.graph aside', '74 entries, 54 of them inherited');
  await page.texts('.item[data-inherited=false]').toHaveLength(20);
  await page.texts('.item[data-inherited=true]').toHaveLength(54);
  await photograph(page, 'graph');
  await page.goto(`${viewer.origin}/graph?path=van/routes/south.js`);
  await page.shows('.graph aside', '54 entries, 54 of them inherited');
});

test('checklists, outcomes, triggers and pending sections are shown with their entries', async () => {
  for (const name of ['one', 'two']) pastSession(box, ...breakRule(name));
  const line = learn(box).find(({ title }) => title.includes('strict-equals'));
  sessionIn(box).batch(read('src/price.js'), write('src/three.js', 'exports.three = 3;\n'));
  learn(box);
  const page = await open('/entries?source=checklist');
  await page.locator('.row', { hasText: 'checklist for JS and TS files' }).click();
  await page.shows('[aria-label=Checklist]', 'strict-equals');
  await page.shows('[aria-label=Sent]', 'the checklist for JS and TS files');
  const { before, after } = box.json('status', '--effect').effect.outcomes.find(({ id }) => id === line.id);
  expect([before.mistakes, after.mistakes, after.sessions]).toEqual([2, 0, 1]);
  await page.shows('[aria-label=Outcome]', `2 of ${before.sessions} sessions made its mistake`);
  await photograph(page, 'checklist');
  await page.goto(`${viewer.origin}/activity/growth`);
  await page.shows('[aria-label=Outcomes]', `2 of ${before.sessions}\t0 of 1`);
  await page.locator('[aria-label=Outcomes]').scrollIntoViewIfNeeded();
  await photograph(page, 'outcomes');

  box.write(
    'CLAUDE.md',
    '# Shop\n\n## Money\n\nAmounts are whole cents.\n\n## Tools\n\nInstall with pnpm.\n',
  );
  const sections = [{ file: 'CLAUDE.md', startLine: 3, paths: ['*.js'], when: ['parsefloat\\('] }];
  box.must(process.execPath, [box.bin, 'triggers', 'set'], { input: JSON.stringify({ sections }) });
  const { total } = box.json('triggers', 'pending');
  await expect.poll(async () => (await get(viewer, 'overview')).pending, PATIENCE).toBe(total);
  await page.key('1');
  await page.getByLabel('Status').selectOption('pending');
  await page.shows('.list .notice', `${total} pending section`);
  await page.locator('.row', { hasText: /^Shop/ }).click();
  await page.shows('[aria-label=Triggers]', 'parsefloat\\(');
  await page.getByText('Pending: 1 section').click();
  await page.locator('.pending a').click();
  await page.texts('[data-target]').toEqual(['Tools', 'Install with pnpm.']);
  await photograph(page, 'triggers');
});
