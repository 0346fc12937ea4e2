const FENCE = /^[ \t>]*(?:(?:[-*+]|\d+[.)]) +)?(`{3,}(?!.*`)|~{3,})(.*)$/;

/** The markdown with spaces in place of its fenced code, so that all else stays where it was. An unclosed fence is kept. */
export function blankFences(markdown: string): string {
  const lines = markdown.split('\n');
  let open: { at: number; mark: string } | undefined;
  lines.forEach((line, at) => {
    const [, mark, rest] = FENCE.exec(line) ?? [];
    if (!mark) return;
    if (!open) open = { at, mark };
    else if (mark.startsWith(open.mark) && !rest?.trim()) {
      for (let i = open.at; i <= at; i++) lines[i] = ' '.repeat(lines[i]?.length ?? 0);
      open = undefined;
    }
  });
  return lines.join('\n');
}
