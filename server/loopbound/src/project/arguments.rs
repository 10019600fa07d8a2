//! Reads what matters to the analysis from a compiler's command line. The compiler is never run.

use std::path::{Path, PathBuf};

use loopbound_db::{Flags, MacroFlag};
use loopbound_ir::Target;

use super::resolved;

/// A longer name comes before any that it starts with.
const OPTIONS_WITH_VALUE: [&str; 14] = [
    "-include-pch",
    "-include",
    "-imacros",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-isysroot",
    "--sysroot",
    "--target",
    "-target",
    "-I",
    "-D",
    "-U",
    "-o",
];

/// `arguments` starts with the compiler, and its paths are relative to `folder`.
pub fn flags(arguments: &[String], folder: &Path) -> Flags {
    let mut flags = Flags::default();
    let mut words = arguments.iter().map(String::as_str).filter(|word| !is_wrapper(word));
    let compiler = words.next().unwrap_or_default();
    let compiler = compiler.rsplit(['/', '\\']).next().unwrap_or_default().trim_end_matches(".exe");
    let is_microsoft = matches!(compiler, "cl" | "clang-cl");
    flags.target = if is_microsoft { Target::LLP64 } else { target_named(compiler).unwrap_or_default() };

    let (mut root, mut wants_machine_headers, mut switches) = (None, true, Vec::new());
    while let Some(word) = words.next() {
        let word = if is_microsoft { as_gnu_option(word) } else { word.to_owned() };
        let Some(option) = OPTIONS_WITH_VALUE.into_iter().find(|option| word.starts_with(option)) else {
            wants_machine_headers &= word != "-nostdinc";
            switches.push(word);
            continue;
        };
        let attached = word[option.len()..].trim_start_matches(['=', ' ']);
        let value = if attached.is_empty() { words.next().unwrap_or_default() } else { attached };
        let path = resolved(folder, value);
        match option {
            "-I" => flags.include_dirs.push(path),
            "-iquote" => flags.quote_dirs.push(path),
            "-isystem" | "-idirafter" => flags.system_dirs.push(path),
            "-include" | "-imacros" => flags.forced_includes.push(path),
            "-isysroot" | "--sysroot" => root = Some(path),
            "-D" => flags.macros.push(MacroFlag::Define(value.to_owned())),
            "-U" => flags.macros.push(MacroFlag::Undefine(value.to_owned())),
            "--target" | "-target" => flags.target = target_named(value).unwrap_or(flags.target),
            _ => {}
        }
    }
    switches.iter().for_each(|switch| apply_switch(&mut flags, switch));
    find_forced_includes(&mut flags, folder);
    if wants_machine_headers {
        flags.system_dirs.extend(root.map_or_else(machine_header_folders, |root| vec![root.join("usr/include")]));
    }
    flags
}

fn is_wrapper(word: &str) -> bool {
    word == "-Xclang" || Path::new(word).file_stem().is_some_and(|name| name == "ccache" || name == "sccache")
}

fn as_gnu_option(word: &str) -> String {
    let spellings =
        [("FI", "-include"), ("I", "-I"), ("D", "-D"), ("U", "-U"), ("J", "-funsigned-char"), ("std:", "-std=")];
    let option = word.strip_prefix(['/', '-']).unwrap_or_default();
    let respelt = spellings.into_iter().find_map(|(name, gnu)| Some(format!("{gnu}{}", option.strip_prefix(name)?)));
    respelt.unwrap_or_else(|| word.to_owned())
}

fn apply_switch(flags: &mut Flags, switch: &str) {
    let target = &mut flags.target;
    match switch {
        "-m32" | "-mx32" => (target.long_bits, target.pointer_bits) = (32, 32),
        "-m64" if target.pointer_bits != 64 => (target.long_bits, target.pointer_bits) = (64, 64),
        "-funsigned-char" | "-fno-signed-char" => target.char_is_signed = false,
        "-fsigned-char" | "-fno-unsigned-char" => target.char_is_signed = true,
        "-fwrapv" | "-fno-strict-overflow" => target.wraps_signed = true,
        "-fno-wrapv" | "-fstrict-overflow" => target.wraps_signed = false,
        "-ansi" => flags.standard = Some(1989),
        _ => flags.standard = switch.strip_prefix("-std=").and_then(standard_year).or(flags.standard),
    }
}

fn standard_year(name: &str) -> Option<u16> {
    match name.trim_start_matches("gnu").trim_start_matches('c').trim_start_matches("iso9899:") {
        "89" | "90" | "1990" | "199409" => Some(1989),
        "99" | "9x" | "1999" => Some(1999),
        "11" | "1x" | "2011" => Some(2011),
        "17" | "18" | "2017" | "2018" => Some(2017),
        "23" | "2x" | "2y" | "2024" | "latest" => Some(2023),
        _ => None,
    }
}

/// The data model of a target triple, or of a cross compiler that is named after one.
fn target_named(triple: &str) -> Option<Target> {
    let (architecture, system) = triple.split_once('-').unwrap_or((triple, ""));
    let is = |names: &[&str]| names.iter().any(|name| architecture.starts_with(name));
    let runs = |names: &[&str]| names.iter().any(|name| system.contains(name));
    let widths = match () {
        () if is(&["avr", "msp430"]) => Target::IP16,
        () if is(&["x86_64", "aarch64", "arm64", "riscv64", "powerpc64", "mips64", "s390x"]) => {
            if runs(&["windows", "mingw"]) { Target::LLP64 } else { Target::LP64 }
        }
        () if is(&["arm", "thumb", "i386", "i586", "i686", "riscv32", "xtensa", "wasm32", "powerpc", "mips"]) => {
            Target::ILP32
        }
        () => return None,
    };
    let has_unsigned_char = is(&["arm", "thumb", "aarch64", "riscv", "powerpc", "s390x", "xtensa"]);
    Some(Target { char_is_signed: !has_unsigned_char || runs(&["apple", "windows", "mingw"]), ..widths })
}

/// A file after `-include` that is not in the compiler's folder is searched for like any header.
fn find_forced_includes(flags: &mut Flags, folder: &Path) {
    for path in flags.forced_includes.iter_mut().filter(|path| !path.exists()) {
        let Ok(name) = path.strip_prefix(folder) else { continue };
        let mut candidates = flags.quote_dirs.iter().chain(&flags.include_dirs).map(|folder| folder.join(name));
        if let Some(found) = candidates.find(|candidate| candidate.exists()) {
            *path = found;
        }
    }
}

fn machine_header_folders() -> Vec<PathBuf> {
    if cfg!(windows) {
        return std::env::var_os("INCLUDE").map_or_else(Vec::new, |list| std::env::split_paths(&list).collect());
    }
    let multiarch = format!("/usr/include/{}-linux-gnu", std::env::consts::ARCH);
    let sdk = "/Library/Developer/CommandLineTools/SDKs/MacOSX.sdk/usr/include";
    let platform = if cfg!(target_os = "macos") { sdk } else { &multiarch };
    ["/usr/local/include", platform, "/usr/include"].map(PathBuf::from).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(command: &str) -> Flags {
        flags(&shlex::split(command).unwrap(), Path::new("/project/build"))
    }

    #[test]
    fn values_are_read_attached_or_apart() {
        let flags = read("ccache gcc -I../include -I gen -iquote q -isystem /s -nostdinc -D A=1 -UB -o -Dx -std=gnu99");
        assert_eq!(flags.include_dirs, [Path::new("/project/include"), Path::new("/project/build/gen")]);
        assert_eq!((flags.quote_dirs, flags.system_dirs), (vec!["/project/build/q".into()], vec!["/s".into()]));
        assert_eq!(flags.macros, [MacroFlag::Define("A=1".into()), MacroFlag::Undefine("B".into())]);
        assert_eq!(flags.standard, Some(1999));
    }

    #[test]
    fn the_target_follows_the_compiler_and_its_switches() {
        assert_eq!(read("cc -m32 -fwrapv").target, Target { wraps_signed: true, ..Target::ILP32 });
        assert_eq!(read("/opt/bin/arm-none-eabi-gcc").target, Target { char_is_signed: false, ..Target::ILP32 });
        assert_eq!(read("clang -funsigned-char --target=avr").target, Target { char_is_signed: false, ..Target::IP16 });
        let microsoft = read("cl.exe /DX /I inc");
        assert_eq!((microsoft.target, microsoft.macros.len(), microsoft.include_dirs.len()), (Target::LLP64, 1, 1));
    }
}
