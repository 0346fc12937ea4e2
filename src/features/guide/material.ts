/* Chooses what a model is shown for one doc, from the symbol index. */
import path from 'node:path';
import type { Project } from '../../base/project/project';
import { cleanQuote } from '../../base/redact/project';
import { addTo, sumBy, unique } from '../../base/util/collections';
import { clip, splitLines } from '../../base/util/text';
import { splitSymbol } from '../../core/staleness/citation';
import { type CodeGraph, mainDefinition } from '../code/graph';
import type { Definition } from '../code/scopes';
import { isTest, symbolId } from '../code/target';
import { fitRecords, measure } from '../distil/question';
import type { Task } from './plan';

/** Characters for each part of the input. With the old text and the answer, that fits a context of 16,384 tokens. */
const ROOM = { files: 2_000, ties: 1_500, readme: 2_500, code: 20_000, outline: 8_000, parts: 24_000 };
const MAX_CODE_CHARS = 1_800;
const SYMBOLS_PER_TURN = 3;
const MAX_OUTLINED = 100;
const MAX_TIED_SYMBOLS = 4;

/** The resolved references between the project's symbols, outside tests. */
interface Ties {
  usedIn: Map<Definition, Set<string>>;
  uses: Map<Definition, Set<Definition>>;
}

export class Material {
  private ties?: Ties;

  constructor(
    private readonly project: Project,
    private readonly graph: CodeGraph,
  ) {}

  findSymbol(symbol: string): Definition | undefined {
    const [file, name] = splitSymbol(symbol);
    const definitions = this.listDefinitions([file]).filter(({ qualified }) => qualified === name);
    return mainDefinition({ definitions });
  }

  /** How many other files use these. The most used components are written first. */
  countUsers(files: string[]): number {
    const { usedIn } = this.findTies();
    const users = new Set(this.listDefinitions(files).flatMap((one) => [...(usedIn.get(one) ?? [])]));
    for (const file of files) users.delete(file);
    return users.size;
  }

  /** The symbols in `cited` come first, so that the model sees what its old text was about. */
  describeComponent({ folder, files }: Task, cited: string[]): object[] {
    const inside = new Set(files);
    const ranked = unique([
      ...cited.flatMap((symbol) => this.findSymbol(symbol) ?? []),
      ...this.rankSymbols(files),
    ]);
    const { usedIn, uses } = this.findTies();
    const users = ranked.flatMap((one) =>
      [...(usedIn.get(one) ?? [])].map((file) => ({ file, symbol: one })),
    );
    const used = this.listDefinitions(files)
      .flatMap((one) => [...(uses.get(one) ?? [])])
      .map((symbol) => ({ file: symbol.source.file, symbol }));
    const [usedBy, reliesOn] = [users, used].map((all) =>
      summariseTies(all.filter(({ file }) => !inside.has(file))),
    );

    const bodies = this.pickBodies(ranked);
    const outline = ranked
      .filter((one) => !bodies.has(one))
      .slice(0, MAX_OUTLINED)
      .map((one) => this.outline(one));
    const listed = fitRecords(
      unique([...ranked.map(({ source }) => source.file), ...files]).filter((file) => inside.has(file)),
      ROOM.files,
    ).sort();
    return [
      { files: listed, more: files.length - listed.length || undefined },
      ...this.readReadme(folder),
      { usedBy },
      { reliesOn },
      ...bodies.values(),
      ...fitRecords(outline, ROOM.outline),
    ];
  }

  /** The docs of the layer below, each cut to its share of the room, with the symbols that it cites. */
  describeParts({ folder, parts }: Task, cited: string[]): object[] {
    const share = Math.max(200, Math.floor((0.8 * ROOM.parts) / parts.length) - 100);
    const records = parts.map(({ entry, body }) => {
      const text = clip(body, share);
      const others = entry.symbols.filter((symbol) => !text.includes(symbol));
      return { part: entry.title, text, symbols: others.slice(0, Math.ceil(share / 400)) };
    });
    const shown = fitRecords(records, ROOM.parts);
    const more = records.length - shown.length;
    const outline = cited.flatMap((symbol) => this.findSymbol(symbol) ?? []).map((one) => this.outline(one));
    return [...this.readReadme(folder), ...shown, ...(more > 0 ? [{ moreParts: more }] : []), ...outline];
  }

  private outline(one: Definition): object {
    return {
      symbol: symbolId(one),
      signature: clip(cleanQuote(this.project, one.signature), 140),
      comment: one.doc && clip(cleanQuote(this.project, one.doc), 160),
    };
  }

  private listDefinitions(files: string[]): Definition[] {
    return files.flatMap((file) => this.graph.scopes.sources.get(file)?.definitions ?? []);
  }

  /**
   * Orders the symbols by how much they say about their component: what others use, what uses much, and what
   * many files define under one name, as plug-ins do. Files take turns, and a name's repeats come last.
   */
  private rankSymbols(files: string[]): Definition[] {
    const inside = new Set(files);
    const { usedIn, uses } = this.findTies();
    const all = this.listDefinitions(files)
      .filter((one) => !one.local && !['field', 'impl', 'namespace'].includes(one.kind))
      .filter((one) => one === mainDefinition(one.scope) || one.source !== mainDefinition(one.scope)?.source);
    const namesakes = countEach(all.map(({ name }) => name));
    const score = (one: Definition): number => {
      const users = [...(usedIn.get(one) ?? [])];
      const outside = users.filter((file) => !inside.has(file)).length;
      // A long variable is a table, which says little.
      const size = one.kind === 'variable' ? 0 : (one.endLine - one.startLine) / 10;
      const repeats = (namesakes.get(one.name) ?? 1) - 1;
      return sumBy([outside, users.length, uses.get(one)?.size ?? 0, size, repeats], Math.log1p);
    };
    const seen = new Set<string>();
    const taken = new Map<string, number>();
    return all
      .map((one) => ({ one, score: score(one) }))
      .sort((a, b) => b.score - a.score)
      .map(({ one }) => {
        if (seen.has(one.name)) return { one, turn: all.length };
        seen.add(one.name);
        // Files of one name, such as each plug-in's `views.py`, are much alike, so they share their turns.
        const file = path.posix.basename(one.source.file);
        const earlier = taken.get(file) ?? 0;
        taken.set(file, earlier + 1);
        return { one, turn: Math.floor(earlier / SYMBOLS_PER_TURN) };
      })
      .sort((a, b) => a.turn - b.turn)
      .map(({ one }) => one);
  }

  /** Takes the code of the first symbols, for as long as it fits. */
  private pickBodies(ranked: Definition[]): Map<Definition, object> {
    const bodies = new Map<Definition, object>();
    let room = ROOM.code;
    for (const one of ranked) {
      const isInShownCode =
        one.outer && bodies.has(one.outer) && this.readCode(one.outer).length <= MAX_CODE_CHARS;
      if (isInShownCode) continue;
      const record = { symbol: symbolId(one), code: cutAtLine(this.readCode(one), MAX_CODE_CHARS) };
      room -= measure(record);
      if (room < 0) break;
      bodies.set(one, record);
    }
    return bodies;
  }

  private readCode({ source, startLine, endLine }: Definition): string {
    const lines = splitLines(this.graph.workspace.text(source.file) ?? '').slice(startLine - 1, endLine);
    return cleanQuote(this.project, lines.join('\n'));
  }

  private readReadme(folder: string): object[] {
    const { workspace } = this.graph;
    const file = workspace.firstFile(
      ['README.md', 'README.rst', 'README.txt', 'README'].map((name) => `${folder}/${name}`),
    );
    // Badges and the addresses of links would take most of the room.
    const text = file && workspace.text(file)?.replace(/!\[[^[\]]*\]\([^()]*\)|(?<=\])\([^()]*\)/g, '');
    return text ? [{ readme: cutAtLine(cleanQuote(this.project, text), ROOM.readme) }] : [];
  }

  private findTies(): Ties {
    if (this.ties) return this.ties;
    const ties: Ties = { usedIn: new Map(), uses: new Map() };
    for (const source of this.graph.sources.filter(({ file }) => !isTest(file))) {
      for (const { target, within } of this.graph.usesIn(source)) {
        const used = target && mainDefinition(target);
        if (!used || used.local || used.kind === 'field') continue;
        ties.usedIn.set(used, (ties.usedIn.get(used) ?? new Set()).add(source.file));
        let user = within;
        while (user?.local && user.outer) user = user.outer;
        if (user) ties.uses.set(user, (ties.uses.get(user) ?? new Set()).add(used));
      }
    }
    this.ties = ties;
    return ties;
  }
}

/** For each folder, most tied first: the symbols through which it is tied most often. */
function summariseTies(ties: { file: string; symbol: Definition }[]): object[] {
  const byFolder = new Map<string, string[]>();
  for (const { file, symbol } of ties) addTo(byFolder, path.posix.dirname(file), symbol.qualified);
  const folders = [...byFolder].sort(([, a], [, b]) => b.length - a.length);
  const records = folders.map(([folder, names]) => {
    const commonest = [...countEach(names)].sort(([, a], [, b]) => b - a).slice(0, MAX_TIED_SYMBOLS);
    return { folder, through: commonest.map(([name]) => name) };
  });
  return fitRecords(records, ROOM.ties);
}

function countEach(names: string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}

function cutAtLine(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit).replace(/\n.*$/, '')}\n…`;
}
