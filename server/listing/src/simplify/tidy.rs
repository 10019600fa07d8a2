//! Rearranges branches, jumps and loops into the shape that a person would write. No rule takes a run away.

use crate::tree::{
    Block, Jump, Loop, Statement, Symbols, Test, always_jumps, count_jumps, flattened, leading_exits, retain,
};

#[derive(Clone, Copy)]
pub(crate) struct Tidier<'a> {
    pub symbols: &'a Symbols<'a>,
    pub is_counted: &'a dyn Fn(usize) -> bool,
}

fn leaves(block: &[Statement]) -> bool {
    matches!(block.last(), Some(Statement::Jump(Jump::Return | Jump::Break(_))))
}

impl Tidier<'_> {
    /// `end` is the jump that falling off the block's end amounts to.
    pub fn block(&self, block: Block, end: Option<Jump>) -> Block {
        let (mut done, mut rest): (Block, Block) = (Vec::new(), block.into_iter().rev().collect());
        while let Some(statement) = rest.pop() {
            if rest.len() == 1 && rest.last() == end.map(Statement::Jump).as_ref() {
                rest.clear();
            }
            let end_here = end.filter(|_| rest.is_empty());
            let continues = |arm: &Block| matches!(end, Some(again @ Jump::Continue(_)) if arm.last() == Some(&Statement::Jump(again)));
            let statements = match statement {
                Statement::Jump(jump) if Some(jump) == end => break,
                Statement::If(test, yes, mut no) if continues(&yes) => {
                    no.extend(rest.drain(..).rev());
                    self.branch(test, self.block(yes, end), self.block(no, end))
                }
                Statement::If(test, mut yes, no) if continues(&no) => {
                    yes.extend(rest.drain(..).rev());
                    self.branch(test, self.block(yes, end), self.block(no, end))
                }
                Statement::If(test, yes, no) => self.branch(test, self.block(yes, end_here), self.block(no, end_here)),
                Statement::Loop(repetition) => self.repetition(repetition, end_here),
                other => vec![other],
            };
            statements.into_iter().for_each(|statement| append(&mut done, statement));
            if always_jumps(&done) {
                break;
            }
        }
        while end == Some(Jump::Return) && matches!(done.last(), Some(Statement::Assume(_))) {
            done.pop();
        }
        done
    }

    fn branch(&self, test: Test, mut yes: Block, mut no: Block) -> Block {
        let is_apart = |statement: &Statement| {
            statement.blocks().is_empty()
                && statement
                    .target()
                    .is_none_or(|var| test.forms().iter().all(|form| !self.symbols.mentions(form, var)))
        };
        let common_end = yes.iter().rev().zip(no.iter().rev()).take_while(|(first, second)| first == second).count();
        let after = yes.split_off(yes.len() - common_end);
        no.truncate(no.len() - common_end);
        let common_start = yes.iter().zip(&no).take_while(|(first, second)| first == second && is_apart(first)).count();
        no.drain(..common_start);
        let mut done: Block = yes.drain(..common_start).collect();
        let is_exit_first = leaves(&no) && (!leaves(&yes) || flattened(&no).len() < flattened(&yes).len());
        let (test, yes, no) = if yes.is_empty() || is_exit_first { (test.negated(), no, yes) } else { (test, yes, no) };
        let both = |first: &Test, second: &Test| Test::all([first.clone(), second.clone()]);
        let either = |first: &Test, second: &Test| Test::either([first.clone(), second.clone()]);
        match (&yes[..], &no[..]) {
            ([], []) => {}
            _ if let Some(holds) = test.as_constant() => done.extend(if holds { yes } else { no }),
            ([Statement::If(inner, a, b)], _) if *b == no => {
                done.push(Statement::If(both(&test, inner), a.clone(), no))
            }
            ([Statement::If(inner, a, b)], _) if *a == no => {
                done.push(Statement::If(both(&test, &inner.negated()), b.clone(), no));
            }
            (_, [Statement::If(inner, a, b)]) if *a == yes => {
                done.push(Statement::If(either(&test, inner), yes, b.clone()))
            }
            (_, [Statement::If(inner, a, b)]) if *b == yes => {
                done.push(Statement::If(either(&test, &inner.negated()), yes, a.clone()));
            }
            _ if leaves(&yes) => done.extend([Statement::If(test, yes, Vec::new())].into_iter().chain(no)),
            _ => done.push(Statement::If(test, yes, no)),
        }
        done.extend(after);
        done
    }

    fn repetition(&self, mut repetition: Loop, end: Option<Jump>) -> Block {
        let (leave, again) = (Jump::Break(repetition.head), Jump::Continue(repetition.head));
        end.into_iter().for_each(|end| redirect(&mut repetition.body, end, leave));
        repetition.body = self.block(repetition.body, Some(again));
        self.lift_tests(&mut repetition.body, leave);
        let statements = flattened(&repetition.body);
        let matters = |statement: &&Statement| {
            statement.target().is_some() || matches!(statement, Statement::Tick(index) if (self.is_counted)(*index))
        };
        if !statements.iter().any(matters) {
            // All that is left to tell is where it may go afterwards.
            let inner: Vec<usize> = statements
                .iter()
                .filter_map(|statement| if let Statement::Loop(nested) = statement { Some(nested.head) } else { None })
                .collect();
            let is_outward = |jump: &Jump| !matches!(jump, Jump::Break(head) | Jump::Continue(head) if *head == repetition.head || inner.contains(head));
            let jumps = statements
                .iter()
                .filter_map(|statement| if let Statement::Jump(jump) = statement { Some(*jump) } else { None });
            return jumps.filter(is_outward).map(|jump| Statement::exit(Test::Any, jump)).collect();
        }
        let is_only_way_out = count_jumps(&repetition.body, leave) == 1;
        let mut after = Vec::new();
        for statement in repetition.body.iter_mut().filter(|_| is_only_way_out) {
            if let Statement::If(_, yes, _) = statement
                && yes.last() == Some(&Statement::Jump(leave))
                && count_jumps(yes, again) == 0
            {
                after = yes.drain(..yes.len() - 1).collect();
            }
        }
        [Statement::Loop(repetition)].into_iter().chain(after).collect()
    }

    /// Brings the tests before the start of an iteration to the head, and that start next to them.
    fn lift_tests(&self, body: &mut Block, leave: Jump) {
        let Some(tick) = body.iter().position(|statement| matches!(statement, Statement::Tick(_))) else { return };
        for mut at in 1..=tick {
            while at > 0
                && let Some(lifted) = self.lifted(&body[at - 1], &body[at])
            {
                body.swap(at - 1, at);
                body[at - 1] = lifted;
                at -= 1;
                // No iteration starts where a value has no room between its limits.
                if let [Statement::Tick(_), Statement::Pick(_, limits), ..] = &body[at..]
                    && let Some(room) = limits.room()
                {
                    body.insert(at, Statement::exit(Test::Atom(room.negated()), leave));
                    return;
                }
            }
        }
    }

    /// The second statement, as it must be to come before the first.
    fn lifted(&self, first: &Statement, second: &Statement) -> Option<Statement> {
        let var = first.target()?;
        match second {
            Statement::Tick(_) => Some(second.clone()),
            Statement::If(test, yes, no) if leaves(yes) && no.is_empty() => {
                let test = match first {
                    Statement::Set(_, value) => test.map(&mut |form| self.symbols.replace(form, var, value)),
                    _ if test.forms().iter().any(|form| self.symbols.mentions(form, var)) => return None,
                    _ => test.clone(),
                };
                let is_small = test.forms().iter().all(|form| self.symbols.is_small(form));
                is_small.then(|| Statement::If(test, [std::slice::from_ref(first), yes].concat(), Vec::new()))
            }
            _ => None,
        }
    }
}

/// Not inside further loops, where a `return` reads better than a jump out of two.
fn redirect(block: &mut Block, from: Jump, to: Jump) {
    for statement in block {
        match statement {
            Statement::Jump(jump) if *jump == from => *jump = to,
            Statement::If(_, yes, no) => [yes, no].into_iter().for_each(|arm| redirect(arm, from, to)),
            _ => {}
        }
    }
}

fn append(done: &mut Block, statement: Statement) {
    match (done.last_mut(), statement) {
        (Some(Statement::If(first, yes, no)), Statement::If(second, same, none))
            if no.is_empty() && none.is_empty() && *yes == same && always_jumps(yes) =>
        {
            *first = Test::either([first.clone(), second]);
        }
        (Some(last), Statement::Jump(jump))
            if last.as_exit().is_some_and(|(_, taken)| taken == jump)
                || jump == Jump::Return && matches!(last, Statement::Assume(_)) =>
        {
            done.pop();
            append(done, Statement::Jump(jump));
        }
        (_, statement) => done.push(statement),
    }
}

/// In the last loop of a listing, one `?` in the condition stands for all the ways out that a run need not take.
/// A run that would have left sooner then ends its iteration first, so it counts no less.
pub(crate) fn gather_open_exits(block: &mut Block) {
    let Some(Statement::Loop(repetition)) = block.last_mut() else { return };
    let (_, start) = leading_exits(repetition);
    let (leave, mut is_open) = (Jump::Break(repetition.head), false);
    let tests_last =
        start == 0 && repetition.body.last().and_then(Statement::as_exit).is_some_and(|(_, jump)| jump == leave);
    if !matches!(repetition.body.get(start), Some(Statement::Tick(_))) {
        return;
    }
    retain(&mut repetition.body, &mut |statement| {
        if let Some((test, jump)) = statement.as_exit().filter(|&(_, jump)| jump == leave || jump == Jump::Return) {
            let certain = test.decided(false);
            is_open |= certain != *test;
            *statement = Statement::exit(certain, jump);
        }
        true
    });
    let is_last = tests_last && count_jumps(&repetition.body, Jump::Continue(repetition.head)) == 0;
    let at = if is_last { repetition.body.len() } else { start };
    repetition.body.splice(at..at, is_open.then(|| Statement::exit(Test::Any, leave)));
}

/// Before anything is counted, one `if (?) return;` does as well as several.
pub(crate) fn drop_repeated_returns(block: &mut Block) {
    let (optional, mut is_seen) = (Statement::exit(Test::Any, Jump::Return), false);
    block.retain(|statement| *statement != optional || !std::mem::replace(&mut is_seen, true));
}
