// Ranking, budgeting and holding, from source and with no file on disk.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyseSource } from '../src/core/index/analyse';
import { assembleIndex } from '../src/core/index/assemble';
import { Index } from '../src/core/index/reader';
import { Table } from '../src/core/index/table';
import { planHold } from '../src/core/inject/hold-plan';
import { editQuery } from '../src/core/inject/query';
import { CALL_BUDGET, fitBudget, renderSelection, selectPieces } from '../src/core/inject/select';
import { WORD_BUDGET, WordBudget } from '../src/core/inject/word-budget';
import { SEEDED } from './support/fixtures.mjs';

function indexFiles(files) {
  const items = Object.entries(files).map(([file, text]) => ({
    ...analyseSource({ path: file, place: { source: 'store', kind: 'pattern', file } }, () =>
      Buffer.from(text),
    ).content,
    stamp: 0,
    since: 0,
    hostLoads: false,
  }));
  return new Index(Table.from(assembleIndex(items, [], new Map(), [], { settings: {} })));
}

const UNCHANGED_CODE = {
  stalenessOf: () => ({ stale: false, gone: false, changes: [] }),
  isTouched: () => true,
};

function selectForEdit(
  index,
  file,
  added,
  { sent = [], code = UNCHANGED_CODE, wordBudget = new WordBudget() } = {},
) {
  const cue = { event: 'edit', files: [], paths: [file], commands: [], names: [], output: '', added };
  const query = () => editQuery([file], '', added, () => '');
  return selectPieces(index, { ...cue, query }, code, (key) => sent.includes(key), { wordBudget });
}

const files = ({ pieces }) => pieces.map(({ entry }) => entry.file);

const INDEX = indexFiles({
  'sql.md': '---\npaths: ["db/**"]\n---\n# Bind parameters\n\nNever build SQL from strings.\n',
  'users.md': '---\npaths: [db/users.js]\n---\n# Users are soft-deleted\n\nFilter on deleted_at.\n',
  'eval.md': "---\nforbid: ['eval\\(']\n---\n# Never evaluate input\n\nParse it instead.\n",
  'retry.md':
    '# Retry webhooks with backoff\n\nA webhook retry uses exponential backoff and jitter, in `retryWebhook`.\n',
  'colour.md': '# Colours come from the palette\n\nUse a palette token, never a hex value.\n',
});

describe('ranking', () => {
  test('a violation comes first, and then the narrowest scope', () => {
    expect(files(selectForEdit(INDEX, 'db/users.js', 'eval(x)'))).toEqual(['eval.md', 'users.md', 'sql.md']);
  });

  test('an unscoped entry needs several of its words', () => {
    expect(files(selectForEdit(INDEX, 'src/a.js', 'retryWebhook(webhook, { backoff, jitter })'))).toEqual([
      'retry.md',
    ]);
    expect(files(selectForEdit(INDEX, 'src/a.js', 'const width = measure(palette)'))).toEqual([]);
  });

  test('what was sent, or is about deleted code, is passed over with its reason', () => {
    const sent = selectForEdit(INDEX, 'db/a.js', 'x').pieces.map(({ sections }) => sections[0].key);
    const code = { ...UNCHANGED_CODE, stalenessOf: () => ({ stale: true, gone: true, changes: [] }) };
    expect(selectForEdit(INDEX, 'db/a.js', 'x', { sent })).toMatchObject({
      pieces: [],
      passed: [{ reason: 'seen' }],
    });
    expect(selectForEdit(INDEX, 'db/a.js', 'x', { code })).toMatchObject({
      pieces: [],
      passed: [{ reason: 'gone' }],
    });
  });
});

describe('budgeting', () => {
  test('a piece that does not fit is left out whole, and a later one may still go', () => {
    const pieces = [50, 80, 30].map((length) => ({ text: 'x'.repeat(length) }));
    expect(fitBudget(pieces, 100)).toEqual([pieces[0], pieces[2]]);
  });

  test('however many entries are in scope, a call stays within its budget and accounts for each', () => {
    const lengths = fc.array(fc.integer({ min: 1, max: 500 }), { minLength: 1, maxLength: 12 });
    const property = fc.property(lengths, (all) => {
      const entry = (words, i) => [
        `${i}.md`,
        `---\npaths: ["db/**"]\n---\n# Rule ${i}\n\n${`word${i} `.repeat(words)}`,
      ];
      const selection = selectForEdit(indexFiles(Object.fromEntries(all.map(entry))), 'db/a.js', 'x');
      expect(renderSelection(selection).join('\n\n').length).toBeLessThanOrEqual(CALL_BUDGET);
      expect(selection.pieces.length + selection.named.length).toBe(all.length);
    });
    fc.assert(property, { ...SEEDED, numRuns: 40 });
  });

  test('once a context has spent its budget for word matches, only scopes send', () => {
    const wordBudget = new WordBudget();
    wordBudget.settle([['earlier', WORD_BUDGET]], true);
    const selection = selectForEdit(INDEX, 'db/a.js', 'retryWebhook(webhook, { backoff, jitter })', {
      wordBudget,
    });
    expect(files(selection)).toEqual(['sql.md']);
    expect(selection.passed).toMatchObject([{ reason: 'context-budget' }]);
  });
});

describe('holding', () => {
  const FACTS = {
    setting: 'scoped',
    mustWait: false,
    lacksInstructions: false,
    wasHeldFor: () => false,
    isReviewed: () => true,
    wasSent: () => false,
  };
  const scoped = selectForEdit(INDEX, 'db/a.js', 'x').pieces;
  const byWords = selectForEdit(INDEX, 'src/a.js', 'retryWebhook(webhook, { backoff, jitter })').pieces;

  test.for([
    ['a scoped entry', scoped, {}, true],
    ['a word match', byWords, {}, false],
    ['a word match, with hold: all', byWords, { setting: 'all' }, true],
    ['a scoped entry, with hold: never', scoped, { setting: 'never' }, false],
    ['an entry that nobody has reviewed', scoped, { isReviewed: () => false }, false],
    ['a file that has been held before', scoped, { wasHeldFor: () => true }, false],
    ['nothing, after a held call of the same batch', [], { mustWait: true }, true],
    ['instructions that the host has not loaded', [], { lacksInstructions: true }, true],
  ])('%s', ([, pieces, facts, wantsHold]) => {
    expect(planHold(pieces, { ...FACTS, ...facts })).toEqual({ wantsHold, due: pieces });
  });

  test('a call that waits repeats only a violation', () => {
    const { pieces } = selectForEdit(INDEX, 'db/a.js', 'eval(x)');
    const { due } = planHold(pieces, { ...FACTS, mustWait: true, wasSent: () => true });
    expect(files({ pieces: due })).toEqual(['eval.md']);
  });
});
