//! Makes a failing program smaller, a statement at a time, while it keeps its fault.

use crate::examine::{Examiner, Fault, Outcome};
use crate::program::{Line, Program};
use crate::specimen::{Kind, Specimen};

/// How many smaller programs are tried at once. The shortest come first.
const BATCH: usize = 12;

pub fn shrink(examiner: &mut Examiner, specimen: &Specimen, fault: Fault) -> Specimen {
    shrink_while(specimen, |candidates| {
        let has_fault = |outcome: &Outcome| outcome.findings.iter().any(|finding| finding.fault == fault);
        examiner.outcomes(candidates).iter().position(has_fault)
    })
}

/// `first_failing` picks from a batch of smaller programs.
pub fn shrink_while(specimen: &Specimen, mut first_failing: impl FnMut(&[Specimen]) -> Option<usize>) -> Specimen {
    let mut specimen = specimen.clone();
    loop {
        let mut programs = smaller(&specimen.program);
        // Cut short, a closed program would end in a function that makes no such promise.
        programs.retain(|program| specimen.kind != Kind::Closed || program.entry() == specimen.program.entry());
        programs.sort_by_key(|program| program.lines.len());
        let candidates: Vec<_> = programs.into_iter().map(|program| Specimen { program, ..specimen.clone() }).collect();
        match candidates.chunks(BATCH).find_map(|batch| first_failing(batch).map(|index| batch[index].clone())) {
            Some(failing) => specimen = failing,
            None => return specimen,
        }
    }
}

fn smaller(program: &Program) -> Vec<Program> {
    let mut candidates = Vec::new();
    for (index, line) in program.lines.iter().enumerate() {
        let extent = program.extent(index);
        let is_result = line.depth == 1 && line.text.starts_with("return ");
        if line.is_function() && extent.end < program.lines.len() {
            candidates.push(Program { lines: program.lines[..extent.end].to_vec() });
        }
        if line.depth == 0 || line.text.starts_with('}') || line.declared_name().is_some() || is_result {
            continue;
        }
        let mut without = program.clone();
        let removed: Vec<_> = without.lines.drain(extent).collect();
        candidates.push(without.clone());
        let jumps = removed.iter().any(|line| line.text.ends_with("break;") || line.text.ends_with("continue;"));
        if line.opens_block() && !line.text.starts_with("switch") && !(line.is_loop() && jumps) {
            let inside = removed[1..].iter().take_while(|inner| inner.depth > line.depth).cloned();
            without.lines.splice(index..index, inside.map(|inner| Line { depth: inner.depth - 1, ..inner }));
            let declares = line.text.starts_with("for (")
                && line.text.split('=').next().is_some_and(|head| head.split(' ').count() > 3);
            candidates.extend((!declares).then_some(without));
        }
    }
    candidates.into_iter().filter(has_its_labels).map(Program::without_unused).collect()
}

fn has_its_labels(program: &Program) -> bool {
    let mut targets = program.lines.iter().filter_map(|line| line.goto_target());
    targets.all(|target| program.lines.iter().any(|line| line.label() == Some(target)))
}
