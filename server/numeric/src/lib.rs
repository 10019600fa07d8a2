//! Exact linear arithmetic and symbolic bounds. Knows no programs.
//!
//! All variables are integers. An overflow never yields a wrong fact: it yields no fact.

mod affine;
mod bound;
mod class;
mod compare;
mod linear;
mod monotone;
mod octagon;
mod projection;
mod prover;
mod simplex;
mod work;

pub use affine::affine_hull;
pub use bound::{Bound, Factor};
pub use class::Class;
pub use linear::{Linear, Var};
pub use octagon::Octagon;
pub use projection::{connected, project, upper_limits};
pub use prover::{Prover, irredundant};
pub use simplex::{Optimum, Tableau};
pub use work::{record_work, work_done};
