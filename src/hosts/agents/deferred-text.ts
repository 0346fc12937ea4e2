import fs from 'node:fs';
import path from 'node:path';
import { removeOwnPath } from '../../base/project/remove';
import { appendJsonLine, attempt, nonce, readText, safeName } from '../../base/util/files';
import type { Delivery } from '../../core/inject/deliver';
import type { ProjectEvent } from '../hook';

/* Keeps the text of a hook that the host does not pass on, to send it with the next result. */

const deferredFile = ({ project, session, subagent = '' }: ProjectEvent): string =>
  path.join(project.stateDir, 'contexts', `${safeName(session)}.${safeName(subagent)}.later`);

export function deferText(event: ProjectEvent, text: string): void {
  appendJsonLine(deferredFile(event), { text });
}

/** Renaming the file claims it, so only one of two parallel calls gets the text. */
export function takeDeferredText(event: ProjectEvent): Delivery[] {
  const file = deferredFile(event);
  const taken = `${file}.${nonce()}`;
  if (!fs.existsSync(file) || !attempt(() => fs.renameSync(file, taken))) return [];
  const kept: Delivery[] = [];
  for (const line of readText(taken)?.split('\n') ?? []) if (line) attempt(() => kept.push(JSON.parse(line)));
  removeOwnPath(event.project, taken);
  return kept;
}
