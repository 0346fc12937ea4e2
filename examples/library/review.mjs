// Prints what a reviewer should know about the uncommitted changes of a repository.
// Usage, in a folder where heed is installed: node review.mjs REPOSITORY
import { HeedError, openHeed } from 'heed';

try {
  const heed = await openHeed(process.argv[2]);
  const { files, violations, ok } = await heed.check();
  for (const file of files) {
    const { entries } = await heed.why(file, { limit: 3 });
    console.log([file, ...entries.map(({ kind, title }) => `  ${kind}: ${title}`)].join('\n'));
  }
  for (const { file, line, entry } of violations) console.log(`${file}:${line} breaks "${entry.title}"`);
  await heed.close();
  process.exitCode = ok ? 0 : 1;
} catch (error) {
  if (!(error instanceof HeedError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 2;
}
