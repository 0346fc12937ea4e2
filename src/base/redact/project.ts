import path from 'node:path';
import { loadSafeConfig } from '../config/load';
import { configFiles } from '../config/settings';
import type { Project } from '../project/project';
import { HeedError } from '../util/errors';
import { readStamp } from '../util/files';
import { withTimeLimit } from '../util/time-limit';
import { listEnvFiles, readEnvSecrets } from './env';
import { redactOwnHome } from './home';
import { findSecretSpans, REDACTION_MARK, redact, redactRandom } from './redact';
import { isRealSecret } from './values';

type Redactor = (text: string) => string;

const PATTERN_LIMIT_MS = 1_000;

/** `redactOwn` removes only this project's own secrets: its `.env` values and its `redact` patterns. */
let cachedRedactor: { root: string; sources: string[]; version: string; redactOwn: Redactor } | undefined;

const joinStamps = (files: string[]): string => files.map(readStamp).join();

/** Like `redact`, but also removes the project's `.env` values and what its `redact` setting matches. */
export function redactForProject(project: Project, text: string): string {
  return createRedactor(project)(text);
}

/** Makes text fit to store: it removes secrets, and makes paths relative to the project's root. */
export function cleanText(project: Project, text: string): string {
  return redactForProject(project, text.replaceAll(project.root + path.sep, ''));
}

/** Cleans text that heed quotes from a session, where a key may appear with no name beside it. */
export function cleanQuote(project: Project, text: string): string {
  return redactRandom(cleanText(project, text));
}

/** Whether a glob, command or expression holds a real secret, and not just a pattern that matches one. */
export function holdsSecret(project: Project, scope: string): boolean {
  return (
    findSecretSpans(scope).some(({ name, start, end }) => isRealSecret(name, scope.slice(start, end))) ||
    loadOwnRedactor(project)(scope) !== scope
  );
}

/** A redacted scope would match nothing, so a scope is redacted only if it holds a real secret. */
export function cleanScope(project: Project, scope: string): string {
  const relative = scope.replaceAll(project.root + path.sep, '');
  return holdsSecret(project, relative) ? redactForProject(project, relative) : redactOwnHome(relative);
}

/** Use this for many texts in a row, so that the settings and `.env` files are checked only once. */
export function createRedactor(project: Project): Redactor {
  const redactOwn = loadOwnRedactor(project);
  // The built-in rules run first: they would miss a key from which a project's pattern had cut a part.
  return (text) => redactOwn(redact(text));
}

function loadOwnRedactor(project: Project): Redactor {
  const { root } = project;
  if (cachedRedactor?.root !== root || cachedRedactor.version !== joinStamps(cachedRedactor.sources)) {
    const env = listEnvFiles(root);
    const sources = [root, ...env, ...Object.values(configFiles(project))];
    const version = joinStamps(sources);
    const redactOwn = buildOwnRedactor(readEnvSecrets(env), loadSafeConfig(project).redact);
    cachedRedactor = { root, sources, version, redactOwn };
  }
  return cachedRedactor.redactOwn;
}

function buildOwnRedactor(values: string[], patterns: string[]): Redactor {
  const forms = values.flatMap((value) => [
    value,
    JSON.stringify(value).slice(1, -1),
    encodeURIComponent(value),
  ]);
  return (text) =>
    patterns.reduce(
      redactMatches,
      forms.reduce((rest, form) => rest.replaceAll(form, '[redacted secret]'), text),
    );
}

function redactMatches(text: string, pattern: string): string {
  const expression = new RegExp(pattern, 'gim');
  const clean = (part: string, i: number): string =>
    i % 2 === 1 ? part : part.replace(expression, (match) => match && '[redacted text]');
  const result = withTimeLimit(PATTERN_LIMIT_MS, () => text.split(REDACTION_MARK).map(clean).join(''));
  if (result !== undefined) return result;
  throw new HeedError(
    'bad-settings',
    'A pattern in the "redact" setting ran for more than a second, so nothing was written. Simplify it.',
  );
}
