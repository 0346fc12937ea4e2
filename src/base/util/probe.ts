import fs from 'node:fs';
import { attempt, scratchPathBeside } from './files';

/** Returns the error, if any, from writing in `folder`. It writes data: a full disk takes an empty file. */
export function probeWrite(folder: string): NodeJS.ErrnoException | undefined {
  const file = scratchPathBeside(`${folder}/probe`);
  try {
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(file, Buffer.alloc(4096));
    return undefined;
  } catch (error) {
    return Object.assign(error as NodeJS.ErrnoException, { path: folder });
  } finally {
    attempt(() => fs.unlinkSync(file));
  }
}

/** Whether this is how a sandbox refuses a write: on Linux by a read-only mount, on macOS by EPERM. */
export function isSandboxRefusal({ code }: NodeJS.ErrnoException): boolean {
  return code === 'EROFS' || code === 'EPERM';
}
