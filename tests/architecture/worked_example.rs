//! Each block of docs/worked-example.md that is tagged `text NAME` is what the crates really make of the page's C.
//! `UPDATE_EXPECT=1` rewrites them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use loopbound_abstraction::{Abstraction, Legend, Plan, Slicer};
use loopbound_bounds::{Atom, Command, Estimate, Measure, Program, Solver};
use loopbound_db::{Database, Loader};
use loopbound_explain::{ExplainedFunction, story};
use loopbound_facts::Claim;
use loopbound_ide::{HintSettings, Source};
use loopbound_ir::{Body, Name};
use loopbound_memory::{Environment, Function, Summary};
use loopbound_numeric::{Bound, Factor, Linear, Var};
use loopbound_syntax::{NoFiles, Options, Text};
use loopbound_terms::key::{Key, link_place};
use loopbound_terms::loops::Loops;
use loopbound_terms::scope::Declarations;
use loopbound_terms::spelling::Speller;

use crate::{read, repository};

const PAGE: &str = "docs/worked-example.md";
const FILE: &str = "/example.c";

/// A world without other files or functions.
struct Alone;

impl Loader for Alone {
    fn read(&self, _: &Path) -> std::io::Result<Vec<u8>> {
        Err(std::io::ErrorKind::NotFound.into())
    }
}

impl Declarations for Alone {}

impl loopbound_memory::WholeProgram for Alone {}

impl Environment for Alone {
    fn summary(&self, _: &Name) -> Option<Arc<Summary>> {
        None
    }

    fn poll_cancellation(&self) {}
}

type Namer<'a> = &'a dyn Fn(Var) -> String;

fn sum(terms: impl Iterator<Item = (String, i128)>) -> String {
    let term = |(name, factor): (String, i128)| match (factor.abs(), name.is_empty()) {
        (1, false) => format!("{} {name}", if factor < 0 { '-' } else { '+' }),
        (size, is_number) => {
            format!("{} {size}{}{name}", if factor < 0 { '-' } else { '+' }, if is_number { "" } else { "·" })
        }
    };
    let mut terms: Vec<(String, i128)> = terms.filter(|&(_, factor)| factor != 0).collect();
    terms.sort_by_key(|(name, factor)| (name.is_empty(), *factor < 0));
    let text = terms.into_iter().map(term).collect::<Vec<_>>().join(" ");
    if text.is_empty() { "0".to_owned() } else { text.trim_start_matches("+ ").to_owned() }
}

fn form(form: &Linear, name: Namer) -> String {
    sum(form.terms().iter().map(|&(var, factor)| (name(var), factor.into())).chain([(String::new(), form.offset())]))
}

fn bound(whole: &Bound, name: Namer) -> String {
    let factor = |factor: &Factor| match factor {
        Factor::Var(var) => name(*var),
        Factor::Max(operands) | Factor::Min(operands) => {
            let operands: Vec<String> = operands.iter().map(|operand| bound(operand, name)).collect();
            format!("{}({})", if matches!(factor, Factor::Max(_)) { "max" } else { "min" }, operands.join(", "))
        }
        other => format!("{other:?}"),
    };
    sum(whole.terms().map(|(factors, times)| (factors.iter().map(factor).collect::<Vec<_>>().join("·"), times)))
}

fn atom(atom: &Atom, name: Namer) -> String {
    match atom {
        Atom::Nonnegative(value) => format!("{} ≥ 0", form(value, name)),
        Atom::Zero(value) => format!("{} = 0", form(value, name)),
        Atom::Apart(value, _) => format!("{} ≠ 0", form(value, name)),
    }
}

/// `None` for the commands that only keep the books.
fn command(command: &Command, name: Namer) -> Option<String> {
    Some(match command {
        Command::Assume(fact) => format!("assume {}", atom(fact, name)),
        Command::Imply(rule) => {
            let given: Vec<String> = rule.given.iter().map(|fact| atom(fact, name)).collect();
            format!("if {} then {}", given.join(" and "), atom(&rule.then, name))
        }
        Command::Assign(all) => all
            .iter()
            .map(|(var, value)| format!("{} := {}", name(*var), form(value, name)))
            .collect::<Vec<_>>()
            .join(", "),
        Command::Havoc(var, _) => format!("{} := ?", name(*var)),
        Command::Tick(index) => format!("tick loop {index}"),
        Command::Mark(_) | Command::Keep(_) | Command::Doubt { .. } => return None,
        other => format!("{other:?}"),
    })
}

fn edges(program: &Program, legend: &Legend, name: Namer) -> String {
    let mut text = String::new();
    for edge in &program.edges {
        let target =
            if legend.side_exits.contains(&edge.target) { "crash".to_owned() } else { edge.target.to_string() };
        let commands: Vec<String> = edge.commands.iter().filter_map(|each| command(each, name)).collect();
        writeln!(text, "{:>2} → {target:<6}{}", edge.source, commands.join("\n           ")).unwrap();
    }
    text
}

fn statements(node: tree_sitter::Node, depth: usize, outline: &mut String) {
    let is_statement = node.kind().ends_with("_statement") || node.kind() == "declaration";
    if is_statement {
        writeln!(outline, "{}{}", "  ".repeat(depth), node.kind()).unwrap();
    }
    node.children(&mut node.walk()).for_each(|child| statements(child, depth + usize::from(is_statement), outline));
}

fn front_end(source: &str, forms: &mut BTreeMap<&str, String>) {
    let expansion = loopbound_syntax::expand(Path::new(FILE), &Text::new(source.into()), &Options::default(), &NoFiles);
    let (code, mut outline) = (&expansion.functions[0].code, String::new());
    statements(loopbound_syntax::parse(code, None).root(), 0, &mut outline);
    let mut side_by_side = String::new();
    let mut start = 0;
    for line in code.text.split_inclusive(['{', '}', ';']) {
        let skeleton = code.skeleton[start..start + line.len()].replace('\n', " ");
        writeln!(
            side_by_side,
            "{:<68}{}",
            line.replace('\n', " ").trim(),
            skeleton.split_whitespace().collect::<Vec<_>>().join(" ")
        )
        .unwrap();
        start += line.len();
    }
    forms.extend([("skeleton", side_by_side), ("tree", outline)]);
}

fn first_pass(body: &Body, forms: &mut BTreeMap<&str, String>) {
    let (function, loops, speller, plan) =
        (Function::new(body, &Alone), Loops::of(body), Speller::new(body), Plan::thin(2));
    let mut slicer = Slicer::new(&function, &loops, &|| {});
    slicer.seed_loops(&plan);
    slicer.seed_calls(&plan, &|_| false);
    slicer.seed_guards(&plan);
    let Abstraction { program, legend } = slicer.assemble(&plan, Vec::new(), false);
    let name = &|var: Var| legend.key(var).map_or(format!("t{}", var.0), |key| speller.key(key));
    let norms = legend.norms.iter().map(|&(index, var)| format!("loop {index}: {}\n", name(var)));
    let Some(Key::Length(chain)) = legend.norms.first().and_then(|&(_, var)| legend.key(var)) else {
        panic!("no list")
    };
    let (call, link) = (loopbound_terms::calls(body).next().unwrap(), link_place(&chain.of, &chain.via[0]));
    let fate = function.footprint_of(call).fate_of(&link);
    let fate = format!("{}() and {}: {fate:?}", speller.sketch(&call.callee), speller.sketch_place(&link));
    forms.extend([("norms", norms.collect()), ("fate", fate), ("program", edges(&program, &legend, name))]);

    let (answers, _) = Solver::new(program, 1, &|| {}).unwrap().bounds(legend.charge_count);
    let mut text = String::new();
    for (index, answer) in answers.iter().enumerate() {
        for (scope, estimate) in [("each", &answer.each), ("total", &answer.total)] {
            let Estimate { bound: limit, arguments, .. } = estimate.as_ref().unwrap();
            writeln!(text, "loop {index}, {scope}: {}", bound(limit, name)).unwrap();
            for argument in arguments {
                let Measure::Linear(norm) = &argument.measure else { panic!("{argument:?}") };
                let (start, gains) = (bound(&argument.start, name), bound(&argument.gains, name));
                let measure = form(norm.forms()[0], name);
                writeln!(text, "    measure {measure}: falls by {}, starts at {start}, gains {gains}", argument.fall)
                    .unwrap();
            }
        }
    }
    forms.insert("answers", text);
}

fn claim(claim: &Option<Claim>) -> String {
    let claim = claim.as_ref().unwrap();
    let kinds: Vec<_> = claim.assumes.iter().map(|assumption| first_word(&format!("{assumption:?}"))).collect();
    format!(
        "{}, assumes {}",
        bound(&claim.bound, &|var| claim.quantities[var.index()].name.to_string()),
        kinds.join(" ")
    )
}

fn first_word(text: &str) -> String {
    text.split(' ').next().unwrap().to_owned()
}

fn forms_of(source: &str) -> BTreeMap<&'static str, String> {
    let mut forms = BTreeMap::new();
    front_end(source, &mut forms);
    let mut db = Database::new(Arc::new(Alone));
    let file = db.set_overlay(Path::new(FILE), Some(Text::new(source.into())));
    let id = &db.functions(file)[0].id;
    let (body, judgement) = (db.body(id).unwrap(), db.judgement(id));
    first_pass(&body, &mut forms);

    let mut evidence = String::new();
    for (index, found) in loopbound_analysis::gather_evidence(&body, &Alone).known_loops() {
        writeln!(
            evidence,
            "loop {index}: ends {}, is_amortized {}, stuck {:?}",
            found.ends, found.is_amortized, found.stuck
        )
        .unwrap();
        writeln!(evidence, "    each {}\n    total {}", claim(&found.each), claim(&found.total)).unwrap();
    }
    let verdicts: Vec<_> = judgement.loops.iter().map(|judged| judged.verdict).collect();
    let judged = format!(
        "loops {verdicts:?}, warnings {:?}\nfunction {:?}\n    cost {}",
        judgement.warnings,
        judgement.verdict,
        claim(&judgement.cost)
    );
    let hover = story::of_loop::<()>(&ExplainedFunction::of(&judgement).loops[1]).to_plain_text();
    let view = Source::new(&db, file).unwrap();
    let hint = |hint: &loopbound_ide::Hint| {
        let line = source[..hint.offset].lines().last().unwrap();
        format!("{line:<40}{}\n", hint.parts.iter().map(|part| part.text.as_str()).collect::<String>())
    };
    let hints = view.hints(view.whole(), &HintSettings::default()).iter().map(hint).collect();
    forms.extend([
        ("body", body.to_string()),
        ("evidence", evidence),
        ("judgement", judged),
        ("hover", hover),
        ("hints", hints),
    ]);
    forms
}

#[test]
fn the_page_shows_the_real_forms() {
    let page = read(PAGE);
    let source = page.split("```").find_map(|block| block.strip_prefix("c\n")).unwrap();
    let mut forms = forms_of(source);
    assert!(forms["hints"].contains("loop bound: 2·len(list)"), "{}", forms["hints"]);
    let renewed =
        page.split("```").map(|piece| match piece.strip_prefix("text ").and_then(|rest| rest.lines().next()) {
            Some(name) => {
                let lines: String = forms
                    .remove(name)
                    .unwrap()
                    .trim_end()
                    .lines()
                    .map(|line| format!("{}\n", line.trim_end()))
                    .collect();
                format!("text {name}\n{lines}")
            }
            None => piece.to_owned(),
        });
    expect_test::expect_file![repository().join(PAGE)].assert_eq(&renewed.collect::<Vec<_>>().join("```"));
    assert_eq!(forms.into_keys().collect::<Vec<_>>(), [""; 0], "the page leaves these out");
}
