// What programs may have been written against, as a flat list of facts. A later version has to keep each of them.
import fs from 'node:fs';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { PLUGIN, Sandbox } from './sandbox.mjs';
import { SHOP } from './shop.mjs';

const ENTRY = '--kind pattern --title Queries --body Use `db.query` with parameters.';

/** Run in this order on the frozen store. */
const JSON_COMMANDS = [
  'init --share manual',
  'status --usage',
  'doctor',
  'search totals',
  'explain db/users.js --entry .heed/patterns/sql.md',
  'read .heed/patterns/sql.md',
  'list',
  'why src/price.js:1',
  'why src/price.js',
  'code find total',
  'code outline src/price.js',
  'code show src/price.js::total',
  'code callers src/price.js::total',
  'code impact src/price.js',
  'code unused',
  'code map',
  'code guide',
  'sessions list',
  'sessions show rounding',
  'capture rounding',
  'capture --since 2020-01-01',
  'distil --dry-run',
  `record ${ENTRY}`,
  `record ${ENTRY}`,
  'revise .heed/patterns/sql.md --tags sql',
  'check',
  'check --summaries HEAD~1..HEAD',
  'lint',
  'import README.md',
  'export agents-md',
  'export cursor',
  'export context',
  'export jsonl',
  'export pr HEAD~2..HEAD',
  'export trailers HEAD~2..HEAD',
  'export agent-trace HEAD~2..HEAD',
  'pack list',
  'commit',
  'index',
  'plugin-dir',
  'uninstall',
];

/** The keys of these objects are data. */
const MAPS = /\.(?:query|kinds|sources|writers|by|checklists)$/;

/** A sandbox that holds one of the frozen stores. */
export function openFrozenStore(name, plugin) {
  const frozen = (file) => path.join(PLUGIN, 'test/fixtures/stores', name, file);
  const box = Sandbox.create(SHOP, { plugin });
  box.must('git', ['fast-import', '--quiet', '--force'], {
    input: fs.readFileSync(frozen('history.fast-export')),
  });
  box.git('reset', '-q', '--hard');
  fs.cpSync(frozen('clone'), box.path('.git/heed'), { recursive: true });
  return box;
}

function listCommands(box, words = []) {
  const help = box.heed(...words, '--help').stdout.split(/^Example/m)[0];
  const name = ['heed', ...words].join(' ');
  const rows = help.split(/\n(?= {2}\S)/).slice(1);
  const flags = rows.flatMap((row) => {
    const [, flag, value = ''] = /^ {2}(?:-\w, )?(--[\w-]+)( [<[])?/.exec(row) ?? [];
    const choices = /\(choices:([^)]*)/.exec(row)?.[1].match(/"[\w-]+"/g) ?? [];
    return flag
      ? [`${name} ${flag}${value && ' VALUE'}`, ...choices.map((one) => `${name} ${flag} ${one}`)]
      : [];
  });
  const below = /^Usage:.*\[command\]/.test(help)
    ? rows.flatMap((row) => /^ {2}([a-z][\w-]*)/.exec(row)?.[1] ?? [])
    : [];
  return [
    name,
    ...flags,
    ...below.filter((word) => word !== 'help').flatMap((word) => listCommands(box, [...words, word])),
  ];
}

function listFields(value, at) {
  if (Array.isArray(value)) return [`${at}: list`, ...value.flatMap((item) => listFields(item, `${at}[]`))];
  if (value === null) return [];
  if (typeof value !== 'object' || MAPS.test(at)) return [`${at}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => listFields(inner, `${at}.${key}`));
}

function listAccepted(schema, at) {
  const { type, properties = {}, required = [], items, anyOf = [], enum: values = [] } = schema;
  return [
    ...(type ? [`${at}: ${type}`] : []),
    ...values.map((value) => `${at} = ${value}`),
    ...anyOf.flatMap((one) => listAccepted(one, at)),
    ...(items ? listAccepted(items, `${at}[]`) : []),
    ...Object.entries(properties).flatMap(([key, inner]) => [
      ...(required.includes(key) ? [] : [`${at}.${key} is optional`]),
      ...listAccepted(inner, `${at}.${key}`),
    ]),
  ];
}

async function listTools(box) {
  const client = new Client({ name: 'contract', version: '1' });
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [box.bin, 'mcp'],
      cwd: box.root,
      env: box.env,
    }),
  );
  const { tools } = await client.listTools();
  await client.close();
  return tools.flatMap(({ name, inputSchema }) => listAccepted(inputSchema, `tool ${name}`));
}

/** The commands, flags, JSON fields, tools and settings of the heed in `plugin`. */
export async function describeContract(plugin = PLUGIN) {
  const box = openFrozenStore('format-1', plugin);
  box.pattern('concat', { forbid: ['concat'] }, '# Never join SQL');
  box.write('db/users.js', `${box.read('db/users.js')}sql.concat(id);\n`);
  const facts = [
    ...listCommands(box),
    ...(await listTools(box)),
    ...listAccepted(box.json('schema'), 'settings'),
    ...JSON_COMMANDS.flatMap((line) => {
      const words = line
        .split(/ (?=--)/)
        .flatMap((part) => (part.startsWith('--') ? part.split(/ (.*)/, 2) : part.split(' ')));
      const { stdout, stderr } = box.heed(...words, '--json');
      if (!stdout) throw new Error(`heed ${line} printed nothing: ${stderr}`);
      return listFields(JSON.parse(stdout), `${line.replace(ENTRY, '').trim()} --json `);
    }),
  ];
  await box.remove();
  return [...new Set(facts)].sort();
}
