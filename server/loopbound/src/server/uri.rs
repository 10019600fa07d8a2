//! Between the client's URIs and paths.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use tower_lsp_server::ls_types::Uri;

use crate::project::resolved;

const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The path of a `file:` URI.
pub fn file_path(uri: &Uri) -> Option<PathBuf> {
    let path = uri.to_file_path().filter(|_| uri.scheme().as_str().eq_ignore_ascii_case("file"))?;
    Some(resolved(&path, ""))
}

/// A name in `folder` for a buffer that is no file, so that its `#include`s resolve from there.
pub fn buffer_path(uri: &Uri, folder: &Path) -> PathBuf {
    folder.join(format!("{}.buffer", utf8_percent_encode(uri.as_str(), NON_ALPHANUMERIC)))
}

/// Some clients leave brackets, spaces or accents unescaped, and a message with such a URI would be refused.
pub fn repair(message: &mut Value) {
    match message {
        Value::Array(items) => items.iter_mut().for_each(repair),
        Value::Object(fields) => {
            for (name, field) in fields {
                match field {
                    Value::String(uri) if matches!(name.as_str(), "uri" | "rootUri") && uri.parse::<Uri>().is_err() => {
                        *uri = escaped(uri);
                    }
                    _ => repair(field),
                }
            }
        }
        _ => {}
    }
}

fn escaped(uri: &str) -> String {
    let mut pieces = uri.split('%').map(|piece| utf8_percent_encode(piece, FORBIDDEN).to_string());
    let first = pieces.next().unwrap_or_default();
    pieces.fold(first, |escaped, piece| {
        let is_escape =
            piece.as_bytes().first_chunk::<2>().is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
        escaped + if is_escape { "%" } else { "%25" } + &piece
    })
}
