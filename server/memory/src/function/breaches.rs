//! Whether a call visibly breaks what its callee takes for granted.

use std::cell::LazyCell;

use loopbound_facts::Premises;
use loopbound_ir::{ExprKind, LocalId, Type};
use loopbound_terms::key::{Key, link_at};
use loopbound_terms::{self as terms, Arguments, ExprRef, Point, Rewrite};

use super::CallFootprint;
use crate::aliases::Store;
use crate::calls::Summary;
use crate::footprint::{Aliasing, point_to_twins};

impl CallFootprint<'_> {
    /// `point` is where the call stands.
    pub fn breaks(&self, premises: Premises, point: Point) -> bool {
        let mut known = self.function.breaches.borrow_mut();
        *known.entry((point, premises)).or_insert_with(|| self.finds_breach(premises, point))
    }

    fn finds_breach(&self, premises: Premises, point: Point) -> bool {
        let (function, call, summary) = (self.function, self.call, self.callee.summary());
        let aliasing = LazyCell::new(|| Aliasing::at(call, &function.families));
        let is_called_back = || function.callees.callbacks(call).any(|callback| !callback.footprint.writes.is_empty());
        let is_refuted = |callee: &Summary| {
            callee.footprint.all_writes().iter().any(|writes| callee.reliance.is_refuted(&aliasing, writes))
        };
        // No assumption says that different fields are apart, but all that is known of a function rests on it.
        let is_punned = |callee: &Summary| {
            self.passes_two_views()
                && callee.footprint.all_writes().iter().any(|writes| aliasing.puns_parameters(writes))
        };
        let is_errno = |argument: &ExprRef| {
            terms::is_pointer(&argument.ty) && function.may_be_errno(&terms::deref(argument, &Type::Unknown))
        };
        premises.harmless_callees && is_called_back()
            || call.arguments.iter().any(is_errno)
            || summary.is_some_and(is_punned)
            || premises.sound_links && function.relink_sites().is_any_before(function.body, point)
            || premises.no_alias && (self.passes_twice() || self.shares_nodes() || summary.is_some_and(is_refuted))
    }

    /// Whether two arguments may be one object as two types.
    fn passes_two_views(&self) -> bool {
        let call = self.call;
        let (body, families) = (self.function.body, &self.function.families);
        let is_view = |a: &ExprRef, b: &ExprRef| {
            let is_related = families.of_pointer(a).is_some() && families.of_pointer(a) == families.of_pointer(b);
            is_related && a.ty != b.ty && (terms::uncast(a) == terms::uncast(b) || point_to_twins(body, &a.ty, &b.ty))
        };
        call.arguments.iter().any(|a| call.arguments.iter().any(|b| is_view(a, b)))
    }

    /// Whether two arguments may lead to one object.
    fn passes_twice(&self) -> bool {
        let call = self.call;
        let (body, families) = (self.function.body, &self.function.families);
        let pointers: Vec<&ExprRef> =
            call.arguments.iter().filter(|argument| terms::is_pointer(&argument.ty)).collect();
        let misses = |a: &ExprRef, b: &ExprRef| match &terms::uncast(b).kind {
            ExprKind::Address(cell) => Store::of_one(a).misses(body, cell, families),
            _ => false,
        };
        let clash = |a: &ExprRef, b: &ExprRef| {
            families.of_pointer(a).is_some() && families.of_pointer(a) == families.of_pointer(b) && !misses(a, b)
        };
        (0..pointers.len()).any(|at| pointers[..at].iter().any(|other| clash(other, pointers[at])))
    }

    /// Whether a structure that the callee's cost measures visibly holds another, or a node that is passed beside it.
    fn shares_nodes(&self) -> bool {
        let call = self.call;
        let cost = self.callee.summary().and_then(|summary| summary.cost.as_ref());
        let head = |key: &Key| if let Key::Length(chain) = key { chain.starts().last() } else { None };
        let mut heads: Vec<ExprRef> = Vec::new();
        let parameters =
            call.arguments.iter().zip(0..).map(|(argument, at)| terms::load(&terms::local(LocalId(at), &argument.ty)));
        let measured: Vec<ExprRef> = cost.iter().flat_map(|cost| &cost.inputs).filter_map(head).collect();
        let nodes = parameters.filter(|parameter| measured.iter().any(|head| head.ty == parameter.ty));
        for node in measured.iter().cloned().chain(nodes) {
            heads.extend((!heads.contains(&node)).then_some(node));
        }
        let family = |head: &ExprRef| {
            let given = Arguments(&call.arguments).expr(head).ok()?;
            let nodes =
                std::iter::successors(Some(given), |pointer| link_at(terms::loaded(pointer)?).map(|(node, _)| node));
            self.function.families.of_pointer(&*nodes.last()?)
        };
        let families: Vec<usize> = heads.iter().filter_map(family).collect();
        (0..families.len()).any(|at| families[..at].contains(&families[at]))
    }
}
