import type { Project } from '../../base/project/project';
import { cleanQuote } from '../../base/redact/project';
import { clip } from '../../base/util/text';

/**
 * Puts a transcript's text on one line, with nothing that could end its quotation or pass for the host's
 * markup. It is redacted before it is shortened, since half a secret would no longer be recognised.
 */
export function sanitise(project: Project, text: string, limit: number): string {
  const plain = cleanQuote(project, text)
    .replace(/[\p{Cc}\p{Cf}]/gu, (char) => (/\s/.test(char) ? ' ' : ''))
    .replace(/<(?=\/?\w+[-_][\w-]+>)/g, '‹');
  return clip(plain, limit);
}

export function quoteWords(project: Project, text: string, limit: number): string {
  return `"${sanitise(project, text, limit).replace(/["“”]/g, "'")}"`;
}

export function quoteCode(project: Project, text: string, limit: number): string {
  return `\`${sanitise(project, text, limit).replaceAll('`', "'")}\``;
}
