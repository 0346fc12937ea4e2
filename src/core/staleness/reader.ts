import path from 'node:path';
import { readInWorkTree } from '../../base/git/guard';
import { tryStat } from '../../base/util/files';
import { TokenisedCode } from './fingerprint';

const MAX_FILE_BYTES = 512 * 1024;
/** What opening a file costs, in bytes read. */
const FILE_COST = 4_096;
/** Listing a large store reads thousands of files, too many to keep. */
const MAX_KEPT = 200;

/** Reads the work tree's code, and not much more than `budget` bytes in all. */
export class CodeReader {
  private readonly known = new Map<string, TokenisedCode | undefined>();

  constructor(
    readonly root: string,
    private budget = Number.POSITIVE_INFINITY,
  ) {}

  get isSpent(): boolean {
    return this.budget <= 0;
  }

  exists(file: string): boolean {
    return tryStat(path.join(this.root, file)) !== undefined;
  }

  /** Undefined for a file that is missing, huge, binary, outside the work tree or past the budget. */
  text(file: string): string | undefined {
    if (this.isSpent) return undefined;
    const bytes = readInWorkTree(this.root, file, MAX_FILE_BYTES);
    if (!bytes) return undefined;
    this.budget -= bytes.length + FILE_COST;
    return bytes.includes(0) ? undefined : bytes.toString();
  }

  code(file: string): TokenisedCode | undefined {
    if (!this.known.has(file)) {
      if (this.known.size >= MAX_KEPT) this.known.clear();
      const text = this.text(file);
      this.known.set(file, text === undefined ? undefined : new TokenisedCode(text));
    }
    return this.known.get(file);
  }
}
