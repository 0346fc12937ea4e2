import type { EntryKind } from './entry';
import type { SourceName } from './source-traits';

/** What is known about an entry from where its file was found. */
export interface EntryPlace {
  source: SourceName;
  /** The path by which the entry is cited. */
  file: string;
  kind: EntryKind;
  /** Each tool has its own way to say "always"; in some, it is to name no globs. */
  alwaysWhen?: 'no-globs' | 'no-inclusion' | 'catch-all';
  /** For a rule file in a sub-project: the folder that it governs. */
  base?: string;
  /** For a rule file that the host does not load: the host's own instruction file for the same folder. */
  hostFile?: string;
  /** The rule files that only link to this one. It applies where they do. */
  linkedFrom?: { text: string; place: EntryPlace }[];
  /** The file holds nothing but links to other rule files, so it is not worth sending. */
  onlyLinks?: boolean;
  /** For a file of a pack: the pack's name, and the file's path in it. */
  pack?: { name: string; path: string };
}

/** The name of a pack's file, which stays the same from one commit of the pack to the next. */
export function packFileName({ name, path }: NonNullable<EntryPlace['pack']>): string {
  return `pack:${name}/${path}`;
}
