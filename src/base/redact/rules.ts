import { looksRandom } from './random';
import { isPlaceholder, isPlainPassword, isSecretValue, isSetting, looksLikeCode } from './values';

/** Describes one kind of secret. A group named `keep` stays in the text, to show what was removed. */
export interface RedactionRule {
  name: string;
  pattern: RegExp;
  /** Returns true if the match is not a secret after all. */
  unless?: (secret: string, kept: string, groups: Record<string, string | undefined>) => boolean;
}

/** A token starts after a non-word character, or after an escape such as `\n` inside JSON text. */
const START = String.raw`(?:(?<![A-Za-z0-9_-])|(?<=\\[nrt]))`;

const TOKENS = [
  String.raw`sk-(?:ant-|proj-|or-|svcacct-)[\w-]{16,}`,
  String.raw`sk-(?=[\w-]{0,64}\d)(?=[\w-]{0,64}[A-Za-z0-9]{16})[\w-]{20,}`,
  '(?:[sr]k_(?:live|test)|whsec)_[A-Za-z0-9]{10,}',
  'gh[pousr]_[A-Za-z0-9]{20,}',
  String.raw`github_pat_\w{20,}`,
  String.raw`gl(?:pat|rt|dt|ptt)-[\w-]{16,}`,
  String.raw`(?:xox[abeprs]|xapp)-[\w-]{10,}`,
  '(?:AKIA|ASIA)[A-Z0-9]{16}',
  String.raw`AIza[\w-]{30,}`,
  String.raw`(?:ya29\.|GOCSPX-)[\w.-]{20,}`,
  '(?:npm|hf|gsk|r8|dop_v1|shpat|shpss|lin_api|sbp)_[A-Za-z0-9]{28,}',
  String.raw`(?:pypi-AgE|xai-|pplx-|hvs\.|dckr_pat_)[\w-]{24,}`,
  String.raw`SG\.[\w-]{16,}\.[\w-]{16,}`,
  // Without its prefix, such a key would pass for a hash.
  '(?:key|sk|[a-z]{2,10}_(?:live|test|prod|secret|key|api|pat))[-_][a-f0-9]{32,}',
  String.raw`AGE-SECRET-KEY-1\w{20,}`,
];

const SECRET_NAME =
  '(?:pass(?:word|wd|phrase)|[_-]pass|[_-]pwd|secret(?:[_-]?key(?:[_-]?base)?)?|token|(?:api|access|private|signing|encryption|account|auth)[_-]?key|credentials?)';
/** A quote, however many times it was escaped. */
const QUOTE = String.raw`\\{0,7}["']`;

/** Matches any name that holds one of these words. `isSecretValue` then judges the name and the value. */
const HINTING_NAME = String.raw`(?:(?<![\w.\\-])|(?<=\\[nrt]))(?=[\w.-]{0,60}?(?:pass|pwd|secret|token|key|auth|cred|salt|sig|hmac|jwt))(?<name>[\w.-]{3,80})`;
const QUOTED_VALUE = String.raw`(?<=["'])[^\n"'\\]{3,500}(?=${QUOTE})`;
const BARE_VALUE = String.raw`(?<!["'])[^\s"'\\\x60&,;()<>[\]{}]{3,500}(?![^\s"'\\\x60&,;)>\]}])`;

/** Each way to give a name a value: the text before the name, and the text between it and the value. */
const ASSIGNMENTS = [
  // `NAME=…`, `"name": …`, `env["NAME"] = …`, and in a URL's query.
  ['', String.raw`(?:${QUOTE}\]?)?[ \t]{0,9}(?::=|=>|:(?!:)|=(?!=))[ \t]{0,9}`],
  // With a type: `name: string = "…"`, and in Go `name string = "…"`.
  ['', String.raw`(?:\??: ?[\w&'.<>[\]|? ]{1,40}?| string) ?= ?(?=${QUOTE})`],
  // `{"name": "NAME", "value": …}`, and the same in YAML, XML and a command's options.
  [
    `(?:name|key)(?:${QUOTE})? ?[:=] ?(?:${QUOTE})?`,
    String.raw`(?:[\s,"'\\]|(?<=\\)[nr]){1,60}\w{0,12}value(?:${QUOTE})? ?[:=] ?`,
  ],
  // `setenv("NAME", "…")`.
  [String.raw`(?:set|put|define|add)\w{0,20}\(${QUOTE}`, `${QUOTE}, ?(?=${QUOTE})`],
  // `--name …`, `ENV NAME …`, and in `.netrc`.
  [
    String.raw`(?:(?<![\w-])(?=--?[a-z])|${START}(?:ENV|setenv) (?=\w+_)|${START}machine \S{1,100} login \S{1,100} )`,
    ' (?!-)',
  ],
];

/** Programs that take a password after a short option, which means something else to other programs. */
const PASSWORD_OPTIONS = [
  ['(?:mysql|mariadb)(?:-?(?:dump|admin|import|show|check))?', '-p'],
  ['(?:docker|podman) login', '-p ?'],
  ['redis-cli', '-a '],
  ['sqlcmd', '-P ?'],
].map(([program, option]) => String.raw`${program} (?:[^\n|;&]{0,200}? )??${option}`);

export const SECRET_RULES: readonly RedactionRule[] = [
  {
    name: 'private key',
    // If the end line is missing, as in cut-off output, all that still looks like the key is removed.
    pattern:
      /-----BEGIN [A-Z ]{0,30}PRIVATE KEY[A-Z ]{0,10}-----(?:(?:(?!-----BEGIN)[\s\S]){0,20000}?-----END [A-Z ]{0,50}-----|(?:(?:\s|\\+[nr])+[A-Za-z0-9+/=]{16,})*)/g,
  },
  { name: 'key', pattern: new RegExp(`${START}(?:${TOKENS.join('|')})`, 'g') },
  { name: 'token', pattern: new RegExp(String.raw`${START}eyJ[\w-]{6,}\.[\w-]{6,}\.[\w-]*`, 'g') },
  {
    name: 'token',
    pattern: /(?<keep>hooks\.slack\.com\/services\/|discord(?:app)?\.com\/api\/webhooks\/)[\w/-]{16,}/g,
  },
  {
    name: 'token',
    pattern: new RegExp(
      String.raw`(?<keep>Authorization(?:${QUOTE})?[:=] ?(?:${QUOTE})?(?:Bearer|Basic|Token) |Bearer (?=[\w.~+/-]{0,64}\d|[\w.~+/-]{20}))[\w.~+/=-]{8,}`,
      'gi',
    ),
  },
  {
    name: 'token',
    // This covers every other scheme. `Authorization: is required` is prose.
    pattern: new RegExp(
      String.raw`(?<keep>Authorization(?:${QUOTE})? ?(?:=>|[:=]) ?(?:${QUOTE})?[a-z][\w-]{1,20} (?:\w{1,10}=(?=\w))?)[^\s"'\\\x60,;]{8,}`,
      'gi',
    ),
    unless: (value) => isPlaceholder(value) || (looksLikeCode(value) && !looksRandom(value)),
  },
  {
    name: 'password',
    pattern:
      /(?<keep>\b(?:(?:PASSWORD|(?:with|encrypted|login) password|(?:ROLE|USER|role|user) \S{1,64} password) E?|(?:IDENTIFIED|identified)(?: (?:WITH|with) \w{1,40})? (?:BY|by) )\\{0,7}(?<quote>["']))(?:(?!\\{0,7}\k<quote>)[^\n]){1,200}(?=\\{0,7}\k<quote>)/g,
    unless: isPlaceholder,
  },
  {
    name: 'password',
    // A login with no scheme before it, as Go's MySQL driver and Oracle write one.
    pattern:
      /(?<keep>(?<![\w./:-])[\w.-]{1,64}:(?!\\[nrt]|\\*\/\\*\/|\w+:\w+:)|\b(?:oracle:\w+:|sqlplus )\w{1,64}\/)[^\s"'\x60]{1,200}(?=@(?:(?:tcp[46]?|unix)\(|(?:\/\/)?[A-Za-z][\w.-]{0,100}:\d{2,5}\b))/g,
    unless: (value) => isPlaceholder(value) || value.includes('://') || value.includes('[redacted'),
  },
  {
    name: 'token',
    // In place of a URL's user, as in a Sentry DSN.
    pattern: /(?<keep>:\\?\/\\?\/)[\w%+=-]{20,200}(?=:?@)/g,
    unless: (value) => !/\d/.test(value) && !looksRandom(value),
  },
  {
    name: 'password',
    pattern: /(?<keep>:\\?\/\\?\/[^\s:/@"']{0,100}:)[^\s/"']{1,200}(?=@[\w[])/g,
    unless: isPlaceholder,
  },
  {
    name: 'password',
    // This one may hold a slash, as base64 does. `host:3000/pkg@1` and `C:/pkg@1` hold no password.
    pattern:
      /(?<keep>:\\?\/\\?\/[\w.%+-]{0,100}:)(?!(?:\d+|port)\\*\/)[^\s"'\x60,()]{1,200}(?<!\/)(?=@[\w[])/gi,
    unless: (value, kept) => isPlaceholder(value) || /\/[A-Z]:$/i.test(kept),
  },
  {
    name: 'password',
    pattern: new RegExp(
      String.raw`(?<keep>${START}(?:${PASSWORD_OPTIONS.join('|')}|sshpass -p ?)(?:${QUOTE})?)(?:(?<=["'])[^\n"'\\]+|[^\s"'\\\x60]+)`,
      'g',
    ),
    // `docker run --name mysql -p3306:3306` and `find mysql -print`.
    unless: (value) =>
      isPlaceholder(value) || /^(?:[\d.:]+:\d+|rint[0f]?|ath|erm|rune)?[.,;)]*$|^-/.test(value),
  },
  {
    name: 'password',
    // In a connection string. The shell's own PWD is a path.
    pattern: new RegExp(String.raw`(?<keep>${START}pwd=)(?![/~.]|[A-Z]:[\\/])[^\s;"'\\\x60]{3,}`, 'gi'),
    unless: (value, kept) => isPlaceholder(value) || (looksLikeCode(value) && !isPlainPassword(value, kept)),
  },
  {
    name: 'cookie',
    pattern: new RegExp(
      String.raw`(?<keep>(?:cookie(?:${QUOTE})?: ?|--cookie[ =])(?:${QUOTE})?)(?:[\w.-]{1,100}=[^\s;"'\\\x60]*(?:; ?(?=[\w.-]{1,100}=))?)+`,
      'gi',
    ),
    // A short value, as in `theme=dark`, is not a credential.
    unless: (cookies) =>
      cookies
        .split(';')
        .map((cookie) => cookie.slice(cookie.indexOf('=') + 1))
        .every((value) => isPlaceholder(value) || value.length < (/\d/.test(value) ? 8 : 16)),
  },
  {
    name: 'secret',
    pattern: new RegExp(
      String.raw`(?<keep><(?<tag>[\w:.-]{0,40}${SECRET_NAME})(?: [^<>\n]{0,200})?>)(?:<!\[CDATA\[[^\n]{1,500}?\]\]>|[^<\n]{3,500})(?=<\\*/\k<tag>>)`,
      'gi',
    ),
    unless: (value, kept) => isPlaceholder(value.replace('<![CDATA[', '')) || isSetting(value, kept.slice(1)),
  },
  {
    name: 'password',
    pattern: /(?<keep>curl [^\n]{0,200}?(?:-u|--user) ["']?[\w.@-]{1,100}:)[^\s"']+/g,
    unless: isPlaceholder,
  },
  {
    name: 'secret',
    pattern: new RegExp(
      String.raw`(?<keep>${SECRET_NAME}(?:${QUOTE})?[ \t]{0,9}(?::=|=>|[:=])[ \t]{0,9}\\{0,7}(?<quote>["']))(?:(?!\\{0,7}\k<quote>)[^\n]){3,500}`,
      'gi',
    ),
    unless: (value, kept) => isPlaceholder(value) || isSetting(value, kept),
  },
  {
    name: 'secret',
    pattern: new RegExp(
      String.raw`(?<keep>${SECRET_NAME}[ \t]{0,9}(?::(?!:)|=)[ \t]{0,9}|--(?:password|token|api-key) )[^\s"'\\\x60]{3,}`,
      'gi',
    ),
    // In `NAME=value`, as in a .env file or on a command line, any value is the secret itself.
    unless: (value, kept) =>
      isPlaceholder(value) ||
      isSetting(value, kept) ||
      (!/^[A-Z_]+=$/.test(kept) && looksLikeCode(value) && !isPlainPassword(value, kept)) ||
      (!kept.endsWith('=') && /^-/.test(value)),
  },
  ...ASSIGNMENTS.map(
    ([before, between]): RedactionRule => ({
      name: 'secret',
      pattern: new RegExp(
        `(?<keep>${before}${HINTING_NAME}${between}(?:${QUOTE})?)(?:${QUOTED_VALUE}|${BARE_VALUE})`,
        'gi',
      ),
      unless: (value, kept, { name = '' }) => {
        const isLiteral = /["']$|^[A-Z\d_]+=$|[Vv]alue(?:=|: )$/.test(kept);
        const isCode = !isLiteral && looksLikeCode(value) && !(value.length >= 16 && looksRandom(value));
        // Test runners print `PASS: TestName`.
        return (
          isCode ||
          kept === 'PASS: ' ||
          !isSecretValue(name, value, /^[A-Z\d_]+$/.test(name) && !kept.includes(' = '))
        );
      },
    }),
  ),
];

/** git@host is an account for SSH. logo@2x.png, +page@app.svelte and getty@tty1.service are files. */
const NOT_EMAIL =
  /^(?:git@|\+)|\.(?:png|jpe?g|svg|webp|avif|gif|[cm]?[jt]sx?|json|s?css|html|svelte|vue|astro|ya?ml|toml|xml|txt|conf|patch|tgz|go|rb|php|service|socket|timer)$/;

export const EMAIL_RULE: RedactionRule = {
  name: 'e-mail',
  // Not the user of a URL or of `ssh`, nor `user@host:/path`.
  pattern:
    /(?<![\w.+-]|:\\?\/\\?\/(?:[^\s/@]{1,100}[:$%])?|\b(?:ssh|sftp) (?:-\w \S{1,100} ){0,3})[\w.+-]{1,64}@(?:[A-Za-z][\w-]{0,62}\.|\d[\w-]{0,61}[A-Za-z]\.|\d{3}\.(?=[a-z]))+[A-Za-z]{2,24}\b(?!\(|:[/~])/g,
  unless: (address) => NOT_EMAIL.test(address),
};
