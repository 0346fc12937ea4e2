import fs from 'node:fs';
import * as z from 'zod';
import { addTo, unique } from '../../base/util/collections';
import { decodeText } from '../../base/util/decode';
import { errorMessage } from '../../base/util/errors';
import type { Problem, ProblemCode } from '../../base/util/problem';
import { clip } from '../../base/util/text';
import { isCatchAll } from '../entries/entry';
import { scopeAfterMoves } from '../staleness/citation';
import { compileFiles, compileTriggers, findPathLiteral, listLiteralRows } from '../triggers/compile';
import type { CompiledExpression } from '../triggers/matcher';
import { storedSchema, triggerFileSchema } from '../triggers/triggers';
import type { AnalysedTriggers, IndexItem } from './content';
import type { IndexedEntry } from './format';
import { KEY, TRIGGER_STATE } from './format';
import { extractTerms } from './terms';
import { addTriggerTerms } from './weights';

/** Never throws. A section whose triggers cannot be used costs none of the others. */
export function analyseTriggerFile(
  absolute: string,
  file: string,
): { triggers: AnalysedTriggers[]; problems: Problem[] } {
  const problems: Problem[] = [];
  const report = (code: ProblemCode, cause: string, fix: string): [] => {
    problems.push({ code, file, cause, fix });
    return [];
  };
  try {
    const json = JSON.parse(decodeText(fs.readFileSync(absolute)) ?? '');
    const { file: document, sections } = triggerFileSchema.parse(json);
    const triggers = sections.flatMap((section): AnalysedTriggers[] => {
      const written = storedSchema.parse(section);
      const terms = (texts: string[] = []): string => unique(extractTerms(texts.join('\n'))).join(' ');
      try {
        const matcher = compileTriggers(written);
        const [keywordTerms, questionTerms] = [terms(written.keywords), terms(written.questions)];
        return [{ file: document, text: section.text, written, matcher, keywordTerms, questionTerms }];
      } catch (error) {
        return report('value-invalid', errorMessage(error), 'Correct it; until then its section is pending.');
      }
    });
    return { triggers, problems };
  } catch (error) {
    const why = error instanceof z.ZodError ? z.prettifyError(error) : errorMessage(error);
    const fix = 'Correct it, or delete it and set its triggers again.';
    return { triggers: report('file-skipped', `skipped: ${clip(why, 200)}`, fix), problems };
  }
}

/** Gives each section the triggers for its text: those written for its own document, or else for any other. */
export function attachTriggers(items: IndexItem[], all: AnalysedTriggers[]): IndexItem[] {
  if (all.length === 0) return items;
  const byText = new Map<string, AnalysedTriggers[]>();
  for (const triggers of all) addTo(byText, triggers.text, triggers);
  return items.map((item) => {
    const triggers = item.sections.map(({ triggerKey = '' }) => {
      const written = byText.get(triggerKey);
      return written?.find(({ file }) => file === item.entry.file) ?? written?.[0];
    });
    if (!triggers.some(Boolean)) return item;
    const weights = item.weights.map((own, i) => (triggers[i] ? addTriggerTerms(own, triggers[i]) : own));
    return { ...item, triggers, weights };
  });
}

/** Stores the triggers of every section, and files the expressions of those that `mayFire` by a literal that each needs. */
export function addTriggerRecords(
  records: Map<string, unknown>,
  items: (IndexItem & { entry: IndexedEntry })[],
  mayFire: (item: IndexItem) => boolean,
  sectionCount: number,
): number {
  const states = new Uint32Array(sectionCount);
  const rows = new Map<string, number[]>();
  const file = (key: string, expression: CompiledExpression, section: number, inPath?: string[]): void => {
    for (const value of listLiteralRows(expression, section, inPath)) addTo(rows, key, value);
  };
  for (const item of items) {
    if (!item.triggers) continue;
    const { paths } = { ...item.entry, ...scopeAfterMoves(item.entry) };
    const entryFiles = paths.length > 0 && !paths.some(isCatchAll) ? compileFiles(paths) : undefined;
    item.triggers.forEach((triggers, i) => {
      if (!triggers) return;
      const section = item.entry.firstSection + i;
      const { written, matcher } = triggers;
      const hasExpressions = matcher.when.length + matcher.whenCommand.length > 0;
      states[section] = TRIGGER_STATE[written.skip ? 'skipped' : hasExpressions ? 'expressions' : 'words'];
      records.set(KEY.triggers(section), written);
      if (written.skip || !mayFire(item)) return;
      records.set(KEY.matcher(section), { ...matcher, entryFiles });
      const { files } = matcher;
      for (const expression of matcher.when) {
        for (const extension of files?.extensions ?? [''])
          file(KEY.editLiterals(extension), expression, section);
        if (files?.globs.length)
          file(KEY.editLiterals(''), expression, section, files.globs.map(findPathLiteral));
      }
      for (const expression of matcher.whenCommand) file(KEY.commandLiterals, expression, section);
    });
  }
  for (const [key, values] of rows) records.set(key, Uint32Array.from(values));
  const count = states.filter(Boolean).length;
  if (count > 0) records.set(KEY.triggerStates, states);
  return count;
}
