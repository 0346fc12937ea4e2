import fs from 'node:fs';
import type { Project } from '../../base/project/project';
import { editable } from '../../base/util/editable';
import { HeedError } from '../../base/util/errors';
import { closeFence } from '../../base/util/fences';
import { statOf } from '../../base/util/files';
import { count } from '../../base/util/text';
import { BEGIN, damageFault, digestMark, END, findBlock } from '../../core/entries/exported';
import { MAX_FILE_BYTES } from '../../core/sources/discover';
import { moveInto, relinker } from './links';
import { asCode, captionOf, inert, outlined, scopeOf, tokensOf } from './markdown';
import type { Rule } from './team';
import { type ExportPlan, type Omission, realTarget } from './write';

/** The budget is small because the file is loaded into every session, whatever the task. */
export const AGENTS_BUDGET = 4_000;

const NOTE =
  '<!-- heed:note `heed export agents-md` rewrites this block. Change the entries, not this text. -->';
const HEADING = '## Conventions and lessons';
const POINTERS = '### Read when they apply';
/** The share of the budget that is reserved for one-line pointers, when not every entry fits. */
const POINTER_SHARE = 0.25;
/** Room for the two headings that frame the pointers, and for the line that counts the rest. */
const CLOSING_TOKENS = 40;

export function planAgentsMd(project: Project, rules: Rule[], budget = AGENTS_BUDGET): ExportPlan {
  const file = 'AGENTS.md';
  const { block, omitted } = blockOf(project, rules, budget);
  const plan: ExportPlan = { steps: [], conflicts: [], entries: rules.length - omitted.length, omitted };
  const refuse = (cause: string, fix: string): never => {
    throw new HeedError('refused', `${file} was not changed: ${cause}. ${fix}`);
  };
  const real = realTarget(project, file);
  const size = statOf(real)?.size;
  if ((size ?? 0) > MAX_FILE_BYTES) refuse('it is larger than 1 MB', 'Shorten it.');
  const old = size === undefined ? Buffer.alloc(0) : fs.readFileSync(real);
  const { text, encode, isLegacy } = editable(old);
  if (text.includes('\0')) refuse('it is binary, not markdown', 'Save it as UTF-8.');
  const found = findBlock(text);
  if (found?.damage) {
    const { cause, fix } = damageFault(found.damage);
    refuse(cause, fix);
  }
  if (!found && rules.length === 0) return plan;
  if (isLegacy && /[^\0-\x7f]/.test(block))
    refuse(
      'it is not UTF-8, and the entries hold characters that its encoding may lack',
      'Save it as UTF-8.',
    );
  if (!found && closeFence(text) !== text) refuse('a code fence in it is never closed', 'Close it.');

  const eol = /\r*\n|\r/.exec(text.slice(found?.start))?.[0] ?? '\n';
  const lines = block.replaceAll('\n', eol);
  const gap = text === '' || text.endsWith(eol + eol) ? '' : /[\r\n]$/.test(text) ? eol : eol + eol;
  const bytes = encode(
    found ? text.slice(0, found.start) + lines + text.slice(found.end) : text + gap + lines + eol,
  );
  if (!bytes.equals(old))
    plan.steps.push({ file, change: size === undefined ? 'created' : 'updated', bytes });
  return plan;
}

/** Includes whole entries while the budget lasts, then a pointer to each other one. No entry is ever cut. */
function blockOf(project: Project, rules: Rule[], budget: number): { block: string; omitted: Omission[] } {
  const whole = rules.map((rule) => {
    const { entry, body, digest } = rule;
    const relink = relinker(body, moveInto(project.root, '.', entry));
    const sections = rule.sections.map((section) => ({ ...section, text: relink(section.text) }));
    return { rule, text: `${outlined(entry.title, captionOf(entry), sections, 3)}\n\n${digestMark(digest)}` };
  });
  const frame = (parts: string[]): string =>
    [`${BEGIN}\n${NOTE}`, ...(rules.length > 0 ? [HEADING] : []), ...parts, END].join('\n\n');
  const all = frame(whole.map(({ text }) => text));
  if (tokensOf(all) <= budget || rules.length === 0) return { block: all, omitted: [] };

  let room = budget - tokensOf(frame([])) - CLOSING_TOKENS;
  const take = (text: string, keep = 0): boolean => {
    const size = tokensOf(text) + 1;
    if (size > room - keep) return false;
    room -= size;
    return true;
  };
  const keep = room * POINTER_SHARE;
  // One long guide must not crowd out many short rules.
  const kept = whole.filter(
    ({ rule, text }) => (rule.entry.always || tokensOf(text) <= keep) && take(text, keep),
  );
  const rest = whole.filter((one) => !kept.includes(one)).map(({ rule }) => rule);
  const named = rest.filter((rule) => take(pointerTo(rule)));
  const unnamed = rest.length - named.length;
  const list = named.map(pointerTo);
  if (unnamed > 0) list.push(`- ${count(unnamed, 'more entry')}: \`heed search WORDS\``);
  return {
    block: frame([...kept.map(({ text }) => text), POINTERS, list.join('\n')]),
    omitted: rest.map((rule) => ({
      id: rule.entry.id,
      title: rule.entry.title,
      reason: `${named.includes(rule) ? 'only named' : 'left out'}, to stay within --budget`,
    })),
  };
}

function pointerTo({ entry, origin }: Rule): string {
  const scope = scopeOf(entry);
  const where = entry.pack
    ? `heed read ${/\s/.test(entry.id) ? JSON.stringify(entry.id) : entry.id}`
    : origin;
  return `- ${inert(entry.title)}${scope && ` (${scope})`}: ${asCode(where)}`;
}
