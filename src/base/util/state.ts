import * as z from 'zod';
import { readJson, readJsonFolder } from './files';

/* For heed's own JSON files that cannot be rebuilt. A hook's hot path reads only caches, and does without zod. */

/** Undefined if the file is missing, or does not hold what `schema` describes. */
export function readState<T>(file: string, schema: z.ZodType<T>): T | undefined {
  return schema.safeParse(readJson(file)).data;
}

/** What the files in a folder hold, in order of their names. A damaged one is left out. */
export function readStateFolder<T>(folder: string, schema: z.ZodType<T>): T[] {
  return readJsonFolder(folder).flatMap((json) => schema.safeParse(json).data ?? []);
}

/** A record from which a damaged value is left out, so that it costs none of the others. */
export function tolerantRecord<T>(value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  const keepValid = ([key, given]: [string, unknown]): [string, T][] => {
    const result = value.safeParse(given);
    return result.success ? [[key, result.data]] : [];
  };
  return z
    .record(z.string(), z.unknown())
    .catch({})
    .transform((all) => Object.fromEntries(Object.entries(all).flatMap(keepValid)));
}
