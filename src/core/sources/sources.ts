import { STORE } from '../../base/project/project';
import type { Place } from '../entries/place';
import type { SourceName } from '../entries/source-traits';

/** A place that entries come from. */
export interface Source extends Pick<Place, 'kind' | 'alwaysWhen'> {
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

const rules = (name: SourceName, path: string, more: Partial<Source> = {}): Source => ({
  name,
  path,
  kind: 'pattern',
  ...more,
});
const STANDING = { alwaysWhen: 'no-globs' } as const;
const NESTS = { nests: true };
const RARE = { nests: true, rare: true };

export const RULE_TEXT = /\.(?:md|mdc|markdown|txt)$/i;

const NO_ENTRIES = ['readme.md', 'index.md', '_index.md', 'template.md', '_template.md', 'templates/'];

export const decisionRecords = (path: string): Source => ({
  name: 'adr',
  path,
  kind: 'decision',
  except: [...NO_ENTRIES, '0*0-template.md', '*adr-template*', 'adr-*0-template.md'],
});

/** In order of precedence: where two sources hold the same text, the earlier one is cited. */
export const SOURCES: readonly Source[] = [
  { name: 'store', path: `${STORE}/patterns`, kind: 'pattern' },
  { name: 'store', path: `${STORE}/wisdom`, kind: 'insight' },
  { name: 'store', path: `${STORE}/commits`, kind: 'summary' },
  { name: 'store', path: `${STORE}/docs`, kind: 'doc' },
  rules('claude', '.claude/rules', { ...STANDING, ...NESTS }),
  rules('claude', 'CLAUDE.md', { ...STANDING, ...NESTS }),
  rules('claude', '.claude/CLAUDE.md', STANDING),
  rules('claude', 'CLAUDE.local.md', STANDING),
  rules('agents', 'AGENTS.md', { ...STANDING, ...NESTS }),
  rules('cursor', '.cursor/rules', NESTS),
  rules('cursor', '.cursorrules', { ...STANDING, ...NESTS }),
  rules('copilot', '.github/instructions', { alwaysWhen: 'catch-all', ...NESTS }),
  rules('copilot', '.github/copilot-instructions.md', { ...STANDING, ...NESTS }),
  rules('kiro', '.kiro/steering', { alwaysWhen: 'no-inclusion', ...NESTS }),
  rules('windsurf', '.windsurf/rules', NESTS),
  rules('windsurf', '.windsurfrules', { ...STANDING, ...NESTS }),
  rules('devin', '.devin/rules', RARE),
  rules('cline', '.clinerules', {
    ...STANDING,
    ...NESTS,
    names: RULE_TEXT,
    except: ['/workflows', '/hooks', '/skills'],
  }),
  rules('cline', '.cline/rules', { ...STANDING, ...RARE, names: RULE_TEXT }),
  ...['docs/adr', 'docs/adrs', 'docs/decisions', 'doc/adr'].map(decisionRecords),
  { name: 'solutions', path: 'docs/solutions', kind: 'insight', ...RARE, except: NO_ENTRIES },
];
