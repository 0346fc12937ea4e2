// Made-up secrets for the redaction benchmark: each kind of value in each kind of line. It shares no code with the rules.
import { createHash } from 'node:crypto';

const DIGITS = '0123456789';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const UPPER = LOWER.toUpperCase();
const MIXED = LOWER + UPPER + DIGITS;
const HEX = '0123456789abcdef';
const WORDS = 'maple river tiger copper window garden planet yellow rocket winter'.split(' ');

/** `draw(alphabet, length)` gives seeded random text. */
const VALUES = {
  random: [
    (draw) => draw(MIXED, 20),
    (draw) => draw(MIXED, 32),
    (draw) => draw(`${MIXED}+/`, 40),
    (draw) => `${draw(`${MIXED}+/`, 43)}=`,
    (draw) => encodeURIComponent(`${draw(`${MIXED}+/`, 43)}=`),
    (draw) => draw(`${MIXED}-_`, 43),
    (draw) => draw(LOWER + DIGITS, 25),
    (draw) => draw(`${UPPER}234567`, 32),
    (draw) => draw(LOWER + UPPER, 24),
    (draw) => draw(`${MIXED}!#%*@^`, 24),
    (draw) => `${draw(LOWER, 2)}_pat_${draw(MIXED, 28)}`,
    (draw) => `${draw(MIXED, 24)}.${draw(MIXED, 6)}.${draw(`${MIXED}-_`, 27)}`,
  ],
  'like a hash or UUID': [
    (draw) => draw(HEX, 32),
    (draw) => draw(HEX, 64),
    (draw) => [8, 4, 4, 4, 12].map((length) => draw(HEX, length)).join('-'),
  ],
  'short, or made of words': [
    (draw) => draw(MIXED, 10),
    (draw) => `${draw(WORDS, 1)}${draw(DIGITS, 4)}!`,
    (draw) => `${draw(WORDS, 1)}-${draw(WORDS, 1)}-${draw(DIGITS, 2)}`,
  ],
};

/** `§` stands for the value. */
const LINES = {
  named: [
    'GET https://files.blob.test/a.csv?sv=2024-11-04&sig=§&sp=r 403',
    'fetch failed: https://b.s3.test/k?X-Amz-Expires=60&X-Amz-Signature=§',
    'HTTPError: 400 for url: https://maps.test/api?q=Oslo&key=§',
    'redirected to /callback?state=1&access_token=§',
    'env: STRIPE_KEY=§ is not valid',
    '+ export DB_PASSWORD_PROD=§',
    'docker run -e MAILER_SECRET_2=§ app',
    'ENV NPM_TOKEN §',
    'src/a.ts(3,7): const apiKey: string = "§";',
    'E   client_secret: Optional[str] = "§"',
    'const authToken string = "§"',
    "KeyError in os.environ['SERVICE_PASSWORD'] = '§'",
    'System.setProperty("db.password", "§");',
    "define('AUTH_SALT', '§');",
    '> Authorization: ApiKey §',
    '> Proxy-Authorization: §',
    'curl -H "Ocp-Apim-Subscription-Key: §" https://api.test',
    "headers: { 'x-auth': '§' }",
    "ERROR: syntax error in CREATE ROLE app WITH PASSWORD '§'",
    "ERROR 1396: CREATE USER app IDENTIFIED BY '§'",
    'dial error: app:§@tcp(db:3306)/shop',
    'cannot connect to amqp://worker:§@queue:5672',
    'ORA-01017 at jdbc:oracle:thin:app/§@db:1521/shop',
    'Endpoint=sb://bus.test/;SharedAccessKey=§;EntityPath=q',
    'invalid task: {"name":"DB_PASSWORD","value":"§"}',
    '{Name: "API_TOKEN", Value: "§"}',
    '<add key="SmtpPassword" value="§" />',
    'ParameterKey=DbPassword,ParameterValue=§',
    'deploy --client-secret § --region eu',
    'keytool -list -storepass §',
    'machine api.test login ci password §',
    '//registry.test/:_authToken=§',
    'spring.datasource.password: §',
    ':secret_key_base => "§"',
  ],
  // Written once the rules were settled. Do not tune on these: they stand for the shapes that nobody thought of.
  'named, unseen': [
    'psycopg.OperationalError: host=db user=app password=§ dbname=shop',
    'Config { db_pass: Some("§"), port: 5432 }',
    '{User:app Password:§ Host:db}',
    "Settings(webhook_signing_secret=SecretStr('§'))",
    'PRIVATE-TOKEN: §',
    'npm config set //registry.test/:_auth §',
    'kubectl create secret generic db --from-literal=pw=§',
    'gh secret set DEPLOY_KEY --body §',
    'java -Djavax.net.ssl.keyStorePassword=§ -jar app.jar',
    '  + admin_password = "§"',
    '| JWT_SIGNING_KEY | § |',
    'the password is § and the user is app',
    'redis> AUTH §',
    'requests.get(url, auth=("app", "§"))',
    'Set-Cookie: sid=§; HttpOnly',
    'wss://feed.test/socket?apikey=§&vsn=1.0.0',
    'ssh-keygen -t ed25519 -N § -f deploy',
    '"SendGrid:ApiKey": "§",',
    'ENCRYPTION_KEY ?= §',
    'db_password\t§',
  ],
  bare: [
    'Error: Incorrect API key provided: §.',
    "AssertionError: expected '§' to equal undefined",
    'POST https://hooks.test/services/§/send returned 404',
    'panic: cannot decode [§]',
    'connect("db", "app", "§") failed',
    '401 {"detail":"§ has expired"}',
  ],
};

export function* madeUpSecrets(rounds) {
  let drawn = 0;
  const pick = (from) =>
    from[createHash('sha256').update(`${drawn++}`).digest().readUInt32BE() % from.length];
  const draw = (from, length) => Array.from({ length }, () => pick(from)).join('');
  for (const [valueKind, makers] of Object.entries(VALUES))
    for (const [lineKind, lines] of Object.entries(LINES))
      for (const make of makers)
        for (const line of lines)
          for (let round = 0; round < rounds; round++) {
            const secret = make(draw);
            yield { kind: `${valueKind}, ${lineKind}`, secret, line: line.split('§').join(secret) };
          }
}
