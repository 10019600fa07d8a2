//! What the reports say beside a bound, or in its place: assumptions, reasons and examples.

use serde_json::json;

use crate::support::{Project, assert_mentions, column};

#[test]
fn json_lists_every_assumption_and_text_counts_those_that_it_leaves_out() {
    let names: Vec<String> = (10..30).map(|number| format!("step{number}")).collect();
    let prototypes: String = names.iter().map(|name| format!("void {name}(void);\n")).collect();
    let calls: String = names.iter().map(|name| format!("{name}(); ")).collect();
    let source = format!(
        "{prototypes}void steps(int n) {{ for (int i = 0; i < n; i++) {{ {calls}}} }}\n\
         void caller(int n) {{ steps(n); }}\n"
    );
    let project = Project::new(&[("a.c", &source)]);
    let expected = [format!("`{}` and `step29` return, and cost nothing", names[..19].join("`, `"))];
    for function in 0..2 {
        assert_eq!(column(&project.report("")["functions"][function]["cost"]["assumes"], "text"), expected);
    }
    assert_mentions(&project.run("check").stdout, &["`step13` and 16 others return, and cost nothing"]);
}

#[test]
fn a_limit_that_costs_a_bound_is_named_in_the_reason() {
    // Only a closer look shows that the second exit is taken at the terminator.
    let with_branches = |count: usize| {
        let branches: String = (0..count).map(|number| format!("if (a[{number}]) seen({number});\n")).collect();
        let source = format!(
            "void seen(int);\nvoid f(const char *s, int *a) {{\nfor (;; s++) {{\n{branches}\
             if (*s == ' ') continue;\nif (*s < '0') break;\n}}\n}}\n"
        );
        Project::new(&[("a.c", &source)]).report("")["functions"][0]["loops"][0].take()
    };
    assert_eq!(with_branches(5)["each"]["text"], "strlen(s) + 1");
    let large = with_branches(60);
    assert_mentions(large["reason"].as_str().unwrap(), &["the limit of 90 blocks for a closer look (`DetailedLoop`)"]);
}

#[test]
fn each_reason_has_a_kind_for_programs() {
    let source = "\
        int more(void);\n\
        void serve(void) { for (;;) more(); }\n\
        void drain(void) { while (more()) {} }\n\
        void twice(void) { drain(); drain(); }\n\
        void later(void) { for (int i = 0, n = more(); i < n; i++) {} }\n";
    let report = Project::new(&[("a.c", source)]).report("");
    assert_eq!(column(&report["functions"], "reason_kind"), ["loop", "loop", "callee", "loop"]);
    let of_loop = |function: usize| &report["functions"][function]["loops"][0]["reason_kind"];
    assert_eq!([of_loop(0), of_loop(1), of_loop(3)], ["no-exit", "lost-value", "unnamed"]);
}

#[test]
fn a_warning_gives_its_example_as_data() {
    let source = "void f(int n) {\n    for (int i = 0; i < 10;)\n        if (n != 7) i++;\n}\n";
    let report = Project::new(&[("a.c", source)]).report("");
    let example = report["diagnostics"][0]["example"].as_array().unwrap();
    assert!(example.contains(&json!({"name": "n", "value": 7})), "{report}");
}
