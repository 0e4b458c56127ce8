import * as vscode from 'vscode';
import { LSPErrorCodes, ResponseError } from 'vscode-languageclient/node';
import type { Protocol, System } from '../protocol';
import { explain, type Server } from '../client/server';
import type { Graphviz } from './graphviz';
import type { View, Whole } from './messages';

/** Finds and draws the whole protocol while that is shown. It can take seconds, so nothing waits for it. */
export class Synthesis implements vscode.Disposable {
  /** The last that was found for this system. It stays while the next is sought. */
  whole: Whole | null = null;
  private asked: { uri: string; system: System; cancellation: vscode.CancellationTokenSource } | undefined;

  constructor(private readonly server: Server, private readonly graphviz: Graphviz, private readonly onChange: () => void) {}

  follow({ uri, system, isWhole }: View): void {
    const { asked, whole } = this;
    if (isWhole && system === asked?.system) return;
    this.dispose();
    if (!isWhole || !system?.valid) return;
    if (whole && uri === asked?.uri && system.system === asked.system.system) this.whole = { ...whole, isStale: true };
    this.asked = { uri, system, cancellation: new vscode.CancellationTokenSource() };
    void this.find(uri, system, this.asked.cancellation.token);
  }

  private async find(uri: string, { system, version }: System, token: vscode.CancellationToken): Promise<void> {
    const protocol = await this.server.request('kmc/protocol', { uri, system, version }, token).catch(asObstacle);
    if (!protocol) return;
    const known = this.whole?.protocol.dot === protocol.dot ? this.whole.drawing : undefined;
    const drawing = known !== undefined || protocol.dot === null ? known ?? null : await this.graphviz.draw(protocol.dot, token);
    if (token.isCancellationRequested) return;
    this.whole = { protocol, drawing, isStale: false };
    this.onChange();
  }

  dispose(): void {
    this.asked?.cancellation.cancel();
    this.asked = undefined;
    this.whole = null;
  }
}

/** Null for an edit, since the status of the newer text will bring another question. */
function asObstacle(error: unknown): Protocol | null {
  if (error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified) return null;
  return { scribble: null, dot: null, obstacle: { message: explain(error), location: null } };
}
