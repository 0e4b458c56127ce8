// The sequence chart's part of the page: how large it is drawn, and which part of it is in view.

import type { View } from '../panel/messages';
import { button, html, replace } from './dom';
import { save } from './figure';
import { ROW } from './frame';
import { keep, kept } from './host';
import { drawSequence, type Sequence } from './sequence';
import { Zoom } from './zoom';

/** Below this scale the words cannot be read, so a chart that is fitted scrolls instead. */
const SMALLEST_FIT = 0.65;

export class Chart {
  private readonly scroller = html('div', { class: 'scroller' });
  private readonly controls = new Zoom(this.scroller, 'Fit the chart to the width', (scale) => { this.zoomTo(scale); });
  private readonly saver = button('save', 'Save the chart as SVG', () => {
    if (this.sequence) save('execution', [[this.sequence.heads], [this.sequence.body, this.sequence.numbers]]);
  }, 'SVG');
  readonly element: HTMLElement = html('section', { class: 'chart' }, [
    html('header', {}, [
      html('h2', {}, ['Execution']),
      ...this.controls.buttons,
      this.saver,
      button('enlarge', 'Enlarge or shrink the chart', () => this.element.classList.toggle('alone')),
    ]),
    this.scroller,
  ]);
  private sequence: Sequence | undefined;
  private view: View | undefined;
  /** The scale that the user has chosen. Without one the chart fits the width. */
  private zoom = kept().zoom;
  private scale = 1;

  constructor() {
    new ResizeObserver(() => { if (this.view) this.update(this.view); }).observe(this.element);
  }

  update(view: View): void {
    this.view = view;
    const { system, run, configuration } = view;
    this.saver.disabled = !configuration;
    if (!system || !configuration) {
      replace(this.scroller, [html('p', { class: 'note' }, ['Mend the errors in the text to run the protocol.'])]);
      return;
    }
    const { scrollLeft, scrollTop, clientWidth } = this.scroller;
    // The width is rounded, and half a pixel too much would bring a scroll bar.
    const room = Math.max(1, clientWidth - 1);
    const { heads, body, numbers } = (this.sequence = drawSequence(view, system, room / (this.zoom ?? 1)));
    this.scale = this.zoom ?? Math.max(SMALLEST_FIT, room / body.viewBox.baseVal.width);
    this.controls.show(this.scale);
    for (const { style, viewBox } of [heads, body, numbers]) {
      style.width = `${viewBox.baseVal.width * this.scale}px`;
      style.height = `${viewBox.baseVal.height * this.scale}px`;
    }
    const sheets = html('div', { class: 'sheets' }, [heads, body, numbers]);
    const isEmpty = run.length === 0 && configuration.outcome === 'running' && !run.finding && !run.log;
    // This lets the view start at a whole row, also at the very end.
    if (!isEmpty) sheets.style.paddingBottom = `${ROW * this.scale}px`;
    replace(this.scroller, [sheets, isEmpty && html('p', { class: 'note' }, ['Pick an action to run the protocol.'])]);
    this.scroller.scrollTo(scrollLeft, scrollTop);
    this.scrollToCursor(this.sequence, view.cursor === run.length);
  }

  private zoomTo(scale: number | undefined): void {
    this.zoom = scale;
    keep({ zoom: this.zoom });
    if (this.view) this.update(this.view);
  }

  /** Shows the current step, and in the end the fault. What comes later in the list matters more. */
  private scrollToCursor({ heads, body, numbers }: Sequence, isAtEnd: boolean): void {
    const { scroller } = this;
    const wanted = ['.row.current .event', ...(isAtEnd ? ['.unread .cross', '.fate'] : [])];
    const marks = wanted.flatMap((selector) => [...body.querySelectorAll(selector)].reverse());
    if (marks.length === 0) scroller.scrollTop = 0;
    const row = ROW * this.scale;
    const covered = { left: numbers.getBoundingClientRect().width, top: heads.getBoundingClientRect().height };
    const shift = (before: number, after: number): number => Math.min(before, Math.max(0, after));
    for (const mark of marks) {
      const [outer, inner] = [scroller.getBoundingClientRect(), mark.getBoundingClientRect()];
      const margin = mark.matches('.fate') ? 2 : row;
      scroller.scrollBy(
        shift(inner.left - outer.left - covered.left - margin, inner.right - outer.left - scroller.clientWidth + margin),
        shift(inner.top - outer.top - covered.top - margin, inner.bottom - outer.top - scroller.clientHeight + margin),
      );
    }
    // The names must not cover half a number.
    const lastTop = Math.floor((scroller.scrollHeight - scroller.clientHeight) / row);
    scroller.scrollTop = Math.min(Math.ceil((scroller.scrollTop - 1) / row), lastTop) * row;
  }
}
