// The protocol panel's page. It draws the `View` that it is sent, and reports what the user does.

import { Automata } from './automata';
import { Chart } from './chart';
import { html } from './dom';
import { Header } from './header';
import { connect } from './host';
import { Sidebar } from './sidebar';
import { Stepper } from './stepper';
import { WholeProtocol } from './whole';

/** With more, the chart needs the panel's whole width. */
const FEW_LIFELINES = 3;
/** A trace of no more leaves room to the automata. */
const FEW_STEPS = 5;

const header = new Header();
const automata = new Automata();
const stepper = new Stepper();
const chart = new Chart();
const whole = new WholeProtocol();
const sidebar = new Sidebar((move) => { automata.preview(move); });

const notice = html('p', { class: 'notice' });
const main = html('main', { hidden: true }, [
  header.element,
  whole.element,
  automata.element,
  stepper.element,
  html('div', { class: 'run' }, [chart.element, sidebar.element]),
]);
document.body.append(notice, main);

const narrow = matchMedia('(width < 600px)');
let lifelines = 0;

function arrange(): void {
  main.classList.toggle('stacked', narrow.matches || lifelines > FEW_LIFELINES);
}

narrow.addEventListener('change', arrange);
connect((view) => {
  notice.textContent = view.notice;
  notice.hidden = view.system !== null;
  main.hidden = view.system === null;
  lifelines = view.system ? view.system.participants.length + view.system.namedQueues.length : 0;
  arrange();
  main.classList.toggle('brief', view.run.finding !== null && view.run.length <= FEW_STEPS);
  for (const part of [header, whole, stepper, sidebar, automata, chart]) part.update(view);
});
