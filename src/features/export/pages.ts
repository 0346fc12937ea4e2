import type { Project } from '../../base/project/project';
import { hashText } from '../../base/util/text';
import { slugOf } from '../../core/store/names';
import { moveInto, relinker } from './links';
import { captionOf, inert } from './markdown';
import type { Rule } from './team';

/** This prefix tells heed's files and folders from another tool's own. */
export const PREFIX = 'heed-';

/** Gives each rule a portable file name. Only names that clash get a suffix, so that most never change. */
export function namesOf(rules: Rule[]): Map<Rule, string> {
  const slugs = rules.map(({ entry }) => slugOf(entry.title));
  const shared = new Set(slugs.filter((slug, i) => !slug || slugs.indexOf(slug) !== i));
  return new Map(
    rules.map((rule, i) => {
      const slug = slugs[i] ?? '';
      return [rule, shared.has(slug) ? `${slug || 'entry'}-${hashText(rule.origin).slice(0, 8)}` : slug];
    }),
  );
}

/** Formats an entry as a page in `folder`: its title, where it applies, and its text as it was written. */
export function pageOf(project: Project, folder: string, rule: Rule): string {
  const { entry } = rule;
  const body = relinker(rule.body, moveInto(project.root, folder, entry))(rule.body);
  const [, heading, rest = body] = /^\s*# +(.*)\n?([\s\S]*)$/.exec(body) ?? [];
  const text = heading?.trim() === entry.title ? rest : body;
  const parts = [`# ${inert(entry.title)}`, captionOf(entry), inert(text.replace(/^\s*\n/, '').trimEnd())];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
