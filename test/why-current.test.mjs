import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { committed, edit, quietShop, sessionIn } from './support/fixtures.mjs';

const RULE = '---\npaths: ["**/price.js"]\n---\n# Keep cents whole\n\nStore money as integers.\n';
const FILES = { 'web/price.js': 'exports.show = String;\n', 'src/tax.js': 'exports.rate = 0.2;\n' };

/** Asks twice before the change, so that `why` has come to answer from the stored index. */
function expectNoticed(box, target, text, change) {
  const ask = () => box.must(process.execPath, [box.bin, 'why', target]);
  const before = ask();
  expect(before).not.toContain(text);
  expect(ask()).toBe(before);
  change();
  const after = ask();
  expect(after).toContain(text);
  expect(ask()).toBe(after);
}

describe('why notices at once', () => {
  test('a new entry, and an edit to it in place', () => {
    const box = quietShop();
    const file = '.heed/patterns/cents.md';
    expectNoticed(box, 'src/price.js', 'Keep cents whole', () => box.write(file, RULE));
    expectNoticed(box, 'src/price.js', 'as bigints', () =>
      box.write(file, RULE.replace('integers', 'bigints')),
    );
  });

  test('an edit to a summary, which no hook watches', () => {
    const box = quietShop(FILES);
    const { summary } = committed(
      sessionIn(box),
      'Raise tax\n\nThe law changed.',
      edit('src/tax.js', '0.2', '0.3'),
    );
    expectNoticed(box, 'src/tax.js', 'The budget changed', () =>
      box.write(summary, box.read(summary).replace('The law', 'The budget')),
    );
  });

  test("a sub-project's first rule file", () => {
    const box = quietShop(FILES);
    expectNoticed(box, 'web/price.js', 'Keep cents whole', () =>
      box.write('web/.claude/rules/cents.md', RULE),
    );
  });

  test('a folder added in the settings', () => {
    const box = quietShop({ 'handbook/cents.md': RULE });
    expectNoticed(box, 'src/price.js', 'Keep cents whole', () =>
      box.write('.heed/config.json', '{"format": 1, "sources": ["handbook"]}\n'),
    );
  });

  test('a trailer in a new commit', () => {
    const box = quietShop(FILES);
    expectNoticed(box, 'src/tax.js', 'rates are fractions', () => {
      box.write('src/tax.js', 'exports.rate = 0.3;\n');
      box.commit('Raise tax\n\nConstraint: rates are fractions');
    });
  });

  test('the history that a shallow clone fetches', () => {
    const box = quietShop(FILES);
    box.write('src/tax.js', 'exports.rate = 0.3;\n');
    box.commit('Raise tax\n\nConstraint: rates are fractions');
    box.commit('Release');
    box.git('clone', '-q', '--depth=1', `file://${box.root}`, '../shallow');
    const clone = box.at('../shallow');
    expectNoticed(clone, 'src/tax.js', 'rates are fractions', () => clone.git('fetch', '-q', '--unshallow'));
  });

  test('where a cited file went, when git learns of the move after the file has gone', () => {
    const box = quietShop(FILES);
    box.record({
      entries: [
        {
          kind: 'gotcha',
          title: 'Never hard-code the tax rate',
          body: 'It changes every April, so read it from the settings.',
          paths: ['src/tax.js'],
        },
      ],
    });
    box.commit('Record');
    const source = box.read('src/tax.js');
    fs.rmSync(box.path('src/tax.js'));
    expectNoticed(box, 'web', 'Never hard-code', () => {
      box.write('web/tax.js', source);
      box.git('add', '-A');
    });
  });
});

test('why gives the same answer from a damaged index', () => {
  const box = quietShop({ '.heed/patterns/cents.md': RULE });
  const answer = box.json('why', 'src/price.js');
  const index = box.path(box.files(box.env.HEED_STATE_DIR).find((file) => file.endsWith('/index.bin')));
  fs.writeFileSync(index, fs.readFileSync(index, 'latin1').replaceAll('integers', 'XXXXXXXX'), 'latin1');
  expect(JSON.stringify(answer)).toContain('as integers');
  expect(box.json('why', 'src/price.js')).toEqual(answer);
});

test('why says which entry it could not read, each time', () => {
  const box = quietShop({ '.heed/patterns/cents.md': RULE.replace('"]', '"') });
  for (let round = 0; round < 2; round++) {
    const { status, stderr } = box.heed('why', 'src/price.js');
    expect(stderr).toMatch(/^heed: \.heed\/patterns\/cents\.md: /);
    expect(status).toBe(0);
  }
});
