import { type Command, InvalidArgumentError } from 'commander';
import { refreshIndex } from '../indexer/refresh';
import type { Index } from '../search/index-reader';
import { decodeText } from '../state/decode';
import { HeedError, messageOf, UsageError } from '../state/errors';
import { type GitProject, isGit, type Project, requireProject } from '../state/project';

export interface Options {
  json?: boolean;
}

const MAX_INPUT_BYTES = 1024 * 1024;

/** Declares a command that reports, and so has `--json`. */
export function reporting(program: Command, usage: string, description: string, example?: string): Command {
  const command = program.command(usage).description(description).option('--json', 'print JSON');
  return example ? command.addHelpText('after', `\nExample:\n  ${example}`) : command;
}

export function print(options: Options, data: unknown, text: string): void {
  // An entry's text must not be able to drive the terminal.
  console.log(options.json ? JSON.stringify(data, null, 2) : text.replace(/[^\P{Cc}\n\t]/gu, ''));
}

export function here(): Project {
  return requireProject(process.cwd());
}

export function repositoryHere(): GitProject {
  const project = here();
  if (isGit(project)) return project;
  throw new HeedError(`${project.root} is not a git repository. Run \`git init\` first.`);
}

/** A current index. A build that takes a while shows its progress on a terminal. */
export function indexOf(project: Project, rebuild = false): Index {
  let shownAt = Date.now();
  let shown = false;
  const onProgress = (done: number, total: number): void => {
    if (!process.stderr.isTTY || Date.now() - shownAt < 200) return;
    process.stderr.write(`\rIndexing ${done} of ${total} files`);
    shownAt = Date.now();
    shown = true;
  };
  const index = refreshIndex(project, { rebuild, onProgress });
  if (shown) process.stderr.write('\r\x1b[K');
  return index;
}

/** An answer may be incomplete because of these, so the person hears of them. */
export function warnOfProblems(index: Index): void {
  const problems = index.problems();
  for (const { file, cause, fix } of problems.slice(0, 5)) console.error(`heed: ${file}: ${cause}. ${fix}`);
  if (problems.length > 5) console.error(`heed: ${problems.length - 5} more; see \`heed doctor\`.`);
}

export function wholeNumber(value: string): number {
  if (/^[1-9]\d*$/.test(value)) return Number(value);
  throw new InvalidArgumentError('Give a whole number from 1 up.');
}

export async function jsonFromStdin(hint: string): Promise<unknown> {
  if (process.stdin.isTTY) throw new UsageError(hint);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    if (size > MAX_INPUT_BYTES)
      throw new UsageError('Standard input is larger than 1 MB. Send fewer or shorter entries.');
    chunks.push(chunk);
  }
  const text = decodeText(Buffer.concat(chunks))?.trim();
  if (!text) throw new UsageError(hint);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(`Standard input is not JSON: ${messageOf(error)}. ${hint}`);
  }
}
