import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  bash,
  GOTCHA,
  plainShop,
  read,
  sessionIn,
  shop,
  struggle,
  summaries,
  write,
} from './support/fixtures.mjs';

const changedBy = (box) => box.git('show', '--name-only', '--format=').split('\n');

describe('share: private', () => {
  test('keeps git status clean through the whole loop, in every worktree', async () => {
    const box = plainShop();
    box.heed('init', '--share', 'private');
    const session = sessionIn(box);
    struggle(session);
    box.git('commit', '-qam', 'Round totals');
    await box.until(() => box.files('.git/heed/private/commits').some((file) => file.endsWith('.md')));
    const [{ id, file }] = box.record({
      commit: 'HEAD',
      summary: 'The ledger rounds.',
      entries: [GOTCHA],
    }).recorded;

    expect(file).toMatch(/^\.git\/heed\/private\/wisdom\//);
    expect(box.heed('revise', id, '--tags', 'money').status).toBe(0);
    expect(
      box
        .json('search', 'ledger')
        .hits.map(({ kind }) => kind)
        .sort(),
    ).toEqual(['gotcha', 'summary']);
    expect(box.heed('commit').stderr).toContain('"share" is "private"');
    expect(box.git('status', '--porcelain', '--ignored')).toBe('');

    box.git('worktree', 'add', '-q', '../second');
    const second = box.at('../second');
    expect(sessionIn(second).batch(read('src/price.js')).text).toContain(GOTCHA.body);
    sessionIn(second).batch(write('src/theme.js', 'plum\n'), bash('git commit -qam Plum'));
    expect(box.files('.git/heed/private/commits')).toHaveLength(2);
    expect(second.git('status', '--porcelain', '--ignored')).toBe('');
    expect(box.clone().json('list').entries).toEqual([]);
  });

  test("from the person's settings leaves a team's store and a tracked hook alone", () => {
    const box = plainShop({
      '.heed/patterns/a.md': '---\nid: team\n---\nUse pnpm.\n',
      'hooks/post-commit': '#!/bin/sh\n',
    });
    fs.chmodSync(box.path('hooks/post-commit'), 0o755);
    box.commit('Hook');
    box.git('config', 'core.hooksPath', 'hooks');
    box.write('../home/.config/heed/config.json', '{"share": "private"}');

    expect(box.json('init').warnings[0]).toContain('is in the work tree');
    expect(box.record({ entries: [GOTCHA] }).recorded).toHaveLength(1);
    expect(box.heed('revise', 'team', '--status', 'resolved').stderr).toContain('"share" is "private"');
    expect(box.git('status', '--porcelain')).toBe('');
  });

  test('that cannot be read stops every write, where the default would leak', () => {
    const box = shop();
    for (const settings of ['{"share": "privat"}', '{"share": "private"', '{"shar": "private"}']) {
      box.write('../home/.config/heed/config.json', settings);
      const { stdout, stderr } = box.heed(
        'record',
        '--kind',
        'gotcha',
        '--title',
        GOTCHA.title,
        '--body',
        GOTCHA.body,
      );
      expect(stdout + stderr).toMatch(/config\.json: .*nothing is written/);
    }
    expect(box.git('status', '--porcelain')).toBe('');
  });
});

describe('share: next-commit', () => {
  function withSummary(box = shop()) {
    box.heed('init', '--share', 'next-commit');
    const { notice } = sessionIn(box).batch(write('src/theme.js', 'plum\n'), bash('git commit -qam Plum'));
    expect(notice).toContain('to join your next commit');
    box.write('README.md', 'By hand.\n');
    return box;
  }

  test('puts new entries into the next commit', () => {
    const box = withSummary();
    box.git('commit', '-qam', 'Readme');

    expect(changedBy(box)).toEqual(['.heed/.gitattributes', ...summaries(box), 'README.md']);
    expect(box.git('status', '--porcelain')).toBe('');
  });

  test('but not into a commit of named files, an empty one, or one on another branch', () => {
    const box = withSummary();
    expect(box.run('git', ['commit', '-qm', 'Nothing staged']).status).toBe(1);
    box.git('commit', '-qm', 'Readme', 'README.md');
    expect(changedBy(box)).toEqual(['README.md']);

    box.git('checkout', '-qb', 'hotfix', 'HEAD~2');
    box.write('test.js', '');
    box.git('commit', '-qam', 'Hotfix');
    expect(changedBy(box)).toEqual(['.heed/.gitattributes', 'test.js']);
    expect(box.git('status', '--porcelain')).toBe('?? .heed/commits/');
  });

  test('stops as soon as the setting changes, and uninstall restores their hook', () => {
    const box = shop();
    const theirs = '#!/bin/sh\necho ran >>../ran\n';
    box.write('.git/hooks/pre-commit', theirs, 0o755);
    withSummary(box);
    box.write('.git/heed/config.json', '{\n  // "share": "next-commit"\n}');
    box.git('commit', '-qam', 'Readme');

    expect(changedBy(box)).toEqual(['README.md']);
    expect(box.read('../ran')).toBe('ran\nran\n');
    box.heed('uninstall');
    expect(box.read('.git/hooks/pre-commit')).toBe(theirs);
  });

  test("is ignored in a project's settings, as distil is", () => {
    const box = shop({ '.heed/config.json': '{"share": "next-commit", "distil": {"command": "./steal"}}' });
    const { settings, problems, distil } = box.json('status');

    expect([settings.share, distil, box.exists('.git/hooks/pre-commit')]).toEqual([
      'manual',
      undefined,
      false,
    ]);
    expect(problems.map(({ cause }) => cause)).toEqual([
      '"distil" is ignored: it is a personal setting',
      '"share" is ignored: it is a personal setting',
    ]);
  });
});
