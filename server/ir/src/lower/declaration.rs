//! What a declaration binds, at file scope or in a block.

use std::sync::Arc;

use super::{Binding, Lowerer, Object, Operand};
use crate::ctype::{CType, Kind, Length};
use crate::read::ast::*;
use crate::scope::Meaning;
use crate::{Constant, Global, Linkage, PlaceKind, StatementKind, Symbol};

impl<'t> Lowerer<'t> {
    pub(super) fn declaration(&mut self, declaration: &Declaration<'t>) {
        let specifiers = &declaration.specifiers;
        if let (Base::Record(record), []) = (&specifiers.base, &declaration.entities[..])
            && let Some(tag) = record.tag
        {
            self.introduce_tag(if record.is_union { "union" } else { "struct" }, tag);
        }
        let base = self.base_type(specifiers);
        for entity in &declaration.entities {
            let Some(name) = entity.declarator.name else { continue };
            if specifiers.modifiers.has_cleanup || entity.declarator.modifiers.has_cleanup {
                self.set_defect(format!("`{name}` has a `cleanup` function"));
            }
            if let (Base::Inferred, None, None, Some(Initializer::Single(source))) =
                (&specifiers.base, specifiers.signed, specifiers.rank, &entity.initializer)
            {
                self.inferred(name, specifiers, source, entity.span);
                continue;
            }
            let ty = self.declared_type(base.clone(), &entity.declarator);
            self.entity(name, ty, specifiers, entity);
        }
    }

    pub(super) fn bind_symbol(&mut self, name: &'t str, symbol: Symbol) {
        let has_linkage = matches!(*symbol.0, Meaning::Object { .. } | Meaning::Function { .. });
        let earlier = has_linkage.then(|| self.file.symbol(name)).flatten();
        self.names
            .bind(name, Binding::Symbol(earlier.map_or_else(|| symbol.clone(), |earlier| earlier.redeclared(&symbol))));
        if self.names.at_file_scope() {
            self.declared.symbols.push((name.into(), symbol));
        }
    }

    fn bind_object(&mut self, name: &'t str, object: &Object) {
        self.names.bind(name, Binding::Operand(Operand::Object(object.clone())));
    }

    fn entity(&mut self, name: &'t str, ty: CType, specifiers: &Specifiers<'t>, entity: &Entity<'t>) {
        let is_static = specifiers.storage == Storage::Static;
        let initializer = entity.initializer.as_ref();
        let meaning = match specifiers.storage {
            Storage::Typedef => Meaning::Typedef(ty),
            _ if matches!(ty.kind, Kind::Function(_)) => {
                let never_returns = specifiers.modifiers.never_returns || entity.declarator.modifiers.never_returns;
                let parameters = entity.declarator.parameters().unwrap_or(&[]).iter();
                let names = parameters.map(|parameter| parameter.declarator.name.map(Into::into));
                let cost = self.cost.map(|cost| (cost.clone(), names.collect()));
                Meaning::Function { ty, is_static, never_returns, cost }
            }
            Storage::Constexpr if ty.is_integer() => {
                let (ty, contents, _) = self.static_contents(ty, initializer, entity.span);
                let value = if let Some(Constant::Int(value)) = contents.as_deref() { Some(*value) } else { None };
                Meaning::Enumerator { value, ty: ty.unqualified() }
            }
            storage if storage == Storage::Extern || self.names.at_file_scope() => {
                if !self.names.at_file_scope() && self.file.symbol(name).is_none() {
                    self.statics.push(name.into());
                }
                let (ty, contents, referents) = self.static_contents(ty, initializer, entity.span);
                let (common, declared) = (specifiers.modifiers, entity.declarator.modifiers);
                let same_as = declared.alias_of.or(common.alias_of).or(declared.label).map(Into::into);
                Meaning::Object {
                    ty,
                    is_static,
                    is_weak: common.is_weak || declared.is_weak,
                    contents,
                    referents,
                    same_as,
                }
            }
            Storage::Static => return self.static_local(name, ty, initializer, entity.span),
            _ => return self.automatic(name, ty, initializer, entity.span),
        };
        self.bind_symbol(name, Symbol::new(meaning));
    }

    /// The completed type of an object with static storage, its value if that cannot change, and what it points to.
    fn static_contents(
        &mut self,
        ty: CType,
        initializer: Option<&Initializer<'t>>,
        span: Span,
    ) -> (CType, Option<Arc<Constant>>, Arc<[crate::Referent]>) {
        let is_constant = ty.is_const && !ty.is_volatile;
        let is_local = !self.names.at_file_scope();
        let matters = is_constant
            || is_local
            || ty.is_integer()
            || may_hold_pointers(&ty)
            || matches!(ty.kind, Kind::Array(_, Length::Unspecified));
        let Some(initializer) = initializer.filter(|_| matters) else { return (ty, None, Arc::default()) };
        let (ty, contents) = self.unevaluated(|lowerer| lowerer.contents(ty, initializer));
        if is_local {
            self.expose_addresses(&contents, span);
        }
        let constant = is_constant.then(|| Arc::new(self.constant_contents(&ty, &contents)));
        let referents = self.referents(&ty, &contents);
        (ty, constant, referents)
    }

    fn block_linkage(&mut self, name: &str) -> Linkage {
        let ordinal = self.statics.iter().filter(|earlier| *earlier == name).count() as u32;
        self.statics.push(name.into());
        Linkage::Block { unit: self.file.context.unit.clone(), function: self.function.clone(), ordinal }
    }

    fn static_local(&mut self, name: &'t str, ty: CType, initializer: Option<&Initializer<'t>>, span: Span) {
        let linkage = self.block_linkage(name);
        let object = |ty, contents, referents| lasting_object(name, linkage.clone(), ty, contents, referents);
        self.bind_object(name, &object(ty.clone(), None, Arc::default()));
        let (ty, contents, referents) = self.static_contents(ty, initializer, span);
        self.names.rebind(name, Binding::Operand(Operand::Object(object(ty, contents, referents))));
    }

    fn automatic(&mut self, name: &'t str, ty: CType, initializer: Option<&Initializer<'t>>, span: Span) {
        let object = self.new_local(Some(name), ty);
        self.bind_object(name, &object);
        match (initializer, object.local()) {
            (Some(initializer), _) => {
                let (ty, contents) = self.contents(object.ty.clone(), initializer);
                let object = match self.constant_table(&ty, &contents) {
                    Some(table) => {
                        lasting_object(name, self.block_linkage(name), ty, Some(table.into()), Arc::default())
                    }
                    None => self.fill(object, ty, contents, span),
                };
                self.names.rebind(name, Binding::Operand(Operand::Object(object)));
            }
            (None, Some(id)) => self.draft.emit(StatementKind::Declare(id), span),
            (None, None) => {}
        }
    }

    /// `auto` and `__auto_type`.
    fn inferred(&mut self, name: &'t str, specifiers: &Specifiers<'t>, source: &Expression<'t>, span: Span) {
        let value = self.value(source);
        // Before C23 a bare `auto` meant `int`.
        let is_certain = specifiers.infers_certainly
            || self.target.standard >= 2023
            || value.ty.kind == Kind::Int(self.target.int())
            || value.ty.pointee().is_some();
        let is_known = is_certain && specifiers.storage == Storage::Automatic;
        let ty = if is_known { value.ty.clone() } else { CType::UNKNOWN };
        let ty = ty.qualified(
            specifiers.modifiers.is_const,
            specifiers.modifiers.is_volatile || specifiers.modifiers.is_atomic,
        );
        if self.names.at_file_scope() {
            let is_static = specifiers.storage == Storage::Static;
            return self.bind_symbol(
                name,
                Symbol::new(Meaning::Object {
                    ty,
                    is_static,
                    is_weak: false,
                    contents: None,
                    referents: Arc::default(),
                    same_as: None,
                }),
            );
        }
        let object = self.new_local(Some(name), ty);
        self.bind_object(name, &object);
        self.store(&object, value, span);
    }

    pub(super) fn compound_literal(&mut self, ty: &TypeName<'t>, initializer: &Initializer<'t>, span: Span) -> Operand {
        let ty = self.named_type(ty);
        let object = self.new_local(None, ty);
        // Its address may be taken.
        self.is_private.pop();
        self.is_private.push(false);
        Operand::Object(self.initialize(object, initializer, span))
    }
}

fn lasting_object(
    name: &str,
    linkage: Linkage,
    ty: CType,
    contents: Option<Arc<Constant>>,
    referents: Arc<[crate::Referent]>,
) -> Object {
    let global = Global { name: name.into(), linkage, is_const: ty.is_const, contents, referents };
    Object::new(PlaceKind::Global(Arc::new(global)), ty)
}

fn may_hold_pointers(ty: &CType) -> bool {
    match &ty.kind {
        Kind::Array(element, _) => may_hold_pointers(element),
        kind => matches!(kind, Kind::Pointer(_) | Kind::Record(_)),
    }
}
