// One automaton as a picture.

import type { Layout, Point, Shape, Size } from '../panel/messages';
import type { Participant, Transition } from '../protocol';
import { hue, svg, unquoted } from './dom';
import type { Excerpt } from './excerpt';
import { abridge, arrowhead, textWidth } from './figure';
import { reveal } from './host';

const NODE = 18;
const MARGIN = 6;
const LABEL_HEIGHT = 28;
/** Room for the arrow into the initial state. */
const ENTRY = 16;

export interface Diagram {
  element: SVGSVGElement;
  states: Map<number, Element>;
  transitions: Map<number, Element>;
}

/** A label takes two lines, `Server!` over `request`, which halves the width of a diagram. */
function lines({ kind, from, to, message }: Transition, everyone: Participant[]): [string, string] {
  const partner = abridge(everyone[kind === 'send' ? to : from]?.name ?? '');
  return [`${partner} ${kind === 'send' ? '!' : '?'}`, abridge(message)];
}

function nameOf(participant: Participant, state: number): string {
  return abridge(participant.states?.[state]?.name ?? '');
}

function sizeOf(name: string): Size {
  return name ? { width: Math.max(22, textWidth(name, 11) + 14), height: 22 } : { width: NODE, height: NODE };
}

/** Transitions between the same two states share an arrow: Graphviz would run several loops through their labels. */
function bundles({ transitions }: Excerpt): [Transition, ...Transition[]][] {
  const byEnds = new Map<string, [Transition, ...Transition[]]>();
  for (const transition of transitions) {
    const ends = `${transition.source} ${transition.target}`;
    if (!byEnds.get(ends)?.push(transition)) byEnds.set(ends, [transition]);
  }
  return [...byEnds.values()];
}

export function shapeOf(participant: Participant, excerpt: Excerpt, everyone: Participant[]): Shape {
  const labelWidth = (transition: Transition): number => {
    const [partner, message] = lines(transition, everyone);
    return Math.max(textWidth(partner, 11, 'normal'), textWidth(message)) + 4;
  };
  return {
    nodes: excerpt.states.map((state) => sizeOf(nameOf(participant, state))),
    edges: bundles(excerpt).map((bundle) => ({
      source: excerpt.states.indexOf(bundle[0].source),
      target: excerpt.states.indexOf(bundle[0].target),
      width: Math.max(...bundle.map(labelWidth)),
      height: LABEL_HEIGHT * bundle.length,
    })),
  };
}

export function drawDiagram(participant: Participant, excerpt: Excerpt, everyone: Participant[], layout: Layout): Diagram {
  const transitions = new Map<number, Element>();
  const arrows = bundles(excerpt).map((bundle, i) => {
    const edge = layout.edges[i];
    return edge && svg('g', { class: 'arrow' }, [drawArrow(edge, bundle[0]), ...bundle.map((transition, row) => {
      const y = edge.label.y + (row - (bundle.length - 1) / 2) * LABEL_HEIGHT;
      const label = drawLabel(transition, { x: edge.label.x, y }, everyone);
      transitions.set(transition.transition, label);
      return label;
    })]);
  });

  const states = new Map<number, Element>();
  excerpt.states.forEach((state, i) => {
    const { x, y } = layout.nodes[i] ?? { x: 0, y: 0 };
    const name = nameOf(participant, state);
    const { width, height } = sizeOf(name);
    const outline = (kind: string, inset: number): Element => svg('rect', {
      class: kind,
      x: x - width / 2 + inset,
      y: y - height / 2 + inset,
      width: width - 2 * inset,
      height: height - 2 * inset,
      rx: height / 2 - inset,
    });
    const top = y - height / 2;
    const isCut = excerpt.cut.has(state);
    const isFinal = !isCut && !excerpt.transitions.some((it) => it.source === state);
    const click = (): void => { reveal(participant.states?.[state]?.location); };
    states.set(state, svg('g', { class: isCut ? 'state cut' : 'state', click }, [
      isCut && svg('title', {}, ['Has transitions that are not drawn']),
      state === participant.initial && svg('g', { class: 'entry' }, [
        svg('path', { class: 'line', d: `M${x} ${top - ENTRY}V${top - 6}` }),
        arrowhead({ x, y: top - ENTRY }, { x, y: top }),
      ]),
      outline('halo', -4),
      outline('body', 0),
      isFinal && outline('ring', 3),
      name && svg('text', { x, y: y + 4 }, [name]),
    ]));
  });

  const viewBox = [-MARGIN, -MARGIN - ENTRY, layout.width + 2 * MARGIN, layout.height + 2 * MARGIN + ENTRY].join(' ');
  const element = svg('svg', { class: 'diagram', viewBox, role: 'group', 'aria-label': `The automaton of ${participant.name}` }, [
    ...arrows,
    ...states.values(),
  ]);
  return { element, states, transitions };
}

function drawArrow({ curves, tip }: Layout['edges'][number], first: Transition): Element {
  const d = curves.flatMap((curve) => curve.map(({ x, y }, i) => `${['M', 'C'][i] ?? ' '}${x} ${y}`)).join('');
  return svg('g', { click: () => { reveal(first.location); } }, [
    svg('path', { class: 'hit', d }),
    svg('path', { class: 'line', d }),
    arrowhead(curves.at(-1)?.at(-1) ?? tip, tip),
  ]);
}

function drawLabel(transition: Transition, { x, y }: Point, everyone: Participant[]): Element {
  const [partner, message] = lines(transition, everyone);
  const partnerHue = hue(transition.kind === 'send' ? transition.to : transition.from);
  return svg('g', { class: 'transition', role: 'link', tabindex: 0, click: () => { reveal(transition.location); } }, [
    svg('title', {}, [unquoted(transition.text)]),
    svg('text', { class: `partner ${partnerHue}`, x, y: y - 3 }, [partner]),
    svg('text', { class: 'message', x, y: y + 10 }, [message]),
  ]);
}
