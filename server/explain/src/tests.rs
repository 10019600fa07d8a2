//! Snapshots of the wording.
