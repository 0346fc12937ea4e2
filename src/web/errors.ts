/* Turns what a library or the system says into a sentence for the page. */

import path from 'node:path';
import type * as z from 'zod';
import { describeCause, errorMessage, isHeedError, systemCode, UsageError } from '../base/util/errors';
import { HttpError } from './guard';

const UNITS: Record<string, string> = { string: 'character', array: 'item' };

export function parseRequest<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  throw new UsageError([...new Set(result.error.issues.map(describeIssue))].join(' '));
}

function describeIssue(issue: z.core.$ZodIssue): string {
  const [key, item] = issue.path;
  const field = key === undefined ? 'the request' : `\`${String(key)}\``;
  const name = typeof item === 'number' ? `Item ${item + 1} of ${field}` : field.replace(/^t/, 'T');
  if (issue.code === 'too_big') {
    const [most, unit] = [issue.maximum.toLocaleString('en-US'), UNITS[issue.origin]];
    return unit
      ? `${name} may have at most ${most} ${unit}s. Shorten it.`
      : `${name} may be at most ${most}.`;
  }
  if (issue.code === 'too_small')
    return UNITS[issue.origin] ? `${name} cannot be empty.` : `${name} must be at least ${issue.minimum}.`;
  if (issue.code === 'invalid_value') return `${name} must be one of: ${issue.values.join(', ')}.`;
  return issue.code === 'invalid_format'
    ? `${name} holds a character that it cannot have.`
    : `${name} is missing, or is not the right kind of value.`;
}

export function explainToPage(root: string, error: unknown): string {
  const cause = isHeedError(error) && error.code === 'file-failed' ? error.cause : error;
  const code = systemCode(cause);
  const { path: file, syscall } = (cause ?? {}) as NodeJS.ErrnoException;
  if (code && syscall) {
    const why = describeCause(cause) === errorMessage(cause) ? describeMisplaced(code) : describeCause(cause);
    const name = file ? `\`${path.relative(root, file)}\`` : 'A file';
    return `${name} cannot be used: ${why}. Mend that, and try again.`;
  }
  return error instanceof HttpError || isHeedError(error)
    ? error.message
    : 'The viewer met a fault of its own. The terminal that runs `heed web` has the details.';
}

function describeMisplaced(code: string): string {
  if (code === 'ENOENT') return 'it is no longer there';
  if (code === 'EISDIR') return 'it is a folder';
  return code === 'ENOTDIR' || code === 'EEXIST'
    ? 'a file is in the place of a folder'
    : `the system refused (${code})`;
}
