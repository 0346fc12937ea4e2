import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { indexWithEncoder } from '../scripts/support/encoder.mjs';
import { PLUGIN, quietShop, sessionIn, write } from './support/fixtures.mjs';

const NOTES = {
  '.heed/patterns/money.md':
    '# Amounts\n\nStore every price as a whole number of cents, and round each invoice only once.\n',
  '.heed/patterns/lists.md':
    '# Long lists\n\nVirtualise a view with thousands of items, so that only the visible ones are rendered.\n',
  '.heed/patterns/login.md':
    '# Credentials\n\nHash with argon2. Store no credential in plain text. The old key was DB_PASSWORD=hunter2.\n',
};

const choose = (box, embeddings) =>
  box.write('../home/.config/heed/config.json', JSON.stringify({ embeddings }));
/** Not `box.json`: this process has to stay free to answer as the server. */
const json = async (box, ...args) =>
  JSON.parse((await box.start(process.execPath, [box.bin, ...args, '--json'])).stdout);

async function serve(answer) {
  const requests = [];
  const server = http.createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    requests.push({ url: request.url, headers: request.headers, body: text && JSON.parse(text) });
    answer(requests.at(-1), response);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

describe('the local encoder', () => {
  test('finds by meaning, and hooks gain from it with the model gone', { timeout: 900_000 }, () => {
    const box = quietShop(NOTES);
    const questions = {
      'currency arithmetic is imprecise': 'Amounts',
      'huge table scrolls slowly': 'Long lists',
      'keeping user passwords safe': 'Credentials',
    };
    const confidence = () => {
      const [step] = box.json(
        'explain',
        'src/pay.js',
        '--added',
        'bill(invoice, price, dollars)',
        '--entry',
        '.heed/patterns/money.md',
      ).steps;
      return [...step.sent, ...step.passed][0].confidence;
    };
    const byWords = confidence();
    expect(box.json('search', 'currency arithmetic is imprecise').hits).toEqual([]);

    expect(indexWithEncoder(box)).toMatchObject({ sections: 4, encoded: 4 });
    for (const [question, title] of Object.entries(questions))
      expect(box.json('search', question).hits[0].title).toBe(title);
    expect(box.json('search', 'volcano eruption').hits).toEqual([]);
    box.write('.heed/docs/pets.md', 'Dogs are welcome in the office on Fridays.\n');
    expect(box.json('search', 'bringing my puppy').hits[0].title).toBe('pets');

    box.env.XDG_CACHE_HOME = box.path('../nowhere');
    expect(confidence()).toBeGreaterThan(2 * byWords);
    expect(sessionIn(box).before(write('src/pay.js', 'bill(invoice, price, dollars)')).text).toContain(
      'whole number of cents',
    );
  });

  test('is fetched only by heed index, and a wrong download is not kept', async () => {
    const { url, requests } = await serve((_, response) => response.end('not a model'));
    const box = quietShop(NOTES);
    box.env.HF_ENDPOINT = url;
    choose(box, 'local');

    await box.start(...sessionIn(box).invocation('SessionStart'));
    expect((await json(box, 'search', 'invoice')).hits).toHaveLength(1);
    expect(requests).toEqual([]);
    expect(await json(box, 'index')).toMatchObject({
      encoded: 0,
      warning: expect.stringContaining('did not have the expected content'),
    });
    expect(box.files('../home/.cache')).toEqual([]);
  });

  test('is no part of the default install', () => {
    expect(fs.readFileSync(path.join(PLUGIN, 'package-lock.json'), 'utf8')).not.toMatch(/onnx|huggingface/);
  });
});

describe('an endpoint', () => {
  /** Two topics and a constant, which is enough to tell that its vectors are the ones used. */
  function embeddings({ body }, response) {
    const data = body.input.map((text, index) => ({
      index,
      embedding: [Number(/cents|money/.test(text)), Number(/items|rows/.test(text)), 0.1],
    }));
    response.end(JSON.stringify({ data: data.reverse() }));
  }

  test('gets redacted text and the key, once for each section, and is fused into search', async () => {
    const { url, requests } = await serve(embeddings);
    const box = quietShop(NOTES);
    box.env.MY_KEY = 'dummy';
    choose(box, { url: `${url}/v1`, model: 'tiny', keyVariable: 'MY_KEY' });

    expect(await json(box, 'index')).toMatchObject({ sections: 4, encoded: 4 });
    expect(requests[0]).toMatchObject({
      url: '/v1/embeddings',
      headers: { authorization: 'Bearer dummy' },
      body: { model: 'tiny' },
    });
    expect(JSON.stringify(requests)).not.toMatch(/hunter/);
    requests.length = 0;
    await json(box, 'index');
    await box.start(...sessionIn(box).invocation('UserPromptSubmit', { prompt: 'Fix the money.' }));
    expect(requests).toEqual([]);
    expect((await json(box, 'search', 'money')).hits.map(({ title }) => title)).toEqual(['Amounts']);
  });

  test('whose vectors change size is asked for all of them again', async () => {
    let extra = [];
    const vectorOf = (text) => [Number(/cents|money/.test(text)), Number(!/cents|money/.test(text))];
    const { url } = await serve(({ body }, response) =>
      response.end(
        JSON.stringify({ data: body.input.map((text) => ({ embedding: [...extra, ...vectorOf(text)] })) }),
      ),
    );
    const box = quietShop(NOTES);
    choose(box, { url, model: 'tiny' });
    await json(box, 'index');
    extra = [0, 0, 0, 0];

    expect((await json(box, 'search', 'money')).hits.map(({ title }) => title)).toEqual(['Amounts']);
  });

  test.for([
    ['an error', (_, response) => response.writeHead(429).end('quota')],
    ['prose', (_, response) => response.end('<html>Please log in</html>')],
    ['too few vectors', (_, response) => response.end('{"data": []}')],
    ['a dropped connection', (_, response) => response.destroy()],
  ])('that answers with %s costs nothing but a warning', async ([, answer]) => {
    const box = quietShop(NOTES);
    choose(box, { url: (await serve(answer)).url, model: 'tiny' });

    expect(await json(box, 'index')).toMatchObject({
      encoded: 0,
      warning: expect.stringMatching(/^Ranking by words alone: http:.* (?:failed|did not give)/),
    });
    const { status, stdout } = await box.start(process.execPath, [box.bin, 'search', 'invoice']);
    expect([status, stdout]).toEqual([0, expect.stringContaining('Amounts')]);
  });
});
