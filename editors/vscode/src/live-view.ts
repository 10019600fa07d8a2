// What the two function views share: they open beside the source and follow its cursor and its edits.

import * as vscode from "vscode";

import type { FunctionView, ViewRequest } from "./protocol";
import type { Server } from "./server";

export abstract class LiveView implements vscode.Disposable {
  protected readonly subscriptions: { dispose(): unknown }[] = [];
  private source: vscode.TextEditor | undefined;
  private latestRequest = 0;

  protected constructor(
    private readonly server: Server,
    private readonly request: ViewRequest,
  ) {
    this.subscriptions.push(
      vscode.window.onDidChangeTextEditorSelection((change) => this.follow(change.textEditor)),
      server.onDidAnalyse(() => this.follow(this.source)),
    );
  }

  async open(): Promise<void> {
    this.source = vscode.window.activeTextEditor;
    const view = this.source && (await this.server.view(this.request, this.source));
    if (!view) {
      void vscode.window.showInformationMessage("loopbound: put the cursor in a C function first.");
      return;
    }
    await this.reveal(view);
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  protected abstract isOpen(): boolean;
  protected abstract reveal(view: FunctionView): Promise<void> | void;
  protected abstract update(view: FunctionView): void;

  /** Outside any function the last view stays. */
  private async follow(editor: vscode.TextEditor | undefined): Promise<void> {
    if (editor === undefined || !this.isOpen()) {
      return;
    }
    const request = ++this.latestRequest;
    const view = await this.server.view(this.request, editor).catch(() => null);
    if (view !== null && request === this.latestRequest) {
      this.source = editor;
      this.update(view);
    }
  }
}
