//! The stores to links that may close a cycle. After one, a walk need not end even if the input was acyclic.

use loopbound_ir::Type;
use loopbound_terms::key::Chain;

use super::Written;

/// The links that something may set in a way that is not plainly harmless.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Relinks {
    /// Fields and whole records, hashed and sorted.
    pub(crate) codes: Vec<u64>,
    /// Those that are set harmlessly. That can still cut a walk off from the node at which it is to end.
    pub(crate) cuts: Vec<u64>,
    /// Those that close no cycle if the parameter at the position is a node that is in no such list yet.
    pub(crate) insertions: Vec<(u64, usize)>,
    /// The parameters through which a pointer to a record is stored.
    pub(crate) through: Vec<usize>,
    pub(crate) is_everything: bool,
}

impl Relinks {
    pub fn everything() -> Relinks {
        Relinks { is_everything: true, ..Relinks::default() }
    }

    pub fn pooled<'a>(all: impl Iterator<Item = &'a Relinks>) -> Relinks {
        let mut pool = Relinks::default();
        for relinks in all {
            pool.codes.extend(&relinks.codes);
            pool.cuts.extend(&relinks.cuts);
            pool.insertions.extend(&relinks.insertions);
            pool.through.extend(&relinks.through);
            pool.is_everything |= relinks.is_everything;
        }
        pool.codes.sort_unstable();
        pool.codes.dedup();
        pool.cuts.sort_unstable();
        pool.cuts.dedup();
        pool.insertions.sort_unstable();
        pool.insertions.dedup();
        pool.through.sort_unstable();
        pool.through.dedup();
        pool
    }

    /// For a caller that does not know the arguments.
    pub(crate) fn in_any_call(mut self) -> Relinks {
        self.codes.extend(std::mem::take(&mut self.insertions).into_iter().map(|(code, _)| code));
        Relinks::pooled([&self].into_iter())
    }

    fn may_close(&self, code: u64) -> bool {
        self.codes.contains(&code) || self.insertions.iter().any(|&(link, _)| link == code)
    }

    /// Whether it may put a node that it is handed into a list along this link.
    pub(crate) fn may_add_to(&self, code: u64) -> bool {
        self.is_everything || self.may_close(code)
    }

    /// Whether a node of the chain may be stored whole.
    pub(crate) fn replaces_nodes_of(&self, chain: &Chain) -> bool {
        let mut records = chain.via.iter().flatten().map(|field| Written::Record(&field.record).code());
        self.is_everything || records.any(|code| self.codes.contains(&code))
    }

    pub(crate) fn touches(&self, chain: &Chain) -> bool {
        let has = |code: u64| self.may_close(code) || chain.to.is_some() && self.cuts.contains(&code);
        let mut fields = chain.via.iter().flatten();
        if let Some(Type::Record(node)) = loopbound_terms::pointee(&chain.of.ty)
            && has(Written::LinkTo(node).code())
        {
            return true;
        }
        self.is_everything
            || fields.any(|field| has(Written::field(field).code()) || has(Written::Record(&field.record).code()))
    }
}
