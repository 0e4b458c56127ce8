import * as vscode from 'vscode';
import * as lsp from 'vscode-languageclient/node';
import type { Requests, Status, SystemStatus } from '../protocol';
import { findServer } from './binary';
import { type Choice, systemAt } from './choice';
import { LANGUAGES } from './focus';

/** The language client's life, and the latest status of each open document. */
export class Server {
  state: 'starting' | 'running' | 'stopped' = 'starting';
  private client: lsp.LanguageClient | undefined;
  /** Starts and stops run one after another. */
  private lifecycle = Promise.resolve();
  private readonly statuses = new Map<string, Status>();
  private readonly changed = new vscode.EventEmitter<string | undefined>();
  /** Fires with the URI of a document whose status has changed, or with none if that may be any. */
  readonly onDidChange = this.changed.event;
  private readonly warn = (error: unknown): void => { this.log.warn(String(error)); };

  constructor(
    private readonly extension: vscode.Uri,
    private readonly log: vscode.LogOutputChannel,
    private readonly middleware: lsp.Middleware,
  ) {}

  systems(uri: string): SystemStatus[] {
    return this.statuses.get(normalize(uri))?.systems ?? [];
  }

  /** Whether another file includes this one and speaks for it. */
  isPart(uri: vscode.Uri): boolean {
    return Boolean(this.statuses.get(uri.toString())?.partOf);
  }

  /** The status of a part is that of its whole, which need not be open. */
  choiceOf({ document, selection }: vscode.TextEditor): Choice | undefined {
    return systemAt(this.systems(document.uri.toString()), selection.active);
  }

  /** The system at the cursor, or the one that the whole file is a part of. */
  targetOf(editor: vscode.TextEditor): { uri: string; system: number } {
    const uri = editor.document.uri.toString();
    const whole = this.statuses.get(uri)?.partOf;
    return whole ? { uri: normalize(whole), system: 0 } : { uri, system: this.choiceOf(editor)?.system ?? 0 };
  }

  /** Null if there is no such thing, or no server. */
  async request<M extends keyof Requests>(
    method: M,
    params: Requests[M]['params'],
    token?: vscode.CancellationToken,
  ): Promise<Requests[M]['result'] | null> {
    if (!this.client?.isRunning()) return null;
    // An undefined token would be sent as a second parameter.
    return token ? this.client.sendRequest(method, params, token) : this.client.sendRequest(method, params);
  }

  /** The client's own way to send settings would race with the restart that one of them causes. */
  reconfigure(change: vscode.ConfigurationChangeEvent): void {
    if (change.affectsConfiguration('kmc.server.path')) {
      void this.restart();
    } else if (change.affectsConfiguration('kmc')) {
      this.lifecycle = this.lifecycle.then(async () => {
        if (!this.client?.isRunning()) return;
        await this.client.sendNotification(lsp.DidChangeConfigurationNotification.type, { settings: { kmc: settings() } });
      }).catch(this.warn);
    }
  }

  /** A picture in a hover cannot use the theme's colours, so the server is told which to draw it in. */
  shareTheme(): void {
    const { Light, HighContrastLight } = vscode.ColorThemeKind;
    const theme = [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind) ? 'light' : 'dark';
    this.request('workspace/executeCommand', { command: 'kmc.setChartTheme', arguments: [{ theme }] }).catch(this.warn);
  }

  restart(): Promise<void> {
    return (this.lifecycle = this.stop().then(() => this.start()));
  }

  stop(): Promise<void> {
    return (this.lifecycle = this.lifecycle.then(async () => {
      const { client } = this;
      this.client = undefined;
      await client?.dispose().catch(this.warn);
    }));
  }

  private async start(): Promise<void> {
    this.enter('starting');
    try {
      const command = await findServer(this.extension);
      this.log.info(`Starting ${command}`);
      this.client = this.connect(command);
      await this.client.start();
    } catch (error) {
      this.enter('stopped');
      void this.complain(error instanceof Error ? error.message : String(error));
    }
  }

  private connect(command: string): lsp.LanguageClient {
    const client = new lsp.LanguageClient('kmc', 'KMC', { command, args: ['--stdio'] }, {
      documentSelector: LANGUAGES.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ language, scheme }))),
      outputChannel: this.log,
      initializationOptions: () => ({
        ...settings(),
        client: { status: true, panel: true, svg: true },
      }),
      middleware: {
        ...this.middleware,
        didClose: (document, next) => {
          this.record(document.uri.toString(), undefined);
          return next(document);
        },
      },
    });
    client.onNotification('kmc/status', (status: Status) => { this.record(normalize(status.uri), status); });
    client.onDidChangeState(({ newState }) => {
      if (newState === lsp.State.Running) {
        // The client announces that it runs before it has finished the handshake.
        void client.start().then(() => {
          shareDotFiles(client);
          this.shareTheme();
        }).catch(this.warn);
      }
      this.enter(newState === lsp.State.Running ? 'running' : newState === lsp.State.Starting ? 'starting' : 'stopped');
    });
    return client;
  }

  private record(uri: string, status: Status | undefined): void {
    if (status) this.statuses.set(uri, status);
    else this.statuses.delete(uri);
    this.changed.fire(uri);
  }

  private enter(state: Server['state']): void {
    this.state = state;
    this.statuses.clear();
    void vscode.commands.executeCommand('setContext', 'kmc.running', state === 'running');
    this.changed.fire(undefined);
  }

  private async complain(message: string): Promise<void> {
    this.log.error(message);
    if (await vscode.window.showErrorMessage(message, 'Open Setting')) {
      await vscode.commands.executeCommand('workbench.action.openSettings', 'kmc.server.path');
    }
  }
}

export const TOO_OLD = 'The server that kmc.server.path names is too old for this.';

/** Why a request has failed. */
export function explain(error: unknown): string {
  if (error instanceof lsp.ResponseError && error.code === lsp.ErrorCodes.MethodNotFound) return TOO_OLD;
  return error instanceof Error ? error.message : String(error);
}

function settings(): object | undefined {
  return vscode.workspace.getConfiguration().get<object>('kmc');
}

/** The server and VS Code escape different characters. */
export function normalize(uri: string): string {
  return vscode.Uri.parse(uri).toString();
}

/** A protocol may include DOT files, so the server needs their unsaved text, and marks and explains them. */
function shareDotFiles(client: lsp.LanguageClient): void {
  const documentSelector = [{ scheme: 'file', pattern: '**/*.{dot,gv}' }];
  const registration = {
    id: 'dot',
    registerOptions: { documentSelector, syncKind: lsp.TextDocumentSyncKind.Incremental } as const,
  };
  client.getFeature(lsp.DidOpenTextDocumentNotification.method).register(registration);
  client.getFeature(lsp.DidChangeTextDocumentNotification.method).register(registration);
  client.getFeature(lsp.DidSaveTextDocumentNotification.method).register(registration);
  client.getFeature(lsp.DidCloseTextDocumentNotification.method).register(registration);
  client.getFeature(lsp.CodeLensRequest.method).register(registration);
  client.getFeature(lsp.CodeActionRequest.method).register(registration);
  client.getFeature(lsp.HoverRequest.method).register(registration);
}
