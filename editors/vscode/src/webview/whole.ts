// The system as one protocol: a flowchart of who sends what to whom, or the same in Scribble, or why there is none.

import { BLANK, type View } from '../panel/messages';
import { button, html, keepInView, link, replace, sentence, type Child } from './dom';
import { save } from './figure';
import { drawFlowchart } from './flowchart';
import { reveal, send } from './host';
import { Zoom } from './zoom';

/** Below the smallest scale the words are hard to read, so a flowchart that is fitted scrolls instead. */
const [SMALLEST_FIT, LARGEST_FIT] = [0.7, 1.15];

export class WholeProtocol {
  private readonly canvas = html('div', { class: 'canvas', tabindex: 0 });
  private readonly tabs = ['Flowchart', 'Scribble'].map((name, i) =>
    html('button', { class: 'tool tab', click: () => { this.isText = i === 1; this.render(false); } }, [name]));
  private readonly zoom = new Zoom(this.canvas, 'Fit the flowchart to the panel', (scale) => { this.chosenScale = scale; this.fit(); });
  private readonly flowchartTools = html('span', {}, [
    ...this.zoom.buttons,
    button('save', 'Save the flowchart as SVG', () => { if (this.flowchart) save('protocol', [[this.flowchart]]); }, 'SVG'),
  ]);
  private readonly textTools = html('span', {}, [button('enlarge', 'Open the Scribble text in an editor', () => { send({ type: 'openScribble' }); }, 'Open')]);
  private readonly tools = html('header', {}, [...this.tabs, this.flowchartTools, this.textTools]);
  readonly element = html('section', { class: 'whole', 'aria-label': 'Whole protocol' }, [this.tools, this.canvas]);
  private view = BLANK;
  private isText = false;
  private flowchart: SVGSVGElement | undefined;
  private chosenScale: number | undefined;

  constructor() {
    new ResizeObserver(() => { this.fit(); }).observe(this.element);
  }

  update(view: View): void {
    const [{ whole, system }, before] = [view, this.view];
    this.view = view;
    this.element.hidden = !view.isWhole;
    if (whole && whole === before.whole) return;
    if (view.uri !== before.uri) this.chosenScale = undefined;
    this.flowchart = whole?.drawing && system ? drawFlowchart(whole.drawing, system.participants.map((it) => it.name)) : undefined;
    this.render(Boolean(before.whole?.drawing));
  }

  private render(keepsPlace: boolean): void {
    const { canvas, view: { whole } } = this;
    this.tools.hidden = !whole?.protocol.scribble;
    this.tabs.forEach((tab, i) => (tab.ariaPressed = String(this.isText === (i === 1))));
    this.flowchartTools.hidden = this.isText || !this.flowchart;
    this.textTools.hidden = !this.isText;
    canvas.ariaBusy = String(whole?.isStale ?? false);
    const [left, top] = keepsPlace ? [canvas.scrollLeft, canvas.scrollTop] : [0, 0];
    replace(canvas, [this.content()]);
    this.fit();
    canvas.scrollTo(left, top);
    const start = canvas.querySelector('text');
    if (start && !keepsPlace) keepInView(canvas, start, canvas.clientWidth / 8);
  }

  private content(): Child {
    const { system, whole } = this.view;
    const note = (text: string): Child => html('p', { class: 'note' }, [text]);
    if (!whole) return note(system?.valid ? 'Putting the participants together…' : 'Mend the errors in the text to see the whole protocol.');
    const { scribble, obstacle } = whole.protocol;
    if (obstacle) {
      const { message, location } = obstacle;
      return html('div', { class: 'finding warning' }, [
        html('strong', {}, ['No global protocol was found. ']),
        ...sentence(message),
        location && link('Go to the source', () => { reveal(location); }),
      ]);
    }
    if (this.isText) return html('pre', {}, [scribble]);
    return this.flowchart ?? note('Too large to draw. The Scribble tab has it as text.');
  }

  private fit(): void {
    const { flowchart, canvas } = this;
    if (!flowchart) return;
    const { width, height } = flowchart.viewBox.baseVal;
    // This leaves room for a scroll bar.
    const [across, down] = [(canvas.offsetWidth - 12) / width, (canvas.offsetHeight - 2) / height];
    // One that must scroll down in any case gains nothing by being small.
    const scale = this.chosenScale ?? Math.max(SMALLEST_FIT, Math.min(across, down < SMALLEST_FIT ? 1 : down, LARGEST_FIT));
    this.zoom.show(scale);
    flowchart.style.width = `${width * scale}px`;
    flowchart.style.height = `${height * scale}px`;
  }
}
