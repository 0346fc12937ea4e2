import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { PLUGIN, quietShop, sessionIn, write } from './support/fixtures.mjs';

const LOG = `---\nforbid: 'console\\.log'\n---\n# Use the logger\n\nconsole.log skips the request id.\n`;
const OLD = 'console.log(0);\nconst a = 1;\nconst b = 2;\nconst c = 3;\n';

function logShop(files = {}) {
  const box = quietShop({ '.heed/patterns/log.md': LOG, 'src/old.js': OLD, ...files });
  box.commit('Set up');
  return box;
}

const placesOf = (matches) => matches.map(({ file, line }) => `${file}:${line}`);
const violations = (box, ...args) => placesOf(box.json('check', ...args).violations);
const append = (box, file, text) => fs.appendFileSync(box.path(file), text);
const decision = (scope, title) => `---\nkind: decision\n${scope}\n---\n# ${title}\n\nAgreed: ${title}.\n`;

describe('uncommitted changes', () => {
  test('staged, unstaged and untracked lines fail with the explanation; old and ignored ones do not', () => {
    const box = logShop({ '.gitignore': 'tmp/\n' });
    expect(box.heed('check')).toMatchObject({ status: 0, stdout: 'No changed files to check.\n' });

    append(box, 'src/price.js', 'console.log(1);\n');
    box.git('add', '.');
    append(box, 'src/old.js', '\nconsole.log(2); console.log(3);\n');
    box.write('src/né w.js', 'ok\nconsole.log(4)');
    box.write('tmp/a.js', 'console.log(5)');
    fs.utimesSync(box.path('test.js'), 1, 1);
    const before = box.git('status', '--porcelain');

    const { status, stdout } = box.run(process.execPath, [box.bin, 'check'], { cwd: box.path('db') });
    expect([status, stdout]).toEqual([
      1,
      `src/né w.js:2: violation: console.log(4)
src/old.js:6: violation: console.log(2); console.log(3);
src/price.js:2: violation: console.log(1);
  Use the logger (.heed/patterns/log.md)
  console.log skips the request id.

3 violations in 3 changed files. To waive a line, put "heed-allow" and the reason in a comment on it.
`,
    ]);
    expect(violations(box, '--staged')).toEqual(['src/price.js:2']);
    expect(box.git('status', '--porcelain')).toBe(before);
  });

  test('--staged in a pre-commit hook sees what is being committed, also with -a', () => {
    const box = logShop();
    box.write('.git/hooks/pre-commit', `#!/bin/sh\nexec node "${box.bin}" check --staged\n`, 0o755);
    append(box, 'src/old.js', 'console.log(1);\n');
    expect(box.run('git', ['commit', '-am', 'Log'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('src/old.js:5'),
    });

    box.git('add', '.');
    box.write('src/old.js', `${OLD}log(1);\n`);
    expect(box.run('git', ['commit', '-m', 'Log']).status).toBe(1);
    expect(box.run('git', ['commit', '-am', 'Log']).status).toBe(0);
  });

  test('a move, new line ends and a merge add no line', () => {
    const box = logShop({ 'a.js': 'console.log(1);\n' });
    box.git('switch', '-qc', 'topic');
    box.write('theirs.js', 'console.log(2);\n');
    box.commit('Theirs');
    box.git('switch', '-q', 'main');
    box.git('merge', '-q', '--no-ff', '--no-commit', 'topic');
    fs.rmSync(box.path('src/old.js'));
    box.write('lib/new.js', `${OLD}console.log(3);\n`);
    box.write('a.js', 'console.log(1);\r\n');

    expect(violations(box)).toEqual(['lib/new.js:5']);
    box.git('add', '-A');
    expect(violations(box, '--staged')).toEqual(['lib/new.js:5']);
  });

  test('any encoding gives the same line, before the first commit too', () => {
    const box = logShop();
    box.git('checkout', '-q', '--orphan', 'fresh');
    box.git('rm', '-qrf', 'src', 'test.js');
    const text = 'café\nconsole.log("é")\n';
    box.write('bom.js', `\ufeff${text.replaceAll('\n', '\r\n')}`);
    box.write('cr.js', text.replaceAll('\n', '\r'));
    box.write('latin.js', Buffer.from(text, 'latin1'));
    box.write('wide.js', Buffer.from(`\ufeff${text}`, 'utf16le'));
    box.git('add', '.');

    const { violations: found, notices } = box.json('check', '--staged');
    expect(found.map(({ line, text }) => [line, text])).toEqual(Array(4).fill([2, 'console.log("é")']));
    expect(notices).toEqual([]);
  });
});

describe('a range', () => {
  test("counts what is left at its end, and not the other side's work", () => {
    const box = logShop();
    box.git('switch', '-qc', 'topic');
    box.write('a.js', 'console.log(1);\n');
    box.write('b.js', 'console.log(2);\n');
    const first = box.commit('Both');
    box.write('a.js', 'log(1);\n');
    box.write('b.js', 'above\nconsole.log(2);\n');
    box.commit('Mend one');
    box.git('switch', '-q', 'main');
    box.write('src/old.js', 'log(0);\n');
    box.commit('Mend the old one');
    box.git('switch', '-q', 'topic');
    box.write('c.js', 'console.log(3);\n');

    for (const range of ['main..HEAD', 'main...topic', 'topic'])
      expect(violations(box, range)).toEqual(['b.js:2']);
    expect(violations(box, first)).toEqual(['a.js:1', 'b.js:1']);
    expect(violations(box, '--branch')).toEqual(['b.js:2', 'c.js:1']);
    expect(violations(box, 'main~2')).toContain('src/old.js:1');
  });

  test('that cannot be checked says why', () => {
    const box = logShop();
    box.git('clone', '-q', '--depth', '1', `file://${box.root}`, '../shallow');
    const failure = (status, text) => ({ status, stdout: '', stderr: expect.stringContaining(text) });

    expect(box.at('../shallow').heed('check', 'HEAD')).toMatchObject(failure(1, 'git fetch --unshallow'));
    expect(box.heed('check', 'nope..HEAD')).toMatchObject(failure(1, '"nope" is no commit'));
    expect(box.heed('check', '--staged', 'HEAD')).toMatchObject(failure(2, 'not both'));
    expect(box.heed('check', '--summaries')).toMatchObject(failure(2, 'needs a range'));
  });
});

describe('what counts', () => {
  test('`when` advises once a file, `paths` narrows, and a match may span added lines', () => {
    const box = logShop();
    box.pattern('fetch', { when: 'fetch\\(', paths: ['src/**', '!src/net/**'] }, 'Set a timeout.');
    for (const file of ['src/a.js', 'src/net/b.js', 'c.js']) box.write(file, 'fetch(1)\nfetch(2)\n');
    expect(placesOf(box.json('check').advice)).toEqual(['src/a.js:1']);
    expect(box.heed('check')).toMatchObject({ status: 0, stdout: expect.stringContaining('Set a timeout.') });

    box.pattern('catch', { forbid: '^\\s*catch \\{\\s*\\}' }, 'Say why it is safe.');
    box.write('d.js', 'try {}\n\n  catch {\n}\n');
    expect(violations(box)).toEqual(['d.js:3']);
  });

  test.for([
    ['x();\nconsole.log(1); // heed-allow: this is the CLI\n', false],
    ['// heed-allow-next-line\r\nconsole.log(1);\r\n', false],
    ['console.log(1); // heed-allow\nconsole.log(2);\n', true],
    ['console.log(1); // heed-allow-next-line\n', true],
    ['// heed-allow-next-line\n\nconsole.log(1);\n', true],
  ])('check and the hook agree on %j', ([text, isViolation]) => {
    const box = quietShop({ '.heed/patterns/log.md': LOG });
    expect(sessionIn(box).batch(write('a.js', text)).held[0]).toBe(isViolation);
    box.write('a.js', text);
    expect(box.heed('check').status).toBe(Number(isViolation));
  });

  test('only a comment waives', () => {
    const waived = [
      '// heed-allow',
      '/* the CLI, so heed-allow */',
      "# don't mind, heed-allow: it's fine",
      '#heed-allow',
      '-- heed-allow',
      '; heed-allow',
      '% heed-allow',
      "' heed-allow",
      '<!-- heed-allow -->',
      '(* heed-allow *)',
      "&'a x // heed-allow: it's fine",
    ];
    const kept = [
      '"heed-allow"',
      "'// heed-allow'",
      '`# heed-allow`',
      '/* x */ f("heed-allow")',
      '; f("heed-allow")',
      '+ heed-allow',
      '"heed-allow" // x',
      '"// heed-allow-next-line"',
      '',
    ];
    const box = logShop();
    box.write('a.js', [...waived, ...kept].map((rest) => `console.log(1) ${rest}\n`).join(''));
    expect(violations(box)).toEqual(kept.map((_, at) => `a.js:${waived.length + at + 1}`));
  });

  test('a waiver that was there before still waives, and is reported', () => {
    const box = logShop({ 'a.py': '# heed-allow-next-line\nold\n' });
    box.write('a.py', '# heed-allow-next-line\nconsole.log\n');
    expect(box.json('check')).toMatchObject({ ok: true, waived: [{ file: 'a.py', line: 2 }] });
  });

  test('only entries in force, and never rule files or exports', () => {
    const box = logShop();
    const dead = { a: { status: 'resolved' }, b: { status: 'disputed' }, c: { format: 2 }, d: { id: 'old' } };
    for (const [name, keys] of Object.entries(dead)) box.pattern(name, { ...keys, forbid: 'alert' }, name);
    box.pattern('next', { supersedes: 'old' }, 'Alerts are fine now.');
    box.write('a.js', 'alert(1)\n');
    for (const file of ['AGENTS.md', 'app/.cursor/rules/log.mdc']) box.write(file, 'No console.log.\n');
    box.pattern(
      'loud',
      { paths: ['src/**'], description: 'Output' },
      '# Be quiet\n\nRemove each console.log.',
    );
    for (const form of ['skills', 'agents-md', 'copilot']) expect(box.heed('export', form).status).toBe(0);
    expect(
      box
        .files('.claude/skills')
        .map((file) => box.read(file))
        .join(),
    ).toContain('console.log');
    box.write('store.jsonl', box.heed('export', 'jsonl').stdout);
    expect(box.read('store.jsonl')).toContain('console.log skips');
    box.write('docs/adr/0001-dates.md', decision('forbid: moment', 'No moment'));
    expect(violations(box)).toEqual([]);

    box.write('.claude/rules/eval.md', '---\nforbid: eval\n---\nNo eval.\n');
    box.write('b.js', 'moment()\neval()\n');
    expect(violations(box)).toEqual(['b.js:1', 'b.js:2']);
  });

  test('what cannot be checked gets a notice, and hides nothing else', () => {
    const box = logShop();
    box.pattern('slow', { forbid: '^(a+)+$' }, 'Never reached.');
    box.pattern('broken', { forbid: '(' }, 'Never read.');
    box.pattern('mirror', { forbid: 'mirror', paths: ['*.lock'] }, 'Use the public registry.');
    box.write('a.txt', `${'a'.repeat(50)}b\n`);
    box.write('b.txt', 'aaa\n');
    box.write('bundle.js', 'console.log(1);'.repeat(500));
    box.write('dist/a.js', 'console.log(1);\n');
    box.write('huge.js', 'console.log(1);\n'.repeat(150_000));
    box.write('logo.png', Buffer.from('\x89PNG\0\0console.log'));
    box.write('yarn.lock', 'console.log\nmirror\n');
    fs.symlinkSync('loop', box.path('loop'));
    fs.symlinkSync('src/old.js', box.path('link.js'));

    for (const flags of [[], ['--staged']]) {
      const { violations: found, notices } = box.json('check', ...flags);
      expect(placesOf(found)).toEqual(['b.txt:1', 'yarn.lock:2']);
      expect(notices.map(({ file, message }) => `${file} ${message}`).join('\n')).toMatch(
        /^\S+broken.md Invalid.*\nbundle.js .*minified.\ndist.a.js .*generated.*\nhuge.js .*2 MB.\nlogo.png .*binary.\n\S+slow.md .*out of time in a.txt.*$/,
      );
      box.git('add', '.');
    }
  });

  test('a forbidden secret is not printed', () => {
    const box = logShop();
    const key = `ghp_${'a1B2'.repeat(9)}`;
    box.pattern('keys', { forbid: 'ghp_' }, 'Keys go in the vault.');
    box.write('a.js', `use("${key}")\n`);
    expect(box.json('check').violations[0].text).toBe('use("[redacted key]")');
  });
});

test('decisions are listed by the paths and the symbols that the change touches', () => {
  const cart = 'function total() {\n  audit();\n  return 1;\n}\nfunction label() {\n  return 2;\n}\n';
  const box = logShop({
    'src/cart.js': cart,
    '.heed/wisdom/total.md': decision('symbols: [src/cart.js::total]', 'Audit totals'),
    '.heed/wisdom/theme.md': decision('paths: [src/theme.js]', 'One accent'),
    '.heed/wisdom/old.md': decision('paths: [src/**]\nstatus: resolved', 'Old'),
    'docs/adr/0001-sql.md': '---\naffects: [db/]\n---\n# Plain SQL\n\n## Status\n\nAccepted\n',
  });
  const listed = (...args) =>
    box.json('check', ...args).decisions.map(({ title, governs }) => [title, ...governs]);
  box.write('src/cart.js', cart.replace('2', '3'));
  fs.rmSync(box.path('db/users.js'));
  expect(listed()).toEqual([['Plain SQL', 'db/users.js']]);

  box.commit('Label');
  box.write('src/cart.js', cart.replace('  audit();\n', ''));
  box.git('mv', 'src/theme.js', 'src/look.js');
  const both = [
    ['One accent', 'src/look.js'],
    ['Audit totals', 'src/cart.js::total'],
  ];
  expect(listed()).toEqual(both);
  box.commit('No audit');
  expect(listed('HEAD')).toEqual(both);
  expect(box.heed('check', 'HEAD')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Audit totals (.heed/wisdom/total.md)\n    src/cart.js::total'),
  });
});

describe('on GitHub', () => {
  test('names and text stay inside their annotation', () => {
    const box = logShop();
    box.pattern('log', { title: 'Log: 100%, always', forbid: 'console' }, 'One.\n::error::50%0A');
    box.write('a,b%.js', 'console\n');
    expect(box.heed('check', '--github').stdout.split('\n')).toEqual([
      '::error file=a%2Cb%25.js,line=1,title=Log%3A 100%25%2C always::One.%0A::error::50%250A%0A%0ASee .heed/patterns/log.md.',
      expect.stringMatching(/^1 violation/),
      '',
    ]);
  });

  test("the action's step annotates, reports in the job summary, and fails unless told not to", () => {
    const box = logShop();
    box.write('a.js', 'console.log(1);\n');
    box.commit('Log');
    const step = (FAIL_ON_VIOLATION) =>
      box.run('bash', [path.join(PLUGIN, '.github/actions/pull-request/check.sh')], {
        env: { RANGE: 'HEAD~..HEAD', FAIL_ON_VIOLATION, GITHUB_STEP_SUMMARY: box.path('../summary.md') },
      });

    expect(step('true')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^::error file=a.js,line=1/),
    });
    expect(box.read('../summary.md')).toContain('## Check\n\n    a.js:1: violation');
    expect(step('false').status).toBe(0);
  });
});
