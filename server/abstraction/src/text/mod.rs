//! From keys, bounds and integer programs back to the words of the source.

pub(crate) mod claim;
pub(crate) mod listing;
pub(crate) mod paths;
pub(crate) mod source;
