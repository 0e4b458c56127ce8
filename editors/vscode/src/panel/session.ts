import { window } from 'vscode';
import { LSPErrorCodes, ResponseError } from 'vscode-languageclient/node';
import type { Finding, Move, System, Target } from '../protocol';
import { explain, TOO_OLD, type Server } from '../client/server';
import { addressOf, BLANK, canBranch, findingsOf, isSameAddress, isSameMove, NO_RUN, stepAt } from './messages';
import type { Intent, OpenLog, Own, Saved, Simulation, View } from './messages';
import { commonPrefix, Player, takenOf, type Moment, type Script } from './script';

/** What changed the view: the user in the panel, their cursor in an editor, or the text and its check. */
export type Cause = 'user' | 'cursor' | 'text';

type Task =
  | Intent
  | { type: 'open' | 'track'; target: Target }
  | { type: 'openLog'; target: Target; log: string }
  | { type: 'restore'; saved: Saved }
  | { type: 'refresh' };

const NOTICES = { starting: 'Starting…', stopped: 'The server is not running.', running: 'Open a protocol to see it here.' };

/** Which execution the panel shows, and how far along. What a step does is left to the server. */
export class Session {
  uri = '';
  view = BLANK;
  private index = 0;
  private script: Script = { steps: [] };
  /** The finding to show whenever it is there, or the gravest if none is named. */
  private wanted: Partial<Finding> = {};
  /** The user's own run. It gives way to a fault that it does not know, and comes back when that is mended. */
  private own: Own | undefined;
  private log: OpenLog | undefined;
  private isWhole = false;
  /** Where the user left a finding's trace, or else the log, so that undoing leads back into it. */
  private origin: { finding: Finding | null; cursor: number } | undefined;
  /** Where the cursor was in the wanted trace before a reload, until the check has found that again. */
  private resume: Saved['position'] | undefined;
  private readonly tasks: Task[] = [];
  private busy = false;

  constructor(private readonly server: Server, private readonly onChange: (cause: Cause) => void) {}

  get saved(): Saved {
    const position = this.resume ?? { cursor: this.view.cursor, length: this.view.run.length };
    return { uri: this.uri, system: this.index, wanted: this.wanted, own: this.own, log: this.log, isWhole: this.isWhole, position };
  }

  /** Tasks run in order, each on the result of the one before. */
  push(task: Task): void {
    const last = this.tasks.at(-1);
    if ((task.type === 'seek' || task.type === 'refresh') && last?.type === task.type) this.tasks.pop();
    // Each step through a long log takes a while, and a key that is held down must not leave a backlog.
    if (task.type === 'step' && last?.type === 'step' && task.by * last.by > 0) last.by += task.by;
    else this.tasks.push(task);
    if (!this.busy) void this.drain();
  }

  private async drain(): Promise<void> {
    this.busy = true;
    for (let task; (task = this.tasks.shift()); ) {
      try {
        await this.perform(task);
      } catch (error) {
        // The status of the newer text will bring a refresh.
        if (error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified) continue;
        this.view = { ...BLANK, notice: explain(error) };
        // A notice has no menu by which to leave the log.
        if (this.view.notice === TOO_OLD && this.log) {
          void window.showErrorMessage(TOO_OLD);
          this.log = undefined;
          this.tasks.push({ type: 'refresh' });
        }
      }
      this.onChange(task.type === 'refresh' ? 'text' : ['track', 'restore'].includes(task.type) ? 'cursor' : 'user');
    }
    this.busy = false;
  }

  private async perform(task: Task): Promise<void> {
    switch (task.type) {
      case 'open':
        if ((task.target.diagnostic ?? task.target.assertion ?? task.target.assume) !== undefined) this.isWhole = false;
        return this.open(task.target);
      case 'track': return this.open(task.target);
      case 'chooseSystem': return this.open({ uri: this.uri, system: task.system });
      case 'follow': return this.open({ uri: this.uri, system: this.index, ...task.address });
      case 'openLog': return this.openLog(task.target, task.log);
      case 'showLog': return this.log && this.openLog({ uri: this.uri, system: this.index }, this.log.uri);
      case 'showWhole':
        this.isWhole = task.isWhole;
        return this.refresh();
      case 'restore':
        ({ uri: this.uri, system: this.index, wanted: this.wanted, own: this.own, log: this.log, position: this.resume } = task.saved);
        this.isWhole = task.saved.isWhole ?? false;
        return this.refresh();
      case 'refresh': return this.refresh();
      case 'seek': return this.go(task.to);
      case 'step': return this.go(this.view.cursor + task.by);
      case 'take': return this.take(task.move);
      case 'undo': return this.undo();
      case 'simulate':
        this.origin = undefined;
        this.adopt(this.own?.script ?? { steps: [] }, this.own?.cursor ?? 0);
        return this.refresh();
    }
  }

  private async open({ uri, system = 0, diagnostic, assertion }: Target): Promise<void> {
    const isShown = uri === this.uri && system === this.index;
    if (!isShown || (diagnostic ?? assertion) !== undefined) {
      this.turnTo(uri, system, { diagnostic, assertion });
      this.log = isShown && this.log ? { ...this.log, isShown: false } : undefined;
    }
    await this.refresh();
  }

  private async openLog({ uri, system = 0 }: Target, log: string): Promise<void> {
    this.turnTo(uri, system, {});
    this.log = { uri: log, isShown: true };
    this.isWhole = false;
    await this.refresh();
  }

  private turnTo(uri: string, system: number, wanted: Partial<Finding>): void {
    this.uri = uri;
    this.index = system;
    this.wanted = wanted;
    this.own = this.origin = this.resume = undefined;
    this.view = { ...this.view, run: NO_RUN, cursor: 0 };
  }

  private async refresh(): Promise<void> {
    const statuses = this.server.systems(this.uri);
    if (statuses.length > 0) this.index = Math.min(this.index, statuses.length - 1);
    const system = this.uri ? await this.server.request('kmc/system', { uri: this.uri, system: this.index }) : null;
    if (!system) {
      this.view = { ...BLANK, notice: NOTICES[this.server.state] };
      return;
    }
    if (!Object.hasOwn(system, 'examples')) throw new Error(TOO_OLD);
    const { uri, isWhole } = this;
    const shown = { ...this.view, uri, system, log: this.log?.uri ?? null, isWhole, systemNames: statuses.map((it) => it.name ?? '') };
    if (!system.valid) {
      // The run is kept for when the text is whole again.
      this.view = { ...shown, configuration: null };
      return;
    }
    if (system.version !== this.view.system?.version) this.origin = undefined;
    if (this.log?.isShown) return this.showLog(shown, system, this.log.uri);
    const { own } = this;
    const isDone = system.status.state === 'done';
    // A fault that is mended and made again is news.
    if (own && isDone) own.known = own.known.filter((key) => system.traces.some((it) => keyOf(it) === key));
    const isNews = (it: Finding): boolean => ['error', 'warning'].includes(it.severity) && !own?.known.includes(keyOf(it));
    // An example is shown only when it is asked for.
    const examples = system.examples.filter((it) => (this.wanted.message ? keyOf(it) === keyOf(this.wanted) : isSameAddress(it, this.wanted)));
    const finding = closest(own ? system.traces.filter(isNews) : [...examples, ...system.traces], this.wanted);
    await (finding ? this.showTrace(shown, system, finding) : this.showSteps(shown, system));
    if (finding ?? isDone) this.resume = undefined;
  }

  /** At its fault, unless it is the execution that the user is stepping through. */
  private async showTrace(view: View, system: System, finding: Finding): Promise<void> {
    const [player, script, { run }] = [this.player(system), { finding }, view];
    const { cursor, length } = this.resume ?? { cursor: view.cursor, length: run.length };
    const kept = cursor < length ? await player.play(script, cursor, { ...run, length }) : null;
    const isSame = kept?.run.length === length && commonPrefix(run.steps, kept.run.steps) === run.steps.length;
    this.wanted = finding;
    this.show(script, isSame ? kept : await player.play(script), view);
  }

  /** At its end, also as it grows, unless the user is stepping through it. */
  private async showLog(view: View, system: System, log: string): Promise<void> {
    const { cursor, length } = this.resume ?? { cursor: view.cursor, length: view.run.length };
    const [player, script] = [this.player(system), { log }];
    const kept = cursor < length ? await player.play(script, cursor, view.run) : null;
    this.show(script, kept && kept.run.length > cursor ? kept : await player.play(script), view);
    this.resume = undefined;
  }

  /** The user's own run, or else what is left of a trace whose fault is gone. */
  private async showSteps(view: View, system: System): Promise<void> {
    const { own } = this;
    const player = this.player(system);
    const { prefix, steps }: Simulation = own?.script ?? { steps: view.run.start === 0 ? view.run.steps : [] };
    const base = prefix && findingsOf(system).find((it) => keyOf(it) === keyOf(this.wanted));
    const script = base
      ? { prefix: { ...prefix, ...addressOf(base) }, steps }
      : { steps: prefix ? [] : await player.replay(steps) };
    // The trace that a run starts with may be yet to be found.
    if (own && (!prefix || base || system.status.state === 'done')) own.script = script;
    this.show(script, await player.play(script, own?.cursor ?? view.cursor, view.run), view);
  }

  private async go(to: number, script = this.script): Promise<void> {
    const { system, run } = this.view;
    if (system?.valid) this.show(script, await this.player(system).play(script, Math.max(0, Math.min(to, run.length)), run));
  }

  private async take(move: Move): Promise<void> {
    const { system, run, cursor, configuration } = this.view;
    const action = configuration?.enabled.find((it) => isSameMove(move, it));
    if (!system?.valid || !action) return;
    if (isSameMove(move, stepAt(run, cursor))) return this.go(cursor + 1);
    if (!canBranch(this.view)) return;
    const { prefix, steps } = await this.player(system).cut(this.script, cursor);
    const script = { prefix, steps: [...steps, takenOf(action)] };
    const moment = await this.player(system).play(script);
    if (run.finding ?? run.log) this.origin = { finding: run.finding, cursor };
    this.adopt(script, cursor + 1);
    this.show(script, moment);
  }

  /** Takes back the step before the cursor, and with it any that follow. */
  private async undo(): Promise<void> {
    const { system, run, cursor } = this.view;
    if (!system?.valid || run.finding || run.log || cursor === 0) return;
    const left = this.origin && cursor - 1 <= this.origin.cursor ? this.origin.finding : undefined;
    if (left === null && this.log) {
      this.log.isShown = true;
      this.own = this.origin = undefined;
      return this.go(cursor - 1, { log: this.log.uri });
    }
    const finding = left && findingsOf(system).find((it) => keyOf(it) === keyOf(left));
    if (finding) {
      this.wanted = finding;
      this.own = this.origin = undefined;
      return this.go(cursor - 1, { finding });
    }
    const script = await this.player(system).cut(this.script, cursor - 1);
    if (this.own) this.own.script = script;
    await this.go(cursor - 1, script);
  }

  /** The faults that are there when the user turns to a run of their own do not interrupt it. */
  private adopt(script: Simulation, cursor: number): void {
    if (this.log) this.log.isShown = false;
    this.own = { script, cursor, known: this.view.system?.traces.map(keyOf) ?? [] };
  }

  private show(script: Script, moment: Moment | null, view = this.view): void {
    if (!moment) return;
    this.script = script;
    this.view = { ...view, ...moment };
    if (this.own?.script === script) this.own.cursor = moment.cursor;
  }

  private player(system: System): Player {
    return new Player(this.server, this.uri, system);
  }
}

/** An edit renumbers the findings, so they are known by their wording. */
function keyOf({ message = '' }: Partial<Finding>): string {
  return message;
}

function closest(findings: Finding[], wanted: Partial<Finding>): Finding | undefined {
  const alike = findings.filter((it) => keyOf(it) === keyOf(wanted));
  const candidates = alike.length > 0 ? alike : findings;
  return candidates.find((it) => isSameAddress(it, wanted)) ?? candidates[0];
}
