import { stripWrappers } from '../../base/shell/effects';
import { parseShell, type ShellCommand } from '../../base/shell/parse';
import type { RunEvent } from './session';

/** Matches what an agent gives in place of a result when a command runs in the background. */
const IN_BACKGROUND = /^Command .{0,120}background(?:ed by user)? (?:with |\()P?ID: /;
/** Matches words that do not prove a failure, but do rule out calling the command a pass. */
const TROUBLE =
  /(?<!\b(?:0|no|without) )\b(?:errors?|fail(?:s|ed|ing|ures?)?|not found)\b(?![:=]? 0\b|[\w./-]*\.\w)/i;
/** Only this many of a script's commands are judged. */
const MAX_STEPS = 200;

/** A command, with the operator that joins it to the next: `&&`, `||`, `|`, `&`, `;`, or none. */
interface ChainedCommand extends ShellCommand {
  operator: string;
}

interface RunOutput {
  lines: string[];
  /** Whether a test runner counted passes and no failures. */
  success: boolean;
  /** Whether only one command can have printed those counts. */
  alone: boolean;
}

/** Returns the indexes of the actions whose result neither the exit code nor the output shows, if any. */
export function findUnseenActions(run: RunEvent, lines: string[], success: boolean): number[] | undefined {
  const { command, actions } = run;
  const isRunning = lines.some((line) => IN_BACKGROUND.test(line));
  const alone = actions.filter(([program]) => program !== 'git').length === 1;
  const unseen = new Set(findUnseenCommands(command, { lines, success, alone }));
  const places = actions.flatMap((words, at) => (isRunning || unseen.has(words.join(' ')) ? [at] : []));
  return places.length > 0 ? places : undefined;
}

function findUnseenCommands(line: string, shown: RunOutput): string[] {
  const steps = parseChain(line);
  return steps.flatMap((step, at) => {
    // Commands inside a later `$(…)` or subshell do not affect the result until the subshell closes.
    const later = steps
      .slice(at + 1)
      .filter(({ depth, end }) => depth <= step.depth || line[end ?? -1] === ')');
    const earlier = steps.slice(0, at);
    const isSeen =
      decidesExit(step, earlier, later) || isEchoed(step, later, shown) || showsPass(step, later, shown);
    const words = stripWrappers(step.words);
    const script =
      /^(?:ba|z|da)?sh$/.test(words[0] ?? '') && words.find((_, i) => /^-\w*c$/.test(words[i - 1] ?? ''));
    if (!script) return isSeen ? [] : [words.join(' ')];
    return isSeen
      ? findUnseenCommands(script, shown)
      : parseShell(script).map((inner) => stripWrappers(inner.words).join(' '));
  });
}

function parseChain(line: string): ChainedCommand[] {
  const commands = parseShell(line).slice(0, MAX_STEPS);
  return commands.map((command) => {
    const { end = line.length } = command;
    const operator = /^[) ]*(&&|\|\||[|&](?!>)|[;\n])/.exec(line.slice(end))?.[1] ?? '';
    return { ...command, operator: operator.replace('\n', ';') };
  });
}

/** Whether the line would have exited badly, had this command failed. */
function decidesExit(step: ChainedCommand, earlier: ChainedCommand[], later: ChainedCommand[]): boolean {
  const isSet = (option: RegExp): boolean =>
    earlier.some(
      ({ words: [program, ...args] }) => program === 'set' && args.some((arg) => option.test(arg)),
    );
  if (step.operator === '&' || (step.operator === '|' && !isSet(/^pipefail$/))) return false;
  if (later.some(({ words }) => /^exit [1-9$]/.test(stripWrappers(words).join(' ')))) return true;
  if (step.operator === ';' && isSet(/^-[a-z]*e|^errexit$/)) return true;
  const chain = [step, ...later];
  return chain.every(
    ({ operator }, i) => /^(?:&&|\||)$/.test(operator) || (operator === ';' && i === later.length),
  );
}

/** `make test && echo fine` that printed "fine", or `make test; echo "exit=$?"` that printed "exit=0". */
function isEchoed({ operator }: ChainedCommand, [next]: ChainedCommand[], { lines }: RunOutput): boolean {
  const text = next?.words[0] === 'echo' ? next.words.slice(1).join(' ').trim() : '';
  if (operator === '&&') return text !== '' && lines.includes(text);
  return operator === ';' && text.includes('$?') && printedStatuses(text, lines).join() === '0';
}

function printedStatuses(text: string, lines: string[]): string[] {
  const [before = '', after = ''] = text.split('$?');
  return lines
    .filter((line) => line.startsWith(before) && line.endsWith(after))
    .map((line) => line.slice(before.length, line.length - after.length))
    .filter((status) => /^\d+$/.test(status));
}

/** With the exit code lost, the output has to count passes, or to be there with no sign of trouble. */
function showsPass(
  step: ChainedCommand,
  later: ChainedCommand[],
  { lines, success, alone }: RunOutput,
): boolean {
  const chain = [step, ...later];
  const last = chain.findIndex(({ operator }) => operator !== '|');
  const pipeline = chain.slice(0, last < 0 ? undefined : last + 1);
  const { operator } = pipeline.at(-1) ?? step;
  const [next] = chain.slice(pipeline.length);
  if (operator === '&') return false;
  const isReadBack = (file: string): boolean =>
    later.some(({ words }) => /^(?:cat|tail|head)$/.test(words[0] ?? '') && words.includes(file));
  const isShown =
    pipeline.every(({ outputs }) => outputs.every(isReadBack)) &&
    pipeline.slice(1).every(({ words }) => /^(?:cat|tail|head|tee)$/.test(words[0] ?? '')) &&
    // A subshell's redirection is parsed as a command with no words.
    !(next?.words.length === 0 && next.outputs.length > 0);
  if (success && (alone || isShown)) return true;
  // The line allowed for a failure, or it printed the status and that was not 0.
  const isDoubted = operator === '||' || (step.operator === ';' && next?.words.join().includes('$?'));
  return isShown && !isDoubted && !lines.some((line) => TROUBLE.test(line));
}
