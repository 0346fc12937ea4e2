import { forceCollide, forceLink, forceManyBody, forceSimulation } from 'd3-force';
import { sumBy } from '../../base/util/collections';
import { clip } from '../../base/util/text';
import type { EntryGraph, GraphEdge, GraphNode } from '../graph';

export interface PlacedNode {
  node: GraphNode;
  x: number;
  y: number;
  radius: number;
}

export interface Label {
  text: string;
  /** The offset from the node's centre to the text's left end, at half its height. */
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

const TICKS = 200;
const STEP = 70;
/** The corner that the zoom buttons take. */
const BUTTONS = { width: 125, height: 46 };
const LINE_HEIGHT = 15;
const ruler = document.createElement('canvas').getContext('2d');

/** Spreads the nodes to fill the size, all at once, so nothing drifts and a graph always looks the same. */
export function layOutGraph({ nodes, edges }: EntryGraph, { width, height }: Size): PlacedNode[] {
  const most = Math.max(1, ...nodes.map((node) => (node.type === 'cluster' ? node.entries : 0)));
  const largest = Math.min(28, width / 22);
  const radiusOf = (node: GraphNode): number =>
    node.type === 'cluster' ? 7 + (largest - 7) * Math.sqrt(node.entries / most) : 6;
  const placed = nodes.map((node) => ({ node, radius: radiusOf(node) }) as PlacedNode);
  const branches = arrangeAsTree(placed, edges);
  // Only the tree's edges pull hard. The others would tangle it.
  const links = edges.map((edge) => ({ source: edge.from, target: edge.to, edge }));
  const pull = forceLink<PlacedNode, (typeof links)[number]>(links)
    .id(({ node }) => node.key)
    .distance(({ edge }) => (edge.type === 'holds' ? STEP : 0.8 * STEP))
    .strength(({ edge }) => (branches.has(edge) ? 0.5 : edge.type === 'about' ? 0.04 : 0));
  const push = forceManyBody()
    .strength(-260)
    .distanceMax(3 * STEP);
  const collide = forceCollide<PlacedNode>(({ radius }) => radius + 20);
  const simulation = forceSimulation(placed).alpha(0.4).stop();
  simulation.force('link', pull).force('apart', push).force('collide', collide).tick(TICKS);
  for (const [axis, room, margin] of [
    ['x', width, Math.min(150, width / 6)],
    ['y', height, 56],
  ] as const) {
    const positions = placed.map((one) => one[axis]);
    const [low, high] = [Math.min(...positions), Math.max(...positions)];
    // The scale is capped, so that a graph of few nodes is not stretched to the corners.
    const scale = Math.min(2.4, (room - 2 * margin) / (high - low || 1));
    for (const one of placed) one[axis] = room / 2 + (one[axis] - (low + high) / 2) * scale;
  }
  return placed;
}

/**
 * Starts the nodes as a tree around the first, each branch in a wedge of its own, so that the forces have no
 * crossing to undo. Returns the tree's edges.
 */
function arrangeAsTree(placed: PlacedNode[], edges: GraphEdge[]): Set<GraphEdge> {
  const byKey = new Map(placed.map((one) => [one.node.key, one]));
  const children = new Map(placed.slice(0, 1).map((root): [PlacedNode, PlacedNode[]] => [root, []]));
  const branches = new Set<GraphEdge>();
  // Folders and places claim a node before links do.
  for (const types of [/holds/, /holds|about/, /./])
    for (const [parent, own] of children)
      for (const edge of edges.filter(
        ({ type, from, to }) => types.test(type) && [from, to].includes(parent.node.key),
      )) {
        const child = byKey.get(edge.from === parent.node.key ? edge.to : edge.from);
        if (!child || children.has(child)) continue;
        own.push(child);
        children.set(child, []);
        branches.add(edge);
      }
  const leavesOf = (one: PlacedNode): number => sumBy(children.get(one) ?? [], leavesOf) || 1;
  const place = (one: PlacedNode, depth: number, from: number, wedge: number): void => {
    one.x = depth * STEP * Math.cos(from + wedge / 2);
    one.y = depth * STEP * Math.sin(from + wedge / 2);
    let start = from;
    for (const child of children.get(one) ?? []) {
      const share = (wedge * leavesOf(child)) / leavesOf(one);
      place(child, depth + 1, start, share);
      start += share;
    }
  };
  if (placed[0]) place(placed[0], 0, 0.4, 2 * Math.PI);
  return branches;
}

/** Labels each node, places first, where the label covers nothing. Zooming in makes room for the rest. */
export function placeLabels(
  placed: PlacedNode[],
  { width, height }: Size,
  focus?: string,
): Map<string, Label> {
  const taken: Box[] = placed.map(({ x, y, radius }) => ({
    x: x - radius,
    y: y - radius,
    width: 2 * radius,
    height: 2 * radius,
  }));
  taken.push({ x: 0, y: height - BUTTONS.height, ...BUTTONS });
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
  const rank = ({ node }: PlacedNode): number =>
    node.key === focus ? Number.MAX_VALUE : node.type === 'entry' ? 0 : node.entries;
  const labels = new Map<string, Label>();
  for (const { node, x, y, radius } of placed.toSorted((a, b) => rank(b) - rank(a))) {
    const gap = radius + 5;
    const choices = [44, 28, 16].flatMap((limit) => {
      const text = clip(node.label.replaceAll('`', ''), limit);
      const wide = measureLabel(text);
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

export function measureLabel(text: string): number {
  if (!ruler) return 7 * text.length;
  ruler.font = '450 12px Inter, system-ui, sans-serif';
  return ruler.measureText(text).width;
}
