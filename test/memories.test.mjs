import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { bash, drafts, quietShop, ran, read, sessionIn, write } from './support/fixtures.mjs';

const DATABASE = 'Integration tests run against a real Postgres, never a mock of `db.query`.';
const note = (type, description, body) =>
  `---\nname: note\ndescription: ${description}\ntype: ${type}\n---\n\n${body}\n`;
const DATABASE_NOTE = note('feedback', 'No database mocks', DATABASE);

function withMemory(files, box = quietShop()) {
  const folder = path.join(path.dirname(sessionIn(box).transcript), 'memory');
  for (const [name, text] of Object.entries(files)) box.write(path.join(folder, name), text);
  return { box, folder };
}
const listed = (box) => box.json('list', '--source', 'draft').entries;
const titles = (box) =>
  listed(box)
    .map(({ title }) => title)
    .sort();

test('notes on the project become drafts, in each form that the host has used, and notes on the person do not', () => {
  const { box } = withMemory({
    'MEMORY.md': [
      '# Memory',
      '- [No mocks](database.md) — tests use Postgres',
      '## Building',
      '```sh\n# generates the client\nmake client\n```',
      '## User preferences',
      '- Likes tabs',
      '## More',
      '- See [the queue](queue.md)',
    ].join('\n'),
    'database.md': `\ufeff${DATABASE_NOTE.replaceAll('\n', '\r\n')}`,
    'freeze.md':
      '---\nname: freeze\ndescription: "Billing: frozen until the audit"\nmetadata:\n  type: project\n---\nNo schema change.\n',
    'queue.md': '# The queue drops late jobs\n\nAfter an hour.\n',
    'role.md': note('user', 'New to React', 'Has written Go for years.'),
    'level.md': '---\nname: level\nmetadata:\n  type: user\n---\nLeads the team.\n',
    'manner.md': note('feedback', 'Keep replies short', 'They read the diff themselves.'),
    'user_profile.md': 'Works at night.\n',
    'empty.md': '',
    'binary.md': '\0\0\0\x01',
  });

  expect(box.json('capture', '--since', '1d').drafts).toHaveLength(4);
  expect(titles(box)).toEqual([
    'Billing: frozen until the audit',
    'Building',
    'No database mocks',
    'The queue drops late jobs',
  ]);
});

test('a note is redacted, is left as it is, and is never sent or asked about', () => {
  const key = `ghp_${'a1B2'.repeat(9)}`;
  const text = note(
    'project',
    `Deploy with ${key}`,
    `${DATABASE} Run \`npm test\` on src/theme.js with ${key}.`,
  );
  const { box, folder } = withMemory({ 'deploy.md': text });
  box.write('../secret.md', 'Not a note.\n');
  fs.symlinkSync(box.path('../secret.md'), path.join(folder, 'link.md'));

  expect(sessionIn(box).batch(write('src/theme.js', 'plum\n'), bash('git commit -qam Plum')).text).toBe('');
  expect(drafts(box).map((file) => box.read(file))).toEqual([
    expect.stringContaining('with [redacted key].'),
  ]);
  expect(box.read(drafts(box)[0])).not.toContain('a1B2');
  expect([fs.readdirSync(folder), box.read(path.join(folder, 'deploy.md'))]).toEqual([
    ['deploy.md', 'link.md'],
    text,
  ]);
  const later = sessionIn(box);
  const sent = [
    later.start(),
    later.prompt(DATABASE),
    later.batch(read('src/theme.js'), ran('npm test', DATABASE)),
  ];
  expect(sent.map((one) => one.text).join()).not.toContain('Postgres');
});

test('a draft follows its note, also from a worktree, and once dropped stays away', () => {
  const { box, folder } = withMemory({ 'database.md': DATABASE_NOTE });
  box.git('worktree', 'add', '-q', '../second');
  box.at('../second').heed('capture');
  const [{ id }] = listed(box);
  expect(box.json('capture', '--since', '1d').drafts).toEqual([]);

  const reword = (more) => {
    withMemory({ 'database.md': `${DATABASE_NOTE}${more}\n` }, box);
    box.heed('capture');
  };
  reword('A mock hid a broken migration.');
  expect(drafts(box).map((file) => box.read(file))).toEqual([
    expect.stringContaining('hid a broken migration'),
  ]);

  box.heed('revise', id, '--drop');
  reword('Start it with Docker.');
  fs.renameSync(path.join(folder, 'database.md'), path.join(folder, 'postgres.md'));
  box.heed('capture');
  expect(drafts(box)).toEqual([]);
});

test('a note that an entry already says makes no draft', () => {
  const { box } = withMemory({ 'database.md': DATABASE_NOTE });
  box.heed('record', '--kind', 'pattern', '--title', 'No database mocks', '--body', DATABASE);
  expect(box.json('capture', '--since', '1d').drafts).toEqual([]);
});
