//! What a callee is handed to store into, and how far such a store can reach.

use loopbound_ir::{Body, Call, Expr, ExprKind, Place, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::key::literal;
use loopbound_terms::{ExprRef, PlaceRef, size_of};

use super::Families;
use crate::footprint::{IndirectStore, Overlap, Width, Writes};
use crate::library::LibraryModel;

/// A store that a callee makes through a pointer of its caller.
#[derive(Clone, Debug)]
pub struct Store {
    pub pointer: ExprRef,
    /// `Type::Unknown` stands for bytes from there on, and `Type::Void` for any bytes of the whole object.
    pub(crate) ty: Type,
    size: Size,
}

#[derive(Clone, Copy, Debug)]
enum Size {
    /// Nothing suggests that it is more than the object that the pointer names.
    Natural,
    /// A number of bytes that the call names.
    Named(i128),
    Computed,
}

/// The place whose address the value is made from, and whether something is added to that.
pub(crate) fn addressed(value: &Expr) -> Option<(&PlaceRef, bool)> {
    match &value.kind {
        ExprKind::Address(place) => Some((place, false)),
        ExprKind::Cast(inner) => addressed(inner),
        ExprKind::Offset { pointer, .. } => addressed(pointer).map(|(place, _)| (place, true)),
        _ => None,
    }
}

/// The member from whose address a bare cell is reached by arithmetic or a conversion, as in `*(p->words + 1)`.
pub(crate) fn member_behind(cell: &Place) -> Option<&PlaceRef> {
    let (place, _) = addressed(terms::pointer_of(cell).filter(|_| terms::fields(cell).is_empty())?)?;
    (!terms::fields(place).is_empty()).then_some(place)
}

/// Whether the argument is an address that is taken on the spot.
pub(crate) fn is_address(argument: &Expr) -> bool {
    matches!(terms::uncast(argument).kind, ExprKind::Address(_))
}

/// What a function without a body is handed to fill in: all that it gets a pointer to, unless that is `const` or is
/// printed by a format. A call through a pointer is mostly a method of its record, and fills in only fresh addresses.
pub fn outputs(call: &Call) -> impl Iterator<Item = Store> {
    let is_format = |argument: &ExprRef| literal(argument).is_some_and(|units| units.contains(&u32::from(b'%')));
    let format = call.arguments.iter().position(is_format);
    call.arguments.iter().enumerate().filter_map(move |(position, argument)| {
        // `ioctl` and its like take an address in an integer.
        let argument =
            if let (ExprKind::Cast(inner), Type::Int(_)) = (&argument.kind, &argument.ty) { inner } else { argument };
        let pointee = terms::pointee(&terms::uncast(argument).ty).filter(|_| is_object(argument))?;
        let is_text = *pointee == Type::Void || terms::is_byte(pointee);
        let is_printed = is_text && format.is_some_and(|format| format < position);
        let is_filled = is_address(argument) || matches!(call.callee.kind, ExprKind::Function(_)) && !is_printed;
        let is_whole = is_text || is_address(argument) && !terms::is_scalar(pointee);
        let ty = if is_whole { Type::Unknown } else { pointee.clone() };
        (is_filled && !call.read_only.contains(&position)).then(|| Store {
            pointer: argument.clone(),
            ty,
            size: Size::Natural,
        })
    })
}

fn is_object(pointer: &ExprRef) -> bool {
    terms::pointee(&terms::uncast(pointer).ty).is_some_and(|ty| *ty != Type::Function)
        && terms::constant(pointer).is_none()
        && literal(pointer).is_none()
}

impl Writes {
    /// These writes as a callback's, and the pointers that they go through: the arguments of the call that is handed
    /// the callback, and the pointers that those point to.
    pub fn called_back(&self, arguments: &[ExprRef]) -> (Writes, Vec<ExprRef>) {
        let behind = |pointer: &ExprRef| {
            let held = terms::pointee(&pointer.ty).filter(|held| terms::is_pointer(held) && is_object(pointer))?;
            Some(terms::load(&terms::deref(pointer, held)))
        };
        let given: Vec<ExprRef> =
            arguments.iter().flat_map(|argument| std::iter::successors(Some(argument.clone()), behind)).collect();
        (self.clone().through_any(given.len()), given)
    }

    /// The stores that a call makes through its arguments. One of its constants may be their size.
    pub(crate) fn stores_at<'a>(&'a self, arguments: &'a [ExprRef]) -> impl Iterator<Item = Store> {
        let sizes = arguments.iter().filter(|argument| matches!(argument.ty, Type::Int(int) if int.bits > 8));
        let size = sizes
            .filter_map(|argument| terms::constant(argument))
            .filter(|&size| size > 0)
            .max()
            .map_or(Size::Computed, Size::Named);
        // Text among variadic arguments is there to be printed, and records to be looked at.
        let is_result = |argument: &&ExprRef| {
            terms::pointee(&argument.ty)
                .is_some_and(|ty| terms::is_scalar(ty) && (is_address(argument) || !terms::is_byte(ty)))
        };
        let variadic = self.variadic_from.and_then(|first| arguments.get(first..)).unwrap_or_default();
        // The list may be passed on, as to `vsscanf`, or to `vprintf` with a `%n`.
        let is_number =
            |argument: &&ExprRef| matches!(terms::pointee(&argument.ty), Some(Type::Int(int)) if int.bits > 8);
        let numbers = variadic.iter().filter(is_number).filter(|argument| is_object(argument)).map(Store::of_one);
        let seen = self.indirect.iter().flat_map(move |IndirectStore { origin, ty }| {
            let results = variadic.iter().filter(is_result).filter(move |argument| {
                origin.is_none()
                    && self.fetches_pointers
                    && terms::pointee(&argument.ty).is_some_and(|cell| Width::of(cell) == Width::of(ty))
            });
            let pointers = origin.and_then(|position| arguments.get(position)).into_iter().chain(results);
            pointers.filter(|pointer| is_object(pointer)).map(move |pointer| Store {
                pointer: pointer.clone(),
                ty: ty.clone(),
                size,
            })
        });
        let is_data =
            |argument: &&ExprRef| is_object(argument) && !matches!(terms::pointee(&argument.ty), Some(Type::Record(_)));
        let pooled = self.through_data.iter().flat_map(move |ty| {
            let pointers = arguments.iter().filter(is_data);
            pointers.map(move |pointer| Store { pointer: pointer.clone(), ty: ty.clone(), size })
        });
        seen.chain(numbers).chain(pooled)
    }
}

impl Store {
    /// A store to the one object that the pointer's type speaks of.
    pub(crate) fn of_one(pointer: &ExprRef) -> Store {
        Store::direct(pointer, terms::pointee(&terms::uncast(pointer).ty).unwrap_or(&Type::Unknown))
    }

    pub(crate) fn direct(pointer: &ExprRef, ty: &Type) -> Store {
        Store { pointer: pointer.clone(), ty: ty.clone(), size: Size::Natural }
    }

    pub(crate) fn by_library(body: &Body, model: &LibraryModel, call: &Call) -> impl Iterator<Item = Store> {
        let (size, is_sized) = (model.bytes_written(call), model.has_extent());
        model.written(call).into_iter().filter(is_object).map(move |pointer| {
            let is_one = |ty: &&Type| {
                let fits = size.zip(size_of(body, ty)).is_some_and(|(size, room)| size <= room.into());
                fits || !is_sized && !terms::is_byte(ty) && **ty != Type::Void
            };
            let ty = terms::pointee(&terms::uncast(&pointer).ty).filter(is_one).cloned().unwrap_or(Type::Unknown);
            Store { pointer, ty, size: size.map_or(if is_sized { Size::Computed } else { Size::Natural }, Size::Named) }
        })
    }

    /// The member or variable that the store stays in, where its pointer names one.
    pub(crate) fn target(&self, body: &Body) -> Option<&PlaceRef> {
        let (named, is_moved) = addressed(&self.pointer).filter(|_| self.ty != Type::Void)?;
        let mut place = whole_array(named);
        let is_raw = self.ty != *terms::element_type(&place.ty) || terms::is_byte(&self.ty);
        while let PlaceKind::Field(outer, field) = &place.kind {
            let is_array = matches!(place.ty, Type::Array { .. });
            // The last member may run on into the space that is allocated after it.
            let is_last = body.records.get(&field.record).is_some_and(|record| record.fields.last() == Some(field));
            let room = size_of(body, &place.ty).filter(|_| !is_last || !is_array);
            let overruns = match self.size {
                Size::Named(size) => room.is_some_and(|room| size > room.into()),
                // An array is a buffer, unless it is empty and only marks a place.
                Size::Computed => !is_array || room == Some(0),
                Size::Natural => false,
            };
            // A pointer to the first member is a pointer to the record.
            let is_first = field.index == 0 && self.ty != place.ty;
            if !(is_raw && overruns || !is_array && (is_moved || is_raw && is_first)) {
                break;
            }
            place = whole_array(outer);
        }
        (terms::pointer_of(place).is_none() || !terms::fields(place).is_empty() || place != whole_array(named))
            .then_some(place)
    }

    /// Whether it stays in a member or variable that does not hold the cell.
    pub(crate) fn misses(&self, body: &Body, cell: &Place, families: &Families) -> bool {
        self.target(body).is_some_and(|target| {
            let element = Place { ty: terms::element_type(&target.ty).clone(), ..(**target).clone() };
            let is_comparable = terms::root(target) == terms::root(cell)
                || terms::is_scalar(&element.ty)
                    && !terms::fields(target).is_empty()
                    && !terms::fields(cell).is_empty();
            is_comparable && families.overlap(&element, cell) == Overlap::No
        })
    }

    /// Whether it can change the cell, by its pointer alone.
    pub(crate) fn overlap(&self, body: &Body, cell: &Place, families: &Families) -> Overlap {
        let family = families.of_pointer(&self.pointer);
        if family.is_some() && family == families.of_object(cell) {
            return if self.misses(body, cell, families) { Overlap::No } else { Overlap::May };
        }
        let plain: ExprRef = terms::uncast(&self.pointer).clone().into();
        let record = terms::pointee(&plain.ty).filter(|ty| matches!(ty, Type::Record(_)));
        let anything = || terms::deref(&plain, record.unwrap_or(&Type::Unknown));
        families.overlap(&self.target(body).cloned().unwrap_or_else(anything), cell)
    }
}

fn whole_array(place: &PlaceRef) -> &PlaceRef {
    if let PlaceKind::Index { array, .. } = &place.kind { whole_array(array) } else { place }
}
