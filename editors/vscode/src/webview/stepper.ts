// The buttons and keys that move through an execution.

import { BLANK, loggedAt, stepAt, type Intent, type View } from '../panel/messages';
import { button, html, replace, sentence, unquoted } from './dom';
import { send } from './host';

const FIRST: Intent = { type: 'seek', to: 0 };
const PREVIOUS: Intent = { type: 'step', by: -1 };
const NEXT: Intent = { type: 'step', by: 1 };
const LAST: Intent = { type: 'seek', to: Number.MAX_SAFE_INTEGER };
const UNDO: Intent = { type: 'undo' };

const KEYS: Record<string, Intent> = {
  Home: FIRST,
  ArrowLeft: PREVIOUS,
  ArrowUp: PREVIOUS,
  ArrowRight: NEXT,
  ArrowDown: NEXT,
  End: LAST,
  Backspace: UNDO,
};

export class Stepper {
  private readonly back = [
    button('first', 'First step (Home)', () => { send(FIRST); }),
    button('previous', 'Previous step (←)', () => { send(PREVIOUS); }),
  ];
  private readonly forward = [
    button('next', 'Next step (→)', () => { send(NEXT); }),
    button('last', 'Last step (End)', () => { send(LAST); }),
  ];
  private readonly undo = button('undo', 'Undo (Backspace)', () => { send(UNDO); }, 'Undo');
  private readonly position = html('span', { class: 'position' });
  private readonly caption = html('span', { class: 'caption', 'aria-live': 'polite' });
  readonly element = html('nav', { 'aria-label': 'Steps' }, [...this.back, this.position, ...this.forward, this.caption, this.undo]);
  private view = BLANK;

  constructor() {
    document.addEventListener('keydown', (event) => { this.press(event); });
  }

  update(view: View): void {
    this.view = view;
    const { run, cursor, configuration } = view;
    this.element.hidden = !configuration;
    // A disabled button would swallow the keys while it has the focus.
    for (const it of this.back) it.ariaDisabled = String(cursor === 0);
    for (const it of this.forward) it.ariaDisabled = String(cursor === run.length);
    this.undo.ariaDisabled = String(cursor === 0 || run.finding !== null || run.log !== null);
    this.position.textContent = `${cursor} / ${run.length}`;
    const [step, line] = [stepAt(run, cursor - 1), loggedAt(run, cursor - 1)?.range.start.line];
    const origin = step && run.log ? `${line === undefined ? 'Not logged' : `Line ${line + 1}`}: ` : '';
    const text = origin + (step?.text ?? 'At the start');
    replace(this.caption, sentence(text)).title = unquoted(text);
  }

  private press(event: KeyboardEvent): void {
    const { key, target, altKey, ctrlKey, metaKey } = event;
    if (altKey || ctrlKey || metaKey || target instanceof HTMLSelectElement || this.view.isWhole) return;
    if (key === 'Enter' && target instanceof SVGElement) target.dispatchEvent(new MouseEvent('click'));
    const move = /^[1-9]$/.test(key) ? this.view.configuration?.enabled[Number(key) - 1] : undefined;
    const intent: Intent | undefined = move ? { type: 'take', move } : KEYS[key];
    if (!intent) return;
    event.preventDefault();
    send(intent);
  }
}
