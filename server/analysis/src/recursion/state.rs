//! The recursive calls of a member, and the values that they turn on.

use loopbound_ir::{BlockId, Call, LocalId, SiteId, Statement, StatementKind, Type};
use loopbound_memory::Function;
use loopbound_terms as terms;
use loopbound_terms::elements::{are_alike, step_at};
use loopbound_terms::key::{Chain, Key, Link, Scan};

pub(super) struct Site<'a> {
    pub block: BlockId,
    pub index: usize,
    pub site: SiteId,
    pub call: &'a Call,
}

pub(super) fn sites<'a>(function: &'a Function<'a>) -> Vec<Site<'a>> {
    let graph = &function.body.graph.0;
    let statements = graph
        .node_indices()
        .flat_map(|block| graph[block].statements.iter().enumerate().map(move |numbered| (block, numbered)));
    let site = |(block, (index, statement)): (BlockId, (usize, &'a Statement))| match &statement.kind {
        StatementKind::Call(call) if function.is_recursive(call) => {
            Some(Site { block, index, site: statement.site, call })
        }
        _ => None,
    };
    statements.filter_map(site).collect()
}

/// The values that a member's recursion can turn on: its scalar parameters and the structures that it descends.
pub(super) fn state(function: &Function<'_>, members: &[Function<'_>]) -> Vec<Key> {
    let body = function.body;
    let mut links: Vec<(Type, Link)> = Vec::new();
    for value in members
        .iter()
        .flat_map(|member| terms::statements(member.body))
        .flat_map(|statement| terms::evaluated(&statement.kind))
    {
        if let Some(step) = terms::loaded(value).and_then(step_at) {
            links.extend(step.alternatives().into_iter().flatten().map(|link| (step.node.ty.clone(), link)));
        }
    }
    links.sort();
    links.dedup();
    let mut keys = Vec::new();
    for parameter in (0..body.parameter_count).map(|at| terms::local(LocalId(at as u32), &body.locals[at].ty)) {
        let (of, is_scalar) = (terms::load(&parameter), terms::is_scalar(&parameter.ty));
        let mut via: Vec<Link> =
            links.iter().filter(|(node, _)| *node == parameter.ty).map(|(_, link)| link.clone()).collect();
        if function.link_roles.has_cycle(&via) || !are_alike(&via) {
            let arguments = members.iter().flat_map(sites).flat_map(|site| &site.call.arguments);
            let descents: Vec<Link> =
                arguments.filter_map(|argument| step_at(terms::loaded(argument)?)?.alternatives()).flatten().collect();
            via.retain(|link| {
                descents.contains(link) && !function.link_roles.has_cycle(&descents) && are_alike(&descents)
            });
        }
        let is_text = matches!(terms::pointee(&parameter.ty), Some(Type::Int(int)) if int.bits == 8);
        let branches = via.len() > 1 && members.iter().any(|member| calls_twice(member));
        match () {
            () if !via.is_empty() => keys.push(Key::Length(Chain { is_size: branches, ..Chain::new(&of, via) })),
            () if is_text
                && sites(function)
                    .iter()
                    .flat_map(|site| &site.call.arguments)
                    .any(|argument| argument.ty == of.ty && *argument != of) =>
            {
                keys.extend([Key::Strlen(of, Scan::STRING), Key::Value(parameter)]);
            }
            () => keys.extend(is_scalar.then_some(Key::Value(parameter))),
        }
    }
    keys
}

fn calls_twice(function: &Function<'_>) -> bool {
    let calls = sites(function);
    let follows = |a: &Site<'_>, b: &Site<'_>| {
        petgraph::algo::has_path_connecting(&function.body.graph.0, a.block, b.block, None)
    };
    calls.iter().enumerate().any(|(at, a)| calls[..at].iter().any(|b| follows(a, b) || follows(b, a)))
}
