//! From keys, bounds and integer programs back to the words of the source.

pub(crate) mod claim;
pub(crate) mod hint;
pub(crate) mod listing;
pub(crate) mod source;
