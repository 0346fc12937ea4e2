/* Stands in for `charset.ts` in every other bundle, so that a run which decodes no file does not load the detector. */
import { loadBundle } from './plugin';

type Bundle = typeof import('./charset');

let bundle: Bundle | undefined;

export const detectAll: Bundle['detectAll'] = (bytes, options) => {
  bundle ??= loadBundle<Bundle>('charset');
  return bundle.detectAll(bytes, options);
};
