import * as vscode from 'vscode';
import type { Focus } from './focus';
import type { SystemStatus, Verdict } from './protocol';
import type { Server } from './server';

const ICONS: Record<Verdict, string> = { safe: 'pass', unsafe: 'error', unknown: 'question', invalid: 'circle-slash' };

/** The verdict and bound of the system at the cursor. */
export class StatusBar implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('verdict', vscode.StatusBarAlignment.Left);
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server, private readonly focus: Focus) {
    const update = (): void => { this.update(); };
    this.item.name = 'KMC Verdict';
    this.subscriptions = vscode.Disposable.from(
      this.item,
      server.onDidChange(update),
      focus.onDidChange(update),
      vscode.window.onDidChangeTextEditorSelection(update),
    );
  }

  private update(): void {
    const target = this.focus.editor && this.server.targetOf(this.focus.editor);
    const status = target && this.server.systems(target.uri)[target.system];
    if (target && this.server.state === 'stopped') {
      this.show('$(debug-disconnect) KMC: no server', 'Click to start the server again', 'kmc.restartServer', 'error');
    } else if (status) {
      const verdict = status.stale ? null : status.verdict;
      const alarm = verdict === 'unsafe' ? 'error' : verdict === 'unknown' ? 'warning' : undefined;
      this.show(label(status), `${status.text}\nClick to show the protocol panel`, 'kmc.showPanel', alarm);
    } else {
      this.item.hide();
    }
  }

  private show(text: string, tooltip: string, command: string, alarm?: 'error' | 'warning'): void {
    const backgroundColor = alarm && new vscode.ThemeColor(`statusBarItem.${alarm}Background`);
    Object.assign(this.item, { text, tooltip, command, backgroundColor });
    this.item.show();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

function label({ name, state, verdict, bound, stale, checkingBound }: SystemStatus): string {
  const icon = state === 'checking' ? 'sync~spin' : verdict && !stale ? ICONS[verdict] : 'history';
  const parts = [
    verdict && `${verdict}${bound === null ? '' : `, k = ${bound}`}${stale ? ' (stale)' : ''}`,
    state === 'checking' && `checking k = ${checkingBound ?? 1}`,
    state === 'unsaved' && 'save to check',
  ];
  return `$(${icon}) ${name ?? 'KMC'}: ${parts.filter(Boolean).join(' · ')}`;
}
