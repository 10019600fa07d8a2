//! The natural contract of a function's arguments, guessed from how it uses them: sizes and steps are positive, a base
//! is at least 2, a range begins before it ends, and a selector is among its cases.
//!
//! A run that goes wrong is a fault only if it keeps the contract. A guess is never trusted: it either silences a
//! warning, or becomes a precondition that is shown with the bound.

use loopbound_abstraction::range_of;
use loopbound_ir::{BinaryOp, Body, ExprKind, Guard, Type};
use loopbound_numeric::Linear;
use loopbound_terms::{self as terms, ExprRef, PlaceRef, assignments, statements};

const LEAST_SIZE: i128 = 1;
const LEAST_DIVISOR: i128 = 2;

#[derive(Clone, Copy)]
pub(crate) struct NaturalContract<'a> {
    body: &'a Body,
}

impl<'a> NaturalContract<'a> {
    pub fn of(body: &'a Body) -> NaturalContract<'a> {
        NaturalContract { body }
    }

    /// What a loop may expect of one input, as forms that are at least 0. A flag has no contract.
    pub fn for_loop(self, input: &PlaceRef, value: &Linear) -> Vec<Linear> {
        match (self.least_as_size(input), self.cases(input)) {
            (Some(least), _) => vec![value - least],
            (None, Some((first, last))) => vec![value - first, -value + last],
            (None, None) => Vec::new(),
        }
    }

    /// The two ways in which the ends of a range can lie. Which of them comes first is not guessed for a loop.
    pub fn orders_of_ends(first: &Linear, last: &Linear) -> [Linear; 2] {
        [last - first - 1, first - last - 1]
    }

    /// What a recursion may expect of its integer parameters, if each is at least `least`: neighbours of one type are
    /// the ends of a range.
    pub fn for_recursion(self, integers: &[(Linear, &PlaceRef)], least: i128) -> Vec<Linear> {
        let divisors = self.divisors().unwrap_or_default();
        let signs = integers.iter().filter_map(|(value, place)| {
            let least = if divisors.contains(place) { LEAST_DIVISOR } else { least };
            (range_of(&place.ty).least < Some(least)).then(|| value - least)
        });
        let neighbours = integers.iter().zip(integers.iter().skip(1));
        let ranges = neighbours.filter(|((_, first), (_, last))| first.ty == last.ty);
        signs.chain(ranges.map(|((first, _), (last, _))| last - first)).collect()
    }

    /// Whether a caller might well pass this value. `input` is its place, if it has one in this function.
    pub fn admits(self, input: Option<&PlaceRef>, value: i128) -> bool {
        input.and_then(|place| self.cases(place)).map_or(value >= 0, |(first, last)| (first..=last).contains(&value))
    }

    pub fn divides(self) -> bool {
        self.divisors().is_some()
    }

    /// The least and the greatest of the constants between which a parameter selects, as an enumeration does.
    fn cases(self, place: &PlaceRef) -> Option<(i128, i128)> {
        let case = |guard: &Guard| match &guard.condition.kind {
            ExprKind::Binary(BinaryOp::Equal, tested, case) if terms::operands_read(tested) == [place] => {
                terms::constant(case)
            }
            _ => None,
        };
        let cases = || self.body.graph.0.edge_weights().flatten().filter_map(case);
        Some((cases().min()?, cases().max()?)).filter(|(first, last)| first < last && terms::as_local(place).is_some())
    }

    /// For an integer that is computed with or compared with another. It is a divisor if some value is only a quotient by it.
    fn least_as_size(self, place: &PlaceRef) -> Option<i128> {
        let guards = self.body.graph.0.edge_weights().flatten().map(|guard| &guard.condition);
        let comparisons = guards.filter(|condition| terms::operands_read(condition).len() > 1);
        let values = assignments(self.body).map(|(_, value)| value).chain(comparisons);
        let uses: Vec<&ExprRef> = values.filter(|value| terms::operands_read(value).contains(&place)).collect();
        let is_quotient = |value: &&ExprRef| matches!(&terms::uncast(value).kind, ExprKind::Binary(BinaryOp::Divide, _, by) if terms::operands_read(by) == [place]);
        let least = if uses.iter().any(is_quotient) { LEAST_DIVISOR } else { LEAST_SIZE };
        (matches!(place.ty, Type::Int(_)) && !uses.is_empty()).then_some(least)
    }

    /// The variables that the function divides by anywhere, as in the arguments of a call. `None` if it neither divides
    /// nor shifts down.
    fn divisors(self) -> Option<Vec<PlaceRef>> {
        let mut found: Option<Vec<PlaceRef>> = None;
        for value in statements(self.body).flat_map(|statement| terms::evaluated(&statement.kind)) {
            terms::visit(value, &mut |part| {
                if let ExprKind::Binary(op @ (BinaryOp::Divide | BinaryOp::ShiftRight), _, by) = &part.kind {
                    let divisor = terms::loaded(by).filter(|_| *op == BinaryOp::Divide);
                    found.get_or_insert_default().extend(divisor.cloned());
                }
            });
        }
        found
    }
}
