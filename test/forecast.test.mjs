import fs from 'node:fs';
import { expect, test } from 'vitest';
import { LINT, looseCode, TOOLS, WRONG_COMMAND } from '../scripts/support/linted-shop.mjs';
import { bash, edit, plainShop, read, sessionIn, write } from './support/fixtures.mjs';

const RULES = {
  'CLAUDE.md': '# House rules\n\nRun the linter before a commit.\n',
  '.cursor/rules/always.mdc': '---\nalwaysApply: true\n---\nAnswer in British English.\n',
  '.cursor/rules/sql.mdc': '---\nglobs: db/**\n---\nBind each parameter of a query.\n',
  'docs/adr/0001-queue.md':
    '# Retry webhooks with backoff\n\n## Status\n\nAccepted\n\n## Decision\n\nRetry a failed webhook delivery with exponential backoff.\n',
  'docs/adr/0002-cron.md':
    '# Poll with cron\n\n## Status\n\nRejected\n\n## Decision\n\nPoll for each webhook delivery.\n',
  'docs/conventions/naming.md': '# Naming\n\nUse nouns.\n',
};

test('init says what will happen here, and that is what happens', () => {
  const box = plainShop(RULES);
  sessionIn(box).prompt('Look at the users.');
  const { stdout } = box.heed('init');
  expect(box.json('init').forecast).toMatchObject({
    routes: {
      start: ['.cursor/rules/always.mdc'],
      scope: ['.cursor/rules/sql.mdc'],
      words: ['docs/adr/0001-queue.md'],
      host: ['CLAUDE.md'],
      search: ['docs/adr/0002-cron.md'],
    },
    unreadFolders: ['docs/conventions'],
    sessions: 1,
  });
  expect(stdout).toMatch(/Only searched +1 +docs.adr.0002-cron.md/);
  expect(stdout).toMatch(/heed capture --since 30d +learns from your 1 past session/);
  expect(stdout).toContain(`${box.json('triggers', 'pending').total} sections`);

  const session = sessionIn(box);
  const start = session.start().text;
  const later = [read('db/users.js'), write('src/webhooks.js', 'retryWebhook(delivery, backoff)')]
    .map((call) => session.batch(call).text)
    .join();
  expect(start).toContain('British English');
  expect(later).toMatch(/Bind each parameter.*exponential backoff/s);
  expect(start + later).not.toMatch(/Run the linter|Poll for each|Use nouns/);
});

test('init counts the checklists, offers no sessions twice, and counts no note on a deleted file as sent', () => {
  const box = plainShop(TOOLS);
  box.write('old.js', 'x');
  box.commit('Add the old way\n\nTodo: split `old.js` before the next release');
  box.git('rm', '-q', 'old.js');
  box.commit('Drop the old way');
  box.heed('init');
  for (const name of ['isFree', 'isEmpty']) {
    const file = `src/${name}.js`;
    sessionIn(box).unwatched(
      write(file, looseCode(name)),
      bash(LINT),
      edit(file, '==', '==='),
      bash(WRONG_COMMAND),
    );
  }
  expect(box.heed('init').stdout).toContain('2 past sessions');
  box.heed('capture', '--since', '30d');
  const line = [expect.stringContaining('checklist/')];
  expect(box.json('init').forecast).toMatchObject({
    routes: { start: line, scope: line, search: [expect.stringContaining('commit ')] },
    sessions: 2,
  });
  expect(box.heed('init').stdout).not.toContain('heed capture');
  expect(box.heed('explain', '--command', 'node report.js --format=json').stdout).not.toContain('checklist');
});

test.each([
  ['CLAUDE.md', 'AGENTS.md'],
  ['AGENTS.md', 'CLAUDE.md'],
])('init counts %s once when %s is a link to it', (file, link) => {
  const box = plainShop({ [file]: RULES['CLAUDE.md'] });
  fs.symlinkSync(file, box.path(link));
  expect(box.json('init').forecast).toMatchObject({
    routes: { start: [], scope: [], words: [], host: ['CLAUDE.md'], search: [] },
    pendingSections: 1,
  });
});

test("explain shows a folder's own instructions where the hook holds a write for them", () => {
  const box = plainShop({
    'CLAUDE.md': RULES['CLAUDE.md'],
    'db/CLAUDE.md': '# Tables\n\nName tables in the plural.\n',
  });
  box.heed('init');
  const explain = (file) => box.json('explain', file, '--added', 'x', '--entry', 'db/CLAUDE.md');
  expect(sessionIn(box).before(write('db/new.js', 'x'))).toMatchObject({
    held: true,
    text: expect.stringContaining('in the plural'),
  });
  expect(explain('db/new.js')).toMatchObject({ steps: [{ held: true }], entry: { sent: true } });
  expect(explain('src/new.js')).toMatchObject({ steps: [{ held: false }], entry: { sent: false } });
});

test('init offers no step that would find nothing, and says when heed is switched off', () => {
  const box = plainShop();
  const { stdout } = box.heed('init');
  expect(stdout).toContain('nothing of its own to send yet');
  expect(stdout).not.toMatch(/heed capture|heed:adopt/);
  box.write('.git/heed/config.json', '{ "enabled": false }');
  expect(box.heed('init').stdout).toMatch(/switched off.*\.git.heed.config\.json/);
});
