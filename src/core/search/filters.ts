import { DAY_MS } from '../../base/project/prune';
import { UsageError } from '../../base/util/errors';
import type { Entry } from '../entries/entry';
import { compileGlob } from '../scope/compile';
import { matchesGlob } from '../scope/rules';
import { type MovedTargets, scopeAfterMoves } from '../staleness/citation';

export interface Filters {
  kind?: string;
  tag?: string;
  /** A file, folder or glob. It selects the entries that are scoped there, and those that lie there. */
  path?: string;
  source?: string;
  /** Dates, inclusive: `2026-03-01`, `2026-03`, or an age such as `30d`. */
  since?: string;
  until?: string;
  /** Superseded and muted entries too. */
  all?: boolean;
}

const DAYS: Record<string, number> = { d: 1, w: 7, m: 30, y: 365 };

type EntryTest = (entry: Entry & { moved?: MovedTargets }) => boolean;

export function createEntryFilter({ kind, tag, path, source, since, until, all }: Filters): EntryTest {
  const [from, to] = [since, until].map((date) => date && parseDay(date));
  const wanted = tag?.replace(/^#/, '').toLowerCase();
  const isAt = path ? createPathFilter(path) : undefined;
  return (entry) =>
    (all || (entry.status !== 'superseded' && entry.status !== 'muted')) &&
    (!kind || entry.kind === kind) &&
    (!source || entry.source === source) &&
    (!wanted || entry.tags.some((own) => `${own.toLowerCase()}/`.startsWith(`${wanted}/`))) &&
    (!from || entry.created >= from) &&
    (!to || (entry.created !== '' && entry.created.slice(0, to.length) <= to)) &&
    (!isAt || isAt(entry));
}

function createPathFilter(path: string): EntryTest {
  const asked = compileGlob(path);
  const file = path.replace(/^\.?\/|\/$/g, '');
  const liesThere = (place: string): boolean => asked.some((glob) => matchesGlob(glob, place));
  return (entry) => {
    const { file: own, files } = entry;
    const { paths, symbols } = scopeAfterMoves(entry);
    const scopes = [...paths, ...symbols.flatMap((symbol) => symbol.split('::').slice(0, -1))].filter(
      (glob) => !/^!|^[*/]+$/.test(glob),
    );
    return (
      [own, ...files, ...scopes].some(liesThere) ||
      scopes.flatMap(compileGlob).some((glob) => matchesGlob(glob, file))
    );
  };
}

export function parseDay(text: string): string {
  const [, amount, unit = ''] = /^(\d{1,4})([dwmy])$/.exec(text) ?? [];
  if (amount)
    return new Date(Date.now() - Number(amount) * (DAYS[unit] ?? 0) * DAY_MS).toISOString().slice(0, 10);
  const isDate = /^\d{4}(?:-\d\d){0,2}$/.test(text) && new Date(text).toJSON()?.startsWith(text);
  if (isDate) return text;
  throw new UsageError(
    `"${text}" is no date. Write 2026-03-01, 2026-03, or an age such as 30d, 6w, 3m or 1y.`,
  );
}
