//! From a free choice between guarded ways to `if` and `else`.
//!
//! A test without `?` sends a run one way only, so it is used only where it rules out the guards of the other ways.

use loopbound_bounds::Atom;
use loopbound_effort::Limit;
use loopbound_numeric::Linear;

use crate::knowledge::Knowledge;
use crate::tree::{Block, Jump, Statement, Symbols, Test};

struct Arm {
    guards: Vec<Atom>,
    /// The rest of the way's own statements, and the code that it leads to.
    steps: Block,
    after: Block,
}

/// The atom, which comes after the statements, in the values before them.
pub(crate) fn at_start(symbols: &Symbols<'_>, atom: &Atom, statements: &[Statement]) -> Option<Atom> {
    statements.iter().rev().try_fold(atom.clone(), |atom, earlier| match earlier {
        Statement::Set(var, value) => {
            Some(atom.map(|form| symbols.replace(form, *var, value))).filter(|moved| symbols.is_small(moved.form()))
        }
        Statement::Pick(var, _) => (!symbols.mentions(atom.form(), *var)).then_some(atom),
        Statement::Assume(_) => Some(atom),
        // A run that fails the assumption after a tick has still started that iteration.
        _ => None,
    })
}

impl Arm {
    /// Moves each assumption to the guards, as far as it can be put in the values at the start.
    fn new(symbols: &Symbols<'_>, mut guards: Vec<Atom>, statements: Block, after: Block) -> Arm {
        let mut steps: Block = Vec::new();
        for statement in statements {
            match &statement {
                Statement::Assume(atom) if let Some(guard) = at_start(symbols, atom, &steps) => {
                    guards.extend((!guards.contains(&guard)).then_some(guard));
                }
                _ => steps.push(statement),
            }
        }
        Arm { guards, steps, after }
    }

    fn tick(&self) -> Option<usize> {
        self.steps.iter().position(|statement| matches!(statement, Statement::Tick(_)))
    }

    fn leaves(&self) -> bool {
        self.tick().is_none() && matches!(self.after[..], [Statement::Jump(Jump::Return | Jump::Break(_))])
    }

    fn test(&self) -> Test {
        Test::all(self.guards.iter().cloned().map(Test::Atom))
    }
}

/// The guards that follow from both sets.
fn common(first: &[Atom], second: &[Atom]) -> Vec<Atom> {
    let sides = |atom: &Atom| match atom {
        Atom::Nonnegative(form) => vec![form.clone()],
        Atom::Zero(form) => vec![form.clone(), -form],
        Atom::Apart(..) => Vec::new(),
    };
    let weaker = |side: Linear| {
        let other = second.iter().flat_map(sides).find(|other| other.is_parallel_to(&side))?;
        Some(Atom::Nonnegative(if other.offset() > side.offset() { other } else { side }))
    };
    let shared = |atom: &Atom| {
        if second.contains(atom) { vec![atom.clone()] } else { sides(atom).into_iter().filter_map(weaker).collect() }
    };
    first.iter().flat_map(shared).collect()
}

/// Each way comes with its own statements, and the code that it leads to.
pub(crate) fn choice(symbols: &Symbols<'_>, ways: Vec<(Block, Block)>) -> Block {
    let arms: Vec<Arm> =
        ways.into_iter().map(|(statements, after)| Arm::new(symbols, Vec::new(), statements, after)).collect();
    let (ticking, mut arms): (Vec<Arm>, Vec<Arm>) = arms.into_iter().partition(|arm| arm.tick().is_some());
    let tick = |arm: &Arm| arm.tick().map(|at| arm.steps[at].clone());
    // Where edges are whole paths, those that start an iteration make up the loop's body.
    if ticking.len() > 1 && ticking.iter().all(|arm| tick(arm) == tick(&ticking[0])) {
        let steps = tick(&ticking[0]).into_iter().collect();
        let guards = ticking.iter().map(|arm| arm.guards.clone()).reduce(|all, guards| common(&all, &guards));
        let without_tick = |mut arm: Arm| {
            arm.tick().map(|at| arm.steps.remove(at));
            Arm::new(symbols, arm.guards, arm.steps, arm.after)
        };
        let after = decision(symbols, ticking.into_iter().map(without_tick).collect());
        arms.insert(0, Arm { guards: guards.unwrap_or_default(), steps, after });
    } else {
        arms.splice(..0, ticking);
    }
    decision(symbols, arms)
}

fn decision(symbols: &Symbols<'_>, mut arms: Vec<Arm>) -> Block {
    let known = |arm: &Arm| Knowledge::new(symbols).with(&arm.test());
    if arms.len() < 2 {
        let only = |arm: Arm| arm.guards.into_iter().map(Statement::Assume).chain(arm.steps).chain(arm.after).collect();
        return arms.pop().map_or_else(|| vec![Statement::Jump(Jump::Return)], only);
    }
    let divides = |atom: &Atom| {
        let sides: Vec<bool> = arms.iter().map(|arm| known(arm).decides(atom)).collect::<Option<_>>()?;
        (sides.contains(&true) && sides.contains(&false)).then(|| (atom.clone(), sides))
    };
    let staying = arms.iter().filter(|arm| !arm.leaves()).count();
    let may_divide = staying > 1 && (3..=Limit::ListingArms.value()).contains(&arms.len());
    if let Some((atom, sides)) = arms.iter().flat_map(|arm| &arm.guards).filter(|_| may_divide).find_map(divides) {
        let mut sides = sides.into_iter();
        let (yes, no) = arms.into_iter().partition(|_| sides.next() == Some(true));
        return vec![Statement::If(Test::Atom(atom), decision(symbols, yes), decision(symbols, no))];
    }
    let rank =
        |at: &usize| (arms[*at].guards.is_empty(), arms[*at].leaves(), std::cmp::Reverse(arms[*at].guards.len()));
    let first = arms.remove((0..arms.len()).min_by_key(rank).unwrap_or(0));
    let knowledge = known(&first);
    let is_ruled_out = |arm: &Arm| knowledge.simplified_test(&arm.test()).as_constant() == Some(false);
    let test = if arms.iter().all(is_ruled_out) { first.test() } else { Test::all([first.test(), Test::Any]) };
    let otherwise = Knowledge::new(symbols).with(&test.negated());
    arms.iter_mut().for_each(|arm| arm.guards.retain(|guard| otherwise.decides(guard) != Some(true)));
    vec![Statement::If(test, [first.steps, first.after].concat(), decision(symbols, arms))]
}
