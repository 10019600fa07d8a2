//! A cost in the names that the source has at one place.

use loopbound_bounds::HUGE;
use loopbound_facts::{Claim, Cost, Formula, Quantity, distinct};
use loopbound_ir::Type;
use loopbound_numeric::{Bound, Factor, Linear, Prover, Var};
use loopbound_terms::key::Key;
use loopbound_terms::spelling::{Speller, link_text};
use loopbound_terms::{self as terms, size_of};

/// `None` if the cost speaks of something that has no name at the loop's entry, or at the function's start.
pub(crate) fn claim(speller: &Speller<'_>, cost: &Cost, at_loop: Option<usize>) -> Option<Claim> {
    let quantities = cost.inputs.iter().map(|key| quantity(speller, key)).collect();
    let mut namer = Namer { speller, keys: &cost.inputs, at_loop, quantities };
    let named = namer.named(&cost.bound).or_else(|| namer.named(&namer.with_whole_bytes(&cost.bound)?));
    let bound = named.filter(|bound| !restates_a_range(bound))?;
    let tightened = |need: Bound| need.as_linear().map_or(need, |form| (&form.tightened()).into());
    let requires = cost.requires.iter().map(|need| namer.named(need).map(tightened)).collect::<Option<_>>()?;
    let assumes = distinct(cost.assumes.iter().cloned());
    Some(Claim { bound, requires, quantities: namer.quantities, assumes, ..Claim::default() })
}

fn quantity(speller: &Speller<'_>, key: &Key) -> Quantity {
    let formula = match key {
        Key::Strlen(array, scan) => {
            Formula::Strlen { of: speller.exact(array), field: scan.field.as_ref().map(|field| field.name.to_string()) }
        }
        Key::Length(chain) if let Some(tour) = &chain.tour => Formula::Onward {
            of: speller.exact(&chain.of),
            via: vec![link_text(&tour.first), link_text(&tour.second)],
            up: link_text(&tour.up),
            visit: tour.visit,
        },
        Key::Length(chain) => {
            let (of, via) = (speller.exact(&chain.of), speller.links(chain).iter().map(link_text).collect());
            match chain.is_size {
                true => Formula::Size { of, via },
                false => Formula::Len { of, via, to: chain.to.as_ref().map(|end| speller.exact(end)), until: None },
            }
        }
        _ => Formula::Value(speller.exact_key(key)),
    };
    Quantity { name: speller.key(key).into(), formula, is_nonnegative: key.is_nonnegative() }
}

struct Namer<'a> {
    speller: &'a Speller<'a>,
    keys: &'a [Key],
    at_loop: Option<usize>,
    /// One for each key, and then the differences of addresses, which show only as such.
    quantities: Vec<Quantity>,
}

impl Namer<'_> {
    fn element_size(&self, key: &Key) -> Option<(Type, i64)> {
        let element = match key {
            Key::Value(place) => terms::pointee(&place.ty)?,
            Key::Base(place) if let Type::Array { element, .. } = &place.ty => element,
            Key::Base(place) => &place.ty,
            _ => return None,
        };
        Some((element.clone(), size_of(self.speller.body, element).filter(|&size| size > 0)?))
    }

    /// The form with its addresses put as differences in elements.
    fn without_addresses(&mut self, form: &Linear) -> Option<Bound> {
        if !form.vars().all(|var| self.speller.can_name(&self.keys[var.index()], self.at_loop)) {
            return None;
        }
        let addresses = form.part(|var| self.keys[var.index()].is_address());
        let mut sum = Bound::from(&(form - &addresses));
        let Some(&(base, _)) = addresses.terms().iter().min_by_key(|(_, factor)| factor) else { return Some(sum) };
        if addresses.terms().iter().map(|&(_, factor)| i128::from(factor)).sum::<i128>() != 0 {
            return None;
        }
        for &(var, factor) in addresses.terms().iter().filter(|(var, _)| *var != base) {
            let (address, other) = (&self.keys[var.index()], &self.keys[base.index()]);
            let size = self.element_size(address).filter(|size| Some(size) == self.element_size(other).as_ref());
            let (cast, size) = size.map_or(("(char *)", 1), |(_, bytes)| ("", bytes));
            let text = format!("{cast}{} - {cast}{}", self.speller.key(address), self.speller.key(other));
            let exact = format!("{cast}{} - {cast}{}", self.speller.exact_key(address), self.speller.exact_key(other));
            let difference = Quantity { name: text.into(), formula: Formula::Value(exact), is_nonnegative: false };
            let position = self.quantities.iter().position(|known| *known == difference).unwrap_or_else(|| {
                self.quantities.push(difference);
                self.quantities.len() - 1
            });
            sum = sum + &Bound::product(&[Factor::Var(Var(position as u32))], i128::from(factor) * i128::from(size));
        }
        Some(sum)
    }

    /// The bound for any value of the bytes that have no name, such as a length that is read through a cast.
    fn with_whole_bytes(&self, bound: &Bound) -> Option<Bound> {
        let mut upper = |form: &Linear| {
            let end = |&(var, factor): &(Var, i64)| {
                let key @ Key::Value(place) = &self.keys[var.index()] else { return None };
                let Type::Int(int) = place.ty else { return None };
                let end = if factor > 0 { int.max() } else { int.min() };
                (int.bits == 8 && !self.speller.can_name(key, self.at_loop)).then_some((var, end))
            };
            let ends = form.terms().iter().filter_map(end);
            Some(Bound::from(&ends.fold(form.clone(), |form, (var, end)| form.replace(var, &end.into()))))
        };
        bound.above(&mut upper, &Prover::default())
    }

    fn named(&mut self, bound: &Bound) -> Option<Bound> {
        if let Some(Factor::Min(all)) = bound.as_factor() {
            let parts: Vec<Bound> = all.iter().filter_map(|alternative| self.named(alternative)).collect();
            return (!parts.is_empty()).then(|| Bound::min_of(parts));
        }
        bound.map_linear(&mut |form| self.without_addresses(form), &Prover::default())
    }
}

/// Whether the bound only restates the range of a type.
fn restates_a_range(bound: &Bound) -> bool {
    let is_range_factor = |factor: &Factor| match factor {
        Factor::Min(all) => all.iter().all(restates_a_range),
        Factor::Log(..) => false,
        _ => factor.operands().iter().any(restates_a_range),
    };
    let is_limit =
        |coefficient: i128| (-2..=2).any(|near| (coefficient + near) >= HUGE && (coefficient + near).count_ones() == 1);
    let has_variables = bound.as_constant().is_none();
    bound.terms().any(|(factors, coefficient)| {
        is_limit(coefficient)
            || has_variables && factors.is_empty() && coefficient >= HUGE
            || factors.iter().any(is_range_factor)
    })
}
