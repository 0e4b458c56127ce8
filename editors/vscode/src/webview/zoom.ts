// The buttons, keys and wheel that zoom a figure.

import { button, html } from './dom';

const [LEAST, MOST, STEP] = [0.25, 3, 1.25];

export class Zoom {
  private readonly fitter: HTMLElement;
  readonly buttons: HTMLElement[];
  private scale = 1;

  /** `choose` gets the scale that the user asks for, or none to fit the figure. The keys work while the buttons are shown. */
  constructor(scroller: HTMLElement, fitting: string, choose: (scale: number | undefined) => void) {
    const by = (steps: number): void => { choose(Math.max(LEAST, Math.min(this.scale * STEP ** steps, MOST))); };
    this.fitter = html('button', { class: 'tool scale', title: `${fitting} (0)`, click: () => { choose(undefined); } });
    this.buttons = [button('zoomOut', 'Zoom out (-)', () => { by(-1); }), this.fitter, button('zoomIn', 'Zoom in (+)', () => { by(1); })];
    document.addEventListener('keydown', ({ key, altKey, ctrlKey, metaKey, target }) => {
      if (altKey || ctrlKey || metaKey || target instanceof HTMLSelectElement || !this.fitter.checkVisibility()) return;
      if (key === '+' || key === '=') by(1);
      else if (key === '-') by(-1);
      else if (key === '0') choose(undefined);
    });
    scroller.addEventListener('wheel', (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      by(-event.deltaY / 100);
    });
  }

  /** The scale at which the figure is drawn, chosen or not. */
  show(scale: number): void {
    this.scale = scale;
    this.fitter.textContent = `${Math.round(100 * scale)}%`;
  }
}
