//! Open texts: edits, positions, and the forms that answers take for different clients.

use serde_json::{Value, json};

use super::client::{Client, labels, range};
use crate::support::{OPEN_LOOP, assert_mentions, column, items};

const UNKNOWN: &str = "2:18 loop bound: unknown";

#[test]
fn a_client_without_capabilities_gets_plain_text_and_pushed_diagnostics() {
    let mut client = Client::plain(&[]);
    assert_eq!(client.offer["capabilities"]["diagnosticProvider"], Value::Null);
    client.open("a.c", OPEN_LOOP);
    assert_eq!(labels(&client.hints("a.c")), [UNKNOWN]);
    let hover = client.ask_at("textDocument/hover", "a.c", 2, 6);
    assert_eq!((&hover["contents"]["kind"], &hover["range"]), (&json!("plaintext"), &range((2, 4), (2, 18))));
    assert!(hover["contents"]["value"].as_str().unwrap().starts_with("No bound found: "), "{hover}");
    assert_eq!(client.published("a.c", &["unknown-bound"])["diagnostics"][0]["severity"], 4);
    client.close("a.c");
    client.published("a.c", &[]);
}

#[test]
fn a_client_that_asks_gets_markdown_and_pulls_its_diagnostics() {
    let mut client =
        Client::with(&[], json!({"textDocument": {"diagnostic": {}, "hover": {"contentFormat": ["markdown"]}}}));
    assert!(client.offer["capabilities"]["diagnosticProvider"].is_object());
    client.open("a.c", OPEN_LOOP);
    let hover = client.ask_at("textDocument/hover", "a.c", 2, 6);
    assert!(hover["contents"]["value"].as_str().unwrap().starts_with("**No bound found:**"), "{hover}");
    let report = client.request("textDocument/diagnostic", client.about("a.c", json!({})));
    assert_eq!(column(&report["items"], "code"), ["unknown-bound"]);
}

#[test]
fn columns_count_in_the_agreed_encoding() {
    for (encoding, width) in [("utf-16", 3), ("utf-8", 6)] {
        let mut client = Client::with(&[], json!({"general": {"positionEncodings": [encoding]}}));
        assert_eq!(client.offer["capabilities"]["positionEncoding"], encoding);
        client.open("a.c", &OPEN_LOOP.replace("    while", "/*é😀*/while").replace('\n', "\r\n"));
        assert_eq!(labels(&client.hints("a.c")), [format!("2:{} loop bound: unknown", 18 + width)]);
        client.edit("a.c", range((2, 2), (2, 2 + width)), "");
        assert_eq!(labels(&client.hints("a.c")), [UNKNOWN]);
    }
}

#[test]
fn hints_are_for_the_range_asked() {
    let mut client = Client::plain(&[]);
    client.open("a.c", &(0..3).map(|index| OPEN_LOOP.replace("collatz", &format!("f{index}"))).collect::<String>());
    let hints = client.request("textDocument/inlayHint", client.about("a.c", json!({"range": range((5, 0), (10, 0))})));
    assert_eq!(labels(&hints), ["7:18 loop bound: unknown"]);
}

#[test]
fn positions_past_the_end_stand_for_the_end() {
    let mut client = Client::plain(&[]);
    client.open("a.c", "");
    client.edit("a.c", range((7, 7), (u32::MAX, u32::MAX)), OPEN_LOOP);
    client.edit("a.c", range((2, 900), (2, 800)), "");
    assert_eq!(labels(&client.hints("a.c")), [UNKNOWN]);
    for method in ["textDocument/hover", "loopbound/integerAbstraction", "loopbound/controlFlowGraph"] {
        assert_eq!(client.ask_at(method, "a.c", u32::MAX, u32::MAX), Value::Null);
    }
}

#[test]
fn a_file_that_is_not_open_has_no_answers() {
    let mut client = Client::plain(&[("a.c", OPEN_LOOP)]);
    client.edit("a.c", range((0, 0), (0, 0)), "x");
    client.close("a.c");
    assert_eq!(client.hints("a.c"), Value::Null);
    client.open("a.c", OPEN_LOOP);
    client.close("a.c");
    assert_eq!(client.ask_at("textDocument/hover", "a.c", 2, 6), Value::Null);
    assert_eq!(client.request("textDocument/diagnostic", client.whole("a.c"))["items"], json!([]));
}

#[test]
fn untitled_buffers_and_unescaped_uris_work() {
    let mut client = Client::plain(&[("loop.h", "#define REPEAT while\n")]);
    let text = format!("#include \"loop.h\"\n{}", OPEN_LOOP.replace(" while", "REPEAT"));
    for uri in ["untitled:Untitled-1".to_owned(), format!("{}[é] 100%.c", client.uri(""))] {
        client.open(&uri, &text);
        assert_eq!(labels(&client.hints(&uri)).len(), 1, "{uri}");
    }
}

#[test]
fn a_burst_of_edits_and_cancellations_ends_with_the_answer_for_the_last_text() {
    let mut client = Client::plain(&[]);
    client.open("a.c", OPEN_LOOP);
    let mut requests = Vec::new();
    for round in 1..=200 {
        client.edit("a.c", range((1, 0), (1, 0)), "    touch();\n");
        let id = client.start_request("textDocument/inlayHint", client.whole("a.c"));
        if round % 3 == 0 {
            client.notify("$/cancelRequest", json!({"id": id}));
        }
        requests.push((round, id));
    }
    for (round, id) in requests {
        let response = client.response(id);
        match response["error"]["code"].as_i64() {
            None => assert_eq!(labels(&response["result"]), [format!("{}:18 loop bound: unknown", 2 + round)]),
            Some(code) => assert!(round < 200 && [-32800, -32801].contains(&code), "{response}"),
        }
    }
    let last = client.wait(|message| message["params"]["version"] == 200);
    assert_eq!(last["params"]["diagnostics"][0]["range"]["start"]["line"], 202);
}

#[test]
fn an_edit_is_no_error_for_requests_that_wait_on_one_another() {
    let mut client = Client::plain(&[]);
    client.open("a.c", &format!("void f(int n) {{\n{}}}\n", "for (int i = 0; i < n; i++) {}\n".repeat(200)));
    for _ in 0..5 {
        let requests = [(); 3].map(|()| client.start_request("textDocument/inlayHint", client.whole("a.c")));
        std::thread::sleep(std::time::Duration::from_millis(30));
        client.edit("a.c", range((1, 0), (1, 0)), "n++;");
        for response in requests.map(|id| client.response(id)) {
            assert!(response["error"].is_null() || response["error"]["code"] == -32801, "{response}");
        }
    }
}

#[test]
fn the_quick_fix_that_ignores_a_diagnostic_does_so() {
    let mut client = Client::plain(&[]);
    client.open("a.c", &OPEN_LOOP.replace('\n', "\r\n"));
    client.published("a.c", &["unknown-bound"]);
    let params = json!({"range": range((2, 6), (2, 6)), "context": {"diagnostics": []}});
    let actions = client.request("textDocument/codeAction", client.about("a.c", params));
    assert_eq!(column(&actions, "title"), ["Ignore unknown-bound here"]);
    let [edit] = items(&actions[0]["edit"]["changes"][client.uri("a.c")]) else { panic!("{actions}") };
    assert_eq!(edit["newText"], "    // loopbound: ignore[unknown-bound]\r\n");
    client.edit("a.c", edit["range"].clone(), edit["newText"].as_str().unwrap());
    assert_eq!(client.published("a.c", &[])["version"], 1);
}

#[test]
fn source_text_stays_text_in_the_graph() {
    let mut client = Client::plain(&[]);
    client.open("a.c", &OPEN_LOOP.replace("long x", "puts(\"</text><b>&\"); long x"));
    let view = client.ask_at("loopbound/controlFlowGraph", "a.c", 2, 0);
    assert_eq!(view["function"], "collatz");
    assert_mentions(
        view["content"].as_str().unwrap(),
        &["&lt;/text&gt;&lt;b&gt;&amp;", "x != 1 ?", "loop bound: unknown"],
    );
}
