import { stripWrappers } from '../../base/shell/effects';
import { parseShell } from '../../base/shell/parse';

/** A command, read through the runners that start it: `uv run`, `npx` or `docker compose exec web`. */
export interface ToolCommand {
  /** The runners' words, without their options. */
  runners: string[];
  /** The program that does the work, with its script, subcommand or task: `pytest`, `npm run lint`. */
  tool: string[];
  /** The options that pick packages of a monorepo, as they were typed: `--filter web`. */
  selection: string[];
  /** What the tool was given after its name. */
  args: string[];
  /** Whether its name says that it tests, lints, checks types or builds. */
  isCheck: boolean;
}

const matchAnyOf = (words: string): RegExp => new RegExp(`^(?:${words.trim().split(/\s+/).join('|')})$`);

/** These programs always check, and their operands are files: in `pytest tests`, `tests` is a folder. */
const CHECKERS = matchAnyOf(String.raw`
  pytest py\.test unittest nose2 tox nox jest vitest mocha ava tap rspec phpunit pest bats ctest gotestsum ginkgo
  eslint oxlint stylelint markdownlint(?:-cli2?)? pylint flake8 rubocop shellcheck hadolint actionlint yamllint
  swiftlint ktlint staticcheck phpstan phpcs psalm clang-tidy tsc tsgo vue-tsc svelte-check mypy (?:based)?pyright`);
/** These programs check only when they are given `--check`. */
const FORMATTERS = matchAnyOf('prettier black isort rustfmt');
const INTERPRETERS = matchAnyOf(String.raw`node python[\d.]* py ruby bash sh zsh tsx ts-node php perl pwsh`);
const PACKAGE_MANAGERS = matchAnyOf('npm pnpm yarn bun');
/** For these programs, every operand is a task: `make clean test`. */
const TASK_LISTS = matchAnyOf(
  String.raw`g?make rake task turbo mvnw? gradlew?(?:\.bat)? sbt lein mage invoke ninja`,
);
/** For these programs, `run` names one of the project's tasks, or else a program. */
const TASK_RUNNERS = matchAnyOf(
  'npm pnpm yarn bun deno mise just composer nx lerna moon poe pdm hatch rye pixi pipenv melos',
);
/** These programs take a subcommand first. To any other, `test` could be a folder or a database. */
const WITH_SUBCOMMANDS = matchAnyOf(`
  go cargo dotnet swift zig mix bazel(?:isk)? flutter dart stack cabal dune gleam crystal rails django-admin uv poetry
  ruff ty biome ng next nuxt nuxi astro vite playwright terraform tofu helm buf forge meson xcodebuild docker podman`);

const CHECK_WORD = `(?:(?:unit|py|doc|smoke|nex)?tests?|specs?|e2e|[a-z]*lint|(?:type)?checks?|clippy|vet|analy[sz]e|build|compile|verify|validate|ci)`;
const CHECK_VERB = new RegExp(`^${CHECK_WORD}$`);
/** The check word must begin or end the name: `test:unit` and `run-tests` check, `seed-test-data` not. */
const CHECK_TASK = new RegExp(`^:?${CHECK_WORD}(?:$|[:_.A-Z-])|[:_.#-]${CHECK_WORD}$|[a-z]Tests?$`);

/** The words that start another program, and how many operands (a container's name) come before it. */
const RUNNERS: [words: RegExp, operands: number][] = [
  [/^(?:npx|pnpx|bunx|uvx|corepack|cross-env|dotenvx?|xvfb-run|c8|nyc|gtimeout|stdbuf|caffeinate)$/, 0],
  [/^(?:npm|pnpm|yarn|bun) (?:exec|dlx|x)$/, 0],
  [/^(?:uv|uv tool|poetry|pipx|conda|mamba|micromamba|coverage|devbox|dotenvx) run$/, 0],
  [/^(?:bundle|composer|rbenv|pyenv|asdf|ddev|devcontainer) exec$/, 0],
  [/^(?:docker|podman)(?:[ -]compose)? (?:run|exec)$/, 1],
  [/^(?:direnv exec|rustup run)$/, 1],
];

/** Options that take the next word. A short one means different things to different programs. */
const LONG_WITH_VALUE =
  /^--(?:cwd|dir|directory|prefix|project|package|manifest-path|python|with|extra|group|from|env|env-file|file|profile|project-name|name|user|volume|workdir|network|platform|entrypoint|import|require|loader|concurrency|filter|scope)$/;
const SHORT_WITH_VALUE: [programs: RegExp, options: RegExp][] = [
  [/^(?:docker|podman)/, /^-[efpuvw]$/],
  [/^(?:npx|uvx?|conda|mamba|micromamba|gradlew?)$/, /^-[npx]$/],
  [/^(?:g?make|ninja|pnpm|go|poetry|just)$/, /^-[Cf]$/],
  [/^dotenvx?$/, /^-[ef]$/],
  [/^(?:node|python.*)$/, /^-[rWX]$/],
];
const PACKAGE_SELECTOR =
  /^(?:pnpm (?:--filter|-F)|bun --filter|npm (?:--workspace|-w)|yarn workspace|mvnw? -pl)(?:=|$)/;

/** These programs handle files, processes or remote logs. No argument or output makes them a check. */
const UTILITIES = matchAnyOf(
  'git gh glab jj curl wget rm rmdir mkdir ln chmod chown tar zip unzip rsync scp open kill pkill killall pgrep find export source set unset',
);

const isPlainWord = (word: string): boolean => /^:?[a-z][\w:#-]*$/i.test(word);
const baseName = (word: string): string => word.replace(/^.*\//, '');
const withoutVersion = (program: string): string => program.replace(/(?<=.)@.*/, '');

export const isUtility = (program: string): boolean => UTILITIES.test(program);

/** `own` holds the commands that the setting `checks` names. */
export function readCommand(words: string[], own: string[] = []): ToolCommand {
  const ownWords = own.map((command) => stripWrappers(parseShell(command)[0]?.words ?? []));
  return readCall(new ProgramCall(words, ownWords, 0));
}

/** Names a command in a way that ignores its options: `npm run lint`, `uv run pytest`. */
export function commandName(words: string[]): string {
  return nameToolCommand(readCommand(words));
}

export function nameToolCommand({ runners, tool }: ToolCommand): string {
  return [...runners, ...tool].join(' ');
}

/** Gives one key for both ways to write a tool, such as `npm test` and `npm run test`. */
export function toolKey(tool: string[]): string {
  return tool.join(' ').replace(/^(npm|pnpm|yarn) run /, '$1 ');
}

/** Whether a name that `commandName` gave is that of a test, a linter or a build. */
export function isCheckName(name: string): boolean {
  return readCommand(name.split(' ')).isCheck;
}

/** Runners nest only a few deep, and a command of any length must not overflow the stack. */
const MAX_DEPTH = 6;

/** One program and its arguments, with methods that read them as a tool or as a runner. */
class ProgramCall {
  readonly program: string;
  readonly args: string[];
  /** The words that are neither options nor their values. */
  readonly operands: string[];
  private readonly places: number[];
  private readonly selection: string[];

  constructor(
    [program = '', ...args]: string[],
    readonly own: string[][],
    readonly depth: number,
  ) {
    const { operands, selection } = findOperands(program, args);
    this.program = program;
    this.args = args;
    this.places = operands;
    this.operands = operands.map((at) => args[at] ?? '');
    this.selection = selection;
  }

  /** The option just before the first operand. */
  get lastOption(): string {
    return this.args[(this.places[0] ?? 0) - 1] ?? '';
  }

  /** The program and its first operands. */
  leading(operands: number): string[] {
    return [this.program, ...this.operands.slice(0, operands)];
  }

  /** The words from one operand on. */
  from(operand: number): string[] {
    return this.args.slice(this.places[operand] ?? this.args.length);
  }

  /** Reads the program as the tool itself. The first `operands` operands are part of its name. */
  asTool(operands: number, isCheck: boolean): ToolCommand {
    const args = this.args.slice((this.places[operands - 1] ?? -1) + 1);
    return { runners: [], tool: this.leading(operands), selection: this.selection, args, isCheck };
  }

  /** Reads the program as a runner that only starts `command`. */
  asRunner(runner: string[], command: string[]): ToolCommand {
    const inner = readCall(new ProgramCall(stripWrappers(command), this.own, this.depth + 1));
    const selection = [...this.selection, ...inner.selection];
    return { ...inner, runners: [...runner, ...inner.runners], selection };
  }
}

function readCall(call: ProgramCall): ToolCommand {
  const { program, args, own } = call;
  const named = own.find(
    ([name = '', ...rest]) =>
      name && baseName(name) === baseName(program) && rest.every((word, i) => word === args[i]),
  );
  if (named)
    return { runners: [], tool: named, selection: [], args: args.slice(named.length - 1), isCheck: true };
  if (CHECKERS.test(withoutVersion(program))) return call.asTool(0, true);
  if (FORMATTERS.test(withoutVersion(program))) return withCheckFlag(call.asTool(0, false));
  if (isUtility(program) || call.depth >= MAX_DEPTH)
    return call.asTool(/^(?:git|gh|glab|jj)$/.test(program) && isPlainWord(args[0] ?? '') ? 1 : 0, false);
  if (INTERPRETERS.test(program)) return readInterpreter(call);
  if (TASK_LISTS.test(program)) return readTaskList(call);
  return readRunner(call) ?? (TASK_RUNNERS.test(program) ? readTask(call) : undefined) ?? readProgram(call);
}

function readRunner(call: ProgramCall): ToolCommand | undefined {
  for (const verbs of [0, 1, 2]) {
    const skipped = RUNNERS.find(([words]) => words.test(call.leading(verbs).join(' ')))?.[1];
    if (skipped === undefined || call.operands.length <= verbs + skipped) continue;
    // An image's name can hold a private registry's address, so only a plain name is kept.
    const runner = call
      .leading(verbs + skipped)
      .map((word, i) => (i <= verbs || isPlainWord(word) ? word : '…'));
    return call.asRunner(runner, call.from(verbs + skipped));
  }
  return undefined;
}

function readInterpreter(call: ProgramCall): ToolCommand {
  const { program, lastOption } = call;
  const [first] = call.operands;
  if (call.args.includes('--test')) return { ...call.asTool(0, true), tool: [program, '--test'] };
  if (first === undefined) return call.asTool(0, false);
  if (lastOption === '-m') return call.asRunner([program, '-m'], call.from(0));
  if (/^-\w*c$|^-[ep]$/.test(lastOption) || /\s/.test(first)) {
    const inline = /sh$/.test(program) ? parseShell(first).map(({ words }) => call.asRunner([], words)) : [];
    return inline.find(({ isCheck }) => isCheck) ?? call.asTool(0, false);
  }
  const { runners, tool, args, isCheck } = call.asRunner([], call.from(0));
  return { ...call.asTool(runners.length + tool.length, isCheck), args };
}

function readTaskList(call: ProgramCall): ToolCommand {
  const { program, operands } = call;
  const other = operands.findIndex((word) => !isPlainWord(word));
  const tasks = operands.slice(0, other < 0 ? undefined : other).slice(0, 3);
  const builds = /^mvnw?$/.test(program) ? /^(?:install|package)$/ : /^(?:all|assemble\w*)$/;
  const buildsByDefault = operands.length === 0 && /^(?:g?make|ninja)$/.test(program);
  const checks = buildsByDefault || tasks.some((task) => CHECK_TASK.test(task) || builds.test(task));
  return call.asTool(tasks.length, checks);
}

function readTask(call: ProgramCall): ToolCommand | undefined {
  const [first = '', second] = call.operands;
  if (/^(?:exec|x|)$/.test(first)) return undefined;
  const verbs = second && /^(?:run|run-script|run-many|affected|task)$/.test(first) ? 1 : 0;
  const task = call.operands[verbs] ?? '';
  // `npm ci` installs, whereas `npm run ci` is a task.
  if (verbs === 0 && PACKAGE_MANAGERS.test(call.program) && /^(?:ci|t)$/.test(task))
    return call.asTool(1, task === 't');
  if (isPlainWord(task) && CHECK_TASK.test(task) && !CHECKERS.test(task)) return call.asTool(verbs + 1, true);
  // These also run any program that a package installs: `pnpm vitest`, `pdm run python -m pytest`.
  const inner = call.asRunner(call.leading(verbs), call.from(verbs));
  return inner.isCheck ? inner : call.asTool(verbs + Number(isPlainWord(task)), false);
}

function readProgram(call: ProgramCall): ToolCommand {
  const { program, args } = call;
  const [first = ''] = call.operands;
  if (CHECK_TASK.test(baseName(program).replace(/\.\w+$/, '')))
    return call.asTool(Number(first === 'run'), true);
  const hasSubcommands = WITH_SUBCOMMANDS.test(withoutVersion(program));
  const hasVerb = isPlainWord(first) && (hasSubcommands || args[0] === first);
  const isScript = /\.\w+$|^artisan$/.test(program);
  const checks =
    (hasVerb && (hasSubcommands || isScript) && CHECK_VERB.test(first)) ||
    /^(?:pre-commit run|cypress run|cmake --build)$/.test(`${program} ${args[0]}`);
  const itself = call.asTool(Number(hasVerb), checks);
  if (/^(?:fmt|format)$/.test(first)) return withCheckFlag(itself);
  // Wrappers put the command that they start after `--`: `op run -- npm test`.
  const at = args.findIndex((arg) => arg === '--' || (program === 'nix' && /^(?:-c|--command)$/.test(arg)));
  if (checks || hasSubcommands || at < 0 || args[at + 1]?.startsWith('-')) return itself;
  const inner = call.asRunner([...itself.tool, args[at] ?? ''], args.slice(at + 1));
  return inner.isCheck ? inner : itself;
}

function withCheckFlag(invocation: ToolCommand): ToolCommand {
  const isCheck = invocation.args.includes('--check');
  return isCheck ? { ...invocation, tool: [...invocation.tool, '--check'], isCheck } : invocation;
}

/** Returns the indexes of the words that are neither options nor their values. */
function findOperands(program: string, args: string[]): { operands: number[]; selection: string[] } {
  const short = SHORT_WITH_VALUE.find(([programs]) => programs.test(program))?.[1];
  const operands: number[] = [];
  const selection: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const arg = args[at] ?? '';
    if (program === 'yarn' && /^(?:workspaces|foreach)$/.test(arg)) continue;
    if (operands.length === 0 && PACKAGE_SELECTOR.test(`${program} ${arg}`))
      selection.push(arg.includes('=') ? arg : `${arg} ${args[++at] ?? ''}`);
    else if (LONG_WITH_VALUE.test(arg) || short?.test(arg)) at++;
    else if (!/^[-+]|^\d+$|^\w+=/.test(arg)) operands.push(at);
  }
  return { operands, selection };
}
