import { clip, formatCount } from '../base/util/text';
import type { GuideResult } from '../features/guide/write';
import { changeStyle } from './style';
import { joinPresent } from './text';

export function describeWrittenGuide({ written, rejected, leftStale, left, stopped }: GuideResult): string {
  return joinPresent('\n', [
    ...written.map(
      ({ change, title, file }) => `${changeStyle(change)(change)}  ${clip(title, 100)} (${file})`,
    ),
    ...rejected.map(({ title, reason }) => `Rejected "${clip(title, 100)}": ${reason}`),
    ...leftStale.map(({ title, file }) => `Stale, and left for you to revise: ${clip(title, 100)} (${file})`),
    stopped
      ? `Stopped with at least ${formatCount(left, 'doc')} left, which the same command takes up: ${stopped}`
      : written.length + rejected.length === 0 && 'No doc is due.',
  ]);
}
