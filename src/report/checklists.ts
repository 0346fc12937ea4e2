import { addTo } from '../base/util/collections';
import { formatCount, oneLine } from '../base/util/text';
import { describeChecklist } from '../core/entries/checklist';
import { type SourceName, sourceTraits } from '../core/entries/source-traits';
import { bold, dim } from './style';

interface ListedLine {
  id: string;
  title: string;
  source: SourceName;
  checklist?: string;
  example?: string;
  sessions: number;
}

/** Returns text such as "7 lines for commands, 12 for .go files", or '' if there is no checklist. */
export function describeChecklistSizes(checklists: Record<string, number>): string {
  return Object.entries(checklists)
    .map(
      ([name, lines], at) =>
        `${at === 0 ? formatCount(lines, 'line') : lines} for ${describeChecklist(name)}`,
    )
    .join(', ');
}

export function describeChecklistLines(lines: ListedLine[]): string {
  if (lines.length === 0)
    return 'No checklist has a line yet. `heed capture --since 30d` learns from past sessions.';
  const checklists = new Map<string, string[]>();
  for (const { id, title, source, checklist = '', example = '', sessions } of lines) {
    const origin = sourceTraits({ source }).isChecklist ? formatCount(sessions, 'session') : 'shared';
    const row = `  ${dim(`${id}  ${origin.padStart(11)}`)}  ${title}${example && ` ${dim(oneLine(example))}`}`;
    addTo(checklists, checklist, row);
  }
  const blocks = Array.from(checklists, ([name, rows]) =>
    [bold(`For ${describeChecklist(name)}`), ...rows].join('\n'),
  );
  const hint = '`heed read ID` shows where a line came from. `heed revise ID` takes --drop and --share.';
  return [...blocks, hint].join('\n\n');
}
