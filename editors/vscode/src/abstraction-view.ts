// A read-only document with the integer abstraction of the function under the cursor.

import * as vscode from "vscode";

import { LiveView } from "./live-view";
import { integerAbstraction, type FunctionView } from "./protocol";
import type { Server } from "./server";

const uri = vscode.Uri.from({ scheme: "loopbound", path: "integer abstraction.c" });

export class AbstractionView extends LiveView {
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  private content = "";

  constructor(server: Server) {
    super(server, integerAbstraction);
    this.subscriptions.push(
      this.changes,
      vscode.workspace.registerTextDocumentContentProvider(uri.scheme, {
        onDidChange: this.changes.event,
        provideTextDocumentContent: () => this.content,
      }),
    );
  }

  protected isOpen(): boolean {
    return vscode.window.visibleTextEditors.some((editor) => editor.document.uri.scheme === uri.scheme);
  }

  protected async reveal(view: FunctionView): Promise<void> {
    this.update(view);
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }

  protected update(view: FunctionView): void {
    this.content = view.content;
    this.changes.fire(uri);
  }
}
