//! The globals and records that are declared where a function starts. A callee's cost may speak of others.

use loopbound_ir::{Body, ExprKind, Global, Linkage, Name, PlaceKind};
use rustc_hash::FxHashSet;

use crate as terms;
use crate::PlaceRef;

/// What the file declares before a function.
pub trait Declarations {
    /// The linkage of the object with this name, if one is declared at file scope.
    fn declared_object(&self, _name: &Name) -> Option<Linkage> {
        None
    }

    /// Whether the members of this record are declared.
    fn defines_record(&self, _name: &Name) -> bool {
        false
    }
}

pub struct Scope<'a> {
    pub(crate) body: &'a Body,
    mentioned: FxHashSet<(&'a Name, &'a Linkage)>,
    declarations: &'a dyn Declarations,
}

impl<'a> Scope<'a> {
    pub fn new(body: &'a Body, declarations: &'a dyn Declarations) -> Scope<'a> {
        let graph = &body.graph.0;
        let mut places: Vec<_> =
            terms::statements(body).flat_map(|statement| terms::accessed(&statement.kind)).collect();
        let values = terms::statements(body).flat_map(|statement| terms::evaluated(&statement.kind));
        for value in values.chain(graph.edge_weights().flatten().map(|guard| &guard.condition)) {
            terms::visit(value, &mut |part| {
                if let ExprKind::Load(place) | ExprKind::Address(place) = &part.kind {
                    places.push(place);
                }
            });
        }
        let name = |place: &'a PlaceRef| {
            if let PlaceKind::Global(global) = &terms::root(place).kind {
                Some((&global.name, &global.linkage))
            } else {
                None
            }
        };
        Scope { body, mentioned: places.into_iter().filter_map(name).collect(), declarations }
    }

    pub(crate) fn has_global(&self, global: &Global) -> bool {
        self.mentioned.contains(&(&global.name, &global.linkage))
            || self.declarations.declared_object(&global.name).as_ref() == Some(&global.linkage)
    }

    pub(crate) fn has_record(&self, name: &Name) -> bool {
        self.body.records.contains_key(name) || self.declarations.defines_record(name)
    }
}
