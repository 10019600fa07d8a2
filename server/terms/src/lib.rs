//! The terms in which the analysis speaks of one function: its expressions and loops, the numbers that its state
//! determines, and how C spells them. Nothing here looks into another function.

pub mod elements;
mod expressions;
pub mod key;
pub mod loops;
mod path;
mod rewrite;
pub mod scope;
pub mod spelling;
mod statements;
pub mod tables;

pub use expressions::*;
pub use path::AccessPath;
pub use rewrite::*;
pub use statements::*;

/// Makes a list into a set that can be searched and compared.
pub fn tidy<T: Ord>(items: &mut Vec<T>) {
    items.sort();
    items.dedup();
}
