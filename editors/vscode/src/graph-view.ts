// A panel with the control-flow graph of the function under the cursor. The server draws it; no script runs here.

import * as vscode from "vscode";

import { LiveView } from "./live-view";
import { controlFlowGraph, type FunctionView } from "./protocol";
import type { Server } from "./server";

const head = `<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>svg { max-width: 100%; height: auto; color: var(--vscode-editor-foreground); }</style>`;

export class GraphView extends LiveView {
  private panel: vscode.WebviewPanel | undefined;

  constructor(server: Server) {
    super(server, controlFlowGraph);
  }

  protected isOpen(): boolean {
    return this.panel !== undefined;
  }

  protected reveal(view: FunctionView): void {
    if (this.panel === undefined) {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      this.panel = vscode.window.createWebviewPanel("loopbound.graph", view.function, place);
      this.panel.onDidDispose(() => (this.panel = undefined));
    } else {
      this.panel.reveal(undefined, true);
    }
    this.update(view);
  }

  protected update(view: FunctionView): void {
    if (this.panel !== undefined) {
      this.panel.title = `Control flow of ${view.function}`;
      this.panel.webview.html = `<!DOCTYPE html><html><head>${head}</head><body>${view.content}</body></html>`;
    }
  }
}
