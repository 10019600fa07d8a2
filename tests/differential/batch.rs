//! Many programs as one file, and the checks of its report against the events of its runs.

use std::collections::{HashMap, HashSet};

use crate::examine::{Behaviour, Fault, Finding};
use crate::program::{Line, Program};
use crate::report::{FileReport, Function, Loop, Standard};
use crate::respell::with_subscripts;
use crate::specimen::{Kind, Placed, Specimen};
use crate::tally::Tally;

pub struct Batch<'a> {
    pub placed: Vec<Placed<'a>>,
    pub file: Program,
    /// What the runtime printed, by the event and its line.
    events: HashMap<(String, usize), String>,
    pub findings: Vec<Finding>,
}

impl<'a> Batch<'a> {
    pub fn new(specimens: &'a [Specimen]) -> Batch<'a> {
        let mut file = Program { lines: vec![Line { depth: 0, text: "#include \"prelude.h\"".to_owned() }] };
        let mut placed = Vec::new();
        for (index, specimen) in specimens.iter().enumerate() {
            placed.push(Placed::new(specimen, index, file.lines.len() + 1));
            file.lines.extend_from_slice(&placed[index].program.lines);
        }
        Batch { placed, file, events: HashMap::new(), findings: Vec::new() }
    }

    /// The same lines, in the form in which gcc notices most undefined behaviour.
    pub fn runnable(&self) -> Program {
        let programs = self.placed.iter().flat_map(|placed| with_subscripts(&placed.program).lines);
        Program { lines: self.file.lines[..1].iter().cloned().chain(programs).collect() }
    }

    pub fn set_standards(&self, report: &mut FileReport) {
        for function in &mut report.functions {
            let placed = &self.placed[self.program_at(function.line)];
            let is_entry = self.file.extent(function.line - 1).end + 1 == placed.lines().end;
            let standard = match placed.specimen.kind {
                Kind::Closed if is_entry => Standard::Closed,
                Kind::Closed if self.file.lines[function.line - 1].is_static() => Standard::CallersInSight,
                _ => Standard::Open,
            };
            // The lists that are passed in are doubly linked, so no path through both links ends.
            let goes_both_ways = |links: &Vec<&str>| {
                ["next", "prev"].iter().all(|way| links.iter().any(|link| placed.as_first_written(link) == *way))
            };
            for bound in function.bounds_mut() {
                let is_excused = standard == Standard::Open && bound.links().iter().any(goes_both_ways);
                bound.standard = if is_excused { Standard::Unchecked } else { standard };
            }
        }
    }

    pub fn record(&mut self, output: &str, tally: &mut Tally) -> Result<(), String> {
        for event in output.lines() {
            let mut parts = event.splitn(3, ' ');
            let (name, line) = (parts.next().unwrap_or(""), parts.next().and_then(|line| line.parse().ok()));
            let text = parts.next().unwrap_or("");
            match name {
                "checked" => tally.add("bounds checked", 1),
                "reached" => ["bounds checked", "bounds met exactly"].iter().for_each(|what| tally.add(what, 1)),
                "behaviour" => {
                    tally.add("runs", text.len());
                    tally.add("runs stopped at undefined behaviour", text.matches(Behaviour::UNDEFINED).count());
                }
                _ => {}
            }
            self.events.insert((name.to_owned(), line.ok_or(event)?), text.to_owned());
        }
        Ok(())
    }

    pub fn check(&mut self, report: &FileReport, tally: &mut Tally) {
        for function in &report.functions {
            self.check_claims(function, tally);
            self.check_alarms(function, report, tally);
        }
        self.check_listing(report);
    }

    pub fn behaviour(&self, placed: &Placed) -> Behaviour {
        Behaviour(placed.lines().filter_map(|line| self.event("behaviour", line)).collect())
    }

    fn program_at(&self, line: usize) -> usize {
        self.placed.partition_point(|placed| placed.first_line <= line).saturating_sub(1)
    }

    fn event(&self, name: &str, line: usize) -> Option<String> {
        self.events.get(&(name.to_owned(), line)).cloned()
    }

    fn find(&mut self, fault: Fault, line: usize, what: String) {
        let program = self.program_at(line);
        let message = self.placed[program].without_suffix(&format!("at `{}`: {what}", self.file.lines[line - 1].text));
        self.findings.push(Finding { program, fault, message });
    }

    fn check_claims(&mut self, function: &Function, tally: &mut Tally) {
        let mut bounds = Vec::new();
        for loop_ in &function.loops {
            tally.add("loops", 1);
            tally.add("loops with a bound", usize::from(loop_.each.is_some() || loop_.total.is_some()));
            bounds.extend([
                (Fault::Each, "each", loop_.line, &loop_.each),
                (Fault::Total, "total", loop_.line, &loop_.total),
            ]);
        }
        if let Some(line) = function.internal_error() {
            self.find(Fault::Breakdown, line, "an internal error stopped the analysis".to_owned());
        }
        bounds.push((Fault::Cost, "cost", function.line, &function.cost));
        for (fault, name, line, bound) in bounds {
            if let Some((run, bound)) = self.event(name, line).zip(bound.as_ref()) {
                self.find(fault, line, format!("{name} is {}; a run made {run}", bound.describe()));
            }
        }
        for assertion in function.assertions.iter().filter(|assertion| assertion.verdict == "proved") {
            tally.add("assertions proved", 1);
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
        if header.is_static() {
            return;
        }
        let is_decided = self.placed[self.program_at(function.line)].program.depends_only_on_arguments();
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
            tally.add("warnings confirmed", usize::from(fault.is_none()));
            if let Some(fault) = fault {
                self.find(fault, warning.line, format!("no run bears out {}: {}", warning.code, warning.message));
            }
        }
        let is_stuck = |loop_: &&Loop| loop_.verdict == "nonterminating";
        if let Some(stuck) = function.loops.iter().find(is_stuck).filter(|_| ends && unconfirmed == Fault::FalseAlarm) {
            self.find(Fault::FalseAlarm, stuck.line, "said not to end".to_owned());
        }
    }

    fn check_listing(&mut self, report: &FileReport) {
        let listed: HashSet<_> = report.loops().map(|loop_| loop_.line).collect();
        for line in 1..=self.file.lines.len() {
            if self.file.lines[line - 1].is_loop() && !listed.contains(&line) {
                self.find(Fault::LoopNotListed, line, "the report lacks this loop".to_owned());
            }
        }
    }
}
