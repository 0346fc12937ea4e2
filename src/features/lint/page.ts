import { LineIndex } from '../../base/util/lines';
import {
  findKeySpans,
  type KeySpan,
  type ParsedDocument,
  parseDocument,
} from '../../core/entries/frontmatter';
import type { SourceName } from '../../core/entries/source-traits';
import type { IndexedEntry } from '../../core/index/format';
import { applyEdits, type TextEdit } from '../../core/store/edits';

/** A file that is being linted, with methods to locate and edit its frontmatter. */
export class LintPage {
  readonly document: ParsedDocument;
  readonly keys: KeySpan[];
  private lines?: LineIndex;

  /** `entry` is absent where the index left the file out. */
  constructor(
    readonly file: string,
    readonly text: string,
    readonly source: SourceName,
    readonly kind: string,
    readonly entry?: IndexedEntry,
  ) {
    this.document = parseDocument(text);
    this.keys = findKeySpans(text, this.document);
  }

  get bodyStart(): number {
    return this.text.length - this.document.body.length;
  }

  lineAt(at: number): number {
    this.lines ??= new LineIndex(this.text);
    return this.lines.at(at);
  }

  /** The offset of `item` under one of these keys, or else of the first such key. */
  findOffset(keys: string[], item?: string): number | undefined {
    return (item && this.occurrences(keys, item)[0]) || this.keys.find(({ key }) => keys.includes(key))?.at;
  }

  /** Makes edits that replace the whole item `from` with `to` under these keys, if that is safe. */
  planReplacement(keys: string[], from: string, to: string): TextEdit[] | undefined {
    const starts = this.occurrences(keys, from);
    const edits = starts.map((start) => ({ start, end: start + from.length, text: to }));
    if (edits.length === 0) return undefined;
    // A comma or a quote in the new text could change how the rest is read.
    const swapped = (value: unknown): string =>
      JSON.stringify(value ?? '')
        .replaceAll(JSON.stringify(to).slice(1, -1), '')
        .replaceAll(JSON.stringify(from).slice(1, -1), '');
    const { data } = parseDocument(applyEdits(this.text, edits));
    return !/[,|]/.test(to) && swapped(data) === swapped(this.document.data) ? edits : undefined;
  }

  private occurrences(keys: string[], item: string): number[] {
    const whole = new RegExp(
      String.raw`(?<=[\s[{,:|"'])${item.replace(/\W/g, '\\$&')}(?=[\s\]},|"']|:\s|$)`,
      'g',
    );
    return this.keys
      .filter(({ key }) => keys.includes(key))
      .flatMap(({ text, at }) => Array.from(text.matchAll(whole), ({ index }) => at + index));
  }
}
