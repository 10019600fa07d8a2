//! The full story of a loop or a function: exact bounds, their reasons, and what they rest on.

use loopbound_explain::{ExplainedClaim, ExplainedLoop, ExplainedPart, abridged, wording};
use loopbound_facts::Verdict;

use crate::function::Analysed;
use crate::markup::{Block, Inline, code, prose, text};
use crate::source::span;
use crate::{Location, Markup, Source, Span};

const MAX_PARTS: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub span: Span,
    pub markup: Markup,
}

impl Source<'_> {
    /// For a loop's header, and for a function's name in its definition or in a call.
    pub fn hover(&self, offset: usize) -> Option<Hover> {
        let function = self.function_at(offset)?;
        let holds = |span: &Span| (span.start..=span.end).contains(&offset);
        let loops: Vec<_> = function.loops().filter(|each| holds(&each.header)).collect();
        if let Some(innermost) = loops.iter().map(|each| each.header.clone()).min_by_key(Span::len) {
            let here = loops.iter().filter(|each| each.header == innermost);
            let blocks = here.flat_map(|each| of_loop(each.facts).0).collect();
            return Some(Hover { span: innermost, markup: Markup(blocks) });
        }
        if holds(&span(&function.definition.name_span.range)) {
            return Some(Hover { span: function.name_span(), markup: of_function(&function) });
        }
        function.facts.parts.iter().find_map(|part| {
            let (callee, call) = (part.callee.as_ref()?, function.span(part.site));
            let name = call.start..call.end.min(call.start + callee.len());
            let markup = Markup(vec![Block::Paragraph(cost_part(&function, part))]);
            holds(&name).then_some(Hover { span: name, markup })
        })
    }
}

pub fn of_loop(facts: &ExplainedLoop) -> Markup {
    let mut markup = Markup::default();
    let claims = [(&facts.each, " iterations each time the loop is entered"), (&facts.total, " in one call")];
    match claims {
        [(None, _), (None, _)] => {
            markup.labelled(verdict(facts.verdict), facts.reason.iter().flat_map(|reason| prose(&reason.text)))
        }
        [(Some(each), _), (Some(total), _)] if each.formula == total.formula && each.requires == total.requires => {
            markup.labelled("Loop bound:", bound(each, " iterations, each time and in one call"));
        }
        _ => {
            let bounds = claims.iter().filter_map(|(claim, scope)| Some(bound(claim.as_ref()?, scope)));
            let missing = facts.reason.iter().map(|reason| prose(&format!("No other bound: {}", reason.text)));
            markup.section("Loop bound", bounds.chain(missing));
        }
    }
    if let Some((listing, scope)) = &facts.listing {
        markup.labelled("Integer abstraction", [text(scope)]);
        markup.0.push(Block::Code(listing.code.clone()));
        if !listing.legend.is_empty() {
            markup.0.push(Block::Paragraph(prose(&format!("{}.", listing.legend.join("; ")))));
        }
    }
    if let Some(advice) = facts.reason.as_ref().and_then(|reason| reason.advice) {
        markup.labelled("What would help:", prose(advice));
    }
    markup.section("Why", facts.derivation.iter().map(|step| prose(step)));
    if let Some(shape) = &facts.shape {
        markup.labelled("Shape:", if shape.contains('`') { prose(shape) } else { vec![code(shape)] });
    }
    assumptions(&mut markup, facts.each.iter().chain(&facts.total));
    markup
}

pub fn of_function(function: &Analysed<'_>) -> Markup {
    let (facts, mut markup) = (&function.facts, Markup::default());
    match (&facts.cost, function.notable_cost()) {
        (_, Some(cost)) => markup.labelled("Cost:", bound(cost, " iterations and recursive calls, callees included")),
        (Some(_), None) => markup.labelled("Cost:", [text("no iteration and no recursive call")]),
        (None, _) => {
            markup.labelled(verdict(facts.verdict), facts.reason.iter().flat_map(|reason| prose(&reason.text)))
        }
    }
    let mut parts: Vec<&ExplainedPart> = facts.parts.iter().collect();
    let hidden = parts.len().saturating_sub(MAX_PARTS);
    if hidden > 0 {
        parts.sort_by_key(|part| {
            std::cmp::Reverse(part.cost.as_ref().map_or((true, None), |it| (false, Some(it.class))))
        });
        parts.truncate(MAX_PARTS);
    }
    let more = (hidden > 0).then(|| vec![text(&format!("and {hidden} more"))]);
    markup.section("Made up of", parts.into_iter().map(|part| cost_part(function, part)).chain(more));
    assumptions(&mut markup, &facts.cost);
    markup
}

fn cost_part(function: &Analysed<'_>, part: &ExplainedPart) -> Vec<Inline> {
    let here = function.span(part.site);
    let mut line = match &part.callee {
        None => vec![Inline::Link(function.excerpt(here.clone(), 48), function.location(here))],
        Some(name) => {
            let callee = function.source.db.resolve(function.source.unit, name);
            let callee = callee.map_or(code(name), |it| Inline::Link(name.to_string(), Location::from(&it.name_span)));
            vec![Inline::Link("Call".to_owned(), function.location(here)), text(" of "), callee]
        }
    };
    line.push(text(": "));
    match &part.cost {
        Some(cost) => line.extend([code(&cost.text), text(&(wording::membership(cost) + &wording::condition(cost)))]),
        None => line.push(text("no bound")),
    }
    line
}

fn bound(claim: &ExplainedClaim, scope: &str) -> Vec<Inline> {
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

fn assumptions<'a>(markup: &mut Markup, claims: impl IntoIterator<Item = &'a ExplainedClaim>) {
    let lines = abridged(claims.into_iter().flat_map(|claim| &claim.assumes));
    markup.section("Assumes", lines.iter().map(|line| prose(line)));
}
