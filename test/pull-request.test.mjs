import path from 'node:path';
import { remark } from 'remark';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { committed, edit, GOTCHA, PLUGIN, quietShop, ran, sessionIn, write } from './support/fixtures.mjs';

const CLAUDE = 'Co-Authored-By: Claude <noreply@anthropic.com>';
const DEAD_END = {
  kind: 'dead-end',
  title: 'Decimals in the database',
  body: 'The driver returns them as strings, which broke every sum.',
};

function feature() {
  const box = quietShop();
  box.git('switch', '-qc', 'rounding');
  const session = sessionIn(box);
  const first = committed(
    session,
    `Round once\n\nThe ledger rounds half up.\n\nConstraint: totals match the ledger\nNot-tested: refunds\n${CLAUDE}`,
    ran('npm test', 'FAIL total'),
    edit('src/price.js', 'cents * (1 + rate)', 'Math.round(cents * (1 + rate))'),
    ran('npm test'),
  );
  box.record({ commit: 'HEAD', entries: [GOTCHA, DEAD_END] });
  box.write('NOTES.md', 'By hand.\nTwo lines.\n');
  committed(session, `Add tax\n\n${CLAUDE}`, write('src/tax.js', 'exports.rate = 0.2;\n'));
  box.heed('commit');
  return { box, first };
}

test("the digest gives why, dead ends, what was and was not tested, and the agent's share", () => {
  const { box } = feature();
  const { stdout } = box.heed('export', 'pr', 'main..HEAD');
  const section = (heading) => stdout.split(`## ${heading}\n`)[1].split('\n## ')[0];

  expect(section('Why')).toMatch(/Round once.*The ledger rounds half up.\n- \*\*Add tax/);
  expect(section('Learned')).toMatch(/Flooring loses a cent[\s\S]*totals match the ledger/);
  expect(section('Dead ends')).toMatch(/^\n- Decimals in the database.*\n$/);
  expect(section('Tested')).toContain('`npm test` passed.');
  expect(section('Not tested')).toMatch(/refunds[\s\S]*from "Add tax" on/);
  expect(section('Agent share')).toMatch(/2 of 4 added lines \(50%\)[\s\S]*\| NOTES.md \| 2 \| 0 \|/);
  box.git('switch', '-q', 'main');
  expect(box.heed('export', 'pr', 'rounding').stdout).toBe(stdout);
  expect(box.heed('export', 'pr', 'nope..HEAD')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('main..HEAD'),
  });
});

test("a commit's words stay text in the digest", () => {
  const box = quietShop();
  box.write('a.js', 'x');
  box.commit('<img src=x> [a](b) **b**\n\n# Big\n``a` <script>` ![i](j) @everyone\n\nGotcha: <b>`code`</b>');
  const types = (node) => [node.type, ...(node.children ?? []).flatMap(types)];
  const found = types(remark().parse(box.heed('export', 'pr', 'HEAD').stdout));
  expect(found).toContain('inlineCode');
  expect(found.filter((type) => /html|link|image/.test(type))).toEqual([]);
});

test('exported trailers carry a squash, count once beside their entries, and do not bring a deleted entry back', () => {
  const { box } = feature();
  const trailers = box.heed('export', 'trailers', 'main..rounding').stdout;
  expect(box.must('git', ['interpret-trailers', '--parse'], { input: `Subject\n\n${trailers}` })).toBe(
    trailers.trimEnd(),
  );
  expect(trailers).toMatch(/^Constraint: totals match the ledger$/m);
  expect(trailers).toMatch(/^Dead-end: Decimals in the database. The driver/m);
  expect(trailers).toMatch(/^Tested: `npm test` passed/m);

  const squash = (branch, ...paths) => {
    box.git('switch', '-qc', branch, 'main');
    box.git('checkout', 'rounding', '--', ...paths);
    box.commit(`Rounding\n\n${trailers}`);
  };
  const gotchas = () =>
    box.json('list').entries.flatMap(({ title, source }) => (title.startsWith('Round totals') ? source : []));
  squash('code-only', 'src');
  expect(gotchas()).toEqual(['trailer']);
  squash('all', '.');
  expect(gotchas()).toEqual(['store']);
  box.git('rm', '-qr', '.heed/wisdom');
  box.commit('Forget');
  expect(gotchas()).toEqual([]);
});

/** The rules of Agent Trace 0.1.0, with no further keys allowed. */
const line = z.int().min(1);
const traceSchema = z.strictObject({
  version: z.string().regex(/^\d+\.\d+\.\d+$/),
  id: z.uuid(),
  timestamp: z.iso.datetime(),
  vcs: z.strictObject({ type: z.literal('git'), revision: z.string() }),
  tool: z.strictObject({ name: z.string(), version: z.string() }),
  metadata: z.looseObject({}),
  files: z.array(
    z.strictObject({
      path: z.string(),
      conversations: z.array(
        z.strictObject({
          contributor: z.strictObject({
            type: z.enum(['human', 'ai', 'mixed', 'unknown']),
            model_id: z.string().max(250).optional(),
          }),
          ranges: z.array(z.strictObject({ start_line: line, end_line: line })),
        }),
      ),
    }),
  ),
});

test('agent traces are valid, and follow their lines through a rebase', () => {
  const head = 'one\ntwo\nthree\n';
  const box = quietShop({ 'a.js': head });
  box.git('switch', '-qc', 'topic');
  const session = sessionIn(box);
  session.unwatched(edit('a.js', 'three\n', 'three\nfour\nfive\n'));
  box.write('a.js', `${box.read('a.js')}six\n`);
  committed(session, 'Count on');
  const exported = () => traceSchema.parse(JSON.parse(box.heed('export', 'agent-trace').stdout));
  const conversations = (shift) => [
    {
      contributor: { type: 'ai', model_id: 'scripted' },
      ranges: [{ start_line: 4 + shift, end_line: 5 + shift }],
    },
    { contributor: { type: 'unknown' }, ranges: [{ start_line: 6 + shift, end_line: 6 + shift }] },
  ];
  expect(exported().files).toEqual([{ path: 'a.js', conversations: conversations(0) }]);

  box.git('switch', '-q', 'main');
  box.write('a.js', `zero\n${head}`);
  box.git('commit', '-qam', 'Above');
  box.git('rebase', '-q', 'main', 'topic');
  expect(exported()).toMatchObject({
    vcs: { revision: box.git('rev-parse', 'HEAD') },
    files: [{ conversations: conversations(1) }],
  });
});

test("check --summaries fails on an agent's commit with no summary, and on no person's", () => {
  const { box } = feature();
  box.write('b.js', 'x');
  box.git('add', '.');
  box.git('commit', '-qm', 'A namesake', '--author', 'Claude <claude@example.com>');
  expect(box.heed('check', '--summaries', 'main..HEAD')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('2 commits'),
  });

  box.write('c.js', 'x');
  const sha = box.commit('Unexplained\n\nCo-authored-by: Cursor Agent <cursoragent@cursor.com>');
  const { status, stdout } = box.heed('check', '--summaries', 'main..HEAD');
  expect([status, stdout]).toEqual([1, expect.stringContaining(`${sha.slice(0, 7)} Unexplained (cursor)`)]);
});

test('the action writes the digest and the verdict into the job summary, from a shallow checkout', () => {
  const { box } = feature();
  const RANGE = `${box.git('rev-parse', 'main')}..HEAD`;
  const run = (name, REQUIRE_SUMMARIES = 'true') => {
    box.git('clone', '-q', '--depth', '1', `file://${box.root}`, `../${name}`);
    const env = { RANGE, REQUIRE_SUMMARIES, GITHUB_STEP_SUMMARY: box.path(`../${name}.md`) };
    const { status } = box
      .at(`../${name}`)
      .run('bash', [path.join(PLUGIN, '.github/actions/pull-request/run.sh')], { env });
    return `${status}\n${box.read(`../${name}.md`)}`;
  };
  expect(run('good')).toMatch(/^0\n## Why[\s\S]*## Summaries[\s\S]*none lacks/);

  box.write('c.js', 'x');
  box.commit(`Unexplained\n\n${CLAUDE}`);
  expect(run('bad')).toMatch(/^1\n## Why[\s\S]*Unexplained \(claude-code\)/);
  expect(run('lenient', 'false')).toMatch(/^0\n/);
});

test("a squash's share counts the person's commits, and not the agent's lines that they replaced", () => {
  const box = quietShop();
  box.git('switch', '-qc', 'topic');
  committed(sessionIn(box), 'Count', write('count.js', 'one();\ntwo();\nthree();\nfour();\n'));
  box.heed('commit');
  box.write('count.js', box.read('count.js').replace('four', 'five'));
  box.write('hand.js', 'left();\nright();\n');
  box.commit('By hand');
  box.git('switch', '-q', 'main');
  box.git('merge', '-q', '--squash', 'topic');
  box.commit('Topic');

  expect(box.json('export', 'pr', 'HEAD').share).toMatchObject({ added: 6, agent: 3 });
  expect(box.json('why', 'hand.js:1').commits).toMatchObject([{ subject: 'Topic', summary: null }]);
  box.git('clone', '-q', '--depth=1', `file://${box.root}`, '../shallow');
  expect(box.at('../shallow').heed('export', 'pr', 'HEAD').stderr).toContain('--unshallow');
});
