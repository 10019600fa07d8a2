//! The scope that a unit's declarations make, cut into buckets so that a function depends on little but its own names.
//!
//! A query for each name would be finer still, but salsa would keep every name that was ever typed.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::Arc;

use loopbound_ir::{Context, CostComment, Declarations, FileScope, Linkage, Name, Scope, Symbol, Tag};
use loopbound_syntax::Declaration;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::File;
use crate::constants::with_definition;
use crate::database::Db;
use crate::files::{expect_edits, flags_of};
use crate::function::{Key, item_index};
use crate::guard::contain;
use crate::unit::{expansion, unit_name};

const BUCKETS: u64 = 4096;

fn bucket_of(name: &str) -> u16 {
    (FxBuildHasher.hash_one(name) % BUCKETS) as u16
}

/// The unit without its functions' bodies, which most edits leave equal.
#[salsa::tracked(lru = 128)]
fn outline(db: &dyn Db, unit: File) -> Vec<Arc<Declaration>> {
    expect_edits(db);
    expansion(db, unit).declarations.clone()
}

#[salsa::tracked(lru = 128)]
fn weak_by_pragma(db: &dyn Db, unit: File) -> Vec<Name> {
    expect_edits(db);
    expansion(db, unit).weak_names.clone()
}

struct UnitScope {
    items: Vec<Arc<Declarations>>,
    /// For each bucket the items that declare a name in it, sorted.
    places: Vec<(u16, u32)>,
}

impl UnitScope {
    /// In order, each with its index.
    fn items_in(&self, bucket: u16) -> impl Iterator<Item = (usize, &Declarations)> {
        let places = &self.places[self.places.partition_point(|&(earlier, _)| earlier < bucket)..];
        let indices = places.iter().take_while(move |&&(other, _)| other == bucket).map(|&(_, index)| index as usize);
        indices.map(|index| (index, &*self.items[index]))
    }
}

#[salsa::tracked(no_eq, lru = 128)]
fn unit_scope(db: &dyn Db, unit: File) -> UnitScope {
    let (mut scope, name, target) = (FileScope::default(), unit_name(db, unit), flags_of(db, unit).platform.target);
    let (mut items, mut places, weak) = (Vec::new(), Vec::new(), weak_by_pragma(db, unit));
    for (declaration, index) in outline(db, unit).iter().zip(0..) {
        db.unwind_if_revision_cancelled();
        let cost = declaration.cost.clone().map(|cost| CostComment { text: cost.text, expanded: cost.expanded });
        let context = Context { scope: &scope, target, unit: &name };
        let mut declared =
            contain(|| loopbound_ir::declare(&declaration.text, cost.as_ref(), context)).unwrap_or_default();
        for (_, symbol) in declared.symbols.iter_mut().filter(|(name, _)| weak.binary_search(name).is_ok()) {
            *symbol = symbol.weakened();
        }
        let names = declared.symbols.iter().map(|(name, _)| name).chain(declared.tags.iter().map(|(name, _)| name));
        places.extend(names.map(|name| (bucket_of(name), index)));
        scope.add(&declared);
        items.push(Arc::new(declared));
    }
    if db.caches().session(unit).is_none() {
        db.caches().meanings.share(&mut items);
    }
    places.sort_unstable();
    places.dedup();
    UnitScope { items, places }
}

#[salsa::interned(revisions = usize::MAX)]
struct Bucket<'db> {
    #[returns(copy)]
    unit: File,
    #[returns(copy)]
    number: u16,
}

#[salsa::tracked]
fn bucket_scope<'db>(db: &'db dyn Db, bucket: Bucket<'db>) -> FileScope {
    let (mut scope, number) = (FileScope::default(), bucket.number(db));
    for (_, Declarations { symbols, tags }) in unit_scope(db, bucket.unit(db)).items_in(number) {
        scope.add(&Declarations { symbols: in_bucket(symbols, number), tags: in_bucket(tags, number) });
    }
    scope
}

fn in_bucket<T: Clone>(entries: &[(Name, T)], number: u16) -> Vec<(Name, T)> {
    entries.iter().filter(|(name, _)| bucket_of(name) == number).cloned().collect()
}

/// The linkage of the object with this name, if one is declared before the function.
#[salsa::tracked]
pub(crate) fn earlier_object<'db>(db: &'db dyn Db, key: Key<'db>, name: Name) -> Option<Linkage> {
    let unit = key.id(db).unit;
    let (index, symbol) = earlier_items(db, key, &name).find_map(|(index, item)| {
        item.symbols.iter().find(|(declared, _)| *declared == name).map(|(_, symbol)| (index, symbol))
    })?;
    let is_object = !symbol.is_function() && !outline(db, unit)[index].has_typedef_or_enumerators;
    is_object
        .then(|| if symbol.is_static() { Linkage::Internal { unit: unit_name(db, unit) } } else { Linkage::External })
}

#[salsa::tracked(returns(copy))]
pub(crate) fn is_tag_defined_earlier<'db>(db: &'db dyn Db, key: Key<'db>, tag: Name) -> bool {
    earlier_items(db, key, &tag).any(|(_, item)| item.tags.iter().any(|(defined, _)| *defined == tag))
}

/// The objects at file scope whose initialisers point to something.
pub(crate) fn initialised_objects(db: &dyn Db, unit: File) -> Vec<(Name, Symbol)> {
    let (scope, symbols) = (TrackedScope::new(db, unit), unit_scope(db, unit).items.iter().flat_map(|it| &it.symbols));
    let names = symbols.filter(|(_, symbol)| !symbol.referents().is_empty()).map(|(name, _)| name);
    names.filter_map(|name| Some((name.clone(), scope.declared(name)?))).collect()
}

/// The items before the function that may declare the name.
fn earlier_items<'db>(
    db: &'db dyn Db,
    key: Key<'db>,
    name: &str,
) -> impl Iterator<Item = (usize, &'db Declarations)> + use<'db> {
    let end = item_index(db, key);
    unit_scope(db, key.id(db).unit).items_in(bucket_of(name)).take_while(move |&(index, _)| index < end)
}

/// The unit's scope for the running query, which comes to depend on the buckets that it reads.
pub(crate) struct TrackedScope<'db> {
    db: &'db dyn Db,
    unit: File,
    read: RefCell<FxHashMap<u16, &'db FileScope>>,
}

impl<'db> TrackedScope<'db> {
    pub fn new(db: &'db dyn Db, unit: File) -> TrackedScope<'db> {
        TrackedScope { db, unit, read: RefCell::default() }
    }

    /// As far as the unit itself tells.
    pub fn declared(&self, name: &str) -> Option<Symbol> {
        self.around(name).symbol(name)
    }

    fn around(&self, name: &str) -> &'db FileScope {
        let read = |&number: &u16| bucket_scope(self.db, Bucket::new(self.db, self.unit, number));
        self.read.borrow_mut().entry(bucket_of(name)).or_insert_with_key(read)
    }
}

impl Scope for TrackedScope<'_> {
    fn symbol(&self, name: &str) -> Option<Symbol> {
        let symbol = self.declared(name)?;
        let completed = symbol.awaits_contents().then(|| with_definition(self.db, self.unit, name)).flatten();
        Some(completed.unwrap_or(symbol))
    }

    fn tag(&self, name: &str) -> Option<Tag> {
        self.around(name).tag(name)
    }
}
