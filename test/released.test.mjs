import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { answersOf } from '../scripts/support/stored.mjs';
import { PLUGIN, plainShop } from './support/fixtures.mjs';

const STORES = path.join(PLUGIN, 'test/fixtures/stores');

test.for(fs.readdirSync(STORES))('the store %s opens whole, and stays as it is', (name) => {
  const frozen = (file) => path.join(STORES, name, file);
  const box = plainShop();
  box.must('git', ['fast-import', '--quiet', '--force'], {
    input: fs.readFileSync(frozen('history.fast-export')),
  });
  box.git('reset', '-q', '--hard');
  fs.cpSync(frozen('clone'), box.path('.git/heed'), { recursive: true });

  expect(answersOf(box)).toMatchObject(JSON.parse(fs.readFileSync(frozen('answers.json'), 'utf8')));
  expect(box.json('doctor')).toMatchObject({ ok: true });
  expect(box.json('capture', 'rounding').captured).toMatchObject([
    { summary: expect.stringContaining('round-totals') },
  ]);
  expect(box.git('status', '--porcelain')).toBe('');
});
