// Answers each `Shape` with its `Layout`, after one message to say that it has loaded.

import { parentPort } from 'node:worker_threads';
import { instance } from '@viz-js/viz';
import type { Layout, Point, Shape } from './messages';

const POINTS_PER_INCH = 72;

/** The part of Graphviz's `json0` that is read. */
interface Drawing { bb: string; objects: { name: string; pos: string }[]; edges?: { id: string; pos: string; lp: string }[] }

function dot({ nodes, edges }: Shape): string {
  const box = (width: number, height: number): string =>
    `<<table border="0" cellpadding="0" cellspacing="0" fixedsize="true" width="${width}" height="${height}"><tr><td></td></tr></table>>`;
  return [
    'digraph { nodesep=0.14; ranksep=0.26; node [label="", fixedsize=true]; edge [arrowsize=0.65];',
    ...nodes.map(({ width, height }, i) =>
      `${i} [shape=${width > height ? 'box, style=rounded' : 'circle'}, width=${width / POINTS_PER_INCH}, height=${height / POINTS_PER_INCH}];`),
    ...edges.map(({ source, target, width, height }, i) => `${source} -> ${target} [id=${i}, label=${box(width, height)}];`),
    '}',
  ].join('\n');
}

function read({ bb, objects, edges = [] }: Drawing): Layout {
  const [, , width = 0, height = 0] = bb.split(',').map(Number);
  const point = (text: string): Point => {
    const [x = 0, y = 0] = text.replace('e,', '').split(',').map(Number);
    return { x, y: height - y };
  };
  return {
    width,
    height,
    nodes: objects.sort((a, b) => Number(a.name) - Number(b.name)).map((node) => point(node.pos)),
    edges: edges.sort((a, b) => Number(a.id) - Number(b.id)).map(({ pos, lp }) => {
      const [tip = '', ...curve] = pos.split(' ');
      return { curve: curve.map(point), tip: point(tip), label: point(lp) };
    }),
  };
}

void instance().then((viz) => {
  parentPort?.on('message', (shape: Shape) => {
    parentPort?.postMessage(read(JSON.parse(viz.renderString(dot(shape), { format: 'json0' })) as Drawing));
  });
  parentPort?.postMessage('loaded');
});
