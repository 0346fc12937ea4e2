import http from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { settled, startViewer } from '../../scripts/support/viewer.mjs';

export const WIDE = { width: 1280, height: 800 };
export const PATIENCE = { timeout: 60_000 };

/** A viewer that ends with the test. */
export async function viewerOf(box, ...rest) {
  const viewer = await startViewer(box, ...rest);
  onTestFinished(viewer.stop);
  return viewer;
}

/** Unlike `fetch`, it sends the path and the headers exactly as given. */
export function ask({ port }, path, { body, headers, method = body === undefined ? 'GET' : 'POST' } = {}) {
  return new Promise((resolve, reject) => {
    const request = http.request(
      { host: '127.0.0.1', port, path, method, headers, agent: false },
      async (response) => {
        const answer = await text(response);
        const json = /json/.test(response.headers['content-type']) ? JSON.parse(answer) : undefined;
        resolve({ status: response.statusCode, headers: response.headers, text: answer, json });
      },
    );
    request.on('error', reject).end(typeof body === 'object' ? JSON.stringify(body) : body);
  });
}

export const get = async (viewer, route) => (await ask(viewer, `/api/${route}`)).json;

/** Leaves a draft as capture writes one. */
export function draft(box, id, title, body, keys = '') {
  box.write(
    `.git/heed/drafts/${id}.md`,
    `---\nid: ${id}\nkind: decision\ntitle: ${JSON.stringify(title)}\nsessions: [s1]\ncreated: 2026-01-01\n${keys}---\n${body}\n`,
  );
}

/** A tab at the printed URL. The test fails if the page throws, breaks its policy or asks another server. */
export async function openTab(browser, viewer, address = '/', options = {}) {
  const page = await browser.newPage({ viewport: WIDE, ...options });
  page.setDefaultTimeout(PATIENCE.timeout);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()),
  );
  page.on('request', (request) => request.url().startsWith(viewer.origin) || faults.push(request.url()));
  page.on('dialog', (dialog) => faults.push(dialog.message()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(viewer.url.replace('/#', `${address}#`));
  await settled(page);
  const texts = (selector) => page.locator(selector).allInnerTexts();
  return Object.assign(page, {
    texts: (selector) => expect.poll(() => texts(selector), PATIENCE),
    shows: (selector, text) =>
      expect.poll(async () => (await texts(selector)).join('\n'), PATIENCE).toContain(text),
    isAt: (pattern) => expect.poll(() => page.url().slice(viewer.origin.length), PATIENCE).toMatch(pattern),
    key: (key) => page.keyboard.press(key),
    follow: (name) => page.getByRole('link', { name }).first().click(),
  });
}
