import * as z from 'zod';
import { clonePath, type GitProject } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { HeedError } from '../../base/util/errors';
import { writeJson } from '../../base/util/files';
import { readState } from '../../base/util/state';
import { oneLine } from '../../base/util/text';
import { compareClaims, type EntryWording, extractClaims } from '../../core/store/compare';

/* Keeps the text of distilled entries, so that another session cannot teach a deleted one again. */

const earlierSchema = z.object({ id: z.string(), title: z.string(), body: z.string() });
type DistilledEntry = z.infer<typeof earlierSchema>;

const MAX_KEPT = 1_000;

const distilledFile = (project: GitProject): string => clonePath(project, 'distilled.json');
const readDistilled = (project: GitProject): DistilledEntry[] =>
  readState(distilledFile(project), z.array(earlierSchema)) ?? [];
const toStoredText = (project: GitProject, { title, body }: EntryWording): EntryWording => ({
  title: oneLine(cleanText(project, title)),
  body: cleanText(project, body),
});

/** Throws if an entry distilled in this clone said the same, even if it has since been deleted. */
export function refuseDistilledBefore(project: GitProject, entry: EntryWording): void {
  const text = toStoredText(project, entry);
  const claims = extractClaims(text);
  const earlier = readDistilled(project).find((old) => {
    const verdict = compareClaims(claims, extractClaims(old));
    return verdict ? verdict === 'known' : old.title.toLowerCase() === text.title.toLowerCase();
  });
  if (earlier)
    throw new HeedError(
      'already-known',
      `already distilled as ${earlier.id}. If you deleted that, it stays deleted.`,
    );
}

export function noteDistilled(
  project: GitProject,
  entries: EntryWording[],
  recorded: { id: string; title: string }[],
): void {
  const texts = entries.map((entry) => toStoredText(project, entry));
  const added = recorded.flatMap(({ id, title }) =>
    texts.filter((text) => text.title === title).map((text) => ({ id, ...text })),
  );
  if (added.length > 0)
    writeJson(distilledFile(project), [...readDistilled(project), ...added].slice(-MAX_KEPT));
}
