use expect_test::{Expect, expect};

use super::{Rewrite, with_subscripts};
use crate::program::{Program, replace_words};
use crate::specimen::Specimen;
use crate::tools::Tools;

fn specimen(source: &str) -> Specimen {
    Specimen::new(&Program::parse(source))
}

/// Each spelling that some seed gives, on one line.
fn check(rewrite: Rewrite, source: &str, expected: Expect) {
    let one_line = |program: Program| Vec::from_iter(program.lines.into_iter().map(|line| line.text)).join(" ") + "\n";
    let respelled = (0..60).filter_map(|seed| rewrite.apply(&specimen(source), seed));
    let spellings = std::collections::BTreeSet::from_iter(respelled.map(|specimen| one_line(specimen.program)));
    expected.assert_eq(&String::from_iter(spellings));
}

#[test]
fn a_renaming_spares_the_library_and_can_be_undone() {
    let original = specimen(
        "struct job { struct job *next; int size; }; static int size(char *s) { return strlen(s); }
         void f(struct job *p, char *s) {
             while (NULL != p) { struct job *next = p->next; p->size = size(s); p = next; } }",
    );
    let renamed = Rewrite::Rename.apply(&original, 1).unwrap();
    expect![[r#"
        struct error { struct error *f8; int right; };
        static int fatal(char *fail) {
            return strlen(fail);
        }
        void link(struct error *count, char *fail) {
            while (NULL != count) {
                struct error *length = count->f8;
                count->right = fatal(fail);
                count = length;
            }
        }
    "#]]
    .assert_eq(&renamed.program.to_string());
    let text = renamed.program.to_string();
    assert_eq!(replace_words(&text, |word| renamed.former_names.get(word).cloned()), original.program.to_string());
}

#[test]
fn operands_swap_with_their_grouping() {
    check(
        Rewrite::SwapOperands,
        "int f(int *p, int n) { return p == NULL; }",
        expect![[r#"
        int f(int *p, int n) { return NULL == p; }
    "#]],
    );
    check(
        Rewrite::SwapOperands,
        "int f(int i, int n) { return i - 1 + n <= n; }",
        expect![[r#"
        int f(int i, int n) { return n + (i - 1) <= n; }
        int f(int i, int n) { return n >= i - 1 + n; }
        int f(int i, int n) { return n >= n + (i - 1); }
    "#]],
    );
}

#[test]
fn operands_stay_where_their_order_shows() {
    check(
        Rewrite::SwapOperands,
        "int g; int f(int i, int n) { if (input() < g) { i = 0; } return i++ < n; }",
        expect![[r#"
        int g; int f(int i, int n) { if (input() < g) { i = 0; } return n > i++; }
    "#]],
    );
}

#[test]
fn tests_become_explicit_except_in_a_switch() {
    check(
        Rewrite::ExplicitTests,
        "int f(int n) { switch (n) { case 2:; while (n) { n--; } } return !n + 1; }",
        expect![[r#"
        int f(int n) { switch (n) { case 2:; while (0 != n) { n--; } } return !n + 1; }
        int f(int n) { switch (n) { case 2:; while (0 != n) { n--; } } return (0 == n) + 1; }
        int f(int n) { switch (n) { case 2:; while (n) { n--; } } return (0 == n) + 1; }
    "#]],
    );
}

#[test]
fn subscripts_become_sums_and_back() {
    let source = "void f(int *a, int i) { a[i & 1]++; }";
    check(
        Rewrite::PointerArithmetic,
        source,
        expect![[r#"
        void f(int *a, int i) { (*(a + (i & 1)))++; }
    "#]],
    );
    let undone = with_subscripts(&Program::parse("int f(int *a, int i) { return *(a + (i & 1)); }"));
    assert_eq!(undone, Program::parse("int f(int *a, int i) { return (a)[(i & 1)]; }"));
}

#[test]
fn a_for_becomes_a_while_that_steps_before_it_continues() {
    check(
        Rewrite::ForToWhile,
        "void f(int n) { for (int i = 0; i < n; i++) { if (i) { continue; } n--; } }",
        expect![[r#"
        void f(int n) { { int i = 0; while (i < n) { if (i) { i++; continue; } n--; i++; } } }
    "#]],
    );
    check(Rewrite::ForToWhile, "void f(int n) { for (; n; n--) { int n = 2; } }", expect![[""]]);
}

#[test]
fn branches_become_early_exits() {
    let source = "void f(int n) { if (n) { n++; } else { n--; }
                  while (n) { if (n > 2) { n = 1; } else { n--; } } if (n) { n = 0; } }";
    check(
        Rewrite::EarlyExit,
        source,
        expect![[r#"
        void f(int n) { if (n) { n++; goto joined1; } n--; joined1:; while (n) { if (n > 2) { n = 1; } else { n--; } } if (n) { n = 0; } }
        void f(int n) { if (n) { n++; } else { n--; } while (n) { if (n > 2) { n = 1; continue; } n--; } if (n) { n = 0; } }
        void f(int n) { if (n) { n++; } else { n--; } while (n) { if (n > 2) { n = 1; } else { n--; } } if (!(n)) { return; } n = 0; }
    "#]],
    );
}

#[test]
fn an_object_is_reached_through_a_pointer_unless_a_test_guards_it() {
    check(
        Rewrite::ThroughPointer,
        "static int g; void f(void) { g++; }",
        expect![[r#"
        static int g; void f(void) { int *via1 = &g; (*via1)++; }
    "#]],
    );
    check(
        Rewrite::ThroughPointer,
        "struct s { long v; }; void f(struct s *p) { if (p) { p->v--; } }",
        expect![[r#"
        struct s { long v; }; void f(struct s *p) { if (p) { long *via1 = &p->v; (*via1)--; } }
        struct s { long v; }; void f(struct s *p) { if (p) { struct s **via1 = &p; (*via1)->v--; } }
        struct s { long v; }; void f(struct s *p) { struct s **via1 = &p; if (*via1) { (*via1)->v--; } }
        struct s { long v; }; void f(struct s *p) { struct s **via1 = &p; if (*via1) { p->v--; } }
        struct s { long v; }; void f(struct s *p) { struct s **via1 = &p; if (p) { (*via1)->v--; } }
    "#]],
    );
}

#[test]
fn a_statement_moves_into_a_helper_unless_it_jumps_out() {
    check(
        Rewrite::IntoHelper,
        "void f(int n) { int a[2] = {0}; while (n) { a[0] += n; return; } }",
        expect![[r#"
        static void part1(int (*a)[2], int *n) { (*a)[0] += *n; } void f(int n) { int a[2] = {0}; while (n) { part1(&a, &n); return; } }
        static void part1(int (*a)[2], int n) { (*a)[0] += n; } void f(int n) { int a[2] = {0}; while (n) { part1(&a, n); return; } }
    "#]],
    );
}

/// The campaigns compare the spellings of every program too, but by a digest of their steps.
#[test]
fn each_respelling_computes_what_its_original_does() {
    use Rewrite::*;
    let original = specimen(
        "struct pair { int low; int high; }; static int calls; static int bump(int *p) { calls++; return ++*p; }
         int f(int n, int m) {
             struct pair range = {n, m}; struct pair *r = &range; int seen[4] = {0}; int sum = 0; calls = 0;
             for (int i = r->low; i < r->high + 2; i++) {
                 if (i % 3 == 0) { continue; }
                 switch (i & 3) { case 1:; sum += 2; break; default:; sum = sum - i + m * 2; }
                 if (!seen[i & 3]) { seen[i & 3] = bump(&sum); } else { r->high--; }
             }
             if (n && n > m) { sum = -sum; } else { sum ^= seen[1]; }
             return sum * 7 + calls;
         }",
    );
    let rewrites =
        [Rename, SwapOperands, ExplicitTests, PointerArithmetic, ForToWhile, EarlyExit, ThroughPointer, IntoHelper];
    let respelled = rewrites.iter().flat_map(|rewrite| (0..12).filter_map(|seed| rewrite.apply(&original, seed)));
    let spellings: Vec<_> = [original.clone()].into_iter().chain(respelled).collect();
    assert!(spellings.len() > 80, "only {} spellings", spellings.len());

    let (mut definitions, mut calls) = (String::new(), String::new());
    for (index, spelling) in spellings.iter().enumerate() {
        let program = spelling.program.renamed(&format!("_{index}"));
        definitions += &program.to_string();
        calls += &format!("show({});", program.entry().unwrap().declared_name().unwrap());
    }
    let show = r#"void show(int f(int, int)) {
        for (int k = 0; k < 144; k++) printf("%d ", f(k / 12 - 3, k % 12)); puts(""); }"#;
    let main = format!("void all(void) {{ {calls} exit(0); }} int main(void) {{ drive(1, all); }}");
    let output = Tools::new().execute(&format!("#include \"runtime.h\"\n{definitions}{show}{main}")).unwrap();
    let results: Vec<_> = output.lines().collect();
    assert_eq!(results.len(), spellings.len());
    for (result, spelling) in results.iter().zip(&spellings) {
        assert_eq!(*result, results[0], "{}", spelling.program);
    }
}
