/* The language of a line is not known, so a comment is told by the marks that languages commonly use. */

const QUOTED = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'(?!\w)|`(?:\\.|[^`\\\n])*`/;
const COMMENT =
  /\/\*.*?(?:\*\/|$)|<!--.*?(?:-->|$)|(?:(?<!:)\/\/|(?<!\S)(?:#+|--|;;+)\s|^\s*(?:[*%]|rem\s)).*/;
/** These are operators too, so they open a comment only right before the word. */
const AMBIGUOUS_COMMENT = /(?:^|[#;%!*'"-]|::|\/\/)\s*heed-allow.*/;
const PARTS = new RegExp(`${QUOTED.source}|(${COMMENT.source}|${AMBIGUOUS_COMMENT.source})`, 'gim');

function hasCommentMatching(lines: string, mark: RegExp): boolean {
  return mark.test(lines) && [...lines.matchAll(PARTS)].some(([, comment = '']) => mark.test(comment));
}

/** Finds where the lines of the match at `at` start and end, ignoring white space at the match's ends. */
export function spanOfLines(text: string, at: number, match: string): [start: number, end: number] {
  const start = text.lastIndexOf('\n', at + match.search(/\S/)) + 1;
  const end = text.indexOf('\n', Math.max(start, at + match.trimEnd().length));
  return [start, end < 0 ? text.length : end];
}

/** Whether a comment on the match's lines says `heed-allow`, or one just above `heed-allow-next-line`. */
export function isWaived(text: string, at: number, match = ''): boolean {
  const [start, end] = spanOfLines(text, at, match);
  return (
    hasCommentMatching(text.slice(start, end), /heed-allow(?!-next)/) ||
    hasCommentMatching(text.slice(text.lastIndexOf('\n', start - 2) + 1, start), /heed-allow-next-line/)
  );
}
