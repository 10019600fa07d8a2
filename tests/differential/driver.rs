//! A `main` that calls each external function on random inputs and on the witnesses of its warnings.

use crate::program::{Line, words};
use crate::report::{FileReport, Sample};
use crate::specimen::{Kind, Placed};

#[derive(Default)]
pub struct Driver {
    /// Each sets the inputs of one function and calls it.
    callers: Vec<String>,
    drives: String,
    /// These come last, since they change the state that the drives start from.
    replays: String,
}

impl Driver {
    pub fn add(&mut self, placed: &Placed, report: &FileReport) {
        let program = &placed.program;
        let variables = || program.lines.iter().filter(|line| line.depth == 0 && line.declares_variable());
        let is_input = |line: &&Line| !line.is_static() && !line.text.contains('(') && !line.text.starts_with("const ");
        let globals: String = variables().filter(is_input).map(|global| set_global(global, placed)).collect();
        for item in program.items() {
            let (function, line) = (&program.lines[item.start], placed.first_line + item.start);
            if !function.is_function() || function.is_static() {
                continue;
            }
            let (names, locals) = parameters(function, placed);
            let name = function.declared_name().expect("a name");
            let observer = if function.text.starts_with(&format!("int {name}(")) { "observe" } else { "" };
            let call = format!("{observer}({name}({}));", names.join(", "));
            let caller = self.caller(format!("{globals}{locals}{call}"));
            if placed.specimen.kind == Kind::Closed && item.end == program.lines.len() {
                for name in variables().filter(|line| !line.text.contains("const ")).filter_map(Line::declared_name) {
                    self.drives += &format!("restore_before_runs(&{name}, sizeof {name});\n");
                }
                self.drives += &format!("drive_closed({line}, {caller});\n");
            } else {
                self.drives += &format!("drive({line}, {caller});\n");
            }
            for warning in report.diagnostics.iter().filter(|warning| (line..line + item.len()).contains(&warning.line))
            {
                // A part of a witness proves nothing, and only arguments can be set from here.
                let witness = &warning.example;
                let is_argument = |sample: &Sample| names.contains(&sample.name.as_str());
                if warning.says_it_never_ends() && !witness.is_empty() && witness.iter().all(is_argument) {
                    let fixed: String =
                        witness.iter().map(|Sample { name, value }| format!("{name} = {value}; ")).collect();
                    let caller = self.caller(format!("{globals}{locals}{fixed}{call}"));
                    self.replays += &format!("replay({}, {caller});\n", warning.line);
                }
            }
        }
    }

    fn caller(&mut self, body: String) -> String {
        let name = format!("caller{}", self.callers.len());
        self.callers.push(format!("__attribute__((no_sanitize_address)) static void {name}(void) {{ {body} }}\n"));
        name
    }

    pub fn to_c(&self) -> String {
        format!("{}int main(void) {{\n{}{}finish();\n}}\n", self.callers.concat(), self.drives, self.replays)
    }
}

/// Their names, and the statements that declare them with random values.
fn parameters<'a>(function: &'a Line, placed: &Placed) -> (Vec<&'a str>, String) {
    let (_, rest) = function.text.split_once('(').expect("parameters");
    let list = rest.trim_end_matches([')', ' ', '{']);
    let (mut names, mut locals) = (Vec::new(), String::new());
    for parameter in list.split(", ").filter(|parameter| *parameter != "void") {
        let name = words(parameter).next_back().expect("a parameter's name");
        // A parameter called `end` points into the array before it.
        let value = match names.last() {
            Some(start) if placed.as_first_written(name) == "end" => format!("{start} + some_offset()"),
            _ => input_for(&placed.as_first_written(parameter)).to_owned(),
        };
        locals += &format!("{parameter}; SET({name}, {value}); ");
        names.push(name);
    }
    (names, locals)
}

fn set_global(global: &Line, placed: &Placed) -> String {
    let name = global.declared_name().expect("a declaration");
    if global.text.contains('[') {
        format!("note(\" {name} =\"); fill({name}, sizeof {name} / sizeof(int)); ")
    } else {
        format!("SET({name}, {}); ", input_for(&placed.as_first_written(&global.text)))
    }
}

fn input_for(declaration: &str) -> &'static str {
    let makers = [
        ("struct node *", "(void *)some_list()"),
        ("struct tree *", "(void *)some_tree()"),
        ("struct box *", "(void *)some_box()"),
        ("char *", "some_string()"),
        ("int *", "some_array()"),
    ];
    makers.iter().find(|(ty, _)| declaration.contains(ty)).map_or("some_integer()", |(_, maker)| maker)
}
