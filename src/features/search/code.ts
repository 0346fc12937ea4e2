import type { Project } from '../../base/project/project';
import { extractTerms } from '../../core/index/terms';
import { type Excerpt, makeExcerpt } from '../../core/search/excerpt';
import type { CodeSymbol } from '../code/answers';
import { isCallable } from '../code/facts';
import { type IndexedSymbol, openSearchableCode } from './code-index';
import { findMeaning, type Meaning } from './code-meaning';
import { createPathTest } from './paths';
import type { PlaceRequest } from './places';
import { addWordsOfSameFile } from './same-file';
import { bestFirst } from './shards';
import type { Query, TermWeights } from './words';

/** The excerpt is the line that has the most of the query's words. */
export interface CodeHit extends CodeSymbol, Excerpt {
  in: 'code';
  line: number;
  score: number;
  /** An estimate of what reading the symbol costs. */
  tokens: number;
}

/** What the best match of words is worth, on the scale of a cosine. */
const WORDS_SHARE = 0.7;
/** A symbol that shares no word with the query must come this near in meaning. */
const MIN_NEARNESS = 0.3;
/** A question's word that is rare in the code is often only the asker's own, and is met by chance in some comment. */
const RARITY_POWER = 0.5;
/** What a term is worth in place of the query's own. A synonym's is also multiplied by its cosine. */
const STAND_IN = { abbreviation: 0.7, synonym: 0.8 };
const MIN_ABBREVIATION_CHARS = 3;
/** A question is most often about what the product's code does, and a file's own lines are mostly imports. */
const SHARE = { test: 0.6, file: 0.7, declaration: 0.8 };

export async function searchCode(project: Project, query: Query, request: PlaceRequest): Promise<CodeHit[]> {
  const code = await openSearchableCode(project, request.onProgress);
  const { files, index, symbols } = code;
  const meaning = await findMeaning(project, code, query.text, request.onWarning);
  const byWords = index.score(
    { ...query, words: Array.from(query.terms, (term) => listStandIns(term, meaning)) },
    {
      rarityPower: RARITY_POWER,
      adjust: (scores, words, shard) => addWordsOfSameFile(scores, words, symbols[shard] ?? []),
    },
  );
  const best = byWords.reduce((most, own) => own.reduce((a, b) => Math.max(a, b), most), 0) || 1;
  const isAtPath = request.path ? createPathTest(request.path) : () => true;
  const wantsTests = query.terms.has('test');
  const asName = `.${query.text.trim().replace(/::|#/g, '.').replace(/\(\)$/, '').toLowerCase()}`;

  function scoreSymbol(symbol: IndexedSymbol, words: number): number {
    const nearness = Math.max(0, meaning?.nearness(symbol) ?? 0);
    const isNamed = symbol.name !== '' && `.${symbol.name.toLowerCase()}`.endsWith(asName);
    const isNear = nearness >= MIN_NEARNESS && !query.hasPhrases;
    if (!(words > 0 || isNear || isNamed) || !isAtPath(symbol.file)) return 0;
    const isTest = !wantsTests && files.get(symbol.file)?.isTest;
    const match = nearness + (WORDS_SHARE * words) / best + Number(isNamed);
    return match * weighKind(symbol) * (isTest ? SHARE.test : 1);
  }
  const symbolAt = (shard: number, number: number) => symbols[shard]?.[number] as IndexedSymbol;
  const scores = byWords.map((own, shard) =>
    own.map((words, number) => scoreSymbol(symbolAt(shard, number), words)),
  );

  const hits: CodeHit[] = [];
  for (const [shard, number, score] of bestFirst(scores)) {
    if (hits.length >= request.limit) break;
    const { key: _, ...symbol } = symbolAt(shard, number);
    const { file, kind, startLine, endLine } = symbol;
    const lines = (files.get(file)?.readLines() ?? []).slice(startLine - 1, endLine);
    const text = lines.join('\n');
    if (!query.holdsPhrases(text)) continue;
    const at = findBestLine(lines, query);
    const line = startLine + at;
    // A class or a file would otherwise repeat the hit of a symbol inside it.
    if (hits.some((hit) => hit.file === file && hit.line === line && hit.kind !== kind)) continue;
    const tokens = Math.ceil(Buffer.byteLength(text) / 4);
    hits.push({ in: 'code', ...symbol, line, score, tokens, ...makeExcerpt(lines[at] ?? '', query.terms) });
  }
  return hits;
}

/** Code shortens its words, so `repository` also finds `repo`. The term itself comes first. */
function listStandIns(term: string, meaning: Meaning | undefined): TermWeights {
  const terms = new Map([[term, 1]]);
  for (let length = MIN_ABBREVIATION_CHARS; length < term.length; length++)
    terms.set(term.slice(0, length), STAND_IN.abbreviation);
  for (const [other, nearness] of meaning?.findSynonyms(term) ?? [])
    terms.set(other, Math.max(terms.get(other) ?? 0, STAND_IN.synonym * nearness));
  return terms;
}

function weighKind({ kind }: CodeSymbol): number {
  if (kind === 'file') return SHARE.file;
  return isCallable(kind) || kind === 'class' ? 1 : SHARE.declaration;
}

function findBestLine(lines: string[], { terms, hasPhrases, holdsPhrases }: Query): number {
  const counts = lines.map(
    (line) =>
      new Set(extractTerms(line).filter((term) => terms.has(term))).size +
      (hasPhrases && holdsPhrases(line) ? terms.size : 0),
  );
  return counts.reduce((top, count, at) => (count > (counts[top] ?? 0) ? at : top), 0);
}
