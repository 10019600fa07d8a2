//! What the nodes hold: octagons with connectors (Siegel and Simon), over the states of a finished automaton.

mod connectors;
mod infer;
mod runs;
#[cfg(test)]
mod tests;

pub(crate) use connectors::Connectors;
pub(crate) use infer::infer_contents;
pub(crate) use runs::Contents;
