import http from 'node:http';
import { onTestFinished } from 'vitest';

/** An OpenAI-compatible service on loopback. An answer is a list, text, `{status, text}`, or a function for any. */
export async function scriptedEndpoint(...answers) {
  const model = { requests: [], active: 0, mostActive: 0, answers };
  const server = http.createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    model.requests.push({
      url: request.url,
      headers: request.headers,
      body,
      input: body.messages[1].content,
      records: readRecords(body),
    });
    model.mostActive = Math.max(model.mostActive, ++model.active);
    const next = model.answers.shift() ?? model.otherwise ?? [];
    const answer = typeof next === 'function' ? await next(body) : next;
    model.active--;
    if (answer.status) return response.writeHead(answer.status).end(answer.text);
    const listKey = body.response_format?.json_schema?.name ?? 'entries';
    const content = typeof answer === 'string' ? answer : JSON.stringify({ [listKey]: answer });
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

export const readRecords = (body) => body.messages[1].content.split('\n').map((line) => JSON.parse(line));

/** Gives the sandbox a scripted model, which says `otherwise` once its list of answers is used up. */
export async function modelFor(box, otherwise, settings) {
  const model = Object.assign(await scriptedEndpoint(), { otherwise });
  model.configure = (more) =>
    distilWith(box, { url: model.url, model: 'scripted', callsPerDay: 100, ...more });
  model.configure(settings);
  return model;
}

/** Answers that hold no list at all, each with words of the failure that it must cause. */
export const FAILURES = [
  [{ status: 500, text: 'Overloaded' }, 'HTTP 500 Overloaded'],
  ['All good to me!', 'did not answer with'],
  ['{"verdicts": [{"decision": 1, "verdict": "kept"', 'did not answer with'],
  [() => new Promise(() => {}), 'no answer in 2 seconds'],
];

/** As `box.heed`, without blocking this process. */
export const heedNow = (box, args, env) => box.start(process.execPath, [box.bin, ...args], { env });

/** As `box.json`, without blocking this process, which has to serve the model meanwhile. */
export async function jsonNow(box, args, env) {
  const { status, stdout } = await heedNow(box, [...args, '--json'], env);
  return { status, ...JSON.parse(stdout) };
}

export const distilNow = (box, args = [], env = {}) => jsonNow(box, ['distil', ...args], env);

export const LESSON = {
  kind: 'gotcha',
  title: 'Round totals; flooring loses a cent',
  body: 'The ledger rounds half up, so src/price.js has to round once, at the end.',
  quote: 'the ledger rounds half up',
  paths: ['src/price.js'],
  errors: ['FAIL total: expected 1199'],
};
