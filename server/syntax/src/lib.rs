//! C preprocessor, parser and source maps for loopbound.
