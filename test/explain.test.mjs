import { expect, test } from 'vitest';
import { bash, quietShop, read, sessionIn, write } from './support/fixtures.mjs';

const RULE = 'Retry a failed webhook delivery with exponential backoff and jitter.';
const CODE = 'retryWebhook(delivery, backoff)';
const PATTERNS = {
  '.heed/patterns/retry.md': `# Retrying webhooks\n\n${RULE}\n`,
  '.heed/patterns/server.md':
    '---\npaths: [server/**]\n---\n# Webhook delivery\n\nSign each webhook delivery before a retry.\n',
  '.heed/patterns/python-hooks.md':
    '# Webhooks in Python\n\nUse tenacity for the backoff of a webhook retry.\n',
  '.heed/patterns/old.md': '---\nstatus: resolved\n---\n# Webhook retry\n\nNever retry a webhook delivery.\n',
};

test('for an edit: the query, what is sent, and why the rest is not, as the hook then does it', () => {
  const box = quietShop(PATTERNS);
  const [step] = box.json('explain', 'src/webhooks.js', '--added', CODE).steps;

  expect(Object.keys(step.query)).toEqual(expect.arrayContaining(['webhook', 'backoff']));
  expect(step.sent).toMatchObject([{ at: '.heed/patterns/retry.md:1-3', confidence: expect.any(Number) }]);
  expect(
    Object.fromEntries(step.passed.map(({ at, reason }) => [/([\w-]+)\.md/.exec(at)[1], reason])),
  ).toEqual({
    server: 'scoped-elsewhere',
    'python-hooks': 'other-language',
    old: 'not-sent',
  });
  expect(
    sessionIn(box)
      .before(write('src/webhooks.js', CODE))
      .text.match(/\.heed\/\S+\d/g),
  ).toEqual([step.sent[0].at]);
  const { stdout } = box.heed('explain', 'src/webhooks.js', '--added', CODE);
  expect(stdout).toMatch(/sent +Retrying webhooks: shares .*"Retrying"/);
  expect(stdout).not.toMatch(/retri\b|floor|confidence/);
  expect(box.git('status', '--porcelain')).toBe('');
});

test.for([
  ['db/users.js', [], 'sql', 'is sent'],
  ['db/new.js', ['--added', 'x'], 'sql', 'Before writing db/new.js (held)'],
  ['src/a.js', ['--added', CODE], 'sql', 'its scope does not cover this (paths: db/**)'],
  ['src/a.js', ['--added', CODE], 'old', 'its status is resolved'],
  ['src/a.js', ['--added', 'paint(the, fence)'], 'retry', 'it shares no word'],
  [
    'src/webhooks.js',
    ['--removed', 'retryWebhook(1)', '--added', 'retryWebhook(2)'],
    'retry',
    'the edit is trivial',
  ],
  ['locales/en/app.json', ['--added', RULE], 'retry', 'prose or data'],
  ['--command=grep -r "webhook retry" .', [], 'retry', 'only looks'],
])('for %s %j, the entry %s: %s', ([subject, flags, name, verdict]) => {
  expect(
    quietShop(PATTERNS).heed('explain', subject, ...flags, '--entry', `.heed/patterns/${name}.md`).stdout,
  ).toContain(verdict);
});

test('for a past session: what really happened, though the entry has since changed, and none of its private words', () => {
  const box = quietShop(PATTERNS);
  const session = sessionIn(box);
  session.start();
  session.prompt('Confidentialword: fix the users.');
  session.batch(write('db/orders.js', 'Confidentialword'), bash('node test.js --key=Confidentialword'));
  session.batch(read('db/users.js'));
  box.write('.heed/patterns/sql.md', 'Something else.\n');

  const { steps } = box.json('explain', '--session', session.id.slice(0, 8));
  expect(steps.find(({ held }) => held)).toMatchObject({
    paths: ['db/orders.js'],
    sent: [{ title: 'Bind every parameter', scope: 'paths: db/**' }],
  });
  expect(steps.at(-1)).toMatchObject({ event: 'result', sent: [], passed: [{ reason: 'seen' }] });
  expect(box.heed('explain', '--session').stdout).toContain('already sent in this context');
  expect(box.files('../home/state').filter((file) => /confidential/i.test(box.read(file)))).toEqual([]);
});

test('wrong use gets an error that says what would work', () => {
  const box = quietShop();
  sessionIn(box).start();
  expect(box.heed('explain')).toMatchObject({ status: 2, stderr: expect.stringContaining('Give a file') });
  expect(box.heed('explain', '../x.js')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no file inside'),
  });
  expect(box.heed('explain', '--session', 'zzz')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Use "last"'),
  });
});
