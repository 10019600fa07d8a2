//! What is defined before the first line: GCC's macros for the data model, then `-D`, `-U` and `-include`.

use std::env::consts::{ARCH, OS};

use super::Preprocessor;
use super::macros::{Builtin, Macro};
use crate::{DataModel, MacroFlag, Options};

const BUILTINS: &[(&str, Builtin)] = &[
    ("__LINE__", Builtin::Line),
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::File),
    ("__BASE_FILE__", Builtin::File),
    ("__COUNTER__", Builtin::Counter),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("_Pragma", Builtin::Pragma),
    ("__pragma", Builtin::Pragma),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
    ("__has_attribute", Builtin::HasFeature(true)),
    ("__has_c_attribute", Builtin::HasFeature(false)),
    ("__has_cpp_attribute", Builtin::HasFeature(false)),
    ("__has_builtin", Builtin::HasIntrinsic),
];

impl Preprocessor<'_> {
    pub fn enter_prelude(&mut self) {
        for &(name, builtin) in BUILTINS {
            let name = self.tables.interner.intern(name);
            self.tables.macros.define(name, Macro::Builtin(builtin));
        }
        self.enter_text(prelude(self.options));
    }
}

fn prelude(options: &Options) -> String {
    let mut lines = Lines::default();
    lines.integers(options.data_model);
    lines.platform(options);
    lines.standard(options.standard);
    lines.0.push("#include <loopbound/compiler.h>".to_owned());
    for flag in &options.macros {
        match flag {
            MacroFlag::Define(flag) => {
                let (name, value) = flag.split_once('=').unwrap_or((flag, "1"));
                lines.define(name, value);
            }
            MacroFlag::Undefine(name) => lines.0.push(format!("#undef {name}")),
        }
    }
    lines.0.extend(options.forced_includes.iter().map(|path| format!("#include \"{}\"", path.display())));
    // The empty line keeps a value that ends in a backslash from taking the next directive.
    lines.0.iter().map(|line| line.replace(['\n', '\r'], " ") + "\n\n").collect()
}

#[derive(Clone, Copy)]
struct IntegerType {
    name: &'static str,
    suffix: &'static str,
    bits: u8,
}

#[derive(Default)]
struct Lines(Vec<String>);

impl Lines {
    fn define(&mut self, name: &str, value: impl std::fmt::Display) {
        self.0.push(format!("#define {name} {value}"));
    }

    fn flags(&mut self, names: &str) {
        names.split_whitespace().for_each(|name| self.define(name, 1));
    }

    fn integers(&mut self, model: DataModel) {
        let [char, short, int, long, long_long] = [
            ("char", "", 8),
            ("short", "", 16),
            ("int", "", model.int_bits),
            ("long", "L", model.long_bits),
            ("long long", "LL", 64),
        ]
        .map(|(name, suffix, bits)| IntegerType { name, suffix, bits });
        let of_width = |bits| [int, char, short, long].into_iter().find(|ty| ty.bits == bits).unwrap_or(long_long);
        let (pointer, widest) = (of_width(model.pointer_bits), of_width(64));
        let mut pairs = vec![("INTPTR".to_owned(), pointer), ("INTMAX".to_owned(), widest)];
        for bits in [8, 16, 32, 64] {
            let fast = if bits == 8 { char } else { of_width(bits.max(model.long_bits.min(model.pointer_bits))) };
            pairs.extend(
                [("INT", of_width(bits)), ("INT_LEAST", of_width(bits)), ("INT_FAST", fast)]
                    .map(|(family, ty)| (format!("{family}{bits}"), ty)),
            );
        }
        for (name, ty) in pairs {
            self.integer(&name, ty, true, model);
            self.integer(&format!("U{name}"), ty, false, model);
        }
        for (name, ty) in [("SCHAR", char), ("SHRT", short), ("INT", int), ("LONG", long), ("LONG_LONG", long_long)] {
            self.integer(name, ty, true, model);
        }
        let is_windows = model.long_bits < model.pointer_bits;
        let wide = if is_windows { short } else { int };
        self.integer("PTRDIFF", pointer, true, model);
        self.integer("SIZE", pointer, false, model);
        self.integer("WCHAR", wide, !is_windows, model);
        self.integer("WINT", wide, false, model);
        self.define("__WCHAR_MIN__", if is_windows { "0" } else { "(-__WCHAR_MAX__ - 1)" });
        let sized = [("INT", int), ("LONG", long), ("POINTER", pointer), ("SIZE_T", pointer), ("PTRDIFF_T", pointer)];
        for (name, ty) in sized.into_iter().chain([("WCHAR_T", wide)]) {
            self.define(&format!("__SIZEOF_{name}__"), ty.bits / 8);
        }
    }

    fn integer(&mut self, name: &str, ty: IntegerType, is_signed: bool, model: DataModel) {
        // A constant of a type narrower than `int` is an `int`.
        let suffix = format!("{}{}", if is_signed || ty.bits < model.int_bits { "" } else { "U" }, ty.suffix);
        let sign = if !is_signed {
            "unsigned "
        } else if ty.bits == 8 {
            "signed "
        } else {
            ""
        };
        let max = (1u128 << (ty.bits - u8::from(is_signed))) - 1;
        self.define(&format!("__{name}_TYPE__"), format_args!("{sign}{}", ty.name));
        self.define(&format!("__{name}_MAX__"), format_args!("{max:#x}{suffix}"));
        self.define(&format!("__{name}_WIDTH__"), ty.bits);
        self.define(&format!("__{name}_C(c)"), if suffix.is_empty() { "c".into() } else { format!("c ## {suffix}") });
    }

    /// The data model tells the system: this machine's, 64-bit Windows, or none for a 16-bit target.
    fn platform(&mut self, options: &Options) {
        let model = options.data_model;
        if !model.char_is_signed {
            self.flags("__CHAR_UNSIGNED__");
        }
        self.flags(match (model.long_bits, model.pointer_bits, ARCH) {
            (64, 64, "x86_64") => "__LP64__ _LP64 __x86_64__ __x86_64 __amd64__ __amd64",
            (64, 64, "aarch64") => "__LP64__ _LP64 __aarch64__",
            (64, 64, _) => "__LP64__ _LP64",
            (_, 64, _) => return self.flags("_WIN32 _WIN64"),
            (_, 32, "x86_64" | "x86") => "__ILP32__ _ILP32 __i386__ __i386",
            (_, 32, _) => "__ILP32__ _ILP32",
            _ => return,
        });
        self.flags(match OS {
            "linux" if options.standard.is_none() => {
                "__linux__ __linux __gnu_linux__ __unix__ __unix __ELF__ linux unix"
            }
            "linux" => "__linux__ __linux __gnu_linux__ __unix__ __unix __ELF__",
            "macos" => "__APPLE__ __MACH__",
            "windows" => "",
            _ => "__unix__ __unix",
        });
    }

    fn standard(&mut self, year: Option<u16>) {
        let version = match year.unwrap_or(2017) {
            ..1999 => return,
            1999..2011 => "199901L",
            2011..2017 => "201112L",
            2017..2023 => "201710L",
            _ => "202311L",
        };
        self.define("__STDC_VERSION__", version);
    }
}
