//! Runs bodies, so that their meaning can be compared with compiled code. Memory holds whole scalars, not bytes.

use std::collections::{BTreeMap, HashMap};

use loopbound_ir::*;
use petgraph::visit::EdgeRef;

/// The room given to each variable.
const OBJECT_BYTES: i128 = 1 << 16;

/// An address and, since bit-fields share theirs, the index of the field.
type Cell = (i128, Option<u32>);

#[derive(Default)]
pub struct Interpreter<'b> {
    bodies: &'b [Body],
    memory: BTreeMap<Cell, i128>,
    globals: HashMap<(Name, Linkage), i128>,
    frame: i128,
    free: i128,
}

impl<'b> Interpreter<'b> {
    pub fn new(bodies: &'b [Body]) -> Interpreter<'b> {
        Interpreter { bodies, ..Interpreter::default() }
    }

    fn allocate(&mut self, objects: usize) -> i128 {
        let start = self.free + OBJECT_BYTES;
        self.free += objects as i128 * OBJECT_BYTES;
        start
    }

    fn local(&self, id: LocalId) -> Cell {
        (self.frame + i128::from(id.0) * OBJECT_BYTES, None)
    }

    pub fn call(&mut self, name: &str, arguments: &[i128]) -> i128 {
        let body = self.bodies.iter().find(|body| body.name == name).expect("a defined function");
        assert_eq!(body.defect, None, "{name}");
        let caller = self.frame;
        self.frame = self.allocate(body.locals.len());
        for (index, &argument) in arguments.iter().enumerate() {
            self.memory.insert(self.local(LocalId(index as u32)), converted(argument, &body.locals[index].ty));
        }
        let mut block = body.entry;
        while block != body.exit {
            body.graph.0[block].statements.iter().for_each(|statement| self.execute(body, &statement.kind));
            let mut is_open = |guard: &Guard| (self.value(&guard.condition) != 0) == guard.holds;
            let mut edges = body.graph.0.edges(block);
            block = edges.find(|edge| edge.weight().as_ref().is_none_or(&mut is_open)).expect("a way on").target();
        }
        let result = body.result.map_or(0, |result| self.memory[&self.local(result)]);
        self.frame = caller;
        result
    }

    fn execute(&mut self, body: &Body, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(place, value) => self.assign(body, place, value),
            StatementKind::Zero(place) => {
                let start = self.address(place);
                self.memory.retain(|(address, _), _| !(start..start + OBJECT_BYTES).contains(address));
            }
            StatementKind::Call(Call { result, callee, arguments, .. }) => {
                let ExprKind::Function(name) = &callee.kind else { panic!("an indirect call") };
                let arguments: Vec<_> = arguments.iter().map(|argument| self.value(argument)).collect();
                let value = self.call(name, &arguments);
                self.memory.extend(result.map(|result| (self.local(result), value)));
            }
            StatementKind::Declare(_) | StatementKind::Iterate(_) => {}
            other => panic!("cannot run {other:?}"),
        }
    }

    fn assign(&mut self, body: &Body, place: &Place, value: &Expr) {
        let target @ (to, _) = self.cell(place);
        let (Type::Record(name), ExprKind::Load(source)) = (&place.ty, &value.kind) else {
            let value = self.value(value);
            self.memory.insert(target, value);
            return;
        };
        let (from, size) = (self.address(source), i128::from(body.records[name].size.expect("a size")));
        let cells = self.memory.range((from, None)..(from + size, None));
        let copies: Vec<_> = cells.map(|(&(at, bits), &value)| ((at - from + to, bits), value)).collect();
        self.memory.retain(|(address, _), _| !(to..to + size).contains(address));
        self.memory.extend(copies);
    }

    fn address(&mut self, place: &Place) -> i128 {
        let (address, _) = self.cell(place);
        address
    }

    fn cell(&mut self, place: &Place) -> Cell {
        match &place.kind {
            PlaceKind::Local(id) => self.local(*id),
            PlaceKind::Global(global) => {
                let fresh = self.allocate(1);
                (*self.globals.entry((global.name.clone(), global.linkage.clone())).or_insert(fresh), None)
            }
            PlaceKind::Deref(pointer) => (self.value(pointer), None),
            PlaceKind::Field(record, field) => {
                let offset = i128::from(field.offset.expect("an offset"));
                (self.address(record) + offset, field.is_bit_field.then_some(field.index))
            }
            PlaceKind::Index { array, index, stride } => {
                (self.address(array) + self.value(index) * known(*stride), None)
            }
        }
    }

    fn value(&mut self, expr: &Expr) -> i128 {
        let exact = match &expr.kind {
            ExprKind::Int(value) => *value,
            ExprKind::Load(place) => {
                let cell = self.cell(place);
                self.memory.get(&cell).copied().unwrap_or(0)
            }
            ExprKind::Address(place) => self.address(place),
            ExprKind::Unary(UnaryOp::Negate, operand) => -self.value(operand),
            ExprKind::Unary(UnaryOp::Complement, operand) => !self.value(operand),
            ExprKind::Unary(UnaryOp::Not, operand) => (self.value(operand) == 0).into(),
            ExprKind::Binary(op, left, right) => {
                let ty = if let Type::Int(ty) = left.ty { ty } else { IntType { bits: 64, signed: false } };
                op.fold(self.value(left), self.value(right), ty).expect("a defined operation")
            }
            ExprKind::Cast(operand) => self.value(operand),
            ExprKind::Offset { pointer, index, stride } => self.value(pointer) + self.value(index) * known(*stride),
            ExprKind::Distance { left, right, stride } => (self.value(left) - self.value(right)) / known(*stride),
            other => panic!("cannot evaluate {other:?}"),
        };
        converted(exact, &expr.ty)
    }
}

fn known(stride: Option<i64>) -> i128 {
    stride.expect("a stride").into()
}

fn converted(value: i128, ty: &Type) -> i128 {
    if let Type::Int(ty) = ty { ty.wrap(value) } else { value }
}
