import fc from 'fast-check';
import { expect, test } from 'vitest';
import { callersIn, namesIn, repositoryOf } from './support/code/ask.mjs';
import { C, CPP, CSHARP, GO, JAVA, RUBY } from './support/code/packages.mjs';
import { PHP, SHELL } from './support/code/php-and-shell.mjs';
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
      'struct record, field record.id, method record.Save, struct Loan, field Loan.record, field Loan.Days, function New, method Loan.Close',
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
  PHP: {
    files: PHP,
    outline: [
      'src/Loans/Loan.php',
      'trait Saving, method Saving.save, class Loan, field Loan.LIMIT, field Loan.open, constructor Loan.__construct, field Loan.days, field Loan.renewal, method Loan.start, method Loan.owed, method Loan.count',
    ],
    shown: ['Desk\\late_fee', /^\/\*\* What a reader.*#\[Pure\].*DAILY;\n\}$/s],
    callers: {
      late_fee: 'public/index.php:15 src/Loans/Loan.php:28',
      '\\Desk\\Loans\\Loan::owed':
        'public/index.php:8 public/index.php:12 src/Loans/Loan.php:28 src/Loans/Loan.php:34 public/index.php:10?',
      'Loan->count': 'public/index.php:11 public/index.php:12',
      'Loan.__construct': 'public/index.php:7 src/Loans/Loan.php:23',
      'Loan.open': 'public/index.php:12',
      'Loan.LIMIT': 'src/Loans/Loan.php:23',
      save: 'src/Loans/Loan.php:33',
      Loans: 'src/Loans/Loan.php:34',
    },
    unused: 'report forgotten',
  },
  Shell: {
    files: SHELL,
    outline: [
      'lib/fees.sh',
      'variable DAILY, function late_fee, function log::line, function log, function forgotten',
    ],
    shown: ['late_fee', /^# What a reader.*DAILY\)\)\n\}$/s],
    callers: {
      late_fee: 'bin/desk:7 bin/desk:8 bin/other.sh:1 bin/alone.sh:1?',
      DAILY: 'bin/desk:7 lib/fees.sh:3 lib/fees.sh:8',
      'log::line': 'bin/desk:7',
      log: '',
      clean_up: 'bin/desk:6',
      'bin/desk::main': 'bin/desk:10',
    },
    unused: 'forgotten',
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

test('a file without an extension is read by its #! line, for as long as it has one', () => {
  const box = repositoryOf({
    deploy: '#!/bin/bash -e\nship() { :; }\n',
    'bin/report': '#!/usr/bin/env -S python3 -u\ndef report(): pass\n',
    'bin/serve': '#!/usr/bin/env node\nfunction serve() {}\n',
    'bin/count': '#!/usr/bin/perl\nsub count {}\n',
  });
  const { files } = box.json('code', 'outline', 'bin');
  expect(files.map(({ language }) => language)).toEqual([null, 'Python', 'JavaScript']);
  expect(box.json('code', 'show', 'deploy::ship', '--only-source').symbols).toMatchObject([
    { text: 'ship() { :; }' },
  ]);

  box.write('deploy', 'ship() { :; }\n');
  expect(box.json('code', 'find', 'ship').symbols).toEqual([]);
  expect(box.heed('code', 'show', './deploy', '--only-source').stderr).toContain('Read the file itself');
});

test('unused spares what a PHP page or a shell script names in another language', () => {
  const box = repositoryOf({
    'page.php': '<?php function stale() {} ?><a onclick="toggle()">',
    'run.sh': 'python -c "import jobs; jobs.nightly()"\n',
    'ui.js': 'function toggle() {}\n',
    'jobs.py': 'def nightly(): pass\n',
  });
  expect(namesIn(box.json('code', 'unused').symbols)).toEqual(['stale']);
});

test('PHP takes from comments the types that it cannot declare', () => {
  const box = repositoryOf({
    'a.php': `<?php
class Line { function sum() {} }
class Cart {
  /** @var array<int, Line> */
  private array $lines;
  /**
   * @param Line[] $more
   * @param Line|Cart $either
   */
  function add(array $more, $either) {
    foreach ($this->lines as $at => $line) $line->sum();
    $more[0]->sum();
    $either->sum();
  }
}
`,
  });
  expect(callersIn(box, 'sum')).toBe('a.php:11 a.php:12 a.php:13?');
});

test('PHP namespaces in braces keep apart, and an anonymous class overrides', () => {
  const box = repositoryOf({
    'all.php': `<?php
namespace A { function run() {} run(); abstract class Job { abstract function work(); } }
namespace A\\B { run(); }
namespace C { use A\\Job; function run(Job $job) { $job->work(); }
  run(new class extends Job {
    function work() {}
  }); }
`,
  });
  expect(callersIn(box, 'A\\run')).toBe('all.php:2 all.php:3?');
  expect(callersIn(box, 'C\\run')).toBe('all.php:5 all.php:3?');
  expect(callersIn(box, 'all.php:6')).toBe('all.php:4');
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
