import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { describeContract, openFrozenStore } from '../scripts/support/contract.mjs';
import { answersOf } from '../scripts/support/stored.mjs';
import { PLUGIN } from './support/fixtures.mjs';

const STORES = path.join(PLUGIN, 'test/fixtures/stores');

test.for(fs.readdirSync(STORES))('the store %s opens whole, and stays as it is', (name) => {
  const frozen = (file) => path.join(STORES, name, file);
  const box = openFrozenStore(name);
  onTestFinished(() => box.remove());

  expect(answersOf(box)).toMatchObject(JSON.parse(fs.readFileSync(frozen('answers.json'), 'utf8')));
  expect(box.json('doctor')).toMatchObject({ ok: true });
  expect(box.json('capture', 'rounding').captured).toMatchObject([
    { summary: expect.stringContaining('round-totals') },
  ]);
  expect(box.git('status', '--porcelain')).toBe('');
});

test('every released command, flag, JSON field, tool and setting is still there', async () => {
  const released = fs
    .readFileSync(path.join(PLUGIN, 'test/fixtures/contract.txt'), 'utf8')
    .trim()
    .split('\n');
  const now = new Set(await describeContract());
  expect(released.length).toBeGreaterThan(1_000);
  expect(released.filter((fact) => !now.has(fact))).toEqual([]);
});
