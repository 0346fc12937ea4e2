import { createHash } from 'node:crypto';
import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import type { Key, ServerFolder } from '../folder/folder';
import { findKey, findViewerKey, toViewerToken } from '../folder/keys';
import type { App } from './routes';
import { VIEW_PATHS } from './viewer';

/*
 * A browser without a key gets a form in place of the view, at the view's own address. The key travels in the
 * form's body, so it is in no link, history or log, and the browser keeps only a token that can read.
 */

const COOKIE = 'heed-viewer';
const COOKIE_SECONDS = 30 * 86_400;

/** The page's own files need a key too, so the form carries its style with it. */
const STYLE = `
:root { color-scheme: light dark; --accent: light-dark(#0f766e, #4fc3b4); --ground: light-dark(#fff, #16181a) }
body { display: grid; place-content: center; height: 86dvh; margin: 0; background: var(--ground);
  color: light-dark(#1d2023, #e4e6e8); font: 14px / 1.5 system-ui, sans-serif }
form { display: grid; gap: 12px; width: min(340px, 100vw - 32px) }
h1, p { margin: 0 } h1 { font-size: 21px; font-weight: 620 } p { color: light-dark(#666d75, #8f969e) }
[role=alert] { color: light-dark(#b9332b, #f28b82) }
input, button { padding: 8px 12px; border: 1px solid light-dark(#d0d0ca, #3f444a); border-radius: 6px;
  background: none; color: inherit; font: inherit }
button { border: 0; background: var(--accent); color: var(--ground); font-weight: 500; cursor: pointer }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px }`;

const POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

export function showSignIn(c: Context, wasRefused = false): Response {
  const page = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in · heed</title><style>${STYLE}</style>
<form method="post"><h1>heed</h1>
<p>What your projects have learned. Whoever runs this server can give you a key.</p>
<input name="key" type="password" aria-label="Key" placeholder="Key" autocomplete="current-password" required autofocus>
${wasRefused ? '<p role="alert">This server does not know that key. It may have been removed.</p>' : ''}
<button>Sign in</button></form></html>`;
  // Under `no-referrer`, a browser would not say where the form came from, and so whether that was over TLS.
  const headers = {
    'Content-Security-Policy': POLICY,
    'Referrer-Policy': 'same-origin',
    'WWW-Authenticate': 'Bearer',
  };
  return c.html(page, 401, headers);
}

export function findBrowserKey(c: Context, folder: ServerFolder): Key | undefined {
  const token = c.req.method === 'GET' || c.req.method === 'HEAD' ? getCookie(c, COOKIE) : undefined;
  return token ? findViewerKey(folder, token) : undefined;
}

export function addSignIn(app: App, folder: ServerFolder): void {
  app.on('POST', VIEW_PATHS, async (c) => {
    const key = new URLSearchParams(await c.req.text()).get('key')?.trim() ?? '';
    if (!findKey(folder, key)) return showSignIn(c, true);
    const secure = c.req.header('origin')?.startsWith('https:');
    // With `Lax`, a link from a chat or an issue opens signed in. No GET changes anything.
    setCookie(c, COOKIE, toViewerToken(key), {
      httpOnly: true,
      sameSite: 'Lax',
      secure,
      maxAge: COOKIE_SECONDS,
    });
    const { pathname, search } = new URL(c.req.url);
    return c.redirect(pathname + search, 303);
  });
  app.post('/sign-out', (c, next) => {
    if (!findViewerKey(folder, getCookie(c, COOKIE) ?? '')) return next();
    deleteCookie(c, COOKIE);
    return c.body(null, 204);
  });
}
