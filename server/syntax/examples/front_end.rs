//! Shows what the front end makes of a file, or how long it takes.
//!
//! `cargo run --release -p loopbound-syntax --example front_end -- tokens|items|time FILE [-IDIR] [-DNAME=VALUE]...`

use std::path::{Path, PathBuf};
use std::time::Instant;

use loopbound_syntax::{Host, MacroFlag, Options, Session, Text, decode, expand, parse, preprocess};

struct Disk;

impl Host for Disk {
    fn read(&self, path: &Path) -> Option<Text> {
        path.is_file().then(|| decode(std::fs::read(path).ok()?).map(Text::new))?
    }
}

fn main() -> Result<(), String> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [command, path, flags @ ..] = &arguments[..] else { return Err("needs a command and a file".into()) };
    let (path, options) = (Path::new(path), options(flags));
    let text = Disk.read(path).ok_or("cannot read the file")?;
    match command.as_str() {
        "tokens" => println!("{}", preprocess(path, &text, &options, &Disk).join("\n")),
        "items" => items(path, &text, &options),
        "time" => time(path, &text, &options),
        _ => return Err("the commands are tokens, items and time".into()),
    }
    Ok(())
}

fn options(flags: &[String]) -> Options {
    let values = |prefix| flags.iter().filter_map(move |flag| flag.strip_prefix(prefix));
    let system = ["/usr/include".to_owned(), format!("/usr/include/{}-linux-gnu", std::env::consts::ARCH)];
    Options {
        include_dirs: values("-I").map(PathBuf::from).collect(),
        system_dirs: system.map(PathBuf::from).into(),
        macros: values("-D").map(|flag| MacroFlag::Define(flag.into())).collect(),
        ..Options::default()
    }
}

fn items(path: &Path, text: &Text, options: &Options) {
    let expansion = expand(path, text, options, &Disk);
    for function in &expansion.functions {
        let misparsed = parse(&function.code, None).root().has_error().then_some("misparsed");
        let fault = function.code.defect.as_deref().or(misparsed).unwrap_or("sound");
        println!("function {} {:?}: {fault}", function.name, function.source());
    }
    for problem in &expansion.problems {
        println!("problem at byte {}: {}", problem.range.start, problem.message);
    }
}

fn time(path: &Path, text: &Text, options: &Options) {
    let (mut session, start) = (Session::default(), Instant::now());
    let expansion = session.update(path, text, options, &Disk);
    println!("expand: {:.1?} for {} runs of lines", start.elapsed(), session.segments_read());
    let start = Instant::now();
    expansion.functions.iter().for_each(|function| drop(parse(&function.code, None)));
    println!("parse: {:.1?} for {} functions", start.elapsed(), expansion.functions.len());
    let (edited, start) = (Text::new(format!("\n\n{text}")), Instant::now());
    session.update(path, &edited, options, &Disk);
    println!("expand after an edit: {:.1?} for {} runs of lines", start.elapsed(), session.segments_read());
}
