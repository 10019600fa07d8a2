//! Compares what the analyser says of a batch of programs with what their runs show.

use crate::answers::Answers;
use crate::batch::Batch;
use crate::driver::Driver;
use crate::instrument::instrument;
use crate::program::Program;
use crate::report::FileReport;
use crate::specimen::Specimen;
use crate::tally::Tally;
use crate::tools::Tools;

/// As in `runtime.c`.
const MAX_LINES: usize = 1 << 16;

/// Of the first three, a seed is reported with the first that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Each,
    Total,
    Cost,
    ProvedAssertionFails,
    /// A function ran well on its warning's witness, or has no inputs and ran well.
    FalseAlarm,
    LoopNotListed,
    DependsOnNames,
    DependsOnOperandOrder,
    /// A panic, a hang, or a report that does not compile.
    Breakdown,
    /// The tester's own fault: two spellings ran differently.
    MeaningChanged,
    /// No run bore a warning out, or one on small inputs outlasted its fuel where an end was proved.
    Doubt,
}

#[derive(Clone, Debug)]
pub struct Finding {
    /// The index of the program in its batch.
    pub program: usize,
    pub fault: Fault,
    pub message: String,
}

/// A character for each run of each external function, which sums up what it did.
#[derive(Default)]
pub struct Behaviour(pub String);

impl Behaviour {
    pub const UNDEFINED: char = '!';

    /// One spelling may stop where the other does not: gcc folds some overflows away, and a bound may read what only a
    /// guarded path can. The runs after that start from different states.
    pub fn differs_from(&self, other: &Behaviour) -> bool {
        let first_difference = self.0.chars().zip(other.0.chars()).find(|(left, right)| left != right);
        first_difference.is_some_and(|(left, right)| left != Self::UNDEFINED && right != Self::UNDEFINED)
    }
}

/// What came of one program. After a breakdown there is only that finding.
#[derive(Default)]
pub struct Outcome {
    pub findings: Vec<Finding>,
    pub answers: Option<Answers>,
    pub behaviour: Behaviour,
}

/// Changes each report before it is checked.
pub type Tamper = fn(&mut FileReport);

pub struct Examiner {
    tools: Tools,
    tamper: Tamper,
    pub tally: Tally,
}

impl Examiner {
    pub fn new(tamper: Tamper) -> Examiner {
        Examiner { tools: Tools::new(), tamper, tally: Tally::default() }
    }

    pub fn examine(&mut self, programs: &[Program]) -> Vec<Finding> {
        let specimens: Vec<_> = programs.iter().map(Specimen::new).collect();
        self.outcomes(&specimens).into_iter().flat_map(|outcome| outcome.findings).collect()
    }

    pub fn outcomes(&mut self, specimens: &[Specimen]) -> Vec<Outcome> {
        match self.examine_together(specimens) {
            Ok(outcomes) => outcomes,
            Err(message) if specimens.len() == 1 => {
                let findings = vec![Finding { program: 0, fault: Fault::Breakdown, message }];
                vec![Outcome { findings, ..Outcome::default() }]
            }
            Err(_) => {
                let (first, second) = specimens.split_at(specimens.len() / 2);
                let (mut outcomes, mut later) = (self.outcomes(first), self.outcomes(second));
                later
                    .iter_mut()
                    .flat_map(|outcome| &mut outcome.findings)
                    .for_each(|finding| finding.program += first.len());
                outcomes.append(&mut later);
                outcomes
            }
        }
    }

    /// Without running anything.
    pub fn answers(&mut self, specimens: &[Specimen]) -> Result<Vec<Answers>, String> {
        let batch = Batch::new(specimens);
        let report = self.analyse(&batch)?;
        Ok(batch.placed.iter().map(|placed| Answers::new(&report, placed)).collect())
    }

    fn analyse(&mut self, batch: &Batch) -> Result<FileReport, String> {
        let source = batch.file.to_string();
        let mut report = self.tally.timed("in the analyser", || self.tools.analyse(&source))?;
        (self.tamper)(&mut report);
        Ok(report)
    }

    fn examine_together(&mut self, specimens: &[Specimen]) -> Result<Vec<Outcome>, String> {
        let mut batch = Batch::new(specimens);
        if batch.file.lines.len() >= MAX_LINES {
            return Err("more lines than the runtime has room for".to_owned());
        }
        let mut report = self.analyse(&batch)?;
        batch.set_standards(&mut report);
        let mut driver = Driver::default();
        batch.placed.iter().for_each(|placed| driver.add(placed, &report));
        let instrumented = instrument(&batch.runnable(), &report, &driver);
        self.tally.timed("in gcc", || self.tools.compile(&instrumented))?;
        let output = self.tally.timed("running", || self.tools.run_compiled())?;
        batch.record(&output, &mut self.tally)?;
        batch.check(&report, &mut self.tally);
        let outcome = |placed| Outcome {
            findings: Vec::new(),
            answers: Some(Answers::new(&report, placed)),
            behaviour: batch.behaviour(placed),
        };
        let mut outcomes: Vec<_> = batch.placed.iter().map(outcome).collect();
        batch.findings.into_iter().for_each(|finding| outcomes[finding.program].findings.push(finding));
        Ok(outcomes)
    }
}
