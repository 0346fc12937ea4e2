// Builds the files that people import: zips, PDFs, DOCX files, and text in older encodings.
import fs from 'node:fs';
import zlib from 'node:zlib';
import JSZip from 'jszip';

function numbers(...fields) {
  const bytes = Buffer.alloc(fields.reduce((sum, [size]) => sum + size, 0));
  let at = 0;
  for (const [size, value] of fields) at = bytes.writeUIntLE(value, at, size);
  return bytes;
}

/** A file's content is text or bytes, or `{content, size?, flags?}` to make its header lie or say "encrypted". */
export function zip(files) {
  const [locals, directory] = [[], []];
  let offset = 0;
  for (const [file, given] of Object.entries(files)) {
    const content = Buffer.from(given.content ?? given);
    const [name, packed] = [Buffer.from(file), zlib.deflateRawSync(content)];
    const sizes = [zlib.crc32(content), packed.length, given.size ?? content.length].map((value) => [
      4,
      value,
    ]);
    const shared = numbers(
      [2, 20],
      [2, given.flags ?? 0],
      [2, 8],
      [4, 0x210000],
      ...sizes,
      [2, name.length],
      [2, 0],
    );
    directory.push(Buffer.from('PK\x01\x02\x14\0'), shared, Buffer.alloc(10), numbers([4, offset]), name);
    locals.push(Buffer.from('PK\x03\x04'), shared, name, packed);
    offset += 30 + name.length + packed.length;
  }
  const [listing, n] = [Buffer.concat(directory), Object.keys(files).length];
  const end = numbers([4, 0], [2, n], [2, n], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...locals, listing, Buffer.from('PK\x05\x06'), end]);
}

const FONTS = `/Body <</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>
/Mono <</Type/Font/Subtype/Type1/BaseFont/Courier>>
/Kanji <</Type/Font/Subtype/Type0/BaseFont/HeiseiMin-W3/Encoding/90ms-RKSJ-H/DescendantFonts[<</Type/Font
/Subtype/CIDFontType0/BaseFont/HeiseiMin-W3/CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 2>>
/FontDescriptor<</Type/FontDescriptor/FontName/HeiseiMin-W3/Flags 6>>>>]>>`;

/** Draws text with its baseline `y` points from the top. */
export function drawn(text, y, { x = 72, size = 11, font = 'Body' } = {}) {
  const bytes = encoded(text, font === 'Kanji' ? 'shift_jis' : 'windows-1252');
  return `BT /${font} ${size} Tf ${x} ${792 - y} Td <${bytes.toString('hex')}> Tj ET\n`;
}

export const SCANNED_PAGE = 'q 612 0 0 792 0 0 cm BI /W 2 /H 2 /BPC 8 /CS /G ID abcd EI Q\n';

/** `tags` is the first page's structure: `[role, ...children]`, where a number is a marked-content id. */
export function pdf(pages, { encrypted = false, tags } = {}) {
  const objects = ['', ''];
  const add = (object) => `${objects.push(object)} 0 R`;
  const kids = pages.map((content, i) => {
    const stream = add(`<</Length ${content.length}>>\nstream\n${content}\nendstream`);
    const resources = `/Resources<</Font<<${FONTS}>>>>${tags && i === 0 ? '/StructParents 0' : ''}`;
    return add(`<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]${resources}/Contents ${stream}>>`);
  });
  const owners = [];
  const element = ([role, ...children], parent) => {
    const self = add('');
    const inner = children.map((child) => {
      if (Array.isArray(child)) return element(child, self);
      owners[child] = self;
      return child;
    });
    objects[Number.parseInt(self, 10) - 1] = `<</S/${role}/P ${parent}/Pg ${kids[0]}/K[${inner.join(' ')}]>>`;
    return self;
  };
  const root = tags && add('');
  if (tags) {
    const top = element(tags, root);
    objects[Number.parseInt(root, 10) - 1] =
      `<</Type/StructTreeRoot/K ${top}/ParentTree<</Nums[0[${owners.join(' ')}]]>>>>`;
  }
  objects[0] = `<</Type/Catalog/Pages 2 0 R${tags ? `/StructTreeRoot ${root}` : ''}>>`;
  objects[1] = `<</Type/Pages/Count ${kids.length}/Kids[${kids.join(' ')}]>>`;
  const key = `<${'5a'.repeat(32)}>`;
  const lock = encrypted
    ? `/Encrypt ${add(`<</Filter/Standard/V 1/R 2/P -4/O${key}/U${key}>>`)}/ID[<01><01>]`
    : '';
  let text = '%PDF-1.4\n';
  const rows = objects.map((object, i) => {
    const row = `${String(text.length).padStart(10, '0')} 00000 n \n`;
    text += `${i + 1} 0 obj\n${object}\nendobj\n`;
    return row;
  });
  const size = objects.length + 1;
  return Buffer.from(
    `${text}xref\n0 ${size}\n0000000000 65535 f \n${rows.join('')}trailer\n<</Size ${size}/Root 1 0 R${lock}>>\nstartxref\n${text.length}\n%%EOF\n`,
  );
}

const WORD = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"';

export function paragraph(text, { style, font, list } = {}) {
  const look = `${style ? `<w:pStyle w:val="${style}"/>` : ''}${list ? '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="1"/></w:numPr>' : ''}`;
  const run = `${font ? `<w:rPr><w:rFonts w:ascii="${font}"/></w:rPr>` : ''}<w:t xml:space="preserve">${text}</w:t>`;
  return `<w:p><w:pPr>${look}</w:pPr><w:r>${run}</w:r></w:p>`;
}

export function wordTable(rows) {
  const row = (cells) => `<w:tr>${cells.map((cell) => `<w:tc>${paragraph(cell)}</w:tc>`).join('')}</w:tr>`;
  return `<w:tbl>${rows.map(row).join('')}</w:tbl>`;
}

export function docx(blocks, header = {}) {
  const bullets = '<w:lvl w:ilvl="0"><w:numFmt w:val="bullet"/></w:lvl>';
  return zip({
    '[Content_Types].xml': '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>',
    'word/document.xml': {
      content: `<w:document ${WORD}><w:body>${blocks.join('')}</w:body></w:document>`,
      ...header,
    },
    'word/numbering.xml': `<w:numbering ${WORD}><w:abstractNum w:abstractNumId="0">${bullets}</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num></w:numbering>`,
  });
}

/** The start of what Word saves with a password: a compound file that names this stream. */
export const ENCRYPTED_DOCX = Buffer.concat([
  Buffer.from('d0cf11e0a1b11ae1', 'hex'),
  Buffer.alloc(1016),
  Buffer.from('EncryptedPackage', 'utf16le'),
]);

const tables = new Map();

/** Node only decodes these encodings, so each is turned round once. */
export function encoded(text, encoding) {
  if (encoding === 'utf-16le') return Buffer.from(text, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf16le').swap16();
  if (!tables.has(encoding)) {
    const table = new Map();
    const decoder = new TextDecoder(encoding);
    for (let code = 0; code <= 0xffff; code = code === 0xff ? 0x8140 : code + 1) {
      const bytes = code > 0xff ? [code >> 8, code & 0xff] : [code];
      const char = decoder.decode(Uint8Array.from(bytes), { stream: true }) + decoder.decode();
      if (!table.has(char)) table.set(char, bytes);
    }
    tables.set(encoding, table);
  }
  return Buffer.from([...text].flatMap((char) => tables.get(encoding).get(char)));
}

/** A file that a real program wrote. fixtures/import/README.md says which. */
export const realFile = (name) => fs.readFileSync(new URL(`../fixtures/import/${name}`, import.meta.url));

/** A real file with some parts changed: a function edits one, text sets it, and null removes it. */
export async function withParts(name, changes) {
  const file = await JSZip.loadAsync(realFile(name));
  for (const [part, change] of Object.entries(changes)) {
    if (change === null) file.remove(part);
    else file.file(part, typeof change === 'string' ? change : change(await file.file(part).async('string')));
  }
  return file.generateAsync({ type: 'nodebuffer', compression: 'DEFLATE' });
}
