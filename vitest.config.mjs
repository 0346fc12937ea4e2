import { defineConfig } from 'vitest/config';

export default defineConfig({
  define: { HEED_BUILD: '"test"', HEED_VERSION: '"test"' },
  test: {
    include: ['test/**/*.test.mjs'],
    // Generous: tests start real processes, and the first run installs the pinned client.
    testTimeout: 180_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
  },
});
