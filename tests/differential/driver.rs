//! The statements of `main`, which call each external function on random inputs and on the witnesses of its warnings.

use crate::program::{Line, Program, words};
use crate::report::FileReport;

/// `first_line` is the program's in the file that the report speaks of.
pub fn calls(program: &Program, first_line: usize, report: &FileReport) -> String {
    let is_external =
        |line: &Line| line.depth == 0 && line.declared_name().is_some() && !line.text.starts_with("static ");
    let is_input = |line: &&Line| is_external(line) && !line.text.contains('(') && !line.text.starts_with("const ");
    let globals: String = program.lines.iter().filter(is_input).map(set_global).collect();
    let mut text = String::new();
    for item in program.items() {
        let function = &program.lines[item.start];
        if !function.is_function() || !is_external(function) {
            continue;
        }
        let (names, locals) = parameters(function);
        let call = format!("{}({});", function.declared_name().expect("a name"), names.join(", "));
        let mut run = |driver: &str, line: usize, fixed: String| {
            text += &format!("{{ void call(void) {{ {globals}{locals}{fixed}{call} }} {driver}({line}, call); }}\n");
        };
        run("drive", first_line + item.start, String::new());
        let lines = first_line + item.start..first_line + item.end;
        for warning in report.diagnostics.iter().filter(|warning| lines.contains(&warning.line)) {
            let witness = warning.witness();
            let is_argument = |(path, _): &(&str, &str)| names.contains(path);
            if warning.says_it_never_ends() && !witness.is_empty() && witness.iter().all(is_argument) {
                run(
                    "replay",
                    warning.line,
                    witness.iter().map(|(name, value)| format!("{name} = {value}; ")).collect(),
                );
            }
        }
    }
    text
}

/// Their names, and the statements that declare them with random values.
fn parameters(function: &Line) -> (Vec<&str>, String) {
    let list = function.text.split_once('(').expect("parameters").1.trim_end_matches([')', ' ', '{']);
    let (mut names, mut locals) = (Vec::new(), String::new());
    for parameter in list.split(", ").filter(|parameter| *parameter != "void") {
        let name = words(parameter).next_back().expect("a parameter's name");
        // A parameter called `end` points into the array before it.
        let value = match names.last() {
            Some(start) if name == "end" => format!("{start} + some_offset()"),
            _ => input_for(parameter).to_owned(),
        };
        locals += &format!("{parameter}; SET({name}, {value}); ");
        names.push(name);
    }
    (names, locals)
}

fn set_global(global: &Line) -> String {
    let name = global.declared_name().expect("a declaration");
    if global.text.contains('[') {
        format!("note(\" {name} =\"); fill({name}, sizeof {name} / sizeof(int)); ")
    } else {
        format!("SET({name}, {}); ", input_for(&global.text))
    }
}

fn input_for(declaration: &str) -> &'static str {
    let makers = [
        ("struct node *", "some_list()"),
        ("struct tree *", "some_tree()"),
        ("struct box *", "some_box()"),
        ("char *", "some_string()"),
        ("int *", "some_array()"),
    ];
    makers.iter().find(|(ty, _)| declaration.contains(ty)).map_or("some_integer()", |(_, maker)| maker)
}
