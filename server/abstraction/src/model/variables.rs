//! The variables of the integer program: what each stands for, and the values that it can take.

use loopbound_bounds::Range;
use loopbound_ir::Type;
use loopbound_numeric::Var;
use loopbound_terms::PlaceRef;
use loopbound_terms::key::Key;

use super::Model;

#[derive(Clone, Debug)]
pub enum Role {
    /// It lives from statement to statement.
    Tracked(Key),
    /// It holds the key's value at the one point where it is defined.
    Snapshot(Key),
    Temporary,
}

impl Role {
    pub fn key(&self) -> Option<&Key> {
        match self {
            Role::Tracked(key) | Role::Snapshot(key) => Some(key),
            Role::Temporary => None,
        }
    }
}

pub fn range_of(ty: &Type) -> Range {
    match ty {
        Type::Bool => Range::between(0, 1),
        Type::Int(int) => Range::between((*int).min(), (*int).max()),
        _ => Range::default(),
    }
}

/// No object has more elements or nodes.
pub const COUNT: Range = Range { least: Some(0), greatest: Some(1 << 48) };

impl Model<'_> {
    pub fn fresh(&mut self, role: Role, range: Range) -> Var {
        self.roles.push(role);
        self.ranges.push(range);
        Var(self.roles.len() as u32 - 1)
    }

    pub fn var(&mut self, key: Key) -> Var {
        if let Some(&var) = self.tracked.get(&key) {
            return var;
        }
        let range = match &key {
            Key::Value(place) => range_of(&place.ty),
            Key::Length(_) | Key::Strlen(..) => COUNT,
            Key::Class(..) => Range::between(0, 1),
            _ => Range::default(),
        };
        let var = self.fresh(Role::Tracked(key.clone()), range);
        self.tracked.insert(key, var);
        var
    }

    /// What the rest of the file proves of a `static` variable, or of a parameter as the function starts.
    pub(crate) fn least_of(&self, place: &PlaceRef) -> Option<i128> {
        self.function.signs.iter().find(|(known, _)| known == place).map(|&(_, least)| least)
    }

    pub fn existing(&self, key: &Key) -> Option<Var> {
        self.tracked.get(key).copied()
    }

    pub(crate) fn tracked_key(&self, var: Var) -> Option<&Key> {
        if let Role::Tracked(key) = &self.roles[var.index()] { Some(key) } else { None }
    }
}
