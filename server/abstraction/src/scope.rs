//! Which globals and records a function can name. A callee's cost may speak of others.

use loopbound_ir::{Body, ExprKind, Global, Linkage, Name, PlaceKind};
use rustc_hash::FxHashSet;

use crate::{Environment, terms};

pub(crate) struct Scope<'a> {
    pub body: &'a Body,
    mentioned: FxHashSet<(&'a Name, &'a Linkage)>,
    environment: &'a dyn Environment,
}

impl<'a> Scope<'a> {
    pub fn new(body: &'a Body, environment: &'a dyn Environment) -> Scope<'a> {
        let graph = &body.graph.0;
        let statements = || graph.node_weights().flat_map(|block| &block.statements);
        let mut places: Vec<_> = statements().flat_map(|own| terms::accessed(&own.kind)).collect();
        let values = statements().flat_map(|own| terms::evaluated(&own.kind));
        for value in values.chain(graph.edge_weights().flatten().map(|guard| &guard.condition)) {
            terms::visit(value, &mut |part| {
                if let ExprKind::Load(place) | ExprKind::Address(place) = &part.kind {
                    places.push(place);
                }
            });
        }
        let name = |place: &'a terms::P| {
            if let PlaceKind::Global(global) = &terms::root(place).kind {
                Some((&global.name, &global.linkage))
            } else {
                None
            }
        };
        Scope { body, mentioned: places.into_iter().filter_map(name).collect(), environment }
    }

    pub fn has_global(&self, global: &Global) -> bool {
        self.mentioned.contains(&(&global.name, &global.linkage))
            || self.environment.declared_object(&global.name).as_ref() == Some(&global.linkage)
    }

    pub fn has_record(&self, name: &Name) -> bool {
        self.body.records.contains_key(name) || self.environment.defines_record(name)
    }
}
