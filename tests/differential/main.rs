//! Generates C programs, and holds what `loopbound check` says of them against runs compiled by gcc.
//! `docs/testing.md` lists the settings.
#![cfg(target_os = "linux")]

mod driver;
mod examine;
mod grammar;
mod instrument;
mod program;
mod report;
mod shrink;
mod tools;

use std::env;

use examine::{Examiner, Fault, Finding};
use grammar::Grammar;
use program::Program;
use report::FileReport;

const FAMILIES: [&str; 10] = [
    include_str!("families/integers.txt"),
    include_str!("families/arithmetic.txt"),
    include_str!("families/memory.txt"),
    include_str!("families/strings.txt"),
    include_str!("families/calls.txt"),
    include_str!("families/recursion.txt"),
    include_str!("families/lists.txt"),
    include_str!("families/trees.txt"),
    include_str!("families/shapes.txt"),
    include_str!("families/indirections.txt"),
];

const BATCH: usize = 50;

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

fn generate(rule: &str, seeds: impl Iterator<Item = u64>) -> Vec<(u64, Program)> {
    let grammar = Grammar::parse(&FAMILIES.concat());
    seeds.map(|seed| (seed, Program::parse(&grammar.expand(rule, seed)).without_unused())).collect()
}

fn show(program: &Program, finding: &Finding, title: &str) {
    println!("--- {:?}, {title}\n{program}{}\n", finding.fault, finding.message);
}

#[test]
fn no_run_of_a_generated_program_contradicts_the_report() {
    let (first, count) = (setting("DIFFERENTIAL_SEED", 0), setting("DIFFERENTIAL_PROGRAMS", 400));
    check(&generate(&env::var("DIFFERENTIAL_FAMILY").unwrap_or("program".to_owned()), first..first + count));
}

#[test]
fn no_run_of_a_written_program_contradicts_the_report() {
    let source = env::var("DIFFERENTIAL_FILE").map(|path| std::fs::read_to_string(path).unwrap());
    let source = source.as_deref().unwrap_or(include_str!("pitfalls.c"));
    let paragraphs = source.split("\n\n").filter(|paragraph| !paragraph.starts_with("/*"));
    check(&(0..).zip(paragraphs.map(Program::parse)).collect::<Vec<_>>());
}

/// Each program comes with its seed, or its place in a file.
fn check(programs: &[(u64, Program)]) {
    let (shows_doubts, shrinks) = (setting("DIFFERENTIAL_DOUBTS", 0) > 0, setting("DIFFERENTIAL_SHRINK", 3));
    let (mut examiner, mut shrinker, mut failed) = (Examiner::new(|_| {}), Examiner::new(|_| {}), Vec::new());
    for batch in programs.chunks(BATCH) {
        let (seeds, programs): (Vec<_>, Vec<_>) = batch.iter().cloned().unzip();
        for finding in examiner.examine(&programs) {
            let (seed, program, fault) = (seeds[finding.program], &programs[finding.program], finding.fault);
            if fault == Fault::Doubt && shows_doubts {
                show(program, &finding, &format!("program {seed}"));
            }
            if fault == Fault::Doubt || failed.contains(&seed) {
                continue;
            }
            failed.push(seed);
            let is_shrunk = failed.len() as u64 <= shrinks && fault != Fault::Breakdown;
            let small =
                [if is_shrunk { shrink::shrink(&mut shrinker, program.clone(), fault) } else { program.clone() }];
            let again = is_shrunk.then(|| shrinker.examine(&small).into_iter().find(|again| again.fault == fault));
            show(&small[0], &again.flatten().unwrap_or(finding), &format!("program {seed}"));
        }
    }
    println!("{} programs: {:?}", programs.len(), examiner.tally);
    assert!(failed.is_empty(), "these programs failed: {failed:?}");
    assert!(examiner.tally.bounds_checked > 0, "no bound was checked");
}

fn lower_by_one(bound: &mut Option<report::Bound>) {
    if let Some(bound) = bound {
        bound.expr = serde_json::json!({"op": "sub", "args": [bound.expr, 1]});
    }
}

#[test]
fn a_planted_off_by_one_is_caught_in_each_kind_of_bound() {
    let mut examiner = Examiner::new(|report: &mut FileReport| {
        for function in &mut report.functions {
            lower_by_one(&mut function.cost);
            function.loops.iter_mut().flat_map(|each| [&mut each.each, &mut each.total]).for_each(lower_by_one);
        }
    });
    let programs: Vec<_> = generate("program", 0..20).into_iter().map(|(_, program)| program).collect();
    let findings = examiner.examine(&programs);
    for fault in [Fault::Each, Fault::Total, Fault::Cost] {
        assert!(findings.iter().any(|finding| finding.fault == fault), "{fault:?} in {findings:?}");
    }

    let padded = Program::parse("void f(int n) { int x = 0; if (n > 3) { x++; } while (n > 0) { x += 2; n--; } }");
    let small = shrink::shrink(&mut examiner, padded, Fault::Each);
    assert_eq!(small, Program::parse("void f(int n) { while (n > 0) { n--; } }"));
}

#[test]
fn a_planted_proof_and_a_planted_alarm_are_caught() {
    let mut examiner = Examiner::new(|report: &mut FileReport| {
        for function in &mut report.functions {
            function.assertions.iter_mut().for_each(|assertion| assertion.verdict = "proved".to_owned());
            function.loops.iter_mut().for_each(|each| each.verdict = "nonterminating".to_owned());
        }
        let (code, message) = ("nonterminating-loop".to_owned(), "never ends (for example with `n` = 2)".to_owned());
        let line = report.loops().last().expect("a loop").line;
        report.diagnostics.push(report::Diagnostic { code, line, message });
    });
    let sources = [
        "void f(int n) { assert(n != 3); }",
        "void f(void) { int i = 9; while (i) { i--; } }",
        "void f(int n) { for (int i = 0; i != n; i++) { } }",
    ];
    let findings = examiner.examine(&sources.map(Program::parse));
    let faults: Vec<_> = findings.iter().map(|finding| (finding.program, finding.fault)).collect();
    assert_eq!(faults, [(0, Fault::ProvedAssertionFails), (1, Fault::FalseAlarm), (2, Fault::FalseAlarm)]);
}
