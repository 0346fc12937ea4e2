import { loadBundle } from '../../base/util/plugin';

/** dist/code.cjs is a bundle of its own, so that nothing else pays for the parser. */
export const loadCodeBundle = (): typeof import('./main') => loadBundle('code');
