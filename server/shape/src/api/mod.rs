//! What other crates see: a `Survey` of a function, and the `Shapes` that are found from it.

mod picture;
mod shapes;
mod survey;

pub use shapes::{CallWork, Mishap, Shapes};
pub use survey::Survey;
