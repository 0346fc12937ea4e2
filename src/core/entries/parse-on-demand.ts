/* Stands in for `parse.ts` in the bundle of `heed why`, which mostly parses nothing and so need not load the parsers. */
import { loadBundle } from '../../base/util/plugin';

type Bundle = typeof import('./parse');

let bundle: Bundle | undefined;

export const parseEntry: Bundle['parseEntry'] = (text, place) => {
  bundle ??= loadBundle<Bundle>('parse');
  return bundle.parseEntry(text, place);
};
