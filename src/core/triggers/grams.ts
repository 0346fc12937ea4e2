/* A filter that tells in one pass which of thousands of literals a text may hold. It goes by their first and last three characters. */

const GRAM = 3;
const BITS = 15;
const MASK = (1 << BITS) - 1;

const extendHash = (hash: number, code: number): number => (hash * 1_031 + code) & MASK;

/** The empty text has the hash 0, which every text holds. */
const hashGram = (gram: string): number =>
  gram.split('').reduce((hash, char) => extendHash(hash, char.charCodeAt(0)), 0);

/**
 * One row of a table: a value, the length of the rest, and then each list of lower-case literals, after its length.
 * A text passes the row if it may hold a literal of every list.
 */
export function encodeRow(value: number, lists: string[][]): number[] {
  const encode = (literal: string): number =>
    (hashGram(literal.slice(0, GRAM)) << BITS) | hashGram(literal.slice(-GRAM));
  const rest = lists.flatMap((literals) => [literals.length, ...literals.map(encode)]);
  return [value, rest.length, ...rest];
}

/** Returns the values of the rows that `text` passes. */
export function filterByLiterals(tables: Uint32Array[], text: string): Set<number> {
  const isPresent = new Uint8Array(MASK + 1);
  isPresent[0] = 1;
  // These are the hashes of the last one and two characters.
  let one = 0;
  let two = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    isPresent[extendHash(two, code)] = 1;
    two = extendHash(one, code);
    one = code & MASK;
    isPresent[two] = isPresent[one] = 1;
  }
  const values = new Set<number>();
  for (const rows of tables) {
    for (let row = 0, end = 0; row < rows.length; row = end) {
      end = row + 2 + (rows[row + 1] as number);
      let passes = true;
      for (let list = row + 2; passes && list < end; list += 1 + (rows[list] as number)) {
        passes = false;
        for (let at = list + (rows[list] as number); !passes && at > list; at--) {
          const code = rows[at] as number;
          passes = isPresent[code >> BITS] === 1 && isPresent[code & MASK] === 1;
        }
      }
      if (passes) values.add(rows[row] as number);
    }
  }
  return values;
}
