import { languageOfFile } from '../scope/languages';
import { TRAIT, TRAITS_PER_ENTRY } from '../search/index-format';
import type { Index } from '../search/index-reader';
import { scoreSections } from '../search/rank';
import type { Cue } from './cue';
import type { ScopeMatch } from './scoped';

/** The confidence that a section needs. Words alone, with no edit in sight, must say more. */
const FLOOR: Record<Cue['event'], number> = { edit: 0.6, command: 0.6, prompt: 1.3, result: 1.3 };
/** A long query scores higher by chance alone. */
const LENGTH_DISCOUNT = 0.25;
/** What being scoped to the file is worth to a long entry's sections. */
const SCOPE_BONUS = 1.2;
/** What is left when an entry's examples are in another language than the file. */
const FOREIGN_EXAMPLES = 0.8;
/** One shared word is coincidence. */
const MIN_TERMS = 2;
/** A runner-up must come this close to the best. */
const NEAR_BEST = 0.8;
const MAX_SECTIONS = 3;

export interface Candidate {
  section: number;
  confidence: number;
}

/** The few sections that match the cue's words well enough to send, best first. */
export function confidentSections(
  index: Index,
  cue: Cue,
  scoped: ReadonlyMap<number, ScopeMatch>,
): Candidate[] {
  const query = cue.query();
  if (query.size < MIN_TERMS) return [];
  const { score, matched, sections } = scoreSections(index, query);
  const { owners, traits } = index;
  const language = cue.paths.reduce((all, file) => all | languageOfFile(file), 0);
  const scale = [...query.values()].reduce((sum, weight) => sum + weight * weight, 0) ** -LENGTH_DISCOUNT;
  const floor = FLOOR[cue.event];

  const candidates: Candidate[] = [];
  const leastScore = floor / scale / SCOPE_BONUS;
  for (let i = 0; i < sections.length; i++) {
    const section = sections[i] as number;
    if ((score[section] as number) < leastScore || (matched[section] as number) < MIN_TERMS) continue;
    const entry = owners[section] as number;
    const [flags = 0, limitedTo = 0, examples = 0] = traits.subarray(entry * TRAITS_PER_ENTRY);
    const inScope = scoped.has(entry);
    if (!(flags & TRAIT.injectable) || (flags & TRAIT.scoped && !inScope)) continue;
    if (!inScope && limitedTo && cue.paths.length > 0 && !(limitedTo & language)) continue;
    const fit = inScope ? SCOPE_BONUS : language && examples && !(examples & language) ? FOREIGN_EXAMPLES : 1;
    const confidence = (score[section] as number) * scale * fit;
    if (confidence >= floor) candidates.push({ section, confidence });
  }
  candidates.sort((a, b) => b.confidence - a.confidence || a.section - b.section);

  const best = new Map<string, Candidate>();
  for (const candidate of candidates) {
    if (best.size === MAX_SECTIONS || candidate.confidence < (candidates[0]?.confidence ?? 0) * NEAR_BEST)
      break;
    const { key } = index.section(candidate.section);
    if (!best.has(key)) best.set(key, candidate);
  }
  return [...best.values()];
}
