// What the extension and the webview tell each other.

import type { Action, Address, Configuration, Finding, Location, Move, Prefix, Protocol, Queue, Ruling, Standing, Step, System } from '../protocol';

/** An execution: the trace of a finding, an example, a log, or one that the user has made. */
export interface Run {
  length: number;
  /** A page of the steps, around the cursor, and the position of its first. */
  steps: Step[];
  start: number;
  finding: Finding | null;
  blamed: Move[];
  /** Whom an assertion or a faulty state is about. */
  about: number[];
  /** Who waits for ever in the end. */
  stuck: number[];
  /** The step whose message is never read, and the queue that holds it in the end. */
  unread: number | null;
  unreadIn: Queue | null;
  /** Where everyone stands in the end. */
  ends: Standing[];
  log: { uri: string; ruling: Ruling; lines: (number | null)[] } | null;
}

/** Where the log has the step at a position. */
export function loggedAt({ log, start }: Run, position: number): Location | undefined {
  const line = log?.lines[position - start];
  if (!log || typeof line !== 'number') return undefined;
  return { uri: log.uri, range: { start: { line, character: 0 }, end: { line, character: 0 } } };
}

/** Undefined outside the page. */
export function stepAt({ steps, start }: Run, position: number): Step | undefined {
  return steps[position - start];
}

export function isSameMove(a: Move, b: Move | undefined): boolean {
  return a.participant === b?.participant && a.transition === b.transition && a.kind === b.kind;
}

export function addressOf({ diagnostic, assertion }: Address): Address {
  return { diagnostic, assertion };
}

export function isSameAddress(a: Address, b: Address): boolean {
  return a.diagnostic === b.diagnostic && a.assertion === b.assertion;
}

/** The executions that the check has found. */
export function findingsOf({ traces, examples }: System): Finding[] {
  return [...traces, ...examples];
}

/** A simulation copies this many steps of the execution that it leaves, so as to keep them through edits. */
export const MOST_COPIED = 1000;

/** The server can name the start of a trace, but not that of a log. */
export function canBranch({ run, cursor }: View): boolean {
  return !run.log || cursor <= MOST_COPIED;
}

/** As much of a step as it takes to find it again after an edit. */
export type Taken = Pick<Action, 'participant' | 'transition' | 'kind' | 'label' | 'text'>;
export interface Simulation { prefix?: Prefix; steps: Taken[] }
/** The user's own run, and the messages of the faults that they knew of when they turned to it. */
export interface Own { script: Simulation; cursor: number; known: string[] }

/** The log that was last opened for this system. It stays in the menu while another execution is shown. */
export interface OpenLog { uri: string; isShown: boolean }

/** What the webview keeps for the extension, to bring the panel back after a reload. */
export interface Saved {
  uri: string;
  system: number;
  wanted: Partial<Finding>;
  own?: Own;
  log?: OpenLog;
  isWhole?: boolean;
  position: { cursor: number; length: number };
}

export interface Kept { session?: Saved; zoom?: number }

/** `drawing` is null if there is no protocol, or Graphviz gives up. A stale one is of an earlier text. */
export interface Whole { protocol: Protocol; drawing: Drawing | null; isStale: boolean }

/** All that the webview draws. A field keeps its identity for as long as it is unchanged. */
export interface View {
  /** Why there is nothing to draw, if there is no system. */
  notice: string;
  uri: string;
  systemNames: string[];
  system: System | null;
  /** The log in the menu. */
  log: string | null;
  run: Run;
  /** How many steps of the run have been taken. */
  cursor: number;
  /** Where those steps lead. Null for an invalid system. */
  configuration: Configuration | null;
  /** The whole protocol takes the place of the automata and the execution. */
  isWhole: boolean;
  /** Null until it is found, and for an invalid system. */
  whole: Whole | null;
}

export const NO_RUN: Run = { length: 0, steps: [], start: 0, finding: null, blamed: [], about: [], stuck: [], unread: null, unreadIn: null, ends: [], log: null };
export const BLANK: View = {
  notice: '', uri: '', systemNames: [], system: null, log: null, run: NO_RUN, cursor: 0, configuration: null, isWhole: false, whole: null,
};

export type Intent =
  | { type: 'chooseSystem'; system: number }
  | { type: 'follow'; address: Address }
  | { type: 'simulate' }
  | { type: 'showLog' }
  | { type: 'showWhole'; isWhole: boolean }
  | { type: 'seek'; to: number }
  | { type: 'step'; by: number }
  | { type: 'take'; move: Move }
  | { type: 'undo' };

export interface Size { width: number; height: number }
export interface Point { x: number; y: number }

/** A graph as sizes alone: no name reaches Graphviz. The first node goes on top. */
export interface Shape { nodes: Size[]; edges: (Size & { source: number; target: number })[] }

/** In pixels from the top left. `curves` are cubic splines, of which the last stops short of the arrow's `tip`. */
export interface Layout extends Size { nodes: Point[]; edges: { curves: Point[][]; tip: Point; label: Point }[] }

export interface Stroke { d: string; role: 'node' | 'edge'; isDashed: boolean; isSolid: boolean }

/** A graph in pixels from the top left. The `width` of its words is the room that they are given. */
export interface Drawing extends Size { strokes: Stroke[]; words: (Point & { text: string; align: 'l' | 'c' | 'r'; width: number })[] }

export type FromWebview =
  | Intent
  | { type: 'ready' }
  | { type: 'stopAssuming' }
  | { type: 'chooseLog' }
  | { type: 'reveal'; location: Location }
  | { type: 'layOut'; id: number; shape: Shape }
  | { type: 'openScribble' }
  | { type: 'save'; name: string; svg: string };

export type ToWebview =
  | { type: 'view'; changes: Partial<View>; isComplete: boolean; saved: Saved }
  | { type: 'layout'; id: number; layout: Layout | null };
