// The status bar entry: whether the server runs, and how many loops of the current file have a bound.

import * as vscode from "vscode";
import { State } from "vscode-languageclient/node";

import type { FileStatus } from "./protocol";
import { isAnalysed, type Server } from "./server";

export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("loopbound.status", vscode.StatusBarAlignment.Left);
  private readonly files = new Map<string, FileStatus>();
  private readonly subscriptions: vscode.Disposable;
  private state = State.Starting;

  constructor(server: Server) {
    this.item.name = "loopbound";
    this.subscriptions = vscode.Disposable.from(
      this.item,
      server.onDidChangeState((state) => {
        this.state = state;
        this.files.clear();
        this.render();
      }),
      server.onDidAnalyse((status) => {
        this.files.set(vscode.Uri.parse(status.uri).toString(), status);
        this.render();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => this.files.delete(document.uri.toString())),
      vscode.window.onDidChangeActiveTextEditor(() => {
        this.render();
      }),
    );
    this.render();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private render(): void {
    const document = vscode.window.activeTextEditor?.document;
    if (document === undefined || !isAnalysed(document)) {
      this.item.hide();
      return;
    }
    const status = this.files.get(document.uri.toString());
    const isDown = this.state !== State.Running && this.state !== State.Starting;
    if (isDown) {
      this.item.text = "$(error) loopbound: stopped";
    } else if (status === undefined) {
      this.item.text = "$(loading~spin) loopbound";
    } else {
      this.item.text = `$(sync) loopbound: ${status.bounded}/${status.loops}`;
    }
    this.item.tooltip = isDown ? "Restart the server" : "Loops with a bound in this file. Click for the log.";
    this.item.command = isDown ? "loopbound.restart" : "loopbound.showLog";
    this.item.backgroundColor = isDown ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
    this.item.show();
  }
}
