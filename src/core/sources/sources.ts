import { STORE } from '../../base/project/project';
import type { EntryPlace } from '../entries/place';
import type { SourceName } from '../entries/source-traits';

/** A place that entries come from. */
export interface EntrySource extends Pick<EntryPlace, 'kind' | 'alwaysWhen'> {
  name: SourceName;
  /** A folder of markdown, or one file. */
  path: string;
  /** It also counts inside a sub-project, for the files under that. */
  nests?: boolean;
  /** Few projects have it, so it is found with the nested sources, and its absence costs a hook nothing. */
  rare?: boolean;
  /** Matches the names of its files, if they are not all markdown. */
  names?: RegExp;
  /** The files in the folder that are not entries, in gitignore syntax. */
  except?: string[];
}

const ruleSource = (name: SourceName, path: string, more: Partial<EntrySource> = {}): EntrySource => ({
  name,
  path,
  kind: 'pattern',
  ...more,
});
const ALWAYS_WITHOUT_GLOBS = { alwaysWhen: 'no-globs' } as const;
const NESTS = { nests: true };
const RARE = { nests: true, rare: true };

export const RULE_FILE_NAME = /\.(?:md|mdc|markdown|txt)$/i;

const NO_ENTRIES = ['readme.md', 'index.md', '_index.md', 'template.md', '_template.md', 'templates/'];

export const decisionRecordSource = (path: string): EntrySource => ({
  name: 'adr',
  path,
  kind: 'decision',
  except: [...NO_ENTRIES, '0*0-template.md', '*adr-template*', 'adr-*0-template.md'],
});

/** In order of precedence: where two sources hold the same text, the earlier one is cited. */
export const SOURCES: readonly EntrySource[] = [
  { name: 'store', path: `${STORE}/patterns`, kind: 'pattern' },
  { name: 'store', path: `${STORE}/wisdom`, kind: 'insight' },
  { name: 'store', path: `${STORE}/commits`, kind: 'summary' },
  { name: 'store', path: `${STORE}/docs`, kind: 'doc' },
  ruleSource('claude', '.claude/rules', { ...ALWAYS_WITHOUT_GLOBS, ...NESTS }),
  ruleSource('claude', 'CLAUDE.md', { ...ALWAYS_WITHOUT_GLOBS, ...NESTS }),
  ruleSource('claude', '.claude/CLAUDE.md', ALWAYS_WITHOUT_GLOBS),
  ruleSource('claude', 'CLAUDE.local.md', ALWAYS_WITHOUT_GLOBS),
  ruleSource('agents', 'AGENTS.md', { ...ALWAYS_WITHOUT_GLOBS, ...NESTS }),
  ruleSource('cursor', '.cursor/rules', NESTS),
  ruleSource('cursor', '.cursorrules', { ...ALWAYS_WITHOUT_GLOBS, ...NESTS }),
  ruleSource('copilot', '.github/instructions', { alwaysWhen: 'catch-all', ...NESTS }),
  ruleSource('copilot', '.github/copilot-instructions.md', { ...ALWAYS_WITHOUT_GLOBS, ...NESTS }),
  ruleSource('kiro', '.kiro/steering', { alwaysWhen: 'no-inclusion', ...NESTS }),
  ruleSource('windsurf', '.windsurf/rules', NESTS),
  ruleSource('windsurf', '.windsurfrules', { ...ALWAYS_WITHOUT_GLOBS, ...NESTS }),
  ruleSource('devin', '.devin/rules', RARE),
  ruleSource('cline', '.clinerules', {
    ...ALWAYS_WITHOUT_GLOBS,
    ...NESTS,
    names: RULE_FILE_NAME,
    except: ['/workflows', '/hooks', '/skills'],
  }),
  ruleSource('cline', '.cline/rules', { ...ALWAYS_WITHOUT_GLOBS, ...RARE, names: RULE_FILE_NAME }),
  ...['docs/adr', 'docs/adrs', 'docs/decisions', 'doc/adr'].map(decisionRecordSource),
  { name: 'solutions', path: 'docs/solutions', kind: 'insight', ...RARE, except: NO_ENTRIES },
];
