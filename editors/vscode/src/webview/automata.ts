// The row of participants' cards.

import type { View } from '../panel/messages';
import type { Move } from '../protocol';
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
  });

  update(view: View): void {
    const wanted = view.system?.participants.length ?? 0;
    for (const { element } of this.cards.splice(wanted)) {
      this.visibility.unobserve(element);
      this.sizes.unobserve(element);
      element.remove();
    }
    while (this.cards.length < wanted) {
      const card = new Card(this.cards.length, ({ element }) => element.classList.toggle('enlarged'));
      this.cards.push(card);
      this.byElement.set(card.element, card);
      this.element.append(card.element);
      this.visibility.observe(card.element);
      this.sizes.observe(card.element);
    }
    for (const card of this.cards) card.update(view);
    const mover = this.cards[view.run.steps[view.cursor - 1]?.participant ?? -1];
    if (mover) keepInView(this.element, mover.element, 0);
  }

  preview(move: Move | undefined): void {
    this.cards.forEach((card, i) => { card.preview(i === move?.participant ? move.transition : undefined); });
  }
}
