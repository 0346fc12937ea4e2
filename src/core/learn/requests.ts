import type { Project } from '../../base/project/project';
import { unique } from '../../base/util/collections';
import { dropFences } from '../../base/util/fences';
import { hashText } from '../../base/util/text';
import { REQUESTS_CHECKLIST } from '../entries/checklist';
import { deriveId } from '../entries/id';
import { extractTerms } from '../index/terms';
import type { Session, SessionEvent } from '../transcripts/session';
import { noteObservation, type Observation } from './observation';
import { quoteWords } from './quote';

/** A longer prompt is mostly pasted text, and a longer sentence is about one task. */
const MAX_PROMPT_CHARS = 1_000;
const MAX_SENTENCE_CHARS = 160;
/** The minimums for a sentence with a rule word, and without one: "All makes sense" is said often too. */
const MINIMUMS = { rule: { words: 3, terms: 2, sessions: 2 }, plain: { words: 5, terms: 3, sessions: 3 } };
const MAX_SENTENCES = 60;
/** Two sentences are the same request if they have this share of their terms in common, in order. */
const SAME_REQUEST = 0.8;
/** A prompt that repeats this many sentences of an earlier one is a template, or was pasted. */
const MIN_PASTED_SENTENCES = 3;

/** Words that mark a rule. They only lower the minimums: a request in any language counts if repeated. */
const RULE =
  /^(?:(?:please|note|also|and|but|no|again|remember|from now on)\W+)*(?:(?:we|you) (?:should|must|always|never|use|prefer|don)|use|prefer|avoid|stop|keep(?! \w+ing\b)|make sure|always|never|don['’]?t|do not|every time|whenever)(?:\b|['’]?t\b)|^\w+ (?!.*\bI\b).*\b(?:instead of|rather than)\b|\b(?:always|never)\W*$/i;
const NEGATION = /\b(?:never|not|no|avoid|stop|don['’]?t)\b(?![,.!])/i;
/** Verbs for steps that act outside the work tree. They are the same in most languages. */
const CHORE =
  /(?<!-|\b(?:before|after|each|every|you) )\b(?:commit|push|merg|rebas|deploy|releas|publish|ship|PR\b|pull request)(?!\w*ing\b|s\b| (?:message|subject|title|description|note))/i;
const PROHIBITION = /^(?:please )?(?:never|don['’]?t|do not)\b(?! forget)/i;
const FOR_NOW = /\b(?:yet|for now|this time|right now|today)\b/i;
/** How a task or a remark on the work begins. */
const TASK_OR_REMARK =
  /^(?:(?:ok(?:ay)?|yes|now|then|and|please|still|let['’]?s)\W+)*(?:run|fix|continue|proceed|go|keep \w+ing|try|start|implement|review|check|drop|delete|remove|reset|revert|I|it|this|that|don['’]?t see)\b/i;

let segmenter: Intl.Segmenter | undefined;

/** Finds the prompts' sentences that could be standing requests. `known` is what other sessions met. */
export function observeRequests(project: Project, { events }: Session, known: Observation[]): Observation[] {
  const all = new Map<string, Observation>();
  const earlier = known.filter(({ terms }) => terms);
  const firstAction = events.findIndex(({ type }) => type !== 'prompt');
  for (const [place, event] of events.entries()) {
    const typed = event.type === 'prompt' ? event.text : event.type === 'refusal' ? event.reason : '';
    if (!typed || typed.length > MAX_PROMPT_CHARS || all.size > MAX_SENTENCES) continue;
    const sentences = splitSentences(typed);
    // A single sentence that opens a session is that session's task.
    const isOpening = sentences.length === 1 && (firstAction < 0 || place < firstAction);
    const requests = sentences
      .filter(
        (text) => couldBeStanding(text) && (RULE.test(text) || !(isOpening || isTask(text, events, place))),
      )
      .map((text) => {
        const terms = [String(NEGATION.test(text)), ...listTerms(text)].map(hashText);
        return { text, terms, same: earlier.find((other) => isSameRequest(terms, other.terms ?? [])) };
      });
    if (requests.filter(({ same }) => same).length >= MIN_PASTED_SENTENCES) continue;
    for (const { text, terms, same } of requests)
      noteObservation(all, {
        id: same?.id ?? deriveId('checklist', REQUESTS_CHECKLIST, ...terms),
        checklist: REQUESTS_CHECKLIST,
        title: same ? quoteWords(project, text, MAX_SENTENCE_CHARS) : '',
        where: '',
        at: event.at,
        times: 1,
        needs: pickMinimums(text).sessions,
        terms,
      });
  }
  return [...all.values()];
}

/** Code, quotations and a slash command's name are not what the person asks. */
function splitSentences(prompt: string): string[] {
  return dropFences(prompt)
    .replace(/^\/\S+|^\s*>.*$/gm, '\n')
    .split(/(?<=[.!?])\s+|(?<=[。！？])|\n/)
    .map((sentence) => sentence.trim().replace(/^(?:[-*]|\d+[.)]) +/, ''))
    .filter(Boolean);
}

/** Paths are left out, or two tasks in the same file would share all the words of its path. */
const listTerms = (sentence: string): string[] => unique(extractTerms(sentence.replace(/\S+\/\S+/g, ' ')));

const pickMinimums = (sentence: string): typeof MINIMUMS.rule =>
  RULE.test(sentence) ? MINIMUMS.rule : MINIMUMS.plain;

function couldBeStanding(sentence: string): boolean {
  // At a session's start, a request to commit or to push could be mistaken for permission to do so.
  if ((CHORE.test(sentence) && !PROHIBITION.test(sentence)) || FOR_NOW.test(sentence)) return false;
  const needs = pickMinimums(sentence);
  segmenter ??= new Intl.Segmenter(undefined, { granularity: 'word' });
  const words = [...segmenter.segment(sentence.slice(0, MAX_SENTENCE_CHARS))];
  return (
    sentence.length <= MAX_SENTENCE_CHARS &&
    !/[?？:]$/.test(sentence) &&
    words.filter(({ isWordLike }) => isWordLike).length >= needs.words &&
    listTerms(sentence).length >= needs.terms
  );
}

/** A task names something to do once, and often its file or the command that the agent then runs. */
function isTask(sentence: string, events: SessionEvent[], place: number): boolean {
  const terms = listTerms(sentence);
  if (TASK_OR_REMARK.test(sentence) || /\/\S+\.\w/.test(sentence)) return true;
  const next = events.findIndex((event, at) => at > place && event.type === 'prompt');
  const turn = events.slice(place + 1, next < 0 ? undefined : next);
  const actions = turn.flatMap((event) => (event.type === 'run' ? event.actions : []));
  const ran = new Set(extractTerms(actions.flatMap((words) => words.slice(0, 3)).join(' ')));
  return 2 * terms.filter((term) => ran.has(term)).length >= terms.length;
}

/** The first term says if a sentence is negated. Order counts: "npm, not pnpm" is not "pnpm, not npm". */
function isSameRequest([sign, ...one]: string[], [otherSign, ...other]: string[]): boolean {
  const places = one.map((term) => other.indexOf(term)).filter((place) => place >= 0);
  const isInOrder = places.every((place, at) => place > (places[at - 1] ?? -1));
  return (
    sign === otherSign && isInOrder && places.length >= SAME_REQUEST * Math.max(one.length, other.length)
  );
}
