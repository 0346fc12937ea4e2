import fs from 'node:fs';
import { expect, test } from 'vitest';
import {
  docx,
  drawn,
  ENCRYPTED_DOCX,
  encoded,
  paragraph,
  pdf,
  SCANNED_PAGE,
  wordTable,
  zip,
} from './support/documents.mjs';
import { importer } from './support/imports.mjs';

const GUIDE = `# Billing

Keep user_id and rows[0] as they are.

## Steps

- Sum first
- Round once

| Region | Rate |
| - | - |
| North | 19% |

\`\`\`
if (a < b)
  round(a);
\`\`\`
`;

test('headings, lists, tables and code come through HTML, DOCX and PDF alike', () => {
  const prose = 'Keep user_id and rows[0] as they are.';
  const code =
    drawn('if (a < b)', 300, { font: 'Mono', size: 10 }) +
    drawn('round(a);', 312, { font: 'Mono', size: 10, x: 84 });
  const cells = [
    drawn('Region', 240),
    drawn('Rate', 240, { x: 200 }),
    drawn('North', 258),
    drawn('19%', 258, { x: 200 }),
  ];
  // Nothing but the tags tells these headings and items from the text.
  const pieces = [
    drawn('Billing', 100),
    drawn(prose, 130),
    drawn('Steps', 170),
    drawn('Sum first', 190),
    drawn('Round once', 204),
    ...cells,
    code,
  ];
  const table = ['Table', ['TR', ['TH', 5], ['TH', 6]], ['TR', ['TD', 7], ['TD', 8]]];
  const box = importer({
    'page.html': `<!doctype html><title>Billing</title><style>p{}</style><header><a href="/">Home</a></header><nav>Menu</nav>
      <h1>Billing<a href="#top">¶</a></h1><p>${prose}<script>track()</script><p hidden>Unseen<h2>Steps</h2>
      <ul><li><p>Sum first<li><a href="javascript:go()">Round once</a></ul>
      <table><tr><td>Region<td>Rate<tr><td><p>North<td>19%</table><pre>if (a &lt; b)<br>  round(a);</pre><footer>Legal</footer>`,
    'word.docx': docx([
      paragraph('Billing', { style: 'Heading1' }),
      paragraph(prose),
      paragraph('Steps', { style: 'Heading2' }),
      ...['Sum first', 'Round once'].map((text) => paragraph(text, { list: true })),
      wordTable([
        ['Region', 'Rate'],
        ['North', '19%'],
      ]),
      ...['if (a &lt; b)', '  round(a);'].map((text) => paragraph(text, { font: 'Consolas' })),
    ]),
    'plain.pdf': pdf([
      [
        drawn('Billing', 100, { size: 22 }),
        drawn(prose, 130),
        drawn('Steps', 170, { size: 15 }),
        drawn('• Sum first', 190),
        drawn('• Round once', 204),
        ...cells,
        code,
        drawn('1', 760),
      ].join(''),
    ]),
    'tagged.pdf': pdf([pieces.map((piece, i) => `/P <</MCID ${i}>> BDC ${piece} EMC\n`).join('')], {
      tags: ['Document', ['H1', 0], ['P', 1], ['H2', 2], ['L', ['LI', 3], ['LI', 4]], table, ['P', 9]],
    }),
  });
  const { of } = box.import(box.download(''));
  for (const name of ['page.html', 'word.docx', 'plain.pdf', 'tagged.pdf'])
    expect(of(name).body, name).toBe(GUIDE);
});

test('a PDF loses its running header, keeps a sentence whole over the page, and reads Japanese fonts', () => {
  const page = (n, content) => drawn(`Handbook, page ${n}`, 40) + content;
  const box = importer({
    'a.pdf': pdf([
      page(1, drawn('Totals are rounded at', 600)),
      page(2, drawn('the very end.', 120)),
      page(3, drawn('価格は整数です。', 120, { font: 'Kanji' })),
      SCANNED_PAGE,
    ]),
  });
  expect(box.import(box.download('a.pdf')).of('a.pdf')).toMatchObject({
    body: 'Totals are rounded at the very end.\n\n価格は整数です。\n',
    message: expect.stringContaining('page 4 is scanned'),
  });
});

test('documents in other encodings give the same text, declared or not', () => {
  const texts = {
    'windows-1252': 'Größe – “café” costs 5 € at the façade.',
    'windows-1251': 'Цены хранятся в копейках и округляются один раз, в самом конце расчёта.',
    shift_jis: '価格は整数で保存し、最後に一度だけ丸めます。',
    'euc-jp': '在庫の数は毎晩更新されます。',
    gbk: '价格以整数保存，只在最后四舍五入一次。',
    big5: '價格以整數保存，只在最後四捨五入一次。',
    'utf-16le': '価格 is Größe 😀.',
    'utf-16be': 'Größe is 価格 😀.',
  };
  const cases = Object.entries(texts).flatMap(([encoding, text]) => [
    [`${encoding}.txt`, encoded(`${text}\r\n`, encoding), text],
    [`${encoding}.html`, encoded(`<html><p>${text}</p>`, encoding), text],
    [`${encoding}-declared.html`, encoded(`<meta charset="${encoding}"><p>${text}</p>`, encoding), text],
    [`${encoding}-resaved.html`, Buffer.from(`<meta charset="${encoding}"><p>${text}</p>`), text],
    [`${encoding}-wrong.html`, encoded(`<meta charset="utf-8"><p>${text}</p>`, encoding), text],
    ...(encoding.startsWith('utf') ? [[`${encoding}-bom.md`, encoded(`\ufeff${text}`, encoding), text]] : []),
  ]);
  cases.push(['log.txt', 'The build \x1b[32mpassed\x1b[0m on Monday.\0', 'The build passed on Monday.']);
  const box = importer(Object.fromEntries(cases));
  const { of } = box.import(box.download(''));
  for (const [name, , text] of cases) expect(of(`/${name}`).body, name).toBe(`${text}\n`);
  expect(of('gbk.txt').message).toContain('--encoding');
  expect(of('gbk-declared.html').message).toBeUndefined();

  box.write(box.download('short.txt'), encoded('Łódź', 'windows-1250'));
  box.import(box.download('short.txt'));
  expect(box.import(box.download('short.txt'), '--encoding', 'cp1250').of('short.txt').body).toBe('Łódź\n');
  expect(box.heed('import', 'README.md', '--encoding', 'klingon').status).toBe(2);
});

test('each file that cannot be imported gets a message that names the cause', () => {
  const word = docx([paragraph('Some words to pack.')]);
  const flipped = Buffer.from(word).fill(0x55, 180, 190);
  const cases = {
    'scan.pdf': [pdf([SCANNED_PAGE, SCANNED_PAGE + drawn('2', 400)]), /is a scan.*OCR/],
    'locked.pdf': [pdf([drawn('Hidden', 100)], { encrypted: true }), /encrypted.*password/],
    'cut.pdf': [pdf([drawn('Half', 100)]).subarray(0, 300), /corrupt/],
    'page.pdf': ['<html>Sign in</html>', /corrupt, or no PDF/],
    'locked.docx': [ENCRYPTED_DOCX, /encrypted.*password/],
    'old.docx': [ENCRYPTED_DOCX.subarray(0, 512), /old \.doc format/],
    'cut.docx': [word.subarray(0, 400), /corrupt: its end is missing/],
    'flipped.docx': [flipped, /corrupt/],
    'xml.docx': [docx(['<w:p><w:r>']), /corrupt/],
    'bomb.docx': [docx([], { size: 3 * 2 ** 30 }), /unpacks to 3.1 GB, and the limit is 200 MB/],
    'liar.docx': [docx([' '.repeat(1e6)], { size: 100 }), /unpacks to more than it says/],
    'bomb.zip': [
      zip({ 'conversations.json': Buffer.alloc(60 * 2 ** 20, ' ') }),
      /unpacks to 60 MB.*200 times/,
    ],
    'vast.zip': [
      zip({ 'a.md': { content: 'x', size: 3 * 2 ** 30 } }),
      /unpacks to 3 GB, and the limit is 2 GB/,
    ],
    'locked.zip': [zip({ 'a.md': { content: 'x', flags: 1 } }), /encrypted/],
    'large.pdf': ['%PDF-1.4', /it is 3 GB, and the limit is 50 MB/],
    'large.txt': ['x'.repeat(20_000), /it is 3 GB, and the limit is 20 MB/],
    'binary.txt': [Buffer.from([0x7f, 0x45, 0, 0, 0, 0, 1, 2]), /binary/],
    'empty.md': ['', /empty/],
    'app.html': ['<div id=root></div><script>go()</script>', /no text/],
    'sheet.ods': [zip({ 'content.xml': '<a/>' }), /does not import this format/],
    'other.json': ['{"name": "shop"}', /no export of/],
  };
  const box = importer({
    ...Object.fromEntries(Object.entries(cases).map(([name, [content]]) => [name, content])),
    'good.docx': word,
  });
  for (const name of ['large.pdf', 'large.txt']) fs.truncateSync(box.download(name), 3 * 2 ** 30);

  const { of, status, stderr } = box.import(...[...Object.keys(cases), 'good.docx'].map(box.download));
  for (const [name, [, cause]] of Object.entries(cases)) {
    expect.soft(of(name), name).toMatchObject({ status: 'failed', message: expect.stringMatching(cause) });
    expect(stderr).toContain(`heed: ${name}: `);
  }
  expect(status).toBe(1);
  expect(box.files('.heed/docs')).toEqual(of('good.docx').files);
});

test('raised and lowered text keeps its meaning', () => {
  const run = (text, align) =>
    `<w:r>${align ? `<w:rPr><w:vertAlign w:val="${align}"/></w:rPr>` : ''}<w:t>${text}</w:t></w:r>`;
  const box = importer({
    'a.html':
      '<p>10<sup>6</sup>, 2<sup><b>-3</b></sup>, H<sub>2</sub>O, 2<sup>n+1</sup>, 10<sup>1.5</sup>, x<sub>max</sub>, 1<sup>st</sup>, 40<sup><a href="#n">[2]</a></sup></p>',
    'a.docx': docx([`<w:p>${run('10')}${run('6', 'superscript')}${run('CO')}${run('2', 'subscript')}</w:p>`]),
  });
  const { of } = box.import(box.download(''));
  expect(of('a.html').body).toBe('10⁶, 2⁻³, H₂O, 2^(n+1), 10^(1.5), x\\_(max), 1st, 40[2]\n');
  expect(of('a.docx').body).toBe('10⁶CO₂\n');
});
