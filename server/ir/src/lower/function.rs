//! A function's definition, from its header to the finished body.

use loopbound_syntax::Code;
use tree_sitter::Node;

use super::draft::{Draft, DraftLoop};
use super::{Binding, FileNames, Lowerer, Operand, gotos, tidy};
use crate::ctype::{CType, Kind};
use crate::read::ast::{Declaration, Declarator, Span, Statement};
use crate::read::{Reader, outline};
use crate::{Body, Context, LoopKind, Lowered, Name, StatementKind};

pub(crate) fn lower(node: Node<'_>, code: &Code, context: Context<'_>) -> Lowered {
    let file = FileNames::new(context);
    let mut lowered = read_and_lower(node, &code.text, &file).unwrap_or_else(|fault| {
        let (mut lowerer, span) = (Lowerer::new(&file), Span { start: code.name.start, end: code.name.end });
        lowerer.function = code.text[span.range()].into();
        let (site, symbol) = (lowerer.draft.site(span), lowerer.symbol(&lowerer.function));
        lowerer.unreadable_body(&fault, node, &code.text, span);
        lowerer.finish(site, symbol.is_some_and(|symbol| symbol.is_static()), 0)
    });
    add_what_the_preprocessor_knows(&mut lowered, code);
    lowered
}

fn add_what_the_preprocessor_knows(Lowered { body, sites, loop_constants }: &mut Lowered, code: &Code) {
    for (id, value, range) in std::mem::take(loop_constants) {
        body.constant_names.extend(code.macro_at(range).map(|name| (id, value, name.clone())));
    }
    body.defect = code.unmodelled.map(Into::into).or(body.defect.take());
    if let Some(defect) = &code.defect {
        (body.defect, body.is_malformed) = (Some(defect.clone()), true);
    }
    (body.lacks_header, body.guess) = (code.guesses.lacks_header, code.guesses.first.clone());
    body.has_rival = code.guesses.has_rival;
    for shape in &mut body.loops {
        let in_text = || code.guesses.in_loop_at(sites[shape.site.0 as usize].start).cloned();
        shape.guess = if shape.kind == LoopKind::Goto { body.guess.clone() } else { in_text() };
    }
}

/// Fails if the head cannot be read.
fn read_and_lower(node: Node<'_>, text: &str, file: &FileNames<'_>) -> Result<Lowered, Name> {
    const NO_HEAD: Name = Name::new_static("a syntax error in its head");
    let class = |name: &str| file.class(name);
    let mut reader = Reader::new(text, Some(node), &class);
    let mut lowerer = Lowerer::new(file);
    let (header, old_style) = loop {
        let external = reader.external().map_err(|fault| format!("{fault} in its head"))?;
        lowerer.declaration(&external.declaration);
        if let Some(old_style) = external.definition {
            break (external.declaration, old_style);
        }
    };
    let declarator = &header.entities.first().ok_or(NO_HEAD)?.declarator;
    let statements = reader.block().and_then(|statements| {
        if reader.at_end_of_item() { Ok(statements) } else { Err("a syntax error: a brace closes it early".into()) }
    });
    lowerer.addressed = reader.addressed;
    lowerer.jumps.addressed_labels = reader.addressed_labels;
    lowerer.function = declarator.name.ok_or(NO_HEAD)?.into();
    let symbol = lowerer.symbol(&lowerer.function).ok_or(NO_HEAD)?;
    let result = symbol.ty().signature().map_or(CType::UNKNOWN, |signature| signature.result.clone());

    lowerer.draft = Draft::new();
    lowerer.locals.clear();
    lowerer.is_private.clear();
    let site = lowerer.draft.site(declarator.span);
    let parameter_count = lowerer.scoped(|lowerer| {
        let count = lowerer.parameters(declarator, &old_style);
        lowerer.result = (result.kind != Kind::Void).then(|| lowerer.temporary(&result));
        match &statements {
            Ok(statements) => lowerer.function_body(statements),
            Err(fault) => lowerer.unreadable_body(fault, node, text, declarator.span),
        }
        count
    });
    Ok(lowerer.finish(site, symbol.is_static(), parameter_count))
}

impl<'t> Lowerer<'t> {
    fn parameters(&mut self, function: &Declarator<'t>, old_style: &[Declaration<'t>]) -> usize {
        let parameters = function.parameters().unwrap_or(&[]);
        let parameters: Vec<_> = parameters.iter().filter(|parameter| !self.is_void(parameter)).collect();
        // The types may need temporaries, and the parameters must come first.
        let objects: Vec<_> = parameters.iter().map(|_| self.temporary(&CType::UNKNOWN)).collect();
        for (parameter, slot) in parameters.iter().zip(objects) {
            let name = parameter.declarator.name;
            let redeclared = old_style.iter().find_map(|declaration| {
                let entity = declaration.entities.iter().find(|entity| entity.declarator.name == name)?;
                Some((&declaration.specifiers, &entity.declarator))
            });
            let (specifiers, declarator) = redeclared.unwrap_or((&parameter.specifiers, &parameter.declarator));
            let base = self.base_type(specifiers);
            let ty = self.declared_type(base, declarator).decayed();
            let Some(id) = slot.local() else { continue };
            self.new_local(name, ty.clone());
            self.locals.swap_remove(id.0 as usize);
            self.is_private.swap_remove(id.0 as usize);
            if let Some(name) = name {
                self.names
                    .bind(name, Binding::Operand(Operand::Object(super::Object::new(slot.place.kind.clone(), ty))));
            }
        }
        parameters.len()
    }

    fn function_body(&mut self, statements: &[Statement<'t>]) {
        self.statements(statements);
        self.draft.jump(Draft::EXIT);
        if let Some(label) = self.jumps.undefined_label() {
            self.set_defect(format!("the label `{label}` is not defined"));
        }
    }

    fn unreadable_body(&mut self, fault: &Name, node: Node<'_>, text: &str, span: Span) {
        (self.defect, self.is_malformed) = (Some(fault.clone()), true);
        self.draft.emit(StatementKind::Clobber { what: fault.clone(), names_symbol: true }, span);
        self.draft.jump(Draft::EXIT);
        for (kind, span) in outline(node, text) {
            let site = self.draft.site(span);
            self.draft.loops.push(DraftLoop { kind, site, parent: None, entry: None, scope: Default::default() });
        }
    }

    fn finish(mut self, site: crate::SiteId, is_static: bool, parameter_count: usize) -> Lowered {
        let mut loop_blocks = self.draft.structured_loop_blocks();
        if let Err(reason) = gotos::find_loops(&mut self.draft, &self.jumps.labels, &mut loop_blocks) {
            self.set_defect(reason);
        }
        let linkage = self.linkage(is_static);
        let tidied = tidy::tidy(self.draft, loop_blocks, &self.statics);
        self.constant_names.iter_mut().for_each(|(id, ..)| *id = tidied.loop_ids[id.0 as usize]);
        self.loop_constants.iter_mut().for_each(|(id, ..)| *id = tidied.loop_ids[id.0 as usize]);
        self.assertions.sort_by_key(|site| tidied.sites[site.0 as usize].start);
        let parameters = self.locals[..parameter_count].iter().filter_map(|local| local.name.clone());
        let mut hidden_globals: Vec<_> = parameters.chain(self.statics).collect();
        hidden_globals.sort();
        hidden_globals.dedup();
        let body = Body {
            name: self.function,
            site,
            linkage,
            unit: self.file.context.unit.clone(),
            locals: self.locals,
            parameter_count,
            result: self.result.and_then(|result| result.local()),
            graph: tidied.graph,
            entry: tidied.entry,
            exit: tidied.exit,
            loops: tidied.loops,
            assertions: self.assertions,
            records: self.records,
            hidden_globals,
            constant_names: self.constant_names,
            pointer_bytes: self.target.pointer_bits / 8,
            wraps_signed: self.target.wraps_signed,
            defect: self.defect.or(self.returns_twice.clone()),
            returns_twice: self.returns_twice,
            is_malformed: self.is_malformed,
            lacks_header: false,
            has_rival: false,
            guess: None,
        };
        Lowered { body, sites: tidied.sites, loop_constants: self.loop_constants }
    }
}
