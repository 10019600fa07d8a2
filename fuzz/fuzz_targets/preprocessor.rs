//! Any bytes expand without a panic, and after an edit a session gives what a fresh run gives.

#![no_main]

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use loopbound_syntax::{Host, Options, Session, Text, decode, expand};

/// What follows this in the input is the header `a.h`.
const SEPARATOR: char = '`';

struct Header(Text);

impl Host for Header {
    fn read(&self, path: &Path) -> Option<Text> {
        path.ends_with("a.h").then(|| self.0.clone())
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(input) = decode(bytes.to_vec()) else { return };
    let (whole, header) = input.split_once(SEPARATOR).unwrap_or((&input, ""));
    let mut hasher = DefaultHasher::new();
    whole.hash(&mut hasher);
    let choice = hasher.finish() as usize;
    let start = whole.floor_char_boundary((choice >> 4) % (whole.len() + 1));
    let cut = [&whole[..start], &whole[whole.ceil_char_boundary(start + 1 + choice % 16)..]].concat();

    let (path, options, host) = (Path::new("/project/main.c"), Options::default(), Header(Text::new(header.into())));
    let (whole, cut, mut session) = (Text::new(whole.into()), Text::new(cut), Session::default());
    let fresh = session.update(path, &whole, &options, &host);
    assert_eq!(session.update(path, &cut, &options, &host), expand(path, &cut, &options, &host));
    assert_eq!(session.update(path, &whole, &options, &host), fresh);
    let mut ranges = fresh.problems.iter().map(|problem| &problem.range);
    assert!(ranges.all(|range| whole.get(range.start as usize..range.end as usize).is_some()));
});
