//! Starting, stopping, and messages that make no sense.

use serde_json::{Value, json};

use super::client::{Client, labels, position};
use crate::support::{OPEN_LOOP, Project};

fn error_code(client: &mut Client, method: &str, params: Value) -> Value {
    let id = client.start_request(method, params);
    client.response(id)["error"]["code"].take()
}

#[test]
fn shutdown_then_exit_ends_with_status_0() {
    let mut client = Client::plain(&[]);
    client.open("a.c", OPEN_LOOP);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    let params = client.whole("a.c");
    assert_eq!(error_code(&mut client, "textDocument/inlayHint", params), -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(0));
}

#[test]
fn exit_without_shutdown_ends_with_status_1() {
    let mut client = Client::plain(&[]);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn the_server_ends_when_the_editor_dies() {
    let mut client = Client::with(&[("b.c", OPEN_LOOP)], json!({"workspace": {"configuration": true}}));
    client.open("a.c", OPEN_LOOP);
    client.start_request("textDocument/inlayHint", client.whole("a.c"));
    client.start_request("textDocument/diagnostic", client.whole("a.c"));
    client.hang_up();
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn a_request_before_initialize_is_refused() {
    let mut client = Client::uninitialized(Project::new(&[]));
    let params = client.whole("a.c");
    assert_eq!(error_code(&mut client, "textDocument/inlayHint", params), -32002);
    assert_eq!(client.request("initialize", json!({"capabilities": {}}))["serverInfo"]["name"], "loopbound");
    client.open("a.c", OPEN_LOOP);
    assert_eq!(labels(&client.hints("a.c")).len(), 1);
}

#[test]
fn nonsense_gets_an_error_and_the_server_goes_on() {
    let mut client = Client::plain(&[]);
    client.open("a.c", OPEN_LOOP);
    assert_eq!(error_code(&mut client, "textDocument/divination", json!({})), -32601);
    assert_eq!(error_code(&mut client, "textDocument/hover", json!({"position": position(0, 0)})), -32602);
    client.notify("$/whatever", json!({}));
    client.notify("textDocument/didChange", json!({"textDocument": 7}));
    client.notify("$/cancelRequest", json!({"id": 9999}));
    client.send_bytes(b"{\"jsonrpc\": ");
    client.send_bytes(b"[]");
    assert_eq!(labels(&client.hints("a.c")).len(), 1);
}

#[test]
fn a_buffer_with_broken_characters_keeps_its_columns() {
    let mut client = Client::plain(&[]);
    let document = json!({"uri": client.uri("a.c"), "languageId": "c", "version": 0, "text": OPEN_LOOP});
    let message =
        json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": document}}).to_string();
    let (before, after) = message.split_once("    while").unwrap();
    client.send_bytes(&[before.as_bytes(), b"/*\xE9\\ud83d\\ud83d\\ude00\\\\ud800*/while", after.as_bytes()].concat());
    assert_eq!(labels(&client.hints("a.c")), ["2:28 loop bound: unknown"]);
}
