//! Loop bounds and termination of integer programs for loopbound.
