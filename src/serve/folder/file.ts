/* This folder reads and changes the server's settings: its projects, its keys and its limits. */
import fs from 'node:fs';
import path from 'node:path';
import type * as z from 'zod';
import { toStrictJson } from '../../base/config/quick-read';
import { decodeText } from '../../base/util/decode';
import { errorMessage, HeedError, systemCode } from '../../base/util/errors';
import { writeAtomic } from '../../base/util/files';
import { withLock } from '../../base/util/lock';

/** One JSON file in the server's folder. It is read at each use, so a change needs no restart. */
export class SettingsFile<Value> {
  readonly path: string;
  private last?: { bytes: Buffer; value: Value };

  constructor(
    folder: string,
    name: string,
    private readonly schema: z.ZodType<Value>,
  ) {
    this.path = path.join(folder, name);
  }

  /** Returns the same object for as long as the file is unchanged. */
  read(): Value {
    const bytes = this.readBytes();
    if (!this.last?.bytes.equals(bytes)) this.last = { bytes, value: this.parse(bytes) };
    return this.last.value;
  }

  /** Only this account can read the file, since it may hold a remote's password. */
  update(change: (old: Value) => Value): void {
    fs.mkdirSync(path.dirname(this.path), { recursive: true, mode: 0o700 });
    withLock(`${this.path}.lock`, 10_000, () =>
      writeAtomic(this.path, `${JSON.stringify(change(this.read()), null, 2)}\n`, 0o600),
    );
  }

  private readBytes(): Buffer {
    try {
      return fs.readFileSync(this.path);
    } catch (error) {
      if (systemCode(error) === 'ENOENT') return Buffer.alloc(0);
      throw error;
    }
  }

  private parse(bytes: Buffer): Value {
    const refuse = (cause: string): never => {
      throw new HeedError('bad-settings', `${this.path}: ${cause}. Correct it.`);
    };
    let json: unknown;
    try {
      const text = decodeText(bytes)?.trim();
      json = text === '' ? {} : JSON.parse(toStrictJson(text ?? ''));
    } catch (error) {
      // The parser's own message quotes the text, which may be a secret.
      refuse(`it is not JSON${/ at position \d+/.exec(errorMessage(error))?.[0] ?? ''}`);
    }
    const { data, error } = this.schema.safeParse(json);
    const [issue] = error?.issues ?? [];
    return issue ? refuse([issue.path.join('.'), issue.message].filter(Boolean).join(': ')) : (data as Value);
  }
}
