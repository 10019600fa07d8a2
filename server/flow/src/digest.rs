//! What one function, or one initialiser, tells the whole program.

use std::hash::BuildHasher;

use loopbound_ir::{Body, Call, Expr, Linkage, Name, Referent, Type};
use loopbound_terms as terms;
use rustc_hash::FxBuildHasher;

use crate::holder::{Holder, Kind};
use crate::reader::Reader;
use crate::sources::{Sources, addressed, is_followed};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionName {
    /// The translation unit that defines it. `None` if no body is in sight.
    pub unit: Option<Name>,
    pub name: Name,
}

/// What the name of a function means where it is used.
pub enum Link {
    Defined {
        unit: Name,
    },
    /// A function of the library whose result is a new object.
    Allocator,
    /// Another function of the library, which sets no function pointer and calls none that it is not handed.
    Library,
    Unknown,
}

/// A holder that pointers come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Inflow {
    pub from: Holder,
    /// It holds function pointers as such, and not among all kinds of data.
    pub is_typed: bool,
}

/// The type of a parameter or argument, as far as a target must agree with its call. `None` agrees with any pointer.
pub(crate) type Shape = Option<u64>;

/// A pointer that is called, or handed to a function that may call it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PointerUse {
    pub(crate) inflows: Vec<Inflow>,
    /// `None` where the call is not in sight.
    pub(crate) arguments: Option<Vec<Shape>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct IndirectCall {
    pub pointer: PointerUse,
    pub arguments: Vec<Vec<Inflow>>,
    pub result: Option<Holder>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Digest {
    /// The function that it describes, with its parameters.
    pub(crate) defines: Option<(FunctionName, Vec<Shape>)>,
    /// Its parameters may have been misread.
    pub(crate) is_malformed: bool,
    /// The globals that its initialiser points to.
    pub(crate) addressed: Vec<Holder>,
    pub(crate) copies: Vec<(Holder, Inflow)>,
    /// Stores to links, which make one structure of two.
    pub(crate) joins: Vec<(Holder, Holder)>,
    pub(crate) calls: Vec<IndirectCall>,
    /// The functions whose addresses it takes.
    pub(crate) functions: Vec<FunctionName>,
    /// Its parameters that it calls, or hands to code out of sight.
    pub(crate) invoked: Vec<Holder>,
    /// The fields that it points at a node which another kind of record holds, as an iterator does.
    pub(crate) cursors: Vec<Holder>,
    /// The records that it hands to code out of sight, and the functions that such code may call.
    pub(crate) exposed: Vec<Holder>,
}

impl FunctionName {
    pub(crate) fn holder(&self) -> Holder {
        Holder::new(Kind::Function, self)
    }
}

pub(crate) fn shape(ty: &Type) -> Shape {
    match ty {
        Type::Pointer(target) if **target == Type::Void => None,
        Type::Int(_) | Type::Bool | Type::Unknown => Some(0),
        other => Some(FxBuildHasher.hash_one(other)),
    }
}

/// Holds whatever code out of sight puts into a record that it is handed.
pub(crate) fn foreign_fields(record: &Name) -> Holder {
    Holder::new(Kind::Object, (record, 0u16))
}

impl Digest {
    /// `link` is given the call, where the name is called.
    pub fn of_function(body: &Body, link: &dyn Fn(&Name, Option<&Call>) -> Link) -> Digest {
        let mut reader = Reader { sources: Sources::of(body), link, digest: Digest::default() };
        let name = FunctionName { unit: Some(body.unit.clone()), name: body.name.clone() };
        let parameters = body.locals[..body.parameter_count].iter().map(|parameter| shape(&parameter.ty));
        reader.digest.defines = Some((name, parameters.collect()));
        reader.digest.is_malformed = body.defect != body.returns_twice;
        terms::assignments(body).for_each(|(target, value)| reader.assign(target, value));
        terms::calls(body).for_each(|call| reader.call(call));
        addressed(body).into_iter().for_each(|place| reader.take_address(place));
        terms::expressions(body).for_each(|value| terms::visit(value, &mut |part| reader.read(part)));
        if let Some(result) = body.result.filter(|id| is_followed(&body.locals[id.0 as usize].ty)) {
            let inflows = reader.of_variable(result);
            reader.copy(Holder::result(&body.name), inflows);
        }
        reader.digest.sorted()
    }

    /// Adds an object with static storage, by what its initialiser points to. `internal` is the linkage of the unit's
    /// `static` objects.
    pub fn add_object(
        &mut self,
        name: &Name,
        [linkage, internal]: [&Linkage; 2],
        referents: &[Referent],
        link: &dyn Fn(&Name, Option<&Call>) -> Link,
    ) {
        let addressed = Holder::indirect(&Type::Pointer(Type::Function.into()));
        let is_record = referents.iter().any(|referent| matches!(referent, Referent::In(..)));
        for referent in referents {
            let (holder, target) = match referent {
                Referent::In(field, target) => (Holder::field(field), &**target),
                _ if is_record => continue,
                target => (Holder::global(name, linkage), target),
            };
            let inflow = match target {
                Referent::Function(name) => self.function(name, link),
                Referent::Object(name) => Inflow { from: Holder::global_object(name), is_typed: false },
                Referent::In(..) | Referent::Number(_) => continue,
            };
            self.copies.push((holder, inflow));
            // Another initialiser may hold the address of a table, or of a variable that holds a function.
            let is_in_table =
                if let Referent::In(field, _) = referent { !terms::is_pointer(&field.ty) } else { referents.len() > 1 };
            self.copies.extend((inflow.is_typed && is_in_table).then_some((addressed, inflow)));
            if let Referent::Object(name) = target {
                self.addressed.extend([internal, &Linkage::External].map(|linkage| Holder::global(name, linkage)));
            }
        }
    }

    pub(crate) fn function(&mut self, name: &Name, link: &dyn Fn(&Name, Option<&Call>) -> Link) -> Inflow {
        let unit = if let Link::Defined { unit } = link(name, None) { Some(unit) } else { None };
        let function = FunctionName { unit, name: name.clone() };
        let inflow = Inflow { from: function.holder(), is_typed: true };
        self.functions.push(function);
        inflow
    }

    /// The functions whose addresses it takes.
    pub fn function_names(&self) -> impl Iterator<Item = &Name> {
        self.functions.iter().map(|function| &function.name)
    }

    #[must_use]
    pub fn sorted(mut self) -> Digest {
        fn compact<T: Ord>(items: &mut Vec<T>) {
            terms::tidy(items);
            items.shrink_to_fit();
        }
        compact(&mut self.addressed);
        compact(&mut self.copies);
        compact(&mut self.joins);
        compact(&mut self.calls);
        compact(&mut self.functions);
        compact(&mut self.invoked);
        compact(&mut self.cursors);
        compact(&mut self.exposed);
        self
    }
}

impl PointerUse {
    /// For each pointer, with the call through it if that is in sight. The function's own parameters that point to
    /// functions are left out, unless `with_parameters`. The flag tells whether the pointer may be one of those.
    pub fn all(
        body: &Body,
        pointers: &[(&Expr, Option<&Call>)],
        with_parameters: bool,
        link: &dyn Fn(&Name, Option<&Call>) -> Link,
    ) -> Vec<(PointerUse, bool)> {
        let mut reader = Reader { sources: Sources::of(body), link, digest: Digest::default() };
        let of_pointer = |&(pointer, call): &(&Expr, Option<&Call>)| {
            let mut used = reader.pointer_use(pointer, call);
            let is_passed = |inflow: &Inflow| inflow.is_typed && inflow.from.is(Kind::Parameter);
            let has_parameter = used.inflows.iter().any(is_passed);
            used.inflows.retain(|inflow| with_parameters || !is_passed(inflow));
            (used, has_parameter)
        };
        pointers.iter().map(of_pointer).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.inflows.is_empty()
    }
}
