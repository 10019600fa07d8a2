//! Expressions and keys as C text.

mod nameable;

use loopbound_effort::Limit;
use loopbound_ir::{BinaryOp, Body, Expr, ExprKind, LocalId, Place, PlaceKind, StatementKind, Type, UnaryOp};

use crate as terms;
use crate::constant;
use crate::elements::{is_subscript, with_index_text};
use crate::key::{Chain, Key, Link};
use crate::scope::Scope;

/// How tightly a piece of text binds.
const SUM: u8 = 0;
const UNARY: u8 = 1;
const POSTFIX: u8 = 2;

/// A piece of C, with how tightly it binds.
struct Piece {
    text: String,
    binding: u8,
}

fn piece(text: String, binding: u8) -> Piece {
    Piece { text, binding }
}

#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub body: &'a Body,
    /// Whether a global or a record is declared where the function starts. `None` takes all to be.
    pub scope: Option<&'a Scope<'a>>,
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
    let (_, tag) = name.split_once(' ')?;
    let alias = tag.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    let is_identifier = alias.unwrap_or(tag).chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    is_identifier.then(|| alias.unwrap_or(name))
}

fn wrapped(Piece { text, binding }: Piece, needed: u8) -> String {
    if binding < needed { format!("({text})") } else { text }
}

fn symbol(op: BinaryOp) -> &'static str {
    const SYMBOLS: [&str; 16] = ["+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "<", "<=", ">", ">=", "==", "!="];
    SYMBOLS[op as usize]
}

pub fn link_text(link: &Link) -> String {
    let (mut parts, mut subscript) = (Vec::new(), "");
    for field in link.iter().filter(|field| !field.name.is_empty()) {
        match is_subscript(field) {
            true => subscript = &field.name,
            false => parts.push(format!("{}{}", field.name, std::mem::take(&mut subscript))),
        }
    }
    parts.join(".")
}

impl<'a> Speller<'a> {
    pub fn new(body: &'a Body) -> Speller<'a> {
        Speller { body, scope: None }
    }

    /// Whether the place is a variable that lowering has made up.
    pub fn is_temporary(&self, place: &Place) -> bool {
        terms::as_local(place).is_some_and(|id| self.body.locals[id.0 as usize].name.is_none())
    }

    /// For people: conversions are left out, and a temporary shows as what it was given.
    pub fn sketch(&self, value: &Expr) -> String {
        self.expr(value, Style::default()).text
    }

    pub fn sketch_place(&self, place: &Place) -> String {
        self.place(place, Style::default()).text
    }

    fn expr(&self, value: &Expr, style: Style) -> Piece {
        let operand = |part: &Expr, needed: u8| wrapped(self.expr(part, style), needed);
        match &value.kind {
            ExprKind::Int(0) if terms::is_pointer(&value.ty) => piece("NULL".to_owned(), POSTFIX),
            ExprKind::Int(number) => piece(number.to_string(), if *number < 0 { UNARY } else { POSTFIX }),
            ExprKind::String(_) => piece("\"…\"".to_owned(), POSTFIX),
            ExprKind::Function(name) => piece(name.to_string(), POSTFIX),
            ExprKind::Unknown(_) => piece("…".to_owned(), POSTFIX),
            ExprKind::Load(place) => self.place(place, style),
            ExprKind::Address(place) => match &place.kind {
                PlaceKind::Index { array, index, .. } if constant(index) == Some(0) => self.place(array, style),
                PlaceKind::Deref(pointer) => self.expr(pointer, style),
                _ if matches!(place.ty, Type::Array { .. }) => self.place(place, style),
                _ => piece(format!("&{}", wrapped(self.place(place, style), UNARY)), UNARY),
            },
            ExprKind::Cast(inner) => match record_spelling(&value.ty).filter(|_| style.is_exact) {
                Some(record) => piece(format!("({record} *){}", operand(inner, UNARY)), UNARY),
                None => self.expr(inner, style),
            },
            ExprKind::Unary(op, inner) => {
                let sign = match op {
                    UnaryOp::Negate => "-",
                    UnaryOp::Complement => "~",
                    UnaryOp::Not => "!",
                };
                piece(format!("{sign}{}", operand(inner, POSTFIX)), UNARY)
            }
            ExprKind::Binary(op, a, b) => {
                piece(format!("{} {} {}", operand(a, UNARY), symbol(*op), operand(b, UNARY)), SUM)
            }
            ExprKind::Offset { pointer, index, stride } => {
                let sign = if stride.is_some_and(|stride| stride < 0) { "-" } else { "+" };
                piece(format!("{} {sign} {}", operand(pointer, SUM), operand(index, UNARY)), SUM)
            }
            ExprKind::Distance { left, right, .. } => {
                piece(format!("{} - {}", operand(left, SUM), operand(right, UNARY)), SUM)
            }
        }
    }

    fn place(&self, place: &Place, style: Style) -> Piece {
        let indexed = |base: Piece, index: &Expr| {
            piece(format!("{}[{}]", wrapped(base, POSTFIX), self.expr(index, style).text), POSTFIX)
        };
        match &place.kind {
            PlaceKind::Local(id) => match &self.body.locals[id.0 as usize].name {
                Some(name) => piece(name.to_string(), POSTFIX),
                None => self.temporary(*id, style),
            },
            PlaceKind::Global(global) => piece(global.name.to_string(), POSTFIX),
            PlaceKind::Deref(pointer) => match &pointer.kind {
                ExprKind::Offset { pointer, index, stride: Some(0..) } => indexed(self.expr(pointer, style), index),
                _ => piece(format!("*{}", wrapped(self.expr(pointer, style), UNARY)), UNARY),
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
                piece(text, POSTFIX)
            }
        }
    }

    fn temporary(&self, id: LocalId, style: Style) -> Piece {
        let is_small =
            self.body.graph.0.node_count() < Limit::SpelledBlocks.value() && style.depth < Limit::SpelledDepth.value();
        let mut statements = terms::statements(self.body).take_while(|_| is_small);
        let found = statements.find_map(|statement| match &statement.kind {
            _ if self.body.result == Some(id) => Some(piece("result".to_owned(), POSTFIX)),
            StatementKind::Assign(place, value) if terms::as_local(place) == Some(id) && constant(value).is_none() => {
                Some(self.expr(value, style.deeper()))
            }
            StatementKind::Call(call) if call.result == Some(id) => {
                Some(piece(format!("{}(…)", self.expr(&call.callee, style.deeper()).text), POSTFIX))
            }
            _ => None,
        });
        found.unwrap_or_else(|| piece("…".to_owned(), POSTFIX))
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
                let name = if chain.tour.is_some() {
                    "onward"
                } else if chain.is_size {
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

    /// The chain's links, with their subscript as the source writes it.
    pub fn links(&self, chain: &Chain) -> Vec<Link> {
        let Some(index) = &chain.index else { return chain.via.clone() };
        chain.via.iter().map(|link| with_index_text(link, &self.exact(index))).collect()
    }

    /// Names the link, unless the node has no other.
    fn selector(&self, chain: &Chain) -> String {
        let [link] = &self.links(chain)[..] else { return String::new() };
        let Some(last) = link.last() else { return String::new() };
        let mut siblings = self.body.records.get(&last.record).into_iter().flat_map(|record| &record.fields);
        let has_other =
            siblings.any(|field| field.ty == last.ty && field != last) || link.iter().any(|field| is_subscript(field));
        if has_other { format!(", {}", link_text(link)) } else { String::new() }
    }

    /// As valid C.
    pub fn exact(&self, value: &Expr) -> String {
        self.expr(value, EXACT).text
    }

    /// A value or an address as valid C.
    pub fn exact_key(&self, key: &Key) -> String {
        key.exprs().first().map_or_else(|| self.key(key), |value| self.exact(value))
    }
}
