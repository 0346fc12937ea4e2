import fc from 'fast-check';
import { expect, test } from 'vitest';
import { callersIn, namesIn, repositoryOf } from './support/code/ask.mjs';
import { C, CPP, CSHARP, GO, JAVA, RUBY } from './support/code/packages.mjs';
import { JAVASCRIPT, PYTHON, RUST, TYPESCRIPT } from './support/code/scripts.mjs';
import { SEEDED } from './support/fixtures.mjs';

/** A caller with `?` only shares the name. `shown` is a symbol, and how its text begins and ends. */
const LANGUAGES = {
  TypeScript: {
    files: TYPESCRIPT,
    outline: [
      'src/shelf.ts',
      'interface Shelf, method Shelf.take, class Book, constructor Book.constructor, field Book.isbn, method Book.lend, class MemoryShelf, field MemoryShelf.#books, method MemoryShelf.take',
    ],
    shown: ['lateFee', /^\/\*\* What a reader.*cap = 10\).*cap\)\);\n\}$/s],
    callers: {
      lateFee: 'src/desk.ts:16 src/desk.ts:17 src/desk.ts:18 src/fees/late.ts:12',
      'Book.lend': 'src/desk.ts:11 src/desk.ts:23?',
      'MemoryShelf.take': 'src/desk.ts:10',
      cents: 'src/fees/late.ts:9',
      Line: 'src/ui/Receipt.tsx:11',
    },
    unused: 'forgotten Desk estimate format MemoryShelf Receipt',
  },
  JavaScript: {
    files: JAVASCRIPT,
    outline: ['lib/holds.js', 'function place, function cancel, function notify, function expire'],
    shown: ['Queue.push', /^Queue\.prototype\.push = .*\n\};$/s],
    callers: {
      'Queue.push': 'lib/holds.js:5 lib/queue.js:6?',
      cancel: 'app.mjs:7',
      remind: 'app.mjs:9',
      place: 'app.mjs:6',
    },
    unused: 'run expire',
  },
  Python: {
    files: PYTHON,
    outline: ['src/desk/fees.py', 'variable DAILY, function late_fee, function _forgotten'],
    shown: ['Loan.owed', /^ {4}@property\n.*self\.days\)$/s],
    callers: {
      late_fee:
        'src/desk/loans/model.py:18 src/desk/loans/model.py:22 tests/test_fees.py:7 tests/test_fees.py:8',
      'Loan.close': 'src/desk/loans/model.py:30 src/desk/loans/model.py:31 src/desk/loans/model.py:32?',
      'Record.save': 'src/desk/loans/model.py:21 tests/test_fees.py:10',
    },
    unused: '_forgotten Loan.owed Desk',
  },
  Go: {
    files: GO,
    outline: [
      'loans/loan.go',
      'struct record, field record.id, method record.Save, struct Loan, field Loan.Days, function New, method Loan.Close',
    ],
    shown: ['Late', /^\/\/ Late is.*daily\n\}$/s],
    callers: {
      Late: 'cmd/desk/main.go:11 go-fees/waive.go:4 loans/loan.go:20',
      'Loan.Close': 'cmd/desk/main.go:12 cmd/desk/main.go:13?',
      'record.Save': 'loans/loan.go:19',
    },
    unused: 'forgotten Waive',
  },
  Rust: {
    files: RUST,
    outline: [
      'src/loans/mod.rs',
      'trait Owing, method Owing.owed, struct Loan, field Loan.days, impl Loan, method Loan.new, method Loan.days, impl Loan, method Loan.owed',
    ],
    shown: ['late_fee', /^\/\/\/ What a reader.*#\[inline\].*DAILY\n\}$/s],
    callers: {
      late_fee:
        'src/bin/report.rs:6 src/fees.rs:17 src/loans/closing.rs:5 src/loans/mod.rs:25 src/loans/mod.rs:26',
      'Loan::close': 'src/bin/report.rs:5',
      'Loan.owed': 'src/loans/closing.rs:5',
    },
    unused: 'forgotten',
  },
  Java: {
    files: JAVA,
    outline: ['Loan.java', 'class Loan, field Loan.days, constructor Loan.Loan, method Loan.owed'],
    shown: ['Loan#owed', /^ {4}@Override\n.*late;\n {4}\}$/s],
    callers: {
      'Fees.late': ['Main.java:13', 'Main.java:14', 'fees/Fees.java:8', 'loans/Loan.java:14']
        .map((at) => `src/main/java/org/desk/${at}`)
        .join(' '),
      'Loan.owed': 'src/main/java/org/desk/Main.java:12 src/main/java/org/desk/Main.java:15',
    },
    unused: 'Fees.forgotten',
  },
  C: {
    files: C,
    outline: ['src/fees.c', 'function clamp, function late_fee, function forgotten'],
    shown: ['src/fees.c::late_fee', /^\/\* What a reader.*clamp\(new\);\n\}$/s],
    callers: {
      late_fee: 'include/desk/fees.h:4 src/main.c:9 tools/guess.c:1?',
      'src/fees.c::clamp': 'src/fees.c:9',
    },
    unused: 'forgotten guess',
  },
  'C++': {
    files: CPP,
    outline: [
      'include/loan.hpp',
      'class Record, method Record.~Record, method Record.owed, class Loan, constructor Loan.Loan, method Loan.owed, method Loan.close, field Loan.days_, function capped',
    ],
    shown: ['capped', /^template <typename T>\nT capped.*\}$/s],
    callers: {
      'Loan::owed': 'src/loan.cpp:10 src/main.cpp:7 src/main.cpp:14',
      'Loan.close': 'src/main.cpp:6 src/main.cpp:13',
      capped: 'src/loan.cpp:8 src/main.cpp:14',
    },
    unused: 'forgotten',
  },
  'C#': {
    files: CSHARP,
    outline: ['Loans/Loan.cs', 'class Loan, field Loan.Days, method Loan.Owed, method Loan.Find'],
    shown: ['Fees.Late', /^ +\/\/\/ <summary>.*Daily;$/s],
    callers: {
      'Fees.Late': 'Loans/Loan.Closing.cs:7 Loans/Loan.cs:9 Program.cs:12',
      'Loan.Owed': 'Loans/Loan.Closing.cs:7 Program.cs:10 Program.cs:11',
    },
    unused: 'Fees.Forgotten Loan.Close',
  },
  Ruby: {
    files: RUBY,
    outline: [
      'lib/desk/fees.rb',
      'module Desk, module Desk.Fees, variable Desk.Fees.DAILY, method Desk.Fees.late, module Desk.Saving, method Desk.Saving.save',
    ],
    shown: ['Fees.late', /^ +# What a reader.*DAILY\n +end$/s],
    callers: {
      'Fees.late': 'bin/report.rb:5 lib/desk/loan.rb:15',
      'Loan#close': 'bin/report.rb:4 bin/report.rb:6?',
      save: 'lib/desk/loan.rb:14',
    },
    unused: 'Desk.Loan.forgotten',
  },
};

const outlineOf = (box, file) =>
  box
    .json('code', 'outline', file)
    .files[0].symbols.map(({ kind, name }) => `${kind} ${name}`)
    .join(', ');

test.for(Object.entries(LANGUAGES))('%s is outlined, shown and traced', ([, language]) => {
  const { files, outline, shown, callers, unused } = language;
  const box = repositoryOf(files);

  expect(outlineOf(box, outline[0])).toBe(outline[1]);
  const { symbols, notices } = box.json('code', 'show', shown[0]);
  expect(symbols.map(({ text }) => text).join('\n')).toMatch(shown[1]);
  expect(notices).toEqual([]);
  for (const [name, wanted] of Object.entries(callers)) expect(callersIn(box, name), name).toBe(wanted);
  expect(namesIn(box.json('code', 'unused').symbols).join(' ')).toBe(unused);
});

test('syntax that the grammars stumble over is read', () => {
  const box = repositoryOf({
    'view.ts':
      "export type * from './types';\ninterface Sink<in T> {}\nclass View extends Base {\n  override accessor size = 1;\n}\n",
    'api.h':
      '#define DESK_API\n#ifdef __cplusplus\nextern "C" {\n#endif\nDESK_API int open_desk(void);\n#ifdef __cplusplus\n}\n#endif\nclass DESK_API Loan final {\n  DESK_API static int count();\n};\n',
    'emoji.rs': `const ALL: &[char] = &[\n${"'📚',\n".repeat(6_000)}];\n`,
    'icon.ts': `export const icon = () => '${'M1.5 2.5 '.repeat(900)}';\n`,
    'chain.py': 'first = second = 1\n',
    'twins.rs':
      'fn main() {\n    #[cfg(unix)]\n    fn imp() {}\n    #[cfg(not(unix))]\n    fn imp() {}\n    imp();\n}\n',
  });

  expect(box.json('code', 'index').notices).toEqual([]);
  expect(outlineOf(box, 'view.ts')).toBe('interface Sink, class View, field View.size');
  expect(outlineOf(box, 'api.h')).toBe('macro DESK_API, function open_desk, class Loan, method Loan.count');
  expect(callersIn(box, 'DESK_API')).toBe('api.h:5 api.h:9 api.h:10');
  expect(outlineOf(box, 'chain.py')).toBe('variable first, variable second');
  expect(box.json('code', 'unused', 'twins.rs').symbols).toEqual([]);
});

test('source that is cut and spliced anywhere gives symbols that lie within it', () => {
  const sources = Object.values(LANGUAGES)
    .flatMap(({ files }) => Object.entries(files))
    .filter(([file]) => !/\.(?:json|toml|mod)$/.test(file));
  const damage = fc.tuple(
    fc.constantFrom(...sources),
    fc.nat(600),
    fc.nat(600),
    fc.string({ unit: 'binary' }),
  );
  const files = fc
    .sample(damage, SEEDED)
    .map(([[file, text], from, to, noise], n) => [
      `${n}/${file}`,
      text.slice(0, from) + noise.replaceAll('\0', '') + text.slice(to),
    ]);
  const box = repositoryOf(Object.fromEntries(files));

  for (const { notice } of box.json('code', 'index').notices) expect(notice).toMatch(/^partly read/);
  const outlined = box.json('code', 'outline', '.', '--limit', '1000').files;
  const symbols = outlined.flatMap(({ lines, symbols }) => symbols.map((one) => ({ ...one, lines })));
  expect(symbols.length).toBeGreaterThan(300);
  expect(
    symbols.filter(
      (one) => !(1 <= one.startLine && one.startLine <= one.endLine && one.endLine <= one.lines),
    ),
  ).toEqual([]);
  for (const action of ['map', 'unused']) expect(box.heed('code', action).status).toBe(0);
});
