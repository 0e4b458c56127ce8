// The file of a program's log, which the server holds to the model.

import * as vscode from 'vscode';
import { folderOf } from './source';

export async function chooseLog(protocol: string): Promise<string | undefined> {
  const chosen = await vscode.window.showOpenDialog({
    title: 'Replay a log of this protocol',
    defaultUri: folderOf(vscode.Uri.parse(protocol)),
    filters: { 'JSON lines': ['jsonl', 'ndjson', 'json', 'log'], 'All files': ['*'] },
  });
  return chosen?.[0]?.toString();
}

/** Tells when the log that is shown is written, by an editor or by the program. */
export class LogWatcher implements vscode.Disposable {
  private watched: { uri: string; watcher: vscode.FileSystemWatcher } | undefined;

  constructor(private readonly onChange: () => void) {}

  watch(uri: string | undefined): void {
    if (uri === this.watched?.uri) return;
    this.dispose();
    if (uri === undefined) return;
    // The file's own name would be read as a pattern.
    const watcher = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(vscode.Uri.joinPath(vscode.Uri.parse(uri), '..'), '*'));
    for (const event of [watcher.onDidCreate, watcher.onDidChange, watcher.onDidDelete]) {
      event((file) => { if (file.toString() === uri) this.onChange(); });
    }
    this.watched = { uri, watcher };
  }

  dispose(): void {
    this.watched?.watcher.dispose();
    this.watched = undefined;
  }
}
