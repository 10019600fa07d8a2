//! The values of expressions on a path.

use std::sync::Arc;

use loopbound_abstraction::range_of;
use loopbound_bounds::{Atom, Command, Source};
use loopbound_ir::{BinaryOp, Expr, ExprKind, Global, Linkage, Place, PlaceKind, Type, UnaryOp};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::Key;
use loopbound_terms::{ExprRef, PlaceRef};

use super::path::{Halt, Path};
use super::state::Machine;
use super::unfold::Fork;
use crate::heap::{Address, Location, Mirror, Rest, Storage, Target};
use crate::layout::{Comparison, compared, is_same_global};

/// A constant step in bytes that is shorter than this is taken to stay within its object.
const OBJECT_REACH: i128 = 0x10000;

/// Where a heap keeps a variable.
pub(crate) struct Slot {
    pub number: usize,
    /// The variable is an object in memory, and the slot holds its address.
    pub is_in_memory: bool,
}

/// Where a place is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Whereabouts {
    Known(Location),
    /// In no object that the heap describes.
    Elsewhere,
    Anywhere,
}

/// What a test of pointers gives.
pub(crate) enum Truth {
    Is(bool),
    /// Either. If it is `tangling`, objects that the heap keeps apart are one.
    Open {
        tangling: Option<bool>,
    },
}

/// The integers that an expression reads, each under a made-up name.
#[derive(Default)]
struct Operands {
    values: Vec<(PlaceRef, Linear)>,
    has_unknown: bool,
}

impl Machine<'_> {
    pub fn slot_of(&self, frame: usize, place: &Place) -> Option<Slot> {
        if let PlaceKind::Local(id) = place.kind {
            let is_in_memory = self.frames[frame].in_memory.contains(id.0 as usize);
            return Some(Slot { number: self.frames.slot(frame, id), is_in_memory });
        }
        let position = self.kinds.globals.iter().position(|global| is_same_global(global, place))?;
        Some(Slot { number: self.frames.slot_count + position, is_in_memory: true })
    }

    pub fn locate(&mut self, path: &mut Path, place: &Place) -> Result<Whereabouts, Halt> {
        if let Some(object) = self.pooled(path, Some(place), None) {
            return Ok(Whereabouts::Known(Location::Memory(Address::start_of(object))));
        }
        Ok(match &place.kind {
            PlaceKind::Local(_) | PlaceKind::Global(_) => match self.slot_of(path.point.frame, place) {
                Some(Slot { number: slot, is_in_memory: true }) => {
                    Whereabouts::Known(Location::Memory(Address::start_of(path.heap.storage_of(slot))))
                }
                Some(Slot { number: slot, is_in_memory: false }) => Whereabouts::Known(Location::Variable(slot)),
                None => Whereabouts::Elsewhere,
            },
            PlaceKind::Deref(pointer) => match self.pointer(path, pointer)? {
                Target::Null => return Err(Halt::NullDereference),
                Target::At(Address { object, .. }) if path.heap.objects[object].storage == Storage::Freed => {
                    return Err(Halt::Undefined);
                }
                Target::At(address) => Whereabouts::Known(Location::Memory(address)),
                Target::Apart => Whereabouts::Elsewhere,
                Target::Unknown => Whereabouts::Anywhere,
            },
            PlaceKind::Field(outer, field) => match (self.locate(path, outer)?, field.offset) {
                (Whereabouts::Known(Location::Memory(Address { object, offset: start })), Some(offset))
                    if !field.in_union =>
                {
                    Whereabouts::Known(Location::Memory(Address {
                        object,
                        offset: start.saturating_add_unsigned(offset),
                    }))
                }
                (Whereabouts::Known(_), _) => Whereabouts::Anywhere,
                (other, _) => other,
            },
            // The heap never describes the elements of an array.
            PlaceKind::Index { array, .. } => match self.locate(path, array)? {
                Whereabouts::Known(_) if self.kinds.holds_pointers(&place.ty, 0) => Whereabouts::Anywhere,
                Whereabouts::Known(_) => Whereabouts::Elsewhere,
                other => other,
            },
        })
    }

    pub fn pointer(&mut self, path: &mut Path, value: &Expr) -> Result<Target, Halt> {
        Ok(match &value.kind {
            ExprKind::Int(0) => Target::Null,
            ExprKind::Offset { .. } if let Some(object) = self.pooled(path, None, Some(value)) => {
                Target::At(Address::start_of(object))
            }
            ExprKind::Cast(inner) if terms::is_pointer(&inner.ty) => {
                let (was_punned, target) = (path.heap.is_punned, self.pointer(path, inner)?);
                let holds_pointers = self.kinds.holds_pointers(&inner.ty, 0)
                    || self.kinds.is_tracked(&inner.ty) && matches!(target, Target::At(_));
                path.heap.is_punned = match terms::pointee(&value.ty) {
                    // As in `container_of`, the bytes were only a step on the way.
                    Some(Type::Record(_)) => was_punned,
                    Some(Type::Int(_) | Type::Float { .. }) => path.heap.is_punned || holds_pointers,
                    _ => path.heap.is_punned,
                };
                target
            }
            // The first element of a pool would be described twice.
            ExprKind::Load(place)
                if path.point.frame == 0 && self.pool.as_ref().is_some_and(|pool| pool.is_of_nodes_at(place)) =>
            {
                path.heap.escape()
            }
            ExprKind::Load(place) => match self.locate(path, place)? {
                Whereabouts::Known(location) if !place.is_volatile => {
                    let shift = self.kinds.back_link(place).map_or(0, |kind| self.kinds[kind].back_shift());
                    self.load(path, location, place)?.shifted(shift)
                }
                _ => Target::Unknown,
            },
            ExprKind::Address(place) => match self.locate(path, place) {
                Ok(Whereabouts::Known(Location::Memory(address))) => Target::At(address),
                Err(fork @ Halt::Fork(_)) => return Err(fork),
                // Taking an address reads nothing.
                Err(_) | Ok(_) => path.heap.escape(),
            },
            ExprKind::Offset { pointer, index, stride } => match (self.pointer(path, pointer)?, terms::constant(index))
            {
                (start, Some(0)) => start,
                // A step in bytes stays within the object, as `container_of` does.
                (Target::At(start), Some(by))
                    if (-OBJECT_REACH..OBJECT_REACH).contains(&by)
                        && let Some(unit @ (1 | -1)) = stride =>
                {
                    Target::At(start.shifted(by as i64 * unit))
                }
                (Target::At(Address { object, .. }), _) => {
                    // It is an array, whose first element any store to an element may hit.
                    let array = &mut path.heap.objects[object];
                    if array.storage == Storage::Node && terms::pointee(&pointer.ty).is_some_and(terms::is_pointer) {
                        array.storage = Storage::Fixed;
                    }
                    path.heap.escape()
                }
                _ => Target::Unknown,
            },
            ExprKind::Cast(number) => self.evaluate_operands(path, number).map(|()| Target::Unknown)?,
            _ => Target::Unknown,
        })
    }

    fn load(&mut self, path: &mut Path, location: Location, place: &PlaceRef) -> Result<Target, Halt> {
        if let Location::Memory(Address { object, .. }) = location
            && path.heap.listed(location).is_none()
            && path.heap.objects[object].traits.rest == Rest::Given
        {
            let given = self.sublist(path, place);
            path.heap.set(location, given);
        }
        let cell = path.heap.cell(location);
        let holder = if let Location::Memory(Address { object, .. }) = location { Some(object) } else { None };
        let objects = holder.into_iter().chain(cell.object()).map(|object| path.heap.objects[object].traits);
        self.touch(
            objects.chain(cell.run.iter().map(|run| run.traits)).fold(0, |origins, traits| origins | traits.outside()),
        );
        match (cell.target, cell.kind) {
            _ if cell.run.is_some() => Err(Halt::Fork(Fork::First(location))),
            (Target::At(node), Some(kind)) if cell.is_before => {
                let link = Location::Memory(node.shifted(self.kinds[kind].links[0].offset));
                match path.heap.cell(link).run {
                    Some(run) if run.mirror == Mirror::FromSource => Err(Halt::Fork(Fork::Last(node, kind))),
                    Some(_) => Ok(Target::Unknown),
                    None => Ok(cell.target),
                }
            }
            (target, _) => Ok(target),
        }
    }

    /// `None` if the condition is no test of pointers.
    pub fn test(&mut self, path: &mut Path, condition: &Expr) -> Result<Option<Truth>, Halt> {
        fn asks_for_equal(condition: &Expr) -> bool {
            match &condition.kind {
                ExprKind::Unary(UnaryOp::Not, inner) => !asks_for_equal(inner),
                ExprKind::Cast(inner) if condition.ty == Type::Bool => asks_for_equal(inner),
                other => matches!(other, ExprKind::Binary(BinaryOp::Equal, ..)),
            }
        }
        let Some(Comparison { left, right }) = compared(condition) else { return Ok(None) };
        let (left, if_equal) = (self.pointer(path, left)?, asks_for_equal(condition));
        let right = right.map_or(Ok(Target::Null), |right| self.pointer(path, right))?;
        let object = |index: usize| &path.heap.objects[index];
        let is_holder = |index: usize| object(index).storage == Storage::Fixed && object(index).traits.outside() != 0;
        Ok(Some(match (left, right) {
            (Target::Null, Target::Null) => Truth::Is(if_equal),
            (Target::At(Address { object: index, .. }), Target::Null)
            | (Target::Null, Target::At(Address { object: index, .. }))
                if !is_holder(index) =>
            {
                Truth::Is(!if_equal)
            }
            (Target::At(a), Target::At(b)) if a.object == b.object => Truth::Is((a == b) == if_equal),
            (Target::At(Address { object: a, .. }), Target::At(Address { object: b, .. })) => {
                let (a, b) = (object(a).traits.outside(), object(b).traits.outside());
                self.is_presumptuous |= a != 0 && b != 0;
                match a != 0 && b != 0 && (a | b).count_ones() > 1 {
                    true => Truth::Open { tangling: Some(if_equal) },
                    false => Truth::Is(!if_equal),
                }
            }
            _ => Truth::Open { tangling: None },
        }))
    }

    /// The value of an integer expression. `None` if it reads what is not followed.
    pub fn integer(&mut self, path: &mut Path, value: &ExprRef) -> Result<Option<Linear>, Halt> {
        let mut operands = Operands::default();
        let plain = self.without_memory(path, value, &mut operands)?;
        if operands.has_unknown && operands.values.len() == 1 && terms::loaded(&plain).is_some() {
            return Ok(None);
        }
        let (form, range) = self.model.value_and_range(&plain);
        let form = self.import(path, &operands, &form);
        let is_small = |end: Option<i128>| end.is_some_and(|end| end.abs() < 1 << 20);
        if self.contents.is_some() && form.terms().len() > 1 && is_small(range.least) && is_small(range.greatest) {
            // No octagon would see the range of a remainder or a mask.
            let named = self.arbitrary(path, range, Source::Unknown);
            path.command(Command::Assume(Atom::Zero(&named - &form)));
            return Ok(Some(named));
        }
        Ok(Some(form))
    }

    /// What holds where an integer condition is true. `None` if it reads what is not followed.
    pub fn condition(&mut self, path: &mut Path, condition: &ExprRef) -> Result<Option<Atom>, Halt> {
        let mut operands = Operands::default();
        let plain = self.without_memory(path, condition, &mut operands)?;
        if operands.has_unknown {
            return Ok(None);
        }
        let atom = self.model.condition(&plain, true);
        let form = self.import(path, &operands, atom.form());
        Ok(Some(atom.map(|_| form)))
    }

    /// The expression with made-up variables for all that it reads.
    fn without_memory(&mut self, path: &mut Path, value: &ExprRef, operands: &mut Operands) -> Result<ExprRef, Halt> {
        let is_integer = |operand: &Expr| matches!(operand.ty, Type::Int(_) | Type::Bool);
        let mut part = |operand: &ExprRef| self.without_memory(path, operand, operands);
        let kind = match &value.kind {
            ExprKind::Int(_) => return Ok(value.clone()),
            ExprKind::Unary(op, one) if is_integer(one) => Some(ExprKind::Unary(*op, part(one)?)),
            ExprKind::Cast(one) if is_integer(one) && is_integer(value) => Some(ExprKind::Cast(part(one)?)),
            ExprKind::Binary(op, a, b) if is_integer(a) && is_integer(b) => {
                Some(ExprKind::Binary(*op, part(a)?, part(b)?))
            }
            _ => None,
        };
        if let Some(kind) = kind {
            return Ok(terms::expr(kind, value.ty.clone()));
        }
        let known = match &value.kind {
            ExprKind::Load(place) => self.read_integer(path, place)?,
            _ => match self.test(path, value)? {
                Some(Truth::Is(truth)) => Some(i128::from(truth).into()),
                Some(Truth::Open { tangling }) => {
                    path.heap.is_tangled |= tangling.is_some();
                    None
                }
                None => self.evaluate_operands(path, value).map(|()| None)?,
            },
        };
        operands.has_unknown |= known.is_none();
        let known = known.unwrap_or_else(|| self.arbitrary(path, range_of(&value.ty), Source::Unknown));
        if let Some(number) = known.as_constant() {
            return Ok(terms::expr(ExprKind::Int(number), value.ty.clone()));
        }
        let name = format!("#{}", operands.values.len()).into();
        let global =
            Global { name, linkage: Linkage::External, is_const: false, contents: None, referents: Arc::default() };
        let place =
            Arc::new(Place { kind: PlaceKind::Global(Arc::new(global)), ty: value.ty.clone(), is_volatile: false });
        operands.values.push((place.clone(), known));
        Ok(terms::load(&place))
    }

    /// Evaluates what an expression is made of, although its own value is not followed.
    pub fn evaluate_operands(&mut self, path: &mut Path, value: &Expr) -> Result<(), Halt> {
        if let ExprKind::Load(place) = &value.kind {
            return self.locate(path, place).map(|_| ());
        }
        for operand in terms::operands(value) {
            if !terms::is_pointer(&operand.ty) {
                self.evaluate_operands(path, operand)?;
            } else if let Target::At(_) = self.pointer(path, operand)? {
                path.heap.escape();
            }
        }
        Ok(())
    }

    fn read_integer(&mut self, path: &mut Path, place: &PlaceRef) -> Result<Option<Linear>, Halt> {
        Ok(match self.locate(path, place)? {
            _ if place.is_volatile => None,
            Whereabouts::Known(Location::Variable(slot)) => path.integers.get(&slot).cloned(),
            Whereabouts::Known(Location::Memory(Address { object, .. })) if self.is_contents(place) => {
                (path.heap.objects[object].storage == Storage::Node).then(|| self.node_value(path, object))
            }
            _ => None,
        })
    }

    pub fn is_contents(&self, place: &Place) -> bool {
        matches!((&place.kind, self.contents), (PlaceKind::Field(_, field), Some(followed)) if **field == *followed.field)
    }

    /// Moves the model's commands to the path, and gives the form in the path's variables.
    fn import(&mut self, path: &mut Path, operands: &Operands, form: &Linear) -> Linear {
        let named = |(place, value): &(PlaceRef, Linear)| {
            Some((self.model.existing(&Key::Value(place.clone()))?, value.clone()))
        };
        let mut values: Vec<(Var, Linear)> = operands.values.iter().filter_map(named).collect();
        let renamed = |form: &Linear, values: &[(Var, Linear)]| {
            form.substitute(|var| values.iter().find(|(defined, _)| *defined == var).map(|(_, value)| value))
        };
        for command in self.model.take().commands {
            let mut define = |var: Var| {
                let symbol = self.symbol(path, self.model.ranges[var.index()]);
                values.push((var, symbol.into()));
                symbol
            };
            let imported = match command {
                Command::Havoc(var, source) => Command::Havoc(define(var), source),
                Command::Define(var, operation) => {
                    Command::Define(define(var), operation.map(|form| renamed(form, &values)))
                }
                Command::Imply(rule) => Command::Imply(rule.map(|form| renamed(form, &values))),
                // Facts that only rule out undefined behaviour are not needed.
                _ => continue,
            };
            path.command(imported);
        }
        renamed(form, &values)
    }
}
