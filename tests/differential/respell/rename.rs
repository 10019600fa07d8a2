//! New names for variables, functions, fields and tags.

use std::collections::{HashMap, HashSet};

use tree_sitter::Node;

use super::draw;
use super::source::{Source, descendants};
use super::variables::{Place, Variables};
use crate::program::words;

/// Names that suggest a role. None is a name of the C library or the runtime.
const SUGGESTIVE: &str = "next prev left right tail head parent child first last back up down older sibling owner link \
                          begin end start stop size length len count limit max min capacity key data root cursor \
                          pos step flag done error lock list tree ring queue die fatal fail get set is_ok";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Ordinary,
    Field,
    Tag,
}

fn namespace(node: Node) -> Option<Namespace> {
    match node.kind() {
        "identifier" => Some(Namespace::Ordinary),
        "field_identifier" => Some(Namespace::Field),
        "type_identifier" => Some(Namespace::Tag),
        _ => None,
    }
}

/// Every new name stands for one old one, so what hid a name still hides it, and the renaming can be undone.
pub fn rename(source: &Source, seed: u64, former_names: &mut HashMap<String, String>) -> String {
    let key = |node: Node| Some((namespace(node)?, source.text(node)));
    let (variables, nodes) = (Variables::new(source), descendants(source.root()));
    // A prototype alone names a function of the library.
    let defined = variables
        .all
        .iter()
        .filter(|declared| !declared.is_function() || declared.declaration.kind() == "function_definition");
    let (fields, others): (Vec<_>, Vec<_>) = defined.partition(|declared| declared.place == Place::Record);
    let records =
        nodes.iter().filter(|node| node.kind().ends_with("_specifier") && node.child_by_field_name("body").is_some());
    let tags = records.filter_map(|record| record.child_by_field_name("name"));
    let declared_names: Vec<_> =
        fields.iter().chain(&others).map(|declared| declared.name).chain(tags).filter_map(key).collect();

    let kept = nodes.iter().filter(|node| {
        node.kind().ends_with("identifier") && key(**node).is_none_or(|key| !declared_names.contains(&key))
    });
    let mut taken: HashSet<_> = kept.map(|node| source.text(*node).to_owned()).collect();
    let (mut new_names, earlier) = (HashMap::new(), std::mem::take(former_names));
    for (space, old) in declared_names {
        new_names.entry((space, old)).or_insert_with(|| {
            let is_free = |new: &String| new != old && taken.insert(new.clone());
            let new = (0..).map(|attempt| candidate(seed, space, old, attempt)).find(is_free).expect("a free name");
            former_names.insert(new.clone(), earlier.get(old).map_or(old, String::as_str).to_owned());
            new
        });
    }
    source.respell(source.root(), &|node, _| new_names.get(&key(node)?).cloned())
}

fn candidate(seed: u64, space: Namespace, old: &str, attempt: usize) -> String {
    /// How many of the suggestive names are those of links.
    const LINK_NAMES: usize = 17;
    let number = draw(seed, &format!("{old} {attempt}"));
    let choices = if space == Namespace::Field { LINK_NAMES } else { words(SUGGESTIVE).count() };
    if attempt > 3 || number.is_multiple_of(4) {
        return format!("f{}", number / 4 % (10 + attempt * 10));
    }
    words(SUGGESTIVE).nth(number / 4 % choices).expect("a name").to_owned()
}
