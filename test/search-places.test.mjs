import fs from 'node:fs';
import http from 'node:http';
import { json as readJson } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bestFirst } from '../src/features/search/shards';
import { GOTCHA, PLUGIN, plainShop, quietShop, SEEDED, sessionIn } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';

const CODE = {
  'src/cart.ts': `export class Cart {
  lines: number[] = [];

  /** Takes off what a voucher is worth. */
  redeem(code: string) {
    return code.length;
  }

  pack() {
    const weigh = () => 1;
    throw new Error('too heavy for one parcel');
  }
}
`,
  'src/retry.py':
    'def retry_webhook(job):\n    """Backs off exponentially."""\n    return job\n\ndef open_repo():\n    pass\n',
  'test/retry.py': 'def retry_webhook(job):\n    """Backs off exponentially."""\n    return job\n',
  'secret/vault.js': 'function unlockVault() {}\n',
  '.heedignore': 'secret/\n',
};

const find = (box, place, ...args) => box.json('search', '--in', place, ...args).hits;

describe('code', () => {
  const names = (box, ...args) => find(box, 'code', ...args).map(({ file, name }) => `${file}::${name}`);

  test('a word in a name, a comment or a body finds the innermost symbol, and tests come after', () => {
    const box = plainShop(CODE);
    expect(names(box, 'vouchers')).toEqual(['src/cart.ts::Cart.redeem']);
    expect(find(box, 'code', 'heavy parcels')).toMatchObject([
      { in: 'code', name: 'Cart.pack', kind: 'method', startLine: 9, endLine: 12, line: 11 },
    ]);
    expect(names(box, 'weigh')).toEqual(['src/cart.ts::Cart.pack']);
    expect(names(box, 'exponential')).toEqual([
      'src/retry.py::retry_webhook',
      'test/retry.py::retry_webhook',
    ]);
    expect(names(box, 'repository')).toEqual(['src/retry.py::open_repo']);
    expect(names(box, 'Cart')[0]).toBe('src/cart.ts::Cart');
    expect(names(box, 'FAIL expected')).toEqual(['test.js::']);
    expect(box.heed('search', '--in', 'code', 'voucher').stdout).toBe(
      'Cart.redeem (method)\n  src/cart.ts:4-7 (24 tokens; matches: voucher)\n  4: /** Takes off what a voucher is worth. */\n',
    );
  });

  test('of two symbols with the same words, the one whose file has the rest of the query comes first', () => {
    const fileAbout = (topic) => `function cancel() {}\nfunction open() {\n  return '${topic}';\n}\n`;
    const box = plainShop({ 'a.js': fileAbout('invoice'), 'b.js': fileAbout('parcel') });
    expect(names(box, 'cancel an invoice')).toEqual(['a.js::cancel', 'a.js::open', 'b.js::cancel']);
    expect(names(box, 'cancel a parcel')).toEqual(['b.js::cancel', 'b.js::open', 'a.js::cancel']);
  });

  test('a phrase, a path and .heedignore narrow it, and it follows the files', () => {
    const box = plainShop(CODE);
    expect(names(box, '"one parcel"')).toEqual(['src/cart.ts::Cart.pack']);
    expect(names(box, '"parcel one"')).toEqual([]);
    expect(names(box.at('test'), 'webhook', '--path', '.')).toEqual(['test/retry.py::retry_webhook']);
    expect(names(box, 'vault')).toEqual([]);

    box.write('src/cart.ts', CODE['src/cart.ts'].replace('voucher', 'coupon'));
    fs.rmSync(box.path('src/retry.py'));
    expect(names(box, 'voucher')).toEqual([]);
    expect(names(box, 'coupon webhook').sort()).toEqual([
      'src/cart.ts::Cart.redeem',
      'test/retry.py::retry_webhook',
    ]);
  });

  test('an encoder gets the code only once it is searched, redacted and once, and then ranks it by meaning', async () => {
    const sent = [];
    let isDown = false;
    const server = http.createServer(async (request, response) => {
      const { input } = await readJson(request);
      sent.push(...input);
      const data = input.map((text) => ({
        embedding: /voucher|discount/.test(text)
          ? [1, 0, 0]
          : /parcel|shipping/.test(text)
            ? [0, 1, 0]
            : [0, 0, 1],
      }));
      response.writeHead(isDown ? 500 : 200).end(JSON.stringify({ data }));
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close());
    const many = Array.from({ length: 40 }, (_, n) => `function step${n}() {}\n`).join('');
    const box = plainShop({ ...CODE, 'src/many.js': `${many}const dbPassword = "hunter2swordfish";\n` });
    const embeddings = { url: `http://127.0.0.1:${server.address().port}`, model: 'tiny' };
    box.write('../home/.config/heed/config.json', JSON.stringify({ embeddings }));
    // This process has to stay free to answer as the service.
    const heed = async (...args) =>
      JSON.parse((await box.start(process.execPath, [box.bin, ...args, '--json'])).stdout);
    const search = (query) => heed('search', '--in', 'code', query);

    await heed('index');
    expect(sent).toEqual([]);
    expect(await search('discount')).toEqual({
      hits: [],
      warning: expect.stringContaining('in the background'),
    });
    await box.settle();
    expect(sent.join()).toContain('db password');
    expect(sent.join()).not.toMatch(/hunter|swordfish|vault/);
    sent.length = 0;
    expect(await search('discount')).toMatchObject({ hits: [{ name: 'Cart.redeem' }] });

    box.write('src/post.js', 'function sendParcel() {}\n');
    expect((await search('shipping')).hits.map(({ name }) => name).sort()).toEqual([
      'Cart.pack',
      'sendParcel',
    ]);
    expect(sent.join()).not.toContain('voucher');

    isDown = true;
    expect(await search('voucher')).toMatchObject({
      hits: [{ name: 'Cart.redeem' }],
      warning: expect.stringContaining('Ranking by words alone'),
    });
  });
});

describe('commits', () => {
  const subjects = (box, ...args) => find(box, 'commits', ...args).map(({ subject }) => subject);

  test('every branch is searched, a subject counts most, and filters apply', () => {
    const box = plainShop();
    box.write('db/pool.js', 'x\n');
    const sha = box.commit(
      'Widen the pool\n\nThe nightly import starved the checkout.',
      Date.parse('2025-03-10T12:00Z'),
    );
    box.git('checkout', '-qb', 'side');
    box.write('src/import.js', 'x\n');
    box.commit('Move the import to noon');
    box.git('checkout', '-q', 'main');
    box.git('notes', 'add', '-m', 'A note');

    expect(subjects(box, 'imports')).toEqual(['Move the import to noon', 'Widen the pool']);
    expect(subjects(box, 'notes added')).toEqual([]);
    expect(subjects(box, '"nightly import"')).toEqual(['Widen the pool']);
    expect(subjects(box, 'import', '--until', '2025-03')).toEqual(['Widen the pool']);
    expect(subjects(box, 'import', '--since', '2025-03-11')).toEqual(['Move the import to noon']);
    for (const path of ['db', 'db/pool.js', 'pool.*'])
      expect(subjects(box, 'import', '--path', path)).toEqual(['Widen the pool']);
    expect(box.heed('search', '--in', 'commits', 'starving').stdout).toBe(
      `Widen the pool\n  ${sha.slice(0, 10)}, 2025-03-10, Dev (matches: starved)\n  The nightly import starved the checkout.\n`,
    );

    box.commit('Something else');
    box.git('cherry-pick', 'side');
    expect(subjects(box, 'noon')).toHaveLength(1);
    box.git('branch', '-qD', 'side');
    box.git('commit', '-q', '--amend', '-m', 'Move it to dusk');
    expect(subjects(box, 'noon dusk')).toEqual(['Move it to dusk']);
  });

  test('a repository without commits has none, and a project without git says so', () => {
    const box = plainShop({ '.heed/patterns/a.md': 'Start small.\n' });
    fs.rmSync(box.path('.git'), { recursive: true });
    expect(box.heed('search', '--in', 'commits', 'start').stderr).toContain('not a git repository');
    expect(find(box, 'all', 'start')).toMatchObject([{ in: 'notes' }]);
    box.git('init', '-q');
    expect(find(box, 'commits', 'start')).toEqual([]);
  });
});

describe('all', () => {
  function busyShop() {
    const box = quietShop({
      'src/round.js': 'function roundUp() {}\nfunction roundDown() {}\nfunction roundOff() {}\n',
    });
    box.record({ entries: [GOTCHA] });
    box.commit('Round totals');
    sessionIn(box).log('user', 'Why do we round?');
    return box;
  }
  const placesOf = ({ hits }) => hits.map((hit) => hit.in);

  test('each place gets its share of the limit, under its name, in the command, the tool and the library', async () => {
    const box = busyShop();
    const found = box.json('search', '--in', 'all', 'round', '--limit', '5');
    expect(placesOf(found)).toEqual(['notes', 'code', 'code', 'commits', 'sessions']);
    const [note] = box.json('search', 'round').hits;
    expect(note).not.toHaveProperty('in');
    expect(found.hits[0]).toEqual({ in: 'notes', ...note });

    const { stdout } = box.heed('search', '--in', 'all', 'round', '--limit', '5');
    expect(stdout.match(/(?<=^── In )\w+/gm)).toEqual(['notes', 'code', 'commits', 'sessions']);
    const { call } = await connect(box);
    expect((await call('search', { query: 'round', in: 'all', limit: 5 })).text).toBe(stdout.trimEnd());
    expect((await call('search', { query: '--round', in: 'commits' })).text).toMatch(/^Round totals/);
    const script = `require(${JSON.stringify(PLUGIN)}).openHeed().then((heed) => heed.search('round', { in: 'all', limit: 5 }))
      .then((result) => console.log(JSON.stringify(result)))`;
    expect(JSON.parse(box.must(process.execPath, ['-e', script]))).toEqual(found);
  });

  test('a filter that does not apply is an error, and dates leave the code out with a warning', async () => {
    const box = busyShop();
    for (const [place, flags, fix] of [
      ['code', ['--since', '30d'], 'notes, commits or sessions'],
      ['commits', ['--kind', 'gotcha'], 'notes'],
      ['sessions', ['--all'], 'notes'],
      ['all', ['--tag', 'ops'], 'notes'],
    ])
      expect(box.heed('search', '--in', place, 'round', ...flags)).toMatchObject({
        status: 2,
        stderr: `heed: The filter "${flags[0].slice(2)}" does not apply to a search in ${place}. Leave it out, or search in ${fix}.\n`,
      });
    expect(box.heed('search', '--in', 'mail', 'round').stderr).toContain(
      'notes, code, commits, sessions, all',
    );

    const dated = box.json('search', '--in', 'all', 'round', '--since', '30d');
    expect(placesOf(dated)).toEqual(['notes', 'commits', 'sessions']);
    expect(dated.warning).toBe('Code has no dates, so it was not searched.');
    const { call } = await connect(box);
    for (const [input, text] of [
      [{ in: 'code', kind: 'gotcha' }, /^The filter "kind"/],
      [{ in: 'commits', since: 'soon' }, /^"soon" is no date/],
    ])
      expect(await call('search', { query: 'round', ...input })).toEqual({
        isError: true,
        text: expect.stringMatching(text),
      });
  });
});

test('passages come best first whatever the sizes of the shards, and each that scores comes once', () => {
  const shards = fc.array(fc.array(fc.nat(8).map((n) => n / 4)));
  fc.assert(
    fc.property(shards, (scores) => {
      const expected = scores
        .flatMap((own, shard) => own.map((score, number) => [shard, number, score]))
        .filter(([, , score]) => score > 0)
        .reverse()
        .sort((a, b) => b[2] - a[2]);
      expect([...bestFirst(scores.map((own) => Float32Array.from(own)))]).toEqual(expected);
    }),
    SEEDED,
  );
});

test('an empty search names its cause or a wider search, and a hash finds its commit', async () => {
  const box = plainShop(CODE);
  const said = (...args) => {
    const { stdout, stderr } = box.heed('search', 'quokka', ...args);
    return stdout + stderr;
  };
  expect(said()).toContain('`--in all`');
  expect(said('--in', 'code', '--path', 'nope')).toMatch(/^Nothing found\.\n.*No such path.*: nope/s);
  expect(said('--in', 'code', '--path', 'src')).toBe('Nothing found. Try other words, or fewer.\n');
  expect(said('--in', 'sessions')).toContain('has no sessions');
  const mcp = await connect(box);
  expect((await mcp.call('search', { query: 'quokka' })).text).toContain('`in: "all"`');

  const sha = box.git('rev-parse', 'HEAD').trim();
  expect(find(box, 'commits', sha.slice(0, 8))).toMatchObject([{ sha }]);
  expect(find(box, 'commits', sha, '--until', '2001-01-01')).toEqual([]);
});
