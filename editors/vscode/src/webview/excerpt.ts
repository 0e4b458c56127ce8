// Chooses the part of an automaton to draw.

import type { Transition } from '../protocol';

/** Graphviz takes seconds beyond this, and the result cannot be read anyway. */
const WHOLE = { states: 60, transitions: 100 };
const NEARBY = 12;

export interface Excerpt {
  /** The first goes on top. */
  states: number[];
  transitions: Transition[];
  /** The states with transitions that are left out. */
  cut: Set<number>;
}

/** Undefined if the automaton is too large. */
export function whole(initial: number, stateCount: number, transitions: Transition[]): Excerpt | undefined {
  if (stateCount > WHOLE.states || transitions.length > WHOLE.transitions) return undefined;
  const states = new Set([initial, ...Array(stateCount).keys()]);
  return { states: [...states], transitions, cut: new Set() };
}

/** The transition that led to a state, and the nearest that follow it. */
export function around(state: number, arrival: Transition | undefined, transitions: Transition[]): Excerpt {
  const chosen = new Set(arrival ? [arrival] : []);
  const reached = new Set([state]);
  for (const source of reached) {
    for (const transition of transitions) {
      if (transition.source !== source || chosen.size >= NEARBY) continue;
      chosen.add(transition);
      reached.add(transition.target);
    }
  }
  return {
    states: [...new Set([arrival?.source ?? state, ...reached])],
    transitions: [...chosen],
    cut: new Set(transitions.filter((it) => !chosen.has(it)).map((it) => it.source)),
  };
}
