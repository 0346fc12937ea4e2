// Starts `heed web` in a sandbox, and a browser to look at it.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { installOnce } from './packages.mjs';

/** Not a dependency: its 14 MB would be part of the plugin's first start. */
const PLAYWRIGHT = 'playwright-core@1.66.1';
const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

export function launchBrowser() {
  const folders = process.env.PATH.split(path.delimiter);
  const candidates = BROWSERS.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  const executablePath = process.env.HEED_CHROMIUM || candidates.find((file) => fs.existsSync(file));
  if (!executablePath)
    throw new Error('No Chromium or Chrome is on the PATH. Install one, or name it in HEED_CHROMIUM.');
  const { chromium } = createRequire(import.meta.url)(path.join(installOnce(PLAYWRIGHT), 'playwright-core'));
  return chromium.launch({ executablePath, args: OFFLINE });
}

/** Resolves once it serves. `stop` is Ctrl-C, and resolves to how it ended. */
export async function startViewer(box, args = ['--port', '0', '--no-open'], env = {}) {
  const running = box.start(process.execPath, [box.bin, 'web', '--json', ...args], { env });
  const line = await new Promise((resolve, reject) => {
    running.child.stdout.once('data', resolve);
    running.then(({ status }) => reject(new Error(`heed web exited with ${status}`)));
  });
  const viewer = JSON.parse(line);
  const stop = () => {
    running.child.kill('SIGINT');
    return running;
  };
  return { ...viewer, origin: new URL(viewer.url).origin, stop };
}

/** An address for each view that the project has something for. */
export async function viewsOf({ origin }) {
  const get = async (route) => (await fetch(`${origin}/api/${route}`)).json();
  const first = async (route) => (await get(route)).rows[0];
  const entry = await first('entries?sort=sent');
  const commit = (await first('commits?kind=summary')) ?? (await first('commits'));
  const isKept = commit && (await get(`commit?id=${commit.sha}`)).kept.length > 0;
  const [session, waiting] = [await first('sessions'), await first('inbox')];
  const [place] = (await get('graph')).inside;
  const views = {
    entries: '/entries',
    search: '/entries?q=billing+invoices+ledger',
    entry: entry && `/entries/${encodeURIComponent(entry.id)}`,
    commits: '/commits',
    commit: commit && `/commits/${commit.sha}`,
    transcript: isKept && `/commits/${commit.sha}/transcript`,
    graph: '/graph',
    folder: place && `/graph?path=${encodeURIComponent(place.path)}&kind=gotcha`,
    around: entry && `/graph?entry=${encodeURIComponent(entry.id)}`,
    sessions: '/activity/sessions',
    session: session && `/activity/sessions/${session.id}`,
    'never-sent': '/activity/never-sent',
    growth: '/activity/growth',
    inbox: '/inbox',
    review: waiting && `/inbox/${encodeURIComponent(waiting.id)}`,
  };
  return Object.fromEntries(Object.entries(views).filter(([, address]) => address));
}

/** Waits until the page has all that it asked for, and has drawn it. */
export async function settled(page) {
  await page.locator('main > :not(.loading)').first().waitFor();
  await page.locator('.loading').first().waitFor({ state: 'detached' });
  await page.evaluate(async () => {
    await document.fonts.ready;
    for (let frames = 0; frames < 2; frames++) await new Promise(requestAnimationFrame);
  });
}
