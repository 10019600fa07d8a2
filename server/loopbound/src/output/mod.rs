//! The forms of a report, and the way out to the terminal.

pub mod html;
pub mod json;
pub mod sarif;
pub mod text;

use std::io::{self, BufWriter, Write};

use anstream::ColorChoice;
use anyhow::Context;

/// Writes to standard output. A reader that stops early, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    let mut out: BufWriter<Box<dyn Write>> =
        BufWriter::new(if has_color() { Box::new(anstream::stdout()) } else { Box::new(io::stdout().lock()) });
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("the report cannot be written"),
    }
}

pub fn complain(message: &str) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "error: {message}");
}

/// Follows `--color`, `NO_COLOR`, and whether standard output is a terminal.
fn has_color() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != ColorChoice::Never
}
