//! Exact linear arithmetic and symbolic bounds for loopbound.

mod class;

pub use class::Class;
