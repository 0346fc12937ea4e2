import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import {
  drafts,
  GOTCHA,
  plainShop,
  quietShop,
  read,
  SQL_PATTERN,
  SQL_RULE,
  sessionIn,
} from './support/fixtures.mjs';
import { packBeside } from './support/packs.mjs';
import { ask, draft, get, viewerOf } from './support/viewer.mjs';

const SQL = 'entry?id=.heed/patterns/sql.md';

async function post(viewer, route, id, fields) {
  const { version } = await get(viewer, `entry?id=${id}`);
  const headers = { authorization: `Bearer ${viewer.token}` };
  return ask(viewer, `/api/${route}`, { body: { id, version, ...fields }, headers });
}

test('it opens a browser at the URL that it prints, and Ctrl-C leaves no process', async () => {
  const box = quietShop();
  for (const opener of ['xdg-open', 'open'])
    box.write(
      `../home/bin/${opener}`,
      '#!/bin/sh\necho "$1" > "$HOME/url" && mv "$HOME/url" "$HOME/opened"\n',
      0o755,
    );
  const viewer = await viewerOf(box, ['--port', '0'], {
    PATH: path.join(box.home, 'bin') + path.delimiter + box.env.PATH,
  });
  await box.until(() => box.exists('../home/opened'));
  const events = await fetch(`${viewer.origin}/api/events`);
  // More than a hook would index itself, and so would leave to a process of its own.
  for (let i = 0; i < 3; i++) box.pattern(`long${i}`, {}, `# Long ${i}\n\n${'word '.repeat(80_000)}`);
  await box.until(async () => (await get(viewer, 'overview')).entries === 4);

  expect(box.read('../home/opened').trim()).toBe(viewer.url);
  expect(viewer.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#token=[0-9a-f]{32}$/);
  expect(events.status).toBe(200);
  expect((await viewer.stop()).status).toBe(0);
  expect(box.processes()).toEqual([]);
});

test('a port that is in use, or is no port, gets a clear error', async () => {
  const box = quietShop();
  const { port } = await viewerOf(box);

  expect(box.heed('web', '--no-open', '--port', String(port))).toMatchObject({
    status: 1,
    stdout: '',
    stderr: `heed: Port ${port} is in use. Give another with --port, or 0 for any free one.\n`,
  });
  for (const bad of ['http', '65536']) expect(box.heed('web', '--port', bad).status).toBe(2);
});

test('it listens on loopback only, and refuses a foreign Host, Origin or site', async () => {
  const viewer = await viewerOf(quietShop());
  const { port } = viewer;
  const status = async (route, headers) => (await ask(viewer, route, { headers })).status;
  const link = { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' };

  for (const route of ['/', '/main.js', `/api/${SQL}`, '/api/events'])
    for (const headers of [
      { host: `other.test:${port}` },
      { host: `127.0.0.1.other.test:${port}` },
      { host: `localhost:${port + 1}` },
      { origin: 'https://other.test' },
      { origin: `http://127.0.0.1:${port + 1}` },
      { origin: 'null' },
      { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'script' },
    ])
      expect(await status(route, headers), `${route} ${JSON.stringify(headers)}`).toBe(403);
  expect(await status(`/api/${SQL}`, { host: `localhost:${port}`, origin: `http://localhost:${port}` })).toBe(
    200,
  );
  expect([await status('/inbox', link), await status(`/api/${SQL}`, link)]).toEqual([200, 403]);

  const page = await ask(viewer, '/');
  expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(page.headers['content-security-policy']).not.toMatch(/unsafe|\*|data:/);
  expect(page.text + (await ask(viewer, '/main.js')).text).not.toContain(viewer.token);
  if (fs.existsSync('/proc/net/tcp'))
    expect(fs.readFileSync('/proc/net/tcp', 'utf8')).toContain(
      `0100007F:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000 0A`,
    );
});

test("a write needs this run's token, and the entry as it is now", async () => {
  const box = quietShop();
  draft(box, 'draftaaaaaaa', 'Use pnpm', 'The lockfile is `pnpm-lock.yaml`.');
  const earlier = await viewerOf(box);
  await earlier.stop();
  const viewer = await viewerOf(box);
  const body = {
    id: 'draftaaaaaaa',
    version: (await get(viewer, 'entry?id=draftaaaaaaa')).version,
    drop: true,
  };
  const own = { authorization: `Bearer ${viewer.token}` };
  const status = async (options) => (await ask(viewer, '/api/revise', { body, ...options })).status;

  expect(await status({})).toBe(403);
  expect(await status({ headers: { authorization: `Bearer ${earlier.token}` } })).toBe(403);
  expect(await status({ headers: { ...own, origin: 'https://other.test' } })).toBe(403);
  expect(await status({ headers: own, method: 'PUT' })).toBe(405);
  expect((await ask(viewer, `/api/revise?${new URLSearchParams(body)}`, { headers: own })).status).toBe(404);
  expect(await status({ headers: own, body: '{"id":' })).toBe(400);
  expect(await status({ headers: own, body: { ...body, title: 'x'.repeat(300_000) } })).toBe(413);
  expect(await status({ headers: own, body: { ...body, version: 'older' } })).toBe(409);
  expect(drafts(box)).toHaveLength(1);
  expect(await status({ headers: own })).toBe(200);
  expect(drafts(box)).toEqual([]);
});

test("writes pass the store's checks: redacted, scoped inside, and never in another tool's file", async () => {
  const box = quietShop({ '.cursor/rules/ui.mdc': '# Use the theme\n\nTake colours from `theme.js`.\n' });
  draft(box, 'draftaaaaaaa', 'Staging needs a login', 'Ask for one.');
  const viewer = await viewerOf(box);
  const fields = {
    kind: 'gotcha',
    title: 'Staging needs a login',
    body: 'Connect to postgres://app:hunter2secret@db/staging.',
  };

  const outside = await post(viewer, 'accept', 'draftaaaaaaa', { ...fields, paths: ['../home/.gitconfig'] });
  const foreign = await post(viewer, 'revise', '.cursor/rules/ui.mdc', { title: 'Other' });
  expect([outside.status, foreign.status]).toEqual([400, 400]);
  expect(foreign.json.error).toContain('is not in the store');
  expect(drafts(box)).toHaveLength(1);

  const { json } = await post(viewer, 'accept', 'draftaaaaaaa', fields);
  expect(box.read(json.file)).toContain('origin: person');
  expect(box.read(json.file)).not.toContain('hunter2secret');
  expect(drafts(box)).toEqual([]);
});

test('no URL reads outside the sources', async () => {
  const box = quietShop({ '.env': 'PRIVATE=kumquat\n', 'notes.md': 'kumquat\n' });
  const outside = box.path('../home/diary.md');
  box.write(outside, 'kumquat\n');
  fs.symlinkSync(outside, box.path('.heed/patterns/link.md'));
  const viewer = await viewerOf(box);
  const names = [
    outside,
    '../home/diary.md',
    '.env',
    '.env:1',
    'notes.md',
    '.heed/patterns/link.md',
    '.heed/patterns/../../notes.md',
    'HEAD:.env',
    `--output=${box.path('made')}`,
    'a\0b',
  ];

  for (const name of names.map(encodeURIComponent)) {
    for (const route of ['entry', 'history', 'commit', 'transcript', 'session', 'graph'])
      expect([400, 404], `${route} ${name}`).toContain(
        (await ask(viewer, `/api/${route}?id=${name}`)).status,
      );
    for (const route of [
      `/api/commits?q=${name}`,
      `/api/entries?path=${name}`,
      `/${name}`,
      `/entries/${name}`,
    ]) {
      const { status, text } = await ask(viewer, route);
      expect(status, route).toBeLessThan(500);
      expect(text).not.toContain('kumquat');
    }
  }
  for (const route of ['/../web.cjs', '/%2e%2e/web.cjs', '/..%5cweb.cjs', '//main.js', '/api/constructor'])
    expect((await ask(viewer, route)).status, route).toBe(404);
  expect(box.exists('made')).toBe(false);

  // Before the watcher can have noticed.
  expect((await get(viewer, SQL)).body).toContain(SQL_RULE);
  fs.rmSync(box.path('.heed/patterns/sql.md'));
  fs.symlinkSync(outside, box.path('.heed/patterns/sql.md'));
  expect((await ask(viewer, `/api/${SQL}`)).status).toBe(404);
});

test('it reads files however they were saved, names those that it cannot read, and writes nothing', async () => {
  const crlf = SQL_PATTERN.replaceAll('\n', '\r\n');
  const box = plainShop({
    '.cursor/rules/plain.md': SQL_PATTERN,
    '.cursor/rules/windows.md': `\ufeff${crlf}`,
    '.cursor/rules/wide.md': Buffer.from(`\ufeff${crlf}`, 'utf16le'),
    '.cursor/rules/huge.md': 'word '.repeat(300_000),
  });
  const viewer = await viewerOf(box);

  for (const name of ['plain', 'windows', 'wide'])
    expect(await get(viewer, `entry?id=.cursor/rules/${name}.md`)).toMatchObject({
      body: `# Bind every parameter\n\n${SQL_RULE}`,
      keys: { paths: ['db/**'] },
      canWrite: false,
    });
  expect((await get(viewer, 'overview')).problems).toMatchObject([{ file: '.cursor/rules/huge.md' }]);
  expect((await get(viewer, 'entry?id=.cursor/rules/huge.md')).error).toContain('1 MB');
  expect(box.git('status', '--porcelain', '--ignored')).toBe('');
  expect(box.exists('.git/heed')).toBe(false);
});

test('a store outside git, and a repository with no commit, have their views', async () => {
  const box = quietShop();
  for (const prepare of [
    () => fs.rmSync(box.path('.git'), { recursive: true }),
    () => box.git('init', '-q'),
  ]) {
    prepare();
    const viewer = await viewerOf(box);
    for (const route of [
      'overview',
      'entries',
      SQL,
      SQL.replace('entry', 'history'),
      'graph',
      'neverSent',
      'growth',
      'inbox',
    ])
      expect((await ask(viewer, `/api/${route}`)).status, route).toBe(200);
    expect((await get(viewer, 'commits')).rows).toEqual(box.exists('.git') ? [] : undefined);
  }
});

test('links are followed by id, file or number, in both directions', async () => {
  const box = quietShop({
    'docs/adr/0001-floats.md': '# Use floats\n\nPrices are floats.\n',
    'docs/adr/0002-cents.md':
      '---\nsupersedes: [ADR-0001]\nrelated: [.heed/patterns/sql.md]\n---\n# Use cents\n\nPrices are integers.\n',
  });
  const viewer = await viewerOf(box);

  expect((await get(viewer, 'entry?id=docs/adr/0001-floats.md')).links.supersededBy).toMatchObject([
    { title: 'Use cents' },
  ]);
  expect((await get(viewer, SQL)).links.related).toMatchObject([{ title: 'Use cents' }]);
  const { edges } = await get(viewer, 'graph?id=docs/adr/0002-cents.md');
  expect(edges.map(({ type }) => type).sort()).toEqual(['about', 'about', 'related', 'supersedes']);

  box.write('docs/adr/0001-floats.md', '# Use floats\n\nPrices were floats.\n');
  box.git('commit', '-qam', 'Reword');
  const historyOf = async (file) => JSON.stringify(await get(viewer, `history?id=docs/adr/${file}.md`));
  expect(await historyOf('0001-floats')).toContain('Reword');
  expect(await historyOf('0002-cents')).not.toContain('Reword');
});

test('growth dates an entry by what it states, by its commit, or as new', async () => {
  const box = plainShop();
  box.write('.cursor/rules/sql.md', SQL_PATTERN);
  box.pattern('stated', { created: '2020-01-05' }, '# Stated\n\nText.');
  box.commit('Add rules', Date.parse('2021-03-04T12:00:00Z'));
  box.write('.cursor/rules/sql.md', `${SQL_PATTERN}More.\n`);
  box.commit('Change one', Date.parse('2022-03-04T12:00:00Z'));
  box.pattern('new', {}, '# New\n\nText.');

  const viewer = await viewerOf(box);

  expect((await get(viewer, 'entries?since=2021')).rows.map(({ title }) => title)).toEqual([
    'New',
    'Bind every parameter',
  ]);
  expect(await get(viewer, 'growth')).toMatchObject({
    days: ['2020-01-05', '2021-03-04', expect.any(String)],
    counts: { pattern: [1, 2, 3] },
    undated: 0,
  });
});

test("a pack's entry is shown as the pack's, and found once it is muted", async () => {
  const box = plainShop({ '.heed/config.json': '{"format": 1}\n' });
  box.heed('pack', 'add', packBeside(box, { 'sql.md': SQL_PATTERN }, { name: 'team' }).url);
  const viewer = await viewerOf(box);
  const [{ id }] = (await get(viewer, 'entries')).rows;

  expect(await get(viewer, `entry?id=${id}`)).toMatchObject({
    pack: 'team',
    canWrite: false,
    body: expect.stringContaining(SQL_RULE),
  });
  box.heed('pack', 'mute', id);
  await box.until(async () => (await get(viewer, 'entries?status=muted')).total === 1);
  expect((await get(viewer, 'entries')).total).toBe(0);
});

test('a damaged trace hides no other step', async () => {
  const box = quietShop();
  box.record({ entries: [GOTCHA] });
  const session = sessionIn(box);
  session.batch(read('db/users.js'));
  const [trace] = box.files('../home/state').filter((file) => file.includes('/traces/'));
  fs.appendFileSync(box.path(trace), '\n{"event":"later"}\n{"event":"res');
  session.batch(read('src/price.js'));

  const { rows } = await get(await viewerOf(box), `session?id=${session.id}`);
  expect(rows.map(({ sent }) => sent[0].title)).toEqual([GOTCHA.title, 'Bind every parameter']);
});
