import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { PLUGIN } from './support/fixtures.mjs';

const SRC = path.join(PLUGIN, 'src');
const FILES = fs
  .readdirSync(SRC, { recursive: true })
  .map((file) => file.replaceAll(path.sep, '/'))
  .filter((file) => /\.tsx?$/.test(file));

/** The files that each file imports: statically, for types, with `import()` or with `require()`. */
const IMPORTS = new Map(
  FILES.map((file) => [
    file,
    Array.from(
      fs.readFileSync(path.join(SRC, file), 'utf8').matchAll(/(?:from |import[ (]|require\()'(\.[^']*)'/g),
      ([, target]) => path.posix.join(path.posix.dirname(file), target),
    ).flatMap((target) =>
      ['.ts', '.tsx', '/index.ts'].map((end) => target + end).filter((one) => FILES.includes(one)),
    ),
  ]),
);

/** The folders in the table of docs/architecture.md, from the top. Those in one row are a layer. */
const LAYERS = fs
  .readFileSync(path.join(PLUGIN, 'docs/architecture.md'), 'utf8')
  .split(/^## /m)
  .find((section) => section.startsWith('Layout'))
  .match(/^\| `[^|]+/gm)
  .map((cell) => cell.match(/(?<=`)[\w/-]+(?=`)/g));

const folderOf = (file) => /^(?:(?:features|core|base)\/)?[^/]+/.exec(file)[0];
const layerOf = (file) => LAYERS.findIndex((layer) => layer.includes(folderOf(file)));

test('docs/architecture.md lists just the folders that there are', () => {
  expect(LAYERS.flat().sort()).toEqual([...new Set(FILES.map(folderOf))].sort());
});

test('imports point down its table, so the core imports no feature', () => {
  const upward = [...IMPORTS].flatMap(([file, targets]) =>
    targets
      .filter((target) => folderOf(target) !== folderOf(file) && layerOf(target) <= layerOf(file))
      .map((target) => `${file} -> ${target}`),
  );
  expect(upward).toEqual([]);
  const groups = LAYERS.flat().flatMap((folder) => /^\w+(?=\/)/.exec(folder) ?? []);
  expect(groups.filter((group, i) => group !== groups[i - 1])).toEqual(['features', 'core', 'base']);
});

test('no file imports itself by way of others', () => {
  const done = new Set();
  const circles = [];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' -> '));
    else if (!done.has(file)) for (const target of IMPORTS.get(file)) visit(target, [...trail, file]);
    done.add(file);
  };
  for (const file of FILES) visit(file, []);
  expect(circles).toEqual([]);
});
