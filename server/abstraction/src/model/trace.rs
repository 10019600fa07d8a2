//! Follows a value backwards through the stores and calls that only copy it, to a constant or to the function's start.

use loopbound_effort::Limit;
use loopbound_facts::{Assumption, AssumptionKind, CopyCase, distinct};
use loopbound_ir::{Expr, ExprKind, Guard, Type};
use loopbound_memory::Function;
use loopbound_terms as terms;
use loopbound_terms::{ExprRef, Point, Rewrite, pointer_test};
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::Model;
use super::cells::Before;

/// Every run that comes to the point meets the tests of a case that gives the value. Values are read at the start.
pub struct Traced {
    pub cases: Vec<CopyCase>,
    pub assumes: Vec<Assumption>,
}

#[derive(Clone, Copy)]
pub struct Tracer<'a> {
    pub function: &'a Function<'a>,
    /// Whether cases are told apart by the tests of integer parameters.
    pub keeps_tests: bool,
}

impl Tracer<'_> {
    /// What the value is just before the point, if the result `is_wanted`.
    pub fn trace(self, point: Point, value: &ExprRef, is_wanted: impl Fn(&Traced) -> bool) -> Option<Traced> {
        let found = self.search(point, value, true).filter(is_wanted)?;
        // Only a search that has succeeded may make the function rely on cells being apart.
        let relies = found.assumes.iter().any(|assumption| assumption.kind() == AssumptionKind::NoAlias);
        if relies { self.search(point, value, false) } else { Some(found) }
    }

    fn search(self, point: Point, value: &ExprRef, is_tentative: bool) -> Option<Traced> {
        let (body, graph) = (self.function.body, &self.function.body.graph.0);
        let mut model = Model { is_tentative, ..Model::new(self.function) };
        let mut open = vec![(point, CopyCase { tests: Vec::new(), value: value.clone() })];
        let (mut seen, mut cases, mut steps) = (FxHashSet::default(), Vec::new(), 0);
        'ways: while let Some(((block, end), mut case)) = open.pop() {
            for (at, statement) in graph[block].statements[..end].iter().enumerate().rev() {
                steps += 1;
                model.point = (block, at);
                let statement = &statement.kind;
                let mut before = Before { model: &mut model, statement, follows_steps: true, is_outside_data: false };
                case.value = before.expr(&case.value).ok().filter(|value| is_plain(value))?;
                if reads_through(&case.value, |pointer| terms::constant(pointer) == Some(0)) {
                    continue 'ways;
                }
            }
            (Limit::TraceSteps.allows(steps) && Limit::AddressSize.allows(terms::size(&case.value))).then_some(())?;
            if block == body.entry || !self.keeps_tests && terms::constant(&case.value).is_some() {
                cases.extend((!cases.contains(&case)).then_some(case));
                continue;
            }
            for edge in graph.edges_directed(block, Incoming) {
                steps += 1;
                let Some(earlier) = self.before_guard(&case, edge.weight().as_ref()) else { continue };
                if seen.insert((edge.source(), earlier.clone())) {
                    open.push(((edge.source(), graph[edge.source()].statements.len()), earlier));
                }
            }
        }
        (!cases.is_empty()).then(|| Traced { cases, assumes: distinct(model.take().assumes) })
    }

    /// `None` if the value is read through a null pointer on this side. A run that reads it crashes, so any will do.
    fn before_guard(self, case: &CopyCase, guard: Option<&Guard>) -> Option<CopyCase> {
        let mut case = case.clone();
        let Some(guard) = guard else { return Some(case) };
        if let Some((null, None, true)) = pointer_test(&guard.condition, guard.holds)
            && reads_through(&case.value, |pointer| terms::uncast(pointer) == null)
        {
            return None;
        }
        let is_selector = |place: &&terms::PlaceRef| {
            matches!(place.ty, Type::Int(_) | Type::Bool) && is_fixed_parameter(self.function, place)
        };
        let test = (guard.condition.clone(), guard.holds);
        if self.keeps_tests && terms::loads(&test.0).iter().all(is_selector) && !case.tests.contains(&test) {
            case.tests.push(test);
        }
        Some(case)
    }
}

fn reads_through(value: &Expr, is_null: impl Fn(&Expr) -> bool) -> bool {
    terms::loads(value).into_iter().filter_map(|place| terms::pointer_of(place)).any(|pointer| is_null(pointer))
}

/// Whether the value means the same in any function, and each time that it is read.
fn is_plain(value: &Expr) -> bool {
    let mut is_plain = true;
    terms::visit(value, &mut |part| {
        is_plain &= match &part.kind {
            ExprKind::Load(place) => !place.is_volatile,
            ExprKind::Int(_) | ExprKind::Address(_) | ExprKind::Cast(_) | ExprKind::Offset { .. } => true,
            _ => false,
        }
    });
    is_plain
}

/// Whether the place is a parameter that keeps the value of its argument.
pub fn is_fixed_parameter(function: &Function<'_>, place: &terms::PlaceRef) -> bool {
    let body = function.body;
    terms::as_local(place)
        .is_some_and(|id| (id.0 as usize) < body.parameter_count && !function.families.is_addressed(id))
        && terms::assignments(body).all(|(target, _)| target != place)
}
