import * as z from 'zod';
import { PLACE_CHOICES } from '../features/search/places';

/* The options of each API call. A program in plain JavaScript can pass anything, so all are checked. */

const text = z.string();
const flag = z.boolean();
const limit = z.int().min(1);

const options = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z
    .object(shape)
    .partial()
    .default({} as never);

export const searchOptions = options({
  in: z.enum(PLACE_CHOICES),
  limit,
  kind: text,
  source: text,
  tag: text,
  path: text,
  since: text,
  until: text,
  all: flag,
  everywhere: flag,
});

export const listOptions = options({ kind: text, source: text, tag: text, stale: flag });

export const whyOptions = options({
  limit,
  kind: text,
  author: text,
  agent: text,
  since: text,
  all: flag,
  alone: flag,
  tag: text,
  lines: flag,
  at: text,
});

export const checkOptions = options({ range: text, staged: flag, branch: flag });

export const statusOptions = options({ usage: flag, since: text, effect: flag });

export const explainOptions = options({
  file: text,
  added: text,
  removed: text,
  command: text,
  output: text,
  prompt: text,
  entry: text,
  session: text,
});
