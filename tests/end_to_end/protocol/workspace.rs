//! What changes around the open texts: settings, configuration, headers and folders.

use std::fs;

use serde_json::{Value, json};

use super::client::{Client, file_uri, labels, range};
use crate::support::{OPEN_LOOP, Project, assert_mentions, column};

const CREATED: u8 = 1;
const CHANGED: u8 = 2;
const DELETED: u8 = 3;

/// Has an unknown bound where `switch.h` defines `ON`.
fn switched() -> String {
    format!("#include \"switch.h\"\n#ifdef ON\n{OPEN_LOOP}#endif\n")
}

fn watching(files: &[(&str, &str)]) -> Client {
    let mut client =
        Client::with(files, json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}}));
    let registration = client.receive("client/registerCapability");
    assert_eq!(column(&registration["registrations"], "method"), ["workspace/didChangeWatchedFiles"]);
    client
}

fn configure(client: &mut Client, settings: Value) {
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"loopbound": settings}}));
}

#[test]
fn a_change_of_settings_takes_effect_and_asks_for_a_refresh() {
    let refresh = json!({"refreshSupport": true});
    let capabilities =
        json!({"workspace": {"inlayHint": refresh, "diagnostics": refresh}, "textDocument": {"diagnostic": {}}});
    let mut client = Client::with(&[], capabilities);
    client.open("a.c", OPEN_LOOP);
    client.request("textDocument/diagnostic", client.whole("a.c"));
    client.forget_messages();
    configure(&mut client, json!({"hints": {"verdicts": false}, "severities": {"unknown-bound": "error"}}));
    client.receive("workspace/inlayHint/refresh");
    client.receive("workspace/diagnostic/refresh");
    assert_eq!(client.hints("a.c"), json!([]));
    assert_eq!(client.request("textDocument/diagnostic", client.whole("a.c"))["items"][0]["severity"], 1);
}

#[test]
fn settings_are_fetched_from_a_client_that_only_announces_a_change() {
    let mut client = Client::with(&[], json!({"workspace": {"configuration": true}}));
    client.open("a.c", OPEN_LOOP);
    client.published("a.c", &["unknown-bound"]);
    client.settings = json!({"severities": {"unknown-bound": "off"}});
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    client.published("a.c", &[]);
}

#[test]
fn a_wrong_setting_is_named_and_the_others_hold() {
    let mut client = Client::plain(&[]);
    configure(&mut client, json!({"hints": {"lops": true, "style": "short", "verdicts": false}}));
    for words in [["loopbound.hints.lops", "hints.loops"], ["loopbound.hints.style", "`class`"]] {
        assert_mentions(client.receive("window/showMessage")["message"].as_str().unwrap(), &words);
    }
    client.open("a.c", OPEN_LOOP);
    assert_eq!(client.hints("a.c"), json!([]));
}

#[test]
fn a_broken_configuration_is_marked_until_it_is_mended() {
    let mut client = watching(&[("loopbound.toml", "\nrequire-bound = 'all'\n")]);
    client.open("a.c", OPEN_LOOP);
    assert_mentions(client.receive("window/showMessage")["message"].as_str().unwrap(), &["loopbound.toml:2", "`any`"]);
    assert_eq!(client.published("loopbound.toml", &[""])["diagnostics"][0]["range"]["start"]["line"], 1);
    client.published("a.c", &["unknown-bound"]);
    client.project.write("loopbound.toml", "require-bound = 'any'\n");
    client.report_changes(&[("loopbound.toml", CHANGED)]);
    client.published("loopbound.toml", &[]);
    client.published("a.c", &["bound-required"]);
}

#[test]
fn an_unsaved_edit_of_a_header_reaches_its_includers_until_it_is_closed() {
    let mut client = Client::plain(&[("switch.h", "")]);
    client.open("a.c", &switched());
    client.published("a.c", &[]);
    client.open("switch.h", "");
    client.edit("switch.h", range((0, 0), (0, 0)), "#define ON\n");
    client.published("a.c", &["unknown-bound"]);
    client.close("switch.h");
    client.published("a.c", &[]);
}

#[test]
fn a_header_opens_on_its_own() {
    let mut client = Client::plain(&[]);
    client.open("a.h", &format!("static inline {OPEN_LOOP}"));
    assert_eq!(labels(&client.hints("a.h")), ["2:18 loop bound: unknown"]);
}

#[test]
fn headers_may_come_change_move_and_go() {
    let mut client = watching(&[]);
    let root = client.project.root().to_owned();
    client.open("a.c", &switched());
    client.published("a.c", &["missing-header"]);
    client.project.write("old/switch.h", "");
    client.report_changes(&[("old/switch.h", CREATED)]);
    client.published("a.c", &[]);
    client.project.write("old/switch.h", "#define ON\n");
    client.report_changes(&[("old/switch.h", CHANGED)]);
    client.published("a.c", &["unknown-bound"]);
    fs::rename(root.join("old"), root.join("new-1.2")).unwrap();
    client.project.write("new-1.2/switch.h", "");
    client.report_changes(&[("old", DELETED), ("new-1.2", CREATED)]);
    client.published("a.c", &[]);
    fs::remove_dir_all(root.join("new-1.2")).unwrap();
    client.report_changes(&[("new-1.2", DELETED)]);
    client.published("a.c", &["missing-header"]);
}

#[test]
fn an_open_file_outlives_its_deletion() {
    let mut client = watching(&[("a.c", OPEN_LOOP)]);
    client.open("a.c", OPEN_LOOP);
    fs::remove_file(client.project.root().join("a.c")).unwrap();
    client.report_changes(&[("a.c", DELETED)]);
    assert_eq!(labels(&client.hints("a.c")).len(), 1);
}

#[test]
fn without_watchers_a_save_reads_the_disk_again() {
    let mut client = Client::plain(&[("switch.h", "")]);
    client.open("a.c", &switched());
    client.published("a.c", &[]);
    client.project.write("switch.h", "#define ON\n");
    client.notify("textDocument/didSave", client.about("a.c", json!({})));
    client.published("a.c", &["unknown-bound"]);
}

#[test]
fn folders_come_and_go_with_their_headers() {
    let (mut client, library) = (Client::plain(&[]), Project::new(&[("switch.h", "#define ON\n")]));
    let folders = json!([{"uri": file_uri(library.root()), "name": "library"}]);
    client.open("a.c", &switched());
    client.published("a.c", &["missing-header"]);
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": {"added": folders, "removed": []}}));
    client.published("a.c", &["unknown-bound"]);
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": {"added": [], "removed": folders}}));
    client.published("a.c", &["missing-header"]);
}

#[test]
fn indexing_shows_its_progress() {
    let mut client = Client::with(&[("a.c", OPEN_LOOP), ("b.c", "")], json!({"window": {"workDoneProgress": true}}));
    let token = client.receive("window/workDoneProgress/create")["token"].take();
    for kind in ["begin", "end"] {
        assert_eq!(client.wait(|message| message["params"]["value"]["kind"] == kind)["params"]["token"], token);
    }
    assert_eq!(client.receive("window/logMessage")["message"], "Indexed 2 files.");
}
