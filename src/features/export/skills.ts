import path from 'node:path';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { listFolder, tryStat } from '../../base/util/files';
import { clip, oneLine } from '../../base/util/text';
import type { Entry } from '../../core/entries/entry';
import { sealFile } from '../../core/entries/exported';
import { writeYaml } from '../../core/entries/yaml';
import { toRootedGlob } from '../../core/scope/compile';
import { slugify } from '../../core/store/names';
import { scopeInWords } from './markdown';
import { formatRulePage, HEED_PREFIX, namePages } from './pages';
import type { TeamRule } from './team';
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
export function planSkills(project: Project, rules: TeamRule[], folder = SKILLS_FOLDER): ExportPlan {
  const wanted = new Map<string, string>();
  for (const [topic, members] of groupByTopic(rules)) {
    const name = HEED_PREFIX + topic;
    const pages = [...namePages(members)];
    const references = `${folder}/${name}/references`;
    for (const [rule, page] of pages)
      wanted.set(
        `${references}/${page}.md`,
        sealFile('', formatRulePage(project, references, rule), rule.origin),
      );
    const titles = pages.map(([{ entry }]) => entry.title).join('; ');
    const subject = topic === GENERAL ? 'any part of this project' : topic;
    const description = clip(
      disarmText(
        `This project's conventions and lessons. Use before working on ${subject}. Covers: ${titles}`,
      ),
      MAX_DESCRIPTION,
    );
    const lines = pages.map(([{ entry }, page]) => {
      const scope = entry.always ? 'always' : scopeInWords(entry, String);
      return `- [${disarmText(entry.title)}](references/${page}.md)${scope && `: ${disarmText(scope)}`}\n`;
    });
    const body = `# Conventions and lessons: ${topic}\n\nRead each page that applies to the task before you edit.\n\n${lines.join('')}`;
    wanted.set(
      `${folder}/${name}/SKILL.md`,
      sealFile(`---\n${writeYaml({ name, description })}---\n`, body, "this project's entries"),
    );
  }
  const list = (below: string): string[] =>
    listFolder(path.join(project.root, below)).map((name) => `${below}/${name}`);
  const present = list(folder)
    .filter((skill) => path.posix.basename(skill).startsWith(HEED_PREFIX))
    .flatMap((skill) => [`${skill}/SKILL.md`, ...list(`${skill}/references`)])
    .filter((file) => tryStat(path.join(project.root, file))?.isFile());
  return { ...planFiles(project, wanted, present), entries: rules.length, omitted: [] };
}

/** Groups rules by topic. Only the largest topics are kept, and the other rules go under "general". */
function groupByTopic(rules: TeamRule[]): Map<string, TeamRule[]> {
  const topics = rules.map(({ entry }) => chooseTopic(entry));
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
function chooseTopic({ tags, paths, symbols, commands }: Entry): string {
  const places = [...paths, ...symbols].filter((one) => !one.startsWith('!')).map(toRootedGlob);
  const candidates = [
    ...tags,
    ...places.map((glob) => /^([^*?{]+?)\//.exec(glob)?.[1] ?? /\.(\w+)$/.exec(glob)?.[1] ?? ''),
    ...commands.map((line) => line.split(' ')[0] ?? ''),
  ];
  return candidates.map(slugify).find(Boolean) ?? GENERAL;
}

/** Disarms what a host would act on: a command, an argument, a file to include, a tag or a link. */
function disarmText(text: string): string {
  return oneLine(text)
    .replaceAll('`', "'")
    .replace(/[$@](?=\S)/g, '$& ')
    .replace(/[<[]/g, '(')
    .replace(/[>\]]/g, ')');
}
