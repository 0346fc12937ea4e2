import { defineConfig } from 'vitest/config';

/** For `npm run test:quick`: the pure functions, and one pass through each way in. None needs the network. */
const QUICK =
  `checks decision-records entries explain findings guard layout library lint mcp missed-rules moments
  orphans record record-status redact redact-unlisted results scope selection sources`.split(/\s+/);

export default defineConfig(({ mode }) => ({
  define: { HEED_BUILD: '"test"', HEED_VERSION: '"test"' },
  test: {
    include: mode === 'quick' ? QUICK.map((name) => `test/${name}.test.mjs`) : ['test/**/*.test.mjs'],
    // Tests start real processes, and the first run installs the pinned client.
    testTimeout: 180_000,
    hookTimeout: 600_000,
    // Each test waits for other processes much of the time.
    maxWorkers: 3,
  },
}));
