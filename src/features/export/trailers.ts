import type { Project } from '../../base/project/project';
import { redactForProject } from '../../base/redact/project';
import { unique } from '../../base/util/collections';
import { clip, oneLine } from '../../base/util/text';
import { collectTestEvidence } from '../../core/history/checks';
import { type ExplainedCommit, explainRange, listCurrentWisdom } from '../../core/history/library';
import type { Index } from '../../core/index/reader';
import {
  formatTrailer,
  LINK_TRAILERS,
  parseCommitMessage,
  type Trailer,
  WISDOM_TRAILERS,
  wisdomText,
} from '../../core/sources/trailers';

const MAX_VALUE = 1_000;

/** Lists the trailers for a commit or squash message, so that it carries what the range taught. */
export function exportTrailers(project: Project, index: Index, range: string): string[] {
  const { library, commits } = explainRange(project, index, range);
  const stated = (key: string, value: string): Trailer => ({
    key,
    value: clip(redactForProject(project, value), MAX_VALUE),
  });
  const wisdom = listCurrentWisdom(commits).map((entry): Trailer => {
    const key = Object.keys(WISDOM_TRAILERS).find((one) => WISDOM_TRAILERS[one] === entry.kind) ?? '';
    const text = library.titleAndText(entry);
    if (entry.source === 'trailer' && !entry.exported)
      return findOriginalTrailer(commits, entry.kind, text) ?? { key, value: text };
    const { value } = stated(key, text);
    return { key, value: /^[a-z][a-z2-7]{11}$/.test(entry.id) ? `${value} (heed ${entry.id})` : value };
  });
  const { tested, notTested } = collectTestEvidence(library, commits);
  const own = commits.toReversed().flatMap(({ body }) => parseCommitMessage(body).blocks.flat());
  const inside = new Set(own.flatMap(({ key, value }) => (key === 'Lore-id' ? value : [])));
  const links = own.filter(({ key, value }) => LINK_TRAILERS.includes(key) && !inside.has(value));
  const all = [
    ...wisdom,
    ...tested.map((value) => stated('Tested', value)),
    ...notTested.map((value) => stated('Not-tested', value)),
    ...links,
    // A message can have only one `Lore-id`, so the ids are dropped if several commits have one.
    ...(inside.size === 1 ? own.filter(({ key }) => key === 'Lore-id') : []),
  ];
  return unique(all.map(formatTrailer));
}

/** Finds the original trailer, to keep its key, such as `Constraint`, which other tools look for. */
function findOriginalTrailer(commits: ExplainedCommit[], kind: string, text: string): Trailer | undefined {
  return commits
    .flatMap(({ body }) => parseCommitMessage(body).blocks.flat())
    .find((trailer) => WISDOM_TRAILERS[trailer.key] === kind && oneLine(wisdomText(trailer)) === text);
}
