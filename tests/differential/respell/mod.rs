//! Rewrites a program without changing what it does.

mod control;
mod expressions;
mod indirection;
mod rename;
mod source;
mod tests;
mod variables;

use std::hash::{DefaultHasher, Hash, Hasher};

use fastrand::Rng;

use crate::program::Program;
use crate::specimen::Specimen;
use source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    Rename,
    SwapOperands,
    ExplicitTests,
    PointerArithmetic,
    ForToWhile,
    EarlyExit,
    ThroughPointer,
    IntoHelper,
}

impl Rewrite {
    /// Nothing if it finds no place to apply.
    pub fn apply(self, specimen: &Specimen, seed: u64) -> Option<Specimen> {
        let source = Source::parse(&specimen.program)?;
        let (mut former_names, random) = (specimen.former_names.clone(), &mut Rng::with_seed(seed));
        let text = match self {
            Rewrite::Rename => rename::rename(&source, seed, &mut former_names),
            Rewrite::SwapOperands => expressions::swap_operands(&source, seed),
            Rewrite::ExplicitTests => expressions::explicit_tests(&source, seed),
            Rewrite::PointerArithmetic => expressions::pointer_arithmetic(&source, seed),
            Rewrite::ForToWhile => control::for_to_while(&source, random)?,
            Rewrite::EarlyExit => control::early_exit(&source, random)?,
            Rewrite::ThroughPointer => indirection::through_pointer(&source, random)?,
            Rewrite::IntoHelper => indirection::into_helper(&source, random)?,
        };
        let program = Program::parse(&text);
        (program != specimen.program).then_some(Specimen { program, former_names, kind: specimen.kind })
    }
}

/// After one to three rewrites, which are listed.
pub fn restructured(specimen: &Specimen, seed: u64) -> (Specimen, Vec<Rewrite>) {
    use Rewrite::*;
    // Those that hide a store are the likeliest to mislead, so they come twice.
    let mut rewrites = [
        ThroughPointer,
        ThroughPointer,
        IntoHelper,
        IntoHelper,
        ForToWhile,
        EarlyExit,
        PointerArithmetic,
        ExplicitTests,
    ];
    let mut random = Rng::with_seed(!seed);
    random.shuffle(&mut rewrites);
    let (mut specimen, mut applied, wanted) = (specimen.clone(), Vec::new(), random.usize(1..=3));
    for rewrite in rewrites {
        if let Some(rewritten) = (applied.len() < wanted).then(|| rewrite.apply(&specimen, random.u64(..))).flatten() {
            specimen = rewritten;
            applied.push(rewrite);
        }
    }
    (specimen, applied)
}

/// With `a[i]` for each `*(a + i)`, since gcc checks only the first against the length of an array.
pub fn with_subscripts(program: &Program) -> Program {
    let may_have_sum = program.lines.iter().any(|line| line.text.contains("*(") && line.text.contains(" + "));
    let source = may_have_sum.then(|| Source::parse(program)).flatten();
    source.map_or_else(|| program.clone(), |source| Program::parse(&expressions::subscripts(&source)))
}

/// A random number that hangs on the text alone, so that a choice stays the same while its program is shrunk.
fn draw(seed: u64, text: &str) -> usize {
    let mut hasher = DefaultHasher::new();
    (seed, text).hash(&mut hasher);
    hasher.finish() as usize
}
