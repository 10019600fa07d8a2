//! Bounds as an editor gets them.

use loopbound_ide::{ColumnUnit, Lines};
use serde_json::{Value, json};

use super::client::{Client, labels, range};
use crate::support::{assert_mentions, column, items};

const COUNT: &str = "void count(int n) {\n    for (int i = 0; i < n; i++) {}\n}\n";
const CALLER: &str = "void count(int);\nvoid run(int k) {\n    count(k);\n}\n";

#[test]
fn a_hint_has_a_tooltip_and_links_to_its_variables() {
    let mut client = Client::plain(&[]);
    client.open("a.c", COUNT);
    let hints = client.hints("a.c");
    assert_eq!(labels(&hints), ["0:19 loop bound: n ∈ O(n)", "1:31 loop bound: n"]);
    for hint in items(&hints) {
        let links: Vec<&Value> =
            items(&hint["label"]).iter().filter_map(|part| part.pointer("/location/range")).collect();
        assert_eq!(links, [&range((0, 15), (0, 16))]);
        assert_mentions(hint["tooltip"]["value"].as_str().unwrap(), &["at most ", "max("]);
    }
}

#[test]
fn a_hover_shows_the_program_of_the_proof_after_the_bound() {
    const NUMBER: &str = "static int digit(int c) { return '0' <= c && c <= '9'; }
int number(const char **text) {
    int value = 0;
    if (!digit(**text)) return -1;
    do value = value * 10 + (*(*text)++ - '0'); while (digit(**text) && value < 1000);
    return value;
}";
    let mut client = Client::plain(&[]);
    client.open("a.c", NUMBER);
    let hover = client.ask_at("textDocument/hover", "a.c", 4, 5);
    let expected = " in one call

Integer abstraction from the loop's entry

    end = *text + strlen(*text);
    do {
        *text += 1;
    } while (*text < end && ?);

? is any value, or either way; strlen(*text) counts the elements before the terminator; end is where a terminator lies.

Why";
    assert_mentions(hover["contents"]["value"].as_str().unwrap(), &[expected]);
}

#[test]
fn the_side_view_has_all_loops_and_no_dead_branch() {
    let body = "int step = 1; for (int i = 0; i < n; i++) if (step > 1) i--; while (n > 0) n /= 2;";
    let mut client = Client::plain(&[]);
    client.open("a.c", &format!("void both(int n) {{ {body} }}"));
    let view = client.ask_at("loopbound/integerAbstraction", "a.c", 0, 5);
    let expected = "// The integer abstraction of both\ni = 0;\nwhile (i < n)\n    i++;\nwhile (n > 0)\n    n /= 2;";
    assert_eq!(view["content"], expected);
}

#[test]
fn a_hint_is_never_below_the_count() {
    let mut client = Client::plain(&[]);
    client.open("a.c", "void once(int n) {\n    int i = 0;\n    do {} while (++i < n);\n}\n");
    assert_eq!(labels(&client.hints("a.c")), ["0:18 loop bound: max(n, 1) ∈ O(n)", "2:6 loop bound: max(n, 1)"]);
}

#[test]
fn a_long_bound_shows_as_its_class() {
    let (mut client, name) = (Client::plain(&[]), "the_number_of_entries_in_the_table");
    client.open("a.c", &COUNT.replace(" n", &format!(" {name}")));
    assert!(labels(&client.hints("a.c"))[1].ends_with("loop bound: O(n)"));
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"hints": {"maxLength": 0, "functions": false}}}),
    );
    assert!(labels(&client.hints("a.c"))[0].ends_with(name));
}

#[test]
fn an_unsaved_edit_of_a_callee_reaches_its_caller_in_another_file() {
    let mut client = Client::plain(&[("count.c", COUNT), ("run.c", CALLER)]);
    client.receive("window/logMessage");
    client.open("run.c", CALLER);
    assert_eq!(labels(&client.hints("run.c")), ["1:17 cost: k ∈ O(n)"]);
    assert_mentions(&client.ask_at("textDocument/hover", "run.c", 2, 5).to_string(), &["Call of count: k"]);
    client.open("count.c", COUNT);
    client.edit("count.c", range((1, 24), (1, 25)), "7");
    assert_eq!(labels(&client.hints("run.c")), ["1:17 cost: 7"]);
}

#[test]
fn the_quick_fix_widens_a_counter_that_wraps() {
    let mut client = Client::plain(&[]);
    client.open("a.c", &COUNT.replace("int i", "unsigned char i"));
    let params = json!({"range": range((1, 4), (1, 4)), "context": {"diagnostics": []}});
    let actions = client.request("textDocument/codeAction", client.about("a.c", params));
    assert_eq!(column(&actions, "title"), ["Widen `i` to `int`", "Ignore nonterminating-loop here"]);
    let edit = &actions[0]["edit"]["changes"][client.uri("a.c")][0];
    client.edit("a.c", edit["range"].clone(), edit["newText"].as_str().unwrap());
    assert_eq!(labels(&client.hints("a.c"))[1], "1:31 loop bound: n");
}

#[test]
fn typing_a_function_never_costs_the_others_their_hints_or_raises_a_warning() {
    let typed =
        "int sum(int *a, int m) {\n    int s = 0;\n    for (int j = 0; j < m; j += 2) { s += a[j]; }\n    return s;\n}";
    let mut client = Client::plain(&[]);
    client.open("a.c", "");
    for length in 0..=typed.len() {
        let text = format!("{COUNT}{}\n{}", &typed[..length], COUNT.replace("count", "after"));
        client.edit("a.c", Value::Null, &text);
        let hints = labels(&client.hints("a.c"));
        assert_eq!(hints.iter().filter(|hint| hint.ends_with(":31 loop bound: n")).count(), 2, "{text}{hints:?}");
        let params = json!({"range": range((0, 0), (99, 0)), "context": {"diagnostics": []}});
        let actions = client.request("textDocument/codeAction", client.about("a.c", params));
        assert!(items(&actions).iter().all(|action| action["diagnostics"][0]["severity"] == 4), "{text}{actions}");
    }
}

#[test]
fn after_any_edits_the_answers_are_those_of_a_fresh_server() {
    const PIECES: [&str; 12] = ["", "}", "{", "/*", "*/", "\n", "\r\n", "n", "i--;", "while (n) ", "\n#if 0\n", COUNT];
    let mut seed = 1_u64;
    let mut below = |limit: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % limit
    };
    let original = format!("{COUNT}{CALLER}{}", COUNT.replace("count", "last"));
    let (mut client, mut text) = (Client::plain(&[]), original.clone());
    client.open("untitled:a", &text);
    for round in 0..60 {
        let start = below(text.len() + 1);
        let (span, piece) = match round % 4 {
            3 => (0..text.len(), original.as_str()),
            _ => (start..text.len().min(start + below(4)), PIECES[below(PIECES.len())]),
        };
        let place = |offset: usize| {
            let position = Lines::new(&text).position(&text, offset, ColumnUnit::Utf16);
            (position.line, position.column)
        };
        // The protocol has no position between a CR and its LF.
        if text[..span.start].ends_with('\r') || text[..span.end].ends_with('\r') {
            continue;
        }
        client.edit("untitled:a", range(place(span.start), place(span.end)), piece);
        text.replace_range(span, piece);
        let mut fresh = Client::plain(&[]);
        fresh.open("untitled:a", &text);
        assert_eq!(client.hints("untitled:a"), fresh.hints("untitled:a"), "{text}");
    }
}
