// The panel on a program's logs.

import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { markedLifelines, sighted } from './sight.js';
import { eventually, shows } from './workbench.js';

const line = (from, to, kind, message) => `${JSON.stringify({ from, to, kind, message })}\n`;
const passed = (from, to, message) => line(from, to, 'send', message) + line(from, to, 'receive', message);
const GET = passed('Client', 'Server', 'get');
const RETRY = GET + passed('Server', 'Client', 'retry');

export const LOG_FILES = {
  'web.kmc': `Client: rec ask . Server!get<Url>; {
  Server?page; end,
  Server?retry; ask
}

Server: rec serve . Client?get<Url>; {
  Client!page; end,
  do overloaded; Client!retry; serve
}
`,
  'fits.jsonl': RETRY + GET + passed('Server', 'Client', 'page'),
  'slip.jsonl': GET + line('Client', 'Server', 'send', '<i>get</i>'),
  'long.jsonl': RETRY.repeat(500) + GET + line('Server', 'Client', 'receive', 'page'),
  'torn.jsonl': `${GET}{"from": "Ser\n`,
};

/** The panel must be open. */
export function logScenarios(code, scenario) {
  const { inPanel, sees, reads } = sighted(code);
  const runs = () => inPanel('select[aria-label="Execution"]');

  async function choose(name) {
    await eventually(async () => assert.equal(await code.input.inputValue(), `${code.folder}/`));
    await code.input.fill(path.join(code.folder, name));
    await code.page.locator('.quick-input-action').getByText('OK').click();
    await shows(runs().locator(':checked'), [`Log, ${name}`]);
    await code.panelIsFocused();
  }

  async function openFromMenu(name) {
    await runs().selectOption('Open a log…');
    await choose(name);
  }

  scenario('a log is a chart to step through, to leave and to come back to', async () => {
    await code.open('web.kmc');
    await code.command('KMC: Replay a Log in the Panel…');
    await choose('fits.jsonl');
    await reads('.finding', /^The log follows the model: 8 events\.$/);
    await sees('.letter .message', ['get<Url>', 'overloaded (not logged)', 'retry', 'get<Url>', 'page']);
    await sees('.caption', ['Line 8: Client reads page from Server']);
    await code.page.keyboard.press('Home');
    for (let i = 0; i < 3; i++) await code.page.keyboard.press('ArrowRight');
    await sees('.caption', ['Not logged: Server does overloaded']);
    await code.page.keyboard.press('ArrowLeft');
    await inPanel('.action').filter({ hasText: 'Server sends page' }).click();
    await sees('.position', ['3 / 3']);
    await sees('.finding', []);
    await code.page.keyboard.press('Backspace');
    await sees('.position', ['2 / 9']);
    await reads('.finding', /^The log follows/);
  });

  scenario('a violation shows who cannot follow, as text, and leads to both lines', async () => {
    await openFromMenu('slip.jsonl');
    await reads('.finding', /^Client cannot send <i>get<\/i> to Server here\. It can read page or retry from Server\./);
    assert.equal(await inPanel('i').count(), 0);
    await sees('.fate.faulty text', ['cannot follow', 'line 3']);
    assert.deepEqual(await markedLifelines(code.panel, 'faulty'), ['Client']);
    await sees('.link', ['Line 3 of the log', 'Line 1 of the model']);
    await code.followLink('of the log');
    await code.page.locator('.monaco-editor.focused[data-uri$="/slip.jsonl"]').waitFor();
    await shows(code.page.locator('[id="status.editor.selection"]'), /^Ln 4, Col 1 \(\d+ selected/);
    await code.followLink('of the model');
    await code.page.locator('.monaco-editor.focused[data-uri$="/web.kmc"]').waitFor();
    await sees('.fate.faulty text', ['cannot follow', 'line 3']);
  });

  scenario('a long log opens at its slip', async () => {
    await openFromMenu('long.jsonl');
    await sees('.fate.faulty text', ['cannot follow', 'line 2003']);
    await sees('.row.current .number', ['2502']);
    await code.page.keyboard.press('Home');
    await code.page.keyboard.press('ArrowRight');
    await sees('.caption', ['Line 1: Client sends get<Url> to Server']);
  });

  scenario('a log that cannot be read says where, and the panel follows the file', async () => {
    await openFromMenu('torn.jsonl');
    await reads('.finding', /^This line is not an event/);
    await sees('.link', ['Line 3 of the log']);
    await sees('.position', ['2 / 2']);
    fs.writeFileSync(path.join(code.folder, 'torn.jsonl'), RETRY);
    await reads('.finding', /^The log follows the model: 4 events\.$/);
    await sees('.position', ['5 / 5']);
  });
}
