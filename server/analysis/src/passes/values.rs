//! What the rest of the file proves of a function's inputs: a `static` variable that is only given positive numbers,
//! or a `static` function whose callers pass only those.

use loopbound_abstraction::{Subject, range_of};
use loopbound_facts::{Evidence, Reason};
use loopbound_memory::Certainty;
use loopbound_terms::{self as terms, PlaceRef};

/// The inputs that are at least 0 or 1, with that number. Only loops that may hang on a sign have them looked up.
pub(crate) fn proved_signs(subject: Subject<'_>, known: &Evidence) -> Vec<(PlaceRef, i128)> {
    let (function, body) = (subject.function, subject.function.body);
    let may_gain = known.loops.iter().flatten().any(|found| {
        let lacks_progress = matches!(found.obstacle, Some(Reason::NoProgress { .. }));
        !found.has_unconditional_bound() && (found.has_bound() || found.stuck.is_some() || lacks_progress)
    });
    let mut signs: Vec<(PlaceRef, i128)> = Vec::new();
    for place in terms::expressions(body).filter(|_| may_gain).flat_map(|value| terms::loads(value)) {
        let range = range_of(&place.ty);
        let fits = |values: &Vec<i128>| values.iter().all(|&it| range.least <= Some(it) && Some(it) <= range.greatest);
        let values = function.values_of(place, Certainty::Proved).filter(fits);
        let least = values.map(|values| values[0].min(1)).filter(|&least| least >= 0 && Some(least) > range.least);
        signs.extend(least.map(|least| (place.clone(), least)).filter(|sign| !signs.contains(sign)));
    }
    signs
}
