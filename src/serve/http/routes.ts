import { createRoute, type OpenAPIHono } from '@hono/zod-openapi';
import * as z from 'zod';
import { VERSION } from '../../base/util/plugin';
import type { Access } from '../access';
import { kind, project, query, readInput, recordInput, searchFilters, whyFilters } from './inputs';
import * as outputs from './outputs';

/** What the middleware gives each route. */
export type Env = { Variables: { access: Access } };
export type App = OpenAPIHono<Env>;

const limit = (usual: number, most: number) => z.coerce.number().int().min(1).max(most).default(usual);
const all = z.stringbool().optional().describe('Superseded and other retired entries too');

function describeAnswer<Schema extends z.ZodType>(description: string, schema: Schema) {
  return {
    200: { description, content: { 'application/json': { schema } } },
    default: { description: 'A failure', content: { 'application/json': { schema: outputs.failure } } },
  };
}

function describeGet<Name extends string, Query extends z.ZodRawShape, Answer extends z.ZodType>(
  name: Name,
  summary: string,
  parameters: Query,
  answer: Answer,
) {
  return createRoute({
    method: 'get',
    path: `/api/${name}` as const,
    operationId: name,
    summary,
    request: { query: z.strictObject(parameters) },
    responses: describeAnswer(summary, answer),
  });
}

/** Adds the JSON routes, and their description. */
export function addJsonRoutes(app: App): void {
  app.openapi(
    describeGet('projects', "The key's projects, with agent share and tokens", {}, outputs.projects),
    async (c) => c.json(await c.var.access.projects(), 200),
  );

  const search = { q: query, ...searchFilters, all, limit: limit(10, 100) };
  app.openapi(
    describeGet('search', 'The sections that match some words', search, outputs.hits),
    async (c) => {
      const { q, ...options } = c.req.valid('query');
      return c.json(await c.var.access.search(q, options), 200);
    },
  );

  const list = { project, kind, limit: limit(100, 1_000) };
  app.openapi(
    describeGet('entries', 'The newest entries, without summaries', list, outputs.entries),
    async (c) => c.json(await c.var.access.list(c.req.valid('query')), 200),
  );

  app.openapi(
    describeGet('read', 'An entry, or some of its lines', readInput.shape, outputs.reading),
    async (c) => {
      const { id, project } = c.req.valid('query');
      return c.json(await c.var.access.read(id, project), 200);
    },
  );

  const why = { ...whyFilters, all, limit: limit(15, 100) };
  app.openapi(
    describeGet('why', 'The wisdom and the commits behind something', why, outputs.why),
    async (c) => {
      const { target, ...options } = c.req.valid('query');
      return c.json(await c.var.access.why(target, options), 200);
    },
  );

  const commits = { project, limit: limit(100, 1_000) };
  app.openapi(describeGet('commits', 'The latest commits', commits, outputs.commits), async (c) =>
    c.json(await c.var.access.commits(c.req.valid('query')), 200),
  );

  app.openapi(
    describeGet('lessons', 'What several projects have learned apart', { project }, outputs.lessons),
    async (c) => c.json(await c.var.access.lessons(c.req.valid('query').project), 200),
  );

  const record = createRoute({
    method: 'post',
    path: '/api/record',
    operationId: 'record',
    summary: 'Pushes entries to a new branch, for review. It needs a writing key.',
    request: {
      query: z.strictObject({}),
      body: { required: true, content: { 'application/json': { schema: recordInput } } },
    },
    responses: describeAnswer('What became of each entry', outputs.proposal),
  });
  app.openapi(record, async (c) => {
    const { entries, project } = c.req.valid('json');
    return c.json(await c.var.access.record(entries, project), 200);
  });

  app.openAPIRegistry.registerComponent('securitySchemes', 'key', { type: 'http', scheme: 'bearer' });
  app.doc31('/openapi.json', {
    openapi: '3.1.0',
    info: { title: 'heed serve', version: VERSION },
    security: [{ key: [] }],
  });
}
