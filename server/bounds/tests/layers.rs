//! Keeps the folders of the crate from depending on one another in a circle.

use std::fs;
use std::path::Path;

/// Each may name only those before it.
const LAYERS: [&str; 9] = [
    "effort",
    "graph",
    "program",
    "transitions",
    "invariants",
    "ranking",
    "preconditions",
    "counting",
    "nontermination",
];

/// The text of each file in a folder of `src`.
fn sources(folder: &str) -> Vec<String> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder);
    match fs::read_dir(&path) {
        Ok(files) => files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect(),
        Err(_) => vec![fs::read_to_string(path.with_extension("rs")).unwrap()],
    }
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap_or("")
}

#[test]
fn a_layer_names_only_earlier_layers() {
    for (position, layer) in LAYERS.iter().enumerate() {
        for named in sources(layer).concat().split("crate::").skip(1).map(first_word) {
            assert!(LAYERS[..position].contains(&named), "`{layer}` names `crate::{named}`");
        }
    }
}

/// A method is called without an import, so one on another layer's type would hide a dependency.
#[test]
fn a_layer_adds_methods_only_to_its_own_types() {
    for layer in LAYERS {
        let text = sources(layer).concat();
        for header in text.lines().filter(|line| line.starts_with("impl")) {
            // The type is the last name outside angle brackets.
            let outside: String = header.split('<').map(|part| part.rsplit('>').next().unwrap()).collect();
            let name = outside.split_whitespace().rfind(|&word| word != "{").unwrap();
            let is_declared = |keyword: &str| text.split(keyword).skip(1).any(|rest| first_word(rest) == name);
            assert!(is_declared("struct ") || is_declared("enum "), "`{layer}` has `{header}`");
        }
    }
}
