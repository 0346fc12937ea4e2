import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { PLUGIN, quietShop, sessionIn, struggle } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';
import { distilNow, distilWith, scriptedEndpoint } from './support/model.mjs';

/** An embeddings service on loopback. `refuse` may give `[status, headers]` for a request's texts. */
async function embedWith(box, refuse) {
  const served = [];
  const server = http.createServer(async (request, response) => {
    const { input } = await json(request);
    const refusal = input.every((text) => text.isWellFormed()) ? refuse(input) : [500];
    if (refusal) return response.writeHead(...refusal).end('No.');
    served.push(...input);
    response.end(JSON.stringify({ data: input.map((text) => ({ embedding: [1, text.length, 2, 3] })) }));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const embeddings = { url: `http://127.0.0.1:${server.address().port}/v1`, model: 'small' };
  box.write('../home/.config/heed/config.json', JSON.stringify({ embeddings }));
  return served;
}

test('embedding waits as it is asked, fits its batches to the service, and keeps its work when it gives up', async () => {
  const box = quietShop();
  // Whatever the length of the heading, one of the two is shortened in the middle of a character.
  for (const [name, lead] of [
    ['a', ''],
    ['b', 'x'],
  ])
    box.pattern(name, { title: 'Faces' }, lead + '😀'.repeat(900));
  const times = [];
  let quota = 2;
  const served = await embedWith(box, (input) => {
    if (times.push(Date.now()) === 1) return [429, { 'retry-after': '1.5' }];
    if (input.length > 8) return [413];
    return input.some((text) => text.includes('\n')) && quota > 0
      ? [429, { 'retry-after': '3600' }]
      : undefined;
  });
  const index = async () =>
    JSON.parse((await box.start(process.execPath, [box.bin, 'index', '--json'])).stdout);

  expect((await index()).warning).toContain('HTTP 429');
  expect(times[1] - times[0]).toBeGreaterThan(1_400);
  const words = served.splice(0);
  expect(words).toContain('faces');
  quota = 0;
  expect((await index()).warning).toBeFalsy();
  expect(served.filter((text) => words.includes(text))).toEqual([]);
  expect(box.heed('doctor').stdout).not.toContain('no vector');
});

test('distillation does without json_schema, and keeps the work that a short context cut', async () => {
  const box = quietShop();
  const session = sessionIn(box);
  session.prompt('Mend the total.');
  struggle(session);
  const refusal = { status: 400, text: '{"error": "This response_format type is unavailable"}' };
  const choices = [{ message: { content: '{"entries": []}' } }];
  const cut = {
    status: 200,
    text: JSON.stringify({ choices, usage: { prompt_tokens: 4096, completion_tokens: 5 } }),
  };
  const model = await scriptedEndpoint(cut, refusal, refusal, []);
  distilWith(box, { url: model.url, model: 'small' });

  expect(await distilNow(box, [session.transcript])).toMatchObject({
    status: 1,
    stopped: expect.stringContaining('OLLAMA_CONTEXT_LENGTH'),
  });
  expect((await distilNow(box)).status).toBe(0);
  expect(model.requests.slice(1).map(({ body }) => body.response_format?.type)).toEqual([
    'json_schema',
    'json_object',
    undefined,
  ]);
});

test('doctor names a proxy that is not used, unless the service is exempt from it', () => {
  const box = quietShop();
  distilWith(box, { url: 'https://models.example.com/v1', model: 'small' });
  box.env.HTTPS_PROXY = 'http://127.0.0.1:9';
  expect(box.heed('doctor').stdout).toMatch(/HTTPS_PROXY is set.*NODE_USE_ENV_PROXY/);
  box.env.NO_PROXY = 'internal, .example.com';
  expect(box.heed('doctor').stdout).not.toContain('PROXY');
});

test('a Claude Code too old to run the hooks is named once by the tools, and by doctor until a newer one starts', async () => {
  const box = quietShop();
  const { call } = await connect(box, { name: 'claude-code', version: '2.1.99' });
  expect((await call('status')).text).toContain('2.1.118 or later');
  expect((await call('status')).text).not.toContain('2.1.118');
  expect(box.heed('doctor')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Claude Code 2.1.99'),
  });

  await (await connect(box, { name: 'claude-code', version: '2.1.118' })).call('status');
  expect(box.heed('doctor').status).toBe(0);
});

test('the action fetches a base that has moved on, by its hash or by its name', () => {
  const box = quietShop();
  box.git('switch', '-qc', 'topic');
  box.write('a.js', 'a();\n');
  box.commit('Add a');
  box.git('switch', '-q', 'main');
  box.write('b.js', 'b();\n');
  const base = box.commit('Add b');

  for (const [i, RANGE] of [`${base}..HEAD`, 'main..HEAD', 'origin/main...HEAD'].entries()) {
    box.git('clone', '-q', '--depth=1', '--branch=topic', `file://${box.root}`, `../${i}`);
    const env = { RANGE, GITHUB_STEP_SUMMARY: box.path(`../${i}.md`) };
    box.at(`../${i}`).must('bash', [path.join(PLUGIN, '.github/actions/pull-request/run.sh')], { env });
    expect(fs.readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8')).toMatch(/^## Why\n\n- \*\*Add a\*\* \S+\n\n##/);
  }
});
