import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileTriggers, listLiteralRows } from '../src/core/triggers/compile';
import { filterByLiterals } from '../src/core/triggers/grams';
import { mayMatch } from '../src/core/triggers/matcher';
import { bash, edit, quietShop, SEEDED, sessionIn, write } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';
import { distilWith, scriptedEndpoint } from './support/model.mjs';

const MONEY = '- Amounts are whole cents.\n- Round once, at the end.';
const TOOLS = 'Install packages with pnpm.';
const rules = (...sections) => `# Shop\n\nA small shop.\n\n${sections.join('\n\n')}\n`;
const CLAUDE = rules(`## Money\n\n${MONEY}`, `## Tools\n\n${TOOLS}`);
const TRIGGERS = [
  { file: 'CLAUDE.md', startLine: 3, skip: true },
  { file: 'CLAUDE.md', startLine: 7, paths: ['*.js'], when: ['\\bparsefloat\\('], keywords: ['decimal'] },
  {
    file: 'CLAUDE.md',
    startLine: 10,
    paths: [],
    whenCommand: ['^npm (i|install)\\b'],
    questions: ['How do I add a dependency?'],
  },
];
const FLOAT = write('src/tax.js', 'const tax = parseFloat(text);\n');

function set(box, sections) {
  const { status, stdout } = box.run(process.execPath, [box.bin, 'triggers', 'set', '--json'], {
    input: JSON.stringify({ sections }),
  });
  return { status, ...JSON.parse(stdout) };
}

function adoptedShop(files = {}) {
  const box = quietShop({ 'CLAUDE.md': CLAUDE, ...files });
  expect(set(box, TRIGGERS)).toMatchObject({ status: 0, files: ['.heed/triggers/CLAUDE.md.json'] });
  return box;
}

const pending = (box) =>
  box.json('triggers', 'pending').sections.map(({ file, startLine }) => `${file}:${startLine}`);
const sentFor = (box, call) => sessionIn(box).before(call).text;

describe('a trigger', () => {
  test("recalls a rule of the host's own file once a context, and holds nothing", () => {
    const session = sessionIn(adoptedShop());
    const first = session.before(FLOAT);

    expect(first).toMatchObject({ held: false, text: expect.stringContaining(`(CLAUDE.md:5-8)\n${MONEY}`) });
    expect(first.text).not.toContain(TOOLS);
    expect(session.before(write('src/fee.js', 'parseFloat(fee)')).text).toBe('');
    expect(session.before(bash('cd src && sudo npm install left-pad')).text).toContain(TOOLS);
    session.start('compact');
    expect(session.before(FLOAT).text).toContain(MONEY);
  });

  test('looks only at what is really added or run, and only in its files', () => {
    const box = adoptedShop({ 'src/old.js': 'parseFloat(a);\nnext();\n' });
    const calls = [
      edit('src/old.js', 'parseFloat(a);\nnext();', 'parseFloat(a);\nfinish(order);'),
      write('src/tax.py', 'parseFloat(text)'),
      write('notes.js', 'npm install'),
      bash('grep -r "npm install" .'),
      bash('git commit -m "npm install is gone"'),
    ];
    expect(calls.map((call) => sentFor(box, call))).toEqual(calls.map(() => ''));
    expect(sentFor(box, bash("cat > src/a.js <<'EOF'\nparseFloat(b)\nEOF"))).toContain(MONEY);
  });

  test('survives a reordering and a move, and a change of its text makes it pending', () => {
    const box = adoptedShop();
    box.write(
      'CLAUDE.md',
      rules(`## Tools\n\n${TOOLS}`, `## Money\n\n${MONEY.split('\n').reverse().join('\n')}`),
    );
    expect([pending(box), sentFor(box, FLOAT)]).toEqual([[], expect.stringContaining('(CLAUDE.md:9-12)')]);
    fs.renameSync(box.path('CLAUDE.md'), box.path('AGENTS.md'));
    expect([pending(box), sentFor(box, FLOAT)]).toEqual([[], expect.stringContaining('(AGENTS.md:9-12)')]);
    box.write('AGENTS.md', CLAUDE.replace('whole cents', 'decimals'));
    expect([pending(box), sentFor(box, FLOAT)]).toEqual([['AGENTS.md:5'], '']);
  });

  test("of a nested file stays in that file's folder", () => {
    const box = quietShop({
      'api/AGENTS.md': '# API\n\nValidate each body with zod.\n',
      'CLAUDE.md': CLAUDE,
    });
    set(box, [{ file: 'api/AGENTS.md', startLine: 1, when: ['req\\.body'] }]);
    expect(sentFor(box, write('src/a.js', 'use(req.body)'))).toBe('');
    expect(sentFor(box, write('api/a.js', 'use(req.body)'))).toContain('Validate each body');
  });

  test('is found by its keywords and questions, and shown by explain', () => {
    const box = adoptedShop();
    expect(['decimal', 'add a dependency'].map((query) => box.json('search', query).hits[0].heading)).toEqual(
      ['Money', 'Tools'],
    );
    expect(box.heed('explain', 'a.js', '--added', 'parseFloat(x)').stdout).toContain(
      'trigger: \\bparsefloat\\(',
    );
    expect(box.json('explain', 'a.js', '--added', 'draw(shape)', '--entry', 'CLAUDE.md').entry.why).toBe(
      'none of its triggers fired',
    );
  });

  test('comes with a pack', () => {
    const pack = quietShop({ '.heed/patterns/rules.md': CLAUDE });
    set(
      pack,
      TRIGGERS.map((one) => ({ ...one, file: '.heed/patterns/rules.md' })),
    );
    pack.commit('Add triggers');
    const box = quietShop();
    box.must(process.execPath, [box.bin, 'pack', 'add', pack.root, '--name', 'team']);
    expect([pending(box), sentFor(box, FLOAT)]).toEqual([[], expect.stringContaining(MONEY)]);
  });

  test("that runs away in a clone's file costs no other, and a damaged file is named", () => {
    const box = adoptedShop();
    const file = '.heed/triggers/CLAUDE.md.json';
    const stored = JSON.parse(box.read(file));
    stored.sections[0] = { text: stored.sections[0].text, when: ['^(a+)+$'] };
    box.write(file, `\ufeff${JSON.stringify(stored, null, 1).replaceAll('\n', '\r\n')}`);
    expect(sentFor(box, write('a.js', `${'a'.repeat(60)}!\nparseFloat(x)`))).toContain(MONEY);
    box.write(file, '<<<<<<< HEAD\n');
    expect(box.json('status').problems).toMatchObject([{ file, code: 'file-skipped' }]);
    expect(
      box.run(process.execPath, [box.bin, 'triggers', 'set'], {
        input: JSON.stringify({ sections: TRIGGERS }),
      }).status,
    ).toBe(1);
    expect(box.read(file)).toBe('<<<<<<< HEAD\n');
  });
});

describe('heed triggers', () => {
  test("pending lists the host's own file first, and no short entry that has a scope", () => {
    const box = quietShop({
      'CLAUDE.md': CLAUDE,
      '.heed/patterns/a.md': '# Names\n\nName things plainly.\n',
    });
    expect(pending(box)).toEqual(['CLAUDE.md:1', 'CLAUDE.md:5', 'CLAUDE.md:10', '.heed/patterns/a.md:1']);
    expect(box.json('triggers', 'pending', '--limit', '1')).toMatchObject({
      sections: [{ text: 'A small shop.' }],
      total: 4,
    });
    expect(box.heed('triggers', 'pending').stdout).toMatch(/about [\d,]+ tokens/);
  });

  test('set refuses what cannot work, and keeps the rest', () => {
    const box = quietShop({ 'CLAUDE.md': CLAUDE });
    const bad = ['(', '(a+)+$', '^(\\w+\\s?)*;$', 'x(a|aa)+y', '\bword'];
    const result = set(box, [
      ...bad.map((pattern) => ({ file: 'CLAUDE.md', startLine: 10, when: [pattern] })),
      { file: 'CLAUDE.md', startLine: 99, skip: true },
      { file: 'missing.md', startLine: 1, skip: true },
      { file: 'CLAUDE.md', startLine: 10, when_command: ['npm'] },
      TRIGGERS[1],
      { file: 'CLAUDE.md', startLine: 8, paths: ['*.js'], when: ['toFixed'] },
    ]);

    expect(result).toMatchObject({ status: 1, pending: 2 });
    expect(result.rejected.map(({ code }) => code)).toEqual([
      ...bad.map(() => 'invalid-input'),
      'not-found',
      'not-found',
      'usage',
    ]);
    expect(
      [FLOAT, write('a.js', 'sum.toFixed(2)')].map((call) => sentFor(box, call).includes(MONEY)),
    ).toEqual([true, true]);
  });

  test('set reports an expression that matches ordinary commits or commands', () => {
    const box = quietShop({ 'CLAUDE.md': CLAUDE });
    for (const name of ['a', 'b', 'c']) {
      box.write(`src/${name}.js`, `const ${name} = 1;\n`);
      box.commit(`Add ${name}`);
    }
    sessionIn(box).unwatched(bash('node test.js'), bash('node -v && node test.js'));
    const { noisy, status } = set(box, [
      { ...TRIGGERS[1], when: ['const ', 'parseFloat'], whenCommand: ['node'] },
    ]);
    expect(status).toBe(0);
    expect(noisy).toMatchObject([
      { expression: 'const ', of: 'commits' },
      { expression: 'node', of: 'commands', matched: 2 },
    ]);
  });

  test('the triggers of a document that git ignores stay in the clone', () => {
    const box = quietShop({ '.gitignore': 'CLAUDE.local.md\n', 'CLAUDE.local.md': CLAUDE });
    set(box, [{ ...TRIGGERS[1], file: 'CLAUDE.local.md' }]);
    expect([box.git('status', '--porcelain', '.heed/triggers'), sentFor(box, FLOAT)]).toEqual([
      '',
      expect.stringContaining(MONEY),
    ]);
  });

  test('the tool gives a batch with advice, and takes its triggers', async () => {
    const { call } = await connect(quietShop({ 'CLAUDE.md': CLAUDE }));
    expect((await call('triggers', { limit: 2 })).text).toMatch(
      /Pending: 3 sections.*whenCommand.*"startLine":5\} Shop › Money\n- Amounts[^#]*$/s,
    );
    expect((await call('triggers', { sections: TRIGGERS })).text).toMatch(
      /^Saved triggers for 3 sections.* 0 still pending/,
    );
  });

  test("write asks the person's model, only about pending sections, and within its cap", async () => {
    const many = Array.from(
      { length: 25 },
      (_, i) => `## Rule ${i}\n\nKeep rule ${i}, as dev@example.com says.`,
    );
    const box = quietShop({ 'CLAUDE.md': `${CLAUDE}\n${many.join('\n\n')}\n` });
    const stray = { file: '.heed/patterns/sql.md', startLine: 4, when: ['anything'] };
    const answer = { sections: [{ ...TRIGGERS[1], startLine: 5, skip: null }, stray] };
    const model = await scriptedEndpoint(() => JSON.stringify(answer));
    expect(box.heed('triggers', 'write')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('"distil"'),
    });
    distilWith(box, { url: model.url, model: 'small', callsPerDay: 1 });

    const result = JSON.parse(
      (await box.start(process.execPath, [box.bin, 'triggers', 'write', '--json'])).stdout,
    );
    expect(result).toMatchObject({
      calls: 1,
      saved: [{ file: 'CLAUDE.md' }],
      pending: 27,
      stopped: expect.stringContaining('cap'),
    });
    expect(JSON.stringify(model.requests)).not.toContain('dev@example.com');
    expect(sentFor(box, FLOAT)).toContain(MONEY);
  });
});

test('an expression for lower case matches just what the original does', () => {
  const atom = fc.constantFrom(
    ...String.raw`a B \B \S \W \x41 \cJ [A-C] [^A-C] [^aB] [A-z] [0-Z] [0-9] [\x41-C] É (?<N>A)\k<N> (?<!B) (A|b)+`.split(
      ' ',
    ),
  );
  const text = fc.string({ unit: fc.constantFrom(...'aAbBcCzZ_1 éÉ\n'), maxLength: 5 });
  let rewritten = 0;
  const property = fc.property(
    fc.uniqueArray(atom, { minLength: 1, maxLength: 3 }),
    fc.array(text, { minLength: 30 }),
    (atoms, texts) => {
      const [{ pattern, forLowerCase }] = compileTriggers({ when: [atoms.join('')] }).when;
      if (!forLowerCase) return;
      rewritten++;
      for (const one of texts)
        expect(new RegExp(forLowerCase, 'm').test(one.toLowerCase()), one).toBe(
          new RegExp(pattern, 'im').test(one),
        );
    },
  );
  fc.assert(property, SEEDED);
  expect(rewritten).toBeGreaterThan(20);
});

test('the filter by literals never rules out a text that an expression matches', () => {
  const atom = fc.constantFrom(
    'a',
    'B',
    'abc',
    'cab',
    '\\.',
    '\\s',
    '\\w',
    '.',
    '[ab]',
    '[^a]',
    '[a-c]',
    '\\b',
    '^',
    'é',
    '(?!b)',
    '(?=ab)',
  );
  const { pattern } = fc.letrec((tie) => ({
    piece: fc.oneof(
      { maxDepth: 3 },
      atom,
      fc
        .tuple(tie('pattern'), fc.constantFrom('', '?', '*', '+', '{2}', '{0}'))
        .map(([inner, repeat]) => `(${inner})${repeat}`),
    ),
    pattern: fc
      .array(
        fc.array(tie('piece'), { maxLength: 4 }).map((all) => all.join('')),
        { minLength: 1, maxLength: 2 },
      )
      .map((all) => all.join('|')),
  }));
  const texts = fc.array(
    fc
      .array(fc.constantFrom('a', 'b', 'ABC', 'cab', '.', ' ', 'É', '\n'), { maxLength: 6 })
      .map((all) => all.join('')),
    { minLength: 20, maxLength: 20 },
  );
  let matched = 0;
  const property = fc.property(pattern, texts, (source, all) => {
    const [expression] = compileTriggers({ when: [source] }).when;
    const rows = Uint32Array.from(listLiteralRows(expression, 7));
    for (const text of all.filter((one) => new RegExp(source, 'im').test(one))) {
      matched++;
      expect([
        mayMatch(expression, text.toLowerCase()),
        [...filterByLiterals([rows], text.toLowerCase())],
      ]).toEqual([true, [7]]);
    }
  });
  fc.assert(property, SEEDED);
  expect(matched).toBeGreaterThan(500);
});
