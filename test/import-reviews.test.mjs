import fs from 'node:fs';
import { expect, test } from 'vitest';
import { encoded } from './support/documents.mjs';
import { drafts, quietShop } from './support/fixtures.mjs';
import { TOKEN } from './support/imports.mjs';

let lastId = 0;
const comment = (pull, body, more = {}) => ({
  id: ++lastId,
  pull_request_review_id: pull,
  diff_hunk: `@@ -1,1 +1,2 @@\n start();\n+console.log(order${pull});`,
  path: 'src/price.js',
  user: { login: 'reviewer-1', type: 'User' },
  body,
  created_at: '2026-03-01T10:00:00Z',
  html_url: `https://example.com/shop/shop/pull/${pull}#discussion_r${lastId}`,
  ...more,
});
const inThree = (body, more) => [1, 2, 3].map((pull) => comment(pull, body, more));

const LOGGER = [
  comment(1, '@author-1 please use the logger instead of console.log.'),
  comment(2, `Nice work! No console.log here, we have a logger for that. ${TOKEN}`),
  comment(
    3,
    'As reviewer-1 said: console.log should go through our logger\n```suggestion\nlog.info(x);\n```',
  ),
];
const OTHERS = [
  ...inThree('Great refactoring, this is much cleaner!'),
  ...inThree('Potential null dereference of `order`.', { user: { login: 'lint[bot]', type: 'Bot' } }),
  ...inThree('Fixed in the latest commit', { in_reply_to_id: 1 }),
  ...[1, 2, 3].map(() => comment(4, 'Rename this variable to `amountInCents`.')),
  comment(5, 'Is the timeout long enough for uploads?', { user: null }),
];
const ALL = [...LOGGER, ...OTHERS];

function importText(box, text, ...flags) {
  box.write('../comments.json', text);
  return box.json('import', box.path('../comments.json'), ...flags).results;
}

test('a point made in several pull requests is one draft, with links and lines, and no names', () => {
  const box = quietShop();
  expect(importText(box, JSON.stringify(ALL), '--dry-run')).toMatchObject([{ status: 'added' }]);
  expect(drafts(box)).toEqual([]);
  expect(importText(box, JSON.stringify(ALL))).toMatchObject([{ status: 'added' }]);
  const text = box.read(drafts(box)[0]);
  for (const [i, { html_url }] of LOGGER.entries())
    expect(text).toContain(`(${html_url}), on \`src/price.js\`: \`console.log(order${i + 1});\``);
  expect(text).not.toMatch(/reviewer-1|author-1|Nice work|ghp_/);
  expect(box.git('status', '--porcelain')).toBe('');
});

test('a draft grows with new comments, and does not come back once it is dropped', () => {
  const box = quietShop();
  const [{ draft }] = importText(box, JSON.stringify(ALL));
  expect(importText(box, JSON.stringify(ALL))).toMatchObject([{ status: 'unchanged', draft }]);
  const more = JSON.stringify([...ALL, comment(9, 'Use the logger, not console.log')]);
  expect(importText(box, more)).toMatchObject([{ status: 'updated', draft }]);
  expect(box.read(drafts(box)[0])).toContain('in 4 pull requests');
  fs.rmSync(box.path(drafts(box)[0]));
  importText(box, more);
  expect(drafts(box)).toEqual([]);
});

test('each way to save the comments gives the same draft, and a cut file is refused', () => {
  const box = quietShop();
  const pages = [ALL.slice(0, 2), ALL.slice(2)];
  const expected = importText(box, JSON.stringify(ALL), '--dry-run');
  for (const text of [
    pages.map((page) => JSON.stringify(page)).join(''),
    JSON.stringify(pages),
    `${ALL.map((one) => JSON.stringify(one)).join('\n')}\n`,
    encoded(`\ufeff${JSON.stringify(ALL, null, 2).replaceAll('\n', '\r\n')}`, 'utf-16le'),
  ])
    expect(importText(box, text, '--dry-run')).toEqual(expected);
  expect(importText(box, JSON.stringify(ALL).slice(0, -40))).toMatchObject([
    { status: 'failed', message: expect.stringContaining('cut short') },
  ]);
});

/** A `gh` that prints these responses in turn, as `gh api --include` does. */
function withGh(box, ...responses) {
  box.write(
    '../bin/gh',
    `#!${process.execPath}
const fs = require('node:fs');
fs.appendFileSync(__dirname + '/calls', process.argv.at(-1) + '\\n');
const [status, headers, body] = ${JSON.stringify(responses)}[fs.readFileSync(__dirname + '/calls', 'utf8').split('\\n').length - 2];
process.stdout.write(['HTTP/2.0 ' + status + ' Reason', ...headers, '', JSON.stringify(body)].join('\\r\\n'));
process.exitCode = status === 200 ? 0 : 1;`,
  );
  fs.chmodSync(box.path('../bin/gh'), 0o755);
  box.env.PATH = `${box.path('../bin')}:${box.env.PATH}`;
  return box.heed('import', 'reviews', '--since', '2026-01-01');
}

const NEXT = 'https://example.com/repositories/1/pulls/comments?page=2';
const LINK = `Link: <${NEXT}>; rel="next", <${NEXT}>; rel="last"`;

test('`import reviews` follows the pages, and waits as a rate limit asks', () => {
  const box = quietShop();
  const limited = [403, ['Retry-After: 1'], { message: 'Slow down' }];
  const run = withGh(box, [200, [LINK], ALL.slice(0, 2)], limited, [200, [], ALL.slice(2)]);
  expect(run).toMatchObject({ status: 0, stdout: expect.stringContaining('(3 pull requests)') });
  expect(box.read('../bin/calls').trim().split('\n')).toEqual([
    expect.stringMatching(/^repos\/\{owner\}\/\{repo\}\/pulls\/comments\?since=202\S+Z&.*per_page=100$/),
    NEXT,
    NEXT,
  ]);
});

test('a long rate limit ends the import, and keeps what it has read', () => {
  const box = quietShop();
  const spent = ['X-Ratelimit-Remaining: 0', `X-Ratelimit-Reset: ${Math.round(Date.now() / 1_000) + 1_790}`];
  const run = withGh(box, [200, [LINK, ...spent], ALL]);
  expect(run).toMatchObject({ status: 1, stderr: expect.stringMatching(/rate limit.*again in \d\d min/) });
  expect(drafts(box)).toHaveLength(1);
  expect(withGh(quietShop(), [404, [], { message: 'Not Found' }]).stderr).toMatch(/404.*gh auth status/);
});

test('an annotation or a package is no mention', () => {
  const text = 'Use @ts-expect-error instead of @ts-ignore, and import it from @shop/db';
  const [{ message }] = importText(quietShop(), JSON.stringify(inThree(`@author-1 ${text}`)));
  expect(message).toBe(`${text} (3 pull requests)`);
});
