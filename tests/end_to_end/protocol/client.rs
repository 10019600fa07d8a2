//! A minimal editor: it starts the server, speaks JSON-RPC to it, and agrees to whatever the server requests.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use crate::support::{Project, column, items, loopbound};

/// Only tells a hang from a slow machine.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    pub project: Project,
    /// The result of `initialize`.
    pub offer: Value,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    server: Child,
    messages: Receiver<Value>,
    /// What arrived while something else was awaited.
    backlog: VecDeque<Value>,
    last_id: i64,
    version: i64,
}

pub fn file_uri(path: &Path) -> String {
    Uri::from_file_path(path).unwrap().as_str().to_owned()
}

pub fn position(line: u32, character: u32) -> Value {
    json!({"line": line, "character": character})
}

pub fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({"start": position(start.0, start.1), "end": position(end.0, end.1)})
}

pub fn label(hint: &Value) -> String {
    column(&hint["label"], "value").concat()
}

/// Each hint as `line:column label`.
pub fn labels(hints: &Value) -> Vec<String> {
    let describe =
        |hint: &Value| format!("{}:{} {}", hint["position"]["line"], hint["position"]["character"], label(hint));
    items(hints).iter().map(describe).collect()
}

impl Client {
    /// A client with no capabilities.
    pub fn plain(files: &[(&str, &str)]) -> Client {
        Client::with(files, json!({}))
    }

    pub fn with(files: &[(&str, &str)], capabilities: Value) -> Client {
        let mut client = Client::uninitialized(Project::new(files));
        client.offer = client.request("initialize", json!({"rootUri": client.uri(""), "capabilities": capabilities}));
        client.notify("initialized", json!({}));
        client
    }

    pub fn uninitialized(project: Project) -> Client {
        let mut command = loopbound(project.root());
        let mut server =
            command.args(["server", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it)));
        let (offer, settings) = (Value::Null, Value::Null);
        Client { project, offer, settings, server, messages, backlog: VecDeque::new(), last_id: 0, version: 0 }
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.to_owned() } else { file_uri(&self.project.root().join(name)) }
    }

    pub fn send_bytes(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.server.stdin.as_mut().unwrap().write_all(&[header.as_bytes(), body].concat()).unwrap();
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        self.send_bytes(message.to_string().as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    pub fn start_request(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.send(json!({"id": self.last_id, "method": method, "params": params}));
        self.last_id
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.wait(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.start_request(method, params);
        let mut response = self.response(id);
        assert!(response["error"].is_null(), "{method}: {response}");
        response["result"].take()
    }

    /// The oldest unclaimed message that is wanted.
    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.backlog.iter().position(&is_wanted) {
                return self.backlog.remove(index).unwrap();
            }
            let message = self.messages.recv_timeout(PATIENCE);
            let message = message.unwrap_or_else(|error| panic!("{error}, after {}", json!(self.backlog)));
            if message["method"].is_string() && !message["id"].is_null() {
                let result = (message["method"] == "workspace/configuration").then(|| json!([self.settings]));
                self.send(json!({"id": message["id"], "result": result}));
            }
            self.backlog.push_back(message);
        }
    }

    /// The parameters of the next message with this method.
    pub fn receive(&mut self, method: &str) -> Value {
        self.wait(|message| message["method"] == method)["params"].take()
    }

    pub fn forget_messages(&mut self) {
        self.backlog.clear();
    }

    /// Waits until the diagnostics published for a file have these codes, and drops those published before.
    pub fn published(&mut self, name: &str, codes: &[&str]) -> Value {
        let uri = self.uri(name);
        loop {
            let is_ours = |it: &Value| it["method"] == "textDocument/publishDiagnostics" && it["params"]["uri"] == uri;
            let params = self.wait(is_ours)["params"].take();
            let found = items(&params["diagnostics"]).iter().map(|it| it["code"].as_str().unwrap_or_default());
            if found.eq(codes.iter().copied()) {
                return params;
            }
            eprintln!("passing over {params}");
        }
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "languageId": "c", "version": self.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// A null range replaces the whole text.
    pub fn edit(&mut self, name: &str, range: Value, text: &str) {
        self.version += 1;
        let document = json!({"uri": self.uri(name), "version": self.version});
        let changes = json!([{"range": range, "text": text}]);
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", self.about(name, json!({})));
    }

    /// The kinds are the protocol's: 1 created, 2 changed, 3 deleted.
    pub fn report_changes(&mut self, changes: &[(&str, u8)]) {
        let changes: Value = changes.iter().map(|(name, kind)| json!({"uri": self.uri(name), "type": kind})).collect();
        self.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    }

    /// `params` with the document added.
    pub fn about(&self, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri(name)});
        params
    }

    pub fn whole(&self, name: &str) -> Value {
        self.about(name, json!({"range": range((0, 0), (1_000_000, 0))}))
    }

    pub fn hints(&mut self, name: &str) -> Value {
        self.request("textDocument/inlayHint", self.whole(name))
    }

    pub fn ask_at(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        self.request(method, self.about(name, json!({"position": position(line, character)})))
    }

    pub fn hang_up(&mut self) {
        self.server.stdin = None;
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        let deadline = Instant::now() + PATIENCE;
        while Instant::now() < deadline {
            if let Some(status) = self.server.try_wait().unwrap() {
                return status.code();
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("the server is still running");
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn read_message(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let headers: Vec<String> = output.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = headers.iter().find_map(|header| header.strip_prefix("Content-Length: ")?.parse().ok())?;
    let mut body = vec![0; length];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}
