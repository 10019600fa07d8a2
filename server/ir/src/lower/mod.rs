//! Gives syntax its types and its order of evaluation. What is not modelled becomes an unknown value or a defect.
//!
//! One machine serves both declarations and bodies: a constant expression is one whose lowering folds to a number.

mod call;
mod condition;
mod declaration;
mod draft;
mod expression;
mod function;
mod gotos;
mod initializer;
mod operator;
mod place;
mod statement;
mod tidy;
mod typing;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::draft::Draft;
pub(crate) use self::function::lower;
use self::statement::Jumps;
use crate::bindings::Bindings;
use crate::ctype::{CType, RecordDefinition};
use crate::read::ast::Span;
use crate::read::{Class, Reader};
use crate::scope::{Meaning, TagMeaning};
use crate::*;

/// The result of an expression.
#[derive(Clone, Debug)]
struct Value {
    expr: Arc<Expr>,
    ty: CType,
}

/// What an lvalue designates.
#[derive(Clone, Debug)]
struct Object {
    place: Arc<Place>,
    ty: CType,
}

#[derive(Clone, Debug)]
enum Operand {
    Value(Value),
    Object(Object),
}

#[derive(Clone, Debug)]
enum Binding {
    /// A local, a `static` one, or an argument that stands for a parameter in a cost comment.
    Operand(Operand),
    Symbol(Symbol),
}

#[derive(Clone, Debug)]
enum TagBinding {
    Record(Name),
    Enum(CType),
}

/// The file scope, asked at most once for each name.
struct FileNames<'c> {
    context: Context<'c>,
    symbols: RefCell<FxHashMap<Name, Option<Symbol>>>,
    tags: RefCell<FxHashMap<Name, Option<Tag>>>,
}

impl<'c> FileNames<'c> {
    fn new(context: Context<'c>) -> FileNames<'c> {
        FileNames { context, symbols: RefCell::default(), tags: RefCell::default() }
    }

    fn symbol(&self, name: &str) -> Option<Symbol> {
        if let Some(known) = self.symbols.borrow().get(name) {
            return known.clone();
        }
        let symbol =
            self.context.scope.symbol(name).or_else(|| {
                library::standard_type(name, self.context.target).map(|ty| Symbol::new(Meaning::Typedef(ty)))
            });
        self.symbols.borrow_mut().insert(name.into(), symbol.clone());
        symbol
    }

    fn tag(&self, name: &str) -> Option<Tag> {
        self.tags.borrow_mut().entry(name.into()).or_insert_with(|| self.context.scope.tag(name)).clone()
    }

    fn class(&self, name: &str) -> Class {
        match self.symbol(name) {
            Some(symbol) if matches!(*symbol.0, Meaning::Typedef(_)) => Class::Type,
            Some(symbol) if symbol.is_function() => Class::Function,
            Some(_) => Class::Value,
            None => Class::Undeclared,
        }
    }
}

struct Lowerer<'t> {
    file: &'t FileNames<'t>,
    target: Target,
    function: Name,
    names: Bindings<'t, Binding>,
    tags: Bindings<'t, TagBinding>,
    /// The tagged records that this item defines.
    definitions: FxHashMap<Name, Arc<RecordDefinition>>,
    /// How many records of the function needed a name of their own.
    local_records: usize,
    /// How many elements the designators of initialisers have skipped or repeated.
    spread: u64,
    declared: Declarations,
    cost: Option<&'t CostComment>,
    /// Set while a cost comment is lowered, which must not lead to another.
    ignores_costs: bool,

    draft: Draft,
    jumps: Jumps<'t>,
    locals: Vec<Local>,
    /// For each local, whether it is a scalar that only its own name reaches.
    is_private: Vec<bool>,
    addressed: FxHashSet<&'t str>,
    /// The objects other than temporaries that have been assigned to, in order.
    stores: Vec<Object>,
    result: Option<Object>,
    /// Objects with static storage that are declared inside the function.
    statics: Vec<Name>,
    records: BTreeMap<Name, Arc<Record>>,
    assertions: Vec<SiteId>,
    /// The loop whose condition is being lowered.
    in_condition: Option<LoopId>,
    constant_names: Vec<(LoopId, i128, Name)>,
    loop_constants: Vec<(LoopId, i128, std::ops::Range<usize>)>,
    defect: Option<Name>,
    returns_twice: Option<Name>,
    is_malformed: bool,
}

pub(crate) fn declare(text: &str, cost: Option<&CostComment>, context: Context<'_>) -> Declarations {
    let file = FileNames::new(context);
    let class = |name: &str| file.class(name);
    let mut reader = Reader::new(text, None, &class);
    let mut lowerer = Lowerer { cost, ..Lowerer::new(&file) };
    while !reader.at_end() {
        let Ok(external) = reader.external() else { break };
        lowerer.declaration(&external.declaration);
        if external.definition.is_some() {
            break;
        }
    }
    lowerer.declared
}

impl<'t> Lowerer<'t> {
    fn new(file: &'t FileNames<'t>) -> Lowerer<'t> {
        Lowerer {
            file,
            target: file.context.target,
            function: Name::default(),
            names: Bindings::default(),
            tags: Bindings::default(),
            definitions: FxHashMap::default(),
            local_records: 0,
            spread: 0,
            declared: Declarations::default(),
            cost: None,
            ignores_costs: false,
            draft: Draft::new(),
            jumps: Jumps::default(),
            locals: Vec::new(),
            is_private: Vec::new(),
            addressed: FxHashSet::default(),
            stores: Vec::new(),
            result: None,
            statics: Vec::new(),
            records: BTreeMap::new(),
            assertions: Vec::new(),
            in_condition: None,
            constant_names: Vec::new(),
            loop_constants: Vec::new(),
            defect: None,
            returns_twice: None,
            is_malformed: false,
        }
    }

    fn lookup(&self, name: &str) -> Option<Binding> {
        self.names.get(name).cloned().or_else(|| self.file.symbol(name).map(Binding::Symbol))
    }

    fn symbol(&self, name: &str) -> Option<Symbol> {
        if let Binding::Symbol(symbol) = self.lookup(name)? { Some(symbol) } else { None }
    }

    fn export_tag(&mut self, tag: &str, meaning: TagMeaning) {
        if self.tags.at_file_scope() {
            self.declared.tags.push((tag.into(), Tag(meaning)));
        }
    }

    fn linkage(&self, is_static: bool) -> Linkage {
        if is_static { Linkage::Internal { unit: self.file.context.unit.clone() } } else { Linkage::External }
    }

    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.names.open();
        self.tags.open();
        self.jumps.local_labels.open();
        let result = lower(self);
        self.jumps.local_labels.close();
        self.tags.close();
        self.names.close();
        result
    }

    /// Lowers into blocks that nothing leads to.
    fn unevaluated<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (block, in_condition) = (self.draft.current, self.in_condition.take());
        self.draft.end_path();
        let result = lower(self);
        (self.draft.current, self.in_condition) = (block, in_condition);
        result
    }

    fn set_defect(&mut self, reason: impl Into<Name>) {
        self.defect.get_or_insert(reason.into());
    }

    fn new_local(&mut self, name: Option<&str>, ty: CType) -> Object {
        let id = LocalId(self.locals.len() as u32);
        let is_addressed = name.is_some_and(|name| self.addressed.contains(name));
        self.is_private.push(!is_addressed && !ty.is_aggregate() && !ty.is_volatile);
        self.locals.push(Local { name: name.map(Into::into), ty: ty.plain(), is_volatile: ty.is_volatile });
        self.note_records(&ty);
        Object::new(PlaceKind::Local(id), ty)
    }

    fn temporary(&mut self, ty: &CType) -> Object {
        self.new_local(None, ty.unqualified())
    }

    /// The value must have the object's type.
    fn emit_assign(&mut self, object: &Object, value: &Value, span: Span) {
        self.note_records(&object.ty);
        if object.local().is_none_or(|id| self.locals[id.0 as usize].name.is_some()) {
            self.stores.push(object.clone());
        }
        self.draft.emit(StatementKind::Assign(object.place.clone(), value.expr.clone()), span);
    }

    /// The value as it is now, whatever happens later.
    fn saved(&mut self, value: Value, span: Span) -> Value {
        let temporary = self.temporary(&value.ty);
        self.emit_assign(&temporary, &value, span);
        temporary.load()
    }

    /// Whether a call, or a store through a pointer, may change the place.
    fn is_shared(&self, place: &Place) -> bool {
        !matches!(place.kind, PlaceKind::Local(id) if self.is_private.get(id.0 as usize) == Some(&true))
    }
}

impl Value {
    fn new(kind: ExprKind, ty: CType) -> Value {
        Value { expr: Arc::new(Expr { kind, ty: ty.plain() }), ty }
    }

    fn int(value: i128, ty: impl Into<CType>) -> Value {
        Value::new(ExprKind::Int(value), ty.into())
    }

    fn unknown(what: impl Into<Name>, ty: impl Into<CType>) -> Value {
        Value::new(ExprKind::Unknown(what.into()), ty.into())
    }

    fn void() -> Value {
        Value::unknown("no value", ctype::Kind::Void)
    }

    fn constant(&self) -> Option<i128> {
        self.expr.constant()
    }
}

impl Object {
    fn new(kind: PlaceKind, ty: CType) -> Object {
        Object { place: Arc::new(Place { kind, ty: ty.plain(), is_volatile: ty.is_volatile }), ty }
    }

    fn load(&self) -> Value {
        let expr = Expr { kind: ExprKind::Load(self.place.clone()), ty: self.place.ty.clone() };
        Value { expr: Arc::new(expr), ty: self.ty.unqualified() }
    }

    fn local(&self) -> Option<LocalId> {
        if let PlaceKind::Local(id) = self.place.kind { Some(id) } else { None }
    }
}

impl Operand {
    fn ty(&self) -> &CType {
        match self {
            Operand::Value(Value { ty, .. }) | Operand::Object(Object { ty, .. }) => ty,
        }
    }
}
