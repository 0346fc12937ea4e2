import { type Command, InvalidArgumentError } from 'commander';
import { Api } from '../api/api';
import { type GitProject, type Project, requireGit, requireProject } from '../base/project/project';
import { decodeText } from '../base/util/decode';
import { errorMessage, UsageError } from '../base/util/errors';
import { formatProblem, type Problem } from '../base/util/problem';
import type { OnProgress } from '../base/util/progress';
import type { Index } from '../core/index/reader';
import { parseDay } from '../core/search/filters';
import { bold, toTerminalText } from '../report/style';

export interface JsonFlag {
  json?: boolean;
}

/** Declares a command that has `--json`. */
export function addJsonCommand(
  program: Command,
  usage: string,
  description: string,
  example: string,
): Command {
  return withExample(program.command(usage).description(description).option('--json', 'print JSON'), example);
}

export function withExample(command: Command, example: string): Command {
  return command.addHelpText('after', () => toTerminalText(`\n${bold('Example:')}\n  ${example}`));
}

export function print(options: JsonFlag, data: unknown, text: string): void {
  process.stdout.write(`${options.json ? JSON.stringify(data, null, 2) : toTerminalText(text)}\n`);
}

export function currentProject(): Project {
  return requireProject(process.cwd());
}

/** Opens the API for the project that the command runs in. Progress and problems go to standard error. */
export function openApi(project = currentProject()): Api {
  const { CLAUDECODE, CLAUDE_CODE_SESSION_ID } = process.env;
  return new Api(project, {
    cwd: process.cwd(),
    origin: CLAUDECODE ? 'agent' : 'person',
    session: CLAUDE_CODE_SESSION_ID,
    onProblems: warnOfProblems,
    onProgress: progressReporter(),
  });
}

export function openIndex(project: Project, rebuild?: boolean): Index {
  return openApi(project).openIndex(rebuild);
}

export function currentRepo(): GitProject {
  return requireGit(currentProject());
}

/** Reports work that takes a while on standard error: on one line in a terminal, else now and then. */
export function progressReporter(): OnProgress {
  const { isTTY } = process.stderr;
  let quietUntil = Date.now() + 500;
  let shown = false;
  return (what, done, total) => {
    const isLast = done >= total;
    if (isLast ? !shown : Date.now() < quietUntil) return;
    const line = total > 1 ? `${what}: ${done} of ${total}` : `${what}${isLast ? ': done' : ''}`;
    process.stderr.write(isTTY ? `\r\x1b[K${isLast ? '' : line}` : `${line}\n`);
    quietUntil = isLast ? 0 : Date.now() + (isTTY ? 100 : 5_000);
    shown = !isLast;
  };
}

export function warn(warning: string | undefined): void {
  if (warning) console.error(toTerminalText(`heed: ${warning}`));
}

export function warnOfProblem(problem: Problem): void {
  warn(formatProblem(problem));
}

/** Warns of problems that may leave an answer incomplete. If git cannot be used, the command also fails. */
export function warnOfProblems(problems: Problem[]): void {
  if (problems.some(({ outage }) => outage === 'git')) process.exitCode = 1;
  problems.slice(0, 5).forEach(warnOfProblem);
  if (problems.length > 5) warn(`${problems.length - 5} more; see \`heed doctor\`.`);
}

export function parseCount(value: string): number {
  if (/^[1-9]\d*$/.test(value)) return Number(value);
  throw new InvalidArgumentError('Give a whole number from 1 up.');
}

export async function readStdinJson(hint: string, maxMegabytes = 1): Promise<unknown> {
  if (process.stdin.isTTY) throw new UsageError(hint);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    if (size > maxMegabytes * 1024 * 1024)
      throw new UsageError(`Standard input is larger than ${maxMegabytes} MB. Send it in parts.`);
    chunks.push(chunk);
  }
  const text = decodeText(Buffer.concat(chunks))?.trim();
  if (!text) throw new UsageError(hint);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(`Standard input is not JSON: ${errorMessage(error)}. ${hint}`);
  }
}

export const parseSince = (date: string): number => Date.parse(parseDay(date));
