//! Where the pointers of one function come from, with its local variables seen through.

use loopbound_ir::{Body, Call, Expr, ExprKind, LocalId, Name, Place, PlaceKind, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::PlaceRef;
use loopbound_terms::elements::node_of;

use crate::holder::{Holder, Kind};

/// A node that is read from a link has the sources of the node before it, so that a source stands for a whole
/// linked structure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    Parameter(usize),
    /// Read from a global, from a field or through a pointer.
    Loaded(PlaceRef),
    /// The address of a variable or of a member.
    Address(PlaceRef),
    /// The result of the call that sets this temporary.
    Result(LocalId),
    Function(Name),
    /// It may have been read from a link, so it need not be the very node that the other sources lead to.
    Link,
    /// Made from an integer or from bytes, or by a construct that is not modelled.
    Unknown,
}

#[derive(Debug)]
pub struct Sources<'b> {
    body: &'b Body,
    of_locals: Vec<Vec<Source>>,
    /// For each temporary that a call sets, that call.
    calls: Vec<Option<&'b Call>>,
}

pub fn is_function_pointer(ty: &Type) -> bool {
    terms::pointee(terms::element_type(ty)) == Some(&Type::Function)
}

/// Whether the value is a function pointer, before or after its conversions.
pub fn is_function(value: &Expr) -> bool {
    is_function_pointer(&value.ty) || is_function_pointer(&terms::uncast(value).ty)
}

/// Pointers to numbers are not followed.
pub(crate) fn is_followed(ty: &Type) -> bool {
    let target = terms::pointee(terms::element_type(ty)).map(terms::element_type);
    target.is_some_and(|target| !matches!(target, Type::Int(_) | Type::Bool | Type::Float { .. }))
}

/// The variable that the place is, or is an element of.
pub(crate) fn variable(place: &Place) -> Option<LocalId> {
    if let PlaceKind::Index { array, .. } = &place.kind { variable(array) } else { terms::as_local(place) }
}

/// The places whose addresses the body takes.
pub(crate) fn addressed(body: &Body) -> Vec<&PlaceRef> {
    let mut found = Vec::new();
    for value in terms::expressions(body) {
        terms::visit(value, &mut |part| {
            if let ExprKind::Address(place) = &part.kind {
                found.push(place);
            }
        });
    }
    found
}

impl<'b> Sources<'b> {
    pub fn of(body: &'b Body) -> Sources<'b> {
        let count = body.locals.len();
        let mut sources = Sources { body, of_locals: vec![Vec::new(); count], calls: vec![None; count] };
        (0..body.parameter_count).for_each(|position| sources.of_locals[position].push(Source::Parameter(position)));
        for place in addressed(body).into_iter().filter(|place| terms::is_pointer(terms::element_type(&place.ty))) {
            // Whoever has the address may store any pointer that is stored through such addresses.
            let bare = Place { kind: PlaceKind::Deref(terms::address(place)), ..(**place).clone() };
            variable(place).into_iter().for_each(|id| _ = sources.add(id, vec![Source::Loaded(bare.clone().into())]));
        }
        let mut copies = Vec::new();
        for statement in terms::statements(body) {
            match &statement.kind {
                StatementKind::Call(call @ Call { result: Some(id), .. }) => {
                    sources.calls[id.0 as usize] = Some(call);
                    sources.add(*id, vec![Source::Result(*id)]);
                }
                StatementKind::Assign(target, value) if terms::is_pointer(&target.ty) => {
                    copies.extend(variable(target).map(|id| (id, value)));
                }
                _ => {}
            }
        }
        while copies.iter().fold(false, |grew, (id, value)| sources.add(*id, sources.of_pointer(value)) | grew) {}
        sources
    }

    fn add(&mut self, id: LocalId, more: Vec<Source>) -> bool {
        let known = &mut self.of_locals[id.0 as usize];
        let count = known.len();
        more.into_iter().for_each(|source| known.extend((!known.contains(&source)).then_some(source)));
        known.len() > count
    }

    pub fn body(&self) -> &'b Body {
        self.body
    }

    pub fn of_variable(&self, id: LocalId) -> &[Source] {
        &self.of_locals[id.0 as usize]
    }

    pub fn call_that_sets(&self, id: LocalId) -> Option<&'b Call> {
        self.calls[id.0 as usize]
    }

    /// None for null and for a string literal.
    pub fn of_pointer(&self, pointer: &Expr) -> Vec<Source> {
        match &pointer.kind {
            ExprKind::Int(0) | ExprKind::String(_) => Vec::new(),
            ExprKind::Function(name) => vec![Source::Function(name.clone())],
            ExprKind::Load(place) => match (variable(place), node_of(place)) {
                _ if !terms::is_pointer(&place.ty) => vec![Source::Unknown],
                (Some(id), _) => self.of_variable(id).to_vec(),
                (None, Some(node)) => [self.of_pointer(&node), vec![Source::Link]].concat(),
                (None, None) => vec![Source::Loaded(place.clone())],
            },
            ExprKind::Address(place) => match node_of(place) {
                Some(node) => self.of_pointer(&node),
                None => self.of_object(place),
            },
            ExprKind::Offset { pointer, .. } => self.of_pointer(pointer),
            ExprKind::Cast(inner) if terms::is_pointer(&inner.ty) => {
                // A record at a computed address, as from `container_of`, is not the object that it is computed from.
                let is_laid_over = matches!(terms::pointee(&pointer.ty), Some(Type::Record(_)))
                    && (!is_followed(&inner.ty) || matches!(terms::uncast(inner).kind, ExprKind::Offset { .. }));
                let mut sources = self.of_pointer(inner);
                sources.extend(is_laid_over.then_some(Source::Unknown));
                sources
            }
            _ => vec![Source::Unknown],
        }
    }

    /// Those of the place's address. A first member has the address of its record too.
    pub fn of_object(&self, place: &PlaceRef) -> Vec<Source> {
        match &place.kind {
            PlaceKind::Deref(pointer) => self.of_pointer(pointer),
            PlaceKind::Index { array, .. } => self.of_object(array),
            PlaceKind::Field(outer, field) if field.index == 0 || field.in_union => {
                [vec![Source::Address(place.clone())], self.of_object(outer)].concat()
            }
            _ => vec![Source::Address(place.clone())],
        }
    }

    /// The object that the call returns, if it is a new one.
    pub fn site(&self, result: LocalId) -> Holder {
        // Other locals can come and go without changing the digest.
        let earlier = self.body.locals[..result.0 as usize].iter();
        let ordinal = earlier.filter(|local| local.name.is_none() && is_followed(&local.ty)).count();
        Holder::new(Kind::Site, (&self.body.name, ordinal))
    }

    /// What holds the other results of that call.
    pub fn returned(&self, result: LocalId, is_defined: bool) -> Holder {
        match self.call_that_sets(result).map(|call| &call.callee.kind) {
            Some(ExprKind::Function(name)) if is_defined => Holder::result(name),
            Some(ExprKind::Function(name)) => Holder::foreign_result(name),
            _ => Holder::new(Kind::Result, self.site(result)),
        }
    }

    /// For the place of a [`Source::Address`].
    pub fn object(&self, place: &Place) -> Holder {
        match &place.kind {
            PlaceKind::Field(_, field) => Holder::member(field),
            PlaceKind::Global(global) => Holder::global_object(&global.name),
            PlaceKind::Local(id) => Holder::new(Kind::Object, (&self.body.name, &self.body.locals[id.0 as usize].name)),
            PlaceKind::Deref(_) | PlaceKind::Index { .. } => Holder::ANYWHERE,
        }
    }
}
