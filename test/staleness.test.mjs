import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findDefinitionText } from '../src/core/staleness/definition.ts';
import { fingerprintFile, fingerprintSymbol } from '../src/core/staleness/fingerprint.ts';
import { bash, quietShop, read, SEEDED, sessionIn } from './support/fixtures.mjs';

const FILE = 'src/cart.ts';
const CART = `import { rateOf } from './tax';

export function total(lines: Line[], country: string): number {
  const sum = lines.reduce((all, line) => all + line.cents, 0);
  return Math.round(sum * (1 + rateOf(country, 'standard')));
}

export class Basket {
  describe(): string {
    return this.items.map((item) => item.label).join(' and ');
  }
}

export class Coupon {
  describe(): string {
    return this.code.toUpperCase() + ' takes off ' + this.percent;
  }
}
`;
const REWRITTEN = 'export const total = (order) => ledger.fetch(order.id).then(({ amount }) => amount);\n';
const LESSON = { kind: 'gotcha', title: 'Sum cents before rounding', body: 'The ledger differs otherwise.' };
const ON_FILE = { paths: [FILE] };
const ON_TOTAL = { symbols: [`${FILE}::total`] };

function cartShop(scope, files = {}) {
  const box = quietShop({ [FILE]: CART, ...files });
  return { box, ...box.record({ entries: [{ ...LESSON, ...scope }] }).recorded[0] };
}

const listed = (box) => box.json('list').entries.find(({ title }) => title === LESSON.title);
const sentFor = (box, file) => sessionIn(box).batch(read(file)).text;
const change = (box, before, after) => box.write(FILE, box.read(FILE).replace(before, after));
const move = (box, from, to) => fs.renameSync(box.path(from), box.path(to));

describe('an entry on a symbol', () => {
  test('stays fresh when the file is reformatted or other code changes, and goes stale with the symbol', () => {
    const { box, id } = cartShop(ON_TOTAL);
    change(box, 'item.label', 'item.name');
    box.write(
      FILE,
      box.read(FILE).replaceAll("'", '"').replaceAll(';\n', '\r\n').replace(', 0)', ',\n\t0,\n)'),
    );
    expect(listed(box)).toMatchObject({ stale: false, changes: [] });
    expect(sentFor(box, FILE)).toMatch(/## gotcha, [\d-]+: Sum/);

    change(box, 'Math.round', 'Math.floor');
    const note = `stale, ${FILE}::total has changed`;
    expect(listed(box)).toMatchObject({
      stale: true,
      changes: [{ target: `${FILE}::total`, change: 'changed' }],
    });
    expect(sentFor(box, FILE)).toContain(`${note}: Sum`);
    for (const args of [
      ['search', 'ledger'],
      ['read', id],
      ['list', '--stale'],
    ])
      expect(box.heed(...args).stdout).toContain(note);

    expect(box.heed('revise', id, '--confirm').status).toBe(0);
    expect(box.json('list', '--stale').entries).toEqual([]);
  });

  test('is gone once only a comment names it', () => {
    const { box } = cartShop(ON_TOTAL);
    box.write(FILE, '// total was removed\nexport function other() {}\n');
    expect(listed(box)).toMatchObject({ stale: true, gone: true });
    expect(sentFor(box, FILE)).toBe('');
  });

  test('is sent for an edit of its decorator', () => {
    const { box } = cartShop(
      { symbols: ['a.py::total'] },
      { 'a.py': 'x = 7\n\n@cache(ttl=60)\ndef total():\n    pass\n' },
    );
    const sentOn = (removed) => box.heed('explain', 'a.py', '--removed', removed, '--added', '1').stdout;
    expect(sentOn('60')).toContain(LESSON.title);
    expect(sentOn('7')).not.toContain(LESSON.body);
  });

  test('tells two methods of one name apart, also for a pattern', () => {
    const { box } = cartShop({
      kind: 'pattern',
      symbols: [`${FILE}::Coupon.describe`],
      paths: ['src/theme.js'],
    });
    change(box, 'item.label', 'item.name');
    box.write('src/theme.js', 'All new.\n');
    expect(listed(box).stale).toBe(false);
    change(box, 'toUpperCase', 'trim');
    expect(listed(box).stale).toBe(true);
  });

  test.for([
    [
      'total',
      'x = total(1)\ndef total(a):\n    """Sums (all; of it."""\n\n    return a\n\ndef other():\n    pass\n',
      'return a',
    ],
    [
      'Cart.Sum',
      'func (b Box) Sum() int {\n\treturn 1\n}\ntype Cart struct{}\nfunc (c Cart) Sum() int {\n\treturn 2\n}\n',
      '2\n}',
    ],
    ['sum', '// sum adds\nint main() { return sum(1); }\nint sum(int a)\n{\nreturn a;\n}\nint z;\n', 'a;\n}'],
    [
      'Cart::get',
      "struct Cart;\nimpl Cart {\n    fn get<'a>(x: &'a str) -> u8 {\n        1\n    }\n    fn b() {}\n}\n",
      '1\n    }',
    ],
    ['Cart#empty?', 'class Cart\n  def empty?\n    none\n  end\n  def b\n  end\nend\n', 'none\n  end'],
    ['LIMIT', 'function f() {\n  const LIMIT = 1;\n}\nconst LIMIT = 30; const other = 2;\n', '= 30'],
    ['open', 'function open(a) {\n  return /[(]/.test(a);\n}\nfunction b() {}\n', 'test(a);\n}'],
    ['shut', 'function shut(a) {\n  const r = /[}]/;\n  return a / 2;\n}\nfunction b() {}\n', '/ 2;\n}'],
    ['run', 'def run():\n    x = 1\n# old\n    return x\n# next\ndef b(): pass\n', 'return x'],
    ['two', 'def two():\n    a = 1; b = 2\n    return b\nc = 3\n', 'return b'],
    ['B::new', 'struct B;\nimpl A {\n  fn new() { 1 }\n}\nimpl B {\n  fn new() { 2 }\n}\n', '{ 2 }'],
    ['of', 'function of(a: A): A;\n// Or a B.\nfunction of(a) {\n  return a;\n}\nof(1);\n', 'return a;\n}'],
    ['A.sum', 'class A {\n  int sum() { 1; }\n  @Old\n  int sum(int x) { 2; }\n  int b() {}\n}\n', '{ 2; }'],
    ['A.copy', 'class A {\n  copy() { 1 }\n  b() {\n    const copy = 2;\n  }\n}\n', '{ 1 }'],
  ])('%s ends where its definition does', ([name, text, ending]) => {
    expect(findDefinitionText(text, name).slice(-ending.length)).toBe(ending);
  });
});

describe('an entry on a file', () => {
  test('outlives small edits and growth, and is sent after fresh ones once the file is rewritten', () => {
    const { box, id } = cartShop(ON_FILE);
    const other = {
      kind: 'insight',
      title: 'Exports run nightly',
      body: 'They feed the ledger.',
      paths: ['src/**'],
    };
    box.record({ entries: [other] });
    change(box, 'Math.round', 'Math.floor');
    fs.appendFileSync(
      box.path(FILE),
      Array.from({ length: 200 }, (_, i) => `const n${i} = ${i};\n`).join(''),
    );
    expect(sentFor(box, FILE)).toMatch(/[\d-]+: Sum cents[\s\S]*Exports run/);

    box.write(FILE, REWRITTEN);
    expect(sentFor(box, FILE)).toMatch(/Exports run[\s\S]*has changed: Sum cents/);
    expect(box.json('search', 'ledger cents').hits.map(({ stale }) => stale)).toEqual([false, true]);

    box.heed('revise', id, '--tags', 'money');
    expect(listed(box).stale).toBe(true);
    box.heed('revise', id, '--body', 'The ledger now sums.');
    expect(listed(box).stale).toBe(false);
  });

  test('is not sent once all its code is deleted, and explain says why', () => {
    const { box, id } = cartShop({ paths: [FILE, 'src/theme.js'], errors: ['off by a cent'] });
    const sent = () => sessionIn(box).batch(bash('echo off by a cent')).text;
    box.git('rm', '-q', FILE);
    expect(sent()).toContain(`stale, ${FILE} is gone`);

    box.git('rm', '-q', 'src/theme.js');
    expect(sent()).toBe('');
    expect(box.json('search', 'ledger').hits).toMatchObject([{ stale: true, gone: true }]);
    expect(box.json('explain', '--output', 'off by a cent', '--entry', id).entry.why).toContain('is deleted');
    expect(box.heed('revise', id, '--confirm')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('is gone'),
    });
    box.heed('revise', id, '--body', 'Other words on the ledger.');
    expect(listed(box)).toMatchObject({ stale: true, gone: true });
  });

  test('keeps no hash of an ignored file, and only the presence of a huge or binary one', () => {
    const files = {
      '.gitignore': '.env\n',
      '.env': 'A=1 B=2 C=3',
      'a.bin': 'a\0b c d e',
      'big.txt': 'a b '.repeat(200_000),
    };
    const { box, file } = cartShop({ paths: ['.env', 'a.bin', 'big.txt'] }, files);
    expect(box.read(file)).toContain('verified:\n  a.bin: "v1:"\n  big.txt: "v1:"\n---');
    box.write('big.txt', 'small now');
    expect(listed(box).stale).toBe(false);
  });

  test('is never stale by a fingerprint of another version, or a `verified` of another tool', () => {
    const { box, file } = cartShop(ON_FILE);
    box.write(FILE, REWRITTEN);
    const text = box.read(file);
    for (const other of [text.replace('v1:', 'v2:'), text.replace(/verified:\n.*/, 'verified: 2026-01-01')]) {
      box.write(file, other);
      expect(listed(box).stale).toBe(false);
      expect(box.json('status').problems).toEqual([]);
    }
  });
});

describe('a renamed file', () => {
  test('is followed through a chain of commits and a staged move, and no tracked file changes', () => {
    const { box, id, file } = cartShop(ON_FILE);
    box.pattern('cart', ON_FILE, 'Carts are immutable.');
    box.commit('Keep');
    for (const [from, to] of [
      [FILE, 'src/b.ts'],
      ['src/b.ts', 'db/c d.ts'],
    ]) {
      box.git('mv', from, to);
      box.commit('Move');
    }
    box.git('mv', 'db/c d.ts', 'src/order.ts');

    expect(sentFor(box, 'src/order.ts')).toMatch(/[\d-]+: Sum cents[\s\S]*Carts are immutable/);
    expect(listed(box)).toMatchObject({
      stale: false,
      paths: ['src/order.ts'],
      changes: [{ target: FILE, change: 'moved', movedTo: 'src/order.ts' }],
    });
    expect(box.json('search', 'ledger', '--path', 'src/order.ts').hits).toHaveLength(1);
    expect(box.git('status', '--porcelain', '.heed')).toBe('');

    box.write('src/order.ts', REWRITTEN);
    expect(listed(box).changes).toEqual([{ target: FILE, change: 'changed', movedTo: 'src/order.ts' }]);
    box.heed('revise', id, '--confirm');
    expect(box.read(file)).toContain('paths: [src/order.ts]');
    expect(listed(box).changes).toEqual([]);
  });

  test.for([ON_FILE, ON_TOTAL, { paths: ['cart.ts'] }])(
    "is followed right after the agent's mv: %j",
    (scope) => {
      const { box } = cartShop(scope);
      const session = sessionIn(box);
      session.batch(bash(`mv ${FILE} src/order.ts`));
      expect(session.batch(read('src/order.ts')).text).toMatch(/[\d-]+: Sum cents/);
    },
  );

  test("is followed at the next prompt after the person's move, and again when it moves on or back", () => {
    const { box } = cartShop(ON_TOTAL);
    for (const [from, to] of [
      [FILE, 'src/order.ts'],
      ['src/order.ts', 'db/bill.js'],
      ['db/bill.js', FILE],
    ]) {
      move(box, from, to);
      expect(sessionIn(box).prompt(`Look at ${to}`).text).toMatch(/[\d-]+: Sum cents/);
    }
    expect(listed(box).changes).toEqual([]);
  });

  test('is followed after a squash that hides its old name, and in a shallow clone', () => {
    const box = quietShop();
    box.git('checkout', '-qb', 'work');
    box.write(FILE, CART);
    box.record({ entries: [{ ...LESSON, ...ON_FILE, ...ON_TOTAL }] });
    box.commit('Add');
    box.git('mv', FILE, 'src/order.ts');
    box.commit('Move');
    box.git('checkout', '-q', 'main');
    box.git('merge', '-q', '--squash', 'work');
    box.commit('Squashed');
    box.git('clone', '-q', '--depth', '1', `file://${box.root}`, '../shallow');

    for (const clone of [box, box.at('../shallow')]) {
      expect(sentFor(clone, 'src/order.ts')).toMatch(/[\d-]+: Sum cents/);
      clone.write('src/order.ts', CART.replace('Math.round', 'Math.floor'));
      expect(sentFor(clone, 'src/order.ts')).toContain('total has changed');
    }
  });

  test('is not confused with a sibling that was there all along', () => {
    const { box } = cartShop(ON_FILE, { 'src/quote.ts': CART.replace('total', 'estimate') });
    fs.rmSync(box.path(FILE));
    expect(listed(box).gone).toBe(true);
    box.commit('Delete');
    expect(listed(box).gone).toBe(true);
  });

  test('costs the same few git processes however many are missing, and none once that is known', () => {
    const box = quietShop();
    for (let i = 0; i < 60; i++) box.pattern(`p${i}`, { paths: [`src/gone${i}.js`] }, `Rule ${i}.`);
    const lookups = () => {
      box.write('../trace', '');
      box.run(process.execPath, [box.bin, 'list'], { env: { GIT_TRACE: box.path('../trace') } });
      return box.read('../trace').match(/git (?:diff|rev-list)/g) ?? [];
    };
    expect([lookups().length, lookups().length]).toEqual([4, 0]);
  });
});

test('reformatting never changes a fingerprint', () => {
  const word = fc.stringMatching(/^[a-zé価_$][a-z\d]{0,5}$/);
  const token = fc.oneof(word, fc.constantFrom('=', '=>', '{', '}', '[', ']', '.', '+', ':', 'quote'));
  const gap = fc.constantFrom(' ', '\n', '\r\n', '\t', '\n\n    ', ';\n', ', ', ' (', ') ');
  const quote = fc.constantFrom("'text'", '"text"', '`text`');
  const layout = fc.record({ gap, quote, tight: fc.boolean() });
  fc.assert(
    fc.property(fc.array(fc.tuple(token, layout, layout), { maxLength: 80, size: 'max' }), (parts) => {
      const [a, b] = [1, 2].map((side) =>
        parts
          .map((part) => {
            const { gap, quote, tight } = part[side];
            const text = part[0] === 'quote' ? quote : part[0];
            return tight && /[=[\]{}.+:]/.test(text) ? text : text + gap;
          })
          .join(''),
      );
      expect([fingerprintFile(a), fingerprintSymbol(a)]).toEqual([fingerprintFile(b), fingerprintSymbol(b)]);
    }),
    SEEDED,
  );
});

test('while a large rebuild runs, an entry that changed costs the others nothing', () => {
  const box = quietShop();
  box.pattern('a', { paths: ['src/price.js'] }, 'Prices are cents.');
  box.pattern('b', { paths: ['src/price.js'] }, 'Old words.');
  box.heed('index');
  box.pattern('b', { paths: ['src/price.js'] }, 'New words.');
  for (const name of ['x', 'y'])
    box.write(`.heed/docs/${name}.md`, `\`\`\`\n${'filler\n'.repeat(90_000)}\`\`\`\n`);

  const { text } = sessionIn(box).prompt('Look at src/price.js');
  expect(text).toContain('Prices are cents.');
  expect(text).not.toContain('Old words.');
  expect(box.json('doctor').hooks.prompt.lastFailure).toBeFalsy();
});

test('a fingerprint of version 1 stays what it is, since entries hold it', () => {
  const code = 'total = sum * rate';
  expect([fingerprintFile(code), fingerprintSymbol(code)]).toEqual(['v1:541o0.7g4ey.fj7lo', 'v1:5-cak08m']);
});

test('a store outside git follows a move too', () => {
  const box = quietShop({ [FILE]: CART });
  fs.rmSync(box.path('.git'), { recursive: true });
  box.record({ entries: [{ ...LESSON, ...ON_FILE }] });
  move(box, FILE, 'db/order.ts');
  expect(listed(box)).toMatchObject({ stale: false, paths: ['db/order.ts'] });
});
