// Makes docs/images/web.png. With a folder as its argument, it saves every view there instead: of an empty,
// a small and a large project, wide and narrow, light and dark.
import path from 'node:path';
import { PLUGIN, Sandbox } from './support/sandbox.mjs';
import { read, ScriptedSession } from './support/scripted-session.mjs';
import { largeProject, smallProject } from './support/showcase.mjs';
import { launchBrowser, settled, startViewer, viewsOf } from './support/viewer.mjs';

const [, , folder] = process.argv;
const SIZES = { wide: { width: 1280, height: 760 }, narrow: { width: 390, height: 760 } };

function usedLargeProject() {
  const box = largeProject();
  box.heed('index');
  for (const area of ['billing', 'search', 'auth'])
    new ScriptedSession(box).batch(read(`services/${area}/api/part0.js`));
  return box;
}

async function withViewer(box, work) {
  const viewer = await startViewer(box);
  try {
    await work(viewer);
  } finally {
    await viewer.stop();
    await box.remove();
  }
}

const browser = await launchBrowser();
try {
  if (folder) {
    const projects = { empty: () => Sandbox.create(), small: smallProject, large: usedLargeProject };
    for (const [name, make] of Object.entries(projects))
      await withViewer(make(), async (viewer) => {
        for (const [size, viewport] of Object.entries(SIZES))
          for (const colorScheme of ['light', 'dark']) {
            const page = await browser.newPage({ viewport, colorScheme });
            for (const [view, address] of Object.entries(await viewsOf(viewer))) {
              await page.goto(viewer.origin + address);
              await settled(page);
              await page.screenshot({
                path: path.join(folder, `${name}-${size}-${colorScheme}-${view}.png`),
              });
            }
            await page.close();
          }
      });
  } else {
    await withViewer(smallProject(), async (viewer) => {
      const page = await browser.newPage({
        viewport: { width: 1280, height: 590 },
        colorScheme: 'light',
        deviceScaleFactor: 1.5,
      });
      await page.goto(viewer.url);
      await settled(page);
      await page.screenshot({ path: path.join(PLUGIN, 'docs/images/web.png') });
    });
  }
} finally {
  await browser.close();
}
