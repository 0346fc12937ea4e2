import { formatCount } from '../../base/util/text';

const MINUTE = 60_000;
const UNITS = [
  ['day', 24 * 60 * MINUTE],
  ['hour', 60 * MINUTE],
  ['minute', MINUTE],
] as const;

export const formatNumber = (n: number): string => n.toLocaleString('en-US');

export const formatCompact = (n: number): string =>
  n.toLocaleString('en-US', { notation: 'compact', maximumFractionDigits: 1 });

/** Returns text such as "5,000 entries". */
export const formatQuantity = (n: number, noun: string): string =>
  formatCount(n, noun).replace(/^\d+/, formatNumber(n));

/** Never rounds to 0% or 100%: those are shown only when they are exact. */
export function formatPercent(part: number, whole: number): string {
  const rounded = Math.round((100 * part) / whole);
  return `${part > 0 && part < whole ? Math.min(99, Math.max(1, rounded)) : rounded}%`;
}

/** Formats a day or a time as "3 Mar", and adds the year unless it is the current one. */
export function formatDay(when: string | number): string {
  // A bare date would be read as midnight in UTC, which is the day before in the Americas.
  const date = new Date(/^\d{4}-\d\d-\d\d$/.test(String(when)) ? `${when}T12:00` : when);
  if (Number.isNaN(date.getTime())) return String(when);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : 'numeric';
  return date.toLocaleDateString('en-GB', { day: 'numeric', month: 'short', year });
}

export function formatClock(when: string | number): string {
  return new Date(when).toLocaleTimeString('en-GB', { timeStyle: 'short' });
}

export const formatDayTime = (when: string | number): string => `${formatDay(when)}, ${formatClock(when)}`;

export function formatAgo(time: number): string {
  const past = Date.now() - time;
  const [unit, size] = UNITS.find(([, ms]) => past >= ms) ?? [];
  return unit && size ? `${formatCount(Math.floor(past / size), unit)} ago` : 'just now';
}
