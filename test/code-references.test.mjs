import { describe, expect, test } from 'vitest';
import { callersIn, namesIn, repositoryOf } from './support/code/ask.mjs';

const unusedIn = (box, ...place) => namesIn(box.json('code', 'unused', ...place).symbols);
const lines = (...all) => `${all.join('\n')}\n`;

describe('Python', () => {
  test('`global` makes a name the module’s, in that function only', () => {
    const box = repositoryOf({
      'm.py': lines(
        '_conn = None',
        '_idle = None',
        'def start():',
        '    global _conn',
        '    _conn = open("x")',
        '    return _conn',
        'def other():',
        '    _conn = _idle = 1',
        '    return _conn, _idle',
      ),
    });
    expect(callersIn(box, '_conn')).toBe('m.py:5 m.py:6');
    expect(unusedIn(box)).toEqual(['_idle', 'start', 'other']);
  });

  test('a use counts for an import and for what stands in when that fails', () => {
    const box = repositoryOf({
      'quick.py': lines('def scan(): pass', 'def late(): pass'),
      'm.py': lines(
        'try:',
        '    from _json import scanstring as fast',
        '    from quick import scan',
        'except ImportError:',
        '    fast = None',
        '    def scan(): pass',
        'print(fast, scan())',
        'def run():',
        '    late = None',
        '    try:',
        '        from quick import late',
        '    except ImportError:',
        '        pass',
        '    late()',
      ),
    });
    for (const symbol of ['fast', 'm.py::scan', 'quick.py::scan'])
      expect(callersIn(box, symbol), symbol).toBe('m.py:7');
    expect(callersIn(box, 'late')).toBe('m.py:14');
    expect(unusedIn(box)).toEqual(['run']);
  });

  test('defaults, annotations and a comprehension’s source are read outside', () => {
    const box = repositoryOf({
      'm.py': lines(
        'def _key(x): return x',
        'def run(_key=_key):',
        '    return _key(1)',
        'print(lambda _key=_key: 1)',
        'def typed(_key: _key): pass',
        'print([_key for _key in _key])',
        'print([_key for _key in []], lambda _key: _key)',
      ),
    });
    expect(callersIn(box, '_key')).toBe('m.py:2 m.py:4 m.py:5 m.py:6');
  });

  test('a class’s body sees the members above it, and its methods do not', () => {
    const box = repositoryOf({
      'm.py': lines(
        'def size(): pass',
        'class date: pass',
        'class Box:',
        '    first = size()',
        '    def size(self): return size()',
        '    length = property(size)',
        '    date: date',
        '    due: date',
      ),
    });
    expect(callersIn(box, 'm.py::size')).toBe('m.py:4 m.py:5');
    expect(callersIn(box, 'Box.size')).toBe('m.py:6');
    expect(callersIn(box, 'm.py:2')).toBe('m.py:7 m.py:8');
  });

  test('the elements of a typed list have its type', () => {
    const box = repositoryOf({
      'm.py': lines(
        'class Line:',
        '    def count(self): pass',
        'def run(some: list[Line], more: t.Sequence["Line"], other):',
        '    for one in some: one.count()',
        '    print([line.count() for line in more])',
        '    some[0].count()',
        '    some.count()',
        '    other[0].count()',
      ),
    });
    expect(callersIn(box, 'Line.count')).toBe('m.py:4 m.py:5 m.py:6 m.py:7? m.py:8?');
  });
});

describe('Go', () => {
  test('a call through an interface counts for the types that fit it', () => {
    const box = repositoryOf({
      'm.go': lines(
        'package m',
        'type Closer interface { Close() error }',
        'type Store interface { Closer; Put(key, value string) }',
        'type base struct{}',
        'func (base) Close() error { return nil }',
        'type Disk struct { base }',
        'func (d *Disk) Put(key string, value string) {}',
        'type Half struct{}',
        'func (Half) Put(key, value string) {}',
        'type Odd struct { base }',
        'func (Odd) Put(key string) {}',
        'func (Odd) Close() error { return nil }',
        'func save(s Store) { s.Put("a", "b") }',
        'func end(c Closer) { c.Close() }',
        'func drop(s Store) { s.Close() }',
        'func inner(o Odd) { o.base.Close() }',
      ),
    });
    expect(callersIn(box, 'Disk.Put')).toBe('m.go:13');
    expect(callersIn(box, 'Half.Put')).toBe('');
    expect(callersIn(box, 'Odd.Put')).toBe('');
    expect(callersIn(box, 'Odd.Close')).toBe('m.go:14');
    expect(callersIn(box, 'base.Close')).toBe('m.go:14 m.go:15 m.go:16');
  });

  test('an element is not its collection, and a key is a field where the type is left out', () => {
    const box = repositoryOf({
      'm.go': lines(
        'package m',
        'type Line struct { Price Price }',
        'type Price int',
        'type Lines []*Line',
        'func (Line) Sum() {}',
        'func (Lines) Sum() {}',
        'func run(all Lines, byDay map[int]Lines) {',
        '  for _, one := range all { one.Sum() }',
        '  byDay[1].Sum()',
        '  byDay[1][0].Sum()',
        '  fresh := make(Lines, 0); fresh[1:].Sum()',
        '  _ = []*Line{{Price: 1}}',
        '}',
      ),
    });
    expect(callersIn(box, 'Line.Sum')).toBe('m.go:8 m.go:10');
    expect(callersIn(box, 'Lines.Sum')).toBe('m.go:9 m.go:11');
    expect(callersIn(box, 'Line.Price')).toBe('m.go:12');
    expect(callersIn(box, 'm.go::Price')).toBe('m.go:2');
  });
});

describe('JavaScript', () => {
  test.for([
    ['ts', 'export function f() {}\nexport function idle() {}\n', 'import * as a from "./a";'],
    [
      'js',
      'function f() {}\nfunction idle() {}\nmodule.exports = { f, idle };\n',
      'const a = require("./a");',
    ],
  ])('what is destructured from a module is used, in .%s', ([end, module, load]) => {
    const box = repositoryOf({
      [`a.${end}`]: module,
      [`b.${end}`]: lines(load, 'const { f } = a;', 'f();'),
      [`c.${end}`]: lines(load, '(() => {', '  const { f: g = null } = a;', '  g();', '})();'),
      [`d.${end}`]: lines(load, 'let f;', '({ f } = a);'),
    });
    expect(callersIn(box, `a.${end}::f`)).toBe(
      ['b:2', 'b:3', 'c:3', 'c:4', 'd:3'].map((one) => one.replace(':', `.${end}:`)).join(' '),
    );
    expect(unusedIn(box, `a.${end}`)).toEqual(['idle']);
  });

  test('a pattern refers to a member, by name where its source is not known', () => {
    const box = repositoryOf({
      'a.ts': lines(
        'export class Cart { total() {} }',
        'export const typed = ({ total }: Cart) => 1;',
        'export const loose = ({ cart: { total } }) => 1;',
      ),
    });
    expect(callersIn(box, 'Cart.total')).toBe('a.ts:2 a.ts:3?');
  });
});

test('chained exports are no members of each other, and the compiler’s placeholders are no symbols', () => {
  const box = repositoryOf({
    'out.js': lines(
      'exports.a = exports.b = void 0;',
      'function a() {}',
      'exports.a = a;',
      'exports.b = 1;',
      'exports.c = exports.d = 2;',
    ),
  });
  const { symbols } = box.json('code', 'outline', 'out.js').files[0];
  expect(symbols.map(({ name, startLine }) => `${startLine} ${name}`)).toEqual(['2 a', '4 b', '5 c', '5 d']);
});

test('a Rust format string uses the names that it captures', () => {
  const constants = ['MAX', 'WIDTH', 'RAW', 'ESCAPED', 'PLAIN'].map((name) => `const ${name}: usize = 1;`);
  const box = repositoryOf({
    'main.rs': lines(
      ...constants,
      'fn main() {',
      '    println!("{MAX:>WIDTH$} {{ESCAPED}}");',
      '    println!(r#"{RAW:?}"#);',
      '    let _ = "{PLAIN}";',
      '}',
    ),
  });
  expect(callersIn(box, 'MAX')).toBe('main.rs:7');
  expect(unusedIn(box)).toEqual(['ESCAPED', 'PLAIN']);
});

test('a C# class is used when its extension method is', () => {
  const box = repositoryOf({
    'x.cs': lines(
      'static class Used { public static int Twice(this int x) => x; }',
      'static class Idle { public static int Half(this int x) => x; }',
      'class Plain { public int Twice(int x) => x; }',
      'class App { static void Main() { 2.Twice(); } }',
    ),
  });
  expect(unusedIn(box)).toEqual(['Idle', 'Plain']);
});

test('a decorated symbol does not take in the decorated one above it', () => {
  const getter = '    @property\n    def v(self): return 1';
  const setter = '    @v.setter\n    def v(self, x): pass';
  const box = repositoryOf({
    'm.py': lines('class K:', getter, setter),
    'a.ts': lines('@one', 'export class A {}', '@two', 'export class B {}'),
  });
  const shown = (name) => box.json('code', 'show', name).symbols.map(({ text }) => text);
  expect(shown('K.v')).toEqual([getter, setter]);
  expect(shown('B')).toEqual(['@two\nexport class B {}']);
});
