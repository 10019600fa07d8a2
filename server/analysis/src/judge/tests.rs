//! The order in which evidence is weighed.

use loopbound_effort::{Limit, Limits};
use loopbound_facts::{
    Blame, Cause, Claim, Cycle, Flaw, LoopEvidence, LostValue, Outside, Pattern, Reason, Run, Stuck, Unmodelled,
    Verdict,
};
use loopbound_numeric::{Bound, Linear, Var};

use super::combine::combined_loop;
use super::loops::{reason, verdict};
use super::warnings;

fn variable() -> Bound {
    Bound::from(&Linear::from(Var(0)))
}

fn bounded() -> LoopEvidence {
    LoopEvidence { each: Some(Claim { bound: variable(), ..Claim::default() }), ends: true, ..LoopEvidence::default() }
}

fn conditional() -> LoopEvidence {
    let each = Claim { bound: variable(), requires: vec![variable()], ..Claim::default() };
    LoopEvidence { each: Some(each), ..LoopEvidence::default() }
}

fn ending() -> LoopEvidence {
    LoopEvidence { ends: true, ..LoopEvidence::default() }
}

fn waiting() -> LoopEvidence {
    LoopEvidence { waits_for: Some(Outside::Input), ..LoopEvidence::default() }
}

fn open(obstacle: Reason) -> LoopEvidence {
    LoopEvidence { obstacle: Some(obstacle), ..LoopEvidence::default() }
}

fn cycle() -> Cycle {
    Cycle { conditions: Vec::new(), pattern: Pattern::Repeats(1), run: Run::default() }
}

fn stuck(how: fn(Flaw) -> Stuck, evidence: LoopEvidence) -> LoopEvidence {
    LoopEvidence { stuck: Some(how(Flaw::EndlessLoop(cycle()))), ..evidence }
}

#[test]
fn each_kind_of_evidence_has_its_verdict() {
    assert_eq!(verdict(&bounded()), Verdict::Bounded);
    assert_eq!(verdict(&conditional()), Verdict::Conditional);
    assert_eq!(verdict(&ending()), Verdict::Terminates);
    assert_eq!(verdict(&waiting()), Verdict::External);
    assert_eq!(verdict(&stuck(Stuck::Proved, LoopEvidence::default())), Verdict::Nonterminating);
    assert_eq!(verdict(&LoopEvidence::default()), Verdict::Unknown);
}

#[test]
fn a_proved_hang_outweighs_a_precondition_and_input() {
    assert_eq!(verdict(&stuck(Stuck::Proved, conditional())), Verdict::Nonterminating);
    assert_eq!(verdict(&stuck(Stuck::Proved, waiting())), Verdict::Nonterminating);
}

#[test]
fn a_loop_that_may_spin_is_not_left_to_the_world_outside() {
    assert_eq!(verdict(&stuck(Stuck::Suspected, waiting())), Verdict::Unknown);
}

#[test]
fn only_a_hang_that_a_maintainer_would_mend_is_warned_of() {
    let is_warned_of = |evidence| warnings::of_loop(&evidence).is_some();
    assert!(is_warned_of(stuck(Stuck::Proved, LoopEvidence::default())));
    assert!(is_warned_of(stuck(Stuck::Suspected, LoopEvidence::default())));
    assert!(!is_warned_of(stuck(Stuck::ByDesign, LoopEvidence::default())));
    assert!(!is_warned_of(LoopEvidence { stuck: Some(Stuck::InOddState(cycle())), ..LoopEvidence::default() }));
}

#[test]
fn the_order_of_two_passes_does_not_decide_the_verdict() {
    let weakest_first = [|| open(Reason::NoExit), waiting, ending, conditional, bounded];
    for (rank, stronger) in weakest_first.iter().enumerate() {
        for weaker in &weakest_first[..rank] {
            assert_eq!(verdict(&combined_loop(weaker(), stronger())), verdict(&stronger()));
            assert_eq!(verdict(&combined_loop(stronger(), weaker())), verdict(&stronger()));
        }
    }
}

#[test]
fn a_pass_that_finds_nothing_does_not_silence_a_warning() {
    for how in [Stuck::Proved, Stuck::Suspected] {
        let combined = combined_loop(stuck(how, LoopEvidence::default()), open(Reason::LoopTooComplex));
        assert!(warnings::of_loop(&combined).is_some());
    }
}

#[test]
fn a_run_that_breaks_the_precondition_of_a_bound_is_no_flaw() {
    let hang = LoopEvidence { is_stuck_by_inputs: true, ..stuck(Stuck::Proved, LoopEvidence::default()) };
    let combined = combined_loop(conditional(), hang);
    assert_eq!((verdict(&combined), warnings::of_loop(&combined)), (Verdict::Conditional, None));
}

#[test]
fn a_reason_names_the_limits_that_could_have_mattered() {
    let limits = Limits::from(Limit::GuessedNorms) | Limit::DetailedLoop.into();
    let reason_with_limits = |evidence| reason(&LoopEvidence { limits, ..evidence }).unwrap();

    let no_progress = Reason::NoProgress { tested: Vec::new() };
    assert_eq!(reason_with_limits(open(no_progress.clone())), no_progress.limited_by(limits));

    // More guesses would not have brought back a value that was given up.
    let blame = Blame { value: LostValue::ExitTest, cause: Cause::Uninitialised, site: None, limits: Limits::NONE };
    let lost = Reason::Lost(blame.clone());
    assert_eq!(reason_with_limits(open(lost.clone())), lost.clone().limited_by(Limit::DetailedLoop.into()));

    let unmodelled = Reason::Lost(Blame { cause: Cause::Unmodelled(Unmodelled::FloatingPoint), ..blame });
    assert_eq!(reason_with_limits(open(unmodelled.clone())), unmodelled);
    assert_eq!(reason_with_limits(LoopEvidence { obstacle: Some(lost.clone()), ..waiting() }), lost);
}
