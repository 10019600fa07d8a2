// Finds, starts and stops the language server.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";

import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  State,
  type ClientCapabilities,
  type StaticFeature,
} from "vscode-languageclient/node";

import { fileStatus, type FileStatus, type FunctionView, type ViewRequest } from "./protocol";

// VS Code takes every `.h` file for C++.
const documentSelector = [
  { language: "c", scheme: "file" },
  { language: "c", scheme: "untitled" },
  { language: "cpp", scheme: "file", pattern: "**/*.h" },
];

export function isAnalysed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(documentSelector, document) > 0;
}

const fileStatusFeature: StaticFeature = {
  fillClientCapabilities(capabilities: ClientCapabilities): void {
    capabilities.experimental = { fileStatus: true };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

export class Server implements vscode.Disposable {
  readonly log = vscode.window.createOutputChannel("loopbound", { log: true });
  private readonly stateChanges = new vscode.EventEmitter<State>();
  private readonly statusChanges = new vscode.EventEmitter<FileStatus>();
  readonly onDidChangeState = this.stateChanges.event;
  readonly onDidAnalyse = this.statusChanges.event;
  private client: LanguageClient | undefined;
  private lastRestart = Promise.resolve();

  constructor(private readonly extension: vscode.Uri) {}

  /** Restarts wait for one another, so that two servers never run at once. */
  restart(): Promise<void> {
    this.lastRestart = this.lastRestart.then(async () => {
      await this.stop();
      await this.start();
    });
    return this.lastRestart;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => {
      this.log.warn(`The server did not stop cleanly: ${String(error)}`);
    });
  }

  /** The server then fetches the settings. */
  async announceSettings(): Promise<void> {
    if (this.client?.state === State.Running) {
      await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
    }
  }

  /** The view of the function under the editor's cursor. */
  async view(request: ViewRequest, editor: vscode.TextEditor): Promise<FunctionView | null> {
    if (this.client?.state !== State.Running || !isAnalysed(editor.document)) {
      return null;
    }
    const place = this.client.code2ProtocolConverter.asTextDocumentPositionParams(
      editor.document,
      editor.selection.active,
    );
    return this.client.sendRequest(request, place);
  }

  dispose(): void {
    this.stateChanges.dispose();
    this.statusChanges.dispose();
    this.log.dispose();
  }

  private async start(): Promise<void> {
    const command = this.command();
    if (path.isAbsolute(command) && !existsSync(command)) {
      this.reportFailure(`there is no file at ${command}`);
      return;
    }
    const client = new LanguageClient(
      "loopbound",
      { command, args: ["server"] },
      {
        documentSelector,
        outputChannel: this.log,
        initializationOptions: () => vscode.workspace.getConfiguration().get("loopbound"),
      },
    );
    client.registerFeature(fileStatusFeature);
    client.onDidChangeState((change) => {
      this.stateChanges.fire(change.newState);
    });
    client.onNotification(fileStatus, (status) => {
      this.statusChanges.fire(status);
    });
    try {
      await client.start();
      this.client = client;
    } catch (error) {
      this.reportFailure(`${command} did not start (${String(error)})`);
    }
  }

  /** VS Code hides a workspace's value of `server.path` until the workspace is trusted. */
  private command(): string {
    const configured = vscode.workspace.getConfiguration("loopbound").get("server.path", "").trim();
    if (configured !== "") {
      return configured.replace(/^~(?=[/\\])/, homedir());
    }
    const name = process.platform === "win32" ? "loopbound.exe" : "loopbound";
    const bundled = vscode.Uri.joinPath(this.extension, "server", name).fsPath;
    return existsSync(bundled) ? bundled : name;
  }

  private reportFailure(cause: string): void {
    const message =
      `loopbound cannot run its server: ${cause}. ` +
      "Set loopbound.server.path to a loopbound executable, or clear it to use the bundled one.";
    this.log.error(message);
    this.stateChanges.fire(State.Stopped);
    void vscode.window.showErrorMessage(message, "Open Settings").then(async (choice) => {
      if (choice !== undefined) {
        await vscode.commands.executeCommand("workbench.action.openSettings", "loopbound.server.path");
      }
    });
  }
}
