import { describe, expect, test } from 'vitest';
import { bash, edit, GOTCHA, quietShop, ran, read, SQL_RULE, sessionIn, write } from './support/fixtures.mjs';

const ADVICE = 'Here is what to do.';
const answering = (call, content) => ({ ...call, outcome: { content } });
function shopWith(scope, files) {
  const box = quietShop(files);
  box.pattern('advice', scope, ADVICE);
  return box;
}
const isSentFor = (box, call) => sessionIn(box).batch(call).text.includes(ADVICE);

describe('`errors`', () => {
  test('match whatever the white space and colour, but not across words', () => {
    const box = shopWith({ errors: ['E ModuleNotFoundError:  x', 'EOF'] });
    const isSent = (output) => isSentFor(box, ran('pytest', output));
    expect(isSent('E   ModuleNotFoundError: x')).toBe(true);
    expect(isSent('\x1b[1m\x1b[31mE\x1b[0m\tModuleNotFoundError\x1b[0m:x')).toBe(true);
    expect(isSent('E\u00a0ModuleNotFoundError:\r\n    x')).toBe(true);
    expect(isSent('E ModuleNotFoundError: y, one of two')).toBe(false);
  });

  const COMMENT = '// G304: the path is ours';
  const DIFF = `--- a/a.go\n+++ b/a.go\n@@ -1,2 +1,3 @@\n package a\n+${COMMENT}\n`;
  const FINDING = 'a.go:3:1: G304: file inclusion via variable';
  test.for([
    [false, bash('git diff'), DIFF],
    [false, bash('git log -3 | cat'), '    Silence G304: the path is ours'],
    [false, bash('cd src && grep -rn G304 .'), `a.go:2:${COMMENT}`],
    [false, bash('gofmt -w . && git diff'), DIFF],
    [false, bash('gh pr diff 7'), DIFF],
    [false, read('a.go'), COMMENT],
    [false, read('testdata/lint.out'), FINDING],
    [false, { name: 'TaskOutput', input: {} }, `<task_type>local_agent</task_type>\n${FINDING}`],
    [true, bash('gosec ./... | tail'), FINDING],
    [true, bash('git diff; gosec ./...'), DIFF + FINDING],
    [true, bash('git show nothing'), 'fatal: G304: bad revision'],
    [true, bash('test -f x || echo "G304: no x"'), 'G304: no x'],
    [false, bash('echo ---; cat a.go'), `---\n${COMMENT}`],
    [true, bash('rg x'), '(eval):1: G304: command not found'],
    [true, read('../tasks/b1.output'), `     1\t${FINDING}`],
    [true, bash('tail -20 ../tasks/b1.output'), FINDING],
    [true, bash('grep G3 lint.log'), FINDING],
    [true, { name: 'TaskOutput', input: {} }, `<task_type>local_bash</task_type>\n${FINDING}`],
    [true, { name: 'BashOutput', input: {} }, FINDING],
  ])('count only in the output of something that ran: %s for %j', ([isSent, call, output]) => {
    expect(isSentFor(shopWith({ errors: ['G304:'] }), answering(call, output))).toBe(isSent);
  });
});

describe.for(['when', 'forbid'])('`%s`', (key) => {
  const LINE = 'exec.Command("ls")';
  const OLD = `func a() {\n\t${LINE}\n}\n`;
  const multiEdit = (...pairs) => ({
    name: 'MultiEdit',
    input: {
      file_path: 'a.go',
      edits: pairs.map(([old_string, new_string]) => ({ old_string, new_string })),
    },
  });
  const heredoc = (redirect) => bash(`cat ${redirect} a.go <<'END'\n${OLD}// more\nEND`);

  test('counts only lines that are really added', () => {
    const box = shopWith({ [key]: ['exec\\.Command\\('] }, { 'a.go': OLD.replaceAll('\n', '\r\n') });
    const held = (calls) => calls.map((call) => sessionIn(box).before(call).held);
    const keeping = [
      edit('a.go', LINE, `${LINE}\n\tlog("done")`),
      edit('a.go', `\t${LINE}`, `\tif ok {\n\t\t${LINE}\n\t}`),
      multiEdit(['func a', 'func b'], [LINE, `start()\n${LINE}`]),
      write('a.go', `// Package a.\n${OLD}`),
      heredoc('>'),
    ];
    const adding = [
      edit('a.go', LINE, `${LINE}\n\t${LINE}`),
      edit('a.go', LINE, 'exec.Command("rm")'),
      multiEdit(['}', `${LINE}\n}`], [LINE, `start()\n${LINE}`]),
      write('a.go', `${OLD}func b() { exec.Command("rm") }\n`),
      write('b.go', OLD),
      heredoc('>>'),
    ];
    expect(held(keeping)).toEqual(keeping.map(() => false));
    expect(held(adding)).toEqual(adding.map(() => true));
  });

  test('sees the kept lines around an added one', () => {
    const box = shopWith({ [key]: ['catch \\{\\s*return'] });
    const isHeld = (kept) => sessionIn(box).before(edit('a.js', kept, `${kept}\n  return;`)).held;
    expect(isHeld('} catch {')).toBe(true);
    expect(isHeld('// heed-allow-next-line\n} catch {')).toBe(false);
  });
});

describe('an entry counts as seen', () => {
  const FILE = '.heed/patterns/sql.md';
  const isSentAfter = (box, call) => {
    const session = sessionIn(box);
    return (session.batch(call).text + session.batch(write('db/new.js', 'x')).text).includes(SQL_RULE);
  };

  test('once its text was read or written, and not for a glimpse of it', () => {
    const box = quietShop();
    const ownRead = { name: 'mcp__plugin_heed_heed__read', input: { id: FILE } };
    const whole = [
      read(FILE),
      bash(`cat ${FILE}`),
      answering(ownRead, box.heed('read', FILE).stdout),
      write(FILE, box.read(FILE)),
    ];
    const glimpses = [
      bash(`head -2 ${FILE}`),
      bash(`grep -c SQL ${FILE}`),
      { name: 'Read', input: { file_path: FILE, limit: 2 } },
    ];
    expect(whole.map((call) => isSentAfter(box, call))).toEqual(whole.map(() => false));
    expect(glimpses.map((call) => isSentAfter(box, call))).toEqual(glimpses.map(() => true));
  });

  test.for([
    ['the tool', { name: 'mcp__plugin_heed_heed__record', input: {} }, []],
    ['the command', bash('heed record < entry.json'), []],
    ['the command, as JSON', bash('heed record --json < entry.json'), ['--json']],
  ])('in the context that recorded it with %s, and in no other', ([, call, flags]) => {
    const box = quietShop();
    const input = JSON.stringify({ entries: [GOTCHA] });
    const answer = box.must(process.execPath, [box.bin, 'record', ...flags], { input });
    const session = sessionIn(box);
    session.batch(answering(call, answer));
    expect(session.batch(read('src/price.js')).text).toBe('');
    expect(session.subagent().batch(read('src/price.js')).text).toContain(GOTCHA.title);
  });
});
