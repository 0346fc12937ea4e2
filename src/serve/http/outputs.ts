import * as z from 'zod';

/* The answers of the JSON routes, for the OpenAPI description. The compiler holds the routes to them. */

const [text, count, flag] = [z.string(), z.number(), z.boolean()];
const texts = z.array(text);
const file = text.nullable().describe('Null for an entry in a commit message');
const missing = texts.describe('The projects that are left out, as the server has not fetched them');
const lines = z.object({ added: count, agent: count }).describe('Added lines, and those that an agent wrote');
const named = { id: text, kind: text, title: text };
const entry = { ...named, source: text, status: text, stale: flag };
const commit = { sha: text, subject: text, author: text, authored: text, agents: texts };
const changes = z.array(z.object({ target: text, change: text, movedTo: text.optional() }));
const section = { project: text, ...entry, file, startLine: count, endLine: count, gone: flag, changes };

export const failure = z.object({
  code: text,
  error: text,
  fields: texts.optional().describe('The parameters or fields that were not taken'),
});

export const projects = z.object({
  projects: z.array(
    z.object({
      name: text,
      branch: text,
      commit: text,
      entries: count,
      fetchFailed: flag.describe('The last fetch failed, so the remote may be past this commit'),
      usage: z
        .object({ commits: count, lines, tokens: z.object({ input: count, output: count, cached: count }) })
        .describe('Over the commits that have a summary'),
    }),
  ),
  missing,
});

export const hits = z.object({
  hits: z.array(
    z.object({
      ...section,
      heading: text,
      created: text,
      excerpt: text,
      highlights: z.array(z.array(count)).describe('[start, end) offsets in the excerpt'),
      score: count,
      tokens: count,
      alsoIn: texts.describe('The other projects that hold the very same section'),
    }),
  ),
  missing,
});

export const entries = z.object({
  entries: z.array(z.object({ project: text, ...entry, created: text })),
  missing,
});

export const reading = z.object({
  ...section,
  text,
  created: text,
  tags: texts,
  always: flag,
  scope: z.record(text, texts),
});

export const why = z.object({
  answers: z.array(
    z.object({
      project: text,
      target: z.object({ type: text, name: text }),
      entries: z.array(z.object({ ...entry, file, created: text, text })),
      commits: z.array(
        z.object({
          ...commit,
          body: text,
          files: texts,
          learned: texts,
          summaries: z.array(
            z.object({ id: text, title: text, file, sections: z.array(z.object({ heading: text, text })) }),
          ),
        }),
      ),
      total: z.object({ entries: count, commits: count }),
      notes: texts,
    }),
  ),
  missing,
});

export const commits = z.object({
  commits: z.array(z.object({ project: text, ...commit, summarised: flag, learned: count, lines })),
  missing,
});

export const lessons = z.object({
  lessons: z.array(
    z.object({
      title: text,
      projects: texts,
      entries: z.array(
        z.object({
          project: text,
          ...named,
          created: text,
          excerpt: text,
          propose: text.describe('The command that offers it to a pack, in a clone of its project'),
        }),
      ),
    }),
  ),
  missing,
});

export const proposal = z.object({
  project: text,
  outcome: z.enum(['pushed', 'waiting', 'rejected']),
  branch: text.nullable(),
  recorded: z.array(z.object({ ...named, file: text })),
  rejected: z.array(z.object({ title: text, code: text, reason: text })),
  redacted: texts,
});
