import path from 'node:path';
import { type Command, Option } from 'commander';
import { type Project, projectPath } from '../../base/project/project';
import { UsageError } from '../../base/util/errors';
import { formatCount } from '../../base/util/text';
import { SOURCE_NAMES } from '../../core/entries/source-traits';
import { AGENTS_BUDGET, planAgentsMd } from '../../features/export/agents-md';
import {
  buildBriefing,
  CONTEXT_BUDGET,
  type ContextOptions,
  planBriefing,
} from '../../features/export/context';
import { planRuleFiles, RULE_TOOLS } from '../../features/export/rule-files';
import { planSkills, SKILLS_FOLDER } from '../../features/export/skills';
import {
  DEFAULT_SOURCES,
  readTeamRules,
  type TeamRule,
  UNEXPORTED_SOURCES,
} from '../../features/export/team';
import { applyPlan, type ExportPlan } from '../../features/export/write';
import { describeExport } from '../../report/export';
import {
  addJsonCommand,
  currentProject,
  type JsonFlag,
  openIndex,
  parseCount,
  print,
  warn,
  warnOfProblem,
} from '../shared';

type CheckOptions = JsonFlag & { check?: boolean };
type RuleOptions = CheckOptions & { source: string[]; budget?: number; dir?: string };

const CHECK_HELP = 'write nothing, and exit 1 if the export is out of date';

/** Adds the exports that write entries in a form that another agent reads. */
export function addRuleExports(exports: Command): void {
  const add = (
    name: string,
    description: string,
    plan: (project: Project, rules: TeamRule[], options: RuleOptions) => ExportPlan,
  ): Command =>
    addJsonCommand(exports, name, description, `heed export ${name} --check`)
      .option('--check', CHECK_HELP)
      .addOption(
        new Option('--source <sources...>', 'where the entries come from')
          .choices(SOURCE_NAMES.filter((source) => !UNEXPORTED_SOURCES.includes(source)))
          .default(DEFAULT_SOURCES, DEFAULT_SOURCES.join(' ')),
      )
      .action((options: RuleOptions) => {
        const project = currentProject();
        const { rules, problems } = readTeamRules(project, openIndex(project), options.source);
        problems.forEach(warnOfProblem);
        runExportPlan(project, plan(project, rules, options), options);
      });

  add('agents-md', 'keep the entries in one managed block of AGENTS.md', (project, rules, { budget }) => {
    const fromElsewhere = rules.filter(({ entry }) => entry.source !== 'agents');
    return planAgentsMd(project, fromElsewhere, budget);
  }).option('--budget <tokens>', 'the most that the block may take', parseCount, AGENTS_BUDGET);

  for (const [name, tool] of Object.entries(RULE_TOOLS))
    add(name, `write a rule for each entry to ${tool.folder}/`, (project, rules) =>
      planRuleFiles(project, tool, rules),
    );

  add('skills', 'write an Agent Skill for each topic', (project, rules, { dir }) =>
    planSkills(project, rules, dir === undefined ? undefined : requireInWorkTree(project, '--dir', dir)),
  ).option('--dir <folder>', `where the skills go (default: ${SKILLS_FOLDER})`);

  addJsonCommand(
    exports,
    'context [topic...]',
    'print a briefing on a topic, to paste anywhere',
    'heed export context rounding prices --budget 800',
  )
    .option('--budget <tokens>', 'the most that it may take', parseCount, CONTEXT_BUDGET)
    .option('--path <path>', 'only entries that are scoped to, or lie in, this file, folder or glob')
    .addOption(
      new Option('--private', 'include your private entries and your own sources').conflicts('output'),
    )
    .option('--output <file>', 'keep it in this file of the work tree')
    .option('--check', `with --output: ${CHECK_HELP}`)
    .action(async (words: string[], options: CheckOptions & ContextOptions) => {
      if (options.check && options.output === undefined)
        throw new UsageError('--check compares a file. Name it with --output.');
      const project = currentProject();
      const output =
        options.output === undefined ? undefined : requireInWorkTree(project, '--output', options.output);
      const place = options.path && (projectPath(project, options.path, process.cwd()) ?? options.path);
      const { warning, ...briefing } = await buildBriefing(
        project,
        openIndex(project),
        words.join(' ').trim(),
        {
          ...options,
          path: place,
          output,
        },
      );
      const { text, omitted } = briefing;
      if (output) runExportPlan(project, planBriefing(project, output, briefing), options);
      else if (text || options.json) print(options, briefing, text.trimEnd());
      briefing.problems.forEach(warnOfProblem);
      warn(warning);
      if (omitted > 0) warn(`${formatCount(omitted, 'section')} did not fit in --budget ${options.budget}.`);
      else if (!text) warn('Nothing found. Try other words, or fewer.');
    });
}

function requireInWorkTree(project: Project, option: string, given: string): string {
  const file = projectPath(project, given, process.cwd());
  if (file) return file;
  throw new UsageError(
    `${option}: ${path.resolve(given)} is not inside ${project.root}. Give a path in the work tree.`,
  );
}

function runExportPlan(project: Project, plan: ExportPlan, options: CheckOptions): void {
  const { steps, conflicts, entries, omitted } = plan;
  if (!options.check) applyPlan(project, plan);
  const changes = steps.map(({ file, change }) => ({ file, change }));
  const upToDate = conflicts.length === 0 && (!options.check || steps.length === 0);
  const text = describeExport(plan, options.check === true);
  if (text || options.json) print(options, { upToDate, changes, conflicts, entries, omitted }, text);
  for (const { file, cause, fix } of conflicts) warn(`${file} was left as it is: ${cause}. ${fix}`);
  if (!upToDate) process.exitCode = 1;
}
