//! A tree as C. Markers and notation leave here as data, for `explain` to put into English.

mod expressions;
mod printer;

pub(crate) use printer::Printer;
