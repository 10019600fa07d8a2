//! Incremental queries for loopbound.
