import fs from 'node:fs';
import { expect, test } from 'vitest';
import { claude, heedTool, shell, tool } from '../support/claude.mjs';
import { occurrences, shop } from '../support/fixtures.mjs';

const MONEY = 'Keep amounts in whole cents, never as fractions.';
const SECTIONS = [`## Money\n\n${MONEY}\n`, '## Words\n\nWrite "customer", not "client".\n'];
const EVAL =
  '---\nforbid: ["\\\\beval\\\\("]\nblock: true\n---\n# Never evaluate input\n\nUse `JSON.parse`.\n';
const writing = (box, file, content) => tool('Write', { file_path: box.path(file), content });

test('a line of CLAUDE.md is recalled when its trigger fires, also after the file is reordered', async () => {
  const box = shop({ 'CLAUDE.md': SECTIONS.join('\n') });
  const sections = [{ file: 'CLAUDE.md', startLine: 3, paths: ['*.js'], when: ['parseFloat\\(.*price'] }];
  const adopt = await claude(box, {
    allowedTools: ['mcp__plugin_heed_heed__triggers'],
    turns: [heedTool('triggers', {}), heedTool('triggers', { sections }), 'done'],
  });
  expect(adopt.requests[1].fresh).toMatch(/Pending: 2 sections.*whole cents/s);
  expect(adopt.requests[2].fresh).toContain('Saved triggers for 1 section');

  for (const [i, order] of [SECTIONS, SECTIONS.toReversed()].entries()) {
    box.write('CLAUDE.md', order.join('\n'));
    const code = 'exports.net = parseFloat(row.price);\n';
    const { requests } = await claude(box, {
      turns: ['exports.a = 1;\n', code, code]
        .map((text, j) => writing(box, `src/n${i}${j}.js`, text))
        .concat('done'),
    });
    expect(requests.slice(1).map(({ fresh }) => occurrences(fresh, MONEY))).toEqual([0, 1, 0]);
    expect(requests[2].fresh).not.toContain('customer');
  }
});

test('a blocked write never lands, and its mended form does', async () => {
  const box = shop({ '.heed/patterns/eval.md': EVAL });
  const bad = writing(box, 'src/bad.js', 'eval(text);\n');
  const { requests } = await claude(box, {
    turns: [
      bad,
      bad,
      shell('echo "eval(text);" > src/bad.js'),
      writing(box, 'src/good.js', 'JSON.parse(text);\n'),
      'done',
    ],
  });
  for (const { fresh } of requests.slice(1, 4))
    expect(fresh).toMatch(/stop and ask the person.*eval\(text\)/s);
  expect(fs.existsSync(box.path('src/bad.js'))).toBe(false);
  expect(box.read('src/good.js')).toContain('JSON.parse');
});

test('a violation that a script wrote does not reach a commit', async () => {
  const box = shop({
    '.heed/patterns/eval.md': EVAL,
    'generate.js': "require('fs').writeFileSync('src/made.js', process.argv[2] + '(text);\\n');\n",
  });
  const commit = 'git add -A && git commit -qm Generate';
  const { requests } = await claude(box, {
    turns: [
      `node generate.js eval && ${commit}`,
      'node generate.js eval',
      commit,
      commit,
      'node generate.js parse',
      commit,
    ]
      .map(shell)
      .concat('done'),
  });
  expect(requests[3].fresh).toContain('src/made.js:1');
  expect(box.git('log', '-p', '--', 'src/made.js').match(/^\+\w.*/gm)).toEqual(['+parse(text);']);
});
