// How the panel points into the text.

import * as vscode from 'vscode';
import type { Location } from '../protocol';
import { normalize } from '../client/server';

export function rangeOf({ range: { start, end } }: Location): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

/** Where a dialog about a document's files starts. */
export function folderOf(source: vscode.Uri): vscode.Uri | undefined {
  return source.scheme === 'untitled' ? vscode.workspace.workspaceFolders?.[0]?.uri : vscode.Uri.joinPath(source, '..');
}

function editorsOf(location: Location): vscode.TextEditor[] {
  const uri = normalize(location.uri);
  return vscode.window.visibleTextEditors.filter((editor) => editor.document.uri.toString() === uri);
}

/** Where a file can open without covering the panel. */
export function besides(panel: vscode.ViewColumn | undefined): vscode.ViewColumn {
  return vscode.window.tabGroups.all.find((group) => group.viewColumn !== panel)?.viewColumn ?? vscode.ViewColumn.Beside;
}

/** Selects a place in an editor, which must not cover the panel. */
export async function reveal(location: Location, panel: vscode.ViewColumn | undefined): Promise<void> {
  const viewColumn = editorsOf(location)[0]?.viewColumn ?? besides(panel);
  // A preview would take the tab of a protocol that is itself a preview, and so close what the panel shows.
  await vscode.window.showTextDocument(vscode.Uri.parse(location.uri), { viewColumn, selection: rangeOf(location), preview: false });
}

/** Marks the source of the current step and its line in a log, until the text is edited. */
export class Highlight implements vscode.Disposable {
  private readonly line = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('editor.stackFrameHighlightBackground'),
    overviewRulerColor: new vscode.ThemeColor('focusBorder'),
    after: { color: new vscode.ThemeColor('descriptionForeground'), margin: '0 0 0 2ch', fontStyle: 'italic' },
  });
  private readonly action = vscode.window.createTextEditorDecorationType({
    border: '1px solid',
    borderColor: new vscode.ThemeColor('focusBorder'),
    borderRadius: '3px',
  });
  private readonly marked: vscode.TextEditor[] = [];
  private readonly subscriptions = vscode.Disposable.from(
    this.line,
    this.action,
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0 && this.marked.some((it) => it.document === document)) this.clear();
    }),
  );

  show(places: Location[], number: number, scrolls: boolean): void {
    this.clear();
    for (const { editor, range } of places.flatMap((it) => editorsOf(it).map((editor) => ({ editor, range: rangeOf(it) })))) {
      this.marked.push(editor);
      editor.setDecorations(this.line, [{ range, renderOptions: { after: { contentText: `← step ${number}` } } }]);
      editor.setDecorations(this.action, range.isEmpty ? [] : [range]);
      if (scrolls) editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  }

  clear(): void {
    for (const editor of this.marked.splice(0)) {
      editor.setDecorations(this.line, []);
      editor.setDecorations(this.action, []);
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}
