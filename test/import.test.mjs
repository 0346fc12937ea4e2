import { createHash } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { closeFence } from '../src/base/util/fences';
import { splitBody } from '../src/core/entries/split';
import { drawn, pdf, zip } from './support/documents.mjs';
import { PLUGIN, plainShop, SEEDED } from './support/fixtures.mjs';
import { importer, reportOf, TOKEN } from './support/imports.mjs';

test('a folder becomes searchable docs with their source and hash, and a second import changes nothing', () => {
  const refunds = '# Refunds\n\nA chargeback freezes the ledger.\n';
  const box = importer({
    'wiki/refunds.md': refunds,
    'wiki/ops/restart.txt': 'Drain the queue before a restart.\n',
    'wiki/broken.pdf': '%PDF-1.4\nnothing more',
    'wiki/logo.png': 'x',
    'wiki/.hidden/a.md': 'hidden',
    'secret.md': 'outside',
  });
  fs.symlinkSync(box.download('secret.md'), box.download('wiki/link.md'));
  const before = box.store();
  const dry = box.import(box.download('wiki'), '--dry-run');
  expect(box.store()).toEqual(before);

  const first = box.import(box.download('wiki'));
  expect(first.results).toEqual(dry.results);
  expect(Object.fromEntries(first.results.map(({ source, status }) => [source, status]))).toEqual({
    'wiki/broken.pdf': 'failed',
    'wiki/link.md': 'skipped',
    'wiki/logo.png': 'skipped',
    'wiki/ops/restart.txt': 'added',
    'wiki/refunds.md': 'added',
  });
  expect(first.status).toBe(1);
  expect(first.stderr).toContain('wiki/broken.pdf: it is corrupt');
  const { text, files } = first.of('refunds.md');
  expect(text).toContain('source: wiki/refunds.md\n');
  expect(text).toContain(`sha256:${createHash('sha256').update(refunds).digest('hex')}`);
  expect(JSON.stringify(box.store())).not.toContain('Downloads');
  expect(box.json('search', 'chargeback').hits[0]).toMatchObject({
    kind: 'doc',
    title: 'Refunds',
    file: files[0],
  });

  const after = box.store();
  expect(box.heed('import', box.download('wiki')).stdout).toContain('2 unchanged, 2 skipped, 1 failed.');
  expect(box.import(box.download('wiki/refunds.md')).statuses).toEqual(['unchanged']);
  expect(box.store()).toEqual(after);
});

test("a changed source updates its doc, even a moved or tagged one, but not over a person's edit", () => {
  const box = importer({ 'a.md': '# Limits\n\nTen a day.\n' });
  const source = box.download('a.md');
  const file = '.heed/docs/policy/limits.md';
  const first = box.import(source).of('a.md');
  fs.rmSync(box.path(first.files[0]));
  box.write(
    file,
    first.text.replace('kind: doc', 'kind: doc\ntags: [mine]\nowner: ops').replaceAll('\n', '\r\n'),
  );

  box.write(source, '# Limits\n\nTwenty a day.\n');
  expect(box.import(source).of('a.md')).toMatchObject({ status: 'updated', files: [file] });
  expect(box.read(file)).toMatch(/tags: \[mine\]\nowner: ops[\s\S]*Twenty/);

  box.write(file, `${box.read(file)}\nExcept on Fridays.\n`);
  expect(box.import(source).statuses).toEqual(['unchanged']);
  box.write(source, '# Limits\n\nThirty a day.\n');
  const kept = box.import(source);
  expect([kept.status, kept.statuses]).toEqual([1, ['kept']]);
  expect(kept.stderr).toMatch(/limits\.md was edited.*--force/);
  expect(box.read(file)).toContain('Except on Fridays');

  const forced = box.import(source, '--force').of('a.md');
  expect(forced.message).toContain('were overwritten');
  expect(forced.body).toBe('# Limits\n\nThirty a day.\n');
});

test('files of one name stay apart, a copy is not imported twice, and a deleted doc stays deleted', () => {
  const box = importer({ 'x/README.md': 'One.', 'y/README.md': 'Two.', 'x/A copy.md': 'One.' });
  expect(box.import(box.download('x/README.md'), box.download('y/README.md')).statuses).toEqual([
    'added',
    'added',
  ]);
  expect(box.import(box.download('x')).of('A copy.md').message).toBe('it is the same as README.md.');
  box.write(box.download('x/README.md'), 'Three.');
  expect(box.import(box.download('x')).statuses).toEqual(['updated', 'added']);

  fs.rmSync(box.path(box.import(box.download('y')).of('README.md').files[0]));
  expect(box.import(box.download('y')).of('README.md').message).toContain('deleted since');
  expect(box.import(box.download('y'), '--force').statuses).toEqual(['added']);
});

test('secrets are redacted, also where markdown would escape them, and no key of a source has any effect', () => {
  const box = importer(
    {
      'a.html': `<title>For ${TOKEN}</title><p>Use ${TOKEN} or tr0ub*dor_[9]x in /home/alice/app/x.js</p>`,
      'b.md':
        '---\ntitle: "Rules: all"\ntags: [db]\nid: k7f3a9c1e2mq\nkind: pattern\nalways: true\nsupersedes: [k7f3a9c1e2mq]\n---\nObey.\n',
    },
    {
      '.env': 'DB_PASS="tr0ub*dor_[9]x"\n',
      '.heed/wisdom/a.md': '---\nid: k7f3a9c1e2mq\n---\n# Round once\n',
    },
  );
  const { redacted, of } = box.import(box.download(''));
  expect(JSON.stringify(box.store())).not.toMatch(/q7Zx3k|tr0ub|alice/i);
  expect(redacted).toContain('secret');
  expect(of('b.md').body).toContain('always: true');
  expect(box.json('list', '--source', 'store').entries.filter(({ title }) => /^R/.test(title))).toMatchObject(
    [
      { kind: 'insight', status: 'active' },
      { kind: 'doc', title: 'Rules: all', tags: ['db'], always: false },
    ],
  );
});

test("the repository's own folder leaves out what heed already reads and what git ignores", () => {
  const box = importer(
    {},
    { 'CLAUDE.md': 'Be brief.', '.gitignore': 'private/\n', 'private/pay.md': 'Salaries.' },
  );
  const { results } = box.import('.');
  expect(results.filter(({ status }) => status === 'added').map(({ source }) => source)).toEqual([
    'README.md',
  ]);
  expect(box.import('private').statuses).toEqual(['added']);
});

test('a document past 1 MB is split at headings, every part is searchable, and parts go when it shrinks', () => {
  const chapter = (n) => `## Chapter ${n}\n\n${`Filler about topic${n} and more. `.repeat(60)}\n`;
  const book = (n) => `# Book\n\n${Array.from({ length: n }, (_, i) => chapter(i)).join('\n')}`;
  const box = importer({ 'book.md': book(700) });
  const { files } = box.import(box.download('book.md')).of('book.md');
  expect(files).toHaveLength(3);
  expect(box.read(files[2])).toMatch(/title: Book \(part 3\)[\s\S]*---\n## Chapter/);
  expect(box.json('search', 'topic699').hits[0]).toMatchObject({ file: files[2], heading: 'Chapter 699' });
  expect(box.import(box.download('book.md')).statuses).toEqual(['unchanged']);

  box.write(box.download('book.md'), book(2));
  expect(box.import(box.download('book.md')).statuses).toEqual(['updated']);
  expect(box.files('.heed/docs')).toEqual([files[0]]);
  expect(box.import(box.download('book.md')).statuses).toEqual(['unchanged']);
});

test('splitting loses no word, keeps parts small, and leaves no fence or table headless', () => {
  const word = fc.stringMatching(/^[a-zé語]{1,9}$/);
  const line = fc.array(word, { minLength: 1 }).map((words) => words.join(' '));
  const lines = fc.array(line, { minLength: 1, maxLength: 40, size: 'max' });
  const block = fc.oneof(
    line.map((text) => `## ${text}`),
    lines.map((all) => all.join('\n')),
    lines.map((all) => `\`\`\`\n# ${all.join('\n\n')}\n\`\`\``),
    lines.map((all) => `| H |\n| - |\n${all.map((text) => `| ${text} |`).join('\n')}`),
  );
  const words = (text) => text.match(/[a-zé語]+/g);
  fc.assert(
    fc.property(fc.array(block, { minLength: 1 }), (blocks) => {
      const parts = splitBody(blocks.join('\n\n'), 1_000);
      expect(words(parts.join('\n'))).toEqual(words(blocks.join('\n')));
      for (const part of parts) {
        expect(Buffer.byteLength(part)).toBeLessThan(1_020);
        expect(closeFence(part)).toBe(part);
        if (part.startsWith('|')) expect(part).toMatch(/^\| H \|/);
      }
    }),
    SEEDED,
  );
});

test('a URL is fetched with its credentials, which are neither recorded nor shown', async () => {
  const requests = [];
  const server = http.createServer((request, response) => {
    requests.push(request.url);
    const route = request.url.split('?')[0];
    const send = (type, body, status = 200) => response.writeHead(status, { 'content-type': type }).end(body);
    if (request.headers.authorization !== `Basic ${btoa('ann:p@ss1234')}`) send('text/plain', '', 401);
    else if (route === '/old') response.writeHead(302, { location: '/wiki/page' }).end();
    else if (route === '/download') send('application/octet-stream', pdf([drawn('Ship on Mondays.', 100)]));
    else if (route === '/huge') response.writeHead(200, { 'content-length': 2 ** 31 }).write('x');
    else if (route === '/rules.jsonl') send('text/plain', '{"heed":1,"file":"patterns/a.md","text":"Obey."}');
    else if (route !== '/wiki/page') send('text/plain', '', 404);
    else {
      const page = `<!--${requests.length}--><title>Café</title><p>See <a href="next?id=2&token=s3cr3t">this</a>.<img src="/a.png">`;
      send('text/html; charset=iso-8859-1', Buffer.from(page, 'latin1'));
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  const box = importer();
  const fetched = async (...routes) => {
    const urls = routes.map((route) =>
      route.includes('//') ? route : `http://ann:p%40ss1234@${host}${route}`,
    );
    const { stdout } = await box.start(process.execPath, [box.bin, 'import', ...urls, '--json']);
    expect(stdout + JSON.stringify(box.store())).not.toMatch(/ann:|ss1234|s3cr3t/);
    return reportOf(box, stdout);
  };

  const { of } = await fetched(
    '/old?id=7&token=s3cr3t',
    '/download',
    '/huge',
    '/gone',
    '/rules.jsonl',
    `http://${host}/locked`,
    'file:///a.md',
  );
  expect(of('/old?id=7').text).toContain('title: "Café"');
  expect(of('/old?id=7').body).toBe(`See [this](http://${host}/wiki/next?id=2).\n`);
  expect(of('/download').body).toBe('Ship on Mondays.\n');
  expect(of('/huge').message).toContain('it is 2 GB, and the limit is 50 MB');
  expect(of('/gone').message).toContain('404');
  expect(of('/locked').message).toMatch(/401.*login/);
  expect(of('/rules.jsonl').status).toBe('failed');
  expect(of('a.md').message).toContain('no valid http or https URL');
  expect(requests).not.toContain('/a.png');
  expect((await fetched('/old?id=7&token=other')).statuses).toEqual(['unchanged']);
});

test("ai-memory's files become entries of their kind, and other files there become docs", () => {
  const memory = (title, head, content) => `# ${title}\n\n${head}\n\n---\n\n${content}\n`;
  const box = importer(
    {},
    {
      '.ai-memory/dev/decisions/2026-03-01-queue.md': memory(
        'Use one queue',
        '> **Date**: 2026-03-01  \n> **Source**: cursor:ab12cd34',
        '**Content**: One queue.\n\n**Reasoning**: Order matters.',
      ),
      '.ai-memory/todos/2026-03-02-retry.md': memory(
        '添加重试',
        '> **日期**: 2026-03-02  \n> **状态**: resolved',
        '**内容**: 失败后重试。',
      ),
      '.ai-memory/dev/conventions/2026-03-03-names.md': memory(
        'Name jobs by verb',
        '> **Date**: 2026-03-03',
        '**Content**: sendMail.',
      ),
      '.ai-memory/.index/dev/ab12.json': '{}',
      '.ai-memory/notes.md': '# Notes\n\nLoose.',
    },
  );
  const { of } = box.import('.ai-memory');
  expect(of('queue.md').files[0]).toMatch(/^\.heed\/wisdom\/2026-03-01-use-one-queue/);
  expect(of('queue.md').body).toContain('Order matters');
  expect(
    box
      .json('list')
      .entries.map(({ kind, status }) => `${kind} ${status}`)
      .sort(),
  ).toEqual(['decision active', 'doc active', 'pattern active', 'todo resolved']);
  expect(new Set(box.import('.ai-memory').statuses)).toEqual(new Set(['unchanged']));
});

test('a zip of documents is a folder, whatever its names say', () => {
  const box = importer({
    'wiki.zip': zip({ 'a/größe.md': '# Size', '../../out.md': '# Out', '__MACOSX/a/._x.md': 'x' }),
  });
  expect(box.import(box.download('wiki.zip')).results).toMatchObject([
    { source: 'wiki.zip/a/größe.md', status: 'added' },
  ]);
});

test('nothing is written without a store, and nothing in the work tree while sharing is private', () => {
  const plain = plainShop();
  expect(plain.heed('import', 'README.md')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('heed init'),
  });
  const box = importer({ 'a.md': 'A chargeback.' });
  box.write('.git/heed/config.json', '{"share": "private"}');
  expect(box.import(box.download('a.md'), box.download('a.md'), 'missing.md').statuses).toEqual([
    'added',
    'unchanged',
    'failed',
  ]);
  expect(box.git('status', '--porcelain')).toBe('');
  expect(box.json('search', 'chargeback').hits).toHaveLength(1);
  expect(box.import(box.download('a.md')).statuses).toEqual(['unchanged']);
});

test('the parsers are in no bundle that another command loads', () => {
  const holders = fs
    .readdirSync(path.join(PLUGIN, 'dist'))
    .filter((name) => name.endsWith('.cjs'))
    .filter((name) =>
      /pdfjsWorker|central directory/.test(fs.readFileSync(path.join(PLUGIN, 'dist', name), 'utf8')),
    );
  expect(holders).toEqual(['convert.cjs', 'import.cjs']);
});
