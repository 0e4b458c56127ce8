import * as vscode from 'vscode';
import type { Middleware } from 'vscode-languageclient/node';
import type { DiagnosticData, SmallFaultData, SystemStatus, Target } from '../protocol';
import type { Focus } from './focus';

const LARGEST_BOUND = 1000;

export function middleware(focus: Focus, systems: (uri: string) => SystemStatus[]): Middleware {
  return {
    // The palette and key bindings run the server's commands without the document that they need.
    async executeCommand(command, args, next) {
      const given = args[0] as { uri?: string; bound?: number; declarations?: string[] } | undefined;
      const uri = given?.uri ?? focus.editor?.document.uri.toString();
      if (uri === undefined) return;
      const argument = { ...given, uri };
      const current = systems(uri)[0];
      if (command === 'kmc.assume') {
        argument.declarations ??= await askDeclaration(current?.assumed?.at(-1));
        if (argument.declarations === undefined) return;
      } else if (command === 'kmc.checkUpTo' || command === 'kmc.checkAt') {
        argument.bound ??= command === 'kmc.checkAt'
          ? await askBound('Check at this bound alone', current?.bound ?? 1)
          : await askBound('Try the bounds from 1 up to', 2 * (current?.maxBound ?? 8));
        if (argument.bound === undefined) return;
      }
      await next(command, [argument]);
    },

    async provideHover(document, position, token, next) {
      const hover = await next(document, position, token);
      const target = traceAt(document, position);
      if (hover && target) hover.contents.push(panelLink(target));
      return hover;
    },
  };
}

async function askBound(title: string, suggestion: number): Promise<number | undefined> {
  const answer = await vscode.window.showInputBox({
    title,
    prompt: 'The bound k is the most messages that a queue may hold.',
    value: String(Math.min(suggestion, LARGEST_BOUND)),
    validateInput: (text) =>
      /^\s*\d+\s*$/.test(text) && Number(text) >= 1 && Number(text) <= LARGEST_BOUND
        ? undefined
        : `Enter a whole number from 1 to ${LARGEST_BOUND}.`,
  });
  return answer === undefined ? undefined : Number(answer);
}

async function askDeclaration(assumed: string | undefined): Promise<string[] | undefined> {
  const answer = await vscode.window.showInputBox({
    title: 'What if…',
    prompt: 'A declaration, or a value such as const N = 2, to check with, without changing the file. Leave it empty to go back.',
    placeHolder: 'channel * -> * (capacity 0)',
    value: assumed,
  });
  return answer === undefined ? undefined : [answer.trim()].filter(Boolean);
}

function traceAt(document: vscode.TextDocument, position: vscode.Position): Target | undefined {
  const diagnostics: (vscode.Diagnostic & { data?: DiagnosticData | SmallFaultData })[] = vscode.languages.getDiagnostics(document.uri);
  return diagnostics.find((it) => it.source === 'kmc' && it.data && it.range.contains(position))?.data;
}

/** It is Markdown of its own, so that the server's, which quotes the file, need not be trusted. */
function panelLink(target: Target): vscode.MarkdownString {
  const link = vscode.Uri.from({ scheme: 'command', path: 'kmc.showPanel', query: JSON.stringify([target]) });
  const markdown = new vscode.MarkdownString(`[$(type-hierarchy) Step through this execution](${link.toString()})`, true);
  markdown.isTrusted = { enabledCommands: ['kmc.showPanel'] };
  return markdown;
}
