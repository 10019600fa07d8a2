//! Statements as blocks and edges.

use rustc_hash::FxHashMap;

use super::draft::{Draft, DraftLoop, NamesInScope};
use super::gotos::{Label, LabelDefinition};
use super::{Binding, Lowerer, Operand, Value};
use crate::bindings::Bindings;
use crate::ctype::CType;
use crate::read::ast::{Action, Assembly, Effect, Expression, For, Span, Statement};
use crate::scope::Meaning;
use crate::{BinaryOp, LoopId, LoopKind, StatementKind};

/// The label of the one block from which all computed `goto`s of a function go on.
const DISPATCH: &str = "*";

/// Where the jumps at the current point lead.
#[derive(Default)]
pub(super) struct Jumps<'t> {
    pub labels: Vec<Label<'t>>,
    pub local_labels: Bindings<'t, usize>,
    pub addressed_labels: Vec<&'t str>,
    function_labels: FxHashMap<&'t str, usize>,
    break_to: Option<usize>,
    continue_to: Option<usize>,
    switch: Option<Switch>,
}

#[derive(Default)]
struct Switch {
    cases: Vec<Case>,
    default: Option<usize>,
}

struct Case {
    first: Value,
    last: Option<Value>,
    block: usize,
    span: Span,
}

impl Jumps<'_> {
    pub fn undefined_label(&self) -> Option<&str> {
        self.labels.iter().find(|label| label.definition.is_none()).map(|label| label.name)
    }
}

impl<'t> Lowerer<'t> {
    pub(super) fn statements(&mut self, statements: &[Statement<'t>]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement<'t>) {
        let span = statement.span;
        match &statement.action {
            Action::Evaluate(expression) => self.expression_statement(expression),
            Action::Declare(declaration) => self.declaration(declaration),
            Action::Block(statements) => self.scoped(|lowerer| lowerer.statements(statements)),
            Action::If { arms, otherwise } => self.if_chain(arms, otherwise),
            Action::Switch(value, body) => self.switch(value, body),
            Action::Case(first, last) => self.case(first, last.as_ref(), span),
            Action::Default => self.default_case(),
            Action::While(condition, body) => self.tested_loop(LoopKind::While, Some(condition), None, body, span),
            Action::Do(body, condition) => self.do_loop(body, condition, span),
            Action::For(parts) => self.scoped(|lowerer| lowerer.for_loop(parts, span)),
            Action::Label(name) => self.define_label(name, span),
            Action::LocalLabels(names) => names.iter().for_each(|name| {
                let label = self.new_label(name);
                self.jumps.local_labels.bind(name, label);
            }),
            Action::Goto(name) => self.goto(name, span),
            Action::ComputedGoto(target) => self.computed_goto(target, span),
            Action::Break => self.leave(self.jumps.break_to, "`break` outside a loop or `switch`"),
            Action::Continue => self.leave(self.jumps.continue_to, "`continue` outside a loop"),
            Action::Return(value) => self.return_statement(value.as_ref(), span),
            Action::Assembly(assembly) => self.assembly(assembly, span),
        }
    }

    fn expression_statement(&mut self, expression: &Expression<'t>) {
        let is_unknown = |name: &&str| self.lookup(name).is_none() && !name.eq_ignore_ascii_case("fallthrough");
        if let Some(name) = expression.name().filter(is_unknown) {
            self.set_defect(format!("`{name}` is not declared, and may be a macro for any statement"));
        }
        self.discard(expression);
    }

    fn leave(&mut self, target: Option<usize>, fault: &str) {
        match target {
            Some(block) => self.draft.jump(block),
            None => self.set_defect(fault),
        }
    }

    fn return_statement(&mut self, value: Option<&Expression<'t>>, span: Span) {
        match (value, self.result.clone()) {
            (Some(value), Some(result)) => {
                let value = self.value(value);
                self.store(&result, value, span);
            }
            (Some(value), None) => self.discard(value),
            (None, _) => {}
        }
        self.draft.jump(Draft::EXIT);
    }

    fn if_chain(&mut self, arms: &[(Expression<'t>, Vec<Statement<'t>>)], otherwise: &[Statement<'t>]) {
        let end = self.draft.new_block();
        for (condition, body) in arms {
            let (yes, no) = (self.draft.new_block(), self.draft.new_block());
            self.branch(condition, yes, no);
            self.draft.start(yes);
            self.statements(body);
            self.draft.edge(end);
            self.draft.start(no);
        }
        self.statements(otherwise);
        self.draft.fall_into(end);
    }

    fn switch(&mut self, controlling: &Expression<'t>, body: &[Statement<'t>]) {
        let value = self.value(controlling);
        let mut value = self.promoted(value);
        if value.expr.loads(&|place| place.is_volatile) {
            value = self.saved(value, controlling.span);
        }
        let (dispatch, end) = (self.draft.current, self.draft.new_block());
        let outer_switch = self.jumps.switch.replace(Switch::default());
        let outer_break = self.jumps.break_to.replace(end);
        self.draft.end_path();
        self.statements(body);
        self.draft.edge(end);
        let switch = std::mem::replace(&mut self.jumps.switch, outer_switch).unwrap_or_default();
        self.jumps.break_to = outer_break;
        self.draft.current = dispatch;
        for case in switch.cases {
            self.test_case(&value, case);
        }
        self.draft.edge(switch.default.unwrap_or(end));
        self.draft.start(end);
    }

    fn test_case(&mut self, value: &Value, case: Case) {
        let next = self.draft.new_block();
        let test = |lowerer: &mut Self, op, limit: Value, yes| {
            let limit = lowerer.convert(limit, &value.ty);
            let condition = lowerer.binary(op, value.clone(), limit);
            lowerer.branch_on(condition, case.span, yes, next);
        };
        if let Some(last) = case.last {
            let within = self.draft.new_block();
            test(self, BinaryOp::GreaterEqual, case.first, within);
            self.draft.start(within);
            test(self, BinaryOp::LessEqual, last, case.block);
        } else {
            test(self, BinaryOp::Equal, case.first, case.block);
        }
        self.draft.start(next);
    }

    fn case(&mut self, first: &Expression<'t>, last: Option<&Expression<'t>>, span: Span) {
        let mut limit = |expression| {
            let value = self.unevaluated(|lowerer| lowerer.value(expression));
            if value.constant().is_some() { value } else { Value::unknown("a `case` label", CType::UNKNOWN) }
        };
        let (first, last) = (limit(first), last.map(limit));
        let block = self.draft.fall_into_new();
        match &mut self.jumps.switch {
            Some(switch) => switch.cases.push(Case { first, last, block, span }),
            None => self.set_defect("`case` outside a `switch`"),
        }
    }

    fn default_case(&mut self) {
        let block = self.draft.fall_into_new();
        match &mut self.jumps.switch {
            Some(switch) => switch.default = Some(block),
            None => self.set_defect("`default` outside a `switch`"),
        }
    }

    fn names_in_scope(&self) -> NamesInScope {
        let mut scope = NamesInScope::default();
        let is_object = |symbol: &crate::Symbol| matches!(*symbol.0, Meaning::Object { .. });
        let is_static = |binding: &Binding| match binding {
            Binding::Operand(Operand::Object(object)) => object.local().is_none(),
            Binding::Symbol(symbol) => is_object(symbol),
            Binding::Operand(Operand::Value(_)) => false,
        };
        for (name, binding, hidden) in self.names.visible() {
            if is_static(binding) {
                scope.statics.push(name.into());
            } else if let Binding::Operand(Operand::Object(object)) = binding {
                scope.locals.extend(object.local());
            }
            let is_extern = matches!(binding, Binding::Symbol(symbol) if is_object(symbol));
            if !is_extern && (hidden.is_some_and(is_static) || self.file.symbol(name).as_ref().is_some_and(is_object)) {
                scope.hidden.push(name.into());
            }
        }
        scope
    }

    /// Passes through the loop's entry into its first block, which is returned.
    fn open_loop(&mut self, kind: LoopKind, span: Span) -> (usize, usize) {
        let entry = Some(self.draft.fall_into_new());
        let (index, site, scope) = (self.draft.loops.len(), self.draft.site(span), self.names_in_scope());
        let parent = self.draft.open_loop.replace(index);
        self.draft.loops.push(DraftLoop { kind, site, parent, entry, scope });
        (index, self.draft.fall_into_new())
    }

    fn close_loop(&mut self, index: usize, end: usize) {
        self.draft.open_loop = self.draft.loops[index].parent;
        self.draft.start(end);
    }

    fn iterate(&mut self, index: usize) {
        self.draft.emit_at(StatementKind::Iterate(LoopId(index as u32)), self.draft.loops[index].site);
    }

    fn loop_condition(&mut self, index: usize, condition: &Expression<'t>, yes: usize, no: usize) {
        let outer = self.in_condition.replace(LoopId(index as u32));
        self.branch(condition, yes, no);
        self.in_condition = outer;
    }

    fn loop_body(&mut self, body: &[Statement<'t>], end: usize) {
        let next = self.draft.new_block();
        let outer = (self.jumps.break_to.replace(end), self.jumps.continue_to.replace(next));
        self.statements(body);
        (self.jumps.break_to, self.jumps.continue_to) = outer;
        self.draft.fall_into(next);
    }

    fn for_loop(&mut self, parts: &For<'t>, span: Span) {
        self.statements(parts.first.as_slice());
        self.tested_loop(LoopKind::For, parts.condition.as_ref(), parts.step.as_ref(), &parts.body, span);
    }

    fn tested_loop(
        &mut self,
        kind: LoopKind,
        condition: Option<&Expression<'t>>,
        step: Option<&Expression<'t>>,
        body: &[Statement<'t>],
        span: Span,
    ) {
        let (index, head) = self.open_loop(kind, span);
        let (first, end) = (self.draft.new_block(), self.draft.new_block());
        match condition {
            Some(condition) => self.loop_condition(index, condition, first, end),
            None => self.draft.edge(first),
        }
        self.draft.start(first);
        self.iterate(index);
        self.loop_body(body, end);
        if let Some(step) = step {
            self.discard(step);
        }
        self.draft.edge(head);
        self.close_loop(index, end);
    }

    fn do_loop(&mut self, body: &[Statement<'t>], condition: &Expression<'t>, span: Span) {
        let end = self.draft.new_block();
        if condition.effect == Effect::None && self.constant(condition) == Some(0) {
            self.loop_body(body, end);
            return self.draft.fall_into(end);
        }
        let (index, first) = self.open_loop(LoopKind::Do, span);
        self.iterate(index);
        self.loop_body(body, end);
        self.loop_condition(index, condition, first, end);
        self.close_loop(index, end);
    }

    fn new_label(&mut self, name: &'t str) -> usize {
        self.jumps.labels.push(Label { name, entry: self.draft.new_block(), definition: None });
        self.jumps.labels.len() - 1
    }

    fn label(&mut self, name: &'t str) -> usize {
        if let Some(&label) = self.jumps.local_labels.get(name).or_else(|| self.jumps.function_labels.get(name)) {
            return label;
        }
        let label = self.new_label(name);
        self.jumps.function_labels.insert(name, label);
        label
    }

    fn define_label(&mut self, name: &'t str, span: Span) {
        let label = self.label(name);
        if self.jumps.labels[label].definition.is_some() {
            return self.set_defect(format!("the label `{name}` is defined twice"));
        }
        self.draft.fall_into(self.jumps.labels[label].entry);
        let (head, scope) = (self.draft.fall_into_new(), self.names_in_scope());
        self.jumps.labels[label].definition = Some(LabelDefinition { head, span, scope, jumps_back: Vec::new() });
    }

    fn goto(&mut self, name: &'t str, span: Span) {
        let label = self.label(name);
        let label = &mut self.jumps.labels[label];
        match &mut label.definition {
            Some(definition) => {
                definition.jumps_back.push((self.draft.fall_into_new(), span));
                self.draft.jump(definition.head);
            }
            None => self.draft.jump(label.entry),
        }
    }

    /// Jumps to any of the labels, or goes on in the current block's place.
    fn goto_any(&mut self, labels: &[&'t str], span: Span) {
        let fork = self.draft.current;
        for label in labels {
            self.draft.fall_into_new();
            self.goto(label, span);
            self.draft.current = fork;
        }
    }

    fn computed_goto(&mut self, target: &Expression<'t>, span: Span) {
        self.discard(target);
        if self.jumps.function_labels.contains_key(DISPATCH) {
            return self.goto(DISPATCH, span);
        }
        self.define_label(DISPATCH, span);
        let mut labels = std::mem::take(&mut self.jumps.addressed_labels);
        labels.sort_unstable();
        labels.dedup();
        if labels.is_empty() {
            self.set_defect("a computed `goto` with no label in sight");
        }
        self.goto_any(&labels, span);
        self.draft.end_path();
    }

    fn assembly(&mut self, assembly: &Assembly<'t>, span: Span) {
        const WHAT: &str = "inline assembly";
        let mut written: Vec<_> = assembly.outputs.iter().map(|output| self.object(output)).collect();
        // An output may be an input as well.
        let mut values: Vec<Value> =
            written.iter().filter(|it| it.ty.pointee().is_some()).map(|it| it.load()).collect();
        values.extend(assembly.inputs.iter().map(|input| self.value(input)));
        for value in values {
            if value.ty.pointee().is_some() {
                let pointer = self.convert(value, &CType::UNKNOWN.pointer());
                let pointer = self.saved(pointer, span);
                written.push(super::place::pointee(pointer));
            }
        }
        let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let text = assembly.template.join(" ").replace("\\n", " ").replace("\\t", " ");
        let is_symbol = |word: &str| [word, word.trim_start_matches('_')].iter().any(|it| self.symbol(it).is_some());
        let names_symbol = text.split(|letter| !is_in_word(letter)).any(is_symbol);
        self.draft.emit(StatementKind::Clobber { what: WHAT.into(), names_symbol }, span);
        // The outputs come last, since a store may change how another place is found.
        for object in written.iter().rev() {
            self.emit_assign(object, &Value::unknown(WHAT, object.ty.unqualified()), span);
        }
        self.goto_any(&assembly.labels, span);
        self.draft.fall_into_new();
    }
}
