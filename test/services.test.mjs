import http from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { quietShop, sessionIn, struggle } from './support/fixtures.mjs';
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
  expect(box.heed('doctor').stdout).not.toContain('lack a vector');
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
