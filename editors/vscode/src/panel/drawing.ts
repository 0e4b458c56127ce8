// A graph in DOT, as the lines and words that Graphviz would draw. The page paints them in the theme's colours.

import type { Viz } from '@viz-js/viz';
import type { Drawing, Stroke } from './messages';

/** The operations of Graphviz's `json` that are read. A capital fills its shape. */
type Operation =
  | { op: 'C'; color: string }
  | { op: 'S'; style: string }
  | { op: 'e' | 'E'; rect: [number, number, number, number] }
  | { op: 'p' | 'P' | 'b' | 'B' | 'L'; points: [number, number][] }
  | { op: 'T'; pt: [number, number]; align: 'l' | 'c' | 'r'; text: string; width: number }
  | { op: 'c' | 'F' };

const LAYERS = ['_draw_', '_hdraw_', '_tdraw_', '_ldraw_'] as const;
type Part = Partial<Record<(typeof LAYERS)[number], Operation[]>>;

export function draw(viz: Viz, dot: string): Drawing {
  const { bb, objects = [], edges = [] } = JSON.parse(viz.renderString(dot, { format: 'json' })) as { bb: string; objects?: Part[]; edges?: Part[] };
  const [, , width = 0, height = 0] = bb.split(',').map(Number);
  const drawing: Drawing = { width, height, strokes: [], words: [] };
  for (const [parts, role] of [[edges, 'edge'], [objects, 'node']] as const) {
    for (const part of parts) for (const layer of LAYERS) add(drawing, part[layer] ?? [], role);
  }
  return drawing;
}

function add({ height, strokes, words }: Drawing, operations: Operation[], role: Stroke['role']): void {
  let [isBlack, isDashed] = [false, false];
  const stroke = (op: string, d: string): void => {
    strokes.push({ d, role, isDashed, isSolid: isBlack && 'EPB'.includes(op) });
  };
  for (const it of operations) {
    if (it.op === 'C') isBlack = it.color === '#000000';
    else if (it.op === 'S') isDashed = ['dashed', 'dotted'].includes(it.style);
    else if (it.op === 'T') words.push({ x: it.pt[0], y: height - it.pt[1], text: it.text, align: it.align, width: it.width });
    else if ('rect' in it) {
      const [x, y, rx, ry] = it.rect;
      stroke(it.op, `M${x - rx} ${height - y}a${rx} ${ry} 0 1 0 ${2 * rx} 0a${rx} ${ry} 0 1 0 ${-2 * rx} 0z`);
    } else if ('points' in it) {
      const [first, ...rest] = it.points.map(([x, y]) => `${x} ${height - y}`);
      stroke(it.op, `M${first ?? ''}${'bB'.includes(it.op) ? 'C' : 'L'}${rest.join(' ')}${'pP'.includes(it.op) ? 'z' : ''}`);
    }
  }
}
