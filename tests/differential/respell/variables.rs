//! The declarations of a program, and which one a name refers to.

use std::ops::Range;

use tree_sitter::Node;

use super::source::{Source, ancestors, descendants, field, parts};

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    File,
    Parameter,
    Block,
    Record,
}

pub struct Declared<'t> {
    pub name: Node<'t>,
    pub place: Place,
    pub declaration: Node<'t>,
    /// Without the initialiser.
    declarator: Node<'t>,
    /// The kind of declarator next to the name, which says what the name is.
    innermost: &'t str,
    pub is_initialised: bool,
    scope: Range<usize>,
}

pub struct Variables<'t> {
    source: &'t Source,
    /// With functions and fields, in the order of the text.
    pub all: Vec<Declared<'t>>,
    /// The names under a `&`.
    lent: Vec<Node<'t>>,
}

impl<'t> Declared<'t> {
    fn new(declaration: Node<'t>, whole: Node<'t>) -> Option<Declared<'t>> {
        let has_value = whole.kind() == "init_declarator";
        let declarator = if has_value { field(whole, "declarator") } else { whole };
        let (mut name, mut innermost) = (declarator, "");
        while !name.kind().ends_with("identifier") {
            if name.kind() == "parenthesized_declarator" {
                name = name.named_child(0)?;
            } else {
                (innermost, name) = (name.kind(), name.child_by_field_name("declarator")?);
            }
        }
        let opens_scope = |outer: &Node| {
            matches!(
                outer.kind(),
                "compound_statement"
                    | "for_statement"
                    | "function_definition"
                    | "declaration"
                    | "field_declaration"
                    | "translation_unit"
            )
        };
        let outer = ancestors(declaration).find(opens_scope)?;
        let place = match (declaration.kind(), outer.kind()) {
            ("field_declaration", _) => Place::Record,
            ("parameter_declaration", _) => Place::Parameter,
            (_, "translation_unit") => Place::File,
            _ => Place::Block,
        };
        let (is_initialised, scope) = (has_value || place == Place::Parameter, name.start_byte()..outer.end_byte());
        Some(Declared { name, place, declaration, declarator, innermost, is_initialised, scope })
    }

    pub fn is_function(&self) -> bool {
        self.innermost == "function_declarator"
    }

    pub fn is_array(&self) -> bool {
        self.innermost == "array_declarator"
    }

    /// Whether it lives in a call's frame.
    pub fn is_automatic(&self) -> bool {
        matches!(self.place, Place::Block | Place::Parameter)
            && parts(self.declaration).iter().all(|part| part.kind() != "storage_class_specifier")
    }
}

impl<'t> Variables<'t> {
    pub fn new(source: &'t Source) -> Variables<'t> {
        let (mut all, mut lent) = (Vec::new(), Vec::new());
        for node in descendants(source.root()) {
            match node.kind() {
                "declaration" | "parameter_declaration" | "field_declaration" | "function_definition" => {
                    let mut cursor = node.walk();
                    all.extend(
                        node.children_by_field_name("declarator", &mut cursor)
                            .filter_map(|declarator| Declared::new(node, declarator)),
                    );
                }
                "pointer_expression" if source.operator(node) == "&" => {
                    lent.extend(object_name(source, field(node, "argument")))
                }
                _ => {}
            }
        }
        Variables { source, all, lent }
    }

    pub fn resolve(&self, name: Node) -> Option<&Declared<'t>> {
        let text = (name.kind() == "identifier").then(|| self.source.text(name))?;
        let is_visible =
            |declared: &&Declared| declared.place != Place::Record && declared.scope.contains(&name.start_byte());
        self.all.iter().filter(is_visible).rfind(|declared| self.source.text(declared.name) == text)
    }

    /// Whether `node` is the name of a scalar that only an assignment to that name changes.
    pub fn is_private(&self, node: Node) -> bool {
        self.resolve(node).is_some_and(|variable| {
            let is_lent =
                self.lent.iter().any(|lent| self.resolve(*lent).is_some_and(|declared| declared.name == variable.name));
            let is_record = variable.innermost.is_empty()
                && field(variable.declaration, "type").kind().ends_with("_specifier")
                && field(variable.declaration, "type").kind() != "sized_type_specifier";
            variable.is_automatic() && !variable.is_array() && !is_record && !is_lent
        })
    }

    pub fn is_assigned(&self, name: &str, within: Node) -> bool {
        let target = |node: Node<'_>| match node.kind() {
            "assignment_expression" => object_name(self.source, field(node, "left")).map(|name| self.source.text(name)),
            "update_expression" => object_name(self.source, field(node, "argument")).map(|name| self.source.text(name)),
            _ => None,
        };
        descendants(within).into_iter().any(|node| target(node) == Some(name))
    }

    /// Its declaration with `declarator` in the place of its name, if the type can be written again.
    pub fn redeclare(&self, declared: &Declared<'t>, declarator: &str) -> Option<String> {
        let (source, ty) = (self.source, field(declared.declaration, "type"));
        let parts = parts(declared.declaration);
        let is_bit_field =
            declared.declarator.next_named_sibling().is_some_and(|next| next.kind() == "bitfield_clause");
        // The instrumenter moves a buffer of characters to the heap, which changes its type.
        let is_other_type = declared.is_array() && (declared.place == Place::Parameter || source.text(ty) == "char");
        if declared.is_function() || is_bit_field || is_other_type || ty.child_by_field_name("body").is_some() {
            return None;
        }
        let words =
            parts.iter().filter(|part| part.kind() == "type_qualifier" || **part == ty).map(|part| source.text(*part));
        let name = if declared.is_array() { format!("({declarator})") } else { declarator.to_owned() };
        let declarator = source.respell(declared.declarator, &|node, _| (node == declared.name).then(|| name.clone()));
        (!declarator.contains("[]")).then(|| format!("{} {declarator}", Vec::from_iter(words).join(" ")))
    }
}

/// The variable of which the expression is the whole or a field.
fn object_name<'t>(source: &Source, node: Node<'t>) -> Option<Node<'t>> {
    match node.kind() {
        "identifier" => Some(node),
        "parenthesized_expression" => object_name(source, node.named_child(0)?),
        "field_expression" if source.operator(node) == "." => object_name(source, field(node, "argument")),
        _ => None,
    }
}
