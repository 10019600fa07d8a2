//! Compares what the analyser says of a batch of programs with what their runs show.

use std::collections::HashMap;

use crate::driver::calls;
use crate::instrument::instrument;
use crate::program::{Line, Program};
use crate::report::{FileReport, Function, Loop};
use crate::tools::Tools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Each,
    Total,
    Cost,
    ProvedAssertionFails,
    /// A function ran well on its warning's witness, or has no inputs and ran well.
    FalseAlarm,
    LoopNotListed,
    /// A panic, a hang, or a report that does not compile.
    Breakdown,
    /// No run bore a warning out, or one on small inputs outlasted its fuel where an end was proved.
    Doubt,
}

#[derive(Debug)]
pub struct Finding {
    /// The index of the program in its batch.
    pub program: usize,
    pub fault: Fault,
    pub message: String,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub loops: usize,
    pub loops_with_bound: usize,
    /// Those whose conditions held in some run.
    pub bounds_checked: usize,
    /// Those that some run met exactly.
    pub bounds_reached: usize,
    pub assertions_proved: usize,
    pub warnings_confirmed: usize,
}

pub struct Examiner {
    tools: Tools,
    /// Changes each report before it is checked.
    tamper: fn(&mut FileReport),
    pub tally: Tally,
}

/// The programs of a batch as one file.
struct Batch {
    /// With the names that they have in the file.
    programs: Vec<Program>,
    file: Program,
    /// The number of each program's first line.
    starts: Vec<usize>,
    /// What the runtime printed, by the event and its line.
    events: HashMap<(String, usize), String>,
    findings: Vec<Finding>,
}

impl Examiner {
    pub fn new(tamper: fn(&mut FileReport)) -> Examiner {
        Examiner { tools: Tools::new(), tamper, tally: Tally::default() }
    }

    pub fn examine(&mut self, programs: &[Program]) -> Vec<Finding> {
        match self.examine_together(programs) {
            Ok(findings) => findings,
            Err(message) if programs.len() == 1 => vec![Finding { program: 0, fault: Fault::Breakdown, message }],
            Err(_) => {
                let (first, second) = programs.split_at(programs.len() / 2);
                let mut findings = self.examine(first);
                let shifted = |finding: Finding| Finding { program: finding.program + first.len(), ..finding };
                findings.extend(self.examine(second).into_iter().map(shifted));
                findings
            }
        }
    }

    fn examine_together(&mut self, programs: &[Program]) -> Result<Vec<Finding>, String> {
        let mut batch = Batch::new(programs);
        let mut report = self.tools.analyse(&batch.file.to_string())?;
        (self.tamper)(&mut report);
        let placed = batch.programs.iter().zip(&batch.starts);
        let main: String = placed.map(|(program, &start)| calls(program, start, &report)).collect();
        for event in self.tools.execute(&instrument(&batch.file, &report, &main))?.lines() {
            let mut parts = event.splitn(3, ' ');
            let (name, line) = (parts.next().unwrap_or(""), parts.next().and_then(|line| line.parse().ok()));
            self.tally.bounds_checked += usize::from(matches!(name, "checked" | "reached"));
            self.tally.bounds_reached += usize::from(name == "reached");
            batch.events.insert((name.to_owned(), line.ok_or(event)?), parts.next().unwrap_or("").to_owned());
        }
        for function in &report.functions {
            batch.check_claims(function, &mut self.tally);
            batch.check_alarms(function, &report, &mut self.tally);
        }
        batch.check_listing(&report);
        Ok(batch.findings)
    }
}

impl Batch {
    fn new(programs: &[Program]) -> Batch {
        let suffix = |index: usize| if programs.len() == 1 { String::new() } else { format!("_{index}") };
        let programs: Vec<_> = programs.iter().enumerate().map(|(index, each)| each.renamed(&suffix(index))).collect();
        let mut file = Program { lines: vec![Line { depth: 0, text: "#include \"prelude.h\"".to_owned() }] };
        let mut starts = Vec::new();
        for program in &programs {
            starts.push(file.lines.len() + 1);
            file.lines.extend_from_slice(&program.lines);
        }
        Batch { programs, file, starts, events: HashMap::new(), findings: Vec::new() }
    }

    fn program_at(&self, line: usize) -> usize {
        self.starts.partition_point(|&start| start <= line).saturating_sub(1)
    }

    fn event(&self, name: &str, line: usize) -> Option<String> {
        self.events.get(&(name.to_owned(), line)).cloned()
    }

    fn find(&mut self, fault: Fault, line: usize, what: String) {
        let message = format!("at `{}`: {what}", self.file.lines[line - 1].text);
        self.findings.push(Finding { program: self.program_at(line), fault, message });
    }

    fn check_claims(&mut self, function: &Function, tally: &mut Tally) {
        let mut bounds = Vec::new();
        for each in &function.loops {
            tally.loops += 1;
            tally.loops_with_bound += usize::from(each.each.is_some() || each.total.is_some());
            bounds.extend([
                (Fault::Each, "each", each.line, &each.each),
                (Fault::Total, "total", each.line, &each.total),
            ]);
            if let Some(reason) = each.reason.as_ref().filter(|reason| reason.contains("internal error")) {
                self.find(Fault::Breakdown, each.line, reason.clone());
            }
        }
        bounds.push((Fault::Cost, "cost", function.line, &function.cost));
        for (fault, name, line, bound) in bounds {
            if let Some((run, bound)) = self.event(name, line).zip(bound.as_ref()) {
                self.find(fault, line, format!("{name} is {}; a run made {run}", bound.describe()));
            }
        }
        for assertion in function.assertions.iter().filter(|assertion| assertion.verdict == "proved") {
            tally.assertions_proved += 1;
            if let Some(run) = self.event("assertion", assertion.line) {
                self.find(Fault::ProvedAssertionFails, assertion.line, format!("proved, but fails {run}"));
            }
        }
        if let Some(run) = self.event("stuck", function.line).filter(|_| function.verdict == "terminates") {
            self.find(Fault::Doubt, function.line, format!("said to terminate, but still runs {run}"));
        }
    }

    /// An alarm says that some input goes wrong. Runs refute it only where no input is left to chance.
    fn check_alarms(&mut self, function: &Function, report: &FileReport, tally: &mut Tally) {
        let header = &self.file.lines[function.line - 1];
        if header.text.starts_with("static ") {
            return;
        }
        let is_decided = self.programs[self.program_at(function.line)].depends_only_on_arguments();
        let certain_if = |is_certain: bool| if is_certain { Fault::FalseAlarm } else { Fault::Doubt };
        let unconfirmed = certain_if(is_decided && header.text.ends_with("(void) {"));
        let [ends, returns, frees] = ["ends", "returns", "frees"].map(|name| self.event(name, function.line).is_some());
        let extent = self.file.extent(function.line - 1);
        for warning in report.diagnostics.iter().filter(|warning| extent.contains(&(warning.line - 1))) {
            let fault = match warning.code.as_str() {
                _ if self.event("witness_ends", warning.line).is_some() => Some(certain_if(is_decided)),
                _ if self.event("witness_runs_on", warning.line).is_some() => None,
                code if code == "null-dereference" || warning.says_it_never_ends() => ends.then_some(unconfirmed),
                "assertion-fails" => returns.then_some(unconfirmed),
                "memory-leak" => frees.then_some(unconfirmed),
                "unbounded-loop" if unconfirmed == Fault::FalseAlarm => ends.then_some(Fault::Doubt),
                _ => continue,
            };
            tally.warnings_confirmed += usize::from(fault.is_none());
            if let Some(fault) = fault {
                self.find(fault, warning.line, format!("no run bears out {}: {}", warning.code, warning.message));
            }
        }
        let is_stuck = |each: &&Loop| each.verdict == "nonterminating";
        if let Some(stuck) = function.loops.iter().find(is_stuck).filter(|_| ends && unconfirmed == Fault::FalseAlarm) {
            self.find(Fault::FalseAlarm, stuck.line, "said not to end".to_owned());
        }
    }

    fn check_listing(&mut self, report: &FileReport) {
        let listed: Vec<_> = report.loops().map(|each| each.line).collect();
        for line in 1..=self.file.lines.len() {
            if self.file.lines[line - 1].is_loop() && !listed.contains(&line) {
                self.find(Fault::LoopNotListed, line, "the report lacks this loop".to_owned());
            }
        }
    }
}
