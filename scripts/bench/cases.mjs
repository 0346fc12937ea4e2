// Runs injection and search cases through heed as a user's session would.
import fs from 'node:fs';
import path from 'node:path';
import { Sandbox } from '../support/sandbox.mjs';
import { ScriptedSession } from '../support/scripted-session.mjs';

const PATTERNS = '.heed/patterns/';

export const readCases = (file) =>
  fs
    .readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** A repository with the corpus as its patterns, once or several times over. */
export function withCorpus(corpus, copies = 1, triggersFile) {
  const box = Sandbox.create();
  for (let copy = 0; copy < copies; copy++) {
    fs.cpSync(corpus, box.path(PATTERNS + (copies > 1 ? copy : '')), { recursive: true });
  }
  box.must('chmod', ['-R', 'u+w', '.heed']);
  box.heed('init');
  if (triggersFile) {
    // Triggers go by a section's text, so those of the first copy serve the others too.
    const folder = PATTERNS + (copies > 1 ? '0/' : '');
    const sections = readCases(triggersFile).map((section) => ({ ...section, file: folder + section.file }));
    box.must(process.execPath, [box.bin, 'triggers', 'set'], { input: JSON.stringify({ sections }) });
  }
  return box;
}

/** What the hooks send for the prompt and the call together, in a fresh session. The call is never run. */
export function inject(box, { id, prompt, tool_name, tool_input }) {
  const session = new ScriptedSession(box);
  const text = session.prompt(prompt).text + session.before({ name: tool_name, input: tool_input }).text;
  // A prompt may leave a draft, which the next case must not find.
  fs.rmSync(box.path('.git/heed/drafts'), { recursive: true, force: true });
  const hits = Array.from(
    text.matchAll(/^## .* \(\.heed\/patterns\/(.+):(\d+)-(\d+)\)$/gm),
    ([, file, start, end]) => ({ file, start_line: Number(start), end_line: Number(end) }),
  );
  return { id, hits, chars: text.length };
}

export function search(box, { id, query }) {
  const { hits } = JSON.parse(box.heed('search', '--json', '--limit', '10', '--', query).stdout);
  return {
    id,
    hits: hits.map(({ file, startLine, endLine }) => ({
      file: file.slice(PATTERNS.length),
      start_line: startLine,
      end_line: endLine,
    })),
  };
}

/** The figures of the benchmark's own scorer. */
export function score(box, evalDir, mode, cases, results) {
  const jsonl = (name, rows) => {
    box.write(`../${name}.jsonl`, rows.map((row) => JSON.stringify(row)).join('\n'));
    return box.path(`../${name}.jsonl`);
  };
  const chosen = results.filter(({ id }) => cases.some((candidate) => candidate.id === id));
  const output = box.must(process.execPath, [
    path.join(evalDir, 'score.mjs'),
    mode,
    jsonl('cases', cases),
    jsonl('results', chosen),
  ]);
  return JSON.parse(output.split('\n').at(-1));
}
