import * as z from 'zod';
import type { Project } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import type { Spend } from './usage';

/** What a model is asked. Its answer is an object with one list, under `listKey`. */
export interface ModelQuestion {
  instructions: string;
  listKey: string;
  /** The form of one item of that list. */
  item: z.ZodType;
  /** Other people's text, which is sent as data. */
  records: object[];
}

/** A question as it is sent. */
export interface ModelRequest extends Pick<ModelQuestion, 'instructions' | 'listKey'> {
  /** A JSON Schema of the answer. */
  schema: object;
  input: string;
}

export interface ModelAnswer {
  /** An object, or the model's text. */
  value: unknown;
  /** Set if the call failed, although it may still have cost something. */
  error?: string;
  spend: Partial<Spend>;
}

/** Redacts the records and writes them as JSON lines, so that no text can pass for another record. */
export function toRequest(project: Project, { item, records, ...rest }: ModelQuestion): ModelRequest {
  return {
    ...rest,
    schema: z.toJSONSchema(z.object({ [rest.listKey]: z.array(item) }), { target: 'draft-7' }),
    input: redactStrings(project, records)
      .map((record) => JSON.stringify(record))
      .join('\n'),
  };
}

export function redactStrings<T>(project: Project, value: T): T {
  return JSON.parse(JSON.stringify(value), (_, one) =>
    typeof one === 'string' ? cleanText(project, one) : one,
  );
}

/** How many characters a record, or a part of one, takes in the input. */
export const measure = (record: unknown): number => JSON.stringify(record).length + 1;

/** Takes the records in their order, and passes over each one that no longer fits. */
export function fitRecords<T>(records: T[], room: number): T[] {
  let left = room;
  return records.filter((record) => {
    const size = measure(record);
    if (size > left) return false;
    left -= size;
    return true;
  });
}
