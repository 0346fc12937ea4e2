import fs from 'node:fs';
import type { Project } from '../../base/project/project';
import { decodeForEditing } from '../../base/util/editable';
import { HeedError } from '../../base/util/errors';
import { closeFence } from '../../base/util/fences';
import { tryStat } from '../../base/util/files';
import { formatCount } from '../../base/util/text';
import {
  BLOCK_BEGIN,
  BLOCK_END,
  describeBlockDamage,
  digestMark,
  findManagedBlock,
} from '../../core/entries/exported';
import { MAX_ENTRY_BYTES } from '../../core/sources/discover';
import { createRelinker, moveLinksTo } from './links';
import { asCode, countTokens, formatCaption, formatSections, makeInert, scopeInWords } from './markdown';
import type { TeamRule } from './team';
import { type ExportPlan, type Omission, resolveExportFile } from './write';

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

export function planAgentsMd(project: Project, rules: TeamRule[], budget = AGENTS_BUDGET): ExportPlan {
  const file = 'AGENTS.md';
  const { block, omitted } = formatAgentsBlock(project, rules, budget);
  const plan: ExportPlan = { steps: [], conflicts: [], entries: rules.length - omitted.length, omitted };
  const refuse = (cause: string, fix: string): never => {
    throw new HeedError('refused', `${file} was not changed: ${cause}. ${fix}`);
  };
  const real = resolveExportFile(project, file);
  const size = tryStat(real)?.size;
  if ((size ?? 0) > MAX_ENTRY_BYTES) refuse('it is larger than 1 MB', 'Shorten it.');
  const old = size === undefined ? Buffer.alloc(0) : fs.readFileSync(real);
  const { text, encode, isLegacy } = decodeForEditing(old);
  if (text.includes('\0')) refuse('it is binary, not markdown', 'Save it as UTF-8.');
  const found = findManagedBlock(text);
  if (found?.damage) {
    const { cause, fix } = describeBlockDamage(found.damage);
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
function formatAgentsBlock(
  project: Project,
  rules: TeamRule[],
  budget: number,
): { block: string; omitted: Omission[] } {
  const whole = rules.map((rule) => {
    const { entry, body, digest } = rule;
    const relink = createRelinker(body, moveLinksTo(project.root, '.', entry));
    const sections = rule.sections.map((section) => ({ ...section, text: relink(section.text) }));
    return {
      rule,
      text: `${formatSections(entry.title, formatCaption(entry), sections, 3)}\n\n${digestMark(digest)}`,
    };
  });
  const frame = (parts: string[]): string =>
    [`${BLOCK_BEGIN}\n${NOTE}`, ...(rules.length > 0 ? [HEADING] : []), ...parts, BLOCK_END].join('\n\n');
  const all = frame(whole.map(({ text }) => text));
  if (countTokens(all) <= budget || rules.length === 0) return { block: all, omitted: [] };

  let room = budget - countTokens(frame([])) - CLOSING_TOKENS;
  const take = (text: string, keep = 0): boolean => {
    const size = countTokens(text) + 1;
    if (size > room - keep) return false;
    room -= size;
    return true;
  };
  const keep = room * POINTER_SHARE;
  // One long guide must not crowd out many short rules.
  const kept = whole.filter(
    ({ rule, text }) => (rule.entry.always || countTokens(text) <= keep) && take(text, keep),
  );
  const rest = whole.filter((one) => !kept.includes(one)).map(({ rule }) => rule);
  const named = rest.filter((rule) => take(formatPointer(rule)));
  const unnamed = rest.length - named.length;
  const list = named.map(formatPointer);
  if (unnamed > 0) list.push(`- ${formatCount(unnamed, 'more entry')}: \`heed search WORDS\``);
  return {
    block: frame([...kept.map(({ text }) => text), POINTERS, list.join('\n')]),
    omitted: rest.map((rule) => ({
      id: rule.entry.id,
      title: rule.entry.title,
      reason: `${named.includes(rule) ? 'only named' : 'left out'}, to stay within --budget`,
    })),
  };
}

function formatPointer({ entry, origin }: TeamRule): string {
  const scope = scopeInWords(entry);
  const where = entry.pack
    ? `heed read ${/\s/.test(entry.id) ? JSON.stringify(entry.id) : entry.id}`
    : origin;
  return `- ${makeInert(entry.title)}${scope && ` (${scope})`}: ${asCode(where)}`;
}
