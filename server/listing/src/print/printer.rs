//! A listing as lines of C.

use loopbound_facts::{Listing, ListingLine, Marker, Notation, SymbolKind};
use loopbound_numeric::{Linear, Var};

use super::expressions::Words;
use crate::simplify::Units;
use crate::tree::{Jump, Limits, Loop, Statement, Symbols, Test, count_jumps, flattened, leading_exits, written};

const NOTATION: [(&str, Notation); 6] = [
    ("?", Notation::AnyValue),
    ("at_most(", Notation::AtMost),
    ("at_least(", Notation::AtLeast),
    ("between(", Notation::Between),
    ("assume(", Notation::Assume),
    ("floor_div(", Notation::FloorDivision),
];

/// While lines are put together, a marker is an empty comment: after a loop's header, or alone for an iteration.
const LOOP_MARKER: &str = " //";
const ITERATION_MARKER: &str = "//";

fn marked(line: &str) -> ListingLine {
    let (code, marker) = match (line.strip_suffix(ITERATION_MARKER), line.strip_suffix(LOOP_MARKER)) {
        (Some(indentation), _) if indentation.trim().is_empty() => (indentation, Some(Marker::Iteration)),
        (_, Some(header)) => (header, Some(Marker::CountedLoop)),
        _ => (line, None),
    };
    ListingLine { code: code.to_owned(), marker }
}

pub(crate) struct Printer<'a> {
    symbols: &'a Symbols<'a>,
    words: Words<'a>,
    /// The loop whose iterations are counted, if there is just one.
    counted: Option<usize>,
    /// Whether a reader could be in doubt which iterations count.
    marks_loop: bool,
    /// The heads of the loops around the statement at hand.
    open: Vec<usize>,
    /// The jumps out of more than one loop, with the numbers of their labels.
    labels: Vec<(Jump, usize)>,
    label_count: usize,
}

/// `// …` stays at the end of the header's line.
fn nested(header: &str, comment: &str, body: Vec<String>, has_braces: bool) -> Vec<String> {
    let inner = body.iter().map(|line| format!("    {line}"));
    match body.len() {
        0 => vec![format!("{header} {{}}{comment}")],
        1 if !has_braces && !body[0].contains("//") && !body[0].starts_with("if ") => {
            [format!("{header}{comment}")].into_iter().chain(inner).collect()
        }
        _ => [format!("{header} {{{comment}")].into_iter().chain(inner).chain(["}".to_owned()]).collect(),
    }
}

impl<'a> Printer<'a> {
    pub fn listing(
        block: &[Statement],
        symbols: &'a Symbols<'a>,
        units: &Units,
        counted: Option<usize>,
        is_taken: &dyn Fn(&str) -> bool,
    ) -> Listing {
        let statements = flattened(block);
        let vars = |statement: &&Statement| {
            statement
                .forms()
                .into_iter()
                .flat_map(|form| symbols.reads(form))
                .chain(statement.target())
                .collect::<Vec<Var>>()
        };
        let words = Words::new(symbols, &statements.iter().flat_map(vars).collect::<Vec<Var>>(), units, is_taken);
        let loop_count = statements.iter().filter(|statement| matches!(statement, Statement::Loop(_))).count();
        let is_counted =
            |statement: &&&Statement| matches!(statement, Statement::Tick(index) if counted == Some(*index));
        let marks_loop = loop_count > 1 || statements.iter().filter(is_counted).count() > 1;
        let (open, labels) = Default::default();
        let mut printer = Printer { symbols, words, counted, marks_loop, open, labels, label_count: 0 };
        let lines: Vec<ListingLine> = printer.block(block).iter().map(|line| marked(line)).collect();
        let is_used = |spelling: &str| lines.iter().any(|line| line.code.contains(spelling));
        let notation =
            NOTATION.iter().filter(|(spelling, _)| is_used(spelling)).map(|&(_, notation)| notation).collect();
        Listing { lines, notation, made_up_names: printer.words.made_up_names() }
    }

    fn block(&mut self, block: &[Statement]) -> Vec<String> {
        block.iter().flat_map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Statement) -> Vec<String> {
        vec![match statement {
            Statement::Set(var, value) => self.assignment(*var, value),
            Statement::Pick(var, limits) => format!("{} = {};", self.words.name(*var), self.pick(*var, limits)),
            Statement::Assume(atom) => format!("assume({});", self.words.atom(atom)),
            Statement::Tick(index) if self.counted == Some(*index) => ITERATION_MARKER.to_owned(),
            Statement::Tick(_) => return Vec::new(),
            Statement::If(test, yes, no) => return self.branch(test, yes, no),
            Statement::Loop(repetition) => return self.repetition(repetition),
            Statement::Jump(jump) => self.jump(*jump),
        }]
    }

    fn assignment(&self, var: Var, value: &Linear) -> String {
        let (name, step) = (self.words.name(var), value - &var.into());
        let falls = step.terms().iter().all(|&(_, coefficient)| coefficient < 0) && step.offset() <= 0;
        match step.as_constant() {
            _ if let Some((sign, operand)) = self.words.applied_to(var, value) => format!("{name} {sign}= {operand};"),
            _ if self.symbols.mentions(&step, var) => format!("{name} = {};", self.words.form(value)),
            Some(1 | -1) if !name.starts_with('*') => format!("{name}{};", if falls { "--" } else { "++" }),
            _ if falls => format!("{name} -= {};", self.words.form(&-step)),
            _ => format!("{name} += {};", self.words.form(&step)),
        }
    }

    fn pick(&self, var: Var, limits: &Limits) -> String {
        // That a length is not negative goes without saying.
        let is_length = matches!(self.symbols.meaning(var).kind, SymbolKind::Norm(_));
        let least = limits.least.as_ref().filter(|least| !is_length || least.as_constant() != Some(0));
        match [least, limits.most.as_ref()].map(|limit| limit.map(|form| self.words.form(form))) {
            [None, None] => "?".to_owned(),
            [None, Some(most)] => format!("at_most({most})"),
            [Some(least), None] => format!("at_least({least})"),
            [Some(least), Some(most)] => format!("between({least}, {most})"),
        }
    }

    fn jump(&mut self, jump: Jump) -> String {
        match jump {
            Jump::Return => "return;".to_owned(),
            Jump::Break(head) if self.open.last() == Some(&head) => "break;".to_owned(),
            Jump::Continue(head) if self.open.last() == Some(&head) => "continue;".to_owned(),
            _ => {
                if self.label(jump).is_none() {
                    self.label_count += 1;
                    self.labels.push((jump, self.label_count));
                }
                format!("goto {};", self.label(jump).unwrap_or_default())
            }
        }
    }

    fn label(&self, jump: Jump) -> Option<String> {
        let (_, number) = self.labels.iter().find(|(labelled, _)| *labelled == jump)?;
        Some(format!("{}{number}", if matches!(jump, Jump::Break(_)) { "done" } else { "next" }))
    }

    fn branch(&mut self, test: &Test, yes: &[Statement], no: &[Statement]) -> Vec<String> {
        let (header, first, mut second) = (format!("if ({})", self.words.test(test)), self.block(yes), self.block(no));
        if let ([Statement::Jump(_)], []) = (yes, no) {
            return vec![format!("{header} {}", first.concat())];
        }
        let mut lines = nested(&header, "", first, false);
        match no {
            [] => return lines,
            [Statement::If(..)] => second[0].insert_str(0, "else "),
            _ => second = nested("else", "", second, false),
        }
        if lines.pop_if(|last| last == "}").is_some() {
            second[0].insert_str(0, "} ");
        }
        lines.extend(second);
        lines
    }

    fn repetition(&mut self, repetition: &Loop) -> Vec<String> {
        let (leave, again) = (Jump::Break(repetition.head), Jump::Continue(repetition.head));
        let (exit, start) = leading_exits(repetition);
        let mut body = &repetition.body[start..];
        let mut is_counted = false;
        if let [Statement::Tick(index), rest @ ..] = body {
            (body, is_counted) = (rest, self.counted == Some(*index));
        }
        // In C, `continue` goes to the test at the end of a `do` loop.
        let last = body.last().and_then(Statement::as_exit).filter(|&(_, jump)| start == 0 && jump == leave);
        let last = last.filter(|_| count_jumps(body, again) == 0).map(|(test, _)| test);
        let around = std::mem::replace(&mut self.words.moving, written(body));
        self.open.push(repetition.head);
        let mut inner = self.block(&body[..body.len() - usize::from(last.is_some())]);
        inner.extend(self.label(again).map(|label| format!("{label}:;")));
        let comment = if is_counted && self.marks_loop { LOOP_MARKER } else { "" };
        let condition = format!("while ({})", self.words.test(&last.unwrap_or(&exit).negated()));
        let mut lines = nested(if last.is_some() { "do" } else { &condition }, comment, inner, last.is_some());
        if let Some(line) = lines.last_mut().filter(|_| last.is_some()) {
            line.insert_str(line.find('}').map_or(0, |at| at + 1), &format!(" {condition};"));
        }
        lines.extend(self.label(leave).map(|label| format!("{label}:;")));
        self.labels.retain(|&(jump, _)| jump != leave && jump != again);
        self.open.pop();
        self.words.moving = around;
        lines
    }
}
