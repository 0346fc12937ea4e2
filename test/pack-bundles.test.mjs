import fs from 'node:fs';
import { expect, test } from 'vitest';
import { realFile } from './support/documents.mjs';
import { GOTCHA, quietShop } from './support/fixtures.mjs';
import { packBeside } from './support/packs.mjs';

const TABS = { 'tabs.md': '# Tabs\n\nIndent with tabs.\n' };
const packsOf = (box) => JSON.parse(box.read('.heed/config.json')).packs;
const titles = (box) => box.json('list', '--source', 'pack').entries.map(({ title }) => title);

test('a bundle in the work tree is a pack in every clone, and a new copy updates it', () => {
  const box = quietShop();
  const pack = packBeside(box, TABS);
  box.write('vendor/.keep', '');
  const bundle = () => pack.clone.git('bundle', 'create', '-q', box.path('vendor/house.bundle'), 'HEAD');
  bundle();
  expect(box.at('vendor').heed('pack', 'add', 'house.bundle').stdout).toContain(
    'Commit ./vendor/house.bundle too',
  );
  expect(box.heed('pack', 'add', 'vendor/house.bundle').stdout).toContain('nothing changed');
  expect(packsOf(box)).toEqual({ house: { url: './vendor/house.bundle', commit: pack.commit } });

  const newer = pack.publish({ 'npm.md': '# Installing\n\nUse npm ci.\n' });
  bundle();
  box.commit('Add the pack');
  const teammate = box.clone();
  fs.rmSync(box.path('vendor'), { recursive: true });
  expect(teammate.heed('pack', 'fetch').status).toBe(0);
  expect(titles(teammate)).toEqual(['Tabs']);
  expect(teammate.json('pack', 'update').packs).toMatchObject([
    { commit: newer, added: [{ title: 'Installing' }], warnings: [] },
  ]);

  const [{ id }] = teammate.record({ entries: [GOTCHA] }).recorded;
  expect(teammate.heed('pack', 'propose', id, 'house').stderr).toContain(
    'is a bundle, which cannot be pushed to',
  );
});

test('a bundle that cannot be used is refused with its cause, and the pin stays', () => {
  const box = quietShop();
  const pack = packBeside(box, TABS);
  const file = box.path('../house.bundle');
  const bundle = (...refs) => {
    pack.clone.git('bundle', 'create', '-q', file, ...refs);
    return fs.readFileSync(file);
  };
  pack.clone.git('tag', 'v1');
  bundle('v1');
  expect(box.heed('pack', 'add', file).stderr).toContain('one of: v1.');
  bundle('main');
  expect(box.heed('pack', 'add', file).status).toBe(0);
  const pinned = packsOf(box);
  expect(pinned.house).toEqual({ url: file, ref: 'main', commit: pack.commit });

  pack.publish({ 'npm.md': '# Installing\n' });
  const whole = bundle('main');
  const cases = [
    [bundle('v1..main'), /holds only the changes since an earlier commit.*git bundle create/],
    [whole.subarray(0, -40), /It is corrupt.*git bundle create/],
    [whole.subarray(0, 30), /no git bundle, or is corrupt or encrypted/],
    [realFile('locked.enc'), /no git bundle, or is corrupt or encrypted/],
  ];
  pack.publish(Object.fromEntries(Array.from({ length: 5001 }, (_, i) => [`many/${i}.md`, '# One\n'])));
  cases.push([bundle('main'), /5,?000/]);
  for (const [content, cause] of cases) {
    box.write(file, content);
    expect
      .soft(box.heed('pack', 'update'))
      .toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
  }
  fs.rmSync(file);
  expect(box.heed('pack', 'update').stderr).toContain('A bundle has to be a file on this machine');
  expect([packsOf(box), titles(box)]).toEqual([pinned, ['Tabs']]);
});
