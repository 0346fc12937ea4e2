// A preload that makes every write under the folders in FAIL_UNDER fail with FAIL_WITH, as root cannot be refused.
const fs = require('node:fs');
const path = require('node:path');

const code = process.env.FAIL_WITH;
const folders = process.env.FAIL_UNDER.split(path.delimiter);
// A full disk still takes a new folder, a rename and a change of times.
const calls = ['writeFileSync', 'appendFileSync', ...(code === 'ENOSPC' ? [] : ['mkdirSync', 'utimesSync'])];

for (const call of calls) {
  const real = fs[call];
  fs[call] = (file, ...rest) => {
    const isThere = call === 'mkdirSync' && fs.existsSync(file);
    if (isThere || !folders.some((folder) => String(file).startsWith(folder))) return real(file, ...rest);
    throw Object.assign(new Error(`${code}: write`), { code, syscall: 'write' });
  };
}
