import { LSPErrorCodes, ResponseError } from 'vscode-languageclient/node';
import type { Finding, Move, Step, System, Target } from '../protocol';
import type { Server } from '../server';
import { BLANK, NO_RUN, type Intent, type Run, type View } from './messages';

type Task = Intent | { type: 'open'; target: Target } | { type: 'refresh' };

/** Which execution the panel shows, and how far along. What a step does is left to the server. */
export class Session {
  uri = '';
  view = BLANK;
  private index = 0;
  /** The finding to show whenever it is there, the gravest if none is named, or the user's own run. */
  private wanted: Partial<Finding> | 'simulation' = {};
  /** Where the user left a trace, so that undoing leads back into it. */
  private origin: { run: Run; cursor: number } | undefined;
  private readonly tasks: Task[] = [];
  private busy = false;

  /** `moved` tells a step that the user asked for from a change in the text. */
  constructor(private readonly server: Server, private readonly onChange: (moved: boolean) => void) {}

  /** Tasks run in order, each on the result of the one before. */
  push(task: Task): void {
    const supersedes = (task.type === 'seek' || task.type === 'refresh') && this.tasks.at(-1)?.type === task.type;
    if (supersedes) this.tasks.pop();
    this.tasks.push(task);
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
        this.view = { ...BLANK, notice: error instanceof Error ? error.message : String(error) };
      }
      this.onChange(task.type !== 'refresh');
    }
    this.busy = false;
  }

  private async perform(task: Task): Promise<void> {
    const { run, cursor } = this.view;
    switch (task.type) {
      case 'open': return this.open(task.target);
      case 'chooseSystem': return this.open({ uri: this.uri, system: task.system });
      case 'follow': return this.open({ uri: this.uri, system: this.index, diagnostic: task.diagnostic });
      case 'refresh': return this.refresh();
      case 'seek': return this.go(run, task.to);
      case 'step': return this.go(run, cursor + task.by);
      case 'take': return this.take(task.move);
      case 'undo': return this.undo();
      case 'simulate':
        this.wanted = 'simulation';
        this.origin = undefined;
        return this.go(NO_RUN, 0);
    }
  }

  private async open({ uri, system = 0, diagnostic }: Target): Promise<void> {
    const isShown = uri === this.uri && system === this.index;
    if (!isShown || diagnostic !== undefined) {
      this.uri = uri;
      this.index = system;
      this.wanted = { diagnostic };
      this.view = { ...this.view, run: NO_RUN, cursor: 0 };
    }
    await this.refresh();
  }

  private async refresh(): Promise<void> {
    const statuses = this.server.systems(this.uri);
    if (statuses.length > 0) this.index = Math.min(this.index, statuses.length - 1);
    const subject = { uri: this.uri, system: this.index };
    const system = statuses.length > 0 ? await this.server.request('kmc/system', subject) : null;
    if (!system) {
      const notices = { starting: 'Starting…', stopped: 'The server is not running.', running: 'Open a protocol to see it here.' };
      this.view = { ...BLANK, notice: notices[this.server.state] };
      return;
    }
    const { run, cursor } = this.view;
    const shown = { ...this.view, system, systemNames: statuses.map((it) => it.name ?? '') };
    if (system.version !== this.view.system?.version || run === NO_RUN) this.origin = undefined;
    if (!system.valid) {
      // The run is kept for when the text is whole again.
      this.view = { ...shown, configuration: null };
      return;
    }

    const finding = this.wanted === 'simulation' ? undefined : closest(system.traces, this.wanted);
    const trace = finding && await this.server.request('kmc/trace', { ...this.subject(system), diagnostic: finding.diagnostic });
    if (finding && trace) {
      this.wanted = finding;
      const isSame = commonPrefix(run.steps, trace.steps) === trace.steps.length;
      await this.go({ steps: trace.steps, finding, unread: trace.unread }, isSame ? cursor : trace.steps.length, shown);
    } else {
      await this.go({ ...NO_RUN, steps: await this.replay(system, run.steps) }, cursor, shown);
    }
  }

  /** As many of the steps as the system, which may have been edited, still allows. */
  private async replay(system: System, steps: Step[]): Promise<Step[]> {
    const replayed = await this.server.request('kmc/simulate', { ...this.subject(system), steps: relocate(system, steps) });
    return replayed?.steps.slice(0, commonPrefix(steps, replayed.steps)) ?? [];
  }

  private async go(run: Run, to: number, view: View = this.view): Promise<void> {
    if (!view.system?.valid) return;
    const cursor = Math.max(0, Math.min(to, run.steps.length));
    const steps = run.steps.slice(0, cursor).map(moveOf);
    const execution = await this.server.request('kmc/simulate', { ...this.subject(view.system), steps });
    if (execution) this.view = { ...view, run, cursor, configuration: execution.end };
  }

  private async take(move: Move): Promise<void> {
    const { system, run, cursor } = this.view;
    if (!system?.valid) return;
    const next = run.steps[cursor];
    if (next?.participant === move.participant && next.transition === move.transition) return this.go(run, cursor + 1);
    const steps = [...run.steps.slice(0, cursor), move].map(moveOf);
    const execution = await this.server.request('kmc/simulate', { ...this.subject(system), steps });
    if (execution?.steps.length !== steps.length) return;
    if (run.finding) this.origin = { run, cursor };
    this.wanted = 'simulation';
    this.view = { ...this.view, run: { ...NO_RUN, steps: execution.steps }, cursor: steps.length, configuration: execution.end };
  }

  /** Takes back the step before the cursor, and with it any that follow. */
  private async undo(): Promise<void> {
    const { system, run, cursor } = this.view;
    if (!system?.valid || run.finding || cursor === 0) return;
    const { origin } = this;
    if (origin?.run.finding && cursor - 1 <= origin.cursor) {
      this.wanted = origin.run.finding;
      this.origin = undefined;
      return this.go(origin.run, cursor - 1);
    }
    await this.go({ ...NO_RUN, steps: await this.replay(system, run.steps.slice(0, cursor - 1)) }, cursor - 1);
  }

  private subject({ system, version }: System): { uri: string; system: number; version: number } {
    return { uri: this.uri, system, version };
  }
}

/** An edit renumbers the findings, so the wording counts first. */
function closest(findings: Finding[], wanted: Partial<Finding>): Finding | undefined {
  const alike = findings.filter((it) => it.message === wanted.message);
  const candidates = alike.length > 0 ? alike : findings;
  return candidates.find((it) => it.diagnostic === wanted.diagnostic) ?? candidates[0];
}

function moveOf({ participant, transition }: Move): Move {
  return { participant, transition };
}

function commonPrefix(a: Step[], b: Step[]): number {
  const differs = a.findIndex((step, i) => step.text !== b[i]?.text);
  return differs < 0 ? a.length : differs;
}

/** An edit renumbers the transitions too, so each step is found again by its label. */
function relocate({ participants }: System, steps: Step[]): Move[] {
  const states = participants.map((it) => it.initial);
  const moves: Move[] = [];
  for (const step of steps) {
    const transitions = participants[step.participant]?.transitions;
    if (transitions === null) {
      moves.push(moveOf(step));
      continue;
    }
    const alike = transitions?.filter((it) => it.source === states[step.participant] && it.label === step.label);
    const found = alike?.find((it) => it.transition === step.transition) ?? alike?.[0];
    if (!found) break;
    states[step.participant] = found.target;
    moves.push(moveOf(found));
  }
  return moves;
}
