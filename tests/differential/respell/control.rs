//! Other spellings of loops and branches. Each rewrites one place.

use fastrand::Rng;
use tree_sitter::Node;

use super::source::{Source, descendants, field, is_in_block, is_loop, owner, parts};
use super::variables::Variables;

fn shuffled<'t>(source: &'t Source, kind: &str, random: &mut Rng) -> Vec<Node<'t>> {
    let mut nodes = descendants(source.root());
    nodes.retain(|node| node.kind() == kind && is_in_block(*node));
    random.shuffle(&mut nodes);
    nodes
}

/// The statements of a block, which keep their braces if they declare something.
fn unwrapped(block: Node, text: &str) -> String {
    let has_scope = parts(block).iter().any(|part| part.kind() == "declaration");
    if has_scope || block.kind() != "compound_statement" { text } else { &text[1..text.len() - 1] }.to_owned()
}

pub fn for_to_while(source: &Source, random: &mut Rng) -> Option<String> {
    let variables = Variables::new(source);
    shuffled(source, "for_statement", random).into_iter().find_map(|node| {
        let [first, test, update] = ["initializer", "condition", "update"].map(|name| node.child_by_field_name(name));
        let body = field(node, "body");
        let mut inner = variables.all.iter().filter(|declared| body.byte_range().contains(&declared.name.start_byte()));
        if inner.any(|declared| update.is_some_and(|update| source.mentions(update, source.text(declared.name)))) {
            return None;
        }
        let step = update.map_or(String::new(), |update| format!("{};", source.text(update)));
        let body = source.respell(body, &|part, _| {
            (part.kind() == "continue_statement" && owner(part) == Some(node)).then(|| format!("{step} continue;"))
        });
        let test = test.map_or("1", |test| source.text(test));
        let repeat = format!("while ({test}) {} {step} }}", body.strip_suffix('}')?);
        let text = match first {
            Some(first) if first.kind() == "declaration" => format!("{{ {} {repeat} }}", source.text(first)),
            Some(first) => format!("{}; {repeat}", source.text(first)),
            None => repeat,
        };
        Some(source.replacing(node, &text))
    })
}

pub fn early_exit(source: &Source, random: &mut Rng) -> Option<String> {
    shuffled(source, "if_statement", random).into_iter().find_map(|node| {
        let around = node.parent()?.parent().filter(|_| node.next_named_sibling().is_none());
        let exit = around.and_then(|around| match around.kind() {
            "function_definition" if returns_nothing(source, around) => Some("return;"),
            _ => is_loop(around).then_some("continue;"),
        });
        let (test, then) = (source.text(field(node, "condition")), field(node, "consequence"));
        let text = match node.child_by_field_name("alternative").and_then(|clause| clause.named_child(0)) {
            None => format!("if (!{test}) {{ {} }} {}", exit?, unwrapped(then, source.text(then))),
            Some(otherwise) => {
                let label = source.fresh_name("joined");
                let (exit, after) = exit
                    .map_or((format!("goto {label};"), format!("{label}:;")), |exit| (exit.to_owned(), String::new()));
                let (then, otherwise) =
                    (source.text(then).strip_suffix('}')?, unwrapped(otherwise, source.text(otherwise)));
                format!("if {test} {then} {exit} }} {otherwise} {after}")
            }
        };
        Some(source.replacing(node, &text))
    })
}

fn returns_nothing(source: &Source, function: Node) -> bool {
    source.text(field(function, "type")) == "void" && field(function, "declarator").kind() == "function_declarator"
}
