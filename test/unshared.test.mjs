import fs from 'node:fs';
import path from 'node:path';
import { load } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { bash, committed, PLUGIN, quietShop, sessionIn, write } from './support/fixtures.mjs';

const SIGNED = '\n\nThe ledger needs it.\n\nCo-Authored-By: Claude <noreply@anthropic.com>';
const add = (box, name, text = `exports.${name} = 1;\n`, file = `src/${name}.js`) =>
  committed(sessionIn(box), `Add ${name}${SIGNED}`, write(file, text));
const offered = (box) => box.json('status').uncommitted.filter((file) => file.endsWith('.md'));

describe("a discarded commit's summary", () => {
  test('is not offered, counted before a push or committed, until the commit is back', () => {
    const box = quietShop();
    const kept = add(box, 'tax');
    const lost = add(box, 'fee');
    box.git('reset', '-q', '--hard', 'HEAD~1');

    expect(offered(box)).toEqual([kept.summary]);
    expect(box.json('commit').files).not.toContain(lost.summary);
    expect(sessionIn(box).before(bash('git push')).notice).toBe('');
    expect(box.heed('commit').stdout).toContain('Nothing');
    box.git('cherry-pick', lost.commit);
    expect(offered(box)).toEqual([lost.summary]);
  });

  test('is not offered after its branch is deleted, or a rebase drops it', () => {
    const box = quietShop();
    box.git('switch', '-qc', 'trial');
    add(box, 'fee');
    box.git('switch', '-q', 'main');
    expect(offered(box)).toHaveLength(1);
    box.git('branch', '-D', 'trial');
    expect(offered(box)).toEqual([]);

    const dropped = add(box, 'levy');
    const rebased = add(box, 'tax');
    box.git('rebase', '-q', '--onto', `${dropped.commit}^`, dropped.commit);
    expect(offered(box)).toEqual([rebased.summary]);
  });

  test('is told from one whose commit was squashed, even if none of its lines is left', () => {
    const box = quietShop();
    box.git('switch', '-qc', 'topic');
    const files = [add(box, 'tax'), add(box, 'duty', 'exports.duty = 2;\n', 'src/tax.js')];
    box.git('switch', '-q', 'main');
    box.git('merge', '-q', '--squash', 'topic');
    box.git('commit', '-qm', 'Topic');
    box.git('branch', '-D', 'topic');
    expect(offered(box).sort()).toEqual(files.map(({ summary }) => summary).sort());
  });

  test('does not join the next commit, as that of a rebased commit does', () => {
    const box = quietShop();
    const dropped = add(box, 'levy');
    const rebased = add(box, 'tax');
    box.git('rebase', '-q', '--onto', `${dropped.commit}^`, dropped.commit);
    box.heed('init', '--share', 'next-commit');
    fs.rmSync(box.path('.git/hooks/post-commit'));
    box.write('NOTES.md', 'By hand.\n');
    box.git('add', 'NOTES.md');
    box.git('commit', '-qm', 'Notes');
    expect(box.git('ls-files', '.heed/commits/*.md')).toBe(rebased.summary);
  });
});

test.each(['manual', 'next-commit'])("the action's defaults pass an agent's push with share: %s", (share) => {
  const box = quietShop();
  box.heed('init', '--share', share);
  fs.rmSync(box.path('.git/hooks/post-commit'));
  const RANGE = `${box.git('rev-parse', 'HEAD')}..HEAD`;
  add(box, 'tax');
  add(box, 'fee');

  const action = path.join(PLUGIN, '.github/actions/pull-request');
  const { inputs } = load(fs.readFileSync(path.join(action, 'action.yml'), 'utf8'));
  const env = {
    RANGE,
    REQUIRE_SUMMARIES: inputs['require-summaries'].default,
    FAIL_ON_VIOLATION: inputs['fail-on-violation'].default,
    GITHUB_STEP_SUMMARY: box.path('../job.md'),
  };
  const runner = box.clone();
  for (const script of ['run.sh', 'check.sh'])
    expect(runner.run('bash', [path.join(action, script)], { env }).status).toBe(0);
  expect(box.read('../job.md')).toContain('Add fee');
});
