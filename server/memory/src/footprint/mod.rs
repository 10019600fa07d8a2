//! What a function does to memory, in terms that hold in every function, so that it can cross a call.

mod origins;
mod reliance;
mod relinks;
mod slots;
mod types;
mod views;
mod writes;

use std::collections::BTreeSet;
use std::sync::Arc;

use loopbound_ir::Field;
use loopbound_terms::PlaceRef;
pub(crate) use origins::{Head, LinkChange, LinkWrite, NodeFlow, Origin, Owner};
pub(crate) use reliance::ReliedCell;
pub use reliance::{Aliasing, Reliance};
pub(crate) use relinks::Relinks;
pub(crate) use slots::{Alias, Mark, Slot, carries_pointer, content_slot, object_slot, slot};
pub use types::Overlap;
pub(crate) use types::{is_in_union, last_field, types_overlap};
pub(crate) use views::{
    is_buffer, meet, meet_in_union, members, nested_records, offsets, outer_record, point_to_twins, span,
};
pub(crate) use writes::{IndirectStore, Width, Writes, Written};

/// What a function and its callees may change. The default changes nothing.
///
/// Only this crate can look inside, so no other can come to a different answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Footprint {
    /// On the paths that return.
    pub(crate) writes: Writes,
    pub(crate) relinks: Relinks,
    /// On the others. Only the function's own loops feel these, and a caller that a `longjmp` lands in.
    pub(crate) final_writes: Writes,
    pub(crate) has_final_relinks: bool,
    pub(crate) never_returns: bool,
    /// No caller goes on after it, not even by a jump.
    pub(crate) ends_program: bool,
    /// It may return after one of its callbacks has jumped out.
    pub(crate) catches_jumps: bool,
    pub(crate) nodes: NodeFlow,
    pub(crate) pointers: PointerFlow,
    /// Its result is null or a new object that nothing else points to.
    pub(crate) returns_fresh: bool,
}

/// Where the pointers go that a function is given.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PointerFlow {
    /// Where its result may point.
    pub returned: Alias,
    /// Nothing is known of that, so it may be any argument.
    pub returns_any: bool,
    /// The parameters that it puts nowhere but into its own variables and into calls that do the same.
    pub lent_arguments: Vec<usize>,
    /// Those of them that reach no code out of sight either.
    pub forgotten_arguments: Vec<usize>,
    /// The aliases that it leaves behind in memory.
    pub aliases: Vec<Alias>,
    /// The records that it sees its parameters as.
    pub views: Vec<Alias>,
}

impl PointerFlow {
    pub fn may_return(&self, position: usize) -> bool {
        self.returns_any || self.returned.parameters().any(|parameter| parameter == position)
    }
}

impl Footprint {
    pub(crate) fn everything() -> Footprint {
        Footprint { writes: Writes::everything(), relinks: Relinks::everything(), ..Footprint::default() }
            .with_unknown_result(true)
    }

    /// The least that a function with so many parameters can do: where the search for a recursion's footprint starts.
    pub fn least(parameter_count: usize) -> Footprint {
        let (lent_arguments, forgotten_arguments) = ((0..parameter_count).collect(), (0..parameter_count).collect());
        Footprint {
            pointers: PointerFlow { lent_arguments, forgotten_arguments, ..PointerFlow::default() },
            nodes: NodeFlow { result: Some(Vec::new()), stored: Some(Vec::new()) },
            ..Footprint::default()
        }
    }

    /// Whether the result is taken to be any of the arguments, whatever else is known of it.
    pub(crate) fn with_unknown_result(mut self, is_unknown: bool) -> Footprint {
        self.pointers.returns_any = is_unknown;
        self
    }

    /// For a member of a recursive group. Each can lead to all the others, so it may store what any of them does.
    pub fn with_writes_of(&self, pool: &Footprint) -> Footprint {
        Footprint { pointers: self.pointers.clone(), ..pool.clone() }.with_unknown_result(true)
    }

    /// For a call that leads to all of these functions, with any of its arguments.
    pub fn pooled(members: &[&Footprint], most_parameters: usize) -> Footprint {
        let pool = Footprint::any_of(members);
        Footprint {
            writes: pool.writes.through_any(most_parameters).shared(),
            final_writes: pool.final_writes.through_any(most_parameters).shared(),
            pointers: PointerFlow { returns_any: true, ..PointerFlow::default() },
            relinks: pool.relinks.in_any_call(),
            never_returns: false,
            ends_program: false,
            returns_fresh: false,
            ..pool
        }
    }

    /// For a call that runs one of these functions.
    pub(crate) fn any_of(targets: &[&Footprint]) -> Footprint {
        let merged = |aliases: fn(&PointerFlow) -> &Vec<Alias>| {
            let all: BTreeSet<&Alias> = targets.iter().flat_map(|target| aliases(&target.pointers)).collect();
            all.into_iter().cloned().collect()
        };
        let common = |positions: fn(&PointerFlow) -> &Vec<usize>| {
            let candidates = targets.iter().take(1).flat_map(|target| positions(&target.pointers)).copied();
            candidates.filter(|at| targets.iter().all(|target| positions(&target.pointers).contains(at))).collect()
        };
        let (lent_arguments, forgotten_arguments) =
            (common(|it| &it.lent_arguments), common(|it| &it.forgotten_arguments));
        let ends_program = targets.iter().any(|target| target.ends_program);
        let (aliases, views) = (merged(|flow| &flow.aliases), merged(|flow| &flow.views));
        Footprint {
            writes: Writes::union(targets.iter().map(|target| &target.writes)),
            relinks: Relinks::pooled(targets.iter().map(|target| &target.relinks)),
            ends_program,
            final_writes: Writes::union(targets.iter().map(|target| &target.final_writes)),
            has_final_relinks: targets.iter().any(|target| target.has_final_relinks),
            catches_jumps: targets.iter().any(|target| target.catches_jumps),
            pointers: PointerFlow {
                aliases,
                views,
                returns_any: true,
                lent_arguments,
                forgotten_arguments,
                returned: Alias::default(),
            },
            ..Footprint::default()
        }
    }

    /// For a caller that goes on after the function has jumped out.
    pub(crate) fn with_jumps(&self) -> Footprint {
        Footprint {
            writes: Writes::union(self.all_writes().into_iter()),
            relinks: if self.has_final_relinks { Relinks::everything() } else { self.relinks.clone() },
            never_returns: false,
            ..self.clone()
        }
    }

    pub(crate) fn all_writes(&self) -> [&Writes; 2] {
        [&self.writes, &self.final_writes]
    }

    /// Whether it leads to some function whose body is not in sight.
    pub fn calls_unknown(&self) -> bool {
        self.writes.calls_unknown
    }

    /// Whether it may store to one of these fields or globals, or store a pointer through another. With `sees_bytes`,
    /// a store of any type may be one.
    pub fn may_store_pointer(&self, fields: &[Arc<Field>], globals: &[PlaceRef], sees_bytes: bool) -> bool {
        self.writes.may_store_pointer(fields, globals, sees_bytes)
    }

    pub fn may_store_field(&self, field: &Field) -> bool {
        self.writes.may_store_field(field)
    }
}
