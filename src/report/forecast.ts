import { posix } from 'node:path';
import { addTo } from '../base/util/collections';
import { formatCount } from '../base/util/text';
import type { Forecast, Route } from '../features/setup/forecast';
import { bold } from './style';
import { formatTable, joinPresent } from './text';

const ROUTE_LABELS: Record<Route, string> = {
  start: 'Sent or named when a session starts',
  scope: 'Sent for their files or commands',
  words: 'Sent only if their words match a call',
  host: 'Loaded by Claude Code itself',
  search: 'Only searched',
};
const MAX_PLACES = 3;

/** `store` is the folder that new entries go in. */
export function describeForecast(
  { routes, unreadFolders, sessions, unreadSessions, pendingSections }: Forecast,
  store: string,
): string {
  const rows = (Object.keys(ROUTE_LABELS) as Route[])
    .filter((route) => routes[route].length > 0)
    .map((route) => [
      `  ${ROUTE_LABELS[route]}`,
      String(routes[route].length),
      describePlaces(routes[route]),
    ]);
  const sendsNothing = routes.start.length + routes.scope.length + routes.words.length === 0;
  const steps = [
    unreadSessions > 0 && [
      '  heed capture --since 30d',
      `learns from your ${formatCount(sessions, 'past session')} here, with no model`,
    ],
    pendingSections > 0 && [
      '  /heed:adopt',
      `in Claude Code, makes ${formatCount(pendingSections, 'section')} of your rules come up at the edits that they are about`,
    ],
    [`  ${store}/patterns/`, 'takes a markdown file for each rule of your own'],
  ].filter((step) => step !== false);
  return joinPresent('\n', [
    bold('What will happen here'),
    rows.length > 0 && formatTable(rows),
    sendsNothing && '  heed has nothing of its own to send yet. It learns from each session from now on.',
    sessions === 0 && '  This machine has no session here from the last 30 days.',
    unreadFolders.length > 0 &&
      `  These may hold rules too. To read them, add "sources": ${JSON.stringify(unreadFolders)} to heed's config.json.`,
    `\n${bold('Next')}`,
    formatTable(steps),
  ]);
}

/** Names a file that is alone in its folder, and otherwise the folder. */
function describePlaces(files: string[]): string {
  const folders = new Map<string, string[]>();
  for (const file of files) addTo(folders, file.includes('/') ? posix.dirname(file) : file, file);
  const places = [...folders]
    .sort((a, b) => b[1].length - a[1].length)
    .map(([folder, inside]) => (inside.length > 1 ? `${folder}/` : inside[0]));
  const more = places.length - MAX_PLACES;
  return places.slice(0, MAX_PLACES).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
