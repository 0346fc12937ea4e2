// Checks `heed sessions show` against session files that the agents themselves wrote. See docs/agents.md.
import fs from 'node:fs';
import path from 'node:path';
import { Sandbox } from './support/sandbox.mjs';

/**
 * Counted in the raw files, without heed: prompts, edited files, commands, failed commands, then input, output and
 * cached tokens. A file that a shell command writes or removes is an edited one.
 */
const COUNTS = {
  'claude-code/v1.0.111-edits-no-commit.jsonl': [1, 2, 0, 0, 322_437, 3_306, 293_447],
  'claude-code/v2.1.12-commit-fix-amend.jsonl': [5, 3, 17, 2, 5_285_215, 127, 5_252_282],
  'claude-code/v2.1.39-regression-then-commit.jsonl': [3, 4, 15, 0, 1_440_059, 2_514, 1_404_123],
  'codex/2026-08-record-catalogue.jsonl': [1, 1, 2, 0, 16_341, 81, 3_584],
  'codex/apply-patch.jsonl': [3, 3, 0, 0, 0, 0, 0],
  'codex/v0.118-exec-command.jsonl': [1, 1, 2, 0, 600, 150, 0],
  'copilot-chat/event-stream.jsonl': [1, 1, 0, 0, 0, 0, 0],
  'copilot-chat/session-patch-log.jsonl': [2, 1, 0, 0, 19_671, 73, 0],
  'copilot-chat/session-v3.json': [3, 1, 0, 0, 0, 0, 0],
  'copilot-cli/v1.0.20-events.jsonl': [1, 1, 1, 0, 62_754, 311, 41_648],
  'copilot-cli/v1.0.77-record-catalogue.jsonl': [1, 0, 1, 0, 105, 15, 5],
  'cursor/agent-transcript-shell-edit.jsonl': [1, 2, 2, 0, 0, 0, 0],
  'cursor/agent-transcript-write.jsonl': [1, 1, 0, 0, 0, 0, 0],
  'cursor/state.vscdb': [2, 1, 0, 0, 75_278, 7_888, 0],
  'gemini/failed-replace-then-retry.json': [1, 1, 0, 0, 50_933, 817, 34_456],
  'gemini/v0.40-append-log.jsonl': [1, 0, 1, 0, 23_924, 228, 11_502],
  'gemini/write-then-undo.json': [1, 1, 1, 0, 65_895, 718, 31_775],
  'opencode/opencode.db': [1, 1, 0, 0, 10, 20, 0],
  'opencode/v1.2.27-export-user-correction.json': [2, 3, 7, 0, 652_860, 4_798, 614_162],
};

/** None of these sessions states a rule or repeats another's error, so more moments than this are noise. */
const MAX_MOMENTS = 1;

function faultsOf(box, folder, name) {
  if (!COUNTS[name]) return ['has no expectation in scripts/conformance.mjs'];
  const { status, stdout, stderr } = box.heed('sessions', 'show', path.resolve(folder, name), '--json');
  if (status !== 0) return [stderr.trim()];
  const { agent, prompts, edits, commands, tokens, moments } = JSON.parse(stdout);
  const lists = [prompts, edits, commands, commands.filter(({ failed }) => failed)];
  const counts = [...lists.map(({ length }) => length), tokens.input, tokens.output, tokens.cached];
  return [
    agent !== path.dirname(name) && `was taken for ${agent}`,
    `${counts}` !== `${COUNTS[name]}` && `counts are ${counts}, not ${COUNTS[name]}`,
    moments.length > MAX_MOMENTS && `has ${moments.length} moments`,
  ].filter(Boolean);
}

const [, , folder] = process.argv;
if (!folder || !fs.existsSync(folder)) {
  console.error('Usage: npm run conformance -- SAMPLES_DIR');
  process.exit(2);
}
const present = fs
  .readdirSync(folder, { recursive: true })
  .filter((name) => fs.statSync(path.join(folder, name)).isFile())
  .map((name) => name.replaceAll(path.sep, '/'))
  .filter((name) => !/^(?:SOURCES\.md$|LICENSES\/)/.test(name));
const names = [...new Set([...Object.keys(COUNTS), ...present])].sort();
const box = Sandbox.create();
let passed = 0;
for (const name of names) {
  const faults = faultsOf(box, folder, name);
  console.log(faults.length > 0 ? `FAIL  ${name}: ${faults.join('; ')}` : `ok    ${name}`);
  if (faults.length === 0) passed++;
}
await box.remove();
console.log(`${passed} of ${names.length} files conform.`);
process.exitCode = passed === names.length ? 0 : 1;
