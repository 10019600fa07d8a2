//! What runs again after an edit. Lost incrementality gives right answers slowly, so no other test would see it.

use loopbound_ir::SiteId;

use super::Project;

const MAIN: &str = "\
#define LIMIT 10
struct list { struct list *next; };
typedef int count;

void first(void) { for (int i = 0; i < LIMIT; i++) {} }
void second(count n) { while (n > 0) n--; }
void third(struct list *p) { while (p) p = p->next; }
";

fn opened() -> Project {
    let mut project = Project::new(&[("main.c", MAIN)]);
    project.type_in("main.c", MAIN);
    assert_eq!(project.analysed(), "first second third");
    project
}

#[test]
fn an_edit_inside_a_function_lowers_and_analyses_only_it() {
    let mut project = opened();
    project.replace("main.c", "n > 0", "n > 1");
    assert_eq!(project.analysed(), "second");
    project.replace("main.c", "n > 1", "n > 2");
    assert_eq!(project.lowered(), "second");
}

#[test]
fn comments_and_spacing_run_nothing() {
    let mut project = opened();
    for (old, new) in [("#define", "// Lists.\n\n#define"), ("n--;", "\n    n-- /* less */ ;\n"), ("\n\n", "\r\n")] {
        project.replace("main.c", old, new);
        assert_eq!(project.lowered(), "", "{new}");
    }
}

#[test]
fn moved_code_is_not_analysed_but_its_sites_move() {
    let mut project = opened();
    let second = project.id("main.c", "second");
    let header: SiteId = project.db.body(&second).unwrap().loops[0].site;
    let line = MAIN.lines().find(|line| line.contains("second")).unwrap();
    let text = format!("{}\n{line}\n", MAIN.replace(line, ""));
    project.type_in("main.c", &text);
    assert_eq!(project.analysed(), "");
    let range = project.db.site(&second, header).unwrap().range;
    assert_eq!(&text[range.start as usize..range.end as usize], "while (n > 0)");
}

#[test]
fn a_new_function_or_declaration_leaves_the_others_alone() {
    let mut project = opened();
    project.replace("main.c", "void second", "int unused;\nvoid added(void) {}\nvoid second");
    assert_eq!(project.lowered(), "added");
}

#[test]
fn a_macro_or_type_reaches_only_its_users() {
    let mut project = opened();
    project.replace("main.c", "LIMIT 10", "LIMIT 11");
    assert_eq!(project.analysed(), "first");
    project.replace("main.c", "typedef int", "typedef unsigned");
    assert_eq!(project.analysed(), "second");
    project.replace("main.c", "{ struct list *next;", "{ int key; struct list *next;");
    assert_eq!(project.analysed(), "third");
}

#[test]
fn opening_saving_and_closing_run_nothing() {
    let mut project = opened();
    project.save("main.c", Some(MAIN));
    project.db.set_overlay(&super::path("main.c"), None);
    assert_eq!(project.lowered(), "");
}

#[test]
fn half_typed_code_runs_and_spoils_only_its_function() {
    for typed in ["if (n) {", "{ { (", "for (int i = 0; i <", "puts(\"abc", "x = '", "/* abc", "a[", "n = n +", "}"] {
        let mut project = opened();
        project.replace(
            "main.c",
            "{ while (n > 0) n--; }",
            &format!("{{\n    {typed}\n    while (n > 0) n--;\n    }}"),
        );
        assert_eq!(project.analysed(), "second", "{typed}");
        let has_defect = |name| project.db.body(&project.id("main.c", name)).unwrap().defect.is_some();
        assert_eq!(["first", "second", "third"].map(has_defect), [false, true, false], "{typed}");
    }
}
