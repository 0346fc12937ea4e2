// What the session-start hook does when the plugin is a bare clone, or its sources have changed.
const fs = require('node:fs');
const { ROOT, isBuilt, lastFailure, nodeProblem, sleep, startBuild } = require('./built.cjs');

/** Enough to bundle when the packages are already there. Any longer would stall the first prompt. */
const WAIT_MS = 3_000;

/** @param {string} systemMessage */
function tell(systemMessage) {
  fs.writeSync(1, JSON.stringify({ systemMessage }));
  return false;
}

/** Whether the real hook can run now. If not, the person has been told why. */
function isReady() {
  if (nodeProblem()) return tell(`heed is off: it ${nodeProblem()}.`);
  if (isBuilt()) return true;
  const failure = lastFailure();
  try {
    fs.accessSync(ROOT, fs.constants.W_OK);
  } catch {
    return tell(
      `heed is off: it has to build itself once, and ${ROOT} is read-only. Run \`npm run build\` there as its owner.`,
    );
  }
  startBuild()
    .on('error', () => {})
    .unref();
  const deadline = Date.now() + (fs.existsSync(`${ROOT}/node_modules`) ? WAIT_MS : 0);
  while (Date.now() < deadline && !isBuilt()) sleep(100);
  if (isBuilt()) {
    process.env.HEED_JUST_BUILT = '1';
    return true;
  }
  if (failure)
    return tell(
      `heed could not build itself: ${failure.split('\n')[0]?.slice(0, 200)}. Run \`npm run build\` in ${ROOT}.`,
    );
  return tell(
    'heed is building itself, once, in the background. It starts working by itself, usually within a minute.',
  );
}

module.exports = { isReady };
