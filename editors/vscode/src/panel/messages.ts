// What the extension and the webview tell each other.

import type { Configuration, Finding, Location, Move, Step, System } from '../protocol';

/** An execution: the trace of a finding, or one that the user has made. */
export interface Run { steps: Step[]; finding: Finding | null; unread: number | null }

/** All that the webview draws. A field keeps its identity for as long as it is unchanged. */
export interface View {
  /** Why there is nothing to draw, if there is no system. */
  notice: string;
  systemNames: string[];
  system: System | null;
  run: Run;
  /** How many steps of the run have been taken. */
  cursor: number;
  /** Where those steps lead. Null for an invalid system. */
  configuration: Configuration | null;
}

export const NO_RUN: Run = { steps: [], finding: null, unread: null };
export const BLANK: View = { notice: '', systemNames: [], system: null, run: NO_RUN, cursor: 0, configuration: null };

export type Intent =
  | { type: 'chooseSystem'; system: number }
  | { type: 'follow'; diagnostic: number }
  | { type: 'simulate' }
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

export type FromWebview =
  | Intent
  | { type: 'ready' }
  | { type: 'reveal'; location: Location }
  | { type: 'layOut'; id: number; shape: Shape }
  | { type: 'save'; name: string; svg: string };

export type ToWebview = { type: 'view'; changes: Partial<View> } | { type: 'layout'; id: number; layout: Layout | null };
