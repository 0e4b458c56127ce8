// Answers each `Shape` with its `Layout`, and a DOT text with its `Drawing`, after one message to say that it has loaded.

import { parentPort } from 'node:worker_threads';
import { instance } from '@viz-js/viz';
import { draw } from './drawing';
import type { Layout, Point, Shape, Size } from './messages';

const POINTS_PER_INCH = 72;
/** How far a loop reaches from its node. */
const LOOP = 20;

/** The part of Graphviz's `json0` that is read. */
interface Placement { bb: string; objects: { name: string; pos: string }[]; edges?: { id: string; pos: string }[] }

/** Numbers the nodes so that only an edge that closes a cycle goes to a higher number. A shape is small. */
function postorder({ nodes, edges }: Shape): number[] {
  const order: number[] = [];
  let next = 0;
  const visit = (node: number): void => {
    if (node in order) return;
    order[node] = Infinity;
    for (const { source, target } of edges) if (source === node) visit(target);
    order[node] = next++;
  };
  for (const node of nodes.keys()) visit(node);
  return order;
}

/** Graphviz puts a label beside its edge, and so beside the next one too. Here it is a node that the edge runs through. */
function dot(shape: Shape): string {
  const size = ({ width, height }: Size): string => `width=${width / POINTS_PER_INCH}, height=${height / POINTS_PER_INCH}`;
  const order = postorder(shape);
  const nodes = shape.nodes.map((node, i) => `s${i} [shape=${node.width > node.height ? 'box' : 'circle'}, ${size(node)}]`);
  const edges = shape.edges.flatMap((edge, i) => {
    const [source, target, label] = [`s${edge.source}`, `s${edge.target}`, `l${i}`];
    if (source === target) {
      const space = `<table border="0" fixedsize="true" width="${edge.width + LOOP}" height="${edge.height}"><tr><td></td></tr></table>`;
      return [`${source} -> ${target} [label=<${space}>]`];
    }
    const box = `${label} [shape=box, ${size(edge)}]`;
    return (order[edge.target] ?? 0) < (order[edge.source] ?? 0)
      ? [box, `${source} -> ${label} [id=out${i}, dir=none, weight=3]`, `${label} -> ${target} [id=in${i}, weight=2]`]
      : [box, `${target} -> ${label} [id=in${i}, dir=back]`, `${label} -> ${source} [id=out${i}, dir=none]`];
  });
  const style = ['nodesep=0.06', 'ranksep=0.28', 'node [label="", fixedsize=true, style=rounded]', 'edge [arrowsize=0.65]'];
  return `digraph { ${[...style, ...nodes, ...edges].join('; ')} }`;
}

/** Graphviz aims at a label's nearest corner. An arrow reads as one line if it passes upright through the middle. */
function upright([, , ...rest]: Point[], label: Point, height: number): Point[] {
  const distance = (rest[1]?.y ?? 0) - label.y;
  const y = label.y + (Math.sign(distance) * height) / 2;
  const pull = Math.sign(distance) * Math.min(24, 0.7 * (Math.abs(distance) - height / 2));
  return [{ x: label.x, y }, { x: label.x, y: y + pull }, ...rest];
}

/** Graphviz keeps room for a loop and its label to the right of a node, but draws the loop too small. */
function loop(centre: Point, node: Size, label: Size): Layout['edges'][number] {
  const at = (x: number, y: number): Point => ({ x: centre.x + node.width / 2 + x, y: centre.y + y });
  return {
    curves: [[at(-2, -6), at(LOOP + 4, -22), at(LOOP + 6, 17), at(4, 8)]],
    tip: at(-2, 5),
    label: at(LOOP + 2 + label.width / 2, 0),
  };
}

function read(shape: Shape, { bb, objects, edges = [] }: Placement): Layout {
  const [, , width = 0, height = 0] = bb.split(',').map(Number);
  const point = (text = ''): Point => {
    const [x = 0, y = 0] = text.replace(/^[se],/, '').split(',').map(Number);
    return { x, y: height - y };
  };
  const centre = (name: string): Point => point(objects.find((it) => it.name === name)?.pos);
  const spline = (id: string): string[] => edges.find((it) => it.id === id)?.pos.split(' ') ?? [];
  return {
    width,
    height,
    nodes: shape.nodes.map((_, i) => centre(`s${i}`)),
    edges: shape.edges.map((edge, i) => {
      if (edge.source === edge.target) return loop(centre(`s${edge.source}`), shape.nodes[edge.source] ?? edge, edge);
      const [leaving, [tip = '', ...arriving]] = [spline(`out${i}`), spline(`in${i}`)];
      // Both halves are to start at the label.
      (tip.startsWith('s') ? arriving : leaving).reverse();
      const label = centre(`l${i}`);
      return { curves: [leaving, arriving].map((half) => upright(half.map(point), label, edge.height)), tip: point(tip), label };
    }),
  };
}

void instance().then((viz) => {
  parentPort?.on('message', (graph: Shape | string) => {
    parentPort?.postMessage(typeof graph === 'string'
      ? draw(viz, graph)
      : read(graph, JSON.parse(viz.renderString(dot(graph), { format: 'json0' })) as Placement));
  });
  parentPort?.postMessage('loaded');
});
