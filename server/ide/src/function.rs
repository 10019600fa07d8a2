//! A function's facts, joined with its place in the text.

use std::sync::Arc;

use loopbound_db::Function;
use loopbound_explain::{ExplainedFunction, ExplainedLoop};
use loopbound_ir::{Body, LocalId, Loop, SiteId, StatementKind};

use crate::source::span;
use crate::text::{abbreviated, end_of_list, words};
use crate::{Source, Span};

pub struct Analysed<'a> {
    pub source: &'a Source<'a>,
    pub definition: &'a Function,
    pub body: Option<Arc<Body>>,
    pub facts: ExplainedFunction,
}

pub struct AnalysedLoop<'a> {
    pub header: Span,
    pub shape: &'a Loop,
    pub facts: &'a ExplainedLoop,
}

impl<'a> Analysed<'a> {
    pub fn new(source: &'a Source<'a>, definition: &'a Function) -> Self {
        Analysed {
            source,
            definition,
            body: source.db.body(&definition.id),
            facts: ExplainedFunction::of(&source.db.judgement(&definition.id)),
        }
    }

    pub fn name(&self) -> &str {
        &self.definition.id.name
    }

    pub fn name_span(&self) -> Span {
        span(&self.definition.name_span.range)
    }

    /// From the first specifier to the end of the parameters.
    pub fn header(&self) -> Span {
        let whole = span(&self.definition.range);
        let name_end = self.name_span().end;
        whole.start..end_of_list(&self.source.text[..whole.end.max(name_end)], name_end)
    }

    /// Whether the text could not be read in full, as while it is being typed.
    pub fn is_defective(&self) -> bool {
        self.body.as_ref().is_none_or(|body| body.defect.is_some())
    }

    /// What an `#include` brought into the function stands on the function's name.
    pub fn span(&self, site: SiteId) -> Span {
        let place = self.source.db.site(&self.definition.id, site).filter(|place| place.file == self.source.file);
        place.map_or_else(|| self.name_span(), |place| span(&place.range))
    }

    pub fn excerpt(&self, span: Span, limit: usize) -> String {
        abbreviated(&self.source.text[span], limit)
    }

    pub fn loops(&self) -> impl Iterator<Item = AnalysedLoop<'_>> {
        let shapes = self.body.iter().flat_map(|body| &body.loops);
        shapes.zip(&self.facts.loops).map(|(shape, facts)| AnalysedLoop { header: self.span(shape.site), shape, facts })
    }

    /// The value of a macro or enumerator that a loop's condition names.
    pub fn constant(&self, name: &str) -> Option<i128> {
        self.body.as_ref()?.constant_names.iter().find(|(_, _, known)| known == name).map(|&(_, value, _)| value)
    }

    /// The name in the declaration of the variable that `name` means at the entry of a loop, or of the function.
    pub fn declaration(&self, name: &str, at: Option<&Loop>) -> Option<Span> {
        let body = self.body.as_ref()?;
        let parameters: Vec<LocalId> = (0..body.parameter_count as u32).map(LocalId).collect();
        let visible = at.map_or(&parameters, |shape| &shape.visible);
        let local = *visible.iter().find(|local| body.locals[local.0 as usize].name.as_deref() == Some(name))?;
        let region = if parameters.contains(&local) {
            self.name_span().end..self.header().end
        } else {
            let mut statements = body.graph.0.node_weights().flat_map(|block| &block.statements);
            self.span(statements.find(|statement| statement.kind == StatementKind::Declare(local))?.site)
        };
        let text = &self.source.text[region.clone()];
        let is_tag =
            |index: usize| ["struct", "union", "enum"].iter().any(|tag| text[..index].trim_end().ends_with(tag));
        let (index, _) = words(text).find(|&(index, word)| word == name && !is_tag(index))?;
        Some(region.start + index..region.start + index + name.len())
    }
}
