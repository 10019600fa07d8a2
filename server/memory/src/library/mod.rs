//! Models of the C library. `models.toml` holds them and explains the fields.

use std::sync::LazyLock;

use loopbound_ir::{Call, Origin, Type};
use loopbound_terms as terms;
use loopbound_terms::key::literal;
use loopbound_terms::{ExprRef, PlaceRef};
use rustc_hash::FxHashMap;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Amount {
    Length(usize),
    Argument(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HeapAction {
    Allocates,
    AllocatesZeroed,
    Frees,
    Fills,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LibraryModel {
    names: Vec<String>,
    pub cost: Vec<Amount>,
    pub limit: Option<Amount>,
    writes: Vec<usize>,
    writes_from: Option<usize>,
    extent: Vec<usize>,
    table: Option<usize>,
    pub(crate) sets: Vec<String>,
    pub(crate) streams: Vec<usize>,
    pub string: Vec<Amount>,
    pub least: Option<i64>,
    pub most: Option<i64>,
    at_most: Vec<Amount>,
    flags: Option<usize>,
    pub equals: Option<Amount>,
    pub returns: Option<usize>,
    pub finds: Option<usize>,
    pub(crate) points_into: Option<usize>,
    pub fresh: bool,
    pub heap: Option<HeapAction>,
    pub keeps_zero: bool,
    pub within: Vec<String>,
    pub magnitude: bool,
    pub duplicates: bool,
    pub matches: bool,
    pub compares: bool,
    pub(crate) ends: Option<usize>,
    pub tokenizes: Option<usize>,
    pub inspects: bool,
    pub input: bool,
    pub output: bool,
    pub calls_back: bool,
    pub stops: bool,
    pub sorts: Option<Amount>,
    pub format: Option<usize>,
    pub(crate) copies: bool,
    pub waits: bool,
    /// The result can be any value of its type: the verifiers' `__VERIFIER_nondet_` functions.
    #[serde(skip)]
    pub is_choice: bool,
    /// It may put its later arguments into what its first points to: the atomic operations.
    #[serde(skip)]
    pub(crate) stores_arguments: bool,
}

#[derive(Deserialize)]
struct Library {
    model: Vec<LibraryModel>,
    signatures: FxHashMap<String, String>,
}

static LIBRARY: LazyLock<Library> =
    LazyLock::new(|| toml::from_str(include_str!("models.toml")).expect("the built-in library models are valid"));

static BY_NAME: LazyLock<FxHashMap<&'static str, &'static LibraryModel>> = LazyLock::new(|| {
    LIBRARY.model.iter().flat_map(|model| model.names.iter().map(move |name| (name.as_str(), model))).collect()
});

static CHOICE: LazyLock<LibraryModel> = LazyLock::new(|| LibraryModel { is_choice: true, ..LibraryModel::default() });

static ATOMIC: LazyLock<LibraryModel> = LazyLock::new(|| LibraryModel {
    input: true,
    writes_from: Some(0),
    copies: true,
    stores_arguments: true,
    ..LibraryModel::default()
});

pub(crate) const ERRNO: &str = "errno";

/// Linux's `MSG_TRUNC`, and that of the BSDs.
const MAY_TRUNCATE: i128 = 0x20 | 0x10;

/// The model of the function of this name, unless the call shows that it is a namesake of the program's own.
pub fn model(name: &str, call: &Call) -> Option<&'static LibraryModel> {
    let arguments = &call.arguments;
    if name.starts_with("__VERIFIER_nondet_") {
        return Some(&CHOICE);
    }
    let is_atomic = name.starts_with("atomic_")
        && (name.ends_with("_fence") || arguments.first().is_some_and(|first| terms::is_pointer(&first.ty)));
    if is_atomic || ["__atomic_", "__sync_", "__c11_atomic_"].iter().any(|prefix| name.starts_with(prefix)) {
        return Some(&ATOMIC);
    }
    if call.origin == Origin::Program || LIBRARY.signatures.get(name).is_some_and(|letters| !fits(letters, arguments)) {
        return None;
    }
    BY_NAME.get(name).or_else(|| BY_NAME.get(name.strip_prefix("__builtin_")?)).copied()
}

/// Whether it returns from an earlier call, such as of `setjmp`.
pub fn jumps(name: &str) -> bool {
    let name = name.strip_prefix("__builtin_").unwrap_or(name).trim_start_matches('_');
    matches!(name, "longjmp" | "siglongjmp" | "setcontext")
}

pub fn knows(name: &str) -> bool {
    BY_NAME.contains_key(name)
}

fn fits(signature: &str, arguments: &[ExprRef]) -> bool {
    let required = signature.trim_end_matches('.');
    let is_such = |(letter, argument): (char, &ExprRef)| match (letter, terms::pointee(&argument.ty)) {
        ('n', pointee) => pointee.is_none(),
        ('s', Some(pointee)) => !matches!(pointee, Type::Record(_)),
        // Without a prototype, a null pointer is an integer.
        (_, pointee) => pointee.is_some() || argument.ty == Type::Unknown || terms::constant(argument) == Some(0),
    };
    (required.len()..=signature.len()).contains(&arguments.len()) && required.chars().zip(arguments).all(is_such)
}

impl LibraryModel {
    pub(crate) fn writes_argument(&self, position: usize) -> bool {
        self.writes.contains(&position) || self.writes_from.is_some_and(|first| position >= first)
    }

    /// Whether the call may store through this argument, be it by a `%n` in its format.
    pub fn writes_at(&self, call: &Call, position: usize) -> bool {
        let is_counted = |format: usize| {
            let target = call.arguments.get(position).and_then(|argument| terms::pointee(&argument.ty));
            match call.arguments.get(format).and_then(|text| literal(text)) {
                _ if position <= format || call.read_only.contains(&position) => false,
                Some(letters) => stores_count(letters),
                None => matches!(target, Some(Type::Int(int)) if int.bits > 8),
            }
        };
        self.writes_argument(position) || self.format.is_some_and(is_counted)
    }

    /// The pointers that the call stores through.
    pub(crate) fn written(&self, call: &Call) -> Vec<ExprRef> {
        let given = call
            .arguments
            .iter()
            .enumerate()
            .filter(|(position, _)| self.writes_at(call, *position))
            .map(|(_, argument)| argument.clone());
        let buffer = self.table.and_then(|position| pointer_behind(call.arguments.get(position)?));
        given.chain(self.cursor(call).or(buffer).map(|pointer| terms::load(&pointer))).collect()
    }

    /// The arguments that hold addresses which it stores through.
    pub(crate) fn tables<'c>(&self, call: &'c Call) -> &'c [ExprRef] {
        self.table.and_then(|position| call.arguments.get(position..=position)).unwrap_or_default()
    }

    /// Whether it costs nothing and changes nothing that the program can see.
    pub(crate) fn is_inert(&self) -> bool {
        self.cost.is_empty()
            && self.writes.is_empty()
            && self.sets.is_empty()
            && self.streams.is_empty()
            && self.writes_from.or(self.format).is_none()
            && !self.calls_back
    }

    /// Whether a pointer that it is given may be stored anywhere that the analysis does not follow.
    pub(crate) fn may_remember(&self) -> bool {
        let links_nodes = self.copies && !self.has_extent();
        links_nodes || self.calls_back || self.table.or(self.tokenizes).is_some() || !self.streams.is_empty()
    }

    pub(crate) fn has_extent(&self) -> bool {
        !self.extent.is_empty()
    }

    /// The most bytes that the call stores, if its arguments fix that.
    pub(crate) fn bytes_written(&self, call: &Call) -> Option<i128> {
        let mut factors = self.extent.iter().map(|&position| terms::constant(call.arguments.get(position)?));
        factors.try_fold(1, |product: i128, factor| product.checked_mul(factor?)).filter(|_| self.has_extent())
    }

    /// The amounts that the result of this call cannot exceed.
    pub fn limits(&self, call: &Call) -> &[Amount] {
        let flags = |position: usize| terms::constant(call.arguments.get(position)?);
        let is_plain = self.flags.is_none_or(|position| flags(position).is_some_and(|bits| bits & MAY_TRUNCATE == 0));
        if is_plain { &self.at_most } else { &[] }
    }

    /// The pointer in which a tokenizer keeps its position.
    pub fn cursor(&self, call: &Call) -> Option<PlaceRef> {
        pointer_behind(call.arguments.get(self.tokenizes?)?)
    }

    /// The pointer in which a parser leaves the end of what it has read.
    pub fn end(&self, call: &Call) -> Option<PlaceRef> {
        pointer_behind(call.arguments.get(self.ends?)?)
    }
}

/// Whether the format has a `%n`.
fn stores_count(format: &[u32]) -> bool {
    let format: String = format.iter().filter_map(|&unit| char::from_u32(unit)).collect();
    let is_flag = |letter: char| "0123456789$.*-+ #'hljzt".contains(letter);
    format.replace("%%", "").split('%').skip(1).any(|rest| rest.trim_start_matches(is_flag).starts_with('n'))
}

fn pointer_behind(argument: &ExprRef) -> Option<PlaceRef> {
    let ty = terms::pointee(&argument.ty).filter(|ty| terms::is_pointer(ty) && terms::constant(argument).is_none())?;
    Some(terms::deref(argument, ty))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_function_has_two_models() {
        assert_eq!(BY_NAME.len(), LIBRARY.model.iter().map(|model| model.names.len()).sum::<usize>());
        assert!(BY_NAME["memcpy"].writes_argument(0));
        assert!(LIBRARY.signatures.keys().all(|name| BY_NAME.contains_key(name.as_str())));
    }
}
