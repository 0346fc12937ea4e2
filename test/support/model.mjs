import http from 'node:http';
import { onTestFinished } from 'vitest';

/** An OpenAI-compatible service on loopback. An answer is entries, text, `{status, text}`, or a function for any. */
export async function scriptedEndpoint(...answers) {
  const model = { requests: [], active: 0, mostActive: 0, answers };
  const server = http.createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    model.requests.push({
      url: request.url,
      headers: request.headers,
      body,
      input: body.messages[1].content,
    });
    model.mostActive = Math.max(model.mostActive, ++model.active);
    const next = model.answers.shift() ?? [];
    const answer = typeof next === 'function' ? await next(body) : next;
    model.active--;
    if (answer.status) return response.writeHead(answer.status).end(answer.text);
    const content = typeof answer === 'string' ? answer : JSON.stringify({ entries: answer });
    response.end(
      JSON.stringify({
        choices: [{ message: { content } }],
        usage: { prompt_tokens: 700, completion_tokens: 30 },
      }),
    );
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(model, { url: `http://127.0.0.1:${server.address().port}/v1` });
}

export function distilWith(box, distil) {
  box.write('../home/.config/heed/config.json', JSON.stringify({ distil }));
}

/** As `box.json`, without blocking this process, which has to serve the model meanwhile. */
export async function distilNow(box, args = [], env = {}) {
  const { status, stdout } = await box.start(process.execPath, [box.bin, 'distil', '--json', ...args], {
    env,
  });
  return { status, ...JSON.parse(stdout) };
}

export const LESSON = {
  kind: 'gotcha',
  title: 'Round totals; flooring loses a cent',
  body: 'The ledger rounds half up, so src/price.js has to round once, at the end.',
  quote: 'the ledger rounds half up',
  paths: ['src/price.js'],
  errors: ['FAIL total: expected 1199'],
};
