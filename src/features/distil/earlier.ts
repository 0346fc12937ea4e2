import * as z from 'zod';
import { clonePath, type GitProject } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { writeJson } from '../../base/util/files';
import { readState } from '../../base/util/state';
import { oneLine } from '../../base/util/text';
import { claimsOf, compare, type Text } from '../../core/store/compare';
import type { Recorded } from '../../core/store/record';

/* Keeps the text of distilled entries, so that another session cannot teach a deleted one again. */

const earlierSchema = z.object({ id: z.string(), title: z.string(), body: z.string() });
type Earlier = z.infer<typeof earlierSchema>;

const MAX_KEPT = 1_000;

const fileOf = (project: GitProject): string => clonePath(project, 'distilled.json');
const allIn = (project: GitProject): Earlier[] => readState(fileOf(project), z.array(earlierSchema)) ?? [];
const asStored = (project: GitProject, { title, body }: Text): Text => ({
  title: oneLine(cleanText(project, title)),
  body: cleanText(project, body),
});

/** The id of an entry distilled in this clone that said the same, even if it has since been deleted. */
export function distilledBefore(project: GitProject, entry: Text): string | undefined {
  const text = asStored(project, entry);
  const claims = claimsOf(text);
  return allIn(project).find((old) => {
    const verdict = compare(claims, claimsOf(old));
    return verdict ? verdict === 'known' : old.title.toLowerCase() === text.title.toLowerCase();
  })?.id;
}

export function noteDistilled(project: GitProject, entries: Text[], recorded: Recorded['recorded']): void {
  const texts = entries.map((entry) => asStored(project, entry));
  const added = recorded.flatMap(({ id, title }) =>
    texts.filter((text) => text.title === title).map((text) => ({ id, ...text })),
  );
  if (added.length > 0) writeJson(fileOf(project), [...allIn(project), ...added].slice(-MAX_KEPT));
}
