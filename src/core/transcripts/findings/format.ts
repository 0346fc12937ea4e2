/** What a format reads of a finding. The named groups of its pattern fill what it leaves out. */
export interface FindingFields {
  tool?: string;
  rule?: string;
  message?: string;
  file?: string;
  line?: string;
  source?: string;
  isOrdinary?: boolean;
}

/** The named groups of a match. A rule, message or file that the pattern does not capture is empty. */
export type Groups = Record<'rule' | 'message' | 'file', string> & Record<string, string | undefined>;

/** What surrounds the line that matched. */
export interface LineContext {
  /** The line at this distance in the same task's output, or '' beyond either end. */
  near(distance: number): string;
  /** The lines that follow, up to a gap or the first that matches `end`, and at most a screenful or two. */
  until(end: RegExp): string[];
  /** The last path that stood alone on a line, as tools print one above a file's findings. */
  heading: string;
  /** Whether the whole output matches. The answer is cached by pattern, so pass a constant. */
  has(pattern: RegExp): boolean;
  /** The command that printed this, for a tool whose output does not say what it is. It may be empty. */
  command: string;
  /** The rules of earlier messages, for tools that name a rule only once. */
  rulesByMessage: Map<string, string>;
}

/** One way in which one tool prints a finding. */
export interface FindingFormat {
  tool: string;
  /** This matches any output that holds such a finding. Other output is not read line by line. */
  clue: RegExp;
  /** The finding's first line, with the groups `rule`, `message`, `file` and `line` where it has them. */
  pattern: RegExp;
  /** Adds to the groups or corrects them. Returns undefined if the line is no such finding after all. */
  read?(groups: Groups, context: LineContext): FindingFields | undefined;
}

/** A regular expression from a template in which backslashes are literal. */
export const regex = (parts: TemplateStringsArray, ...values: string[]): RegExp =>
  new RegExp(String.raw(parts, ...values));

const PATH_CHAR = String.raw`[^\s:"'\x60<>|*=,;]`;

/**
 * A path, which may be a Windows one. Only an absolute path may hold spaces, or the words before a path would
 * be taken for part of it. It may not begin like a line of a diff or a comment.
 */
export const PATH = String.raw`(?:(?:[A-Za-z]:[\\/]|/(?=\w))(?:${PATH_CHAR}| (?=[^\s/])){1,300}?|(?![-+#]|//)${PATH_CHAR}{1,300}?)`;

/** `file:line`, with or without `:column`. */
export const PLACE = String.raw`(?<file>${PATH}):(?<line>\d+)(?::(?<column>\d+))?`;

/** The clue of every format that begins with a place and a colon. */
export const PLACE_CLUE = /:\d+: /;

/** The line under the message that gives the place, in rustc's style, which other tools have adopted. */
const ARROW = regex`^\s*--> ${PLACE}$`;

const GUTTER = /^[\s>]*(\d+) *[│|](.*)/;

/** The text of line `number` in a frame of numbered source lines. */
export function findFramedSource(frame: string[], number: string | undefined): string | undefined {
  for (const text of frame) {
    const [, found, source] = GUTTER.exec(text) ?? [];
    if (found && found === number) return source;
  }
  return undefined;
}

/** The place that an arrow on the next line points to, and its source. */
export function followArrow({ near, until }: LineContext): FindingFields {
  const { file, line } = ARROW.exec(near(1))?.groups ?? {};
  return file ? { file, line, source: findFramedSource(until(/^$/), line) } : {};
}

/** Returns the line after a message if the next underlines it. The message ends `distance` lines down. */
export const findUnderlinedSource = ({ near }: LineContext, distance = 0): string | undefined =>
  /^\s*[\^~][\^~.]*$/.test(near(distance + 2)) ? near(distance + 1) : undefined;

export const makeWordSet = (text: string): Set<string> => new Set(text.trim().split(/\s+/));
