//! Paths, flags, exit statuses and the terminal.

use std::process::Stdio;

use serde_json::json;

use crate::support::{OPEN_LOOP, Project, Run, assert_mentions, column, items, loopbound};

const STRAIGHT: &str = "int one(void) { return 1; }\n";

#[test]
fn the_exit_status_follows_the_gravest_diagnostic() {
    let project = Project::new(&[("a.c", OPEN_LOOP)]);
    for (severity, status) in [("off", 0), ("hint", 0), ("information", 0), ("warning", 1), ("error", 1)] {
        assert_eq!(project.run(&format!("check --severity unknown-bound={severity} a.c")).status, status, "{severity}");
    }
}

#[test]
fn a_path_that_cannot_be_checked_gets_one_line() {
    let project = Project::new(&[("empty/notes.txt", ""), ("a.cpp", STRAIGHT), ("a.c", STRAIGHT)]);
    project.write("image.c", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0");
    project.run("check gone.c").assert_refused(&["gone.c", "no such file"]);
    project.run("check empty").assert_refused(&["empty", "no C file"]);
    project.run("check image.c").assert_refused(&["image.c", "binary"]);
    project.run("check a.cpp").assert_refused(&["a.cpp", "not C"]);
    project.run("check -I a.c a.c").assert_refused(&["-I a.c", "folder"]);
    project.run("check --statistics --format sarif a.c").assert_refused(&["--statistics", "--format json"]);
}

#[test]
fn one_bad_path_leaves_the_others_reported() {
    let run = Project::new(&[("a.c", STRAIGHT)]).run("check --format json gone.c a.c");
    assert_eq!((run.status, column(&run.json()["files"], "path")), (2, vec!["a.c"]));
    assert_mentions(&run.stderr, &["gone.c"]);
}

#[test]
fn a_wrong_flag_names_the_right_values() {
    let project = Project::new(&[("a.c", STRAIGHT)]);
    for (arguments, cure) in [
        ("--format xml", "sarif"),
        ("--severity unknown-bound", "CODE=LEVEL"),
        ("--severity slow=error", "unbounded-loop"),
        ("--severity unknown-bound=fatal", "warning"),
        ("--require-bound all", "constant"),
        ("--data-model 16", "ip16"),
        ("-D 1x", "NAME=VALUE"),
        ("--threads 0", "1..=1024"),
    ] {
        let run = project.run(&format!("check {arguments} a.c"));
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{arguments}");
        assert_mentions(&run.stderr, &[cure]);
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_without_waiting_for_it() {
    let project = Project::new(&[("a.c", "#include \"pipe.h\"\nint one(void) { return 1; }\n")]);
    assert!(std::process::Command::new("mkfifo").arg(project.root().join("pipe.h")).status().unwrap().success());
    project.run("check pipe.h").assert_refused(&["pipe.h", "not a regular file"]);
    let report = project.report("a.c");
    assert_eq!(column(&report["functions"], "name"), ["one"]);
    assert_mentions(column(&report["diagnostics"], "message")[0], &["pipe.h"]);
}

#[test]
fn a_folder_is_searched_without_what_git_ignores() {
    let files = ["b.c", "sub dir/é.c", "made/x.c", ".hidden/y.c", "inline.h"].map(|name| (name, STRAIGHT));
    let project = Project::new(&files);
    project.write(".gitignore", "made/\n");
    project.write("types.h", "typedef int number;\n");
    let paths = |arguments: &str| {
        let report = project.run(&format!("check --format json {arguments}")).json();
        column(&report["files"], "path").join(", ").replace('\\', "/")
    };
    assert_eq!(paths(""), "b.c, inline.h, sub dir/é.c");
    assert_eq!(paths("made/x.c ./b.c b.c"), "made/x.c, ./b.c");
}

#[test]
fn files_as_people_save_them_give_one_report() {
    let clean = format!("/* é */\n{OPEN_LOOP}");
    let project = Project::new(&[("a.c", &clean)]);
    let expected = project.report("a.c");
    assert_eq!(expected["functions"][0]["loops"][0]["line"], 4);
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = clean.chars().map(|character| character as u8).collect();
    let texts =
        [format!("\u{feff}{clean}"), clean.replace('\n', "\r\n"), clean.replace('\n', "\r"), clean.trim_end().into()];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, latin1]) {
        project.write("a.c", &bytes);
        assert_eq!(project.report("a.c"), expected, "{bytes:?}");
        assert_mentions(&project.run("check a.c").stdout, &["4 |     while (x != 1)"]);
    }
}

#[test]
fn a_literal_has_the_bytes_of_its_file() {
    let source = |word: &[u8]| {
        let literal = [b"\"", word, b"\""].concat();
        let parts: [&[u8]; 5] = [
            b"void size(void) { for (int i = 0; i < sizeof ",
            &literal,
            b"; i++) {} }\nvoid scan(void) { for (const char *p = ",
            &literal,
            b"; *p; p++) {} }\n",
        ];
        parts.concat()
    };
    let project = Project::new(&[]);
    let (latin1, shift_jis) = (b"Gr\xfc\xdfe", b"\x82\xb1\x82\xf1\x82\xc9");
    for word in ["Grüße".as_bytes(), latin1, shift_jis] {
        project.write("a.c", source(word));
        let cost = |function: usize| project.report("a.c")["functions"][function]["cost"]["expr"].clone();
        assert_eq!([cost(0), cost(1)], [word.len() + 1, word.len()], "{word:?}");
    }
}

#[test]
fn colour_is_for_those_who_want_it() {
    let project = Project::new(&[("a.c", OPEN_LOOP)]);
    let has_colour = |flags: &[&str], variables: &[&str]| {
        let variables = variables.iter().map(|name| (name, "1"));
        Run::of(loopbound(project.root()).arg("check").args(flags).envs(variables)).stdout.contains('\x1b')
    };
    assert!(!has_colour(&[], &[]));
    assert!(has_colour(&["--color", "always"], &[]));
    assert!(has_colour(&[], &["CLICOLOR_FORCE"]));
    assert!(!has_colour(&[], &["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn control_characters_of_the_source_do_not_reach_the_terminal() {
    let project = Project::new(&[("a.c", &OPEN_LOOP.replace("x != 1)", "x != 1) /* \x1b[2J */"))]);
    let report = project.run("check").stdout;
    assert!(report.contains("[2J") && !report.contains('\x1b'), "{report:?}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let functions: String = (0..2000).map(|index| format!("int f{index}(void) {{ return 1; }}\n")).collect();
    let project = Project::new(&[("a.c", &functions)]);
    let mut command = loopbound(project.root());
    let mut child =
        command.args(["check", "--format", "json"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn quiet_shows_diagnostics_alone() {
    let run = Project::new(&[("a.c", OPEN_LOOP)]).run("check --quiet --require-bound any");
    assert!(run.stdout.starts_with("error[bound-required]: "), "{}", run.stdout);
    assert!(run.stdout.ends_with("\n1 file: 0 of 1 loop bounded, 0 warnings, 1 error\n"), "{}", run.stdout);
    assert!(!run.stdout.contains("cost"));
}

#[test]
fn help_and_completions_name_the_flags() {
    let project = Project::new(&[]);
    assert_mentions(&project.run("--help").stdout, &["check", "diff", "server", "completions"]);
    assert_mentions(&project.run("check --help").stdout, &["--format", "Exit status", "Examples"]);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_mentions(&project.run(&format!("completions {shell}")).stdout, &["statistics"]);
    }
}

#[test]
fn sarif_places_each_result_by_a_relative_uri() {
    let project = Project::new(&[("sub dir/é.c", OPEN_LOOP)]);
    let log = project.run("check --format sarif --require-bound any").json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert!(items(&run["tool"]["driver"]["rules"]).iter().any(|rule| rule["id"] == result["ruleId"]));
    assert_eq!((&result["ruleId"], &result["level"]), (&json!("bound-required"), &json!("error")));
    let region = json!({"startLine": 3, "startColumn": 5, "endLine": 3, "endColumn": 19});
    let expected = json!({"artifactLocation": {"uri": "sub%20dir/%C3%A9.c"}, "region": region});
    assert_eq!(result["locations"][0]["physicalLocation"], expected);
}
