import path from 'node:path';
import { OutdatedIndexError } from './deliver';

type SeldomBundle = typeof import('./seldom');

export function withSeldomBundle<T>(use: (bundle: SeldomBundle) => T): T {
  const bundle: SeldomBundle = require(path.join(__dirname, 'seldom.cjs'));
  try {
    return use(bundle);
  } catch (error) {
    // Each bundle has its own copy of the class.
    throw error instanceof bundle.OutdatedIndexError ? new OutdatedIndexError(error.message) : error;
  }
}
