import { isDeepStrictEqual } from 'node:util';
import { parse as parseToml, stringify, TomlError } from 'smol-toml';
import { detectEol } from '../../../base/util/editable';
import { asObject, dig, type Json } from '../../../core/transcripts/values';
import type { Insertion, SettingsSyntax } from './syntax';

/* A table is added as text at the end. The parser only checks that nothing else changed its meaning. */

function parse(text: string): Json {
  try {
    return parseToml(Buffer.from(text, 'latin1').toString(), { integersAsBigInt: true });
  } catch (error) {
    throw new Error(`it is not valid TOML${error instanceof TomlError ? ` (line ${error.line})` : ''}`);
  }
}

/** Returns undefined if the text is not TOML. */
function parseWithoutTable(text: string, [outer = '', inner = '']: string[]): unknown {
  try {
    const all = parse(text);
    const { [inner]: _, ...others } = asObject(all[outer]);
    return { ...all, [outer]: others };
  } catch {
    return undefined;
  }
}

const has = (text: string, { at }: Insertion): boolean => dig(parse(text), ...at) !== undefined;

export const toml: SettingsSyntax = {
  blank: '',
  has,
  add(original, additions) {
    let text = original;
    const steps = additions.map(({ at, value }): Insertion => {
      const table = `[${at.join('.')}]\n${stringify(asObject(value)).trim()}`;
      const filler = (text ? `\n\n${table}` : `${table}\n`).replaceAll('\n', detectEol(text));
      const end = text.replace(/\r?\n$/, '').length;
      const changed = text.slice(0, end) + filler + text.slice(end);
      if (!isDeepStrictEqual(parseWithoutTable(changed, at), parseWithoutTable(text, at)))
        throw new Error(`its ${at[0]} is written in a way that no table can be added to`);
      text = changed;
      return { at, filler };
    });
    return { text, steps };
  },
  remove(text, step) {
    if (!has(text, step)) return text;
    // The table may since have been edited or given subtables. Comments after it belong to what follows.
    const header = String.raw`\[${step.at.join(String.raw`\.`)}(?:\.[^\]\n]+)?\][^\r\n]*`;
    const tables = new RegExp(
      String.raw`(?:^|(?:\r?\n){1,2})${header}(?:(?:\r?\n[ \t]*(?:#[^\r\n]*)?)*\r?\n[ \t]*[^\s#[][^\r\n]*)*`,
      'g',
    );
    const exact = text.replace(step.filler ?? '', '');
    const rest = [exact, exact.replace(tables, ''), text.replace(tables, '')].find(
      (one) =>
        isDeepStrictEqual(parseWithoutTable(one, step.at), parseWithoutTable(text, step.at)) &&
        !has(one, step),
    );
    if (rest === undefined) throw new Error(`its ${step.at.join('.')} has been rewritten`);
    return rest;
  },
};
