import { describe, expect, test } from 'vitest';
import { quietShop, ran, read, sessionIn } from './support/fixtures.mjs';

const RULE = 'Run `mise run fmt` before each commit: mise pins the formatter that fmt uses.';
const GUIDE = `# Formatting with mise run fmt\n\n${RULE}\n`;
const PADDING = `\n## History\n\n${'The shop began as a stall. '.repeat(50)}\n`;
const OWN = '# Rules\n\nAlways format with `mise run fmt`.\n';
const formatting = (box) => sessionIn(box).before(ran('mise run fmt')).text;

describe("another tool's always-on file", () => {
  test.for([
    ['.github/copilot-instructions.md', GUIDE],
    ['.cursor/rules/all.mdc', `---\nalwaysApply: true\n---\n${GUIDE}`],
    ['.kiro/steering/tech.md', GUIDE],
  ])('%s is never ranked beside a CLAUDE.md, and is only searched if it is long', ([file, text]) => {
    const box = quietShop({ [file]: text });
    expect(formatting(box)).toContain(RULE);
    expect(sessionIn(box).start().text).toContain(RULE);

    box.write('CLAUDE.md', OWN);
    expect(formatting(box)).toBe('');
    expect(sessionIn(box).start().text).toContain(RULE);

    box.write(file, text + PADDING);
    expect(sessionIn(box).start().text).not.toContain('mise');
    expect(formatting(box)).toBe('');
    expect(box.json('search', 'pins the formatter').hits[0].file).toBe(file);
    expect(box.json('explain', '--command', 'mise run fmt', '--entry', file).entry.why).toContain(
      'CLAUDE.md',
    );
  });

  test('is still sent beside an empty CLAUDE.md, or a personal one', () => {
    const box = quietShop({
      '.cursorrules': GUIDE + PADDING,
      'CLAUDE.md': '\n',
      'CLAUDE.local.md': 'Be brief.\n',
    });
    expect(sessionIn(box).start().text).toContain(RULE);
  });

  test("in a sub-project gives way only to that folder's own file, and a scoped rule never does", () => {
    const box = quietShop({
      'CLAUDE.md': OWN,
      'src/.cursorrules': `Export one thing a file.\n${PADDING}`,
      'src/.cursor/rules/price.mdc': '---\nglobs: price.js\n---\nRound once.\n',
    });
    expect(sessionIn(box).batch(read('src/price.js')).text).toContain('.cursorrules');

    box.write('src/CLAUDE.md', 'Each file has one export.\n');
    const session = sessionIn(box);
    session.start();
    const { text } = session.batch(read('src/price.js'));
    expect(text).toContain('Round once.');
    expect(text).not.toContain('.cursorrules');
  });

  test('keeps a `forbid` that was written into it', () => {
    const box = quietShop({ 'CLAUDE.md': OWN, '.cursorrules': "---\nforbid: 'eval\\('\n---\nNo eval.\n" });
    expect(box.json('explain', 'src/a.js', '--added', 'eval(text)').steps[0].held).toBe(true);
  });
});

test('AGENTS.md beside a CLAUDE.md is sent at the start, and never for its words', () => {
  const box = quietShop({ 'AGENTS.md': GUIDE, 'CLAUDE.md': OWN });
  expect(sessionIn(box).start().text).toContain(RULE);
  expect(formatting(box)).toBe('');
});

test.for(['*.js', 'src/price.js'])(
  'a draft for %s is sent for its error, and never for its words',
  (glob) => {
    const box = quietShop();
    const body =
      '# git stash lost the index\n\n`git stash` and `git stash pop` dropped what git had staged.\n';
    box.write('.git/heed/drafts/a.md', `---\nkind: gotcha\npaths: ['${glob}']\n---\n${body}`);
    box.write('.git/heed/drafts/b.md', `---\nkind: gotcha\nerrors: [No stash entries]\n---\n${body}Again.\n`);
    const session = sessionIn(box);
    expect(session.prompt('Use git stash, then git stash pop, and keep the staged index').text).toBe('');
    expect(session.batch(ran('git stash && git stash pop'), read('src/price.js')).text).toBe('');
    expect(session.batch(ran('git stash pop', 'No stash entries found.')).text).toContain('Again.');
  },
);
