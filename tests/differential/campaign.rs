//! Examines many programs, each in three spellings, on several threads, and prints what fails.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::answers::Answers;
use crate::examine::{Examiner, Fault, Finding, Outcome, Tamper};
use crate::program::Program;
use crate::respell::{Rewrite, restructured};
use crate::settings::{setting, threads};
use crate::shrink::{shrink, shrink_while};
use crate::specimen::{Kind, Specimen};
use crate::tally::Tally;

pub const SPELLINGS: usize = 3;
const ORIGINAL: usize = 0;
const RESTRUCTURED: usize = 1;
const TWIN: usize = 2;

/// One program as it was written, restructured, and as a twin of one of these that must get the same answers.
struct Spellings {
    seed: u64,
    specimens: [Specimen; SPELLINGS],
    restructurings: Vec<Rewrite>,
    twin_of: usize,
    twinning: Rewrite,
}

impl Spellings {
    fn new(program: &Program, seed: u64) -> Spellings {
        let original = Specimen::new(program);
        let (restructured, restructurings) = restructured(&original, seed);
        let twin_of = if seed % 3 == 2 { RESTRUCTURED } else { ORIGINAL };
        let model = if twin_of == ORIGINAL { &original } else { &restructured };
        let twinnings = [Rewrite::SwapOperands, Rewrite::Rename].into_iter().skip(seed as usize % 2);
        let twin = twinnings.into_iter().find_map(|rewrite| Some((rewrite, rewrite.apply(model, seed)?)));
        let (twinning, twin) = twin.unwrap_or_else(|| (Rewrite::Rename, model.clone()));
        Spellings { seed, specimens: [original, restructured, twin], restructurings, twin_of, twinning }
    }

    fn respelled_count(&self) -> usize {
        self.specimens.iter().filter(|specimen| specimen.program != self.specimens[ORIGINAL].program).count()
    }

    /// The first finding of each kind. Its `program` is the index of the spelling.
    fn findings(&self, outcomes: &[Outcome]) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (program, outcome) in outcomes.iter().enumerate() {
            findings.extend(outcome.findings.iter().map(|finding| Finding { program, ..finding.clone() }));
            if outcome.behaviour.differs_from(&outcomes[ORIGINAL].behaviour) {
                let message = "it does not run as its original does".to_owned();
                findings.push(Finding { program, fault: Fault::MeaningChanged, message });
            }
        }
        let answers = outcomes[self.twin_of].answers.as_ref().zip(outcomes[TWIN].answers.as_ref());
        let difference =
            answers.and_then(|(model, twin)| model.difference(twin, &self.specimens[self.twin_of].program));
        let fault = if self.twinning == Rewrite::Rename { Fault::DependsOnNames } else { Fault::DependsOnOperandOrder };
        findings.extend(difference.map(|message| Finding { program: TWIN, fault, message }));
        findings.sort_by_key(|finding| finding.fault);
        // One wrong bound is mostly wrong as `each`, `total` and `cost`.
        findings.dedup_by_key(|finding| finding.fault.max(Fault::Cost));
        findings
    }

    fn describe(&self, finding: &Finding) -> String {
        let [original, spelling] = [ORIGINAL, finding.program].map(|index| &self.specimens[index].program);
        let model = if finding.program == TWIN { &self.specimens[self.twin_of].program } else { original };
        let before = if finding.program == ORIGINAL { String::new() } else { self.respelled_from(model, finding) };
        format!("{before}{spelling}{}", finding.message)
    }

    fn respelled_from(&self, model: &Program, finding: &Finding) -> String {
        let rewrites = if finding.program == TWIN { &[self.twinning][..] } else { &self.restructurings };
        format!("{model}/* becomes, by {rewrites:?}: */\n")
    }

    /// Nothing if the fault does not show outside its batch.
    fn describe_shrunk(&self, finding: &Finding, examiner: &mut Examiner) -> Option<String> {
        if matches!(finding.fault, Fault::DependsOnNames | Fault::DependsOnOperandOrder) {
            let small = shrink_while(&self.specimens[self.twin_of], |candidates| {
                self.differences(candidates, examiner).iter().position(Option::is_some)
            });
            let (twin, message) = self.differences(std::slice::from_ref(&small), examiner).pop()??;
            return Some(format!("{}{twin}{message}", self.respelled_from(&small.program, finding)));
        }
        let small = shrink(examiner, &self.specimens[finding.program], finding.fault);
        let findings = examiner.outcomes(std::slice::from_ref(&small)).pop()?.findings;
        let message = findings.into_iter().find(|again| again.fault == finding.fault)?.message;
        let original = &self.specimens[ORIGINAL].program;
        let source = (finding.program != ORIGINAL).then(|| format!("\n/* shrunk from a respelling of: */\n{original}"));
        Some(format!("{}{message}{}", small.program, source.unwrap_or_default()))
    }

    /// For each model, its twin and how their answers differ, if they do.
    fn differences(&self, models: &[Specimen], examiner: &mut Examiner) -> Vec<Option<(Program, String)>> {
        let with_twin =
            |model: &Specimen| [model.clone(), self.twinning.apply(model, self.seed).unwrap_or(model.clone())];
        let pairs: Vec<_> = models.iter().flat_map(with_twin).collect();
        let answers = examiner.answers(&pairs).unwrap_or_default();
        let difference = |(pair, answers): (&[Specimen], &[Answers])| {
            Some((pair[1].program.clone(), answers[0].difference(&answers[1], &pair[0].program)?))
        };
        pairs.chunks(2).zip(answers.chunks(2)).map(difference).collect()
    }
}

#[derive(Default)]
pub struct Summary {
    pub tally: Tally,
    /// The seeds that failed, by the kind of fault.
    pub failures: BTreeMap<Fault, Vec<u64>>,
    /// As they were printed.
    pub descriptions: Vec<String>,
}

impl Summary {
    pub fn assert_no_failure(&self) {
        println!("{}", self.tally);
        for (fault, seeds) in &self.failures {
            println!("{:>10} seeds fail with {fault:?}, first {:?}", seeds.len(), &seeds[..seeds.len().min(12)]);
        }
        assert!(self.failures.is_empty(), "some programs failed");
        assert!(self.tally.count("bounds checked") > 0, "no bound was checked");
    }
}

/// A seed gives the program and its respellings. No failure stops the campaign; `shrinks` of each kind are shrunk.
pub fn run(seeds: Range<u64>, program: impl Fn(u64) -> Program + Sync, tamper: Tamper, shrinks: u64) -> Summary {
    let batch_size = setting("DIFFERENTIAL_BATCH", 240).div_ceil(SPELLINGS as u64).max(1);
    let (next_seed, summary) = (AtomicU64::new(seeds.start), Mutex::new(Summary::default()));
    let work = || {
        let (mut examiner, mut shrinker, mut tally) = (Examiner::new(tamper), Examiner::new(tamper), Tally::default());
        let firsts = std::iter::repeat_with(|| next_seed.fetch_add(batch_size, Ordering::Relaxed));
        for first in firsts.take_while(|first| *first < seeds.end) {
            let spell = |seed| Spellings::new(&program(seed), seed);
            let batch: Vec<_> =
                tally.timed("generating", || (first..seeds.end.min(first + batch_size)).map(spell).collect());
            let specimens: Vec<_> = batch.iter().flat_map(|spellings| spellings.specimens.clone()).collect();
            tally.add("programs", specimens.len());
            tally.add("programs closed", specimens.iter().filter(|specimen| specimen.kind == Kind::Closed).count());
            tally.add("programs respelled", batch.iter().map(Spellings::respelled_count).sum());
            for (spellings, outcomes) in batch.iter().zip(examiner.outcomes(&specimens).chunks(SPELLINGS)) {
                spellings
                    .findings(outcomes)
                    .iter()
                    .for_each(|finding| tell(spellings, finding, &summary, &mut shrinker, shrinks));
            }
        }
        tally.absorb(examiner.tally);
        summary.lock().unwrap().tally.absorb(tally);
    };
    std::thread::scope(|scope| (0..threads()).for_each(|_| drop(scope.spawn(work))));
    let mut summary = summary.into_inner().unwrap();
    summary.failures.values_mut().for_each(|seeds| seeds.sort());
    summary
}

fn tell(spellings: &Spellings, finding: &Finding, summary: &Mutex<Summary>, shrinker: &mut Examiner, shrinks: u64) {
    let (fault, seed) = (finding.fault, spellings.seed);
    if fault == Fault::Doubt {
        if setting("DIFFERENTIAL_DOUBTS", 0) > 0 {
            println!("--- {fault:?}, seed {seed}\n{}\n", spellings.describe(finding));
        }
        return;
    }
    let earlier = {
        let mut summary = summary.lock().unwrap();
        let seeds = summary.failures.entry(fault).or_default();
        seeds.push(seed);
        seeds.len() as u64 - 1
    };
    if earlier >= setting("DIFFERENTIAL_SHOW", 10).max(shrinks) {
        return println!("--- {fault:?}, seed {seed}, {}", finding.message);
    }
    let is_shrunk = earlier < shrinks && !matches!(fault, Fault::Breakdown | Fault::MeaningChanged);
    let shrunk = is_shrunk.then(|| spellings.describe_shrunk(finding, shrinker)).flatten();
    let description = shrunk.unwrap_or_else(|| spellings.describe(finding));
    println!("--- {fault:?}, seed {seed}\n{description}\n");
    summary.lock().unwrap().descriptions.push(description);
}
