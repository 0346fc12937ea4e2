import { LineIndex } from '../../base/util/lines';
import { extractFacts } from './extract';
import type { FileFacts } from './facts';
import { findLanguage, mayBeScript } from './languages';
import { parseSource } from './parser';

/** People do not write lines this long, on average. */
const MINIFIED_LINE = 300;
const MIN_MINIFIED_CHARS = 2_000;
/** An embedded picture makes a long line too, but it has few of these characters. */
const STRUCTURE = /[;{(]/g;
const MAX_CHARS_PER_MARK = 60;

export interface CodeAnalysis {
  /** Absent if the file was skipped. */
  facts?: FileFacts;
  /** Why it was skipped, or what may be missing. */
  notice?: string;
}

/** Parses a source text and extracts its facts. `file` is used only for its name, and is not read. */
export async function analyseCode(file: string, text: string): Promise<CodeAnalysis> {
  const language = findLanguage(file, text);
  if (!language) return {};
  const lines = new LineIndex(text);
  if (/\.min\.\w+$/.test(file) || isMinified(text, lines)) return { notice: 'skipped: it is minified' };
  const parsed = await parseSource(text, language);
  if (!parsed) return { notice: 'skipped: it takes too long to parse' };
  const { root, errorAt, isTooDeep } = parsed;
  const facts = extractFacts(root, language);
  if (mayBeScript(file)) facts.language = language.name;
  if (isTooDeep) return { facts, notice: 'partly read: it is nested too deeply' };
  if (errorAt === undefined) return { facts };
  return {
    facts,
    notice: `partly read: a syntax error, or syntax that heed does not know, at line ${lines.at(errorAt)}`,
  };
}

function isMinified(text: string, lines: LineIndex): boolean {
  return (
    text.length > Math.max(MIN_MINIFIED_CHARS, lines.count * MINIFIED_LINE) &&
    (text.match(STRUCTURE)?.length ?? 0) * MAX_CHARS_PER_MARK > text.length
  );
}
