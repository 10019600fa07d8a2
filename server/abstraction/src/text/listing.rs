//! An integer program as structured, C-like code.

use loopbound_bounds::{Atom, Command, Implication, Operation, Operator, Program};
use loopbound_numeric::{Bound, Linear, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::Names;

pub(super) const MOST_LINES: usize = 40;
const MOST_SURVEYED: usize = 4000;
const LONGEST_VALUE: usize = 80;
const MOST_STEPS: usize = 400;
const C: [&str; 4] = [">=", ">", "<=", "<"];

pub(crate) struct Listing<'a> {
    program: &'a Program,
    outgoing: Vec<Vec<usize>>,
    /// `None` for a temporary, which is shown as its value.
    names: &'a dyn Fn(Var) -> Option<String>,
    /// The variables that are of no interest to a reader.
    is_hidden: &'a dyn Fn(Var) -> bool,
    values: FxHashMap<Var, String>,
    steps: usize,
    /// Within the part being listed: the variables that it changes, and those of them that no test depends on.
    changed: FxHashSet<Var>,
    idle: FxHashSet<Var>,
    /// The statements written so far. Nothing is worked out far past the lines that are shown.
    statements: usize,
}

#[derive(Clone, Copy)]
struct Context {
    /// The loop being listed, and its head.
    inside: Option<(usize, usize)>,
    stop: Option<usize>,
}

fn joined(mut first: Vec<String>, second: Vec<String>) -> Vec<String> {
    first.extend(second);
    first
}

pub(super) fn indented(header: String, body: Vec<String>) -> Vec<String> {
    let inner = body.iter().map(|line| format!("    {line}"));
    match body.len() {
        0 => vec![format!("{header} {{}}")],
        1 => vec![header, format!("    {}", body[0])],
        _ => [format!("{header} {{")].into_iter().chain(inner).chain(["}".to_owned()]).collect(),
    }
}

impl<'a> Listing<'a> {
    /// `side_exits` are dead ends that the source does not show.
    pub fn new(
        program: &'a Program,
        side_exits: &[usize],
        names: &'a dyn Fn(Var) -> Option<String>,
        is_hidden: &'a dyn Fn(Var) -> bool,
    ) -> Self {
        let mut outgoing = vec![Vec::new(); program.nodes.len()];
        let shown = program.edges.iter().enumerate().filter(|(_, edge)| !side_exits.contains(&edge.target));
        shown.for_each(|(index, edge)| outgoing[edge.source].push(index));
        let (values, changed, idle) = Default::default();
        Listing { program, outgoing, names, is_hidden, values, changed, idle, steps: 0, statements: 0 }
    }

    /// The loop that is entered at this node, or from node 0 the whole program.
    pub fn code(&mut self, node: usize) -> String {
        (self.steps, self.statements) = (0, 0);
        self.survey(self.program.nodes[node].enters);
        let mut lines = match self.program.nodes[node].enters {
            Some(index) => self.whole_loop(node, index),
            None => self.walk(node, Context { inside: None, stop: None }),
        };
        if lines.len() > MOST_LINES || self.steps > MOST_STEPS {
            lines.truncate(MOST_LINES);
            lines.push("…".to_owned());
        }
        lines.join("\n")
    }

    fn survey(&mut self, within: Option<usize>) {
        let program = self.program;
        let inside = self
            .outgoing
            .iter()
            .enumerate()
            .filter(|(node, _)| within.is_none_or(|index| self.is_within(*node, index)));
        let commands: Vec<&Command> =
            inside.flat_map(|own| own.1).flat_map(|&edge| &program.edges[edge].commands).take(MOST_SURVEYED).collect();
        let mut sources: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
        let mut open = Vec::new();
        for command in commands {
            match command {
                Command::Assign(all) => {
                    all.iter().for_each(|(var, value)| sources.entry(*var).or_default().extend(value.vars()))
                }
                Command::Define(var, _) | Command::Havoc(var, _) => {
                    sources.entry(*var).or_default().extend(command.reads())
                }
                Command::Imply(_) => {}
                other => open.extend(other.reads()),
            }
        }
        let mut deciding = FxHashSet::default();
        while let Some(var) = open.pop() {
            if deciding.insert(var) {
                open.extend(sources.get(&var).into_iter().flatten());
            }
        }
        self.changed = sources.into_keys().collect();
        self.idle = &self.changed - &deciding;
    }

    fn is_within(&self, node: usize, index: usize) -> bool {
        self.program.is_inside(self.program.nodes[node].within, index)
    }

    fn whole_loop(&mut self, entry: usize, index: usize) -> Vec<String> {
        let Some(first) = self.outgoing[entry].first().map(|&edge| &self.program.edges[edge]) else {
            return Vec::new();
        };
        let mut body = self.branch(first.target, Context { inside: Some((index, first.target)), stop: None });
        if body.last().is_some_and(|last| last == "continue;") {
            body.pop();
        }
        let mut conditions = Vec::new();
        while body.get(1).is_some_and(|line| line == "    break;")
            && let Some(test) = body[0].strip_prefix("if (")
        {
            conditions.push(negated(test.strip_suffix(')').unwrap_or(test)));
            body.drain(..2);
        }
        let condition = if conditions.is_empty() { "1".to_owned() } else { conditions.join(" && ") };
        indented(format!("while ({condition})"), body)
    }

    fn walk(&mut self, node: usize, context: Context) -> Vec<String> {
        self.steps += if self.statements > MOST_LINES { MOST_STEPS } else { 1 };
        match context.inside {
            _ if self.steps > MOST_STEPS || context.stop == Some(node) => Vec::new(),
            Some((_, head)) if head == node => vec!["continue;".to_owned()],
            Some((index, _)) if !self.is_within(node, index) => vec!["break;".to_owned()],
            _ => self.branch(node, context),
        }
    }

    /// The nodes ahead, nearest first, up to the end of the loop's body.
    fn ahead(&self, start: usize, context: Context) -> Vec<usize> {
        let (mut found, mut is_seen, mut next) = (vec![start], vec![false; self.outgoing.len()], 0);
        is_seen[start] = true;
        while let Some(&node) = found.get(next).filter(|_| next < MOST_STEPS / 2) {
            next += 1;
            if context.stop != Some(node)
                && context.inside.is_none_or(|(index, head)| node != head && self.is_within(node, index))
            {
                found.extend(
                    self.outgoing[node]
                        .iter()
                        .map(|&edge| self.program.edges[edge].target)
                        .filter(|&own| !std::mem::replace(&mut is_seen[own], true)),
                );
            }
        }
        found
    }

    fn branch(&mut self, node: usize, context: Context) -> Vec<String> {
        let program = self.program;
        if let Some(index) = program.nodes[node].enters {
            let mut lines = self.whole_loop(node, index);
            let after = self.ahead(node, context).into_iter().skip(1).find(|&own| !self.is_within(own, index));
            lines.extend(after.into_iter().flat_map(|after| self.walk(after, context)));
            return lines;
        }
        let edges: Vec<_> = self.outgoing[node].iter().map(|&edge| &program.edges[edge]).collect();
        let (first, second) = match edges[..] {
            [] => return if context.inside.is_some() { vec!["break;".to_owned()] } else { Vec::new() },
            [only] => return joined(self.commands(&only.commands), self.walk(only.target, context)),
            [first, .., second] => (first, second),
        };
        let mut others = self.ahead(second.target, context);
        others.sort_unstable();
        let is_in_body = |node: &usize| context.inside.is_none_or(|(index, _)| self.is_within(*node, index));
        let join = self
            .ahead(first.target, context)
            .into_iter()
            .filter(is_in_body)
            .find(|own| others.binary_search(own).is_ok());
        let inner = Context { stop: join.or(context.stop), ..context };
        let [(test, yes), (_, no)] = [first, second].map(|edge| {
            let test = edge
                .commands
                .first()
                .and_then(|own| if let Command::Assume(atom) = own { self.atom(atom) } else { None });
            let rest = self.commands(&edge.commands[usize::from(test.is_some())..]);
            let mut tests = edge
                .commands
                .iter()
                .skip(1)
                .filter_map(|own| if let Command::Assume(atom) = own { self.atom(atom) } else { None });
            (
                test.or_else(|| tests.next()).unwrap_or_else(|| "?".to_owned()),
                joined(rest, self.walk(edge.target, inner)),
            )
        });
        let jumps = |lines: &[String]| lines.last().is_some_and(|last| last == "break;");
        let mut lines = match (yes, no) {
            (yes, no) if yes == no => yes,
            (yes, no) if no.is_empty() || jumps(&yes) && !jumps(&no) => {
                joined(indented(format!("if ({test})"), yes), no)
            }
            (yes, no) if yes.is_empty() || jumps(&no) => joined(indented(format!("if ({})", negated(&test)), no), yes),
            (yes, no) => joined(indented(format!("if ({test})"), yes), indented("else".to_owned(), no)),
        };
        lines.extend(join.into_iter().flat_map(|join| self.walk(join, context)));
        lines
    }

    fn shown(&self, form: &Linear) -> (Names, Bound) {
        let vars: Vec<Var> = form.vars().collect();
        let name =
            |var: &Var| (self.names)(*var).or_else(|| self.values.get(var).cloned()).unwrap_or_else(|| "?".to_owned());
        let renamed = form.rename(|var| Var(vars.iter().position(|&own| own == var).unwrap_or(0) as u32));
        (Names::plain(vars.iter().map(name)), (&renamed).into())
    }

    fn form(&self, form: &Linear) -> String {
        let (names, bound) = self.shown(form);
        names.text(&bound).replace('·', "*")
    }

    pub(super) fn atom(&self, atom: &Atom) -> Option<String> {
        if atom.form().vars().any(self.is_hidden) || atom.form().terms().is_empty() {
            return None;
        }
        let (names, bound) = self.shown(atom.form());
        let text = match atom {
            Atom::Nonnegative(form) => {
                // What moves stands on the left, as in `i < n`.
                let moves = |sign: i64| {
                    form.terms().iter().any(|term| term.1.signum() == sign && self.changed.contains(&term.0))
                };
                let text = names.inequality(&bound, C);
                let mut sides = [(" >= ", "<="), (" > ", "<")]
                    .into_iter()
                    .filter_map(|(own, other)| Some((text.split_once(own)?, other)));
                match sides.next().filter(|_| moves(-1) && !moves(1)) {
                    Some(((large, small), sign)) => format!("{small} {sign} {large}"),
                    None => text,
                }
            }
            Atom::Zero(_) | Atom::Apart(..) => {
                let sign = if matches!(atom, Atom::Zero(_)) { "==" } else { "!=" };
                let is_strict = bound.offset() == -1;
                names.inequality(&if is_strict { -bound } else { bound }, [sign; 4])
            }
        };
        Some(text.replace('·', "*")).filter(|text| !text.starts_with("? ") && !text.ends_with(" ?"))
    }

    fn operation(&self, Operation { operator, left, right }: &Operation) -> String {
        let tight = |form: &Linear| {
            Some(self.form(form))
                .map(|own| if own.contains(' ') { format!("({own})") } else { own })
                .unwrap_or_default()
        };
        let sign = match operator {
            Operator::Product => "*",
            Operator::Quotient | Operator::Floor => "/",
            Operator::Remainder => "%",
            Operator::And => "&",
            Operator::Or => "|",
            Operator::Xor => "^",
            Operator::Power => return format!("1 << {}", tight(left)),
            Operator::Wrap { least, greatest, .. } => {
                return format!(
                    "{}int{}({})",
                    if *least == 0 { "u" } else { "" },
                    (greatest - least + 1).ilog2(),
                    self.form(left)
                );
            }
        };
        format!("{} {sign} {}", tight(left), tight(right))
    }

    pub(super) fn commands(&mut self, commands: &[Command]) -> Vec<String> {
        let mut lines = Vec::new();
        for command in commands {
            let assigned: Vec<(Var, String)> = match command {
                Command::Assign(all) => all.iter().map(|(var, value)| (*var, self.form(value))).collect(),
                Command::Define(var, operation) => vec![(*var, self.operation(operation))],
                Command::Havoc(var, _) => vec![(*var, "?".to_owned())],
                Command::Assume(Atom::Nonnegative(form)) => {
                    // A value that is only limited shows with its limit.
                    let is_open =
                        |var: &Var| form.coefficient(*var) == -1 && self.values.get(var).is_some_and(|own| own == "?");
                    form.vars()
                        .find(is_open)
                        .map(|var| (var, format!("at_most({})", self.form(&(form + &var.into())))))
                        .into_iter()
                        .collect()
                }
                // So does one that is determined in the usual case.
                Command::Imply(Implication { then: Atom::Zero(form), .. }) => {
                    let is_open = |var: &Var| self.values.get(var).is_some_and(|own| own == "?");
                    let solved =
                        form.vars().filter(is_open).filter_map(|var| Some((var, self.form(&form.solve_for(var)?))));
                    solved.take(1).collect()
                }
                _ => Vec::new(),
            };
            for (var, value) in assigned.into_iter().filter(|entry| !(self.is_hidden)(entry.0)) {
                match (self.names)(var) {
                    Some(name) if name == value || self.idle.contains(&var) => {}
                    Some(name) => lines.push(format!("{name} = {value};")),
                    // Values that are built from each other could double in length at each step.
                    None if value.len() > LONGEST_VALUE => drop(self.values.insert(var, "?".to_owned())),
                    None => drop(self.values.insert(var, value)),
                }
            }
        }
        self.statements += lines.len();
        lines
    }
}

fn negated(test: &str) -> String {
    let pairs = [(" >= ", " < "), (" <= ", " > "), (" == ", " != ")];
    let mut swaps = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    swaps
        .find(|(own, _)| test.contains(own))
        .map_or_else(|| test.to_owned(), |(own, other)| test.replacen(own, other, 1))
}
