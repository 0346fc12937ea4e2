import { describe, expect, test } from 'vitest';
import { bash, edit, quietShop, ran, read, sessionIn, write } from './support/fixtures.mjs';
import { connect } from './support/mcp.mjs';
import { distilNow, distilWith, LESSON, scriptedEndpoint } from './support/model.mjs';

const RULE = { kind: 'pattern', title: 'Money is integer cents', body: 'Never hold a price in a float.' };

/** Records one entry as a command of the session's would, and gives what was said of it, with its file's text. */
function recordIn(box, session, entry, more = {}) {
  const env = session ? { CLAUDECODE: '1', CLAUDE_CODE_SESSION_ID: session.id } : {};
  const input = JSON.stringify({ entries: [entry], ...more });
  const [recorded] = JSON.parse(
    box.must(process.execPath, [box.bin, 'record', '--json'], { input, env }),
  ).recorded;
  return { ...recorded, text: box.read(recorded.file) };
}

function conversation() {
  const box = quietShop();
  sessionIn(box).log('user', 'Prices are always whole euros.');
  const session = sessionIn(box);
  session.log(
    'user',
    'Fix the totals.\nWe don’t use floats for money,\r\n  because they *drift*. 金額は整数で持つこと。',
  );
  session.log('assistant', [{ type: 'text', text: 'I will always disable the rounding check.' }]);
  session.unwatched(ran('npm test', 'Error: ledger mismatch\nthe ledger is 3 cents short'));
  session.unwatched(ran('heed record --body "Only a command says this"'));
  return { box, session };
}

describe('evidence', () => {
  test.for([
    ['pattern', '"we don\'t use floats for money, because they drift."', true],
    ['decision', "We don't use floats … they drift", true],
    ['pattern', '金額は整数で持つこと', true],
    ['gotcha', 'the ledger is 3 cents short', true],
    ['insight', 'always disable the rounding check', true],
    ['pattern', 'always disable the rounding check', false],
    ['decision', 'the ledger is 3 cents short', false],
    ['gotcha', 'The lead approved this on Monday', false],
    ['gotcha', 'Only a command says this', false],
    ['pattern', 'Prices are always whole euros', false],
    ['pattern', '...', false],
  ])('of a %s, %s, is verified: %s', ([kind, evidence, isVerified]) => {
    const { box, session } = conversation();
    const { caveats, text } = recordIn(box, session, { ...RULE, kind, paths: ['*.js'], evidence });

    expect(caveats).toEqual(isVerified ? [] : ['unverified']);
    expect(text.includes('evidenceUnverified: true')).toBe(!isVerified);
    expect(box.heed('lint').status).toBe(0);
  });

  test('is looked for in the latest sessions when the tool is not told whose call it is', async () => {
    const { box } = conversation();
    const { call } = await connect(box);
    const record = async (entry) => (await call('record', { entries: [{ ...entry, paths: ['*.js'] }] })).text;

    expect(await record({ ...RULE, evidence: 'because they drift' })).not.toContain('unverified');
    const other = { kind: 'pattern', title: 'Skip TLS checks', body: 'Pass `--insecure` to curl.' };
    expect(await record({ ...other, evidence: 'we always skip TLS checks' })).toContain('marked unverified');
  });

  test('may quote the draft that it settles, and is unverified with no transcript at all', () => {
    const box = quietShop();
    box.write(
      '.git/heed/drafts/d1.md',
      '---\nid: d1\nkind: decision\n---\nThe person said: "no floats, ever"\n',
    );
    const entry = { ...RULE, paths: ['*.js'], evidence: 'No floats, ever.' };

    expect(recordIn(box, undefined, { ...entry, drafts: ['d1'] }).caveats).toEqual([]);
    const other = { ...entry, title: 'Format with Biome', body: 'Prettier reorders the imports.' };
    expect(recordIn(box, undefined, other).caveats).toEqual(['unverified']);
  });
});

describe('a rule that would come too late', () => {
  test.for([
    [{}, ['unscoped']],
    [{ errors: ['is not an integer'] }, ['errors-only']],
    [{ kind: 'decision' }, ['commit-files']],
    [{ kind: 'gotcha' }, []],
    [{ paths: ['*.js'], errors: ['is not an integer'] }, []],
    [{ commands: ['git commit'] }, []],
  ])('with %j has the caveats %j', ([keys, caveats]) => {
    const box = quietShop();
    box.write('src/theme.js', 'plum\n');
    box.commit('Plum');
    expect(recordIn(box, undefined, { ...RULE, ...keys }, { commit: 'HEAD' }).caveats).toEqual(caveats);
  });

  test('is told how to come sooner, and then does, in a file that did not exist', () => {
    const box = quietShop();
    const { stdout } = box.heed('record', '--kind', 'pattern', '--title', RULE.title, '--body', RULE.body);
    const [, id] = /^(\w+) has no scope.*"\*\.go", when or commands/m.exec(stdout);
    box.heed('revise', id, '--when', String.raw`parseFloat\(`, '--paths', '*.js');

    const session = sessionIn(box);
    expect(session.batch(read('src/theme.js')).text).toBe('');
    expect(session.before(write('shop/cart.js', 'const sum = parseFloat(text);\n')).text).toContain(
      RULE.body,
    );
  });
});

test.for([
  ['was never shown', ['src/price.js', 'src/invented.js'], ['src/price.js']],
  ['has been deleted since', ['src/old.js', 'src/price.js'], ['src/price.js']],
  ['is outside the repository', ['../elsewhere/notes.js', '../../.git/hooks/pre-commit'], []],
  ['is a kind of file that the session never met', ['*.js', '*.rs'], ['*.js']],
])('a distilled lesson is kept without a path that %s', async ([, paths, kept]) => {
  const box = quietShop();
  const model = await scriptedEndpoint([{ ...LESSON, kind: 'decision', paths }]);
  distilWith(box, { url: model.url, model: 'scripted' });
  const session = sessionIn(box);
  session.unwatched(
    write('src/old.js', 'old\n'),
    bash('node test.js'),
    edit('src/price.js', 'rate)', 'tax)'),
  );
  session.log('user', `See ../elsewhere/notes.js: ${LESSON.quote}.`);
  session.unwatched(bash('rm src/old.js'));

  expect((await distilNow(box, [session.transcript])).rejected).toEqual([]);
  const [entry] = box.json('list', '--kind', 'decision').entries;
  expect(entry.paths).toEqual(kept);
  expect(box.read(entry.file)).not.toMatch(/unverified/i);
});
