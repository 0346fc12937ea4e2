import * as z from 'zod';
import { sumBy } from '../../base/util/collections';
import { oneLine } from '../../base/util/text';
import type { FileAttribution, WorkFacts } from './entry';
import { fromRanges } from './ranges';

/*
 * A summary keeps its measurements under one key, `work`, omitting what is empty or can be derived. Older
 * summaries have a separate key for each. Both forms are committed, so both must always be readable.
 */

/** The keys of the older form. One that is present wins, since only an older heed can have added it. */
export const LEGACY_WORK_KEYS = ['patch', 'agent', 'model', 'subagents', 'tokens', 'lines', 'attribution'];

const NOTHING = '-';

const formatWriter = ({ agent, model }: Pick<WorkFacts, 'agent' | 'model'>): string =>
  model ? `${agent}/${model}` : agent;

function countLines(attribution: FileAttribution[]): WorkFacts['lines'] {
  return {
    added: sumBy(attribution, ({ added }) => fromRanges(added).length),
    agent: sumBy(attribution, ({ by = {} }) => fromRanges(Object.values(by).join()).length),
  };
}

/** Returns the value of `work`, or undefined if it is empty. `files` is the summary's key, as written. */
export function packWork(work: Omit<WorkFacts, 'branch'>, files: string[]): object | undefined {
  const { agent, model, patch, subagents, tokens, lines, attribution } = work;
  const counted = countLines(attribution);
  const packed = Object.entries({
    agent,
    model,
    subagents,
    spent: tokens.input + tokens.output > 0 && [tokens.input, tokens.output, tokens.cached],
    lines: (lines.added !== counted.added || lines.agent !== counted.agent) && [lines.added, lines.agent],
    patch,
    rows: attribution.length > 0 && attribution.map((row) => packRow(row, files, formatWriter(work))),
  }).filter(([, value]) => value);
  return packed.length > 0 ? Object.fromEntries(packed) : undefined;
}

/** `2 1-4,9 marks 1-4` is file 2, its added lines, their marks, and the agent's lines if not all of them. */
function packRow(row: FileAttribution, files: string[], writer: string): string | FileAttribution {
  const { file, renamedFrom, change, added, by = {}, marks = NOTHING } = row;
  const number = files.indexOf(file) + 1;
  if (number === 0 || renamedFrom || Object.keys(by).some((one) => one !== writer)) return row;
  const own = by[writer] ?? NOTHING;
  return [number, change, added, added && marks, added && own !== added && own].filter(Boolean).join(' ');
}

function unpackRow(row: string, files: string[], writer: string): FileAttribution[] {
  const [number, added, marks, own = added] = row.split(' ');
  const file = files[Number(number) - 1];
  if (file === undefined) return [];
  if (added === 'deleted' || added === 'binary') return [{ file, change: added }];
  if (!added || !own) return [{ file }];
  return [
    { file, added, ...(own !== NOTHING && { by: { [writer]: own } }), ...(marks !== NOTHING && { marks }) },
  ];
}

const amount = z.coerce.number().nonnegative().catch(0);
const optionalText = z.string().optional().catch(undefined);
const text = z.string().transform(oneLine).catch('');
const row = z.object({
  file: z.string(),
  renamedFrom: optionalText,
  change: z.enum(['deleted', 'binary']).optional().catch(undefined),
  added: optionalText,
  by: z.record(z.string(), z.string()).optional().catch(undefined),
  marks: optionalText,
});

const NAMES = { patch: text, agent: text, model: text, subagents: amount };

/** Other tools use these keys for other things, so an odd value is not reported. */
const schema = z.object({
  ...NAMES,
  branch: text,
  tokens: z.object({ input: amount, output: amount, cached: amount }).optional().catch(undefined),
  lines: z.object({ added: amount, agent: amount }).optional().catch(undefined),
  attribution: z.array(row).optional().catch(undefined),
  work: z
    .object({
      ...NAMES,
      spent: z.array(amount).catch([]),
      lines: z.array(amount).catch([]),
      rows: z.array(z.union([z.string(), row]).catch('')).catch([]),
    })
    .optional()
    .catch(undefined),
});

export function readWork(data: Record<string, unknown>, files: string[]): WorkFacts {
  const { work, ...old } = schema.parse(data);
  const [agent, model] = [old.agent || work?.agent || '', old.model || work?.model || ''];
  const [input = 0, output = 0, cached = 0] = work?.spent ?? [];
  const rows = (work?.rows ?? []).flatMap((one) =>
    typeof one === 'string' ? unpackRow(one, files, formatWriter({ agent, model })) : one,
  );
  const counted = countLines(rows);
  const [added = counted.added, byAgent = counted.agent] = work?.lines ?? [];
  return {
    patch: old.patch || work?.patch || '',
    branch: old.branch,
    agent,
    model,
    subagents: old.subagents || work?.subagents || 0,
    tokens: old.tokens ?? { input, output, cached },
    lines: old.lines ?? { added, agent: byAgent },
    attribution: old.attribution ?? rows,
  };
}
