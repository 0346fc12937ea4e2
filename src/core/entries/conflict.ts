import { blankFences } from '../../base/util/fences';

/** Whether the text holds a merge conflict's markers. Those in a code fence are only an example. */
export function holdsConflict(text: string): boolean {
  return /^<{7} [\s\S]*^={7}$[\s\S]*^>{7} /m.test(blankFences(text));
}
