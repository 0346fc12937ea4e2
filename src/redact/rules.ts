/** A secret's shape. Where the pattern has a group named `keep`, that much stays, so the reader knows what went. */
export interface Rule {
  name: string;
  pattern: RegExp;
  /** Says that this match is no secret after all. */
  unless?: (secret: string, kept: string) => boolean;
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
  String.raw`AGE-SECRET-KEY-1\w{20,}`,
];

const SECRET_NAME =
  '(?:pass(?:word|wd|phrase)|[_-]pass|[_-]pwd|secret(?:[_-]?key(?:[_-]?base)?)?|token|(?:api|access|private|signing|encryption|account|auth)[_-]?key|credentials?)';
/** A quote, however many times it was escaped. */
const QUOTE = String.raw`\\{0,7}["']`;

/** `$TOKEN`, `${token}` and `$dbPassword` name a variable. `$ecr3t` and `$ecret!` only begin like one. */
export const isVariable = (value: string): boolean =>
  /^\$(?:[{(]|[A-Z_][A-Z\d_]*\b)/.test(value) ||
  (/^\$[A-Za-z_]/.test(value) && !/^\$(?:\w+[!#%^*@]|[A-Za-z\d]*\d[a-z][A-Za-z\d]*\b)/.test(value));

/** `$TOKEN`, `<your key>`, `***` and the like stand for a secret and are none. */
const isPlaceholder = (value: string): boolean =>
  isVariable(value) || /^(?:<|\{\{|\{[\w.]+\}|%\w+%|\[redacted|[*.…x]+$)/.test(value);

/** `token = getToken()` and `password: string` are code or prose. A secret has a digit or a symbol in it. */
const readsAsCode = (value: string): boolean =>
  /^[A-Za-z_]*(?:[.?]\w*)*[`.,;:)]*$|^[\w.]+[([<]|^\d{1,5}\W*$|^[=>]/.test(value);

/** `credentials: "include"` and `MAX_TOKEN=4096`. A password, though, can be any word. */
const isSetting = (value: string, name: string): boolean =>
  /^(?:token|credential)/i.test(name) && /^(?:[a-z-]{1,12}|\d{1,6})$/.test(value);

/** `password=letmein` gives the password. `connect(password=given)` and `password=None` pass one on. */
const isPlainPassword = (value: string, kept: string): boolean =>
  /(?:pass|pwd|secret)\w*=$/i.test(kept) &&
  /^[a-z]+[.;]?$/i.test(value) &&
  !/[a-z](?:Pass|Pw|Secret)/.test(value) &&
  !/^(?:pass(?:word|wd|phrase)?|pwd?|secret|none|null|nil|undefined|true|false|yes|value|str|string)\b/i.test(
    value,
  );

/** Programs that take a password after a short option, which means something else to other programs. */
const PASSWORD_OPTIONS = [
  ['(?:mysql|mariadb)(?:-?(?:dump|admin|import|show|check))?', '-p'],
  ['(?:docker|podman) login', '-p ?'],
  ['redis-cli', '-a '],
  ['sqlcmd', '-P ?'],
].map(([program, option]) => String.raw`${program} (?:[^\n|;&]{0,200}? )??${option}`);

export const SECRETS: readonly Rule[] = [
  {
    name: 'private key',
    // With no end line, as in cut-off output, all that still looks like the key goes.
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
    name: 'password',
    pattern: /(?<keep>:\\?\/\\?\/[^\s:/@"']{0,100}:)[^\s/"']{1,200}(?=@[\w[])/g,
    unless: isPlaceholder,
  },
  {
    name: 'password',
    // With a slash in it, as base64 has. In `host:3000/pkg@1` and `C:/pkg@1`, what follows the colon is none.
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
    unless: (value, kept) => isPlaceholder(value) || (readsAsCode(value) && !isPlainPassword(value, kept)),
  },
  {
    name: 'cookie',
    pattern: new RegExp(
      String.raw`(?<keep>(?:cookie(?:${QUOTE})?: ?|--cookie[ =])(?:${QUOTE})?)(?:[\w.-]{1,100}=[^\s;"'\\\x60]*(?:; ?(?=[\w.-]{1,100}=))?)+`,
      'gi',
    ),
    // `theme=dark` lets nobody in.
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
      String.raw`(?<keep>${SECRET_NAME}[ \t]{0,9}[:=][ \t]{0,9}|--(?:password|token|api-key) )[^\s"'\\\x60]{3,}`,
      'gi',
    ),
    // In `NAME=value`, as in a .env file or on a command line, any value is the secret itself.
    unless: (value, kept) =>
      isPlaceholder(value) ||
      isSetting(value, kept) ||
      (!/^[A-Z_]+=$/.test(kept) && readsAsCode(value) && !isPlainPassword(value, kept)) ||
      (!kept.endsWith('=') && /^-/.test(value)),
  },
];

export const ADDRESS: Rule = {
  name: 'e-mail',
  pattern:
    /(?<![\w.+-])[\w.+-]{1,64}@(?:[A-Za-z][\w-]{0,62}\.|\d[\w-]{0,61}[A-Za-z]\.|\d{3}\.(?=[a-z]))+[A-Za-z]{2,24}\b/g,
  // git@host is an account for SSH, and logo@2x.png is a file.
  unless: (address) => /^git@|\.(?:png|jpe?g|svg|webp|gif|[cm]?[jt]sx?|json|css|service)$/.test(address),
};
