/* Replaces `charset.ts` in every other bundle, so that the detector loads only when a file is decoded. */
import { loadBundle } from './plugin';

type Bundle = typeof import('./charset');

let bundle: Bundle | undefined;

export const detectAll: Bundle['detectAll'] = (bytes, options) => {
  bundle ??= loadBundle<Bundle>('charset');
  return bundle.detectAll(bytes, options);
};
