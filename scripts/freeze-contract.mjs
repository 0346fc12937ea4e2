// Adds what a build offers to test/fixtures/contract.txt, from which nothing is ever removed.
// Usage: node scripts/freeze-contract.mjs [PLUGIN_FOLDER]
import fs from 'node:fs';
import path from 'node:path';
import { describeContract } from './support/contract.mjs';
import { PLUGIN } from './support/sandbox.mjs';

const file = path.join(PLUGIN, 'test/fixtures/contract.txt');
const known = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
const facts = new Set([...known, ...(await describeContract(path.resolve(process.argv[2] ?? PLUGIN)))]);
fs.writeFileSync(file, `${[...facts].sort().join('\n')}\n`);
console.log(`${facts.size - known.length} facts added, ${facts.size} in all.`);
