//! Makes a failing program smaller, a statement at a time, while it keeps its fault.

use crate::examine::{Examiner, Fault};
use crate::program::{Line, Program};

/// How many smaller programs are tried at once. The shortest come first.
const BATCH: usize = 12;

pub fn shrink(examiner: &mut Examiner, mut program: Program, fault: Fault) -> Program {
    loop {
        let mut candidates = smaller(&program);
        candidates.sort_by_key(|candidate| candidate.lines.len());
        let failing = candidates.chunks(BATCH).find_map(|batch| {
            let findings = examiner.examine(batch).into_iter().filter(|finding| finding.fault == fault);
            findings.map(|finding| finding.program).min().map(|index| batch[index].clone())
        });
        match failing {
            Some(failing) => program = failing,
            None => return program,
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
