//! Mends the client's messages on their way in. The protocol library ends the session at the first one that it cannot
//! parse, and editors do send such things: a stray byte or half a surrogate pair in a buffer, an unescaped URI.

use std::io::{self, Write};

use serde::Deserialize;
use serde_json::Value;
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tower_lsp_server::jsonrpc::{Request, Response};

use super::uri;

/// Passes messages on until either side is closed.
pub async fn relay(mut input: impl AsyncBufRead + Unpin, mut output: impl AsyncWrite + Unpin) -> io::Result<()> {
    while let Some(length) = content_length(&mut input).await? {
        let mut body = Vec::new();
        (&mut input).take(length).read_to_end(&mut body).await?;
        match mended(&body) {
            Ok(body) => output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes()).await?,
            Err(error) => writeln!(io::stderr(), "A message that is not JSON-RPC was dropped: {error}")?,
        }
    }
    Ok(())
}

/// Reads up to the end of the next headers that give a length. `None` at the end of the input.
async fn content_length(input: &mut (impl AsyncBufRead + Unpin)) -> io::Result<Option<u64>> {
    let (mut length, mut line) = (None, Vec::new());
    while input.read_until(b'\n', &mut line).await? > 0 {
        let header = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if header.is_empty() && length.is_some() {
            return Ok(length);
        }
        length = header.strip_prefix("content-length:").and_then(|value| value.trim().parse().ok()).or(length);
        line.clear();
    }
    Ok(None)
}

/// Every replacement is as wide as what it replaces, so the client's positions stay right.
fn mended(body: &[u8]) -> serde_json::Result<String> {
    let mut text = String::with_capacity(body.len());
    for chunk in body.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    let mut message: Value =
        serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(text)))?;
    if message.get("method").is_some() {
        Request::deserialize(&message)?;
    } else {
        Response::deserialize(&message)?;
    }
    uri::repair(&mut message);
    Ok(message.to_string())
}

fn without_lone_surrogates(mut json: String) -> String {
    let unit = |json: &str, at: usize| u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let mut next = 0;
    while let Some(at) = json.as_bytes().iter().skip(next).position(|&byte| byte == b'\\').map(|index| next + index) {
        next = at + 2;
        match (unit(&json, at), unit(&json, at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => next = at + 12,
            (Some(0xD800..=0xDFFF), _) => json.replace_range(at..at + 6, "\\ufffd"),
            _ => {}
        }
    }
    json
}
