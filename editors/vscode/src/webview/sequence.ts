// An execution as a sequence chart. Each step has a row, so a message slants from the row that
// sends it to the row that reads it. One that goes through a named queue waits on that queue's lifeline.

import type { Point, View } from '../panel/messages';
import type { Step, System } from '../protocol';
import { count, hue, svg, unquoted } from './dom';
import { abridge, arrowhead } from './figure';
import { frameOf, headWidth, labelOf, remarkOf, ROW, type Frame } from './frame';
import { send } from './host';

const HEAD = 32;

/** The names and the numbers are figures of their own, so that they can stay in view. */
export interface Sequence { heads: SVGSVGElement; body: SVGSVGElement; numbers: SVGSVGElement }

/** As wide as `room`, or as much wider as its words need. The edges of its rows lie at multiples of `ROW`. */
export function drawSequence(view: View, system: System, room: number): Sequence {
  const frame = frameOf(view.run, system, room);
  return { heads: drawHeads(frame), body: drawBody(view, frame), numbers: drawNumbers(view, frame) };
}

function sheet(kind: string, width: number, height: number, parts: (Element | false)[]): SVGSVGElement {
  return svg('svg', { class: kind, width, height, viewBox: `0 0 ${width} ${height}` }, parts);
}

function drawHeads({ lanes, width }: Frame): SVGSVGElement {
  return sheet('heads', width, HEAD, [...lanes.values()].map((lane) => {
    const { name, isQueue, x } = lane;
    return svg('g', { class: lane.hue }, [
      svg('title', {}, [isQueue ? `queue ${name}` : name]),
      svg('path', { class: 'lifeline', d: `M${x} ${HEAD - 4}V${HEAD}` }),
      svg('rect', { x: x - headWidth(name) / 2, y: 4, width: headWidth(name), height: HEAD - 8, rx: isQueue ? 12 : 5 }),
      svg('text', { x, y: HEAD / 2 + 4 }, [abridge(name)]),
    ]);
  }));
}

function timeOf(step: number, cursor: number): string {
  return step >= cursor ? 'future' : step === cursor - 1 ? 'current' : 'past';
}

function drawRow(step: Step, i: number, cursor: number, { y }: Frame, width: number, content: Element): Element {
  return svg('g', { class: `row ${timeOf(i, cursor)} ${hue(step.participant)}`, click: () => { send({ type: 'seek', to: i + 1 }); } }, [
    svg('title', {}, [unquoted(step.text)]),
    svg('rect', { class: 'band', x: 0, y: y(i) - ROW * 0.7, width, height: ROW }),
    content,
  ]);
}

function drawNumbers({ run, cursor }: View, frame: Frame): SVGSVGElement {
  const { gutter, height, y } = frame;
  return sheet('numbers', gutter, height, [
    svg('rect', { class: 'paper', width: gutter, height }),
    ...run.steps.map((step, offset) => {
      const i = run.start + offset;
      return drawRow(step, i, cursor, frame, gutter, svg('text', { class: 'number', x: 6, y: y(i) - 1 }, [String(i + 1)]));
    }),
  ]);
}

function drawBody(view: View, frame: Frame): SVGSVGElement {
  const { run, cursor } = view;
  const { lanes, width, height, bottom, y } = frame;
  const later = run.length - run.start - run.steps.length;
  const rows: Element[] = [];
  const arrows: Element[] = [];
  const labels: Element[] = [];

  run.steps.forEach((step, offset) => {
    const i = run.start + offset;
    const [at, [from, to]] = [{ x: lanes.get(step.participant)?.x ?? 0, y: y(i) }, frame.ends(step)];
    rows.push(drawRow(step, i, cursor, frame, width, drawEvent(step, at)));
    const text = labelOf(step, from !== to, i, run);
    if (step.choice) labels.push(svg('g', { class: `letter ${timeOf(i, cursor)}` }, [drawChoice(step.choice, at, frame)]));
    if (from === to) {
      const side = frame.side(from);
      const kind = `letter aside ${timeOf(i, cursor)}${step.kind === 'crash' ? ' gone' : ''}`;
      labels.push(svg('g', { class: kind }, [words('message', at.x + 11 * side, at.y + 4, side, text)]));
      return;
    }
    const flight = flightOf(step, i, view);
    if (!flight) return;
    const [arrow, label] = drawMessage(step, text, flight, frame);
    arrows.push(svg('g', { class: flight.kind }, arrow));
    if (flight.sent === i) labels.push(svg('g', { class: flight.kind }, label));
  });

  const lifelines = [...lanes].map(([id, lane]) => {
    const crash = run.steps.findIndex((it) => it.kind === 'crash' && it.participant === id);
    return svg('path', { class: `lifeline ${lane.hue}`, d: `M${lane.x} 0V${crash < 0 ? bottom : y(run.start + crash)}` });
  });
  const fates = [...lanes.values()].map(({ fate, x }) => later === 0 && !!fate
    && svg('g', { class: `fate ${fate.kind} ${cursor < run.length ? 'future' : ''}` }, [
      svg('path', { class: 'line', d: `M${x - 12} ${bottom}h24` }),
      ...fate.lines.map((line, i) => svg('text', { x, y: bottom + 16 + 15 * i }, [line])),
    ]));
  const gap = (text: string, at: number): Element => svg('text', { class: 'gap', x: width / 2, y: at }, [text]);
  return sheet('body', width, height, [
    ...lifelines,
    ...rows,
    ...arrows,
    ...labels,
    run.start > 0 && gap(count(run.start, 'earlier step'), ROW * 0.6),
    later > 0 && gap(count(later, 'later step'), bottom + 16),
    ...fates,
  ]);
}

function cross({ x, y }: Point): string {
  return `M${x - 5} ${y - 5}l10 10m0-10l-10 10`;
}

function drawEvent({ kind }: Step, { x, y }: Point): Element {
  const shape = (d: string): Element => svg('path', { class: `event ${kind}`, d });
  switch (kind) {
    case 'crash': return shape(cross({ x, y }));
    case 'silent': return shape(`M${x} ${y - 5}l5 5-5 5-5-5z`);
    case 'close':
    case 'closed': return shape(`M${x - 4} ${y - 4}h8v8h-8z`);
    default: return svg('circle', { class: `event ${kind}`, cx: x, cy: y, r: 4 });
  }
}

function words(kind: string, x: number, y: number, side: number, text: string): Element {
  return svg('text', { class: kind, x, y, 'text-anchor': side > 0 ? 'start' : 'end' }, [text]);
}

/** Which of several like branches a step takes. It stands on the side where the chart has more room, under any arrow. */
function drawChoice(text: string, { x, y }: Point, { gutter, width }: Frame): Element {
  const side = x - gutter < width - x ? 1 : -1;
  return words('remark choice', x + 8 * side, y + 13, side, unquoted(text));
}

/** An arrow's rows, its classes, and why it does not arrive. */
interface Flight { sent: number; arrived: number | null; kind: string; remark: string | undefined; isLast: boolean }

/** Undefined for a receive whose arrow is drawn with its send. */
function flightOf(step: Step, i: number, { run, cursor }: View): Flight | undefined {
  const isReceive = step.kind === 'receive';
  const [sent, read] = isReceive ? [step.counterpart ?? 0, i] : [i, step.counterpart];
  if (isReceive && step.named === null && sent >= run.start) return undefined;
  const remark = remarkOf(step, i, run);
  const left = step.kind === 'lose' ? i : read ?? step.dropped ?? Infinity;
  const [first, arrived] = step.named === null ? [sent, read] : [i, remark ? null : i];
  const stage = first >= cursor ? 'future' : left >= cursor ? 'in-flight' : 'past';
  const colour = remark === 'never read' ? 'unread' : remark ? 'gone' : hue(step.from);
  return { sent: first, arrived, kind: `letter ${stage} ${colour}`, remark, isLast: i === run.length - 1 };
}

/** The arrow, and its words, which go on top of all arrows. One that does not arrive stops short. */
function drawMessage(step: Step, text: string, { sent, arrived, remark, isLast }: Flight, frame: Frame): [Element[], Element[]] {
  const [from = 0, to = 0] = frame.ends(step).map((lane) => frame.lanes.get(lane)?.x);
  const direction = Math.sign(to - from);
  const start: Point = { x: from + 4 * direction, y: frame.y(sent) };
  const end: Point = arrived === null
    ? { x: to - 14 * direction, y: start.y + ROW * 0.3 }
    : { x: to - 5 * direction, y: frame.y(arrived) - (arrived === sent ? 0 : 1) };
  const arrow = [
    svg('path', { class: arrived === null ? 'line open' : 'line', d: `M${start.x} ${start.y}L${end.x} ${end.y}` }),
    remark ? svg('path', { class: 'line cross', d: cross(end) }) : arrowhead(start, end),
    // The two halves of a rendezvous are one step.
    ...(step.rendezvous && step.kind === 'send' && step.counterpart !== null
      ? [svg('path', { class: 'line meeting', d: `M${to} ${start.y}V${frame.y(step.counterpart)}` }, [svg('title', {}, ['Rendezvous'])])]
      : []),
  ];
  const label = [words('message', from + 10 * direction, start.y - 5, direction, text)];
  // Under the arrow is where the next row has its words.
  if (remark) label.push(words('remark', end.x - 10 * direction, isLast ? end.y + 13 : start.y - 3, -direction, remark));
  return [arrow, label];
}
