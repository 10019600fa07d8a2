//! The six experiments of Siegel and Simon's Figure 8, without connectors and with each kind alone.

use loopbound_bounds::Range;
use loopbound_numeric::{Linear, Var};

use super::connectors::Connectors;
use super::runs::{Contents, FIRST, SUMMARY, var};

#[derive(Clone, Copy)]
enum Kept {
    Neither,
    OneStep,
    Transitive,
}

/// Whether the experiment succeeds with no connector, with one-step connectors, and with transitive ones.
fn outcomes(fold: impl Fn(&mut Folded) -> usize, holds: impl Fn(&mut Folded, usize) -> bool) -> [bool; 3] {
    [Kept::Neither, Kept::OneStep, Kept::Transitive].map(|kept| {
        let mut folded = Folded::default();
        let whole = fold(&mut folded);
        for connectors in folded.contents.connectors.values_mut().flatten() {
            *connectors = match kept {
                Kept::Neither => Connectors::ANY,
                Kept::OneStep => Connectors { one_step: connectors.one_step, ..Connectors::ANY },
                Kept::Transitive => Connectors { transitive: connectors.transitive, ..Connectors::ANY },
            };
        }
        holds(&mut folded, whole)
    })
}

#[derive(Default)]
struct Folded {
    contents: Contents,
    names: usize,
}

impl Folded {
    fn name(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn node(&mut self, value: i128, children: &[Option<usize>]) -> usize {
        let whole = self.name();
        self.contents.join(whole, None, &value.into(), children, None);
        whole
    }

    fn list(&mut self, values: &[i128]) -> usize {
        values.iter().rev().fold(None, |rest, &value| Some(self.node(value, &[rest]))).unwrap()
    }

    /// 4, with 2 on its left, and on its right 9, from which 8, 7, 6 and 5 go left.
    fn search_tree(&mut self) -> usize {
        let (low, high) = (self.node(1, &[None, None]), self.node(3, &[None, None]));
        let left = self.node(2, &[Some(low), Some(high)]);
        let right = (5..=9).fold(None, |smaller, value| Some(self.node(value, &[smaller, None])));
        self.node(4, &[Some(left), right])
    }

    /// Expands the nodes along these links. Returns their values, and the run that the last link leads to.
    fn follow(&mut self, mut run: usize, links: &[usize], link_count: usize) -> (Vec<Linear>, usize) {
        let mut values = Vec::new();
        for &link in links {
            let (value, child) = (Linear::from(Var(self.name() as u32)), self.name());
            let children: Vec<_> = (0..link_count).map(|child_link| (child_link == link).then_some(child)).collect();
            self.contents.take_first(run, &value, &children, None);
            values.push(value);
            run = child;
        }
        assert!(!self.contents.numbers.is_empty());
        (values, run)
    }

    fn range(&self, form: Linear) -> Range {
        self.contents.range(&form).unwrap()
    }

    /// What the summary says of the difference from any node to the next.
    fn step(&self, run: usize) -> Range {
        let connectors = self.contents.connectors[&run][0];
        [connectors.one_step, connectors.transitive]
            .into_iter()
            .flatten()
            .find(|range| range.least.is_some())
            .unwrap_or_default()
    }
}

fn sorted(folded: &mut Folded) -> usize {
    folded.list(&[1, 3, 4, 8, 9, 12])
}

fn numbered(folded: &mut Folded) -> usize {
    folded.list(&[1, 2, 3, 4, 5, 6])
}

fn second_step(folded: &mut Folded, list: usize) -> Range {
    let (values, _) = folded.follow(list, &[0, 0, 0], 1);
    folded.range(&values[2] - &values[1])
}

#[test]
fn either_connector_keeps_a_summarised_list_sorted() {
    assert_eq!(outcomes(sorted, |folded, list| folded.step(list).least >= Some(1)), [false, true, true]);
}

#[test]
fn either_connector_keeps_an_expanded_list_sorted() {
    assert_eq!(outcomes(sorted, |folded, list| second_step(folded, list).least >= Some(1)), [false, true, true]);
}

#[test]
fn only_one_step_keeps_a_summarised_list_consecutive() {
    assert_eq!(outcomes(numbered, |folded, list| folded.step(list) == Range::between(1, 1)), [false, true, false]);
}

#[test]
fn only_one_step_keeps_an_expanded_list_consecutive() {
    let is_consecutive = |folded: &mut Folded, list| second_step(folded, list) == Range::between(1, 1);
    assert_eq!(outcomes(numbered, is_consecutive), [false, true, false]);
}

#[test]
fn only_transitive_keeps_a_whole_subtree_above_its_root() {
    let is_above = |folded: &mut Folded, tree| {
        let (values, right) = folded.follow(tree, &[1], 2);
        folded.range(Linear::from(var(right, SUMMARY)) - &values[0]).least >= Some(1)
    };
    assert_eq!(outcomes(Folded::search_tree, is_above), [false, false, true]);
}

#[test]
fn only_transitive_finds_the_value_of_a_leaf() {
    let is_five = |folded: &mut Folded, tree| {
        let (_, leaf) = folded.follow(tree, &[1, 0, 0, 0, 0], 2);
        folded.range(var(leaf, FIRST).into()) == Range::between(5, 5)
    };
    assert_eq!(outcomes(Folded::search_tree, is_five), [false, false, true]);
}
