/* Checks the URLs of packs. No message here repeats the URL, since it may hold a password. */

const SCHEMES = ['https', 'http', 'ssh', 'git', 'file'];
const WITH_SCHEME = /^([a-z][a-z\d+.-]*):\/\/([^/?#]*)(.*)$/i;
/** `git@host:path`. A single letter before the colon is a Windows drive. */
const SCP_LIKE = /^[^/\\:]{2,}:/;

/** Why git must not be given this URL, if there is a reason. */
export function findUrlFault(url: string): string | undefined {
  if (!url.trim()) return 'it is empty';
  if (url !== url.trim() || /\p{Cc}/u.test(url)) return 'it holds a control character, or space at one end';
  if (url.startsWith('-')) return 'it begins with "-", which git would take for an option';
  if (/^[\w+.-]*::/.test(url)) return 'it names a transport helper, which is a program that git would run';
  const [, scheme, authority = '', rest = ''] = WITH_SCHEME.exec(url) ?? [];
  if (scheme && !SCHEMES.includes(scheme))
    return `git would run a transport helper for its scheme, which is none of ${SCHEMES.join(', ')}`;
  if (/(?:^|@)\[?(?:-|%2d)/i.test(scheme ? authority : (SCP_LIKE.exec(url)?.[0] ?? '')))
    return 'its host begins with "-", which ssh would take for an option';
  // Such a password cannot be told from the path, and so cannot be left out.
  const hidesPassword = scheme ? scheme !== 'file' && rest.includes('@') : /^[^/\\:@]{2,}:.*@/.test(url);
  return hidesPassword
    ? 'it has an "@" after its host; inside a password or a path, escape "@" as %40 and "/" as %2F'
    : undefined;
}

export function isLocalPath(url: string): boolean {
  return !WITH_SCHEME.test(url) && !SCP_LIKE.test(url);
}

/** Separates the URL that may be stored and shown from its secrets. An ssh user is no secret, and stays. */
export function splitCredentials(url: string): { url: string; secrets: string[] } {
  const [, scheme, authority = '', rest = ''] = WITH_SCHEME.exec(url) ?? [];
  if (!scheme || scheme === 'file') return { url, secrets: [] };
  const at = authority.lastIndexOf('@');
  const [user = '', ...password] = authority.slice(0, Math.max(0, at)).split(':');
  const [, path = '', query = ''] = /^([^?#]*)[?#]?(.*)$/.exec(rest) ?? [];
  const kept = scheme === 'ssh' && user ? `${user}@` : '';
  return {
    url: `${scheme}://${kept}${authority.slice(at + 1)}${path}`,
    secrets: [password.join(':'), kept ? '' : user, query].filter(Boolean),
  };
}
