import http from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { startViewer } from '../../scripts/support/viewer.mjs';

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
