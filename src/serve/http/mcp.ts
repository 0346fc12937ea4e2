import { type CallToolResult, createMcpHandler, McpServer } from '@modelcontextprotocol/server';
import * as z from 'zod';
import { VERSION } from '../../base/util/plugin';
import {
  describeMissingProjects,
  describeProjectHits,
  describeProjectWhys,
  describeServedProposal,
} from '../../report/serve';
import { describeEntryText, joinPresent } from '../../report/text';
import type { Access } from '../access';
import type { Failure } from './errors';
import { query, readInput, recordInput, searchFilters, whyFilters } from './inputs';
import type { App } from './routes';

const MAX_ANSWER_CHARS = 40_000;
const MAX_NAMED_PROJECTS = 40;
const READS = { readOnlyHint: true, openWorldHint: false };

const searchInput = z.strictObject({ query, ...searchFilters, limit: z.int().min(1).max(50).optional() });
const whyInput = z.strictObject({
  ...whyFilters,
  limit: z.int().min(1).max(30).optional().describe('For each project'),
});

/** Each request gets a server of its own and leaves no session, so any copy can answer the next one. */
export function addMcpRoute(app: App, report: (error: unknown) => Failure): void {
  // The tools never change, so there is nothing to subscribe to, and no stream outlives its key.
  const handler = createMcpHandler(
    ({ authInfo }) => createServer(authInfo?.extra?.access as Access, report),
    {
      maxSubscriptions: 0,
    },
  );
  app.all('/mcp', ({ req, var: { access } }) =>
    handler.fetch(req.raw, {
      authInfo: { token: '', clientId: access.key.name, scopes: [], extra: { access } },
    }),
  );
}

function createServer(access: Access, report: (error: unknown) => Failure): McpServer {
  const names = access.mirrors().map(({ name }) => name);
  const listed = [...names.slice(0, MAX_NAMED_PROJECTS), ...(names.length > MAX_NAMED_PROJECTS ? ['…'] : [])];
  const server = new McpServer(
    { name: 'heed-serve', version: VERSION },
    {
      capabilities: { tools: { listChanged: false } },
      instructions: `heed holds the conventions of this organisation's repositories, and what earlier work in them taught. Search it before you solve a problem that another project may have met. Projects: ${listed.join(', ') || 'none yet'}.`,
    },
  );

  async function answer(work: () => Promise<string>, advice = ''): Promise<CallToolResult> {
    try {
      const all = await work();
      const text =
        all.length > MAX_ANSWER_CHARS ? `${all.slice(0, MAX_ANSWER_CHARS)}\n[Cut here.${advice}]` : all;
      return { content: [{ type: 'text', text }] };
    } catch (error) {
      return { content: [{ type: 'text', text: report(error).error }], isError: true };
    }
  }

  server.registerTool(
    'search',
    {
      description:
        'Search the patterns, decisions, gotchas and commit summaries of all projects, or of one. Each hit starts with its [project], and gives its size, for read.',
      inputSchema: searchInput,
      annotations: READS,
    },
    ({ query, limit = 6, ...filters }) =>
      answer(async () => {
        const { hits, missing } = await access.search(query, { ...filters, limit });
        return joinPresent('\n\n', [describeProjectHits(hits), describeMissingProjects(missing)]);
      }),
  );
  server.registerTool(
    'read',
    { description: 'Read an entry, or one section of it.', inputSchema: readInput, annotations: READS },
    ({ id, project }) =>
      answer(async () => {
        const reading = await access.read(id, project);
        return `[${reading.project}] ${describeEntryText(reading)}`;
      }, ' Read on with file:start-end.'),
  );
  server.registerTool(
    'why',
    {
      description:
        'Why code is the way it is: the current wisdom on a target, then its commits, in each project that has it.',
      inputSchema: whyInput,
      annotations: READS,
    },
    ({ target, limit, ...filters }) =>
      answer(async () => {
        const options = { ...filters, limit: limit ?? (filters.project ? 8 : 3) };
        const { answers, missing } = await access.why(target, options);
        return joinPresent('\n\n', [describeProjectWhys(answers), describeMissingProjects(missing)]);
      }, ' Give a project, or a lower limit.'),
  );
  if (access.key.write)
    server.registerTool(
      'record',
      {
        description:
          'Propose what was learned to a project, as a new branch that a person reviews: only what is confirmed, and what the code does not show. A pattern is a rule that the person stated; a disproved guess is a dead-end. Scope each entry so that it arrives before the mistake is made again.',
        inputSchema: recordInput,
        annotations: {
          readOnlyHint: false,
          destructiveHint: false,
          idempotentHint: true,
          openWorldHint: false,
        },
      },
      ({ entries, project }) =>
        answer(async () => describeServedProposal(await access.record(entries, project))),
    );
  return server;
}
