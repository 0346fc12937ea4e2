import { expect, test } from 'vitest';
import { bash, edit, quietShop, read, sessionIn, write } from './support/fixtures.mjs';

const sentences = (topic, n) =>
  Array.from({ length: n }, (_, i) => `Keep ${topic} number ${i} tidy.`).join(' ');

test('a longer scoped rule is sent whole if it fits, and a guide that does not is named once', () => {
  const box = quietShop({
    '.heed/patterns/mid.md': `---\npaths: [src/**]\n---\n# Mid\n\n${sentences('shelf', 25)}\n\n## More\n\n${sentences('crate', 28)} END\n`,
    '.heed/patterns/java.md': `---\npaths: ['**/*.java']\n---\n# Java guide\n\n${sentences('bean', 200)}\n`,
  });
  const session = sessionIn(box);
  const { text } = session.batch(read('src/price.js'));
  expect(text).toMatch(/shelf number 0[\s\S]* END$/);
  expect(session.batch(read('src/theme.js')).text).toBe('');
  expect(session.batch(write('app/A.java', 'class A { int total; }')).text).toMatch(
    /not shown: Java guide \(.heed\/patterns\/java.md\)\. Read/,
  );
  expect(session.batch(write('app/B.java', 'class B { int count; }')).text).toBe('');
});

test('a short entry with no scope is sent for the tool in its title, and for the code that it rules out', () => {
  const box = quietShop({
    '.heed/patterns/clippy.md': '# Rust Clippy Pedantic\n\nWarnings are errors here.\n',
    '.heed/patterns/errors.md': '# Rust errors\n\nNever use `unwrap` in library code; prefer `expect`.\n',
    '.heed/patterns/http.md': '# Requests\n\nUse fetch, not axios.\n',
    '.heed/patterns/tail.md': '# Build for tail latency\n\nMeasure the slowest percent.\n',
  });
  const before = (call) => sessionIn(box).before(call);
  const rust = (line) => write('src/a.rs', `fn main() {\n    ${line}\n}\n`);
  expect(before(bash('cargo clippy'))).toMatchObject({
    held: false,
    text: expect.stringContaining('Warnings'),
  });
  expect(before(rust('let n = parse(s).unwrap();')).text).toContain('Never use');
  expect(before(write('src/a.js', "import axios from 'axios';\n")).text).toContain('Use fetch');
  for (const call of [
    bash('cargo build | tail -5'),
    rust('let n = parse(s).unwrap_or(0); '),
    rust('// We could unwrap this.'),
    write('src/a.py', 'n = parse(s).unwrap()\n'),
    edit('src/a.rs', 'a.unwrap();', 'a.unwrap();\nreport(total);'),
  ])
    expect([call, before(call).text]).toEqual([call, '']);
});

test('slow expressions do not crowd out a forbid, and what was not checked is told', () => {
  const slow = Array.from({ length: 12 }, (_, i) => [
    `.heed/patterns/a${i}.md`,
    `---\n${i < 6 ? 'when' : 'forbid'}: '(a+)+b${i}'\n---\nSlow rule ${i}.\n`,
  ]);
  const box = quietShop({
    ...Object.fromEntries(slow),
    '.heed/patterns/z.md': "---\nforbid: 'eval\\('\n---\nNever evaluate text.\n",
  });
  const session = sessionIn(box);
  const call = write('src/a.js', `eval(x); // ${'a'.repeat(200)}\n`);
  expect(session.before(call)).toMatchObject({ held: true, text: expect.stringContaining('Never evaluate') });
  expect(session.prompt('Go on').stdout).toMatch(
    /src\/a.js was not checked against .heed\/patterns\/a\d+.md/,
  );
  expect(box.heed('explain', '--session').stdout).toContain('ran out of time');
});

test('a scope is read from where its author stands, and one that could be either is asked about', () => {
  const names = ['package.json', 'apps/web/package.json', 'apps/web/e2e/a.js', 'apps/web/src/a.js'];
  const box = quietShop(Object.fromEntries(names.map((name) => [name, '{}\n'])));
  const record = (title, paths) => {
    const input = JSON.stringify({
      entries: [{ kind: 'pattern', title, body: `${title}, in \`v2\`.`, paths }],
    });
    const { stdout } = box.run(process.execPath, [box.bin, 'record', '--json'], {
      input,
      cwd: box.path('apps/web'),
    });
    return JSON.parse(stdout);
  };
  const { recorded } = record('Pin every dependency', [
    'package.json',
    'e2e/**',
    '*.css',
    'db/**',
    './src/a.js',
  ]);
  expect(box.read(recorded[0].file).replace(/["\n]| {2}/g, '')).toMatch(
    /apps\/web\/package.json\W+apps\/web\/e2e\/\*\*\W+\*.css\W+db\/\*\*\W+apps\/web\/src\/a.js/,
  );
  expect(record('Export one thing a file', ['src/**']).rejected[0].reason).toContain(
    'Write apps/web/src/** or ../../src/**',
  );
});
