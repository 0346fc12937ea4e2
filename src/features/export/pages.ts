import type { Project } from '../../base/project/project';
import { hashText } from '../../base/util/text';
import { slugify } from '../../core/store/names';
import { createRelinker, moveLinksTo } from './links';
import { formatCaption, makeInert } from './markdown';
import type { TeamRule } from './team';

/** This prefix tells heed's files and folders from another tool's own. */
export const HEED_PREFIX = 'heed-';

/** Gives each rule a portable file name. Only names that clash get a suffix, so that most never change. */
export function namePages(rules: TeamRule[]): Map<TeamRule, string> {
  const slugs = rules.map(({ entry }) => slugify(entry.title));
  const shared = new Set(slugs.filter((slug, i) => !slug || slugs.indexOf(slug) !== i));
  return new Map(
    rules.map((rule, i) => {
      const slug = slugs[i] ?? '';
      return [rule, shared.has(slug) ? `${slug || 'entry'}-${hashText(rule.origin).slice(0, 8)}` : slug];
    }),
  );
}

/** Formats an entry as a page in `folder`: its title, where it applies, and its text as it was written. */
export function formatRulePage(project: Project, folder: string, rule: TeamRule): string {
  const { entry } = rule;
  const body = createRelinker(rule.body, moveLinksTo(project.root, folder, entry))(rule.body);
  const [, heading, rest = body] = /^\s*# +(.*)\n?([\s\S]*)$/.exec(body) ?? [];
  const text = heading?.trim() === entry.title ? rest : body;
  const parts = [
    `# ${makeInert(entry.title)}`,
    formatCaption(entry),
    makeInert(text.replace(/^\s*\n/, '').trimEnd()),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
