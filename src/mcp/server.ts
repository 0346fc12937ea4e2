import { type CallToolResult, McpServer } from '@modelcontextprotocol/server';
import { StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import * as z from 'zod';
import { KINDS } from '../entries/entry';
import { refreshIndex } from '../indexer/refresh';
import { watchSources } from '../indexer/watch';
import {
  describeHits,
  describeReading,
  describeRecorded,
  describeRevised,
  describeStatus,
} from '../report/text';
import { readEntry } from '../search/read';
import { search } from '../search/search';
import { statusOf } from '../setup/status';
import { messageOf } from '../state/errors';
import { VERSION } from '../state/plugin';
import { findProject, type Project, requireProject } from '../state/project';
import { recordSchema, reviseSchema } from '../store/input';
import { record } from '../store/record';
import { revise } from '../store/revise';

const INSTRUCTIONS =
  "heed holds this project's conventions and what earlier work taught. What applies reaches you as you work. Search it when you need to know why code is the way it is, or how something is done here.";

/** More than this, and the host would put the answer in a file. */
const MAX_READ_CHARS = 40_000;

/** Added to each call by the plugin's hook, so left out of the schemas that the model sees. */
const callerSchema = z.object({
  cwd: z.string().optional().catch(undefined),
  session: z.string().optional().catch(undefined),
});

interface Tool<Shape extends z.ZodRawShape> {
  description: string;
  input: z.ZodObject<Shape>;
  writes?: boolean;
  /** Its definition is sent with every request, and need not be looked up first. */
  alwaysLoad?: boolean;
  run: (input: z.infer<z.ZodObject<Shape>>, project: Project, session?: string) => string;
}

function createServer(home: string): McpServer {
  const server = new McpServer({ name: 'heed', version: VERSION }, { instructions: INSTRUCTIONS });

  function add<Shape extends z.ZodRawShape>(name: string, tool: Tool<Shape>): void {
    const config = {
      description: tool.description,
      inputSchema: (tool.input as z.ZodObject).loose(),
      annotations: { readOnlyHint: !tool.writes, openWorldHint: false },
      ...(tool.alwaysLoad && { _meta: { 'anthropic/alwaysLoad': true } }),
    };
    server.registerTool(name, config, (input): CallToolResult => {
      try {
        const { cwd = home, session } = callerSchema.parse(input);
        return {
          content: [{ type: 'text', text: tool.run(tool.input.parse(input), requireProject(cwd), session) }],
        };
      } catch (error) {
        return { content: [{ type: 'text', text: messageOf(error) }], isError: true };
      }
    });
  }

  add('search', {
    description: "Search this project's patterns, decisions, gotchas and commit summaries by words.",
    input: z.object({
      query: z.string().min(1),
      limit: z.int().min(1).max(50).optional(),
      kind: z.enum(KINDS).optional(),
    }),
    alwaysLoad: true,
    run: ({ query, limit = 6, kind }, project) =>
      describeHits(search(refreshIndex(project), query, { limit, kind })),
  });
  add('read', {
    description: 'Read an entry, or one section of it.',
    input: z.object({ id: z.string().min(1).describe('An id, a file, or file:start-end as cited') }),
    run: ({ id }, project) => {
      const text = describeReading(readEntry(project.root, refreshIndex(project), id));
      return text.length > MAX_READ_CHARS
        ? `${text.slice(0, MAX_READ_CHARS)}\n[Cut here. Read on with file:start-end.]`
        : text;
    },
  });
  add('record', {
    description:
      'Keep what was learned for later sessions and teammates: only what is confirmed, and what the code does not show. A pattern is a rule that the person stated; a disproved guess is a dead-end. Scope each entry, so that it comes back where it matters.',
    input: recordSchema,
    writes: true,
    alwaysLoad: true,
    run: (input, project, session) => describeRecorded(record(project, input, { origin: 'agent', session })),
  });
  add('revise', {
    description: "Change an entry's text, scope or status, or drop a draft. An empty list removes its key.",
    input: reviseSchema,
    writes: true,
    run: (input, project) => describeRevised(revise(project, input)),
  });
  add('status', {
    description: 'Whether heed is set up here, what it knows, and what is uncommitted or unreadable.',
    input: z.object({}),
    run: (_, project) => describeStatus(statusOf(project, refreshIndex(project))),
  });
  return server;
}

/** Serves until the client closes standard input. */
export async function serve(home: string): Promise<void> {
  const project = findProject(home);
  const stopWatching =
    project && watchSources(project, (error) => console.error(`heed: ${messageOf(error)}`));
  process.stdin.once('close', () => stopWatching?.());
  await createServer(home).connect(new StdioServerTransport());
}
