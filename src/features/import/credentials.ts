/** Parameters that sign or open a link. They change while the document stays the same. */
const CREDENTIAL =
  /token|secret|passw|signature|credential|session_?id|^x-(?:amz|goog)-|(?:api|access|auth|private)[-_]?key$|^(?:auth|authorization|jwt|sig|pwd|pass|expires)$/i;
/** Parameters that may be a credential, or may choose the document, as in `?key=BILLING`. */
const DOUBTFUL = /session|key$|^(?:code|sid|policy|ticket|s[etpvr])$/i;
const SIGNATURE = /^sig$|signature/i;

/** The URL without anything that may be secret. */
export const withoutCredentials = (url: URL): URL => stripUrl(url, [CREDENTIAL, DOUBTFUL]);

/** Returns what tells this URL's document from others. It may hold a secret, so only its hash is stored. */
export function urlIdentity(url: URL): string {
  const isSigned = [...url.searchParams.keys()].some((name) => SIGNATURE.test(name));
  return (isSigned ? withoutCredentials(url) : stripUrl(url, [CREDENTIAL])).href;
}

function stripUrl(given: URL, parameters: RegExp[]): URL {
  const url = new URL(given);
  Object.assign(url, { username: '', password: '' });
  url.pathname = url.pathname.replace(/;jsessionid=[^/]*/i, '');
  for (const name of [...url.searchParams.keys()])
    if (parameters.some((pattern) => pattern.test(name))) url.searchParams.delete(name);
  return url;
}
