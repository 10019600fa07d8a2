//! Writes each listing into its program, next to the loop that it speaks of.

use super::Hovered;
use super::translate::{Translation, Variable, source_value, variables};
use crate::driver::Driver;
use crate::program::{Line, Program, words};

/// `program` is the file that was analysed.
pub fn instrument(program: &Program, loops: &[Hovered], driver: &Driver) -> String {
    let mut text = String::from(include_str!("listings.h"));
    for hovered in loops {
        let body = hovered.listing.as_deref().map(|listing| Translation::of(listing).body);
        text.extend(
            body.map(|body| format!("UNCHECKED static void listing{}(exact *v) {{\n{body}}}\n", hovered.index)),
        );
    }
    text += "static struct meter unmetered;\n#line 1\n";
    for item in program.items() {
        let loops: Vec<&Hovered> = loops.iter().filter(|hovered| item.contains(&hovered.index)).collect();
        let function = Function { program, start: item.start, loops: &loops };
        item.for_each(|index| text += &(function.line(index) + "\n"));
    }
    text + &driver.to_c()
}

struct Function<'a> {
    program: &'a Program,
    start: usize,
    loops: &'a [&'a Hovered],
}

/// `iterate` stops a run that goes on for too long.
fn tick(hovered: &Hovered) -> String {
    format!("iterate(&unmetered, &unmetered); stay{}.count++;", hovered.index)
}

impl Function<'_> {
    fn line(&self, index: usize) -> String {
        let (line, text) = (&self.program.lines[index], &self.program.lines[index].text);
        if line.is_function() {
            let stay = |hovered: &&Hovered| {
                let (at, opened) = (hovered.index, if hovered.is_total { self.open(hovered) } else { "0".to_owned() });
                format!(
                    "struct stay stay{at} __attribute__((cleanup(close_stay))) = {{{}}}; int fresh{at}; {opened}; ",
                    at + 1
                )
            };
            return format!("{text} ENTER({}); {}", index + 1, self.loops.iter().map(stay).collect::<String>());
        }
        let label_of = |hovered: &Hovered| self.program.lines[hovered.index].label();
        let repeated = self.loops.iter().find(|hovered| {
            hovered.index < index && label_of(hovered).is_some() && label_of(hovered) == line.goto_target()
        });
        if let Some((hovered, label)) = repeated.zip(line.goto_target()) {
            return text.replace(&format!("goto {label};"), &format!("{{ {} goto {label}_again; }}", tick(hovered)));
        }
        let Some(hovered) = self.loops.iter().find(|hovered| hovered.index == index) else { return text.clone() };
        let enter = if hovered.is_total { "0".to_owned() } else { self.open(hovered) };
        match (line.label(), text.split_once(';').filter(|_| text.starts_with("for ("))) {
            (Some(label), _) => format!("{label}: {enter}; {label}_again:;"),
            (_, Some((first, rest))) => {
                let always = if rest.trim_start().starts_with(';') { "1" } else { "" };
                format!(
                    "fresh{index} = 1; {first}; fresh{index} && (fresh{index} = {enter}), {always}{rest} {}",
                    tick(hovered)
                )
            }
            _ => format!("{enter}; {text} {}", tick(hovered)),
        }
    }

    /// Runs the listing from the values that its names have here.
    fn open(&self, hovered: &Hovered) -> String {
        let Some(listing) = &hovered.listing else { return "0".to_owned() };
        let point = if hovered.is_total { self.start } else { hovered.index };
        let lines = &self.program.lines;
        let inside = lines[point + 1..].iter().take_while(|line| line.depth > lines[point].depth);
        let globals = lines.iter().filter(|line| line.depth == 0).filter_map(Line::declared_name);
        let earlier = lines[self.start..=point].iter().flat_map(|line| words(&line.text)).chain(globals);
        let inside: Vec<&str> = inside.filter_map(Line::declared_name).collect();
        let visible: Vec<&str> = earlier.filter(|word| !inside.contains(word)).collect();
        // The listing's own names, and the variables of the loop's body, have no value yet.
        let exists = |name: &str| variables(name).all(|variable| visible.contains(&variable));
        let input = |Variable { name, is_input }: &Variable| {
            format!(
                "inputs_[at_++] = {}; ",
                if *is_input && exists(name) { source_value(name) } else { "0".to_owned() }
            )
        };
        let inputs: String = Translation::of(listing).variables.iter().map(input).collect();
        // A loop without a bound does not say what it assumes.
        let limit = hovered.bound.as_deref().unwrap_or("CLAIM(~0, 1, 0)");
        format!(
            "OPEN_STAY(stay{0}, listing{0}, {1}, {limit}, {inputs})",
            hovered.index,
            u8::from(hovered.bound.is_some())
        )
    }
}
