//! Which definition a call reaches.

use super::Project;

/// The unit whose `f` a call in the first file reaches.
fn home(files: &[(&str, &str)]) -> Option<String> {
    let project = Project::new(files);
    let (caller, _) = files[0];
    let function = project.db.resolve(project.file(caller), &"f".into())?;
    Some(project.db.path(function.id.unit).file_name()?.to_str()?.to_owned())
}

const CALLER: (&str, &str) = ("main.c", "int f(void);");
const STRONG: &str = "int f(void) { return 1; }";
const STATIC: &str = "static int f(void) { return 2; }";
const WEAK: &str = "__attribute__((weak)) int f(void) { return 3; }";

#[test]
fn the_units_own_definition_comes_first() {
    assert_eq!(home(&[("main.c", STATIC), ("a.c", STRONG)]).unwrap(), "main.c");
    assert_eq!(home(&[("main.c", STRONG), ("a.c", STRONG)]).unwrap(), "main.c");
}

#[test]
fn static_names_stay_in_their_unit() {
    assert_eq!(home(&[CALLER, ("a.c", STATIC), ("b.c", STRONG)]).unwrap(), "b.c");
    assert_eq!(home(&[CALLER, ("a.c", "static int f(void);\nint f(void) { return 1; }")]), None);
    assert_eq!(home(&[("main.c", "static int f(void);"), ("a.c", STRONG)]), None);
}

#[test]
fn a_name_with_several_definitions_is_unknown() {
    assert_eq!(home(&[CALLER, ("a.c", STRONG), ("b.c", STRONG)]), None);
    assert_eq!(home(&[CALLER, ("a.c", &STRONG.repeat(2))]), None);
    assert_eq!(home(&[("main.c", &STRONG.repeat(2)), ("a.c", STRONG)]), None);
    assert_eq!(home(&[CALLER, ("a.c", WEAK), ("b.c", WEAK)]), None);
}

#[test]
fn a_header_that_units_read_alike_defines_one_function() {
    let (header, one) = (("f.h", "inline int f(void) { return N; }"), "#define N 1\n#include \"f.h\"");
    assert_eq!(home(&[CALLER, header, ("a.c", one), ("b.c", one)]).unwrap(), "a.c");
    assert_eq!(home(&[CALLER, header, ("a.c", one), ("b.c", &one.replace('1', "2"))]), None);
}

#[test]
fn a_strong_definition_replaces_a_weak_one_even_in_its_own_unit() {
    let declared = format!("int f(void) __attribute__((used, weak));\n{STRONG}");
    for weak in [WEAK, &declared, &format!("{STRONG}\n#pragma weak f"), &format!("__weak {STRONG}")] {
        assert_eq!(home(&[("main.c", weak), ("z.c", STRONG)]).unwrap(), "z.c", "{weak}");
        assert_eq!(home(&[CALLER, ("a.c", STRONG), ("b.c", weak)]).unwrap(), "a.c", "{weak}");
        assert_eq!(home(&[("main.c", weak)]).unwrap(), "main.c", "{weak}");
    }
}

#[test]
fn resolution_follows_edits() {
    let mut project = Project::new(&[CALLER, ("a.c", STRONG), ("b.c", STRONG)]);
    let home = |project: &Project| project.db.resolve(project.units[0], &"f".into()).map(|function| function.id.unit);
    assert_eq!(home(&project), None);
    project.type_in("a.c", STATIC);
    assert_eq!(home(&project), Some(project.file("b.c")));
    project.save("b.c", None);
    assert_eq!(home(&project), None);
}
