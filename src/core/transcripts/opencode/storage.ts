import path from 'node:path';
import { readText, safeName } from '../../../base/util/files';
import type { SessionFiles } from '../agent';
import type { Recorder } from '../recorder';
import { type FoundSession, listPaths, nameStem, type SessionSearch, statSession } from '../search';
import { asObject, asString, type Json } from '../values';
import { recordMessage } from './read';

/* Before 1.2: session/<project>/<id>.json, message/<session>/<id>.json and part/<message>/<id>.json. */

const load = (file: string): Json => asObject(readText(file));

export function locateStored(search: SessionSearch, storage: string): FoundSession[] {
  const sessions = listPaths(path.join(storage, 'session'))
    .flatMap((project) => search.listRecent(project))
    .map((file) => ({ file, info: load(file) }))
    .filter(({ info }) => search.contains(asString(info.directory)));
  return sessions.flatMap(({ file, info }) => {
    if (info.parentID) return [];
    const subagents = sessions.filter((other) => other.info.parentID === info.id).map((other) => other.file);
    const messages = listPaths(path.join(storage, 'message', nameStem(file)));
    // The session's own file is not written for each reply.
    const found = statSession(file, nameStem(file), asString(info.directory), [...subagents, ...messages]);
    return [{ ...found, others: subagents }];
  });
}

export function recordStored({ file, others = [] }: SessionFiles, recorder: Recorder): void {
  const filesOf = (kind: string, id: unknown): string[] =>
    id ? listPaths(path.resolve(file, '../../..', kind, safeName(asString(id)))) : [];
  for (const session of [file, ...others]) {
    const { id, directory } = load(session);
    if (session === file) recorder.identify(id);
    else recorder.subagent = asString(id);
    recorder.enter(directory);
    for (const message of filesOf('message', id))
      recordMessage(load(message), filesOf('part', nameStem(message)).map(load), recorder);
  }
}
