//! The rules of docs/architecture.md, checked on the source text.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::{read, repository};

/// The crates that prove things.
const ANALYSIS: [&str; 9] =
    ["numeric", "bounds", "terms", "facts", "memory", "abstraction", "shape", "listing", "analysis"];
const MOST_LINES: usize = 7000;

/// In the order of the page's table.
fn crates() -> Vec<String> {
    let page = read("docs/architecture.md");
    let table = page.split("## Crates").nth(1).unwrap().split("\n## ").next().unwrap();
    table.lines().filter_map(|row| Some(row.strip_prefix("| `")?.split('`').next()?.to_owned())).collect()
}

/// Each Rust file under the crate's `src`, by its path from there.
fn sources(name: &str) -> Vec<(PathBuf, String)> {
    let root = repository().join("server").join(name).join("src");
    let paths = ignore::Walk::new(&root).map(|entry| entry.unwrap().into_path());
    let files = paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    files.map(|path| (path.strip_prefix(&root).unwrap().to_owned(), read(&path))).collect()
}

/// The lines that are neither comments nor tests, each with its file.
fn code(name: &str) -> Vec<(PathBuf, String)> {
    let mut lines = Vec::new();
    for (path, text) in sources(name).into_iter().filter(|(path, _)| !path.to_string_lossy().contains("tests")) {
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        lines.extend(
            product.filter(|line| !line.trim_start().starts_with("//")).map(|line| (path.clone(), line.to_owned())),
        );
    }
    lines
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
}

fn top_module(path: &Path) -> String {
    first_word(&path.to_string_lossy()).to_owned()
}

/// For each top module of the crate, the names that it takes from the crate's root.
fn imports(name: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut imports = BTreeMap::<String, BTreeSet<String>>::new();
    for (path, line) in code(name) {
        let named =
            line.split("crate::").skip(1).flat_map(|rest| rest.trim_start_matches('{').split(", ")).map(first_word);
        imports.entry(top_module(&path)).or_default().extend(named.map(str::to_owned));
    }
    imports
}

fn has_sentence(line: &str) -> bool {
    let is_word = |word: &str| word.len() > 1 && word.bytes().all(|letter| letter.is_ascii_lowercase());
    let is_for_programmers = ["expect(", "panic!(", "assert", "unreachable!("].iter().any(|mark| line.contains(mark));
    let mut literals = line.split('"').skip(1).step_by(2);
    !is_for_programmers && literals.any(|literal| literal.split(' ').filter(|word| is_word(word)).count() > 1)
}

#[test]
fn the_table_lists_every_crate_after_those_that_it_knows() {
    let crates = crates();
    let folders = std::fs::read_dir(repository().join("server")).unwrap();
    let on_disk: BTreeSet<String> = folders.map(|folder| folder.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(crates.iter().cloned().collect::<BTreeSet<_>>(), on_disk);
    for (position, name) in crates.iter().enumerate() {
        let manifest: toml::Table = read(format!("server/{name}/Cargo.toml")).parse().unwrap();
        let dependencies = manifest.get("dependencies").and_then(|table| table.as_table()).into_iter().flatten();
        for known in dependencies.filter_map(|(package, _)| package.strip_prefix("loopbound-")) {
            assert!(
                known == "queries" || crates[..position].iter().any(|earlier| earlier == known),
                "`{name}` knows `{known}`"
            );
        }
    }
}

#[test]
fn no_crate_is_too_large() {
    for name in crates() {
        let lines: usize = sources(&name).iter().map(|(_, text)| text.lines().count()).sum();
        assert!(lines <= MOST_LINES, "`{name}` has {lines} lines: split it");
    }
}

#[test]
fn no_two_folders_import_each_other() {
    for name in crates() {
        let mut imports = imports(&name);
        // From `memory` to `analysis`, and in `bounds`, the same holds for single files.
        if !ANALYSIS.contains(&name.as_str()) || ["numeric", "terms", "facts"].contains(&name.as_str()) {
            imports.retain(|module, _| repository().join(format!("server/{name}/src/{module}")).is_dir());
        }
        // Takes away the modules that import none of those left. A circle stays.
        while let Some(free) = imports
            .iter()
            .find(|(module, named)| named.iter().all(|other| other == *module || !imports.contains_key(other)))
            .map(|(module, _)| module.clone())
        {
            imports.remove(&free);
        }
        assert_eq!(imports.into_keys().collect::<Vec<_>>(), [""; 0], "these modules of `{name}` rest on a circle");
    }
}

#[test]
fn folders_know_only_those_above_them_in_their_page() {
    for (name, page) in [("bounds", "integer-engine"), ("memory", "abstraction"), ("shape", "heap")] {
        let (imports, page) = (imports(name), read(format!("docs/{page}.md")));
        let rows = page.lines().filter_map(|row| row.strip_prefix("| `")).map(first_word);
        let order: Vec<&str> = rows.filter(|module| imports.contains_key(*module)).collect();
        assert!(order.len() > 5, "{order:?}");
        for (position, module) in order.iter().enumerate() {
            let later = order[position + 1..].iter().find(|later| imports[*module].contains(**later));
            assert_eq!(later, None, "`{name}/{module}` knows a folder below it");
        }
    }
}

#[test]
fn only_the_judge_names_a_verdict_or_a_kind_of_warning() {
    for name in ANALYSIS.into_iter().chain(["db"]) {
        for (path, line) in
            code(name).into_iter().filter(|(path, _)| !(name == "analysis" && path.starts_with("judge")))
        {
            assert!(
                !line.contains("Verdict::") && !line.contains("WarningKind::"),
                "{name}/{}: {line}",
                path.display()
            );
        }
    }
}

#[test]
fn the_analysis_has_no_sentence() {
    assert!(
        has_sentence(r#"format!("may be changed by {what}")"#) && !has_sentence(r#"format!("if ({test}) {jump};")"#)
    );
    for name in ANALYSIS {
        for (path, line) in code(name) {
            assert!(!has_sentence(&line), "{name}/{}: {line}", path.display());
        }
    }
}

#[test]
fn every_limit_in_the_table_is_used() {
    let users: String = crates()
        .iter()
        .filter(|name| *name != "effort")
        .flat_map(|name| code(name))
        .map(|(_, line)| line + "\n")
        .collect();
    let used: BTreeSet<&str> = users.split("Limit::").skip(1).map(first_word).collect();
    for limit in loopbound_effort::Limit::ALL {
        assert!(used.contains(limit.name()), "{limit:?}");
    }
}
