import * as vscode from 'vscode';
import type { Focus } from '../client/focus';
import type { Target } from '../protocol';
import type { Server } from '../client/server';
import { chooseLog } from './log';
import type { Kept } from './messages';
import { Panel, VIEW_TYPE } from './panel';

/** The commands that open the one protocol panel, and what brings it back after a reload. */
export function registerPanel(context: vscode.ExtensionContext, server: Server, focus: Focus): void {
  let panel: Panel | undefined;

  function attach(frame: vscode.WebviewPanel): Panel {
    return (panel = new Panel(frame, context.extensionUri, server, focus, () => (panel = undefined)));
  }

  function opened(): Panel {
    return panel ?? attach(vscode.window.createWebviewPanel(VIEW_TYPE, 'Protocol', vscode.ViewColumn.Beside));
  }

  function deserializeWebviewPanel(frame: vscode.WebviewPanel, kept: Kept | undefined): Promise<void> {
    // A hidden tab is restored only when it is shown, by which time another panel may be open.
    if (panel) frame.dispose();
    else if (kept?.session) attach(frame).restore(kept.session);
    else attach(frame);
    return Promise.resolve();
  }

  // The button in the editor's title passes a `Uri`, and the palette nothing.
  async function showPanel(argument?: Target | vscode.Uri): Promise<void> {
    const target: Target | undefined = argument && 'uri' in argument ? argument : focus.editor && server.targetOf(focus.editor);
    if (!target) {
      askForProtocol();
      return;
    }
    // The hover whose link was clicked would stay over the panel. Older versions lack the command.
    vscode.commands.executeCommand('editor.action.hideHover').then(undefined, () => undefined);
    if (target.assume) await vscode.commands.executeCommand('kmc.assume', { uri: target.uri, declarations: target.assume });
    opened().show(target);
  }

  async function openLog(): Promise<void> {
    const target = focus.editor && server.targetOf(focus.editor);
    if (!target) askForProtocol();
    const log = target && await chooseLog(target.uri);
    if (target && log) opened().show(target, log);
  }

  context.subscriptions.push(
    vscode.commands.registerCommand('kmc.showPanel', showPanel),
    vscode.commands.registerCommand('kmc.openLog', openLog),
    vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, { deserializeWebviewPanel }),
  );
}

function askForProtocol(): void {
  void vscode.window.showInformationMessage('Open a protocol first: a .kmc, .fsa or Scribble file.');
}
