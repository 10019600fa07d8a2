//! Arrays that end in a terminator.
//!
//! A variable holds the address of some terminator. An element that is not zero is not at that address, so a scan
//! that starts below it never passes it. A store that may hit it makes the variable arbitrary.

use std::borrow::Cow;

use loopbound_bounds::{Atom, Command, Range, Source};
use loopbound_effort::Limit;
use loopbound_facts::{Assumption, Cause, Cell, Loss, Writer};
use loopbound_ir::{Call, Constant, Expr, ExprKind, IntType, LocalId, Place, PlaceKind, StatementKind, Type};
use loopbound_memory::{Callee, Function, Overlap};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Key, Scan, element_at, is_outside_value, literal};
use loopbound_terms::tables::{parts, table_entries};
use loopbound_terms::{Arguments, ExprRef, PlaceRef, Rewrite, calls, constant, size_of};
use petgraph::Direction::Incoming;

use super::survival::Purpose;
use super::{COUNT, Model, Role, Traced, Tracer};

pub(super) fn literal_length(units: &[u32]) -> i128 {
    units.iter().position(|&unit| unit == 0).unwrap_or(units.len()) as i128
}

impl Model<'_> {
    pub(crate) fn element(&self, place: &PlaceRef) -> Option<(ExprRef, Scan)> {
        element_at(place, &|ty| size_of(self.function.body, ty))
    }

    /// The length from `of` at this point. From here on the family's terminator is the one that ends it.
    pub(crate) fn strlen(&mut self, of: &ExprRef, scan: &Scan) -> Linear {
        let unit = || terms::pointee(&terms::uncast(of).ty).and_then(|ty| size_of(self.function.body, ty));
        if let Some(units) = literal(of).filter(|_| scan.field.is_none() && unit() == Some(scan.stride)) {
            return literal_length(units).into();
        }
        let plain: ExprRef = terms::uncast(of).clone().into();
        let tracked_length = || Key::Strlen(plain.clone(), Scan::STRING);
        if *scan == Scan::STRING && self.is_sought(of) {
            return self.var(tracked_length()).into();
        }
        let length = self.fresh(Role::Snapshot(Key::Strlen(of.clone(), scan.clone())), COUNT);
        self.emit(match constant_length(of, scan) {
            Some(known) => Command::Assign(vec![(length, known.into())]),
            None => Command::Havoc(length, Source::Data),
        });
        if *scan == Scan::STRING && self.has_own_terminator(of) {
            let kept = self.var(tracked_length());
            self.require(Linear::from(kept) - &length.into());
        }
        // A scan that measures what is left must not forget that it has just seen a letter.

        let first = terms::pointee(&plain.ty).map(|element| terms::deref(&plain, element));
        if let Some(first) =
            first.filter(|first| self.is_in_loop && self.element(first).is_some_and(|(_, read_as)| read_as == *scan))
            && let Some(content) = self.existing(&Key::Value(first))
        {
            self.imply(vec![Atom::Apart(content.into(), 1)], Atom::Nonnegative(Linear::from(length) - 1));
        }
        let longest_row = || row_lengths(of, scan).filter(|_| constant_length(of, scan).is_none())?.into_iter().max();
        if let Some(longest) = longest_in_table(of).filter(|_| *scan == Scan::STRING).or_else(longest_row) {
            self.require(-Linear::from(length) + longest);
        }
        if let ExprKind::Address(first) = &terms::uncast(of).kind
            && let PlaceKind::Index { array, stride, .. } = &first.kind
            && let Some(room) = terms::sealed_length(self.function.body, array)
            && *stride == Some(scan.stride)
            && self.conversions.is_some()
        {
            // A scan that finds no terminator in the array gets no further than its end.
            self.has_coarse_limits = true;
            self.require_or_crash(-Linear::from(length) + i128::from(room));
        }
        if let Some(family) = self.function.families.of_pointer(of) {
            let (start, terminator) = (self.value(of), self.var(Key::Terminator(family, scan.clone())));
            let end = start.plus_scaled(&length.into(), scan.stride.into());
            let room = Linear::from(terminator) - &start;
            self.imply(vec![Atom::Nonnegative(room)], Atom::Nonnegative(Linear::from(terminator) - &end));
            self.emit(Command::Assign(vec![(terminator, end)]));
        }
        length.into()
    }

    /// The terminator of the string that the variable points into, if that is in use.
    pub fn terminator_of(&self, pointer: Var) -> Option<Var> {
        let Key::Value(place) = self.tracked_key(pointer)? else { return None };
        terms::pointee(&place.ty).filter(|letter| terms::is_byte(letter))?;
        self.existing(&Key::Terminator(self.function.families.of_pointer(&terms::load(place))?, Scan::STRING))
    }

    /// Whether the variable may point to a string other than the one whose end its family starts with.
    fn has_own_terminator(&self, of: &ExprRef) -> bool {
        let families = &self.function.families;
        let Some(id) = terms::loaded_local(of).filter(|_| !self.is_in_loop) else { return false };
        let family = families.of_pointer(of);
        families.parameters_in(family).skip(1).any(|at| at == id.0 as usize)
            || self.duplicate_families().contains(&family)
    }

    /// The families of the results of calls such as `strdup`.
    fn duplicate_families(&self) -> &[Option<usize>] {
        let Function { body, families, callees, .. } = self.function;
        self.duplicate_families.get_or_init(|| {
            let duplicates = |call: &&Call| matches!(callees.of(call), Callee::Library(model) if model.duplicates);
            let family =
                |id: LocalId| families.of_pointer(&terms::load(&terms::local(id, &body.locals[id.0 as usize].ty)));
            calls(body).filter(duplicates).filter_map(|call| call.result).map(family).collect()
        })
    }

    /// Where the function starts, the terminator is that of the family's first pointer from outside.
    pub(crate) fn first_terminator(&mut self, family: usize, scan: &Scan, named: &[PlaceRef]) -> Option<Linear> {
        let (body, families) = (self.function.body, &self.function.families);
        let parameters = (0..body.parameter_count).map(|at| terms::local(LocalId(at as u32), &body.locals[at].ty));
        let pointer_to = |place: PlaceRef| match &place.ty {
            Type::Array { element, .. } => {
                let index = terms::expr(ExprKind::Int(0), Type::Bool);
                let kind = PlaceKind::Index { array: place.clone(), index, stride: size_of(body, element) };
                terms::address(&Place { kind, ty: (**element).clone(), is_volatile: false }.into())
            }
            _ => terms::load(&place),
        };
        let fits = |of: &ExprRef| {
            let size = terms::pointee(&of.ty).and_then(|element| size_of(body, element));
            size == Some(scan.stride) && families.of_pointer(of) == Some(family)
        };
        let of = parameters.chain(named.iter().cloned()).map(pointer_to).find(fits)?;
        let length = match constant_length(&of, scan) {
            Some(length) => length.into(),
            None => Linear::from(self.var(Key::Strlen(of.clone(), scan.clone()))),
        };
        Some(self.value(&of).plus_scaled(&length, scan.stride.into()))
    }

    /// The place whose content the local holds here: every way to this point ends with `local = place`, and then
    /// changes neither the place nor its address.
    fn mirrored(&self, local: &PlaceRef) -> Option<PlaceRef> {
        let graph = &self.function.body.graph.0;
        terms::as_local(local).filter(|&id| self.is_in_loop && !self.function.families.is_addressed(id))?;
        let keeps_zero =
            |call: &Call| matches!(self.function.callees.of(call), Callee::Library(model) if model.keeps_zero);
        let (mut open, mut seen) = (vec![self.point], Vec::new());
        let (mut source, mut assigned): (Option<&PlaceRef>, Vec<&PlaceRef>) = (None, Vec::new());
        'blocks: while let Some((block, end)) = open.pop() {
            for statement in graph[block].statements[..end].iter().rev() {
                match &statement.kind {
                    StatementKind::Assign(target, value) if target == local => {
                        let plain = if let ExprKind::Cast(inner) = &value.kind { inner } else { value };
                        let place = terms::loaded(plain).filter(|&place| source.is_none_or(|known| known == place))?;
                        source = Some(place);
                        continue 'blocks;
                    }
                    StatementKind::Assign(target, _) if !self.function.is_exposed(target) => assigned.push(target),
                    StatementKind::Iterate(_) => {}
                    StatementKind::Call(call) if keeps_zero(call) => {}
                    _ => return None,
                }
            }
            let before: Vec<_> = graph.neighbors_directed(block, Incoming).collect();
            (!before.is_empty() && seen.len() < Limit::MirroringBlocks.value()).then_some(())?;
            for predecessor in before.into_iter().filter(|predecessor| !seen.contains(predecessor)).collect::<Vec<_>>()
            {
                seen.push(predecessor);
                open.push((predecessor, graph[predecessor].statements.len()));
            }
        }
        let locators = terms::address_operands(source?).into_iter().flat_map(|operand| terms::loads(operand));
        locators.into_iter().all(|locator| locator != local && !assigned.contains(&locator)).then(|| source.cloned())?
    }

    pub(super) fn note_reads(&mut self, value: &Expr, terminator: Var, family: usize, scan: &Scan) {
        for read in terms::loads(value) {
            let mirrored = self.mirrored(read);
            let place = mirrored.as_ref().unwrap_or(read);
            if let Some((element, _)) = self.element(place).filter(|(_, read_as)| read_as == scan)
                && self.function.families.of_pointer(&element) == Some(family)
            {
                let (content, distance) = (self.load(read).form, self.value(&element) - &terminator.into());
                self.imply(vec![Atom::Apart(content, 1)], Atom::Apart(distance, scan.stride.into()));
            }
        }
    }

    /// The elements that decide what the callee does tell as much as if they were read here.
    fn note_reads_of_callee(&mut self, call: &Call, terminator: Var, family: usize, scan: &Scan) {
        let effects = self.function.callees.of(call).summary().and_then(|summary| summary.effects.as_ref());
        for input in effects.into_iter().flat_map(|effects| &effects.inputs) {
            if let Key::Value(place) = input
                && terms::is_byte(&place.ty)
                && terms::pointer_of(place).is_some()
                && let Ok(read) = Arguments(&call.arguments).expr(&terms::load(place))
            {
                self.note_reads(&read, terminator, family, scan);
            }
        }
    }

    /// The length from `of`, for a callee. Where the string is still the one that the function was given, that is one
    /// of the function's own inputs, and not only at most that.
    pub(super) fn strlen_of_argument(&mut self, of: &ExprRef, scan: &Scan) -> Linear {
        let length = self.strlen(of, scan);
        let is_given =
            |traced: &Traced| traced.assumes.is_empty() && matches!(&traced.cases[..], [only] if only.value == *of);
        if self.function.body.loops.is_empty()
            && terms::loaded(of).is_some()
            && is_outside_value(self.function.body, of)
            && (Tracer { function: self.function, keeps_tests: false }).trace(self.point, of, is_given).is_some()
        {
            let given = self.var(Key::Strlen(of.clone(), scan.clone()));
            self.emit(Command::Assume(Atom::Zero(&length - &given.into())));
        }
        length
    }

    pub(super) fn terminator_after(
        &mut self,
        statement: &StatementKind,
        var: Var,
        family: usize,
        scan: &Scan,
    ) -> Option<Linear> {
        let families = &self.function.families;
        match statement {
            StatementKind::Assign(target, value) => {
                if let Some(units) = literal(value).filter(|_| scan.field.is_none() && !scan.is_pointer)
                    && families.of_pointer(&terms::load(target)) == Some(family)
                    && terms::pointee(&terms::uncast(value).ty).and_then(|ty| size_of(self.function.body, ty))
                        == Some(scan.stride)
                {
                    return Some(self.value(value) + literal_length(units) * i128::from(scan.stride));
                }
                if let (Some(units), Type::Array { element, length }) = (literal(value), &target.ty)
                    && families.of_object(target) == Some(family)
                    && size_of(self.function.body, element) == Some(scan.stride)
                    && length.is_some_and(|length| literal_length(units) < length.into())
                {
                    return Some(self.address(target) + literal_length(units) * i128::from(scan.stride));
                }
                if terms::as_local(target).is_some() || self.is_in_loop && terms::loaded(value).is_some() {
                    self.note_reads(value, var, family, scan);
                }
                self.terminator_after_store(target, value, var, family, scan)
            }
            StatementKind::Zero(target) => match (&target.ty, families.of_object(target) == Some(family)) {
                (Type::Array { length: Some(length @ 1..), element }, true)
                    if size_of(self.function.body, element) == Some(scan.stride) =>
                {
                    Some(self.address(target) + i128::from(length - 1) * i128::from(scan.stride))
                }
                _ => None,
            },
            StatementKind::Call(call) => {
                if self.is_in_loop && call.result.is_some() {
                    call.arguments.iter().for_each(|argument| self.note_reads(argument, var, family, scan));
                }
                self.note_reads_of_callee(call, var, family, scan);
                self.terminator_after_call(call, var, family, scan)
            }
            StatementKind::Clobber { what, .. } => Some(self.lost_terminator(Writer::Construct(what.clone()))),
            _ => None,
        }
    }

    fn lost_terminator(&mut self, culprit: Writer) -> Linear {
        self.lose(Range::default(), Loss::unknown(Cause::MayOverwrite(culprit)))
    }

    /// An element of the family, for questions about aliasing.
    fn sample(&self, family: usize, scan: &Scan) -> Option<PlaceRef> {
        let graph = &self.function.body.graph.0;
        let statements = terms::statements(self.function.body).flat_map(|statement| terms::evaluated(&statement.kind));
        let values = graph.edge_weights().flatten().map(|guard| &guard.condition).chain(statements);
        let in_value = |value: &ExprRef| {
            let is_member = |pointer: &Expr| self.function.families.of_pointer(pointer) == Some(family);
            let is_element =
                |place: &&PlaceRef| self.element(place).is_some_and(|(at, read_as)| read_as == *scan && is_member(&at));
            let string = (*scan == Scan::STRING && terms::is_pointer(&value.ty) && is_member(value))
                .then(|| terms::deref(value, &Type::Int(IntType { bits: 8, signed: true })));
            let first = || {
                terms::pointee(&value.ty)
                    .map(|element| terms::deref(value, element))
                    .filter(|element| is_element(&element))
            };
            terms::loads(value).into_iter().find(is_element).cloned().or(string).or_else(first)
        };
        // A function may only hand its cursor to others.
        let in_cursor = |value: &ExprRef| match &value.kind {
            ExprKind::Address(cursor) if terms::is_pointer(&cursor.ty) => in_value(&terms::load(cursor)),
            _ => None,
        };
        let values: Vec<&ExprRef> = values.collect();
        values.iter().find_map(|value| in_value(value)).or_else(|| values.iter().find_map(|value| in_cursor(value)))
    }

    /// Any element of the family, at an index that is not known.
    fn any_element(&mut self, var: Var, family: usize, scan: &Scan) -> Option<PlaceRef> {
        if let Some(known) = self.samples.get(&var) {
            return known.clone();
        }
        let sample = self.sample(family, scan).and_then(|sample| {
            let (pointer, _) = self.element(&sample)?;
            let index = terms::expr(ExprKind::Unknown("i".into()), Type::Unknown);
            let element: PlaceRef = match &pointer.kind {
                ExprKind::Address(place) if let PlaceKind::Index { array, stride, .. } = &place.kind => Place {
                    kind: PlaceKind::Index { array: array.clone(), index, stride: *stride },
                    ..(**place).clone()
                }
                .into(),
                ExprKind::Offset { pointer: base, .. } => offset_element(base, index, scan)?,
                _ => offset_element(&pointer, index, scan)?,
            };
            Some(scan.field.as_ref().map_or(element.clone(), |field| terms::field(&element, field)))
        });
        self.samples.insert(var, sample.clone());
        sample
    }

    fn terminator_after_store(
        &mut self,
        target: &PlaceRef,
        value: &ExprRef,
        var: Var,
        family: usize,
        scan: &Scan,
    ) -> Option<Linear> {
        let families = &self.function.families;
        if terms::as_local(target).is_some_and(|id| !families.is_addressed(id)) {
            return None;
        }
        let is_zero = constant(value) == Some(0);
        let scanned =
            self.element(target).filter(|(at, read_as)| read_as == scan && families.of_pointer(at) == Some(family));
        if let Some((element, _)) = scanned {
            if is_zero {
                return (!self.is_in_loop).then(|| self.value(&element));
            }
            let (distance, after) =
                (self.value(&element) - &var.into(), self.arbitrary(Range::default(), Source::Unknown));
            self.imply(vec![Atom::Apart(distance, 1)], Atom::Zero(&after - &var.into()));
            self.change.losses.push(Loss::unknown(Cause::MayOverwrite(self.store_to(target))));
            return Some(after);
        }
        let element = self.any_element(var, family, scan);
        match element.as_ref().map_or(Overlap::May, |element| self.function.overlap(target, element)) {
            _ if is_zero => None,
            Overlap::No => None,
            Overlap::Outside => {
                let apart = Assumption::Apart { store: self.speller().place_path(target), cell: Cell::Terminator };
                let refusal = self.assume_apart(element.as_ref()?, apart).err()?;
                Some(self.lose(Range::default(), refusal))
            }
            Overlap::May => Some(self.lost_terminator(self.store_to(target))),
        }
    }

    fn terminator_after_call(&mut self, call: &Call, var: Var, family: usize, scan: &Scan) -> Option<Linear> {
        if let Callee::Library(model) = self.function.callees.of(call)
            && let Some(target) = call.arguments.first().filter(|_| !model.string.is_empty() && *scan == Scan::STRING)
            && self.function.families.of_pointer(target) == Some(family)
        {
            let lengths: Option<Vec<Linear>> = model.string.iter().map(|&amount| self.amount(call, amount)).collect();
            if let Some(lengths) = lengths {
                return Some(lengths.iter().fold(self.value(target), |sum, length| sum + length));
            }
        }
        let Some(element) = self.any_element(var, family, scan) else {
            return Some(self.lost_terminator(Writer::AnyCall));
        };
        let survives = self.survives_call(call, &element, Purpose::Terminator);
        survives.err().map(|loss| self.lose(Range::default(), loss))
    }
}

pub(super) fn offset_element(base: &ExprRef, index: ExprRef, scan: &Scan) -> Option<PlaceRef> {
    let kind = ExprKind::Offset { pointer: base.clone(), index, stride: Some(scan.stride) };
    Some(terms::deref(&terms::expr(kind, base.ty.clone()), terms::pointee(&base.ty)?))
}

/// The greatest length of a string that is read from a constant table of literals.
fn longest_in_table(of: &Expr) -> Option<i128> {
    let length = |string: &Constant| match string {
        Constant::String(units) => Some(literal_length(units)),
        Constant::Int(0) => Some(0),
        _ => None,
    };
    let place =
        terms::loaded(of).filter(|place| matches!(terms::pointee(&place.ty), Some(Type::Int(int)) if int.bits == 8))?;
    table_entries(place)?.iter().try_fold(0, |longest, string| Some(length(string)?.max(longest)))
}

/// The index of the terminator in each row of a constant table that the pointer may lead to.
fn row_lengths(of: &Expr, scan: &Scan) -> Option<Vec<i128>> {
    let ExprKind::Address(first) = &of.kind else { return None };
    let PlaceKind::Index { array, index, stride } = &first.kind else { return None };
    (constant(index) == Some(0) && *stride == Some(scan.stride)).then_some(())?;
    let length = |row: Cow<'_, Constant>| {
        let marker = |element| match &scan.field {
            Some(field) => parts(element, Some(field.index as usize), None)?.pop(),
            None => Some(element),
        };
        let markers = parts(row, None, Some(&array.ty))?.into_iter().map(marker);
        let mut known = markers.map_while(|marker| marker.filter(|marker| **marker != Constant::Unknown));
        known.position(|marker| *marker == Constant::Int(0)).map(|position| position as i128)
    };
    table_entries(array)?.into_iter().map(length).collect()
}

fn constant_length(of: &Expr, scan: &Scan) -> Option<i128> {
    let lengths = row_lengths(of, scan)?;
    lengths.first().copied().filter(|first| lengths.iter().all(|length| length == first))
}
