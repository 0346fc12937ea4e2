import fs from 'node:fs';
import path from 'node:path';
import { removeOwn } from '../../base/project/remove';
import { appendLine, attempt, nonce, readText, safeName } from '../../base/util/files';
import type { Delivery } from '../../core/inject/deliver';
import type { HookEvent } from '../hook';

/* Keeps the text of a hook that the host does not pass on, to send it with the next result. */

const fileOf = ({ project, session, subagent = '' }: HookEvent): string =>
  path.join(project.stateDir, 'contexts', `${safeName(session)}.${safeName(subagent)}.later`);

export function keepForLater(event: HookEvent, text: string): void {
  appendLine(fileOf(event), { text });
}

/** Renaming the file claims it, so only one of two parallel calls gets the text. */
export function takeKept(event: HookEvent): Delivery[] {
  const file = fileOf(event);
  const taken = `${file}.${nonce()}`;
  if (!fs.existsSync(file) || !attempt(() => fs.renameSync(file, taken))) return [];
  const kept: Delivery[] = [];
  for (const line of readText(taken)?.split('\n') ?? []) if (line) attempt(() => kept.push(JSON.parse(line)));
  removeOwn(event.project, taken);
  return kept;
}
