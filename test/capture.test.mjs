import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  bash,
  drafts,
  edit,
  quietShop,
  sessionIn,
  shop,
  struggle,
  summaries,
  write,
} from './support/fixtures.mjs';

const ASK = 'may have taught something';
const COMMIT = 'git add src && git commit -q -m "Round totals"';
const onlySummary = (box) => {
  expect(summaries(box)).toHaveLength(1);
  return box.read(summaries(box)[0]);
};

function working(box = quietShop()) {
  const session = sessionIn(box);
  session.start();
  session.prompt('Fix the totals, as we discussed in private.');
  return { box, session };
}

describe('noticing commits', () => {
  test.for([
    'A="b c" git -c core.x=y commit -qam Change >/dev/null',
    'git commit -qam Change && false',
    'git config alias.save "commit -qam Change" && git save',
    'git commit -qaF - <<EOF\nChange\nEOF',
    'git checkout -q --detach && git commit -qam Change',
  ])('with no git hook, HEAD shows the commit of: %s', (command) => {
    const { box, session } = working();
    session.batch(write('src/theme.js', 'plum\n'));

    expect(session.batch(bash(command)).notice).toContain('summarised');
    expect(onlySummary(box)).toContain(box.git('rev-parse', 'HEAD'));
    expect(box.git('status', '--porcelain')).toBe('?? .heed/.gitattributes\n?? .heed/commits/');
  });

  test('with no reflog, or a renamed action, the git hook shows it', async () => {
    const { box, session } = working(shop());
    session.batch(write('src/theme.js', 'plum\n'), write('src/other.js', 'x\n'));
    box.must('git', ['commit', '-qam', 'One'], { env: { GIT_REFLOG_ACTION: 'my tool' } });
    await box.until(() => summaries(box).length === 1);

    box.git('config', 'core.logAllRefUpdates', 'false');
    fs.rmSync(box.path('.git/logs'), { recursive: true });
    box.git('add', 'src');
    box.git('commit', '-qm', 'Two');
    await box.until(() => summaries(box).length === 2);
    expect(summaries(box).map((file) => /title: (.*)/.exec(box.read(file))[1])).toEqual(['One', 'Two']);
  });

  test('a commit that never happened leaves nothing, and the work waits', () => {
    const { box, session } = working();
    box.write('.git/hooks/pre-commit', '#!/bin/sh\nexit 1\n', 0o755);
    session.batch(write('src/theme.js', 'plum\n'));
    session.batch(bash('echo "git commit"; git commit --dry-run -a; git commit -qam No'));
    expect(summaries(box)).toEqual([]);

    session.batch(bash('git commit -qam Yes --no-verify'));
    expect(onlySummary(box)).toContain('files: [src/theme.js]');
  });

  test("other people's commits, the person's own work and heed's own commits get no summary", () => {
    const { box, session } = working();
    const teammate = box.clone();
    teammate.write('src/theme.js', 'theirs\n');
    teammate.commit('Theirs');
    session.batch(write('src/theme.js', 'mine\n'));
    session.batch(bash(`git checkout -q . && git pull -q "${teammate.root}" main`));
    box.write('NOTES.md', 'By hand.\n');
    box.commit('Notes');
    session.batch(write('.heed/patterns/new.md', 'A rule.\n'), bash('git add .heed && git commit -qm Rule'));

    expect(summaries(box)).toEqual([]);
  });

  test('two commits in one command get a summary each, and one draft between them', () => {
    const { box, session } = working();
    struggle(session);
    session.batch(write('src/theme.js', 'plum\n'));
    const { text } = session.batch(
      bash('git commit -qm One src/price.js && git commit -qm Two src/theme.js'),
    );

    expect([summaries(box).length, drafts(box).length]).toEqual([2, 1]);
    expect(text.split(ASK)).toHaveLength(2);
  });

  test('the first commit of a repository is captured', () => {
    const box = quietShop();
    fs.rmSync(box.path('.git'), { recursive: true });
    box.git('init', '-q');
    working(box).session.batch(write('src/theme.js', 'plum\n'), bash(COMMIT));

    expect(onlySummary(box)).toContain('files: [src/price.js, src/theme.js]');
  });

  test('a commit waits while another branch is checked out, and follows a rebase', () => {
    const { box, session } = working();
    box.git('checkout', '-qb', 'feature');
    session.batch(write('src/theme.js', 'plum\n'));
    box.git('commit', '-qam', 'Plum');
    box.git('checkout', '-q', 'main');
    box.commit('Meanwhile');
    box.heed('capture');
    expect(summaries(box)).toEqual([]);

    box.git('rebase', '-q', 'main', 'feature');
    box.heed('capture');
    expect(onlySummary(box)).toContain(box.git('rev-parse', 'HEAD'));
  });

  test('a capture that is killed before any one of its writes is made good by the next', () => {
    const { box, session } = working();
    struggle(session);
    box.git('commit', '-qam', 'Round totals');
    const restore = box.snapshot();

    let status = null;
    for (let at = 1; status === null; at++) {
      restore();
      ({ status } = box.killedAt(at, 'capture'));
      box.heed('capture');
      expect([box.files('.heed/commits').length, drafts(box).length], `killed at ${at}`).toEqual([1, 1]);
      expect(box.files('.git/heed/copies').filter((file) => file.endsWith('.md'))).toHaveLength(1);
      expect(sessionIn(box).start().text).toContain('failed 3 times');
    }
    expect(status).toBe(0);
  });

  test("a dead process's lock is taken over", () => {
    const { box, session } = working();
    box.write('.git/heed/store.lock', box.must('sh', ['-c', 'echo $$']));
    session.batch(write('src/theme.js', 'plum\n'), bash(COMMIT));
    expect(summaries(box)).toHaveLength(1);
  });
});

describe('linking', () => {
  test('goes by files touched, and a partial commit leaves the rest for the next', () => {
    const { box, session: first } = working();
    first.batch(write('src/theme.js', 'plum\n'), write('src/price.js', 'free\n'));
    const { session: second } = working(box);
    second.batch(write('docs.md', 'Docs.\n'));
    const captureAfter = (...args) => {
      box.git('commit', '-qm', 'Part', ...args);
      return box.json('capture').captured[0].summary;
    };

    const theme = box.read(captureAfter('src/theme.js'));
    expect(theme).toContain(first.id);
    expect(theme).not.toMatch(new RegExp(`${second.id}|price`));
    expect(box.read(captureAfter('src/price.js'))).toContain(first.id);
    box.write('src/theme.js', 'by hand\n');
    expect(captureAfter('src/theme.js')).toBeNull();
  });

  test("a session's second commit holds only what came after its first", () => {
    const { box, session } = working();
    struggle(session);
    session.batch(bash(COMMIT));
    const { text } = session.batch(write('src/theme.js', 'plum\n'), bash('git commit -qam Second'));

    expect(text).toBe('');
    expect(box.read(summaries(box).find((file) => file.includes('second')))).not.toContain('test.js');
  });

  test('a transcript that has moved, with a half-written last line, is still read', () => {
    const { box, session } = working();
    struggle(session);
    box.write('../home/.claude/projects/elsewhere/keep', '');
    fs.appendFileSync(session.transcript, '{"type":"future"}\n{"type":"user","mess');
    fs.renameSync(session.transcript, box.path(`../home/.claude/projects/elsewhere/${session.id}.jsonl`));
    box.git('commit', '-qam', 'Round totals');
    box.heed('capture');

    expect(onlySummary(box)).toContain('failed 3 times');
  });
});

describe('a summary', () => {
  test("follows an amend, keeps a person's edit, and is not brought back once deleted", () => {
    const { box, session } = working();
    struggle(session);
    session.batch(bash(COMMIT));
    fs.appendFileSync(box.path(summaries(box)[0]), '\nMy own remark.\n');
    session.batch(
      write('src/theme.js', 'plum\n'),
      bash('node test.js'),
      bash('git commit -qa --amend -m "Round and recolour"'),
    );

    const text = onlySummary(box);
    expect(text).toContain(box.git('rev-parse', 'HEAD'));
    expect(text).toMatch(
      /title: Round and recolour[\s\S]*failed 3 times[\s\S]*My own remark[\s\S]*when amending\n\n- `node test.js` passed/,
    );

    fs.rmSync(box.path(summaries(box)[0]));
    for (const colour of ['rose', 'sand'])
      session.batch(write('src/theme.js', colour), bash('git commit -qa --amend --no-edit'));
    expect(summaries(box)).toEqual([]);
  });

  test('holds no prompt, and nothing that heed writes holds a secret, an address or a home path', () => {
    const key = `ghp_${'a1B2'.repeat(9)}`;
    const { box, session } = working();
    session.batch(write('src/theme.js', 'plum\n'));
    session.prompt(`No, use the key ${key} and mail someone@corp.example`);
    struggle(
      session,
      `node test.js >/dev/null || { echo "Error: ${key} refused in ${box.home}/x for someone@corp.example"; exit 1; }`,
    );
    session.batch(bash(`git commit -qam "Use ${key}"`));

    const written = [
      '.heed',
      '.git/heed/drafts',
      '.git/heed/copies',
      '.git/heed/worktrees',
      '../home/state',
    ].flatMap((folder) => box.files(folder));
    expect(written.filter((file) => /a1b2a1b2|someone@corp/i.test(file + box.read(file)))).toEqual([]);
    expect(onlySummary(box)).toContain('[redacted key] refused in ~/x');
    expect(onlySummary(box)).not.toMatch(/in private|use the key/);
  });

  test("gives the agent's last diagnosis, as text, only once a check has passed", () => {
    const { box, session } = working();
    const diagnose = (text) =>
      session.log('assistant', [{ type: 'text', text: `The root cause is ${text}` }]);
    diagnose('that the tax rate is read from the wrong column.');
    session.batch(write('src/theme.js', 'plum\n'), bash('node test.js'), bash('git commit -qam Guess'));
    expect(onlySummary(box)).not.toContain('cause');

    diagnose('that the cents are floored somewhere in the pipeline.');
    diagnose('that `total` never rounds, see <img src=x> and [this](javascript:x).');
    session.batch(edit('src/price.js', 'cents * (1 + rate)', 'Math.round(cents * (1 + rate))'));
    session.batch(bash('node test.js'), bash(COMMIT));
    const text = box.read(summaries(box)[1]);
    expect(text).toContain('`total` never rounds, see \\<img src=x> and \\[this\\]');
    expect(text).not.toContain('floored');
  });

  test('says when a test passed only before the last edit', () => {
    const { box, session } = working();
    struggle(session, 'node test.js | tail -1');
    session.batch(edit('src/price.js', 'round', 'ceil'), bash(COMMIT));
    expect(onlySummary(box)).toContain('`node test.js` passed, before the last edit.');
  });
});

describe('asking', () => {
  test.for([
    ['moments', false, false],
    ['commits', false, true],
    ['never', true, false],
  ])('with ask: %s and a struggle: %s, asking is %s', ([ask, struggles, asked]) => {
    const { box, session } = working(quietShop({ '.heed/config.json': JSON.stringify({ format: 1, ask }) }));
    if (struggles) struggle(session);
    const { text } = session.batch(write('src/theme.js', 'plum\n'), bash(COMMIT));

    expect(text.includes(ASK)).toBe(asked);
    expect(summaries(box)).toHaveLength(1);
  });

  test("after the person's commit, the session that did the work is asked at its next prompt, once", () => {
    const { box, session } = working();
    const { session: bystander } = working(box);
    struggle(session);
    box.must('git', ['commit', '-qam', 'Round totals'], {
      env: { GIT_COMMITTER_DATE: `${Math.ceil(Date.now() / 1000) + 1} +0000` },
    });

    expect(session.batch(bash('ls')).text).toBe('');
    expect(bystander.prompt('Hello.').text).toBe('');
    expect(session.prompt('Thanks.').text).toContain(ASK);
    expect(session.prompt('Thanks again.').text).toBe('');
  });

  test('without a commit, the agent is asked once a context, and not again at the commit', () => {
    const { session } = working();
    struggle(session);

    expect(session.prompt('Good.').text).toMatch(/This session may have taught[\s\S]*failed 3 times/);
    expect(session.batch(bash(COMMIT)).text).toBe('');
    expect(session.prompt('No, we never use floats here.').text).toBe('');
  });

  test('a draft is searchable, is sent as unconfirmed only when its error comes back, and can be dropped', () => {
    const { box, session } = working();
    struggle(session);
    session.batch(bash(COMMIT));
    const later = sessionIn(box);
    expect(later.batch(edit('src/price.js', 'Math.round', '')).text).toBe('');
    expect(later.batch(bash('node test.js')).text).toMatch(
      /unconfirmed draft[\s\S]*passed after edits to `src\/price.js`/,
    );

    const { id } = box.json('search', 'total expected').hits.find(({ source }) => source === 'draft');
    expect(box.heed('revise', id, '--drop').status).toBe(0);
    expect(drafts(box)).toEqual([]);
  });
});

describe('rewritten and discarded work', () => {
  test('a summary that was amended into its own commit is left alone', () => {
    const { box, session } = working();
    session.batch(write('src/theme.js', 'plum\n'), bash(COMMIT));
    for (const colour of ['rose', 'sand']) {
      session.batch(write('src/theme.js', colour), bash(`git add -A && git commit -q --amend -m ${colour}`));
    }
    expect([summaries(box).length, box.git('status', '--porcelain')]).toEqual([1, '']);
    expect(box.json('capture', 'HEAD').captured[0].summary).toBe(summaries(box)[0]);
  });

  test('one summary follows a reworded message, a soft reset and a fixup', () => {
    const { box, session } = working();
    session.batch(write('src/theme.js', 'plum\n'), bash('git commit -qam wip -m "Wrong reason."'));
    box.git('reset', '-q', '--soft', 'HEAD~');
    box.git('commit', '-qm', 'Recolour', '-m', 'Right reason.');
    session.batch(write('src/price.js', 'free\n'), bash('node test.js'));
    session.batch(bash('git commit -qa --fixup HEAD'));
    session.batch(bash('GIT_SEQUENCE_EDITOR=: git rebase -qi --autosquash HEAD~2'));

    expect(box.json('capture', 'HEAD').captured[0].summary).toBe(summaries(box)[0]);
    expect(onlySummary(box)).toMatch(
      /title: Recolour[\s\S]*Right reason[\s\S]*when amending\n\n- `node test.js` failed/,
    );
    expect(onlySummary(box)).not.toContain('Wrong reason');
  });

  test('an edit that the person threw away is not credited; one that they staged in parts is, each time', () => {
    const { box, session } = working(quietShop({ 'a.txt': 'one\ntwo\n' }));
    session.batch(write('src/theme.js', 'plum\n'), edit('a.txt', 'one', 'uno'), edit('a.txt', 'two', 'dos'));
    const summaryAfter = (file, text) => {
      box.write(file, text);
      box.git('commit', '-qm', text, file);
      return box.json('capture').captured[0].summary;
    };

    expect(summaryAfter('src/theme.js', 'by hand\n')).toBeNull();
    expect([summaryAfter('a.txt', 'uno\ntwo\n'), summaryAfter('a.txt', 'uno\ndos\n')]).not.toContain(null);
  });

  test.for([
    ['git fails after it', 'node ok.test.js && git add src && git commit -qm Change && git push'],
    ['it logs an error', 'node ok.test.js && git commit -qam Change'],
    ['it logs an error through a pipe', 'node ok.test.js | tail && git commit -qam Change'],
  ])('a passing test counts as passed though %s', ([, command]) => {
    const { box, session } = working(
      quietShop({ 'ok.test.js': 'console.log("Error: refused, as expected\\n12 passed")' }),
    );
    session.batch(write('src/theme.js', 'plum\n'), bash(command));

    expect(onlySummary(box)).toContain('`node ok.test.js` passed (12 passed).');
    expect(onlySummary(box)).not.toContain('failed');
  });

  test('the command that fixed a failure is named without its arguments', () => {
    const { box, session } = working(quietShop({ 'ready.test.js': 'require("fs").statSync("ready")' }));
    session.batch(write('src/theme.js', 'plum\n'), bash('node ready.test.js'));
    session.batch(bash('mkdir -p ready Hunter2xyz'), bash('node ready.test.js'), bash(COMMIT));

    expect(onlySummary(box)).toContain('It passed after `mkdir`.');
  });
});
