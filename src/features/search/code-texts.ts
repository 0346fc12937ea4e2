import type { Project } from '../../base/project/project';
import { createRedactor } from '../../base/redact/project';
import { unique } from '../../base/util/collections';
import { extractTerms } from '../../core/index/terms';
import type { SymbolText } from '../code/search/sources';
import { type SearchableCode, symbolKey } from './code-index';

/* What the encoder is given: a text for each symbol, and each single word of the symbols' names. */

/** The time to encode a text grows with its length, and a symbol's first words say the most. */
const MAX_WORDS = 48;
const MAX_PATH_WORDS = 5;

export const wordKey = (term: string): string => `w:${term}`;

export class CodeTexts {
  /** The terms of all names, each with a spelling. */
  readonly words: Map<string, string>;
  /** The key of each text's vector. */
  readonly keys: Set<string>;
  private readonly fileOf: Map<string, string>;

  constructor(
    private readonly project: Project,
    private readonly code: SearchableCode,
  ) {
    const symbols = code.symbols.flat();
    this.words = spellTerms(symbols.map(({ name }) => name).join(' '));
    this.fileOf = new Map(symbols.map(({ key, file }) => [key, file]));
    this.keys = new Set([...Array.from(this.words.keys(), wordKey), ...this.fileOf.keys()]);
  }

  /** Gives the text for each of these keys. A symbol that has changed since it was indexed is left out. */
  read(keys: string[]): Map<string, string> {
    const redact = createRedactor(this.project);
    const wanted = new Set(keys);
    const texts = new Map<string, string>();
    for (const [term, word] of this.words) if (wanted.has(wordKey(term))) texts.set(wordKey(term), word);
    for (const file of unique(keys.flatMap((key) => this.fileOf.get(key) ?? [])))
      for (const text of this.code.files.get(file)?.readSymbols() ?? []) {
        const key = symbolKey(text);
        if (wanted.has(key)) texts.set(key, describeSymbol(text, redact));
      }
    return texts;
  }
}

/** A term is a stem, which an encoder does not know, so each is given its shortest spelling in the text. */
export function spellTerms(text: string): Map<string, string> {
  const longestFirst = unique(splitWords(text)).sort((a, b) => b.length - a.length);
  return new Map(
    longestFirst.flatMap((word) =>
      extractTerms(word)
        .slice(0, 1)
        .map((term) => [term, word] as const),
    ),
  );
}

function splitWords(text: string): string[] {
  const spaced = text.replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, ' ');
  return spaced.toLowerCase().match(/\p{L}{2,30}/gu) ?? [];
}

/** An encoder of prose makes little of syntax, so it is given a symbol's words, each once. */
function describeSymbol({ symbol, comment, body }: SymbolText, redact: (text: string) => string): string {
  // Text is redacted before it is split, after which a secret could not be recognised.
  const split = (text: string): string[] => splitWords(redact(text));
  const name = split(symbol.name);
  const said = split(comment || symbol.doc).slice(0, MAX_WORDS / 2);
  const place = unique(split(symbol.file.replace(/\.\w+$/, ''))).slice(-MAX_PATH_WORDS);
  const known = new Set([...name, ...said, ...place]);
  const room = Math.max(0, MAX_WORDS - name.length - said.length - place.length);
  const rest = unique(split(body)).filter((word) => !known.has(word));
  return [name, said, place, rest.slice(0, room)]
    .filter((words) => words.length > 0)
    .map((words) => words.join(' '))
    .join('. ');
}
