import fs from 'node:fs';
import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { fromCsv } from '../src/features/import/convert/csv';
import { encoded, realFile, withParts, zip } from './support/documents.mjs';
import { SEEDED } from './support/fixtures.mjs';
import { importer, TOKEN } from './support/imports.mjs';

const real = (...names) => Object.fromEntries(names.map((name) => [name, realFile(name)]));
const csvToMarkdown = (text) => fromCsv(text, (same) => same).markdown;
const SHEET = 'xl/worksheets/sheet1.xml';

const SLIDES = `## Slide 1: Billing review

Third quarter

## Slide 2: Rounding

- Sum first
  - Keep user_id as it is
- Round **once**, at 10⁶ rows

> **Notes:** Mention the refund window.

## Slide 3: Rates

| Region | Rate |
| - | - |
| North | 19% |
| South | 7% |

## Slide 4

This slide has no title. See [the guide](https://example.com/guide).
`;

test('slides come with their numbers, titles and notes, and search cites the slide', async () => {
  const box = importer({
    ...real('review.pptx', 'review-impress.pptx'),
    'gap.pptx': await withParts('review.pptx', { 'ppt/slides/slide3.xml': null }),
    unnamed: await withParts('review.pptx', {
      'ppt/slides/slide1.xml': (xml) => xml.replace('Third', 'Last'),
    }),
  });
  const { of } = box.import(
    ...['review.pptx', 'review-impress.pptx', 'gap.pptx', 'unnamed'].map(box.download),
  );
  for (const name of ['review.pptx', 'review-impress.pptx']) {
    expect(of(name), name).toMatchObject({
      body: SLIDES,
      text: expect.stringContaining('title: Billing review\n'),
    });
    expect(of(name).message).toBeUndefined();
  }
  expect(of('gap.pptx')).toMatchObject({
    body: SLIDES.replace(/## Slide 3.*(?=## Slide 4)/s, ''),
    message: '1 of its 4 slides could not be read.',
  });
  expect(of('unnamed').body).toBe(SLIDES.replace('Third', 'Last'));
  expect(box.heed('search', 'refund window').stdout).toContain('Slide 2: Rounding');
});

test('sheets show dates and numbers as the spreadsheet does, and nothing that is hidden', async () => {
  const box = importer({
    ...real('prices.xlsx', '1904.xlsx'),
    'sdk.xlsx': await withParts('1904.xlsx', {
      'xl/workbook.xml': (xml) => xml.replace('xmlns:r=', 'xmlns:rel=').replace('r:id', 'rel:id'),
      [SHEET]: (xml) =>
        xml
          .replace(/(<\/?)(?=\w)/g, '$1x:')
          .replace('xmlns=', 'xmlns:x=')
          .replace(/ r="\w+"/g, '')
          .replace('1.5', '2')
          .replace(/t="n"><x:v>\d{5}/, 't="d"><x:v>2026-03-15'),
    }),
    'local.xlsx': await withParts('1904.xlsx', {
      'xl/styles.xml': (xml) => xml.replace('<xf numFmtId="165"', '<xf numFmtId="14"'),
      [SHEET]: (xml) => xml.replace('<v>1.5</v>', '<f>A2-1</f>'),
    }),
  });
  box.env.TZ = 'America/Los_Angeles';
  const { of } = box.import(box.download(''));
  expect(of('prices.xlsx').body).toBe(`## Prices

Prices for spring

| Item | Price | Tax | From | Order | Note |
| - | - | - | - | - | - |
| Café table | 1,234.50 € | 19% | 15 Mar 2026 | 4006381333931 | Oak; "solid", oiled |
| Stool | (20.00) | 7.5% | Mar 2026 | 00042 | Red \\| blue or green |
| Total | 1,214.50 | | 2026-03-15 13:30 | | |

## Shifts

| Team | Hours | On call |
| - | - | - |
| North | 26:30 | TRUE |
`);
  expect(of('prices.xlsx').message).toBe('hidden sheets, rows and columns are left out: 7 cells.');
  expect(of('1904.xlsx').body).toContain('| 15 Mar 2026 | 36:00 |');
  expect(of('sdk.xlsx').body).toBe(of('1904.xlsx').body.replace('36:00', '48:00'));
  expect(of('local.xlsx').body).toContain('| 2026-03-15 | |');
  expect(of('local.xlsx').message).toContain('no result for 1 formula');
});

test('CSV keeps its values as typed, and no secret', () => {
  const key = [
    '-----BEGIN',
    'RSA PRIVATE KEY-----\nMIIEowIBAAKCAQEAx7Zk3R8m\n-----END RSA PRIVATE KEY-----',
  ].join(' ');
  const box = importer({
    ...real('prices.csv'),
    'excel.tsv': encoded('\ufeffSize\tDate\r\nGröße 1,5\t01/02/2026\r\n', 'utf-16le'),
    'keys.csv': `Service,Key\nhub,*${TOKEN}*\nssh,"${key}"\n`,
  });
  const { of } = box.import(box.download(''));
  expect(of('prices.csv').body).toMatch(/^Prices for spring\n\n\| Item \| Price \|/);
  expect(of('prices.csv').body).toContain(
    '| Stool | (20.00) | 7.5% | Mar 2026 | 00042 | 0.3 | Red \\| blue or green |',
  );
  expect(of('excel.tsv').body).toBe('| Size | Date |\n| - | - |\n| Größe 1,5 | 01/02/2026 |\n');
  expect(of('keys.csv').body).toMatch(/hub.*redacted.*\n.*ssh.*redacted/);
  expect(of('keys.csv').body).not.toMatch(/q7Zx|MIIE/);
});

test('the header and the delimiter are found under a title, a hint and empty rows', () => {
  const table = '| Item | Price |\n| - | - |\n| Oak, oiled | 1,5 |\n| Pine | 2,5 |\n';
  const rows = 'Item;Price\nOak, oiled;1,5\nPine;2,5\n';
  expect(csvToMarkdown(rows)).toBe(table);
  expect(csvToMarkdown(`sep=;\n${rows}`)).toBe(table);
  expect(csvToMarkdown(rows.replaceAll('\n', ';\n\n'))).toBe(table);
  expect(csvToMarkdown(`Spring\n${rows}`)).toBe(`Spring\n\n${table}`);
  expect(csvToMarkdown('Exported,today\n\na,b,c\n1,2,3\n')).toMatch(/^Exported today\n\n\| a \| b \| c \|/);
  expect(csvToMarkdown('a,b\n1,2,3\n')).toBe('| a | b | |\n| - | - | - |\n| 1 | 2 | 3 |\n');
});

test('any value of a CSV file is shown as that text, in its own cell', () => {
  const value = fc
    .string({ unit: fc.constantFrom(...'ab1é_*|\\`<>&#![]()~",;: \n'), minLength: 1 })
    .filter((one) => one.trim());
  fc.assert(
    fc.property(fc.array(fc.tuple(value, value), { minLength: 1, maxLength: 4 }), (rows) => {
      const text = rows.map((row) => row.map((one) => `"${one.replaceAll('"', '""')}"`).join(',')).join('\n');
      const cells = new MarkdownIt({ html: true })
        .parse(csvToMarkdown(`sep=,\n${text}`), {})
        .filter(({ type }) => type === 'inline')
        .map(({ children }) =>
          children.map(({ type, content }) => (type === 'text' ? content : type)).join(''),
        );
      expect(cells).toEqual(rows.flat().map((one) => one.replace(/\s+/g, ' ').trim()));
    }),
    SEEDED,
  );
});

test('a row of a long table is cited with its numbers and its header', () => {
  const rows = Array.from(
    { length: 400 },
    (_, i) => `${i + 2},${i === 298 ? 'walnut' : 'pine'} shelf,${i * 3}`,
  );
  const box = importer({ 'stock.csv': ['Row,Item,Count', ...rows].join('\n') });
  const { body } = box.import(box.download('stock.csv')).of('stock.csv');
  expect(body.match(/^\| \d+/gm)).toHaveLength(400);
  const [{ heading, startLine, endLine, file }] = box.json('search', 'walnut').hits;
  const cited = box
    .read(file)
    .split('\n')
    .slice(startLine - 1, endLine);
  const numbers = cited.flatMap((line) => /^\| (\d+)/.exec(line)?.[1] ?? []);
  expect(heading).toBe(`Rows ${numbers[0]}–${numbers.at(-1)}`);
  expect(cited).toEqual(expect.arrayContaining(['| Row | Item | Count |', '| 300 | walnut shelf | 894 |']));
});

const encryptionList = (method, part) =>
  `<encryption><EncryptedData><EncryptionMethod Algorithm="${method}"/><CipherData><CipherReference URI="${part}"/></CipherData></EncryptedData></encryption>`;

test('a book gives its chapters in reading order, without its table of contents', async () => {
  const box = importer({
    ...real('handbook.epub'),
    'turned.epub': await withParts('handbook.epub', {
      'EPUB/content.opf': (xml) =>
        xml.replace(/(<itemref idref="ch001[^>]*>)(.*<itemref idref="ch003[^>]*>)/s, '$2$1'),
      'EPUB/text/ch002.xhtml': null,
      'META-INF/encryption.xml': encryptionList('http://www.idpf.org/2008/embedding', 'EPUB/font.otf'),
    }),
  });
  const { of } = box.import(box.download(''));
  expect(of('handbook.epub').message).toBeUndefined();
  expect(of('handbook.epub').body).toBe(`# The billing handbook

# Totals

Sum first, and round once.[1] A ledger holds 10⁶ rows.

\`\`\`
if (a < b)
  round(a);
\`\`\`

---

1. Half goes to the even cent.

# Refunds

## The window

1. Find the order
2. Refund it within 30 days

| Region | Days |
| - | - |
| North | 30 |

# Audits

Keep each invoice for ten years. See Refunds.
`);
  expect(of('turned.epub').body.match(/^# .*/gm)).toEqual(['# The billing handbook', '# Audits', '# Totals']);
  expect(of('turned.epub').message).toMatch(/^1 of the \d files of its text could not be read/);
});

test('importing a sheet again updates its doc, unless a person has edited that', async () => {
  const box = importer(real('1904.xlsx'));
  const file = box.download('1904.xlsx');
  const retype = async (word) =>
    box.write(
      file,
      await withParts('1904.xlsx', { 'xl/sharedStrings.xml': (xml) => xml.replace('Due', word) }),
    );
  const [doc] = box.import(file).results[0].files;
  await retype('Due');
  expect(box.import(file).statuses).toEqual(['unchanged']);
  await retype('Paid');
  expect(box.import(file).of('.xlsx')).toMatchObject({
    status: 'updated',
    files: [doc],
    body: expect.stringContaining('| Paid |'),
  });
  box.write(doc, `${box.read(doc)}\nChecked.\n`);
  await retype('Sent');
  expect(box.import(file).statuses).toEqual(['kept']);
});

test('a file that is corrupt, encrypted or past a limit is refused with its cause, and nothing is written', async () => {
  const packages = { pptx: 'review.pptx', xlsx: 'prices.xlsx', epub: 'handbook.epub' };
  const cutInSecondTime = (name) =>
    realFile(name)
      .toString()
      .replace(/(500 --> 0).*/s, '$1');
  const texts = ['csv', 'vtt', 'srt', 'json'];
  const cases = {
    'old.pptx': [realFile('locked.pptx').subarray(0, 512), /old \.ppt format/],
    'old.xlsx': [realFile('locked.xlsx').subarray(0, 512), /old \.xls format/],
    'sheetless.xlsx': [await withParts('prices.xlsx', { [SHEET]: null }), /corrupt/],
    'xml.xlsx': [
      await withParts('prices.xlsx', { [SHEET]: (xml) => xml.slice(0, xml.indexOf('<row r="4"')) }),
      /corrupt/,
    ],
    'slideless.pptx': [await withParts('review.pptx', { 'ppt/presentation.xml': null }), /corrupt/],
    'blank.pptx': [
      await withParts('review.pptx', {
        'ppt/presentation.xml': (xml) => xml.replace(/<p:sldId [^>]*>/g, ''),
      }),
      /has no text/,
    ],
    'deep.epub': [
      await withParts('handbook.epub', { 'EPUB/text/ch001.xhtml': `<html><body>${'<div>'.repeat(300)}` }),
      /too complex/,
    ],
    'drm.epub': [
      await withParts('handbook.epub', {
        'META-INF/encryption.xml': encryptionList(
          'http://www.w3.org/2001/04/xmlenc#aes256-cbc',
          'EPUB/text/ch001.xhtml',
        ),
      }),
      /encrypted with DRM/,
    ],
    'vast.xlsx': [
      zip({ [SHEET]: Buffer.alloc(21 * 2 ** 20, ' ') }),
      /unpack to 21 MB, and the limit is 20 MB/,
    ],
    'quote.csv': ['a,b\n1,2\n3,"open\n4,5\n', /corrupt: the quoted value that begins on line 3/],
    'cells.csv': ['1,2,3,4,5\n'.repeat(50_001), /limit of 250,000 cells/],
    'sparse.csv': [
      Array.from({ length: 600 }, (_, i) => `${','.repeat(i)}x`).join('\n'),
      /limit of 250,000 cells/,
    ],
    'cut.vtt': [cutInSecondTime('call.vtt'), /corrupt: the times in ".*03.500 --> 0"/],
    'cut.srt': [cutInSecondTime('call.srt'), /corrupt: the times in ".*03.500 --> 0"/],
    'page.vtt': ['Access denied', /holds no captions/],
    'cut.json': [
      realFile('request.json').subarray(0, 200),
      /corrupt: its JSON is broken or cut short on line 1/,
    ],
  };
  for (const [format, name] of Object.entries(packages)) {
    const bytes = realFile(name);
    const part = bytes.indexOf('PK\x03\x04', 100) - 30;
    Object.assign(cases, {
      [`locked.${format}`]: [realFile(`locked.${format}`), /encrypted.*password/],
      [`cut.${format}`]: [bytes.subarray(0, bytes.length / 2), /corrupt: its end is missing/],
      [`flipped.${format}`]: [Buffer.from(bytes).fill(0x55, part, part + 8), /corrupt/],
      [`page.${format}`]: ['<html>Sign in</html>', /corrupt, or no \w+ file/],
      [`other.${format}`]: [zip({ 'a.txt': 'x' }), /is a zip, but holds no/],
      [`bomb.${format}`]: [
        zip({ a: { content: 'x', size: 2 ** 30 } }),
        /unpacks to 1 GB, and the limit is 200 MB/,
      ],
      [`large.${format}`]: [bytes, /it is 3 GB, and the limit is 50 MB/],
    });
  }
  for (const format of texts) {
    cases[`locked.${format}`] = [realFile('locked.enc'), /encrypted\. Decrypt it/];
    cases[`large.${format}`] = [realFile('request.json'), /it is 3 GB, and the limit is [25]0 MB/];
  }
  const box = importer(Object.fromEntries(Object.entries(cases).map(([name, [content]]) => [name, content])));
  for (const name of Object.keys(cases))
    if (name.startsWith('large')) fs.truncateSync(box.download(name), 3 * 2 ** 30);

  const { of, status } = box.import(...Object.keys(cases).map(box.download));
  for (const [name, [, cause]] of Object.entries(cases))
    expect.soft(of(name), name).toMatchObject({ status: 'failed', message: expect.stringMatching(cause) });
  expect([status, box.files('.heed')]).toEqual([1, ['.heed/config.json']]);
});

test("the values under a secret's name are redacted, and those under a like name stay", async () => {
  const head = 'Issue key,Password (prod),API key,Password hint,Pass';
  const box = importer({
    'pw.csv': `${head}\nSHOP-1234,letmein,k3y9,a pet,yes\nSHOP-1235,1234,,,no\n`,
    'pw.xlsx': await withParts('1904.xlsx', {
      'xl/sharedStrings.xml': (xml) => xml.replace('Due', 'Password'),
    }),
  });
  expect(box.import(box.download('pw.xlsx')).of('pw.xlsx').body).toContain('| [redacted secret] | 36:00 |');
  expect(box.import(box.download('pw.csv')).of('pw.csv').body).toContain(
    '| SHOP-1234 | [redacted secret] | [redacted secret] | a pet | yes |\n| SHOP-1235 | [redacted secret] | | | no |',
  );
});
