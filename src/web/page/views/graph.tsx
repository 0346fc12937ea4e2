import { Fragment, type VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { unique } from '../../../base/util/collections';
import type { EntryNode, EntryGraph as GraphData, GraphNode } from '../../graph';
import { useRead, type ViewProps } from '../api';
import { SearchBox, SelectFilter, toCountedOptions } from '../filters';
import { formatNumber, formatQuantity } from '../format';
import { Await, Empty, KindLabel, TextWithCode, useTitle } from '../parts';
import { href, useRoute } from '../router';
import { GraphDrawing } from './drawing';

const PARTS = ['graph'];

export function GraphView({ overview }: ViewProps): VNode {
  const { entry, path = '', kind, q } = useRoute().params;
  const loaded = useRead('graph', { id: entry, path, kind, q });
  const [pointed, setPointed] = useState<string>();
  useTitle('Graph');
  // A node that is opened disappears from under the pointer, so it never gets a pointerleave event.
  useLayoutEffect(() => setPointed(undefined), [entry, path]);
  if (overview.entries === 0 && !entry)
    return (
      <Empty icon="graph" title="Nothing to draw yet">
        <p>Once there are entries, this shows which files they are about and how they link to each other.</p>
      </Empty>
    );

  const at = (place: string): string => href(PARTS, { path: place, kind, q });
  const addressOf = (node: GraphNode): string => {
    if (node.type !== 'entry') return at(node.path);
    return isFocus(node) ? href(['entries', node.id]) : href(PARTS, { entry: node.id, path, kind, q });
  };
  // Until an entry's graph arrives, the folder's is still in view, and that starts with a place.
  const isFocus = (node: GraphNode): boolean =>
    Boolean(entry) && node.type === 'entry' && node.key === loaded.data?.nodes[0]?.key;
  const focus = loaded.data?.nodes.find(isFocus);
  const folders = path.split('/').filter(Boolean);
  const crumbs = ['', ...folders.map((_, i) => folders.slice(0, i + 1).join('/'))];
  const up = crumbs.at(entry ? -1 : -2);
  const pointing = (key: string) => ({
    onPointerEnter: () => setPointed(key),
    onPointerLeave: () => setPointed(undefined),
    onFocus: () => setPointed(key),
    onBlur: () => setPointed(undefined),
  });
  return (
    <>
      <div class="toolbar">
        <nav class="crumbs" aria-label="Folder">
          {crumbs.map((crumb) => (
            <a key={crumb} href={at(crumb)} data-key={crumb === up ? 'u' : undefined}>
              {crumb.split('/').at(-1) || overview.name}
            </a>
          ))}
          {focus && <span>{focus.label}</span>}
        </nav>
        <div class="filters">
          <SearchBox name="q" label="Filter by title or tag" />
          <SelectFilter name="kind" label="Kind" options={toCountedOptions(overview.kinds)} />
        </div>
      </div>
      <Await loaded={loaded}>
        {(graph) =>
          graph.total === 0 ? (
            <Empty title="No entry here">
              <p>
                The graph shows active entries. <a href="/graph">Clear the filters</a>
              </p>
            </Empty>
          ) : (
            <div class="graph">
              <GraphDrawing
                graph={graph}
                focus={focus?.key}
                pointed={pointed}
                onPoint={setPointed}
                addressOf={addressOf}
              />
              <aside aria-label="In the graph">
                <p class="quiet">{describeGraph(graph, Boolean(focus))}</p>
                {focus && <a href={addressOf(focus)}>Read this entry</a>}
                {!focus && !path.startsWith('(') && (
                  <a href={href(['entries'], { path, kind })}>List the entries for this place</a>
                )}
                <Legend graph={graph} />
                {graph.inside.length > 0 && <h2>Places</h2>}
                {graph.inside.map(({ path: place, entries }) => (
                  <a class="item" key={place} href={at(place)} data-row {...pointing(`place:${place}`)}>
                    <span class="fill mono">
                      {focus ? place : place.slice(path.length).replace(/^\//, '')}
                    </span>
                    <span class="aside">{formatNumber(entries)}</span>
                  </a>
                ))}
                {groupEntries(graph).map(([heading, nodes]) => (
                  <Fragment key={heading}>
                    {nodes.length > 0 && <h2>{heading}</h2>}
                    {nodes.map((node) => (
                      <a
                        class="item"
                        key={node.key}
                        href={addressOf(node)}
                        title={node.inherited}
                        data-inherited={Boolean(node.inherited)}
                        data-row
                        {...pointing(node.key)}
                      >
                        <span class="kind" data-kind={node.kind} title={node.kind} />
                        <span class="fill">
                          <TextWithCode text={node.label} />
                        </span>
                      </a>
                    ))}
                  </Fragment>
                ))}
              </aside>
            </div>
          )
        }
      </Await>
    </>
  );
}

function groupEntries({ entries }: GraphData): [heading: string, nodes: EntryNode[]][] {
  return [
    ['Entries', entries.filter(({ inherited }) => !inherited)],
    ['Inherited from a wider scope', entries.filter(({ inherited }) => inherited)],
  ];
}

function describeGraph({ total, drawn, inherited }: GraphData, isAround: boolean): string {
  const all =
    formatQuantity(total, 'entry') + (inherited > 0 ? `, ${formatNumber(inherited)} of them inherited` : '');
  if (drawn === 0) return `${all}, in clusters by place. Open one, or filter, to see its entries.`;
  if (drawn < total) return `${all}. The first ${drawn} in the list are drawn.`;
  return isAround
    ? `This entry, and ${formatNumber(total - 1)} linked to it or about the same places.`
    : `${all}.`;
}

const EDGE_LABELS = {
  inherited: 'inherited',
  shares: 'shared entries',
  related: 'related',
  supersedes: 'supersedes',
  taught: 'taught by',
};

function Legend({ graph: { nodes, edges } }: { graph: GraphData }): VNode {
  const kinds = nodes.flatMap((node) =>
    node.type === 'cluster' ? Object.keys(node.kinds) : node.type === 'entry' ? node.kind : [],
  );
  return (
    <div class="legend">
      {unique(kinds)
        .sort()
        .map((kind) => (
          <KindLabel key={kind} kind={kind} />
        ))}
      {nodes.some((node) => node.type === 'entry' && node.stale) && <span class="kind hollow">stale</span>}
      {Object.entries(EDGE_LABELS).map(
        ([type, label]) =>
          edges.some((edge) => edge.type === type) && (
            <span key={type}>
              <svg aria-hidden="true">
                <line data-type={type} x2="18" y1="4" y2="4" />
              </svg>
              {label}
            </span>
          ),
      )}
    </div>
  );
}
