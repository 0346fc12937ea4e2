import { addTo, unique } from '../base/util/collections';
import { compareText } from '../base/util/text';
import { isCurrent } from '../core/entries/entry';
import type { IndexedEntry } from '../core/index/format';
import { listProjectFiles } from '../core/staleness/file-history';
import { nameFilter } from './entries';
import type { EntryRelation } from './links';
import { createScopeTest, listPlaces, PlaceTree, splitPlace } from './places';
import type { RouteQuery } from './query';
import { listScopeItems } from './rows';
import type { Snapshot } from './snapshot';

export interface EntryNode {
  type: 'entry';
  key: string;
  label: string;
  id: string;
  kind: string;
  stale: boolean;
  /** It applies here because its scope is wider, such as a folder above. This is that scope. */
  inherited?: string;
}

export type GraphNode = { key: string; label: string } & (
  | EntryNode
  | { type: 'place'; path: string; entries: number }
  /** A place that stands for all its entries, which are counted by kind. */
  | { type: 'cluster'; path: string; entries: number; kinds: Record<string, number> }
);

export interface GraphEdge {
  from: string;
  to: string;
  /** `holds` joins a folder to what is in it, `about` an entry to a place, and `shares` two clusters. */
  type: 'holds' | 'about' | 'shares' | 'inherited' | EntryRelation['type'];
}

export interface EntryGraph {
  nodes: GraphNode[];
  edges: GraphEdge[];
  /** How many entries there are here, and how many of them are drawn one by one. */
  total: number;
  drawn: number;
  /** The entries here that are in no cluster, drawn or not. */
  entries: EntryNode[];
  /** How many of `total` are inherited. */
  inherited: number;
  /** The places directly inside, drawn or not. */
  inside: { path: string; entries: number }[];
}

/** One screen has no room to label more entries or places than these. */
const MAX_ENTRIES = 28;
const MAX_PLACES = 36;
const ENOUGH_CLUSTERS = 12;
const MAX_SHARED = 10;
const MAX_INSIDE = 300;
const MAX_LISTED = 1_000;
/** A folder inherits the entries that cover one of this many of its files. */
const MAX_TRIED_FILES = 200;

const entryKey = ({ id }: IndexedEntry): string => `entry:${id}`;
const placeKey = (path: string): string => `place:${path}`;

/** Draws the entries at `path`, clustered if they are many; or, with `id`, an entry and its neighbours. */
export function getGraph(snapshot: Snapshot, { id, path, kind, q }: RouteQuery): EntryGraph {
  const focus = id ? snapshot.requireEntry(id) : undefined;
  const wanted = snapshot.index
    .entries()
    .filter(isCurrent)
    .filter((entry) => (kind ? entry.kind === kind : entry.kind !== 'summary'))
    .filter(nameFilter(q))
    .sort((a, b) => compareText(b.created, a.created));
  const links = snapshot.links();
  if (focus) return graphAroundEntry(snapshot, focus, wanted, links);

  const start = splitPlace(path);
  const top = new PlaceTree(start.join('/'));
  for (const entry of wanted)
    for (const parts of listPlaces(entry).map(splitPlace))
      if (start.every((part, i) => parts[i] === part)) top.add(parts.slice(start.length), entry);
  const inherited = findInherited(snapshot, top, wanted);
  const total = top.entries.size + inherited.length;
  const toNode = (entry: IndexedEntry): EntryNode => ({
    ...entryNode(snapshot, entry),
    ...(!top.entries.has(entry) && { inherited: listScopeItems(entry).slice(0, 3).join(', ') }),
  });
  const [only, ...others] = top.listChildren();
  const inside = (only?.children.size && others.length === 0 ? only : top)
    .listChildren()
    .slice(0, MAX_INSIDE)
    .map((one) => ({ path: one.path, entries: one.entries.size }));
  const isCrowded = top.entries.size > MAX_ENTRIES && top.children.size > 0;
  const listed = [...(isCrowded ? [] : top.entries), ...inherited].slice(0, MAX_LISTED);
  const counts = { total, inherited: inherited.length, entries: listed.map(toNode), inside };
  if (total === 0) return { nodes: [], edges: [], drawn: 0, ...counts };

  const { places, edges, leaves } = unfoldPlaces(top, isCrowded);
  if (isCrowded) {
    const nodes = places.map(({ place, label }) =>
      (leaves.has(place) ? clusterNode : placeNode)(place, label),
    );
    return { nodes, edges: [...edges, ...linkClusters([...leaves], links)], drawn: 0, ...counts };
  }
  const drawn = listed.slice(0, MAX_ENTRIES);
  const paths = places.map(({ place }) => place.path).sort((a, b) => b.length - a.length);
  const about = drawn.flatMap((entry): GraphEdge[] => {
    if (!top.entries.has(entry))
      return [{ from: entryKey(entry), to: placeKey(top.path), type: 'inherited' }];
    const nearest = listPlaces(entry).flatMap(
      (own) => paths.find((one) => !one || `${own}/`.startsWith(`${one}/`)) ?? [],
    );
    return unique(nearest).map(
      (to): GraphEdge => ({ from: entryKey(entry), to: placeKey(to), type: 'about' }),
    );
  });
  return {
    nodes: [...places.map(({ place, label }) => placeNode(place, label)), ...drawn.map(toNode)],
    edges: [...edges, ...about, ...linksAmong(drawn, links)],
    drawn: drawn.length,
    ...counts,
  };
}

/** Finds the entries that stand elsewhere in the tree, and whose scope covers this file or part of this folder. */
function findInherited({ project }: Snapshot, top: PlaceTree, wanted: IndexedEntry[]): IndexedEntry[] {
  if (!top.path) return [];
  const under = listProjectFiles(project).filter((file) => file.startsWith(`${top.path}/`));
  const files = under.length > 0 ? under.slice(0, MAX_TRIED_FILES) : [top.path];
  const isMadeUp = top.path.startsWith('(') && under.length === 0;
  return isMadeUp
    ? []
    : wanted.filter((entry) => !top.entries.has(entry) && files.some(createScopeTest(entry)));
}

/**
 * Opens the fullest folders first, for as long as there is room for all that is in them.
 * Once there are enough clusters, only one that holds a third of all entries is opened.
 */
function unfoldPlaces(top: PlaceTree, asClusters: boolean) {
  const places = [{ place: top, label: splitPlace(top.path).at(-1) ?? '/' }];
  const edges: GraphEdge[] = [];
  const leaves = new Set([top]);
  for (let next: PlaceTree | undefined = top; next; ) {
    leaves.delete(next);
    for (const place of next.listChildren().slice(0, MAX_PLACES - places.length)) {
      places.push({ place, label: place.path.slice(next.path.length).replace(/^\//, '') });
      edges.push({ from: placeKey(next.path), to: placeKey(place.path), type: 'holds' });
      leaves.add(place);
    }
    next = [...leaves]
      .filter(({ children }) => children.size > 0 && places.length + children.size <= MAX_PLACES)
      .filter(
        ({ entries }) => !asClusters || leaves.size < ENOUGH_CLUSTERS || 3 * entries.size > top.entries.size,
      )
      .sort((a, b) => b.entries.size - a.entries.size)[0];
  }
  return { places, edges, leaves };
}

/** Joins the pairs of clusters that have the most entries in common or the most links between them. */
function linkClusters(clusters: PlaceTree[], links: EntryRelation[]): GraphEdge[] {
  const homes = new Map<IndexedEntry, number[]>();
  clusters.forEach(({ entries }, i) => {
    for (const entry of entries) addTo(homes, entry, i);
  });
  const pairs = new Map<string, { edge: GraphEdge; weight: number }>();
  for (const { from, to } of [...Array.from(homes.keys(), (one) => ({ from: one, to: one })), ...links])
    for (const a of homes.get(from) ?? [])
      for (const b of homes.get(to) ?? []) {
        if (a === b || (from === to && a > b)) continue;
        const [one = '', other = ''] = [a, b].map((i) => placeKey(clusters[i]?.path ?? '')).sort();
        const weight = (pairs.get(`${one}\n${other}`)?.weight ?? 0) + 1;
        pairs.set(`${one}\n${other}`, { edge: { from: one, to: other, type: 'shares' }, weight });
      }
  return [...pairs.values()]
    .sort((a, b) => b.weight - a.weight)
    .slice(0, MAX_SHARED)
    .map(({ edge }) => edge);
}

/** Draws an entry, its places, the entries linked to it, and then other entries about the same places. */
function graphAroundEntry(
  snapshot: Snapshot,
  focus: IndexedEntry,
  wanted: IndexedEntry[],
  links: EntryRelation[],
): EntryGraph {
  const places = new Map(
    listPlaces(focus)
      .slice(0, MAX_PLACES)
      .map((path) => [path, new PlaceTree(path)]),
  );
  for (const entry of [focus, ...wanted])
    for (const path of listPlaces(entry)) places.get(path)?.add([], entry);
  const linked = links.flatMap(({ from, to }) => (from === focus ? [to] : to === focus ? [from] : []));
  const beside = [...places.values()]
    .sort((a, b) => a.entries.size - b.entries.size)
    .flatMap(({ entries }) => [...entries]);
  const all = unique([focus, ...linked, ...beside]);
  const drawn = all.slice(0, MAX_ENTRIES);
  const about = drawn.flatMap((entry) =>
    listPlaces(entry)
      .filter((path) => places.has(path))
      .map((path): GraphEdge => ({ from: entryKey(entry), to: placeKey(path), type: 'about' })),
  );
  return {
    nodes: [
      ...drawn.map((entry) => entryNode(snapshot, entry)),
      ...Array.from(places.values(), (place) => placeNode(place, place.path)),
    ],
    edges: [...about, ...linksAmong(drawn, links)],
    total: all.length,
    inherited: 0,
    entries: all.slice(0, MAX_LISTED).map((entry) => entryNode(snapshot, entry)),
    drawn: drawn.length,
    inside: Array.from(places.values(), ({ path, entries }) => ({ path, entries: entries.size })),
  };
}

function linksAmong(entries: IndexedEntry[], links: EntryRelation[]): GraphEdge[] {
  return links
    .filter(({ from, to }) => entries.includes(from) && entries.includes(to))
    .map(({ type, from, to }) => ({ type, from: entryKey(from), to: entryKey(to) }));
}

function entryNode(snapshot: Snapshot, entry: IndexedEntry): EntryNode {
  const { id, kind, title } = entry;
  const { stale } = snapshot.staleness(entry);
  return { type: 'entry', key: entryKey(entry), label: title, id, kind, stale };
}

function placeNode({ path, entries }: PlaceTree, label: string): GraphNode & { type: 'place' } {
  return { type: 'place', key: placeKey(path), label, path, entries: entries.size };
}

function clusterNode(place: PlaceTree, label: string): GraphNode {
  const kinds = new Map<string, number>();
  for (const { kind } of place.entries) kinds.set(kind, (kinds.get(kind) ?? 0) + 1);
  return { ...placeNode(place, label), type: 'cluster', kinds: Object.fromEntries(kinds) };
}
