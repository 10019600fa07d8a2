//! One page that needs nothing else: the functions ranked by cost, then the annotated sources. It runs no script.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use loopbound_ide::diff::Standing;
use loopbound_ide::report::{FileReport, FunctionReport};
use loopbound_ide::{ExplainedClaim, Statistics, abridged, counted, escape_xml};

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
    "<meta name=\"viewport\" content=\"width=device-width\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<title>Loop bounds</title>\n<style>\n",
    include_str!("report.css"),
    "</style>\n<h1>Loop bounds</h1>",
);

pub fn report(out: &mut dyn Write, files: &[FileReport]) -> io::Result<()> {
    let Statistics { loops, loops_with_bound, .. } = Statistics::of(files);
    let (loops, file_count) = (counted(loops, "loop"), counted(files.len(), "file"));
    writeln!(out, "{HEAD}\n<p>{loops_with_bound} of {loops} bounded, in {file_count}.</p>")?;
    ranking(out, files)?;
    files.iter().enumerate().try_for_each(|(index, file)| source(out, index, file))?;
    writeln!(out, "</html>")
}

fn ranking(out: &mut dyn Write, files: &[FileReport]) -> io::Result<()> {
    let mut rows: Vec<(usize, &FunctionReport)> = Vec::new();
    for (index, file) in files.iter().enumerate() {
        rows.extend(file.functions.iter().filter(|function| function.is_notable).map(|function| (index, function)));
    }
    // What is known to be dear comes before what is not known.
    rows.sort_by_key(|(_, function)| {
        let standing = Standing::of(function);
        let is_open = matches!(standing, Standing::Open | Standing::Terminates);
        (is_open, Reverse(standing), Reverse(function.cost.as_ref().and_then(loopbound_ide::report::constant)))
    });
    writeln!(out, "<h2>Functions by cost</h2>\n<table>\n<tr><th>Function<th>Class<th>Cost<th>Place")?;
    for (index, function) in rows {
        let class = function.cost.as_ref().map_or(String::new(), |cost| cost.class.to_string());
        let [name, cost, path] = [&function.name, &function.summary(), &files[index].path].map(|text| escape_xml(text));
        let line = function.place.line;
        writeln!(out, "<tr><td><a href=\"#f{index}-{line}\">{name}</a><td>{class}<td>{cost}<td>{path}:{line}")?;
    }
    writeln!(out, "</table>")
}

fn source(out: &mut dyn Write, index: usize, file: &FileReport) -> io::Result<()> {
    let marks = marks(file);
    if marks.is_empty() {
        return Ok(());
    }
    writeln!(out, "<h2>{}</h2>\n<pre>", escape_xml(&file.path))?;
    for line in 1..=file.lines.count() {
        let code = escape_xml(&file.text[file.lines.span(&file.text, line - 1)]);
        let marks = marks.get(&line).map_or("", String::as_str);
        writeln!(out, "<span id=\"f{index}-{line}\"><a href=\"#f{index}-{line}\">{line}</a>{code}{marks}</span>")?;
    }
    writeln!(out, "</pre>")
}

/// What follows each line.
fn marks(file: &FileReport) -> BTreeMap<u32, String> {
    let mut marks = BTreeMap::<u32, String>::new();
    let mut add = |line: u32, class: &str, text: &str, claims: &mut dyn Iterator<Item = &ExplainedClaim>| {
        let assumptions = abridged(claims.flat_map(|claim| &claim.assumes));
        let title = if assumptions.is_empty() { String::new() } else { format!("Assumes: {}", assumptions.join("; ")) };
        let mark = format!("<mark class=\"{class}\" title=\"{}\">{}</mark>", escape_xml(&title), escape_xml(text));
        marks.entry(line).or_default().push_str(&mark);
    };
    let class = |has_bound: bool| if has_bound { "bound" } else { "open" };
    for function in file.functions.iter().filter(|function| function.is_notable) {
        let cost = format!("cost: {}", function.summary());
        add(function.place.line, class(function.cost.is_some()), &cost, &mut function.cost.iter());
        for loop_ in &function.loops {
            add(
                loop_.place.line,
                class(loop_.has_bound()),
                &format!("loop bound: {}", loop_.summary),
                &mut loop_.claims(),
            );
        }
    }
    for diagnostic in file.diagnostics_beside_bounds() {
        let text = format!("{}: {}", diagnostic.code.name(), diagnostic.message);
        add(
            diagnostic.place.line,
            &format!("{:?}", diagnostic.severity).to_lowercase(),
            &text,
            &mut std::iter::empty(),
        );
    }
    marks
}
