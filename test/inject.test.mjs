import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  bash,
  edit,
  GOTCHA,
  occurrences,
  plainShop,
  quietShop,
  read,
  SQL_PATTERN,
  SQL_RULE,
  sessionIn,
  write,
} from './support/fixtures.mjs';

const blind = write('db/orders.js', 'exports.all = 1;\n');
const filler = (topic, words) =>
  `${topic} ${Array.from({ length: words }, (_, i) => `${topic}word${i}`).join(' ')}.`;

const GUIDE = `# Service guide

## Retrying webhooks

Retry a failed webhook delivery with exponential backoff and jitter. Give up after five attempts.

## Uploads

${filler('upload', 60)}

## Feature flags

${filler('flag', 60)}
`;
const RETRY_CODE =
  'export function retryWebhook(delivery, attempts) {\n  return backoff(delivery, attempts);\n}\n';

describe('scope', () => {
  test.for([
    "sed -i 's/a/b/' db/users.js",
    'echo x | tee db/new.js',
    "cat > db/new.js <<'EOF'\nit's && $(x)\nEOF",
    'cd db && printf x >> users.js',
    'cp src/price.js db/',
    'echo x > $PWD/db/new.js',
    '(cd src && ls); echo x > db/new.js',
    'git mv src/price.js db/price.js',
  ])('a write through the shell is held: %s', (command) => {
    expect(sessionIn(quietShop()).before(bash(command))).toMatchObject({
      held: true,
      text: expect.stringContaining(SQL_RULE),
    });
  });

  test.for(['head -n 5 db/users.js', 'sed -n 1,9p db/users.js | wc -l', 'cat db/*.js'])(
    'a read through the shell brings the rule: %s',
    (command) => {
      expect(sessionIn(quietShop()).batch(bash(command))).toMatchObject({
        held: [false],
        text: expect.stringContaining(SQL_RULE),
      });
    },
  );

  test.for([
    'ls -la db',
    'grep -r users db',
    'echo "cat db/users.js"',
    'git status',
    'node test.js 2>&1 >/dev/null',
  ])('nothing is said for: %s', (command) => {
    expect(sessionIn(quietShop()).batch(bash(command))).toMatchObject({ text: '', notice: '' });
  });

  test('commands match their leading words, wherever they stand in the line', () => {
    const box = quietShop();
    box.pattern('push', { commands: ['git push'] }, 'Push with --force-with-lease only.');
    const isHeld = (command) => sessionIn(box).before(bash(command)).held;

    expect(
      ['git push', 'npm test && sudo A="b c" git -C . push origin', "sh -c 'git push'"].map(isHeld),
    ).toEqual([true, true, true]);
    expect(['git pushy', 'echo git push', 'git commit -m "git push"'].map(isHeld)).toEqual([
      false,
      false,
      false,
    ]);
  });

  test('an error is recognised in any case, though the failing test was piped through tail', () => {
    const box = quietShop();
    box.record({ entries: [{ ...GOTCHA, paths: undefined, errors: ['fail TOTAL: expected'] }] });
    const result = sessionIn(box).batch(bash('node test.js | tail -1'));

    expect(result.outputs[0]).not.toContain('Exit code');
    expect(result.text).toContain(GOTCHA.body);
  });

  test('a prompt brings what is scoped to the paths and symbols that it names', () => {
    const box = quietShop();
    box.pattern('tax', { symbols: ['src/price.js::addTax'] }, 'Tax is added last.');
    box.pattern('scripts', { paths: ['*.js'] }, 'Use strict equality.');

    expect(sessionIn(box).prompt('Have a look at @db/users.js.').text).toContain(SQL_RULE);
    expect(sessionIn(box).prompt('Why is addTax slow?').text).toContain('Tax is added last.');
    expect(sessionIn(box).prompt('Which Node.js do we use, and/or why?').stdout).toBe('');
  });

  test('forbid holds a violation once, even after its entry was seen; when only looks in its paths', () => {
    const box = quietShop();
    box.pattern('log', { forbid: 'console\\.log', paths: ['src/**'] }, 'Use the logger.');
    box.pattern('slow', { when: '^(a+)+$' }, 'Never reached.');
    const session = sessionIn(box);
    const heldFor = (file, text = 'console.log(1)') => session.batch(write(file, text)).held[0];

    expect([heldFor('src/a.js', `${'a'.repeat(40)}b`), heldFor('tools/a.js')]).toEqual([false, false]);
    expect([heldFor('src/a.js'), heldFor('src/a.js'), heldFor('src/b.js')]).toEqual([true, false, true]);
  });

  test('paths are the same from a subfolder and through a link to the root', () => {
    const box = quietShop();
    fs.symlinkSync(box.root, box.path('../link'));
    const fromLink = Object.assign(sessionIn(box), { cwd: box.path('../link/src') });

    expect(fromLink.batch(read('../db/users.js')).text).toContain(SQL_RULE);
    expect(sessionIn(box).before(write('../elsewhere/db/a.js', 'x')).stdout).toBe('');
  });
});

describe('ranking', () => {
  test('of a long entry, only the section that matches the edit is sent, as advice', () => {
    const box = quietShop({ '.heed/patterns/guide.md': GUIDE });
    const { text, held, output } = sessionIn(box).before(write('src/webhooks.js', RETRY_CODE));

    expect(text).toContain('Service guide › Retrying webhooks (.heed/patterns/guide.md:3-5)');
    expect(text).not.toContain('uploadword');
    expect(held).toBe(false);
    expect(Object.keys(output)).toEqual(['hookEventName', 'additionalContext']);
  });

  test('an unrelated or trivial edit, and an entry scoped elsewhere, give silence', () => {
    const box = quietShop({ '.heed/patterns/guide.md': GUIDE });
    expect(
      sessionIn(box).before(write('src/theme.js', 'export const palette = { accent: teal };')).stdout,
    ).toBe('');
    expect(
      sessionIn(box).before(edit('src/webhooks.js', RETRY_CODE, RETRY_CODE.replaceAll('  ', '\t'))).stdout,
    ).toBe('');

    box.write('.heed/patterns/guide.md', `---\npaths: [server/**]\n---\n${GUIDE}`);
    expect(sessionIn(box).before(write('src/webhooks.js', RETRY_CODE)).stdout).toBe('');
    expect(sessionIn(box).before(write('server/webhooks.js', RETRY_CODE)).held).toBe(true);
  });

  test('a prompt, or a prompt and a read together, bring a very confident match before any edit', () => {
    const rule =
      '# Webhook handlers are idempotent\n\nStripe retries a webhook, so a handler must be safe to run twice.\n';
    const box = quietShop({ '.heed/patterns/webhooks.md': rule, 'src/stripe/webhook-handler.js': '' });
    expect(sessionIn(box).prompt('Add a Stripe webhook handler').text).toContain('safe to run twice');

    const session = sessionIn(box);
    expect(session.prompt('Support refunds').text).toBe('');
    expect(session.batch(read('src/stripe/webhook-handler.js')).text).toContain('safe to run twice');
  });

  test('a long entry scoped to a folder is named once when no section matches', () => {
    const session = sessionIn(
      quietShop({ '.heed/patterns/guide.md': `---\npaths: [src/**]\n---\n${GUIDE}\n${filler('more', 90)}` }),
    );

    expect(session.batch(read('src/theme.js')).text).toContain(
      'not shown: Service guide (.heed/patterns/guide.md)',
    );
    expect(session.batch(read('src/price.js')).text).toBe('');
  });
});

describe('holds', () => {
  test('a retry passes, reworded or not, even if the end of the batch is never reported', () => {
    const session = sessionIn(quietShop());
    expect(session.before(blind).held).toBe(true);
    expect(session.before(write('db/orders.js', 'reworded')).stdout).toBe('');
    expect(session.before(bash('npm test')).held).toBe(false);
  });

  test('a read in the same batch is not yet seen; siblings wait, except those that only look', () => {
    const box = quietShop();
    const session = sessionIn(box);
    const calls = [
      read('db/users.js'),
      edit('db/users.js', 'byId', 'a'),
      edit('db/users.js', 'SELECT', 'b'),
      bash('ls'),
      bash('git commit -qam x'),
    ];
    const first = session.batch(...calls);

    expect(first.held).toEqual([false, true, true, false, true]);
    expect(occurrences(first.text, SQL_RULE)).toBe(1);
    expect(session.batch(...calls).held).not.toContain(true);
  });

  test('a prompt ends the batch, as after an interrupt', () => {
    const session = sessionIn(quietShop());
    session.before(blind);
    session.prompt('Carry on.');
    expect(session.before(bash('npm test')).held).toBe(false);
  });

  test('wisdom holds only once it is committed', () => {
    const box = quietShop();
    box.record({ entries: [GOTCHA] });
    const attempt = () => sessionIn(box).before(write('src/price.js', 'x'));

    expect(attempt()).toMatchObject({ held: false, text: expect.stringContaining(GOTCHA.body) });
    box.heed('commit');
    expect(attempt().held).toBe(true);
  });

  test("the hold setting is followed, and the person's own wins", () => {
    const box = quietShop({ '.heed/patterns/guide.md': GUIDE });
    box.write('.heed/config.json', '{"format": 1, "hold": "all"}');
    expect(sessionIn(box).before(write('src/webhooks.js', RETRY_CODE)).held).toBe(true);

    box.write('../home/.config/heed/config.json', '// mine\r\n{"$schema": "https://x", "hold": "never",}');
    expect(sessionIn(box).before(blind)).toMatchObject({
      held: false,
      text: expect.stringContaining(SQL_RULE),
    });
  });

  test.for(['.cursor/rules/sql.mdc', '.github/instructions/sql.instructions.md'])(
    'without a store, %s advises, and nothing is written',
    (file) => {
      const box = plainShop({
        [file]: SQL_PATTERN.replace('paths', file.endsWith('c') ? 'globs' : 'applyTo'),
      });
      const session = sessionIn(box);
      session.start();

      expect(session.batch(blind, bash('git add -A && git commit -qm Orders'))).toMatchObject({
        held: [false, false],
        text: expect.stringContaining(SQL_RULE),
      });
      expect([box.exists('.heed'), box.exists('.git/heed'), box.git('status', '--porcelain')]).toEqual([
        false,
        false,
        '',
      ]);
    },
  );
});

describe('noise', () => {
  test('a file touched ten times gets its rule once, also when two sources hold it', () => {
    const session = sessionIn(quietShop({ '.cursor/rules/sql.mdc': SQL_PATTERN }));
    const texts = Array.from({ length: 5 }, (_, i) => [
      session.batch(read('db/users.js')),
      session.batch(write('db/users.js', `v${i}`)),
    ]);
    expect(
      occurrences(
        texts
          .flat()
          .map(({ text }) => text)
          .join(),
        SQL_RULE,
      ),
    ).toBe(1);
  });

  test('parallel calls give one injection', async () => {
    const box = quietShop();
    const session = sessionIn(box);
    const fire = () =>
      box.start(
        ...session.invocation('PostToolBatch', { tool_calls: [session.fieldsOf(read('db/users.js'))] }),
      );
    const results = await Promise.all(Array.from({ length: 8 }, fire));

    expect(results.filter(({ stdout }) => stdout.includes(SQL_RULE))).toHaveLength(1);
    expect(session.before(blind).stdout).toBe('');
  });

  test('past the budget the narrowest win, whole, the rest are named, and the retry still passes', () => {
    const box = quietShop();
    for (let i = 0; i < 40; i++) {
      box.pattern(`js-${i}`, { paths: ['**/*.js'] }, `${filler(`wide${i}`, 50)} END`);
      box.pattern(`all-${i}`, { paths: ['**/*'] }, filler(`everywhere${i}`, 20));
    }
    box.pattern('z-exact', { paths: ['db/orders.js'] }, 'Orders are append-only.');
    const session = sessionIn(box);
    const { text } = session.batch(blind);

    expect(text.length).toBeLessThanOrEqual(2_400);
    expect(text).toMatch(
      /append-only[\s\S]*Bind every parameter[\s\S]*wide0[\s\S]*Also applies, not shown: .* \d+ more/,
    );
    expect(occurrences(text, ' END')).toBe(occurrences(text, '## pattern: js-'));
    expect(text).not.toContain('everywhere');
    expect(session.batch(blind).held).toEqual([false]);
  });

  test('summaries, docs, and entries that are not active or not understood are searched but never sent', () => {
    const box = quietShop();
    const scoped = (keys, n) => `---\npaths: [src/**]\n${keys}\n---\nNext: rewrite the zebra module ${n}.\n`;
    const keys = [
      'kind: summary',
      'kind: doc',
      'status: resolved',
      'status: disputed',
      'status: pending',
      'kind: ritual',
      'format: 2',
    ];
    for (const [i, key] of keys.entries()) box.write(`.heed/wisdom/${i}.md`, scoped(key, i));

    expect(sessionIn(box).batch(read('src/price.js')).text).toBe('');
    expect(box.json('search', 'zebra').hits).toHaveLength(keys.length);
  });

  test('wisdom that was never verified is still sent when its files are gone, marked stale', () => {
    const box = quietShop();
    const [{ file }] = box.record({ entries: [GOTCHA] }).recorded;
    box.write(file, box.read(file).replace(/verified:\n.*\n/, ''));
    box.git('rm', '-q', 'src/price.js');

    expect(box.json('list', '--kind', 'gotcha').entries[0].stale).toBe(true);
    expect(sessionIn(box).batch(bash('echo FAIL total: expected')).text).toMatch(/## gotcha, [\d-]+, stale/);
  });
});

describe('the start of a session', () => {
  test('brings always entries, an overview, open todos and what is new, within 4,000 characters', () => {
    const box = quietShop();
    box.pattern('english', { always: true }, 'Write comments in English.');
    box.record({
      entries: [{ kind: 'todo', title: 'Drop the legacy column', body: 'After the March release.' }],
    });
    const first = sessionIn(box).start().text;
    expect(first).toMatch(/2 patterns, 1 todo[\s\S]*Drop the legacy column[\s\S]*Write comments in English/);
    expect(first).not.toMatch(/New since|Bind every/);

    box.record({ entries: [GOTCHA] });
    for (let i = 0; i < 9; i++) box.pattern(`long-${i}`, { always: true }, filler(`topic${i}`, 70));
    const second = sessionIn(box).start().text;
    expect(second).toContain(`New since the last session: ${GOTCHA.title}`);
    expect(second).toContain('Always applies, too long to show: long-');
    expect(second.length).toBeLessThanOrEqual(4_000);
  });

  test('says nothing where nothing is known, or the host already loads it', () => {
    const box = plainShop({ 'CLAUDE.md': '# Rules\n\nUse pnpm for zebras.\n' });
    expect(sessionIn(box).start().stdout).toBe('');
    expect(box.json('search', 'zebra').hits[0]).toMatchObject({ file: 'CLAUDE.md', source: 'claude' });
  });
});

describe('changed sources', () => {
  test('an edit in place, a new folder, a deletion and a checkout all show in the next lookup', () => {
    const box = quietShop();
    const sent = () => sessionIn(box).before(blind).text;
    expect(sent()).toContain(SQL_RULE);

    box.write('.heed/patterns/sql.md', SQL_PATTERN.replace('Never', 'Nevah'));
    expect(sent()).toContain('Nevah');
    box.write('.cursor/rules/deep/db.mdc', '---\nglobs: db/*\n---\nName every constraint.\n');
    expect(sent()).toContain('Name every constraint.');
    fs.rmSync(box.path('.heed/patterns/sql.md'));
    expect(sent()).not.toContain('Bind');
    box.git('checkout', '-q', '.heed');
    expect(sent()).toContain(SQL_RULE);
  });

  test('in a large store, an old entry that was edited is never sent in its old words', () => {
    const box = quietShop();
    for (let i = 0; i < 250; i++) box.pattern(`other-${i}`, { paths: [`area${i}/**`] }, `Rule ${i}.`);
    box.heed('index');
    box.write('.heed/patterns/sql.md', SQL_PATTERN.replace('Never', 'Nevah'));

    expect(sessionIn(box).before(blind).text).toContain('Nevah');
  });

  test('a first session does not wait for a large store, and gets its patterns first', async () => {
    const box = quietShop();
    box.pattern('english', { always: true }, 'Write comments in English.');
    for (let i = 0; i < 30; i++) box.write(`.heed/docs/${i}.md`, `${filler(`doc${i}`, 100)}\n\n`.repeat(40));
    fs.rmSync(box.env.HEED_STATE_DIR, { recursive: true });
    const session = sessionIn(box);

    expect(session.start().text).toContain('Write comments in English.');
    await box.settle();
    expect(sessionIn(box).start().text).toContain('30 docs');
    expect(session.prompt('Hello.').stdout).toBe('');
  });
});

describe('an entry on a symbol', () => {
  const CODE = `function total(lines) {
  const sum = lines.reduce(add, 0);
  return Math.round(sum);
}

function label(line) {
  return line.name;
}
`;
  const lines = (offset, limit) => ({ name: 'Read', input: { file_path: 'src/cart.js', offset, limit } });
  const shop = (code = CODE) => {
    const box = quietShop({ 'src/cart.js': code });
    box.pattern('total', { symbols: ['src/cart.js::total'] }, 'Round once.');
    box.pattern('label', { symbols: ['src/cart.js::label'] }, 'Labels are escaped later.');
    return box;
  };
  const sentFor = (box, call) =>
    sessionIn(box)
      .batch(call)
      .text.match(/Round once|Labels are/g)
      ?.sort() ?? [];

  test('is sent when its definition is read', () => {
    const box = shop();
    expect(sentFor(box, read('src/cart.js'))).toEqual(['Labels are', 'Round once']);
    expect(sentFor(box, lines(2, 3))).toEqual(['Round once']);
    expect(sentFor(box, lines(5, 1))).toEqual([]);
    expect(sentFor(box, bash("sed -n '6,8p' src/cart.js"))).toEqual(['Labels are']);
  });

  test('holds an edit of its definition, or one that names it, and no other', () => {
    expect(sentFor(shop(), edit('src/cart.js', 'Math.round', 'Math.floor'))).toEqual(['Round once']);
    expect(sentFor(shop(), edit('src/cart.js', 'line.name', 'total([line])'))).toEqual([
      'Labels are',
      'Round once',
    ]);
    expect(sentFor(shop(), bash("echo '// end' >> src/cart.js"))).toEqual(['Labels are', 'Round once']);

    const session = sessionIn(shop(CODE.replaceAll('\n', '\r\n')));
    const first = session.batch(edit('src/cart.js', 'line.name', 'line.title'));
    const second = session.batch(edit('src/cart.js', 'Math.round', 'Math.floor'));
    expect(first.text).toMatch(/Not run yet[\s\S]*Labels are/);
    expect(first.text).not.toContain('Round once');
    expect(second.text).toMatch(/Not run yet[\s\S]*Round once/);
  });
});
