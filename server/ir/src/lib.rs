//! C types and control-flow graphs. Nothing here holds a position, so moving code changes no body.

mod body;
mod expr;
mod types;

pub use body::*;
pub use expr::*;
pub use types::*;

/// An identifier of the program.
pub type Name = smol_str::SmolStr;
