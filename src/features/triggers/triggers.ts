/* `heed triggers`: lists the sections that lack triggers, and checks and stores the ones that an agent or a model writes. */

import * as z from 'zod';
import type { Project } from '../../base/project/project';
import { requireOptedIn } from '../../base/project/project';
import { cleanText, holdsSecret } from '../../base/redact/project';
import type { ErrorCode } from '../../base/util/errors';
import { errorMessage, HeedError, UsageError } from '../../base/util/errors';
import { clip } from '../../base/util/text';
import { isSendableKind } from '../../core/entries/entry';
import { isUnconfirmed } from '../../core/entries/source-traits';
import type { Index } from '../../core/index/reader';
import { openFreshIndex } from '../../core/index/refresh';
import { requireEntry } from '../../core/search/read';
import { parseInput, refuseTypos } from '../../core/store/input';
import { withStoreLock } from '../../core/store/lock';
import { compileTriggers } from '../../core/triggers/compile';
import { TRIGGER_FLAGS } from '../../core/triggers/matcher';
import { runsAway } from '../../core/triggers/runaway';
import { type Triggers, triggersSchema } from '../../core/triggers/triggers';
import type { SectionWithTriggers } from './files';
import { saveTriggers } from './files';
import { listPending } from './pending';
import type { NoisyExpression } from './trial';
import { tryOnRecentWork } from './trial';

export const sectionTriggersSchema = z.object({
  file: z.string().min(1),
  startLine: z.int().min(1).describe('Any line of the section'),
  ...triggersSchema.shape,
});

const MAX_SECTIONS = 5_000;

const inputSchema = z.object({ sections: z.array(z.looseObject({})).max(MAX_SECTIONS) });

interface SectionPlace {
  file: string;
  startLine: number;
}

export interface SetResult {
  saved: (SectionPlace & { heading: string })[];
  rejected: (SectionPlace & { code: ErrorCode; reason: string })[];
  /** Saved, but it matched so much of the project's recent work that it would be noise. */
  noisy: (SectionPlace & NoisyExpression)[];
  /** What the expressions were tried on. */
  tried: { commits: number; commands: number };
  /** The files of triggers that were written. */
  files: string[];
  /** How many sections are still pending. */
  pending: number;
}

/** Each section is checked on its own, so that one bad expression does not cost the others. */
export function setTriggers(
  project: Project,
  input: unknown,
  nameEntry = (file: string): string => file,
): SetResult {
  requireOptedIn(project);
  const { sections } = parseInput(inputSchema, input);
  const rejected: SetResult['rejected'] = [];
  const index = openFreshIndex(project);
  const accepted = sections.flatMap((given): SectionWithTriggers[] => {
    try {
      refuseTypos(given, sectionTriggersSchema);
      const { file, startLine, ...triggers } = parseInput(sectionTriggersSchema, given);
      return [
        { ...findSection(index, nameEntry(file), startLine), triggers: checkTriggers(project, triggers) },
      ];
    } catch (error) {
      if (!(error instanceof HeedError)) throw error;
      const { code, message: reason } = error;
      rejected.push({
        file: String(given.file ?? ''),
        startLine: Number(given.startLine) || 0,
        code,
        reason,
      });
      return [];
    }
  });
  const placeOf = ({ entry, section }: SectionWithTriggers): SectionPlace => ({
    file: entry.file,
    startLine: section.startLine,
  });
  const { tried, noisy } = tryOnRecentWork(
    project,
    accepted.map(({ triggers }) => triggers),
  );
  const files = withStoreLock(project, () => saveTriggers(project, index, accepted));
  return {
    saved: accepted.map((one) => ({ ...placeOf(one), heading: one.section.heading })),
    rejected,
    noisy: accepted.flatMap((one, i) =>
      (noisy.get(i) ?? []).map((expression) => ({ ...placeOf(one), ...expression })),
    ),
    tried,
    files,
    pending: listPending(project, openFreshIndex(project)).total,
  };
}

function findSection(index: Index, file: string, line: number): Omit<SectionWithTriggers, 'triggers'> {
  const entry = requireEntry(index, file);
  if (!entry.file || !isSendableKind(entry.kind) || isUnconfirmed(entry))
    throw new HeedError(
      'refused',
      `${file} takes no triggers: they are for patterns and wisdom that are in a file.`,
    );
  const sections = index.sectionsOf(entry);
  // A heading with no text of its own, or a blank line, belongs to the section after it.
  const section = sections.find(({ endLine }) => line <= endLine);
  if (section) return { entry, section };
  throw new HeedError(
    'not-found',
    `${file} has no section at line ${line}. \`heed triggers pending\` shows where they start.`,
  );
}

function checkTriggers(project: Project, triggers: Triggers): Triggers {
  const { skip, paths, when = [], whenCommand = [], keywords, questions } = triggers;
  if (!skip && [when, whenCommand, keywords, questions].every((list) => !list?.length))
    throw new UsageError('Give `when`, `whenCommand`, `keywords` or `questions`, or "skip": true.');
  for (const pattern of [...when, ...whenCommand]) checkExpression(pattern, TRIGGER_FLAGS);
  if ([...(paths ?? []), ...when, ...whenCommand].some((text) => holdsSecret(project, text)))
    throw new HeedError(
      'refused',
      'It holds a secret, or a match of the "redact" setting. Match its shape, and leave the value out.',
    );
  const clean = (texts?: string[]): string[] | undefined => texts?.map((text) => cleanText(project, text));
  return { ...triggers, keywords: clean(keywords), questions: clean(questions) };
}

function checkExpression(pattern: string, flags: string): void {
  const refuse = (why: string): never => {
    throw new HeedError('invalid-input', `\`${clip(pattern, 80)}\` ${why}`);
  };
  try {
    compileTriggers({ when: [new RegExp(pattern, flags).source] });
  } catch (error) {
    refuse(
      `does not compile: ${errorMessage(error).split(': ').at(-1)}. Write it as JavaScript's RegExp takes it.`,
    );
  }
  if (/^\/.+\/[gim]+$/.test(pattern)) refuse('has slashes and flags. Give only what is between the slashes.');
  if (pattern.includes('\b')) refuse('holds a backspace. In JSON, a word boundary is "\\\\b".');
  if (runsAway(pattern, flags))
    refuse('runs away on some lines. Simplify it: a repeat inside a repeat is the usual cause.');
}
