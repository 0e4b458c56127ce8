import { randomUUID } from 'node:crypto';
import * as path from 'node:path';
import * as vscode from 'vscode';
import type { Focus } from '../client/focus';
import type { Target } from '../protocol';
import { normalize, type Server } from '../client/server';
import { Follower } from './follower';
import { Graphviz } from './graphviz';
import { chooseLog, LogWatcher } from './log';
import { loggedAt, stepAt, type FromWebview, type Saved, type ToWebview, type View } from './messages';
import { Session, type Cause } from './session';
import { besides, folderOf, Highlight, reveal } from './source';
import { Synthesis } from './synthesis';

export const VIEW_TYPE = 'kmc.panel';

/** The protocol panel: it joins the webview, which only draws, to the session and the editor. */
export class Panel {
  private readonly session: Session;
  private readonly follower: Follower;
  private readonly graphviz: Graphviz;
  private readonly synthesis: Synthesis;
  private readonly highlight = new Highlight();
  private readonly watcher = new LogWatcher(() => { if (this.panel.visible) this.session.push({ type: 'refresh' }); });
  /** What the webview has. It loses that whenever it is hidden. */
  private sent: Partial<View> = {};
  private closed = false;
  private hasLocked = false;

  constructor(private readonly panel: vscode.WebviewPanel, extension: vscode.Uri, server: Server, focus: Focus, onClose: () => void) {
    const assets = vscode.Uri.joinPath(extension, 'dist', 'webview');
    this.panel.webview.options = { enableScripts: true, localResourceRoots: [assets] };
    this.panel.webview.html = page(this.panel.webview, assets);
    this.session = new Session(server, (cause) => { this.present(cause); });
    this.follower = new Follower(server, focus, this.session);
    this.graphviz = new Graphviz(vscode.Uri.joinPath(extension, 'dist', 'graphviz-worker.js').fsPath);
    this.synthesis = new Synthesis(server, this.graphviz, () => { this.present('text'); });

    const subscriptions = vscode.Disposable.from(
      this.graphviz,
      this.synthesis,
      this.highlight,
      this.watcher,
      this.follower,
      vscode.window.tabGroups.onDidChangeTabs(() => { this.lockGroup(); }),
      vscode.window.tabGroups.onDidChangeTabGroups(() => { this.lockGroup(); }),
      this.panel.webview.onDidReceiveMessage((message: FromWebview) =>
        this.receive(message).catch((error: unknown) => vscode.window.showErrorMessage(String(error)))),
      this.panel.onDidChangeViewState(() => {
        if (!this.panel.visible) this.highlight.clear();
      }),
      server.onDidChange((uri) => {
        if (this.panel.visible && this.follower.shows(uri ?? this.session.uri)) this.session.push({ type: 'refresh' });
      }),
    );
    this.panel.onDidDispose(() => {
      this.closed = true;
      subscriptions.dispose();
      onClose();
    });
  }

  show(given: Target, log?: string): void {
    if (this.session.uri) this.panel.reveal(this.panel.viewColumn);
    const target = { ...given, uri: normalize(given.uri) };
    this.session.push(log ? { type: 'openLog', target, log } : { type: 'open', target });
  }

  restore(saved: Saved): void {
    // The user may have unlocked the group.
    this.hasLocked = true;
    this.session.push({ type: 'restore', saved });
    // VS Code loads only the files of visible tabs. One that is gone leaves the panel with its notice.
    vscode.workspace.openTextDocument(vscode.Uri.parse(saved.uri)).then(undefined, () => undefined);
  }

  /** Files do not open in a locked group, so they open beside the panel. The command acts on the active group. */
  private lockGroup(): void {
    const { tabs } = vscode.window.tabGroups.activeTabGroup;
    const isOurs = ({ input }: vscode.Tab): boolean => input instanceof vscode.TabInputWebview && input.viewType.endsWith(VIEW_TYPE);
    if (this.hasLocked || tabs.length === 0 || !tabs.every(isOurs)) return;
    this.hasLocked = true;
    void vscode.commands.executeCommand('workbench.action.lockEditorGroup');
  }

  private async receive(message: FromWebview): Promise<void> {
    switch (message.type) {
      case 'ready':
        this.sent = {};
        this.session.push({ type: 'refresh' });
        break;
      case 'stopAssuming':
        await vscode.commands.executeCommand('kmc.assume', { uri: this.session.uri, declarations: [] });
        break;
      case 'chooseLog': {
        const { uri, system } = this.session.saved;
        const log = await chooseLog(uri);
        if (log) this.show({ uri, system }, log);
        break;
      }
      case 'reveal':
        this.follower.revealed = message.location;
        await reveal(message.location, this.panel.viewColumn);
        break;
      case 'layOut':
        this.post({ type: 'layout', id: message.id, layout: await this.graphviz.layOut(message.shape) });
        break;
      case 'openScribble': {
        const content = this.synthesis.whole?.protocol.scribble ?? '';
        const document = await vscode.workspace.openTextDocument({ language: 'scribble-protocol', content });
        await vscode.window.showTextDocument(document, besides(this.panel.viewColumn));
        break;
      }
      case 'save':
        await save(vscode.Uri.parse(this.session.uri), message.name, message.svg);
        break;
      default:
        this.session.push(message);
    }
  }

  private present(cause: Cause): void {
    if (this.closed) return;
    const { uri, saved } = this.session;
    this.synthesis.follow(this.session.view);
    const view = { ...this.session.view, whole: this.synthesis.whole };
    const changed = Object.entries(view).filter(([key, value]) => this.sent[key as keyof View] !== value);
    const isComplete = changed.length === Object.keys(view).length;
    this.sent = view;
    this.watcher.watch(saved.log?.isShown ? saved.log.uri : undefined);
    this.post({ type: 'view', changes: Object.fromEntries(changed), isComplete, saved });
    if (uri) this.panel.title = `Protocol: ${path.posix.basename(vscode.Uri.parse(uri).path)}`;
    if (cause === 'text' || !this.panel.visible) return;
    // Following the cursor must not scroll the editor away from it.
    const places = view.configuration && !view.isWhole ? [stepAt(view.run, view.cursor - 1)?.location, loggedAt(view.run, view.cursor - 1)] : [];
    this.highlight.show(places.filter((it) => it !== undefined), view.cursor, cause === 'user');
  }

  private post(message: ToWebview): void {
    if (!this.closed) void this.panel.webview.postMessage(message);
  }
}

function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const nonce = randomUUID();
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = `default-src 'none'; base-uri 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" href="${asset('panel.css')}">
<title>Protocol</title>
</head>
<body><script nonce="${nonce}" src="${asset('main.js')}"></script></body>
</html>`;
}

async function save(source: vscode.Uri, figure: string, svg: string): Promise<void> {
  const name = `${path.posix.parse(source.path).name}-${figure.replace(/[^\p{L}\p{N}_]+/gu, '-')}.svg`;
  const folder = folderOf(source);
  const file = await vscode.window.showSaveDialog({
    defaultUri: folder && vscode.Uri.joinPath(folder, name),
    filters: { SVG: ['svg'] },
  });
  if (file) await vscode.workspace.fs.writeFile(file, Buffer.from(svg));
}
