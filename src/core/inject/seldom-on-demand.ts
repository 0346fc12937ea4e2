import path from 'node:path';
import { OutdatedIndexError } from './deliver';

type Seldom = typeof import('./seldom');

export function withSeldom<T>(use: (bundle: Seldom) => T): T {
  const bundle: Seldom = require(path.join(__dirname, 'seldom.cjs'));
  try {
    return use(bundle);
  } catch (error) {
    // Each bundle has its own copy of the class.
    throw error instanceof bundle.OutdatedIndexError ? new OutdatedIndexError(error.message) : error;
  }
}
