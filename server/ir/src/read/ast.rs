//! C's constructs with every ambiguity resolved, but no types yet.

use std::ops::Range;

use crate::ctype::Rank;
use crate::{BinaryOp, UnaryOp};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// The most that evaluating an expression may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    None,
    Assigns,
    Calls,
    /// It holds statements, which may also change locals whose address is never taken.
    Anything,
}

#[derive(Debug)]
pub(crate) struct Expression<'t> {
    pub form: Box<Form<'t>>,
    pub span: Span,
    pub effect: Effect,
}

#[derive(Debug)]
pub(crate) enum Form<'t> {
    Name(&'t str),
    Number(&'t str),
    Character(&'t str),
    Strings(Vec<&'t str>),
    Unary(UnaryOp, Expression<'t>),
    Plus(Expression<'t>),
    Deref(Expression<'t>),
    Address(Expression<'t>),
    LabelAddress,
    Binary(BinaryOp, Expression<'t>, Expression<'t>),
    /// A chain of `&&` (`all`) or of `||`.
    Logical {
        all: bool,
        operands: Vec<Expression<'t>>,
    },
    Conditional {
        condition: Expression<'t>,
        then: Option<Expression<'t>>,
        otherwise: Expression<'t>,
    },
    Comma(Vec<Expression<'t>>),
    Assign(Option<BinaryOp>, Expression<'t>, Expression<'t>),
    Step {
        op: BinaryOp,
        is_postfix: bool,
        operand: Expression<'t>,
    },
    Call(Expression<'t>, Vec<Expression<'t>>),
    Index(Expression<'t>, Expression<'t>),
    /// `p->name` is read as `(*p).name`.
    Member(Expression<'t>, &'t str),
    Cast(Box<TypeName<'t>>, Expression<'t>),
    CompoundLiteral(Box<TypeName<'t>>, Initializer<'t>),
    SizeOf(Box<TypeOrExpression<'t>>),
    AlignOf(Box<TypeOrExpression<'t>>),
    OffsetOf(Box<TypeName<'t>>, Vec<Designator<'t>>),
    VaArg(Expression<'t>, Box<TypeName<'t>>),
    TypesCompatible(Box<[TypeName<'t>; 2]>),
    Generic(Expression<'t>, Vec<(Option<TypeName<'t>>, Expression<'t>)>),
    Statements(Vec<Statement<'t>>),
}

#[derive(Debug)]
pub(crate) enum TypeOrExpression<'t> {
    Type(TypeName<'t>),
    Expression(Expression<'t>),
}

#[derive(Debug)]
pub(crate) enum Initializer<'t> {
    Single(Expression<'t>),
    List(Vec<(Vec<Designator<'t>>, Initializer<'t>)>),
}

#[derive(Debug)]
pub(crate) enum Designator<'t> {
    Member(&'t str),
    /// `[first]` or `[first ... last]`.
    Index(Expression<'t>, Option<Expression<'t>>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Storage {
    #[default]
    Automatic,
    Static,
    Extern,
    Typedef,
    Constexpr,
}

/// Qualifiers, and the attributes that change a meaning.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Modifiers<'t> {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_atomic: bool,
    pub never_returns: bool,
    pub changes_layout: bool,
    /// 1 for the attribute `packed`, or what a `#pragma pack` says.
    pub packing: Option<u8>,
    pub is_in_space: bool,
    /// `mode`, `vector_size`, `_Complex`, or a name that may be a macro.
    pub changes_type: bool,
    pub has_cleanup: bool,
    pub is_weak: bool,
    /// The name in an `alias` attribute.
    pub alias_of: Option<&'t str>,
    /// The name in an assembler label.
    pub label: Option<&'t str>,
}

#[derive(Debug, Default)]
pub(crate) struct Specifiers<'t> {
    pub storage: Storage,
    pub modifiers: Modifiers<'t>,
    pub signed: Option<bool>,
    /// From `char`, `short` and `long`.
    pub rank: Option<Rank>,
    pub base: Base<'t>,
    /// `__auto_type`, as against `auto`.
    pub infers_certainly: bool,
}

#[derive(Debug, Default)]
pub(crate) enum Base<'t> {
    /// No word but those of sign and rank.
    #[default]
    Implicit,
    Int,
    Void,
    Bool,
    Float,
    Double,
    /// The initialiser's type.
    Inferred,
    Unmodelled,
    Named(&'t str),
    TypeOf {
        operand: Box<TypeOrExpression<'t>>,
        keeps_qualifiers: bool,
    },
    Record(Box<RecordSpecifier<'t>>),
    Enum(Box<EnumSpecifier<'t>>),
}

#[derive(Debug)]
pub(crate) struct RecordSpecifier<'t> {
    pub is_union: bool,
    pub tag: Option<&'t str>,
    pub members: Option<Vec<Declaration<'t>>>,
    pub changes_layout: bool,
    pub packing: Option<u8>,
    /// What stands for the tag where there is none: the typedef's name, or a digest of the members' tokens.
    pub alias: String,
}

#[derive(Debug)]
pub(crate) struct EnumSpecifier<'t> {
    pub tag: Option<&'t str>,
    pub underlying: Option<Specifiers<'t>>,
    pub enumerators: Option<Vec<(&'t str, Option<Expression<'t>>)>>,
    pub changes_layout: bool,
    pub is_packed: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Declarator<'t> {
    pub name: Option<&'t str>,
    /// That of the name.
    pub span: Span,
    /// From the name outwards: `*a[3]` is an array, of pointers.
    pub layers: Vec<Layer<'t>>,
    pub modifiers: Modifiers<'t>,
}

#[derive(Debug)]
pub(crate) enum Layer<'t> {
    Pointer(Modifiers<'t>),
    Array(Option<Expression<'t>>),
    Function { parameters: Vec<TypeName<'t>>, has_prototype: bool },
}

/// A type, or a parameter.
#[derive(Debug, Default)]
pub(crate) struct TypeName<'t> {
    pub specifiers: Specifiers<'t>,
    pub declarator: Declarator<'t>,
}

#[derive(Debug, Default)]
pub(crate) struct Declaration<'t> {
    pub specifiers: Specifiers<'t>,
    pub entities: Vec<Entity<'t>>,
}

#[derive(Debug)]
pub(crate) struct Entity<'t> {
    pub declarator: Declarator<'t>,
    pub width: Option<Expression<'t>>,
    pub initializer: Option<Initializer<'t>>,
    pub span: Span,
}

/// A declaration at file scope.
#[derive(Debug)]
pub(crate) struct External<'t> {
    pub declaration: Declaration<'t>,
    /// For a function's definition, the K&R declarations of its parameters.
    pub definition: Option<Vec<Declaration<'t>>>,
}

#[derive(Debug)]
pub(crate) struct Statement<'t> {
    pub action: Action<'t>,
    /// For a loop or a label, only its header.
    pub span: Span,
}

/// A label is a statement of its own, so the body of `if` or a loop is a list.
#[derive(Debug)]
pub(crate) enum Action<'t> {
    Evaluate(Expression<'t>),
    Declare(Box<Declaration<'t>>),
    Block(Vec<Statement<'t>>),
    /// A whole chain of `else if`.
    If {
        arms: Vec<(Expression<'t>, Vec<Statement<'t>>)>,
        otherwise: Vec<Statement<'t>>,
    },
    Switch(Expression<'t>, Vec<Statement<'t>>),
    Case(Expression<'t>, Option<Expression<'t>>),
    Default,
    While(Expression<'t>, Vec<Statement<'t>>),
    Do(Vec<Statement<'t>>, Expression<'t>),
    For(Box<For<'t>>),
    Label(&'t str),
    /// GNU's `__label__`.
    LocalLabels(Vec<&'t str>),
    Goto(&'t str),
    ComputedGoto(Expression<'t>),
    Break,
    Continue,
    Return(Option<Expression<'t>>),
    Assembly(Box<Assembly<'t>>),
}

#[derive(Debug)]
pub(crate) struct For<'t> {
    pub first: Option<Statement<'t>>,
    pub condition: Option<Expression<'t>>,
    pub step: Option<Expression<'t>>,
    pub body: Vec<Statement<'t>>,
}

#[derive(Debug, Default)]
pub(crate) struct Assembly<'t> {
    /// The string literals of its instructions.
    pub template: Vec<&'t str>,
    pub outputs: Vec<Expression<'t>>,
    pub inputs: Vec<Expression<'t>>,
    pub labels: Vec<&'t str>,
}

impl<'t> Expression<'t> {
    pub fn name(&self) -> Option<&'t str> {
        if let Form::Name(name) = *self.form { Some(name) } else { None }
    }
}

impl<'t> Form<'t> {
    /// Visits the operands that are evaluated.
    pub fn for_each_operand(&self, visit: &mut impl FnMut(&Expression<'t>)) {
        match self {
            Form::Unary(_, operand)
            | Form::Plus(operand)
            | Form::Deref(operand)
            | Form::Address(operand)
            | Form::Step { operand, .. }
            | Form::Member(operand, _)
            | Form::Cast(_, operand)
            | Form::VaArg(operand, _) => visit(operand),
            Form::Binary(_, left, right) | Form::Assign(_, left, right) | Form::Index(left, right) => {
                [left, right].into_iter().for_each(visit);
            }
            Form::Logical { operands, .. } | Form::Comma(operands) => operands.iter().for_each(visit),
            Form::Conditional { condition, then, otherwise } => {
                [condition, otherwise].into_iter().chain(then).for_each(visit);
            }
            Form::Call(callee, arguments) => arguments.iter().chain([callee]).for_each(visit),
            Form::Generic(_, choices) => choices.iter().map(|(_, expression)| expression).for_each(visit),
            Form::CompoundLiteral(_, initializer) => initializer.for_each_expression(visit),
            _ => {}
        }
    }
}

impl<'t> Initializer<'t> {
    pub fn for_each_expression(&self, visit: &mut impl FnMut(&Expression<'t>)) {
        match self {
            Initializer::Single(expression) => visit(expression),
            Initializer::List(items) => items.iter().for_each(|(_, part)| part.for_each_expression(visit)),
        }
    }
}
