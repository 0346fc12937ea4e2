import * as z from 'zod';

/** git cannot be given a NUL. */
const text = z
  .string()
  .max(2_000)
  .regex(/^[^\0]*$/, 'holds a NUL')
  .default('');

/** All GET routes share these parameters, and each ignores those that it does not need. */
export const querySchema = z.object({
  id: text,
  q: text,
  in: text,
  kind: text,
  source: text,
  tag: text,
  path: text,
  since: text,
  status: text,
  sort: text,
  agent: text,
  session: text,
  turn: z.coerce.number().int().min(1).default(1),
  limit: z.coerce.number().int().min(1).max(20_000).default(100),
});

export type RouteQuery = z.infer<typeof querySchema>;

/** The start of a list. `more` says that a higher limit would show more. */
export interface RowPage<Row> {
  rows: Row[];
  /** It is left out where counting would cost too much. */
  total?: number;
  more: boolean;
}

export function takePage<Item, Row>(items: Item[], limit: number, rowOf: (item: Item) => Row): RowPage<Row> {
  return { rows: items.slice(0, limit).map(rowOf), total: items.length, more: items.length > limit };
}
