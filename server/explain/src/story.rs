//! The full story of a loop or a function, as a hover tells it: exact bounds, their reasons, and what they rest on.

use loopbound_facts::Verdict;
use loopbound_ir::{Name, SiteId};

use crate::markup::{Block, Inline, Markup, code, prose, text};
use crate::{ExplainedClaim, ExplainedFunction, ExplainedLoop, ExplainedPart, abridged, wording};

const MOST_PARTS: usize = 12;

/// Where the sites and the callees of one function stand.
pub trait Places<Link> {
    fn link(&self, site: SiteId) -> Link;
    /// The text there, cut short.
    fn excerpt(&self, site: SiteId) -> String;
    fn definition(&self, callee: &Name) -> Option<Link>;
}

pub fn of_loop<Link>(explained: &ExplainedLoop) -> Markup<Link> {
    let mut markup = Markup::new();
    let claims = [(&explained.each, " iterations each time the loop is entered"), (&explained.total, " in one call")];
    match claims {
        [(None, _), (None, _)] => {
            markup.labelled(verdict(explained.verdict), explained.reason.iter().flat_map(|reason| prose(&reason.text)))
        }
        [(Some(each), _), (Some(total), _)] if each.formula == total.formula && each.requires == total.requires => {
            markup.labelled("Loop bound:", bound(each, " iterations, each time and in one call"));
        }
        _ => {
            let bounds = claims.iter().filter_map(|(claim, scope)| Some(bound(claim.as_ref()?, scope)));
            let missing = explained.reason.iter().map(|reason| prose(&format!("No other bound: {}", reason.text)));
            markup.section("Loop bound", bounds.chain(missing));
        }
    }
    if let Some((listing, scope)) = &explained.listing {
        markup.labelled("Integer abstraction", [text(scope.words())]);
        markup.blocks.push(Block::Code(listing.code.clone()));
        if !listing.legend.is_empty() {
            markup.blocks.push(Block::Paragraph(prose(&format!("{}.", listing.legend.join("; ")))));
        }
    }
    if let Some(advice) = explained.reason.as_ref().and_then(|reason| reason.advice) {
        markup.labelled("What would help:", prose(advice));
    }
    markup.section("Why", explained.derivation.iter().map(|step| prose(step)));
    if let Some(shape) = &explained.shape {
        markup.labelled("Shape:", if shape.contains('`') { prose(shape) } else { vec![code(shape)] });
    }
    assumptions(&mut markup, explained.each.iter().chain(&explained.total));
    markup
}

pub fn of_function<Link>(explained: &ExplainedFunction, places: &dyn Places<Link>) -> Markup<Link> {
    let mut markup = Markup::new();
    match (&explained.cost, explained.notable_cost()) {
        (_, Some(cost)) => markup.labelled("Cost:", bound(cost, " iterations and recursive calls, callees included")),
        (Some(_), None) => markup.labelled("Cost:", [text("no iteration and no recursive call")]),
        (None, _) => {
            markup.labelled(verdict(explained.verdict), explained.reason.iter().flat_map(|reason| prose(&reason.text)))
        }
    }
    let mut parts: Vec<&ExplainedPart> = explained.parts.iter().collect();
    let hidden = parts.len().saturating_sub(MOST_PARTS);
    if hidden > 0 {
        parts.sort_by_key(|part| {
            std::cmp::Reverse(part.cost.as_ref().map_or((true, None), |cost| (false, Some(cost.class))))
        });
        parts.truncate(MOST_PARTS);
    }
    let more = (hidden > 0).then(|| vec![text(&format!("and {hidden} more"))]);
    markup.section("Made up of", parts.into_iter().map(|part| part_line(part, places)).chain(more));
    assumptions(&mut markup, &explained.cost);
    markup
}

pub fn of_part<Link>(part: &ExplainedPart, places: &dyn Places<Link>) -> Markup<Link> {
    Markup::paragraph(part_line(part, places))
}

pub fn of_proved_assertion<Link>() -> Markup<Link> {
    Markup::paragraph(prose("This assertion holds on every path that reaches it."))
}

fn part_line<Link>(part: &ExplainedPart, places: &dyn Places<Link>) -> Vec<Inline<Link>> {
    let mut line = match &part.callee {
        None => vec![Inline::Link(places.excerpt(part.site), places.link(part.site))],
        Some(name) => {
            let callee = places.definition(name).map_or(code(name), |link| Inline::Link(name.to_string(), link));
            vec![Inline::Link("Call".to_owned(), places.link(part.site)), text(" of "), callee]
        }
    };
    line.push(text(": "));
    match &part.cost {
        Some(cost) => line.extend([code(&cost.text), text(&(wording::membership(cost) + &wording::condition(cost)))]),
        None => line.push(text("no bound")),
    }
    line
}

/// The side view: all loops of the function as one piece of C.
pub fn integer_abstraction(name: &str, explained: &ExplainedFunction, is_defective: bool) -> String {
    match (&explained.listing, &explained.reason) {
        (Some(listing), _) => {
            let legend: String = listing.legend.iter().map(|clause| format!("// {clause}\n")).collect();
            format!("// The integer abstraction of {name}\n{legend}{}", listing.code)
        }
        (None, Some(reason)) if is_defective => format!("// {name} has no abstraction: {}\n", reason.text),
        (None, _) if explained.loops.is_empty() => format!("// {name} has no loop.\n"),
        (None, _) => format!("// {name} has no abstraction: its loops never repeat, or it is too large to list.\n"),
    }
}

fn bound<Link>(claim: &ExplainedClaim, scope: &str) -> Vec<Inline<Link>> {
    let mut line = vec![text("at most "), code(&claim.exact_text), text(&wording::membership(claim)), text(scope)];
    for (index, requirement) in claim.requires.iter().enumerate() {
        line.extend([text(if index == 0 { ", if " } else { " and " }), code(&requirement.text)]);
    }
    line
}

fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Terminates => "It ends, but has no bound:",
        Verdict::External => "Driven from outside:",
        Verdict::Nonterminating => "May never end:",
        Verdict::Bounded | Verdict::Conditional | Verdict::Unknown => "No bound found:",
    }
}

fn assumptions<'a, Link>(markup: &mut Markup<Link>, claims: impl IntoIterator<Item = &'a ExplainedClaim>) {
    let lines = abridged(claims.into_iter().flat_map(|claim| &claim.assumes));
    markup.section("Assumes", lines.iter().map(|line| prose(line)));
}
