//! Summaries across files, long chains and recursive groups.

use loopbound_explain::ExplainedClaim;
use loopbound_facts::{Reason, Verdict};

use super::Project;

const CALLERS: &str = "\
int limit(void);
void near(void) { for (int i = 0, n = limit(); i < n; i++) {} }
void far(void) { near(); }
void apart(int n) { while (n > 0) n--; }
";

fn two_files() -> Project {
    let project = Project::new(&[("callers.c", CALLERS), ("callee.c", "int limit(void) { return 10; }")]);
    assert_eq!(project.analysed(), "apart far limit near");
    project
}

pub(super) fn cost(project: &Project, unit: &str, name: &str) -> Option<String> {
    project.judgement(unit, name).cost.as_ref().map(|cost| ExplainedClaim::of(cost).text)
}

#[test]
fn a_changed_summary_analyses_the_callers_in_other_files() {
    let mut project = two_files();
    assert_eq!(cost(&project, "callers.c", "far").unwrap(), "10");
    project.replace("callee.c", "10", "20");
    assert_eq!(project.analysed(), "far limit near");
    assert_eq!(cost(&project, "callers.c", "far").unwrap(), "20");
}

#[test]
fn an_equal_summary_analyses_no_caller() {
    let mut project = two_files();
    project.replace("callee.c", "return 10;", "int half = 5; return half + half;");
    assert_eq!(project.analysed(), "limit");
    project.replace("callee.c", "int limit", "void added(void) {}\nint limit");
    assert_eq!(project.analysed(), "added");
}

#[test]
fn a_second_definition_takes_the_summary_away() {
    let mut project = two_files();
    project.replace("callee.c", "}", "}\nint limit(void) { return 99; }");
    assert_eq!(cost(&project, "callers.c", "far"), None);
}

#[test]
fn a_half_typed_callee_is_not_taken_to_return() {
    let mut project = two_files();
    project.replace("callee.c", "return 10;", "while (");
    assert_eq!(project.judgement("callers.c", "far").verdict, Verdict::Unknown);
}

#[test]
fn a_callees_cost_is_named_only_by_what_is_declared_before_the_caller() {
    let callee = "int size; struct box { int n; };\nvoid fill(void) { for (int i = 0; i < size; i++) {} }\n\
                  void drain(struct box *b) { for (int i = 0; i < b->n; i++) {} }";
    let callers = "struct box;\nvoid fill(void), drain(struct box *b);\n\
                   void by_global(void) { fill(); }\nvoid by_field(struct box *b) { drain(b); }\n";
    let declarations = "extern int size; struct box { int n; };\n";
    let mut project = Project::new(&[("a.c", callers), ("b.c", callee)]);
    let costs =
        |project: &Project| ["by_global", "by_field"].map(|name| cost(project, "a.c", name).unwrap_or_default());
    for (before, after) in [("", ""), ("", declarations), ("static int size;", ""), ("enum { size };", "")] {
        project.type_in("a.c", &format!("{before}\n{callers}{after}"));
        assert_eq!(costs(&project), ["", ""], "{before}");
    }
    project.type_in("a.c", &format!("{declarations}{callers}"));
    assert_eq!(costs(&project), ["size", "b->n"]);
    project.analysed();
    project.replace("a.c", "extern", "int unrelated;\nextern");
    assert_eq!(project.analysed(), "");
}

/// `f0` calls `f1` and so on, and the last does `end`.
fn chain(length: usize, end: &str) -> Project {
    let function = |n| format!("void f{n}(int n) {{ f{}(n); }}\n", n + 1);
    let calls: String = (0..length).rev().map(function).collect();
    Project::new(&[("chain.c", &format!("void f0(int n);\nvoid f{length}(int n) {{ {end} }}\n{calls}"))])
}

/// Tests run on a stack of 2 MiB, which a recursion through salsa would overflow.
#[test]
fn a_long_chain_is_computed_and_checked_without_recursion() {
    let mut project = chain(3000, "for (int i = 0; i < 7; i++) {}");
    assert_eq!(cost(&project, "chain.c", "f0").unwrap(), "7");
    project.replace("chain.c", "\n", "\n\n");
    assert_eq!(cost(&project, "chain.c", "f0").unwrap(), "7");
    project.replace("chain.c", "i < 7", "i < 8");
    project.db.analyze_in_parallel(&[project.id("chain.c", "f0")], &|| {});
    assert_eq!(cost(&project, "chain.c", "f0").unwrap(), "8");
}

#[test]
fn a_large_recursive_group_may_be_closed_and_opened() {
    let mut project = chain(1000, "for (int i = 0; i < 7; i++) {}");
    assert_eq!(cost(&project, "chain.c", "f0").unwrap(), "7");
    project.replace("chain.c", "{}", "{} f0(n);");
    assert_eq!(cost(&project, "chain.c", "f500"), None);
    project.replace("chain.c", " f0(n);", "");
    assert_eq!(cost(&project, "chain.c", "f0").unwrap(), "7");
}

#[test]
fn a_caller_that_passes_an_alias_takes_the_bound_away_until_it_stops() {
    let source = "int limit, other;\nvoid count(int *seen) { for (int i = 0; i < limit; i++) ++*seen; }\n\
                  void run(void) { count(&other); }";
    let mut project = Project::new(&[("a.c", source)]);
    assert_eq!(project.analysed(), "count run");
    assert_eq!(cost(&project, "a.c", "count").unwrap(), "limit");
    project.replace("a.c", "&other", "&limit");
    assert_eq!(project.analysed(), "run");
    assert_eq!(cost(&project, "a.c", "count"), None);
    project.replace("a.c", "&limit", "&other");
    assert_eq!(cost(&project, "a.c", "count").unwrap(), "limit");
}

#[test]
fn a_static_namesake_of_a_recursive_function_keeps_its_own_cost() {
    let recursive = "void leaf(void);\nstatic void walk(int n) { if (n > 0) { leaf(); walk(n - 1); } }\n\
                     void start(void) { walk(2); }";
    let plain = "static void walk(int n) { for (int i = 0; i < 50; i++) {} }\nvoid leaf(void) { walk(0); }";
    let project = Project::new(&[("a.c", recursive), ("b.c", plain)]);
    assert_eq!(cost(&project, "b.c", "leaf").unwrap(), "50");
    assert!(cost(&project, "a.c", "start").unwrap().parse::<u32>().unwrap() >= 100);
}

#[test]
fn an_unsaved_edit_counts_a_literal_in_the_charset_of_its_file() {
    let mut project = Project::new(&[("a.c", "")]);
    project.disk.0.lock().unwrap().insert(super::path("a.c"), b"/* caf\xe9 */".into());
    project.db.reload(&super::path("a.c"));
    project.type_in("a.c", "void f(void) { for (int i = 0; i < sizeof \"éé\"; i++) {} }");
    assert_eq!(cost(&project, "a.c", "f").unwrap(), "3");
}

#[test]
fn the_reasons_for_a_missing_cost_lead_to_the_loop_at_fault() {
    let callers = "void poll_device(void);\nvoid near(void) { poll_device(); }\nvoid far(void) { near(); }\n";
    let callee = "volatile int busy;\nvoid poll_device(void) { while (busy) {} }\n";
    let project = Project::new(&[("callers.c", callers), ("callee.c", callee)]);
    let callee_at_fault = |name| match project.judgement("callers.c", name).reason.clone() {
        Some(Reason::CalleeWithoutCost { callee, .. }) => callee,
        other => panic!("{other:?}"),
    };
    assert_eq!([callee_at_fault("far"), callee_at_fault("near")], ["near", "poll_device"]);
    let root = project.judgement("callee.c", "poll_device");
    let Some(Reason::LoopWithoutTotal { reason, .. }) = &root.reason else { panic!("{:?}", root.reason) };
    assert_eq!(Some(&**reason), root.loops[0].reason.as_ref());
}
