// Two made-up projects to look at in `heed web`: a small one that went through the real hooks, and a large one.
import fs from 'node:fs';
import { Sandbox } from './sandbox.mjs';
import { edit, ran, read, ScriptedSession, write } from './scripted-session.mjs';

const DAY = 86_400_000;
const dayOf = (age) => new Date(Date.now() - age).toISOString().slice(0, 10);
const code = (name, lines) =>
  `export function ${name}(input) {\n${Array.from({ length: lines }, (_, i) => `  const ${name}${i} = step(input, ${i});\n`).join('')}}\n`;

const PATTERNS = {
  sql: [
    { paths: ['db/**'], tags: ['database', 'security'] },
    '# Bind every parameter\n\nPass values as `$1`, `$2` parameters. Never build SQL by joining strings.',
  ],
  migrations: [
    { paths: ['db/migrations/**'], tags: ['database'] },
    '# Never edit a merged migration\n\nAdd a new one instead. Production has already run the old one.',
  ],
  errors: [
    { paths: ['src/api/**'], tags: ['api'] },
    '# Errors leave the API as problem details\n\nThrow `ApiError`; the middleware does the rest.\n\n| Cause | Status |\n|---|--:|\n| Bad input | 422 |\n| Replayed key | 409 |\n\nSee also [the rule on SQL](sql.md).',
  ],
  push: [
    { commands: ['git push'] },
    '# Push with `--force-with-lease`\n\nA plain `--force` drops what others pushed.',
  ],
  queue: [
    { paths: ['src/queue/**'] },
    '# Workers acknowledge last\n\nAcknowledge a message only after its write is committed.',
  ],
  checks: [
    { always: true },
    '# Say which tests were run\n\nEnd each task by naming the tests that ran, and those that did not.',
  ],
};

/** Each piece of work: how many days ago, the commit's message, its file, and what it taught. */
const WORK = [
  [
    96,
    'Add the invoice endpoint',
    'src/api/invoices.js',
    {
      kind: 'decision',
      title: 'Invoice numbers come from a sequence per tenant',
      body: 'Tax offices want no gaps within one seller. A global sequence leaves them, so each tenant has its own.',
      entities: ['invoices.number'],
    },
  ],
  [
    71,
    'Retry failed webhooks',
    'src/webhooks/deliver.js',
    {
      kind: 'dead-end',
      title: 'Retrying webhooks in the request blocks the pool',
      body: 'Three slow receivers held all ten connections. Retries go through the `outbox` table.',
    },
  ],
  [
    44,
    'Index invoices by due date',
    'db/migrations/0007-due-date.js',
    {
      kind: 'gotcha',
      title: '`CREATE INDEX CONCURRENTLY` cannot run in a transaction',
      body: 'The runner wraps each migration in one. Export `transaction = false` from the file.',
      paths: ['db/migrations/**'],
      errors: ['cannot run inside a transaction block'],
    },
  ],
  [
    20,
    'Verify webhook signatures',
    'src/webhooks/verify.js',
    {
      kind: 'insight',
      title: 'Signatures cover the raw body, not the parsed one',
      body: 'Parsing reorders keys. Read `req.rawBody` before the JSON middleware runs.',
    },
  ],
  [
    6,
    'Prorate plan changes by the day',
    'src/billing/prorate.js',
    {
      kind: 'todo',
      title: 'Proration ignores leap days in yearly plans',
      body: 'It divides by 365. Use the real length of the period before February 2028.',
    },
  ],
];

const ROUNDING = {
  kind: 'gotcha',
  title: 'Prices are integer cents; round once, at the end',
  body: 'Rounding each line made invoices differ from the ledger by a cent. Sum first, then apply tax, then round half up.\n\n```js\nconst total = Math.round(sum(lines) * (1 + rate));\n```',
  paths: ['src/billing/total.js', 'src/billing/refund.js'],
  errors: ['expected 1999 but got'],
  tags: ['money'],
};

/** A billing service after three months with heed: summaries, kept transcripts, wisdom, drafts and a stale entry. */
export function smallProject() {
  const box = Sandbox.create({}, { name: 'billing' });
  box.write(
    'src/billing/total.js',
    'export const total = (lines, rate) =>\n  sum(lines.map((line) => Math.round(line * (1 + rate))));\n',
  );
  box.write('src/billing/refund.js', code('refund', 6));
  box.write('db/invoices.js', code('invoicesOf', 4));
  for (const [name, [keys, body]] of Object.entries(PATTERNS)) box.pattern(name, keys, body);
  box.heed('init', '--transcripts', 'notes');
  fs.rmSync(box.path('.git/hooks/post-commit'));
  box.git('update-ref', '-d', 'HEAD');
  box.commit('Start the billing service', Date.now() - 110 * DAY);

  const finish = (message, age, wisdom) => {
    const sha = box.commit(message, Date.now() - age + 2_000);
    box.heed('capture', sha);
    box.heed('sessions', 'keep');
    const [{ file }] = box.record({ commit: sha, entries: [wisdom] }).recorded;
    box.write(file, box.read(file).replace(/^created: .*/m, `created: ${dayOf(age)}`));
  };
  WORK.forEach(([days, message, file, wisdom], i) => {
    const session = new ScriptedSession(box, { age: days * DAY });
    session.log('user', `${message}.`);
    session.unwatched(write(file, code(`handle${days}`, 14 + 9 * i)), ran('npm test'));
    fs.appendFileSync(box.path(file), code(`byHand${days}`, (5 * i) % 12));
    finish(message, days * DAY, wisdom);
  });

  const fixing = new ScriptedSession(box, { age: DAY });
  const tries = [
    'Math.round(line * (1 + rate))',
    'Math.floor(line * (1 + rate))',
    'Math.ceil(line * (1 + rate))',
  ];
  fixing.start();
  fixing.prompt('Invoices are a cent off the ledger. Find out why.');
  fixing.batch(read('db/invoices.js'));
  for (const [i, got] of [2000, 1998].entries())
    fixing.unwatched(
      ran('npm test', `FAIL total: expected 1999 but got ${got}`),
      edit('src/billing/total.js', tries[i], tries[i + 1]),
    );
  fixing.unwatched(
    ran('npm test', 'FAIL total: expected 1999 but got 2001'),
    edit(
      'src/billing/total.js',
      `sum(lines.map((line) => ${tries[2]}))`,
      'Math.round(sum(lines) * (1 + rate))',
    ),
    ran('npm test'),
  );
  fixing.log('assistant', [
    { type: 'text', text: 'Each line was rounded on its own. `total` now sums first and **rounds once**.' },
  ]);
  fixing.log('user', 'No, never use floats for tax rates. Use basis points.');
  fixing.unwatched(write('src/billing/tax.js', code('taxOf', 9)));
  fixing.log('user', 'Remember: run `npm run seed` before the API tests.');
  fixing.unwatched(ran('npm run seed'));
  finish('Round invoice totals once\n\nThe ledger rounds the sum, and we rounded each line.', DAY, ROUNDING);
  box.commit('Share what the last commits taught', Date.now() - DAY + 600_000);
  box.write('src/webhooks/verify.js', code('verify', 5));
  box.commit("Use the provider's library to verify", Date.now() - 3_600_000);

  const session = new ScriptedSession(box);
  session.start();
  session.prompt('Add partial refunds.');
  session.batch(read('src/api/invoices.js'));
  session.batch(read('README.md'));
  session.batch(read('src/billing/refund.js'));
  session.before(write('db/migrations/0008-refunds.js', code('up', 3)));
  return box;
}

const AREAS =
  'accounts billing catalog checkout search shipping reports auth email media pricing reviews'.split(' ');
const MODULES = 'api cache client events jobs model queue store'.split(' ');
const KINDS = 'pattern gotcha decision summary insight pattern dead-end gotcha summary todo'.split(' ');
const ADVICE = [
  'must be idempotent',
  'times out after thirty seconds',
  'is read from the replica, so it can lag behind a write that the same request made',
  'needs a tenant id',
  'keeps UTC',
];

/** So many entries over two years, unevenly spread over some hundred files. The same on every run. */
export function largeProject(entries = 5_000) {
  let seed = 1;
  const pick = (list) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return list[Math.floor((seed / 2_147_483_647) ** 1.7 * list.length)];
  };
  const places = AREAS.flatMap((area) =>
    MODULES.flatMap((module) => [0, 1, 2].map((n) => `services/${area}/${module}/part${n}.js`)),
  );
  const box = Sandbox.create(Object.fromEntries(places.map((file) => [file, code('run', 2)])), {
    name: 'platform',
  });
  box.write('.heed/config.json', '{"format": 1}\n');
  const idOf = (i) => `e${String(i).padStart(11, '0')}`;
  for (let i = 0; i < entries; i++) {
    const [kind, area, module] = [KINDS[i % KINDS.length], pick(AREAS), pick(MODULES)];
    const file = `services/${area}/${module}/part${i % 3}.js`;
    const created = dayOf((1 - Math.sqrt(i / entries)) * 700 * DAY);
    const own =
      kind === 'summary'
        ? {
            files: [file],
            agent: pick(['claude-code', 'codex']),
            lines: { added: 90, agent: i % 90 },
            tokens: { input: 9 * i, output: i },
          }
        : { paths: [i % 7 ? file : `services/${area}/**`, ...(i % 11 ? [] : [pick(places)])], tags: [area] };
    const links = {
      ...(i % 13 === 1 && { related: [idOf(i - 1)] }),
      ...(i % 97 === 1 && { verified: { [file]: 'v1:00000000' } }),
    };
    const title = `The ${area} ${module} (case ${i}) ${pick(ADVICE)}`;
    const keys = Object.entries({ id: idOf(i), kind, title, created, ...own, ...links }).map(
      ([key, value]) => `${key}: ${JSON.stringify(value)}\n`,
    );
    const folder = { pattern: 'patterns', summary: 'commits' }[kind] ?? 'wisdom';
    box.write(
      `.heed/${folder}/${idOf(i)}.md`,
      `---\n${keys.join('')}---\nSeen in \`${file}\` with code E${i}: it ${pick(ADVICE)}.\n`,
    );
  }
  box.commit('Keep what two years taught');
  return box;
}
