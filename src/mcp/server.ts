/* The MCP server, which offers heed's API to an agent as tools. */

import { type CallToolResult, McpServer } from '@modelcontextprotocol/server';
import { StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import * as z from 'zod';
import { Api } from '../api/api';
import { findOffSwitch } from '../base/config/quick-read';
import { describeOldClaudeCode, noteClaudeCodeVersion } from '../base/project/claude-code-version';
import { HOST } from '../base/project/host';
import { findProject, isGit, type Project, requireProject } from '../base/project/project';
import { errorMessage, explainError, HeedError } from '../base/util/errors';
import { VERSION } from '../base/util/plugin';
import { KINDS } from '../core/entries/entry';
import { watchSources } from '../core/index/watch';
import { recordSchema, reviseSchema } from '../core/store/input';
import { syncSafetyCopies } from '../core/store/safety-copies';
import { indexCodeSoon } from '../features/code/background';
import { encodeInBackground } from '../features/embeddings/embeddings';
import { hasServer } from '../features/everywhere/everywhere';
import { includesNotes, PLACE_CHOICES } from '../features/search/places';
import { dropOutdatedSessionsSoon } from '../features/search/sessions';
import { refreshLaunchers } from '../features/setup/launcher';
import { listPending } from '../features/triggers/pending';
import { sectionTriggersSchema, setTriggers } from '../features/triggers/triggers';
import { describeExplanation } from '../report/explanation';
import { describeSearch } from '../report/search';
import { describeEntryText, describeRecorded, describeRevised, describeStatus } from '../report/text';
import { describePendingBatch, describeSetResult } from '../report/triggers';
import { describeLineRanges, describeWhy } from '../report/why';
import { codeTool, MAX_ANSWER_CHARS } from './code-tool';
import { serveRelay } from './relay';

const INSTRUCTIONS =
  "heed holds this project's conventions and what earlier work taught. What applies reaches you as you work. Search it when you need to know why code is the way it is, or how something is done here.";

/** The plugin's hook adds these to each call, so they are left out of the schemas that the model sees. */
const callerSchema = z.object({
  cwd: z.string().optional().catch(undefined),
  session: z.string().optional().catch(undefined),
});

const trialSchema = z
  .object({
    file: z.string().describe('Read, or edited if added is given'),
    added: z.string(),
    removed: z.string(),
    command: z.string(),
    output: z.string().describe('Of a command'),
    prompt: z.string(),
  })
  .partial();

/** Few enough that the agent pictures each section, and that a stopped run loses little. */
const TRIGGER_BATCH = 15;

interface Tool<Shape extends z.ZodRawShape> {
  description: string;
  input: z.ZodObject<Shape>;
  writes?: boolean;
  /** The host sends the tool's definition with every request, so the model need not look it up first. */
  alwaysLoad?: boolean;
  run: (input: z.infer<z.ZodObject<Shape>>, api: Api) => string | Promise<string>;
}

function findEnabledProject(folder: string): Project | undefined {
  const project = findProject(folder);
  return project && !findOffSwitch(project) ? project : undefined;
}

function createServer(home: string): McpServer {
  const server = new McpServer({ name: 'heed', version: VERSION }, { instructions: INSTRUCTIONS });
  let warning: string | undefined;
  server.server.oninitialized = () => {
    const client = server.server.getClientVersion();
    if (client?.name !== 'claude-code') return;
    warning = describeOldClaudeCode(client.version);
    const project = findEnabledProject(home);
    if (project) noteClaudeCodeVersion(project, client.version);
  };

  function add<Shape extends z.ZodRawShape>(name: string, tool: Tool<Shape>): void {
    const config = {
      description: tool.description,
      inputSchema: (tool.input as z.ZodObject).loose(),
      annotations: { readOnlyHint: !tool.writes, openWorldHint: false },
      ...(tool.alwaysLoad && { _meta: { 'anthropic/alwaysLoad': true } }),
    };
    server.registerTool(name, config, async (input): Promise<CallToolResult> => {
      try {
        const { cwd = home, session } = callerSchema.parse(input);
        const project = requireProject(cwd);
        const offSwitch = findOffSwitch(project);
        if (offSwitch)
          throw new HeedError(
            'switched-off',
            `heed is switched off here, in ${offSwitch}. Go on without it.`,
          );
        const api = new Api(project, {
          cwd: project.root,
          scopeFolder: cwd,
          origin: 'agent',
          session,
          isServer: true,
        });
        const answer = await tool.run(tool.input.parse(input), api);
        const text = warning ? `${answer}\n\nTell the person: ${warning}` : answer;
        warning = undefined;
        return { content: [{ type: 'text', text }] };
      } catch (error) {
        return { content: [{ type: 'text', text: explainError(error) }], isError: true };
      }
    });
  }

  add('search', {
    description:
      "Search this project's patterns, decisions, gotchas and commit summaries. Each hit gives its size, for read.",
    input: z.object({
      query: z.string().min(1).describe('Words; "a phrase" in quotes must occur exactly'),
      in: z
        .enum(PLACE_CHOICES)
        .optional()
        .describe('Default notes. code: symbols, by what they do; sessions: past conversations'),
      limit: z.int().min(1).max(50).optional(),
      kind: z.enum(KINDS).optional(),
      tag: z.string().optional(),
      path: z.string().optional().describe('A file or folder that entries are about'),
      source: z.string().optional(),
      since: z.string().optional().describe('2026-03-01, or 30d'),
      until: z.string().optional(),
      everywhere: z.boolean().optional().describe('Other projects too, if the person has a server'),
    }),
    alwaysLoad: true,
    run: async ({ query, ...options }, api) => {
      const everywhere = options.everywhere && includesNotes(options.in) && hasServer(api.project);
      const { hits, warning } = await api.search(query, {
        limit: options.in === 'all' ? 8 : 6,
        ...options,
        everywhere,
      });
      return [describeSearch({ hits, warning }, '`in: "all"`', options.in), warning]
        .filter(Boolean)
        .join('\n\n');
    },
  });
  add('read', {
    description: 'Read an entry, or one section of it.',
    input: z.object({ id: z.string().min(1).describe('An id, a file, or file:start-end as cited') }),
    run: async ({ id }, api) => {
      const text = describeEntryText(await api.readAnywhere(id));
      return text.length > MAX_ANSWER_CHARS
        ? `${text.slice(0, MAX_ANSWER_CHARS)}\n[Cut here. Read on with file:start-end.]`
        : text;
    },
  });
  add('why', {
    description:
      'Why code is the way it is: the current wisdom on a target, then its commits, with what was tried and tested.',
    input: z.object({
      target: z
        .string()
        .optional()
        .describe(
          "A file, folder, file:line, file:first-last, file::symbol, commit, branch, entity or entry's id; none for recent work",
        ),
      kind: z.enum(KINDS).optional(),
      lines: z.boolean().optional().describe("Each line's commit, reason and writer"),
      tag: z.string().optional(),
      author: z.string().optional(),
      agent: z.string().optional(),
      since: z.string().optional().describe('2026-03-01, or 30d'),
      limit: z.int().min(1).max(30).optional(),
    }),
    run: ({ target, limit = 8, ...filters }, api) =>
      describeWhy(api.why(target, { ...filters, limit }), describeLineRanges),
  });
  add('record', {
    description:
      'Keep what was learned for later sessions and teammates: only what is confirmed, and what the code does not show. A pattern is a rule that the person stated; a disproved guess is a dead-end. Scope each entry so that it arrives before the mistake is made again: by a kind of file, when or commands, not just by the files of today.',
    input: recordSchema,
    writes: true,
    alwaysLoad: true,
    run: (input, api) => describeRecorded(api.record(input)),
  });
  add('revise', {
    description: "Change an entry's text, scope or status, or drop a draft. An empty list removes its key.",
    input: reviseSchema,
    writes: true,
    run: (input, api) => describeRevised(api.revise(input)),
  });
  add('status', {
    description: 'Whether heed is set up here, what it knows, and what is uncommitted or unreadable.',
    input: z.object({}),
    run: (_, api) => describeStatus(api.status()),
  });
  add('explain', {
    description: 'Show what heed would send for some imagined calls, and why. Nothing is run or written.',
    input: z.object({
      trials: z.array(trialSchema).min(1).max(20),
      entry: z.string().optional().describe('An id or file to report on'),
    }),
    run: ({ trials, entry }, api) =>
      trials
        .map((trial, i) => `# Trial ${i + 1}\n${describeExplanation(api.explain({ ...trial, entry }))}`)
        .join('\n\n'),
  });
  add('triggers', {
    description:
      "Without sections, gives the next sections of the project's rules that lack triggers, and how to write them. With sections, checks and stores theirs.",
    input: z.object({
      sections: z.array(sectionTriggersSchema.loose()).max(100).optional(),
      path: z.string().optional().describe('Only pending sections in this file or folder'),
      limit: z.int().min(0).max(50).optional().describe('How many pending sections; 0 only counts them'),
    }),
    writes: true,
    run: ({ sections, path: under, limit = TRIGGER_BATCH }, api) =>
      sections?.length
        ? describeSetResult(setTriggers(api.project, { sections }))
        : describePendingBatch(listPending(api.project, api.openIndex(), { limit, under })),
  });
  add('code', codeTool);
  return server;
}

/** Serves until the client closes standard input. */
export async function serveMcp(home: string): Promise<void> {
  const project = findEnabledProject(home);
  if (project) {
    const stopWatching = watchSources(
      project,
      (index) => {
        if (index.meta.settings.enabled === false) return;
        syncSafetyCopies(project);
        encodeInBackground(project, index);
      },
      (error) => console.error(`heed: ${errorMessage(error)}`),
    );
    indexCodeSoon(project);
    // In the first session after an update, the hook at its start ran before this version was built.
    if (isGit(project)) refreshLaunchers(project);
    dropOutdatedSessionsSoon(project);
    if (!HOST) serveRelay(home);
    process.stdin.once('close', () => stopWatching());
  }
  await createServer(home).connect(new StdioServerTransport());
}
