//! What the contributors' pages say of the code is true.

mod layers;
mod worked_example;

use std::path::{Path, PathBuf};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(repository().join(&path))
        .unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
}
