use loopbound_syntax::{Expansion, ProblemKind, parse};

use crate::{Project, expanded, names};

const AFTER: &str = "\nint after(void) { return 0; }\n";

#[track_caller]
fn assert_limit(expansion: &Expansion, words: &str) {
    let is_it =
        |problem: &&loopbound_syntax::Problem| problem.kind == ProblemKind::Limit && problem.message.contains(words);
    assert!(expansion.problems.iter().any(|problem| is_it(&problem)), "{:?}", expansion.problems);
}

#[test]
fn an_include_cycle_is_named() {
    let project =
        Project::default().with("a.h", "#define A\n#include \"b.h\"\n#include \"b.h\"").with("b.h", "#include \"a.h\"");
    let expansion = project.expand(&format!("#include \"a.h\"{AFTER}"));
    assert_limit(&expansion, "includes itself");
    assert_eq!(names(&expansion), "after");
}

#[test]
fn a_cycle_that_keeps_changing_macros_meets_the_depth_limit() {
    let header = "#ifndef A\n#define A\n#else\n#undef A\n#endif\n#if 1\n#include \"a.h\"\n#include \"a.h\"\n#endif";
    let expansion = Project::default().with("a.h", header).expand(&format!("#include \"a.h\"{AFTER}"));
    assert_limit(&expansion, "nested more than 200");
    assert_eq!((expansion.problems.len(), names(&expansion).as_str()), (1, "after"));
}

#[test]
fn an_exploding_macro_costs_its_function() {
    let doubling: String = (1..64).map(|n| format!("#define M{n} M{0} M{0}\n", n - 1)).collect();
    let pasting = "#define C(a) a##a\n#define D(a) C(a)\n";
    for (macros, used) in
        [(doubling.as_str(), "M63".into()), (pasting, format!("{}x{}", "D(".repeat(60), ")".repeat(60)))]
    {
        let expansion = expanded(&format!("{macros}void f(void) {{ {used}; }}{AFTER}"));
        assert_limit(&expansion, "expands to more than");
        assert_eq!(names(&expansion), "f! after");
    }
}

#[test]
fn long_tokens_count_by_their_length() {
    let doubling: String = (1..16).map(|n| format!("#define M{n} M{0} M{0}\n", n - 1)).collect();
    let expansion =
        expanded(&format!("#define M0 \"{}\"\n{doubling}void f(void) {{ M15; }}{AFTER}", "x".repeat(100_000)));
    assert_limit(&expansion, "expands to more than");
    assert_eq!(names(&expansion), "f! after");
}

#[test]
fn endless_open_conditionals_and_pragmas_meet_the_units_limit() {
    for line in ["#if 1\n", "#pragma pack(push, 1)\n"] {
        assert_limit(&expanded(&line.repeat(100_000)), "the rest of the file is not read");
    }
}

#[test]
fn long_runs_of_one_construct_leave_the_next_function_whole() {
    for (open, repeated, close) in [("", "switch (n) ", ";"), ("g(", "__LINE__, ", "1);"), ("", "switch (;", "")] {
        let expansion = expanded(&format!("void f(int n) {{ {open}{}{close} }}{AFTER}", repeated.repeat(5000)));
        assert!(names(&expansion).ends_with(" after"), "{repeated}");
    }
}

#[test]
fn deep_nesting_overflows_no_stack() {
    let nest = |open: &str, close: &str, depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    let expansion = expanded(&format!("#define I(x) x\nint f(void) {{ return {}; }}{AFTER}", nest("I(", ")", 400)));
    assert_limit(&expansion, "nested more than 256");
    assert_eq!(names(&expansion), "f! after");

    let expansion = expanded(&format!("#if {}\n#endif{AFTER}", nest("-(", ")", 50_000)));
    assert!(expansion.problems[0].message.contains("nested too deeply"));

    let expansion = expanded(&format!("void f(void) {{ {}; }}{AFTER}", nest("({", ";})", 50_000)));
    assert_eq!(names(&expansion), "f! after");
    assert!(parse(&expansion.functions[0].code, None).root().has_error());
}
