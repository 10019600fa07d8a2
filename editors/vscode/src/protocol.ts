// What the server offers beyond the standard protocol. docs/editors.md describes these messages.

import { NotificationType, RequestType, type TextDocumentPositionParams } from "vscode-languageclient/node";

export interface FunctionView {
  function: string;
  content: string;
}

export interface FileStatus {
  uri: string;
  loops: number;
  bounded: number;
}

export type ViewRequest = RequestType<TextDocumentPositionParams, FunctionView | null, void>;

export const integerAbstraction: ViewRequest = new RequestType("loopbound/integerAbstraction");
export const controlFlowGraph: ViewRequest = new RequestType("loopbound/controlFlowGraph");
export const fileStatus = new NotificationType<FileStatus>("loopbound/fileStatus");
