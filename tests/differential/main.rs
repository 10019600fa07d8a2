//! Generates C programs, and holds what `loopbound check` says of them against runs compiled by gcc.
//! `docs/testing.md` lists the settings.
#![cfg(target_os = "linux")]

mod answers;
mod batch;
mod campaign;
mod driver;
mod examine;
mod grammar;
mod instrument;
mod listings;
mod program;
mod report;
mod respell;
mod settings;
mod shrink;
mod specimen;
mod tally;
mod tools;

use std::env;
use std::sync::LazyLock;

use examine::{Examiner, Fault};
use grammar::Grammar;
use program::Program;
use report::FileReport;
use settings::{setting, shrinks};
use specimen::Specimen;

const FAMILIES: [&str; 16] = [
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
    include_str!("families/aliases.txt"),
    include_str!("families/tables.txt"),
    include_str!("families/containers.txt"),
    include_str!("families/callbacks.txt"),
    include_str!("families/program.txt"),
    include_str!("families/iterators.txt"),
];

fn generated(rule: &str, seed: u64) -> Program {
    static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| Grammar::parse(&FAMILIES.concat()));
    Program::parse(&GRAMMAR.expand(rule, seed)).without_unused()
}

fn generate(rule: &str, seeds: impl Iterator<Item = u64>) -> Vec<(u64, Program)> {
    seeds.map(|seed| (seed, generated(rule, seed))).collect()
}

fn written(source: &str) -> Vec<Program> {
    source.split("\n\n").filter(|paragraph| !paragraph.starts_with("/*")).map(Program::parse).collect()
}

#[test]
fn no_spelling_of_a_generated_program_contradicts_the_report() {
    let first = setting("DIFFERENTIAL_SEED", 0);
    let count = setting("DIFFERENTIAL_PROGRAMS", 450).div_ceil(campaign::SPELLINGS as u64);
    let family = env::var("DIFFERENTIAL_FAMILY").unwrap_or("program".to_owned());
    campaign::run(first..first + count, |seed| generated(&family, seed), |_| {}, shrinks()).assert_no_failure();
}

#[test]
fn no_spelling_of_an_iterator_contradicts_the_report() {
    let first = setting("DIFFERENTIAL_SEED", 0);
    campaign::run(first..first + 40, |seed| generated("iterators", seed), |_| {}, shrinks()).assert_no_failure();
}

#[test]
fn no_spelling_of_a_written_program_contradicts_the_report() {
    let source = env::var("DIFFERENTIAL_FILE").map(|path| std::fs::read_to_string(path).unwrap());
    let programs = written(source.as_deref().unwrap_or(include_str!("pitfalls.c")));
    // Two seeds in a row share a program: one swaps its operands, and the other renames it.
    let (first, count) = (setting("DIFFERENTIAL_SEED", 0), 2 * programs.len() as u64);
    let program = |seed: u64| programs[(seed / 2) as usize % programs.len()].clone();
    campaign::run(first..first + count, program, |_| {}, shrinks()).assert_no_failure();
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
            function.loops.iter_mut().flat_map(|loop_| [&mut loop_.each, &mut loop_.total]).for_each(lower_by_one);
        }
    });
    let programs: Vec<_> = generate("program", 0..20).into_iter().map(|(_, program)| program).collect();
    let findings = examiner.examine(&programs);
    for fault in [Fault::Each, Fault::Total, Fault::Cost] {
        assert!(findings.iter().any(|finding| finding.fault == fault), "{fault:?} in {findings:?}");
    }

    let padded = Program::parse("void f(int n) { int x = 0; if (n > 3) { x++; } while (n > 0) { x += 2; n--; } }");
    let small = shrink::shrink(&mut examiner, &Specimen::new(&padded), Fault::Each).program;
    assert_eq!(small, Program::parse("void f(int n) { while (n > 0) { n--; } }"));
}

fn planted_warning(code: &str, line: usize, example: &[(&str, i128)]) -> report::Diagnostic {
    let example = example.iter().map(|&(name, value)| report::Sample { name: name.to_owned(), value }).collect();
    report::Diagnostic { code: code.to_owned(), line, message: "planted".to_owned(), example }
}

#[test]
fn a_planted_proof_and_a_planted_alarm_are_caught() {
    let mut examiner = Examiner::new(|report: &mut FileReport| {
        for function in &mut report.functions {
            function.assertions.iter_mut().for_each(|assertion| assertion.verdict = "proved".to_owned());
            function.loops.iter_mut().for_each(|loop_| loop_.verdict = "nonterminating".to_owned());
        }
        let line = report.loops().last().expect("a loop").line;
        report.diagnostics.push(planted_warning("nonterminating-loop", line, &[("n", 2)]));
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

fn faults_of(source: &str, tamper: examine::Tamper) -> Vec<Fault> {
    Examiner::new(tamper).examine(&[Program::parse(source)]).iter().map(|finding| finding.fault).collect()
}

#[test]
fn the_example_of_an_endless_recursion_is_replayed() {
    let source = "void f(int n) { if (n == 77777) { f(n); } }";
    assert_eq!(faults_of(source, |report| assert_eq!(report.diagnostics[0].code, "infinite-recursion")), []);
    assert_eq!(faults_of(source, |report| report.diagnostics[0].example[0].value += 1), [Fault::FalseAlarm]);
}

#[test]
fn every_value_of_a_long_example_is_replayed() {
    let source = "void f(int a, int b, int c, int d, int e) { \
        while (a == 1 && b == 2 && c == 3 && d == 4 && e == 77777) { } }";
    assert_eq!(faults_of(source, |report| assert_eq!(report.diagnostics[0].example.len(), 5)), []);
    assert_eq!(faults_of(source, |report| report.diagnostics[0].example[4].value += 1), [Fault::FalseAlarm]);
}

#[test]
fn an_internal_error_is_caught_with_or_without_a_loop() {
    let in_function = |report: &mut FileReport| report.functions[0].reason_kind = Some("internal-error".to_owned());
    assert_eq!(faults_of("void f(int n) { n++; }", in_function), [Fault::Breakdown]);
    let in_loop =
        |report: &mut FileReport| report.functions[0].loops[0].reason_kind = Some("internal-error".to_owned());
    assert_eq!(faults_of("void f(int n) { while (n > 0) { n--; } }", in_loop), [Fault::Breakdown]);
}

#[test]
fn a_planted_answer_that_depends_on_a_name_is_caught_and_shrunk() {
    let trusts_only_next = |report: &mut FileReport| {
        for loop_ in report.functions.iter_mut().flat_map(|function| &mut function.loops) {
            loop_.each.take_if(|bound| bound.links().iter().flatten().any(|link| *link != "next"));
        }
    };
    let program = Program::parse("void f(struct node *p, int n) { n += 2; while (p) { p = p->next; } }");
    let summary = campaign::run(1..2, |_| program.clone(), trusts_only_next, 1);
    assert_eq!(Vec::from_iter(summary.failures.keys()), [&Fault::DependsOnNames]);
    let description = &summary.descriptions[0];
    assert_eq!(description.matches("    while (").count(), 2, "both spellings in {description}");
    assert!(!description.contains("+= 2"), "{description}");
}

#[test]
fn a_planted_answer_that_depends_on_the_order_of_operands_is_caught() {
    // The original comes first in its batch.
    let doubts_later_spellings = |report: &mut FileReport| {
        report.functions.iter_mut().skip(1).for_each(|function| function.verdict = "unknown".to_owned());
    };
    let program = Program::parse("void f(int n, int m) { for (int i = 0; i < n && m != i; i++) { } }");
    let summary = campaign::run(0..1, |_| program.clone(), doubts_later_spellings, 0);
    assert_eq!(Vec::from_iter(summary.failures.keys()), [&Fault::DependsOnOperandOrder]);
}

#[test]
fn an_assumption_excuses_a_bound_only_where_the_callers_are_out_of_sight() {
    let mut examiner = Examiner::new(|report: &mut FileReport| {
        for loop_ in report.functions.iter_mut().flat_map(|function| &mut function.loops) {
            let bound = serde_json::json!({"text": "1", "expr": 1, "requires": [], "assumes": [{"kind": "callee"}]});
            loop_.each = serde_json::from_value(bound).unwrap();
        }
    });
    let spin = "for (int i = 0; i < n; i++) { }";
    let sources = [
        format!("static void spin(int n) {{ {spin} }} void open(int n) {{ spin(n); }}"),
        format!("static void spin(int n) {{ {spin} }} void closed(int n) {{ spin(n); }}"),
        format!("void closed(int n) {{ {spin} }}"),
    ];
    let findings = examiner.examine(&sources.map(|source| Program::parse(&source)));
    let faults: Vec<_> = findings.iter().map(|finding| (finding.program, finding.fault)).collect();
    assert_eq!(faults, [(1, Fault::Each), (2, Fault::Each)]);
}

#[test]
fn a_spelling_that_runs_differently_is_noticed() {
    let sources =
        ["i < n", "n > i", "i <= n"].map(|test| format!("void f(int n) {{ for (int i = 0; {test}; i++) {{ }} }}"));
    let outcomes = Examiner::new(|_| {}).outcomes(&sources.map(|source| Specimen::new(&Program::parse(&source))));
    assert!(!outcomes[0].behaviour.differs_from(&outcomes[1].behaviour));
    assert!(outcomes[0].behaviour.differs_from(&outcomes[2].behaviour));
}
