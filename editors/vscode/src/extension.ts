import * as vscode from 'vscode';
import { Focus } from './focus';
import { middleware } from './middleware';
import { Panel } from './panel/panel';
import type { Target } from './protocol';
import { Server } from './server';
import { StatusBar } from './status-bar';

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('KMC', { log: true });
  const focus = new Focus();
  const server: Server = new Server(context.extensionUri, log, middleware(focus, (uri) => server.systems(uri)));
  let panel: Panel | undefined;

  // The button in the editor's title passes a `Uri`, and the palette nothing.
  function showPanel(argument?: Target | vscode.Uri): void {
    const target = argument && 'uri' in argument ? argument : focus.editor && server.targetOf(focus.editor);
    if (!target) {
      void vscode.window.showInformationMessage('Open a protocol first: a .kmc, .fsa or Scribble file.');
      return;
    }
    // The hover whose link was clicked would stay over the panel. Older versions lack the command.
    vscode.commands.executeCommand('editor.action.hideHover').then(undefined, () => undefined);
    panel ??= new Panel(context.extensionUri, server, focus, () => (panel = undefined));
    panel.show(target);
  }

  context.subscriptions.push(
    log,
    focus,
    new StatusBar(server, focus),
    vscode.commands.registerCommand('kmc.showPanel', showPanel),
    vscode.commands.registerCommand('kmc.restartServer', () => server.restart()),
    vscode.commands.registerCommand('kmc.showLog', () => { log.show(true); }),
    vscode.workspace.onDidChangeConfiguration((change) => { server.reconfigure(change); }),
    vscode.window.onDidChangeActiveColorTheme(() => { server.shareTheme(); }),
    { dispose: () => panel?.close() },
  );
  running = server;
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
