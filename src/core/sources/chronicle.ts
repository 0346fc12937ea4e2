import * as z from 'zod';

export const CHRONICLE_REF = 'refs/notes/chronicle';

const KIND_BY_CATEGORY: Record<string, string> = {
  dead_end: 'dead-end',
  gotcha: 'gotcha',
  insight: 'insight',
  unfinished_thread: 'todo',
};

const wisdomSchema = z.object({
  category: z.string(),
  content: z.string(),
  file: z.string().nullish().catch(null),
});

const noteSchema = z.object({
  schema: z.string().startsWith('chronicle/').optional(),
  summary: z.string().optional().catch(undefined),
  /** Where the versions before 3 keep the summary. */
  narrative: z.object({ summary: z.string() }).optional().catch(undefined),
  wisdom: z.array(wisdomSchema.optional().catch(undefined)).catch([]),
});

export interface ChronicleNote {
  summary: string;
  /** With no file, it is about the whole repository. */
  wisdom: { kind: string; text: string; file?: string }[];
}

/** Undefined for a note that is not Chronicle's JSON. */
export function parseChronicle(text: string): ChronicleNote | undefined {
  try {
    const { summary, narrative, wisdom } = noteSchema.parse(JSON.parse(text.trim()));
    return {
      summary: summary ?? narrative?.summary ?? '',
      wisdom: wisdom.flatMap((one) =>
        one?.content.trim()
          ? {
              kind: Object.hasOwn(KIND_BY_CATEGORY, one.category)
                ? `${KIND_BY_CATEGORY[one.category]}`
                : 'insight',
              text: one.content,
              file: one.file?.replace(/^\.?\//, '') || undefined,
            }
          : [],
      ),
    };
  } catch {
    return undefined;
  }
}
