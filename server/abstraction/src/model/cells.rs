//! Variables and memory cells: reading them, and what stores and calls do to them.

use loopbound_bounds::{Atom, Command, Range, Source};
use loopbound_effort::{Limit, Limits};
use loopbound_facts::{Assumption, Cause, Cell, Loss, Output, Unmodelled, Writer};
use loopbound_ir::{BinaryOp, Constant, Expr, ExprKind, Place, PlaceKind, StatementKind, Type, UnaryOp};
use loopbound_memory::Overlap;
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Key, Scan, literal};
use loopbound_terms::tables::table_entries;
use loopbound_terms::{ExprRef, PlaceRef, Rewrite, constant};

use super::arithmetic::Term;
use super::strings::offset_element;
use super::survival::Purpose;
use super::{Model, Role, range_of};

/// Rewrites an expression that is read after a statement into one that has the same value before it.
pub(super) struct Before<'m, 'a> {
    pub model: &'m mut Model<'a>,
    pub statement: &'m StatementKind,
    /// Whether a load may become any expression. In an address, a step would make new keys without end.
    pub follows_steps: bool,
    /// The key is a cell in memory that came from outside.
    pub is_outside_data: bool,
}

impl Rewrite for Before<'_, '_> {
    type Error = Loss;

    fn expr(&mut self, value: &ExprRef) -> Result<ExprRef, Loss> {
        match &value.kind {
            ExprKind::Load(place) if let Some(copy) = self.copied(place, is_of_result) => copy,
            _ => self.parts(value),
        }
    }

    fn load(&mut self, place: PlaceRef) -> Result<ExprRef, Loss> {
        let (target, value) = match self.statement {
            StatementKind::Assign(target, value) => (target, Some(value)),
            StatementKind::Zero(target) => (target, None),
            StatementKind::Declare(id) if terms::as_local(terms::root(&place)) == Some(*id) => {
                return Err(Loss::unknown(Cause::Uninitialised));
            }
            StatementKind::Call(call) => {
                if let Some(copy) = self.copied(&place, |output| !is_of_result(output)) {
                    return copy;
                }
                return self.model.survives_call(call, &place, Purpose::Value).map(|()| terms::load(&place));
            }
            StatementKind::Clobber { what, .. } if self.model.function.is_exposed(&place) => {
                return Err(Loss::unknown(Cause::MayChange(Writer::Construct(what.clone()))));
            }
            _ => return Ok(terms::load(&place)),
        };
        match (value, terms::rebased(&place, target, target)) {
            (Some(value), _) if place == *target => return self.followed(target, value),
            (None, Some(_)) => return Ok(terms::expr(ExprKind::Int(0), place.ty.clone())),
            (Some(value), Some(_)) if terms::loaded(value).is_some() => {
                let source = terms::loaded(value).and_then(|source| terms::rebased(&place, target, source));
                return Ok(terms::load(&source.unwrap_or(place)));
            }
            _ => {}
        }
        match self.model.function.overlap(target, &place) {
            Overlap::No => {}
            Overlap::Outside => {
                let speller = self.model.speller();
                let (store, cell) = (speller.place_path(target), Cell::Place(speller.place_path(&place)));
                self.model.assume_apart(&place, Assumption::Apart { store, cell })?;
            }
            Overlap::May => {
                return Err(Loss::unknown(Cause::MayChange(self.model.store_to(target))));
            }
        }
        Ok(terms::load(&place))
    }
}

/// Such a cell is located after the call, and any other before it.
fn is_of_result(output: &Output) -> bool {
    matches!(output, Output::OfResult(_))
}

/// Whether the value is a byte from memory, at an address that does not depend on the target.
fn is_byte_elsewhere(value: &ExprRef, target: &PlaceRef) -> bool {
    let mut plain = value;
    while let ExprKind::Cast(inner) = &plain.kind {
        plain = inner;
    }
    matches!((&plain.kind, &plain.ty), (ExprKind::Load(_), Type::Int(int)) if int.bits == 8)
        && !terms::loads(plain).contains(&target)
}

impl Before<'_, '_> {
    /// What the call at hand copies into the place.
    fn copied(&mut self, place: &PlaceRef, is_wanted: fn(&Output) -> bool) -> Option<Result<ExprRef, Loss>> {
        let StatementKind::Call(call) = self.statement else { return None };
        let (value, assumes) = self.model.copy_into(call, place, is_wanted)?;
        Some(self.followed(place, &value).inspect(|_| self.model.change.assumes.extend_from_slice(assumes)))
    }

    /// The length of the string, if the statement leaves all its elements alone.
    fn strlen(&mut self, of: ExprRef, scan: Scan) -> Result<Linear, Loss> {
        if literal(&of).is_some() {
            return Ok(self.model.strlen(&of, &scan));
        }
        let anywhere = terms::expr(ExprKind::Unknown("i".into()), Type::Unknown);
        let element = offset_element(&of, anywhere, &scan)
            .filter(|_| Limit::AddressSize.allows(terms::size(&of)) && self.model.is_repeatable(&of));
        let element = element.ok_or_else(|| Loss::unknown(Cause::UntrackedString))?;
        match self.load(element.clone())? {
            same if terms::loaded(&same) == Some(&element) => Ok(self.model.var(Key::Strlen(of, scan)).into()),
            _ => Err(Loss::unknown(Cause::StringIsSet)),
        }
    }

    /// Whether the value is a pointer that the function never moves, plus something that does not read the target.
    fn is_fresh_element(&self, target: &PlaceRef, base: &ExprRef, value: &ExprRef) -> bool {
        !terms::loads(value).contains(&target)
            && terms::loaded(base).is_some_and(|base| {
                terms::as_local(base).is_some()
                    && !terms::assignments(self.model.function.body).any(|(place, _)| place == base)
            })
    }

    fn followed(&self, target: &PlaceRef, value: &ExprRef) -> Result<ExprRef, Loss> {
        let families = &self.model.function.families;
        let is_step = match &terms::uncast(value).kind {
            ExprKind::Int(_) | ExprKind::String(_) => false,
            // The address of an element is computed afresh, unless from the pointer itself.
            ExprKind::Offset { pointer, .. } if self.is_fresh_element(target, pointer, value) => false,
            ExprKind::Load(place) | ExprKind::Address(place) => {
                terms::loads(value).contains(&target)
                    || terms::pointer_of(place)
                        .is_some_and(|pointer| families.of_pointer(pointer) == families.of_pointer(value))
            }
            ExprKind::Cast(inner) => terms::loaded_local(inner).is_none() && !is_byte_elsewhere(value, target),
            _ => true,
        };
        // The first of the elements that a loop will step through is data like the rest.
        let is_first_index =
            !terms::is_pointer(&target.ty) && constant(value).is_some() && self.model.function.is_stepped(target);
        if (is_step && self.model.is_in_loop || is_first_index && self.is_outside_data) && !self.follows_steps {
            return Err(Loss::data(Cause::VariesByIteration));
        }
        Ok(value.clone())
    }
}

impl Model<'_> {
    /// Whether two evaluations with no store between them give the same value.
    pub(super) fn is_repeatable(&self, value: &ExprRef) -> bool {
        let mut is_known = true;
        terms::visit(value, &mut |part| is_known &= !matches!(part.kind, ExprKind::Unknown(_)));
        is_known && terms::loads(value).iter().all(|place| !place.is_volatile || !self.function.is_exposed(place))
    }

    fn is_steady_index(&self, index: &ExprRef) -> bool {
        matches!(index.kind, ExprKind::Int(_) | ExprKind::Load(_))
            && Limit::PointerSize.allows(terms::size(index))
            && self.is_repeatable(index)
    }

    pub(super) fn load(&mut self, place: &PlaceRef) -> Term {
        let range = range_of(&place.ty);
        if place.is_volatile && self.function.is_exposed(place) || self.function.may_be_errno(place) {
            let cause = Cause::Volatile(self.speller().place_path(place));
            return Term::new(self.lose(range, Loss { is_external: true, ..Loss::unknown(cause) }), range);
        }
        let table = table_range(place);
        if let Some((least, greatest)) = table.filter(|(least, greatest)| least == greatest) {
            return Term::new(least.into(), Range::between(least, greatest));
        }
        let read = terms::load(place);
        let exceeded = match () {
            () if terms::size(&read) > Limit::AddressSize.value() => Limit::AddressSize.into(),
            () if terms::as_local(place).is_none() && self.tracked.len() > Limit::TrackedKeys.value() => {
                Limit::TrackedKeys.into()
            }
            () => Limits::NONE,
        };
        let form = match exceeded.is_empty() && self.is_repeatable(&read) {
            true => self.var(Key::Value(place.clone())).into(),
            false => self.lose(
                range,
                Loss { limits: exceeded, ..Loss::unknown(Cause::UntrackedCell(self.speller().place_path(place))) },
            ),
        };
        if let Some(least) = self.least_of(place).filter(|_| terms::as_local(place).is_none()) {
            self.require(&form - least);
        }
        let Some((least, greatest)) = table else { return Term::new(form, range) };
        [&form - least, -&form + greatest].into_iter().for_each(|fact| self.require(fact));
        if let PlaceKind::Index { array, index, stride } = &place.kind
            && terms::operands_read(index).iter().any(|read| matches!(read.ty, Type::Int(int) if int.bits == 8))
        {
            // A table of character classes tells whether a scan has reached the terminator.
            let shift = match &index.kind {
                ExprKind::Binary(BinaryOp::Add, _, shift) => constant(shift).unwrap_or(0),
                _ => 0,
            };
            let kind = PlaceKind::Index {
                array: array.clone(),
                index: terms::expr(ExprKind::Int(shift), index.ty.clone()),
                stride: *stride,
            };
            // Rows may differ in that entry.
            if let Some((entry, _)) = table_range(&Place { kind, ..(**place).clone() }).filter(|(a, b)| a == b) {
                let position = self.value(index) - shift;
                self.imply(vec![Atom::Zero(position)], Atom::Zero(&form - entry));
            }
        }
        Term::new(form, Range::between(least, greatest))
    }

    pub(super) fn address(&mut self, place: &PlaceRef) -> Linear {
        let is_array = matches!(place.ty, Type::Array { .. });
        match &place.kind {
            PlaceKind::Deref(pointer) => self.value(pointer),
            PlaceKind::Index { array, index, stride: Some(stride) } => {
                self.address(array).plus_scaled(&self.value(index), (*stride).into())
            }
            PlaceKind::Field(outer, field) if !is_array && field.offset.is_some() => {
                self.address(outer) + field.offset.map_or(0, i128::from)
            }
            PlaceKind::Index { .. } => self.unmodelled(&terms::address(place).ty, Unmodelled::UnknownSize).form,
            _ if !Limit::AddressSize.allows(terms::size(&terms::load(place))) => {
                self.arbitrary(Range::default(), Source::Unknown)
            }
            _ => self.var(Key::Base(place.clone())).into(),
        }
    }

    /// The key's value after the statement, or `None` where that is plainly unchanged.
    pub(super) fn key_after(&mut self, statement: &StatementKind, var: Var, key: &Key) -> Option<Linear> {
        if let (Key::Value(place), false) = (key, matches!(statement, StatementKind::Call(_)))
            && let Some(id) = terms::as_local(place).filter(|&id| !self.function.families.is_addressed(id))
            && !matches!(statement, StatementKind::Assign(target, _) | StatementKind::Zero(target)
                if terms::as_local(target) == Some(id))
            && *statement != StatementKind::Declare(id)
        {
            return None;
        }
        if let StatementKind::Call(call) = statement
            && let Some(value) = self.call_output(call, key)
        {
            return Some(value);
        }
        if let (StatementKind::Call(call), Key::Value(place)) = (statement, key)
            && let Some((value, assumes)) = self.copy_into(call, place, is_of_result)
        {
            self.change.assumes.extend_from_slice(assumes);
            return Some(self.value(&value));
        }
        let follows_steps = matches!(key, Key::Length(_));
        let families = &self.function.families;
        let is_outside_data = matches!(key, Key::Value(place)
            if terms::pointer_of(place).is_some() && families.is_shared(families.of_object(place)));
        let mut before = Before { model: self, statement, follows_steps, is_outside_data };
        let outcome = key.rewritten(&mut before).and_then(|moved| match moved {
            Key::Value(place) => {
                before.follows_steps = true;
                let value = before.load(place)?;
                Ok(before.model.assigned_value(&value, key))
            }
            Key::Base(place) => Ok(before.model.address(&place)),
            Key::Length(chain) if chain.tour.is_some() => before.onward(&chain),
            // Another subscript is another link.
            Key::Length(chain) if chain.index.as_ref().is_some_and(|index| !before.model.is_steady_index(index)) => {
                Err(Loss::data(Cause::VariesByIteration))
            }
            Key::Length(chain) => before.model.length_after(statement, key, &chain),
            Key::Strlen(of, scan) => before.strlen(of, scan),
            Key::Class(class, letter)
                if Limit::AddressSize.allows(terms::size(&letter)) && before.model.is_repeatable(&letter) =>
            {
                Ok(before.model.var(Key::Class(class, letter)).into())
            }
            Key::Class(..) => Err(Loss::data(Cause::VariesByIteration)),
            Key::Literal(_) | Key::Terminator(..) => Ok(var.into()),
        });
        Some(outcome.unwrap_or_else(|loss| self.lose(self.ranges[var.index()], loss)))
    }

    /// A condition that is stored is split into its two cases, as a branch on it would be.
    fn assigned_value(&mut self, value: &ExprRef, key: &Key) -> Linear {
        fn is_condition(value: &Expr) -> bool {
            match &value.kind {
                ExprKind::Binary(op, ..) => BinaryOp::is_comparison(*op),
                ExprKind::Unary(UnaryOp::Not, _) => true,
                ExprKind::Cast(inner) => is_condition(inner) || value.ty == Type::Bool,
                _ => false,
            }
        }
        if !is_condition(value)
            || !terms::is_scalar(&value.ty)
            || !matches!(key, Key::Value(place) if terms::as_local(place).is_some())
        {
            return self.value(value);
        }
        let truth = self.fresh(Role::Temporary, Range::between(0, 1));
        let earlier = std::mem::take(&mut self.change.commands);
        for holds in [true, false] {
            let atom: Atom = self.condition(value, holds);
            self.emit(Command::Assume(atom));
            self.emit(Command::Assign(vec![(truth, i128::from(holds).into())]));
            let commands = std::mem::take(&mut self.change.commands);
            self.change.choices.push(commands);
        }
        self.change.commands = earlier;
        truth.into()
    }
}

/// The least and the greatest value that the place may hold.
fn table_range(place: &Place) -> Option<(i128, i128)> {
    let range = range_of(&place.ty);
    let number = |constant: &Constant| match constant {
        Constant::Int(value) if range.least <= Some(*value) && Some(*value) <= range.greatest => Some(*value),
        _ => None,
    };
    let values: Vec<i128> = table_entries(place)?.iter().map(|constant| number(constant)).collect::<Option<_>>()?;
    Some((*values.iter().min()?, *values.iter().max()?))
}
