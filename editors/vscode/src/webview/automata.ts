// The row of participants' cards. A family has one.

import { stepAt, type Run, type View } from '../panel/messages';
import type { Move, Participant } from '../protocol';
import { Card } from './card';
import { html, keepInView } from './dom';

export class Automata {
  readonly element = html('section', { class: 'automata', 'aria-label': 'Automata' });
  private readonly cards: Card[] = [];
  private readonly byElement = new WeakMap<Element, Card>();
  private readonly visibility = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) this.byElement.get(target)?.setOnScreen(isIntersecting);
  }, { root: this.element, rootMargin: '0px 400px' });
  private readonly sizes = new ResizeObserver((entries) => {
    for (const { target } of entries) this.byElement.get(target)?.fit();
    this.showChosen();
  });
  /** The card of whoever has just moved, or in the end of whoever is at fault, until the user scrolls. */
  private chosen: Card | undefined;
  private moment = '';

  constructor() {
    for (const name of ['wheel', 'pointerdown']) this.element.addEventListener(name, () => (this.chosen = undefined), { passive: true });
  }

  update(view: View): void {
    const groups = families(view.system?.participants ?? []);
    const wanted = groups.length;
    for (const { element } of this.cards.splice(wanted)) {
      this.visibility.unobserve(element);
      this.sizes.unobserve(element);
      element.remove();
    }
    while (this.cards.length < wanted) {
      const card = new Card(({ element }) => element.classList.toggle('enlarged'));
      this.cards.push(card);
      this.byElement.set(card.element, card);
      this.element.append(card.element);
      this.visibility.observe(card.element);
      this.sizes.observe(card.element);
    }
    const { run, cursor } = view;
    const leads = [...(cursor === run.length && (run.finding ?? run.log?.ruling.culprit) ? culprits(run) : []), stepAt(run, cursor - 1)?.participant ?? -1];
    // A new status draws the same moment again, and must not undo the user's choice of a member.
    const moment = JSON.stringify([view.uri, cursor, run.finding?.message, leads]);
    const isNew = moment !== this.moment;
    this.moment = moment;
    groups.forEach((members, i) => { this.cards[i]?.update(view, members, isNew ? leads.find((it) => members.includes(it)) : undefined); });
    this.chosen = this.cards[groups.findIndex((members) => members.includes(leads[0] ?? -1))];
    this.showChosen();
  }

  /** The cards change their widths as their diagrams arrive, which may push it out of view. */
  private showChosen(): void {
    if (this.chosen) keepInView(this.element, this.chosen.element, 0);
  }

  preview(move: Move | undefined): void {
    for (const card of this.cards) card.preview(move);
  }
}

/** The participants of each card. The members of a family are neighbours. */
function families(participants: Participant[]): number[][] {
  const groups: number[][] = [];
  participants.forEach(({ member }, i) => {
    if (member && member.family === participants[i - 1]?.member?.family) groups.at(-1)?.push(i);
    else groups.push([i]);
  });
  return groups;
}

/** Those who are at fault in the end, the most to blame first. */
function culprits({ blamed, about, stuck, steps, log }: Run): number[] {
  if (log?.ruling.culprit) return [log.ruling.culprit.participant];
  const latest = steps.findLast((it) => about.includes(it.participant));
  return [...[...blamed, latest ?? []].flat().map((it) => it.participant), ...about, ...stuck];
}
