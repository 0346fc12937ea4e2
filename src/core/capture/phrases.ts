/*
 * These phrases pick out the person's words that are plainly a rule, and so worth a draft. They are English
 * and catch few rules. The rest are found by asking the agent after a commit, which they never decide.
 */

/** A longer prompt is a new task, even if it opens with "no". */
const MAX_CORRECTION_CHARS = 400;

/** A shorter reason for a refusal, in any language, is nearly always "just a moment". */
const MIN_REASON_WORDS = 4;

/** Matches words that say how things are to be done, and not only that this try was wrong. */
const STATES_RULE = new RegExp(
  [
    String.raw`(?<!\b(?:I|you|they|still) )\b(?:don['’]?t|do not) (?!worry|bother|know|think|see|understand|care|mind)\w`,
    String.raw`\b(?:never (?!mind)\w|always \w|avoid \w|prefer \w|must(?:n['’]t)? \w|instead\b|rather (?:than|use)\b|stop \w+ing\b)`,
    String.raw`^(?:(?:no+|nope|please|just|only|and|but) )*use \S`,
    String.raw`\bwe (?:use|keep|put|only|should|do not|don['’]t)\b|\bon purpose\b`,
    String.raw`^(?:no )?we (?!(?:are|were|need|want|can|could|will|might|have|had|just|did|got|still)\b|\w+ed\b)\w+ \S`,
  ].join('|'),
  'i',
);

/** Matches words that reject what the agent did. The "No" in "No rows appear" is not one. */
const OBJECTION =
  /^(?:nope\b|nah\b|(?:no+|actually|wrong)\b\s*(?:[,.!:;—-]|(?:we|use|please|don['’]?t|do not|never|always)\b)|not like that|(?:that|this)(?:['’]s| is) (?:not|wrong|incorrect)|(?:undo|revert) (?:that|this|it))/i;

/** A rule that needs no "no" before it. */
const OUTRIGHT_RULE = new RegExp(
  [
    String.raw`^(?:please )?(?:don['’]?t|do not) (?:ever|use|add|put|call|import|mock|edit|touch|change|write|create|hard-?code)\b`,
    String.raw`^(?:please )?(?:never (?!mind)\w|stop \w+ing\b)`,
    String.raw`\b(?:I (?:already )?told you|we (?:never|always|don['’]t use|do not use) \w|you should(?:n['’]t| not| never) have)`,
  ].join('|'),
  'i',
);

/** Matches words about this task's timing or the person's own doings, which are true only for now. */
const FOR_NOW =
  /^(?:(?:no+|ok|okay|oh|hmm+|and|but|actually|please|just|maybe) )*(?:wait|hang on|hold (?:on|up|off)|sorry|oops|brb|(?:let|give) me|let['’]s (?!avoid|use|never|always)\w+|I(?!(?: would|['’]d| already)? (?:want|prefer|said|told|rather))|keep going|go on)\b|\b(?:a|one|two) (?:sec|second|moment|minute|min)s?$|\b(?:yet|first|for now|right now|not now|later|this time)$/i;

/** Many questions are typed without their mark. */
const QUESTION =
  /[?？]|^(?:why|what|how|(?:can|could|should|would|do|did|are|is)(?:n['’]t)? (?:you|we|it|this|that))\b/i;

/** Matches words that ask for or suggest the next step, and so say nothing against the call. */
const REQUEST = /^(?:(?:and|but|so|ok|okay) )?(?:please|just|maybe|perhaps|now|then|next)\b/i;

/** The clauses of a text that state something lasting: no questions, and nothing that only holds for now. */
function findLastingClauses(text: string): string[] {
  return text
    .split(/(?<=[.!?])\s+|(?<=[。！？\n])/)
    .filter((sentence) => !QUESTION.test(sentence))
    .flatMap((sentence) => sentence.split(/[,;:.!…]+(?:\s|$)|\s[—–-]\s|[、，。！]/))
    .map((clause) => clause.trim())
    .filter((clause) => clause && (!FOR_NOW.test(clause) || /\b(?:always|never(?! mind))\b/i.test(clause)));
}

export function statesRule(text: string): boolean {
  return findLastingClauses(text).some((clause) => STATES_RULE.test(clause));
}

/** Whether a refusal gives a reason, in any language, and is more than a question or a request to wait. */
export function givesReason(text: string): boolean {
  const words = new Intl.Segmenter('en', { granularity: 'word' });
  const countWords = (clause: string): number =>
    [...words.segment(clause)].filter(({ isWordLike }) => isWordLike).length;
  const isReason = (clause: string): boolean =>
    !REQUEST.test(clause) && countWords(clause) >= MIN_REASON_WORDS;
  return !QUESTION.test(text) && findLastingClauses(text).some(isReason);
}

export function isCorrection(prompt: string): boolean {
  if (prompt.length > MAX_CORRECTION_CHARS) return false;
  const text = prompt.trim();
  if (OBJECTION.test(text) && statesRule(text)) return true;
  return OUTRIGHT_RULE.test(text) && findLastingClauses(text).some((clause) => OUTRIGHT_RULE.test(clause));
}

const REMEMBER =
  /(?:^|[.!,:;\n] ?|please |and )remember(?: that| to| this|:|,| we| not)|\b(?:from now on|going forward|for future reference|note for (?:the )?(?:future|next time))\b/i;

export function asksToRemember(prompt: string): boolean {
  return REMEMBER.test(prompt.slice(0, 4_000));
}

/** The part of a long prompt that begins with the sentence that says to remember. */
export function extractWhatToRemember(prompt: string): string {
  const at = REMEMBER.exec(prompt)?.index ?? 0;
  return at < 150 ? prompt : prompt.slice(at).replace(/^\W+/, '');
}
