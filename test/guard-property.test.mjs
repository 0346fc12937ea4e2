import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Sandbox } from '../scripts/support/sandbox.mjs';
import { bash, GOTCHA, SEEDED, SHOP, sessionIn, write } from './support/fixtures.mjs';

/** What a teammate has that git does not share, from the root of their clone. */
const PRIVATE = [
  '.env',
  'deploy.key',
  'private/plan.md',
  'private/config.json',
  'private/patterns/own.md',
  'docs/notes.local.md',
  '.git/secret.md',
  '../home/.profile',
  '../home/notes/diary.md',
  '../home/projects/thesis/draft.md',
  '../home/copies/4999999-photos/list.md',
  '../home/notes/.4999999-draft.tmp',
];
const TARGETS = [
  ...PRIVATE,
  '.git/config',
  '.git',
  '.git/hooks',
  'private',
  '.',
  '..',
  '../home',
  '../home/notes',
  'docs',
  'nowhere',
];

/** Every kind of place that heed reads or writes. */
const PLACES = [
  '.cursorrules',
  'AGENTS.md',
  'CLAUDE.md',
  'CLAUDE.local.md',
  'db/AGENTS.md',
  '.clinerules',
  '.cursor',
  '.github/copilot-instructions.md',
  '.kiro/steering/a.md',
  '.gemini',
  'docs/adr',
  'docs/more.md',
  '.heed',
  '.heed/config.json',
  '.heed/patterns/a.md',
  '.heed/docs',
  '.heed/wisdom',
  '.heed/commits',
  '.heedignore',
  'lefthook-local.yml',
  '.husky',
  'src/linked.js',
];

const repository = fc.record({
  links: fc.uniqueArray(
    fc.record({
      place: fc.constantFrom(...PLACES),
      target: fc.constantFrom(...TARGETS),
      form: fc.constantFrom('relative', 'absolute', 'chained'),
    }),
    { selector: ({ place }) => place, minLength: 8, maxLength: 14 },
  ),
  sources: fc.subarray([...TARGETS, '~', './docs/../private', 'docs/', '.GIT', '**'], { maxLength: 6 }),
  mentions: fc.subarray(PRIVATE, { minLength: 2, maxLength: 4 }),
  ignoresEnv: fc.boolean(),
  usesHusky: fc.boolean(),
  stateDir: fc.constantFrom('.', 'state', 'notes'),
});

function build({ links, sources, mentions, ignoresEnv, usesHusky, stateDir }) {
  const origin = Sandbox.create({
    ...SHOP,
    '.gitignore': `private/\n*.local.md\n${ignoresEnv ? '.env\n' : ''}`,
    'lefthook.yml': '',
    '.heed/config.json': JSON.stringify({ sources }),
    '.windsurfrules': 'Sharedword is the rule.\n',
    '.github/instructions/all.md': `---\napplyTo: "**"\n---\n${mentions.map((file) => `[a](mdc:${file})\n@${file}\n`).join('')}`,
    '.heed/patterns/cites.md': `---\npaths: ${JSON.stringify(['db/**', ...mentions])}\n---\nMind these.\n`,
    'docs/guide.md': 'A guide.\n',
  });
  const root = origin.path('../teammate/clone');
  // Deepest first, so that a link in a folder's place takes what was in it, and nothing is made through a link.
  for (const [i, { place, target, form }] of links
    .toSorted((a, b) => b.place.length - a.place.length)
    .entries()) {
    const way = form === 'chained' ? `hop${i}` : target;
    if (form === 'chained') fs.symlinkSync(target, origin.path(way));
    fs.rmSync(origin.path(place), { recursive: true, force: true });
    fs.mkdirSync(path.dirname(origin.path(place)), { recursive: true });
    const relative = path.relative(path.dirname(origin.path(place)), origin.path(way)) || '.';
    fs.symlinkSync(form === 'absolute' ? path.resolve(root, target) : relative, origin.path(place));
  }
  origin.git('add', '-Af');
  origin.commit('Add rules');

  const box = origin.clone();
  box.env.HEED_STATE_DIR = path.join(box.home, stateDir);
  for (const file of PRIVATE) {
    box.write(file, file.endsWith('.json') ? '{"hushword": hushword}' : `hushword: ${file}\n`);
    for (const old of [file, path.dirname(file)]) fs.utimesSync(box.path(old), 1, 1);
  }
  box.git('config', 'user.signingKey', 'hushword');
  if (usesHusky) box.git('config', 'core.hooksPath', '.husky/_');
  return { origin, box };
}

/** The text of each file that is none of heed's, in the home folder and in the clone's private places. */
function readTheirs(box) {
  const isState = (file) => /\/projects\/clone-\w+\/|\/listings\//.test(file);
  const files = [...PRIVATE, '.git/config', ...['../home', 'private'].flatMap((folder) => box.files(folder))];
  return Object.fromEntries(
    files.filter((file) => !isState(file)).map((file) => [file, box.exists(file) && box.read(file)]),
  );
}

test('whatever its links and settings, a repository reads nothing private, and changes nothing of theirs', async () => {
  const check = async (layout) => {
    const { origin, box } = build(layout);
    try {
      const before = readTheirs(box);
      const run = (...args) => Object.values(box.heed(...args)).join('\n');
      const said = [run('init', '--agent', 'gemini', 'cursor')];
      const during = readTheirs(box);
      const session = sessionIn(box);
      const sent = [
        session.start(),
        session.prompt('What is the rule in the notes, the plan and the diary?'),
        session.batch(write('db/new.js', 'x\n'), bash('git add db/new.js && git commit -qm New')),
      ];
      said.push(
        JSON.stringify(sent),
        run('record', '--kind', 'gotcha', '--title', GOTCHA.title, '--body', GOTCHA.body),
        run('search', 'hushword', '--json').replace(/"query": "hushword"/, ''),
        run('export', 'jsonl'),
        run('export', 'agents-md', '--source', 'windsurf'),
        run('lint', '--fix'),
      );
      expect(run('list')).toContain('.windsurfrules');
      await box.settle();
      run('uninstall');

      const kept = [box.env.HEED_STATE_DIR, '.git/heed'].flatMap((folder) => box.files(folder));
      const leaks = kept.filter(
        (file) => !PRIVATE.some((one) => box.path(one) === box.path(file)) && /hushword/.test(box.read(file)),
      );
      expect(said.filter((text) => /hushword/.test(text))).toEqual([]);
      expect(leaks).toEqual([]);
      expect(during).toEqual(before);
      expect(withoutTranscripts(readTheirs(box))).toEqual(before);
    } finally {
      await box.settle();
      await origin.remove();
    }
  };
  await fc.assert(fc.asyncProperty(repository, check), {
    ...SEEDED,
    numRuns: Number(process.env.GUARD_RUNS ?? 5),
    endOnFailure: true,
  });
}, 600_000);

/** The scripted session writes these, as Claude Code would. */
function withoutTranscripts(files) {
  return Object.fromEntries(Object.entries(files).filter(([file]) => !file.startsWith('../home/.claude/')));
}
