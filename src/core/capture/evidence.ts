import { isGit, type Project } from '../../base/project/project';
import { DAY_MS } from '../../base/project/prune';
import { cleanText } from '../../base/redact/project';
import { attempt } from '../../base/util/files';
import type { EvidenceCheck } from '../store/record';
import { readJsonLines } from '../transcripts/lines';
import { containsQuote } from '../transcripts/quotes';
import type { SessionEvent, SessionLocation } from '../transcripts/session';
import { asBlocks, asText, dig } from '../transcripts/values';
import { CandidateSessions } from './candidates';

/** Where the caller's session is not known, it is taken to be one of the latest. */
const MAX_SESSIONS = 3;

/** Returns a test that looks for an entry's evidence in the recording session. It reads only when called. */
export function createEvidenceCheck(project: Project, session?: string): EvidenceCheck {
  if (!isGit(project)) return () => false;
  const candidates = new CandidateSessions(project, Date.now() - DAY_MS);
  return (parts, mustBePersons) => {
    const all = candidates.all(session);
    const own = all.filter(({ id }) => id === session);
    // The agent may quote from heed's question, which is redacted.
    const holdsAll = (text: string): boolean => parts.every((part) => containsQuote(text, part));
    const isQuoted = (text: string): boolean => holdsAll(text) || holdsAll(cleanText(project, text));
    return (own.length > 0 ? own : all.slice(-MAX_SESSIONS)).some((candidate) => {
      const events = candidates.read(candidate)?.events ?? [];
      if (events.flatMap(listPersonsText).some(isQuoted)) return true;
      return (
        !mustBePersons && (events.flatMap(listOtherText).some(holdsAll) || isInOutput(candidate, holdsAll))
      );
    });
  };
}

function listPersonsText(event: SessionEvent): string[] {
  if (event.type === 'prompt') return [event.text];
  return event.type === 'refusal' ? [event.reason] : [];
}

/** Commands are left out, since `heed record` is one, and would be its own evidence. */
function listOtherText(event: SessionEvent): string[] {
  if (event.type === 'reply') return [event.text];
  return event.type === 'run' && event.error ? [event.error] : [];
}

/** A `Session` keeps only one line of a command's output, so this searches Claude Code's own records. */
function isInOutput(
  { agent, file, others = [] }: SessionLocation,
  isQuoted: (text: string) => boolean,
): boolean {
  let isFound = false;
  for (const transcript of agent === 'claude-code' ? [file, ...others] : []) {
    attempt(() => {
      for (const record of readJsonLines(transcript))
        isFound ||= asBlocks(dig(record, 'message', 'content')).some(
          ({ type, content }) => type === 'tool_result' && isQuoted(asText(content)),
        );
    });
  }
  return isFound;
}
