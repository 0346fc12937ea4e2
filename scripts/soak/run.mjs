// A long, seeded run of mixed work: npm run soak -- [STEPS] [SEED]. Exits 1 if anything is amiss at the end.
import fs from 'node:fs';
import path from 'node:path';
import { ScriptedSession } from '../support/scripted-session.mjs';
import { Team } from './team.mjs';

const [steps = 2_000, seed = 1] = process.argv.slice(2).map(Number);
/** However long heed has run: what is left once the sessions are old, beside the index. */
const MAX_OLD_STATE = { files: 50, kilobytes: 600 };
/** The records that checklists rest on are bounded by their number, not their age. */
const INDEX = /\.bin$|\/learned\//;

const team = new Team(seed);
const { box } = team;
const taken = {};
for (let step = 1; step <= steps; step++) {
  const name = await team.step();
  taken[name] = (taken[name] ?? 0) + 1;
  if (step % 100 === 0) console.error(`${step} of ${steps}`);
}
await team.finish();

const stateFiles = () => [...box.files(box.env.HEED_STATE_DIR), ...box.files('.git/heed')];
const measure = (files) => ({
  files: files.length,
  kilobytes: Math.round(files.reduce((sum, file) => sum + fs.statSync(box.path(file)).size, 0) / 1024),
});

function differences(what, wanted, found) {
  return [
    ...[...wanted].filter((title) => !found.includes(title)).map((title) => `Lost ${what}: ${title}`),
    ...found.filter((title) => !wanted.has(title)).map((title) => `Unexpected ${what}: ${title}`),
    ...found.filter((title, i) => found.indexOf(title) < i).map((title) => `Doubled ${what}: ${title}`),
  ];
}

function failureOf(command) {
  const { status, stdout } = box.heed(command);
  return status === 0 ? [] : `heed ${command} is not clean:\n${stdout}`;
}

/** As if nobody had worked here for three months, and then a session and a commit came. */
async function age() {
  const then = new Date(Date.now() - 90 * 86_400_000);
  for (const folder of [box.env.HEED_STATE_DIR, box.path('.git/heed')])
    for (const name of fs.readdirSync(folder, { recursive: true }))
      fs.utimesSync(path.join(folder, name), then, then);
  new ScriptedSession(box).start();
  team.personOnly(team.trees[0]);
  await box.settle();
}

// From the files, since the index would count two copies of one entry once.
const titlesIn = (folder) =>
  box.files(folder).map((file) => box.read(file).match(/^title: ['"]?(.*?)['"]?$/m)?.[1] ?? file);
const faults = [
  ...differences('summary', team.summarised, titlesIn('.heed/commits')),
  ...differences('wisdom', team.recorded, titlesIn('.heed/wisdom')),
  ...['lint', 'doctor'].flatMap(failureOf),
  ...(box.git('status', '--porcelain').match(/.+/g) ?? []).map((line) => `Left in the work tree: ${line}`),
];
const state = measure(stateFiles());
await age();
const left = stateFiles().filter((file) => !INDEX.test(file));
const old = measure(left);
if (old.files > MAX_OLD_STATE.files || old.kilobytes > MAX_OLD_STATE.kilobytes)
  faults.push(`State was not pruned:\n${left.join('\n')}`);
faults.push(...left.filter((file) => file.endsWith('.tmp')).map((file) => `Partial file: ${file}`));
faults.push(...box.processes().map((pid) => `Process left: ${pid}`));

const counts = Object.entries(taken).map(([name, n]) => `${name} ${n}`);
console.log(`${steps} steps, seed ${seed}: ${counts.join(', ')}.`);
console.log(`${team.summarised.size} summaries and ${team.recorded.size} entries of wisdom are due.`);
console.log(
  `State: ${state.files} files, ${state.kilobytes} KB; 90 days on, ${old.files} files and ${old.kilobytes} KB beside the index.`,
);
if (faults.length === 0) {
  console.log('Nothing is lost or doubled, lint and doctor are clean, and no process is left.');
  await box.remove();
} else {
  console.log(`${faults.join('\n')}\nThe repository is kept in ${box.root}.`);
  process.exitCode = 1;
}
