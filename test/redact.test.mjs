import fc from 'fast-check';
import { expect, test } from 'vitest';
import { redact } from '../src/redact/redact';
import { SEEDED } from './support/fixtures.mjs';

// Built from parts, so that no scanner takes this file for a leak.
const SHAPES = [
  (s) => `sk-ant-api03-${s}`,
  (s) => `ghp_${s}`,
  (s) => `sk_live_${s}`,
  (s) => `AIza${s}`,
  (s) => `xoxb-1-${s}`,
  (s) => `eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.${s}`,
  (s) => `Authorization: Bearer ${s}`,
  (s) => `postgres://app:${s}@db.internal/shop`,
  (s) => `DB_PASSWORD=${s}`,
  (s) => `export AWS_SECRET_ACCESS_KEY="${s}"`,
  (s) => `{"api_key": "${s}"}`,
  (s) => `password: ${s}`,
  (s) => `curl -u admin:${s} https://example.com`,
  (s) => `-----BEGIN RSA ${'PRIVATE'} KEY-----\n${s}\n-----END RSA PRIVATE KEY-----`,
  (s) => `-----BEGIN ${'PRIVATE'} KEY-----\n${s}`,
  (s) => `${s}@corp.example`,
  (s) => `/home/${s}/work`,
  (s) => `C:\\Users\\${s}\\work`,
];

test('a secret is removed wherever it stands, also inside escaped JSON, and a second pass changes nothing', () => {
  const secret = fc.stringMatching(/^[A-Za-z0-9]{34}$/).map((text) => `Q7${text}`);
  const around = fc.constantFrom('', ' ', '\n', 'Error: ', '(', '\t');
  fc.assert(
    fc.property(secret, fc.constantFrom(...SHAPES), around, fc.nat(2), (value, shape, before, escapes) => {
      let text = `${before}${shape(value)}\nend`;
      for (let i = 0; i < escapes; i++) text = JSON.stringify(text);
      const clean = redact(text);
      expect(clean).not.toContain(value.slice(-12));
      expect(clean).toContain('end');
      expect(redact(clean)).toBe(clean);
    }),
    { ...SEEDED, numRuns: 1_500 },
  );
});

test.for([
  'commit e712787f46c34e64a4c0cca3dab6b0373b621c85 in session 8956bbf1-b5c4-4ca8-87db-04c25e1f85bb',
  'const token = getToken(user); password: string;',
  'Set API_KEY=$API_KEY or TOKEN=<your token>',
  'Bearer tokens expire; the secret: never log it',
  'git@github.com:org/repo.git, zod@4.1.12, logo@2x.png, @scope/name',
  'src/home/page.tsx and app/(site)/home/x and task-list-of-many-things-to-do-2',
  'Unexpected token: } at max_tokens=4096',
  'credentials: "include" and MAX_TOKEN=4096\n',
])('%s stays as it is', (text) => {
  expect(redact(text)).toBe(text);
});
