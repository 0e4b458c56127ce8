// Graphviz's drawing of the whole protocol, in the theme's font and colours.

import type { Drawing } from '../panel/messages';
import { hue, svg, type Child } from './dom';
import { textWidth } from './figure';

const MARGIN = 6;
const ANCHORS = { l: 'start', c: 'middle', r: 'end' };

/** Graphviz only guesses how wide the words are, so all else is enlarged until they have room. */
export function drawFlowchart({ width, height, strokes, words }: Drawing, participants: string[]): SVGSVGElement {
  const scale = words.reduce((most, it) => Math.max(most, textWidth(it.text, 12, '400') / it.width), 1);
  const viewBox = [-MARGIN, -MARGIN, width * scale + 2 * MARGIN, height * scale + 2 * MARGIN].join(' ');
  return svg('svg', { class: 'flowchart', viewBox, role: 'group', 'aria-label': 'Flowchart' }, [
    svg('g', { transform: `scale(${scale})` }, strokes.map(({ d, role, isDashed, isSolid }) =>
      svg('path', { class: `${role}${isDashed ? ' dashed' : ''}${isSolid ? ' solid' : ''}`, d }))),
    ...words.map(({ x, y, text, align }) =>
      svg('text', { x: x * scale, y: y * scale, 'text-anchor': ANCHORS[align] }, coloured(text, participants))),
  ]);
}

/** Gives the participants of `A → B: message` and of `A chooses` the colours that they have elsewhere. */
function coloured(text: string, names: string[]): Child[] {
  const [, ...parts] = /^(.+?)( → )(.+?)(: .*)$/.exec(text) ?? /^(.+)( chooses)$/.exec(text) ?? [];
  if (parts.length === 0) return [text];
  return parts.map((part, i) => (i % 2 === 0 && names.includes(part) ? svg('tspan', { class: hue(names.indexOf(part)) }, [part]) : part));
}
