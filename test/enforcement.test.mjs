import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { planCommit } from '../src/features/check/commit-line';
import { bash, edit, quietShop, sessionIn, write } from './support/fixtures.mjs';

const EVAL = '# Never evaluate input\n\nParse it with `JSON.parse` instead.';
const FORCE = '# Never force a push\n\nUse `--force-with-lease`.';
const CHANGESET = '# Add a changeset\n\nEach change to `src/` needs one.';

function shopWith(patterns) {
  const box = quietShop();
  for (const [name, [keys, body]] of Object.entries(patterns)) box.pattern(name, keys, body);
  box.commit('Add rules');
  return box;
}

const evalShop = (more) => shopWith({ eval: [{ forbid: ['\\beval\\('], ...more }, EVAL] });
/** Whether each of these calls is refused, when each is a turn of its own. */
const refusals = (session, ...calls) => calls.map((call) => session.batch(call).held[0]);

describe('a violation', () => {
  test('is held once, with its line and the way to waive it', () => {
    const box = evalShop();
    const session = sessionIn(box);
    const call = write('a.js', 'start();\n  eval(input);\n');
    expect(session.batch(call).text).toMatch(
      /breaks a rule.*Violation of "Never evaluate input" in a.js: eval\(input\);\n.*heed-allow.*JSON.parse/s,
    );
    expect(
      refusals(session, call, write('b.js', 'eval(x); // heed-allow: a sandbox'), write('c.js', 'eval(y)')),
    ).toEqual([false, false, true]);
  });

  test('on a command line is found in any of its commands, and not in text that only names it', () => {
    const box = shopWith({
      force: [{ forbidCommand: ['^git push.* --force(?!-)'] }, FORCE],
      drop: [{ whenCommand: ['\\bdropdb\\b'] }, '# Back up first\n\nRun `pg_dump` before that.'],
    });
    const sent = (line) => sessionIn(box).before(bash(line));
    for (const line of [
      'git push --force',
      'cd src && git -C .. push origin \\\n --force',
      'bash -c "git push --force"',
    ])
      expect(sent(line)).toMatchObject({
        held: true,
        text: expect.stringContaining('in the command: git push'),
      });
    for (const line of [
      'git push --force-with-lease',
      'git push --force # heed-allow: agreed',
      'grep -r "dropdb shop" .',
      'cat > a.md <<EOF\ngit push --force\nEOF',
    ])
      expect(sent(line).text).toBe('');
    expect(sent('dropdb shop')).toMatchObject({ held: true, text: expect.not.stringContaining('Violation') });
  });

  test('is found in a rule file that the host loads itself', () => {
    const box = quietShop({ '.claude/rules/eval.md': `---\nforbid: eval\n---\n${EVAL}\n` });
    const session = sessionIn(box);
    session.start();
    expect(session.before(write('a.js', 'eval(x)'))).toMatchObject({
      held: true,
      text: expect.stringContaining('JSON.parse'),
    });
  });
});

describe('a block', () => {
  test('refuses every time, also with holds off, until the line is mended or waived', () => {
    const box = evalShop({ block: true });
    box.write('.git/heed/config.json', '{"hold": "never"}');
    const session = sessionIn(box);
    const call = write('a.js', 'eval(input);');
    expect(session.batch(call).text).toMatch(/Blocked.*stop and ask the person.*a.js: eval\(input\);/s);
    const others = [
      bash("cat > a.js <<'EOF'\neval(input);\nEOF"),
      write('a.js', 'JSON.parse(input);'),
      write('b.js', 'eval(x) // heed-allow: agreed'),
    ];
    expect(refusals(session, call, call, ...others)).toEqual([true, true, true, false, false]);
  });

  test("counts only once it is committed, or in the person's own entry", () => {
    const box = evalShop();
    const twice = (file) => refusals(sessionIn(box), write(file, 'eval(x)'), write(file, 'eval(x)'));
    box.pattern('eval', { forbid: ['eval'], block: true }, EVAL);
    expect(twice('a.js')).toEqual([true, false]);
    fs.cpSync(box.path('.heed/patterns/eval.md'), `${box.home}/.config/heed/patterns/eval.md`);
    fs.rmSync(box.path('.heed/patterns/eval.md'));
    expect(twice('b.js')).toEqual([true, true]);
  });
});

describe('what a rule is matched on', () => {
  test('an edit of part of a line counts as the whole line', () => {
    const box = evalShop();
    box.write('a.js', 'parse(text);\nparse(other); // heed-allow: a sandbox\n');
    const calls = [
      edit('a.js', 'parse(other', 'eval(other'),
      edit('a.js', 'parse', 'eval'),
      write('b.js', 'x'),
    ];
    expect(calls.map((call) => sessionIn(box).before(call).held)).toEqual([false, true, false]);
  });

  test('a match stays within one command, and out of a quoted message', () => {
    const box = shopWith({ force: [{ forbidCommand: ['^git push.* --force', 'cd \\S+ && rm'] }, FORCE] });
    const lines = [
      'git push && npm i --force',
      'git commit -m "Docs\n\ngit push --force is banned"',
      'ls; git push --force',
      'cd a && rm b',
    ];
    expect(lines.map((line) => sessionIn(box).before(bash(line)).held)).toEqual([false, false, true, true]);
  });

  test('a block that is not committed yet only holds, and takes nothing from one that is', () => {
    const box = evalShop({ block: true });
    box.pattern('log', { forbid: ['console'], block: true }, '# Use the logger\n\nIt adds the request id.');
    const [both, one] = [write('a.js', 'console.log(eval(x))'), write('b.js', 'console.log(x)')];
    expect(refusals(sessionIn(box), both, both, one, one)).toEqual([true, true, true, false]);
  });

  test('a deleted file is no companion', () => {
    const box = shopWith({ changeset: [{ paths: ['src/**'], requires: ['README.md'] }, CHANGESET] });
    box.write('src/price.js', 'changed();\n');
    fs.rmSync(box.path('README.md'));
    expect(box.json('check').missing).toHaveLength(1);
  });
});

describe("the agent's commit", () => {
  test('is held once for a violation that any tool wrote, in just what it would commit', () => {
    const box = evalShop();
    box.write('src/made.js', 'eval(code);\n');
    box.write('src/price.js', `${box.read('src/price.js')}eval(tax);\n`);
    box.write('README.md', 'Changed.\n');
    const named = (line) =>
      sessionIn(box)
        .before(bash(line))
        .text.match(/(?<=in )\S+(?=:\d+: )/g);
    const before = box.git('status', '--porcelain');

    expect(named('git add -A && git commit -m x')).toEqual(['src/made.js', 'src/price.js']);
    expect(named('cd src; git add made.js; git commit -m "a b"')).toEqual(['src/made.js']);
    expect(named('git commit -qam x')).toEqual(['src/price.js']);
    expect([named('git add README.md && git commit -m src'), named('git commit -m x')]).toEqual([null, null]);
    expect(sessionIn(box).before(bash('cd $COPY/shop && git commit -am x'))).toMatchObject({
      text: '',
      notice: '',
    });
    expect(box.git('status', '--porcelain')).toBe(before);
    box.git('add', 'src/made.js');
    box.write('src/made.js', 'mended();\n');
    expect([
      named('git commit -m x'),
      named('git add -u && git commit -m x README.md'),
      named('git add src/made.js && git commit -m x'),
    ]).toEqual([['src/made.js'], null, null]);
    expect(refusals(sessionIn(box), bash('git commit -qm x'), bash('git commit -qm y'))).toEqual([
      true,
      false,
    ]);
  });

  test('is refused each time by a block, also when the same line would write the file', () => {
    const box = evalShop({ block: true });
    const session = sessionIn(box);
    const script = "node -e \"require('fs').writeFileSync('a.js', 'ev' + 'al(x)')\"";
    const commit = 'git add a.js && git commit -qm Add';
    expect(
      refusals(session, bash(`${script} && ${commit}`), bash(script), bash(commit), bash(commit)),
    ).toEqual([true, false, true, true]);
    box.write('a.js', 'parse(x)');
    expect(refusals(session, bash(commit))).toEqual([false]);
  });

  test('is held for a missing companion, which an earlier commit of the branch can supply', () => {
    const box = shopWith({ changeset: [{ paths: ['src/**'], requires: ['.changeset/*.md'] }, CHANGESET] });
    box.git('switch', '-qc', 'topic');
    box.write('src/a.js', 'a();\n');
    const sent = (line = 'git add . && git commit -m a') => sessionIn(box).before(bash(line));
    expect(sent()).toMatchObject({
      held: true,
      text: expect.stringContaining('requires a change to .changeset/*.md beside src/a.js'),
    });
    expect(box.heed('check')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('must also touch .changeset/*.md'),
    });
    expect(sent('git add . && git commit -m "a, heed-allow: internal"').held).toBe(false);
    box.commit('Add a\n\nheed-allow: internal');
    expect(box.json('check', 'main..HEAD')).toMatchObject({ ok: true, missing: [] });

    box.write('.changeset/b.md', 'Add b.\n');
    box.commit('Announce b');
    box.write('src/b.js', 'b();\n');
    expect(sent().held).toBe(false);
  });

  test('is held when it orphans an entry', () => {
    const box = shopWith({ total: [{ symbols: ['src/sum.js::total'] }, '# Round once'] });
    box.write('src/sum.js', 'function total() {}\n');
    box.commit('Add total');
    box.write('src/sum.js', 'function amount() {}\n');
    expect(sessionIn(box).before(bash('git commit -am Rename'))).toMatchObject({
      held: true,
      text: expect.stringContaining('src/sum.js::total'),
    });
  });

  test.for([
    ['git status', undefined],
    ['git commit --dry-run', undefined],
    ['git -C web commit -m "-a" --author a', { folder: '/r/web', additions: [], isPartial: false }],
    [
      '(cd web && git add .) && git commit --amend',
      { folder: '/r', additions: [{ folder: '/r/web' }], amends: true },
    ],
    [
      'git add $FILES; git status | head; git commit -F -',
      { additions: [{ pathspecs: [] }], followsProgram: false },
    ],
    [
      'git commit -m "$(cat <<\'EOF\'\nAdd a\nEOF\n)" && npm test',
      { isPartial: false, followsProgram: false },
    ],
    ['npm test && git commit -m x -- a.js', { isPartial: true, followsProgram: true }],
  ])('%s', ([line, plan]) => {
    expect([planCommit(line, '/r')]).toMatchObject([plan]);
  });
});

describe('record', () => {
  const RULE = {
    kind: 'pattern',
    title: 'Never evaluate input',
    body: 'Parse it with `JSON.parse` instead.',
  };

  test('takes a new scope on known text as new, once', () => {
    const box = quietShop({ 'CLAUDE.md': `${EVAL}\n` });
    const codes = (entry) => box.record({ entries: [entry] }).rejected.map(({ code }) => code);
    expect([RULE, { ...RULE, forbid: ['eval'] }, { ...RULE, forbid: ['eval'] }].map(codes)).toEqual([
      ['already-known'],
      [],
      ['already-known'],
    ]);
    expect(sessionIn(box).before(write('a.js', 'eval(x)')).text).toContain('Violation');
  });

  test('runs the examples, as do revise and lint', () => {
    const box = quietShop();
    const examples = { match: ['eval(input)'], pass: ['retrieval(query)'] };
    const record = (keys) => box.record({ entries: [{ ...RULE, examples, ...keys }] });
    expect(record({ forbid: ['eval\\('] }).rejected[0].reason).toContain(
      '`retrieval(query)`, which should pass',
    );
    expect(record({ forbid: ['exec\\('] }).rejected[0].reason).toContain('no expression matches');
    expect(record({ examples: undefined, block: true }).rejected[0].reason).toContain('nothing to refuse');

    const [{ id, file }] = record({ forbid: ['\\beval\\('], block: true }).recorded;
    expect([box.heed('revise', id, '--forbid', 'eval').status, box.heed('lint').status]).toEqual([1, 0]);
    box.write(file, box.read(file).replace(/^forbid:.*/m, 'forbid: eval'));
    expect(box.json('lint').findings).toMatchObject([{ rule: 'example', file }]);
  });
});
