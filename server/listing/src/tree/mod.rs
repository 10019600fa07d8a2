//! What a listing is before it is printed: a tree of statements, and what its variables stand for.

mod statement;
mod symbols;

pub(crate) use statement::{
    Block, Jump, Limits, Loop, Statement, Test, always_jumps, count_jumps, flattened, leading_exits, retain, written,
};
pub use symbols::symbol_of;
pub(crate) use symbols::{Symbols, within};
