import { expect, test } from 'vitest';
import { covers, parseCheckTargets } from '../src/core/capture/check-targets';
import { commandName, isCheckName, readCommand } from '../src/core/capture/commands';
import { isSeenToPass } from '../src/core/capture/struggles';
import { Recorder } from '../src/core/transcripts/recorder';
import { bash, drafts, quietShop, ran, sessionIn, summaries, write } from './support/fixtures.mjs';

test.for([
  ['npm test', '', true],
  ['npm test >/dev/null && git commit -m "$(cat <<EOF\nFix an error\nEOF\n)"\n', '', true],
  ['npm install >/dev/null; npm test', '', true],
  ['npx tsc --build 2>&1 | head; npm test | tail -5', '0 errors', true],
  ['npm test 2>/dev/null | grep passed', '12 passed', true],
  ['npm test >log 2>&1; tail log', 'ok', true],
  ['set -e\nmake test >/dev/null\necho done', 'done', true],
  ['make test >/dev/null || exit 1', '', true],
  ['make test >/dev/null && echo fine || echo broken', 'fine', true],
  ['make test >/dev/null 2>&1; echo "exit=$?"', 'exit=0', true],
  ['make test >/dev/null 2>&1; echo "exit=$?"', 'exit=2', false],
  ['make test; echo $?', '2', false],
  ['make test >/dev/null && echo fine || echo broken', 'broken', false],
  ['make test &>log; echo done', 'done', false],
  ['(cd api && make test) >/dev/null; echo done', 'done', false],
  ['bash -c "make test >/dev/null; true"', '', false],
  ['make test || true', '', false],
  ['make test | wc -l', '7', false],
  ['make test | tail -1', 'make: *** [Makefile:2: test] Error 1', false],
  ['npm run lint >/dev/null; npm test', '12 passed', false],
  ['npm test &', '', false],
  ['cargo test', 'Command running in background with ID: b1', false],
  ['cargo test', 'Compiling\nCommand was moved to the background (ID: b1).', false],
])('%j that exits 0 and prints %j is seen to pass: %s', ([command, output, expected]) => {
  const recorder = new Recorder('agent', 'id', '/shop');
  recorder.command(1, command);
  recorder.result(1, output, false);
  const run = recorder.finish().events.at(-1);
  const at = run.actions.map(commandName).findIndex(isCheckName);
  expect([at >= 0, isSeenToPass(run, at)]).toEqual([true, expected]);
});

test.for([
  ['pytest tests/a.py', 'pytest -q --tb short tests/a.py', true],
  ['pytest tests/a.py::test_x', 'pytest tests/b.py tests/a.py', true],
  ['pytest tests/a.py -k x', 'pytest tests', true],
  ['python -m pytest tests/a.py', 'python -m pytest', true],
  ['npx vitest run a.test.js', 'npx vitest run', true],
  ['go test ./api -run TestX', 'go test ./...', true],
  ['pytest tests/a.py', 'pytest tests/b.py', false],
  ['pytest tests/a.py', 'pytest tests/a.py --deselect=tests/a.py::test_x', false],
  ['npm test', 'npm test -- other.test.js', false],
  ['npm test', 'npm test -- -t totals', false],
  ['go test ./...', 'go test ./api/...', false],
])('after `%s` fails, a pass of `%s` counts: %s', ([failed, passed, expected]) => {
  const [before, after] = [failed, passed].map((line) => line.split(' '));
  const name = commandName(before);
  expect(commandName(after)).toBe(name);
  expect(
    covers(parseCheckTargets(readCommand(after).args), parseCheckTargets(readCommand(before).args)),
  ).toBe(expected);
});

test('a summary and its drafts claim only the passes that were seen', () => {
  const box = quietShop();
  const session = sessionIn(box);
  const attempt = (n) => write('src/theme.js', `plum${n}\n`);
  const fails = (command) => ran(command, 'AssertionError: expected 3 to equal 4');
  session.unwatched(fails('npm test'), attempt(1), fails('npm test'), fails('go test ./api'), attempt(2));
  session.unwatched(
    ran('go test ./...'),
    fails('pytest tests/test_a.py'),
    ran('pytest tests/test_b.py'),
    { ...bash('cargo test'), outcome: { content: 'Command running in background with ID: b1' } },
    bash('make test >/dev/null 2>&1; echo "exit=$?"'),
    ran('npm test -- other.test.js'),
  );
  session.batch(bash('git commit -qam Plum'));

  const [tried, tested] = box.read(summaries(box)[0]).split('## Tested');
  expect(tried.match(/`[\w ]+(?=` failed.*was not seen to pass)/g)).toEqual(['`npm test', '`pytest']);
  expect(tested.trim().split('\n')).toEqual([
    '- `npm test` failed, and then passed only on a narrower or different selection.',
    '- `go test` passed.',
    '- `pytest` failed, and then passed only on a narrower or different selection.',
    '- `cargo test` was run, with no result on record.',
    '- `make test` was run, with no result on record.',
  ]);
  expect(drafts(box)).toEqual([]);
});
