//! Writes the report's claims into the program, with meters that count against them, and adds a `main`.

use std::collections::HashMap;

use crate::program::{Line, Program, words};
use crate::report::{Bound, FileReport, Loop};

/// `program` is the file that was analysed. Lines keep their numbers, which the runtime reports.
pub fn instrument(program: &Program, report: &FileReport, entries: &[String]) -> String {
    let loops = report.loops().map(|each| (each.line - 1, each)).collect();
    let instrumenter = Instrumenter { program, report, loops };
    let mut text = String::from("#include \"runtime.h\"\n#line 1\n");
    for item in program.items() {
        for index in item.clone() {
            text += &instrumenter.line(index, item.start);
            text.push('\n');
        }
    }
    format!("{text}int main(void) {{\n{}finish();\n}}\n", entries.concat())
}

/// For each external function, the statement that calls it on random inputs. `first_line` is the program's in its file.
pub fn entries(program: &Program, first_line: usize) -> impl Iterator<Item = String> {
    let lines = program.lines.iter().enumerate();
    let external = lines
        .filter(|(_, line)| line.depth == 0 && line.declared_name().is_some() && !line.text.starts_with("static "));
    let (functions, others): (Vec<_>, Vec<_>) = external.partition(|(_, line)| line.is_function());
    let globals = others.iter().filter(|(_, line)| !line.text.contains('(') && !line.text.starts_with("const "));
    let globals: String = globals.map(|(_, global)| set_global(global)).collect();
    functions.into_iter().map(move |(index, function)| {
        let (head, rest) = function.text.split_once('(').expect("parameters");
        let parameters = rest.trim_end_matches([')', ' ', '{']).split(", ").filter(|parameter| *parameter != "void");
        let (mut names, mut locals) = (Vec::new(), String::new());
        for parameter in parameters {
            let name = words(parameter).next_back().expect("a parameter's name");
            // A parameter called `end` points into the array before it.
            let value = match names.last() {
                Some(start) if name == "end" => format!("{start} + some_offset()"),
                _ => input_for(parameter).to_owned(),
            };
            locals += &format!("{parameter}; SET({name}, {value}); ");
            names.push(name);
        }
        let (name, line) = (words(head).next_back().expect("a name"), first_line + index);
        format!("{{ void call(void) {{ {globals}{locals}{name}({}); }} drive({line}, call); }}\n", names.join(", "))
    })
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

struct Instrumenter<'a> {
    program: &'a Program,
    report: &'a FileReport,
    /// By the index of their line.
    loops: HashMap<usize, &'a Loop>,
}

fn open(meter: &str, index: usize, kind: &str, bound: Option<&Bound>) -> String {
    format!("open_meter(&{meter}, {}, {kind}, {})", index + 1, bound.map_or("NO_CLAIM".to_owned(), Bound::to_c))
}

fn tick(index: usize) -> String {
    format!("iterate(&each{index}, &total{index});")
}

impl Instrumenter<'_> {
    fn line(&self, index: usize, function: usize) -> String {
        let line = &self.program.lines[index];
        let text = &line.text;
        let enter = || open(&format!("each{index}"), index, "EACH", self.loops[&index].each.as_ref());
        if line.is_function() {
            format!("{text} {}", self.prologue(index))
        } else if let Some(label) = line.goto_target() {
            text.replace(&format!("goto {label};"), &self.jump(index, label, function))
        } else if text.starts_with("switch (") {
            self.forget(self.program.extent(index)) + text
        } else if !self.loops.contains_key(&index) {
            text.clone()
        } else if let Some(label) = line.label() {
            format!("{label}: {}; {label}_again:;", enter())
        } else if let (Some((first, rest)), true) = (text.split_once(';'), text.starts_with("for (")) {
            let always = if rest.trim_start().starts_with(';') { "1" } else { "" };
            let once = format!("each{index}.is_fresh && ({}, 0)", enter());
            format!("each{index}.is_fresh = 1; {first}; {once}, {always}{rest} {}", tick(index))
        } else {
            format!("{}; {text} {}", enter(), tick(index))
        }
    }

    fn prologue(&self, index: usize) -> String {
        let function = self.report.functions.iter().find(|function| function.line == index + 1);
        let cost = open("frame.cost", index, "COST", function.and_then(|function| function.cost.as_ref()));
        let meters = function.into_iter().flat_map(|function| &function.loops).map(|each| {
            let at = each.line - 1;
            let total = open(&format!("total{at}"), at, "TOTAL", each.total.as_ref());
            format!("struct meter each{at} = {{0}}, total{at}; {total}; ")
        });
        format!("ENTER({}); {cost}; {}", index + 1, meters.collect::<String>())
    }

    fn jump(&self, from: usize, label: &str, function: usize) -> String {
        let lines = &self.program.lines;
        let to = self.program.extent(function).find(|&at| lines[at].label() == Some(label)).expect("a label");
        let is_entered = |at: &usize| {
            let extent = self.program.extent(*at);
            lines[*at].is_loop() && extent.contains(&to) && !extent.contains(&from)
        };
        let forgotten = self.forget((function..to).filter(is_entered));
        if to < from && self.loops.contains_key(&to) {
            format!("{{ {forgotten}{} goto {label}_again; }}", tick(to))
        } else {
            format!("{{ {forgotten}goto {label}; }}")
        }
    }

    /// A jump into a loop passes no entry, so no `each` speaks of what follows.
    fn forget(&self, lines: impl Iterator<Item = usize>) -> String {
        let loops = lines.filter(|at| self.loops.contains_key(at) && self.program.lines[*at].is_loop());
        loops.map(|at| open(&format!("each{at}"), at, "EACH", None) + "; ").collect()
    }
}
