//! What a function hands its caller from outside the program. It only labels loops, so it need not be complete.

use loopbound_effort::Limit;
use loopbound_flow::Holder;
use loopbound_ir::Place;
use loopbound_terms as terms;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Input {
    pub result: bool,
    /// The parameters through which it stores input; sorted.
    pub parameters: Vec<usize>,
    /// The fields and globals in which it does; sorted.
    cells: Vec<Holder>,
}

fn cell(place: &Place) -> Option<Holder> {
    Holder::of_content(place).filter(|_| !terms::fields(place).is_empty() || terms::pointer_of(place).is_none())
}

impl Input {
    pub fn has(&self, place: &Place) -> bool {
        cell(place).is_some_and(|cell| self.cells.binary_search(&cell).is_ok())
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    pub fn add(&mut self, place: &Place) {
        cell(place).into_iter().for_each(|cell| self.insert(cell));
    }

    /// Takes over the fields and globals.
    pub fn extend(&mut self, other: &Input) {
        other.cells.iter().for_each(|&cell| self.insert(cell));
    }

    /// For a call of one of several functions.
    pub fn any_of<'a>(all: impl Iterator<Item = &'a Input>) -> Input {
        let mut any = Input::default();
        for input in all {
            any.result |= input.result;
            any.parameters.extend(&input.parameters);
            any.extend(input);
        }
        any.parameters.sort_unstable();
        any.parameters.dedup();
        any
    }

    fn insert(&mut self, cell: Holder) {
        if let (Err(at), true) = (self.cells.binary_search(&cell), self.cells.len() < Limit::InputCells.value()) {
            self.cells.insert(at, cell);
        }
    }
}
