//! Calls, and the builtins and markers that are spelled like them.

use std::sync::Arc;

use super::{Binding, Lowerer, Object, Operand, Value};
use crate::ctype::{CType, Kind, Rank, Signature};
use crate::library::is_namesake;
use crate::read::ast::{Effect, Expression, Form, Span};
use crate::read::{Class, Reader, looks_like_macro};
use crate::scope::Meaning;
use crate::{Call, Expr, ExprKind, Global, Linkage, Name, Origin, Place, PlaceKind, StatementKind, literal};

fn never_returns(name: &str) -> bool {
    matches!(
        name.strip_prefix("__builtin_").unwrap_or(name),
        "abort" | "exit" | "_exit" | "_Exit" | "quick_exit" | "longjmp" | "_longjmp" | "siglongjmp" | "__assert_fail"
    ) || matches!(name, "__builtin_trap" | "__builtin_unreachable")
}

fn returns_twice(name: &str) -> bool {
    let name = name.strip_prefix("__builtin_").unwrap_or(name).trim_start_matches('_');
    matches!(name, "setjmp" | "sigsetjmp" | "vfork" | "getcontext")
}

/// Whether an undeclared name is spelled like a macro, or is one of the common lower-case macros that assign.
fn may_assign_arguments(name: &str) -> bool {
    looks_like_macro(name) || matches!(name, "swap" | "do_div" | "get_user")
}

fn function_pointer(signature: Signature) -> CType {
    CType::from(Kind::Function(Arc::new(signature))).pointer()
}

impl<'t> Lowerer<'t> {
    pub(super) fn call(
        &mut self,
        callee: &Expression<'t>,
        arguments: &[Expression<'t>],
        span: Span,
        is_used: bool,
    ) -> Value {
        let undeclared = callee.name().filter(|name| self.lookup(name).is_none());
        if let Some(value) = undeclared.and_then(|name| self.builtin(name, arguments, span)) {
            return value;
        }
        let later = arguments.iter().map(|argument| argument.effect).max().unwrap_or(Effect::None);
        let function = match undeclared {
            Some(name) => self.undeclared_function(name),
            None => self.value(callee),
        };
        let function = self.kept(function, later, callee.span);
        let signature = function.ty.signature().cloned();
        let may_be_macro = undeclared.filter(|name| may_assign_arguments(name));
        let first_store = self.stores.len();
        let (mut values, mut objects) = self.arguments(arguments, signature.as_deref());
        let origin = match &function.expr.kind {
            ExprKind::Function(name) if self.symbol(name).is_some_and(|it| is_namesake(name, &it)) => Origin::Program,
            _ if may_be_macro.is_some() || undeclared.is_some() && !objects.is_empty() => Origin::MaybeMacro,
            _ => Origin::Open,
        };
        let is_strtok = matches!(&function.expr.kind, ExprKind::Function(name) if name == "strtok");
        if is_strtok && origin != Origin::Program && values.len() == 2 {
            values.push(self.position_of_strtok());
        }
        let result = self.emit_call(function, origin, values, span, is_used);
        if let Some(name) = may_be_macro {
            objects.extend_from_slice(&self.stores[first_store..]);
            self.assign_by_macro(name, objects, span);
        }
        result
    }

    /// The address of the library's own variable, so that each call visibly writes it. No source can name it.
    fn position_of_strtok(&mut self) -> Value {
        let (name, linkage) = ("strtok_position".into(), Linkage::Internal { unit: "<string.h>".into() });
        let global = Global { name, linkage, is_const: false, contents: None, referents: Arc::default() };
        let ty = CType::from(self.target.char()).pointer();
        let place = Place { kind: PlaceKind::Global(global.into()), ty: ty.plain(), is_volatile: false };
        Value::new(ExprKind::Address(place.into()), ty.pointer())
    }

    /// A macro from a missing header, unlike a function, may assign to its arguments, and repeat or drop their effects.
    fn assign_by_macro(&mut self, name: &str, objects: Vec<Object>, span: Span) {
        for object in objects {
            if !object.ty.is_const && !matches!(object.ty.kind, Kind::Array(..) | Kind::Function(_)) {
                let what = format!("`{name}`, which may be a macro from a missing header");
                self.emit_assign(&object, &Value::unknown(what, object.ty.unqualified()), span);
            }
        }
    }

    /// The values to pass, and the objects among the arguments.
    fn arguments(&mut self, arguments: &[Expression<'t>], signature: Option<&Signature>) -> (Vec<Value>, Vec<Object>) {
        let last_with = |effect| arguments.iter().rposition(|argument| argument.effect >= effect).unwrap_or(0);
        let ends = [Effect::Anything, Effect::Calls].map(|effect| (effect, last_with(effect)));
        let (mut values, mut objects) = (Vec::new(), Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            let operand = self.operand(argument);
            if let Operand::Object(object) = &operand {
                objects.push(object.clone());
            }
            let value = self.read(operand);
            let value = match signature.and_then(|signature| signature.parameters.get(index)) {
                Some(parameter) => self.convert(value, parameter),
                None if value.ty.kind == Kind::Float(4) => self.convert(value, &CType::float(8, self.target)),
                None => self.promoted(value),
            };
            let later = ends.iter().find(|(_, end)| index < *end).map_or(Effect::None, |(effect, _)| *effect);
            values.push(self.kept(value, later, argument.span));
        }
        (values, objects)
    }

    fn emit_call(
        &mut self,
        function: Value,
        origin: Origin,
        arguments: Vec<Value>,
        span: Span,
        is_used: bool,
    ) -> Value {
        let ty = function.ty.signature().map_or(CType::UNKNOWN, |signature| signature.result.clone());
        let result = (is_used && ty.kind != Kind::Void).then(|| self.temporary(&ty));
        let name = if let ExprKind::Function(name) = &function.expr.kind { Some(name.clone()) } else { None };
        let is_read_only = |&position: &usize| arguments[position].ty.pointee().is_some_and(|pointee| pointee.is_const);
        let call = Call {
            read_only: (0..arguments.len()).filter(is_read_only).collect(),
            result: result.as_ref().and_then(Object::local),
            declared_cost: name.as_ref().and_then(|name| self.declared_cost(name, &arguments)),
            callee: function.expr,
            origin,
            arguments: arguments.into_iter().map(|argument| argument.expr).collect(),
        };
        self.draft.emit(StatementKind::Call(call), span);
        if let Some(name) = name {
            if origin != Origin::Program && returns_twice(&name) {
                self.returns_twice = Some(format!("`{name}` can return more than once").into());
            }
            let ends_path = match self.symbol(&name).as_ref().map(|symbol| &*symbol.0) {
                Some(Meaning::Function { never_returns: true, .. }) => true,
                _ => origin != Origin::Program && never_returns(&name),
            };
            if ends_path {
                self.draft.end_path();
            }
        }
        result.map_or_else(Value::void, |result| result.load())
    }

    /// Implicit `int` would be a guess where a header is missing, so only well-known names get a result type.
    fn undeclared_function(&mut self, name: &str) -> Value {
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        if let Some(symbol) = self.symbol(plain).filter(|symbol| symbol.is_function() && !symbol.is_static()) {
            return Value::new(ExprKind::Function(plain.into()), symbol.ty().clone().pointer());
        }
        if let Some(signature) = name.strip_prefix("__builtin_").and_then(|name| self.bit_builtin(name)) {
            return Value::new(ExprKind::Function(name.into()), function_pointer(signature));
        }
        let known = self.library_result(plain);
        let name = if known.is_some() { plain } else { name };
        let signature =
            Signature { result: known.unwrap_or(CType::UNKNOWN), parameters: Vec::new(), has_prototype: false };
        Value::new(ExprKind::Function(name.into()), function_pointer(signature))
    }

    /// The prototype of a builtin that counts or swaps bits, which no header declares.
    fn bit_builtin(&self, name: &str) -> Option<Signature> {
        let (result, parameter) = if let Some(bits @ ("16" | "32" | "64")) = name.strip_prefix("bswap") {
            let ty = self.target.exact(bits.parse().ok()?, false);
            (ty, ty)
        } else {
            let counts = ["popcount", "parity", "clz", "ctz", "ffs"];
            let rank = match counts.iter().find_map(|count| name.strip_prefix(count))? {
                "" => Rank::Int,
                "l" => Rank::Long,
                "ll" => Rank::LongLong,
                _ => return None,
            };
            (self.target.int(), self.target.integer(rank, name.starts_with("ffs")))
        };
        Some(Signature { result: result.into(), parameters: vec![parameter.into()], has_prototype: true })
    }

    fn library_result(&self, name: &str) -> Option<CType> {
        if let Some(ty) = name.strip_prefix("__VERIFIER_nondet_") {
            let rank = match ty.strip_prefix('u').unwrap_or(ty) {
                "bool" => return Some(Kind::Bool.into()),
                "char" if ty == "char" => return Some(self.target.char().into()),
                "char" => Rank::Char,
                "short" => Rank::Short,
                "int" | "nsigned" => Rank::Int,
                "long" => Rank::Long,
                _ => return None,
            };
            return Some(self.target.integer(rank, !ty.starts_with('u')).into());
        }
        Some(match name {
            "strlen" | "strnlen" | "strspn" | "strcspn" => self.target.size_t().into(),
            "strchr" | "strrchr" | "strstr" | "strcpy" | "strcat" => CType::from(self.target.char()).pointer(),
            "malloc" | "calloc" | "realloc" | "alloca" | "memcpy" | "memmove" | "memset" | "memchr" => {
                CType::from(Kind::Void).pointer()
            }
            "abs" | "atoi" | "rand" | "getchar" | "getc" | "fgetc" | "scanf" | "strcmp" | "strncmp" | "memcmp" => {
                self.target.int().into()
            }
            _ => return None,
        })
    }

    fn builtin(&mut self, name: &str, arguments: &[Expression<'t>], span: Span) -> Option<Value> {
        Some(match (name, arguments) {
            ("__loopbound_assert" | "assert", [condition]) => {
                let site = self.draft.site(span);
                self.assertions.push(site);
                self.check(condition, StatementKind::AssertionFailed, site)
            }
            ("__loopbound_assume", [text, condition]) => {
                let (text, site) = (self.text_of(text)?, self.draft.site(span));
                self.check(condition, StatementKind::AssumptionFailed { text }, site)
            }
            ("__loopbound_forget", [reason, places @ ..]) => {
                let reason = self.text_of(reason)?;
                places.iter().for_each(|place| self.forget(place, &reason, span));
                Value::void()
            }
            // For anything but a constant the answer depends on the optimiser.
            ("__builtin_constant_p", [operand]) => match self.constant(operand) {
                Some(_) => Value::int(1, self.target.int()),
                None => Value::unknown("`__builtin_constant_p`", self.target.int()),
            },
            ("__builtin_choose_expr", [condition, first, second]) => match self.constant(condition) {
                Some(constant) => self.value(if constant != 0 { first } else { second }),
                None => {
                    let value = self.conditional(condition, Some(first), second, span);
                    self.convert(value, &CType::UNKNOWN)
                }
            },
            ("__builtin_assume_aligned", [pointer, hints @ ..]) => {
                hints.iter().for_each(|hint| self.discard(hint));
                let pointer = self.value(pointer);
                self.convert(pointer, &CType::from(Kind::Void).pointer())
            }
            ("__builtin_prefetch" | "__builtin_va_start" | "__builtin_va_end" | "__builtin_va_copy", _) => {
                arguments.iter().for_each(|argument| self.discard(argument));
                Value::void()
            }
            _ => return None,
        })
    }

    fn text_of(&self, string: &Expression<'t>) -> Option<Name> {
        let Form::Strings(tokens) = &*string.form else { return None };
        let (units, _) = literal::string(tokens, self.target);
        let bytes: Vec<u8> = units.iter().map(|&unit| unit as u8).collect();
        Some(String::from_utf8_lossy(&bytes).into())
    }

    /// Text that is not read may have assigned to this. What is no object here belongs to that text alone.
    fn forget(&mut self, place: &Expression<'t>, reason: &Name, span: Span) {
        let Operand::Object(mut object) = self.operand(place) else { return };
        if object.ty.is_unknown() || object.ty.is_const && object.local().is_none() {
            return;
        }
        if matches!(object.ty.kind, Kind::Array(..)) {
            let pointer = self.convert(object.address(), &CType::UNKNOWN.pointer());
            object = super::place::pointee(self.saved(pointer, span));
        }
        self.emit_assign(&object, &Value::unknown(reason.clone(), object.ty.unqualified()), span);
    }

    fn check(&mut self, condition: &Expression<'t>, failure: StatementKind, site: crate::SiteId) -> Value {
        let (yes, no) = (self.draft.new_block(), self.draft.new_block());
        self.branch(condition, yes, no);
        self.draft.start(no);
        self.draft.emit_at(failure, site);
        self.draft.start(yes);
        Value::void()
    }

    fn declared_cost(&mut self, function: &str, arguments: &[Value]) -> Option<(Name, Arc<Expr>)> {
        let symbol = self.symbol(function).filter(|_| !self.ignores_costs)?;
        let Meaning::Function { cost: Some((comment, parameters)), .. } = &*symbol.0 else { return None };
        let is_parameter = |name: &str| parameters.iter().flatten().any(|parameter| parameter == name);
        let class = |name: &str| if is_parameter(name) { Class::Value } else { self.file.class(name) };
        let mut reader = Reader::new(&comment.expanded, None, &class);
        let expression = reader.expression().ok().filter(|read| reader.at_end() && read.effect == Effect::None);
        let mut inner = Lowerer { ignores_costs: true, ..Lowerer::new(self.file) };
        for (index, name) in parameters.iter().enumerate() {
            let Some(name) = name else { continue };
            let argument =
                arguments.get(index).cloned().unwrap_or_else(|| Value::unknown(name.clone(), CType::UNKNOWN));
            inner.names.bind(name, Binding::Operand(Operand::Value(argument)));
        }
        // The temporaries of `inner` mean nothing here.
        let value = expression.map(|expression| inner.value(&expression)).filter(|_| inner.locals.is_empty());
        let value = value.unwrap_or_else(|| Value::unknown(comment.text.clone(), CType::UNKNOWN));
        self.records.append(&mut inner.records);
        Some((comment.text.clone(), value.expr))
    }
}
