//! What one function, or one initialiser, tells the whole program.

use std::hash::BuildHasher;

use loopbound_ir::{Body, Call, Expr, ExprKind, Linkage, LocalId, Name, Place, PlaceKind, Referent, Type};
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::elements::node_of;
use rustc_hash::FxBuildHasher;

use crate::holder::{Holder, Kind};
use crate::sources::{Source, Sources, addressed, is_followed, is_function_pointer, variable};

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

fn shape(ty: &Type) -> Shape {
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

struct Reader<'a, 'b> {
    sources: Sources<'b>,
    link: &'a dyn Fn(&Name, Option<&Call>) -> Link,
    digest: Digest,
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

    fn function(&mut self, name: &Name, link: &dyn Fn(&Name, Option<&Call>) -> Link) -> Inflow {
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
        fn tidy<T: Ord>(items: &mut Vec<T>) {
            items.sort();
            items.dedup();
            items.shrink_to_fit();
        }
        tidy(&mut self.addressed);
        tidy(&mut self.copies);
        tidy(&mut self.joins);
        tidy(&mut self.calls);
        tidy(&mut self.functions);
        tidy(&mut self.invoked);
        tidy(&mut self.cursors);
        tidy(&mut self.exposed);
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

impl Reader<'_, '_> {
    fn body(&self) -> &Body {
        self.sources.body()
    }

    fn of_variable(&mut self, id: LocalId) -> Vec<Inflow> {
        self.inflows_of(self.sources.of_variable(id).to_vec())
    }

    fn inflows(&mut self, pointer: &Expr) -> Vec<Inflow> {
        self.inflows_of(self.sources.of_pointer(pointer))
    }

    fn inflows_of(&mut self, mut sources: Vec<Source>) -> Vec<Inflow> {
        let (body, mut inflows, mut next) = (self.sources.body(), Vec::new(), 0);
        let untyped = |from: Holder| Inflow { from, is_typed: false };
        while let Some(source) = sources.get(next).cloned() {
            next += 1;
            match source {
                Source::Parameter(position) => inflows.push(Inflow {
                    from: Holder::parameter(&body.name, position),
                    is_typed: is_function_pointer(&body.locals[position].ty),
                }),
                Source::Loaded(place) => inflows.extend(Holder::of_content(&place).map(|from| {
                    let is_named = !terms::fields(&place).is_empty() || terms::pointer_of(&place).is_none();
                    Inflow { from, is_typed: is_function_pointer(&place.ty) && is_named }
                })),
                Source::Address(place) => inflows.push(untyped(self.sources.object(&place))),
                Source::Function(name) => inflows.push(self.digest.function(&name, self.link)),
                Source::Link => {}
                Source::Unknown => inflows.push(untyped(Holder::ANYWHERE)),
                Source::Result(id) => {
                    let Some(call) = self.sources.call_that_sets(id) else { continue };
                    let is_typed = is_function_pointer(&body.locals[id.0 as usize].ty);
                    inflows.extend((!is_typed).then(|| untyped(self.sources.site(id))));
                    match self.link_of(call) {
                        Some(Link::Allocator) => {}
                        Some(Link::Defined { .. }) | None => {
                            inflows.push(Inflow { from: self.sources.returned(id, true), is_typed })
                        }
                        Some(link) => {
                            let is_unknown = matches!(link, Link::Unknown) || is_typed;
                            inflows.extend(is_unknown.then(|| untyped(self.sources.returned(id, false))));
                            let given = call.arguments.iter().filter(|argument| is_followed(&argument.ty));
                            for source in given.flat_map(|argument| self.sources.of_pointer(argument)) {
                                sources.extend((!sources.contains(&source)).then_some(source));
                            }
                        }
                    }
                }
            }
        }
        inflows.sort_unstable();
        inflows.dedup();
        inflows
    }

    /// `None` for a call through a pointer.
    fn link_of(&self, call: &Call) -> Option<Link> {
        if let ExprKind::Function(name) = &call.callee.kind { Some((self.link)(name, Some(call))) } else { None }
    }

    fn copy(&mut self, to: Holder, inflows: Vec<Inflow>) {
        self.digest.copies.extend(inflows.into_iter().filter(|inflow| inflow.from != to).map(|inflow| (to, inflow)));
    }

    fn share(&mut self, first: Holder, second: Holder) {
        self.copy(first, vec![Inflow { from: second, is_typed: false }]);
        self.copy(second, vec![Inflow { from: first, is_typed: false }]);
    }

    fn join(&mut self, node: &Expr, others: &[Inflow]) {
        for first in self.inflows(node) {
            self.digest.joins.extend(others.iter().map(|other| (first.from, other.from)).filter(|(a, b)| a != b));
        }
    }

    /// A list that is copied has moved, and is not shared, if the function also replaces it where it was.
    fn is_kept(&self, place: &PlaceRef) -> bool {
        terms::assignments(self.body()).all(|(target, _)| target != place)
    }

    fn assign(&mut self, target: &PlaceRef, value: &Expr) {
        if let (Type::Record(name), Some(original)) = (&target.ty, terms::loaded(value))
            && self.is_kept(original)
        {
            let fields = self.sources.body().records.get(name).into_iter().flat_map(|record| &record.fields);
            self.digest.cursors.extend(fields.filter(|field| is_followed(&field.ty)).map(|field| Holder::field(field)));
        }
        let Some(holder) = Holder::of_content(target).filter(|_| is_followed(&target.ty)) else { return };
        let inflows = self.inflows(value);
        if let Some(node) = node_of(target) {
            return self.join(&node, &inflows);
        }
        self.copy(holder, inflows);
        let record = |place: &Place| terms::fields(place).last().map(|field| field.record.clone());
        let sources = self.sources.of_pointer(value);
        let is_elsewhere = |source: &Source| match source {
            Source::Loaded(place) if record(place) == record(target) => {
                terms::parent(place) != terms::parent(target)
                    && (sources.contains(&Source::Link) || self.is_kept(place))
            }
            Source::Loaded(place) => record(place).is_some(),
            _ => false,
        };
        if sources.iter().any(is_elsewhere) {
            self.digest.cursors.push(holder);
        }
    }

    fn take_address(&mut self, place: &PlaceRef) {
        if !is_followed(&place.ty) {
            return;
        }
        let indirect = Holder::indirect(&place.ty);
        match (variable(place), node_of(place), Holder::of_content(place)) {
            (Some(id), ..) => {
                let inflows = self.of_variable(id);
                self.copy(indirect, inflows);
            }
            (_, Some(node), _) => self.join(&node, &[Inflow { from: indirect, is_typed: false }]),
            (_, _, holder) => holder.into_iter().for_each(|holder| self.share(holder, indirect)),
        }
    }

    fn read(&mut self, value: &Expr) {
        match &value.kind {
            ExprKind::Load(place) | ExprKind::Address(place) => {
                if let PlaceKind::Global(global) = &terms::root(place).kind
                    && matches!(global.linkage, Linkage::Block { .. })
                {
                    let internal = Linkage::Internal { unit: self.body().unit.clone() };
                    self.digest.add_object(&global.name, [&global.linkage, &internal], &global.referents, self.link);
                }
                if let PlaceKind::Field(_, field) = &place.kind
                    && is_function_pointer(&place.ty)
                {
                    self.copy(
                        Holder::field(field),
                        vec![Inflow { from: foreign_fields(&field.record), is_typed: true }],
                    );
                }
            }
            ExprKind::Cast(inner) if is_followed(&inner.ty) => self.convert(inner, &value.ty),
            // A place that is computed in bytes may be any field.
            ExprKind::Cast(inner) if matches!(inner.kind, ExprKind::Offset { .. }) => {
                let is_of_function = terms::pointee(&value.ty).is_some_and(is_function_pointer);
                self.digest.exposed.extend(is_of_function.then_some(Holder::ANYWHERE));
            }
            _ => {}
        }
    }

    fn convert(&mut self, pointer: &Expr, to: &Type) {
        if !is_followed(to) {
            let is_function = is_function_pointer(&terms::uncast(pointer).ty);
            let functions = self.inflows(pointer).into_iter().filter(|inflow| is_function || inflow.is_typed).collect();
            return self.copy(Holder::ANYWHERE, functions);
        }
        // What lies at the address is read as the other type.
        let body = self.sources.body();
        let held = |ty: &Type| -> Vec<(u64, Holder)> {
            match terms::pointee(ty) {
                Some(target) if is_followed(target) => vec![(0, Holder::indirect(target))],
                Some(Type::Record(name)) => {
                    let fields = body.records.get(name).into_iter().flat_map(|record| &record.fields);
                    let called = fields.filter(|field| is_function_pointer(&field.ty));
                    called.filter_map(|field| Some((field.offset?, Holder::field(field)))).collect()
                }
                _ => Vec::new(),
            }
        };
        let after = held(to);
        for (offset, first) in held(&terms::uncast(pointer).ty) {
            after.iter().filter(|(other, _)| *other == offset).for_each(|&(_, second)| self.share(first, second));
        }
    }

    fn pointer_use(&mut self, pointer: &Expr, call: Option<&Call>) -> PointerUse {
        let arguments = call.map(|call| call.arguments.iter().map(|argument| shape(&argument.ty)).collect());
        PointerUse { inflows: self.inflows(pointer), arguments }
    }

    fn invoke(&mut self, inflows: &[Inflow]) {
        let parameters = inflows.iter().filter(|inflow| inflow.is_typed && inflow.from.is(Kind::Parameter));
        self.digest.invoked.extend(parameters.map(|inflow| inflow.from));
    }

    fn call(&mut self, call: &Call) {
        let mut passed = |argument: &Expr| if is_followed(&argument.ty) { self.inflows(argument) } else { Vec::new() };
        let arguments: Vec<Vec<Inflow>> = call.arguments.iter().map(|argument| passed(argument)).collect();
        match (self.link_of(call), &call.callee.kind) {
            (Some(Link::Defined { .. }), ExprKind::Function(name)) => {
                let numbered = arguments.into_iter().enumerate();
                numbered.for_each(|(position, inflows)| self.copy(Holder::parameter(name, position), inflows));
            }
            (Some(link), _) => self.call_out_of_sight(call, &arguments, matches!(link, Link::Unknown)),
            (None, _) => {
                let pointer = self.pointer_use(&call.callee, Some(call));
                arguments.iter().chain([&pointer.inflows]).for_each(|inflows| self.invoke(inflows));
                let result = call.result.filter(|id| is_followed(&self.body().locals[id.0 as usize].ty));
                let result = result.map(|id| self.sources.returned(id, true));
                self.digest.calls.push(IndirectCall { pointer, arguments, result });
            }
        }
    }

    /// It may call a function that it is handed, with the data that it is handed beside that.
    fn call_out_of_sight(&mut self, call: &Call, arguments: &[Vec<Inflow>], is_unknown: bool) {
        let data: Vec<Inflow> = arguments.iter().flatten().copied().filter(|inflow| !inflow.is_typed).collect();
        for (argument, inflows) in call.arguments.iter().zip(arguments) {
            let ty = &terms::uncast(argument).ty;
            if is_function_pointer(ty) {
                self.invoke(inflows);
                let pointer = PointerUse { inflows: inflows.clone(), arguments: None };
                self.digest.calls.push(IndirectCall { pointer, arguments: vec![data.clone()], result: None });
            }
            if let (Some(Type::Record(name)), true) = (terms::pointee(ty), is_unknown) {
                self.digest.exposed.push(foreign_fields(name));
            }
        }
        // It may copy a pointer from one of the addresses to another, as `memcpy` does.
        let held = |argument: &terms::ExprRef| {
            terms::pointee(&terms::uncast(argument).ty).filter(|held| is_followed(held)).map(Holder::indirect)
        };
        let cells: Vec<Holder> = call.arguments.iter().filter_map(held).collect();
        cells.windows(2).filter(|_| !is_unknown).for_each(|pair| self.share(pair[0], pair[1]));
        // Which of its functions a record gets from one of another kind is not followed.
        let record = |argument: &terms::ExprRef| match terms::pointee(&terms::uncast(argument).ty) {
            Some(Type::Record(name)) => Some(name.clone()),
            _ => None,
        };
        if let [Some(to), Some(from), ..] = &call.arguments.iter().map(record).collect::<Vec<_>>()[..] {
            self.digest.exposed.extend((to != from).then(|| foreign_fields(to)));
        }
        // An atomic operation stores its later arguments there.
        if let (Some(cell), false) = (call.arguments.first().and_then(held), is_unknown) {
            self.copy(cell, arguments[1..].concat());
        }
    }
}
