//! Congruences, where they matter: if a form is always a multiple of `k`, then `≠ 0` keeps it `k` away from 0.
//! That lets `minute != 60` end a loop that steps by 15.

use loopbound_effort::Limit;
use loopbound_numeric::Linear;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use crate::graph::sorted;
use crate::transitions::RawSystem;

pub(crate) fn widen_gaps(raw: &mut RawSystem) {
    let mut incoming = vec![Vec::new(); raw.locations.len()];
    raw.links.iter().enumerate().for_each(|(index, link)| incoming[link.target].push(index));
    let updates = raw.links.iter().flat_map(|link| &link.transition.update);
    let strides = updates.filter_map(|(var, value)| Some((*var, (value - &(*var).into()).as_constant()?)));
    let strides = sorted(strides);
    let takes_strides = |form: &Linear| {
        let scaled = strides.iter().map(|&(var, stride)| stride.saturating_mul(form.coefficient(var)).saturating_abs());
        scaled.fold(0, i128::saturating_add) > 1
    };
    let mut found = Vec::new();
    for (index, link) in raw.links.iter().enumerate() {
        for (position, (form, gap)) in link.transition.apart.iter().enumerate() {
            if *gap == 1 && form.vars().all(|var| raw.symbols.is_variable(var)) && takes_strides(form) {
                found.push((index, position, modulus(raw, &incoming, link.source, form)));
            }
        }
    }
    for (index, position, modulus) in found {
        let (_, gap) = &mut raw.links[index].transition.apart[position];
        *gap = modulus.max(1);
    }
}

/// A number that divides the form whenever the location is reached.
fn modulus(raw: &RawSystem, incoming: &[Vec<usize>], location: usize, form: &Linear) -> i128 {
    let divisor_of = |form: &Linear| if form.is_overflow() { 1 } else { form.content().gcd(&form.offset()) };
    let mut at: FxHashMap<usize, Linear> = FxHashMap::from_iter([(location, form.clone())]);
    let (mut open, mut modulus) = (vec![location], 0);
    while let Some(target) = open.pop() {
        let form = at[&target].clone();
        if target == 0 || !Limit::CongruenceVisits.allows(at.len()) {
            modulus = modulus.gcd(&divisor_of(&form));
            continue;
        }
        for link in incoming[target].iter().map(|&index| &raw.links[index]) {
            let Some(before) = link.transition.image(&form) else { return 1 };
            let made_up = before.part(|var| !raw.symbols.is_variable(var));
            let before = before - &made_up;
            modulus = modulus.gcd(&divisor_of(&made_up));
            match at.get(&link.source) {
                _ if before.terms().is_empty() => modulus = modulus.gcd(&divisor_of(&before)),
                Some(known) => modulus = modulus.gcd(&divisor_of(&(before - known))),
                None => {
                    at.insert(link.source, before);
                    open.push(link.source);
                }
            }
        }
    }
    modulus
}
