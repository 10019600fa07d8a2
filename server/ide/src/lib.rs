//! Hints, hovers, diagnostics and reports for loopbound.
