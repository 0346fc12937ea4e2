import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { ZodError } from 'zod';
import { type ErrorCode, isHeedError, systemCode } from '../../base/util/errors';
import { DamagedFileError } from '../folder/file';
import type { ServerFolder } from '../folder/folder';

/** What a caller is told of a failure. */
export interface Failure {
  status: ContentfulStatusCode;
  code: string;
  error: string;
  /** The parameters or fields that were not taken. */
  fields?: string[];
  /** In seconds. */
  retryAfter?: number;
}

/** A request that is turned away before it reaches a project. */
export class Refusal extends Error {
  constructor(readonly failure: Failure) {
    super(failure.error);
  }
}

export function refuseInput({ issues }: ZodError): never {
  const faults = issues
    .flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => ({
            field: [...issue.path, key].join('.'),
            message: 'this route takes no such parameter',
          }))
        : { field: issue.path.join('.') || 'input', message: issue.message },
    )
    .slice(0, 10);
  const error = faults.map(({ field, message }) => `${field}: ${message}`).join('; ');
  throw new Refusal({ status: 400, code: 'usage', error, fields: faults.map(({ field }) => field) });
}

/** The messages of these errors are about the request. Any other may name the server's files or remotes. */
const STATUSES: Partial<Record<ErrorCode, ContentfulStatusCode>> = {
  usage: 400,
  'invalid-input': 400,
  refused: 403,
  'not-found': 404,
  ambiguous: 409,
  'bad-settings': 409,
  'too-large': 413,
  busy: 503,
};

/** Makes the function that words an error for the caller, and logs those that are no fault of the request. */
export function createErrorReporter(
  folder: ServerFolder,
  log: (line: string) => void,
): (error: unknown) => Failure {
  return (error) => {
    if (error instanceof Refusal) return error.failure;
    // The file has logged its own fault.
    if (error instanceof DamagedFileError)
      return {
        status: 503,
        code: error.code,
        error: "The server's settings are damaged. Tell whoever runs it.",
      };
    if (error instanceof HTTPException) {
      const advice = error.status === 415 ? ' Send the body with "Content-Type: application/json".' : '';
      return { status: error.status, code: 'usage', error: `${error.message}.${advice}` };
    }
    const code = isHeedError(error) ? error.code : undefined;
    const status = code && STATUSES[code];
    const { message = '', name, stack = '', cause } = error as Partial<Error>;
    if (code === 'refused' && isHeedError(cause)) log(cause.message);
    if (status && ![folder.path, folder.mirrors].some((own) => message.includes(own)))
      return { status, code, error: message };
    if (code === 'service-failed') {
      log(message);
      const error =
        "The project's remote cannot be reached, or did not let the server in. Try again later, or tell whoever runs the server.";
      return { status: 502, code, error };
    }
    // Other messages may quote the request, so only the kind of error and its place in the code are logged.
    const place = stack.match(/^ +at .*/gm)?.slice(0, 4) ?? [];
    log([`a request failed: ${code ?? systemCode(error) ?? name}`, ...place].join('\n'));
    return {
      status: 500,
      code: 'server-failed',
      error: 'The server failed. Try again, or tell whoever runs it.',
    };
  };
}
