// VS Code's workbench, served by code-server on loopback and driven through Chromium.

import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import * as path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';

/** For a loaded machine. Nothing waits this long unless it is about to fail. */
const PATIENCE = 45_000;

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Dark Modern',
  'workbench.tips.enabled': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'chat.disableAIFeatures': true,
  'editor.minimap.enabled': false,
  'editor.fontFamily': 'DejaVu Sans Mono, monospace',
  'editor.cursorBlinking': 'solid',
  'breadcrumbs.enabled': false,
  'files.autoSave': 'off',
  'git.enabled': false,
};

/** The protocols that both editors are tested on, or those of another folder, by name. */
export function protocols(from = '../protocols') {
  const folder = path.join(import.meta.dirname, from);
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(folder, name), 'utf8')]));
}

/** Repeats `attempt` until it stops throwing. */
export async function eventually(attempt) {
  for (const deadline = Date.now() + PATIENCE; ; await sleep(50)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** The texts of all that a locator matches, with their blanks made single spaces. */
export async function texts(locator) {
  return (await locator.allTextContents()).map((text) => text.replace(/\s+/g, ' ').trim());
}

/** Waits until a locator's texts are `expected`: a list of them all, or a pattern for them joined. */
export function shows(locator, expected) {
  return eventually(async () => {
    const found = await texts(locator);
    const matches = expected instanceof RegExp ? expected.test(found.join('\n')) : found.join('\n') === expected.join('\n');
    if (!matches) throw new Error(`${locator} shows ${JSON.stringify(found)}, not ${expected}`);
  });
}

export class Workbench {
  home = fs.mkdtempSync(path.join(tmpdir(), 'kmc-vscode-'));
  folder = path.join(this.home, 'protocols');
  /** Uncaught errors and policy violations in the panel. */
  complaints = [];

  /**
   * Installs the package that `VSIX` names in the code-server under `CODE_SERVER`, and opens a folder of `files`.
   * With `linkTo`, that folder is a symbolic link to this one under `home`.
   */
  async start(files, { viewport = { width: 1440, height: 900 }, scale = 1, linkTo } = {}) {
    const { CODE_SERVER, VSIX, CHROMIUM } = process.env;
    if (!CODE_SERVER || !VSIX || !CHROMIUM) throw new Error('run this through tests/editors/run');
    const real = linkTo ? path.join(this.home, linkTo) : this.folder;
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(real, name)), { recursive: true });
      fs.writeFileSync(path.join(real, name), text);
    }
    if (linkTo) fs.symlinkSync(real, this.folder);
    fs.mkdirSync(path.join(this.home, 'data/User'), { recursive: true });
    fs.writeFileSync(path.join(this.home, 'data/User/settings.json'), JSON.stringify(SETTINGS));

    // The package's own wrapper would pick the wrong Node.js.
    const node = path.join(CODE_SERVER, 'bin/node');
    const common = [
      path.join(CODE_SERVER, 'share/code-server/out/node/entry.js'),
      ...['--user-data-dir', path.join(this.home, 'data'), '--extensions-dir', path.join(this.home, 'extensions')],
      ...['--disable-telemetry', '--disable-update-check'],
    ];
    const env = { PATH: process.env.PATH, HOME: this.home, EXTENSIONS_GALLERY: '{}' };
    execFileSync(node, [...common, '--install-extension', VSIX], { env, timeout: 2 * PATIENCE });
    const serving = ['--bind-addr', '127.0.0.1:0', '--auth', 'none', '--disable-proxy', '--disable-workspace-trust'];
    this.server = spawn(node, [...common, ...serving], { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    process.once('exit', () => this.kill());
    let log = '';
    for (const stream of [this.server.stdout, this.server.stderr]) stream.on('data', (data) => (log += data));

    const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--disable-gpu'];
    this.browser = await chromium.launch({ executablePath: CHROMIUM, args, ignoreDefaultArgs: ['--hide-scrollbars'] });
    this.page = await this.browser.newPage({ viewport, deviceScaleFactor: scale, reducedMotion: 'reduce' });
    this.page.setDefaultTimeout(PATIENCE);
    this.page.on('pageerror', (error) => error.stack?.includes('/dist/webview/') && this.complaints.push(error.stack));
    this.page.on('console', (message) => {
      const isOurs = message.location().url.includes('/dist/webview/') || /default-src 'none'|script-src 'nonce-/.test(message.text());
      if (isOurs) this.complaints.push(message.text());
    });

    const address = await eventually(() => {
      const found = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log);
      if (!found) throw new Error(`code-server did not start:\n${log}`);
      return found[1];
    });
    await this.page.goto(`${address}/?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator('.explorer-item').first().waitFor();
    await this.page.keyboard.press('Control+B');
  }

  async stop() {
    await this.browser?.close();
    if (this.server && this.kill()) await once(this.server, 'exit');
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 10 });
  }

  /** Ends code-server's process group, which holds the extension host and the language server. */
  kill() {
    const isRunning = this.server.exitCode === null && this.server.signalCode === null;
    return isRunning && process.kill(-this.server.pid, 'SIGKILL');
  }

  get status() {
    return this.page.locator('.statusbar-item[id="kmc-lsp.kmc-lsp.verdict"]');
  }

  get editor() {
    return this.page.locator('.editor-instance .monaco-editor').first();
  }

  get panel() {
    return this.page.frameLocator('iframe.webview.ready').frameLocator('#active-frame');
  }

  get input() {
    return this.page.locator('.quick-input-widget input:visible');
  }

  /** The panel takes the focus a moment after it is shown, from whatever has it by then. */
  async panelIsFocused() {
    await eventually(async () => assert.ok(await this.panel.locator('body').evaluate((body) => body.ownerDocument.hasFocus())));
  }

  /** Clicks a link to an editor. VS Code hears late that the panel has the focus, and would then take its group for the active one. */
  async followLink(text) {
    await this.panel.locator('.summary').click();
    await this.page.locator('.editor-group-container').last().and(this.page.locator('.active')).waitFor();
    await this.panel.locator('.link', { hasText: text }).click();
  }

  /** Types into the quick input, and picks the row that reads `label`. */
  async pick(query, label) {
    const row = this.page.locator('.quick-input-list .monaco-list-row:visible')
      .filter({ has: this.page.locator('.label-name').getByText(label, { exact: true }) });
    // The list is not refreshed when a command becomes available, so a miss opens it again.
    await eventually(async () => {
      await this.page.locator('.command-center-center').click();
      await this.input.fill(query, { timeout: 5000 });
      await row.first().waitFor({ timeout: 5000 }).catch(async (error) => {
        await this.page.keyboard.press('Escape');
        throw error;
      });
    });
    await row.first().click();
  }

  command(title) {
    return this.pick(`>${title}`, title);
  }

  /** Opens a file in the first group, with the cursor on `word` if one is given. */
  async open(name, word = '') {
    const text = fs.readFileSync(path.join(this.folder, name), 'utf8');
    const before = text.slice(0, text.indexOf(word)).split('\n');
    const [line, column] = [before.length, before.at(-1).length + 1];
    // A file opens in the group that has the focus. No hover reaches this far down.
    await eventually(async () => {
      await this.page.mouse.click(200, this.page.viewportSize().height - 60);
      // Late news of the panel's focus can leave its group active while this one has the keys. No click undoes that.
      await this.page.keyboard.press('Control+1');
      await this.page.locator('.editor-group-container').first().and(this.page.locator('.active')).waitFor({ timeout: 2000 });
    });
    await this.pick(`${name}:${line}:${column}`, path.basename(name));
    await this.page.locator(`.monaco-editor.focused[data-uri$="/${path.basename(name)}"]`).waitFor();
    await this.cursorIsAt(line, column);
  }

  cursorIsAt(line, column) {
    return shows(this.page.locator('[id="status.editor.selection"]'), new RegExp(`^Ln ${line}, Col ${column}\\b`));
  }

  /** Types over the word at the cursor. */
  async retype(word) {
    await this.page.keyboard.press('Control+D');
    await this.page.keyboard.insertText(word);
  }

  /** Presses keys until they bring up `what`. An answer that is on its way may close a pop-up. */
  async summon(keys, what) {
    await eventually(async () => {
      await this.page.keyboard.press('Escape');
      for (const key of keys) await this.page.keyboard.press(key);
      await what.waitFor({ timeout: 5000 });
    });
    return what;
  }

  hover(text) {
    return this.summon(['Control+K', 'Control+I'], this.page.locator('.monaco-hover:visible', { hasText: text }));
  }

  /** Rests the pointer on the character at the cursor, until a hover with `text` opens. */
  point(text) {
    const hover = this.page.locator('.monaco-hover:visible', { hasText: text });
    return eventually(async () => {
      await this.page.mouse.move(0, 0);
      await this.page.keyboard.press('Escape');
      const { x, y, height } = await this.editor.locator('.cursor').first().evaluate((it) => it.getBoundingClientRect().toJSON());
      await this.page.mouse.move(x + 4, y + height / 2, { steps: 2 });
      await hover.waitFor({ timeout: 3000 });
      return hover;
    });
  }

  async codeAction(title) {
    const row = await this.summon(['Control+.'], this.page.locator('.action-widget .monaco-list-row', { hasText: title }).first());
    // The menu ignores the pointer until that has moved.
    await row.hover({ force: true });
    await row.click();
  }

  /** Replaces the workspace's settings. */
  configure(settings) {
    fs.mkdirSync(path.join(this.folder, '.vscode'), { recursive: true });
    fs.writeFileSync(path.join(this.folder, '.vscode/settings.json'), JSON.stringify(settings));
  }

  /** The panel must be open. `kind` is the class that VS Code gives its body. */
  async theme(name, kind) {
    this.configure({ 'workbench.colorTheme': name });
    await this.panel.locator(`body[data-vscode-theme-kind="${kind}"]`).waitFor();
  }
}
