import { REDACTION_MARK } from '../base/redact/redact';
import { sumBy, unique } from '../base/util/collections';
import { pathInside } from '../base/util/files';
import { clip, formatCount } from '../base/util/text';
import { findMoments, type Moment } from '../core/capture/moments';
import type { Session, SessionLocation, TokenUsage } from '../core/transcripts/session';
import { TURN_LABELS } from '../features/search/turn-labels';
import type { Turn } from '../features/search/turns';
import { bold, dim } from './style';
import { describeTime, formatTable, joinPresent } from './text';

interface SessionReport extends Pick<Session, 'agent' | 'id'> {
  model: string | null;
  prompts: string[];
  edits: string[];
  commands: { command: string; failed: boolean }[];
  tokens: Pick<TokenUsage, 'input' | 'output' | 'cached'>;
  moments: Pick<Moment, 'kind' | 'quote'>[];
}

interface SessionRow extends Pick<SessionReport, 'agent' | 'id' | 'model'> {
  file: string;
  modified: string;
  title: string;
  prompts: number;
  edits: number;
}

type Redact = (text: string) => string;

const LINE_CHARS = 110;
const MIN_ID_CHARS = 8;

export function buildSessionReport(session: Session, redact: Redact): SessionReport {
  const { agent, id, model = null, events, usage } = session;
  const total = (key: 'input' | 'output' | 'cached'): number => sumBy(usage, (one) => one[key]);
  return {
    agent,
    id,
    model,
    prompts: listPrompts(session).map(redact),
    // A path stays absolute unless it holds something to hide.
    edits: listEditedFiles(session).map((file) => (REDACTION_MARK.test(redact(file)) ? redact(file) : file)),
    commands: events.flatMap((event) =>
      event.type === 'run' ? [{ command: redact(event.command), failed: event.failed }] : [],
    ),
    tokens: { input: total('input'), output: total('output'), cached: total('cached') },
    moments: findMoments(events, 0, () => false).map(({ kind, quote }) => ({
      kind,
      quote: redact(quote),
    })),
  };
}

export function toSessionRow(
  { file, modified }: SessionLocation,
  session: Session,
  redact: Redact,
): SessionRow {
  const { agent, id, model = null } = session;
  const prompts = listPrompts(session);
  return {
    agent,
    id,
    file,
    modified: new Date(modified).toISOString(),
    model,
    title: clip(redact(prompts[0] ?? ''), 60),
    prompts: prompts.length,
    edits: listEditedFiles(session).length,
  };
}

function listPrompts({ events }: Session): string[] {
  return events.flatMap((event) => (event.type === 'prompt' ? [event.text] : []));
}

function listEditedFiles({ events }: Session): string[] {
  return unique(events.flatMap((event) => (event.type === 'edit' ? [event.path] : [])));
}

/** `ids` lists every session that was found, so that a shortened id is unique among all of them. */
export function describeSessions(rows: SessionRow[], ids: string[], since: string): string {
  if (rows.length === 0) return `No sessions in this repository since ${since}. --since looks further back.`;
  const lines = rows.map(({ id, agent, modified, prompts, edits, title }) => [
    shortId(id, ids),
    agent,
    describeTime(modified),
    `${prompts}`,
    `${edits}`,
    title,
  ]);
  const more = ids.length > rows.length ? `\n${ids.length - rows.length} more; --limit shows them.` : '';
  return formatTable([['Id', 'Agent', 'Last active', 'Prompts', 'Files', 'First prompt'], ...lines]) + more;
}

function shortId(id: string, ids: string[]): string {
  let length = MIN_ID_CHARS;
  while (length < id.length && ids.some((other) => other !== id && other.startsWith(id.slice(0, length))))
    length++;
  return id.slice(0, length);
}

function describeHead({ agent, id, model, tokens: { input, output, cached } }: SessionReport): string {
  const amount = (n: number): string => n.toLocaleString('en-US');
  const spent = `${amount(input)} in (${amount(cached)} cached), ${amount(output)} out`;
  return formatTable([
    ['Session', id],
    ['Agent', model ? `${agent}, ${model}` : agent],
    ['Tokens', input + output > 0 ? spent : 'not recorded'],
  ]);
}

export function describeSession(report: SessionReport, folder: string): string {
  const { prompts, edits, commands, moments } = report;
  const section = <T>(noun: string, items: T[], line: (item: T) => string): string =>
    items.length > 0
      ? [`${formatCount(items.length, noun)}:`, ...items.map(line)].join('\n  ')
      : `No ${noun}s.`;
  return [
    describeHead(report),
    section('prompt', prompts, (text) => clip(text, LINE_CHARS)),
    section('edited file', edits, (file) => (file.startsWith(folder) && pathInside(folder, file)) || file),
    section('command', commands, (one) => `${one.failed ? '(failed) ' : ''}${clip(one.command, LINE_CHARS)}`),
    section('moment', moments, ({ kind, quote }) => `${kind}: ${clip(quote, 2 * LINE_CHARS)}`),
  ].join('\n\n');
}

/** Prints what was said whole, and between it a line for each command and edit. */
export function describeConversation(report: SessionReport, turns: Turn[]): string {
  const isAction = (turn?: Turn): boolean => turn?.type === 'run' || turn?.type === 'edit';
  const parts = turns.map((one, index) => {
    const { turn, type, at, text, outcome } = one;
    const label = `${dim(`[${turn}]`)} ${bold(labelTurn(one))}`;
    if (isAction(one)) {
      const gap = isAction(turns[index - 1]) ? '' : '\n';
      const result = outcome ? `\n    ${dim(`→ ${clip(outcome, 2 * LINE_CHARS)}`)}` : '';
      return `${gap}${label}: ${clip(text, 2 * LINE_CHARS)}${result}`;
    }
    const time = type === 'prompt' && at ? dim(`, ${describeTime(at)}`) : '';
    return `\n${label}${time}\n${text.trim().replace(/^(?=.)/gm, '    ')}`;
  });
  return [describeHead(report), ...parts].join('\n');
}

export function labelTurn({ type, subagent, failed }: Pick<Turn, 'type' | 'subagent' | 'failed'>): string {
  const notes = joinPresent(', ', [subagent && 'subagent', failed && 'failed']);
  return notes ? `${TURN_LABELS[type]} (${notes})` : TURN_LABELS[type];
}
