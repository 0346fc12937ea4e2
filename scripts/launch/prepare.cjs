// `npm run build`, and npm's `prepare` step.
if (!require('./built.cjs').ensureBuilt({ needsPackages: true })) process.exitCode = 1;
