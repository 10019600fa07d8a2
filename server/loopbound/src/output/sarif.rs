//! The diagnostics as SARIF 2.1.0, for code scanning services.

use std::io::{self, Write};
use std::path::Path;

use loopbound_ide::report::{DiagnosticReport, FileReport, Place};
use loopbound_ide::{Code, Severity};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

pub fn report(out: &mut dyn Write, files: &[FileReport]) -> io::Result<()> {
    let rule = |code: &Code| {
        json!({
            "id": code.name(),
            "shortDescription": {"text": code.summary()},
            "defaultConfiguration": {"level": level(code.default_severity())},
        })
    };
    let rules: Vec<Value> = Code::ALL.iter().map(rule).collect();
    let results = files.iter().flat_map(|file| file.diagnostics.iter().map(|diagnostic| result(file, diagnostic)));
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "loopbound", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "columnKind": "unicodeCodePoints",
            "results": results.collect::<Vec<_>>(),
        }],
    });
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}

fn result(file: &FileReport, diagnostic: &DiagnosticReport) -> Value {
    let related = diagnostic.related.iter().enumerate().map(|(id, related)| {
        json!({"id": id, "physicalLocation": location(file, &related.place), "message": message(&related.message)})
    });
    json!({
        "ruleId": diagnostic.code,
        "level": level(diagnostic.severity),
        "message": message(&diagnostic.message),
        "locations": [{"physicalLocation": location(file, &diagnostic.place)}],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// In SARIF, `[text](target)` is a link even in plain text.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (")})
}

fn location(file: &FileReport, place: &Place) -> Value {
    let path = Path::new(&file.path);
    let uri = match path.is_absolute().then(|| Uri::from_file_path(path)).flatten() {
        Some(uri) => uri.as_str().to_owned(),
        None => utf8_percent_encode(&file.path.replace(std::path::MAIN_SEPARATOR, "/"), ESCAPED).to_string(),
    };
    json!({
        "artifactLocation": {"uri": uri},
        "region": {
            "startLine": place.line,
            "startColumn": place.column,
            "endLine": place.end_line,
            "endColumn": place.end_column,
        },
    })
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "note",
        Severity::Off => "none",
    }
}
