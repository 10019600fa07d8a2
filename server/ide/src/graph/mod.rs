//! A function's control-flow graph as a picture: blocks in the source's words, framed by their loops and bounds.
//!
//! Blocks stand in one column in the order of execution, which reads like the source and needs no search for a layout.

mod svg;

use loopbound_effort::Limit;
use loopbound_explain::wording;
use loopbound_ir::{BlockId, Body, PlaceKind, Statement, StatementKind};
use petgraph::visit::EdgeRef;

use crate::function::Analysed;
use crate::{FunctionView, Source, Span};

const MAX_BLOCKS: usize = Limit::DrawnBlocks.value();
const MAX_LINES: usize = 8;
const MAX_LINE_LENGTH: usize = 48;

/// Rows are indices into `nodes`.
#[derive(Default)]
struct Picture {
    title: String,
    nodes: Vec<Node>,
    arrows: Vec<Arrow>,
    frames: Vec<Frame>,
}

struct Node {
    lines: Vec<String>,
    is_branch: bool,
}

struct Arrow {
    from: usize,
    to: usize,
    label: &'static str,
}

/// A loop. Outer frames come first.
struct Frame {
    first: usize,
    last: usize,
    depth: usize,
    label: String,
    has_bound: bool,
}

impl Source<'_> {
    /// An SVG element that takes its colour from `currentColor`.
    pub fn control_flow_graph(&self, offset: usize) -> Option<FunctionView> {
        let function = self.function_at(offset)?;
        let (name, facts) = (function.name(), &function.facts);
        let picture = match &function.body {
            Some(body) if body.graph.0.node_count() <= MAX_BLOCKS => {
                let cost = facts.cost.as_ref().map_or(wording::without_bound(facts.verdict).to_owned(), wording::cost);
                picture(&function, body, format!("{name}, cost: {cost}"))
            }
            Some(_) => Picture { title: format!("{name} has more than {MAX_BLOCKS} blocks"), ..Picture::default() },
            None => Picture { title: wording::because(name, facts.reason.as_ref()), ..Picture::default() },
        };
        Some(FunctionView { function: name.to_owned(), content: svg::draw(&picture) })
    }
}

fn picture(function: &Analysed<'_>, body: &Body, title: String) -> Picture {
    let graph = &body.graph.0;
    let mut depths = vec![0; graph.node_count()];
    body.loops.iter().flat_map(|each| &each.blocks).for_each(|block| depths[block.index()] += 1);

    let (mut picture, mut rows) = (Picture { title, ..Picture::default() }, vec![None; graph.node_count()]);
    let order = execution_order(body, &depths);
    let mut is_passed = vec![false; graph.node_count()];
    for &block in &order {
        is_passed[block.index()] = true;
        let node = node(function, body, block);
        // An empty block that only leads on is left out. Every cycle keeps the block that closes it.
        let successors: Vec<BlockId> = graph.neighbors(block).collect();
        let closes_bare_cycle = |next: BlockId| is_passed[next.index()] && rows[next.index()].is_none();
        if !node.lines.is_empty() || !matches!(successors[..], [next] if !closes_bare_cycle(next)) {
            rows[block.index()] = Some(picture.nodes.len());
            picture.nodes.push(node);
        }
    }
    let row_reached = |block: BlockId| {
        let path = std::iter::successors(Some(block), |&block| graph.neighbors(block).next());
        path.take(graph.node_count()).find_map(|block| rows[block.index()])
    };
    for edge in order.iter().flat_map(|&block| graph.edges(block)) {
        if let (Some(from), Some(to)) = (rows[edge.source().index()], row_reached(edge.target())) {
            let label = edge.weight().as_ref().map_or("", |guard| if guard.holds { "yes" } else { "no" });
            picture.arrows.push(Arrow { from, to, label });
        }
    }
    for each in function.loops() {
        let rows = each.shape.blocks.iter().filter_map(|block| rows[block.index()]);
        let (Some(first), Some(last)) = (rows.clone().min(), rows.max()) else { continue };
        let depth = each.shape.blocks.iter().map(|block| depths[block.index()]).min().unwrap_or(1);
        let (label, has_bound) = (wording::loop_bound(each.facts), wording::headline(each.facts).is_some());
        picture.frames.push(Frame {
            first,
            last,
            depth,
            label: format!("{}{label}", wording::BOUND_PREFIX),
            has_bound,
        });
    }
    picture.frames.sort_by_key(|frame| frame.depth);
    picture
}

/// Reverse postorder. Exits are visited first, so they end up after the whole of their loop.
fn execution_order(body: &Body, depths: &[usize]) -> Vec<BlockId> {
    let graph = &body.graph.0;
    let (mut order, mut is_seen) = (Vec::new(), vec![false; graph.node_count()]);
    let mut stack = vec![(body.entry, false)];
    while let Some((block, is_finished)) = stack.pop() {
        if is_finished {
            order.push(block);
        } else if !std::mem::replace(&mut is_seen[block.index()], true) {
            let mut edges: Vec<_> = graph.edges(block).collect();
            edges.sort_by_key(|edge| (depths[edge.target().index()], edge.weight().as_ref().map(|guard| guard.holds)));
            stack.push((block, true));
            stack.extend(edges.iter().rev().map(|edge| (edge.target(), false)));
        }
    }
    order.reverse();
    order
}

/// Without its type, the declarator in `int *p = q` would read as a store through `p`.
fn statement_span(function: &Analysed<'_>, body: &Body, statement: &Statement) -> Span {
    let span = function.span(statement.site);
    let StatementKind::Assign(place, _) = &statement.kind else { return span };
    let is_named = matches!(place.kind, PlaceKind::Local(local) if body.locals[local.0 as usize].name.is_some());
    let rest = function.source.text[span.clone()].trim_start_matches(['*', ' ']);
    if is_named { span.end - rest.len()..span.end } else { span }
}

fn node(function: &Analysed<'_>, body: &Body, block: BlockId) -> Node {
    let statements = body.graph.0[block].statements.iter();
    let visible =
        statements.filter(|statement| !matches!(statement.kind, StatementKind::Iterate(_) | StatementKind::Declare(_)));
    let guard =
        body.graph.0.edges(block).find_map(|edge| edge.weight().as_ref()).map(|guard| function.span(guard.site));

    // One piece of text is lowered to several statements: show it once, whole.
    let holds = |outer: &Span, inner: &Span| outer.start <= inner.start && inner.end <= outer.end;
    let mut spans: Vec<Span> = Vec::new();
    for span in visible.map(|statement| statement_span(function, body, statement)).chain(guard.clone()) {
        while spans.pop_if(|last| holds(&span, last)).is_some() {}
        if Some(&span) == guard.as_ref() || !spans.last().is_some_and(|last| holds(last, &span)) {
            spans.push(span);
        }
    }
    let mut lines: Vec<String> = spans.into_iter().map(|span| function.excerpt(span, MAX_LINE_LENGTH)).collect();
    if lines.len() > MAX_LINES {
        lines.splice(MAX_LINES - 2..lines.len() - 1, ["…".to_owned()]);
    }
    if let Some(condition) = lines.last_mut().filter(|_| guard.is_some()) {
        condition.push_str(" ?");
    }
    let role = [(body.entry, "entry"), (body.exit, "exit")].into_iter().find(|&(special, _)| special == block);
    lines.splice(..0, role.map(|(_, name)| name.to_owned()));
    Node { lines, is_branch: guard.is_some() }
}
