import path from 'node:path';
import { injectedFolder } from '../../base/project/injected';
import type { Project } from '../../base/project/project';
import { sumBy, unique } from '../../base/util/collections';
import { listFolder } from '../../base/util/files';
import type { WorkFacts } from '../../core/entries/entry';
import { KEY } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { readJsonLines } from '../../core/transcripts/lines';

export type Totals = Pick<WorkFacts, 'lines' | 'tokens' | 'subagents'> & { commits: number };

/** What heed's hooks put before a model in this work tree. `tokens` is bytes divided by four. */
export interface InjectionTotals {
  deliveries: number;
  tokens: number;
}

export interface UsageReport {
  total: Totals & { injected: InjectionTotals };
  months: (Totals & { month: string; injected: InjectionTotals })[];
  agents: (Totals & { agent: string; model: string })[];
}

/** Adds up the whole team's summaries and this work tree's injections, from the day `since`. */
export function computeUsage(project: Project, index: Index, since = ''): UsageReport {
  const summaries = index.listEntriesAt(KEY.summaries).filter(({ created }) => created >= since);
  const work = summaries.flatMap(({ work, created }) =>
    work ? { ...work, month: created.slice(0, 7) } : [],
  );
  const folder = injectedFolder(project);
  const sent = listFolder(folder)
    .flatMap((name) => [...readJsonLines(path.join(folder, name))])
    .flatMap(({ day, bytes }) =>
      String(day) >= since ? { month: String(day).slice(0, 7), bytes: Number(bytes) || 0 } : [],
    );
  const injected = (those: typeof sent): InjectionTotals => ({
    deliveries: those.length,
    tokens: Math.ceil(sumBy(those, ({ bytes }) => bytes) / 4),
  });
  const months = unique([...work, ...sent].map(({ month }) => month))
    .filter(Boolean)
    .sort();
  const pairs = new Map(work.map(({ agent, model }) => [`${agent}\n${model}`, { agent, model }]));
  return {
    total: { ...sumWork(work), injected: injected(sent) },
    months: months.map((month) => ({
      month,
      ...sumWork(work.filter((one) => one.month === month)),
      injected: injected(sent.filter((one) => one.month === month)),
    })),
    agents: Array.from(pairs.values(), (pair) => ({
      ...pair,
      ...sumWork(work.filter(({ agent, model }) => agent === pair.agent && model === pair.model)),
    })).sort((a, b) => b.commits - a.commits),
  };
}

function sumWork(all: WorkFacts[]): Totals {
  return {
    commits: all.length,
    lines: { added: sumBy(all, ({ lines }) => lines.added), agent: sumBy(all, ({ lines }) => lines.agent) },
    tokens: {
      input: sumBy(all, ({ tokens }) => tokens.input),
      output: sumBy(all, ({ tokens }) => tokens.output),
      cached: sumBy(all, ({ tokens }) => tokens.cached),
    },
    subagents: sumBy(all, ({ subagents }) => subagents),
  };
}
