//! Models of the C library. `library.toml` holds them and explains the fields.

use std::sync::LazyLock;

use loopbound_ir::Call;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::terms::{self, E, P};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Amount {
    Length(usize),
    Argument(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct LibraryModel {
    names: Vec<String>,
    pub cost: Vec<Amount>,
    pub limit: Option<Amount>,
    writes: Vec<usize>,
    writes_from: Option<usize>,
    pub string: Vec<Amount>,
    pub least: Option<i64>,
    pub most: Option<i64>,
    pub at_most: Vec<Amount>,
    pub equals: Option<Amount>,
    pub returns: Option<usize>,
    pub finds: Option<usize>,
    pub fresh: bool,
    pub keeps_zero: bool,
    pub within: Vec<String>,
    pub magnitude: bool,
    pub duplicates: bool,
    pub matches: bool,
    pub compares: bool,
    pub ends: Option<usize>,
    pub tokenizes: Option<usize>,
    pub inspects: bool,
    pub input: bool,
    pub output: bool,
    pub calls_back: bool,
    pub stops: bool,
    pub sorts: Option<Amount>,
    pub formats: bool,
    pub copies: bool,
    pub waits: bool,
    /// The result can be any value of its type: the verifiers' `__VERIFIER_nondet_` functions.
    #[serde(skip)]
    pub is_choice: bool,
}

#[derive(Deserialize)]
struct Library {
    model: Vec<LibraryModel>,
}

static LIBRARY: LazyLock<Library> =
    LazyLock::new(|| toml::from_str(include_str!("library.toml")).expect("the built-in library models are valid"));

static BY_NAME: LazyLock<FxHashMap<&'static str, &'static LibraryModel>> = LazyLock::new(|| {
    LIBRARY.model.iter().flat_map(|model| model.names.iter().map(move |name| (name.as_str(), model))).collect()
});

static CHOICE: LazyLock<LibraryModel> = LazyLock::new(|| LibraryModel { is_choice: true, ..LibraryModel::default() });

static ATOMIC: LazyLock<LibraryModel> =
    LazyLock::new(|| LibraryModel { input: true, writes_from: Some(0), ..LibraryModel::default() });

pub(crate) fn counting_printf() -> &'static LibraryModel {
    static MODEL: LazyLock<LibraryModel> =
        LazyLock::new(|| LibraryModel { output: true, writes_from: Some(0), ..LibraryModel::default() });
    &MODEL
}

pub(crate) fn model(name: &str) -> Option<&'static LibraryModel> {
    if name.starts_with("__VERIFIER_nondet_") {
        return Some(&CHOICE);
    }
    if ["__atomic_", "__sync_", "atomic_", "__c11_atomic_"].iter().any(|prefix| name.starts_with(prefix)) {
        return Some(&ATOMIC);
    }
    BY_NAME.get(name).or_else(|| BY_NAME.get(name.strip_prefix("__builtin_")?)).copied()
}

impl LibraryModel {
    pub fn writes_argument(&self, position: usize) -> bool {
        self.writes.contains(&position) || self.writes_from.is_some_and(|first| position >= first)
    }

    /// The pointers that the call stores through.
    pub fn written(&self, call: &Call) -> Vec<E> {
        let given =
            call.arguments.iter().enumerate().filter(|own| self.writes_argument(own.0)).map(|own| own.1.clone());
        given.chain(self.cursor(call).map(|cursor| terms::load(&cursor))).collect()
    }

    /// The pointer in which a tokenizer keeps its position.
    pub fn cursor(&self, call: &Call) -> Option<P> {
        pointer_behind(call.arguments.get(self.tokenizes?)?)
    }

    /// The pointer in which a parser leaves the end of what it has read.
    pub fn end(&self, call: &Call) -> Option<P> {
        pointer_behind(call.arguments.get(self.ends?)?)
    }
}

fn pointer_behind(argument: &E) -> Option<P> {
    let ty = terms::pointee(&argument.ty).filter(|ty| terms::is_pointer(ty) && terms::constant(argument).is_none())?;
    Some(terms::deref(argument, ty))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_function_has_two_models() {
        assert_eq!(BY_NAME.len(), LIBRARY.model.iter().map(|model| model.names.len()).sum::<usize>());
        assert!(model("__builtin_memcpy").unwrap().writes_argument(0));
    }
}
