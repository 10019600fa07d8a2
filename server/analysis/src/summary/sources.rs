//! Where a pointer to a node comes from, whatever the order of the statements.

use loopbound_abstraction::{is_fixed_parameter, key_of, moves_of, selected};
use loopbound_facts::{Descent, Output};
use loopbound_ir::{Call, ExprKind, Type};
use loopbound_memory::Function;
use loopbound_terms as terms;
use loopbound_terms::key::{Key, Link, is_outside_value, link_at};
use loopbound_terms::{Arguments, ExprRef, PlaceRef, Rewrite};

use super::effects::result;

#[derive(Default)]
pub(super) struct Sources {
    /// Parameters as the function is given them, and cells.
    pub starts: Vec<ExprRef>,
    /// Sorted.
    pub links: Vec<Link>,
    /// Some value is neither null nor reached from a start along the links.
    pub has_others: bool,
}

impl Sources {
    pub fn of(function: &Function<'_>, pointer: &PlaceRef) -> Sources {
        let (mut found, mut values, mut next) = (Sources::default(), vec![terms::load(pointer)], 0);
        while let Some(value) = values.get(next).cloned() {
            next += 1;
            for source in found.follow(function, &value, &pointer.ty) {
                values.extend((!values.contains(&source)).then_some(source));
            }
        }
        found.links.sort();
        found.links.dedup();
        found
    }

    /// The values that this one is made from.
    fn follow(&mut self, function: &Function<'_>, value: &ExprRef, node: &Type) -> Vec<ExprRef> {
        let (body, plain) = (function.body, terms::uncast(value));
        let place = match &plain.kind {
            ExprKind::Load(place) if place.ty == *node && !place.is_volatile => place,
            other => {
                self.has_others |= *other != ExprKind::Int(0);
                return Vec::new();
            }
        };
        if let Some((before, link)) = link_at(place) {
            self.links.push(link);
            return vec![before];
        }
        let assigned = terms::assignments(body).filter(|(target, _)| *target == place);
        let mut sources: Vec<ExprRef> = assigned.map(|(_, source)| source.clone()).collect();
        match terms::as_local(place) {
            Some(id) => {
                self.has_others |= function.families.is_addressed(id);
                self.starts.extend(((id.0 as usize) < body.parameter_count).then(|| terms::load(place)));
            }
            None => {
                let mut locators = terms::address_operands(place).into_iter().flat_map(|part| terms::loads(part));
                self.has_others |= !is_outside_value(body, plain)
                    || terms::as_local(terms::root(place)).is_some()
                    || !locators
                        .all(|at| terms::as_local(terms::root(at)).is_none() || is_fixed_parameter(function, at));
                self.starts.push(terms::load(place));
            }
        }
        terms::calls(body).for_each(|call| sources.extend(self.follow_call(function, call, place)));
        sources
    }

    fn follow_call(&mut self, function: &Function<'_>, call: &Call, place: &PlaceRef) -> Vec<ExprRef> {
        let is_result = call.result.is_some() && terms::as_local(place) == call.result;
        let Some(moves) = moves_of(function, call) else {
            self.has_others |= is_result;
            return Vec::new();
        };
        let key = |output: &Output| key_of(function, call, output);
        let copy = moves.copies.iter().find(|copy| key(&copy.output) == Some(Key::Value(place.clone())));
        if let Some(value) = copy.and_then(|copy| selected(function, call, &copy.cases)) {
            self.has_others |= copy.is_some_and(|copy| !copy.assumes.is_empty());
            return vec![value];
        }
        if let Some(descent) = moves.descent.as_ref().filter(|_| is_result)
            && let Ok(from) = Arguments(&call.arguments).expr(&descent.from)
        {
            self.links.extend(descent.via.iter().cloned());
            return vec![from];
        }
        self.has_others |= is_result;
        for output in moves.lengths.iter().flat_map(|effects| &effects.outputs) {
            if let Some(Key::Length(chain)) = key(output)
                && terms::loaded(&chain.of) == Some(place)
            {
                self.links.extend(chain.via);
            }
        }
        Vec::new()
    }
}

pub(super) fn descent(function: &Function<'_>) -> Option<Descent> {
    let result = result(function.body).filter(|result| matches!(terms::pointee(&result.ty), Some(Type::Record(_))))?;
    let Sources { starts, links, has_others } = Sources::of(function, &result);
    let [from] = &starts[..] else { return None };
    (!has_others).then(|| Descent { from: from.clone(), via: links })
}
