import path from 'node:path';
import glob from 'fast-glob';
import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { listFolder } from '../../base/util/files';
import { clip } from '../../base/util/text';
import { type Entry, isCatchAll } from '../../core/entries/entry';
import { digestMark, sealFile } from '../../core/entries/exported';
import { writeYaml } from '../../core/entries/yaml';
import { toRootedGlob } from '../../core/scope/compile';
import { splitSymbol } from '../../core/staleness/citation';
import { scopeInWords } from './markdown';
import { formatRulePage, HEED_PREFIX, namePages } from './pages';
import type { TeamRule } from './team';
import { type ExportPlan, type Omission, planFiles } from './write';

/** When a tool should load a rule: always, for some files, or when its model finds the description apt. */
interface LoadCondition {
  always: boolean;
  globs: string[];
  description: string;
}

interface RuleTool {
  /** The source that reads this tool's own files. */
  source: string;
  folder: string;
  extension: string;
  /** Undefined if the tool cannot express this trigger. */
  frontmatter: (trigger: LoadCondition) => string | undefined;
}

export const RULE_TOOLS = {
  cursor: {
    source: 'cursor',
    folder: '.cursor/rules',
    extension: '.mdc',
    // Cursor writes its globs bare, with commas between them, although that is no valid YAML.
    frontmatter: ({ always, globs, description }) =>
      `${writeYaml({ description })}${`globs: ${globs.join(',')}`.trim()}\nalwaysApply: ${always}\n`,
  },
  copilot: {
    source: 'copilot',
    folder: '.github/instructions',
    extension: '.instructions.md',
    frontmatter: ({ always, globs, description }) =>
      writeYaml({ description, applyTo: always ? '**' : globs.join(',') }),
  },
  'claude-rules': {
    source: 'claude',
    folder: '.claude/rules',
    extension: '.md',
    // A rule without paths is loaded into every session.
    frontmatter: ({ always, globs }) =>
      always || globs.length > 0 ? writeYaml({ paths: globs }) : undefined,
  },
} satisfies Record<string, RuleTool>;

const MAX_DESCRIPTION = 300;

/** Plans one rule file for each entry, beside the tool's own files. */
export function planRuleFiles(project: Project, tool: RuleTool, all: TeamRule[]): ExportPlan {
  const { source, folder, extension } = tool;
  const rules = all.filter(({ entry }) => entry.source !== source);
  const wanted = new Map<string, string>();
  const omitted: Omission[] = [];
  for (const [rule, name] of namePages(rules)) {
    const { entry, origin, digest } = rule;
    const trigger = toLoadCondition(entry);
    const keys = tool.frontmatter(trigger);
    if (keys === undefined) {
      const reason = 'left out, since a rule there needs `paths` or `always`';
      omitted.push({ id: entry.id, title: entry.title, reason });
      continue;
    }
    const mark = trigger.always || trigger.globs.length > 0 ? `\n${digestMark(digest)}\n` : '';
    wanted.set(
      `${folder}/${HEED_PREFIX}${name}${extension}`,
      sealFile(keys && `---\n${keys}---\n`, formatRulePage(project, folder, rule) + mark, origin),
    );
  }
  const present = listFolder(path.join(project.root, folder))
    .filter((name) => name.startsWith(HEED_PREFIX) && name.endsWith(extension))
    .map((name) => `${folder}/${name}`);
  return { ...planFiles(project, wanted, present), entries: wanted.size, omitted };
}

function toLoadCondition(entry: Entry): LoadCondition {
  const { always, title, description, paths, symbols } = entry;
  const files = symbols.map(splitSymbol).flatMap(([file, name]) => (name ? `/${file}` : []));
  const globs = [...paths.filter((one) => !one.startsWith('!') && !isCatchAll(one)), ...files];
  const scope = always ? '' : scopeInWords(entry, String);
  const text = [title, description, scope && `Applies to: ${scope}`].filter(Boolean).join('. ');
  const plain = always ? [] : unique(globs.flatMap(plainGlobs));
  return { always, globs: plain, description: clip(text, MAX_DESCRIPTION) };
}

/** Other tools read a glob from the root, do not let a folder match its files, and split lists at commas. */
function plainGlobs(written: string): string[] {
  const rooted = toRootedGlob(written);
  const expanded = rooted.includes('{')
    ? glob.generateTasks(rooted).flatMap(({ positive }) => positive)
    : [rooted];
  return expanded.filter(Boolean).flatMap((one) => {
    // Brackets in a route such as app/[id]/page.tsx are no character class. `?` matches them in any tool.
    const plain = one
      .replace(/(?<=^|\/)\[+[\w.-]+\]+(?=[/.]|$)/g, (name) => name.replace(/[[\]]/g, '?'))
      .replace(/[,\s"'#:]|\p{Cc}/gu, '?');
    const mayBeFolder = !/[*?]|.\.\w+$/.test(path.posix.basename(one));
    return mayBeFolder ? [plain, `${plain}/**`] : [plain];
  });
}
