//! Keeps the modules of the crate from depending on one another in a circle.

use std::fs;
use std::path::Path;

/// Each may name only those before it.
const LAYERS: [&str; 8] = ["tree", "knowledge", "graph", "structure", "simplify", "check", "print", "lister"];

/// The text of a file or a folder of `src`.
fn source(layer: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer);
    match fs::read_dir(&path) {
        Ok(files) => files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect(),
        Err(_) => fs::read_to_string(path.with_extension("rs")).unwrap(),
    }
}

#[test]
fn a_layer_names_only_earlier_layers() {
    for (position, layer) in LAYERS.iter().enumerate() {
        for named in source(layer).split("crate::").skip(1).filter_map(|path| path.split([':', ';']).next()) {
            assert!(LAYERS[..position].contains(&named), "`{layer}` names `crate::{named}`");
        }
    }
}
