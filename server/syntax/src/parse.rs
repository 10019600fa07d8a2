//! Running tree-sitter on one function, against its last tree where there is one.

use std::cell::RefCell;
use std::sync::Arc;

use tree_sitter::{InputEdit, Node, Parser, Point, Tree};

use crate::Code;

/// A function's tree. Its byte ranges are those of [`Code::text`].
#[derive(Clone, Debug)]
pub struct Parsed {
    code: Arc<Code>,
    tree: Tree,
}

impl Parsed {
    pub fn root(&self) -> Node<'_> {
        self.tree.root_node()
    }
}

/// The tree is the same with or without `previous`, which only saves time.
pub fn parse(code: &Arc<Code>, previous: Option<Parsed>) -> Parsed {
    let text = &code.skeleton;
    // Error recovery is the one thing that depends on the old tree.
    let reparsed = previous.filter(|old| !old.root().has_error()).map(|Parsed { code, mut tree }| {
        tree.edit(&edit(code.skeleton.as_bytes(), text.as_bytes()));
        run_parser(text, Some(&tree))
    });
    let tree = reparsed.filter(|tree| !tree.root_node().has_error()).unwrap_or_else(|| run_parser(text, None));
    Parsed { code: code.clone(), tree }
}

pub(crate) fn is_expression(text: &str) -> bool {
    !run_parser(&format!("int x = ({text});"), None).root_node().has_error()
}

fn run_parser(text: &str, old: Option<&Tree>) -> Tree {
    thread_local! {
        static PARSER: RefCell<Parser> = {
            let mut parser = Parser::new();
            parser.set_language(&tree_sitter_c::LANGUAGE.into()).expect("the grammar matches the library");
            RefCell::new(parser)
        };
    }
    PARSER.with_borrow_mut(|parser| parser.parse(text, old)).expect("a parser with a language and no deadline")
}

fn edit(old: &[u8], new: &[u8]) -> InputEdit {
    let (start, suffix) = common_ends(old, new);
    let point = |text: &[u8], offset: usize| Point {
        row: memchr::memchr_iter(b'\n', &text[..offset]).count(),
        column: offset - memchr::memrchr(b'\n', &text[..offset]).map_or(0, |line_end| line_end + 1),
    };
    let (old_end, new_end) = (old.len() - suffix, new.len() - suffix);
    InputEdit {
        start_byte: start,
        old_end_byte: old_end,
        new_end_byte: new_end,
        start_position: point(old, start),
        old_end_position: point(old, old_end),
        new_end_position: point(new, new_end),
    }
}

/// The lengths of the common prefix and, in what remains, of the common suffix.
pub(crate) fn common_ends(old: &[u8], new: &[u8]) -> (usize, usize) {
    // Whole blocks are compared first, since that is a `memcmp`.
    const BLOCK: usize = 1024;
    let blocks = old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count() * BLOCK;
    let prefix = blocks + old[blocks..].iter().zip(&new[blocks..]).take_while(|(a, b)| a == b).count();
    let (old, new) = (&old[prefix..], &new[prefix..]);
    let blocks = old.rchunks_exact(BLOCK).zip(new.rchunks_exact(BLOCK)).take_while(|(a, b)| a == b).count() * BLOCK;
    let rest = old.iter().rev().skip(blocks).zip(new.iter().rev().skip(blocks));
    (prefix, blocks + rest.take_while(|(a, b)| a == b).count())
}
