// The verdict, the choice of what to show, and the finding that is shown.

import { addressOf, findingsOf, type FromWebview, type Run, type View } from '../panel/messages';
import type { Address, Location, System } from '../protocol';
import { button, html, link, replace, sentence, type Child } from './dom';
import { reveal, send } from './host';

const SIMULATION = 'simulation';
/** The entries of the menu that are no finding. */
const OTHERS: Record<string, FromWebview> = { [SIMULATION]: { type: 'simulate' }, log: { type: 'showLog' }, chooseLog: { type: 'chooseLog' } };
const TONES = { follows: 'finished', violation: 'error', unreadable: 'error', unknown: 'warning' };

export class Header {
  private readonly verdict = html('span');
  private readonly summary = html('span', { class: 'summary' });
  private readonly systems: HTMLSelectElement = html('select', {
    'aria-label': 'Protocol',
    change: () => { send({ type: 'chooseSystem', system: this.systems.selectedIndex }); this.systems.blur(); },
  });
  private readonly runs: HTMLSelectElement = html('select', {
    'aria-label': 'Execution',
    change: () => {
      const { value } = this.runs;
      send(OTHERS[value] ?? { type: 'follow', address: JSON.parse(value) as Address });
      // The dialog may be cancelled.
      if (value === 'chooseLog') this.runs.value = this.shown;
      // The arrow keys go back to stepping.
      this.runs.blur();
    },
  });
  private readonly whole: HTMLElement = html('button', {
    class: 'tool tab',
    title: 'Show the system as one protocol, or go back to its participants',
    click: () => { send({ type: 'showWhole', isWhole: this.whole.ariaPressed !== 'true' }); },
  }, ['Whole protocol']);
  private shown = SIMULATION;
  private readonly assumed = html('span');
  private readonly whatIf = html('div', { class: 'what-if' }, [
    this.assumed,
    button('undo', 'Check the file as it is written', () => { send({ type: 'stopAssuming' }); }, 'Go back'),
  ]);
  private readonly finding = html('div');
  readonly element = html('header', { class: 'top' }, [
    html('div', { class: 'status' }, [this.verdict, this.summary, this.systems, this.runs, this.whole]),
    this.whatIf,
    this.finding,
  ]);

  update({ uri, system, systemNames, log, run, configuration, isWhole }: View): void {
    if (!system) return;
    const { verdict, stale, assumed = [] } = system.status;
    this.verdict.className = `verdict ${verdict && !stale ? verdict : 'stale'}`;
    this.verdict.textContent = verdict ?? 'checking';
    replace(this.summary, sentence(summaryOf(system)));
    this.whatIf.hidden = assumed.length === 0;
    replace(this.assumed, ['What if', ...assumed.flatMap((it, i) => [i > 0 ? ' and ' : ' ', html('code', {}, [it])])]);

    offer(this.systems, systemNames.map((name, i) => [String(i), name]), String(system.system));
    const valueOf = (address: Address): string => JSON.stringify(addressOf(address));
    const findings = findingsOf(system).map((it): [string, string] =>
      [valueOf(it), `${it.code}, ${pathFrom(uri, it.location.uri)}:${it.location.range.start.line + 1}`]);
    const logs = (log === null ? [] : [log]).map((it): [string, string] => ['log', `Log, ${pathFrom(uri, it)}`]);
    this.shown = run.log ? 'log' : run.finding ? valueOf(run.finding) : SIMULATION;
    offer(this.runs, [...findings, ...logs, [SIMULATION, 'Simulation'], ['chooseLog', 'Open a log…']], this.shown);
    this.runs.hidden = this.finding.hidden = isWhole;
    this.whole.ariaPressed = String(isWhole);

    const finding = configuration && run.finding;
    replace(this.finding, [finding && html('button', {
      class: `finding ${finding.severity}`,
      title: 'Go to the source',
      click: () => { reveal(finding.location); },
    }, sentence(finding.message)), configuration && run.log && drawRuling(run.log)]);
  }
}

function drawRuling({ ruling: { verdict, message, location, culprit } }: NonNullable<Run['log']>): HTMLElement {
  const linkTo = (place: Location | null | undefined, file: string): Child =>
    place && link(`Line ${place.range.start.line + 1} of the ${file}`, () => { reveal(place); });
  return html('div', { class: `finding ${TONES[verdict]}` }, [
    ...sentence(message),
    html('div', { class: 'links' }, [linkTo(location, 'log'), linkTo(culprit?.location, 'model')]),
  ]);
}

function summaryOf({ headline, status: { stale, state, checkingBound } }: System): string {
  return [
    headline && `${headline}${stale ? ' (stale)' : ''}`,
    state === 'checking' && `checking${checkingBound === null ? '' : ` at bound ${checkingBound}`}…`,
    state === 'unsaved' && 'save to check',
  ].filter(Boolean).join(' · ');
}

/** The way to a file from the folder of the document that is checked, as an include would write it. */
function pathFrom(document: string, file: string): string {
  // Unlike `decodeURIComponent`, this does not throw on a name that is not UTF-8.
  const decoded = (name: string): string => new URLSearchParams(`name=${name.replace(/[+&]/g, encodeURIComponent)}`).get('name') ?? name;
  const names = (uri: string): string[] => new URL(uri).pathname.split('/').map(decoded);
  const [folder, path] = [names(document).slice(0, -1), names(file)];
  const differs = folder.findIndex((name, i) => name.toLowerCase() !== path[i]?.toLowerCase());
  const shared = differs < 0 ? folder.length : differs;
  return [...folder.slice(shared).map(() => '..'), ...path.slice(shared)].join('/');
}

function offer(select: HTMLSelectElement, choices: [value: string, label: string][], chosen: string): void {
  replace(select, choices.map(([value, label]) => html('option', { value }, [label])));
  select.value = chosen;
  select.hidden = choices.length < 2;
}
