//! The calculus of shape norms (Ranger, section 4), where no shape invariant is at hand.
//!
//! On an acyclic structure a node with a greater length cannot be reached from one with a smaller length. That
//! answers, by arithmetic alone, the questions that a write to a link raises.

use loopbound_bounds::{Atom, Command, Source};
use loopbound_effort::Limit;
use loopbound_facts::{Assumption, Cause, Cell, Loss, Writer};
use loopbound_ir::{Expr, Guard, Place, PlaceKind, StatementKind, Type};
use loopbound_memory::Overlap;
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key, Link, link_at, link_place};
use loopbound_terms::{ExprRef, PlaceRef, constant, pointer_test};

use super::{COUNT, FIRST_PROBE, Model, Probe};

impl Model<'_> {
    /// The length of a chain whose pointer has just been read, so that the node before it exists.
    pub(crate) fn length(&mut self, chain: &Chain) -> Linear {
        self.length_within(chain, 0)
    }

    /// Links are followed back until at most `depth` remain.
    fn length_within(&mut self, chain: &Chain, depth: usize) -> Linear {
        let plain = |pointer: &ExprRef| {
            if terms::uncast(pointer).ty == pointer.ty {
                terms::uncast(pointer).clone().into()
            } else {
                pointer.clone()
            }
        };
        let chain = &Chain {
            of: plain(&chain.of),
            to: chain.to.as_ref().map(plain).filter(|to| constant(to) != Some(0)),
            ..chain.clone()
        };
        if constant(&chain.of) == Some(0) && chain.to.is_some() {
            // Unless the end is null too, a walk starts one iteration, and crashes in it.
            return self.at_most(&1.into());
        }
        if constant(&chain.of) == Some(0) || chain.to.as_ref() == Some(&chain.of) {
            return 0.into();
        }
        if let Some(node) = chain
            .predecessor(&chain.of)
            .filter(|node| links_in(chain, &chain.of) > depth && chain.to.as_ref() != Some(node))
        {
            self.presume_subscript(chain);
            let longer = self.length_within(&chain.from(&node), depth);
            if chain.is_size && !self.is_in_loop && self.dereferences(&node) {
                return self.share_of_size(chain, &node, &longer);
            }
            return self.after_link(chain, &node, &longer);
        }
        if let Some(stop) = chain.to.as_ref().and_then(|to| chain.predecessor(to)).filter(|_| chain.via.len() == 1) {
            // A walk that stopped at a node now stops at the next one at the latest.
            let shorter = self.length_within(&Chain { to: Some(stop), ..chain.clone() }, depth);
            let length = self.arbitrary(COUNT, Source::Unknown);
            self.require(shorter + 1 - &length);
            return length;
        }
        if !Limit::PointerSize.allows(terms::size(&chain.of))
            || chain.to.as_ref().is_some_and(|to| !Limit::PointerSize.allows(terms::size(to)))
        {
            return self
                .lose(COUNT, Loss { limits: Limit::PointerSize.into(), ..Loss::unknown(Cause::UntrackedPointer) });
        }
        self.var(Key::Length(chain.clone())).into()
    }

    /// Whether the statement at hand reads or writes through the pointer, or takes the address of a link from it.
    fn dereferences(&self, node: &ExprRef) -> bool {
        let (block, index) = self.point;
        let statement = self.function.body.graph.0[block].statements.get(index);
        let accessed = statement.into_iter().flat_map(|statement| terms::accessed(&statement.kind));
        accessed
            .filter_map(|place| terms::pointer_of(place))
            .any(|pointer| terms::uncast(pointer) == terms::uncast(node))
    }

    /// The subtrees share out all of a tree's nodes but its root.
    fn share_of_size(&mut self, chain: &Chain, node: &ExprRef, size: &Linear) -> Linear {
        self.require_or_crash(size - 1);
        let subtree = |link| Key::Length(chain.from(&terms::load(&link_place(node, link))));
        let rest = chain.via.iter().fold(size - 1, |rest, link| rest - &self.var(subtree(link)).into());
        self.emit(Command::Assume(Atom::Zero(rest)));
        self.var(Key::Length(chain.clone())).into()
    }

    /// Where a loop steps along one link and measures along another, the height over both covers every length.
    fn widened(&self, statement: &StatementKind, chain: &Chain) -> Option<Chain> {
        let StatementKind::Assign(target, value) = statement else { return None };
        let is_step = self.is_in_loop && chain.to.is_none() && terms::loads(value).contains(&target);
        let first = |pointer: &ExprRef| link_at(terms::loaded(pointer)?).filter(|(node, _)| node.ty == pointer.ty);
        let links =
            std::iter::successors(first(&chain.of).filter(|_| is_step), |(node, _)| first(node)).map(|(_, link)| link);
        let mut via: Vec<Link> = links.chain(chain.via.iter().cloned()).collect();
        via.sort();
        via.dedup();
        // A link and its opposite form a cycle, so only what is seen to branch has a height.
        let link_roles = &self.function.link_roles;
        let is_branch = |link: &Link| via.iter().any(|other| link_roles.are_branches(link, other));
        let is_tree = via.iter().all(is_branch) && !link_roles.has_cycle(&via);
        (via.len() > chain.via.len() && is_tree).then(|| Chain { via, ..chain.clone() })
    }

    fn after_link(&mut self, chain: &Chain, node: &ExprRef, longer: &Linear) -> Linear {
        let is_exact = chain.via.len() == 1;
        let Some(to) = &chain.to else {
            let is_read = self.dereferences(node);
            if is_read {
                self.require_or_crash(longer - 1);
            }
            if is_read && is_exact {
                return longer - 1;
            }
            let length = self.at_most(&(longer - i128::from(is_read)));
            if !is_read {
                // The program does not follow this link here, so it goes on even if the node is null.
                let slack = longer - 1 - &length;
                self.imply(
                    vec![Atom::Nonnegative(longer - 1)],
                    if is_exact { Atom::Zero(slack) } else { Atom::Nonnegative(slack) },
                );
            }
            return length;
        };
        let length = self.arbitrary(COUNT, Source::Unknown);
        let (is_before_end, slack) = (Atom::Apart(self.value(node) - &self.value(to), 1), longer - 1 - &length);
        self.imply(vec![is_before_end], if is_exact { Atom::Zero(slack) } else { Atom::Nonnegative(slack) });
        length
    }

    /// `chain` has the pointers of `key`, as they are read before the statement.
    pub(super) fn length_after(&mut self, statement: &StatementKind, key: &Key, chain: &Chain) -> Result<Linear, Loss> {
        let depth = if let Key::Length(old) = key { links_in(old, &old.of) } else { 0 };
        if let Some(wider) = self.widened(statement, chain) {
            let height = self.length(&wider);
            return Ok(self.at_most(&height));
        }
        match statement {
            StatementKind::Assign(target, _)
                if self.may_be_link(target, chain) && self.fills_other_node(key, chain) => {}
            StatementKind::Assign(target, value)
                if let Some(back) = self.function.unlinks_along(self.point, target, value, chain) =>
            {
                self.presume_back_link(back, chain)?;
                let length = self.length_within(chain, depth);
                return Ok(self.shortened(&length, self.store_to(target)));
            }
            StatementKind::Assign(target, _)
                if self.may_be_link(target, chain) && self.is_in_other_structure(target, chain) =>
            {
                let (speller, cell) = (self.speller(), link_place(&chain.of, &chain.via[0]));
                let (store, named) = (speller.place_path(target), Cell::Place(speller.place_path(&cell)));
                self.assume_apart(&cell, Assumption::Apart { store, cell: named })?;
            }
            StatementKind::Assign(target, value)
                if self.may_be_link(target, chain) || self.function.relink_sites().relinks_at(self.point, chain) =>
            {
                let length = self.length_within(chain, depth);
                let after = self.after_store(chain, &length, target, value);
                return after.ok_or_else(|| Loss::unknown(Cause::MayChange(self.store_to(target))));
            }
            StatementKind::Zero(target) if self.may_be_link(target, chain) && chain.to.is_some() => {
                return Err(Loss::unknown(Cause::MayChange(Writer::Clearing(self.speller().place_path(target)))));
            }
            StatementKind::Zero(target) if self.may_be_link(target, chain) => {
                let length = self.length_within(chain, depth);
                return Ok(self.at_most(&length));
            }
            StatementKind::Call(call) => {
                let is_exact = self.walk_survives_call(call, chain)?;
                if self.function.relink_sites().relinks_at(self.point, chain) {
                    return Err(Loss::unknown(Cause::MayChange(Writer::Call(self.speller().path(&call.callee)))));
                }
                if !is_exact {
                    let length = self.length_within(chain, depth);
                    return Ok(self.shortened(&length, Writer::Call(self.speller().path(&call.callee))));
                }
            }
            StatementKind::Clobber { what, .. } => {
                return Err(Loss::unknown(Cause::MayChange(Writer::Construct(what.clone()))));
            }
            _ => {}
        }
        Ok(self.length_within(chain, depth))
    }

    /// Whether the store at hand is into a new node, which no walk from the chain's pointers can reach.
    fn fills_other_node(&self, key: &Key, chain: &Chain) -> bool {
        self.function.holders_of_new_object(self.point).is_some_and(|holders| {
            let pointers = [key.exprs(), Key::Length(chain.clone()).exprs()].concat();
            let mut read =
                pointers.iter().flat_map(|pointer| terms::loads(pointer)).filter_map(|place| terms::as_local(place));
            !read.any(|id| holders.contains(&id))
        })
    }

    /// Only a store of a pointer or of a whole record, or one through a converted pointer, can be meant to change a
    /// link.
    fn may_be_link(&self, target: &Place, chain: &Chain) -> bool {
        let families = &self.function.families;
        chain.via.iter().any(|link| {
            let cell = link_place(&chain.of, link);
            let is_same_field = terms::fields(target).last().copied() == link.last();
            let holds_link = matches!(&target.ty, Type::Record(name) if link.iter().any(|field| field.record == *name));
            let is_bare =
                terms::fields(target).is_empty() && terms::pointer_of(target).is_some() && target.ty == cell.ty;
            let is_reachable = self.function.is_exposed(target);
            let is_converted = terms::pointer_of(target).is_some_and(|pointer| families.is_reinterpreted(pointer));
            let is_punned = (is_converted || terms::fields(target).iter().any(|field| field.in_union))
                && families.overlap(target, &cell) == Overlap::May;
            is_reachable && (is_same_field || holds_link || is_bare || is_punned)
        })
    }

    /// Whether nothing in the program shows the stored link to be in the structure that the chain walks.
    fn is_in_other_structure(&self, target: &PlaceRef, chain: &Chain) -> bool {
        match (link_at(target), &target.kind) {
            (Some((node, _)), _) => node.ty == chain.of.ty && !self.function.may_share_nodes(&node, &chain.of),
            (None, PlaceKind::Deref(pointer)) => self.function.is_into_plain_array(pointer),
            (None, _) => false,
        }
    }

    /// A length that stays finite. The loss only tells a reader why it is not known exactly.
    fn shortened(&mut self, length: &Linear, culprit: Writer) -> Linear {
        self.change.keeps_finite = true;
        self.change.losses.push(Loss::unknown(Cause::MayChange(culprit)));
        self.at_most(length)
    }

    fn at_most(&mut self, limit: &Linear) -> Linear {
        let length = self.arbitrary(COUNT, Source::Unknown);
        self.require(limit - &length);
        length
    }

    fn after_store(&mut self, chain: &Chain, length: &Linear, target: &PlaceRef, value: &ExprRef) -> Option<Linear> {
        if constant(value) == Some(0) && chain.to.is_none() {
            return Some(self.at_most(length));
        }
        if chain.to.is_some() || chain.is_size || value.ty != chain.of.ty {
            return None;
        }
        let origins = [self.change.reads(), length.vars().collect()].concat();
        let (old, new) = (self.length_of_link(chain, target), self.length(&chain.from(value)));
        self.probes += 1;
        self.change.probe = Some(Probe { reads: origins, mark: FIRST_PROBE + self.probes });
        self.emit(Command::Mark(FIRST_PROBE + self.probes));
        self.imply(vec![Atom::Nonnegative(length - 1 - &old)], Atom::Nonnegative(&old - &new));
        let result = self.arbitrary(COUNT, Source::Unknown);
        self.imply(vec![Atom::Nonnegative(&old - &new)], Atom::Nonnegative(length - &result));
        self.imply(vec![Atom::Nonnegative(&old - length)], Atom::Zero(length - &result));
        self.change.losses.push(Loss::unknown(Cause::MayChange(self.store_to(target))));
        Some(result)
    }

    /// A number that is less than the length from the node that holds the link.
    fn length_of_link(&mut self, chain: &Chain, link: &PlaceRef) -> Linear {
        match link_at(link) {
            Some((node, _)) => self.length(&chain.from(&node)) - 1,
            None => self.length(&chain.from(&terms::load(link))),
        }
    }

    pub(super) fn length_at_guard(&mut self, guard: &Guard, var: Var, chain: &Chain) {
        let is_through =
            |place: &PlaceRef| terms::pointer_of(place).is_some_and(|pointer| terms::uncast(pointer) == &*chain.of);
        if chain.to.is_none() && terms::loads(&guard.condition).into_iter().any(is_through) {
            self.require_or_crash(Linear::from(var) - 1);
        }
        let Some((left, right, is_equal)) = pointer_test(&guard.condition, guard.holds) else { return };
        let is_pair = |a: &Expr, b: Option<&Expr>| {
            let to = chain.to.as_deref().map(terms::uncast);
            (b == to && (is_equal || to.is_none() || self.is_in_loop)).then_some(a.clone())
        };
        let tested = is_pair(left, right).into_iter().chain(right.and_then(|right| is_pair(right, Some(left))));
        for pointer in tested.collect::<Vec<Expr>>() {
            let is_next = chain.predecessor(&pointer).as_ref() == Some(&chain.of) && chain.to.is_none();
            let beyond = match (pointer == *terms::uncast(&chain.of), is_next) {
                (true, _) => Linear::from(var),
                (_, true) if !is_equal || chain.via.len() == 1 => Linear::from(var) - 1,
                _ => continue,
            };
            self.emit(Command::Assume(if is_equal { Atom::Zero(beyond) } else { Atom::Nonnegative(beyond - 1) }));
        }
    }
}

fn links_in(chain: &Chain, pointer: &Expr) -> usize {
    chain.predecessor(pointer).map_or(0, |node| 1 + links_in(chain, &node))
}
