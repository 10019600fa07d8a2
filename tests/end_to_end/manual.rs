//! The manual's examples, tables and links are true.
//!
//! In a C example, `// loop bound: ...` or `// cost: ...` is the hint on that line and `// ← CODE` a diagnostic there.
//! An example has no diagnostics but those, and is analysed under its page's TOML example.

use std::fs;

use loopbound_ide::Code;
use serde_json::{Value, json};

use crate::protocol::client::{Client, label};
use crate::support::{Project, assert_mentions, items, repository, repository_files};

fn read(name: &str) -> String {
    fs::read_to_string(repository().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// What follows `mark` on each line that has it, with the line's index.
fn marked<'a>(example: &'a str, mark: &str) -> Vec<(u64, &'a str)> {
    (0..).zip(example.lines()).filter_map(|(index, line)| Some((index, line.split_once(mark)?.1))).collect()
}

fn faults_of_page(name: &str) -> Vec<String> {
    let page = read(name);
    let mut client = Client::plain(&[("loopbound.toml", &blocks(&page, "toml").concat())]);
    let mut faults = Vec::new();
    for example in blocks(&page, "c") {
        client.open("example.c", example);
        let report = client.request("textDocument/diagnostic", client.whole("example.c"));
        let found: Value =
            items(&report["items"]).iter().map(|it| json!([it["range"]["start"]["line"], it["code"]])).collect();
        if found != json!(marked(example, "// ← ")) {
            faults.push(format!("{name}: the diagnostics are {found} in\n{example}"));
        }
        let hints = client.hints("example.c");
        for prefix in ["loop bound: ", "cost: "] {
            for (line, expected) in marked(example, &format!("// {prefix}")) {
                let found = items(&hints).iter().find(|hint| hint["position"]["line"] == line).map(label);
                if found != Some(format!("{prefix}{expected}")) {
                    faults.push(format!("{name}: the hint is {found:?}, not {expected:?}"));
                }
            }
        }
        client.close("example.c");
    }
    faults
}

#[test]
fn the_c_examples_get_the_hints_and_diagnostics_shown() {
    let codes = Code::ALL.iter().map(|code| format!("docs/diagnostics/{}.md", code.name()));
    let pages = codes.chain(["docs/bounds.md", "docs/comments.md"].map(str::to_owned));
    let faults: Vec<String> = pages.flat_map(|page| faults_of_page(&page)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_code_has_a_row_and_a_page_with_an_example() {
    for code in Code::ALL {
        let (name, summary, severity) = (code.name(), code.summary(), json!(code.default_severity()));
        let severity = severity.as_str().unwrap();
        assert_mentions(
            &read("docs/diagnostics.md"),
            &[&format!("(diagnostics/{name}.md) | {severity} | {summary} |")],
        );
        let page = read(&format!("docs/diagnostics/{name}.md"));
        assert_mentions(&page, &[&format!("{summary} Default severity: {severity}."), &format!("// ← {name}\n")]);
    }
}

#[test]
fn the_extension_and_the_manual_list_the_same_settings() {
    let manifest: Value = serde_json::from_str(&read("editors/vscode/package.json")).unwrap();
    let settings = &manifest["contributes"]["configuration"]["properties"];
    assert_eq!(settings["loopbound.severities"]["propertyNames"]["enum"], json!(Code::ALL));
    for (name, setting) in settings.as_object().unwrap() {
        assert_mentions(&read("docs/editors.md"), &[&format!("| `{name}` | `{}` |", setting["default"])]);
    }
}

#[test]
fn the_example_configuration_is_accepted() {
    let page = read("docs/configuration.md");
    let source = "#if QUEUE_SIZE == 64 && __SIZEOF_INT__ == 2\nvoid seen(void) {}\n#endif\n";
    let project = Project::new(&[("loopbound.toml", blocks(&page, "toml")[0]), ("a.c", source)]);
    assert_eq!(project.report("a.c")["functions"][0]["name"], "seen");
}

#[test]
fn the_example_report_is_the_real_one() {
    let page = read("docs/json.md");
    let report = Project::new(&[("count.c", blocks(&page, "c")[0])]).run("check --format json count.c").json();
    assert_eq!(report, serde_json::from_str::<Value>(blocks(&page, "json")[0]).unwrap(), "{report}");
}

#[test]
fn links_lead_to_files() {
    let mut broken = Vec::new();
    for path in repository_files("", "md") {
        let page = fs::read_to_string(&path).unwrap();
        let prose: String = page.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        let missing = targets.filter(|target| !target.contains("://") && !path.parent().unwrap().join(target).exists());
        broken.extend(missing.map(|target| format!("{}: {target}", path.display())));
    }
    assert_eq!(broken, Vec::<String>::new());
}
