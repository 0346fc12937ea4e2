import { expect, test } from 'vitest';
import { bash, plainShop, read, SQL_RULE, sessionIn, shop, struggle, write } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';

const CLONE = '.git/heed/config.json';
const PERSON = '../home/.config/heed/config.json';
const said = (...replies) => replies.map(({ text, notice }) => `${text ?? ''}${notice ?? ''}`).join('');

test('switched off in a clone, heed sends, captures and stages nothing, and commands still work', async () => {
  const box = shop();
  box.heed('init', '--share', 'next-commit');
  box.pattern('waiting', {}, 'Not committed yet.');
  const session = sessionIn(box);
  session.start();
  await box.settle();
  box.write(CLONE, '{"share": "next-commit", "enabled": false // for the audit\n}');
  const files = box.files('.git/heed');

  struggle(session);
  const replies = [
    session.prompt('No, remember that we always bind parameters in db/users.js'),
    session.batch(write('db/new.js', 'x\n'), bash('git commit -qam Round'), bash('git push')),
    sessionIn(box).start(),
  ];
  expect(box.json('search', 'parameter').hits).not.toEqual([]);
  // That command has built an index, which hooks must not use either.
  replies.push(sessionIn(box).batch(read('db/users.js')));
  await box.settle();

  expect(said(...replies)).toBe('');
  expect(box.files('.git/heed')).toEqual(files);
  expect(box.git('status', '--porcelain', '.heed')).toBe('?? .heed/patterns/waiting.md');
  expect(await (await connect(box)).call('search', { query: 'sql' })).toMatchObject({
    isError: true,
    text: expect.stringContaining('switched off'),
  });
  expect(box.heed('doctor')).toMatchObject({ status: 0, stdout: expect.stringContaining(box.path(CLONE)) });
  box.write(CLONE, '{}');
  expect(session.batch(write('db/other.js', 'x\n')).text).toContain(SQL_RULE);
});

test("the clone's word beats the person's, and that the project's", () => {
  const box = plainShop({ '.cursorrules': 'Use pnpm.\n' });
  const isOn = () => said(sessionIn(box).start()) !== '';
  box.write(PERSON, '\ufeff{"enabled": false}\r\n');
  expect([isOn(), box.files('../home/state').filter((file) => file.endsWith('.bin'))]).toEqual([false, []]);
  box.write('.heed/config.json', '{"enabled": true}');
  expect(isOn()).toBe(false);
  box.write(CLONE, '{"enabled": true}');
  expect(isOn()).toBe(true);
  for (const file of [CLONE, PERSON]) box.write(file, '{/* "enabled": true */}');
  box.write('.heed/config.json', '{"enabled": false}');
  expect(isOn()).toBe(false);
});

test('no title or file name drives the terminal through a hook', () => {
  const box = shop({
    '.heed/patterns/a.md':
      '---\ntitle: "Clear \\e[2J\\x9b\\u202e it"\npaths: [src/**]\n---\nRing \x07 twice.\n',
    '.heed/patterns/\x1b]0;b.md': Buffer.from([0x89, 0x50, 0, 0, 1]),
  });
  const session = sessionIn(box);
  const text = said(session.start(), session.batch(write('src/a.js', 'x\n')));
  expect(text).toMatch(/b\.md[\s\S]*Clear/);
  expect(text).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
});
