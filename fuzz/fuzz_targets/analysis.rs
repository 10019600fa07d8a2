//! Any text gets its hints and diagnostics without a panic.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| loopbound_fuzz::with_file(text, loopbound_fuzz::show));
