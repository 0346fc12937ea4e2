/* This folder works out from its text what a shell line runs, reads and writes. */
/** One simple command of a shell line, without its quotes. */
export interface ShellCommand {
  words: string[];
  /** Files named after `<`. */
  inputs: string[];
  /** Files named after `>` or `>>`. */
  outputs: string[];
  /** The text of its here-documents. */
  heredoc: string;
  /** How many subshells it is inside. A `cd` ends with its subshell. */
  depth: number;
  /** The offset in the line of the operator that follows it. */
  end?: number;
}

/** A deeper nest of `$(…)` is read as plain text. */
const MAX_DEPTH = 8;
const REDIRECT = /(?:\d?(?:<<<|<<-?|>>|>\||[<>]&?)|&>>?)/y;
const PLAIN = /[^\s;&|()<>'"`\\$]+/y;

/**
 * The simple commands in a line, nested ones included. It expands nothing and runs nothing,
 * and reads broken input as far as it can.
 */
export function parseShell(line: string): ShellCommand[] {
  const commands: ShellCommand[] = [];
  let at = 0;

  function match(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const text = pattern.exec(line)?.[0];
    at += text?.length ?? 0;
    return text;
  }

  function takeUntil(end: string): string {
    const found = line.indexOf(end, at);
    const text = line.slice(at, found < 0 ? undefined : found);
    at += text.length + 1;
    return text;
  }

  function readWord(depth: number, closer: string): string {
    let word = '';
    let quoted = false;
    while (at < line.length) {
      word += match(PLAIN) ?? '';
      const char = line.charAt(at);
      if (!char || (!quoted && (char === closer || /[\s;&|()<>]/.test(char)))) break;
      at++;
      if (char === '"') quoted = !quoted;
      else if (char === "'" && !quoted) word += takeUntil("'");
      else if (char === '\\') {
        const next = line.charAt(at++);
        if (next !== '\n') word += quoted && !'"\\$`'.includes(next) ? char + next : next;
      } else if (depth < MAX_DEPTH && (char === '`' || (char === '$' && line[at] === '('))) {
        if (char === '$') at++;
        const start = at;
        readList(depth + 1, char === '$' ? ')' : '`');
        word += `$(${line.slice(start, at - 1)})`;
      } else word += char;
    }
    return word;
  }

  function readHeredoc(delimiter: string): string {
    let text = '';
    while (at < line.length) {
      const row = takeUntil('\n');
      if (row.trim() === delimiter) break;
      text += `${row}\n`;
    }
    return text;
  }

  function readList(depth: number, closer: string): void {
    let command: ShellCommand | undefined;
    let subshells = 0;
    const awaited: [ShellCommand, string][] = [];
    while (at < line.length) {
      const char = line.charAt(at);
      if (char === closer && subshells === 0) {
        at++;
        return;
      }
      if (match(/[^\S\n]+|\\\n|#[^\n]*/y)) continue;
      const redirect = match(REDIRECT);
      if (!redirect && (';&|()\n'.includes(char) || char === closer)) {
        if (command) command.end = at;
        at++;
        command = undefined;
        if (char === '(') subshells++;
        if (char === ')' && subshells > 0) subshells--;
        if (char === '\n') for (const [owner, end] of awaited.splice(0)) owner.heredoc += readHeredoc(end);
        continue;
      }
      if (!command) {
        command = { words: [], inputs: [], outputs: [], heredoc: '', depth: depth + subshells };
        commands.push(command);
      }
      if (redirect) match(/[ \t]*/y);
      const word = readWord(depth, closer);
      if (!redirect) command.words.push(word);
      else if (redirect.endsWith('<<<')) command.heredoc += word;
      else if (redirect.includes('<<')) awaited.push([command, word]);
      else if (word && !redirect.endsWith('&'))
        (redirect.includes('<') ? command.inputs : command.outputs).push(word);
    }
  }

  readList(0, '');
  return commands;
}
