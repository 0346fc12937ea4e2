import type { Problem } from '../../base/util/problem';
import { parseDocument } from '../../core/entries/frontmatter';
import { deriveId } from '../../core/entries/id';
import { correctKeyTypo, HANDWRITTEN_KEYS } from '../../core/entries/keys';
import { readFrontmatter } from '../../core/entries/schema';
import { holdsRegExps, type ScopeKey } from '../../core/entries/scope-keys';
import { isInStore } from '../../core/entries/source-traits';
import { applyEdits, type TextEdit } from '../../core/store/edits';
import type { Fault } from './fault';
import type { LintPage } from './page';

/** Locates an index problem in its file. `isLinked` says whether another entry refers to an id. */
export function problemToFault(
  { code, key, cause, fix }: Problem,
  page: LintPage | undefined,
  isLinked: (id: string) => boolean,
): Fault {
  if (code === 'encoding-guessed') return { rule: 'encoding', cause, fix };
  if (!page) return { rule: 'unreadable', cause, fix };
  if (code === 'id-taken') {
    const id = page.entry?.id ?? '';
    // An id is safe to replace only if heed generated it and nothing refers to it.
    const isFree = /^[a-z][a-z2-7]{11}$/.test(id) && page.kind !== 'summary' && !isLinked(id);
    const edits = isFree ? page.planReplacement(['id'], id, deriveId('copy', id, page.file)) : undefined;
    return { rule: 'duplicate', at: page.findOffset(['id']), cause, fix, edits };
  }
  const holder = page.keys.find((placed) => placed.key === key);
  const conflict = code === 'merge-conflict' ? page.text.search(/^<{7} /m) : undefined;
  const at = holder?.at ?? conflict ?? (code === 'frontmatter-unread' ? 0 : undefined);
  // A list on one line can end in only one place.
  const open = code === 'list-unclosed' && holder && /^[^\n#]*[^\s,#](?=,?\s*$)/.exec(holder.text);
  const end = open ? holder.at + open[0].length + Number(holder.text[open[0].length] === ',') : undefined;
  const edits = end ? keepIfHarmless(page, [{ start: end, end, text: ']' }]) : undefined;
  return { rule: 'unreadable', at, cause, fix, edits };
}

export function findKeyFaults(page: LintPage): Fault[] {
  // Reference material brings keys of its own.
  if (page.kind === 'doc' || page.kind === 'summary') return [];
  return [
    ...findKeyTypos(page),
    ...findRepeatedKeys(page),
    ...findBackspaceEscapes(page),
    ...findEmptyEntry(page),
  ];
}

function findKeyTypos(page: LintPage): Fault[] {
  const meant = page.keys.map(({ key }) => correctKeyTypo(key));
  return page.keys.flatMap(({ key, text, at }, i): Fault[] => {
    const right = meant[i];
    if (!right) return [];
    const isTaken = Object.hasOwn(page.document.data, right) || meant.indexOf(right) < i;
    const start = at + text.indexOf(key);
    const cause = `\`${key}\` is no key, so it is ignored`;
    if (isTaken) return [{ rule: 'key', at, cause, fix: `Move its value to \`${right}\`.` }];
    const edits = keepIfHarmless(page, [{ start, end: start + key.length, text: right }]);
    return [{ rule: 'key', at, cause, fix: `Write \`${right}\`.`, edits }];
  });
}

function findRepeatedKeys(page: LintPage): Fault[] {
  const last = new Map(page.keys.map((one) => [one.key, one]));
  return page.keys.flatMap(({ key, text, at }): Fault[] => {
    const winner = last.get(key);
    // A sync tool puts its own frontmatter above the author's, and means it to be overridden.
    if (!winner || !HANDWRITTEN_KEYS.includes(key) || winner.text.trim() === text.trim()) return [];
    if (/^---/m.test(page.text.slice(at, winner.at))) return [];
    const cause = `\`${key}\` is given again on line ${page.lineAt(winner.at)}, so this value is ignored`;
    return [{ rule: 'key', at, cause, fix: 'Keep one, with all that it should hold.' }];
  });
}

function findBackspaceEscapes(page: LintPage): Fault[] {
  return page.keys
    .filter(({ key }) => holdsRegExps(key))
    .flatMap(({ key, text, at }): Fault[] => {
      if (!page.entry?.[key as ScopeKey].some((pattern) => pattern.includes('\b'))) return [];
      const quoted = Array.from(text.matchAll(/"(?:[^"\\\n]|\\.)*"/g)).filter(([one]) => one.includes('\\b'));
      // Where `\\` stands beside `\b`, the author may have meant either kind of escape.
      const isPlain = quoted.length > 0 && quoted.every(([one]) => !/'|\\[\\"]/.test(one));
      const edits = quoted.map(({ 0: one, index }) => ({
        start: at + index,
        end: at + index + one.length,
        text: `'${one.slice(1, -1)}'`,
      }));
      const cause = `in double quotes \`\\b\` is a backspace, so \`${key}\` never matches`;
      const fix = 'Put the expression in single quotes.';
      return [{ rule: 'key', at, cause, fix, edits: isPlain ? keepIfHarmless(page, edits) : undefined }];
    });
}

function findEmptyEntry({ entry, source, keys, document }: LintPage): Fault[] {
  if (entry || !isInStore({ source }) || keys.length === 0 || document.body.trim() || document.data.title)
    return [];
  const cause = 'it has no title and no text, so it is ignored';
  return [{ rule: 'unreadable', at: 0, cause, fix: 'Say what the rule is, and why.' }];
}

/** Returns the edits, unless they would leave more of the frontmatter unreadable. */
function keepIfHarmless(page: LintPage, edits: TextEdit[]): TextEdit[] | undefined {
  const faultsIn = (text: string): number => {
    const { data, faults } = parseDocument(text);
    readFrontmatter(data, faults);
    return faults.length;
  };
  return faultsIn(applyEdits(page.text, edits)) <= faultsIn(page.text) ? edits : undefined;
}
