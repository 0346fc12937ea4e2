import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../src/base/util/decode.ts';
import { editBytes } from '../src/core/store/edits.ts';
import { GOTCHA, PLUGIN, quietShop, SEEDED, sessionIn, struggle, summaries } from './support/fixtures.mjs';

const found = (box, ...args) =>
  box
    .json('lint', ...args)
    .findings.map(({ file, line, rule }) => `${file.split('/').at(-1)}:${line} ${rule}`);
const entry = (keys, body) => `---\n${keys}\n---\n${body}\n`;
const patterns = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`.heed/patterns/${name}.md`, text]));

const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  bom: (text) => Buffer.from(`\ufeff${text}`),
  latin1: (text) => Buffer.from(text, 'latin1'),
  utf16le: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

test('a healthy store is one line, with the examples and what capture, record and export wrote', () => {
  const box = quietShop({
    'db/migrations/1.sql': '',
    'a.test.js': '',
    'package-lock.json': '{}',
    'package.json': '{}',
  });
  fs.cpSync(`${PLUGIN}/examples`, box.path('.heed/patterns'), { recursive: true });
  box.write('.heed/config.json', '{"format": 1, "redact": ["[0-9a-f]{40}", "redacted"]}');
  struggle(sessionIn(box));
  box.git('commit', '-qam', 'Round totals\n\nSee [the ledger](ledger.md), with PASSWORD=x9f3k2m8q1.');
  box.heed('capture');
  box.record({ commit: 'HEAD', entries: [{ ...GOTCHA, symbols: ['src/price.js::total'] }] });

  for (const form of ['cursor', 'claude-rules']) expect(box.heed('export', form).status).toBe(0);
  expect(summaries(box)).toHaveLength(1);
  expect(box.heed('lint')).toEqual({ status: 0, stdout: 'No findings in 8 files.\n', stderr: '' });
});

describe('findings', () => {
  test('frontmatter: each names its line, its cause and its fix', () => {
    const box = quietShop({
      ...patterns({
        open: '---\npaths: [db/**]\nName constraints.\n',
        regexp: entry("tags: [a]\nforbid: '('", 'No parentheses.'),
        flag: entry('always: maybe', 'Be brief.'),
        status: entry('tags: [a]\nstatus: actve', 'Squash.'),
        typo: entry('  owner: billing\n  path: db/**\n  superseded: x', 'Index foreign keys.'),
        twice: entry('paths: [db/**]\npaths: [src/**]', 'Sort imports.'),
        empty: entry('forbid: eval', ''),
        later: entry('format: 2\npath: x', 'From a later version.'),
      }),
      '.cursor/rules/a.mdc': entry('alwaysApply: false\nglob: "*.js"', 'Prefer const.'),
    });

    expect(found(box)).toEqual([
      'a.mdc:3 key',
      'empty.md:1 unreadable',
      'flag.md:2 unreadable',
      'later.md:2 unreadable',
      'open.md:1 unreadable',
      'regexp.md:3 unreadable',
      'status.md:3 unreadable',
      'twice.md:2 key',
      'typo.md:3 key',
    ]);
    expect(box.heed('lint')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('typo.md:3: key: `path` is no key, so it is ignored. Write `paths`.\n'),
    });
    expect(box.heed('lint', '--github').stdout).toContain('::error file=.heed/patterns/typo.md,line=3,');
    expect(box.heed('lint', '--skip', 'key', 'unreadable').status).toBe(0);
  });

  test('scopes that match nothing, but not those for files to come or ignored ones', () => {
    const box = quietShop({
      '.gitignore': 'build/\n.env\n',
      ...patterns({
        all: entry('paths: ["*.go", "*.mod"]', 'Wrap errors.'),
        one: entry('paths:\n  - db/**\n  - src/prices.js', 'Count in cents.'),
        symbol: entry('symbols: [src/price.js::subtotal]', 'Tax comes last.'),
        coming: entry('paths: ["*.js", "*.jsx", "db/*.sql"]', 'Sort imports.'),
        ignored: entry('paths: [build/**, .env]', 'Never edit these.'),
        waived: entry('paths: [app/**] # heed-allow: next sprint', 'Routes are thin.'),
        done: entry('paths: [gone/**]\nstatus: resolved', 'It was slow.'),
      }),
    });
    expect(found(box)).toEqual(['all.md:2 scope', 'one.md:4 scope', 'symbol.md:2 scope']);
    expect(box.heed('lint').stdout).toContain('Did you mean src/price.js?');
  });

  test('broken ids and links, but not code that looks like one', () => {
    const box = quietShop({
      ...patterns({
        a: entry('id: a\nsupersedes: [b]', 'First.'),
        b: entry('id: b\nsupersedes: [a]', 'Second.'),
        ids: entry(
          'supersedes: [nothing]\nrelated: [nobody, a, sql]',
          'See [[bind every parameter]], [[Lost]].',
        ),
        links: [
          '[ok](../../db/users.js#L1) [ok](src/price.js) [ok](https://example.com/a.md) [ok](/pricing)',
          '`[code](no.md)`\n\n```\nfns[0](no.md)\n```',
          '[lost](../docs/lost.md)',
        ].join('\n'),
      }),
      'docs/adr/0001-rest.md': '# REST\n\nAt first.\n',
      'docs/adr/0002-rpc.md': entry('supersedes: ADR-0001', '# RPC\n\nSince then.'),
    });
    expect(found(box)).toEqual([
      'b.md:3 link',
      'ids.md:2 link',
      'ids.md:3 link',
      'ids.md:5 link',
      'links.md:7 link',
    ]);
  });

  test('duplicates and contradictions, unless the scopes are apart, one names the other, or they are a series', () => {
    const guide = `# Guide\n\n${'Some history of the shop.\n\n'.repeat(50)}- Sort imports.\n- Commit the lockfile.\n`;
    const box = quietShop({
      'CLAUDE.md': guide,
      'AGENTS.md': guide,
      ...patterns({
        'a-pnpm': '# Use pnpm, not npm\n\nThe lockfile belongs to it.\n',
        'b-npm': '# Use npm, not pnpm\n\nNew starters have nothing else installed.\n',
        lock: '# Never commit the lockfile\n',
        twin: entry(
          'paths: [db/users.js]',
          'Never build SQL by joining strings. Pass values as $1, $2 parameters.',
        ),
        'a-tabs': entry('paths: [db/**]', '# Indent with tabs'),
        'b-spaces': entry('paths: [src/**]', '# Indent with spaces'),
        ...Object.fromEntries([1, 2, 3, 4].map((n) => [`shard${n}`, `# Shard ${n} is rebuilt nightly\n`])),
        'a-30': '# The upload timeout is 30 s\n',
        'b-60': entry('related: [a-30]', '# The upload timeout is 60 s'),
      }),
    });
    expect(found(box)).toEqual([
      'b-npm.md:1 contradiction',
      'lock.md:1 contradiction',
      'twin.md:4 duplicate',
    ]);
    expect(box.heed('lint').stdout).toContain('it seems to contradict CLAUDE.md:104.');
  });

  test("most of record's pairs are told too, and no contradiction is made up", () => {
    const pairs = fs
      .readFileSync(new URL('fixtures/pairs.txt', import.meta.url), 'utf8')
      .match(/^\w.*/gm)
      .map((line) => line.split(' | '));
    const box = quietShop();
    pairs.forEach(([verdict, ...texts], i) => {
      box.write(`m${i}/a.js`, '');
      for (const [j, text] of texts.entries())
        box.pattern(`${verdict}-${i}-${j}`, { paths: [`m${i}/**`] }, `# ${text.replace(' // ', '\n\n')}`);
    });
    const all = found(box);
    const those = (pattern) => all.filter((one) => pattern.test(one));

    expect(those(/^opposed.* contradiction/).length).toBeGreaterThanOrEqual(12);
    expect(those(/^known.* duplicate/).length).toBeGreaterThanOrEqual(10);
    expect(those(/^(?:known|new|agrees).* contradiction|^opposed.* duplicate/)).toEqual([]);
  });

  test('an `always` entry is reported if a new session does not get it', () => {
    const box = quietShop();
    for (const [name, lines] of Object.entries({ a: 100, b: 100, c: 1, d: 300 }))
      box.pattern(
        name,
        { always: true },
        Array.from({ length: lines }, (_, i) => `${name}${i} is a rule of its own.`).join('\n'),
      );
    expect(found(box)).toEqual(['b.md:2 always', 'd.md:2 always']);
    expect(sessionIn(box).start().text).toMatch(/too long to show: b \(\S+\); d \(\S+\)\.$/);
  });

  test('secrets are placed and never printed, and made-up ones pass', () => {
    const [key, password, local] = [`ghp_${'a1B2'.repeat(9)}`, 'q8Zr2-Lm4vT', 'plum7tree9house'];
    const box = quietShop({
      ...patterns({
        real: entry(
          `forbid: '(${key}'`,
          `Use postgres://app:${password}@db/shop.\nThen ${local}.\nSee ACME-1234.`,
        ),
        made: `password = "secret123"\npostgres://user:password@localhost\nAPI_KEY=$KEY\n${key} <!-- heed-allow -->\n`,
      }),
      '.heed/config.json': '{"format": 1, "redact": ["ACME-\\\\d+"]}',
    });
    box.write('.env', `DB_PASS=${local}\n`);

    expect(found(box, '--skip', 'unreadable')).toEqual([2, 4, 5, 6].map((line) => `real.md:${line} secret`));
    for (const flags of [[], ['--json'], ['--github', '--fix']]) {
      const { stdout, stderr } = box.heed('lint', ...flags);
      expect(stdout + stderr).not.toMatch(new RegExp([key, password, local, 'ACME-1234'].join('|')));
    }
  });

  test('a stale entry is one finding, which --fix does not confirm', () => {
    const box = quietShop();
    const [{ id }] = box.record({ entries: [GOTCHA] }).recorded;
    fs.rmSync(box.path('src/price.js'));
    expect(box.json('lint', '--fix').findings).toMatchObject([
      { rule: 'stale', line: 5, cause: 'src/price.js is gone' },
    ]);

    box.heed('revise', id, '--status', 'resolved');
    expect(found(box)).toEqual([]);
  });
});

describe('--fix', () => {
  test('changes only the faulty bytes, in any encoding, and nothing the second time', () => {
    const text = (name, [key, list, quote, old, link]) =>
      `---\r\n# café\n${key}:   db/**  # why\r\ntags: ${list}\nforbid: ${quote}\\b${name}${quote}\r\nsupersedes: ${old}\n---\r\n${name} [x](${link}#top)  `;
    const faulty = ['path', '[a, b', '"', 'Old way', '../../README.md'];
    const mended = ['paths', '[a, b]', "'", 'k7f3a2c4e2mq', '../../docs/intro.md'];
    const filesOf = (parts) =>
      patterns(
        Object.fromEntries(
          Object.entries(ENCODINGS).map(([name, encode]) => [name, encode(text(name, parts))]),
        ),
      );
    const box = quietShop({
      ...filesOf(faulty),
      ...patterns({ old: entry('id: k7f3a2c4e2mq', '# Old way') }),
    });
    fs.mkdirSync(box.path('docs'));
    box.git('mv', 'README.md', 'docs/intro.md');

    expect(box.json('lint', '--fix').fixed).toHaveLength(25);
    for (const [file, bytes] of Object.entries(filesOf(mended)))
      expect(fs.readFileSync(box.path(file))).toEqual(bytes);
    box.commit('Mend');
    expect(box.json('lint', '--fix', '--skip', 'duplicate')).toMatchObject({ ok: true, fixed: [] });
    expect(box.git('status', '--porcelain')).toBe('');
  });

  test('follows a move without confirming the code, and gives a copy an id of its own', () => {
    const box = quietShop();
    const [{ id, file }] = box.record({
      entries: [{ ...GOTCHA, symbols: ['src/price.js::total'] }],
    }).recorded;
    const before = box.read(file);
    box.write('.heed/wisdom/copy.md', entry(`id: ${id}`, 'Exports run nightly.'));
    box.git('mv', 'src/price.js', 'src/cost.js');
    box.write('src/cost.js', box.read('src/cost.js').replace('1 + rate', '2 + rate'));

    expect(box.json('lint', '--fix').findings).toMatchObject([{ rule: 'stale', file }]);
    expect(box.read(file)).toBe(before.replaceAll('src/price.js', 'src/cost.js'));
    expect(box.read('.heed/wisdom/copy.md')).toMatch(new RegExp(`^---\nid: (?!${id})\\w{12}\n---\nExports`));
  });

  test('leaves alone what is not the store, not understood, or would lose a value', () => {
    const box = quietShop({
      '.cursor/rules/a.mdc': entry('glob: "*.js"', 'Prefer const.'),
      'notes.md': entry('tag: x', 'Linked from the store.'),
      ...patterns({
        both: entry('paths: [db/**]\npath: src/**', 'Sort imports.'),
        odd: entry('kind: recipe\ntag: x', 'Of another kind.'),
        flag: entry('alway: on Fridays', 'Deploy early.'),
      }),
    });
    fs.symlinkSync('../../notes.md', box.path('.heed/patterns/link.md'));
    box.commit('Link');

    const { status, stdout } = box.heed('lint', '--fix');
    expect([status, stdout]).toEqual([
      1,
      expect.stringContaining('Not fixed: .heed/patterns/link.md leads outside'),
    ]);
    expect(box.git('status', '--porcelain')).toBe('');
  });

  test('an edit keeps every other byte of any text', () => {
    const part = fc
      .array(fc.constantFrom('a', 'é', ' ', '\n', '\r\n', '\r\r\n', '\rb'))
      .map((all) => all.join(''));
    fc.assert(
      fc.property(part, part, fc.constantFrom(...Object.values(ENCODINGS)), (before, after, encode) => {
        const bytes = encode(`-${before}OLD${after}`);
        const start = decodeText(bytes).indexOf('OLD');
        expect(editBytes(bytes, [{ start, end: start + 3, text: 'new!' }])).toEqual(
          encode(`-${before}new!${after}`),
        );
      }),
      SEEDED,
    );
  });
});
