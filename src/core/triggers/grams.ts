/* A filter that tells in one pass which of thousands of literals a text may hold. It goes by their first and last three characters. */

const hashGram = (text: string, at: number): number =>
  ((text.charCodeAt(at) * 1_031 + text.charCodeAt(at + 1)) * 41 + text.charCodeAt(at + 2)) & 0x7fff;

/** The code of a literal that is too short to filter by. Every text passes it. */
const ANY_TEXT = 0;

/** One number for a lower-case literal. */
export function encodeLiteral(literal: string): number {
  return literal.length < 3 ? ANY_TEXT : (hashGram(literal, 0) << 15) | hashGram(literal, literal.length - 3);
}

/** Each table holds pairs: a literal's code, and a value. Returns the values of the literals that `text` may hold. */
export function filterByLiterals(tables: Uint32Array[], text: string): Set<number> {
  const isPresent = new Uint8Array(0x8000);
  isPresent[ANY_TEXT] = 1;
  for (let at = text.length - 3; at >= 0; at--) isPresent[hashGram(text, at)] = 1;
  const values = new Set<number>();
  for (const rows of tables) {
    for (let row = 0; row < rows.length; row += 2) {
      const code = rows[row] as number;
      if (isPresent[code >> 15] && isPresent[code & 0x7fff]) values.add(rows[row + 1] as number);
    }
  }
  return values;
}
