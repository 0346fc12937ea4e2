import { select } from 'd3-selection';
import { zoom, zoomIdentity } from 'd3-zoom';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { sumBy } from '../../../base/util/collections';
import { clip } from '../../../base/util/text';
import type { EntryGraph, GraphNode } from '../../graph';
import { formatCompact, formatQuantity } from '../format';
import { type Label, layOutGraph, measureLabel, type PlacedNode, placeLabels, type Size } from '../layout';
import { Button } from '../parts';

interface Props {
  graph: EntryGraph;
  /** The key of the node that the graph is about, and of the one that is pointed at. */
  focus?: string;
  pointed?: string;
  onPoint: (key?: string) => void;
  addressOf: (node: GraphNode) => string;
}

/** Draws the graph as SVG. Zooming spreads the nodes out, but nodes and labels keep their size. */
export function GraphDrawing({ graph, focus, pointed, onPoint, addressOf }: Props): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState<Size>();
  const [view, setView] = useState(zoomIdentity);
  const zooming = useMemo(
    () =>
      zoom<HTMLDivElement, unknown>()
        .scaleExtent([0.6, 8])
        .on('zoom', ({ transform }) => setView(transform)),
    [],
  );
  const surface = () => select(frame.current as HTMLDivElement);
  useLayoutEffect(() => {
    const element = frame.current as HTMLDivElement;
    const observer = new ResizeObserver(() =>
      setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    observer.observe(element);
    surface().call(zooming).on('dblclick.zoom', null);
    return () => observer.disconnect();
  }, []);
  const fit = (): void => zooming.transform(surface(), zoomIdentity);
  useLayoutEffect(fit, [graph.nodes[0]?.key]);

  const home = useMemo(() => (size ? layOutGraph(graph, size) : []), [graph, size]);
  const placed = useMemo(
    () => home.map((one) => ({ ...one, x: view.applyX(one.x), y: view.applyY(one.y) })),
    [home, view],
  );
  const labels = useMemo(() => size && placeLabels(placed, size, focus), [placed, focus]);
  const byKey = new Map(placed.map((one) => [one.node.key, one]));
  const current = byKey.get(pointed ?? '');
  const near = new Set(
    graph.edges.flatMap(({ from, to }) => (from === pointed || to === pointed ? [from, to] : [])),
  );
  return (
    <div class="drawing">
      <div class="surface" ref={frame}>
        <svg aria-label="Entries, files and their links" data-pointing={Boolean(current)}>
          {graph.edges.map(({ from, to, type }) => {
            const [a, b] = [byKey.get(from), byKey.get(to)];
            if (!a || !b) return null;
            const isNear = from === pointed || to === pointed;
            const ends = { x1: a.x, y1: a.y, x2: b.x, y2: b.y };
            return <line key={type + from + to} data-type={type} data-near={isNear} {...ends} />;
          })}
          {placed.map((one) => {
            const { node, x, y } = one;
            const label = one === current ? undefined : labels?.get(node.key);
            return (
              <a
                key={node.key}
                href={addressOf(node)}
                tabIndex={-1}
                aria-label={node.label}
                data-node={node.type}
                data-focus={node.key === focus}
                data-near={one === current || near.has(node.key)}
                onPointerEnter={() => onPoint(node.key)}
                onPointerLeave={() => onPoint()}
              >
                <g transform={`translate(${x} ${y})`}>
                  {node.key === focus && <circle class="halo" r={one.radius + 5} />}
                  <Shape {...one} />
                  {label && <Text {...label} />}
                </g>
              </a>
            );
          })}
          {current && size && <Tip {...current} width={size.width} />}
        </svg>
      </div>
      <div class="zoom">
        <Button data-key="+" aria-label="Zoom in" onClick={() => zooming.scaleBy(surface(), 1.4)}>
          +
        </Button>
        <Button data-key="-" aria-label="Zoom out" onClick={() => zooming.scaleBy(surface(), 1 / 1.4)}>
          −
        </Button>
        <Button data-key="0" onClick={fit}>
          Fit
        </Button>
      </div>
    </div>
  );
}

function Text({ text, dx, dy }: Label): VNode {
  return (
    <text x={dx} y={dy}>
      {text}
    </text>
  );
}

function Shape({ node, radius }: PlacedNode): VNode {
  if (node.type === 'entry')
    return (
      <circle
        class="dot"
        r={radius}
        data-kind={node.kind}
        data-stale={node.stale}
        data-inherited={Boolean(node.inherited)}
      />
    );
  if (node.type === 'place') return <rect class="place" x={-5} y={-5} width={10} height={10} rx={2} />;
  // A cluster is a ring with one arc for each kind.
  const kinds = Object.entries(node.kinds).sort();
  const before = (i: number): number => sumBy(kinds.slice(0, i), ([, n]) => n);
  return (
    <>
      <circle class="core" r={radius} />
      {kinds.map(([kind, n], i) => (
        <circle
          class="arc"
          key={kind}
          r={radius - 2}
          data-kind={kind}
          pathLength={node.entries}
          stroke-dasharray={`${n} ${node.entries}`}
          stroke-dashoffset={-before(i)}
        />
      ))}
      {radius >= 15 && <text class="count">{formatCompact(node.entries)}</text>}
    </>
  );
}

/** Shows the whole name of the node that is pointed at. */
function Tip({ node, x, y, radius, width }: PlacedNode & { width: number }): VNode {
  const name =
    node.type === 'entry' ? node.label : `${node.path || '/'} · ${formatQuantity(node.entries, 'entry')}`;
  const text = clip(name, Math.floor(width / 7.5));
  const wide = measureLabel(text) + 16;
  const left = Math.max(4, Math.min(x - wide / 2, width - wide - 4));
  return (
    <g class="tip" transform={`translate(${left} ${y - radius - 18})`}>
      <rect y={-12} width={wide} height={24} rx={5} />
      <Text text={text} dx={8} dy={0} />
    </g>
  );
}
