import { onTestFinished } from 'vitest';
import { Sandbox } from '../../../scripts/support/sandbox.mjs';

/** A repository with only these files and a README. */
export function repositoryOf(files) {
  const box = Sandbox.create(files);
  onTestFinished(() => box.remove());
  return box;
}

export const namesIn = (symbols) => symbols.map(({ name }) => name);

/** Each `file:line`, with `?` if it only shares the name. */
export const callersIn = (box, symbol) =>
  box
    .json('code', 'callers', symbol)
    .callers.map(({ file, line, how }) => `${file}:${line}${how === 'name' ? '?' : ''}`)
    .join(' ');
