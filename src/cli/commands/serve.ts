import path from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { UsageError } from '../../base/util/errors';
import { describeKeyRights, describeServedKeys, describeServedProjects } from '../../report/serve';
import { toTerminalText } from '../../report/style';
import type * as Server from '../../serve/main';
import { addJsonCommand, type JsonFlag, print, withExample } from '../shared';
import { parsePort } from './web';

/** One more than the port of `heed web`, so that both can run. */
const DEFAULT_PORT = 4334;

/** The server is a separate bundle, so that no other command pays for loading it. */
const load = (): typeof Server => require(path.join(__dirname, 'serve.cjs'));

/** commander gives `serve` the flags that it shares with its subcommands, wherever they stand. */
function open(command: Command): { folder: Server.ServerFolder; flags: JsonFlag } {
  const { dir, json } = command.optsWithGlobals<JsonFlag & { dir?: string }>();
  return { folder: new (load().ServerFolder)(dir), flags: { json } };
}

/** Node takes an empty host for every address, and an unset variable in a script gives just that. */
function parseText(value: string): string {
  if (value.trim()) return value;
  throw new InvalidArgumentError('It is empty.');
}

function addCommand(parent: Command, usage: string, description: string, example: string): Command {
  return addJsonCommand(parent, usage, description, example).option(
    '--dir <folder>',
    "the server's folder; ~/.local/share/heed/serve otherwise",
    parseText,
  );
}

export function addServeCommands(program: Command): void {
  const serve = addCommand(
    program,
    'serve',
    'answer for many repositories over HTTP: MCP, JSON and a viewer',
    'heed serve --dir /srv/heed --port 8080',
  )
    .option('--host <address>', 'the address to listen on', parseText, '127.0.0.1')
    .option('--port <n>', 'the port, or 0 for any free one', parsePort, DEFAULT_PORT)
    .allowExcessArguments()
    .action(async (options: { host: string; port: number }, command: Command) => {
      if (command.args.length > 0)
        throw new UsageError('`heed serve` takes no argument. Its commands are add, remove, list and key.');
      const { folder, flags } = open(command);
      const log = (line: string): void =>
        console.error(toTerminalText(`${new Date().toISOString()} ${line}`));
      const { url, started, stop } = await load().serve(folder, options, log);
      for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, stop);
      await started;
      // The JSON takes one line, because a program that reads it cannot wait for the output to end.
      console.log(flags.json ? JSON.stringify({ url }) : url);
    });
  addProjectCommands(serve);
  const key = serve.command('key').description('give out and take back keys');
  addKeyCommands(withExample(key, 'heed serve key add ci --project billing'));
}

function addProjectCommands(serve: Command): void {
  addCommand(
    serve,
    'add <url>',
    'serve a repository',
    'heed serve add git@example.com:acme/billing.git --name billing',
  )
    .requiredOption('--name <name>', 'what answers and keys call it')
    .action((url: string, { name }: { name: string }, command: Command) => {
      const { folder, flags } = open(command);
      const added = load().addProject(folder, url, name);
      print(flags, added, `Added ${name}, from ${added.url}. \`heed serve\` fetches it.`);
    });

  addCommand(
    serve,
    'remove <name>',
    'stop serving a project, and delete its mirror',
    'heed serve remove billing',
  ).action(async (name: string, _, command: Command) => {
    const { folder, flags } = open(command);
    await load().removeProject(folder, name);
    print(flags, { name }, `Removed ${name}.`);
  });

  addCommand(serve, 'list', 'list the projects, and any that cannot be fetched', 'heed serve list').action(
    (_, command: Command) => {
      const { folder, flags } = open(command);
      const projects = load().listProjects(folder);
      print(flags, { projects }, describeServedProjects(projects));
    },
  );
}

function addKeyCommands(key: Command): void {
  addCommand(
    key,
    'add <name>',
    'make a key, and print it this once',
    'heed serve key add ci --project billing shop --write',
  )
    .option('--project <name...>', 'only these projects; otherwise all, and any added later')
    .option('--write', 'it may also push entries to a branch, for review')
    .action((name: string, options: { project?: string[]; write?: boolean }, command: Command) => {
      const { folder, flags } = open(command);
      const added = load().addKey(folder, name, options);
      print(flags, added, added.key);
      if (!flags.json) console.error(`This key ${describeKeyRights(added)}. It cannot be shown again.`);
    });

  addCommand(key, 'list', 'list the keys by name', 'heed serve key list').action((_, command: Command) => {
    const { folder, flags } = open(command);
    const keys = load().listKeys(folder);
    print(flags, { keys }, describeServedKeys(keys));
  });

  addCommand(key, 'remove <name>', 'take a key back, at once', 'heed serve key remove ci').action(
    (name: string, _, command: Command) => {
      const { folder, flags } = open(command);
      load().removeKey(folder, name);
      print(flags, { name }, `Removed the key ${name}.`);
    },
  );
}
