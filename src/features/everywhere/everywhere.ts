/* Asks the `heed serve` that the person's own settings name, for `--everywhere`. No hook imports this. */
import * as z from 'zod';
import { describeUnusedProxy } from '../../base/config/endpoint';
import { loadConfig } from '../../base/config/load';
import { configFiles } from '../../base/config/settings';
import type { Project } from '../../base/project/project';
import { cleanText } from '../../base/redact/project';
import { errorMessage, HeedError, isHeedError, systemCode } from '../../base/util/errors';
import { tryGet } from '../../base/util/files';
import { clip } from '../../base/util/text';
import { SOURCE_NAMES } from '../../core/entries/source-traits';
import type { EntryText } from '../../core/search/read';
import type { Hit, SearchOptions } from '../../core/search/search';

interface Found {
  hits: (Hit & { project?: string })[];
  warning?: string;
}

const TIMEOUT_MS = 5_000;
const MAX_HITS = 100;
/** A hit of the server's is cited as `server:PROJECT/FILE`, so that it is never taken for a file of this project. */
const CITATION = /^server:([^/]+)\/(.+)$/s;

/** The fields that are printed. They are built on first use, so that no other command pays for them. */
function buildSchemas() {
  const [text, number] = [z.string(), z.number()];
  const changes = z.array(z.looseObject({ target: text, change: text }));
  const entry = z.looseObject({
    ...{ project: text, id: text, kind: text, title: text, status: text, file: text.nullable() },
    ...{ source: z.enum(SOURCE_NAMES).catch('folder'), startLine: number, endLine: number, changes },
  });
  const hit = entry.extend({ heading: text, excerpt: text, highlights: z.array(z.tuple([number, number])) });
  return {
    search: z.object({ hits: z.array(hit), missing: z.array(text) }),
    read: entry.extend({ text }),
  };
}

export const hasServer = (project: Project): boolean => loadConfig(project).server !== undefined;

/** Adds the server's hits to this project's. If it cannot be asked, this project's come alone, with a warning. */
export async function addServerHits(
  project: Project,
  query: string,
  options: SearchOptions,
  local: Found,
): Promise<Found> {
  const { limit = 10, kind, tag, path, source, since, until, all } = options;
  const warn = (text: string): string => [local.warning, text].filter(Boolean).join(' ');
  try {
    // The server may hold this project too, so it is asked for enough to make up for those hits.
    const asked = {
      q: query,
      limit: Math.min(MAX_HITS, 2 * limit),
      kind,
      tag,
      path,
      source,
      since,
      until,
      all,
    };
    const { hits, missing } = await ask(project, 'search', asked, buildSchemas().search);
    const isKnown = ({ title, excerpt }: Pick<Hit, 'title' | 'excerpt'>): boolean =>
      local.hits.some((own) => own.title === title && own.excerpt === excerpt);
    const others = hits.filter((hit) => !isKnown(hit)).map((hit) => citeServer(hit) as unknown as Hit);
    // Scores from two indexes cannot be compared, so the two rankings take turns.
    const merged = Array.from({ length: Math.max(local.hits.length, others.length) }, (_, i) =>
      [local.hits[i] ?? [], others[i] ?? []].flat(),
    );
    const gap = missing.length > 0 ? `The server has not fetched ${clip(missing.join(', '), 200)} yet.` : '';
    return { hits: merged.flat().slice(0, limit), warning: warn(gap) || undefined };
  } catch (error) {
    if (!isHeedError(error)) throw error;
    return { ...local, warning: warn(`Only this project was searched. ${error.message}`) };
  }
}

/** Reads what a hit of the server's cites. Undefined for any other name. */
export async function readFromServer(project: Project, target: string): Promise<EntryText | undefined> {
  const [, name, id] = CITATION.exec(target) ?? [];
  if (!name) return undefined;
  return citeServer(
    await ask(project, 'read', { project: name, id }, buildSchemas().read),
  ) as unknown as EntryText;
}

function citeServer<Cited extends { project: string; id: string; file: string | null }>(entry: Cited): Cited {
  return { ...entry, file: `server:${entry.project}/${entry.file ?? entry.id}` };
}

async function ask<Answer>(
  project: Project,
  route: string,
  parameters: Record<string, string | number | boolean | undefined>,
  schema: z.ZodType<Answer>,
): Promise<Answer> {
  const { server } = loadConfig(project);
  if (!server)
    throw new HeedError(
      'bad-settings',
      `No server is set. Add "server": {"url": "…"} to ${configFiles(project).person}.`,
    );
  const { origin, pathname } = new URL(server.url);
  const fail = (cause: string): never => {
    throw new HeedError('service-failed', `${origin} could not be asked: ${cause.replace(/\.$/, '')}.`);
  };
  const key = process.env[server.keyVariable]?.trim() ?? '';
  if (!/^[!-~]+$/.test(key)) fail(`${server.keyVariable} does not hold its key`);
  // People paste the address that they gave their MCP client.
  const url = new URL(`${origin}${pathname.replace(/(?:\/mcp)?\/*$/, '')}/api/${route}`);
  for (const [name, value] of Object.entries(parameters))
    if (value !== undefined)
      url.searchParams.set(name, route === 'search' ? cleanText(project, String(value)) : String(value));

  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const request = { headers: { authorization: `Bearer ${key}` }, redirect: 'manual', signal } as const;
  const [status, text] = await fetch(url, request)
    .then(async (response) => [response.status, await response.text()] as const)
    .catch((error: Error) => {
      const cause = signal.aborted
        ? 'no answer in 5 seconds'
        : (systemCode(error.cause) ?? errorMessage(error.cause ?? error));
      return fail([cause, describeUnusedProxy(server.url)].filter(Boolean).join('. '));
    });
  const json = tryGet(() => JSON.parse(text));
  if (status === 401) fail(`it does not know the key in ${server.keyVariable}`);
  if (status !== 200) {
    if (typeof json?.error !== 'string') fail(`HTTP ${status}`);
    const said = clip(json.error.replaceAll(key, '…'), 300);
    throw new HeedError(
      json.code === 'not-found' ? 'not-found' : 'service-failed',
      `${origin} answered: ${said}`,
    );
  }
  return schema.safeParse(json).data ?? fail("its answer is not heed serve's");
}
