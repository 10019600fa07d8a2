//! Lets pointers step in elements. Those that meet pointers to elements of another size stay in bytes.

use loopbound_bounds::Atom;
use loopbound_numeric::{Linear, Var};
use rustc_hash::FxHashMap;

use crate::knowledge::normal;
use crate::tree::{Block, Statement, Symbols, flattened, retain};

/// For each address, the bytes that one unit of it stands for.
pub(crate) struct Units(FxHashMap<Var, i128>);

impl Units {
    /// `names` are further variables that need a unit.
    pub fn of(symbols: &Symbols<'_>, block: &[Statement], names: &[Var]) -> Units {
        let statements = flattened(block);
        let vars = |statement: &Statement| -> Vec<Var> {
            statement.forms().into_iter().flat_map(|form| symbols.reads(form)).chain(statement.target()).collect()
        };
        let sized = |var: Var| Some((var, symbols.meaning(var).kind.element_size()?));
        let mut units = Units(
            statements
                .iter()
                .flat_map(|statement| vars(statement))
                .chain(names.iter().copied())
                .filter_map(sized)
                .collect(),
        );
        let mut is_settled = units.0.values().all(|&size| size == 1);
        while !std::mem::replace(&mut is_settled, true) {
            for statement in &statements {
                let fits = |form: &Linear| {
                    let is_whole = |var: Var| units.scaled(symbols, form).divided_by(units.size(var)).is_some();
                    let sizes: Vec<i128> = form.vars().filter_map(|var| units.0.get(&var).copied()).collect();
                    statement.target().is_none_or(is_whole) && sizes.windows(2).all(|pair| pair[0] == pair[1])
                };
                if !statement.forms().into_iter().all(fits) {
                    for var in vars(statement) {
                        is_settled &= units.0.get_mut(&var).is_none_or(|size| std::mem::replace(size, 1) == 1);
                    }
                }
            }
        }
        units
    }

    pub fn size(&self, var: Var) -> i128 {
        self.0.get(&var).copied().unwrap_or(1)
    }

    pub fn has_bytes(&self, symbols: &Symbols<'_>) -> bool {
        self.0.iter().any(|(&var, &size)| symbols.meaning(var).kind.element_size() != Some(size))
    }

    /// The same number, over addresses in their units.
    pub fn scaled(&self, symbols: &Symbols<'_>, form: &Linear) -> Linear {
        symbols.substitute(form, &|var| Some(Linear::from(var) * self.size(var)))
    }

    pub fn apply(&self, symbols: &Symbols<'_>, block: &mut Block) {
        let scaled = |form: &Linear| self.scaled(symbols, form);
        let value = |var: Var, form: &Linear| scaled(form).divided_by(self.size(var)).unwrap_or_else(Linear::overflow);
        retain(block, &mut |statement| {
            match statement {
                Statement::Set(var, form) => *form = value(*var, form),
                Statement::Pick(var, limits) => *limits = limits.map(&mut |form| value(*var, form)),
                Statement::Assume(atom) => *atom = normal(Atom::map(atom, scaled)),
                Statement::If(test, ..) => *test = test.map(&mut |form| scaled(form)),
                Statement::Loop(repetition) => {
                    let is_listed =
                        |var: Var| self.0.contains_key(&var) || symbols.meaning(var).kind.element_size().is_none();
                    repetition.invariant.retain(|form| form.vars().all(is_listed));
                    repetition.invariant.iter_mut().for_each(|form| *form = scaled(form).tightened());
                }
                Statement::Tick(_) | Statement::Jump(_) => {}
            }
            true
        });
    }
}
