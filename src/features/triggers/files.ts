import fs from 'node:fs';
import path from 'node:path';
import { loadConfig } from '../../base/config/load';
import { filterIgnored } from '../../base/git/files';
import type { Project } from '../../base/project/project';
import { isGit } from '../../base/project/project';
import { addTo, unique } from '../../base/util/collections';
import { HeedError } from '../../base/util/errors';
import { formatProblem } from '../../base/util/problem';
import type { IndexedEntry, IndexedSection } from '../../core/index/format';
import type { Index } from '../../core/index/reader';
import { analyseTriggerFile } from '../../core/index/triggers';
import { currentStore, unsharedStore } from '../../core/store/names';
import { importEntry } from '../../core/store/writer';
import type { TriggerFile, Triggers } from '../../core/triggers/triggers';
import { hashSectionText, mergeTriggers, TRIGGERS_FOLDER } from '../../core/triggers/triggers';

export interface SectionWithTriggers {
  entry: IndexedEntry;
  section: IndexedSection;
  triggers: Triggers;
}

/** Writes one file for each document, and returns their names. */
export function saveTriggers(project: Project, index: Index, accepted: SectionWithTriggers[]): string[] {
  const byFile = new Map<string, SectionWithTriggers[]>();
  const unshared = findUnsharedDocuments(project, unique(accepted.map(({ entry }) => entry)));
  for (const one of accepted)
    addTo(byFile, nameTriggerFile(project, one.entry, unshared.has(one.entry)), one);
  for (const [file, added] of byFile) {
    const entries = unique(added.map(({ entry }) => entry));
    const fresh = new Map<string, Triggers>();
    for (const { section, triggers } of added) {
      const text = hashSectionText(section.text);
      const earlier = fresh.get(text);
      fresh.set(text, earlier ? mergeTriggers(earlier, triggers) : triggers);
    }
    const stored = readStoredTriggers(project, file);
    // The file is written afresh in the document's order, so triggers of text that has gone leave it.
    const sections = entries
      .flatMap((entry) => index.sectionsOf(entry))
      .flatMap(({ number, heading, text: body }) => {
        const text = hashSectionText(body);
        const triggers = fresh.get(text) ?? stored.get(text) ?? index.triggers(number);
        return triggers ? [[text, { heading, text, ...triggers }] as const] : [];
      });
    importEntry(
      project,
      file,
      formatTriggerFile({
        file: nameDocument(entries[0] as IndexedEntry),
        sections: [...new Map(sections).values()],
      }),
    );
  }
  return [...byFile.keys()];
}

/** Another process may have added to the file since the index was opened. */
function readStoredTriggers(project: Project, file: string): Map<string, Triggers> {
  const absolute = path.resolve(project.root, file);
  if (!fs.existsSync(absolute)) return new Map();
  const { triggers, problems } = analyseTriggerFile(absolute, file);
  const unreadable = problems.find(({ code }) => code === 'file-skipped');
  if (unreadable) throw new HeedError('refused', formatProblem(unreadable));
  return new Map(triggers.map(({ text, written }) => [text, written]));
}

/** Triggers paraphrase their section, so those of a document that the team does not have stay in the clone. */
function findUnsharedDocuments(project: Project, entries: IndexedEntry[]): Set<IndexedEntry> {
  const personalPacks = loadConfig(project).packs.flatMap(({ name, personal }) => (personal ? name : []));
  const isOutside = ({ file }: IndexedEntry): boolean => path.isAbsolute(file) || file.startsWith('.git/');
  const inTree = entries.filter((entry) => !isOutside(entry)).map(({ file }) => file);
  const ignored = isGit(project) ? filterIgnored(project.root, inTree) : [];
  return new Set(
    entries.filter((entry) =>
      entry.pack
        ? personalPacks.includes(entry.pack)
        : isOutside(entry) || ignored.includes(entry.file) || entry.file === 'CLAUDE.local.md',
    ),
  );
}

/** A pack's file has another path at each commit of the pack. */
const nameDocument = ({ pack, file }: IndexedEntry): string =>
  pack ? `packs/${pack}/${file.replace(/^.*?[\\/]packs[\\/][^\\/]+[\\/][^\\/]+[\\/]/, '')}` : file;

/** The document's own path, below the folder of triggers. A dot is not kept at the start of a name, where tools would take a folder for their own. */
function nameTriggerFile(project: Project, entry: IndexedEntry, isUnshared: boolean): string {
  const parts = nameDocument(entry)
    .split(/[\\/:]+/)
    .filter(Boolean)
    .map((part) => part.replace(/^\./, '_'));
  return `${isUnshared ? unsharedStore(project) : currentStore(project)}/${TRIGGERS_FOLDER}/${parts.join('/')}.json`;
}

/** Each list stands on one line, so that a reviewer sees a section's triggers at a glance. */
function formatTriggerFile({ file, sections }: TriggerFile): string {
  const formatSection = (section: object): string =>
    Object.entries(section)
      .filter(([, value]) => value !== undefined)
      .map(
        ([key, value]) =>
          `      "${key}": ${Array.isArray(value) ? `[${value.map((item) => JSON.stringify(item)).join(', ')}]` : JSON.stringify(value)}`,
      )
      .join(',\n');
  const body = sections.map((section) => `    {\n${formatSection(section)}\n    }`).join(',\n');
  return `{\n  "file": ${JSON.stringify(file)},\n  "sections": [\n${body}\n  ]\n}\n`;
}
