import { expect, test } from 'vitest';
import {
  bash,
  drafts,
  GOTCHA,
  quietShop,
  sessionIn,
  struggle,
  summaries,
  write,
} from './support/fixtures.mjs';

const PERSON = '../home/.config/heed/config.json';

/** The text of every file that heed has written, but for the settings. */
function written(box) {
  const files = ['.heed', '.git/heed', '../home/state'].flatMap((folder) => box.files(folder));
  return files.map((file) => `${file}\n${box.read(file)}`).join('\n');
}

test(".env values and the person's patterns reach no summary, draft, queue or state", () => {
  const box = quietShop({ '.gitignore': '.env\n', '.env.example': 'API_TOKEN=change-me-1\n' });
  box.write(
    '.env',
    'export TENANT="zq81-lantern-77x" # ours\nDB_PASSWORD=plain.horse\nAPI_TOKEN=change-me-1\nMODE=production\n',
  );
  box.write(
    PERSON,
    JSON.stringify({ redact: ['acme-\\d+'], distil: { command: '/nowhere', callsPerDay: 0 } }),
  );
  const session = sessionIn(box);
  session.batch(write('src/theme.js', 'plum\n'));
  session.prompt('No, we use plain.horse for ACME-4471.');
  struggle(
    session,
    'node test.js >/dev/null || { echo "Error: zq81-lantern-77x, plain.horse, change-me-1 in production of acme-4471"; exit 1; }',
  );
  session.batch(bash('git commit -qam "Fix acme-4471"'));
  box.heed('capture', '--since', '1d');

  expect([summaries(box).length, drafts(box).length, box.files('.git/heed/distil').length]).toEqual([
    1, 2, 1,
  ]);
  expect(written(box)).not.toMatch(/lantern|horse|acme-4471/i);
  expect(box.read(summaries(box)[0])).toContain('change-me-1 in production of [redacted text]');
});

test.for([
  ['is no regular expression', '(', 'Unterminated group'],
  ['runs away', '(\\w+\\s?)+!!', 'ran for more than a second'],
])('when a pattern %s nothing is written, and the work waits', ([, pattern, message]) => {
  const box = quietShop();
  const session = sessionIn(box);
  session.batch(write('src/theme.js', 'plum\n'));
  box.write(PERSON, JSON.stringify({ redact: [pattern] }));
  box.git('commit', '-qam', 'Make the accent a rather deep shade of plum in every one of the shop themes');

  expect(box.heed('capture').stderr).toContain(message);
  expect(box.git('status', '--porcelain')).toBe('');
  box.write(PERSON, '{}');
  box.heed('capture');
  expect(summaries(box)).toHaveLength(1);
});

test('two repositories with one folder name, or one name in the other, share nothing', () => {
  const box = quietShop();
  const session = sessionIn(box);
  struggle(session);
  session.batch(bash('git commit -qam "Round totals"'));
  box.record({ entries: [{ ...GOTCHA, errors: [] }] });

  for (const folder of ['../other/shop', '../sho']) {
    box.git('clone', '-q', '.', folder);
    const other = box.at(folder);
    expect(other.json('capture', '--since', '1d')).toMatchObject({ sessions: {}, drafts: [] });
    expect(other.json('search', 'total ledger').hits).toEqual([]);
  }
});

test('a secret in .env is removed when it stands alone, and a path is not', () => {
  const box = quietShop({ '.gitignore': '.env\n' });
  const secrets = ['Tr0ub4dor9', 'L0cal@Pw77', 'Qu3ryPw12', 'C0nnPw345', '/k3JqZ8/vX1pLm9Qw2Rt', '$ecr3tPw!'];
  const plain = [
    '/run/secrets/db_password',
    '/etc/ssl/AuthKey_7Q.p8',
    '/oauth2/callback',
    'postgres',
    '$OTHER_KEY',
  ];
  const env = [
    'DATABASE_URL=postgres://app:Tr0ub4dor9@db/x',
    'LOCAL_URL=postgres://app:L0cal%40Pw77@localhost/x',
    'JDBC=jdbc:mysql://db/x?user=app&password=Qu3ryPw12',
    'CONNECTION="Server=x;Pwd=C0nnPw345;"',
    'TEST_URL=postgres://postgres:postgres@db/x',
    ...[...secrets.slice(-2), ...plain].map((value, i) => `SECRET_${i}='${value}'`),
  ];
  box.write('.env', env.join('\n'));
  box.record({
    entries: [{ ...GOTCHA, body: `The importer hangs on ${[...secrets, ...plain].join(' or ')}` }],
  });

  expect(written(box)).toContain([...secrets.map(() => '[redacted secret]'), ...plain].join(' or '));
});
