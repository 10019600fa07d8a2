//! Compiles the listing of each loop's hover, and holds its runs against the bound and against the loop's own runs.

mod instrument;
mod translate;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use loopbound_db::{Database, Loader};
use loopbound_explain::ListingScope;
use loopbound_ide::Source;

use crate::batch::Batch;
use crate::driver::Driver;
use crate::program::Program;
use crate::report::Loop;
use crate::specimen::Specimen;
use crate::tools::Tools;

const BATCH: usize = 50;
const FAULTS: [&str; 3] = ["exceeds", "falls_short", "differs"];

/// A loop with what its hover shows.
pub struct Hovered {
    /// Of its line.
    index: usize,
    listing: Option<String>,
    /// Whether the listing is that of a whole call.
    is_total: bool,
    /// The bound that the listing goes with, as a C expression.
    bound: Option<String>,
}

struct Prelude;

impl Loader for Prelude {
    fn read(&self, path: &Path) -> std::io::Result<Vec<u8>> {
        let text = path.ends_with("prelude.h").then_some(include_bytes!("../prelude.h"));
        text.map(|bytes| bytes.to_vec()).ok_or_else(|| std::io::ErrorKind::NotFound.into())
    }
}

fn hovered(source: &Source<'_>, reported: &Loop) -> Hovered {
    let lines = source.text().split_inclusive('\n');
    let line = lines.clone().nth(reported.line - 1).expect("a line");
    let offset = lines.take(reported.line).map(str::len).sum::<usize>() - line.trim_start().len();
    let text = source.hover(offset).expect("a hover").markup.to_markdown(&|_| None);
    let listing =
        text.split_once("```c\n").and_then(|(_, rest)| rest.split_once("\n```")).map(|(code, _)| code.to_owned());
    let is_total = text.contains(&format!("** {}\n", ListingScope::Call.words()));
    let bound = if is_total { &reported.total } else { &reported.each };
    Hovered { index: reported.line - 1, listing, is_total, bound: bound.as_ref().map(|bound| bound.to_c()) }
}

#[derive(Default)]
struct Outcome {
    /// For each event of `listings.h`, and for `bounded`, how many loops had it.
    tally: BTreeMap<String, usize>,
    /// Each with the number of its program.
    faults: BTreeSet<(usize, String)>,
    details: String,
    /// The headers of the loops with a bound whose listing is missing, or was never seen to reach their count.
    unconfirmed: Vec<String>,
}

impl Outcome {
    fn count(&self, event: &str) -> usize {
        self.tally.get(event).copied().unwrap_or(0)
    }

    /// `plant` may change each listing.
    fn examine(&mut self, tools: &Tools, programs: &[Program], first: usize, plant: fn(&str) -> String) {
        let specimens: Vec<Specimen> = programs.iter().map(Specimen::new).collect();
        let Batch { file, placed, .. } = Batch::new(&specimens);
        let report = tools.analyse(&file.to_string()).unwrap();
        let mut db = Database::new(Arc::new(Prelude));
        let opened = db.set_overlay(Path::new("/programs.c"), Some(Arc::new(file.to_string())));
        let source = Source::new(&db, opened).unwrap();
        let mut loops: Vec<Hovered> = report.loops().map(|reported| hovered(&source, reported)).collect();
        loops.iter_mut().for_each(|hovered| hovered.listing = hovered.listing.as_deref().map(plant));
        let mut driver = Driver::default();
        placed.iter().for_each(|program| driver.add(program, &report));
        let output = tools.execute(&instrument::instrument(&file, &loops, &driver)).unwrap();
        let mut events: BTreeMap<(usize, &str), &str> = BTreeMap::new();
        for line in output.lines().filter_map(|line| line.strip_prefix("listing ")) {
            let [event, line, text] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
            events.entry((line.parse::<usize>().unwrap() - 1, event)).or_insert(text);
        }
        for hovered in loops.iter().filter(|hovered| hovered.bound.is_some()) {
            events.insert((hovered.index, "bounded"), "");
            let is_confirmed = ["equals", "reaches"].iter().any(|event| events.contains_key(&(hovered.index, event)));
            self.unconfirmed.extend((!is_confirmed).then(|| file.lines[hovered.index].text.clone()));
        }
        for ((index, event), text) in events {
            *self.tally.entry(event.to_owned()).or_default() += 1;
            let at = placed.partition_point(|program| program.first_line <= index + 1) - 1;
            if FAULTS.contains(&event) {
                let listing =
                    loops.iter().find(|hovered| hovered.index == index).and_then(|hovered| hovered.listing.as_deref());
                let (program, header, listing) =
                    (&placed[at].program, &file.lines[index].text, listing.unwrap_or_default());
                self.details +=
                    &format!("--- program {}\n{program}`{header}` {event}: {text}\n{listing}\n\n", first + at);
                self.faults.insert((first + at, event.to_owned()));
            }
        }
    }
}

fn examine(programs: &[Program], first: usize, plant: fn(&str) -> String) -> Outcome {
    let (tools, mut outcome) = (Tools::new(), Outcome::default());
    for (number, batch) in programs.chunks(BATCH).enumerate() {
        outcome.examine(&tools, batch, first + number * BATCH, plant);
    }
    println!("{} programs: {:?}", programs.len(), outcome.tally);
    outcome
}

#[test]
fn the_listings_of_generated_programs_lie_between_their_loops_and_their_bounds() {
    let (first, count) = (crate::setting("DIFFERENTIAL_SEED", 0), crate::setting("LISTING_PROGRAMS", 150));
    let programs: Vec<Program> =
        crate::generate("program", first..first + count).into_iter().map(|(_, program)| program).collect();
    let outcome = examine(&programs, first as usize, str::to_owned);
    assert!(outcome.faults.is_empty(), "{}", outcome.details);
    assert!(outcome.count("equals") > 0 && outcome.count("reaches") > 0, "no listing was run");
    assert!(2 * outcome.unconfirmed.len() < outcome.count("bounded"), "too few loops have a listing");
}

#[test]
fn every_idiom_has_a_listing_between_its_loop_and_its_bound() {
    let outcome = examine(&crate::written(include_str!("idioms.c")), 0, str::to_owned);
    assert!(outcome.faults.is_empty(), "{}", outcome.details);
    assert!(outcome.unconfirmed.is_empty(), "{:?}", outcome.unconfirmed);
}

#[test]
fn planted_wrong_listings_are_caught() {
    let sources = [
        "void too_long(int a) { for (int i = 0; i < a; i++) { } }",
        "void too_short(int b) { for (int i = 0; i < b && input(); i++) { } }",
        "void too_certain(int c) { for (int i = 0; i < c; i++) { if (input()) { break; } } }",
        "void no_cursor(const char *s) { while (*s) { s++; } }",
    ];
    let plant = |listing: &str| {
        listing.replace("i < a", "i <= a").replace("i < b", "i < b - 1").replace("c && ?", "c").replace("s++", "s += 0")
    };
    let faults = examine(&sources.map(Program::parse), 0, plant).faults;
    for (program, event) in [(0, "exceeds"), (1, "falls_short"), (2, "differs"), (3, "exceeds")] {
        assert!(faults.contains(&(program, event.to_owned())), "{event} of program {program} in {faults:?}");
    }
}
