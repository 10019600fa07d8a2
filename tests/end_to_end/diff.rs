//! `loopbound diff` in scratch repositories.

use std::process::Command;

use crate::support::{Project, Run, assert_mentions, repository};

const CALLER: &str = "\
int find(const int *keys, int n, int key);

int count_known(const int *keys, int n) {
    int known = 0;
    for (int i = 0; i < n; i++)
        known += find(keys, n, i);
    return known;
}
";
const LOOKUP: &str = "int find(const int *keys, int n, int key) { return keys[key]; }\n";
const SEARCH: &str = "\
int find(const int *keys, int n, int key) {
    for (int i = 0; i < n; i++)
        if (keys[i] == key)
            return 1;
    return 0;
}
";

fn git(project: &Project, arguments: &str) -> String {
    let identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
    let run = Run::of(Command::new("git").current_dir(project.root()).args(identity).args(arguments.split(' ')));
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

fn committed(files: &[(&str, &str)]) -> Project {
    let project = Project::new(files);
    for command in ["init", "add .", "commit -m first"] {
        git(&project, command);
    }
    project
}

#[test]
fn a_helper_that_turns_its_caller_quadratic_is_blamed() {
    let project = committed(&[("count.c", CALLER), ("find.c", LOOKUP)]);
    project.write("find.c", SEARCH);
    let state = || git(&project, "status --porcelain") + &git(&project, "diff");
    let (before, run) = (state(), project.run("diff HEAD"));
    assert_eq!((run.status, state()), (1, before));
    let manual = std::fs::read_to_string(repository().join("docs/command-line.md")).unwrap();
    assert_mentions(&run.stdout, &["count.c:3: count_known got worse", "O(n^2)", "the call of `find`", "at count.c:6"]);
    assert_mentions(&manual, &[&run.stdout]);
}

#[test]
fn only_a_worse_class_fails() {
    let project = committed(&[("count.c", CALLER), ("find.c", SEARCH)]);
    for (helper, words) in [
        (format!("\n\n{SEARCH}"), "0 functions changed"),
        (SEARCH.replace("i < n", "i <= n"), "find changed"),
        (LOOKUP.to_owned(), "count_known got better"),
    ] {
        project.write("find.c", helper);
        let run = project.run("diff HEAD");
        assert_eq!(run.status, 0, "{}", run.stdout);
        assert_mentions(&run.stdout, &[words]);
    }
}

#[test]
fn a_lost_bound_is_worse() {
    let project = committed(&[("find.c", SEARCH)]);
    project.write("find.c", SEARCH.replace("i++", ""));
    let run = project.run("diff HEAD find.c");
    assert_eq!(run.status, 1);
    assert_mentions(&run.stdout, &["find got worse", "the loop (no bound) at find.c:2"]);
}

#[test]
fn the_revision_has_its_own_headers_and_file_names() {
    let source = format!("#include \"limit.h\"\n{}", SEARCH.replace("i < n", "i < LIMIT"));
    let project = committed(&[("old.c", &source), ("limit.h", "#define LIMIT 8\n")]);
    git(&project, "mv old.c new.c");
    project.write("limit.h", "#define LIMIT n\n");
    assert_mentions(&project.run("diff HEAD").stdout, &["new.c:2: find got worse"]);
}

#[test]
fn a_comparison_that_cannot_be_made_names_the_cure() {
    committed(&[("find.c", LOOKUP)]).run("diff no-such-branch").assert_refused(&["no-such-branch", "fetch"]);
    Project::new(&[("find.c", LOOKUP)]).run("diff HEAD").assert_refused(&["not in a git repository", "inside one"]);
}
