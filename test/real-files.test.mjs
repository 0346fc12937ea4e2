import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText } from '../src/base/util/decode';
import { encoded, zip } from './support/documents.mjs';
import { quietShop, SEEDED } from './support/fixtures.mjs';
import { importer } from './support/imports.mjs';

const JAPANESE = '価格は整数で保存し、最後に一度だけ丸めます。';
const withStrayByte = (text) =>
  Buffer.concat([Buffer.from(`${text} Don`), Buffer.of(0x92), Buffer.from('t.\n')]);

test('valid UTF-8 is never misread, whatever it begins with or says of itself', () => {
  const start = fc.constantFrom(
    '',
    'BM',
    'MZ',
    '%PDF-',
    '\x1b$B',
    '\x01',
    '<meta charset="gbk">',
    'a'.repeat(210_000),
  );
  const text = fc.string({ unit: 'binary' }).map((some) => some.replace(/[\0\r\ufeff]/g, ''));
  fc.assert(
    fc.property(start, text, fc.constantFrom('', '€', 'é'), (...parts) => {
      const whole = parts.join('');
      expect(decodeText(Buffer.from(whole)) === whole).toBe(true);
    }),
    { ...SEEDED, numRuns: 100 },
  );
});

test.for(['café', 'Don’t', 'où è così', 'IPv4 cím\nIPv6 cím\nIPv4 tartomány', 'informações', '5 €'])(
  '%s is read from Windows-1252',
  (text) => expect(decodeText(encoded(`${text}\n`, 'windows-1252'))).toBe(`${text}\n`),
);

test('a file that is not sound Unicode is read, and named by lint, doctor and import', () => {
  const files = {
    'legacy.md': encoded(`# Prices\n\n${JAPANESE}\n`, 'shift_jis'),
    'stray.md': withStrayByte('# Stock\n\n在庫の数は毎晩更新されます。'),
    'western.md': encoded('# Sizes\n\nDie Größe ist fest.\n', 'windows-1252'),
    'wide.md': encoded('\ufeff# Tax\n\nDie Gebühr ist 5 €.\n', 'utf-16be'),
  };
  const box = quietShop();
  for (const [name, bytes] of Object.entries(files)) box.write(`.heed/patterns/${name}`, bytes);

  for (const word of ['整数', '在庫', 'Größe', 'Gebühr'])
    expect(box.heed('search', word).stdout).toContain(word);
  expect(box.json('lint').findings.map(({ file, cause }) => `${file}: ${cause}`)).toEqual([
    expect.stringMatching(/legacy.md: .*shift_jis/),
    expect.stringMatching(/stray.md: .*not UTF-8/),
    expect.stringMatching(/western.md: .*windows-1252/),
  ]);
  expect(
    box.json('doctor').findings.filter(({ message }) => /legacy.md: .*shift_jis/.test(message)),
  ).toMatchObject([{ level: 'note' }]);

  const other = importer(files);
  const { of } = other.import(other.download(''));
  expect(of('legacy.md')).toMatchObject({
    body: expect.stringContaining(JAPANESE),
    message: expect.stringContaining('shift_jis'),
  });
  expect(of('stray.md').body).toContain('毎晩更新されます。 Don\ufffdt');
  expect(of('stray.md').message).toContain('not UTF-8');
});

test('a word is found inside a sentence, in scripts without spaces', () => {
  const cases = {
    thai: [
      'ห้ามเก็บจำนวนเงินเป็นทศนิยมในฐานข้อมูลPostgresเพราะการปัดเศษทำให้ยอดรวมผิดพลาด',
      'ทศนิยม',
      'เงิน',
      'จำนวน',
      'postgres',
    ],
    other: ['ผู้ใช้ต้องยืนยันอีเมลก่อนสั่งซื้อยาทุกครั้ง', 'อีเมล', 'ยา'],
    lao: ['ຫ້າມເກັບລະຫັດຜ່ານໄວ້ໃນຖານຂໍ້ມູນ', 'ລະຫັດ'],
    khmer: ['កុំរក្សាទុកពាក្យសម្ងាត់ក្នុងមូលដ្ឋានទិន្នន័យ', 'សម្ងាត់'],
    burmese: ['စကားဝှက်ကိုဒေတာဘေ့စ်တွင်မသိမ်းပါနှင့်', 'ဒေတာ'],
    tibetan: ['གསང་ཨང་གཞི་གྲངས་མཛོད་ནང་མ་ཉར།', 'མཛོད'],
    han: ['今日𠮷野家吃饭', '𠮷'],
  };
  const box = quietShop();
  for (const [name, [text]] of Object.entries(cases))
    box.write(`.heed/patterns/${name}.md`, `# Rule\n\n${text}\n`);

  for (const [name, [, ...words]] of Object.entries(cases))
    for (const word of words) expect(box.json('search', word).hits[0]?.file, word).toContain(name);
  expect(box.json('search', 'โทรศัพท์').hits).toEqual([]);
});

test('what a coverage report was cut off in or before is not known', () => {
  const box = quietShop({
    'a.js': 'export function toll() {}\n',
    'b.js': "import { toll } from './a.js';\nexport function pay() {\n  toll();\n  toll();\n}\n",
  });
  const lcov = 'SF:a.js\nDA:1,1\nend_of_record\nSF:b.js\nDA:3,1\nDA:4,0\nend_of_record\n';
  const xml =
    '<coverage><class filename="a.js"><line number="1" hits="1"/></class><class filename="b.js"><line number="3" hits="1"/><line number="4" hits="0"/></class></coverage>';
  const impact = (report) => {
    box.write('report.txt', report);
    return box.heed('code', 'impact', 'toll', '--coverage', 'report.txt').stdout;
  };

  for (const whole of [lcov, xml]) expect(impact(whole)).toContain('untested at 4');
  for (const [whole, end] of [
    [lcov, 'DA:4'],
    [lcov, 'SF:b'],
    [xml, '<line number="4"'],
  ]) {
    const answer = impact(whole.slice(0, whole.indexOf(end)));
    expect(answer).toContain('not known');
    expect(answer).not.toMatch(/untested|direct; tested/);
  }
});

test("the chats in a zip of zips are read without the account's pages, and a manifest says what to do", () => {
  const message = {
    author: { role: 'user' },
    content: { content_type: 'text', parts: ['Why do totals drift?'] },
  };
  const chat = {
    id: 'c1',
    title: 'Totals',
    create_time: 1e9,
    current_node: 'q',
    mapping: { q: { parent: null, message } },
  };
  const inner = zip({ 'conversations-000.json': JSON.stringify([chat]), 'chat.html': '<p>Again</p>' });
  const box = importer({
    'portal.zip': zip({
      'report.html': '<p>Your account</p>',
      'Financial/invoices.txt': 'Paid.',
      'User Online Activity/Conversations_1-chatgpt-0001.zip': inner,
      'User Online Activity/Files_1-files-0001.zip': zip({ 'upload.md': 'An upload.' }),
    }),
    'manifest-1.json': '{"data_files": [{"export_url": "https://example.com/conversations-000.zip"}]}',
  });

  expect(box.import(box.download('portal.zip')).results).toMatchObject([
    { status: 'added', files: [expect.stringContaining('docs/chatgpt/')] },
  ]);
  expect(box.import(box.download('manifest-1.json')).results).toMatchObject([
    { status: 'failed', message: expect.stringContaining('Download those') },
  ]);
});
