import { unwrap } from '../scope/effects';
import { parseShell } from '../scope/shell';

/** A command, read through the runners that start it, such as `uv run`, `npx` or `docker compose exec web`. */
export interface Invocation {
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

const oneOf = (words: string): RegExp => new RegExp(`^(?:${words.trim().split(/\s+/).join('|')})$`);

/** They always check, and their operands are files: in `pytest tests`, the second word is a folder. */
const CHECKERS = oneOf(String.raw`
  pytest py\.test unittest nose2 tox nox jest vitest mocha ava tap rspec phpunit pest bats ctest gotestsum ginkgo
  eslint oxlint stylelint markdownlint(?:-cli2?)? pylint flake8 rubocop shellcheck hadolint actionlint yamllint
  swiftlint ktlint staticcheck phpstan phpcs psalm clang-tidy tsc tsgo vue-tsc svelte-check mypy (?:based)?pyright`);
/** They check only when told to with `--check`. */
const FORMATTERS = oneOf('prettier black isort rustfmt');
const INTERPRETERS = oneOf(String.raw`node python[\d.]* py ruby bash sh zsh tsx ts-node php perl pwsh`);
const PACKAGE_MANAGERS = oneOf('npm pnpm yarn bun');
/** Every operand is a task: `make clean test`. */
const TASK_LISTS = oneOf(
  String.raw`g?make rake task turbo mvnw? gradlew?(?:\.bat)? sbt lein mage invoke ninja`,
);
/** `run` names a task of the project's, or else a program. */
const TASK_RUNNERS = oneOf(
  'npm pnpm yarn bun deno mise just composer nx lerna moon poe pdm hatch rye pixi pipenv melos',
);
/** Their first operand is a subcommand. To any other program, `test` may as well be a folder or a database. */
const WITH_SUBCOMMANDS = oneOf(`
  go cargo dotnet swift zig mix bazel(?:isk)? flutter dart stack cabal dune gleam crystal rails django-admin uv poetry
  ruff ty biome ng next nuxt nuxi astro vite playwright terraform tofu helm buf forge meson xcodebuild docker podman`);

const CHECK_WORD = `(?:(?:unit|py|doc|smoke|nex)?tests?|specs?|e2e|[a-z]*lint|(?:type)?checks?|clippy|vet|analy[sz]e|build|compile|verify|validate|ci)`;
/** It opens or closes the name: `test:unit` and `run-tests` check, and `seed-test-data` does not. */
const CHECK_TASK = new RegExp(`^:?${CHECK_WORD}(?:$|[:_.A-Z-])|[:_.#-]${CHECK_WORD}$|[a-z]Tests?$`);

/** The words that start another program, and how many operands, such as a container's name, come before it. */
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
const SELECTS =
  /^(?:pnpm (?:--filter|-F)|bun --filter|npm (?:--workspace|-w)|yarn workspace|mvnw? -pl)(?:=|$)/;

/** They handle files, processes or other machines' logs. Nothing that they are given or print makes them a check. */
const UTILITIES = oneOf(
  'git gh glab jj curl wget rm rmdir mkdir ln chmod chown tar zip unzip rsync scp open kill pkill killall pgrep find export source set unset',
);

const isPlainWord = (word: string): boolean => /^:?[a-z][\w:#-]*$/i.test(word);
const baseName = (word: string): string => word.replace(/^.*\//, '');
const isCheckScript = (file: string): boolean => CHECK_TASK.test(baseName(file).replace(/\.\w+$/, ''));

export const isUtility = (program: string): boolean => UTILITIES.test(program);

/** `own` holds the commands that the setting `checks` names. */
export function readCommand(words: string[], own: string[] = []): Invocation {
  const ownWords = own.map((command) => unwrap(parseShell(command)[0]?.words ?? []));
  return readThrough(words, ownWords, 0);
}

/** What stays the same when a command is run again with other options: `npm run lint`, `uv run pytest`. */
export function commandName(words: string[]): string {
  return nameInvocation(readCommand(words));
}

export function nameInvocation({ runners, tool }: Invocation): string {
  return [...runners, ...tool].join(' ');
}

/** The same for two ways to write one tool, such as `npm test` and `npm run test`. */
export function toolKey(tool: string[]): string {
  return tool.join(' ').replace(/^(npm|pnpm|yarn) run /, '$1 ');
}

/** Whether a name that `commandName` gave is that of a test, a linter or a build. */
export function isCheck(name: string): boolean {
  return readCommand(name.split(' ')).isCheck;
}

/** Runners nest only a few deep, and a command of any length must not overflow the stack. */
const MAX_DEPTH = 6;

function readThrough(words: string[], own: string[][], depth: number): Invocation {
  const [program = '', ...args] = words;
  const { operands, selection } = findOperands(program, args);
  const wordAt = (n: number): string => args[operands[n] ?? -1] ?? '';
  const leading = (n: number): string[] => [program, ...operands.slice(0, n).map((_, i) => wordAt(i))];
  const named = (n: number, isCheck: boolean): Invocation => ({
    runners: [],
    tool: leading(n),
    selection,
    args: args.slice((operands[n - 1] ?? -1) + 1),
    isCheck,
  });
  const through = (runner: string[], inner: string[]): Invocation => {
    const read = readThrough(unwrap(inner), own, depth + 1);
    return { ...read, runners: [...runner, ...read.runners], selection: [...selection, ...read.selection] };
  };
  const from = (n: number): string[] => args.slice(operands[n] ?? args.length);

  const given = own.find(
    ([name = '', ...rest]) =>
      name && baseName(name) === baseName(program) && rest.every((word, i) => word === args[i]),
  );
  if (given)
    return { runners: [], tool: given, selection: [], args: words.slice(given.length), isCheck: true };
  const tool = program.replace(/(?<=.)@.*/, '');
  if (CHECKERS.test(tool)) return named(0, true);
  if (FORMATTERS.test(tool)) return withCheckFlag(named(0, false));
  if (isUtility(program) || depth >= MAX_DEPTH)
    return named(isPlainWord(args[0] ?? '') && /^(?:git|gh|glab|jj)$/.test(program) ? 1 : 0, false);

  for (const length of [0, 1, 2]) {
    const skipped = RUNNERS.find(([runner]) => runner.test(leading(length).join(' ')))?.[1];
    if (skipped === undefined || operands.length <= length + skipped) continue;
    // An image's name can hold a private registry's address, so only a plain name is kept.
    const runner = leading(length + skipped).map((word, i) =>
      i <= length || isPlainWord(word) ? word : '…',
    );
    return through(runner, from(length + skipped));
  }

  if (INTERPRETERS.test(program)) {
    const flag = args[(operands[0] ?? 0) - 1] ?? '';
    if (args.includes('--test')) return { ...named(0, true), tool: [program, '--test'] };
    if (flag === '-m') return through([program, '-m'], from(0));
    if (/^-\w*[cep]$/.test(flag) || /\s/.test(wordAt(0))) {
      const inline = /sh$/.test(program) ? parseShell(wordAt(0)).map((one) => through([], one.words)) : [];
      return inline.find((one) => one.isCheck) ?? named(0, false);
    }
    const script = through([], from(0));
    const length = operands.length === 0 ? 0 : script.tool.length;
    return { ...named(length, script.isCheck), args: script.args };
  }

  const verbs = /^(?:run|run-script|run-many|affected|task)$/.test(wordAt(0)) && operands.length > 1 ? 1 : 0;
  if (TASK_LISTS.test(program)) {
    const other = operands.findIndex((_, i) => !isPlainWord(wordAt(i)));
    const tasks = named(Math.min(other < 0 ? operands.length : other, 3), false);
    const builds = /^mvnw?$/.test(program) ? /^(?:install|package)$/ : /^(?:all|assemble\w*)$/;
    const isDefault = operands.length === 0 && /^(?:g?make|ninja)$/.test(program);
    return {
      ...tasks,
      isCheck: isDefault || tasks.tool.slice(1).some((task) => CHECK_TASK.test(task) || builds.test(task)),
    };
  }
  if (TASK_RUNNERS.test(program) && operands.length > 0 && !/^(?:exec|x)$/.test(wordAt(0))) {
    const task = wordAt(verbs);
    // These also run any program that a package installs: `pnpm vitest`, `pdm run python -m pytest`.
    const inner = through(leading(verbs), from(verbs));
    if (
      inner.isCheck &&
      (inner.tool.length + inner.runners.length > verbs + 2 || !isPlainWord(task) || CHECKERS.test(task))
    )
      return inner;
    const isBuiltIn = verbs === 0 && PACKAGE_MANAGERS.test(program);
    const checks = isBuiltIn && /^(?:ci|t)$/.test(task) ? task === 't' : CHECK_TASK.test(task);
    return isPlainWord(task) ? named(verbs + 1, checks) : named(verbs, false);
  }

  const handedOn = args.findIndex(
    (arg) => arg === '--' || (program === 'nix' && /^(?:-c|--command)$/.test(arg)),
  );
  const hasVerb =
    isPlainWord(wordAt(0)) && (WITH_SUBCOMMANDS.test(tool) || operands[0] === 0) && handedOn !== 0;
  const isScript = /\.\w+$|^artisan$/.test(program);
  const takesVerb = WITH_SUBCOMMANDS.test(tool) || isScript;
  const itself = named(
    hasVerb ? 1 : 0,
    isCheckScript(program) ||
      (hasVerb && takesVerb && new RegExp(`^${CHECK_WORD}$`).test(wordAt(0))) ||
      /^(?:pre-commit run|cypress run|cmake --build)\b/.test(words.join(' ')),
  );
  if (/^(?:fmt|format)$/.test(wordAt(0))) return withCheckFlag(itself);
  if (itself.isCheck || handedOn < 0 || takesVerb || args[handedOn + 1]?.startsWith('-')) return itself;
  // `--` is how any wrapper hands over: `op run -- npm test`.
  const inner = through([...itself.tool, args[handedOn] ?? ''], args.slice(handedOn + 1));
  return inner.isCheck ? inner : itself;
}

function withCheckFlag(invocation: Invocation): Invocation {
  const isCheck = invocation.args.includes('--check');
  return isCheck ? { ...invocation, tool: [...invocation.tool, '--check'], isCheck } : invocation;
}

/** The places of the words that are neither options nor their values. */
function findOperands(program: string, args: string[]): { operands: number[]; selection: string[] } {
  const short = SHORT_WITH_VALUE.find(([programs]) => programs.test(program))?.[1];
  const operands: number[] = [];
  const selection: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const arg = args[at] ?? '';
    if (program === 'yarn' && /^(?:workspaces|foreach)$/.test(arg)) continue;
    if (operands.length === 0 && SELECTS.test(`${program} ${arg}`))
      selection.push(arg.includes('=') ? arg : `${arg} ${args[++at] ?? ''}`);
    else if (LONG_WITH_VALUE.test(arg) || short?.test(arg)) at++;
    else if (!/^[-+]|^\d+$|^\w+=/.test(arg)) operands.push(at);
  }
  return { operands, selection };
}
