// The extension's types against the real server: it sends nothing that they lack, and they promise
// nothing that it does not send. This needs no workbench.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import * as path from 'node:path';
import { after, before, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { Conformance } from './conformance.js';
import { LOG_FILES } from './logs.js';
import { eventually, protocols } from './workbench.js';

const extension = path.join(import.meta.dirname, '../../../editors/vscode/');
const { createMessageConnection } = createRequire(extension)('vscode-jsonrpc/node');
const types = new Conformance(path.join(extension, 'src/protocol/index.ts'));
const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), 'kmc-protocol-')));
const server = spawn(process.env.KMC_LSP, ['--stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
const connection = createMessageConnection(server.stdout, server.stdin);
const statuses = new Map();
const faults = [];

const shared = protocols();
const FILES = {
  ...Object.fromEntries(['typo.kmc', 'hidden-branch.kmc', 'late-votes.kmc', 'error-in-aux.scr'].map((name) => [name, shared[name]])),
  ...protocols('declared'),
  'broken.kmc': 'A: B!m; end\nB: A?',
  'growing.kmc': '-- kmc: max-bound 1\nA: B!m; B!m; B?m; B?m; end\nB: A!m; A!m; A?m; A?m; end\n',
  'open.kmc': '-- kmc: max-bound 1\nchannel * -> * (unordered)\nA: B!m; B!m; B?m; B?m; end\nB: A!m; A!m; A?m; A?m; end\n',
  'large.kmc': `A: ${'B!m; '.repeat(5001)}end\nB: rec x . @idle A?m; x\n`,
  'range.kmc': 'Count(n: 0..1) = do tick; Count(n + 1)\nA: Count(0)\n',
  'mailboxes.kmc': 'mailbox B (selective, leftovers)\nmailbox C (unordered)\nqueue q (go)\n'
    + 'A: B!m; C!m; close q; end\nB: q closed; end\nC: rec x . @idle A?m; x\n',
  'meeting.kmc': 'channel A -> B (capacity 0)\nA: B!m; end\nB: A?m; end\n',
  'race.kmc': 'A: C!x; end\nB: C!y; end\nC: {A?x; B?y; end, B?y; A?x; end}\n',
  'whole.kmc': '-- kmc: include piece.kmc\nHub: Left?ping; end\n',
  'piece.kmc': 'Left: Hub!ping; end\n',
};

/** No search of it ends: each side sends any 60 bits before it reads. */
const ENDLESS = `-- kmc: max-bound 64
Write(P) = for i: 1..60 {P!(zero|one)}; for i: 1..60 {P?zero, P?one; do count}; discard
A: Write(B)
B: Write(A)
`;

/** Any of its messages may be lost, so too many states fit a log of them all. */
const VAGUE = 'channel A -> B (lossy, capacity 20)\nA: for i: 1..16 {B!m(i)}; end\nB: rec x . @idle A?*; x\n';

/** Its protocol would be larger than a file may be, and no one line is to blame. */
const WORDY = `A: for i: 1..1000 {B!${'m'.repeat(20_000)}}; end\nB: rec x . @idle A?*; x\n`;

before(async () => {
  connection.onNotification('kmc/status', (status) => {
    faults.push(...types.faults(status, 'Status'));
    statuses.set(status.uri, status);
  });
  connection.onNotification('textDocument/publishDiagnostics', ({ diagnostics }) => {
    faults.push(...diagnostics.filter((it) => it.data).flatMap((it) => types.faults(it.data, it.data.assume ? 'SmallFaultData' : 'DiagnosticData')));
  });
  connection.listen();
  const initializationOptions = { client: { status: true, panel: true, svg: true } };
  await connection.sendRequest('initialize', { capabilities: {}, initializationOptions });
  await connection.sendNotification('initialized', {});
});

after(() => {
  connection.dispose();
  server.kill();
  fs.rmSync(folder, { recursive: true });
});

async function ask(method, params) {
  const answer = await connection.sendRequest(method, params);
  faults.push(...types.faults(JSON.parse(JSON.stringify(params)), 'Requests', method, 'params'), ...types.faults(answer, 'Requests', method, 'result'));
  return answer;
}

async function open(name, text) {
  const uri = pathToFileURL(path.join(folder, name)).href;
  await connection.sendNotification('textDocument/didOpen', { textDocument: { uri, languageId: '', version: 1, text } });
  return uri;
}

function statusWhen(uri, holds) {
  return eventually(() => {
    assert.ok(statuses.get(uri).systems.every(holds), JSON.stringify(statuses.get(uri)));
    return statuses.get(uri);
  });
}

function command(name, argument) {
  return connection.sendRequest('workspace/executeCommand', { command: name, arguments: [argument] });
}

/** Asks for a system's whole protocol and every execution, and simulates it by the first and by the last enabled action. */
async function explore(subject) {
  const system = await ask('kmc/system', subject);
  if (system.valid) await ask('kmc/protocol', subject);
  const wanted = { ...subject, page: { start: 0, count: 50 }, at: 1, pictures: true };
  for (const { diagnostic, assertion } of [...system.traces, ...system.examples]) {
    const trace = await ask('kmc/trace', { ...wanted, diagnostic, assertion });
    const prefix = await ask('kmc/simulate', { ...wanted, prefix: { diagnostic, assertion, count: 50 }, steps: [] });
    assert.deepEqual([trace.diagnostic, trace.assertion, prefix.steps], [diagnostic, assertion, trace.steps]);
  }
  for (const pick of system.valid ? [0, -1] : []) {
    for (const steps = []; steps.length < 10; ) {
      const answer = await ask('kmc/simulate', { ...subject, page: { count: 50 }, pictures: false, steps });
      assert.deepEqual(answer.steps.map((it) => it.kind), steps.map((it) => it.kind));
      if (answer.end.enabled.length === 0) break;
      const { participant, transition, kind } = answer.end.enabled.at(pick);
      steps.push({ participant, transition, kind });
    }
  }
}

/** Replays a log for each ruling. */
async function replayLogs() {
  const replay = async (uri, name, text) => {
    const log = pathToFileURL(path.join(folder, name));
    fs.writeFileSync(log, text);
    return (await ask('kmc/log', { uri, system: 0, log: log.href, page: { count: 50 }, pictures: false })).ruling.verdict;
  };
  const web = await open('web.kmc', LOG_FILES['web.kmc']);
  const verdicts = [];
  for (const name of ['fits.jsonl', 'slip.jsonl', 'torn.jsonl']) verdicts.push(await replay(web, name, LOG_FILES[name]));
  const vague = await open('vague.kmc', VAGUE);
  const sends = Array.from({ length: 16 }, (_, i) => JSON.stringify({ from: 'A', to: 'B', kind: 'send', message: `m(${i + 1})` }));
  verdicts.push(await replay(vague, 'vague.jsonl', sends.join('\n')));
  assert.deepEqual(verdicts, ['follows', 'violation', 'unreadable', 'unknown']);
}

test('the server sends what the types say, and all of it', async () => {
  for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(path.join(folder, name), text);
  for (const [name, text] of Object.entries(FILES)) {
    const uri = await open(name, text);
    const { systems, version } = await statusWhen(uri, (it) => it.state === 'done');
    for (const system of systems.keys()) await explore({ uri, system, version });
  }

  await replayLogs();

  const { obstacle } = await ask('kmc/protocol', { uri: await open('wordy.kmc', WORDY), system: 0 });
  assert.deepEqual(obstacle, { message: 'The protocol is too large to write.', location: null });

  const uri = await open('edited.kmc', 'A: B!m; end\nB: A?m; end\n');
  await command('kmc.assume', { uri, declarations: ['channel * -> * (capacity 0)'] });
  await statusWhen(uri, (it) => it.assumed.length > 0 && it.state === 'done');
  await command('kmc.assume', { uri, declarations: [] });
  await connection.sendNotification('workspace/didChangeConfiguration', { settings: { kmc: { checkOn: 'save' } } });
  await connection.sendNotification('textDocument/didChange', { textDocument: { uri, version: 2 }, contentChanges: [{ text: 'A: end\n' }] });
  await statusWhen(uri, (it) => it.state === 'unsaved');

  const endless = await open('endless.kmc', ENDLESS);
  await statusWhen(endless, (it) => it.state === 'checking');
  await ask('kmc/system', { uri: endless, system: 0 });
  await command('kmc.cancel', { uri: endless });

  assert.deepEqual([...new Set(faults)], []);
  assert.deepEqual(types.unseen(), []);
});

test('a field that is added, missing or of another type is found', () => {
  assert.deepEqual(types.faults({ uri: 1, system: 0, more: true }, 'DiagnosticData'), [
    'DiagnosticData has no field more',
    'DiagnosticData.uri is 1, not string',
    'DiagnosticData.diagnostic is missing',
  ]);
});
