import fs from 'node:fs';
import fc from 'fast-check';
import { parse as parseJsonc } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { expect, test } from 'vitest';
import { json } from '../src/features/setup/agents/json.ts';
import { toml } from '../src/features/setup/agents/toml.ts';
import { plainShop, SEEDED, shop } from './support/fixtures.mjs';

const HOSTS = ['codex', 'gemini', 'copilot', 'cursor', 'opencode', 'windsurf', 'cline', 'vscode'];
const ALL = HOSTS.flatMap((host) => ['--agent', host]);
const CONNECTED = Object.fromEntries(HOSTS.map((host) => [host, true]));
const CLINE_SERVERS = '../home/.cline/data/settings/cline_mcp_settings.json';

/** Every file and folder of the work tree, with its bytes. */
function tree(box) {
  const names = fs.readdirSync(box.root, { recursive: true }).filter((name) => !/^\.git(?:\/|$)/.test(name));
  const bytesOf = (file) => (fs.statSync(file).isFile() ? fs.readFileSync(file, 'latin1') : null);
  return Object.fromEntries(names.map((name) => [name, bytesOf(box.path(name))]));
}

function isSubsequence(part, whole) {
  let at = 0;
  for (const character of whole.split('')) if (character === part[at]) at++;
  return at === part.length;
}

const THEIRS = {
  '.codex/hooks.json':
    '{"hooks":{"PreToolUse":[{"matcher":"Bash","hooks":[{"type":"command","command":"~/heed/codex-lint"}]}]}}',
  '.codex/config.toml': '# Ours\r\nmodel = "café"\r\n\r\n[mcp_servers.docs]\r\ncommand = "docs" # keep\r\n',
  '.gemini/settings.json':
    '\ufeff{\r\n\t// Thème\r\n\t"hooks": { },\r\n\t"ui": {"theme": "x"} // last\r\n}\r\n',
  '.mcp.json': '{\n    "mcpServers": {\n        "docs": { "command": "docs" },\n    },\n}\n',
  '.cursor/hooks.json': '{}',
  '.cursor/mcp.json': '\n',
  'opencode.jsonc': '{\n  // Ours\n  "mcp": { "docs": { "enabled": false } },\n}\n',
  '.devin/config.json': '{ /* Ours */ "permissions": {} }',
  '.devin/hooks.json': '{"hooks": {"pre_write_code": [{"command": "lint"}]}}',
  '.vscode/mcp.json': '{\n\t"inputs": [], // Ours\n\t"servers": {}\n}',
  '.clinerules/hooks/TaskStart': '#!/bin/sh\n',
};

test.for([
  ['no settings', {}],
  ['settings as people keep them', THEIRS],
])('with %s, init only inserts, once, and uninstall restores every byte', ([, files]) => {
  const box = plainShop(files, { name: "Ann's café" });
  const before = tree(box);
  expect(box.json('init', ...ALL)).toMatchObject({
    warnings: [],
    agents: CONNECTED,
  });
  const after = tree(box);
  for (const file of Object.keys(files)) expect(isSubsequence(before[file], after[file]), file).toBe(true);
  expect(JSON.stringify(after)).not.toContain(box.plugin);
  expect(parseToml(box.read('.codex/config.toml')).mcp_servers.heed.command).toBe('sh');
  expect(box.read('.codex/hooks.json')).toContain('pre-tool-use');
  expect(JSON.parse(box.read('.cursor/hooks.json')).version).toBe(1);
  for (const file of ['.github/mcp.json', 'opencode.json', '.windsurf'])
    expect(box.exists(file), file).toBe(files !== THEIRS);

  expect(box.json('init', ...ALL).changes).toEqual([]);
  expect(tree(box)).toEqual(after);
  expect(box.json('doctor').ok).toBe(true);
  expect(box.heed('uninstall').status).toBe(0);
  expect(tree(box)).toEqual(before);
  expect([box.exists('.git/heed'), box.exists('../home/.cline')]).toEqual([false, false]);
});

test('uninstall keeps what the person added since, also after the repository has moved', () => {
  const first = shop();
  first.heed('init', ...ALL);
  fs.renameSync(first.root, first.path('../moved'));
  const box = first.at('../moved');
  const change = (file, edit) => {
    const settings = JSON.parse(box.read(file));
    edit(settings);
    box.write(file, JSON.stringify(settings, null, 4));
  };
  change('.cursor/hooks.json', ({ hooks }) => hooks.preToolUse.push({ command: 'lint' }));
  change('.codex/hooks.json', ({ hooks }) => hooks.SessionStart[0].hooks.push({ command: 'hello' }));
  fs.appendFileSync(
    box.path('.codex/config.toml'),
    '\n[mcp_servers.heed.tools.record]\napproval_mode = "approve"\n\n# Mine\n[tui]\nx = 1\n',
  );

  expect(box.heed('uninstall').status).toBe(0);
  expect(JSON.parse(box.read('.cursor/hooks.json'))).toEqual({
    version: 1,
    hooks: { preToolUse: [{ command: 'lint' }] },
  });
  expect(JSON.parse(box.read('.codex/hooks.json'))).toEqual({
    hooks: { SessionStart: [{ hooks: [{ command: 'hello' }] }] },
  });
  expect(box.read('.codex/config.toml').trim()).toBe('# Mine\n[tui]\nx = 1');
  expect(box.exists('.gemini')).toBe(false);
});

test.for([
  ['gemini', '.gemini/settings.json', '{\n  "a": 1\n  "b": 2\n}', 'not valid JSON (line 3: comma expected)'],
  ['gemini', '.gemini/settings.json', '[]', 'no JSON object'],
  ['gemini', '.gemini/settings.json', Buffer.from('\ufeff{}', 'utf16le'), 'not saved as UTF-8'],
  ['gemini', '.gemini/settings.json', `{}${' '.repeat(1 << 20)}`, 'larger than 1 MB'],
  ['cursor', '.cursor/hooks.json', '{"hooks": {"preToolUse": {}}}', '"hooks.preToolUse" is not a list'],
  ['codex', '.codex/config.toml', 'a = 1\nb =\n', 'not valid TOML (line 2)'],
  ['codex', '.codex/config.toml', 'mcp_servers = { a = { command = "a" } }\n', 'no table can be added'],
  ['cline', '.clinerules/hooks/PreToolUse', '#!/bin/sh\nlint\n', 'a script of your own'],
  ['opencode', 'opencode.json', '{"mcp": []}', '"mcp" is not an object'],
])('%s: a bad %s is left untouched, with its cause (%#)', ([host, file, content, cause]) => {
  const box = plainShop({ [file]: content });
  const { status, stdout } = box.heed('init', '--agent', host);
  expect(status).toBe(1);
  expect(stdout).toContain(`${file} is left as it is`);
  expect(stdout).toContain(cause);
  expect(box.git('status', '--porcelain', '--', file)).toBe('');
});

test("Cline's server joins the person's own list, and a rule file in the way of its hooks stays", () => {
  const box = plainShop({ '.clinerules': 'Be brief.\n' });
  const servers = '{\n  "mcpServers": {\n    "docs": { "command": "docs" }\n  }\n}';
  box.write(CLINE_SERVERS, servers);

  const { status, stdout } = box.heed('init', '--agent', 'cline');
  expect(status).toBe(1);
  expect(stdout).toContain('.clinerules is a file, and would have to be a folder');
  expect(Object.keys(JSON.parse(box.read(CLINE_SERVERS)).mcpServers)).toEqual(['docs', 'heed']);
  expect(box.heed('uninstall').status).toBe(0);
  expect([box.read(CLINE_SERVERS), box.read('.clinerules')]).toEqual([servers, 'Be brief.\n']);
});

test('doctor misses a script, and uninstall keeps one that the person has changed', () => {
  const box = plainShop();
  box.write('../home/.config/opencode/opencode.json', '{"$schema": "https://opencode.ai/config.json"}');
  box.heed('init', '--agent', 'opencode', 'cline');
  // OpenCode would write to a file that lacks this.
  expect(JSON.parse(box.read('opencode.json'))).toHaveProperty('$schema');

  fs.rmSync(box.path('.opencode/plugins/heed.js'));
  expect(box.heed('doctor')).toMatchObject({ status: 1, stdout: expect.stringContaining('heed.js lacks') });
  fs.appendFileSync(box.path('.clinerules/hooks/PreToolUse'), 'lint\n');
  expect(box.heed('uninstall')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('PreToolUse still names heed: it has been changed'),
  });
  expect(fs.readdirSync(box.path('.clinerules/hooks'))).toEqual(['PreToolUse']);
});

test('a link out of the work tree is not followed, and an unknown agent is wrong usage', () => {
  const box = plainShop();
  box.write('../home/.gemini/settings.json', '{}');
  fs.symlinkSync(box.path('../home/.gemini'), box.path('.gemini'));
  expect(box.json('init', '--agent', 'gemini').warnings.join()).toContain('leads out of the work tree');
  expect(box.read('../home/.gemini/settings.json')).toBe('{}');
  expect(box.heed('init', '--agent', 'emacs').status).toBe(2);
});

test('a private heed leaves the work tree clean, and accepts its lines in the personal settings', () => {
  const box = plainShop({ '.gemini/settings.json': '{}\n' });
  const [before, exclude] = [tree(box), box.read('.git/info/exclude')];
  const { warnings, agents } = box.json('init', '--share', 'private', ...ALL);
  expect(agents).toEqual({ ...CONNECTED, gemini: false });
  expect(box.git('status', '--porcelain')).toBe('');

  box.write('../home/.gemini/settings.json', warnings[0].slice(warnings[0].indexOf('\n')));
  expect(box.json('init', ...ALL)).toMatchObject({ changes: [], warnings: [] });
  expect(box.json('doctor').ok).toBe(true);
  box.heed('uninstall');
  expect([tree(box), box.read('.git/info/exclude')]).toEqual([before, exclude]);
});

test('a teammate is told of the committed settings, and neither init nor uninstall changes them', () => {
  const box = shop();
  box.heed('init', ...ALL);
  box.commit('Set heed up');
  const teammate = box.clone();

  expect(teammate.heed('doctor').stdout).toContain('Run `heed init --agent gemini`');
  for (const command of [['init', ...ALL], ['uninstall']]) {
    expect(teammate.heed(...command).status).toBe(0);
    expect(teammate.git('status', '--porcelain')).toBe('');
  }
});

test('doctor names what is missing, unreadable or moved, and init mends it', () => {
  const box = shop();
  box.heed('init', ...ALL);
  expect(box.heed('doctor').stdout).toContain("approve heed's hooks with /hooks");
  const gemini = box.read('.gemini/settings.json');
  box.write('.gemini/settings.json', '{');
  fs.rmSync(box.path('.cursor/mcp.json'));
  box.write('.git/heed/codex', box.read('.git/heed/codex').replace(/^hook=.*/m, "hook='/gone'"));

  const problems = box.json('doctor').findings.filter(({ level }) => level === 'problem');
  expect(problems.map(({ message }) => message)).toEqual([
    "Codex's hooks cannot find heed.",
    expect.stringContaining('.gemini/settings.json: it is not valid JSON'),
    expect.stringContaining('.cursor/mcp.json lacks'),
  ]);
  box.write('.gemini/settings.json', gemini);
  box.heed('init');
  expect(box.json('doctor').ok).toBe(true);

  box.write('.gemini/settings.json', '{');
  expect(box.heed('uninstall')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('still names heed'),
  });
  box.write('.gemini/settings.json', gemini);
  expect(box.heed('uninstall').status).toBe(0);
  expect(box.exists('.gemini')).toBe(false);
});

const undo = (format, { text, steps }) => steps.reduceRight((rest, step) => format.remove(rest, step), text);

test('any JSON with comments gets the additions, keeps the rest, and is restored', () => {
  const gap = fc
    .array(fc.constantFrom(' ', '\n', '\r\n', '\t', '/* , } */', '// ], "x"\n'), { maxLength: 3 })
    .map((parts) => parts.join(''));
  const padded = (value) => fc.tuple(gap, value, gap).map((parts) => parts.join(''));
  const container = (open, members, close) =>
    fc
      .tuple(members, fc.boolean(), gap)
      .map(
        ([list, trailing, end]) =>
          `${open}${list.join(',')}${trailing && list.length > 0 ? ',' : ''}${end}${close}`,
      );
  const object = (shape) => {
    const members = Object.entries(shape).map(([key, value]) =>
      padded(padded(value).map((text) => `"${key}":${text}`)),
    );
    return container(
      '{',
      fc.tuple(...members).chain((all) => fc.shuffledSubarray(all)),
      '}',
    );
  };
  const other = fc.constantFrom('1', '"a // b"', '{}', '[null]');
  const list = container('[', fc.array(padded(other), { maxLength: 2 }), ']');
  const settings = padded(
    object({ a: other, hooks: object({ start: list, stop: list }), servers: object({ b: other }) }),
  );
  const additions = [
    { at: ['hooks', 'start'], value: { command: 'x/heed/y' }, mark: '/heed/' },
    { at: ['servers', 'heed'], value: { args: ['z'] } },
  ];

  fc.assert(
    fc.property(settings, (text) => {
      const added = json.add(text, additions, true);
      const [was, now] = [text, added.text].map((one) => parseJsonc(one, [], { allowTrailingComma: true }));
      expect(now).toEqual({
        ...was,
        ...(!was.hooks && { version: 1 }),
        hooks: { ...was.hooks, start: [...(was.hooks?.start ?? []), additions[0].value] },
        servers: { ...was.servers, heed: additions[1].value },
      });
      expect(undo(json, added)).toBe(text);
    }),
    SEEDED,
  );
});

test('any TOML gets the table, keeps the rest, and is restored', () => {
  const lines = [
    '# [mcp_servers.heed]',
    '',
    'a = 1',
    'b = """\n[mcp_servers.heed]\n"""',
    '[mcp_servers.x]',
    '[[y]]',
    'c = [\n1,\n]',
  ];
  const text = fc
    .tuple(fc.shuffledSubarray(lines), fc.constantFrom('\n', '\r\n'), fc.constantFrom('', '\n', '\n\n'))
    .map(([some, eol, end]) => (some.join('\n') + end).replaceAll('\n', eol));
  fc.assert(
    fc.property(text, (original) => {
      const added = toml.add(original, [{ at: ['mcp_servers', 'heed'], value: { command: 'sh' } }]);
      const was = parseToml(original);
      expect(parseToml(added.text)).toEqual({
        ...was,
        mcp_servers: { ...was.mcp_servers, heed: { command: 'sh' } },
      });
      expect(undo(toml, added)).toBe(original);
    }),
    SEEDED,
  );
});

test('uninstall says which of its changes git tracks', () => {
  const box = shop();
  box.heed('init', '--agent', 'gemini');
  box.commit('Set heed up');
  box.heed('init', '--agent', 'cursor');
  const { status, stdout } = box.heed('uninstall');
  expect(status).toBe(0);
  expect(stdout).toContain('git tracks .gemini/settings.json. ');
  expect(stdout).toContain('`git restore`');
});

test("in a linked worktree, uninstall changes only that worktree's files", () => {
  const box = shop();
  box.heed('init', '--agent', 'gemini');
  box.git('worktree', 'add', '-q', '../side');
  const side = box.at('../side');
  side.heed('init', '--agent', 'cursor');
  const before = tree(box);

  expect(side.heed('uninstall').stdout).toContain(`run \`heed uninstall\` in ${box.root}`);
  expect(side.git('status', '--porcelain')).toBe('');
  expect(tree(box)).toEqual(before);
  expect([box.exists('.git/hooks/post-commit'), box.json('status').initialised]).toEqual([true, true]);
  box.heed('uninstall');
  expect([box.exists('.gemini'), box.exists('.git/hooks/post-commit')]).toEqual([false, false]);
});
