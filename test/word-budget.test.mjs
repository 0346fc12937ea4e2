import { expect, test } from 'vitest';
import { quietShop, read, SQL_RULE, sessionIn, write } from './support/fixtures.mjs';

const TOPICS = ['otter', 'heron', 'badger', 'marten', 'plover', 'weasel', 'stoat', 'curlew'];
const wordsOn = (topic) => ['burrow', 'forage', 'migrate', 'moult'].map((verb) => topic + verb);
const ruleOn = (topic) =>
  `# ${wordsOn(topic).join(' ')}\n\nCall ${wordsOn(topic).join(', then ')}. ${'Take care. '.repeat(55)}`;
const editOn = (topic) => write(`src/${topic}.js`, `${wordsOn(topic).join('();\n')}();\n`);
const topicsIn = (text) => TOPICS.filter((topic) => text.includes(`Call ${topic}`));
const animalShop = () =>
  quietShop(Object.fromEntries(TOPICS.map((topic) => [`.heed/patterns/${topic}.md`, ruleOn(topic)])));

test('word matches share one budget a context, which scoped entries do not need', () => {
  const box = animalShop();
  const session = sessionIn(box);
  const text = TOPICS.map((topic) => session.batch(editOn(topic)).text).join('');
  expect(topicsIn(text)).toEqual(['otter', 'heron', 'badger']);
  expect(box.heed('explain', '--session').stdout).toContain('has had its share');
  expect(session.batch(read('db/users.js')).text).toContain(SQL_RULE);

  expect(topicsIn(session.subagent().before(editOn('stoat')).text)).toEqual(['stoat']);
  session.start('compact');
  expect(topicsIn(session.before(editOn('stoat')).text)).toEqual(['stoat']);
});

test('a section that matches again is paid for once', () => {
  const session = sessionIn(animalShop());
  const texts = ['otter', 'otter', 'otter', 'heron'].map((topic) => session.before(editOn(topic)).text);
  expect(texts.map(topicsIn)).toEqual([['otter'], [], [], ['heron']]);
});

test('concurrent hooks keep to the budget together', async () => {
  const box = animalShop();
  const session = sessionIn(box);
  session.start();
  const hooks = TOPICS.map((topic) =>
    box.start(...session.invocation('PreToolUse', session.fieldsOf(editOn(topic)))),
  );
  const replies = await Promise.all(hooks);
  expect(topicsIn(replies.map(({ stdout }) => stdout).join(''))).toHaveLength(3);
});

test('later in a context a long document needs a strong match, and a short entry does not', () => {
  const filler = `# Elsewhere\n\n${'Nothing here is about any animal. '.repeat(40)}`;
  const box = quietShop({
    '.heed/patterns/guide.md': `# Guide\n\n## ${ruleOn('otter').slice(2)}\n\n#${filler}`,
    '.heed/patterns/heron.md': ruleOn('heron'),
  });
  const weakly = (topic) =>
    write('src/new.js', `${wordsOn(topic).slice(0, 3).join('(first, second);\n')}(third);\n`);
  expect(topicsIn(sessionIn(box).before(weakly('otter')).text)).toEqual(['otter']);

  const session = sessionIn(box);
  for (let i = 0; i < 10; i++) session.batch(read('src/price.js'));
  expect(session.before(weakly('otter')).text).toBe('');
  expect(box.heed('explain', '--session').stdout).toContain('too weak a match this late');
  expect(topicsIn(session.before(weakly('heron')).text)).toEqual(['heron']);
  expect(topicsIn(session.before(editOn('otter')).text)).toEqual(['otter']);
});
