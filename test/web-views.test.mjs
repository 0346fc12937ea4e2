import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { largeProject, smallProject } from '../scripts/support/showcase.mjs';
import { launchBrowser, settled, startViewer, viewsOf } from '../scripts/support/viewer.mjs';
import {
  committed,
  drafts,
  GOTCHA,
  plainShop,
  quietShop,
  ran,
  read,
  SQL_RULE,
  sessionIn,
  write,
} from './support/fixtures.mjs';
import { keepingShop } from './support/notes.mjs';
import { draft, openTab, PATIENCE, viewerOf, WIDE } from './support/viewer.mjs';

const NARROW = { width: 380, height: 800 };

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

const tabOn = (...rest) => openTab(browser, ...rest);

/** Each view opens from its own address, names its tab, and needs no scrolling sideways at either width. */
async function expectEveryView(viewer, expected) {
  const page = await tabOn(viewer);
  const views = await viewsOf(viewer);
  expect(Object.keys(views)).toEqual(expect.arrayContaining(Object.keys(expected)));
  for (const [view, address] of Object.entries(views)) {
    await page.setViewportSize(WIDE);
    await page.goto(viewer.origin + address);
    await settled(page);
    await page.shows('main', expected[view] ?? '');
    expect(await page.locator('[role=alert]').count(), view).toBe(0);
    expect(await page.title(), view).toMatch(/. · heed$/);
    for (const size of [WIDE, NARROW]) {
      await page.setViewportSize(size);
      const tooWide = () =>
        page.$$eval('html, main, .list, .detail, .page', (all) =>
          all.filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.className),
        );
      await expect.poll(tooWide, { ...PATIENCE, message: view }).toEqual([]);
    }
  }
}

function serving(make) {
  const served = {};
  beforeAll(async () => {
    served.box = make();
    served.viewer = await startViewer(served.box);
  });
  afterAll(async () => {
    await served.viewer?.stop();
    await served.box?.remove();
  });
  return served;
}

test('with nothing in it, each view says how to get something there', async () => {
  await expectEveryView(await viewerOf(plainShop()), {
    entries: 'heed init',
    search: 'Nothing matches',
    commit: 'No summary',
    graph: 'Nothing to draw yet',
    sessions: 'No sessions yet',
    'never-sent': 'No entry to send yet',
    growth: 'Nothing to chart yet',
    inbox: 'heed capture --since 30d',
  });
});

describe('a small project', () => {
  const served = serving(smallProject);
  const ROUNDING = 'Prices are integer cents; round once, at the end';

  test('every view shows it', () =>
    expectEveryView(served.viewer, {
      entries: ROUNDING,
      search: 'differ from the ledger',
      entry: 'Always, from the start of each session',
      commits: 'Retry failed webhooks',
      commit: 'failed 3 times',
      transcript: 'Invoices are a cent off the ledger',
      graph: '12 entries',
      folder: '1 entry',
      around: 'Read this entry',
      session: 'paths: db/migrations/**',
      'never-sent': 'src/queue/** matches no file',
      growth: 'By agents',
      review: 'An unconfirmed draft',
    }));

  test('search and filters are in the address, and markdown is rendered', async () => {
    const page = await tabOn(served.viewer);
    await page.key('/');
    await page.keyboard.type('ledger');
    await page.shows('.row mark', 'ledger');
    await page.getByLabel('Kind', { exact: true }).selectOption('gotcha');
    await page.texts('.row strong').toEqual([ROUNDING]);
    await page.isAt('/entries?q=ledger&kind=gotcha');
    await page.reload();
    await page.texts('.row strong').toEqual([ROUNDING]);

    await page.follow('Clear');
    await page.getByLabel('Status').selectOption('stale');
    await page.texts('.row strong').toEqual(['Signatures cover the raw body, not the parsed one']);
    await page.follow('Clear');
    await page.getByLabel('Path').fill('src/api/new.js');
    await page.key('Enter');
    await page.texts('.row strong').toEqual(['Errors leave the API as problem details']);
    await page.texts('.prose td').toEqual(['Bad input', '422', 'Replayed key', '409']);
    await page.follow('the rule on SQL');
    await page.texts('.detail h1').toEqual(['Bind every parameter']);
    await page.goBack();
    await page.shows('.detail h1', 'Errors leave');
  });

  test('an entry leads to the session that it was sent to, and to the commit and transcript behind it', async () => {
    const page = await tabOn(served.viewer);
    await page.shows('[aria-label=Scope]', 'expected 1999 but got');
    await page.shows('[aria-label=Sent]', 'After reading src/billing/refund.js');
    await page.locator('[aria-label=Sent] a').click();
    await page.shows('.steps', 'Before writing db/migrations/0008-refunds.js held');
    await page.follow('quiet step');
    await page.shows('.steps', 'README.md');
    await page.follow(ROUNDING);
    await page.shows('[aria-label=History]', 'Round invoice totals once taught it');
    await page.locator('[aria-label=History]').getByText('Round invoice totals once').click();
    await page.shows('[aria-label="What it taught"]', ROUNDING);
    await page.key(']');
    await page.shows('.turns ins', '+ Math.round(sum(lines) * (1 + rate))');

    await page.getByRole('searchbox').fill('src/billing/prorate.js');
    await page.key('Enter');
    await page.texts('.row strong').toEqual(['Prorate plan changes by the day']);
    await page.shows('[aria-label=Files]', 'an agent wrote 52 of 62 added lines');
    await page.getByRole('searchbox').fill('no/such.js');
    await page.key('Enter');
    await page.shows('[role=alert]', 'Nothing here is called "no/such.js"');
  });

  test('the keyboard alone moves through lists, views and the graph', async () => {
    const page = await tabOn(served.viewer);
    await page.key('j');
    await page.key('j');
    await page.key('k');
    await page.shows('.detail h1', 'Proration ignores leap days');
    await page.key('g');
    await page.shows('.crumbs', 'Proration ignores leap days');
    await page.shows('.item', 'src/billing/prorate.js');
    await page.key('j');
    await page.key('Enter');
    await page.isAt('/graph?path=src%2Fbilling%2Fprorate.js');
    await page.shows('.crumbs', 'prorate.js');
    await page.key('u');
    await page.shows('.item', ROUNDING);
    await page.key('4');
    await page.shows('.tabs', 'Growth');
    await page.key('[');
    await page.texts('.figures strong').toEqual(['18', '6', '83%', expect.stringMatching(/^\d/)]);
    await page.key('?');
    await page.shows('dialog[open]', 'Light or dark');
    await page.key('Escape');
    await page.key('/');
    await expect.poll(() => page.evaluate(() => document.activeElement.type), PATIENCE).toBe('search');
  });

  test('a narrow window shows the list or one item; the theme follows the system until it is switched', async () => {
    const page = await tabOn(served.viewer, '/commits', { viewport: NARROW, colorScheme: 'dark' });
    const panes = () =>
      expect.poll(() => Promise.all(['.master', '.detail'].map((pane) => page.isVisible(pane))), PATIENCE);
    await panes().toEqual([true, false]);
    await page.key('j');
    await page.key('Enter');
    await panes().toEqual([false, true]);
    await page.key('Escape');
    await panes().toEqual([true, false]);

    const isDark = () =>
      page.evaluate(() => getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 60);
    expect(await isDark()).toBe(true);
    await page.key('t');
    await page.reload();
    expect(await isDark()).toBe(false);
  });
});

describe('5,000 entries', () => {
  const served = serving(largeProject);

  test('every view shows a part of them', () =>
    expectEveryView(served.viewer, {
      entries: 'Show more (100 of 4,000)',
      search: 'The best 100 entries',
      commit: 'And 4,701 more files',
      graph: '4,000 entries, in clusters',
      'never-sent': '4,000 of 4,000 entries never sent',
      growth: '5,000',
      review: 'has changed',
    }));

  test('a list grows on request, and the graph opens down to one entry with no label over another', async () => {
    const page = await tabOn(served.viewer);
    await page.getByRole('button', { name: 'Show more' }).click();
    await page.texts('.row').toHaveLength(200);
    await page.key('3');
    for (const [open, shown] of [
      [() => {}, 'services/media'],
      [() => page.locator('[data-node][aria-label=media] .core').click(), 'in clusters'],
      [() => page.locator('.item', { hasText: 'store' }).click(), 'The media store'],
      [() => page.locator('[data-node=entry] .dot').first().click(), 'Read this entry'],
    ]) {
      await open();
      await page.mouse.move(0, 0);
      await page.shows('.graph aside', shown);
      await page.locator('[data-node]').first().waitFor();
      const boxes = await page.$$eval('[data-node] text:not(.count)', (all) =>
        all
          .map((one) => one.getBBox())
          .map((box, i) => {
            const { e, f } = all[i].getCTM();
            return { x: box.x + e, y: box.y + f + 1, width: box.width, height: box.height - 2 };
          }),
      );
      const covers = (a, b) =>
        a !== b && a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
      expect(boxes.length).toBeGreaterThan(0.8 * (await page.locator('[data-node]').count()));
      expect(boxes.filter((a) => boxes.some((b) => covers(a, b)))).toEqual([]);
    }
    const place = () => page.locator('[data-node] g').first().getAttribute('transform');
    const fitted = await place();
    await page.key('+');
    await expect.poll(place, PATIENCE).not.toBe(fitted);
    await page.key('0');
    await expect.poll(place, PATIENCE).toBe(fitted);
  });
});

test('an open page follows entries, sessions, commits, drafts and code, and says when the viewer stops', async () => {
  const box = plainShop();
  const viewer = await viewerOf(box);
  const page = await tabOn(viewer);
  box.heed('init');
  fs.rmSync(box.path('.git/hooks/post-commit'));
  box.pattern('sql', { paths: ['db/**'] }, '# Bind every parameter\n\nFirst words.');
  await page.shows('.prose', 'First words.');
  box.pattern('sql', { paths: ['db/**'] }, `# Bind every parameter\n\n${SQL_RULE}`);
  await page.shows('.prose', SQL_RULE);

  await page.key('4');
  await page.shows('main', 'No sessions yet');
  sessionIn(box).batch(read('db/users.js'));
  await page.shows('.steps', 'Bind every parameter');

  await page.key('2');
  await page.shows('.row', 'Start');
  box.commit('Add the rule on SQL');
  await page.shows('.detail h1', 'Add the rule on SQL');

  await page.key('5');
  box.record({ entries: [GOTCHA] });
  draft(box, 'draftaaaaaaa', 'Use pnpm', 'The lockfile is `pnpm-lock.yaml`.');
  await page.texts('.row strong').toEqual(['Use pnpm']);
  box.write('src/price.js', 'exports.total = () => 0;\n');
  await page.texts('.row strong').toEqual(['Use pnpm', GOTCHA.title]);
  await page.texts('[data-count=inbox]').toEqual(['2']);

  await viewer.stop();
  await page.texts('.live').toEqual(['Stopped']);
  await page.key('a');
  await page.shows('[role=alert]', 'The viewer is not running');
});

test('drafts are accepted, edited and dropped, and no typed text is lost', async () => {
  const box = quietShop();
  draft(
    box,
    'draftaaaaaaa',
    'Use pnpm, not npm',
    'The lockfile is `pnpm-lock.yaml`.',
    'errors: [ERR_PNPM_NO_LOCKFILE]\n',
  );
  draft(box, 'draftbbbbbbb', 'No, not teal', 'The person said so.');
  draft(box, 'draftccccccc', 'Try again', 'The person said so.');
  const page = await tabOn(await viewerOf(box), '/inbox');
  const wisdom = () => box.files('.heed/wisdom').map((file) => box.read(file));

  await page.shows('.detail h1', 'Use pnpm');
  await page.key('a');
  await page.shows('[role=status]', 'Recorded as .heed/wisdom/');
  expect(wisdom()).toEqual([
    expect.stringMatching(/title: "Use pnpm, not npm"\nerrors: \[ERR_PNPM_NO_LOCKFILE\]\norigin: person/),
  ]);

  await page.shows('.detail h1', 'No, not teal');
  await page.key('e');
  await page.getByLabel('Title').fill('Take colours from the palette');
  await page.getByLabel('Body').fill('Import `accent` from the theme, since teal fails the contrast check.');
  await page.getByLabel('Files').fill('src/theem.js');
  await page.getByLabel('Kind').selectOption('pattern');
  await page.getByRole('button', { name: 'Accept as' }).click();
  await page.shows('[role=alert]', 'Did you mean src/theme.js?');
  await page.follow('Commits');
  await page.shows('.row', 'Start');
  await page.goBack();
  await page.getByLabel('Files').fill('src/theme.js');
  await page.key('Control+Enter');
  await page.shows('[role=status]', 'Recorded as .heed/patterns/');
  expect(sessionIn(box).batch(read('src/theme.js')).text).toContain('fails the contrast check');

  await page.shows('.detail h1', 'Try again');
  await page.key('e');
  await page.getByLabel('Title').fill('Try once more');
  await page.getByRole('button', { name: 'Save as draft' }).click();
  await page.shows('.detail h1', 'Try once more');
  await page.key('d');
  await page.shows('main', 'Nothing to review');
  expect(drafts(box)).toEqual([]);
  expect(box.git('diff', '--cached', '--name-only')).toBe('');
});

test('stale entries are confirmed, edited or resolved, and never over a change made meanwhile', async () => {
  const box = quietShop();
  const others = [
    {
      kind: 'insight',
      title: 'The accent is teal',
      body: 'The logo was printed in it.',
      paths: ['src/theme.js'],
    },
    {
      kind: 'todo',
      title: 'Users need an index on email',
      body: 'Logins scan the table.',
      paths: ['db/users.js'],
    },
  ];
  const [rounding, accent, index] = box.record({ entries: [GOTCHA, ...others] }).recorded;
  for (const file of ['src/price.js', 'src/theme.js', 'db/users.js']) box.write(file, 'exports.all = 1;\n');
  const page = await tabOn(await viewerOf(box), `/inbox/${rounding.id}`);

  await page.shows('.notice', 'src/price.js has changed');
  await page.key('a');
  await page.texts('.row').toHaveLength(2);

  await page.locator('.row', { hasText: accent.title }).click();
  await page.shows('.detail h1', accent.title);
  await page.key('e');
  await page.getByLabel('Body').fill('The logo was redrawn.');
  box.write(accent.file, `${box.read(accent.file)}Added in an editor.\n`);
  await page.key('Control+Enter');
  await page.shows('[role=alert]', 'has changed since you opened it');
  expect(await page.getByLabel('Body').inputValue()).toBe('The logo was redrawn.');
  await page.shows('.editor .prose', 'Added in an editor.');
  await page.getByRole('button', { name: 'Go on with my text' }).click();
  await page.getByLabel('Title').fill('The accent comes from the logo');
  await page.key('Enter');

  await page.shows('.detail h1', index.title);
  await page.getByRole('button', { name: 'Drop' }).click();
  await page.shows('main', 'Nothing to review');
  expect(box.read(accent.file)).toMatch(/title: The accent comes from the logo[\s\S]*The logo was redrawn/);
  const { entries } = box.json('list');
  expect([rounding, accent, index].map(({ id }) => entries.find((entry) => entry.id === id))).toMatchObject([
    { stale: false, status: 'active' },
    { stale: false, status: 'active' },
    { status: 'resolved' },
  ]);
});

test('HTML and javascript: links stay text, and images are not fetched, wherever they come from', async () => {
  const fetched = [];
  const images = http.createServer((request, response) => response.end(String(fetched.push(request.url))));
  await once(images.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => images.close());
  const remote = `http://127.0.0.1:${images.address().port}`;
  const TAG = '<img src=x onerror=alert(1)>';
  const TEXT = [
    TAG,
    '<script>alert(2)</script> <a href="javascript:alert(3)">tag</a>',
    '[plain](javascript:alert(4)) [mixed](JaVa&#83;cript:alert(5)) <javascript:alert(6)> [data](data:text/html,x) [ref][r]',
    `![pixel](${remote}/pixel.png) [docs](${remote}/docs) [bare](//127.0.0.1/x.md)`,
    '[r]: javascript:alert(7)',
  ].join('\n\n');
  const box = keepingShop();
  box.pattern(
    'odd #1?',
    { title: TAG, paths: ['src/**'], tags: [TAG], entities: [TAG], description: TAG },
    TEXT,
  );
  draft(box, 'draftaaaaaaa', TAG, TEXT);
  const session = sessionIn(box);
  session.batch(read('src/theme.js'));
  session.log('user', `Look at ${TEXT}`);
  session.log('assistant', [{ type: 'text', text: TEXT }]);
  const { commit } = committed(
    session,
    `${TAG}\n\n${TEXT}`,
    write('src/<b>.js', `// ${TAG}\n`),
    ran(`echo '${TAG}'`, TAG),
  );
  box.heed('sessions', 'keep');
  const viewer = await viewerOf(box);
  const page = await tabOn(viewer);

  const entry = `/entries/${encodeURIComponent('.heed/patterns/odd #1?.md')}`;
  const whole = [entry, `/commits/${commit}`, `/commits/${commit}/transcript`, '/inbox'];
  for (const address of [
    ...whole,
    '/entries?q=onerror',
    '/graph',
    '/activity/sessions',
    `/commits?q=${TAG}x`,
  ]) {
    await page.goto(viewer.origin + address);
    await settled(page);
    await page.shows('main', TAG);
    if (whole.includes(address)) {
      await page.shows('.detail', '<script>alert(2)</script>');
      await page.shows('.detail', '[plain](javascript:alert(4))');
    }
    expect(await page.locator('main :is(img, script, iframe, b, [onerror])').count(), address).toBe(0);
    const links = await page.$$eval('main a', (all) => all.map((one) => one.getAttribute('href')));
    expect(
      links.filter((link) => !/^\/\w/.test(link) && !link.startsWith(remote)),
      address,
    ).toEqual([]);
  }
  await page.goto(viewer.origin + entry);
  await page.texts('.prose a[target=_blank][rel=noreferrer]').toEqual(['[image: pixel]', 'docs']);
  expect(fetched).toEqual([]);
});

test('the search goes on in the code, the commits and the sessions, which need the token', async () => {
  const box = quietShop({ 'src/ship.js': '/** Wraps a <b>parcel</b>. */\nfunction wrap() {}\n' });
  box.commit('Weigh each parcel');
  const session = sessionIn(box);
  session.log('user', 'Where is my parcel? DB_PASSWORD=hunter2x');
  session.log('assistant', [{ type: 'text', text: 'In the van.' }]);
  const viewer = await viewerOf(box);
  const page = await tabOn(viewer, '/entries?q=parcel');
  const choose = (name) => page.getByLabel('Search in').getByText(name).click();

  await choose('Code');
  await page.texts('.row strong').toEqual(['wrap']);
  await page.shows('.source', 'Wraps a <b>parcel</b>.');
  await choose('All');
  await page.texts('.list h2').toEqual(['Code', 'Commits', 'Sessions']);
  await page.key('j');
  await page.shows('.detail h1', 'Weigh each parcel');
  await page.key('j');
  await page
    .texts('.turns li > div')
    .toEqual(['Where is my parcel? DB_PASSWORD=[redacted secret]', 'In the van.']);
  await page.isAt(/^\/entries\?in=all&q=parcel&hit=/);

  for (const route of ['search?in=code&q=parcel', `turns?session=${session.id}`])
    expect((await fetch(`${viewer.origin}/api/${route}`)).status).toBe(403);
});
