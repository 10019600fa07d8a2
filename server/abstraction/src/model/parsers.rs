//! What the C library tells a function that moves its caller's cursor through a string.
//!
//! Its callers need to know how far the cursor moves at least. So here the length of a string is exact, where
//! elsewhere a limit for it is enough.

use loopbound_bounds::Atom;
use loopbound_ir::Call;
use loopbound_memory::library::{Amount, LibraryModel};
use loopbound_numeric::Linear;
use loopbound_terms as terms;
use loopbound_terms::key::{Key, Scan};

use super::{Model, range_of};

impl Model<'_> {
    /// As [`Model::library_output`], with these facts.
    pub(super) fn parser_output(&mut self, call: &Call, model: &LibraryModel, key: &Key) -> Option<Linear> {
        let is_result = matches!(key, Key::Value(place)
            if call.result.is_some() && terms::as_local(place) == call.result && terms::is_scalar(&place.ty));
        let is_text = |at: usize| {
            call.arguments.get(at).and_then(|argument| terms::pointee(&argument.ty)).is_some_and(terms::is_byte)
        };
        if !is_result || !is_text(0) || !self.moves_a_cursor() {
            return self.library_output(call, model, key);
        }
        let first = &call.arguments[0];
        let seeks_zero = call
            .arguments
            .get(1)
            .is_some_and(|sought| !terms::is_pointer(&sought.ty) && terms::constant(sought) == Some(0));
        if model.finds == Some(0) && model.limit.is_none() && seeks_zero {
            return Some(self.value(first) + &self.strlen_of_argument(first, &Scan::STRING));
        }
        let is_wide = matches!(key, Key::Value(place) if range_of(&place.ty).greatest > Some(1 << 15));
        if matches!(model.equals, Some(Amount::Length(0))) && is_wide {
            return Some(self.strlen_of_argument(first, &Scan::STRING));
        }
        let result = self.library_output(call, model, key)?;
        if let ([_, second, count], true) = (&call.arguments[..], model.compares && is_text(1)) {
            let [a, b] = [first, second].map(|string| self.strlen_of_argument(string, &Scan::STRING));
            let count = self.value(count);
            // Where one string has that many letters and the other agrees in them, so has the other.
            for (one, other) in [(&a, &b), (&b, &a)] {
                let given = vec![Atom::Zero(result.clone()), Atom::Nonnegative(one - &count)];
                self.imply(given, Atom::Nonnegative(other - &count));
            }
        }
        Some(result)
    }

    fn moves_a_cursor(&self) -> bool {
        let body = self.function.body;
        body.loops.is_empty()
            && terms::assignments(body).any(|(target, _)| {
                terms::pointee(&target.ty).is_some_and(terms::is_byte)
                    && terms::pointer_of(target).is_some()
                    && terms::parent(target).is_none()
            })
    }
}
