//! Spellings that hide what a statement reads and writes behind a pointer or a call.

use fastrand::Rng;
use tree_sitter::Node;

use super::source::{Source, ancestors, contains, dereference, descendants, field, is_in_block, is_loop, owner};
use super::variables::{Declared, Place, Variables};

/// In a random order, those that control enters only from the top.
fn statements<'t>(source: &'t Source, random: &mut Rng) -> impl Iterator<Item = Node<'t>> {
    let mut nodes = descendants(source.root());
    nodes.retain(|node| {
        is_loop(*node)
            || (matches!(node.kind(), "expression_statement" | "if_statement") && node.named_child_count() > 0)
    });
    random.shuffle(&mut nodes);
    let is_way_in = |statement: Node, part: Node| match part.kind() {
        "case_statement" => !owner(part).is_some_and(|switch| contains(statement, switch)),
        kind => kind == "labeled_statement",
    };
    nodes
        .into_iter()
        .filter(move |node| is_in_block(*node) && !descendants(*node).into_iter().any(|part| is_way_in(*node, part)))
}

/// Declares a pointer to a variable or field before a statement, which then uses it for some of its accesses.
pub fn through_pointer(source: &Source, random: &mut Rng) -> Option<String> {
    let (variables, pointer) = (Variables::new(source), source.fresh_name("via"));
    statements(source, random).collect::<Vec<_>>().into_iter().find_map(|statement| {
        let mut accesses = descendants(statement);
        random.shuffle(&mut accesses);
        let (chosen, declaration) = accesses.iter().find_map(|&access| {
            let object = object_before(source, &variables, access, statement).filter(|object| !object.is_array())?;
            Some((access, variables.redeclare(object, &format!("*{pointer}"))?))
        })?;
        let is_same = |other: &Node| {
            other.kind() == chosen.kind()
                && source.text(*other) == source.text(chosen)
                && variables.resolve(base(*other)).is_some_and(|declared| !contains(statement, declared.name))
        };
        let replaced: Vec<_> =
            accesses.into_iter().filter(|other| *other == chosen || (is_same(other) && random.bool())).collect();
        let text = source.respell(statement, &|node, _| replaced.contains(&node).then(|| dereference(node, &pointer)));
        Some(source.replacing(statement, &format!("{declaration} = &{}; {text}", source.text(chosen))))
    })
}

fn base(access: Node<'_>) -> Node<'_> {
    if access.kind() == "field_expression" { field(access, "argument") } else { access }
}

/// The variable or field, if its address can be taken before the statement and is the same throughout.
fn object_before<'v, 't>(
    source: &Source,
    variables: &'v Variables<'t>,
    access: Node,
    statement: Node,
) -> Option<&'v Declared<'t>> {
    let variable = variables.resolve(base(access)).filter(|variable| !contains(statement, variable.name))?;
    if access.kind() == "identifier" {
        return Some(variable);
    }
    let stays = variables.is_private(base(access)) && !variables.is_assigned(source.text(base(access)), statement);
    if source.operator(access) == "->" && !(stays && is_always_evaluated(source, access, statement)) {
        return None;
    }
    let tag = field(variable.declaration, "type").child_by_field_name("name").map(|tag| source.text(tag))?;
    let record_of = |member: &Declared<'t>| member.declaration.parent()?.parent()?.child_by_field_name("name");
    variables.all.iter().find(|member| {
        member.place == Place::Record
            && source.text(member.name) == source.text(field(access, "field"))
            && record_of(member).is_some_and(|record| source.text(record) == tag)
    })
}

/// Otherwise the statement may be guarding it against a null pointer.
fn is_always_evaluated(source: &Source, node: Node, statement: Node) -> bool {
    let Some(parent) = node.parent().filter(|_| node != statement) else { return true };
    let is_reached = match parent.kind() {
        "do_statement" | "sizeof_expression" | "compound_statement" => false,
        "if_statement" | "while_statement" | "for_statement" | "conditional_expression" => {
            parent.child_by_field_name("condition") == Some(node)
        }
        _ => !matches!(source.operator(parent), "&&" | "||") || field(parent, "left") == node,
    };
    is_reached && is_always_evaluated(source, parent, statement)
}

/// Moves a statement into a new function, which gets the locals by address, or by value if it only reads them.
pub fn into_helper(source: &Source, random: &mut Rng) -> Option<String> {
    let (variables, helper) = (Variables::new(source), source.fresh_name("part"));
    statements(source, random).collect::<Vec<_>>().into_iter().find_map(|statement| {
        let function = ancestors(statement).find(|outer| outer.kind() == "function_definition")?;
        if has_way_out(statement)
            || would_hide_a_call(source, &variables, statement)
            || may_recurse(source, &variables, statement, function)
        {
            return None;
        }
        let outer_local = |node: Node| {
            variables
                .resolve(node)
                .filter(|declared| declared.place != Place::File && !contains(statement, declared.name))
        };
        let (mut passed, mut by_address, mut parameters, mut arguments) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for local in descendants(statement).into_iter().filter_map(outer_local) {
            if passed.contains(&local.name) {
                continue;
            }
            passed.push(local.name);
            let name = source.text(local.name);
            let is_only_read =
                local.is_initialised && variables.is_private(local.name) && !variables.is_assigned(name, statement);
            let (star, ampersand) = if is_only_read && random.u8(..4) > 0 { ("", "") } else { ("*", "&") };
            by_address.extend((!star.is_empty()).then_some(local.name));
            parameters.push(variables.redeclare(local, &format!("{star}{name}"))?);
            arguments.push(format!("{ampersand}{name}"));
        }
        let body = source.respell(statement, &|node, _| {
            outer_local(node)
                .filter(|local| by_address.contains(&local.name))
                .map(|_| dereference(node, source.text(node)))
        });
        let call = format!("{helper}({});", arguments.join(", "));
        let caller = source.respell(function, &|node, _| (node == statement).then(|| call.clone()));
        let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
        Some(source.replacing(function, &format!("static void {helper}({parameters}) {{ {body} }} {caller}")))
    })
}

fn has_way_out(statement: Node) -> bool {
    descendants(statement).into_iter().any(|part| match part.kind() {
        "break_statement" | "continue_statement" => !owner(part).is_some_and(|owner| contains(statement, owner)),
        kind => matches!(kind, "return_statement" | "goto_statement" | "gnu_asm_expression"),
    })
}

/// A call through a field or table that another function sets may be assumed harmless, so the two stay together.
fn would_hide_a_call(source: &Source, variables: &Variables, statement: Node) -> bool {
    let is_member = |node: Node| matches!(node.kind(), "field_expression" | "subscript_expression");
    descendants(statement).into_iter().any(|part| match part.kind() {
        "call_expression" => {
            let callee = field(part, "function");
            descendants(callee).into_iter().any(is_member) || source.text(callee).contains(" + ")
        }
        "assignment_expression" => {
            let is_function = |value: Node| variables.resolve(value).is_some_and(Declared::is_function);
            let is_called = |value: Node| value.parent().is_some_and(|outer| outer.kind() == "call_expression");
            is_member(field(part, "left"))
                && descendants(field(part, "right")).into_iter().any(|value| is_function(value) && !is_called(value))
        }
        _ => false,
    })
}

/// A helper on a cycle of calls would add recursive calls to the cost. Each longer cycle needs a prototype.
fn may_recurse(source: &Source, variables: &Variables, statement: Node, function: Node) -> bool {
    let has_call = descendants(statement).iter().any(|part| part.kind() == "call_expression");
    variables.all.iter().filter(|declared| declared.is_function()).any(|declared| {
        let is_prototype = declared.declaration.kind() == "declaration";
        (is_prototype && has_call)
            || (declared.declaration == function && source.mentions(statement, source.text(declared.name)))
    })
}
