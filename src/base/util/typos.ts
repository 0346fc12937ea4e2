/** Finds the known name that differs from `name` by case, or by a letter added, lost, changed or swapped. */
export function correctTypo(name: string, known: readonly string[]): string | undefined {
  return known.includes(name)
    ? undefined
    : known.find((candidate) => isOneEditApart(name.toLowerCase(), candidate.toLowerCase()));
}

function isOneEditApart(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const rests = (skipA: number, skipB: number): boolean => a.slice(at + skipA) === b.slice(at + skipB);
  return (
    rests(1, 1) || rests(1, 0) || rests(0, 1) || (a[at] === b[at + 1] && a[at + 1] === b[at] && rests(2, 2))
  );
}
