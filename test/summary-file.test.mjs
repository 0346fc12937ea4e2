import fs from 'node:fs';
import fc from 'fast-check';
import matter from 'gray-matter';
import { describe, expect, test } from 'vitest';
import { formatDocument } from '../src/core/entries/frontmatter';
import { parseEntry } from '../src/core/entries/parse';
import { toRanges } from '../src/core/entries/ranges';
import { packWork } from '../src/core/entries/work-facts';
import {
  bash,
  committed,
  plainShop,
  quietShop,
  ran,
  SEEDED,
  sessionIn,
  summaries,
  write,
} from './support/fixtures.mjs';

const plum = write('src/theme.js', 'plum\n');
const summaryOfHead = (box) => box.json('why', 'HEAD').commits[0].summaries[0];

test('a commit of one Write has a few lines of frontmatter, no body, and all its facts', () => {
  const box = quietShop();
  const session = sessionIn(box);
  const text = box.read(committed(session, 'Plum\n\nBuild-Checkpoint: 3724a646', plum).summary);

  expect(Object.keys(matter(text, {}).data).join()).toBe(
    'id,kind,title,commit,authored,branch,files,sessions,work',
  );
  expect(text).toMatch(/^---\n(?:.+\n){9}---\n$/);
  expect(summaryOfHead(box)).toMatchObject({
    agent: 'claude-code',
    sessions: [session.id],
    patch: expect.stringMatching(/^\w{40}$/),
    lines: { added: 1, agent: 1 },
    attribution: [{ file: 'src/theme.js', added: '1' }],
  });
  expect(box.json('status', '--usage').usage.months).toMatchObject([{ commits: 1 }]);
});

test('whatever is packed reads back the same, and is YAML to any reader', () => {
  const name = fc.string({ minLength: 1 }).filter((text) => text === text.trim());
  const ranges = fc
    .uniqueArray(fc.integer({ min: 1, max: 9 }), { minLength: 1 })
    .map((all) => toRanges(all.sort()));
  const [amount, writer] = [fc.integer({ min: 1 }), fc.constantFrom('codex/gpt', 'codex/other')];
  const row = fc.oneof(
    fc.record(
      { file: name, renamedFrom: name, change: fc.constantFrom('deleted', 'binary') },
      { requiredKeys: ['file'] },
    ),
    fc.record(
      {
        file: name,
        added: ranges,
        by: fc.dictionary(writer, ranges, { minKeys: 1 }),
        marks: fc.stringMatching(/^[\w.]{3}$/),
      },
      { requiredKeys: ['file', 'added'] },
    ),
  );
  const facts = fc.record({
    tokens: fc.record({ input: amount, output: amount, cached: amount }),
    lines: fc.record({ added: fc.nat(9), agent: fc.nat(9) }),
    subagents: fc.nat(3),
    attribution: fc.uniqueArray(row, { selector: ({ file }) => file }),
  });
  fc.assert(
    fc.property(facts, (given) => {
      const work = { agent: 'codex', model: 'gpt', patch: '1e5', ...given };
      const files = work.attribution
        .slice(1)
        .map(({ file }) => file)
        .reverse();
      const text = formatDocument({ files, work: packWork(work, files) }, '');
      expect(parseEntry(text, { source: 'store', file: 'a.md', kind: 'summary' }).entry.work).toEqual({
        ...work,
        branch: '',
      });
      expect(matter(text, {}).data.work.agent).toBe('codex');
    }),
    SEEDED,
  );
});

test('a summary with a key for each fact opens whole, and follows an amend', () => {
  const box = quietShop();
  const session = sessionIn(box);
  const { summary: file } = committed(session, 'Plum\n\nBuild-Checkpoint: 37', plum);
  const { entry } = parseEntry(box.read(file), { source: 'store', file, kind: 'summary' });
  const { id, kind, title, commit, authored, files, sessions, created } = entry;
  const old = { id, kind, title, commit, authored, files, author: 'Dev', created, sessions, ...entry.work };
  const before = summaryOfHead(box);
  box.write(file, formatDocument(old, '## Why\n\nBuild-Checkpoint: 37\n\n## Tested\n\n- `npm test` passed.'));
  expect(summaryOfHead(box)).toEqual({ ...before, sections: expect.any(Array) });

  session.batch(
    write('src/tax.js', 'rate\n'),
    bash('git add src && git commit -q --amend -m Plum -m "Teal is taken."'),
  );
  expect(summaryOfHead(box)).toMatchObject({
    via: 'hash',
    agent: 'claude-code',
    lines: { added: 2, agent: 2 },
    sections: [{ text: 'Teal is taken.' }, { text: '- `npm test` passed.' }],
  });
  expect(box.read(file)).not.toContain('attribution');
});

test('a huge commit has a small summary, which keeps what the agent wrote', () => {
  const box = quietShop();
  for (let i = 0; i < 1_500; i++) box.write(`vendor/${'package/'.repeat(8)}${i}.js`, '');
  sessionIn(box).unwatched(write('zone.js', 'utc\n'), ran('npm run build'));
  box.git('add', '-A');
  box.must('git', ['commit', '-qF-'], { input: `Vendor\n\n${'It is pinned.\n\n'.repeat(20_000)}` });
  const { summary } = box.json('capture').captured[0];

  expect(box.read(summary).length).toBeLessThan(12_000);
  expect(box.json('why', 'zone.js').commits[0].summaries).toMatchObject([{ lines: { added: 1, agent: 1 } }]);
  expect(box.json('status').problems).toEqual([]);
});

describe('in a pull request', () => {
  const FILE = '.heed/.gitattributes';
  const collapsed = (box, files) =>
    files.filter(
      (file) =>
        box.git('check-attr', 'linguist-generated', 'gitlab-generated', '--', file).match(/: (?:true|set)$/gm)
          ?.length === 2,
    );

  test("a new store's summaries are collapsed, and its wisdom is not", () => {
    const box = plainShop({ '.gitattributes': '*.png binary\n' });
    box.heed('init');
    const files = [
      '.heed/commits/2026-01/a.md',
      '.heed/wisdom/a.md',
      '.heed/patterns/commits/a.md',
      'commits/a.md',
    ];

    expect(collapsed(box, files)).toEqual(files.slice(0, 1));
    expect(box.git('status', '--porcelain')).toBe('?? .heed/');
  });

  test('an older store gets the file with a summary, and not again once it is deleted', () => {
    const box = quietShop();
    const session = sessionIn(box);
    committed(session, 'Plum', plum);
    expect(collapsed(box, summaries(box))).toHaveLength(1);

    box.heed('commit');
    box.git('rm', '-q', FILE);
    committed(session, 'Rose', write('src/theme.js', 'rose\n'));
    box.heed('commit');
    expect(fs.existsSync(box.path(FILE))).toBe(false);
  });

  test("a teammate's clone gets it only as it is committed, so that it never stands in the way of a pull", () => {
    const box = quietShop();
    box.git('commit', '-q', '--amend', '--no-edit', '--author', 'Founder <founder@example.com>');
    committed(sessionIn(box), 'Plum', plum);
    expect(fs.existsSync(box.path(FILE))).toBe(false);
    expect(box.json('commit').files).toContain(FILE);
  });

  test("the person's own attributes are left alone", () => {
    const box = quietShop();
    box.write(FILE, '* text\n');
    committed(sessionIn(box), 'Plum', plum);
    box.heed('commit');
    expect(box.read(FILE)).toBe('* text\n');
  });
});
