import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { repositoryOf } from './support/code/ask.mjs';
import { TYPESCRIPT } from './support/code/scripts.mjs';
import { connect } from './support/mcp.mjs';

const STORE = { '.heed/config.json': '{"format": 1}\n' };
const CART = `import os


class Cart:
    """Holds lines."""

    def add(self, line):
        self.last = line

    def total(self):
        return sum(self.lines)


def tax(amount):
    return amount / 5


def refund(amount):
    return -amount
`;

const text = (box, ...args) => box.must(process.execPath, [box.bin, 'code', ...args]);
const changesIn = (box, ...args) =>
  box.json('code', 'changes', ...args).symbols.map(({ change, file, name }) => `${change} ${file}::${name}`);

function edit(box, file, before, after) {
  expect(box.read(file)).toContain(before);
  box.write(file, box.read(file).replace(before, after));
}

describe('changes', () => {
  test('names the innermost symbols, and says when a signature is another', () => {
    const box = repositoryOf({ 'cart.py': CART });
    expect(text(box, 'changes')).toMatch(/^No symbol changed from \w{7} to the work tree\./);

    edit(box, 'cart.py', 'import os', 'import re');
    edit(box, 'cart.py', '= line', '= [line]');
    edit(box, 'cart.py', 'tax(amount):', 'tax(amount, rate):\n    # A fifth.');
    edit(box, 'cart.py', 'def refund(amount):\n    return -amount', 'class Coupon:\n    def use(self): pass');
    box.write('README.md', 'A better shop.\n');
    expect(text(box, 'changes').split('\n').slice(1)).toEqual([
      '',
      'cart.py',
      '  changed outside any symbol',
      '  changed method Cart.add 7-8',
      '  changed function tax 14-16',
      '    was def tax(amount)',
      '    now def tax(amount, rate)',
      '  removed function refund',
      '  added class Coupon 19-20',
      'README.md: changed',
    ]);
    expect(box.json('code', 'changes', '--limit', '1')).toMatchObject({ total: 6, files: 2, tip: null });
  });

  test('a new order, blank lines and line ends change no symbol', () => {
    const box = repositoryOf({ 'cart.py': CART });
    const [head, ...parts] = CART.split('\n\n\n');
    box.write('cart.py', [head, ...parts.reverse()].join('\n\n').replaceAll('\n', ' \r\n'));
    expect(changesIn(box)).toEqual([]);
  });

  test('follows a symbol or a file that is moved or renamed', () => {
    const box = repositoryOf({ 'cart.py': CART, 'a.py': 'LIMIT = 1\n', 'old.py': 'def kept():\n    pass\n' });
    edit(box, 'cart.py', 'class Cart', 'class Basket');
    edit(box, 'cart.py', 'def tax(amount):\n    return amount / 5\n', '');
    box.write('a.py', 'RETRIES = 1\ndef tax(amount):\n    return amount / 5\n');
    fs.renameSync(box.path('old.py'), box.path('new.py'));
    expect(text(box, 'changes').split('\n').slice(2)).toEqual([
      'a.py',
      '  removed variable LIMIT',
      '  added variable RETRIES 1',
      '  moved function tax 2-3, from cart.py::tax',
      'cart.py',
      '  renamed class Basket 4-11, from Cart',
      'new.py: moved from old.py',
    ]);
  });

  test('a commit means since then, and a range leaves the work tree out', () => {
    const box = repositoryOf({ 'cart.py': CART });
    box.git('checkout', '-qb', 'topic');
    edit(box, 'cart.py', '/ 5', '/ 4');
    box.commit('Raise the tax');
    box.git('checkout', '-q', 'main');
    edit(box, 'cart.py', 'sum(', 'max(');
    box.commit('Move on');
    box.git('checkout', '-q', 'topic');
    edit(box, 'cart.py', '-amount', '0');

    expect(changesIn(box)).toEqual(['changed cart.py::refund']);
    for (const ref of ['main', 'HEAD~1'])
      expect(changesIn(box, ref)).toEqual(['changed cart.py::tax', 'changed cart.py::refund']);
    expect(changesIn(box, 'main..topic')).toEqual(['changed cart.py::tax']);
    expect(changesIn(box, 'topic...main')).toEqual(['changed cart.py::Cart.total']);
    expect(box.heed('code', 'changes', 'nowhere')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('"nowhere" is no commit here'),
    });
  });

  test('carries the entries on what changed or went, and not those on its neighbours', () => {
    const box = repositoryOf({ ...STORE, 'cart.py': CART });
    const on = {
      'Cart.total': 'Totals leave out shipping',
      'Cart.add': 'Duplicate lines are merged later',
      tax: 'The rate is fixed by law',
      refund: 'Refunds go to the original card',
    };
    for (const [name, title] of Object.entries(on))
      box.record({ entries: [{ kind: 'gotcha', title, body: `${title}.`, symbols: [`cart.py::${name}`] }] });
    edit(box, 'cart.py', 'import os', 'import re');
    edit(box, 'cart.py', 'Holds', 'Keeps');
    edit(box, 'cart.py', 'sum(', 'max(');
    edit(box, 'cart.py', 'def refund', 'def repay');

    const { entries, files } = box.json('code', 'changes', '--limit', '1');
    expect(entries.map(({ title }) => title)).toEqual([on['Cart.total'], on.refund]);
    expect(files).toBe(1);
  });

  test('leaves out what is ignored, and takes binary, broken and deleted files', () => {
    const box = repositoryOf({ 'cart.py': CART, 'keys.py': 'KEY = "k"\n', '.heedignore': 'secret/\n' });
    box.git('rm', '-q', '--cached', 'keys.py');
    box.write('.git/info/exclude', 'keys.py\n');
    box.write('secret/plan.py', 'def plan(): pass\n');
    box.write('logo.png', Buffer.from([137, 80, 0, 0, 1, 0, 0, 0, 2]));
    box.write('half.py', 'def half(:\n');
    fs.rmSync(box.path('cart.py'));

    expect(changesIn(box).filter((one) => !one.includes('half.py'))).toEqual([
      'removed cart.py::',
      'removed cart.py::Cart',
      'removed cart.py::tax',
      'removed cart.py::refund',
      'added logo.png::',
    ]);
    expect(box.json('code', 'changes').notices).toMatchObject([{ file: 'half.py' }]);
  });

  test('works before the first commit, and says that it needs git', () => {
    const box = repositoryOf({ 'a.sh': 'go() { :; }\n' });
    box.git('update-ref', '-d', 'HEAD');
    expect(changesIn(box)).toEqual(['added a.sh::', 'added a.sh::go', 'added README.md::']);
    fs.rmSync(box.path('.git'), { recursive: true });
    expect(box.heed('code', 'changes').stderr).toContain('git');
  });
});

describe('path', () => {
  const FLOW = {
    'flow.ts': `interface Store { put(): void }
class Disk implements Store {
  put() { flush(); }
  sync() { this.put(); }
}
function flush() {}
function save(store: Store) { store.put(); }
function slowly(store: Store) { again(store); save(store); }
function again(store: Store) { slowly(store); }
export function submit(store: Store) {
  const later = () => again(store);
  slowly(store);
  save(store);
}
class Mail { sendNow() { flush(); } }
function guess(anything) { anything.sendNow(); }
`,
    'main.ts': "import { submit } from './flow';\nsubmit(null);\n",
  };
  const stepsIn = (box, ...ends) =>
    box.json('code', 'path', ...ends).steps.map(({ name, file, line }) => `${name || file}:${line}`);

  test('is a shortest one, and goes through an interface', () => {
    const box = repositoryOf(FLOW);
    expect(text(box, 'path', 'submit', 'flush').split('\n')).toEqual([
      'flow.ts::submit reaches flow.ts::flush in 3 steps',
      '',
      'flow.ts::submit',
      '  13: save(store);',
      'flow.ts::save',
      '  7 (through Store.put): function save(store: Store) { store.put(); }',
      'flow.ts::Disk.put',
      '  3: put() { flush(); }',
      'flow.ts::flush',
    ]);
    expect(text(box, 'path', 'guess', 'flush')).toMatch(/2 steps, 1 by name only.*so check this/s);
  });

  test('either end may be a class, a file or a local function', () => {
    const box = repositoryOf(FLOW);
    expect(stepsIn(box, 'Disk', 'flush')).toEqual(['Disk.put:3']);
    expect(stepsIn(box, 'save', 'Disk')).toEqual(['save:7']);
    expect(stepsIn(box, 'Disk.sync', 'Disk')).toEqual(['Disk.sync:4']);
    expect(stepsIn(box, 'main.ts', 'save')).toEqual(['main.ts:2', 'submit:13']);
    expect(stepsIn(box, 'main.ts', 'flow.ts')).toEqual(['main.ts:2']);
    expect(stepsIn(box, 'later', 'save')).toEqual(['submit.later:11', 'again:9', 'slowly:8']);
  });

  test('says when there is none, or only one the other way', () => {
    const box = repositoryOf(FLOW);
    expect(box.json('code', 'path', 'guess', 'again')).toMatchObject({ found: false, reverse: false });
    expect(text(box, 'path', 'flush', 'submit')).toMatch(/^No chain.*swap the two/s);
    expect(box.heed('code', 'path', 'save', 'flow.ts::save').stderr).toContain('two different ones');
    expect(box.heed('code', 'path', 'save', 'flus').stderr).toContain('flow.ts::flush');
  });
});

test('the tool has both actions', async () => {
  const box = repositoryOf({ ...TYPESCRIPT, ...STORE });
  edit(box, 'src/fees/late.ts', '=== 0', '< 5');
  const { call } = await connect(box);

  expect((await call('code', { action: 'changes' })).text).toContain('changed function waive');
  expect((await call('code', { action: 'changes', target: '--output=x' })).text).toContain('is no commit');
  const path = { action: 'path', target: 'Desk.settle' };
  const answer = await call('code', { ...path, to: 'cents', limit: 5 });
  expect(answer.text).toBe(text(box, 'path', 'Desk.settle', 'cents'));
  expect(answer.text).toContain('in 2 steps');
  expect(await call('code', path)).toEqual({ isError: true, text: expect.stringContaining('needs `to`') });
});
