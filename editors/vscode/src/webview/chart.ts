// The execution as a sequence chart. Each step has a row, so a message slants from the row that
// sends it to the row that reads it.

import type { Point, View } from '../panel/messages';
import type { Step, System } from '../protocol';
import { stuckParticipant } from './blame';
import { button, count, html, hue, keepInView, replace, svg, unquoted } from './dom';
import { abridge, arrowhead, save, textWidth } from './figure';
import { send } from './host';

const ROW = 28;
const HEAD = 32;
/** A longer run is drawn a page at a time, with the page before and the page after. */
const PAGE = 100;
/** In a larger system, only those who take part get a lifeline. */
const FEW = 6;
const STUCK = 'waits for ever';

interface Frame {
  /** By participant. */
  columns: Map<number, number>;
  width: number;
  /** The steps drawn, `last` excluded. */
  first: number;
  last: number;
  /** The height of a step's row, or of the edge beyond which it lies. */
  y: (step: number) => number;
}

export class Chart {
  private readonly scroller = html('div', { class: 'scroller' });
  private readonly saver = button('save', 'Save the chart as SVG', () => { save('execution', this.figures); }, 'SVG');
  readonly element = html('section', { class: 'chart' }, [
    html('header', {}, [html('h2', {}, ['Execution']), this.saver]),
    this.scroller,
  ]);
  private figures: SVGSVGElement[] = [];
  private view: View | undefined;

  constructor() {
    new ResizeObserver(() => { if (this.view) this.update(this.view); }).observe(this.element);
  }

  update(view: View): void {
    this.view = view;
    const { system, run, configuration } = view;
    this.saver.disabled = !configuration;
    if (!system || !configuration) {
      replace(this.scroller, [html('p', { class: 'note' }, ['Mend the errors in the text to run the protocol.'])]);
      return;
    }
    const stuck = stuckParticipant(system.participants, run.finding);
    // Room is left for a scroll bar.
    const frame = frameOf(view, system, stuck, this.scroller.offsetWidth - 12);
    const { scrollLeft, scrollTop } = this.scroller;
    this.figures = [drawHeads(system, frame), drawBody(view, frame, stuck)];
    const isEmpty = run.steps.length === 0 && configuration.outcome === 'running';
    replace(this.scroller, [...this.figures, isEmpty && html('p', { class: 'note' }, ['Pick an action to run the protocol.'])]);
    this.scroller.scrollTo(scrollLeft, scrollTop);
    const current = this.scroller.querySelector('.row.current .event');
    if (current) keepInView(this.scroller, current, HEAD + 1.5 * ROW);
    else this.scroller.scrollTop = 0;
  }
}

function frameOf({ run: { steps }, cursor }: View, { participants }: System, stuck: number, room: number): Frame {
  const page = Math.floor(cursor / PAGE);
  const first = Math.max(0, page - 1) * PAGE;
  const last = Math.min(steps.length, first + 3 * PAGE);
  const shown = steps.slice(first, last);
  const involved = new Set([stuck, ...shown.flatMap((step) => [step.from, step.to])]);
  const everyone = [...participants.keys()];
  const some = everyone.filter((i) => involved.has(i));
  const lifelines = everyone.length <= FEW || some.length === 0 ? everyone.slice(0, FEW) : some;

  const heads = lifelines.map((i) => Math.max(i === stuck ? textWidth(STUCK) : 0, headWidth(participants[i]?.name ?? '')));
  const needed = Math.max(88, Math.max(...heads) + 4, ...shown.map((step) => textWidth(abridge(step.message)) + 14));
  const before = Math.max(textWidth(String(last), 11) + 24, (heads[0] ?? 0) / 2 + 2);
  const after = (heads.at(-1) ?? 0) / 2 + 2;
  const gaps = Math.max(0, lifelines.length - 1);
  const gap = Math.max(needed, Math.min(220, Math.floor((room - before - after) / Math.max(1, gaps))));
  const drawn = before + gap * gaps + after;
  const left = before + Math.max(0, Math.floor((room - drawn) / 2));
  const top = first > 0 ? 1.8 * ROW : 0.9 * ROW;
  return {
    columns: new Map(lifelines.map((participant, i) => [participant, left + i * gap])),
    width: Math.max(room, drawn),
    first,
    last,
    y: (step) => top + ROW * (Math.max(first - 0.6, Math.min(step, last - 0.4)) - first),
  };
}

function headWidth(name: string): number {
  return textWidth(abridge(name)) + 20;
}

function sheet(kind: string, width: number, height: number, parts: (Element | false)[]): SVGSVGElement {
  return svg('svg', { class: kind, width, height, viewBox: `0 0 ${width} ${height}` }, parts);
}

function drawHeads({ participants }: System, { columns, width }: Frame): SVGSVGElement {
  return sheet('heads', width, HEAD, [...columns].map(([participant, x]) => {
    const name = participants[participant]?.name ?? '';
    return svg('g', { class: hue(participant) }, [
      svg('title', {}, [name]),
      svg('path', { class: 'lifeline', d: `M${x} ${HEAD - 4}V${HEAD}` }),
      svg('rect', { x: x - headWidth(name) / 2, y: 4, width: headWidth(name), height: HEAD - 8, rx: 5 }),
      svg('text', { x, y: HEAD / 2 + 4 }, [abridge(name)]),
    ]);
  }));
}

function drawBody({ run, cursor }: View, frame: Frame, stuck: number): SVGSVGElement {
  const { columns, width, first, last, y } = frame;
  const later = run.steps.length - last;
  const bottom = y(last) + ROW / 2;
  const stuckAt = later === 0 ? columns.get(stuck) : undefined;
  const height = bottom + (later > 0 || stuckAt !== undefined ? ROW : 6);
  const rows: Element[] = [];
  const messages: Element[] = [];
  const labels: Element[] = [];

  run.steps.slice(first, last).forEach((step, offset) => {
    const i = first + offset;
    const time = i >= cursor ? 'future' : i === cursor - 1 ? 'current' : 'past';
    rows.push(svg('g', { class: `row ${time} ${hue(step.participant)}`, click: () => { send({ type: 'seek', to: i + 1 }); } }, [
      svg('title', {}, [unquoted(step.text)]),
      svg('rect', { class: 'band', x: 0, y: y(i) - ROW * 0.7, width, height: ROW, rx: 4 }),
      svg('text', { class: 'number', x: 6, y: y(i) - 1 }, [String(i + 1)]),
      svg('circle', { class: `event ${step.kind}`, cx: columns.get(step.participant), cy: y(i), r: 4 }),
    ]));
    const [sent, read] = step.kind === 'send' ? [i, step.counterpart] : [step.counterpart ?? 0, i];
    if (sent !== i && sent >= first) return;
    const stage = sent >= cursor ? 'future' : read === null || read >= cursor ? 'in-flight' : 'past';
    const kind = `letter ${stage} ${sent === run.unread ? 'unread' : hue(step.from)}`;
    const [arrow, label] = drawMessage(step, sent, read, sent === run.unread, frame);
    messages.push(svg('g', { class: kind }, arrow));
    if (sent === i) labels.push(svg('g', { class: kind }, label));
  });

  const gap = (text: string, at: number): Element => svg('text', { class: 'gap', x: width / 2, y: at }, [text]);
  return sheet('body', width, height, [
    ...[...columns].map(([participant, x]) => svg('path', { class: `lifeline ${hue(participant)}`, d: `M${x} 0V${bottom}` })),
    ...rows,
    ...messages,
    ...labels,
    first > 0 && gap(count(first, 'earlier step'), ROW * 0.6),
    later > 0 && gap(count(later, 'later step'), bottom + ROW * 0.6),
    stuckAt !== undefined && svg('g', { class: `stuck ${cursor < last ? 'future' : ''}` }, [
      svg('path', { class: 'line', d: `M${stuckAt - 12} ${bottom}h24` }),
      svg('text', { x: stuckAt, y: bottom + 16 }, [STUCK]),
    ]),
  ]);
}

/** The arrow, and its words, which go on top of all arrows. One that is not read stops short. */
function drawMessage(step: Step, sent: number, read: number | null, isLost: boolean, frame: Frame): [Element[], Element[]] {
  const [from = 0, to = 0] = [frame.columns.get(step.from), frame.columns.get(step.to)];
  const direction = Math.sign(to - from);
  const start: Point = { x: from + 4 * direction, y: frame.y(sent) };
  const end: Point = read === null
    ? { x: to - 14 * direction, y: start.y + ROW * 0.3 }
    : { x: to - 5 * direction, y: frame.y(read) - 1 };
  const words = (kind: string, x: number, y: number, side: number, text: string): Element =>
    svg('text', { class: kind, x, y, 'text-anchor': side > 0 ? 'start' : 'end' }, [text]);
  const arrow = [
    svg('path', { class: read === null ? 'line open' : 'line', d: `M${start.x} ${start.y}L${end.x} ${end.y}` }),
    isLost ? svg('path', { class: 'line cross', d: `M${end.x - 5} ${end.y - 5}l10 10m0-10l-10 10` }) : arrowhead(start, end),
  ];
  const label = [words('message', from + 10 * direction, start.y - 5, direction, abridge(step.message))];
  if (isLost) label.push(words('remark', end.x - 10 * direction, end.y + 13, -direction, 'never read'));
  return [arrow, label];
}
