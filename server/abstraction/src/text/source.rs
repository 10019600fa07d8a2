//! Expressions and keys as C text.

use loopbound_ir::{BinaryOp, Body, Expr, ExprKind, Global, Linkage, Place, PlaceKind, Type, UnaryOp};

use crate::key::{Chain, Key, Link};
use crate::terms::{self, constant};
use crate::{Assumption, AssumptionKind, Formula};

/// How tightly a piece of text binds.
const SUM: u8 = 0;
const UNARY: u8 = 1;
const POSTFIX: u8 = 2;

#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub body: &'a Body,
    /// Whether a global or a record is declared where the function starts. `None` takes all to be.
    pub scope: Option<&'a crate::scope::Scope<'a>>,
}

#[derive(Clone, Copy, Default)]
struct Style {
    /// How many temporaries have been replaced by what they were given.
    depth: usize,
    /// The text must be valid C, so it keeps the conversions to pointers to records.
    is_exact: bool,
}

const EXACT: Style = Style { depth: 0, is_exact: true };

impl Style {
    fn deeper(self) -> Style {
        Style { depth: self.depth + 1, ..self }
    }
}

/// How the source can write the record that the type points to.
fn record_spelling(pointer: &Type) -> Option<&str> {
    let Type::Record(name) = terms::pointee(pointer)? else { return None };
    let tag = name.split_once(' ')?.1;
    let alias = tag.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    let is_identifier = alias.unwrap_or(tag).chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    is_identifier.then(|| alias.unwrap_or(name))
}

fn wrapped((text, binding): (String, u8), needed: u8) -> String {
    if binding < needed { format!("({text})") } else { text }
}

fn symbol(op: BinaryOp) -> &'static str {
    const SYMBOLS: [&str; 16] = ["+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "<", "<=", ">", ">=", "==", "!="];
    SYMBOLS[op as usize]
}

fn link_text(link: &Link) -> String {
    link.iter().filter(|field| !field.name.is_empty()).map(|field| field.name.as_str()).collect::<Vec<_>>().join(".")
}

impl<'a> Source<'a> {
    pub fn new(body: &'a Body) -> Source<'a> {
        Source { body, scope: None }
    }

    /// For people: conversions are left out, and a temporary shows as what it was given.
    pub fn sketch(&self, value: &Expr) -> String {
        self.expr(value, Style::default()).0
    }

    pub fn sketch_place(&self, place: &Place) -> String {
        self.place(place, Style::default()).0
    }

    fn expr(&self, value: &Expr, style: Style) -> (String, u8) {
        let operand = |own: &Expr, needed: u8| wrapped(self.expr(own, style), needed);
        match &value.kind {
            ExprKind::Int(0) if terms::is_pointer(&value.ty) => ("NULL".to_owned(), POSTFIX),
            ExprKind::Int(number) => (number.to_string(), if *number < 0 { UNARY } else { POSTFIX }),
            ExprKind::String(_) => ("\"…\"".to_owned(), POSTFIX),
            ExprKind::Function(name) => (name.to_string(), POSTFIX),
            ExprKind::Unknown(_) => ("…".to_owned(), POSTFIX),
            ExprKind::Load(place) => self.place(place, style),
            ExprKind::Address(place) => match &place.kind {
                PlaceKind::Index { array, index, .. } if constant(index) == Some(0) => self.place(array, style),
                PlaceKind::Deref(pointer) => self.expr(pointer, style),
                _ if matches!(place.ty, Type::Array { .. }) => self.place(place, style),
                _ => (format!("&{}", wrapped(self.place(place, style), UNARY)), UNARY),
            },
            ExprKind::Cast(inner) => match record_spelling(&value.ty).filter(|_| style.is_exact) {
                Some(record) => (format!("({record} *){}", operand(inner, UNARY)), UNARY),
                None => self.expr(inner, style),
            },
            ExprKind::Unary(op, inner) => {
                let sign = match op {
                    UnaryOp::Negate => "-",
                    UnaryOp::Complement => "~",
                    UnaryOp::Not => "!",
                };
                (format!("{sign}{}", operand(inner, POSTFIX)), UNARY)
            }
            ExprKind::Binary(op, a, b) => (format!("{} {} {}", operand(a, UNARY), symbol(*op), operand(b, UNARY)), SUM),
            ExprKind::Offset { pointer, index, stride } => {
                let sign = if stride.is_some_and(|stride| stride < 0) { "-" } else { "+" };
                (format!("{} {sign} {}", operand(pointer, SUM), operand(index, UNARY)), SUM)
            }
            ExprKind::Distance { left, right, .. } => {
                (format!("{} - {}", operand(left, SUM), operand(right, UNARY)), SUM)
            }
        }
    }

    fn place(&self, place: &Place, style: Style) -> (String, u8) {
        let indexed = |base: (String, u8), index: &Expr| {
            (format!("{}[{}]", wrapped(base, POSTFIX), self.expr(index, style).0), POSTFIX)
        };
        match &place.kind {
            PlaceKind::Local(id) => match &self.body.locals[id.0 as usize].name {
                Some(name) => (name.to_string(), POSTFIX),
                None => self.temporary(*id, style),
            },
            PlaceKind::Global(global) => (global.name.to_string(), POSTFIX),
            PlaceKind::Deref(pointer) => match &pointer.kind {
                ExprKind::Offset { pointer, index, stride: Some(0..) } => indexed(self.expr(pointer, style), index),
                _ => (format!("*{}", wrapped(self.expr(pointer, style), UNARY)), UNARY),
            },
            PlaceKind::Index { array, index, .. } => indexed(self.place(array, style), index),
            PlaceKind::Field(outer, field) => {
                let mut outer = outer;
                while let PlaceKind::Field(further, anonymous) = &outer.kind
                    && anonymous.name.is_empty()
                {
                    outer = further;
                }
                let text = match &outer.kind {
                    PlaceKind::Deref(pointer) if !matches!(pointer.kind, ExprKind::Offset { .. }) => {
                        format!("{}->{}", wrapped(self.expr(pointer, style), POSTFIX), field.name)
                    }
                    _ => format!("{}.{}", wrapped(self.place(outer, style), POSTFIX), field.name),
                };
                (text, POSTFIX)
            }
        }
    }

    fn temporary(&self, id: loopbound_ir::LocalId, style: Style) -> (String, u8) {
        use loopbound_ir::StatementKind::{Assign, Call};
        let is_small = self.body.graph.0.node_count() < 400 && style.depth < 3;
        let mut statements = self.body.graph.0.node_weights().filter(|_| is_small).flat_map(|block| &block.statements);
        let found = statements.find_map(|statement| match &statement.kind {
            _ if self.body.result == Some(id) => Some(("result".to_owned(), POSTFIX)),
            Assign(place, value) if terms::as_local(place) == Some(id) && constant(value).is_none() => {
                Some(self.expr(value, style.deeper()))
            }
            Call(call) if call.result == Some(id) => {
                Some((format!("{}(…)", self.expr(&call.callee, style.deeper()).0), POSTFIX))
            }
            _ => None,
        });
        found.unwrap_or_else(|| ("…".to_owned(), POSTFIX))
    }

    /// Whether the key's text is valid C with the key's value, where the loop is entered or the function starts.
    pub fn can_name(&self, key: &Key, at_loop: Option<usize>) -> bool {
        !matches!(key, Key::Terminator(..) | Key::Literal(_) | Key::Class(..))
            && key.exprs().iter().all(|value| self.is_path(value, at_loop, false))
    }

    fn is_path(&self, value: &Expr, at_loop: Option<usize>, is_index: bool) -> bool {
        let index = |own: &Expr| self.is_path(own, at_loop, true);
        match &value.kind {
            ExprKind::Int(_) => true,
            ExprKind::Load(place) | ExprKind::Address(place) => self.is_place(place, at_loop),
            ExprKind::Cast(inner) if terms::is_pointer(&inner.ty) => {
                let is_declared = matches!(terms::pointee(&value.ty), Some(Type::Record(name)) if self.scope.map_or(self.body, |scope| scope.body).records.contains_key(name));
                is_declared && record_spelling(&value.ty).is_some() && self.is_path(inner, at_loop, false)
            }
            ExprKind::Cast(inner) => is_index && index(inner) && is_widening(&inner.ty, &value.ty),
            ExprKind::Binary(op, a, b) => is_index && !op.is_comparison() && index(a) && index(b),
            ExprKind::Offset { pointer, index: offset, stride: Some(0..) } => {
                self.is_path(pointer, at_loop, false) && index(offset)
            }
            _ => false,
        }
    }

    fn is_place(&self, place: &Place, at_loop: Option<usize>) -> bool {
        match &place.kind {
            PlaceKind::Local(id) => match at_loop {
                Some(index) => self.body.loops[index].visible.contains(id),
                None => (id.0 as usize) < self.body.parameter_count && self.body.locals[id.0 as usize].name.is_some(),
            },
            PlaceKind::Global(global) => self.is_global_visible(global, at_loop),
            PlaceKind::Deref(pointer) => {
                self.is_path(pointer, at_loop, false) && terms::pointee(&pointer.ty) == Some(&place.ty)
            }
            PlaceKind::Field(outer, field) => {
                self.is_place(outer, at_loop) && self.scope.is_none_or(|scope| scope.has_record(&field.record))
            }
            PlaceKind::Index { array, index, .. } => {
                self.is_place(array, at_loop) && self.is_path(index, at_loop, true)
            }
        }
    }

    fn is_global_visible(&self, global: &Global, at_loop: Option<usize>) -> bool {
        let hidden = at_loop.map_or(&self.body.hidden_globals, |index| &self.body.loops[index].hidden_globals);
        let is_own = match &global.linkage {
            Linkage::External => true,
            Linkage::Internal { unit } => *unit == self.body.unit,
            Linkage::Block { unit, function, .. } => {
                *unit == self.body.unit && *function == self.body.name && at_loop.is_some()
            }
        };
        is_own && !hidden.contains(&global.name) && self.scope.is_none_or(|scope| scope.has_global(global))
    }

    pub fn key(&self, key: &Key) -> String {
        match key {
            Key::Value(place) => self.sketch_place(place),
            Key::Base(place) => self.sketch(&terms::address(place)),
            Key::Literal(_) => "\"…\"".to_owned(),
            Key::Terminator(..) => "terminator".to_owned(),
            Key::Class(class, letter) => format!("{class}({})", self.sketch(letter)),
            Key::Strlen(of, scan) => match &scan.field {
                Some(field) => format!("strlen({}, .{})", self.sketch(of), field.name),
                None => format!("strlen({})", self.sketch(of)),
            },
            Key::Length(chain) => {
                let name = if chain.is_size {
                    "size"
                } else if chain.via.len() > 1 {
                    "height"
                } else {
                    "len"
                };
                let to = chain.to.as_ref().map(|to| format!(" → {}", self.sketch(to))).unwrap_or_default();
                format!("{name}({}{to}{})", self.sketch(&chain.of), self.selector(chain))
            }
        }
    }

    /// Names the link, unless the node has no other.
    fn selector(&self, chain: &Chain) -> String {
        let [link] = &chain.via[..] else { return String::new() };
        let Some(last) = link.last() else { return String::new() };
        let mut siblings = self.body.records.get(&last.record).into_iter().flat_map(|record| &record.fields);
        let has_other = siblings.any(|field| field.ty == last.ty && field != last);
        if has_other { format!(", {}", link_text(link)) } else { String::new() }
    }

    fn exact(&self, value: &Expr) -> String {
        self.expr(value, EXACT).0
    }

    /// A value or an address as valid C.
    pub fn exact_key(&self, key: &Key) -> String {
        key.exprs().first().map_or_else(|| self.key(key), |value| self.exact(value))
    }

    pub fn formula(&self, key: &Key) -> Formula {
        match key {
            Key::Strlen(of, scan) => {
                Formula::Strlen { of: self.exact(of), field: scan.field.as_ref().map(|own| own.name.to_string()) }
            }
            Key::Length(chain) => {
                let (of, via) = (self.exact(&chain.of), chain.via.iter().map(link_text).collect());
                match chain.is_size {
                    true => Formula::Size { of, via },
                    false => Formula::Len { of, via, to: chain.to.as_ref().map(|to| self.exact(to)), until: None },
                }
            }
            _ => Formula::Value(self.exact_key(key)),
        }
    }

    /// What makes the key finite.
    pub fn finiteness(&self, key: &Key) -> Option<Assumption> {
        match key {
            Key::Length(chain) => {
                let links: Vec<String> = chain.via.iter().map(|link| format!("`{}`", link_text(link))).collect();
                let end =
                    chain.to.as_ref().map_or("ends in NULL".to_owned(), |to| format!("leads to `{}`", self.sketch(to)));
                let shape = if chain.is_size { "is a tree that " } else { "" };
                let text = format!("`{}` {shape}{end} through {}", self.sketch(&chain.of), links.join(" and "));
                Some(Assumption { kind: AssumptionKind::Acyclic, text })
            }
            Key::Strlen(of, _) => Some(Assumption {
                kind: AssumptionKind::Terminated,
                text: format!("`{}` holds its terminator", self.sketch(of)),
            }),
            _ => None,
        }
    }
}

impl Assumption {
    /// Whether `finiteness` made it, so that it says no more than that a measure is finite.
    pub(crate) fn is_finiteness(&self) -> bool {
        self.kind == AssumptionKind::Terminated
            || self.kind == AssumptionKind::Acyclic && self.text.contains(" through `")
    }
}

fn is_widening(from: &Type, to: &Type) -> bool {
    matches!((from, to), (Type::Int(from), Type::Int(to)) if (*to).min() <= (*from).min() && (*from).max() <= (*to).max())
}
