//! The order in which evidence is weighed.
