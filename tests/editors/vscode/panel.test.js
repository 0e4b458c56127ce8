// The protocol panel in VS Code's workbench. Starting that is slow, so the tests share one.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { after, before } from 'node:test';
import { declaredScenarios } from './declared.js';
import { LOG_FILES, logScenarios } from './logs.js';
import { scenarios } from './scenario.js';
import { clippedNumbers, inSight, markedLifelines, sighted } from './sight.js';
import { WHOLE_FILES, wholeScenarios } from './whole.js';
import { eventually, protocols, shows, texts, Workbench } from './workbench.js';

const code = new Workbench();
const scenario = scenarios(code);
const { inPanel, sees } = sighted(code);
const card = (name) => inPanel('.card').filter({ has: inPanel('.name').getByText(name, { exact: true }) });

/** Two machines that each go round a ring of `size` states. */
function rings(size) {
  const machine = (name, action) => {
    const lines = Array.from({ length: size }, (_, i) => `q${i} ${action} m${i} q${(i + 1) % size}\n`);
    return `.outputs ${name}\n.state graph\n${lines.join('')}.marking q0\n.end\n`;
  };
  return machine('Source', 'Sink !') + machine('Sink', 'Source ?');
}

before(() => code.start({
  ...protocols(),
  ...protocols('declared'),
  ...LOG_FILES,
  ...WHOLE_FILES,
  'large.fsa': rings(500),
  'huge.fsa': rings(6000),
  'ring.kmc': 'A: B!go; C?m; B!m; end\nB: A?go; A?m; C!m; end\nC: B?m; A!m; end\nD: end\n',
  // The choice at the end is the only one, after 1,600 steps.
  'long.kmc': `A: ${'B!m; B?ok; '.repeat(400)}{B!last; end, B!stop; end}\nB: rec x . {A?m; A!ok; x, A?stop; end}\n`,
  'two.kmc': 'A: B!one; end\nB: end\nC: D?two; end\nD: end\n',
  'whole.kmc': '-- kmc: include piece.kmc\n-- kmc: include piece.dot\nHub: Left?ping; Right!pong; end\n',
  'piece.kmc': 'Left: Hub!ping; Hub!extra; end\n',
  'piece.dot': 'digraph Right { 0 -> 1 [label="Hub?pong()"]; }\n',
}));
after(() => code.stop());

async function take(action, position) {
  await inPanel('.action').filter({ hasText: action }).click();
  await shows(inPanel('.position'), [position]);
}

async function press(key, position) {
  await code.page.keyboard.press(key);
  await shows(inPanel('.position'), [position]);
}

/** The editor draws this hint by a style rule, so it is not among the texts. */
function markedLine() {
  return code.editor.evaluate((editor) => {
    const isHint = (span) => editor.ownerDocument.defaultView.getComputedStyle(span, '::after').content.includes('← step');
    const hint = [...editor.querySelectorAll('.view-line span')].find(isHint);
    return hint?.closest('.view-line').textContent.replace(/\s+/g, ' ').trim();
  });
}

const SERVICES = ['Customer', 'Gateway', 'Inventory', 'Payments', 'Warehouse', 'Courier'];
const length = async () => (await inPanel('.position').textContent()).split(' / ')[1];
const nameHeight = async () => (await inPanel('.heads text').first().boundingBox()).height;
const overflow = () => inPanel('.scroller').evaluate((it) => it.scrollWidth - it.clientWidth);
const groups = () => code.page.locator('.editor-group-container').evaluateAll((all) =>
  all.map((group) => group.querySelector('.tab.active .label-name')?.textContent));

/** Saves the chart under the name that is offered, and reads it back. */
async function saveChart(name) {
  await inPanel('[title="Save the chart as SVG"]').click();
  const file = path.join(code.folder, name);
  await eventually(async () => assert.equal(await code.input.inputValue(), file));
  await code.page.locator('.quick-input-action').getByText('OK').click();
  return eventually(() => /^<svg.*<\/svg>/.exec(fs.readFileSync(file, 'utf8'))[0]);
}

async function seesTheLostParcel() {
  await sees('.fate.unread text', ['never reads', 'package']);
  await sees('.heads text', SERVICES);
  await sees('.row.current .number', [await length()]);
  assert.deepEqual(await markedLifelines(code.panel, 'unread'), ['Customer']);
  assert.deepEqual(await clippedNumbers(code.panel), []);
  assert.equal(await overflow(), 0);
  assert.ok(await nameHeight() >= 10, 'the names can be read');
}

scenario('six participants fit the width, and the panel opens at the fault', async () => {
  await code.open('six-services.kmc');
  await code.editor.locator('.codelens-decoration a', { hasText: 'unsafe' }).click();
  await code.panelIsFocused();
  await seesTheLostParcel();
  await sees('.letter.unread text', ['package', 'never read']);
  await sees('.chip.unread', ['package']);
  await sees('.blamed .message', ['package']);
  assert.ok((await inSight(inPanel('.number'))).length >= 8, 'the steps that lead to it are in sight');

  // The explorer takes its share of the window.
  const { width } = await inPanel('main').boundingBox();
  await code.command('View: Toggle Primary Side Bar Visibility');
  await eventually(async () => assert.ok((await inPanel('main').boundingBox()).width < 600));
  await eventually(seesTheLostParcel);
  await code.command('View: Toggle Primary Side Bar Visibility');
  await eventually(async () => assert.ok((await inPanel('main').boundingBox()).width > width - 5));
});

scenario('the chart zooms, and keeps the fault and the step numbers in sight', async () => {
  const fitted = await nameHeight();
  for (let i = 0; i < 3; i++) await inPanel('.chart [title^="Zoom in"]').click();
  assert.ok(await nameHeight() > 1.7 * fitted && await overflow() > 0);
  await sees('.fate.unread text', ['never reads', 'package']);
  await inPanel('.scroller').evaluate((it) => (it.scrollLeft = it.scrollWidth));
  await sees('.row.current .number', [await length()]);
  assert.deepEqual(await clippedNumbers(code.panel), []);
  await code.page.keyboard.press('0');
  await eventually(seesTheLostParcel);
  await code.page.keyboard.press('-');
  await eventually(async () => assert.ok(await nameHeight() < fitted));
  await inPanel('[title^="Fit the chart"]').click();
  await eventually(seesTheLostParcel);
});

scenario('librsvg draws a saved chart as the browser does', async () => {
  const saved = await saveChart('six-services-execution.svg');
  const paints = new Set(Array.from(saved.matchAll(/ (?:fill|stroke)="([^"]*)"/g), (it) => it[1]));
  assert.deepEqual([...paints].filter((it) => !/^(none|#[0-9a-f]{6})$/.test(it)), []);
  const png = execFileSync('rsvg-convert', { input: saved });
  const viewer = await code.browser.newPage();
  // Letters are drawn a little differently, so the measure is the ink in each column of 30 pixels.
  const ink = (source) => viewer.locator('body').evaluate(async (body, src) => {
    const image = Object.assign(body.ownerDocument.createElement('img'), { src });
    await image.decode();
    const { width, height } = image;
    const pen = Object.assign(body.ownerDocument.createElement('canvas'), { width, height }).getContext('2d');
    pen.drawImage(image, 0, 0);
    const [paper] = pen.getImageData(0, 0, 1, 1).data;
    return Array.from({ length: Math.floor(width / 30) }, (_, i) =>
      pen.getImageData(30 * i, 0, 30, height).data.reduce((sum, it, at) => sum + (at % 4 === 0 ? Math.abs(it - paper) : 0), 0));
  }, source);
  const drawn = await ink(`data:image/png;base64,${png.toString('base64')}`);
  const expected = await ink(`data:image/svg+xml,${encodeURIComponent(saved)}`);
  await viewer.close();
  assert.ok(expected[0] > 0, 'the step numbers are there');
  assert.ok(expected.every((it, i) => Math.abs(drawn[i] - it) <= 0.35 * it + 2000), `${drawn} against ${expected}`);
});

scenario('a file opens beside the panel, which marks every lifeline of a deadlock', async () => {
  await inPanel('.caption').click();
  await code.panelIsFocused();
  await code.pick('ring.kmc', 'ring.kmc');
  await eventually(async () => assert.deepEqual(await groups(), ['ring.kmc', 'Protocol: ring.kmc']));
  await sees('.fate.stuck text', Array(3).fill('waits for ever'));
  await sees('.heads text', ['A', 'B', 'C', 'D']);
  assert.deepEqual(await markedLifelines(code.panel, 'stuck'), ['A', 'B', 'C']);
});

scenario('the panel follows the cursor, to a protocol and to a fault', async () => {
  await code.open('error-in-aux.scr', 'ping');
  await sees('.verdict', ['safe']);
  await sees('.heads text', ['X', 'Y']);
  await code.open('error-in-aux.scr', 'n() from');
  await sees('.verdict', ['unsafe']);
  await sees('.heads text', ['A', 'B', 'C']);

  await code.open('two.kmc', 'one');
  await sees('.fate.unread text', ['never reads', 'one']);
  await code.open('two.kmc', 'two');
  await eventually(async () => assert.deepEqual(await markedLifelines(code.panel, 'stuck'), ['C']));
});

scenario('a part shows its whole system, and the menu says which file', async () => {
  for (const part of ['piece.kmc', 'piece.dot']) {
    await code.open('hidden-branch.kmc');
    await eventually(async () => assert.match((await inSight(inPanel('.choice'))).join(), /^branch \d of 2/));
    await code.open(part);
    await eventually(async () => assert.deepEqual((await inSight(inPanel('.heads text'))).sort(), ['Hub', 'Left', 'Right']));
    await shows(inPanel('select[aria-label="Execution"] :checked'), ['unsafe-queue, piece.kmc:1']);
  }
});

scenario('a long trace opens at its fault, and is stepped and left a page at a time', async () => {
  await code.open('long.kmc');
  await shows(inPanel('.position'), ['1601 / 1601']);
  await sees('.fate.unread text', ['never reads', 'last']);
  await sees('.row.current .number', ['1601']);
  assert.deepEqual(await clippedNumbers(code.panel), []);
  await inPanel('[title^="First step"]').click();
  await shows(inPanel('.gap'), ['1,301 later steps']);
  await inPanel('.numbers .row').last().click();
  await press('ArrowRight', '301 / 1601');
  await sees('.row.current .number', ['301']);
  await press('End', '1601 / 1601');
  await press('ArrowLeft', '1600 / 1601');
  await take('A sends stop', '1601 / 1601');
  await take('B reads stop', '1602 / 1602');
  await sees('.finished', ['Finished: everyone has ended, and every message is read.']);
  await press('Backspace', '1601 / 1601');
  await press('Backspace', '1600 / 1601');
  await shows(inPanel('.finding'), /never reads last/);
});

scenario('the panel survives a reload, with its step and its zoom', async () => {
  await inPanel('.chart [title^="Zoom in"]').click();
  await press('ArrowLeft', '1599 / 1601');
  await code.panelIsFocused();
  const reloaded = code.page.waitForEvent('load');
  await code.command('Developer: Reload Window');
  await reloaded;
  await shows(inPanel('.position'), ['1599 / 1601']);
  await sees('.row.current .number', ['1599']);
  await sees('.scale', ['125%']);
  assert.deepEqual(await groups(), ['long.kmc', 'Protocol: long.kmc']);
  await inPanel('[title^="Fit the chart"]').click();
  await code.page.locator('.tab', { hasText: 'Protocol' }).click({ button: 'middle' });
  await eventually(async () => assert.deepEqual(await groups(), ['long.kmc']));
});

scenario('the lens opens the panel, which steps through a trace', async () => {
  await code.open('typo.kmc');
  await code.editor.locator('.codelens-decoration a', { hasText: 'unsafe' }).click();
  await code.panelIsFocused();
  await shows(inPanel('.finding'), /Scheduler never reads faild from Worker/);
  await shows(inPanel('.position'), ['3 / 3']);
  await shows(inPanel('.letter.unread text'), ['faild', 'never read']);
  await shows(inPanel('.chip.unread'), ['faild']);
  await shows(card('Worker').locator('.blamed.taken .message'), ['faild']);

  await inPanel('[title^="First step"]').click();
  await shows(inPanel('.position'), ['0 / 3']);
  await shows(inPanel('.state.current text'), ['next', 'next']);
  await press('ArrowRight', '1 / 3');
  await shows(inPanel('.queue:has(.chip)'), ['Scheduler → Workerjob']);
  await shows(inPanel('.letter.in-flight text'), ['job']);
  await shows(inPanel('.state.current text'), ['next']);
  await eventually(async () => assert.equal(await markedLine(), 'Scheduler: rec next . Worker!job; {'));
  await press('ArrowRight', '2 / 3');
  await shows(inPanel('.chip'), []);
  await eventually(async () => assert.equal(await markedLine(), 'Worker: rec next . Scheduler?job; {'));
});

scenario('the simulator leaves the trace, and undo leads back', async () => {
  await take('Worker sends done', '3 / 3');
  await shows(inPanel('.finding'), []);
  await shows(inPanel('.chip'), ['done']);
  await press('1', '4 / 4');
  await shows(inPanel('.caption'), ['Scheduler reads done from Worker']);
  await inPanel('[title^="Undo"]').click();
  await shows(inPanel('.position'), ['3 / 3']);
  await press('Backspace', '2 / 3');
  await shows(inPanel('.finding'), /never reads faild/);

  await inPanel('select[aria-label="Execution"]').selectOption('Simulation');
  await shows(inPanel('.position'), ['0 / 0']);
  await take('Scheduler sends job', '1 / 1');
});

scenario('a transition leads to its source, and the panel follows an edit', async () => {
  await card('Worker').locator('.transition', { hasText: 'faild' }).click();
  await code.cursorIsAt(10, 18);
  await code.page.keyboard.insertText('Scheduler!failed');
  await shows(inPanel('.verdict'), ['safe']);
  await shows(card('Worker').locator('.transition .message'), ['job', 'done', 'failed']);
  await shows(inPanel('.position'), ['1 / 1']);

  await code.page.keyboard.insertText('?');
  await shows(inPanel('.verdict'), ['invalid']);
  await code.page.keyboard.press('Backspace');
  await shows(inPanel('.verdict'), ['safe']);
  await shows(inPanel('.chip'), ['job']);
});

scenario('a simulation gives way to a new fault, and comes back when that is mended', async () => {
  await code.page.keyboard.insertText('x');
  await eventually(async () => assert.match((await inSight(inPanel('.finding'))).join(), /never reads failedx/));
  await sees('.fate.unread text', ['never reads', 'failedx']);
  await code.page.keyboard.press('Backspace');
  await shows(inPanel('.position'), ['1 / 1']);
  await sees('.chip', ['job']);
});

scenario('a broken Scribble protocol shows its trace, from the diagnostic', async () => {
  await code.open('orders.scr', 'ping');
  await shows(code.status, ['Ping: safe, k = 1']);
  await shows(inPanel('.card .name'), ['Client', 'Server']);
  await code.open('orders.scr', 'Address');
  await shows(code.status, ['Order: unsafe, k = 1']);
  await (await code.hover('Step through this execution')).getByText('Step through this execution').click();
  await shows(inPanel('.finding'), /Courier waits for ever/);
  await code.panelIsFocused();
  await shows(inPanel('.chart .stuck'), ['waits for ever']);
  await shows(inPanel('.card:has(.blamed) .name'), ['Courier']);
  await eventually(async () => {
    const labels = [inPanel('.chart .stuck text'), inPanel('.heads text').getByText('Courier')];
    const [mark, head] = await Promise.all(labels.map((it) => it.getAttribute('x')));
    assert.equal(mark, head);
  });
  await eventually(async () => assert.equal(await markedLine(), 'cancel() from Shop to Buyer;'));
});

declaredScenarios(code, scenario);
logScenarios(code, scenario);
wholeScenarios(code, scenario);

scenario('names are text, also in a saved picture', async () => {
  await code.open('markup.fsa');
  await shows(inPanel('.state text'), ['<b>"x\\', 'done', 'q0', 'q1']);
  await take('0 sends', '1 / 1');
  await shows(inPanel('.chip'), ['<i>&amp;</i>']);
  assert.equal(await inPanel('b, i').count(), 0);

  const saved = await saveChart('markup-execution.svg');
  assert.doesNotMatch(saved, /var\(--/);
  const viewer = await code.browser.newPage();
  await viewer.goto(`data:image/svg+xml,${encodeURIComponent(saved)}`);
  assert.deepEqual(await texts(viewer.locator('.letter text, parsererror')), ['<i>&amp;</i>']);
  await viewer.close();
});

scenario('the panel follows the theme, with readable text', async () => {
  const themes = {
    'Light Modern': 'vscode-light',
    'Default High Contrast': 'vscode-high-contrast',
    'Default High Contrast Light': 'vscode-high-contrast-light',
    'Dark Modern': 'vscode-dark',
  };
  const luminance = (colour) => {
    const linear = colour.match(/\d+/g).map((it) => ((it / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05;
  };
  const colours = (selector, property) => inPanel(selector).evaluateAll(
    (elements, name) => elements.map((it) => it.ownerDocument.defaultView.getComputedStyle(it)[name]),
    property,
  );
  for (const [name, kind] of Object.entries(themes)) {
    await code.theme(name, kind);
    const [paper] = (await colours('body', 'backgroundColor')).map(luminance);
    assert.equal(paper > 0.5, kind.endsWith('light'), name);
    const inks = (await colours('.heads text, .partner, .message', 'fill')).map(luminance);
    assert.ok(inks.length > 0 && inks.every((ink) => Math.max(ink / paper, paper / ink) >= 4.5), name);
  }
});

scenario('a machine that is too large to draw can still be simulated', async () => {
  await code.open('large.fsa');
  await shows(card('Source').locator('.note'), ['Near the current state, of 500 states and 500 transitions']);
  await take('Source sends m0', '1 / 1');
  await shows(card('Source').locator('.current text'), ['q1']);

  await code.open('huge.fsa');
  await shows(card('Source').locator('.note'), ['Too large to draw: 6,000 states and 6,000 transitions']);
  await take('Source sends m0', '1 / 1');
  await take('Sink reads m0', '2 / 2');
});

scenario('an unsaved edit to an included DOT file counts, though it keeps its language', async () => {
  await code.open('parts.kmc');
  await shows(code.status, ['KMC: safe, k = 1']);
  await code.open('server.dot', 'answer');
  await shows(code.page.locator('[id="status.editor.mode"]'), ['Plain Text']);
  await code.retype('anwser');
  await shows(inPanel('.finding'), /never reads anwser/);
  await code.editor.locator('.squiggly-error').waitFor();
});

scenario('the panel says when the server is away, and recovers with it', async () => {
  await code.open('burst.kmc');
  code.configure({ 'kmc.server.path': './missing' });
  await shows(inPanel('.notice'), ['The server is not running.']);
  code.configure({});
  await shows(inPanel('.card .name'), ['Left', 'Right']);
});
