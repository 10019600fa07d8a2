//! Writes the report's claims into the program, with meters that count against them, and adds a `main`.

use std::collections::HashMap;

use crate::driver::Driver;
use crate::program::Program;
use crate::report::{Bound, FileReport, Loop};

/// `program` is the file that was analysed. Lines keep their numbers, which the runtime reports.
pub fn instrument(program: &Program, report: &FileReport, driver: &Driver) -> String {
    let loops = report.loops().map(|loop_| (loop_.line - 1, loop_)).collect();
    let instrumenter = Instrumenter { program, report, loops };
    let mut text = String::from("#include \"runtime.h\"\n#line 1\n");
    for item in program.items() {
        for index in item.clone() {
            text += &instrumenter.line(index, item.start);
            text.push('\n');
        }
    }
    text + &driver.to_c()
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

/// The name in a declaration such as `char own[8] = "abc";`.
fn text_buffer(text: &str) -> Option<&str> {
    let (name, rest) = text.strip_prefix("char ")?.split_once('[')?;
    (name.chars().all(|letter| letter.is_alphanumeric() || letter == '_') && rest.contains("] = ")).then_some(name)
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
        } else if let Some(name) = text_buffer(text).filter(|_| line.depth > 0) {
            // A scan that runs off a buffer on the stack would go unnoticed.
            let first = text.replacen(&format!("{name}["), &format!("{name}_first["), 1);
            format!("{first} char *{name} = guarded_copy({name}_first, sizeof {name}_first);")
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
        let meters = function.into_iter().flat_map(|function| &function.loops).map(|loop_| {
            let at = loop_.line - 1;
            let total = open(&format!("total{at}"), at, "TOTAL", loop_.total.as_ref());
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
