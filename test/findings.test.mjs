import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MAX_LINE_CHARS } from '../src/core/transcripts/findings/lines';
import { MAX_FINDINGS, readFindings } from '../src/core/transcripts/findings/read';
import { SEEDED } from './support/fixtures.mjs';

const FOLDER = path.join(import.meta.dirname, 'fixtures/findings');
const fixture = (name) => fs.readFileSync(path.join(FOLDER, name), 'utf8');
const EXPECTED = JSON.parse(fixture('expected.json'));
const NAMES = fs.readdirSync(FOLDER).filter((name) => name.endsWith('.txt'));
/** These two already have a runner's prefixes. */
const UNPREFIXED = NAMES.filter((name) => !['pnpm.txt', 'turbo.txt'].includes(name));

const linesIn = (name) => fixture(name).split('\n');
const rules = (output) => readFindings(output).map(({ rule }) => rule);
const grep = (name, pattern) =>
  linesIn(name)
    .filter((line) => pattern.test(line))
    .join('\n');

test("go vet's findings are known by its command, and the compiler's errors beside it are not taken for them", () => {
  const found = (output, command) => readFindings(output, command).map(({ rule }) => rule);
  const vet = 'a.go:17:2: self-assignment of s\nb.go:9:1: self-assignment of total\n';
  expect(found(vet, 'go vet ./... | tail')).toEqual(['vet self-assignment-of', 'vet self-assignment-of']);
  expect(found(vet, 'go build ./... | tail')).toEqual([]);
  for (const errors of [
    '# shop\n./a.go:25:11: undefined: y\n',
    '# shop [shop.test]\n./a_test.go:25:11: undefined: y\n',
    '# shop\n# [shop]\nvet: ./a.go:25:11: undefined: y\n',
  ])
    expect(found(errors, 'go test ./... && go vet ./...')).toEqual([]);
});

describe('the output of real tools', () => {
  test.each(NAMES)('%s', (name) => {
    expect(EXPECTED[name].length).toBeGreaterThan(0);
    expect(readFindings(fixture(name))).toStrictEqual(EXPECTED[name]);
  });

  test.each([
    ['biome-1.txt', 'biome-2.txt'],
    ['biome-2-ci.txt', 'biome-2-concise.txt'],
    ['clippy.txt', 'clippy-deny.txt'],
    ['eslint-stylish.txt', 'eslint-unix.txt', 'eslint-compact.txt'],
    ['mypy.txt', 'mypy-pretty.txt'],
    ['oxlint-0.txt', 'oxlint-0-unix.txt', 'oxlint-default.txt', 'oxlint-agent.txt', 'oxlint-stylish.txt'],
    ['ruff-old.txt', 'ruff-full.txt', 'ruff-concise.txt'],
    ['ruff-format-old.txt', 'ruff-format.txt', 'ruff-format-concise.txt'],
    ['shellcheck-tty.txt', 'shellcheck-gcc.txt'],
    ['tsc-plain.txt', 'tsc-pretty.txt'],
    ['ty-full.txt', 'ty-concise.txt'],
  ])('%s has the same keys in another format or version', (...names) => {
    const [first, ...others] = names.map((name) =>
      readFindings(fixture(name))
        .map(({ tool, rule, isOrdinary }) => `${tool} ${rule} ${isOrdinary}`)
        .sort(),
    );
    for (const other of others) expect(other).toEqual(first);
  });
});

describe('output as an agent gets it', () => {
  const WRAPPERS = {
    colour: (line) => `\x1b[2K\x1b[1;31m${line.replaceAll(' ', '\x1b[0m \x1b[2m')}\x1b[0m`,
    CRLF: (line) => `${line}\r`,
    turbo: (line) => `@shop/web:lint:fix: ${line}`,
    'turbo with trailing spaces trimmed': (line) => `web:lint: ${line}`.trimEnd(),
    pnpm: (line) => `apps/web check: ${line}`,
    mise: (line) => `[lint] ${line}`,
    'docker compose': (line) => `web-1  | ${line}`,
    'gh run view': (line) => `lint\tRun the linters\t2026-01-02T03:04:05.6789012Z ${line}`,
    'grep -n': (line, index) => `${index + 1}${index % 3 ? '-' : ':'}${line}`,
    'Read with arrows': (line, index) => `${String(index + 1).padStart(6)}→${line}`,
    'Read with tabs': (line, index) => `${index + 1}\t${line}`,
    'Read of a log of turbo in CI': (line, index) => `${index + 1}\t2026-01-02T03:04:05.6Z web:lint: ${line}`,
  };

  test.each(Object.keys(WRAPPERS))('%s changes nothing', (wrapper) => {
    for (const name of UNPREFIXED) {
      expect(readFindings(linesIn(name).map(WRAPPERS[wrapper]).join('\n')), name).toEqual(EXPECTED[name]);
    }
  });

  test('Windows paths stay as printed', () => {
    const onWindows = (text) =>
      text.replace(/(?:\/home\/dev\/shop\/)?\b(src|app|cart|lib|bin)\/(?=\w+\.)/g, 'C:\\My Shop\\$1\\');
    for (const name of UNPREFIXED.filter((name) => !/next|multiline|clippy/.test(name))) {
      const expected = EXPECTED[name].map((finding) => ({ ...finding, file: onWindows(finding.file) }));
      expect(readFindings(onWindows(stripVTControlCharacters(fixture(name)))), name).toEqual(expected);
    }
  });

  test('a path may have the brackets of a route', () => {
    const file = 'app/(shop)/[id]/page.tsx';
    expect(readFindings(`${file}(3,1): error TS2532: Object is possibly 'undefined'.`)).toMatchObject([
      { file, line: 3 },
    ]);
  });

  test('rows whose file was cut off have none, and never the file of other rows', () => {
    const files = (lines) => readFindings(lines.join('\n')).map(({ file }) => file);
    const rows = grep('eslint-stylish.txt', /no-unused-vars|eqeqeq/).split('\n');
    expect(files(rows)).toEqual(['', '']);
    const [first, second] = rows.map((row) => `web:lint: ${row}`);
    for (const gap of ['--', '... [1200 characters truncated] ...', '... [40 lines truncated] ...']) {
      expect(files(['web:lint: src/a.js', first, gap, second])).toEqual(['src/a.js', '']);
    }
  });

  test('what grep leaves of a finding still names its rule', () => {
    expect(readFindings(grep('biome-2.txt', /useBlock/))).toEqual([
      { tool: 'biome', rule: 'lint/style/useBlockStatements', message: '', file: 'src/order.ts', line: 5 },
    ]);
    expect(rules(grep('ruff-full.txt', /^[A-Z]\d+/))).toEqual(['F401', 'E711', 'F821']);
    expect(rules(grep('shellcheck-tty.txt', /SC2086/))).toEqual(['SC2086']);
    expect(rules(grep('oxlint-default.txt', /no-debugger/))).toEqual(['no-debugger']);
  });

  test("a compiler's lint is known after tail cut off the note that names it", () => {
    const output = fixture('clippy.txt');
    expect(rules(output.slice(output.indexOf('warning: unused variable: `spare`')))[0]).toBe(
      'unused_variables',
    );
  });

  test('a finding that is printed twice counts once', () => {
    expect(readFindings(fixture('golangci-2.txt').repeat(2))).toEqual(EXPECTED['golangci-2.txt']);
  });
});

test.each([
  ['a.lua:3:1: line is too long (length)', 'length', 'line is too long'],
  ['docs/a.md:3: heading ends in a stop (no-trailing-stop)', 'no-trailing-stop', 'heading ends in a stop'],
  ['ci.yml:3:9: label is unknown [runner-label]', 'runner-label', 'label is unknown'],
  ['A.swift:3: warning: Avoid force casts (force_cast)', 'force_cast', 'Avoid force casts'],
  ['a.sql:3:1: LT01 Expected one space', 'LT01', 'Expected one space'],
  ['Dockerfile:3 DL3008 Pin the versions', 'DL3008', 'Pin the versions'],
  ['a.go:3:2: this value is never used (SA4006)', 'SA4006', 'this value is never used'],
])('an unknown tool: %s', (output, rule, message) => {
  expect(readFindings(output)).toEqual([{ tool: '', rule, message, file: output.split(':')[0], line: 3 }]);
});

test.each([
  [
    true,
    "a.ts(1,1): error TS2322: Type 'number | undefined' is not assignable to type 'string | undefined'.",
  ],
  [false, "a.ts(1,1): error TS2345: Argument of type 'null' is not assignable to parameter of type 'Cart'."],
  [
    false,
    "a.ts(1,1): error TS2322: Type 'Draft' is not assignable to type 'Cart'.\n  Type 'undefined' is not assignable to type 'string'.",
  ],
  [false, "a.ts(1,1): error TS1484: 'Cart' is a type and must be imported using a type-only import."],
  [true, 'a.py:1: error: Incompatible return value type (got "int", expected "str | None")  [return-value]'],
  [
    false,
    'a.py:1: error: Incompatible return value type (got "Optional[str]", expected "str")  [return-value]',
  ],
])('ordinary is %s: %s', (isOrdinary, output) => {
  expect(readFindings(output).map((finding) => finding.isOrdinary === true)).toEqual([isOrdinary]);
});

test.each([
  'src/a.js:12: foo(bar)',
  'src/a.js:12: // comment (word)',
  'src/a.js:12: return the total (rounded)',
  'src/a.js:12:5:    const a = b (c)',
  'src/a.js:12: * Rounds the total (half-up)',
  'cart/cart.go:12: // kept for old callers (unused)',
  'cart/cart.go:12:\tos.Remove(path) //nolint (errcheck)',
  "docs/faq.md:12:src/a.ts(1,1): error TS2532: Object is possibly 'undefined'.",
  'app/a.py:12:import os  # noqa: F401',
  'x_test.go:12: expected 1 (got)',
  '    x_test.go:12: the cart should be empty (unused)',
  'cart/cart.go:3:9: cannot assign to limit (constant)',
  'tests/test_a.py:12: AssertionError',
  'tests/test_a.py:12: assert total == rate (half-up)',
  'tests/test_a.py:12: in test_total\n    assert total([]) == 1\nE   assert 0 == 1',
  'FAILED tests/test_a.py::test_total[empty-cart] - assert 0 == 1',
  'app/a.py:12: DeprecationWarning: use total instead (since-v2)',
  'app/a.py:12: note: Bodies of untyped functions are not checked  [annotation-unchecked]',
  'Error: no cart\n    at total (/home/dev/shop/a.js:12:5)\n    at run (node:internal/main:1:2)',
  "lib/a.rb:12:in 'total': undefined method 'sum' for nil (NoMethodError)",
  "thread 'main' panicked at src/main.rs:2:5:\nerror: test failed, to rerun pass `--lib`",
  '2026-01-02T03:04:05: the server has started (dry-run)',
  'localhost:5432: error: could not connect (ECONNREFUSED)',
  "@@ -1,2 +1,2 @@\n a.py:1:1: F401 'os' imported but unused\n-a.go:1:2: bad name (revive)\n+  1:2  error  Bad  semi",
  "+a.py:1:1: F401 'os' imported but unused",
  'const line = "a.go:1:2: bad name (revive)";',
  'check ━━━━━━━━━━━━━━━\n\n  × Some errors were emitted while running checks.',
  'TS2322: 4 times\nFound 4 errors.',
  '[warn] config.json',
  '',
])('no finding: %j', (output) => {
  expect(readFindings(output)).toEqual([]);
});

describe('limits', () => {
  test('findings beyond the cap are not read', () => {
    const lines = Array.from({ length: 2 * MAX_FINDINGS }, (_, at) => `a.go:${at + 1}:1: bad name (revive)`);
    expect(readFindings(lines.join('\n')).at(-1).line).toBe(MAX_FINDINGS);
  });

  test('a huge line keeps its place and its rule', () => {
    const [finding] = readFindings(`a.py:7: error: Bad type ${'dict[str, '.repeat(100_000)}  [arg-type]`);
    expect(finding).toMatchObject({ rule: 'arg-type', file: 'a.py', line: 7 });
    expect(finding.message.length).toBeLessThan(MAX_LINE_CHARS);
  });

  test('a row that is padded beyond the cap keeps its message', () => {
    expect(readFindings(`  1:2  error  Missing semicolon${' '.repeat(5_000)}semi`)).toMatchObject([
      { rule: 'semi', message: 'Missing semicolon' },
    ]);
  });
});

describe('any output', () => {
  const name = fc.constantFrom(...UNPREFIXED);
  const sorted = (findings) => [...new Set(findings.map((finding) => JSON.stringify(finding)))].sort();
  const place = ({ tool, rule, line }) => `${tool} ${rule} ${line}`;

  test('two tasks that mix their lines give the findings of both', () => {
    // Ruff and flake8 are told apart by the whole output, and a finding that both tasks print counts once.
    const pair = fc.tuple(name, name).filter((names) => !names.some((name) => name.startsWith('flake8')));
    const property = fc.property(pair, fc.infiniteStream(fc.nat(1)), (names, turns) => {
      const queues = names.map((name, task) => linesIn(name).map((line) => `pkg${task}:lint: ${line}`));
      const mixed = [];
      while (queues.every((queue) => queue.length > 0)) mixed.push(queues[turns.next().value].shift());
      const found = readFindings([...mixed, ...queues.flat()].join('\n'));
      expect(sorted(found.map(place))).toEqual(sorted(names.flatMap((name) => EXPECTED[name]).map(place)));
    });
    fc.assert(property, SEEDED);
  });

  test('head and tail never make up a rule or a file', () => {
    const property = fc.property(name, fc.nat(), fc.nat(), (name, one, other) => {
      const lines = linesIn(name);
      const [start, end] = [one % lines.length, other % lines.length].sort((a, b) => a - b);
      for (const { rule, file } of readFindings(lines.slice(start, end + 1).join('\n'))) {
        const isKnown = (whole) => whole.rule === rule && [whole.file, ''].includes(file);
        expect(EXPECTED[name].some(isKnown), `${name}: ${rule} in ${file}`).toBe(true);
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 2_000 });
  });

  test('scrambled output gives only well-formed findings', () => {
    const piece = fc.oneof(fc.constantFrom(...NAMES.flatMap(linesIn)), fc.string({ unit: 'binary' }));
    const property = fc.property(
      fc.array(fc.tuple(piece, fc.constantFrom('\n', '\n', '\r', ' '))),
      (pieces) => {
        for (const { rule, message, file, line = 1 } of readFindings(pieces.flat().join(''))) {
          expect(rule).toMatch(/^\S+(?: \S+)?$/);
          expect(message + file).not.toMatch(/[\r\n]/);
          expect(line).toBeGreaterThan(0);
        }
      },
    );
    fc.assert(property, SEEDED);
  });
});
