import fs from 'node:fs';
import path from 'node:path';
import { getMimeType } from 'hono/utils/mime';
import { pluginDir } from '../../base/util/plugin';
import type { App } from './routes';

export const VIEW_PATHS = ['/', '/entries/*', '/commits/*', '/lessons/*', '/projects'];

/** The files are all read at the start, so that no URL is ever turned into a path. */
export function addViewer(app: App): void {
  const folder = path.join(pluginDir(), 'dist', 'serve-page');
  for (const name of fs.readdirSync(folder)) {
    const bytes = new Uint8Array(fs.readFileSync(path.join(folder, name)));
    const headers = { 'Content-Type': getMimeType(name) ?? 'application/octet-stream' };
    app.on('GET', name === 'index.html' ? VIEW_PATHS : [`/${name}`], (c) => c.body(bytes, 200, headers));
  }
}
