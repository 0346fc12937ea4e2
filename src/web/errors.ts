/* Turns what a library or the system says into a sentence for the page. */

import type * as z from 'zod';
import { errorMessage, explainError, isHeedError, UsageError } from '../base/util/errors';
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

export function explainToPage(error: unknown): string {
  if (error instanceof HttpError || isHeedError(error)) return error.message;
  const explained = explainError(error);
  return explained === errorMessage(error)
    ? 'The viewer could not do that. The terminal that runs `heed web` says why.'
    : explained;
}
