// The queues and the enabled actions at the cursor.

import { canBranch, isSameMove, MOST_COPIED, stepAt, type View } from '../panel/messages';
import type { Action, Configuration, Move, Queue, System } from '../protocol';
import { count, html, hue, replace, unquoted, type Child } from './dom';
import { abridge } from './figure';
import { send } from './host';

const MOST_ROWS = 200;
const MOST_CHIPS = 12;
/** With no more queues than this the empty ones are listed too, so that rows keep their place. */
const FEW_QUEUES = 4;

export class Sidebar {
  private readonly queues = html('ul', { class: 'queues' });
  private readonly actions = html('ul', { class: 'actions' });
  private readonly notice = html('p', { class: 'note' });
  readonly element = html('aside', {}, [
    html('section', {}, [html('h2', {}, ['Queues']), this.queues]),
    html('section', {}, [html('h2', {}, ['Next action']), this.notice, this.actions]),
  ]);

  constructor(private readonly preview: (move: Move | undefined) => void) {}

  update(view: View): void {
    const { system, configuration, run, cursor } = view;
    this.element.hidden = !configuration;
    if (!system || !configuration) return;
    const queues = withEmpty(system, configuration.queues);
    list(this.queues, queues, (queue) => drawQueue(queue, view, system), 'All are empty.');
    this.queues.querySelector('.unread')?.scrollIntoView({ block: 'nearest' });

    const hadFocus = this.actions.contains(document.activeElement);
    const next = stepAt(run, cursor);
    replace(this.notice, noticeOf(configuration, system));
    list(this.actions, configuration.enabled, (action, i) => [this.drawAction(action, i, isSameMove(action, next), canBranch(view), system)]);
    this.preview(undefined);
    if (hadFocus) this.actions.querySelector('button')?.focus();
  }

  private drawAction(action: Action, index: number, isNext: boolean, mayBranch: boolean, system: System): HTMLElement {
    return html('button', {
      class: `action${isNext ? ' next' : ''}${['lose', 'crash'].includes(action.kind) ? ' mishap' : ''}`,
      title: unquoted(action.text) + (isNext ? ' (the next step of this execution)' : mayBranch ? '' : ` (a log can be left only in its first ${count(MOST_COPIED, 'step')})`),
      'aria-disabled': !isNext && !mayBranch,
      click: () => { send({ type: 'take', move: action }); },
      pointerenter: () => { this.preview(action); },
      pointerleave: () => { this.preview(undefined); },
    }, [
      html('kbd', {}, [index < 9 && String(index + 1)]),
      html('span', {}, [name(system, action.participant), ...deed(action, system)]),
    ]);
  }
}

function list<T>(element: Element, items: T[], draw: (item: T, index: number) => Child[], ifNone?: string): void {
  const rest = items.length - MOST_ROWS;
  replace(element, [
    ...items.slice(0, MOST_ROWS).map((item, i) => html('li', {}, draw(item, i))),
    items.length === 0 && ifNone && html('li', { class: 'note' }, [ifNone]),
    rest > 0 && html('li', { class: 'note' }, [`and ${rest} more`]),
  ]);
}

function name({ participants }: System, participant: number): HTMLElement {
  return html('span', { class: `who ${hue(participant)}` }, [abridge(participants[participant]?.name ?? '')]);
}

function noticeOf({ outcome, meeting, queues, states }: Configuration, system: System): Child[] {
  if (meeting) return ['Rendezvous: ', code(meeting.message), ' is read at once.'];
  if (outcome === 'running') return [];
  if (outcome === 'stuck') return [html('span', { class: 'stuck' }, ['Stuck: nobody can move.'])];
  const final = states.some((it) => it.crashed) ? 'has ended or crashed' : 'has ended';
  const mayDrop = system.queues.some((it) => it.options.includes('lossy'))
    || states.some(({ crashed, state }, i) => crashed || system.participants[i]?.states?.[state]?.kind === 'discard');
  const rest = queues.some((it) => it.messages.length > 0) ? 'what is left may stay unread'
    : mayDrop ? 'no message is left' : 'every message is read';
  const text = outcome === 'idle' ? `At rest: everyone is idle or ${final}.` : `Finished: everyone ${final}, and ${rest}.`;
  return [html('span', { class: 'finished' }, [text])];
}

function code(text: string): HTMLElement {
  return html('code', {}, [abridge(text)]);
}

/** What an action does, without its subject. */
function deed({ kind, participant, from, to, named, partner, message, label }: Action, system: System): Child[] {
  const other = from === participant ? to : from;
  const who = named === null && partner === system.participants[other]?.name ? name(system, other) : queueName(partner);
  switch (kind) {
    case 'send': return [' sends ', code(message), ' to\u00a0', who];
    case 'lose': return [' loses ', code(message), ' on the way to\u00a0', who];
    case 'receive': return [' reads ', code(message), ' from\u00a0', who];
    case 'silent': return [label === message ? ' takes ' : ' does ', code(message)];
    case 'close': return [named === null ? ' closes its way to\u00a0' : ' closes ', who];
    case 'closed': return [' finds ', who, ' closed'];
    case 'crash': return [' crashes'];
  }
}

function queueName(text: string): HTMLElement {
  return html('span', { class: 'who neutral' }, [abridge(text)]);
}

function keyOf({ from, to, named }: Queue): string {
  return [from, to, named].join();
}

/** Where the queues are many, the few that are shared still keep their rows. */
function withEmpty({ queues }: System, filled: Queue[]): Queue[] {
  const always = [queues, queues.filter((it) => it.from === null)].find((some) => some.length <= FEW_QUEUES) ?? [];
  return [...new Map([...always, ...filled].map((queue) => [keyOf(queue), queue])).values()];
}

function isOn({ from, to, named }: Queue, step: Action | undefined): boolean {
  if (!step || step.kind === 'silent' || step.kind === 'crash') return false;
  return step.named === named && (named !== null || (step.to === to && (from ?? step.from) === step.from));
}

function headingOf({ from, to, named }: Queue, system: System): Child[] {
  if (to === null) return ['queue ', queueName(system.namedQueues[named ?? -1]?.name ?? '')];
  return [...(from === null ? ['mailbox '] : [name(system, from), ' → ']), name(system, to)];
}

/** What is declared of a queue, and whether it is full or closed. */
function termsOf({ from, capacity, options, messages, closedBy }: Queue, { participants }: System): Child[] {
  const closers = from !== null || options.includes('go') ? '' : ` by ${closedBy.map((it) => participants[it]?.name).join(', ')}`;
  const stressed = (text: string): HTMLElement => html('strong', {}, [text]);
  const fill = `${messages.length} of ${capacity ?? 0}`;
  const terms = [
    capacity === 0 ? 'rendezvous' : capacity !== null && (messages.length < capacity ? fill : stressed(`${fill}, full`)),
    ...options,
    closedBy.length > 0 && stressed(abridge(`closed${closers}`)),
  ];
  return terms.filter(Boolean).flatMap((term, i) => [i > 0 && ', ', term]);
}

function drawQueue(queue: Queue, { run, cursor }: View, system: System): Child[] {
  const { messages, senders, unread, capacity } = queue;
  const chips = messages.slice(0, MOST_CHIPS).map((message, i) => {
    const sender = senders[i] ?? 0;
    const title = `${message} from ${system.participants[sender]?.name ?? ''}${i === unread ? ': never read' : ''}`;
    return html('span', { class: `chip ${i === unread ? 'unread' : hue(sender)}`, title }, [abridge(message)]);
  });
  const terms = termsOf(queue, system);
  return [html('div', { class: isOn(queue, stepAt(run, cursor - 1)) ? 'queue changed' : 'queue' }, [
    html('span', { class: 'channel' }, headingOf(queue, system)),
    terms.length > 0 && html('span', { class: 'terms' }, terms),
    html('span', { class: 'contents', title: `${count(messages.length, 'message')}, oldest first` }, [
      ...chips,
      messages.length === 0 && capacity === null && 'empty',
      messages.length > MOST_CHIPS && `+${messages.length - MOST_CHIPS}`,
    ]),
  ])];
}
