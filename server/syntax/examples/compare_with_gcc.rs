//! Compares our tokens with those of `gcc -E`, given GCC's own macros and system headers.
//!
//! `cargo run --release -p loopbound-syntax --example compare_with_gcc -- FILE...`

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use loopbound_syntax::{Host, MacroFlag, NoFiles, Options, Text, decode, preprocess};

struct Disk;

impl Host for Disk {
    fn read(&self, path: &Path) -> Option<Text> {
        path.is_file().then(|| decode(std::fs::read(path).ok()?).map(Text::new))?
    }
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let options = gcc_options()?;
    let (mut agreeing, mut tokens, mut differing, mut rejected) = (0, 0, 0, 0);
    for path in std::env::args_os().skip(1) {
        let path = std::path::absolute(path)?;
        let text = Disk.read(&path).ok_or_else(|| format!("{}: cannot read it as text", path.display()))?;
        let Some(theirs) = gcc_tokens(&path)? else {
            rejected += 1;
            continue;
        };
        let ours = preprocess(&path, &text, &options, &Disk);
        if ours == theirs {
            (agreeing, tokens) = (agreeing + 1, tokens + ours.len());
            continue;
        }
        differing += 1;
        let start = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count().saturating_sub(8);
        let excerpt = |tokens: &[String]| tokens[start..tokens.len().min(start + 20)].join(" ");
        println!("{}\n  ours: {}\n  gcc:  {}", path.display(), excerpt(&ours), excerpt(&theirs));
    }
    println!("{agreeing} files agree ({tokens} tokens), {differing} differ, gcc rejects {rejected}");
    Ok(ExitCode::from(u8::from(differing > 0)))
}

/// GCC's folders are given as `-I`, which puts them before the built-in headers.
fn gcc_options() -> Result<Options, Box<dyn Error>> {
    let output = Command::new("gcc").args(["-E", "-dM", "-v", "-x", "c", "-"]).env("LC_ALL", "C").output()?;
    let (macros, log) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    let definitions = macros.lines().filter_map(|line| line.strip_prefix("#define "));
    let search = log.lines().skip_while(|line| !line.starts_with("#include <")).skip(1);
    Ok(Options {
        include_dirs: search.map_while(|line| line.strip_prefix(' ')).map(PathBuf::from).collect(),
        macros: definitions.map(|definition| MacroFlag::Define(definition.replacen(' ', "=", 1))).collect(),
        ..Options::default()
    })
}

/// It runs beside the file and at the start of 1970, so that `__FILE__` and `__DATE__` are as ours.
fn gcc_tokens(path: &Path) -> Result<Option<Vec<String>>, Box<dyn Error>> {
    let (folder, name) = path.parent().zip(path.file_name()).ok_or("a path names no file")?;
    let mut gcc = Command::new("gcc");
    let output = gcc.args(["-E", "-P", "-w"]).arg(name).current_dir(folder).env("SOURCE_DATE_EPOCH", "0").output()?;
    let text = decode(output.stdout).filter(|_| output.status.success());
    // No macro is left in it, so this only cuts it into tokens.
    Ok(text.map(|text| preprocess(path, &Text::new(text), &Options::default(), &NoFiles)))
}
