//! The syntax tree of a program, and its text with some nodes spelled anew.

use tree_sitter::{Node, Parser, Tree};

use crate::program::{Program, words};

pub struct Source {
    text: String,
    tree: Tree,
}

/// Gives a node's text under the rule that is being applied.
pub type Spell<'a, 't> = &'a dyn Fn(Node<'t>) -> String;

impl Source {
    pub fn parse(program: &Program) -> Option<Source> {
        let (mut parser, text) = (Parser::new(), program.to_string());
        parser.set_language(&tree_sitter_c::LANGUAGE.into()).expect("a grammar of a known version");
        let tree = parser.parse(&text, None).filter(|tree| !tree.root_node().has_error())?;
        // Without the declarations, the grammar may read `(x * (y * z))` as a type.
        let is_misread = |node: Node| {
            node.kind() == "type_descriptor"
                && field(node, "type").kind() == "type_identifier"
                && descendants(node).iter().any(|part| part.kind() == "abstract_function_declarator")
        };
        let is_sound = !descendants(tree.root_node()).into_iter().any(is_misread);
        is_sound.then_some(Source { text, tree })
    }

    pub fn root(&self) -> Node<'_> {
        self.tree.root_node()
    }

    pub fn text(&self, node: Node) -> &str {
        &self.text[node.byte_range()]
    }

    pub fn operator(&self, node: Node) -> &str {
        node.child_by_field_name("operator").map_or("", |operator| self.text(operator))
    }

    pub fn mentions(&self, node: Node, name: &str) -> bool {
        words(self.text(node)).any(|word| word == name)
    }

    pub fn fresh_name(&self, stem: &str) -> String {
        (1..).map(|number| format!("{stem}{number}")).find(|name| !self.mentions(self.root(), name)).expect("a number")
    }

    /// Where the rule gives nothing for a node, it is tried on the children.
    pub fn respell<'t>(&self, node: Node<'t>, rule: &dyn Fn(Node<'t>, Spell<'_, 't>) -> Option<String>) -> String {
        let spell = |part| self.respell(part, rule);
        rule(node, &spell).unwrap_or_else(|| {
            let (mut text, mut done) = (String::new(), node.start_byte());
            for child in parts(node) {
                text += &self.text[done..child.start_byte()];
                text += &spell(child);
                done = child.end_byte();
            }
            text + &self.text[done..node.end_byte()]
        })
    }

    /// The whole program with one node replaced.
    pub fn replacing(&self, node: Node, text: &str) -> String {
        format!("{}{text}{}", &self.text[..node.start_byte()], &self.text[node.end_byte()..])
    }
}

pub fn field<'t>(node: Node<'t>, name: &str) -> Node<'t> {
    node.child_by_field_name(name).unwrap_or_else(|| panic!("a {} has a {name}", node.kind()))
}

pub fn parts(node: Node<'_>) -> Vec<Node<'_>> {
    if node.named_child_count() == 0 { Vec::new() } else { node.named_children(&mut node.walk()).collect() }
}

/// In the order of the text, from the node itself on.
pub fn descendants(node: Node<'_>) -> Vec<Node<'_>> {
    let (mut found, mut cursor) = (Vec::new(), node.walk());
    loop {
        found.extend(Some(cursor.node()).filter(Node::is_named));
        if !cursor.goto_first_child() {
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    return found;
                }
            }
        }
    }
}

/// From the parent outwards.
pub fn ancestors(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(node.parent(), Node::parent)
}

pub fn contains(outer: Node, inner: Node) -> bool {
    outer.start_byte() <= inner.start_byte() && inner.end_byte() <= outer.end_byte()
}

pub fn is_loop(node: Node) -> bool {
    matches!(node.kind(), "for_statement" | "while_statement" | "do_statement")
}

/// Whether other statements can be put beside it.
pub fn is_in_block(node: Node) -> bool {
    node.parent().is_some_and(|parent| matches!(parent.kind(), "compound_statement" | "case_statement"))
}

/// The loop or `switch` that a `break`, `continue` or `case` belongs to.
pub fn owner(node: Node<'_>) -> Option<Node<'_>> {
    ancestors(node).find(|&outer| match node.kind() {
        "continue_statement" => is_loop(outer),
        "case_statement" => outer.kind() == "switch_statement",
        _ => is_loop(outer) || outer.kind() == "switch_statement",
    })
}

/// The expression's text, in parentheses unless it binds as tightly as a prefix operator.
pub fn as_operand(node: Node, text: String) -> String {
    let is_loose = matches!(
        node.kind(),
        "binary_expression" | "conditional_expression" | "assignment_expression" | "comma_expression"
    );
    if is_loose { format!("({text})") } else { text }
}

/// `*pointer`, to stand in the place of `node`.
pub fn dereference(node: Node, pointer: &str) -> String {
    let binds_tighter = node.parent().is_some_and(|parent| {
        let is_postfix = matches!(
            parent.kind(),
            "field_expression" | "subscript_expression" | "call_expression" | "update_expression"
        );
        is_postfix && parent.start_byte() == node.start_byte()
    });
    if binds_tighter { format!("(*{pointer})") } else { format!("*{pointer}") }
}
