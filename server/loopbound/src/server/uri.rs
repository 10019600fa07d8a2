//! Between the client's URIs and paths.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use tower_lsp_server::jsonrpc::Request;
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

/// Some clients leave brackets, spaces or accents unescaped, and a message with such a URI would be dropped.
pub fn repair_request(request: Request) -> Request {
    let (method, id, parameters) = request.into_parts();
    let mut repaired = Request::build(method);
    if let Some(id) = id {
        repaired = repaired.id(id);
    }
    if let Some(mut parameters) = parameters {
        repair(&mut parameters);
        repaired = repaired.params(parameters);
    }
    repaired.finish()
}

fn repair(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(repair),
        Value::Object(fields) => {
            for (name, field) in fields {
                match field {
                    Value::String(uri) if matches!(name.as_str(), "uri" | "rootUri") && uri.parse::<Uri>().is_err() => {
                        *uri = utf8_percent_encode(uri, FORBIDDEN).to_string();
                    }
                    _ => repair(field),
                }
            }
        }
        _ => {}
    }
}
