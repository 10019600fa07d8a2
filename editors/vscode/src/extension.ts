// The entry point: wires the server, the status item and the two function views to VS Code.

import * as vscode from "vscode";

import { AbstractionView } from "./abstraction-view";
import { GraphView } from "./graph-view";
import { Server } from "./server";
import { StatusItem } from "./status-item";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const running = new Server(context.extensionUri);
  server = running;
  const abstraction = new AbstractionView(running);
  const graph = new GraphView(running);
  context.subscriptions.push(
    running,
    abstraction,
    graph,
    new StatusItem(running),
    vscode.commands.registerCommand("loopbound.restart", () => running.restart()),
    vscode.commands.registerCommand("loopbound.showLog", () => {
      running.log.show();
    }),
    vscode.commands.registerCommand("loopbound.showIntegerAbstraction", () => abstraction.open()),
    vscode.commands.registerCommand("loopbound.showControlFlowGraph", () => graph.open()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("loopbound.server.path")) {
        await running.restart();
      } else if (change.affectsConfiguration("loopbound")) {
        await running.announceSettings();
      }
    }),
  );
  await running.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
