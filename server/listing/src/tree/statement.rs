//! A listing as a tree of statements over unbounded integers.

use loopbound_bounds::Atom;
use loopbound_numeric::{Linear, Var};

pub(crate) type Block = Vec<Statement>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Statement {
    Set(Var, Linear),
    /// Any value within the limits. Where there is none, the run ends.
    Pick(Var, Limits),
    /// Holds in every real run that gets this far without undefined behaviour. Other runs end here.
    Assume(Atom),
    /// An iteration of the source loop with this index starts.
    Tick(usize),
    If(Test, Block, Block),
    Loop(Loop),
    Jump(Jump),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Limits {
    pub least: Option<Linear>,
    pub most: Option<Linear>,
}

/// Repeats its body until a jump leaves it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Loop {
    /// The node of the program at its head, by which jumps name it.
    pub head: usize,
    /// What holds at the head in every real run.
    pub invariant: Vec<Linear>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Jump {
    Break(usize),
    Continue(usize),
    /// Nothing more is counted.
    Return,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// Either way.
    Any,
    Atom(Atom),
    All(Vec<Test>),
    Either(Vec<Test>),
}

impl Limits {
    pub fn forms(&self) -> impl Iterator<Item = &Linear> {
        self.least.iter().chain(&self.most)
    }

    /// What it takes for there to be a value, unless there always is one.
    pub fn room(&self) -> Option<Atom> {
        let width = self.most.as_ref()? - self.least.as_ref()?;
        width.as_constant().is_none_or(|width| width < 0).then_some(Atom::Nonnegative(width))
    }

    pub fn map(&self, change: &mut dyn FnMut(&Linear) -> Linear) -> Limits {
        Limits { least: self.least.as_ref().map(&mut *change), most: self.most.as_ref().map(change) }
    }
}

impl Test {
    pub fn constant(holds: bool) -> Test {
        Test::joined(holds, [])
    }

    pub fn as_constant(&self) -> Option<bool> {
        match self {
            Test::All(parts) | Test::Either(parts) if parts.is_empty() => Some(matches!(self, Test::All(_))),
            _ => None,
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Test>) -> Test {
        Test::joined(true, parts)
    }

    pub fn either(parts: impl IntoIterator<Item = Test>) -> Test {
        Test::joined(false, parts)
    }

    /// Flat, without constants or repeats, and with `?` last.
    pub fn joined(is_all: bool, parts: impl IntoIterator<Item = Test>) -> Test {
        let mut flat: Vec<Test> = Vec::new();
        for part in parts {
            if part.as_constant() == Some(!is_all) {
                return part;
            }
            let members = match part {
                Test::All(members) if is_all => members,
                Test::Either(members) if !is_all => members,
                other => vec![other],
            };
            for member in members {
                flat.extend((!flat.contains(&member)).then_some(member));
            }
        }
        // Of two limits in one direction, one is enough.
        let offset = |part: &Test, form: &Linear| match part {
            Test::Atom(Atom::Nonnegative(other)) if other.is_parallel_to(form) => Some(other.offset()),
            _ => None,
        };
        let all = flat.clone();
        flat.retain(|part| {
            let Test::Atom(Atom::Nonnegative(form)) = part else { return true };
            let mut others = all.iter().filter_map(|other| offset(other, form));
            !others.any(|other| if is_all { other < form.offset() } else { other > form.offset() })
        });
        if flat.contains(&Test::Any) {
            // `? || a && ?` can do no more than `?`.
            flat.retain(|part| part.decided(is_all).as_constant() != Some(is_all));
            flat.push(Test::Any);
        }
        match flat.len() {
            1 => flat.swap_remove(0),
            _ if is_all => Test::All(flat),
            _ => Test::Either(flat),
        }
    }

    pub fn map_leaves(&self, change: &mut dyn FnMut(&Test) -> Test) -> Test {
        match self {
            Test::All(parts) | Test::Either(parts) => {
                Test::joined(matches!(self, Test::All(_)), parts.iter().map(|part| part.map_leaves(change)))
            }
            leaf => change(leaf),
        }
    }

    pub fn map(&self, change: &mut dyn FnMut(&Linear) -> Linear) -> Test {
        self.map_leaves(&mut |leaf| match leaf {
            Test::Atom(atom) => Test::Atom(atom.map(&mut *change)),
            other => other.clone(),
        })
    }

    /// With every `?` going this way.
    pub fn decided(&self, holds: bool) -> Test {
        self.map_leaves(&mut |leaf| if *leaf == Test::Any { Test::constant(holds) } else { leaf.clone() })
    }

    pub fn negated(&self) -> Test {
        match self {
            Test::Any => Test::Any,
            Test::Atom(atom) => Test::Atom(atom.negated()),
            Test::All(parts) => Test::either(parts.iter().map(Test::negated)),
            Test::Either(parts) => Test::all(parts.iter().map(Test::negated)),
        }
    }

    pub fn forms(&self) -> Vec<&Linear> {
        match self {
            Test::Any => Vec::new(),
            Test::Atom(atom) => vec![atom.form()],
            Test::All(parts) | Test::Either(parts) => parts.iter().flat_map(Test::forms).collect(),
        }
    }

    /// The atoms that hold wherever the test does.
    pub fn conjuncts(&self) -> Vec<&Atom> {
        match self {
            Test::Atom(atom) => vec![atom],
            Test::All(parts) => parts.iter().flat_map(Test::conjuncts).collect(),
            Test::Any | Test::Either(_) => Vec::new(),
        }
    }
}

impl Statement {
    /// `if (test) jump;`
    pub fn exit(test: Test, jump: Jump) -> Statement {
        Statement::If(test, vec![Statement::Jump(jump)], Vec::new())
    }

    pub fn as_exit(&self) -> Option<(&Test, Jump)> {
        match self {
            Statement::If(test, yes, no) if let ([Statement::Jump(jump)], []) = (&yes[..], &no[..]) => {
                Some((test, *jump))
            }
            _ => None,
        }
    }

    pub fn target(&self) -> Option<Var> {
        if let Statement::Set(var, _) | Statement::Pick(var, _) = self { Some(*var) } else { None }
    }

    /// The forms that it reads itself, apart from those of its blocks.
    pub fn forms(&self) -> Vec<&Linear> {
        match self {
            Statement::Set(_, value) => vec![value],
            Statement::Pick(_, limits) => limits.forms().collect(),
            Statement::Assume(atom) => vec![atom.form()],
            Statement::If(test, ..) => test.forms(),
            Statement::Tick(_) | Statement::Loop(_) | Statement::Jump(_) => Vec::new(),
        }
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Statement::If(_, yes, no) => vec![yes, no],
            Statement::Loop(repetition) => vec![&repetition.body],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Statement::If(_, yes, no) => vec![yes, no],
            Statement::Loop(repetition) => vec![&mut repetition.body],
            _ => Vec::new(),
        }
    }
}

/// Every statement, nested ones included, in the order of the text.
pub(crate) fn flattened(block: &[Statement]) -> Vec<&Statement> {
    let (mut found, mut open): (Vec<&Statement>, Vec<&Statement>) = (Vec::new(), block.iter().rev().collect());
    while let Some(statement) = open.pop() {
        found.push(statement);
        open.extend(statement.blocks().into_iter().flatten().rev());
    }
    found
}

/// Keeps the statements, at any depth, that `keeps` accepts. It sees them in the order of the text.
pub(crate) fn retain(block: &mut Block, keeps: &mut dyn FnMut(&mut Statement) -> bool) {
    block.retain_mut(|statement| {
        let is_kept = keeps(statement);
        statement.blocks_mut().into_iter().filter(|_| is_kept).for_each(|inner| retain(inner, keeps));
        is_kept
    });
}

pub(crate) fn written(block: &[Statement]) -> Vec<Var> {
    flattened(block).into_iter().filter_map(Statement::target).collect()
}

pub(crate) fn count_jumps(block: &[Statement], jump: Jump) -> usize {
    flattened(block).into_iter().filter(|statement| **statement == Statement::Jump(jump)).count()
}

/// Whether no run gets past the end of the block.
pub(crate) fn always_jumps(block: &[Statement]) -> bool {
    match block.last() {
        Some(Statement::Jump(_)) => true,
        Some(Statement::If(_, yes, no)) => always_jumps(yes) && always_jumps(no),
        _ => false,
    }
}

/// The tests at the head of the loop, under any of which it is left; and how many statements they take.
pub(crate) fn leading_exits(repetition: &Loop) -> (Test, usize) {
    let exits = repetition
        .body
        .iter()
        .map_while(|statement| statement.as_exit().filter(|&(_, jump)| jump == Jump::Break(repetition.head)));
    let tests: Vec<Test> = exits.map(|(test, _)| test.clone()).collect();
    let count = tests.len();
    (Test::either(tests), count)
}
