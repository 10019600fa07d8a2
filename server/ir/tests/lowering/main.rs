//! Lowering, from C source to bodies. Every body that a test makes is checked for the promises of [`Body`].

mod compiler;
mod graphs;
mod interpreter;
mod invariants;
mod unknowns;

use std::path::Path;
use std::sync::Arc;

use loopbound_ir::{Body, Context, FileScope, Target};
use loopbound_syntax::{DataModel, NoFiles, Options};

fn lower_for(target: Target, source: &str) -> Vec<Body> {
    let Target { int_bits, long_bits, pointer_bits, char_is_signed, .. } = target;
    let options =
        Options { data_model: DataModel { int_bits, long_bits, pointer_bits, char_is_signed }, ..Options::default() };
    let expansion = loopbound_syntax::expand(Path::new("test.c"), &Arc::new(source.to_owned()), &options, &NoFiles);
    let (unit, mut scope) = (&"test.c".into(), FileScope::default());
    for declaration in &expansion.declarations {
        let declared = loopbound_ir::declare(&declaration.text, None, Context { scope: &scope, target, unit });
        scope.add(&declared);
    }
    let lower = |definition: &loopbound_syntax::Definition| {
        let tree = loopbound_syntax::parse(&definition.code, None);
        let lowered = loopbound_ir::lower(tree.root(), &definition.code.text, Context { scope: &scope, target, unit });
        let body = lowered?.body;
        assert_eq!(invariants::check(&body), Ok(()), "{body}");
        Some(body)
    };
    expansion.functions.iter().filter_map(lower).collect()
}

/// The last function of the source.
fn lower(source: &str) -> Body {
    lower_for(Target::LP64, source).pop().expect("a function")
}

#[track_caller]
fn check(source: &str, expected: expect_test::Expect) {
    expected.assert_eq(&lower(source).to_string());
}
