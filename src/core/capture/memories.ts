import path from 'node:path';
import * as z from 'zod';
import { clonePath, type GitProject } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { readStamp, writeJson } from '../../base/util/files';
import { readState, tolerantRecordSchema } from '../../base/util/state';
import { hashText, oneLine } from '../../base/util/text';
import { deriveId } from '../entries/id';
import { openStoredIndex } from '../index/files';
import { hasDraft, writeDraft } from '../store/drafts';
import { AlreadyKnownError, KnownEntries } from '../store/known-entries';
import { listMemoryFiles, type Memory, readMemories } from '../transcripts/claude-code/memory';
import { redactAndClip } from './wording';

/** The log of what heed has read of Claude Code's auto memory. It holds only hashes. */
const logSchema = z.object({
  /** This changes when any note does. */
  stamp: z.string(),
  /** For each note that was offered, by its draft's id: a hash of its text. */
  offered: tolerantRecordSchema(z.string()),
});

const MAX_BODY_CHARS = 4_000;

/** Matches the title or file name of a note about the person, for notes that have no type. */
const ABOUT_PERSON =
  /^(?:about (?:the user|me)|(?:the )?user(?:['’]s)?(?:[ _-](?:pref|profile|role|background|context|info|style)\w*|\.md$|$)|personal\b|communication)/i;

/** Matches feedback on how to talk to the person. It is about the project only if it also names code. */
const ABOUT_MANNER =
  /\b(?:terse|tone|emojis?|chatty|apolog\w+|(?:reply|respond|answer|speak|talk) (?:to \w+ )?in|(?:short|brief|concise|verbose|long|each|every|trailing) (?:repl(?:y|ies)|responses?|answers?|explanations?|summar(?:y|ies))|(?:repl(?:y|ies)|responses?|answers?) (?:short|brief|concise))\b/i;

/**
 * Offers Claude Code's own notes on this project as drafts, so that they can be reviewed and shared. They get
 * no trigger, since the host already shows them to this person's model. Call it under the store's lock.
 */
export function draftMemories(project: GitProject): string[] {
  const { commonDir } = project.git;
  const files = listMemoryFiles(path.basename(commonDir) === '.git' ? path.dirname(commonDir) : project.root);
  if (files.length === 0) return [];
  const logFile = clonePath(project, 'memories.json');
  const log = readState(logFile, logSchema);
  const stamp = hashText(files.map((file) => `${file} ${readStamp(file)}`).join());
  if (log?.stamp === stamp) return [];

  const offered = { ...log?.offered };
  const drafted: string[] = [];
  for (const memory of files.flatMap(readMemories).filter(isAboutProject)) {
    const id = deriveId('draft', 'memory', memory.name);
    const hash = hashText(oneLine(memory.body));
    const isNew = !hasDraft(project, id);
    // A dropped note is not offered again, even if it is reworded or its file is renamed.
    const isSettled = (isNew && id in offered) || Object.values(offered).includes(hash);
    offered[id] = hash;
    if (isSettled) continue;
    const text = { title: redactAndClip(project, memory.title, 160), body: cleanText(project, memory.body) };
    if (isNew && isKnown(project, text)) continue;
    writeDraft(project, {
      id,
      kind: memory.type === 'feedback' ? 'decision' : 'insight',
      title: text.title,
      body: `${shorten(text.body)}\n\nFrom Claude Code's auto memory.`,
      paths: [],
      errors: [],
      session: memory.session,
      at: memory.modified,
    });
    if (isNew) drafted.push(id);
  }
  writeJson(logFile, { stamp, offered });
  return drafted;
}

function shorten(body: string): string {
  return body.length > MAX_BODY_CHARS ? `${[...body].slice(0, MAX_BODY_CHARS).join('')}…` : body;
}

function isAboutProject({ name, type, title, body }: Memory): boolean {
  if (type === 'user' || (!type && [name, title].some((text) => ABOUT_PERSON.test(text)))) return false;
  const isAboutManner = (!type || type === 'feedback') && ABOUT_MANNER.test(title);
  return !isAboutManner || body.includes('`');
}

/** The agent may have given one lesson both to its memory and to heed. */
function isKnown(project: GitProject, text: { title: string; body: string }): boolean {
  const index = openStoredIndex(project);
  try {
    if (index) new KnownEntries(index).requireNew(text);
    return false;
  } catch (error) {
    if (error instanceof AlreadyKnownError) return true;
    throw error;
  } finally {
    index?.close();
  }
}
