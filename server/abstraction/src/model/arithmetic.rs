//! C expressions as linear forms and operations over unbounded integers.
//!
//! Signed arithmetic is mathematical. Unsigned arithmetic and narrowing wrap, once for a whole sum.

use loopbound_bounds::{Atom, Charge, Command, Operation, Operator, Range, Source};
use loopbound_facts::{Cause, Loss, Unmodelled};
use loopbound_ir::{BinaryOp, Expr, ExprKind, IntType, Place, PlaceKind, Type, UnaryOp};
use loopbound_numeric::Linear;
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::{constant, is_pointer, is_scalar, size_of};

use super::{ASIDE, Conversions, Model, Role, range_of};

const FAR: i128 = 1 << 90;

/// A form with the interval that the types of its parts allow.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub form: Linear,
    pub least: i128,
    pub greatest: i128,
}

impl Term {
    pub fn new(form: Linear, range: Range) -> Term {
        let fixed = form.as_constant();
        Term { form, least: fixed.or(range.least).unwrap_or(-FAR), greatest: fixed.or(range.greatest).unwrap_or(FAR) }
    }

    fn number(value: i128) -> Term {
        Term::new(value.into(), Range::default())
    }

    fn plus(&self, other: &Term, factor: i128) -> Term {
        let ends = [other.least, other.greatest].map(|end| end.saturating_mul(factor).clamp(-FAR, FAR));
        let (least, greatest) = (self.least + ends[0].min(ends[1]), self.greatest + ends[0].max(ends[1]));
        Term::new(self.form.plus_scaled(&other.form, factor), Range::between(least.max(-FAR), greatest.min(FAR)))
    }

    fn times(&self, factor: i128) -> Term {
        Term::number(0).plus(self, factor)
    }
}

impl Model<'_> {
    pub(crate) fn value(&mut self, value: &Expr) -> Linear {
        self.term(value).form
    }

    pub fn value_and_range(&mut self, value: &Expr) -> (Linear, Range) {
        let term = self.term(value);
        (term.form, Range::between(term.least, term.greatest))
    }

    pub(super) fn term(&mut self, value: &Expr) -> Term {
        let mut raw = self.unwrapped(value);
        let Type::Int(int) = value.ty else { return raw };
        let is_arithmetic =
            matches!(value.kind, ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Distance { .. });
        if int.signed && is_arithmetic && !self.function.body.wraps_signed && !is_shift_left(value) {
            return Term { least: raw.least.max(int.min()), greatest: raw.greatest.min(int.max()), ..raw };
        }
        let charges = self.charge_count;
        let is_from_unsigned = matches!(&value.kind, ExprKind::Cast(inner) if range_of(&inner.ty).least == Some(0));
        if (!int.signed || is_from_unsigned) && raw.least < int.min() && self.presumes_nonnegative(value, &raw.form) {
            raw.least = 0;
        }
        let presumes_room =
            raw.greatest > int.max() && self.conversions.as_ref().is_some_and(|conversions| conversions.both_ends);
        if presumes_room && self.presumes_nonnegative(value, &(-&raw.form + int.max())) {
            raw.greatest = int.max();
        }
        if self.charge_count > charges {
            // What is computed from the copy stays after the charge, instead of moving to the loop's entry.
            let copy = self.fresh(Role::Temporary, Range::default());
            let form = std::mem::replace(&mut raw.form, copy.into());
            self.emit(Command::Assign(vec![(copy, form)]));
        }
        let is_letter = matches!(&value.kind, ExprKind::Cast(inner) if terms::loaded(inner).is_some())
            && raw.least >= -128
            && raw.greatest <= 255;
        let (before, after) = (raw.form.clone(), self.wrapped(raw, int));
        if is_letter && before != after.form {
            self.imply(vec![Atom::Zero(before)], Atom::Zero(after.form.clone()));
        } else if before != after.form
            && let Some(letter) = self.lowered_letter(&before)
        {
            // In `c - '0' < 10u` the terminator wraps around to a value that fails the test.
            let wrapped = (before.offset() - int.min()).rem_euclid(int.max() - int.min() + 1) + int.min();
            self.imply(vec![Atom::Zero(letter)], Atom::Zero(&after.form - wrapped));
        }
        after
    }

    /// The byte, if the form is one less a constant, in a loop.
    fn lowered_letter(&self, form: &Linear) -> Option<Linear> {
        let [(letter, 1)] = *form.terms() else { return None };
        let is_byte = self.ranges[letter.index()].greatest.is_some_and(|greatest| matches!(greatest, 127 | 255));
        let is_element =
            matches!(self.tracked_key(letter), Some(Key::Value(place)) if terms::as_local(place).is_none());
        (self.is_in_loop && is_byte && is_element && form.offset() < 0).then(|| letter.into())
    }

    fn presumes_nonnegative(&mut self, value: &Expr, form: &Linear) -> bool {
        let point = self.point;
        let is_eligible = |conversions: &Conversions| {
            !conversions.exempt.contains(&point)
                && !terms::operands_read(value).iter().any(|read| conversions.moving.contains(read))
        };
        if form.as_constant().is_some() || !self.conversions.as_ref().is_some_and(is_eligible) {
            return false;
        }
        let id = self.next_charge();
        self.conversions.iter_mut().for_each(|conversions| conversions.charges.push((id, point)));
        self.emit(Command::Mark(ASIDE));
        self.emit(Command::Charge(Charge { id, cost: Default::default(), requires: vec![form.into()] }));
        true
    }

    fn wrapped(&mut self, raw: Term, int: IntType) -> Term {
        let (least, greatest) = (int.min(), int.max());
        let (from_below, from_above) = (raw.least < least, raw.greatest > greatest);
        if !from_below && !from_above {
            return raw;
        }
        let operator = Operator::Wrap { least, greatest, from_below, from_above };
        self.define(operator, &raw, &Term::number(0), Range::between(least, greatest))
    }

    fn define(&mut self, operator: Operator, left: &Term, right: &Term, range: Range) -> Term {
        let operation = Operation { operator, left: left.form.clone(), right: right.form.clone() };
        let folded = left.form.as_constant().zip(right.form.as_constant()).and_then(|(a, b)| operation.evaluate(a, b));
        if let Some(value) = folded {
            return Term::number(value);
        }
        let is_near = |end: &i128| end.abs() < FAR;
        let var = self.fresh(
            Role::Temporary,
            Range { least: range.least.filter(is_near), greatest: range.greatest.filter(is_near) },
        );
        if left.form.is_overflow() || right.form.is_overflow() {
            self.emit(Command::Havoc(var, Source::Unknown));
        } else {
            self.emit(Command::Define(var, operation));
        }
        Term::new(var.into(), range)
    }

    pub(super) fn unmodelled(&mut self, ty: &Type, what: Unmodelled) -> Term {
        Term::new(self.lose(range_of(ty), Loss::unknown(Cause::Unmodelled(what))), range_of(ty))
    }

    /// An operand of arithmetic in `ty`: it need only be right modulo the size of that type.
    fn residue(&mut self, operand: &Expr, ty: &Type) -> Term {
        match (ty, &operand.ty, constant(operand)) {
            (Type::Int(int), _, Some(value)) if !int.signed && value > (*int).max() / 2 => {
                Term::number(value - (*int).max() - 1)
            }
            (Type::Int(int), Type::Int(inner), _) if !int.signed && inner.bits >= int.bits && !inner.signed => {
                self.unwrapped(operand)
            }
            _ => self.term(operand),
        }
    }

    fn unwrapped(&mut self, value: &Expr) -> Term {
        let ty = &value.ty;
        match &value.kind {
            _ if matches!(ty, Type::Float { .. }) => self.unmodelled(ty, Unmodelled::FloatingPoint),
            ExprKind::Unknown(what) => self.unmodelled(ty, Unmodelled::Construct(what.clone())),
            ExprKind::Load(place)
                if !is_scalar(ty)
                    && let Some(call) = self.call_that_sets(place) =>
            {
                let loss = self.loss_by(call, Cause::ReturnedBy);
                Term::new(self.lose(range_of(ty), Loss { source: Source::Unknown, ..loss }), range_of(ty))
            }
            ExprKind::Load(place) if !is_scalar(ty) => {
                self.unmodelled(ty, Unmodelled::UnknownType(Some(self.speller().place_path(place))))
            }
            _ if !is_scalar(ty) => self.unmodelled(ty, source_of_unknown_type(value)),
            ExprKind::Int(number) => Term::number(*number),
            ExprKind::String(units) => Term::new(self.var(Key::Literal(units.clone())).into(), Range::default()),
            ExprKind::Function(_) => self.unmodelled(ty, Unmodelled::FunctionAddress),
            ExprKind::Load(place) => letter_of_literal(place).map_or_else(|| self.load(place), Term::number),
            ExprKind::Address(place) => Term::new(self.address(place), Range::default()),
            ExprKind::Unary(UnaryOp::Negate, operand) => self.residue(operand, ty).times(-1),
            ExprKind::Unary(UnaryOp::Complement, operand) => Term::number(
                range_of(ty).least.map_or(
                    -1,
                    |least| {
                        if least == 0 { range_of(ty).greatest.unwrap_or(-1) } else { -1 }
                    },
                ),
            )
            .plus(&self.term(operand), -1),
            ExprKind::Unary(UnaryOp::Not, _) => self.truth(value),
            ExprKind::Binary(op, ..) if op.is_comparison() => self.truth(value),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, ty),
            ExprKind::Cast(operand) => match (ty, &operand.ty) {
                (Type::Bool, _) => self.truth(operand),
                (_, Type::Float { .. }) => self.unmodelled(ty, Unmodelled::FloatingPoint),
                (Type::Int(int), Type::Int(inner)) if inner.bits >= int.bits && !inner.signed => {
                    self.unwrapped(operand)
                }
                (Type::Pointer(_), Type::Int(_)) if constant(operand).is_none() => {
                    self.unmodelled(ty, Unmodelled::PointerFromInteger)
                }
                _ => self.term(operand),
            },
            ExprKind::Offset { pointer, index, stride: Some(stride) } => {
                let offset = self.term(index).times((*stride).into());
                Term::new(self.value(pointer) + &offset.form, Range::default())
            }
            ExprKind::Distance { left, right, stride: Some(stride @ 1..) } => {
                let (bytes, stride) = (self.value(left) - &self.value(right), i128::from(*stride));
                if let Some(exact) = bytes.divided_by(stride) {
                    return Term::new(exact, range_of(ty));
                }
                let distance = self.arbitrary(range_of(ty), Source::Unknown);
                self.emit(Command::Assume(Atom::Zero(bytes - &(&distance * stride))));
                Term::new(distance, range_of(ty))
            }
            ExprKind::Offset { .. } | ExprKind::Distance { .. } => self.unmodelled(ty, Unmodelled::UnknownSize),
        }
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, ty: &Type) -> Term {
        match op {
            BinaryOp::Add => return self.residue(left, ty).plus(&self.residue(right, ty), 1),
            BinaryOp::Subtract => return self.residue(left, ty).plus(&self.residue(right, ty), -1),
            _ => {}
        }
        // The low bits of a value are the same whether or not it wraps around.
        let takes_low_bits =
            op == BinaryOp::And && constant(right).is_some_and(|mask| mask > 0 && mask & (mask + 1) == 0);
        let (a, b) = (if takes_low_bits { self.unwrapped(left) } else { self.term(left) }, self.term(right));
        let magnitude = |term: &Term| term.least.abs().max(term.greatest.abs());
        let like_left = Range::between(if a.least >= 0 && b.least >= 0 { 0 } else { -magnitude(&a) }, magnitude(&a));
        match (op, b.form.as_constant()) {
            (BinaryOp::Multiply, _) => self.product(&a, &b),
            (BinaryOp::ShiftLeft, _) => {
                let factor = self.power(&b, ty);
                self.product(&a, &factor)
            }
            (BinaryOp::ShiftRight, _) => {
                let divisor = self.power(&b, ty);
                self.floor(&a, &divisor)
            }
            (BinaryOp::Divide, Some(1..)) if a.least >= 0 => self.floor(&a, &b),
            (BinaryOp::Divide, _) => self.divide(Operator::Quotient, &a, &b, like_left),
            (BinaryOp::Remainder, Some(by @ 1..)) => {
                let quotient =
                    if a.least >= 0 { self.floor(&a, &b) } else { self.define(Operator::Quotient, &a, &b, like_left) };
                Term { least: if a.least >= 0 { 0 } else { 1 - by }, greatest: by - 1, ..a.plus(&quotient, -by) }
            }
            (BinaryOp::Remainder, _) => self.divide(Operator::Remainder, &a, &b, like_left),
            (BinaryOp::And, _) if a.form.as_constant().is_some() => self.and(&b, &a, ty),
            (BinaryOp::And, _) => self.and(&a, &b, ty),
            _ => {
                let all_ones =
                    (a.greatest.max(b.greatest).max(0).cast_unsigned() + 1).next_power_of_two().cast_signed() - 1;
                let range = if a.least >= 0 && b.least >= 0 { Range::between(0, all_ones) } else { range_of(ty) };
                self.define(if op == BinaryOp::Or { Operator::Or } else { Operator::Xor }, &a, &b, range)
            }
        }
    }

    fn product(&mut self, a: &Term, b: &Term) -> Term {
        match (a.form.as_constant(), b.form.as_constant()) {
            (Some(factor), _) => b.times(factor),
            (_, Some(factor)) => a.times(factor),
            _ => {
                let (low, high) = (a.times(b.least), a.times(b.greatest));
                let range = Range::between(low.least.min(high.least), low.greatest.max(high.greatest));
                self.define(Operator::Product, a, b, range)
            }
        }
    }

    /// A shift by more than the width is undefined.
    fn power(&mut self, exponent: &Term, ty: &Type) -> Term {
        let widest = if let Type::Int(int) = ty { i128::from(int.bits) - 1 } else { 63 };
        if exponent.form.as_constant().is_some_and(|count| !(0..=widest).contains(&count)) {
            return self.unmodelled(ty, Unmodelled::ShiftOutOfRange);
        }
        self.define(
            Operator::Power,
            exponent,
            &Term::number(0),
            Range::between(1, 1 << exponent.greatest.clamp(0, widest)),
        )
    }

    fn floor(&mut self, dividend: &Term, divisor: &Term) -> Term {
        let by = divisor.least.max(1);
        let range = Range::between(dividend.least.min(0).div_euclid(by), dividend.greatest.max(0) / by);
        self.define(Operator::Floor, dividend, divisor, range)
    }

    fn divide(&mut self, operator: Operator, a: &Term, b: &Term, range: Range) -> Term {
        if b.least >= 0 && b.form.as_constant().is_none() {
            self.require_or_crash(&b.form - 1);
        }
        self.define(operator, a, b, range)
    }

    fn and(&mut self, a: &Term, mask: &Term, ty: &Type) -> Term {
        let as_power =
            |value: i128| (value > 1 && value.cast_unsigned().is_power_of_two()).then(|| Term::number(value));
        let modulus =
            range_of(ty).greatest.filter(|_| range_of(ty).least == Some(0)).map_or(0, |greatest| greatest + 1);
        if let Some(bits) = mask.form.as_constant() {
            if let Some(unit) = as_power(bits + 1) {
                return Term { least: 0, greatest: bits, ..a.plus(&self.floor(a, &unit), -bits - 1) };
            }
            if let Some(unit) = as_power(modulus - bits) {
                return self.floor(a, &unit).times(modulus - bits);
            }
        }
        let limits = [a, mask].into_iter().filter(|term| term.least >= 0).map(|term| term.greatest);
        let range = limits.min().map_or(range_of(ty), |greatest| Range::between(0, greatest));
        let result = self.define(Operator::And, a, mask, range);
        if (-128..0).contains(&a.least) {
            // A letter with some bit set is no terminator.
            self.imply(vec![Atom::Zero(a.form.clone())], Atom::Zero(result.form.clone()));
        }
        result
    }

    /// The 0 or 1 of a condition.
    fn truth(&mut self, condition: &Expr) -> Term {
        let atom = self.condition(condition, true);
        if let Some(value) = atom.form().as_constant() {
            return Term::number(atom.holds_at(value).into());
        }
        let truth = self.arbitrary(Range::between(0, 1), Source::Unknown);
        self.imply(vec![atom.clone()], Atom::Zero(&truth - 1));
        self.imply(vec![atom.negated()], Atom::Zero(truth.clone()));
        Term::new(truth, Range::between(0, 1))
    }

    /// What holds where the condition is true (`holds`) or false.
    pub fn condition(&mut self, condition: &Expr, holds: bool) -> Atom {
        let (op, left, right) = match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => return self.condition(operand, !holds),
            ExprKind::Cast(operand) if keeps_zero(&operand.ty, &condition.ty) => return self.condition(operand, holds),
            ExprKind::Binary(op, left, right) if op.is_comparison() => (*op, &**left, Some(&**right)),
            _ => (BinaryOp::NotEqual, condition, None),
        };
        let difference = match is_scalar(&left.ty) {
            true => self.value(left) - &right.map_or_else(Linear::default, |right| self.value(right)),
            // NaN makes every comparison false, so none is the opposite of another.
            false => self.value(right.filter(|&right| is_cause_of_unknown_type(right)).unwrap_or(left)),
        };
        let is_null_test = is_pointer(&left.ty) && right.is_none_or(|right| constant(right) == Some(0));
        let atom = match op {
            BinaryOp::Less => Atom::Nonnegative(-difference - 1),
            BinaryOp::LessEqual => Atom::Nonnegative(-difference),
            BinaryOp::Greater => Atom::Nonnegative(difference - 1),
            BinaryOp::GreaterEqual => Atom::Nonnegative(difference),
            _ if (op == BinaryOp::Equal) == holds => return Atom::Zero(difference),
            // Addresses are positive.
            _ if is_null_test => return Atom::Nonnegative(difference - 1),
            _ => return Atom::Apart(difference, right.map_or(1, |right| self.gap(left, right))),
        };
        if holds { atom } else { atom.negated() }
    }

    /// What holds where the condition is false, given the atom for where it is true.
    pub(crate) fn opposite(&mut self, condition: &Expr, atom: &Atom) -> Atom {
        match (terms::pointer_test(condition, true), atom) {
            (Some((_, None, _)), Atom::Zero(address)) => Atom::Nonnegative(address - 1),
            (Some((_, None, _)), Atom::Nonnegative(form)) => Atom::Zero(form + 1),
            (Some(_), Atom::Zero(difference)) if let ExprKind::Binary(_, left, right) = &condition.kind => {
                Atom::Apart(difference.clone(), self.gap(left, right))
            }
            _ => atom.negated(),
        }
    }

    /// Different objects of one type do not overlap.
    fn gap(&self, left: &Expr, right: &Expr) -> i128 {
        let families = &self.function.families;
        let is_plain = |pointer: &Expr| !matches!(pointer.kind, ExprKind::Cast(_)) && !families.is_recast(pointer);
        let element = terms::pointee(&left.ty).filter(|_| is_plain(left) && is_plain(right));
        element.and_then(|ty| size_of(self.function.body, ty)).map_or(1, |size| size.max(1).into())
    }
}

/// Compilers let a signed left shift reach the sign bit, so only a shift of a variable by a constant is taken as
/// a multiplication that cannot overflow.
fn is_shift_left(value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Binary(BinaryOp::ShiftLeft, left, right)
        if constant(left).is_none() && constant(right).is_none())
}

/// The value of `*"text"`. Only below 128 is a unit the same number in every type of letter.
fn letter_of_literal(place: &Place) -> Option<i128> {
    let PlaceKind::Deref(pointer) = &place.kind else { return None };
    let ExprKind::String(units) = &pointer.kind else { return None };
    let first = units.first().copied().unwrap_or(0);
    (first < 128 && terms::pointee(&pointer.ty) == Some(&place.ty)).then_some(first.into())
}

/// Whether the conversion gives 0 for 0 only.
pub(super) fn keeps_zero(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int(from), Type::Int(to)) => to.bits >= from.bits,
        (Type::Bool, Type::Int(_)) | (Type::Pointer(_), Type::Pointer(_)) => true,
        (from, Type::Bool) => is_scalar(from),
        _ => false,
    }
}

fn is_cause_of_unknown_type(value: &Expr) -> bool {
    value.ty == Type::Unknown && source_of_unknown_type(value) != Unmodelled::UnknownType(None)
}

/// One operand of an unknown type, such as an undeclared name, takes the type of all that it is part of.
fn source_of_unknown_type(value: &Expr) -> Unmodelled {
    let mut found = None;
    terms::visit(value, &mut |part| {
        if let (ExprKind::Unknown(what), Type::Unknown) = (&part.kind, &part.ty) {
            found.get_or_insert(what.clone());
        }
    });
    found.map_or(Unmodelled::UnknownType(None), Unmodelled::Construct)
}
