//! Where a file's flags and settings come from.

use serde_json::json;

use crate::support::{OPEN_LOOP, Project, assert_mentions, column};

/// Defines a function for each thing that the preprocessor sees.
const PROBE: &str = "\
#if __has_include(\"far.h\")
void far_header(void) {}
#endif
#ifdef FORCED
void forced(void) {}
#endif
#if LEVEL == 2
void level_two(void) {}
#endif
#if __SIZEOF_INT__ == 2
void short_int(void) {}
#endif
#if __SIZEOF_POINTER__ == 4
void short_pointer(void) {}
#endif
#ifdef __CHAR_UNSIGNED__
void unsigned_char(void) {}
#endif
";

fn probed(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    project.write("src/a.c", PROBE);
    project.write("lib/include/far.h", "#define FORCED\n");
    project
}

fn seen(project: &Project, flags: &str) -> String {
    column(&project.report(&format!("{flags} src/a.c"))["functions"], "name").join(" ")
}

#[test]
fn flags_come_from_the_command_line() {
    let project = probed(&[]);
    assert_eq!(seen(&project, ""), "");
    assert_eq!(seen(&project, "-I lib/include -DLEVEL=2 --data-model ip16"), "far_header level_two short_int");
    assert_eq!(seen(&project, "-D LEVEL=2 -U LEVEL"), "");
}

#[test]
fn flags_come_from_a_compilation_database() {
    let command = "cc -I ../lib/include -include far.h '-DLEVEL=(1 + 1)' -m32 -funsigned-char -c ../src/a.c";
    for (field, value) in [("command", json!(command)), ("arguments", json!(shlex::split(command)))] {
        let project = probed(&[]);
        let entries = json!([{"directory": project.root().join("build"), "file": "../src/a.c", field: value}]);
        project.write("build/compile_commands.json", entries.to_string());
        assert_eq!(seen(&project, ""), "far_header forced level_two short_pointer unsigned_char", "{field}");
    }
}

#[test]
fn a_file_without_a_command_borrows_the_nearest() {
    let entries = json!([
        {"directory": ".", "file": "other/x.c", "command": "cc -m32 other/x.c"},
        {"directory": ".", "file": "src/y.c", "command": "cc @flags.rsp src/y.c"},
    ]);
    let project = probed(&[("compile_commands.json", &entries.to_string()), ("flags.rsp", "-DLEVEL=2\r\n")]);
    assert_eq!(seen(&project, ""), "level_two");
}

#[test]
fn flags_come_from_compile_flags_txt() {
    let project = probed(&[("compile_flags.txt", "-isystem\r\nlib/include\r\n\r\n-DLEVEL=2\r\n")]);
    assert_eq!(seen(&project, ""), "far_header level_two");
}

#[test]
fn loopbound_toml_overrides_the_compiler_and_the_command_line_overrides_both() {
    let config =
        "includes = ['lib/include']\ndefines = ['LEVEL=2']\n[target]\ndata-model = 'ip16'\nunsigned-char = true\n";
    let project = probed(&[("loopbound.toml", config), ("compile_flags.txt", "-DLEVEL=1\n-m32\n")]);
    assert_eq!(seen(&project, ""), "far_header level_two short_int unsigned_char");
    assert_eq!(seen(&project, "-DLEVEL=3 --data-model lp64"), "far_header unsigned_char");
}

#[test]
fn loopbound_toml_excludes_files_and_sets_severities() {
    let config = "excludes = ['vendor/', '*_gen.c']\n[severities]\nunknown-bound = 'error'\n";
    let project = Project::new(&["a.c", "a_gen.c", "vendor/v.c"].map(|name| (name, OPEN_LOOP)));
    project.write("loopbound.toml", config);
    let run = project.run("check --format json");
    assert_eq!((run.status, column(&run.json()["files"], "path")), (1, vec!["a.c"]));
    assert_eq!(column(&project.report("vendor/v.c")["diagnostics"], "severity"), ["error"]);
    assert_eq!(project.run("check --severity unknown-bound=off").status, 0);
}

#[test]
fn without_configuration_headers_are_found_in_the_folder() {
    let project = Project::new(&[
        ("src/a.c", "#include <lib/far.h>\n#include \"gone.h\"\nvoid NAME(void) {}\n"),
        ("third/include/lib/far.h", "#define NAME found\n"),
    ]);
    let report = project.report("src/a.c");
    assert_eq!(column(&report["functions"], "name"), ["found"]);
    assert_eq!(column(&report["diagnostics"], "code"), ["missing-header"]);
    assert_mentions(column(&report["diagnostics"], "message")[0], &["gone.h", "-I"]);
}

#[test]
fn a_broken_configuration_names_its_file_line_and_cause() {
    for (name, text, words) in [
        ("loopbound.toml", "\nincluds = []", ["loopbound.toml:2:", "`includes`"]),
        ("loopbound.toml", "\n\nincludes = [", ["loopbound.toml:3:", "]"]),
        ("loopbound.toml", "includes = 'lib'", ["loopbound.toml:1:", "sequence"]),
        ("loopbound.toml", "defines = [\n'1=2']", ["loopbound.toml:2:", "NAME=VALUE"]),
        ("loopbound.toml", "excludes = [\n'a{']", ["loopbound.toml:2:", "a{"]),
        ("loopbound.toml", "[severities]\nslow = 'error'", ["loopbound.toml:2:", "unknown-bound"]),
        ("loopbound.toml", "[target]\ndata-model = 'tiny'", ["loopbound.toml:2:", "ip16"]),
        ("compile_commands.json", "[\n{\"file\": \"a.c\"}]", ["compile_commands.json:2:", "directory"]),
        ("compile_commands.json", "[\n{\"file\": \"a.c\", \"directory\": \".\"}]", ["json:2:", "`command`"]),
        ("compile_commands.json", "", ["compile_commands.json:1:", "EOF"]),
    ] {
        Project::new(&[("a.c", OPEN_LOOP), (name, text)]).run("check a.c").assert_refused(&words);
    }
}
