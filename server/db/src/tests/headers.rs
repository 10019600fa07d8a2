//! Headers, flags and the disk.

use std::sync::Arc;

use super::{Project, path};
use crate::{FileError, Flags, MacroFlag, ProblemKind};

const USER: &str = "#include \"size.h\"\nvoid user(void) { for (int i = 0; i < SIZE; i++) {} }\nvoid other(void) {}";

fn problem_kinds(project: &Project, unit: &str) -> Vec<ProblemKind> {
    project.db.problems(project.file(unit)).iter().map(|problem| problem.kind).collect()
}

#[test]
fn a_header_edit_reaches_the_functions_that_use_it_in_every_includer() {
    let indirect = "#include \"outer.h\"\nint indirect(void) { return SIZE; }";
    let headers = [("size.h", "#define SIZE 1"), ("outer.h", "#include \"size.h\"")];
    let mut project = Project::new(&[("a.c", USER), ("b.c", indirect), headers[0], headers[1]]);
    project.type_in("a.c", USER);
    project.analysed();
    project.replace("size.h", "1", "2");
    assert_eq!(project.analysed(), "indirect user");
    project.replace("size.h", "2", "2 // Elements.\nint unused;");
    assert_eq!(project.analysed(), "");
    project.db.set_overlay(&path("size.h"), None);
    assert_eq!(project.analysed(), "indirect user", "closing it drops the unsaved text");
    project.save("size.h", Some("#define SIZE 3"));
    assert_eq!(project.analysed(), "indirect user");
}

#[test]
fn a_header_may_appear_and_vanish() {
    let mut project = Project::new(&[("a.c", USER)]);
    project.type_in("a.c", USER);
    assert_eq!(problem_kinds(&project, "a.c"), [ProblemKind::MissingHeader]);
    project.save("size.h", Some("#define SIZE 1"));
    assert_eq!(problem_kinds(&project, "a.c"), []);
    assert_eq!(project.db.included_files(project.file("a.c")), [project.file("size.h")]);
    project.save("size.h", None);
    assert_eq!(problem_kinds(&project, "a.c"), [ProblemKind::MissingHeader]);
}

#[test]
fn a_header_that_cannot_be_read_says_why() {
    let mut project = Project::new(&[("a.c", USER)]);
    project.type_in("a.c", USER);
    assert!(project.db.problems(project.units[0])[0].message.contains("`size.h` was not found"));
    project.save("size.h", Some("\0\x01\x02"));
    let message = "the header `size.h` cannot be read: it is a binary file, not C source";
    assert_eq!(project.db.problems(project.units[0])[0].message, message);
}

#[test]
fn the_nearest_workspace_header_stands_in_unless_there_is_a_tie() {
    let headers = [("app/x/size.h", "#define SIZE 1"), ("app/y/size.h", "#define SIZE 2"), ("far/size.h", "")];
    let mut project = Project::new(&[&[("app/src/a.c", USER)], &headers[..]].concat());
    project.db.set_workspace_headers(vec![path("far/size.h"), path("app/x/size.h")]);
    assert_eq!(project.db.included_files(project.units[0]), [project.file("app/x/size.h")]);
    project.db.set_workspace_headers(headers.map(|(name, _)| path(name)).into());
    assert_eq!(problem_kinds(&project, "app/src/a.c"), [ProblemKind::MissingHeader]);
}

#[test]
fn flags_reach_only_the_functions_that_they_change() {
    let mut project = Project::new(&[("a.c", USER), ("size.h", "")]);
    project.analysed();
    let flags = Flags { macros: vec![MacroFlag::Define("SIZE=4".into())], ..Flags::default() };
    project.db.set_flags(project.units[0], Some(Arc::new(flags)));
    assert_eq!(project.analysed(), "user");
}

#[test]
fn a_file_without_text_says_why_and_has_no_functions() {
    let project = Project::new(&[("binary.c", "\x7fELF\0\0\0\x01\x02")]);
    assert_eq!(project.db.text(project.file("binary.c")), Err(FileError::Binary));
    assert_eq!(project.db.text(project.file("gone.c")), Err(FileError::NotFound));
    assert_eq!(project.ids(), []);
}
