import path from 'node:path';
import * as z from 'zod';
import type { DistillerConfig } from '../../base/config/schema';
import type { Health } from '../../base/project/health';
import { stateHome } from '../../base/project/project';
import { writeJson } from '../../base/util/files';
import { readState, tolerantRecordSchema } from '../../base/util/state';
import { today } from '../../core/store/names';

const spendSchema = z.object({
  calls: z.number(),
  input: z.number().catch(0),
  output: z.number().catch(0),
  /** The cost, where the model's service reports it. */
  usd: z.number().catch(0),
});

export type Spend = z.infer<typeof spendSchema>;

const spendingSchema = z.object({
  days: tolerantRecordSchema(spendSchema),
  lastSuccess: z.string().nullable().catch(null),
  lastFailure: z.object({ at: z.string(), message: z.string() }).nullable().catch(null),
});

const KEEP_DAYS = 90;
/** After a failure, the next call in the background would most likely fail the same way. */
const PAUSE_MS = 60 * 60_000;

export const NO_SPEND: Spend = { calls: 0, input: 0, output: 0, usd: 0 };

const usageFile = (): string => path.join(stateHome(), 'distil.json');

/** Reads what distillation has cost this person, in all their repositories. */
export function readUsage(): z.infer<typeof spendingSchema> {
  return readState(usageFile(), spendingSchema) ?? spendingSchema.parse({});
}

export function addSpend(one: Spend, other: Partial<Spend>): Spend {
  const sum = (key: keyof Spend): number => one[key] + (other[key] ?? 0);
  return { calls: sum('calls'), input: sum('input'), output: sum('output'), usd: sum('usd') };
}

/** Throws if it cannot save, since the daily cap depends on the count. Call it under the lock. */
export function noteUsage(spend: Partial<Spend>, outcome: Partial<Health> = {}): void {
  const usage = readUsage();
  usage.days[today()] = addSpend(usage.days[today()] ?? NO_SPEND, spend);
  const days = Object.fromEntries(Object.entries(usage.days).slice(-KEEP_DAYS));
  writeJson(usageFile(), { ...usage, ...outcome, days });
}

export function isCapped({ callsPerDay }: DistillerConfig): boolean {
  return (readUsage().days[today()]?.calls ?? 0) >= callsPerDay;
}

/** The last failure, unless a call has worked since. */
export function findUnresolvedFailure(): Health['lastFailure'] {
  const { lastSuccess, lastFailure } = readUsage();
  return lastFailure && lastFailure.at > (lastSuccess ?? '') ? lastFailure : null;
}

export function mayCallInBackground(distiller: DistillerConfig): boolean {
  const failure = findUnresolvedFailure();
  return !isCapped(distiller) && !(failure && Date.now() - Date.parse(failure.at) < PAUSE_MS);
}
