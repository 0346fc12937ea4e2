import path from 'node:path';
import { injectedFolder } from '../../base/project/injected';
import type { Project } from '../../base/project/project';
import { sumOf, unique } from '../../base/util/collections';
import { listFolder } from '../../base/util/files';
import type { WorkFacts } from '../../core/entries/entry';
import { KEY } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { readRecords } from '../../core/transcripts/lines';

export type Totals = Pick<WorkFacts, 'lines' | 'tokens' | 'subagents'> & { commits: number };

/** What heed's hooks put before a model in this work tree. `tokens` is bytes divided by four. */
export interface Injected {
  deliveries: number;
  tokens: number;
}

export interface Usage {
  total: Totals & { injected: Injected };
  months: (Totals & { month: string; injected: Injected })[];
  agents: (Totals & { agent: string; model: string })[];
}

/** Adds up the whole team's summaries and this work tree's injections, from the day `since`. */
export function usageOf(project: Project, index: Index, since = ''): Usage {
  const summaries = index.listed(KEY.summaries).filter(({ created }) => created >= since);
  const work = summaries.flatMap(({ work, created }) =>
    work ? { ...work, month: created.slice(0, 7) } : [],
  );
  const folder = injectedFolder(project);
  const sent = listFolder(folder)
    .flatMap((name) => [...readRecords(path.join(folder, name))])
    .flatMap(({ day, bytes }) =>
      String(day) >= since ? { month: String(day).slice(0, 7), bytes: Number(bytes) || 0 } : [],
    );
  const injected = (those: typeof sent): Injected => ({
    deliveries: those.length,
    tokens: Math.ceil(sumOf(those, ({ bytes }) => bytes) / 4),
  });
  const months = unique([...work, ...sent].map(({ month }) => month))
    .filter(Boolean)
    .sort();
  const pairs = new Map(work.map(({ agent, model }) => [`${agent}\n${model}`, { agent, model }]));
  return {
    total: { ...totalsOf(work), injected: injected(sent) },
    months: months.map((month) => ({
      month,
      ...totalsOf(work.filter((one) => one.month === month)),
      injected: injected(sent.filter((one) => one.month === month)),
    })),
    agents: Array.from(pairs.values(), (pair) => ({
      ...pair,
      ...totalsOf(work.filter(({ agent, model }) => agent === pair.agent && model === pair.model)),
    })).sort((a, b) => b.commits - a.commits),
  };
}

function totalsOf(all: WorkFacts[]): Totals {
  return {
    commits: all.length,
    lines: { added: sumOf(all, ({ lines }) => lines.added), agent: sumOf(all, ({ lines }) => lines.agent) },
    tokens: {
      input: sumOf(all, ({ tokens }) => tokens.input),
      output: sumOf(all, ({ tokens }) => tokens.output),
      cached: sumOf(all, ({ tokens }) => tokens.cached),
    },
    subagents: sumOf(all, ({ subagents }) => subagents),
  };
}
