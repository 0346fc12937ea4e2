/** Parameters that sign or open a link. */
const SECRET_NAME =
  /token|secret|passw|signature|credential|session|^x-(?:amz|goog)-|key$|^(?:auth|authorization|code|jwt|sig|sid|pwd|pass|expires|policy|ticket|s[etpvr])$/i;

export function withoutCredentials(given: URL): URL {
  const url = new URL(given);
  Object.assign(url, { username: '', password: '' });
  url.pathname = url.pathname.replace(/;jsessionid=[^/]*/i, '');
  for (const name of [...url.searchParams.keys()]) if (SECRET_NAME.test(name)) url.searchParams.delete(name);
  return url;
}
