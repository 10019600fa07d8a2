//! Steps along any one of an array of links.

use loopbound_facts::Assumption;
use loopbound_ir::{ExprKind, PlaceKind};
use loopbound_terms as terms;
use loopbound_terms::key::Chain;

use super::Model;

impl Model<'_> {
    /// A chain has the links that the array is declared with. One that ends its node may have been given more.
    pub(super) fn presume_subscript(&mut self, chain: &Chain) {
        let link = terms::loaded(&chain.of).filter(|_| chain.index.is_none());
        for part in std::iter::successors(link, |part| terms::parent(part)) {
            if let PlaceKind::Index { array, index, .. } = &part.kind
                && let Some(field) = terms::fields(array).last()
                && terms::constant(index).is_none()
                && !matches!(index.kind, ExprKind::Binary(op, ..) if op.is_comparison())
                && terms::sealed_length(self.function.body, array).is_none()
            {
                self.change.assumes.push(Assumption::NoFurtherLinks { array: field.name.clone() });
            }
        }
    }
}
