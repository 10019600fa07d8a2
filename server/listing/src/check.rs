//! Turns a listing back into an integer program, so that the solver can hold it against the bound.
//!
//! The program knows only what a reader does: the statements, the bound's conditions, and the types of the inputs.

use loopbound_bounds::{Atom, Command, Edge, Loop, Node, Operator, Program, Range, Solver, Source};
use loopbound_numeric::{Bound, Linear, Prover, Var};
use rustc_hash::FxHashMap;

use crate::tree::{Jump, Statement, Symbols, Test, flattened, within};

const END: usize = 1;

/// A bound and its conditions, over the values at the start of a listing.
pub(crate) struct Promise {
    pub index: usize,
    pub bound: Bound,
    pub requires: Vec<Linear>,
}

struct Compiler<'a> {
    symbols: &'a Symbols<'a>,
    counted: usize,
    program: Program,
    numbers: FxHashMap<Var, Var>,
    /// The variables that may leave their types, for all that the listing shows.
    unlimited: Vec<Var>,
    /// By a loop's head in the listing: the nodes at its head and after it.
    loops: FxHashMap<usize, (usize, usize)>,
}

/// The end of a path under construction.
struct Cursor {
    node: usize,
    commands: Vec<Command>,
}

impl Promise {
    /// `inputs` are the variables whose values at the start the listing reads.
    pub fn is_kept_by(&self, block: &[Statement], inputs: &[Var], symbols: &Symbols<'_>, solver: &Solver<'_>) -> bool {
        let is_computed = |statement: &Statement| matches!(statement, Statement::Set(_, value) if value.vars().any(|var| symbols.operation(var).is_some()));
        let unlimited = flattened(block)
            .into_iter()
            .filter(|statement| !is_computed(statement))
            .filter_map(Statement::target)
            .collect();
        let (numbers, loops) = Default::default();
        let mut compiler =
            Compiler { symbols, counted: self.index, program: Program::default(), numbers, unlimited, loops };
        // The bound's variables come first, in their order.
        let nameable: Vec<Var> = self.bound.vars().into_iter().map(|var| compiler.var(var)).collect();
        let types =
            inputs.iter().copied().chain(self.bound.vars()).flat_map(|var| within(var, symbols.near_range(var)));
        let assumed =
            block.iter().map_while(|statement| if let Statement::Assume(atom) = statement { Some(atom) } else { None });
        let assumed = assumed.filter_map(|atom| if let Atom::Nonnegative(form) = atom { Some(form) } else { None });
        let is_plain = |form: &&Linear| form.vars().all(|var| symbols.operation(var).is_none());
        let given: Vec<Linear> = types
            .chain(self.requires.iter().chain(assumed.filter(is_plain)).cloned())
            .map(|form| compiler.form(&form, &mut Vec::new()))
            .collect();
        let mut renamed = |form: &Linear| Some(Bound::from(&compiler.form(form, &mut Vec::new())));
        let Some(promised) = self.bound.map_linear(&mut renamed, &Prover::default()) else { return false };
        compiler.program.nodes = vec![Node::default(), Node::default(), Node { within: None, enters: Some(0) }];
        let commands = given.iter().cloned().map(Atom::Nonnegative).map(Command::Assume).collect();
        compiler.finish(Cursor { node: 0, commands }, 2);
        let end = compiler.block(block, Cursor { node: 2, commands: vec![Command::Keep(nameable.clone())] });
        end.into_iter().for_each(|end| compiler.finish(end, END));
        let program = Program { loops: vec![Loop { nameable, ..Loop::default() }], ..compiler.program };
        let known = Prover::new(&given);
        solver.bound_of(program).is_some_and(|found| {
            found == promised || found.is_at_most(&promised, &known) || found.is_at_most(&promised.clamped(), &known)
        })
    }
}

impl Compiler<'_> {
    fn var(&mut self, var: Var) -> Var {
        let range = if self.unlimited.contains(&var) { Range::default() } else { self.symbols.range(var) };
        *self.numbers.entry(var).or_insert_with(|| self.program.fresh_var(range))
    }

    /// The form in the program's variables, after the commands that compute its terms.
    fn form(&mut self, form: &Linear, commands: &mut Vec<Command>) -> Linear {
        for var in form.vars() {
            let renamed = self.var(var);
            if let Some(mut operation) = self.symbols.operation(var) {
                let is_unlimited = self.symbols.reads(&operation.left).iter().any(|read| self.unlimited.contains(read));
                (operation.left, operation.right) =
                    (self.form(&operation.left, commands), self.form(&operation.right, commands));
                // A listing's numbers do not overflow, so they may leave a type on either side.
                if let Operator::Wrap { from_below, from_above, .. } = &mut operation.operator
                    && is_unlimited
                {
                    (*from_below, *from_above) = (true, true);
                }
                commands.push(Command::Define(renamed, operation));
            }
        }
        form.rename(|var| self.numbers[&var])
    }

    fn assume(&mut self, atom: &Atom, commands: &mut Vec<Command>) {
        let atom = atom.map(|form| self.form(form, commands));
        commands.push(Command::Assume(atom));
    }

    /// The whole listing stands for one entry of the counted loop.
    fn node(&mut self) -> usize {
        self.program.nodes.push(Node { within: Some(0), enters: None });
        self.program.nodes.len() - 1
    }

    fn finish(&mut self, cursor: Cursor, target: usize) {
        self.program.edges.push(Edge { source: cursor.node, target, commands: cursor.commands });
    }

    fn test(&mut self, test: &Test, node: usize, [yes, no]: [usize; 2]) {
        match test {
            Test::Any => [yes, no].into_iter().for_each(|target| self.finish(Cursor::at(node), target)),
            Test::Atom(atom) => {
                for (side, target) in [(atom.clone(), yes), (atom.negated(), no)] {
                    let mut cursor = Cursor::at(node);
                    self.assume(&side, &mut cursor.commands);
                    self.finish(cursor, target);
                }
            }
            Test::All(parts) | Test::Either(parts) => {
                let (is_all, mut node) = (matches!(test, Test::All(_)), node);
                for part in parts {
                    let next = self.node();
                    self.test(part, node, if is_all { [next, no] } else { [yes, next] });
                    node = next;
                }
                self.finish(Cursor::at(node), if is_all { yes } else { no });
            }
        }
    }

    /// `None` after a jump.
    fn block(&mut self, block: &[Statement], mut cursor: Cursor) -> Option<Cursor> {
        for statement in block {
            let needed = match statement {
                Statement::Assume(atom) => Some(atom.clone()),
                Statement::Pick(_, limits) => limits.room(),
                _ => None,
            };
            if let Some(atom) = needed {
                // A run that ends here keeps what it has counted.
                let [fork, next] = [self.node(), self.node()];
                self.finish(std::mem::replace(&mut cursor, Cursor::at(next)), fork);
                self.test(&Test::Atom(atom), fork, [next, END]);
            }
            let commands = &mut cursor.commands;
            match statement {
                Statement::Set(var, value) => {
                    let value = self.form(value, commands);
                    commands.push(Command::Assign(vec![(self.var(*var), value)]));
                }
                Statement::Pick(var, limits) => {
                    let (new, limits) =
                        (self.program.fresh_var(Range::default()), limits.map(&mut |form| self.form(form, commands)));
                    let sides = [
                        limits.least.map(|least| Linear::from(new) - &least),
                        limits.most.map(|most| most - &new.into()),
                    ];
                    commands.push(Command::Havoc(new, Source::Unknown));
                    commands.extend(sides.into_iter().flatten().map(|side| Command::Assume(Atom::Nonnegative(side))));
                    commands.push(Command::Assign(vec![(self.var(*var), new.into())]));
                }
                Statement::Assume(_) => {}
                Statement::Tick(index) => commands.extend((*index == self.counted).then_some(Command::Tick(0))),
                Statement::If(test, yes, no) => {
                    let [fork, first, second, join] = [(); 4].map(|()| self.node());
                    self.finish(std::mem::replace(&mut cursor, Cursor::at(join)), fork);
                    self.test(test, fork, [first, second]);
                    for (arm, start) in [(yes, first), (no, second)] {
                        self.block(arm, Cursor::at(start)).into_iter().for_each(|end| self.finish(end, join));
                    }
                }
                Statement::Loop(repetition) => {
                    let (head, after) = (self.node(), self.node());
                    self.loops.insert(repetition.head, (head, after));
                    self.finish(std::mem::replace(&mut cursor, Cursor::at(after)), head);
                    self.block(&repetition.body, Cursor::at(head)).into_iter().for_each(|end| self.finish(end, head));
                }
                Statement::Jump(jump) => {
                    let target = match jump {
                        Jump::Continue(head) => self.loops.get(head).map(|&(head, _)| head),
                        Jump::Break(head) => self.loops.get(head).map(|&(_, after)| after),
                        Jump::Return => None,
                    };
                    self.finish(cursor, target.unwrap_or(END));
                    return None;
                }
            }
        }
        Some(cursor)
    }
}

impl Cursor {
    fn at(node: usize) -> Cursor {
        Cursor { node, commands: Vec::new() }
    }
}
