//! Any `loopbound:` comment, wherever one may stand, is obeyed or reported without a panic.

#![no_main]

/// The lines of the input take the places of the `@` in turn.
const PROGRAM: &str = "\
#define MAX 8
int helper(int n, const char *s); // loopbound: @
/* loopbound: @ */
int f(int n, const char *s) {
    // loopbound: @
    for (int i = 0; i < n; i++) helper(i, s);
    if (n) do n--; while (n > MAX); // loopbound: @
    return n;
}
";

libfuzzer_sys::fuzz_target!(|input: &str| {
    let text = input.lines().fold(PROGRAM.to_owned(), |text, comment| text.replacen('@', comment, 1));
    loopbound_fuzz::with_file(&text, loopbound_fuzz::show);
});
