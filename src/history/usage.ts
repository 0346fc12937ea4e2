import path from 'node:path';
import type { WorkFacts } from '../entries/entry';
import { KEY } from '../search/index-format';
import type { Index } from '../search/index-reader';
import { listFolder } from '../state/files';
import { injectedFolder } from '../state/injected';
import type { Project } from '../state/project';
import { unique } from '../state/text';
import { readRecords } from '../transcripts/lines';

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

/** Adds up the summaries, which are the whole team's, and this work tree's injections, from a day on. */
export function usageOf(project: Project, index: Index, since = ''): Usage {
  const work = index
    .listed(KEY.summaries)
    .flatMap(({ work, created }) =>
      work && created >= since ? { ...work, month: created.slice(0, 7) } : [],
    );
  const folder = injectedFolder(project);
  const sent = listFolder(folder)
    .flatMap((name) => [...readRecords(path.join(folder, name))])
    .flatMap(({ day, bytes }) =>
      String(day) >= since ? { month: String(day).slice(0, 7), bytes: Number(bytes) || 0 } : [],
    );
  const injected = (those: typeof sent): Injected => ({
    deliveries: those.length,
    tokens: Math.ceil(those.reduce((sum, { bytes }) => sum + bytes, 0) / 4),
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
  const sum = (part: (work: WorkFacts) => number): number =>
    all.reduce((total, work) => total + part(work), 0);
  return {
    commits: all.length,
    lines: { added: sum(({ lines }) => lines.added), agent: sum(({ lines }) => lines.agent) },
    tokens: {
      input: sum(({ tokens }) => tokens.input),
      output: sum(({ tokens }) => tokens.output),
      cached: sum(({ tokens }) => tokens.cached),
    },
    subagents: sum(({ subagents }) => subagents),
  };
}
