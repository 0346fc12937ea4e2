import fc from 'fast-check';
import yaml from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../src/base/util/decode';
import { editDocument, formatDocument, parseDocument } from '../src/core/entries/frontmatter';
import { parseEntry } from '../src/core/entries/parse';
import { SEEDED } from './support/fixtures.mjs';

const parse = (text) => parseEntry(text, { source: 'store', file: 'x.md', kind: 'pattern' });
const fragments = (...parts) =>
  fc
    .array(fc.oneof(fc.constantFrom(...parts), fc.string({ unit: 'grapheme', maxLength: 4 })))
    .map((all) => all.join(''));
const awkward = fragments(
  ': ',
  ' #',
  '"',
  "'",
  '\n',
  '\n---\n',
  '- ',
  '[',
  '{',
  '*',
  '&',
  '!',
  '\\',
  '|',
  ', ',
  'no',
  '1e5',
  '\u2028',
  '\u00a0',
  '\t',
).filter((text) => text.trim());

describe('frontmatter', () => {
  test('whatever is written reads back the same, here and in a strict YAML reader', () => {
    fc.assert(
      fc.property(awkward, fc.array(awkward, { minLength: 1 }), (title, errors) => {
        const text = formatDocument({ title, errors }, 'Body.');
        expect(parseDocument(text)).toMatchObject({ data: { title, errors }, body: 'Body.\n', faults: [] });
        expect(yaml.load(text.slice(4, -'---\nBody.\n'.length))).toEqual({ title, errors });
      }),
      SEEDED,
    );
  });

  test('no body can add a key', () => {
    fc.assert(
      fc.property(fragments('---\n', '---yaml\n', 'always: true\n', '\n', ' '), (body) => {
        expect(parseDocument(formatDocument({ id: 'a' }, body)).data).toEqual({ id: 'a' });
      }),
      { ...SEEDED, examples: [['---yaml\nalways: true\n---\n'], ['---\nalways: true\n---\n']] },
    );
  });

  test('an edit sets its key and leaves the others', () => {
    fc.assert(
      fc.property(awkward, awkward, (before, after) => {
        const edited = editDocument(
          formatDocument({ first: before, title: before, last: [before] }, 'Body.'),
          { title: after },
        );
        expect(edited).toBe(formatDocument({ first: before, title: after, last: [before] }, 'Body.'));
      }),
      SEEDED,
    );
  });

  test('any text gives an entry whose sections lie in order inside it', () => {
    fc.assert(
      fc.property(
        fragments('---\n', 'paths: ', 'tags: [', '\n', '# ', '```\n', '- ', '<a>\n', 'title: ', '{', '**'),
        (text) => {
          let line = 0;
          for (const { startLine, endLine } of parse(text).sections) {
            expect(startLine).toBeGreaterThan(line);
            expect(endLine).toBeGreaterThanOrEqual(startLine);
            line = endLine;
          }
          expect(line).toBeLessThanOrEqual(text.split('\n').length);
        },
      ),
      SEEDED,
    );
  });

  test('a file gives the same entry however it was saved', () => {
    const clean = '---\npaths: [db/**]\n---\n# Café “rules”\n\nBind it.\n';
    const saved = [
      Buffer.from(`\uFEFF${clean.replaceAll('\n', '\r\n')}`),
      Buffer.from(clean.replaceAll('\n', '\r')),
      Buffer.from(`\uFEFF${clean}`, 'utf16le'),
      Buffer.from(`\uFEFF${clean}`, 'utf16le').swap16(),
      Buffer.from(clean.replace('“', '\x93').replace('”', '\x94'), 'latin1'),
      Buffer.from(clean.replaceAll('---', '--- ').trimEnd()),
      Buffer.from(clean.replace(/([#:]) /g, '$1\u00a0')),
    ];
    for (const bytes of saved) expect(parse(decodeText(bytes))).toEqual(parse(clean));
  });
});

describe('sections', () => {
  test('follow headings, but not a # inside a fence', () => {
    const { sections } = parse(
      '---\ntags: [a]\n---\n# Top\n\n## Run\n\n```sh\n# comment\n```\n\nSub\n---\nText.\n',
    );
    expect(sections).toEqual([
      { heading: 'Run', parents: ['Top'], text: '```sh\n# comment\n```', startLine: 6, endLine: 10 },
      { heading: 'Sub', parents: ['Top'], text: 'Text.', startLine: 12, endLine: 14 },
    ]);
  });

  test.for(['-', '|'])('that are long are split between items and rows (%s), and lose nothing', (mark) => {
    const items = Array.from(
      { length: 100 },
      (_, i) => `${mark} Rule number ${i} says to do the right thing.`,
    );
    const { sections } = parse(`# Rules\n\n${items.join('\n')}\n`);

    expect(Math.max(...sections.map(({ text }) => text.length))).toBeLessThanOrEqual(1_000);
    expect(sections.flatMap(({ text }) => text.split('\n'))).toEqual(items);
  });
});
