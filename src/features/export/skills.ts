import path from 'node:path';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { listFolder, statOf } from '../../base/util/files';
import { clip, oneLine } from '../../base/util/text';
import type { Entry } from '../../core/entries/entry';
import { sealed } from '../../core/entries/exported';
import { writeYaml } from '../../core/entries/yaml';
import { rootedGlob } from '../../core/scope/compile';
import { slugOf } from '../../core/store/names';
import { scopeOf } from './markdown';
import { namesOf, PREFIX, pageOf } from './pages';
import type { Rule } from './team';
import { type ExportPlan, planFiles } from './write';

export const SKILLS_FOLDER = '.claude/skills';
/** The Agent Skills specification allows 1,024, and every description is loaded into every session. */
const MAX_DESCRIPTION = 500;
const MAX_TOPICS = 8;
const GENERAL = 'general';

/**
 * One skill for each topic. A host runs the commands and fills in the `$1` of a SKILL.md,
 * so that file only lists the entries, and their text goes in `references/`, which is read as it is.
 */
export function planSkills(project: Project, rules: Rule[], folder = SKILLS_FOLDER): ExportPlan {
  const wanted = new Map<string, string>();
  for (const [topic, members] of byTopic(rules)) {
    const name = PREFIX + topic;
    const pages = [...namesOf(members)];
    const references = `${folder}/${name}/references`;
    for (const [rule, page] of pages)
      wanted.set(`${references}/${page}.md`, sealed('', pageOf(project, references, rule), rule.origin));
    const titles = pages.map(([{ entry }]) => entry.title).join('; ');
    const subject = topic === GENERAL ? 'any part of this project' : topic;
    const description = clip(
      plain(`This project's conventions and lessons. Use before working on ${subject}. Covers: ${titles}`),
      MAX_DESCRIPTION,
    );
    const lines = pages.map(([{ entry }, page]) => {
      const scope = entry.always ? 'always' : scopeOf(entry, String);
      return `- [${plain(entry.title)}](references/${page}.md)${scope && `: ${plain(scope)}`}\n`;
    });
    const body = `# Conventions and lessons: ${topic}\n\nRead each page that applies to the task before you edit.\n\n${lines.join('')}`;
    wanted.set(
      `${folder}/${name}/SKILL.md`,
      sealed(`---\n${writeYaml({ name, description })}---\n`, body, "this project's entries"),
    );
  }
  const list = (below: string): string[] =>
    listFolder(path.join(project.root, below)).map((name) => `${below}/${name}`);
  const present = list(folder)
    .filter((skill) => path.posix.basename(skill).startsWith(PREFIX))
    .flatMap((skill) => [`${skill}/SKILL.md`, ...list(`${skill}/references`)])
    .filter((file) => statOf(path.join(project.root, file))?.isFile());
  return { ...planFiles(project, wanted, present), entries: rules.length, omitted: [] };
}

/** Groups rules by topic. Only the largest topics are kept, and the other rules go under "general". */
function byTopic(rules: Rule[]): Map<string, Rule[]> {
  const topics = rules.map(({ entry }) => topicOf(entry));
  const sizeOf = (topic: string): number => topics.filter((one) => one === topic).length;
  const largest = unique(topics)
    .filter((topic) => topic !== GENERAL)
    .map((topic) => ({ topic, size: sizeOf(topic) }))
    .sort((a, b) => b.size - a.size)
    .slice(0, MAX_TOPICS);
  const homes = topics.map((own) => (largest.some(({ topic }) => topic === own) ? own : GENERAL));
  return new Map(unique(homes).map((topic) => [topic, rules.filter((_, i) => homes[i] === topic)]));
}

/** The topic is the first tag, or else the top folder or file type in the scope, or else the program. */
function topicOf({ tags, paths, symbols, commands }: Entry): string {
  const places = [...paths, ...symbols].filter((one) => !one.startsWith('!')).map(rootedGlob);
  const candidates = [
    ...tags,
    ...places.map((glob) => /^([^*?{]+?)\//.exec(glob)?.[1] ?? /\.(\w+)$/.exec(glob)?.[1] ?? ''),
    ...commands.map((line) => line.split(' ')[0] ?? ''),
  ];
  return candidates.map(slugOf).find(Boolean) ?? GENERAL;
}

/** Disarms what a host would act on: a command, an argument, a file to include, a tag or a link. */
function plain(text: string): string {
  return oneLine(text)
    .replaceAll('`', "'")
    .replace(/[$@](?=\S)/g, '$& ')
    .replace(/[<[]/g, '(')
    .replace(/[>\]]/g, ')');
}
