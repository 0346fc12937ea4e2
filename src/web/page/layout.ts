import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import { clip } from '../../state/text';
import type { Graph, GraphNode } from '../graph';

export interface Placed {
  node: GraphNode;
  x: number;
  y: number;
  radius: number;
}

export interface Label {
  text: string;
  /** From the node's centre to the start of the text's middle line. */
  dx: number;
  dy: number;
}

export interface Size {
  width: number;
  height: number;
}

interface Box extends Size {
  x: number;
  y: number;
}

const TICKS = 300;
const LINE_HEIGHT = 15;
const ruler = document.createElement('canvas').getContext('2d');

/** Where each node goes, to fill `size`. It is worked out at once, so nothing drifts, and the same graph looks the same. */
export function layOut({ nodes, edges }: Graph, { width, height }: Size): Placed[] {
  const most = Math.max(1, ...nodes.map((node) => (node.type === 'cluster' ? node.entries : 0)));
  const largest = Math.min(28, width / 22);
  const radiusOf = (node: GraphNode): number =>
    node.type === 'cluster' ? 7 + (largest - 7) * Math.sqrt(node.entries / most) : 6;
  const placed = nodes.map((node) => ({ node, radius: radiusOf(node) }) as Placed);
  const links = edges.map(({ from, to, type }) => ({
    source: from,
    target: to,
    isLoose: type !== 'holds' && type !== 'about',
  }));
  forceSimulation(placed)
    .force(
      'link',
      forceLink<Placed, (typeof links)[number]>(links)
        .id(({ node }) => node.key)
        .distance(({ isLoose }) => (isLoose ? 110 : 60))
        .strength(({ isLoose }) => (isLoose ? 0.03 : 0.55)),
    )
    .force('apart', forceManyBody().strength(-320))
    .force(
      'collide',
      forceCollide<Placed>(({ radius }) => radius + 22),
    )
    .force('x', forceX().strength(0.05))
    .force('y', forceY().strength(0.05))
    .stop()
    .tick(TICKS);
  for (const [axis, room, margin] of [
    ['x', width, Math.min(130, width / 7)],
    ['y', height, 56],
  ] as const) {
    const [low, high] = [Math.min, Math.max].map((pick) => pick(...placed.map((one) => one[axis]))) as [
      number,
      number,
    ];
    // A few nodes are not pulled to the corners.
    const scale = Math.min(2.4, (room - 2 * margin) / (high - low || 1));
    for (const one of placed) one[axis] = room / 2 + (one[axis] - (low + high) / 2) * scale;
  }
  return placed;
}

/** Gives each node, places first, a label beside it where that covers nothing. Zooming in makes room for the rest. */
export function labelsFor(placed: Placed[], { width, height }: Size, focus?: string): Map<string, Label> {
  const taken: Box[] = placed.map(({ x, y, radius }) => ({
    x: x - radius,
    y: y - radius,
    width: 2 * radius,
    height: 2 * radius,
  }));
  const isFree = (box: Box): boolean =>
    box.x >= 2 &&
    box.x + box.width <= width - 2 &&
    box.y >= 0 &&
    box.y + box.height <= height &&
    !taken.some(
      (one) =>
        box.x < one.x + one.width &&
        one.x < box.x + box.width &&
        box.y < one.y + one.height &&
        one.y < box.y + box.height,
    );
  const rank = ({ node }: Placed): number =>
    node.key === focus ? Number.MAX_VALUE : node.type === 'entry' ? 0 : node.entries;
  const labels = new Map<string, Label>();
  for (const { node, x, y, radius } of placed.toSorted((a, b) => rank(b) - rank(a))) {
    const gap = radius + 5;
    const choices = [44, 28, 16].flatMap((limit) => {
      const text = clip(node.label.replaceAll('`', ''), limit);
      const wide = widthOf(text);
      const sides = [
        { dx: gap, dy: 0 },
        { dx: -gap - wide, dy: 0 },
      ];
      const spots = [
        ...(x < width / 2 ? sides.reverse() : sides),
        { dx: -wide / 2, dy: gap + 6 },
        { dx: -wide / 2, dy: -gap - 6 },
      ];
      return spots.map(({ dx, dy }) => ({
        text,
        dx,
        dy,
        box: { x: x + dx - 2, y: y + dy - LINE_HEIGHT / 2, width: wide + 4, height: LINE_HEIGHT },
      }));
    });
    const chosen = choices.find(({ box }) => isFree(box));
    if (!chosen) continue;
    taken.push(chosen.box);
    labels.set(node.key, chosen);
  }
  return labels;
}

export function widthOf(text: string): number {
  if (!ruler) return 7 * text.length;
  ruler.font = '450 12px Inter, system-ui, sans-serif';
  return ruler.measureText(text).width;
}
