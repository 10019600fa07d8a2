//! Puts the evidence of several passes together. Every pass is sound, so the best of each answer may stand.

use loopbound_facts::{
    Addition, AssertionEvidence, CallEvidence, Evidence, Failure, Fault, LoopAddition, LoopEvidence, Reason, Stuck,
    Verdict, WholeListing,
};

use super::loops::verdict;
use super::warnings;
use crate::costs::Rank;

pub(crate) trait Combine {
    /// For a pass that has looked at the function afresh.
    fn absorb(&mut self, later: Evidence);
    /// For a pass that has built on this evidence.
    fn add(&mut self, additions: impl IntoIterator<Item = Addition>);
    /// Whether the user would learn nothing new from this fault.
    fn has_fault_like(&self, fault: &Fault) -> bool;
}

impl Combine for Evidence {
    fn absorb(&mut self, later: Evidence) {
        for (known, later) in self.loops.iter_mut().zip(later.loops) {
            *known = match (known.take(), later) {
                (Some(earlier), Some(later)) => {
                    Some(LoopEvidence { limits: earlier.limits | later.limits, ..combined_loop(earlier, later) })
                }
                (earlier, later) => earlier.or(later),
            };
        }
        for call in later.calls {
            match self.calls.binary_search_by_key(&call.position, |known| known.position) {
                Ok(at) => absorb_call(&mut self.calls[at], call),
                Err(at) => self.calls.insert(at, call),
            }
        }
        later.assertions.into_iter().for_each(|assertion| add_assertion(self, assertion));
        later.listing.into_iter().for_each(|listing| offer_listing(self, listing));
        self.joint_total = self.joint_total.take().or(later.joint_total);
        self.limits |= later.limits;
        self.has_every_call |= later.has_every_call;
    }

    fn add(&mut self, additions: impl IntoIterator<Item = Addition>) {
        for addition in additions {
            match addition {
                Addition::Loop(index, gain) => {
                    self.joint_total.take_if(|_| matches!(gain, LoopAddition::Vacuous(_)));
                    add_to_loop(self.loops[index].get_or_insert_default(), gain);
                }
                Addition::CallTotal { position, total, proves_end } => {
                    let Some(call) = self.calls.iter_mut().find(|call| call.position == position) else { continue };
                    if proves_end {
                        (call.termination, call.has_cost) = (total.termination(), true);
                    }
                    call.total = Some(total);
                }
                Addition::CallLimits { position, limits } => self
                    .calls
                    .iter_mut()
                    .filter(|call| call.position == position)
                    .for_each(|call| call.limits |= limits),
                Addition::JointTotal { total, calls } => {
                    (self.joint_total, self.calls_in_joint_total) = (Some(total), calls)
                }
                Addition::Assertion(assertion) => add_assertion(self, assertion),
                Addition::Fault(fault) => self.faults.extend((!self.has_fault_like(&fault)).then_some(fault)),
                Addition::Listing(listing) => offer_listing(self, listing),
            }
        }
    }

    fn has_fault_like(&self, fault: &Fault) -> bool {
        self.faults
            .iter()
            .any(|known| known.site == fault.site && warnings::kind(&known.flaw) == warnings::kind(&fault.flaw))
    }
}

/// The better bounds of the two, with the later pass's account of the loop unless it has none.
pub(super) fn combined_loop(earlier: LoopEvidence, mut later: LoopEvidence) -> LoopEvidence {
    let (was, now) = (verdict(&earlier), verdict(&later));
    // The precondition that the earlier pass found is the contract which this run breaks.
    if was == Verdict::Conditional && later.is_stuck_by_inputs {
        return LoopEvidence { hang: later.hang, ..earlier };
    }
    let keeps_each = Rank::of_claim(earlier.each.as_ref()) <= Rank::of_claim(later.each.as_ref());
    let keeps_total = Rank::of_cost(earlier.cost.as_ref()) <= Rank::of_cost(later.cost.as_ref());
    let is_settled = was == Verdict::Bounded || now == Verdict::Unknown && warnings::of_loop(&earlier).is_some();
    if keeps_each && keeps_total && is_settled {
        return earlier;
    }
    let has_no_account = now == Verdict::Unknown && warnings::of_loop(&later).is_none();
    if keeps_each && earlier.each.is_some() {
        later.each = earlier.each;
    }
    if keeps_total && earlier.cost.is_some() {
        (later.total, later.cost, later.is_amortized) = (earlier.total, earlier.cost, earlier.is_amortized);
    }
    later.ends |= earlier.ends;
    match was {
        Verdict::External if has_no_account => later.waits_for = earlier.waits_for,
        Verdict::Nonterminating if has_no_account => later.stuck = earlier.stuck,
        Verdict::Terminates if has_no_account => later.obstacle = earlier.obstacle,
        _ => {}
    }
    later
}

fn absorb_call(known: &mut CallEvidence, mut later: CallEvidence) {
    let is_better = Rank::of_cost(later.total.as_ref()) < Rank::of_cost(known.total.as_ref());
    let total = if is_better { later.total.take() } else { known.total.take() };
    later.limits |= known.limits;
    if !known.is_bounded() && known.stuck.is_none() && known.hang.is_none() {
        *known = later;
    }
    known.total = total;
}

fn add_to_loop(known: &mut LoopEvidence, addition: LoopAddition) {
    match addition {
        LoopAddition::Each(claim) => known.each = Some(claim),
        LoopAddition::Total { cost, claim, is_amortized } => {
            (known.cost, known.total, known.is_amortized) = (Some(cost), claim, is_amortized)
        }
        LoopAddition::Ends => (known.ends, known.stuck, known.hang) = (true, None, None),
        LoopAddition::Stuck(stuck) => known.stuck = Some(stuck),
        LoopAddition::Obstacle(reason) => {
            known.stuck.take_if(|stuck| matches!(stuck, Stuck::InOddState(_) | Stuck::OutsideContract(_)));
            known.obstacle = Some(reason);
        }
        LoopAddition::Limits(limits) => known.limits |= limits,
        LoopAddition::Pictures(pictures) => known.shape.extend(pictures),
        LoopAddition::Vacuous(assumption) => {
            let stuck = warnings::of_loop(known).is_some().then(|| known.stuck.take()).flatten();
            let obstacle = Some(Reason::Vacuous(assumption));
            *known = LoopEvidence { stuck, hang: known.hang.take(), obstacle, ..LoopEvidence::default() };
        }
    }
}

fn add_assertion(evidence: &mut Evidence, later: AssertionEvidence) {
    match evidence.assertions.iter_mut().find(|known| known.site == later.site) {
        Some(known) if known.failure == Failure::Open => *known = later,
        Some(_) => {}
        None => evidence.assertions.push(later),
    }
}

/// The side view shows the first program that gives the most bounds.
fn offer_listing(evidence: &mut Evidence, offered: WholeListing) {
    if evidence.listing.as_ref().is_none_or(|known| known.bound_count < offered.bound_count) {
        evidence.listing = Some(offered);
    }
}
