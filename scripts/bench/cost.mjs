// What a hook costs, as a ratio to `node -e 0` in the same rounds. No MCP server is running.

import fs from 'node:fs';
import path from 'node:path';
import { bash, edit, read, ScriptedSession, write } from '../support/scripted-session.mjs';
import { median, milliseconds, peakMegabytes } from './measure.mjs';

const PROMPT = 'errors from the importer are useless, add some context';
const ADDED =
  '\tif err != nil {\n\t\tlog.Printf("import failed: %v", err)\n\t\treturn fmt.Errorf("import batch: %s", err)\n\t}';
const EDIT = edit('internal/importer/run.go', '\treturn err', ADDED);

/** Each run is a new context with the prompt in its transcript, so that nothing is skipped as already sent. */
function hookRun(box, hook, event, fieldsOf, speaks) {
  return () => {
    const session = new ScriptedSession(box);
    session.log('user', PROMPT);
    const [, , { input }] = session.invocation(event, fieldsOf(session));
    return { box, argv: [path.join(box.plugin, 'hooks', hook)], input, speaks };
  };
}

export const editRun = (box) =>
  hookRun(box, 'pre-tool-use', 'PreToolUse', (session) => session.fieldsOf(EDIT), true);

/** Real code, since the work of matching triggers grows with the variety of the text. */
const NEW_FILE = write(
  'lib/sandbox.js',
  fs
    .readFileSync(path.join(import.meta.dirname, '../support/sandbox.mjs'), 'utf8')
    .split('\n')
    .slice(0, 100)
    .join('\n'),
);

export const writeRun = (box) =>
  hookRun(box, 'pre-tool-use', 'PreToolUse', (session) => session.fieldsOf(NEW_FILE), true);

export const silentRuns = (box) => ({
  'before `ls`': hookRun(
    box,
    'pre-tool-use',
    'PreToolUse',
    (session) => session.fieldsOf(bash('ls -la')),
    false,
  ),
  'before a trivial edit': hookRun(
    box,
    'pre-tool-use',
    'PreToolUse',
    (session) => session.fieldsOf(edit('web/footer.tsx', 'max = 10', 'max = 20')),
    false,
  ),
  'after `ls`': hookRun(
    box,
    'post-tool-use',
    'PostToolBatch',
    (session) => ({ tool_calls: [{ ...session.fieldsOf(bash('ls')), tool_response: 'README.md' }] }),
    false,
  ),
  'after a read': hookRun(
    box,
    'post-tool-use',
    'PostToolBatch',
    (session) => ({ tool_calls: [session.fieldsOf(read('sim/spring.jl'))] }),
    false,
  ),
});

export const peerRun = (box, peer) => () => ({
  box,
  argv: peer.queryArgv(box, `${PROMPT} ${ADDED}`),
  speaks: true,
});

/** For each named run: its median ratio to bare Node, and its peak memory above bare Node in MB. */
export function measure(home, runs, rounds) {
  const bare = () => ({ box: home, argv: ['-e', '0'], speaks: false });
  const time = (prepare) => {
    const { box, argv, input, speaks } = prepare();
    return milliseconds(() => {
      if (Boolean(box.run(process.execPath, argv, { input }).stdout) !== speaks)
        throw new Error(`${argv[0]} did not answer as expected`);
    });
  };
  const peak = (prepare) => {
    const { box, argv, input } = prepare();
    return peakMegabytes(box, argv, input);
  };
  const peakOf = (prepare) => median([1, 2, 3].map(() => peak(prepare)));

  const ratios = new Map(Object.keys(runs).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, prepare] of Object.entries(runs)) ratios.get(name).push(time(prepare) / time(bare));
  }
  const barePeak = peakOf(bare);
  return Object.entries(runs).map(([name, prepare]) => ({
    name,
    ratio: median(ratios.get(name)),
    megabytes: peakOf(prepare) - barePeak,
  }));
}

export function indexSeconds(box) {
  return median([1, 2, 3].map(() => milliseconds(() => box.heed('index', '--rebuild')))) / 1000;
}
