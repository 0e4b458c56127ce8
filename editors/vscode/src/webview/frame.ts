// Where the lifelines and rows of a sequence chart lie, given the words that they must hold.

import type { Run } from '../panel/messages';
import type { Queue, Step, System } from '../protocol';
import { hue } from './dom';
import { abridge, textWidth } from './figure';

export const ROW = 26;
/** In a larger system, only those who take part get a lifeline. */
const FEW = 6;
const [NARROWEST_GAP, WIDEST_GAP] = [56, 220];

/** What ends a lifeline. */
export interface Fate { kind: 'unread' | 'stuck' | 'faulty' | 'marked'; lines: string[] }

/** The lifeline of a participant, or of a named queue. The queues are numbered after the participants. */
export interface Lane { name: string; hue: string; isQueue: boolean; fate: Fate | undefined; x: number }

export interface Frame {
  lanes: Map<number, Lane>;
  /** The lanes that a step's message goes from and to. They are equal for a step that is no arrow. */
  ends: (step: Step) => [number, number];
  /** The side of a lifeline on which its notes stand: 1 for right, -1 for left. */
  side: (lane: number) => number;
  gutter: number;
  width: number;
  height: number;
  /** Where the lifelines end. */
  bottom: number;
  /** The height of a step's row, or of the edge beyond which it lies. */
  y: (step: number) => number;
}

export function headWidth(name: string): number {
  return textWidth(abridge(name)) + 14;
}

/** The words beside the lifeline, for a step that is no arrow. */
function noteOf({ kind, message, partner }: Step): string {
  const [what, who] = [abridge(message), abridge(partner)];
  return {
    silent: what,
    crash: 'crashes',
    close: `close ${who}`,
    closed: `${who} closed`,
    send: `${what} to itself`,
    lose: `${what} to itself, lost`,
    receive: `reads ${what}`,
  }[kind];
}

/** The words of the step at a position, on its arrow or beside its lifeline. */
export function labelOf(step: Step, isArrow: boolean, position: number, { log, start }: Run): string {
  return (isArrow ? abridge(step.message) : noteOf(step)) + (log?.lines[position - start] === null ? ' (not logged)' : '');
}

/** Why the message that is sent at a position does not arrive. */
export function remarkOf({ kind, dropped }: Step, position: number, { unread }: Run): 'never read' | 'lost' | 'dropped' | undefined {
  return position === unread ? 'never read' : kind === 'lose' ? 'lost' : dropped === null ? undefined : 'dropped';
}

function fateOf({ stuck, unreadIn, ends, about, log }: Run, { participants }: System, lane: number, laneOf: (queue: Queue) => number): Fate | undefined {
  const { fault, blocked, crashed, state = 0 } = ends[lane] ?? {};
  const { culprit, location } = log?.ruling ?? {};
  if (culprit?.participant === lane && location) return { kind: 'faulty', lines: ['cannot follow', `line ${location.range.start.line + 1}`] };
  if (fault) return { kind: 'faulty', lines: [fault] };
  if (stuck.includes(lane) && blocked) return { kind: 'stuck', lines: ['waits for ever', `to send ${abridge(blocked)}`] };
  if (unreadIn && lane === laneOf(unreadIn)) {
    const message = abridge(unreadIn.messages[unreadIn.unread ?? 0] ?? '');
    return { kind: 'unread', lines: [unreadIn.named === null ? 'never reads' : 'nobody reads', message] };
  }
  if (stuck.includes(lane)) return { kind: 'stuck', lines: ['waits for ever'] };
  const marks = about.includes(lane) && !crashed ? participants[lane]?.states?.[state]?.marks ?? [] : [];
  return marks.length > 0 ? { kind: 'marked', lines: marks.map((mark) => `@${abridge(mark)}`) } : undefined;
}

const sum = (lengths: number[]): number => lengths.reduce((a, b) => a + b, 0);

/** As wide as `room`, or as much wider as its words need. */
export function frameOf(run: Run, system: System, room: number): Frame {
  const { participants, namedQueues } = system;
  const { steps, start, length } = run;
  const last = start + steps.length;
  const laneOf = ({ named, to }: Queue): number => to ?? participants.length + (named ?? 0);
  const ends = ({ kind, participant, from, to, named }: Step): [number, number] => {
    const queue = named === null ? undefined : participants.length + named;
    if (kind === 'receive') return [queue ?? from, to];
    return kind === 'send' || kind === 'lose' ? [from, queue ?? to] : [participant, participant];
  };
  const everyone = [...participants, ...namedQueues].map(({ name }, id) => {
    const isQueue = id >= participants.length;
    return { id, name, isQueue, hue: isQueue ? 'neutral' : hue(id), fate: fateOf(run, system, id, laneOf) };
  });
  const involved = new Set(steps.flatMap(ends));
  const some = everyone.filter(({ id, fate }) => involved.has(id) || fate);
  const lanes = everyone.length <= FEW || some.length === 0 ? everyone.slice(0, FEW) : some;
  const place = (id: number): number => lanes.findIndex((it) => it.id === id);
  const side = (id: number): number => (lanes.length > 1 && id === lanes.at(-1)?.id ? -1 : 1);

  const halves = lanes.map(({ name, fate }) => Math.max(headWidth(name), ...(fate?.lines ?? []).map((it) => textWidth(it) + 4)) / 2 + 2);
  const gaps = halves.slice(1).map((half, i) => Math.max(NARROWEST_GAP, half + (halves[i] ?? 0)));
  // A label may run as far as its arrow, and a note to the next lifeline.
  const spans = steps.map((step, i) => {
    const remark = start + i + 1 < length && remarkOf(step, start + i, run);
    const [from, to] = ends(step);
    const places = [place(from), from === to ? place(from) + side(from) : place(to)];
    const needed = textWidth(labelOf(step, from !== to, start + i, run)) + 16 + (remark ? textWidth(remark, 11) + 24 : 0);
    return { left: Math.min(...places), right: Math.max(...places), needed };
  });
  // The short arrows come first, as the long ones gain by them.
  for (const { left, right, needed } of spans.sort((a, b) => a.right - a.left - (b.right - b.left))) {
    gaps[left] = (gaps[left] ?? 0) + Math.max(0, needed - sum(gaps.slice(left, right)));
  }
  const gutter = textWidth(String(last), 11, '700') + 12;
  const least = gutter + (halves[0] ?? 0) + sum(gaps) + (halves.at(-1) ?? 0);
  const share = Math.max(0, room - least) / Math.max(1, gaps.length);
  const wider = gaps.map((gap) => Math.max(gap, Math.min(WIDEST_GAP, gap + share)));
  const left = gutter + (halves[0] ?? 0) + Math.max(0, room - least - sum(wider) + sum(gaps)) / 2;

  const top = (start > 0 ? 1.7 : 0.7) * ROW;
  const y = (step: number): number => top + ROW * (Math.max(start - 0.6, Math.min(step, last - 0.4)) - start);
  const bottom = y(last) + ROW / 4;
  const lines = last < length ? 1 : Math.max(0, ...lanes.map(({ fate }) => fate?.lines.length ?? 0));
  return {
    lanes: new Map(lanes.map((lane, i) => [lane.id, { ...lane, x: Math.round(left + sum(wider.slice(0, i))) }])),
    ends,
    side,
    gutter,
    width: Math.max(room, least),
    height: bottom + 8 + 15 * lines,
    bottom,
    y,
  };
}
