//! What the functions of the C library return, and how they move through strings.

use loopbound_bounds::{Atom, Command, Range, Source};
use loopbound_facts::{Cause, Loss};
use loopbound_ir::{Call, ExprKind, Name, PlaceKind, Type};
use loopbound_memory::Callee;
use loopbound_memory::library::{Amount, LibraryModel};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Key, Scan, literal};
use loopbound_terms::{ExprRef, PlaceRef, calls};

use super::strings::literal_length;
use super::{COUNT, Model, Role, range_of};

impl Model<'_> {
    pub(super) fn amount(&mut self, call: &Call, amount: Amount) -> Option<Linear> {
        Some(match amount {
            Amount::Argument(position) => self.value(call.arguments.get(position)?),
            Amount::Length(position) => {
                self.strlen(call.arguments.get(position).filter(|string| terms::is_pointer(&string.ty))?, &Scan::STRING)
            }
        })
    }

    /// The key's value after the call, where the model gives it.
    pub(super) fn library_output(&mut self, call: &Call, model: &LibraryModel, key: &Key) -> Option<Linear> {
        let result = match key {
            Key::Value(place) if call.result.is_some() && terms::as_local(place) == call.result => Some(&place.ty),
            _ => None,
        };
        if let Some(cursor) = model.cursor(call) {
            let outputs = [Key::Value(cursor.clone()), Key::Strlen(terms::load(&cursor), Scan::STRING)];
            let position = outputs.iter().position(|output| output == key).or(result.map(|_| outputs.len()))?;
            return Some(self.next_token(call, model, &cursor)?[position].into());
        }
        if let Key::Strlen(of, scan) = key
            && model.duplicates
            && *scan == Scan::STRING
            && terms::loaded_local(of).is_some_and(|id| Some(id) == call.result)
        {
            return self.amount(call, Amount::Length(0));
        }
        match (result, model.end(call)) {
            (Some(ty), _) => terms::is_scalar(ty).then(|| self.library_result(call, model, ty))?,
            (None, Some(end)) if *key == Key::Value(end.clone()) => {
                let (room, read) = (self.amount(call, Amount::Length(0))?, self.arbitrary(COUNT, Source::Unknown));
                self.require(room - &read);
                self.change.losses.push(self.loss_by(call, Cause::SetBy));
                Some(self.value(call.arguments.first()?) + &read)
            }
            _ => None,
        }
    }

    fn library_result(&mut self, call: &Call, model: &LibraryModel, ty: &Type) -> Option<Linear> {
        if let Some(position) = model.returns {
            return Some(self.value(call.arguments.get(position)?));
        }
        if let Some(amount) = model.equals.filter(|_| range_of(ty).greatest > Some(1 << 15)) {
            return self.amount(call, amount);
        }
        if model.magnitude && call.arguments.first().is_some_and(|argument| argument.ty == *ty) {
            let (value, result) = (self.value(&call.arguments[0]), self.fresh(Role::Temporary, range_of(ty)));
            let side =
                |sign: Linear, magnitude: Linear| vec![require(sign), Command::Assign(vec![(result, magnitude)])];
            self.choose([side(value.clone(), value.clone()), side(value.complement(), -&value)]);
            return Some(result.into());
        }
        let loss = if model.fresh { Loss::data(Cause::NewObject) } else { self.loss_by(call, Cause::ReturnedBy) };
        let source = if model.inspects && self.is_in_loop { Source::Data } else { loss.source };
        let result = self.lose(range_of(ty), Loss { source, ..loss });
        model.least.into_iter().for_each(|least| self.require(&result - i128::from(least)));
        model.most.into_iter().for_each(|most| self.require(-&result + i128::from(most)));
        for &amount in model.limits(call) {
            let limit = self.amount(call, amount)?;
            self.require(limit - &result);
        }
        if model.keeps_zero {
            let argument = self.value(call.arguments.first()?);
            self.imply(vec![Atom::Apart(result.clone(), 1)], Atom::Apart(argument, 1));
            self.note_classes(call, model, &result);
        }
        if model.compares {
            self.note_prefix(call, &result);
        }
        match (model.finds, self.distances.get(&self.position)) {
            (Some(position), _) => self.found(call, model, position, result),
            (None, Some(&distance)) => Some(distance.into()),
            (None, None) => Some(result),
        }
    }

    /// Runs the commands so far, and then one of the cases.
    fn choose(&mut self, cases: impl IntoIterator<Item = Vec<Command>>) {
        let before = std::mem::take(&mut self.change.commands);
        self.change.choices.extend(cases.into_iter().map(|case| [before.clone(), case].concat()));
    }

    /// The result of a search: null, or the address of a match that lies within the string or the limit.
    fn found(&mut self, call: &Call, model: &LibraryModel, position: usize, address: Linear) -> Option<Linear> {
        let sought = call.arguments.get(1)?;
        let matched = match letters(sought).filter(|_| model.matches) {
            Some(length) => length.into(),
            None if model.matches && self.is_sought(sought) => self.strlen(sought, &Scan::STRING),
            // A set of letters holds no terminator.
            None => i128::from(
                model.limit.is_some() || terms::is_pointer(&sought.ty) && !model.matches || is_nonzero_byte(sought),
            )
            .into(),
        };
        let offset = &address - &self.value(call.arguments.get(position)?);
        let room = self.amount(call, model.limit.unwrap_or(Amount::Length(position)))? - &matched;
        let distance =
            self.distances.get(&self.position).map(|&distance| Command::Assume(Atom::Zero(&offset - &distance.into())));
        let result = self.fresh(Role::Temporary, Range::default());
        let facts = [&address - 1, &room - &offset, offset].map(require).into_iter().chain(distance);
        let set = |value: Linear| Command::Assign(vec![(result, value)]);
        self.choose([
            vec![Command::Assume(Atom::Zero(address.clone())), set(0.into())],
            facts.chain([set(address)]).collect(),
        ]);
        Some(result.into())
    }

    /// Whether a search looks for this string. Its exact length then matters, and not only a limit for it.
    pub(super) fn is_sought(&self, string: &ExprRef) -> bool {
        terms::loaded_local(string).is_some()
            && self.needles().iter().any(|needle| terms::uncast(needle) == terms::uncast(string))
    }

    /// The strings that calls such as `strstr` look for.
    fn needles(&self) -> &[ExprRef] {
        self.needles.get_or_init(|| {
            let seeks =
                |call: &&Call| matches!(self.function.callees.of(call), Callee::Library(model) if model.matches);
            calls(self.function.body).filter(seeks).filter_map(|call| call.arguments.get(1).cloned()).collect()
        })
    }

    /// A string that starts like a literal is at least as long as the part that was compared.
    fn note_prefix(&mut self, call: &Call, result: &Linear) -> Option<()> {
        let [first, second, count] = &call.arguments[..] else { return None };
        let (string, length) =
            letters(second).map(|length| (first, length)).or_else(|| Some((second, letters(first)?)))?;
        let compared = length.min(terms::constant(count)?);
        terms::loads(string).iter().find(|place| self.is_in_loop && self.function.is_stepped(place))?;
        let terminator = self.var(Key::Terminator(self.function.families.of_pointer(string)?, Scan::STRING));
        let room = Linear::from(terminator) - &self.value(string);
        self.imply(
            vec![Atom::Zero(result.clone()), Atom::Nonnegative(room.clone())],
            Atom::Nonnegative(room - compared),
        );
        Some(())
    }

    /// Relates a test such as `isdigit(*s)` to the function's other tests of the same letter.
    fn note_classes(&mut self, call: &Call, model: &LibraryModel, result: &Linear) -> Option<()> {
        let name_of =
            |call: &Call| if let ExprKind::Function(name) = &call.callee.kind { Some(name.clone()) } else { None };
        let (class, letter) = (name_of(call).filter(|_| model.inspects && self.is_in_loop)?, call.arguments.first()?);
        self.is_repeatable(letter).then_some(())?;
        let others: Vec<&Call> = calls(self.function.body).filter(|&other| !std::ptr::eq(other, call)).collect();
        let is_tested = |class: &Name| others.iter().any(|other| name_of(other).as_ref() == Some(class));
        let is_implied = others.iter().any(|other| {
            matches!(self.function.callees.of(other), Callee::Library(model)
                if model.within.iter().any(|wider| *wider == *class))
        });
        if is_tested(&class) || is_implied {
            let is_member = Linear::from(self.var(Key::Class(class, letter.clone())));
            self.imply(vec![Atom::Apart(result.clone(), 1)], Atom::Nonnegative(&is_member - 1));
            self.imply(vec![Atom::Zero(result.clone())], Atom::Nonnegative(-is_member));
        }
        for wider in model.within.iter().map(|wider| Name::from(wider.as_str())).filter(is_tested) {
            let is_member = Linear::from(self.var(Key::Class(wider, letter.clone())));
            self.imply(vec![Atom::Apart(result.clone(), 1)], Atom::Nonnegative(is_member - 1));
        }
        Some(())
    }

    /// The cursor, the length of what is left behind it, and the token, after a call such as `strtok_r` or `strsep`.
    fn next_token(&mut self, call: &Call, model: &LibraryModel, cursor: &PlaceRef) -> Option<Vec<Var>> {
        if let Some(known) = self.outputs.get(&self.position) {
            return known.clone();
        }
        let fresh_string =
            call.arguments.first().filter(|string| model.tokenizes != Some(0) && terms::constant(string).is_none());
        let before = match fresh_string {
            Some(string) => self.strlen(string, &Scan::STRING),
            None => self.var(Key::Strlen(terms::load(cursor), Scan::STRING)).into(),
        };
        if let Some(ExprKind::Address(first)) = fresh_string.map(|string| &terms::uncast(string).kind)
            && let PlaceKind::Index { array, stride: Some(1), .. } = &first.kind
            && let Some(room) = terms::sealed_length(self.function.body, array)
        {
            self.require_or_crash(-&before + (i128::from(room) - 1));
        }
        let outputs = [Range::default(), COUNT, Range::default()].map(|range| self.fresh(Role::Temporary, range));
        let [moved, rest, token] = outputs.map(Linear::from);
        outputs.iter().for_each(|&var| self.emit(Command::Havoc(var, Source::Unknown)));
        self.change.losses.push(self.loss_by(call, Cause::SetBy));
        let set = |at: usize, value: Linear| Command::Assign(vec![(outputs[at], value)]);
        let shorter = require(&before - &rest - 1);
        if model.tokenizes == Some(0) {
            // The token is where the cursor was, and the cursor is null after the last one.
            let start = self.value(&terms::load(cursor));
            let last = vec![set(0, 0.into()), set(1, 0.into()), set(2, start.clone())];
            self.choose([last, vec![require(&start - 1), require(moved - 1), shorter, set(2, start)]]);
        } else {
            self.choose([vec![require(before - &rest), set(2, 0.into())], vec![require(token - 1), shorter]]);
        }
        self.outputs.insert(self.position, Some(outputs.to_vec()));
        Some(outputs.to_vec())
    }
}

fn require(nonnegative: Linear) -> Command {
    Command::Assume(Atom::Nonnegative(nonnegative))
}

/// The length of a literal of plain characters.
fn letters(string: &ExprRef) -> Option<i128> {
    let is_narrow = matches!(terms::pointee(&terms::uncast(string).ty), Some(Type::Int(int)) if int.bits == 8);
    literal(string).filter(|_| is_narrow).map(|units| literal_length(units))
}

fn is_nonzero_byte(sought: &ExprRef) -> bool {
    terms::constant(sought).is_some_and(|value| value & 0xff != 0)
}
