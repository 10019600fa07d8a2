//! Reads the statements of one body into a digest.

use loopbound_ir::{Body, Call, Expr, ExprKind, Linkage, LocalId, Name, Place, PlaceKind, Type};
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::elements::node_of;

use crate::digest::{Digest, IndirectCall, Inflow, Link, PointerUse, foreign_fields, shape};
use crate::holder::{Holder, Kind};
use crate::sources::{Source, Sources, is_followed, is_function, is_function_pointer, variable};

pub(crate) struct Reader<'a, 'b> {
    pub sources: Sources<'b>,
    pub link: &'a dyn Fn(&Name, Option<&Call>) -> Link,
    pub digest: Digest,
}

impl Reader<'_, '_> {
    fn body(&self) -> &Body {
        self.sources.body()
    }

    pub fn of_variable(&mut self, id: LocalId) -> Vec<Inflow> {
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

    pub fn copy(&mut self, to: Holder, inflows: Vec<Inflow>) {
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

    pub fn assign(&mut self, target: &PlaceRef, value: &Expr) {
        if let (Type::Record(name), Some(original)) = (&target.ty, terms::loaded(value))
            && self.is_kept(original)
        {
            let fields = self.sources.body().records.get(name).into_iter().flat_map(|record| &record.fields);
            self.digest.cursors.extend(fields.filter(|field| is_followed(&field.ty)).map(|field| Holder::field(field)));
        }
        let Some(holder) = Holder::of_content(target).filter(|_| is_followed(&target.ty)) else { return };
        let sources = self.sources.of_pointer(value);
        let inflows = self.inflows_of(sources.clone());
        if let Some(node) = node_of(target) {
            return self.join(&node, &inflows);
        }
        self.copy(holder, inflows);
        let record = |place: &Place| terms::fields(place).last().map(|field| field.record.clone());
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

    pub fn take_address(&mut self, place: &PlaceRef) {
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

    pub fn read(&mut self, value: &Expr) {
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
            let functions =
                self.inflows(pointer).into_iter().filter(|inflow| is_function(pointer) || inflow.is_typed).collect();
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

    pub fn pointer_use(&mut self, pointer: &Expr, call: Option<&Call>) -> PointerUse {
        let arguments = call.map(|call| call.arguments.iter().map(|argument| shape(&argument.ty)).collect());
        PointerUse { inflows: self.inflows(pointer), arguments }
    }

    fn invoke(&mut self, inflows: &[Inflow]) {
        let parameters = inflows.iter().filter(|inflow| inflow.is_typed && inflow.from.is(Kind::Parameter));
        self.digest.invoked.extend(parameters.map(|inflow| inflow.from));
    }

    pub fn call(&mut self, call: &Call) {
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
            if is_function(argument) {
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
