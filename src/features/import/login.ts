/* A server that wants a login often answers 200, with a page that must not replace the document. */

export const LOGIN_FIX = 'If it needs a login, save it from your browser and import that file.';

const LOGIN_NAME = /(?:^|\/)(?:log[-_]?[io]n|sign[-_]?[io]n|sso|saml2?|o?auth2?|authori[sz]e)(?:[/.]|$)/i;
/** Parameters that say where to go after the login. */
const RETURN_PARAMETER =
  /^(?:next|continue|return.*|redirect_?(?:to|ur[il])?|callback.*|.*destination|samlrequest)$/i;
/** A page with more text has something to say besides its form. */
const MAX_LOGIN_TEXT = 2_000;

const isLogin = ({ hostname, pathname }: URL): boolean =>
  LOGIN_NAME.test(hostname) || LOGIN_NAME.test(pathname);

export function isRedirectToLogin(asked: URL, reached: URL): boolean {
  return (
    (isLogin(reached) && !isLogin(asked)) ||
    [...reached.searchParams.keys()].some(
      (name) => RETURN_PARAMETER.test(name) && !asked.searchParams.has(name),
    )
  );
}

export function isLoginForm(html: string, markdown: string): boolean {
  return markdown.length < MAX_LOGIN_TEXT && /<input\b[^<>]*\btype\s*=\s*["']?password/i.test(html);
}
