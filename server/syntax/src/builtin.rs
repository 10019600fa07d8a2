//! Models of the standard C headers and the common POSIX ones, so that no compiler or system header is needed.
//!
//! They keep library functions as plain calls, where the real headers hide them in macros and builtins.

use std::path::Path;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::Text;

/// The folder that they pretend to be in.
pub(crate) const FOLDER: &str = "<built-in>";

macro_rules! headers {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../headers/", $name)))),*] };
}

const HEADERS: &[(&str, &str)] = headers! {
    "alloca.h" "assert.h" "complex.h" "ctype.h" "dirent.h" "errno.h" "fcntl.h" "fenv.h" "float.h" "inttypes.h"
    "iso646.h" "limits.h" "locale.h" "loopbound/common.h" "loopbound/compiler.h" "loopbound/system.h"
    "loopbound/time.h" "malloc.h" "math.h" "memory.h" "poll.h" "pthread.h" "semaphore.h" "setjmp.h" "signal.h"
    "stdalign.h" "stdarg.h" "stdatomic.h" "stdbool.h" "stdckdint.h" "stddef.h" "stdint.h" "stdio.h" "stdlib.h"
    "stdnoreturn.h" "string.h" "strings.h" "sys/select.h" "sys/stat.h" "sys/time.h" "sys/types.h" "sys/wait.h"
    "tgmath.h" "threads.h" "time.h" "uchar.h" "unistd.h" "wchar.h" "wctype.h"
};

pub(crate) fn header(name: &str) -> Option<Text> {
    static TEXTS: LazyLock<FxHashMap<&str, Text>> =
        LazyLock::new(|| HEADERS.iter().map(|&(name, text)| (name, Text::new(text.to_owned()))).collect());
    TEXTS.get(name).cloned()
}

/// The headers have no guards: all are read once, but `assert.h` must look at `NDEBUG` each time.
pub(crate) fn is_repeatable(path: &Path) -> bool {
    path.ends_with("assert.h")
}
