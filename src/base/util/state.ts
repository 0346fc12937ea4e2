import * as z from 'zod';
import { readJson, readJsonFolder } from './files';

/* Validates heed's own JSON files that cannot be rebuilt. Hooks' hot paths read only caches, without zod. */

/** Returns undefined if the file is missing, or does not match `schema`. */
export function readState<T>(file: string, schema: z.ZodType<T>): T | undefined {
  return schema.safeParse(readJson(file)).data;
}

/** What the files in a folder hold, in order of their names. A damaged one is left out. */
export function readStateFolder<T>(folder: string, schema: z.ZodType<T>): T[] {
  return readJsonFolder(folder).flatMap((json) => schema.safeParse(json).data ?? []);
}

/** A schema for a record that drops each damaged value and keeps the others. */
export function tolerantRecordSchema<T>(value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  const keepValid = ([key, given]: [string, unknown]): [string, T][] => {
    const result = value.safeParse(given);
    return result.success ? [[key, result.data]] : [];
  };
  return z
    .record(z.string(), z.unknown())
    .catch({})
    .transform((all) => Object.fromEntries(Object.entries(all).flatMap(keepValid)));
}
