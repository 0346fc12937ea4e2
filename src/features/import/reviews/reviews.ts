/* Turns the points that reviewers keep making in pull requests into drafts. */

import * as z from 'zod';
import { clonePath, type GitProject } from '../../../base/project/project';
import { unique } from '../../../base/util/collections';
import { writeJson } from '../../../base/util/files';
import { readState, tolerantRecordSchema } from '../../../base/util/state';
import { formatCount } from '../../../base/util/text';
import { inlineCode, keepProjectPaths, redactAndClip } from '../../../core/capture/wording';
import { deriveId } from '../../../core/entries/id';
import { hasDraft, writeDraft } from '../../../core/store/drafts';
import type { ImportOptions, ImportOutcome } from '../../../core/store/imports';
import { listRemarks, type ReviewComment } from './comments';
import { countPulls, findRepeatedPoints, type Point } from './points';

/** For each comment's id, the draft that it went into. A draft that was settled is not offered again. */
const logSchema = tolerantRecordSchema(z.string());

const MAX_QUOTED = 5;

export function draftFromReviews(
  project: GitProject,
  source: string,
  comments: ReviewComment[],
  { dryRun, force }: ImportOptions,
): ImportOutcome[] {
  const points = findRepeatedPoints(listRemarks(comments));
  if (points.length === 0) {
    const message = `no point comes up in several pull requests, in ${formatCount(comments.length, 'review comment')}.`;
    return [{ source, status: 'skipped', files: [], message }];
  }
  const logFile = clonePath(project, 'reviews.json');
  const drafted = readState(logFile, logSchema) ?? {};
  const outcomes = points.map((point): ImportOutcome => {
    const known = point.map(({ id }) => drafted[id]).find(Boolean);
    const id = known ?? deriveId('draft', 'review', point[0].url);
    const exists = hasDraft(project, id);
    const isSettled = exists ? point.every((remark) => drafted[remark.id]) : known && !force;
    for (const remark of point) drafted[remark.id] = id;
    const title = redactAndClip(project, point[0].text, 120);
    if (!isSettled && !dryRun)
      writeDraft(project, {
        id,
        kind: 'decision',
        title,
        body: describePoint(project, point),
        paths: keepProjectPaths(project, unique(point.map(({ path }) => path))).slice(0, MAX_QUOTED),
        errors: [],
        at: Math.max(...point.map(({ at }) => at)),
      });
    const message = `${title} (${countPulls(point)} pull requests)`;
    return {
      source,
      status: isSettled ? 'unchanged' : exists ? 'updated' : 'added',
      files: [],
      draft: id,
      message,
    };
  });
  if (!dryRun) writeJson(logFile, drafted);
  return outcomes;
}

function describePoint(project: GitProject, point: Point): string {
  const quoted = point.filter(({ pull }, at) => point.findIndex((one) => one.pull === pull) === at);
  const items = quoted.slice(0, MAX_QUOTED).map(({ url, pull, text, path, line }) => {
    const code = line && `: ${inlineCode(project, line)}`;
    return `- [#${pull.split('/').at(-1)}](${url}), on ${inlineCode(project, path)}${code}\n  > ${redactAndClip(project, text, 300)}`;
  });
  return `Reviewers said this in ${quoted.length} pull requests.\n\n${items.join('\n')}`;
}
