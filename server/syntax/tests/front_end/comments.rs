use loopbound_syntax::ProblemKind;

use crate::{expanded, messages, one_line};

/// The body, with each assumption shortened to `ASSUME`.
fn assumed(text: &str) -> String {
    let expansion = expanded(&format!("#define MAX 9\n#define UP for (;;)\n{text}"));
    assert_eq!(messages(&expansion), [""; 0]);
    let line = one_line(&expansion.functions[0]).replace("__loopbound_assume ( \"n < MAX\" , n < 9 ) ;", "ASSUME");
    line.trim_start_matches("void f ( int n ) ").to_owned()
}

#[test]
fn an_assumption_goes_before_its_loop_or_first_in_its_function() {
    let note = "// loopbound: assume n < MAX";
    for (text, body) in [
        (format!("{note}\n\nvoid f(int n) {{ while (n) ; }}"), "{ ASSUME while ( n ) ; }"),
        (format!("void f(int n) {{ {note}\nwhile (n) ; }}"), "{ ASSUME while ( n ) ; }"),
        (format!("void f(int n) {{ n++; }} {note}"), "{ ASSUME n ++ ; }"),
        (format!("void f(int n) {{\nn++;\n{note} // why\nUP ; }}"), "{ n ++ ; ASSUME for ( ; ; ) ; }"),
        (
            format!("void f(int n) {{\nUP ;\nwhile (n &&\nn) {note}\n; }}"),
            "{ for ( ; ; ) ; ASSUME while ( n && n ) ; }",
        ),
        (format!("void f(int n) {{\ndo {{\n}} while (n); {note}\n}}"), "{ ASSUME do { } while ( n ) ; }"),
        (format!("void f(int n) {{\n{note}\nl: goto l; }}"), "{ ASSUME l : goto l ; }"),
        (
            format!("void f(int n) {{\nif (n)\n{note}\nUP if (n) ; else ; else ; }}"),
            "{ if ( n ) { ASSUME for ( ; ; ) if ( n ) ; else ; } else ; }",
        ),
    ] {
        assert_eq!(assumed(&text), body, "{text}");
    }
}

#[test]
fn a_cost_belongs_to_its_prototype() {
    let expansion =
        expanded("#define K 2\n/* loopbound: cost K*n */\nint a(int n);\nint b(int n); // loopbound: cost n\nint c();");
    let costs = expansion.declarations.iter().rev().take(3).map(|item| item.cost.as_ref());
    let costs: Vec<_> = costs.map(|cost| cost.map(|cost| (cost.text.as_str(), cost.expanded.as_str()))).collect();
    assert_eq!(costs, [None, Some(("n", "n")), Some(("K*n", "2 * n"))]);
}

#[test]
fn a_malformed_comment_shows_the_form_and_leaves_the_function_whole() {
    let clean = expanded("void f(int n) { while (n) n--; n++; }");
    for (above_loop, above_statement) in [
        ("assume", "x"),
        ("assume n <", "x"),
        ("assume n is small", "x"),
        ("assume n = 3", "x"),
        ("assume n) + (1", "x"),
        ("assume n ≥ 0", "x"),
        ("cost n", "x"),
        ("x", "assume n > 0"),
    ] {
        let text = format!(
            "void f(int n) {{\n// loopbound: {above_loop}\nwhile (n) n--;\n// loopbound: {above_statement}\nn++; }}"
        );
        let expansion = expanded(&text);
        let [problem] = &expansion.problems[..] else { panic!("{above_loop}: {:?}", expansion.problems) };
        assert!(problem.kind == ProblemKind::MalformedComment && problem.message.contains("write `// loopbound: "));
        assert!(text[problem.range.start as usize..].starts_with("// loopbound:"));
        assert_eq!(expansion.functions[0].code, clean.functions[0].code);
    }
}

#[test]
fn comments_are_listed_with_their_places() {
    let text = "/* loopbound: budget O(n) */\nint x; //loopbound: ignore[a]\r\n#if 0\n// loopbound: skipped\n#endif";
    let comments = expanded(text).comments;
    let listed: Vec<_> = comments.iter().map(|c| (c.text.as_str(), c.range.clone(), c.is_trailing)).collect();
    assert_eq!(listed, [("budget O(n)", 0..28, false), ("ignore[a]", 36..58, true)]);
}
