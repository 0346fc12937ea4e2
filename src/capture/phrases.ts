/** A longer prompt is a new task, even if it opens with "no". */
const MAX_CORRECTION_CHARS = 400;

/** "Don't commit yet" and "No, thanks" steer this task. A correction says how things are to be done. */
const CORRECTION = new RegExp(
  [
    String.raw`^no+(?:pe)?[,.!:;— -]+(?!thank|problem|worries|need|(?:that|it)(?:['’]s| is) (?:all(?! wrong)|fine|ok)|not (?:now|yet)|go ahead)\S+ \S`,
    String.raw`^(?:please )?(?:don['’]?t|do not) (?:ever|use|do that|add|put|call|import|mock|edit|touch|change|write|create|hard-?code)\b`,
    String.raw`^(?:please )?(?:never (?!mind)\w|stop \w+ing\b)`,
    String.raw`^(?:wrong\b|not like that|(?:that|this)(?:['’]s| is) (?:not (?!bad)|wrong|incorrect)|actually,? (?:we|use|no|don))`,
    '^(?:undo|revert) (?:that|this|it)',
    String.raw`\b(?:I (?:already )?told you|we (?:never|always|don['’]t use|do not use) \w|you should(?:n['’]t| not| never) have)`,
  ].join('|'),
  'i',
);

/** A "no" with nothing but words of leave-taking turns down an offer: "No, I think we're done for today." */
const DECLINE =
  /^no+(?:pe)?(?:[\s,.!'’—-]+(?:i|we|you|it|that|this|s|m|re|ll|am|is|are|was|will|should|be|do|think|looks?|all|nothing|everything|else|more|enough|good|great|fine|ok|okay|perfect|done|set|leave|as|for|now|today|thanks?|cheers|really|not really))+[\s.!]*$/i;

const REMEMBER =
  /(?:^|[.!,:;\n] ?|please |and )remember(?: that| to| this|:|,| we| not)|\b(?:from now on|going forward|keep in mind|for future reference|note for (?:the )?(?:future|next time))\b/i;

export function isCorrection(prompt: string): boolean {
  return (
    prompt.length <= MAX_CORRECTION_CHARS &&
    CORRECTION.test(prompt.trim()) &&
    !DECLINE.test(prompt.trim()) &&
    !/^why\b/i.test(prompt)
  );
}

export function asksToRemember(prompt: string): boolean {
  return REMEMBER.test(prompt.slice(0, 4_000));
}

/** The part of a long prompt that begins with the sentence that says to remember. */
export function whatToRemember(prompt: string): string {
  const at = REMEMBER.exec(prompt)?.index ?? 0;
  return at < 150 ? prompt : prompt.slice(at).replace(/^\W+/, '');
}

const ROOT_CAUSE =
  /\b(?:root cause(?: is| was|:|\*\*)|the (?:real|actual|underlying) (?:issue|problem|bug|cause) (?:is|was)|I (?:see|found) the (?:real |root )?(?:issue|problem|bug|cause)[.!:])/i;

/** The agent's words from where it names a root cause, if it does. */
export function rootCauseIn(reply: string): string | undefined {
  const at = ROOT_CAUSE.exec(reply)?.index;
  const words = at === undefined ? '' : reply.slice(at);
  return words.length >= 50 ? words : undefined;
}
