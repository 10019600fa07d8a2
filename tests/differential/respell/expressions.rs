//! Other spellings of expressions.

use tree_sitter::Node;

use super::draw;
use super::source::{Source, as_operand, dereference, descendants, field};
use super::variables::Variables;

const PURE_FUNCTIONS: [&str; 2] = ["strlen", "abs"];

/// Three places in four are rewritten, so that the two spellings also meet in one program.
fn is_chosen(source: &Source, node: Node, seed: u64) -> bool {
    !draw(seed, source.text(node)).is_multiple_of(4)
}

pub fn swap_operands(source: &Source, seed: u64) -> String {
    let variables = Variables::new(source);
    source.respell(source.root(), &|node, spell| {
        let mirrored = match (node.kind() == "binary_expression").then(|| source.operator(node))? {
            "<" => ">",
            ">" => "<",
            "<=" => ">=",
            ">=" => "<=",
            same @ ("==" | "!=" | "+" | "*" | "&" | "|" | "^") => same,
            _ => return None,
        };
        let (left, right) = (field(node, "left"), field(node, "right"));
        // C leaves the order of operands open, but gcc has one, and both spellings must run alike.
        let is_unmoved_by = |still: Node, other: Node| {
            let is_safe = |part: &Node| match part.kind() {
                "identifier" => variables.is_private(*part) && !variables.is_assigned(source.text(*part), other),
                "pointer_expression" | "field_expression" | "subscript_expression" | "call_expression" => false,
                _ => true,
            };
            !has_effects(source, still) && descendants(still).iter().all(is_safe)
        };
        let commute = !has_effects(source, node) || is_unmoved_by(left, right) || is_unmoved_by(right, left);
        (commute && is_chosen(source, node, seed)).then(|| {
            let needs_parentheses =
                left.kind() == "binary_expression" && level(source.operator(left)) == level(mirrored);
            let left = if needs_parentheses { format!("({})", spell(left)) } else { spell(left) };
            format!("{} {mirrored} {left}", spell(right))
        })
    })
}

/// One operator for all of the same precedence.
fn level(operator: &str) -> &str {
    match operator {
        "-" => "+",
        "/" | "%" => "*",
        "!=" => "==",
        ">" | "<=" | ">=" => "<",
        other => other,
    }
}

fn has_effects(source: &Source, node: Node) -> bool {
    descendants(node).into_iter().any(|part| match part.kind() {
        "assignment_expression" | "update_expression" => true,
        "call_expression" => !PURE_FUNCTIONS.contains(&source.text(field(part, "function"))),
        _ => false,
    })
}

/// `0 == x` for `!x`, and `0 != x` for an `x` that is tested.
pub fn explicit_tests(source: &Source, seed: u64) -> String {
    let is_plain = |node: Node| {
        matches!(node.kind(), "identifier" | "field_expression" | "pointer_expression" | "subscript_expression")
    };
    let is_tested = |node: Node| {
        let is_condition = |part: Node| {
            part.parent().is_some_and(|outer| {
                outer.kind() != "switch_statement" && outer.child_by_field_name("condition") == Some(part)
            })
        };
        let parent = node.parent().expect("an expression lies in a statement");
        is_condition(node)
            || (parent.kind() == "parenthesized_expression" && is_condition(parent))
            || matches!(source.operator(parent), "&&" | "||")
    };
    source.respell(source.root(), &|node, spell| {
        if node.kind() == "unary_expression" && source.operator(node) == "!" && is_chosen(source, node, seed) {
            let test = format!("0 == {}", spell(field(node, "argument")));
            return Some(if is_tested(node) { test } else { format!("({test})") });
        }
        (is_plain(node) && is_tested(node) && is_chosen(source, node, seed))
            .then(|| format!("0 != {}", source.text(node)))
    })
}

pub fn pointer_arithmetic(source: &Source, seed: u64) -> String {
    source.respell(source.root(), &|node, spell| {
        (node.kind() == "subscript_expression" && is_chosen(source, node, seed)).then(|| {
            let (array, index) = (field(node, "argument"), field(node, "index"));
            dereference(node, &format!("({} + {})", spell(array), as_operand(index, spell(index))))
        })
    })
}

pub fn subscripts(source: &Source) -> String {
    source.respell(source.root(), &|node, spell| {
        let operand =
            (node.kind() == "pointer_expression" && source.operator(node) == "*").then(|| field(node, "argument"))?;
        let sum = operand.named_child(0).filter(|_| operand.kind() == "parenthesized_expression")?;
        (sum.kind() == "binary_expression" && source.operator(sum) == "+")
            .then(|| format!("({})[{}]", spell(field(sum, "left")), spell(field(sum, "right"))))
    })
}
