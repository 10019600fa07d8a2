//! The answers of `loopbound_ide` in the protocol's types.

use std::collections::HashMap;

use loopbound_ide::{self as ide, Markup, Severity, Span};
use tower_lsp_server::ls_types::*;

use super::snapshot::View;

impl View<'_> {
    pub fn hints(&self, range: Range) -> Vec<InlayHint> {
        let part = |part: ide::HintPart| InlayHintLabelPart {
            value: part.text,
            location: part.target.map(|target| self.location(&target)),
            ..Default::default()
        };
        let hint = |hint: ide::Hint| InlayHint {
            position: self.document.text.position(hint.offset),
            label: InlayHintLabel::LabelParts(hint.parts.into_iter().map(part).collect()),
            tooltip: Some(InlayHintTooltip::MarkupContent(self.markup(&hint.tooltip))),
            padding_left: Some(true),
            padding_right: None,
            kind: None,
            text_edits: None,
            data: None,
        };
        let within = self.document.text.span(range);
        self.call_helpers(within.clone());
        self.source.hints(within, &self.snapshot.hints).into_iter().map(hint).collect()
    }

    pub fn hover(&self, position: Position) -> Option<Hover> {
        let hover = self.source.hover(self.document.text.offset(position))?;
        let range = Some(self.document.text.range(&hover.span));
        Some(Hover { contents: HoverContents::Markup(self.markup(&hover.markup)), range })
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let diagnostics = self.source.diagnostics(self.source.whole(), &self.document.policy);
        diagnostics.iter().map(|diagnostic| self.diagnostic(diagnostic)).collect()
    }

    pub fn quick_fixes(&self, range: Range) -> CodeActionResponse {
        let mut actions = Vec::new();
        for diagnostic in self.source.diagnostics(self.document.text.span(range), &self.document.policy) {
            for fix in self.source.fixes(&diagnostic) {
                let edit = TextEdit::new(self.document.text.range(&fix.span), fix.replacement);
                actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                    title: fix.title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![self.diagnostic(&diagnostic)]),
                    edit: Some(WorkspaceEdit::new(HashMap::from([(self.document.uri.clone(), vec![edit])]))),
                    is_preferred: Some(fix.is_repair),
                    ..Default::default()
                }));
            }
        }
        actions
    }

    fn diagnostic(&self, diagnostic: &ide::Diagnostic) -> Diagnostic {
        let related = diagnostic.related.iter().map(|(span, message)| DiagnosticRelatedInformation {
            location: self.location(span),
            message: message.clone(),
        });
        let severity = match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Information => DiagnosticSeverity::INFORMATION,
            Severity::Hint | Severity::Off => DiagnosticSeverity::HINT,
        };
        Diagnostic {
            range: self.document.text.range(&diagnostic.span),
            severity: Some(severity),
            code: Some(NumberOrString::String(diagnostic.code.name().to_owned())),
            source: Some("loopbound".to_owned()),
            message: diagnostic.message.clone(),
            related_information: self.snapshot.abilities.related_information.then(|| related.collect()),
            ..Default::default()
        }
    }

    fn location(&self, span: &Span) -> Location {
        Location::new(self.document.uri.clone(), self.document.text.range(span))
    }

    fn markup(&self, markup: &Markup) -> MarkupContent {
        if !self.snapshot.abilities.markdown {
            return MarkupContent { kind: MarkupKind::PlainText, value: markup.to_plain_text() };
        }
        let address = |place: &ide::Location| {
            let Location { uri, range } = self.snapshot.location(place)?;
            Some(format!("{}#L{},{}", uri.as_str(), range.start.line + 1, range.start.character + 1))
        };
        MarkupContent { kind: MarkupKind::Markdown, value: markup.to_markdown(&address) }
    }
}
