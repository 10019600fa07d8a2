//! What all paths share: the variables of the integer programs, and what has been taken for granted or lost.

use std::collections::BTreeMap;

use loopbound_abstraction::{COUNT, Model, Role, range_of};
use loopbound_bounds::{Command, Range, Source};
use loopbound_facts::{Assumption, Writer};
use loopbound_ir::{Field, LocalId, SiteId, Type};
use loopbound_numeric::{Linear, Var};
use loopbound_terms as terms;
use loopbound_terms::key::{Chain, Key};
use loopbound_terms::loops::guard_of;
use loopbound_terms::spelling::Speller;
use rustc_hash::FxHashMap;

use super::path::Path;
use super::pool::Pool;
use crate::automaton::Step;
use crate::heap::Origins;
use crate::layout::{CallSite, Frames, Kinds, Point};

/// The identity of a variable of the integer program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    Integer(usize),
    /// By frame.
    Norm(usize, Key),
    /// At a cut point: of the cell with this number, the count (0) or a spine.
    Counter(usize, usize),
    /// At a cut point: of the object with this number.
    Value(usize),
    Natural(usize),
    NodeValue(usize),
    Symbol(Point, usize, Range),
    /// In the merged program: a node's value that it does not follow, and a norm's next value where only limits are known.
    Loose(usize),
    Next(Var),
}

/// The integer field of one kind of node whose contents are followed.
#[derive(Clone, Copy)]
pub(crate) struct ContentsField<'a> {
    pub kind: usize,
    pub field: &'a Field,
}

/// What is taken for granted of some structures from outside.
pub(crate) struct Premise {
    pub origins: Origins,
    pub assumption: Assumption,
    /// It says more than that a list ends.
    pub is_more_than_finite: bool,
}

pub(crate) struct Machine<'a> {
    pub frames: &'a Frames<'a>,
    pub kinds: &'a Kinds,
    /// Gives arithmetic its meaning.
    pub model: Model<'a>,
    pub contents: Option<ContentsField<'a>>,
    vars: FxHashMap<Meaning, Var>,
    meanings: Vec<Meaning>,
    pub roles: Vec<Role>,
    pub ranges: Vec<Range>,
    pub inputs: Vec<Var>,
    pub assumes: Vec<Assumption>,
    /// The assumptions about structures that have not been looked at.
    pub premises: Vec<Premise>,
    pub pool: Option<Pool>,
    /// The structures from outside that may well share nodes with another, such as a queue's head and its tail.
    pub siblings: Origins,
    /// The cells from outside that may well be a link of one of those, or the pointer to it.
    pub loose_slots: Origins,
    pub origin_count: u32,
    /// An answer may depend on what was taken for granted in more ways than by being finite.
    pub is_presumptuous: bool,
    /// The statements after which some pointers were no longer known.
    pub losses: BTreeMap<Point, Writer>,
    /// The analysed function's calls for which work is charged, by the charge's id, and those with work that is not.
    pub charged: Vec<CallSite>,
    pub uncounted: Vec<CallSite>,
}

impl<'a> Machine<'a> {
    pub fn new(frames: &'a Frames<'a>, kinds: &'a Kinds, model: Model<'a>) -> Machine<'a> {
        Machine {
            frames,
            kinds,
            model,
            contents: None,
            vars: FxHashMap::default(),
            meanings: Vec::new(),
            roles: Vec::new(),
            ranges: Vec::new(),
            inputs: Vec::new(),
            assumes: Vec::new(),
            premises: Vec::new(),
            pool: Pool::of(frames, kinds),
            siblings: 0,
            loose_slots: 0,
            origin_count: 0,
            is_presumptuous: false,
            losses: BTreeMap::new(),
            charged: Vec::new(),
            uncounted: Vec::new(),
        }
    }

    pub fn var(&mut self, meaning: Meaning, range: Range) -> Var {
        *self.vars.entry(meaning).or_insert_with_key(|meaning| {
            self.roles.push(match meaning {
                Meaning::Norm(0, key) => Role::Tracked(key.clone()),
                &Meaning::Integer(slot) if let Some(local) = self.frames.root().body.locals.get(slot) => {
                    Role::Tracked(Key::Value(terms::local(LocalId(slot as u32), &local.ty)))
                }
                _ => Role::Temporary,
            });
            self.ranges.push(range);
            self.meanings.push(meaning.clone());
            Var(self.ranges.len() as u32 - 1)
        })
    }

    /// What the variable stands for, and the frame whose names that uses.
    pub fn key_of(&self, var: Var) -> Option<(usize, Key)> {
        match self.meanings.get(var.index())? {
            Meaning::Norm(frame, key) => Some((*frame, key.clone())),
            &Meaning::Integer(slot) => {
                let frame = self.frames.iter().rposition(|frame| frame.first_slot <= slot)?;
                let at = slot - self.frames[frame].first_slot;
                let ty = &self.frames[frame].body.locals[at].ty;
                Some((frame, Key::Value(terms::local(LocalId(at as u32), ty))))
            }
            _ => None,
        }
    }

    pub fn chain_of(&self, var: Var) -> Option<(usize, &Chain)> {
        if let Meaning::Norm(frame, Key::Length(chain)) = &self.meanings[var.index()] {
            Some((*frame, chain))
        } else {
            None
        }
    }

    pub fn is_node_value(&self, var: Var) -> bool {
        matches!(self.meanings[var.index()], Meaning::Value(_) | Meaning::NodeValue(_))
    }

    /// A new variable that is at least 0.
    pub fn natural(&mut self, path: &mut Path) -> Linear {
        path.natural_count += 1;
        let var = self.var(Meaning::Natural(path.natural_count), COUNT);
        path.steps.push(Step::Refine(var, var.into()));
        var.into()
    }

    /// A path passes each point once, so the point tells its symbols apart.
    pub fn symbol(&mut self, path: &mut Path, range: Range) -> Var {
        path.symbol_count += 1;
        self.var(Meaning::Symbol(path.point, path.symbol_count, range), range)
    }

    pub fn arbitrary(&mut self, path: &mut Path, range: Range, source: Source) -> Linear {
        let var = self.symbol(path, range);
        path.command(Command::Havoc(var, source));
        var.into()
    }

    pub fn follows_contents(&self, kind: usize) -> bool {
        self.contents.is_some_and(|followed| followed.kind == kind)
    }

    pub fn contents_range(&self) -> Range {
        range_of(self.contents.map_or(&Type::Unknown, |followed| &followed.field.ty))
    }

    /// The value in the object's followed field.
    pub fn node_value(&mut self, path: &mut Path, object: usize) -> Linear {
        if let Some(value) = &path.heap.objects[object].value {
            return value.clone();
        }
        path.natural_count += 1;
        let var = self.var(Meaning::NodeValue(path.natural_count), self.contents_range());
        path.command(Command::Havoc(var, Source::Unknown));
        path.heap.objects[object].value.insert(var.into()).clone()
    }

    pub fn assume(&mut self, assumption: Assumption) {
        if !self.assumes.contains(&assumption) {
            self.assumes.push(assumption);
        }
    }

    /// For the names of the frame that the path is in.
    pub fn speller(&self, path: &Path) -> Speller<'a> {
        Speller::new(self.frames[path.point.frame].body)
    }

    /// The call of the analysed function that the call at this point is, or is a part of.
    pub fn outer_call(&self, point: Point) -> Option<CallSite> {
        Some(CallSite { block: self.frames.stack(point).last()?.block, site: self.site(point)? })
    }

    /// The site in the analysed function that the point belongs to.
    pub fn site(&self, point: Point) -> Option<SiteId> {
        let outer = self.frames.stack(point).last()?;
        let guard = || guard_of(self.frames.root().body, outer.block).map(|guard| guard.site);
        self.frames.statement(outer).map(|statement| statement.site).or_else(guard)
    }
}
