use loopbound_syntax::decode;

use crate::{expanded, tokens};

const CLEAN: &str = "// café\n#define N \\\n  3\nint f(void) {\n\treturn N;\n}\n";

#[test]
fn marked_and_unmarked_encodings_give_the_same_text() {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2], mark: &str| format!("{mark}{CLEAN}").encode_utf16().flat_map(bytes).collect();
    let saved: [Vec<u8>; 6] = [
        format!("\u{FEFF}{CLEAN}").into(),
        utf16(u16::to_le_bytes, "\u{FEFF}"),
        utf16(u16::to_be_bytes, "\u{FEFF}"),
        utf16(u16::to_le_bytes, ""),
        format!("\u{FEFF}{CLEAN}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        CLEAN.chars().map(|c| c as u8).collect(),
    ];
    for bytes in saved {
        assert_eq!(decode(bytes).as_deref(), Some(CLEAN));
    }
}

#[test]
fn a_shift_jis_character_that_ends_in_a_backslash_joins_no_lines() {
    assert_eq!(tokens(&decode(b"// \x88\xea\x97\x97\x95\x5c\nint x;".into()).unwrap()), "int x ;");
}

#[test]
fn binary_files_have_no_text() {
    assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0".into()), None);
    assert_eq!(decode(Vec::new()).as_deref(), Some(""));
}

#[test]
fn line_ends_splices_and_odd_spaces_change_nothing() {
    let code = |text: &str| expanded(text).functions[0].code.clone();
    for text in [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace("\\\n", "\\ \t\n"),
        CLEAN.replace("return", "\x0c\u{A0}re\\\nt\\\r\nurn"),
        CLEAN.replace("café", "a \\\n int g() {}"),
        format!("\u{FEFF}{}\x1a", CLEAN.trim_end()),
    ] {
        assert_eq!(code(&text), code(CLEAN), "{text:?}");
    }
}
