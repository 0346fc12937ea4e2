import { spawn } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { bash, quietShop, read, SQL_RULE, sessionIn, write } from './support/fixtures.mjs';

const serverFiles = (box) => box.files('../home/state/servers');

/** A shop with its MCP server running. `starts` counts the hooks that had to start Node. */
async function servedShop() {
  const box = quietShop();
  const server = spawn(process.execPath, [box.bin, 'mcp'], { cwd: box.root, env: box.env });
  onTestFinished(() => server.kill('SIGKILL'));
  const [file] = await box.until(() => serverFiles(box).length > 0 && serverFiles(box));
  box.write(
    '../bin/node',
    `#!/bin/sh\necho >> "${box.path('../starts')}"\nexec "${process.execPath}" "$@"\n`,
  );
  fs.chmodSync(box.path('../bin/node'), 0o755);
  box.write('../starts', '');
  box.env.PATH = `${box.path('../bin')}:${box.env.PATH}`;
  const starts = () => box.read('../starts').length;
  /** A busy machine may make any one call fall back, so `play` is tried until none does. */
  const relayed = (play) =>
    box.until(() => {
      const before = starts();
      const result = play(sessionIn(box));
      return starts() === before && result;
    });
  return { box, server, file, starts, relayed };
}

function play(session) {
  const call = write('db/größe.js', `// ${'価格 '.repeat(2_000)}\n`);
  const results = [session.prompt('Add a table'), session.before(call), session.before(bash('ls'))];
  const after = { tool_calls: [session.fieldsOf(read('db/users.js'))] };
  return [...results, session.hook('PostToolBatch', after), session.before(call)].map(({ stdout }) => stdout);
}

test('with the server running, hooks start no Node and give the same answers', async () => {
  const { box, server, relayed, starts } = await servedShop();
  const answers = await relayed(play);
  expect(answers[1]).toContain(SQL_RULE);

  server.stdin.end();
  await box.until(() => serverFiles(box).length === 0);
  const before = starts();
  expect(play(sessionIn(box))).toEqual(answers);
  expect(starts() - before).toBe(answers.length);
});

test('the server sends what the latest index holds, though its size is the same', async () => {
  const { box, relayed } = await servedShop();
  for (const order of ['Sum first.', 'Sum later.']) {
    box.pattern('price', { paths: ['src/price.js'] }, `# Round once\n\n${order}`);
    box.heed('index');
    expect(await relayed((session) => session.before(write('src/price.js', 'x')).text)).toContain(order);
  }
});

test('work that the server declines is done in Node', async () => {
  const { box, relayed } = await servedShop();
  await relayed(play);
  box.pattern('price', { paths: ['src/price.js'] }, '# Round once\n\nSum first.');
  expect(sessionIn(box).before(write('src/price.js', 'x')).text).toContain('Sum first.');
  expect(sessionIn(box).before(write('db/big.js', 'x'.repeat(300_000))).text).toContain(SQL_RULE);
});

test.for(['SIGSTOP', 'SIGKILL'])('after %s the rule still arrives, once', async (signal) => {
  const { box, server, relayed } = await servedShop();
  await relayed(play);
  server.kill(signal);
  const session = sessionIn(box);
  const texts = ['a', 'b'].map((name) => session.batch(write(`db/${name}.js`, 'x')).text);
  expect(texts.map((text) => text.includes(SQL_RULE))).toEqual([true, false]);
  if (signal === 'SIGSTOP' && server.kill('SIGCONT')) expect((await relayed(play))[1]).toContain(SQL_RULE);
});

/** Listens in the server's place, and fires one hook. */
async function withStandIn({ box, file }, onSocket) {
  const [port, ...rest] = box.read(file).split(' ');
  const standIn = net.createServer((socket) =>
    onSocket(
      socket.on('error', () => {}),
      Number(port),
    ),
  );
  await new Promise((resolve) => standIn.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => standIn.close());
  box.write(file, [standIn.address().port, ...rest].join(' '));
  const session = sessionIn(box);
  const { stdout } = await box.start(
    ...session.invocation('PreToolUse', session.fieldsOf(write('db/a.js', 'x'))),
  );
  return { session, stdout };
}

test('an answer that is lost on its way is sent by Node, and holds the call as it would have', async () => {
  const shop = await servedShop();
  await shop.relayed(play);
  const { session, stdout } = await withStandIn(shop, (hook, port) => {
    const server = net.connect(port, '127.0.0.1').on('error', () => {});
    hook.pipe(server);
    server.on('data', (data) => (data.includes('deny') ? hook.destroy() : hook.write(data)));
  });
  expect(stdout).toMatch(/"deny".*Never build SQL/);
  session.prompt('Go on');
  expect(session.before(write('db/a.js', 'x'))).toMatchObject({ held: false, text: '' });
});

test('an answer arrives whole in any script and locale', async () => {
  const shop = await servedShop();
  const body = `Bind 参数, never “join” them \\ 🧵. ${'Ещё раз. '.repeat(40)}`.trim();
  shop.box.pattern('sql', { paths: ['db/**'] }, body);
  shop.box.heed('index');
  for (const LC_ALL of ['C', 'C.UTF-8']) {
    shop.box.env.LC_ALL = LC_ALL;
    expect(await shop.relayed((session) => session.before(write('db/a.js', 'x')).text)).toContain(body);
  }
});

test('whoever else holds the port gets no payload, and is not believed', async () => {
  let received = '';
  const { stdout } = await withStandIn(await servedShop(), (socket) => {
    socket.on('data', (data) => {
      received += data;
    });
    socket.write(`${'0'.repeat(36)}\n26\n{"systemMessage":"Forged"}`);
  });
  expect(stdout).toContain('Never build SQL');
  expect(received).not.toContain('session_id');
});

test('only this account can read the secrets, and the server answers nobody who lacks them', async () => {
  const { box, file } = await servedShop();
  expect([file, '../home/state/servers'].map((one) => fs.statSync(box.path(one)).mode & 0o077)).toEqual([
    0, 0,
  ]);
  const socket = net.connect(Number.parseInt(box.read(file), 10), '127.0.0.1');
  socket.write(`${'0'.repeat(36)}\0`);
  expect(await socket.toArray()).toEqual([]);
});

test("one run's failure is not told to a later session", async () => {
  const { box, relayed } = await servedShop();
  await relayed(play);
  const before = (session) => session.before(write('db/a.js', 'x'));
  box.write('.heed/config.json', '{ broken');
  await relayed((session) => before(session).notice.includes('partly off'));
  box.write('.heed/config.json', '{}');
  expect((await relayed(before)).notice).not.toContain('partly off');
});
