//! The statements that may close a cycle of links. After one, a walk need not end even if the input was acyclic.

use fixedbitset::FixedBitSet;
use loopbound_ir::{Body, Call, ExprKind, LocalId, Name, Place, PlaceKind, StatementKind, Type};
use loopbound_terms as terms;
use loopbound_terms::key::Chain;
use loopbound_terms::loops::blocks_before;
use loopbound_terms::{ExprRef, Point};

use super::Past;
use super::insertions::Detached;
use crate::aliases::Families;
use crate::calls::{Callee, Callees};
use crate::footprint::{Relinks, Written, nested_records};

/// Sorted by their points.
#[derive(Debug)]
pub struct RelinkSites(Vec<Site>);

#[derive(Debug)]
struct Site {
    point: Point,
    relinks: Relinks,
    /// Without those that are taken over from callees.
    own: Relinks,
    ends_program: bool,
}

impl RelinkSites {
    pub(crate) fn of(body: &Body, families: &Families, callees: &Callees) -> RelinkSites {
        let mut found = Vec::new();
        for block in body.graph.0.node_indices() {
            for (at, statement) in body.graph.0[block].statements.iter().enumerate() {
                let past = Past { body, families, callees, point: (block, at) };
                let mut finder = Finder { body, families, relinks: Relinks::default() };
                match &statement.kind {
                    StatementKind::Assign(target, value) if may_hold_link(&target.ty) => {
                        let is_private =
                            terms::as_local(terms::root(target)).is_some_and(|id| !families.is_addressed(id));
                        if !is_private {
                            finder.store(target);
                            finder.untyped_store(target, value);
                        }
                        if !is_private && past.is_harmless(target, value) {
                            finder.relinks = Relinks { cuts: finder.relinks.codes, ..Relinks::default() };
                        } else if let Some((code, detached)) =
                            (!is_private).then(|| past.insertion(target, value)).flatten()
                        {
                            finder.relinks = Relinks { cuts: finder.relinks.codes, ..Relinks::default() };
                            insert(&mut finder.relinks, code, Some(detached));
                        }
                    }
                    StatementKind::Call(call) => finder.call(call, callees),
                    _ => {}
                }
                let call = if let StatementKind::Call(call) = &statement.kind { Some(call) } else { None };
                let inherited = call.map(|call| inherited(past, call)).unwrap_or_default();
                if finder.relinks != Relinks::default() || inherited != Relinks::default() {
                    let relinks = Relinks::pooled([&finder.relinks, &inherited].into_iter());
                    let summary = call.and_then(|call| callees.of(call).summary());
                    let ends_program = summary.is_some_and(|summary| summary.footprint.ends_program);
                    found.push(Site { point: (block, at), relinks, own: finder.relinks, ends_program });
                }
            }
        }
        RelinkSites(found)
    }

    /// Those of the returning blocks, and whether there are others.
    pub(crate) fn pooled(&self, returning: &FixedBitSet) -> (Relinks, bool) {
        let returns = |site: &&Site| returning.contains(site.point.0.index());
        (
            Relinks::pooled(self.0.iter().filter(returns).map(|site| &site.relinks)),
            self.0.iter().any(|it| !returns(&it) && !it.ends_program),
        )
    }

    /// The links that a callee sets by their names are left out, since its writes say more of those.
    pub fn relinks_at(&self, point: Point, chain: &Chain) -> bool {
        let Ok(at) = self.0.binary_search_by_key(&point, |site| site.point) else { return false };
        let Site { relinks, own, .. } = &self.0[at];
        own.touches(chain) || relinks.replaces_nodes_of(chain)
    }

    /// A statement that may relink the chain, at the point or on some way to it.
    pub fn up_to(&self, body: &Body, point: Point, chain: &Chain) -> Option<Point> {
        self.last(body, point, |site| site.relinks.touches(chain))
    }

    /// Whether some other statement may have relinked any nodes on the way to the point.
    pub(crate) fn is_any_before(&self, body: &Body, point: Point) -> bool {
        self.last(body, point, |site| {
            site.point != point
                && (site.relinks.is_everything || !site.relinks.codes.is_empty() || !site.relinks.insertions.is_empty())
        })
        .is_some()
    }

    fn last(&self, body: &Body, (block, index): Point, is_suspect: impl Fn(&&Site) -> bool) -> Option<Point> {
        let suspects: Vec<Point> = self.0.iter().filter(is_suspect).map(|site| site.point).collect();
        suspects.first()?;
        let earlier = blocks_before(body, &[block]);
        suspects.into_iter().rev().find(|&(other, at)| other == block && at <= index || earlier.contains(&other))
    }
}

fn insert(relinks: &mut Relinks, code: u64, detached: Option<Detached>) {
    match detached {
        Some(Detached::Always) => relinks.cuts.push(code),
        Some(Detached::IfPassedSo { position }) => relinks.insertions.push((code, position)),
        None => relinks.codes.push(code),
    }
}

/// The links that the callee and the functions that it is handed set by their names.
fn inherited(past: Past<'_>, call: &Call) -> Relinks {
    let mut all = Relinks::pooled(past.callees.callbacks(call).map(|it| &it.footprint.relinks)).in_any_call();
    if let Some(theirs) = past.callees.of(call).summary().map(|summary| &summary.footprint.relinks) {
        all = Relinks { insertions: Vec::new(), ..Relinks::pooled([&all, theirs].into_iter()) };
        for &(code, position) in &theirs.insertions {
            let node = call.arguments.get(position).and_then(|argument| terms::loaded_local(argument));
            insert(&mut all, code, node.and_then(|node| past.detached(node, code, true)));
        }
    }
    Relinks { through: Vec::new(), ..all }
}

fn may_hold_link(ty: &Type) -> bool {
    matches!(terms::pointee(ty).unwrap_or(ty), Type::Record(_) | Type::Void)
}

struct Finder<'a> {
    body: &'a Body,
    families: &'a Families,
    relinks: Relinks,
}

impl Finder<'_> {
    fn store(&mut self, target: &Place) {
        let fields = terms::fields(target);
        match (&target.ty, fields.last(), terms::pointer_of(target)) {
            (Type::Record(name), ..) => self.record(name),
            (_, Some(field), _) if field.in_union => self.relinks.codes.push(Written::Record(&field.record).code()),
            (_, Some(field), _) => self.relinks.codes.push(Written::field(field).code()),
            (_, None, Some(pointer)) => self.store_through(pointer),
            (_, None, None) => {}
        }
    }

    /// A `void **` that is kept in memory may lead to a link of the node that is stored through it.
    fn untyped_store(&mut self, target: &Place, value: &ExprRef) {
        if let (PlaceKind::Deref(pointer), Some(Type::Void)) = (&target.kind, terms::pointee(&target.ty))
            && let Some(Type::Record(node)) = terms::pointee(&terms::uncast(value).ty)
            && terms::loaded(pointer).is_some_and(|place| terms::as_local(place).is_none())
        {
            self.relinks.codes.push(Written::LinkTo(node).code());
        }
    }

    fn record(&mut self, name: &Name) {
        let ty = Type::Record(name.clone());
        self.relinks
            .codes
            .extend(nested_records(self.body, &ty).into_iter().map(|record| Written::Record(record).code()));
    }

    fn store_through(&mut self, pointer: &ExprRef) {
        let plain = terms::uncast(pointer);
        match (&plain.kind, terms::pointee(&plain.ty)) {
            (ExprKind::Address(place), _) if terms::pointer_of(place).is_none() || terms::parent(place).is_some() => {
                return self.store(place);
            }
            (_, Some(Type::Record(name))) => return self.record(name),
            _ => {}
        }
        let family = self.families.of_pointer(pointer);
        // A node that is viewed as `void *` slots, as in a free list, may have any of its links set.
        if terms::pointee(&plain.ty).and_then(terms::pointee) == Some(&Type::Void) {
            for (local, id) in self.body.locals.iter().zip(0..) {
                if let Some(Type::Record(name)) = terms::pointee(&local.ty)
                    && self.families.of_pointer(&terms::load(&terms::local(LocalId(id), &local.ty))) == family
                {
                    self.record(name);
                }
            }
        }
        let known = self.families.known(family);
        // A pointer to a link is kept in memory to append through.
        if let Some(Type::Record(node)) = terms::pointee(&plain.ty).and_then(terms::pointee)
            && terms::loaded(plain).is_some_and(|place| terms::as_local(place).is_none())
        {
            self.relinks.codes.push(Written::LinkTo(node).code());
        }
        self.relinks.codes.extend(known.fields().map(|field| Written::field(field).code()));
        self.relinks.through.extend(known.parameters());
    }

    fn call(&mut self, call: &Call, callees: &Callees) {
        let callee = callees.of(call);
        for (position, argument) in call.arguments.iter().enumerate() {
            let is_stored_through = match callee {
                Callee::Defined(_, summary) => {
                    let is_record = matches!(terms::pointee(&terms::uncast(argument).ty), Some(Type::Record(_)));
                    let is_cast = matches!(argument.kind, ExprKind::Cast(_));
                    summary.footprint.relinks.through.contains(&position)
                        || is_record && is_cast && summary.footprint.writes.stores_bytes_through(position)
                }
                Callee::Library(model) => model.copies && model.writes_argument(position),
                Callee::Unknown => false,
            };
            if is_stored_through {
                self.store_through(argument);
            }
        }
    }
}
