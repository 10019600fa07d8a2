//! Declarations, their declarators and their initialisers.

use super::ast::*;
use super::tokens::{TokenKind, quoted_name};
use super::{Class, MAX_NESTING, Parsed, Reader, looks_like_macro};

impl<'t> Declarator<'t> {
    /// The parameters, if this declares a function.
    pub fn parameters(&self) -> Option<&[TypeName<'t>]> {
        if let Some(Layer::Function { parameters, .. }) = self.layers.first() { Some(parameters) } else { None }
    }

    fn has_identifier_list(&self) -> bool {
        matches!(self.layers.first(), Some(Layer::Function { parameters, has_prototype: false }) if !parameters.is_empty())
    }
}

impl<'t> Reader<'t> {
    /// Reads a declaration at file scope, or a function's definition up to its opening brace.
    pub fn external(&mut self) -> Parsed<External<'t>> {
        if self.skip_non_declaration()? {
            return Ok(External { declaration: Declaration::default(), definition: None });
        }
        let declaration = self.entities(false)?;
        let function = match &declaration.entities[..] {
            [only] if only.declarator.parameters().is_some() && self.text() != ";" => &only.declarator,
            _ => return self.expect(";").map(|()| External { declaration, definition: None }),
        };
        self.names.open();
        for name in function.parameters().into_iter().flatten().filter_map(|parameter| parameter.declarator.name) {
            self.names.bind(name, Class::Value);
        }
        let mut parameters = Vec::new();
        while self.text() != "{" {
            if !function.has_identifier_list() {
                return Err(self.unexpected());
            }
            parameters.push(self.declaration()?);
        }
        Ok(External { declaration, definition: Some(parameters) })
    }

    /// Passes over a static assertion, file-scope assembly or a stray semicolon.
    pub(super) fn skip_non_declaration(&mut self) -> Parsed<bool> {
        if matches!(self.text(), "_Static_assert" | "static_assert" | "asm" | "__asm" | "__asm__") {
            self.bump();
            self.skip_group()?;
            return self.expect(";").map(|()| true);
        }
        Ok(self.eat(";"))
    }

    pub(super) fn starts_declaration(&self) -> bool {
        if self.is_specifier(0) {
            return true;
        }
        if !self.is_identifier(0) || self.class(self.text()) != Class::Undeclared {
            return false;
        }
        let name = (1..6).find(|&ahead| self.peek(ahead).text != "*").unwrap_or(1);
        let is_word = self.is_identifier(name) || self.is_specifier(name);
        is_word && (name == 1 || self.is_specifier(name) || matches!(self.peek(name + 1).text, ";" | "=" | "," | "["))
    }

    pub(super) fn declaration(&mut self) -> Parsed<Declaration<'t>> {
        let declaration = self.entities(false)?;
        self.expect(";")?;
        Ok(declaration)
    }

    pub(super) fn member(&mut self) -> Parsed<Declaration<'t>> {
        if self.skip_non_declaration()? {
            return Ok(Declaration::default());
        }
        let declaration = self.entities(true)?;
        if self.text() != "}" {
            self.expect(";")?;
        }
        Ok(declaration)
    }

    fn entities(&mut self, are_members: bool) -> Parsed<Declaration<'t>> {
        let specifiers = self.specifiers(are_members)?;
        let class = if specifiers.storage == Storage::Typedef { Class::Type } else { Class::Value };
        let mut entities = Vec::new();
        while self.text() != ";" && (entities.is_empty() || self.eat(",")) {
            let start = self.start();
            let mut declarator = self.declarator()?;
            let width = (are_members && self.eat(":")).then(|| self.assignment()).transpose()?;
            self.trailing_attributes(&mut declarator)?;
            match declarator.name {
                Some(name) if !are_members => self.names.bind(name, class),
                None if width.is_none() => return Err(self.unexpected()),
                _ => {}
            }
            let initializer = self.eat("=").then(|| self.initializer()).transpose()?;
            entities.push(Entity { declarator, width, initializer, span: self.span_from(start) });
        }
        Ok(Declaration { specifiers, entities })
    }

    /// Attributes, assembler names, and what looks like a macro for one of them.
    fn trailing_attributes(&mut self, declarator: &mut Declarator<'t>) -> Parsed<()> {
        loop {
            let word = self.text();
            let is_macro = self.is_identifier(0)
                && !declarator.has_identifier_list()
                && (looks_like_macro(word) || word.starts_with("__"))
                && self.class(word) == Class::Undeclared;
            if is_macro || matches!(word, "asm" | "__asm" | "__asm__") {
                declarator.modifiers.changes_layout |= is_macro;
                self.bump();
                if self.text() == "(" {
                    let label = quoted_name(self.skip_group()?).filter(|_| !is_macro);
                    declarator.modifiers.label = label.or(declarator.modifiers.label);
                }
            } else if self.eat("_Noreturn") {
                declarator.modifiers.never_returns = true;
            } else if !self.attribute(&mut declarator.modifiers)? {
                return Ok(());
            }
        }
    }

    pub(super) fn type_name(&mut self) -> Parsed<TypeName<'t>> {
        let specifiers = self.specifiers(true)?;
        let mut declarator = self.declarator()?;
        self.trailing_attributes(&mut declarator)?;
        Ok(TypeName { specifiers, declarator })
    }

    /// A declarator, with or without a name.
    fn declarator(&mut self) -> Parsed<Declarator<'t>> {
        let mut declarator = Declarator::default();
        self.nested(|reader| reader.declarator_layers(&mut declarator))?;
        Ok(declarator)
    }

    fn declarator_layers(&mut self, declarator: &mut Declarator<'t>) -> Parsed<()> {
        self.modifiers(&mut declarator.modifiers)?;
        let mut pointers = Vec::new();
        while self.eat("*") {
            let mut qualifiers = Modifiers::default();
            self.modifiers(&mut qualifiers)?;
            declarator.modifiers.never_returns |= qualifiers.never_returns;
            declarator.modifiers.has_cleanup |= qualifiers.has_cleanup;
            pointers.push(Layer::Pointer(qualifiers));
        }
        // A macro from a missing header, as in `char *RESTRICT p` or `(CALLBACK *f)`.
        if self.is_identifier(0) && looks_like_macro(self.text()) && self.is_identifier(1) {
            declarator.modifiers.changes_type = true;
            self.bump();
        }
        if self.is_identifier(0) {
            let name = self.bump();
            (declarator.name, declarator.span) = (Some(name.text), name.span());
        } else if self.text() == "(" && !self.parameters_follow() {
            self.nested(|reader| reader.parenthesized(|reader| reader.declarator_layers(declarator)))?;
        }
        while let Some(layer) = self.suffix(&mut declarator.modifiers)? {
            declarator.layers.push(layer);
        }
        declarator.layers.extend(pointers.into_iter().rev());
        if declarator.layers.len() > MAX_NESTING { Err(Self::too_deep()) } else { Ok(()) }
    }

    fn parameters_follow(&self) -> bool {
        let next = self.peek(1).text;
        matches!(next, ")" | "...")
            || self.is_specifier(1) && !next.starts_with("__attribute") && self.peek(2).text != "*"
            || self.is_specifier(1) && !next.starts_with("__")
    }

    fn suffix(&mut self, modifiers: &mut Modifiers<'t>) -> Parsed<Option<Layer<'t>>> {
        while self.text() == "[" && self.attribute(modifiers)? {}
        if self.eat("(") {
            return self.scoped(Self::parameters).map(Some);
        }
        if !self.eat("[") {
            return Ok(None);
        }
        self.eat("static");
        self.modifiers(&mut Modifiers::default())?;
        self.eat("static");
        if self.peek(1).text == "]" {
            self.eat("*");
        }
        let length = (self.text() != "]").then(|| self.assignment()).transpose()?;
        self.expect("]")?;
        Ok(Some(Layer::Array(length)))
    }

    fn parameters(&mut self) -> Parsed<Layer<'t>> {
        let mut has_prototype = false;
        let parameters = self.list(")", |reader| {
            let is_bare = reader.is_identifier(0) && matches!(reader.peek(1).text, "," | ")");
            if is_bare && !reader.is_specifier(0) {
                let name = reader.bump();
                let declarator = Declarator { name: Some(name.text), span: name.span(), ..Declarator::default() };
                return Ok(Some(TypeName { specifiers: Specifiers::default(), declarator }));
            }
            has_prototype = true;
            if reader.eat("...") {
                return Ok(None);
            }
            if reader.peek(0).kind != TokenKind::Word && reader.text() != "[" {
                return Err(reader.unexpected());
            }
            let parameter = reader.type_name()?;
            if let Some(name) = parameter.declarator.name {
                reader.names.bind(name, Class::Value);
            }
            Ok(Some(parameter))
        })?;
        Ok(Layer::Function { parameters: parameters.into_iter().flatten().collect(), has_prototype })
    }

    pub(super) fn initializer(&mut self) -> Parsed<Initializer<'t>> {
        if !self.eat("{") {
            return self.assignment().map(Initializer::Single);
        }
        let item = |reader: &mut Self| {
            let mut designators = reader.designators()?;
            if !designators.is_empty() {
                reader.eat("=");
            } else if reader.is_identifier(0) && reader.peek(1).text == ":" {
                designators.push(Designator::Member(reader.bump().text));
                reader.bump();
            }
            Ok((designators, reader.initializer()?))
        };
        self.nested(|reader| reader.list("}", item)).map(Initializer::List)
    }

    pub(super) fn designators(&mut self) -> Parsed<Vec<Designator<'t>>> {
        let mut designators = Vec::new();
        while designators.len() <= MAX_NESTING {
            if self.eat(".") {
                designators.push(Designator::Member(self.identifier()?));
            } else if self.eat("[") {
                let first = self.assignment()?;
                let last = self.eat("...").then(|| self.assignment()).transpose()?;
                self.expect("]")?;
                designators.push(Designator::Index(first, last));
            } else {
                return Ok(designators);
            }
        }
        Err(Self::too_deep())
    }
}
