// Keeps the manual and the help in step with the product.

import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { PLUGIN, quietShop } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';

const read = (file) => fs.readFileSync(path.join(PLUGIN, file), 'utf8');
const PAGES = [
  'README.md',
  ...fs
    .readdirSync(path.join(PLUGIN, 'docs'), { recursive: true })
    .flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const all = (text, pattern) => Array.from(text.matchAll(pattern), ([, found]) => found);

/** The rows of the tables under one heading of the reference. */
const rowsOf = (heading) =>
  read('docs/reference.md')
    .split(`## ${heading}\n`)[1]
    .split('\n## ')[0]
    .match(/^\| `.*/gm);
const firstCell = (row) => row.split(' | ')[0];

function helpsOf(box, words = []) {
  const help = box.heed(...words, '--help').stdout;
  const listed = help.slice(help.indexOf('Options:'), help.indexOf('Example:'));
  const below = all(listed, /^ {2}([a-z][\w-]+)/gm).filter((name) => name !== 'help');
  return [
    { words, help, isGroup: below.length > 0 },
    ...below.flatMap((name) => helpsOf(box, [...words, name])),
  ];
}

test('each command has an example and a row in the reference, and the manual names no other command or option', () => {
  const helps = helpsOf(quietShop());
  const reference = read('docs/reference.md');
  expect(helps.length).toBeGreaterThan(40);
  for (const { words, help, isGroup } of helps) {
    const name = words.join(' ');
    expect(help, name).toMatch(/^Example:\n .*heed /m);
    if (isGroup) continue;
    const isRow = (row) =>
      firstCell(row).includes(`heed ${words[0]}`) && firstCell(row).includes(words.at(-1));
    expect(rowsOf('Commands').some(isRow), name).toBe(true);
    for (const option of all(help, /^ {2}(?:-\w, )?(--[\w-]+)/gm)) expect(reference, name).toContain(option);
  }
  for (const page of PAGES) {
    for (const line of all(read(page), /(?:`|^\$ |```sh\n)heed ([a-z][^`\n#|]*)/gm)) {
      const own = helps.filter(({ words }) => words.every((word, i) => line.split(' ')[i] === word)).slice(1);
      if (!line.startsWith('help')) expect(own, `${page}: heed ${line}`).not.toEqual([]);
      const known = helps.flatMap(({ words, help }) => (words[0] === own[0]?.words[0] ? help : [])).join();
      for (const option of all(line.split(' -- ')[0], / (--[\w-]+)/g))
        expect(known, `${page}: heed ${line}`).toContain(option);
    }
  }
});

test('the help opens with the everyday commands, and leaves none outside a group', () => {
  const help = quietShop().heed('--help').stdout;
  expect(all(help, /^(\w[\w ]*):$/gm)).toEqual([
    'Options',
    'Every day',
    'Entries',
    'Extras',
    'Plumbing',
    'Example',
  ]);
  expect(help).toMatch(/^Every day:\n {2}init /m);
});

test('the reference lists just the tools, skills and settings that there are', async () => {
  const box = quietShop();
  const { tools } = await (await connect(box)).client.listTools();
  const names = (heading) =>
    rowsOf(heading)
      .map((row) => /`\/?(?:heed:)?([\w-]+)/.exec(row)[1])
      .sort();

  expect(names('Tools')).toEqual(tools.map(({ name }) => name).sort());
  expect(names('Skills')).toEqual(fs.readdirSync(path.join(PLUGIN, 'skills')).sort());
  expect(['$schema', ...names('Settings')]).toEqual(Object.keys(box.json('schema').properties).sort());
});

test('the schema takes the settings that heed takes, and no mistake', () => {
  const box = quietShop();
  const schema = z.fromJSONSchema(box.json('schema'));
  const settings = {
    $schema: './config.schema.json',
    format: 1,
    hold: 'all',
    sources: ['src', { path: 'db', kind: 'doc' }],
    redact: 'acme-1',
  };
  box.write('.heed/config.json', JSON.stringify(settings));

  expect(box.json('status')).toMatchObject({ problems: [], settings: { hold: 'all' } });
  for (const good of [
    settings,
    { distil: 'claude', embeddings: { url: 'http://localhost:1/v1', model: 'm' } },
  ])
    expect(schema.safeParse(good).error).toBeUndefined();
  for (const mistake of [
    { hold: 'always' },
    { hodl: 'all' },
    { distil: { ur: 'x' } },
    { packs: { a: { url: 'x' } } },
  ])
    expect(schema.safeParse(mistake).success).toBe(false);
});

test('every link in the manual leads somewhere, and the README leads to every page', () => {
  const anchorsOf = (file) =>
    all(read(file), /^#+ (.*)/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  for (const page of PAGES) {
    for (const link of all(
      read(page).replace(/```[\s\S]*?```|(?<!\[)`[^`\n]*`/g, ''),
      /\]\((?!https?:)([^)\s]+)\)/g,
    )) {
      const [name, anchor] = link.split('#');
      const file = name ? path.join(path.dirname(page), name) : page;
      expect(fs.existsSync(path.join(PLUGIN, file)), `${page}: ${link}`).toBe(true);
      if (anchor) expect.soft(anchorsOf(file), `${page}: ${link}`).toContain(anchor);
    }
  }
  for (const page of PAGES.slice(1)) {
    const isInternal = page.startsWith('docs/internals/');
    const [from, link] = isInternal
      ? ['docs/architecture.md', page.slice('docs/'.length)]
      : ['README.md', page];
    expect(read(from)).toContain(`(${link})`);
  }
});

test('a typo gets a suggestion, and colour goes only where it is wanted', () => {
  const box = quietShop();
  for (const [line, meant] of [
    ['serach x', 'search'],
    ['help serach', 'search'],
    ['list --knid gotcha', '--kind'],
    ['sessions shwo', 'show'],
  ])
    expect(box.heed(...line.split(' '))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`mean ${meant}?`),
    });
  expect(box.heed('help', 'why').stdout).toBe(box.heed('why', '--help').stdout);

  box.pattern('loud', { title: 'Loud \x1b[5m 日本語' }, 'Text.');
  for (const command of ['status', 'doctor', 'list', 'why']) {
    const output = (env) => box.run(process.execPath, [box.bin, command], { env }).stdout;
    const plain = output({});
    expect(plain).not.toContain('\x1b');
    expect(output({ FORCE_COLOR: '1', NO_COLOR: '1' })).toBe(plain);
    expect(output({ FORCE_COLOR: '1' })).not.toBe(plain);
    expect(stripVTControlCharacters(output({ FORCE_COLOR: '1' }))).toBe(plain);
  }
});
