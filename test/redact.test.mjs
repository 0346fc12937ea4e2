import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { redact } from '../src/base/redact/redact';
import { SEEDED } from './support/fixtures.mjs';
import { SHAPES } from './support/secrets.mjs';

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
  'password = user.password; connect(password=password, secret=given) or password=None',
  'PASSWORD=$DB_PASSWORD, PASSWORD="$db_pass2" and $password = $this->password; token=$oauth2Token',
  'mkdir -p x && mysql -u root -p shop && mysql -p$DB_PASS -P3306; cp -pr a b',
  'docker run --name mysql -p3306:3306 mysql; find mysql -print; docker login --password-stdin',
  'http://localhost:3000/@vite/client, https://registry.test:8443/zod@4 and file://C:/x/zod@4',
  'PWD=/srv/app OLDPWD=/srv pwd=$(pwd) pwd=os.getcwd()',
  'Cookie: theme=dark; lang=en and Cookie: session=$SESSION_COOKIE_VALUE',
  'Run login <user> <password> first; <password>{{ db.password }}</password>',
  'Link to /home/settings rather than /home/feed. The /home/feed/ page',
  'GET /home/feed/42, GET /Users/me and href="/home/settings/profile"',
  'my-home-page-title and --home-dir-name',
])('%s stays as it is', (text) => {
  expect(redact(text)).toBe(text);
});

test.for([
  ['PASSWORD=$ecr3tPw!', 'PASSWORD=[redacted secret]'],
  ["DB_PASSWORD='$ecr3tPw!'", "DB_PASSWORD='[redacted secret]'"],
  ['docker run -e password=letmein x', 'docker run -e password=[redacted secret] x'],
  ['password=supersecret', 'password=[redacted secret]'],
  ['Uid=sa;Pwd=letmein;Database=shop', 'Uid=sa;Pwd=[redacted password];Database=shop'],
  ['in /home/al.ice, /home/al.ice/shop and -home-al-ice-shop', 'in ~, ~/shop and ~-shop'],
  ['cd /home/bob && GET /home/bob/a.js in /Users/bob', 'cd ~ && GET ~/a.js in ~'],
])('%s becomes %s', ([text, clean]) => {
  vi.stubEnv('HOME', '/home/al.ice');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(redact(text)).toBe(clean);
});
