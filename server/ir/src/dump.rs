//! A body as text, for tests and for people who debug the analysis.

use std::fmt::{self, Display, Formatter};

use petgraph::visit::EdgeRef;

use crate::*;

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::Void => f.write_str("void"),
            Type::Bool => f.write_str("bool"),
            Type::Int(IntType { bits, signed }) => write!(f, "{}{bits}", if *signed { 'i' } else { 'u' }),
            Type::Float { bytes } => write!(f, "f{}", u32::from(*bytes) * 8),
            Type::Pointer(pointee) => write!(f, "*{pointee}"),
            Type::Array { element, length: Some(length) } => write!(f, "[{length}]{element}"),
            Type::Array { element, length: None } => write!(f, "[]{element}"),
            Type::Record(name) => f.write_str(name),
            Type::Function => f.write_str("fn"),
            Type::Unknown => f.write_str("?"),
        }
    }
}

impl Display for BinaryOp {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            BinaryOp::Add => "+",
            BinaryOp::Subtract => "-",
            BinaryOp::Multiply => "*",
            BinaryOp::Divide => "/",
            BinaryOp::Remainder => "%",
            BinaryOp::ShiftLeft => "<<",
            BinaryOp::ShiftRight => ">>",
            BinaryOp::And => "&",
            BinaryOp::Or => "|",
            BinaryOp::Xor => "^",
            BinaryOp::Less => "<",
            BinaryOp::LessEqual => "<=",
            BinaryOp::Greater => ">",
            BinaryOp::GreaterEqual => ">=",
            BinaryOp::Equal => "==",
            BinaryOp::NotEqual => "!=",
        })
    }
}

impl Body {
    /// A temporary is `%N`. A name that several locals share is followed by `%N`.
    fn local_text(&self, id: LocalId) -> String {
        let name = &self.locals[id.0 as usize].name;
        match name {
            Some(text) if self.locals.iter().filter(|local| local.name == *name).count() == 1 => text.to_string(),
            _ => format!("{}%{}", name.as_deref().unwrap_or(""), id.0),
        }
    }

    /// An expression in the notation of the dump, with every conversion and bracket shown.
    pub fn expr_text(&self, expr: &Expr) -> String {
        let stride = |stride: &Option<i64>| stride.map_or("?".to_owned(), |stride| stride.to_string());
        match &expr.kind {
            ExprKind::Int(0) if matches!(expr.ty, Type::Pointer(_)) => "null".to_owned(),
            ExprKind::Int(value) if expr.ty == Type::Int(IntType { bits: 32, signed: true }) => value.to_string(),
            ExprKind::Int(value) => format!("{value}{}", expr.ty),
            ExprKind::String(units) => {
                format!("{:?}", units.iter().filter_map(|&unit| char::from_u32(unit)).collect::<String>())
            }
            ExprKind::Function(name) => name.to_string(),
            ExprKind::Load(place) => self.place_text(place),
            ExprKind::Address(place) => format!("&{}", self.place_text(place)),
            ExprKind::Unary(UnaryOp::Negate, operand) => format!("-{}", self.expr_text(operand)),
            ExprKind::Unary(UnaryOp::Complement, operand) => format!("~{}", self.expr_text(operand)),
            ExprKind::Unary(UnaryOp::Not, operand) => format!("!{}", self.expr_text(operand)),
            ExprKind::Binary(op, left, right) => format!("({} {op} {})", self.expr_text(left), self.expr_text(right)),
            ExprKind::Cast(operand) => format!("<{}>{}", expr.ty, self.expr_text(operand)),
            ExprKind::Offset { pointer, index, stride: bytes } => {
                format!("({} + {}×{})", self.expr_text(pointer), self.expr_text(index), stride(bytes))
            }
            ExprKind::Distance { left, right, stride: bytes } => {
                format!("({} - {})÷{}", self.expr_text(left), self.expr_text(right), stride(bytes))
            }
            ExprKind::Unknown(what) => format!("?[{what}]"),
        }
    }

    pub fn place_text(&self, place: &Place) -> String {
        let text = match &place.kind {
            PlaceKind::Local(id) => self.local_text(*id),
            PlaceKind::Global(global) => format!("@{}", global.name),
            PlaceKind::Deref(pointer) => format!("(*{})", self.expr_text(pointer)),
            PlaceKind::Field(record, field) if field.name.is_empty() => {
                format!("{}.{}", self.place_text(record), field.index)
            }
            PlaceKind::Field(record, field) => format!("{}.{}", self.place_text(record), field.name),
            PlaceKind::Index { array, index, .. } => format!("{}[{}]", self.place_text(array), self.expr_text(index)),
        };
        if place.is_volatile { text + "!" } else { text }
    }

    fn statement_text(&self, statement: &StatementKind) -> String {
        match statement {
            StatementKind::Assign(place, value) => format!("{} = {}", self.place_text(place), self.expr_text(value)),
            StatementKind::Declare(id) => format!("declare {}", self.local_text(*id)),
            StatementKind::Zero(place) => format!("zero {}", self.place_text(place)),
            StatementKind::Call(call) => {
                let result = call.result.map(|id| self.local_text(id) + " = ").unwrap_or_default();
                let arguments: Vec<_> = call.arguments.iter().map(|argument| self.expr_text(argument)).collect();
                let cost = call.declared_cost.as_ref().map(|(_, cost)| format!(" costs {}", self.expr_text(cost)));
                format!(
                    "{result}{}({}){}",
                    self.expr_text(&call.callee),
                    arguments.join(", "),
                    cost.unwrap_or_default()
                )
            }
            StatementKind::Iterate(id) => format!("iterate L{}", id.0),
            StatementKind::AssertionFailed => "assertion failed".to_owned(),
            StatementKind::AssumptionFailed { text } => format!("assumption failed: {text}"),
            StatementKind::Clobber { what, .. } => format!("clobber: {what}"),
        }
    }

    fn block_text(&self, block: BlockId) -> String {
        let mut parts: Vec<_> =
            self.graph.0[block].statements.iter().map(|each| self.statement_text(&each.kind)).collect();
        let mut edges: Vec<_> = self.graph.0.edges(block).collect();
        edges.sort_by_key(|edge| edge.id());
        let targets: Vec<_> = edges.iter().map(|edge| format!("b{}", edge.target().index())).collect();
        parts.push(match edges.first().map(|edge| edge.weight()) {
            Some(Some(guard)) => format!("if {} {}", self.expr_text(&guard.condition), targets.join(" else ")),
            Some(None) => format!("goto {}", targets.join(" or ")),
            None if block == self.exit => "return".to_owned(),
            None => "stop".to_owned(),
        });
        parts.join("; ")
    }
}

impl Display for Body {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let local = |(id, local): (usize, &Local)| format!("{}: {}", self.local_text(LocalId(id as u32)), local.ty);
        let locals: Vec<_> = self.locals.iter().enumerate().map(local).collect();
        let (parameters, others) = locals.split_at(self.parameter_count);
        writeln!(f, "{}", format!("{}({}) {}", self.name, parameters.join(", "), others.join(", ")).trim_end())?;
        if let Some(defect) = &self.defect {
            writeln!(f, "defect: {defect}")?;
        }
        for block in self.graph.0.node_indices() {
            writeln!(f, "b{}: {}", block.index(), self.block_text(block))?;
        }
        for (id, each) in self.loops.iter().enumerate() {
            let parent = each.parent.map(|parent| format!(" in L{}", parent.0)).unwrap_or_default();
            let entry = each.entry.map(|entry| format!(" from b{}", entry.index())).unwrap_or_default();
            let blocks: Vec<_> = each.blocks.iter().map(|block| block.index()).collect();
            writeln!(f, "L{id}: {:?}{parent}{entry} {blocks:?}", each.kind)?;
        }
        Ok(())
    }
}
