//! Groups the pointers and objects of one function into families, by unification (after Steensgaard, with one
//! slot for each field). Two pointers of different families can be equal only if they came in so from outside.

use loopbound_ir::{Body, Call, Expr, ExprKind, LocalId, Name, Place, PlaceKind, StatementKind, Type};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::callee::{Callee, Callees};
use crate::terms::{self, is_pointer};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Slot {
    /// What a local points to.
    Local(LocalId),
    Global(Name),
    Field(Name, u32),
    /// What a pointer of this type points to, where it is read through another pointer.
    Indirect(Type),
    LocalObject(LocalId),
    GlobalObject(Name),
}

/// A family of a callee, by the slots that mean something to its caller. Its locals are parameters.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Alias {
    slots: Vec<Slot>,
    fields: Vec<(Name, u32)>,
}

/// Larger families, and more of them, would run all of a program's pointers together.
const LARGEST_ALIAS: usize = 4;
const MOST_ALIASES: usize = 8;

#[derive(Debug)]
pub(crate) struct Families {
    slots: FxHashMap<Slot, usize>,
    sets: UnionFind<usize>,
    /// The families that hold a pointer read from memory or returned by a call.
    open: FxHashSet<usize>,
    /// The families that a callee or memory has been given a pointer of.
    escaped: FxHashSet<usize>,
    /// Of those, the ones that code in sight puts into memory. The others are only lent to callees.
    published: FxHashSet<usize>,
    /// The families in which arithmetic is done on a converted pointer.
    recast: FxHashSet<usize>,
    /// The families that hold a parameter.
    given: FxHashSet<usize>,
    /// The families that the function itself puts a pointer of into memory.
    stored: FxHashSet<usize>,
    addressed: FxHashSet<LocalId>,
    /// For each family, the globals and the fields whose address it holds.
    globals: FxHashMap<usize, Vec<Name>>,
    fields: FxHashMap<usize, Vec<(Name, u32)>>,
}

/// The slot in which the pointer at this place is kept.
fn content_slot(place: &Place) -> Slot {
    match &place.kind {
        PlaceKind::Local(id) => Slot::Local(*id),
        PlaceKind::Global(global) => Slot::Global(global.name.clone()),
        PlaceKind::Field(_, field) => Slot::Field(field.record.clone(), if field.in_union { 0 } else { field.index }),
        PlaceKind::Index { array, .. } => content_slot(array),
        PlaceKind::Deref(_) => Slot::Indirect(place.ty.clone()),
    }
}

fn object_slot(place: &Place) -> Option<Slot> {
    match &terms::root(place).kind {
        PlaceKind::Local(id) => Some(Slot::LocalObject(*id)),
        PlaceKind::Global(global) => Some(Slot::GlobalObject(global.name.clone())),
        PlaceKind::Deref(pointer) => slot(pointer),
        _ => None,
    }
}

/// Integers count too, since a pointer can travel in one.
fn slot(value: &Expr) -> Option<Slot> {
    match &value.kind {
        ExprKind::Load(place) => Some(content_slot(place)),
        ExprKind::Address(place) => object_slot(place),
        ExprKind::Cast(inner) | ExprKind::Offset { pointer: inner, .. } => slot(inner),
        ExprKind::Binary(_, left, right) => slot(left).or_else(|| slot(right)),
        _ => None,
    }
}

fn carries_pointer(value: &Expr) -> bool {
    match &value.kind {
        _ if is_pointer(&value.ty) => true,
        ExprKind::Cast(inner) => carries_pointer(inner),
        ExprKind::Binary(op, left, _) => !op.is_comparison() && carries_pointer(left),
        _ => false,
    }
}

impl Families {
    pub fn of(body: &Body, callees: &Callees) -> Families {
        let mut builder = Builder::default();
        let graph = &body.graph.0;
        for statement in graph.node_weights().flat_map(|block| &block.statements) {
            terms::evaluated(&statement.kind).into_iter().for_each(|value| builder.read(value));
            match &statement.kind {
                StatementKind::Assign(place, value) => builder.assign(place, value),
                StatementKind::Call(call) => builder.call(body, call, callees),
                _ => {}
            }
        }
        graph.edge_weights().flatten().for_each(|guard| builder.read(&guard.condition));
        let parameters: Vec<usize> =
            (0..body.parameter_count).map(|at| builder.id(Slot::Local(LocalId(at as u32)))).collect();
        let Builder { slots, unions, open, escaped, published, recast, stored, addressed, addressed_fields } = builder;
        let mut sets = UnionFind::new(slots.len());
        unions.into_iter().for_each(|(a, b)| _ = sets.union(a, b));
        let is_memory = |slot: &Slot| matches!(slot, Slot::Global(_) | Slot::Field(..) | Slot::Indirect(_));
        let memory: Vec<usize> = slots.iter().filter(|entry| is_memory(entry.0)).map(|entry| *entry.1).collect();
        let mut roots = |lists: &[&[usize]]| lists.concat().into_iter().map(|id| sets.find_mut(id)).collect();
        let (open, escaped) = (roots(&[&open, &memory]), roots(&[&escaped, &memory]));
        let published = roots(&[&published, &memory]);
        let (recast, given, stored) = (roots(&[&recast]), roots(&[&parameters]), roots(&[&stored]));
        let (mut globals, mut fields) =
            (FxHashMap::<usize, Vec<Name>>::default(), FxHashMap::<usize, Vec<_>>::default());
        for (slot, &id) in &slots {
            if let Slot::GlobalObject(name) = slot {
                globals.entry(sets.find(id)).or_default().push(name.clone());
            }
        }
        globals.values_mut().for_each(|names| names.sort());
        addressed_fields.into_iter().for_each(|(id, field)| fields.entry(sets.find(id)).or_default().push(field));
        Families { slots, sets, open, escaped, published, recast, given, stored, addressed, globals, fields }
    }

    fn find(&self, slot: &Slot) -> Option<usize> {
        self.slots.get(slot).map(|&id| self.sets.find(id))
    }

    pub fn of_pointer(&self, pointer: &Expr) -> Option<usize> {
        self.find(&slot(pointer)?)
    }

    /// The family of the pointers that are known to lead to the place.
    pub fn of_object(&self, place: &Place) -> Option<usize> {
        self.find(&object_slot(place)?)
    }

    /// The families through which the function leaves the address of a global, a field or an integer in memory.
    pub fn aliases(&self, body: &Body) -> Vec<Alias> {
        let mut members = FxHashMap::<usize, Vec<Slot>>::default();
        for (slot, &id) in self.slots.iter().filter(|entry| self.stored.contains(&self.sets.find(*entry.1))) {
            if !matches!(slot, Slot::LocalObject(_))
                && !matches!(slot, Slot::Local(id) if id.0 as usize >= body.parameter_count)
            {
                members.entry(self.sets.find(id)).or_default().push(slot.clone());
            }
        }
        let is_address = |slot: &Slot| match slot {
            Slot::Local(id) => {
                matches!(terms::pointee(&body.locals[id.0 as usize].ty), Some(Type::Int(int)) if int.bits > 8)
            }
            other => matches!(other, Slot::GlobalObject(_)),
        };
        let alias = |(family, mut slots): (usize, Vec<Slot>)| {
            let mut fields = self.fields_in(Some(family)).to_vec();
            slots.sort();
            fields.sort();
            fields.dedup();
            ((2..=LARGEST_ALIAS).contains(&slots.len()) && (!fields.is_empty() || slots.iter().any(is_address)))
                .then_some(Alias { slots, fields })
        };
        let mut aliases: Vec<Alias> = members.into_iter().filter_map(alias).collect();
        aliases.sort();
        aliases.truncate(MOST_ALIASES);
        aliases
    }

    pub fn parameters_in(&self, body: &Body, family: Option<usize>) -> Vec<usize> {
        let holds = |&position: &usize| self.find(&Slot::Local(LocalId(position as u32))) == family;
        (0..body.parameter_count).filter(|position| family.is_some() && holds(position)).collect()
    }

    pub fn is_addressed(&self, id: LocalId) -> bool {
        self.addressed.contains(&id)
    }

    pub fn has_escaped(&self, family: Option<usize>) -> bool {
        family.is_some_and(|family| self.escaped.contains(&family))
    }

    pub fn is_published(&self, family: Option<usize>) -> bool {
        family.is_some_and(|family| self.published.contains(&family))
    }

    /// Whether a pointer of the family may be one that escaped earlier.
    pub fn is_open(&self, family: Option<usize>) -> bool {
        family.is_none_or(|family| self.open.contains(&family))
    }

    /// Whether the family may lead to memory that the caller knows.
    pub fn is_shared(&self, family: Option<usize>) -> bool {
        self.is_open(family) || family.is_some_and(|family| self.given.contains(&family))
    }

    pub fn is_recast(&self, pointer: &Expr) -> bool {
        self.of_pointer(pointer).is_none_or(|family| self.recast.contains(&family))
    }

    /// For each local integer whose address is put into memory: its family, and how many fields and globals hold it.
    pub fn stored_integers(&self, body: &Body) -> impl Iterator<Item = (usize, usize)> {
        let integers = self.addressed.iter().filter(|id| matches!(body.locals[id.0 as usize].ty, Type::Int(_)));
        let families = integers.filter_map(|&id| self.find(&Slot::LocalObject(id)));
        families.filter(|family| self.stored.contains(family)).map(|family| {
            let holders = self.slots.iter().filter(|own| matches!(own.0, Slot::Field(..) | Slot::Global(_)));
            (family, holders.filter(|own| self.sets.find(*own.1) == family).count())
        })
    }

    pub fn is_stored(&self, family: Option<usize>) -> bool {
        family.is_some_and(|family| self.stored.contains(&family))
    }

    pub fn globals_in(&self, family: Option<usize>) -> &[Name] {
        family.and_then(|family| self.globals.get(&family)).map_or(&[], Vec::as_slice)
    }

    pub fn fields_in(&self, family: Option<usize>) -> &[(Name, u32)] {
        family.and_then(|family| self.fields.get(&family)).map_or(&[], Vec::as_slice)
    }

    /// Whether a bare dereference may in fact be a field.
    pub fn is_inside_record(&self, cell: &Place) -> bool {
        let is_cast = terms::pointer_of(cell).is_some_and(|pointer| matches!(pointer.kind, ExprKind::Cast(_)));
        is_cast || !self.fields_in(self.of_object(cell)).is_empty()
    }
}

#[derive(Default)]
struct Builder {
    slots: FxHashMap<Slot, usize>,
    unions: Vec<(usize, usize)>,
    open: Vec<usize>,
    escaped: Vec<usize>,
    published: Vec<usize>,
    recast: Vec<usize>,
    stored: Vec<usize>,
    addressed: FxHashSet<LocalId>,
    /// Fields whose address is kept in a variable, with the slot of that variable.
    addressed_fields: Vec<(usize, (Name, u32))>,
}

impl Builder {
    fn id(&mut self, slot: Slot) -> usize {
        let next = self.slots.len();
        *self.slots.entry(slot).or_insert(next)
    }

    fn unite(&mut self, a: Slot, b: Option<Slot>) {
        let a = self.id(a);
        let b = b.map_or(a, |b| self.id(b));
        self.unions.push((a, b));
    }

    fn read(&mut self, value: &Expr) {
        terms::visit(value, &mut |part| match &part.kind {
            ExprKind::Address(place) => {
                self.addressed.extend(terms::as_local(terms::root(place)));
                object_slot(place).into_iter().for_each(|slot| _ = self.id(slot));
                if is_pointer(&place.ty) {
                    self.unite(content_slot(place), Some(Slot::Indirect(place.ty.clone())));
                }
            }
            ExprKind::Load(place) => {
                if let (PlaceKind::Global(global), true) = (&terms::root(place).kind, is_pointer(&place.ty)) {
                    for referent in global.referents.iter() {
                        if let loopbound_ir::Referent::Object(name) = referent {
                            self.unite(content_slot(place), Some(Slot::GlobalObject(name.clone())));
                        }
                    }
                }
                object_slot(place)
                    .filter(|_| terms::parent(place).is_some())
                    .into_iter()
                    .for_each(|slot| _ = self.id(slot));
                if is_pointer(&place.ty) {
                    self.id(content_slot(place));
                }
            }
            ExprKind::Cast(inner) if is_pointer(&part.ty) => {
                let is_computed =
                    matches!(terms::uncast(inner).kind, ExprKind::Offset { .. }) || !is_pointer(&inner.ty);
                let id = slot(inner).filter(|_| is_computed).map(|slot| self.id(slot));
                self.recast.extend(id);
                self.open.extend(id.filter(|_| !carries_pointer(inner)));
            }
            _ => {}
        });
    }

    fn assign(&mut self, place: &Place, value: &Expr) {
        object_slot(place).filter(|_| terms::parent(place).is_some()).into_iter().for_each(|slot| _ = self.id(slot));
        if carries_pointer(value) {
            self.unite(content_slot(place), slot(value));
            let id = self.id(content_slot(place));
            self.stored.extend((terms::as_local(place).is_none() && slot(value).is_some()).then_some(id));
            match &terms::uncast(value).kind {
                ExprKind::Unknown(_) => self.open.push(id),
                ExprKind::Address(part) => {
                    let field = terms::fields(part).last().map(|field| (field.record.clone(), field.index));
                    self.addressed_fields.extend(field.map(|field| (id, field)));
                }
                _ => {}
            }
        }
    }

    fn call(&mut self, body: &Body, call: &Call, callees: &Callees) {
        let target = callees.of(call);
        for alias in target.summary().into_iter().flat_map(|summary| &summary.pointers.aliases) {
            let here = |own: &Slot| match own {
                Slot::Local(id) => slot(call.arguments.get(id.0 as usize)?),
                other => Some(other.clone()),
            };
            let slots: Vec<Slot> = alias.slots.iter().filter_map(here).collect();
            let Some(first) = slots.first() else { continue };
            let id = self.id(first.clone());
            slots.iter().for_each(|own| self.unite(first.clone(), Some(own.clone())));
            self.stored.push(id);
            self.addressed_fields.extend(alias.fields.iter().map(|field| (id, field.clone())));
        }
        for (position, argument) in call.arguments.iter().enumerate().filter(|entry| carries_pointer(entry.1)) {
            let Some(own) = slot(argument) else { continue };
            let id = self.id(own.clone());
            self.escaped.extend(target.keeps_arguments().then_some(id));
            let publishes = |summary: &crate::Summary| !summary.pointers.lent_arguments.contains(&position);
            self.published.extend(
                (target.summary().is_some_and(publishes) || callees.callbacks(call).next().is_some()).then_some(id),
            );
            if let Some(result) = call.result.filter(|_| target.may_return_argument(position)) {
                self.unite(own.clone(), Some(Slot::Local(result)));
            }
            for global in target.globals_given(position) {
                self.unite(own.clone(), Some(Slot::Global(global.clone())));
            }
        }
        if let Callee::Library(model) = target
            && let Some(kept) = model.cursor(call).or_else(|| model.end(call))
        {
            let string = call.arguments.first().filter(|_| model.tokenizes != Some(0));
            self.unite(content_slot(&kept), string.and_then(|own| slot(own)));
            self.unite(content_slot(&kept), call.result.filter(|_| model.tokenizes.is_some()).map(Slot::Local));
        }
        if let Some(result) = call.result.filter(|id| is_pointer(&body.locals[id.0 as usize].ty)) {
            let id = self.id(Slot::Local(result));
            self.open.extend(target.keeps_arguments().then_some(id));
            for global in target.globals_returned() {
                self.unite(Slot::Local(result), Some(Slot::GlobalObject(global.clone())));
            }
        }
    }
}
