//! Finds what a hover is over, and gives its story the places that it links to.

use loopbound_explain::story::{self, Places};
use loopbound_ir::{Name, SiteId};

use crate::function::Analysed;
use crate::source::span;
use crate::text::abbreviated;
use crate::{Location, Markup, Source, Span};

const LONGEST_EXCERPT: usize = 48;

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
            let blocks = here.flat_map(|each| story::of_loop(each.facts).blocks).collect();
            return Some(Hover { span: innermost, markup: Markup { blocks } });
        }
        if holds(&span(&function.definition.name_span.range)) {
            return Some(Hover { span: function.name_span(), markup: story::of_function(&function.facts, &function) });
        }
        function.facts.parts.iter().find_map(|part| {
            let (callee, call) = (part.callee.as_ref()?, function.span(part.site));
            let name = call.start..call.end.min(call.start + callee.len());
            let markup = story::of_part(part, &function);
            holds(&name).then_some(Hover { span: name, markup })
        })
    }
}

impl Places<Location> for Analysed<'_> {
    fn link(&self, site: SiteId) -> Location {
        Location { file: self.source.file, span: self.span(site) }
    }

    fn excerpt(&self, site: SiteId) -> String {
        abbreviated(&self.source.text[self.span(site)], LONGEST_EXCERPT)
    }

    fn definition(&self, callee: &Name) -> Option<Location> {
        self.source.db.resolve(self.source.unit, callee).map(|function| Location::from(&function.name_span))
    }
}
