import fc from 'fast-check';
import { expect, test } from 'vitest';
import { redact, redactRandom } from '../src/base/redact/redact';
import { parseDocument } from '../src/core/entries/frontmatter';
import { bash, drafts, quietShop, SEEDED, sessionIn, summaries, write } from './support/fixtures.mjs';
import { NAMED_VALUES } from './support/secrets.mjs';

const VALUE = 'q7Zx3kR8m2WpT5vN9bLc4HsJ';

test.for(NAMED_VALUES)('%s loses its value and nothing else, even one that looks like a hash', (line) => {
  for (const value of [VALUE, '9f86d081884c7d659a2feaa0c55ad015'])
    for (const wrap of [(text) => text, (text) => JSON.stringify(`Error:\n${text}`)]) {
      const clean = redact(wrap(line.replace('§', value)));
      expect(clean.replace(/\[redacted \w+\]/, '§')).toBe(wrap(line));
      expect(redact(clean)).toBe(clean);
    }
});

test.for([
  'WORKDIR /home/node/app',
  'COPY --chown=shop . /home/shop/app',
  'docker run -v data:/home/shop/data x; ls /home/runner/work',
  'fn new(token: &str, secret: &[u8], password: *string, api_key: []byte, private_key: Uint8Array)',
  'token: u64, password: string|null, secret: this.#secret, Token::Ident2',
  'https://user@example.com and https://ci:$PASS@example.com, ssh deploy@example.com',
  'src/routes/+page@app.svelte and src/layout@root.vue',
  String.raw`token: "\w+" or password = "[^"]+"`,
  "BILLING_CREDENTIAL = 'callout:Billing_Service'",
  "const STORAGE_KEY = 'preferences-v2'; PASSWORD_RESET = 'password_reset'; cacheKey: 'user-123-orders'",
  'PASSWORD_MIN_LENGTH=12 TOKEN_URL=https://id.test/v2 SSH_KEY_PATH=keys/id_ed25519 PRIMARY_KEY=id',
  'Authorization: header required. Enter password "again". image:tag@sha256:12ab, localhost:3000',
  '--- PASS: TestCheckout2 (0.01s) passed=120 <input key="row12" value="first1" />',
  'e712787f46c34e64a4c0cca3dab6b0373b621c85 8956BBF1-B5C4-4CA8-87DB-04C25E1F85BB v1.2-14-g2414721ab',
  'sha512-rddelWYNPRrXq6PtNEN2S3f6t9ILzvqaN5pVgi4kqt9jHQaXIial9PznB5iSPVlQ== h1:Xk9zL2vQp8WmR4tYb7Nc=',
  'src/auth.ts:12:5 token.go:140:11: password.py:1234:10 on fix-auth: 3f9a2c1e7 github.com/xyzq/zstdx/v2',
  'TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256 x86_64-unknown-linux-gnu XMLHttpRequestUpload 20240101T120000Z',
  'node_modules/.pnpm/@babel+core@7.24.0/dist/index-BxK3a9Zq.js TestOAuth2PKCEFlow_v2/with_ipv6',
])('%s stays as it is, also in quoted output', (text) => {
  expect(redactRandom(redact(text))).toBe(text);
});

test('nearly every random string goes, whole, and the words around it stay', () => {
  const keys = fc.sample(fc.noBias(fc.uint8Array({ minLength: 24, maxLength: 48 })), SEEDED);
  for (const alphabet of ['base64', 'base64url']) {
    const passed = keys.filter((bytes) => {
      const clean = redactRandom(`POST /hooks/${Buffer.from(bytes).toString(alphabet)}/send failed`);
      return !/^POST \/hooks\/\S{0,7}\[redacted string\]\S{0,7}\/send failed$/.test(clean);
    });
    expect(passed.length / keys.length).toBeLessThan(0.03);
  }
});

test('a key with no name beside it reaches no summary, draft or checklist', () => {
  const hash = 'e712787f46c34e64a4c0cca3dab6b0373b621c85';
  const box = quietShop({
    state: 'new',
    'test.js': `if (require('fs').readFileSync('state', 'utf8') !== 'ready') { console.error('Error: ${hash} refused ${VALUE}'); process.exit(1); }`,
  });
  const session = sessionIn(box);
  const run = bash('node test.js');
  for (const call of [run, write('state', 'a'), run, write('state', 'b'), run, write('state', 'ready'), run])
    session.batch(call);
  box.git('add', '-A');
  box.git('commit', '-qm', 'Get ready');
  box.heed('capture');

  expect(box.read(summaries(box)[0])).toContain(`${hash} refused [redacted string]`);
  expect(drafts(box)).toHaveLength(1);
  for (const file of [...box.files('.heed'), ...box.files('.git/heed')])
    expect(box.read(file)).not.toContain(VALUE);
});

test('record keeps code and scopes, refuses a scope with a secret, and lint finds nothing in what it wrote', () => {
  const box = quietShop({
    'src/+page@app.svelte': '<p>Hi</p>\n',
    'src/a.ts': 'export function validateToken(text: string) {\n  return text.length > 3;\n}\n',
    '.env': 'MAILER=plum42orchard77\n',
  });
  const body =
    "Keep `WORKDIR /home/node/app`, `token: &str` and `BILLING_CREDENTIAL = 'callout:Billing_Service'`.";
  const scope = {
    paths: ['src/+page@app.svelte'],
    symbols: ['src/a.ts::validateToken'],
    when: ['password = "test"', '/home/bob/', 'admin@corp.test'],
    forbid: [String.raw`token: "\w+"`],
  };
  const entry = { kind: 'gotcha', title: 'The image runs as node', body };
  const other = {
    kind: 'gotcha',
    title: 'Mail is retried twice',
    body: 'The mailer retries a send two times.',
  };
  const { recorded, rejected } = box.record({
    entries: [
      { ...entry, ...scope, evidence: `refused ${VALUE}` },
      { ...other, forbid: [`ghp_${VALUE}`] },
      { ...other, commands: ['mail plum42orchard77'] },
    ],
  });

  const stored = box.read(recorded[0].file);
  expect(stored).toContain(body);
  expect(stored).toContain('refused [redacted string]');
  expect(parseDocument(stored).data).toMatchObject(scope);
  expect(rejected.map(({ reason }) => reason)).toEqual([
    expect.stringMatching(/`forbid` holds a secret/),
    expect.stringMatching(/`commands` holds a secret/),
  ]);
  expect(JSON.stringify(rejected)).not.toMatch(/q7Zx|plum42/);
  expect(box.json('lint').findings).toEqual([]);
});
