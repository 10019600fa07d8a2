//! Initialisers: which value goes to which part of an object, with designators and omitted braces.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use loopbound_effort::Limit;

use super::{Lowerer, Object, Value};
use crate::ctype::{CType, Kind, Length};
use crate::read::ast::{Designator, Effect, Initializer, Span};
use crate::{Constant, Expr, ExprKind, Field, PlaceKind, Referent, StatementKind, Type};

#[derive(Clone)]
pub(super) enum Contents {
    /// A scalar, a record as a whole, or a string for an array.
    Whole(Value),
    /// Elements or fields by index. The others are zero.
    Parts(BTreeMap<u64, Contents>),
    /// These values went somewhere in it.
    Unknown(Vec<Value>),
}

/// The aggregates entered on the way to the next part, each with the index reached in it.
type Cursor = Vec<(CType, u64)>;

impl Contents {
    fn for_each_value(&self, visit: &mut impl FnMut(&Value)) {
        match self {
            Contents::Whole(value) => visit(value),
            Contents::Parts(parts) => parts.values().for_each(|part| part.for_each_value(visit)),
            Contents::Unknown(values) => values.iter().for_each(visit),
        }
    }

    fn into_unknown(self) -> Contents {
        let mut values = Vec::new();
        self.for_each_value(&mut |value| values.extend(value.constant().is_none().then(|| value.clone())));
        Contents::Unknown(values)
    }

    /// Adds the values of `other` to contents that become unknown.
    fn absorb(&mut self, other: Contents) {
        if !matches!(self, Contents::Unknown(_)) {
            *self = std::mem::replace(self, Contents::Unknown(Vec::new())).into_unknown();
        }
        if let (Contents::Unknown(values), Contents::Unknown(more)) = (self, other.into_unknown()) {
            values.extend(more);
        }
    }
}

fn saturated(count: u64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

fn is_string_for(ty: &CType, value: &Value) -> bool {
    matches!((&ty.kind, &value.expr.kind), (Kind::Array(element, _), ExprKind::String(_)) if element.is_integer())
}

impl<'t> Lowerer<'t> {
    /// Evaluates the initialiser. The type is completed by it.
    pub(super) fn contents(&mut self, ty: CType, initializer: &Initializer<'t>) -> (CType, Contents) {
        let mut effect = Effect::None;
        if matches!(initializer, Initializer::List(items) if items.len() > 1) {
            initializer.for_each_expression(&mut |expression| effect = effect.max(expression.effect));
        }
        // The values of a list are sequenced, so even an assignment in one must not reach those before it.
        let contents =
            self.contents_of(&ty, initializer, if effect == Effect::None { effect } else { Effect::Anything });
        let Kind::Array(element, Length::Unspecified) = &ty.kind else { return (ty, contents) };
        let length = match &contents {
            Contents::Parts(parts) => Length::Known(parts.last_key_value().map_or(0, |(last, _)| last + 1)),
            Contents::Whole(value) => match &value.expr.kind {
                ExprKind::String(units) => Length::Known(units.len() as u64 + 1),
                _ => Length::Variable,
            },
            Contents::Unknown(_) => Length::Variable,
        };
        (CType::clone(element).array(length), contents)
    }

    fn contents_of(&mut self, ty: &CType, initializer: &Initializer<'t>, effect: Effect) -> Contents {
        match initializer {
            Initializer::Single(expression) => {
                let value = self.value(expression);
                let value = self.kept(value, effect, expression.span);
                self.whole(ty, value)
            }
            Initializer::List(items) if self.part_type(ty, 0).is_some() => self.list(ty, items, effect),
            Initializer::List(items) => match &items[..] {
                [] if ty.is_integer() || ty.pointee().is_some() => Contents::Whole(Value::int(0, ty.unqualified())),
                [(path, only)] if path.is_empty() && !ty.is_aggregate() && !ty.is_unknown() => {
                    self.contents_of(ty, only, effect)
                }
                _ => {
                    let mut contents = Contents::Unknown(Vec::new());
                    items.iter().for_each(|(_, part)| contents.absorb(self.contents_of(&CType::UNKNOWN, part, effect)));
                    contents
                }
            },
        }
    }

    fn whole(&self, ty: &CType, value: Value) -> Contents {
        match ty.kind {
            _ if is_string_for(ty, &value) => Contents::Whole(value),
            Kind::Array(..) => Contents::Unknown(vec![value]),
            _ => Contents::Whole(self.convert(value, ty)),
        }
    }

    pub(super) fn referents(&self, ty: &CType, contents: &Contents) -> Arc<[Referent]> {
        if ty.is_integer() && !ty.is_const {
            let number = if let Contents::Whole(value) = contents { value.constant() } else { None };
            return [Referent::Number(number)].into();
        }
        let mut found = BTreeSet::new();
        contents.for_each_value(&mut |value| found.extend(referents(&value.expr)));
        if !found.is_empty() {
            self.add_members(ty, contents, None, &mut found);
        }
        found.into_iter().collect()
    }

    /// A value whose place is not known may be in any of the fields.
    fn add_members(&self, ty: &CType, contents: &Contents, field: Option<&Arc<Field>>, found: &mut BTreeSet<Referent>) {
        let definition = self.definition(ty);
        let mut descend = |index: u64, part: &Contents| {
            let member = definition.as_ref().and_then(|it| it.record.fields.get(saturated(index))).or(field);
            self.part_type(ty, index).into_iter().for_each(|ty| self.add_members(&ty, part, member, found));
        };
        match (contents, field) {
            (Contents::Parts(parts), _) => parts.iter().for_each(|(&index, part)| descend(index, part)),
            _ if ty.is_aggregate() => {
                (0..definition.as_ref().map_or(1, |it| it.members.len() as u64)).for_each(|at| descend(at, contents))
            }
            (_, Some(field)) => contents.for_each_value(&mut |value| {
                found.extend(referents(&value.expr).into_iter().map(|it| Referent::In(field.clone(), it.into())))
            }),
            (_, None) => {}
        }
    }

    fn is_union(&self, ty: &CType) -> bool {
        self.definition(ty).is_some_and(|definition| definition.record.is_union)
    }

    fn part_type(&self, ty: &CType, index: u64) -> Option<CType> {
        match &ty.kind {
            Kind::Array(element, length) => {
                length.known().is_none_or(|length| index < length).then(|| CType::clone(element))
            }
            _ => self.definition(ty)?.members.get(usize::try_from(index).ok()?).cloned(),
        }
    }

    fn part_at(&self, cursor: &Cursor) -> Option<CType> {
        cursor.last().and_then(|(ty, index)| self.part_type(ty, *index))
    }

    fn list(&mut self, ty: &CType, items: &[(Vec<Designator<'t>>, Initializer<'t>)], effect: Effect) -> Contents {
        let mut contents = Contents::Parts(BTreeMap::new());
        let mut cursor = vec![(ty.clone(), 0)];
        for (designators, initializer) in items {
            let mut repeats = 0;
            if !designators.is_empty() {
                (cursor, repeats) = self.designate(ty, designators).unwrap_or_default();
            }
            let part = match (initializer, self.part_at(&cursor)) {
                (Initializer::Single(expression), Some(_)) => {
                    let value = self.value(expression);
                    let value = self.kept(value, effect, expression.span);
                    if items.len() == 1 && designators.is_empty() && is_string_for(ty, &value) {
                        return Contents::Whole(value);
                    }
                    let depth = cursor.len();
                    let part = self.descend(&mut cursor, value);
                    if repeats > 0 && cursor.len() != depth {
                        cursor.clear();
                    }
                    part
                }
                (_, part) => self.contents_of(&part.unwrap_or(CType::UNKNOWN), initializer, effect),
            };
            if self.part_at(&cursor).is_none() {
                contents.absorb(part);
                continue;
            }
            for _ in 0..repeats {
                self.put(&mut contents, &cursor, part.clone());
                self.advance(&mut cursor);
            }
            self.put(&mut contents, &cursor, part);
            self.advance(&mut cursor);
        }
        contents
    }

    /// Enters the aggregates whose braces are omitted before the value. The cursor is cleared where that cannot be told.
    fn descend(&self, cursor: &mut Cursor, value: Value) -> Contents {
        while let Some(ty) = self.part_at(cursor).filter(|_| Limit::Nesting.allows(cursor.len() + 1)) {
            if ty.is_unknown() || ty.is_aggregate() && value.ty.is_unknown() {
                break;
            }
            if !ty.is_aggregate() || ty.kind == value.ty.kind || is_string_for(&ty, &value) {
                return self.whole(&ty, value);
            }
            cursor.push((ty, 0));
        }
        cursor.clear();
        Contents::Unknown(vec![value])
    }

    /// The part named, and how many more after it a range covers.
    fn designate(&mut self, ty: &CType, designators: &[Designator<'t>]) -> Option<(Cursor, u64)> {
        let (mut cursor, mut repeats, mut ty) = (Vec::new(), 0, ty.clone());
        for designator in designators {
            let indices = match designator {
                _ if repeats > 0 => return None,
                Designator::Member(name) => {
                    self.member_path(&ty, name)?.into_iter().map(|index| index as u64).collect()
                }
                Designator::Index(first, last) => {
                    let first = self.constant(first)?;
                    let last = last.as_ref().map_or(Some(first), |last| self.constant(last))?;
                    repeats = u64::try_from(last - first).ok().filter(|&repeats| self.may_spread(repeats))?;
                    vec![u64::from(u32::try_from(first).ok()?)]
                }
            };
            for index in indices {
                let part = self.part_type(&ty, index)?;
                cursor.push((std::mem::replace(&mut ty, part), index));
            }
        }
        (Limit::Nesting.allows(cursor.len() + 1)
            && (repeats == 0 || !ty.is_aggregate() || Limit::RepeatedAggregates.allows(saturated(repeats))))
        .then_some((cursor, repeats))
    }

    /// Spends from one allowance for the whole item, since ranges nest.
    fn may_spread(&mut self, elements: u64) -> bool {
        self.spread = self.spread.saturating_add(elements);
        elements == 0 || Limit::DesignatorSpread.allows(saturated(self.spread))
    }

    fn advance(&self, cursor: &mut Cursor) {
        while let Some((ty, index)) = cursor.pop() {
            if !self.is_union(&ty) && self.part_type(&ty, index + 1).is_some() {
                return cursor.push((ty, index + 1));
            }
        }
    }

    fn put(&self, mut contents: &mut Contents, cursor: &Cursor, part: Contents) {
        for (ty, index) in cursor {
            if !matches!(contents, Contents::Parts(_)) {
                return contents.absorb(part);
            }
            let Contents::Parts(parts) = contents else { return };
            if self.is_union(ty) {
                parts.retain(|other, _| other == index);
            }
            contents = parts.entry(*index).or_insert_with(|| Contents::Parts(BTreeMap::new()));
        }
        *contents = part;
    }

    /// Emits the initialisation of a local, and gives it back with its completed type.
    pub(super) fn initialize(&mut self, object: Object, initializer: &Initializer<'t>, span: Span) -> Object {
        let (ty, contents) = self.contents(object.ty.clone(), initializer);
        self.fill(object, ty, contents, span)
    }

    /// The same once the initialiser is evaluated.
    pub(super) fn fill(&mut self, object: Object, ty: CType, contents: Contents, span: Span) -> Object {
        let object = if ty == object.ty { object } else { Object::new(object.place.kind.clone(), ty) };
        if let Some(id) = object.local() {
            self.locals[id.0 as usize].ty = object.place.ty.clone();
        }
        let mut count = 0;
        contents.for_each_value(&mut |value| count += usize::from(value.constant() != Some(0)));
        if !Limit::InitializerAssignments.allows(count) {
            self.assign_contents(&object, &contents.into_unknown(), false, span);
            return object;
        }
        let is_zeroed = match &contents {
            Contents::Whole(value) => is_string_for(&object.ty, value),
            Contents::Parts(_) => true,
            Contents::Unknown(_) => false,
        };
        if is_zeroed {
            self.draft.emit(StatementKind::Zero(object.place.clone()), span);
        }
        self.assign_contents(&object, &contents, is_zeroed, span);
        object
    }

    fn assign_contents(&mut self, object: &Object, contents: &Contents, is_zeroed: bool, span: Span) {
        match (contents, &object.ty.kind) {
            (Contents::Whole(value), _) if is_zeroed && value.constant() == Some(0) => {}
            (Contents::Whole(value), Kind::Array(..)) => {
                let kind = match &value.expr.kind {
                    ExprKind::String(units) if holds_terminator(&object.ty, units) => value.expr.kind.clone(),
                    _ => ExprKind::Unknown("a string without its terminator".into()),
                };
                self.emit_assign(object, &Value::new(kind, object.ty.unqualified()), span);
            }
            (Contents::Whole(value), _) => self.emit_assign(object, value, span),
            (Contents::Parts(parts), kind) => {
                for (&index, part) in parts {
                    let part_object = match (kind, self.definition(&object.ty)) {
                        (Kind::Array(element, _), _) => {
                            self.element(object, element, Value::int(index.into(), self.target.ptrdiff_t()))
                        }
                        (_, Some(record)) => {
                            object.field(&record.record.fields[index as usize], &record.members[index as usize])
                        }
                        _ => continue,
                    };
                    self.assign_contents(&part_object, part, is_zeroed, span);
                }
            }
            (Contents::Unknown(_), _) => {
                self.expose_addresses(contents, span);
                self.emit_assign(object, &Value::unknown("an initialiser", object.ty.unqualified()), span);
            }
        }
    }

    /// Lets the pointers among contents that are not followed escape, by converting them to an unknown type.
    pub(super) fn expose_addresses(&mut self, contents: &Contents, span: Span) {
        let mut pointers = Vec::new();
        contents.for_each_value(&mut |value| {
            let is_plain = value.ty.is_integer() || matches!(value.ty.kind, Kind::Float(_));
            if !is_plain && matches!(scalar_constant(&value.expr), Constant::Address | Constant::Unknown) {
                pointers.extend((!matches!(value.expr.kind, ExprKind::Unknown(_))).then(|| value.clone()));
            }
        });
        for pointer in pointers {
            self.saved(self.convert(pointer, &CType::UNKNOWN), span);
        }
    }

    /// The value of a `const` array that holds only numbers and literals, and so is the same in every call.
    pub(super) fn constant_table(&mut self, ty: &CType, contents: &Contents) -> Option<Constant> {
        fn is_plain(constant: &Constant) -> bool {
            match constant {
                Constant::Aggregate(parts) => parts.iter().all(is_plain),
                other => matches!(other, Constant::Int(_) | Constant::String(_)),
            }
        }
        let is_table = matches!((&ty.kind, contents), (Kind::Array(..), Contents::Parts(_)));
        (is_table && ty.is_const && !ty.is_volatile).then(|| self.constant_contents(ty, contents)).filter(is_plain)
    }

    pub(super) fn constant_contents(&mut self, ty: &CType, contents: &Contents) -> Constant {
        match contents {
            Contents::Whole(value) => match scalar_constant(&value.expr) {
                Constant::String(units) if ty.is_aggregate() && !holds_terminator(ty, &units) => Constant::Unknown,
                constant => constant,
            },
            Contents::Parts(parts) if !self.is_union(ty) => {
                let length = parts.last_key_value().map_or(0, |(last, _)| last + 1);
                if !self.may_spread(length - parts.len() as u64) {
                    return Constant::Unknown;
                }
                let part = |index| match parts.get(&index).zip(self.part_type(ty, index)) {
                    Some((part, ty)) => self.constant_contents(&ty, part),
                    None => Constant::Int(0),
                };
                Constant::Aggregate((0..length).map(part).collect())
            }
            _ => Constant::Unknown,
        }
    }
}

fn referents(pointer: &Expr) -> Vec<Referent> {
    let mut place = match &pointer.kind {
        ExprKind::Function(name) => return vec![Referent::Function(name.clone())],
        ExprKind::Cast(inner) | ExprKind::Offset { pointer: inner, .. } => return referents(inner),
        ExprKind::Address(place) => place,
        // The object that is being initialised is not declared yet.
        ExprKind::Unknown(name) if matches!(pointer.ty, Type::Pointer(_) | Type::Unknown) => {
            return vec![Referent::Object(name.clone())];
        }
        _ => return Vec::new(),
    };
    loop {
        match &place.kind {
            PlaceKind::Field(outer, _) | PlaceKind::Index { array: outer, .. } => place = outer,
            PlaceKind::Global(global) => {
                // What a table within the table points to is within reach as well.
                let further = global.referents.iter().filter(|referent| matches!(referent, Referent::Object(_)));
                let itself = (!global.is_const).then(|| Referent::Object(global.name.clone()));
                return Limit::FurtherReferents.cap(further).cloned().chain(itself).collect();
            }
            PlaceKind::Deref(inner) => return referents(inner),
            PlaceKind::Local(_) => return Vec::new(),
        }
    }
}

fn holds_terminator(array: &CType, units: &[u32]) -> bool {
    matches!(array.kind, Kind::Array(_, Length::Known(length)) if (units.len() as u64) < length)
}

fn scalar_constant(expr: &Expr) -> Constant {
    match &expr.kind {
        ExprKind::Int(value) => Constant::Int(*value),
        ExprKind::String(units) => Constant::String(units.clone()),
        ExprKind::Function(name) => Constant::Function(name.clone()),
        ExprKind::Address(_) if expr.constant_address().is_none() => Constant::Address,
        ExprKind::Load(place) => match &place.kind {
            PlaceKind::Global(global) => global.contents.as_deref().cloned().unwrap_or(Constant::Unknown),
            _ => Constant::Unknown,
        },
        ExprKind::Cast(inner) if matches!((&expr.ty, &inner.ty), (Type::Pointer(_), Type::Pointer(_))) => {
            match scalar_constant(inner) {
                // Its units would not be those that the new type reads.
                Constant::String(_) if element_bits(&expr.ty) != element_bits(&inner.ty) => Constant::Address,
                constant => constant,
            }
        }
        _ => Constant::Unknown,
    }
}

fn element_bits(pointer: &Type) -> Option<u8> {
    let Type::Pointer(element) = pointer else { return None };
    if let Type::Int(integer) = **element { Some(integer.bits) } else { None }
}
