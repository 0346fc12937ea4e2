/* This folder reads and changes the server's settings: its projects, its keys and its limits. */
import fs from 'node:fs';
import path from 'node:path';
import { type ParseError, parse } from 'jsonc-parser';
import type * as z from 'zod';
import { toStrictJson } from '../../base/config/quick-read';
import { decodeText } from '../../base/util/decode';
import { explainError, HeedError, systemCode } from '../../base/util/errors';
import { writeAtomic } from '../../base/util/files';
import { withLock } from '../../base/util/lock';

/** One of the server's own files cannot be used. The message names it, so it is for the operator alone. */
export class DamagedFileError extends HeedError {
  constructor(message: string) {
    super('bad-settings', message);
  }
}

/** One JSON file in the server's folder. It is read at each use, so a change needs no restart. */
export class SettingsFile<Value> {
  readonly path: string;
  /** It is told of each fault once, however often the file is read. */
  onDamage?: (fault: string) => void;
  private fault?: string;
  private last?: { bytes: Buffer; value: Value };

  constructor(
    folder: string,
    name: string,
    private readonly schema: z.ZodType<Value>,
    /** What stands for the file until it is first written. */
    private readonly initial: Value,
  ) {
    this.path = path.join(folder, name);
  }

  /** Returns the same object for as long as the file is unchanged. */
  read(): Value {
    try {
      const bytes = this.readBytes();
      if (bytes && !this.last?.bytes.equals(bytes)) this.last = { bytes, value: this.parse(bytes) };
      this.fault = undefined;
      return this.last?.value ?? this.initial;
    } catch (error) {
      const fault = explainError(error);
      if (fault !== this.fault) this.onDamage?.(fault);
      this.fault = fault;
      throw new DamagedFileError(fault);
    }
  }

  /** Only this account can read the file, since it may hold a remote's password. */
  update(change: (old: Value) => Value): void {
    fs.mkdirSync(path.dirname(this.path), { recursive: true, mode: 0o700 });
    withLock(`${this.path}.lock`, 10_000, () =>
      writeAtomic(this.path, `${JSON.stringify(change(this.read()), null, 2)}\n`, 0o600),
    );
  }

  private readBytes(): Buffer | undefined {
    try {
      return fs.readFileSync(this.path);
    } catch (error) {
      if (systemCode(error) !== 'ENOENT') throw error;
      // A file that goes missing is an accident more often than a wish to remove all that it listed.
      if (this.last) throw new Error(`${this.path}: it is gone. Put it back.`);
      return undefined;
    }
  }

  private parse(bytes: Buffer): Value {
    const refuse = (cause: string): never => {
      throw new Error(`${this.path}: ${cause}. Correct it.`);
    };
    const text = decodeText(bytes)?.trimEnd();
    let json: unknown;
    try {
      json = text === '' ? {} : JSON.parse(toStrictJson(text?.trimStart() ?? ''));
    } catch {
      // Node's own message quotes the text, which may be a secret, and often gives no place.
      refuse(`it is not JSON at line ${findFaultyLine(text ?? '')}`);
    }
    const { data, error } = this.schema.safeParse(json, {
      error: ({ input }) => (input === undefined ? 'it is missing' : undefined),
    });
    const [issue] = error?.issues ?? [];
    return issue ? refuse([issue.path.join('.'), issue.message].filter(Boolean).join(': ')) : (data as Value);
  }
}

function findFaultyLine(text: string): number {
  const errors: ParseError[] = [];
  parse(text, errors, { allowTrailingComma: true });
  return text.slice(0, errors[0]?.offset).split('\n').length;
}
