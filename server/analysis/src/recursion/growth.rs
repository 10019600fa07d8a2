//! The cost of a recursion from its depth, by how its calls branch and share out their work.

use loopbound_numeric::{Bound, Class, Linear, Prover};

use super::group::{Group, RecursiveCall};

/// A limit for a form that grows with the size alone, in the first invocation or any other.
fn at_first(form: &Linear, size: &Linear) -> Option<Bound> {
    let factor = form.content() / size.content().max(1);
    let grows = form.direction() == size.direction() * factor;
    grows.then(|| Bound::from(size).clamped() * &factor.into() + &(form.offset() - factor * size.offset()).into())
}

impl Group<'_> {
    /// All calls and work, given the depth and the work along one path of calls.
    pub fn cost(&self, member: usize, depth: &Bound, along_a_path: &Bound, norms: &[Linear]) -> Bound {
        let branching = self.ways.iter().flatten().map(|way| way.calls.len()).max().unwrap_or(0) as i128;
        if branching <= 1 {
            return depth + along_a_path;
        }
        let work = self.work[member].as_ref().map(|work| work.bound.clone()).unwrap_or_default();
        let shifts = || {
            norms
                .iter()
                .filter(|_| self.states.len() == 1)
                .flat_map(|norm| (-2..=2).map(move |shift| norm.direction() + shift))
        };
        let Some(size) = shifts().find(|size| self.is_shared_out(size, 1)) else {
            let leaves = depth.clone().power_of(branching);
            return &leaves * &(along_a_path + &2.into());
        };
        // Each invocation that makes calls uses up one unit of the size.
        let calls = Bound::from(&size).clamped() * &branching.into();
        let is_linear_in = |size: &Linear| {
            work.class() == Class::LINEAR
                && work.is_at_most(&(Bound::from(size).clamped() * &8.into() + &64.into()), &Prover::default())
        };
        match (work.as_constant(), shifts().filter(|shifted| self.is_shared_out(shifted, 0)).find(is_linear_in)) {
            (Some(each), _) => &calls + &((&calls + &1.into()) * &each.into()),
            (None, Some(shared)) => {
                let unit = Bound::from(&shared).clamped();
                let fits = |&(factor, rest): &(i128, i128)| {
                    work.is_at_most(&(&unit * &factor.into() + &rest.into()), &Prover::default())
                };
                let choices = (1..=8).flat_map(|factor| [0, 1, 2, 4, 8, 64].map(|rest| (factor, rest)));
                let (factor, rest) = choices.into_iter().find(fits).unwrap_or((8, 64));
                &calls + &((&calls + &1.into()) * &rest.into()) + &((depth + &1.into()) * &unit * &factor.into())
            }
            // No invocation has a greater size than the first.
            (None, None) if let Some(most) = work.above(&mut |form| at_first(form, &size), &Prover::default()) => {
                &calls + &((&calls + &1.into()) * &most)
            }
            (None, None) => &calls + &((&calls + &1.into()) * along_a_path),
        }
    }

    /// Whether, on every way that makes calls, the positive parts of the callees' sizes and `toll` add up to no more
    /// than the caller's size.
    fn is_shared_out(&self, size: &Linear, toll: i128) -> bool {
        self.ways[0].iter().filter(|way| !way.calls.is_empty()).all(|way| {
            let known = Prover::new(&way.constraints);
            let of_callee =
                |call: &RecursiveCall| size.rename(|var| call.arguments.get(var.index()).copied().unwrap_or(var));
            let parts: Vec<Linear> = way.calls.iter().map(of_callee).collect();
            (0..1_usize << parts.len()).all(|subset| {
                let chosen = parts.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
                subset == 0 && toll == 0 || known.entails(&chosen.fold(size - toll, |rest, (_, part)| rest - part))
            })
        })
    }
}
