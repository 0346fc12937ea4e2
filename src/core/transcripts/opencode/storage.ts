import path from 'node:path';
import { readText, safeName } from '../../../base/util/files';
import type { Source } from '../agent';
import type { Recorder } from '../recorder';
import { type Found, foundIn, pathsIn, type Search, stemOf } from '../search';
import { type Json, objectOf, stringOf } from '../values';
import { recordMessage } from './read';

/* Before 1.2: session/<project>/<id>.json, message/<session>/<id>.json and part/<message>/<id>.json. */

const load = (file: string): Json => objectOf(readText(file));

export function locateStored(search: Search, storage: string): Found[] {
  const sessions = pathsIn(path.join(storage, 'session'))
    .flatMap((project) => search.recentIn(project))
    .map((file) => ({ file, info: load(file) }))
    .filter(({ info }) => search.holds(stringOf(info.directory)));
  return sessions.flatMap(({ file, info }) => {
    if (info.parentID) return [];
    const subagents = sessions.filter((other) => other.info.parentID === info.id).map((other) => other.file);
    const messages = pathsIn(path.join(storage, 'message', stemOf(file)));
    // The session's own file is not written for each reply.
    const found = foundIn(file, stemOf(file), stringOf(info.directory), [...subagents, ...messages]);
    return [{ ...found, others: subagents }];
  });
}

export function recordStored({ file, others = [] }: Source, recorder: Recorder): void {
  const filesOf = (kind: string, id: unknown): string[] =>
    id ? pathsIn(path.resolve(file, '../../..', kind, safeName(stringOf(id)))) : [];
  for (const session of [file, ...others]) {
    const { id, directory } = load(session);
    if (session === file) recorder.identify(id);
    else recorder.subagent = stringOf(id);
    recorder.enter(directory);
    for (const message of filesOf('message', id))
      recordMessage(load(message), filesOf('part', stemOf(message)).map(load), recorder);
  }
}
