import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { importer, reportOf } from './support/imports.mjs';

/** Imports routes of a local server. `answer` gives a page, or `{ location }` to redirect. */
async function siteFor(box, answer) {
  const server = http.createServer((request, response) => {
    const page = answer(request.url);
    if (page.location) response.writeHead(302, page).end();
    else response.writeHead(200, { 'content-type': 'text/html' }).end(page);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return async (...routes) => {
    const urls = routes.map((route) => `http://127.0.0.1:${server.address().port}${route}`);
    return reportOf(box, (await box.start(process.execPath, [box.bin, 'import', ...urls, '--json'])).stdout);
  };
}

test('a login page never takes the place of a doc, and a page that has moved does', async () => {
  const box = importer();
  const form = '<h1>Welcome</h1><form><input name=u><input type="password"></form>';
  const pages = { '/guide': '<h1>Guide</h1>Ship on Mondays.', '/gate': form };
  const fetched = await siteFor(box, (url) => pages[url] ?? '<h1>Acme</h1>Continue with your account.');
  await fetched('/guide');
  const before = box.store();
  for (const location of ['/users/sign_in', '/login.php', '/start?next=%2Fguide', '/gate', undefined]) {
    pages['/guide'] = location ? { location } : form;
    expect((await fetched('/guide')).results).toMatchObject([
      { status: 'failed', message: expect.stringContaining('login page') },
    ]);
  }
  expect(box.store()).toEqual(before);

  pages['/guide'] = { location: '/v2/authors' };
  pages['/docs/login'] = { location: '/v2/login' };
  expect((await fetched('/guide')).statuses).toEqual(['updated']);
  pages['/v2/login'] = '<h1>How logins work</h1>By cookie.';
  expect((await fetched('/docs/login')).statuses).toEqual(['added']);
});

test('URLs that differ in a value that is not recorded stay apart, unless it only opens them', async () => {
  const box = importer();
  let n = 0;
  const fetched = await siteFor(box, () => `<h1>Board</h1>Edition ${n++}`);
  expect((await fetched('/p?key=ALPHA', '/p?key=BETA')).statuses).toEqual(['added', 'added']);
  expect((await fetched('/p?key=ALPHA&api_key=1')).statuses).toEqual(['updated']);
  expect((await fetched('/s?se=1&sig=a', '/s?se=2&sig=b')).statuses).toEqual(['added', 'updated']);
  expect(JSON.stringify(box.store())).not.toMatch(/ALPHA|BETA/);
});

test('a teammate updates a doc from their own copy of its source, and no other file does', () => {
  const book = (n) =>
    `# Book\n\n${Array.from({ length: n }, (_, i) => `## Chapter ${i}\n\n${'Filler. '.repeat(240)}\n`).join('\n')}`;
  const sources = {
    'wiki/limits.md': '# Limits\n\nTen a day.\n',
    'wiki/notes.txt': 'Drain the queue first.',
    'wiki/same.md': 'As before.',
    'wiki/caf\u00e9.md': '# Menu\n\nTea.',
    'wiki/book.md': book(300),
  };
  const box = importer(sources);
  const { of } = box.import(box.download('wiki'));
  box.commit('Import the wiki');
  const mate = box.clone();
  const imported = (name, text) => {
    mate.write(`../elsewhere/${name}`, text);
    return reportOf(mate, mate.heed('import', mate.path(`../elsewhere/${name}`), '--json').stdout).results[0];
  };
  const updateOf = (name) => ({ status: 'updated', files: of(name).files });

  expect(imported('limits.md', '# Limits\n\nTwenty an hour.\n')).toMatchObject(updateOf('limits.md'));
  expect(imported('limits.md', '# Quotas\n\nNone.\n')).toMatchObject(updateOf('limits.md'));
  expect(imported('other/limits.md', '# Quotas\n\nNone yet.\n').status).toBe('added');
  expect(imported('notes.txt', 'Buy milk.').status).toBe('added');
  expect(imported('same.md', 'As before.').status).toBe('unchanged');
  expect(imported('same.md', 'Wholly new.')).toMatchObject(updateOf('same.md'));
  expect(imported('cafe\u0301.md', '# Menu\n\nCoffee.')).toMatchObject(updateOf('caf\u00e9.md'));
  expect(imported('book.md', book(310))).toMatchObject(updateOf('book.md'));

  mate.commit('Update the wiki');
  box.git('pull', '-q', mate.root, 'HEAD');
  box.write(box.download('wiki/limits.md'), '# Limits\n\nThirty a day.\n');
  expect(box.import(box.download('wiki/limits.md')).results).toMatchObject([updateOf('limits.md')]);
});
