/* Decides whether the value that follows a secret's name is a real secret, or only code. */
import { looksRandom } from './random';

/** `$TOKEN`, `${token}` and `$dbPassword` name a variable. `$ecr3t` and `$ecret!` only begin like one. */
export const isVariable = (value: string): boolean =>
  /^\$(?:[{(]|[A-Z_][A-Z\d_]*\b)/.test(value) ||
  (/^\$[A-Za-z_]/.test(value) && !/^\$(?:\w+[!#%^*@]|[A-Za-z\d]*\d[a-z][A-Za-z\d]*\b)/.test(value));

const isExpression = (value: string): boolean =>
  /\\[wdsS][+*{]|^\^?\(?\.[*+]|\[\^.{1,20}\][+*{]|\[(?:a-z|A-Z|0-9|a-f|\\w)|^\/\^/.test(value);

/** `$TOKEN`, `<your key>`, `***`, `%s`, `\w+` and the like stand for a secret and are none. */
export const isPlaceholder = (value: string): boolean =>
  isVariable(value) ||
  isExpression(value) ||
  /^(?:<|\{\{|#?\{[\w.]*\}|%\w+%$|%(?:\(\w+\))?[sv]$|\[redacted|[*.…x]+$)/.test(value);

/** `Uint8Array`, `self.token2`, `ed25519.PrivateKey`: the digits in a name do not make it a secret. */
const isTypeOrMember = (value: string): boolean =>
  /^(?:[iuf]\d{1,3}|u?int\d{1,2}(?:_t)?|[A-Z][a-z]+\d{1,3}(?:[A-Z][a-z]{2,})+)\W*$/.test(value) ||
  (/^[a-z_]\w*(?:(?:\??\.#?|::|->)[A-Za-z_]{3}\w*)+\W*$/i.test(value) && !looksRandom(value));

/** A secret has a digit or a symbol. `token = getToken()`, `password: string` and `token: &str` are code. */
export function looksLikeCode(value: string): boolean {
  const bare = value.replace(/^(?:\[\d*\]|[&*?!@:({[]){1,3}(?=[A-Za-z_]|[01]\W*$)/, '');
  return (
    [value, bare].some((text) =>
      /^[A-Za-z_]*(?:(?:[.?]|\|(?=[a-z]{4}))\w*)*(?:\[\])?[`.,;:)\]}>]*$|^[\w.]+[([<]|^\d{1,5}\W*$|^[=>]/.test(
        text,
      ),
    ) || isTypeOrMember(bare)
  );
}

/** Words that name a thing: `callout:Billing_Service`, `X-Auth-Token`, `GITHUB_TOKEN`, `Unexpected token`. */
const isName = (value: string): boolean =>
  /^[A-Za-z]+(?:[:./ _-]+[A-Za-z]+)+\.?$/.test(value) && /[:./ A-Z]/.test(value) && !looksRandom(value);

/** `credentials: "include"`, `MAX_TOKEN=4096`, `token_header = "X-Token"`. A password can be any word. */
export const isSetting = (value: string, name: string): boolean =>
  /^(?:token|credential)/i.test(name) && (/^(?:[a-z-]{1,12}|\d{1,6})$/.test(value) || isName(value));

/** `password=letmein` gives the password. `connect(password=given)` and `password=None` pass one on. */
export const isPlainPassword = (value: string, kept: string): boolean =>
  /(?:pass|pwd|secret)\w*=$/i.test(kept) &&
  /^[a-z]+[.;]?$/i.test(value) &&
  !/[a-z](?:Pass|Pw|Secret)/.test(value) &&
  !/^(?:pass(?:word|wd|phrase)?|pwd?|secret|none|null|nil|undefined|true|false|yes|value|str|string)\b/i.test(
    value,
  );

const SECRET_WORD = /^(?:\w*(?:password|passwd|secret)|pass|passphrase|pwd|(?:store|key)pass)$/;
/** These name a secret as often as something else: `STRIPE_KEY`, but `cacheKey` and `nextToken`. */
const DOUBTFUL_WORD =
  /^(?:(?:api)?key|\w*token|auth|authorization|credentials?|salt|sig|signature|hmac|jwt)$/;
/** A name with one of these endings holds a fact about a secret, and not the secret. */
const FACT_WORD =
  /^(?:file|path|dir|ur[il]|endpoint|host|name|id|arn|ref|type|kind|format|method|mode|algorithm|alg|hash|sha\d*|digest|fingerprint|version|length|len|size|min|max|count|limit|ttl|timeout|expiry|expires|at|header|prefix|field|label|param|env|var|regex|pattern|policy|error|message|text|prompt|hint|placeholder|enabled|required|user|username)$/;
const OTHER_KEY = /\b(?:public|pub|cache|primary|foreign|sort|partition|idempotency|storage|object|s3) key\b/;

/** Judges a value by the words of its name, wherever in the name they stand. In code, only a token counts. */
export function isSecretValue(name: string, value: string, isSetInEnvironment: boolean): boolean {
  const words = (name.match(/[A-Z]?[a-z]+\d*|[A-Z]+\d*(?![a-z])/g) ?? []).map((word) => word.toLowerCase());
  const isPath = /^(?:\.{0,2}|~)\/[a-z._-]+(?:\/|$)|^\/(?:Users|home)\/|^\w+:\/\//.test(value);
  // As in `auth.ts:12:5: …`.
  const isFileName = /\.(?!key$|pwd$|sig$|jwt$)(?:[a-z]{1,3}|java|json|yaml)$/.test(name);
  if (isPlaceholder(value) || isPath || isFileName || FACT_WORD.test(words.at(-1) ?? '')) return false;
  const isToken = !/\s/.test(value) && (looksRandom(value) || (/\d/.test(value) && /[a-z]/i.test(value)));
  if (words.some((word) => SECRET_WORD.test(word.replace(/\d+$/, '')))) {
    if (/^(?:true|false|yes|no|on|off|none|null|\d{1,5})$/i.test(value)) return false;
    const isLast = SECRET_WORD.test(words.at(-1) ?? '') && words.at(-1) !== 'pass';
    return isLast || (value.length >= 6 && (isToken || (isSetInEnvironment && !isName(value))));
  }
  if (!words.some((word) => DOUBTFUL_WORD.test(word)) || OTHER_KEY.test(words.join(' '))) return false;
  if (/\b(?:api|access|auth|private) ?(?:key|token)$/.test(words.join(' '))) return !isName(value);
  if (isSetInEnvironment) return value.length >= (isToken ? 8 : 12) && !isName(value);
  if (!isToken || value.length < 8 || /^(?:0x)?[\da-f]{1,12}$/i.test(value)) return false;
  // In code, a key is most often that of a map, and a token that of a parser.
  if (!words.some((word) => /(?:key|token)$/.test(word))) return true;
  return (
    (looksRandom(value) && value.length >= (words.length > 1 ? 8 : 20)) || /^[\da-f-]{32,}$/i.test(value)
  );
}

const MADE_UP = /example|sample|dummy|fake|your|change.?me|placeholder|x{5}|abc123|\.\.\./i;

/** Whether a match of the rule `name` is more than an example, such as `secret123`: words and a number. */
export function isRealSecret(name: string, value: string): boolean {
  if (MADE_UP.test(value) || isExpression(value)) return false;
  // A vendor's prefix gives these away. The rest are known only by the name before them.
  if (name === 'key' || name === 'private key') return name === 'key' || /[A-Za-z0-9+/]{16}/.test(value);
  const isWords = /^[A-Za-z_.:/-]*\d{0,4}\W*$/.test(value) && !/(?:[a-z][A-Z][a-z]?){3}/.test(value);
  return value.length >= 8 && !isWords && !/[\s(){}[\]<>]/.test(value);
}
