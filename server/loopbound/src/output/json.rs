//! The report of docs/json.md.

use std::io::{self, Write};

use loopbound_ide::Statistics;
use loopbound_ide::report::FileReport;
use serde::Serialize;

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    files: &'a [FileReport],
    #[serde(skip_serializing_if = "Option::is_none")]
    statistics: Option<&'a Statistics>,
}

pub fn report(out: &mut dyn Write, files: &[FileReport], statistics: Option<&Statistics>) -> io::Result<()> {
    serde_json::to_writer(&mut *out, &Report { version: 1, files, statistics })?;
    writeln!(out)
}
