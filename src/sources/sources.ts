import type { Place } from '../entries/parse';
import { STORE } from '../state/project';

/** A place in a work tree that entries come from. */
export interface Source extends Pick<Place, 'kind' | 'alwaysWhen'> {
  name: string;
  /** A folder of markdown, or one file. */
  path: string;
  /** Also counts inside a sub-project, for the files under it. */
  nests?: boolean;
  /** Claude Code sends it itself, so heed only searches it. */
  hostLoads?: boolean;
}

/** In order of precedence: where two sources hold the same text, the earlier one is cited. */
export const SOURCES: readonly Source[] = [
  { name: 'store', path: `${STORE}/patterns`, kind: 'pattern' },
  { name: 'store', path: `${STORE}/wisdom`, kind: 'insight' },
  { name: 'store', path: `${STORE}/commits`, kind: 'summary' },
  { name: 'store', path: `${STORE}/docs`, kind: 'doc' },
  {
    name: 'claude',
    path: '.claude/rules',
    kind: 'pattern',
    alwaysWhen: 'no-globs',
    nests: true,
    hostLoads: true,
  },
  {
    name: 'claude',
    path: 'CLAUDE.md',
    kind: 'pattern',
    alwaysWhen: 'no-globs',
    nests: true,
    hostLoads: true,
  },
  { name: 'claude', path: '.claude/CLAUDE.md', kind: 'pattern', alwaysWhen: 'no-globs', hostLoads: true },
  { name: 'cursor', path: '.cursor/rules', kind: 'pattern', nests: true },
  { name: 'cursor', path: '.cursorrules', kind: 'pattern', alwaysWhen: 'no-globs' },
  { name: 'copilot', path: '.github/instructions', kind: 'pattern', alwaysWhen: 'catch-all', nests: true },
  { name: 'copilot', path: '.github/copilot-instructions.md', kind: 'pattern', alwaysWhen: 'no-globs' },
];
