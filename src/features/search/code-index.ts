import type { Project } from '../../base/project/project';
import { addTo } from '../../base/util/collections';
import type { OnProgress } from '../../base/util/progress';
import { hash32, hashText } from '../../base/util/text';
import { extractTerms } from '../../core/index/terms';
import type { CodeSymbol } from '../code/answers';
import { loadCodeBundle } from '../code/load';
import type { SourceFile, SymbolText } from '../code/search/sources';
import { searchPath } from './folders';
import { type Passage, type Shard, ShardedIndex } from './shards';
import { runningText, weighFields } from './words';

export interface IndexedSymbol extends CodeSymbol {
  /** A hash of its place and its text, under which its vector is kept. */
  key: string;
}

export interface SearchableCode {
  files: Map<string, SourceFile>;
  index: ShardedIndex<IndexedSymbol>;
  /** One list for each shard. */
  symbols: IndexedSymbol[][];
}

/** What a word in each place is worth, where one in a body of typical length is worth 1. */
const WORTH = { name: 2.5, owner: 0.8, path: 3, comment: 1, body: 0.8 };
const TYPICAL_TERMS = { comment: 20, body: 60 };
const LENGTH_EFFECT = 0.75;
/** An edit costs the indexing of about this many files, and a search one table for as many. */
const FILES_IN_SHARD = 32;

/** Brings the index of the code's words up to date. */
export async function openSearchableCode(project: Project, onProgress: OnProgress): Promise<SearchableCode> {
  const files = await loadCodeBundle().listSourceFiles(project, (done, total) =>
    onProgress('Indexing code', done, total),
  );
  // A power of two seldom changes, and until it does each file stays in its shard.
  const count = 2 ** Math.ceil(Math.log2(1 + files.length / FILES_IN_SHARD));
  const groups = new Map<number, SourceFile[]>();
  for (const source of files) addTo(groups, hash32(source.file) % count, source);
  const shards = Array.from(
    groups.values(),
    (group): Shard<IndexedSymbol> => ({
      version: group.map(({ version }) => version).join('\n'),
      read: () => ({ passages: group.flatMap((source) => source.readSymbols().map(toPassage)) }),
    }),
  );
  const index = new ShardedIndex(project, searchPath(project, 'code'), shards, (done, total) =>
    onProgress("Indexing the code's words", done, total),
  );
  return {
    files: new Map(files.map((source) => [source.file, source])),
    index,
    symbols: shards.map((_, shard) => index.items(shard)),
  };
}

/** `Cart.add` is `add`, and a whole file has its name without the extension. */
function ownName({ name, file }: CodeSymbol): string {
  return name ? name.slice(name.lastIndexOf('.') + 1) : file.replace(/^.*\/|\.\w+$/g, '');
}

export const symbolKey = ({ symbol, comment, body }: SymbolText): string =>
  hashText([symbol.file, symbol.name, comment, body].join('\n'));

function toPassage(text: SymbolText): Passage<IndexedSymbol> {
  const { symbol, comment, body } = text;
  const termsOf = (words: string): Set<string> => new Set(extractTerms(words));
  // Python's comment is a part of the body.
  const [commentTerms, commentWorth] = runningText(
    comment || symbol.doc,
    TYPICAL_TERMS.comment,
    LENGTH_EFFECT,
  );
  const [bodyTerms, bodyWorth] = runningText(body, TYPICAL_TERMS.body, LENGTH_EFFECT);
  const weights = weighFields([
    [termsOf(ownName(symbol)), WORTH.name],
    [termsOf(symbol.name.replace(/[^.]*$/, '')), WORTH.owner],
    [termsOf(symbol.file.replace(/\.\w+$/, '')), WORTH.path],
    [commentTerms, commentWorth * WORTH.comment],
    [bodyTerms, bodyWorth * WORTH.body],
  ]);
  return { item: { ...symbol, key: symbolKey(text) }, weights };
}
