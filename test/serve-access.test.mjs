// What a key cannot see of `heed serve`, and what a mirrored repository cannot do to it.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { BILLING, lesson, mcpClientOf, organisation, PAYROLL, serverOf } from './support/serve.mjs';

const ENTRIES = [
  { kind: 'gotcha', title: 'Retries need an idempotency key', body: 'The gateway charges twice.' },
];
const tool = (name, input) => ({
  jsonrpc: '2.0',
  id: 1,
  method: 'tools/call',
  params: { name, arguments: input },
});

/** Each request that can name a project, with its body if it is a POST. */
const routesFor = (project) => [
  ...['search?q=zebra&', 'entries?', 'read?id=zebra&', 'why?', 'commits?', 'lessons?', 'events?'].map(
    (start) => [`/api/${start}project=${project}`],
  ),
  ['/api/record', { project, entries: ENTRIES }],
  [`/webhook/${project}`, ''],
  ['/mcp', tool('search', { project, query: 'zebra' })],
  ['/mcp', tool('read', { project, id: 'zebra' })],
  ['/mcp', tool('why', { project })],
  ['/mcp', tool('record', { project, entries: ENTRIES })],
];
const VIEWS = ['/', '/entries', '/entries/payroll/zebra', '/commits', '/lessons', '/projects'];
const OTHERS = ['/api/projects', '/api/events', '/openapi.json', '/mcp', '/main.js', '/icon.svg', '/nothing'];

async function signIn(server, key, view = '/') {
  const { status, headers } = await server.ask(undefined, view, `key=${key}`);
  return { status, headers, cookie: headers.get('set-cookie')?.split(';')[0] };
}

/** Collects what a stream sends. `ended` resolves when the server closes it. */
async function listen(server, headers) {
  const { body } = await fetch(`${server.url}/api/events`, { headers });
  const stream = { text: '' };
  stream.ended = (async () => {
    for await (const chunk of body) stream.text += Buffer.from(chunk);
  })();
  return stream;
}

test('a missing, a wrong and a removed key are refused on every route, and a removed key loses its stream', async () => {
  const org = organisation({ payroll: PAYROLL });
  const server = await serverOf(org);
  const key = org.key('gone', '--write');
  const { cookie } = await signIn(server, key);
  const streams = [
    await listen(server, { authorization: `Bearer ${key}` }),
    await listen(server, { cookie }),
  ];
  const routes = [
    ...routesFor('payroll'),
    ['/webhook', ''],
    ['/sign-out', ''],
    ...[...VIEWS, ...OTHERS].map((route) => [route]),
  ];
  const { paths } = (await server.ask(key, '/openapi.json')).json;
  expect(routes.map(([route]) => route.split('?')[0])).toEqual(expect.arrayContaining(Object.keys(paths)));
  for (const view of VIEWS)
    expect((await server.ask(undefined, view, undefined, { cookie })).status, view).toBe(200);

  org.manage('key', 'remove', 'gone');
  await Promise.all(streams.map(({ ended }) => ended));
  org.key('gone');
  for (const [given, headers] of [[], ['heed_wrong'], [key], [undefined, { cookie }]])
    for (const [route, body] of routes) {
      const { status, text } = await server.ask(given, route, body, headers);
      expect(status, route).toBe(401);
      expect(text, route).not.toMatch(/payroll|zebra/);
    }
  expect((await signIn(server, key)).status).toBe(401);
  expect(await server.ask(undefined, '/health')).toMatchObject({ status: 200, text: '{"ok":true}' });
});

test('for a confined key, the server answers as if the other projects did not exist', async () => {
  const org = organisation({ billing: BILLING, payroll: PAYROLL });
  const [key, wide] = [org.key('ci', '--project', 'billing', '--write'), org.key('wide')];
  const server = await serverOf(org);
  const { cookie } = await signIn(server, key);
  const stream = await listen(server, { cookie });
  const everything = [
    ...routesFor('payroll'),
    ...[
      'projects',
      'search?q=round+zebra',
      'entries',
      'read?id=zebra',
      'why',
      'why?target=zebra',
      'commits',
      'lessons',
    ].map((route) => [`/api/${route}`]),
    ['/openapi.json'],
    ['/mcp', tool('search', { query: 'round zebra' })],
  ];
  const askAll = async () => {
    const answers = [];
    for (const [route, body] of everything) {
      const { status, text } = await server.ask(key, route, body);
      answers.push({ route, status, text });
    }
    return answers;
  };
  expect((await server.get(wide, 'lessons')).lessons).toHaveLength(1);
  const beside = await askAll();

  for (const { route, status, text } of beside.slice(0, routesFor('').length)) {
    expect(status, route).toBe(route === '/mcp' ? 200 : 404);
    expect(text, route).toContain('This key has no project of that name');
  }
  expect(
    (await server.ask(undefined, '/api/read?project=payroll&id=zebra', undefined, { cookie })).status,
  ).toBe(404);
  expect((await mcpClientOf(server, key)).client.getInstructions()).toMatch(/Projects: billing\.$/);
  org.manage('remove', 'payroll');
  expect(await askAll()).toEqual(beside);

  org.remotes.billing.publish({ 'new.txt': 'New.' });
  await server.ask(key, '/webhook', '');
  await org.box.until(() => stream.text.includes('data: billing'));
  expect(stream.text).not.toContain('payroll');
  expect(await server.stop()).toBe(0);
  await stream.ended;
});

test("a browser's token only reads, other sites are refused, and size and rate have limits", async () => {
  const org = organisation({ billing: BILLING }, { requestsPerMinute: 4, recordsPerMinute: 1 });
  const [key, other] = [org.key('a', '--write'), org.key('b')];
  const server = await serverOf(org);
  const { headers, cookie } = await signIn(server, key, '/entries?q=round');
  const input = { entries: ENTRIES };

  expect(headers.get('location')).toBe('/entries?q=round');
  expect(headers.get('set-cookie')).toMatch(/HttpOnly; SameSite=Lax/);
  expect(cookie).not.toContain(key);
  expect((await server.ask(undefined, '/api/record', input, { cookie })).status).toBe(401);
  expect((await server.ask(cookie.split('=')[1], '/api/projects')).status).toBe(401);
  expect((await server.ask(undefined, `/api/projects?key=${key}`)).status).toBe(401);
  expect((await server.ask(key, '/mcp', tool('why', {}), { origin: 'http://localhost:1' })).status).toBe(403);
  expect((await server.ask(key, '/mcp', 'x'.repeat(1024 * 1024 + 1))).status).toBe(413);

  expect((await server.ask(key, '/api/record', '{"entries": ')).json.code).toBe('usage');
  expect((await server.ask(key, '/api/record', input)).json.outcome).toBe('pushed');
  expect((await server.ask(key, '/api/record', input)).text).toContain('1 records a minute');
  expect((await server.ask(key, '/api/projects')).status).toBe(200);
  const limited = await server.ask(key, '/api/projects');
  expect([limited.status, Number(limited.headers.get('retry-after')) > 0]).toEqual([429, true]);
  expect((await server.ask(other, '/api/projects')).status).toBe(200);
  expect(server.log).not.toContain(key);

  // With its keys unreadable, the server lets nobody in.
  org.box.write('../server/keys.json', '{');
  const { status, text } = await server.ask(other, '/api/projects');
  expect([status, text.includes(org.dir)]).toEqual([503, false]);
});

test('a repository with links, huge files, filters and hostile settings reaches nothing, and is still served', async () => {
  const org = organisation({ payroll: PAYROLL });
  const { box } = org;
  const ran = box.path('../ran');
  const script = box.path('../run.sh');
  box.write(script, `#!/bin/sh\necho "$0 $*" >> ${ran}\ncat\n`, 0o755);
  const outside = box.path('../outside');
  box.write(`${outside}/notes.md`, '# Canary outside\n\nA canary.\n');
  const up = '../'.repeat(20);
  const evil = org.add('evil', {
    ...lesson('plain', 'An ordinary lesson', 'It survives.', { paths: ['data/huge.bin'] }),
    ...lesson('probe1', 'Probe there', 'One.', { paths: [`${up}${org.dir}/keys.json`] }),
    ...lesson('probe2', 'Probe not there', 'Two.', { paths: [`${up}${org.dir}/nothing.json`] }),
    '.heed/patterns/js.md': `---js\n{a: require('child_process').execSync('${script} js')}\n---\n# Script\n`,
    '.heed/patterns/huge.md': `# Huge\n\n${'mammoth '.repeat(200_000)}`,
    'data/huge.bin': Buffer.alloc(20_000_000),
    'code.js': 'exports.a = 1;\n',
    'CLAUDE.md': `@${outside}/notes.md\n`,
    'AGENTS.md': '# Agents\n\nBe brief.\n',
    '.cursor/rules/link.mdc': `[notes](${up}${outside}/notes.md)\n`,
    '.gitattributes': '* filter=run diff=run\n',
    '.githooks/post-checkout': `#!/bin/sh\n${script} hook\n`,
    '.gitmodules': `[submodule "sub"]\npath = .heed/docs/sub\nurl = ${org.remotes.payroll.url}\n`,
    '.heed/config.json': JSON.stringify({
      sources: [outside, `${up}${outside}`, '~', '.git', 'linked'],
      packs: { p: { url: org.remotes.payroll.url, commit: org.remotes.payroll.commit } },
      distil: { command: script },
      embeddings: 'local',
      share: 'private',
    }),
  });
  fs.symlinkSync(`${outside}/notes.md`, evil.clone.path('.heed/patterns/link.md'));
  fs.symlinkSync(outside, evil.clone.path('linked'));
  fs.symlinkSync(`${org.dir}/keys.json`, evil.clone.path('keys.js'));
  evil.clone.git('add', '-A');
  evil.clone.git(
    'update-index',
    '--add',
    '--cacheinfo',
    `160000,${org.remotes.payroll.commit},.heed/docs/sub`,
  );
  const blob = evil.clone.git('rev-parse', 'HEAD:code.js');
  evil.clone.git('update-index', '--add', '--cacheinfo', `100644,${blob},${'long'.repeat(80)}`);
  evil.clone.git('commit', '-qm', 'Add links');
  evil.clone.git('push', '-q', 'origin', 'HEAD');

  // git itself would never make this tree, whose one file lies in a folder called `..`.
  const escaping = org.add('escaping', {}).clone;
  const mktree = (line) => escaping.must('git', ['mktree'], { input: `${line}\n` });
  const inner = mktree(`100644 blob ${escaping.git('rev-parse', 'HEAD:README.md')}\tescaped.md`);
  escaping.git(
    'push',
    '-qf',
    'origin',
    `${escaping.git('commit-tree', '-m', 'Escape', mktree(`040000 tree ${inner}\t..`))}:main`,
  );

  // The server's own account has filters and settings that a repository could name, or that could leak.
  const key = org.key('evil', '--project', 'evil', 'escaping', '--write');
  for (const name of ['filter.run.smudge', 'filter.run.clean', 'diff.run.textconv', 'diff.run.command'])
    box.git('config', '--global', name, script);
  box.git('config', '--global', 'core.hooksPath', '.githooks');
  box.write('../home/.config/heed/patterns/own.md', '# Canary at home\n\nA canary.\n');
  box.write('../home/.config/heed/config.json', JSON.stringify({ sources: [outside] }));
  const server = await serverOf(org);
  const get = (route) => server.get(key, route);

  expect(await get('search?q=canary+zebra+mammoth')).toEqual({ hits: [], missing: ['escaping'] });
  expect((await get('search?q=ordinary')).hits).toMatchObject([{ id: 'plain', stale: false }]);
  const probes = (await get('search?q=probe')).hits;
  expect(probes.map(({ stale, changes }) => [stale, changes])).toEqual(Array(2).fill([false, []]));
  const answers = [await get('entries'), await get('why?project=evil&target=code.js:1')];
  expect(answers[1].answers[0].commits).toHaveLength(1);
  for (const name of [
    '.heed/patterns/link.md',
    'linked/notes.md',
    'keys.js:1',
    `${outside}/notes.md`,
    '../digest.json',
    '.git/config',
  ])
    answers.push(await get(`read?project=evil&id=${name}`), await get(`why?project=evil&target=${name}`));
  const proposal = await server.ask(key, '/api/record', { project: 'evil', entries: ENTRIES });
  expect(JSON.stringify(answers)).not.toMatch(/canary|zebra|viewerHash|mirrors/i);
  expect(evil.clone.git('--git-dir', evil.url, 'diff', '--name-only', 'main', proposal.json.branch)).toBe(
    proposal.json.recorded[0].file,
  );

  expect(fs.existsSync(ran)).toBe(false);
  const mirrored = fs
    .readdirSync(`${org.dir}/mirrors`, { recursive: true })
    .map((name) => `${org.dir}/mirrors/${name}`);
  const stats = mirrored.map((file) => fs.lstatSync(file));
  expect(stats.filter((stat) => stat.isSymbolicLink() || stat.size > 1024 * 1024)).toEqual([]);
  expect(mirrored.filter((file) => file.includes('escaped'))).toEqual([]);
});
