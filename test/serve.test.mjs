// `heed serve`, as those who run it and those who ask it meet it.
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from './support/mcp.mjs';
import { BILLING, lesson, mcpClientOf, organisation, PAYROLL, serverOf } from './support/serve.mjs';

const SECRET = 'a secret for the webhook';
const sign = (body, secret = SECRET) => ({
  'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
});
const names = ({ hits }) => hits.map(({ project, id }) => `${project}/${id}`);
const RETRIES = {
  kind: 'gotcha',
  title: 'Retries need an idempotency key',
  body: 'The gateway charges twice without one.',
};

test('projects and keys are kept in a folder, and no secret is shown again', () => {
  const { box, dir, manage, key } = organisation({});
  const heed = (...args) => box.heed('serve', ...args, '--dir', dir);
  const shown = heed('add', 'https://bot:hunter2hunter2@localhost/a.git', '--name', 'a');
  const made = key('ci', '--project', 'a', '--write');

  expect(manage('list')).toEqual({
    projects: [{ name: 'a', url: 'https://localhost/a.git', commit: null, failure: null }],
  });
  expect(manage('key', 'list')).toEqual({ keys: [{ name: 'ci', projects: ['a'], write: true }] });
  expect(shown.stdout + heed('list').stdout).not.toContain('hunter2');
  expect(
    box
      .files('../server')
      .map((file) => box.read(file))
      .join(),
  ).not.toContain(made.slice(5));
  expect(fs.statSync(`${dir}/projects.json`).mode & 0o077).toBe(0);
  for (const [args, status, words] of [
    [['add', 'ext::sh -c id', '--name', 'b'], 2, 'transport helper'],
    [['add', '.', '--name', '../b'], 2, "A project's name"],
    [['add', '.', '--name', 'a'], 1, 'already the name of https://localhost/a.git'],
    [['key', 'add', 'ci'], 1, 'already'],
    [['key', 'add', 'x', '--project', 'typo'], 1, 'no project "typo"'],
    [['key', 'remove', 'x'], 1, 'no such key'],
    [['--host', ''], 2, 'It is empty'],
    [['lsit'], 2, 'Its commands are add'],
  ])
    expect(heed(...args), args.join(' ')).toMatchObject({ status, stderr: expect.stringContaining(words) });

  // Another repository may get the name later.
  manage('remove', 'a');
  expect(manage('key', 'list').keys[0].projects).toEqual([]);

  box.write('../server/projects.json', '{"projects": [{"url": "https://bot:hunter2@localhost" oops');
  expect(heed('add', '.', '--name', 'c').stderr).toMatch(
    /^heed: \S+projects.json: it is not JSON at line 1\. Correct it.\n$/,
  );
});

test('it searches, reads and explains across projects, as JSON and as tools', async () => {
  const rule = { '.heed/patterns/tabs.md': '# Indent makefiles with tabs\n\nSpaces break make.\n' };
  const summary = {
    '.heed/commits/2026-01/s.md':
      '---\nid: summary1\nkind: summary\ntitle: Add the ledger export\ncreated: 2026-01-05\ncommit: "0000000000000000000000000000000000000001"\nagent: claude-code\ntokens: {input: 900, output: 70}\nlines: {added: 10, agent: 8}\n---\nAuditors want CSV.\n',
  };
  const org = organisation({
    billing: { ...BILLING, ...rule, ...summary },
    payroll: { ...PAYROLL, ...rule },
  });
  const key = org.key('all');
  const server = await serverOf(org);
  const get = (route) => server.get(key, route);

  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(names(await get('search?q=round+money'))).toEqual(['billing/roundonce', 'payroll/roundpay']);
  expect(names(await get('search?q=round+money&project=payroll'))).toEqual(['payroll/roundpay']);
  expect(names(await get('search?q=round&path=src/invoice.js'))).toEqual(['billing/roundonce']);
  expect(names(await get('search?q=auditors'))).toEqual(['billing/summary1']);
  expect((await get('search?q=makefiles')).hits).toMatchObject([{ project: 'billing', alsoIn: ['payroll'] }]);
  expect((await get('search?q=reduce')).hits).toEqual([]);
  expect(await get('read?id=zebra')).toMatchObject({
    project: 'payroll',
    text: expect.stringContaining('vault'),
  });
  expect(await get('read?id=.heed/patterns/tabs.md')).toMatchObject({ code: 'ambiguous' });
  expect(await get('search?q=x&since=soon')).toMatchObject({ code: 'usage' });
  expect((await get('why?target=src/invoice.js::total')).answers).toMatchObject([
    { project: 'billing', entries: [{ id: 'roundonce' }], commits: [{ sha: org.remotes.billing.commit }] },
  ]);
  expect((await get('projects')).projects[0]).toMatchObject({
    name: 'billing',
    usage: { commits: 1, tokens: { input: 900, output: 70 }, lines: { added: 10, agent: 8 } },
  });
  const described = (await server.ask(key, '/openapi.json')).json;
  expect(described.paths['/api/search'].get.parameters.map(({ name }) => name)).toContain('q');
  expect(described.paths['/api/record'].post.requestBody).toBeDefined();

  const { client, call } = await mcpClientOf(server, key);
  expect((await client.listTools()).tools.map(({ name }) => name)).toEqual(['search', 'read', 'why']);
  const found = await call('search', { query: 'zebra' });
  const [, project, cited] = /^\[(\w+)\] .*\n {2}(\S+)/.exec(found.text);
  expect((await call('read', { project, id: cited })).text).toContain('Only the zebra service');
  expect((await call('why', { target: 'src/invoice.js' })).text).toMatch(/^# billing\n\n.*Round money once/);

  expect(await server.stop()).toBe(0);
  expect(server.log).toMatch(/ GET \/api\/search 200 \d+ms key=all\n/);
  expect(server.log).not.toMatch(/zebra|money|invoice|heed_/);
});

test('a word that fills one project counts as common in all, and stale entries come last', async () => {
  const queues = Array.from({ length: 30 }, (_, i) =>
    lesson(`q${i}`, `Queue topic${i}`, `The queue needs thing${i}.`),
  );
  const org = organisation({
    big: Object.assign(
      {},
      ...queues,
      lesson('poison', 'Park poison messages', 'They block everything behind them.'),
      lesson('old', 'Poison pills', 'Poison, poison.', { paths: ['src/gone.js'] }),
    ),
    small: lesson('mail', 'Mail goes by queue', 'Never send it inline.'),
  });
  const key = org.key('all');
  const { hits } = await (await serverOf(org)).get(key, 'search?q=poison+queue&limit=3');

  expect(hits[0].id).toBe('poison');
  expect(hits[2]).toMatchObject({ id: 'old', stale: true });
});

test('lessons that projects learned apart are grouped, but not copies or opposites', async () => {
  const copied = lesson(
    'copied',
    'Vacuum the audit table weekly',
    'Autovacuum never catches up with audit rows.',
  );
  const org = organisation({
    billing: {
      ...BILLING,
      ...copied,
      ...lesson('on', 'Enable the query cache in staging tests', 'It hides slow joins.'),
    },
    payroll: {
      ...PAYROLL,
      ...copied,
      ...lesson('off', 'Disable the query cache in staging tests', 'It hides slow joins.'),
    },
  });
  const key = org.key('all');
  const { lessons } = await (await serverOf(org)).get(key, 'lessons');

  expect(lessons).toMatchObject([
    { title: 'Round money once, at the end', projects: ['billing', 'payroll'] },
  ]);
  const [, ...offer] = lessons[0].entries[0].propose.replace('PACK', org.remotes.payroll.url).split(' ');
  expect(org.remotes.billing.clone.json(...offer)).toMatchObject({ outcome: 'pushed' });
});

test('record pushes one redacted commit to a new branch, once, and never to the default one', async () => {
  const org = organisation({ billing: BILLING, payroll: PAYROLL });
  const [writer, reader] = [org.key('agent', '--write'), org.key('reader')];
  const server = await serverOf(org);
  const remote = (...args) => org.box.git('--git-dir', org.remotes.billing.url, ...args);
  const entry = { ...RETRIES, body: `${RETRIES.body} DB_PASSWORD=s3cr3tV4lu3x9`, paths: ['src/invoice.js'] };
  const input = { project: 'billing', entries: [entry] };

  expect((await server.ask(reader, '/api/record', input)).status).toBe(403);
  expect((await server.ask(writer, '/api/record', { entries: [entry] })).status).toBe(400);
  const both = await Promise.all([1, 2].map(() => server.ask(writer, '/api/record', input)));
  expect(both.map(({ json }) => json.outcome).sort()).toEqual(['pushed', 'waiting']);
  const { branch, recorded } = both.find(({ json }) => json.outcome === 'pushed').json;

  expect(branch).toMatch(/^heed\/retries-need-an-idempotency-key-\w+$/);
  expect(remote('branch', '--format=%(refname:short)')).toBe(`${branch}\nmain`);
  expect(remote('rev-parse', 'main', `${branch}^`).split('\n')).toEqual(
    Array(2).fill(org.remotes.billing.commit),
  );
  expect(remote('diff', '--name-only', 'main', branch)).toBe(recorded[0].file);
  expect(remote('show', branch)).toMatch(/key "agent"[\s\S]*charges twice.*redacted/);
  expect(remote('show', branch)).not.toContain('s3cr3t');
  expect((await server.get(reader, 'search?q=idempotency')).hits).toEqual([]);

  const known = {
    kind: 'gotcha',
    title: 'Round money once, at the end',
    body: 'Sum in cents and round only the total, or invoices drift by a cent.',
  };
  expect(
    (await server.ask(writer, '/api/record', { project: 'billing', entries: [known] })).json,
  ).toMatchObject({
    outcome: 'rejected',
    rejected: [{ code: 'already-known', reason: expect.stringMatching(/roundonce.*Use a pull request to/) }],
  });
});

test('a signed webhook fetches, a rewritten history is forgotten, and a remote that is down loses nothing', async () => {
  const org = organisation({ billing: BILLING }, { webhookSecret: SECRET, fetchSeconds: 3600 });
  const key = org.key('all', '--write');
  let server = await serverOf(org);
  const { url, clone, publish, commit } = org.remotes.billing;
  const isAt = (wanted) => async () => (await server.get(key, 'projects')).projects[0]?.commit === wanted;
  const leaked = publish(lesson('leak', 'The launch is called Falcon', 'Tell nobody.'));

  expect((await server.ask(undefined, '/webhook', '{}', sign('{}', 'another secret'))).status).toBe(401);
  expect((await server.ask(undefined, '/webhook/billing', '{}', sign('{}'))).status).toBe(202);
  await org.box.until(isAt(leaked));
  expect(names(await server.get(key, 'search?q=falcon'))).toEqual(['billing/leak']);

  clone.git('push', '-qf', 'origin', `${commit}:main`);
  await server.ask(key, '/webhook', '');
  await org.box.until(isAt(commit));
  expect(await server.get(key, `why?project=billing&target=${leaked}`)).toMatchObject({ code: 'not-found' });

  expect((await server.get(key, 'projects')).projects[0].fetchFailed).toBe(false);
  fs.renameSync(url, `${url}.away`);
  const refused = await server.ask(key, '/api/record', { entries: [RETRIES] });
  expect(refused.status).toBe(502);
  const listed = await server.ask(key, '/api/projects');
  expect(listed.json.projects).toMatchObject([{ commit, fetchFailed: true }]);
  expect(refused.text + listed.text).not.toContain(url);
  expect(org.manage('list').projects[0]).toMatchObject({
    commit,
    failure: expect.stringContaining('could not be read'),
  });
  await server.stop('SIGKILL');
  // This is what an update of heed looks like to a mirror.
  for (const file of org.box.files('../server').filter((one) => one.endsWith('digest.json')))
    org.box.write(file, org.box.read(file).replace('"build":"', '"build":"old'));
  server = await serverOf(org);
  expect((await server.get(key, 'read?id=roundonce')).text).toContain('Sum in cents');
});

test('the timer fetches, projects come and go without a restart, and deleted mirrors come back', async () => {
  const org = organisation({ billing: BILLING }, { fetchSeconds: 1 });
  const key = org.key('all');
  const server = await serverOf(org);
  const finds = (word) => async () => (await server.get(key, `search?q=${word}`)).hits.length > 0;

  org.remotes.billing.publish(lesson('vat', 'VAT depends on the buyer', 'Look up their country.'));
  await org.box.until(finds('vat'));
  const [mirror] = fs.readdirSync(`${org.dir}/mirrors`).filter((name) => name.startsWith('billing'));
  const states = () =>
    fs.readdirSync(`${org.dir}/mirrors/${mirror}`).filter((name) => name.startsWith('state-'));
  expect(states()).toHaveLength(2);
  for (const state of states()) fs.utimesSync(`${org.dir}/mirrors/${mirror}/${state}`, 0, 0);
  await org.box.until(() => states().length === 1);
  expect((await server.get(key, 'read?id=vat')).title).toBe('VAT depends on the buyer');

  org.add('payroll', PAYROLL);
  await org.box.until(finds('zebra'));
  org.manage('remove', 'payroll');
  expect(await finds('zebra')()).toBe(false);

  const before = await server.get(key, 'why?target=src/invoice.js');
  fs.rmSync(`${org.dir}/mirrors`, { recursive: true, maxRetries: 5 });
  expect(await finds('vat')()).toBe(true);
  expect(await server.get(key, 'why?target=src/invoice.js')).toEqual(before);
});

test('two copies give the same answers, however they came by their mirrors, and share a session', async () => {
  const org = organisation({ billing: BILLING, payroll: PAYROLL });
  const key = org.key('all');
  const first = await serverOf(org);
  const commit = org.remotes.billing.publish({
    'src/invoice.js': 'exports.total = 0;\n',
    ...lesson('a', 'Round up fees', 'Banks do.'),
  });
  await first.ask(key, '/webhook', '');
  await org.box.until(async () => (await first.get(key, 'projects')).projects[0].commit === commit);
  const dir = org.box.path('../elsewhere/copy');
  fs.cpSync(org.dir, dir, { recursive: true, filter: (file) => !file.endsWith('mirrors') });
  const second = await serverOf({ box: org.box, dir }, { env: { TZ: 'Pacific/Kiritimati' } });

  for (const route of ['projects', 'search?q=round', 'entries', 'read?id=a', 'why', 'commits', 'lessons']) {
    const [one, other] = await Promise.all([first, second].map((copy) => copy.ask(key, `/api/${route}`)));
    expect(one.status, route).toBe(200);
    expect(other.text, route).toBe(one.text);
    expect(one.text, route).not.toContain(org.dir);
  }
  let turn = 0;
  const { call } = await mcpClientOf(first, key, (_, init) =>
    fetch(`${[first, second][turn++ % 2].url}/mcp`, init),
  );
  const answer = await call('search', { query: 'round' });
  expect(answer.text).toContain('Round up fees');
  expect(await call('search', { query: 'round' })).toEqual(answer);
});

test('a kill at any write of the server leaves a folder that the next start can use', async () => {
  const org = organisation({ billing: BILLING });
  const key = org.key('all');
  const nodeArgs = ['-r', `${org.box.plugin}/scripts/support/kill-at.cjs`];
  for (let write = 1; ; write++) {
    fs.rmSync(`${org.dir}/mirrors`, { recursive: true, force: true });
    const survivor = await serverOf(org, { nodeArgs, env: { KILL_AT: String(write) } }).catch(
      () => undefined,
    );
    const server = survivor ?? (await serverOf(org));
    expect((await server.get(key, 'read?id=roundonce')).text).toContain('Sum in cents');
    await server.stop();
    if (survivor) return expect(write).toBeGreaterThan(1);
  }
});

test("a remote's password reaches the remote, and no answer, log or mirror", async () => {
  const org = organisation({});
  const seen = [];
  const remote = http.createServer(({ headers: { authorization } }, response) => {
    const login = atob(authorization?.slice(6) ?? '');
    seen.push(login);
    if (login) response.writeHead(500, { 'content-type': 'text/plain' }).end(`No entry for ${login}`);
    else response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
  });
  await once(remote.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => remote.close());
  org.manage('add', `http://robot:open%40sesame@127.0.0.1:${remote.address().port}/a.git`, '--name', 'a');
  const key = org.key('all', '--write');
  const server = await serverOf(org);
  const answers = [
    await server.ask(key, '/api/search?q=x'),
    await server.ask(key, '/api/why?project=a'),
    await server.ask(key, '/api/record', { entries: [RETRIES] }),
  ];

  expect(seen).toContain('robot:open@sesame');
  expect(answers.map(({ status }) => status)).toEqual([200, 503, 502]);
  expect(answers[0].json).toEqual({ hits: [], missing: ['a'] });
  expect(server.log).toContain('No entry for');
  const stored = org.box.files('../server/mirrors').map((file) => org.box.read(file));
  expect(JSON.stringify([answers, server.log, stored, org.manage('list')])).not.toMatch(/sesame|robot/);
});

test("--everywhere asks only the person's own server, and does without it when it is down", async () => {
  const org = organisation({ billing: BILLING, payroll: PAYROLL });
  const { box } = org;
  const server = await serverOf(org);
  const settings = JSON.stringify({ server: { url: `${server.url}/mcp` } });
  box.env.HEED_SERVER_KEY = org.key('me');
  for (const [file, text] of Object.entries(BILLING)) box.write(file, text);
  const requests = () => server.log.match(/ GET /g)?.length ?? 0;

  box.write('.heed/config.json', settings);
  expect(box.heed('search', 'round', '--everywhere').stderr).toContain('No server is set');
  box.write('.heed/config.json', '{}');
  box.write('../home/.config/heed/config.json', settings);
  expect(box.json('search', 'round').hits).toHaveLength(1);
  const prompt = JSON.stringify({ session_id: 's', cwd: box.root, prompt: 'Where is the zebra vault?' });
  box.must(process.execPath, [`${box.plugin}/dist/prompt.cjs`], { input: prompt });
  await server.ask(undefined, '/api/projects');
  await box.until(requests);
  expect(requests()).toBe(1);

  const { hits } = box.json('search', 'round', '--everywhere');
  expect(hits.map(({ file }) => file)).toEqual([
    '.heed/wisdom/roundonce.md',
    'server:payroll/.heed/wisdom/roundpay.md',
  ]);
  expect(box.heed('read', hits[1].file).stdout).toContain('Sum first.');
  for (const [target, said] of [
    ['billing/nope.md', 'billing has no entry with that id or file. Find one with search.'],
    ['zz/x', 'This key has no project of that name. Its projects: billing, payroll.'],
  ])
    expect(box.heed('read', `server:${target}`).stderr).toBe(`heed: ${server.url} answered: ${said}\n`);
  expect(box.heed('search', 'round', '--everywhere', '--in', 'code').status).toBe(2);
  expect(box.heed('search', '--help').stdout).toMatch(/only\s+with\s+--in\s+notes\s+or\s+all/);
  const { client, call } = await connect(box);
  const [cited] = /server:\S+/.exec((await call('search', { query: 'zebra', everywhere: true })).text);
  expect((await call('read', { id: cited })).text).toContain('Only the zebra service');
  await client.close();

  await server.stop();
  expect(box.heed('search', 'round', '--everywhere')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Round money once'),
    stderr: expect.stringContaining('Only this project was searched'),
  });
});

test('a damaged, emptied or deleted file is logged once, and costs no mirror', async () => {
  const org = organisation({ billing: BILLING, payroll: PAYROLL });
  const key = org.key('ci', '--project', 'billing');
  org.key('other');
  const server = await serverOf(org);
  const mirrors = fs.readdirSync(`${org.dir}/mirrors`);

  for (const [list, second, status] of [
    ['projects', ['"payroll"', '"billing"'], 200],
    ['keys', ['"other"', '"ci"'], 503],
  ]) {
    const file = `${org.dir}/${list}.json`;
    const good = fs.readFileSync(file, 'utf8');
    for (const [text, fault] of [
      [good.replace(list, list.slice(0, -1)), `${list}: it is missing`],
      ['', `${list}: it is missing`],
      [good.replace(...second), `${list}.1.name: an earlier one has it too`],
      ['\n{\n/* Two\nlines. */\n"write": flase\n}', 'it is not JSON at line 5'],
      [undefined, 'it is gone'],
    ]) {
      const before = server.log.length;
      fs.writeFileSync(`${file}.new`, text ?? '');
      if (text === undefined) fs.rmSync(file);
      else fs.renameSync(`${file}.new`, file);
      for (const route of ['/health', '/api/read?id=roundonce', '/api/read?project=billing&id=roundonce'])
        expect((await server.ask(key, route)).status, `${fault} ${route}`).toBe(status);
      fs.writeFileSync(`${file}.new`, good);
      fs.renameSync(`${file}.new`, file);
      expect((await server.ask(key, '/api/entries')).status).toBe(200);
      await org.box.until(() => server.log.includes('/api/entries', before));
      const lines = server.log.slice(before).trim().split('\n');
      expect(lines.filter((line) => !line.includes(' GET '))).toEqual([
        expect.stringContaining(`${list}.json: ${fault}`),
      ]);
    }
  }
  expect((await server.ask(undefined, '/health')).status).toBe(200);
  expect(fs.readdirSync(`${org.dir}/mirrors`)).toEqual(mirrors);
});

test('a remote that refuses the branch, or is empty, is not taken for one that is down', async () => {
  const org = organisation({ billing: BILLING });
  const [{ url }, empty] = [org.remotes.billing, org.box.path('../empty.git')];
  org.box.git('init', '-q', '--bare', empty);
  org.manage('add', empty, '--name', 'empty');
  org.box.write(`${url}/hooks/pre-receive`, '#!/bin/sh\necho "Name a ticket" >&2\nexit 1\n', 0o755);
  const key = org.key('all', '--write');
  const server = await serverOf(org);

  for (const [project, words] of [
    ['billing', 'refused the new branch'],
    ['empty', 'no default branch'],
  ]) {
    const { status, json } = await server.ask(key, '/api/record', { project, entries: [RETRIES] });
    expect([status, json]).toEqual([403, { code: 'refused', error: expect.stringContaining(words) }]);
    expect(json.error).not.toMatch(/later|ticket|\.git/);
  }
  await org.box.until(() => server.log.includes('Name a ticket'));
});

test('an unknown parameter, content type or webhook is refused by name', async () => {
  const org = organisation({ billing: BILLING }, { webhookSecret: SECRET });
  const key = org.key('all', '--write');
  const server = await serverOf(org);
  const input = { entries: [RETRIES] };

  for (const [route, field, body] of [
    ['search?q=round&in=code', 'in'],
    ...['projects', 'entries', 'why', 'commits', 'lessons', 'events'].map((one) => [
      `${one}?projct=a`,
      'projct',
    ]),
    ['read?id=roundonce&projct=a', 'projct'],
    ['record?project=billing', 'project', input],
    ['record', 'branch', { ...input, branch: 'main' }],
  ])
    expect(await server.ask(key, `/api/${route}`, body), route).toMatchObject({
      status: 400,
      json: { code: 'usage', error: expect.stringContaining(`${field}: `), fields: [field] },
    });
  const { call } = await mcpClientOf(server, key);
  expect(await call('search', { query: 'round', projct: 'a' })).toEqual({
    isError: true,
    text: expect.stringContaining('projct'),
  });
  expect(await server.ask(key, '/api/record', input, { 'content-type': '' })).toMatchObject({
    status: 415,
    text: expect.stringContaining('application/json'),
  });
  expect((await server.ask(undefined, '/webhook/zz', '{}', sign('{}'))).status).toBe(404);
});
