// An execution as the server is asked for it. Only a page of its steps is ever held.

import type { Configuration, Finding, Move, Prefix, Step, Subject, System } from '../protocol';
import type { Server } from '../client/server';
import { addressOf, MOST_COPIED, type Run, type Simulation, type Taken } from './messages';

const PAGE = 300;
/** A new page is fetched when the cursor comes this near to the edge of one. */
const MARGIN = 30;
/** The server's limit. */
const LARGEST_PAGE = 10_000;

export type Script = { finding: Finding } | { log: string } | Simulation;
export interface Moment { run: Run; cursor: number; configuration: Configuration }

export class Player {
  private readonly subject: Subject;

  constructor(private readonly server: Server, uri: string, private readonly system: System) {
    this.subject = { uri, system: system.system, version: system.version };
  }

  /** The moment after `at` steps, or else the end. The page of `shown` is kept if it will do. */
  async play(script: Script, at?: number, shown?: Run): Promise<Moment | null> {
    const page = { start: at === undefined ? undefined : pageStart(at, shown), count: PAGE };
    const common = { ...this.subject, page, at, pictures: false };
    const finding = 'finding' in script ? script.finding : null;
    const trace = finding && await this.server.request('kmc/trace', { ...common, ...addressOf(finding) });
    const logged = 'log' in script ? await this.server.request('kmc/log', { ...common, log: script.log }) : null;
    const execution = !('steps' in script)
      ? trace ?? logged
      : await this.server.request('kmc/simulate', { ...common, prefix: script.prefix, steps: script.steps.map(moveOf) });
    if (!execution) return null;
    const { stepCount: length, start, steps, stuck, end, now } = execution;
    const unreadIn = end.queues.find((it) => it.unread !== null) ?? null;
    const { unread = null, blamed = [], about = [] } = trace ?? {};
    const log = logged && 'log' in script ? { uri: script.log, ruling: logged.ruling, lines: logged.lines } : null;
    const run = { length, start, steps, stuck, unreadIn, ends: end.states, finding, unread, blamed, about, log };
    return { run, cursor: Math.min(at ?? length, length), configuration: now ?? end };
  }

  /** The first `count` steps of a script, to go on from. Of a log they are copied, so they are at most `MOST_COPIED`. */
  async cut(script: Script, count: number): Promise<Simulation> {
    if ('log' in script) {
      const params = { ...this.subject, log: script.log, page: { start: 0, count }, pictures: false };
      return { steps: (await this.server.request('kmc/log', params))?.steps.map(takenOf) ?? [] };
    }
    if (!('finding' in script)) {
      const prefix = script.prefix && { ...script.prefix, count: Math.min(count, script.prefix.count) };
      return { prefix, steps: script.steps.slice(0, count - (prefix?.count ?? 0)) };
    }
    const prefix = { ...addressOf(script.finding), count };
    return count > MOST_COPIED ? { prefix, steps: [] } : { steps: (await this.list(prefix, [])).map(takenOf) };
  }

  /** As many of the steps as the system, which may have been edited, still allows. */
  async replay(steps: Taken[]): Promise<Taken[]> {
    const replayed = steps.length > 0 ? await this.list(undefined, relocate(this.system, steps)) : [];
    return replayed.slice(0, commonPrefix(steps, replayed)).map(takenOf);
  }

  private async list(prefix: Prefix | undefined, steps: Move[]): Promise<Step[]> {
    const page = { start: 0, count: LARGEST_PAGE };
    return (await this.server.request('kmc/simulate', { ...this.subject, prefix, steps, page, pictures: false }))?.steps ?? [];
  }
}

function pageStart(at: number, shown: Run | undefined): number {
  const { start = 0, length = Infinity } = shown ?? {};
  const fits = (start === 0 || at >= start + MARGIN) && (start + PAGE >= Math.max(length, at) || at <= start + PAGE - MARGIN);
  return fits ? start : Math.max(0, Math.min(at - PAGE / 2, Math.max(length, at) - PAGE));
}

function moveOf({ participant, transition, kind }: Move): Move {
  return { participant, transition, kind };
}

export function takenOf({ participant, transition, kind, label, text }: Taken): Taken {
  return { participant, transition, kind, label, text };
}

export function commonPrefix(a: Taken[], b: Taken[]): number {
  const differs = a.findIndex((step, i) => step.text !== b[i]?.text);
  return differs < 0 ? a.length : differs;
}

/** An edit renumbers the transitions too, so each step is found again by its label. */
function relocate({ participants }: System, steps: Taken[]): Move[] {
  const states = participants.map((it) => it.initial);
  const moves: Move[] = [];
  for (const step of steps) {
    const transitions = participants[step.participant]?.transitions;
    if (transitions === null || step.kind === 'crash') {
      moves.push(moveOf(step));
      continue;
    }
    const alike = transitions?.filter((it) => it.source === states[step.participant] && it.label === step.label);
    const found = alike?.find((it) => it.transition === step.transition) ?? alike?.[0];
    if (!found) break;
    states[step.participant] = found.target;
    moves.push({ ...moveOf(step), transition: found.transition });
  }
  return moves;
}
