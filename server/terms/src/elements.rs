//! Links that are elements of an array in the node, as in `child[1]` or `level[i].forward`.
//!
//! In a [`Link`], a made-up field stands for the subscript. It comes just before the array's field, so that a link
//! still ends in the last real field of its place, by which stores to it are known.

use std::sync::Arc;

use loopbound_effort::Limit;
use loopbound_ir::{ExprKind, Field, Place, PlaceKind, Type};

use crate as terms;
use crate::key::Link;
use crate::{ExprRef, PlaceRef};

/// The `index` of a subscript that is no constant.
const VARIABLE: u32 = u32::MAX;

/// A link as one place names it.
pub struct Step {
    pub node: ExprRef,
    pub link: Link,
    /// The link's subscript, if that is no constant.
    pub index: Option<ExprRef>,
}

pub fn is_subscript(field: &Field) -> bool {
    field.name.starts_with('[')
}

fn subscript(array: &Field, index: u32, stride: Option<u64>) -> Arc<Field> {
    let name = if index == VARIABLE { "[]".to_owned() } else { format!("[{index}]") };
    let ty = terms::element_type(&array.ty).clone();
    // No record has this name, so no store is taken for one to this field.
    let record = "[]".into();
    Arc::new(Field { record, index, name: name.into(), ty, offset: stride, in_union: false, is_bit_field: false })
}

/// As [`crate::key::link_at`], also through one array.
pub fn step_at(place: &PlaceRef) -> Option<Step> {
    let target = terms::pointee(&place.ty).filter(|target| matches!(target, Type::Record(_)))?;
    let (mut part, mut link, mut variable) = (place, Link::new(), None);
    loop {
        part = match &part.kind {
            PlaceKind::Field(outer, field) => {
                link.insert(0, field.clone());
                outer
            }
            PlaceKind::Index { array, index, stride } if !link.iter().any(|field| is_subscript(field)) => {
                let PlaceKind::Field(outer, field) = &array.kind else { return None };
                let number = match terms::constant(index) {
                    Some(number) => u32::try_from(number).ok().filter(|&number| number != VARIABLE)?,
                    None => VARIABLE,
                };
                variable = (number == VARIABLE).then(|| index.clone());
                link.splice(0..0, [subscript(field, number, Some(u64::try_from((*stride)?).ok()?)), field.clone()]);
                outer
            }
            _ => return None,
        };
        if part.ty == *target {
            return Some(Step { node: terms::address(part), link, index: variable });
        }
    }
}

/// The node that the place is a link of.
pub fn node_of(place: &PlaceRef) -> Option<ExprRef> {
    step_at(place).map(|step| step.node)
}

/// Whether all the links are elements of one array, or none is an element. Nothing tells the roles of such links, and
/// a link beside the array most likely leads back.
pub fn are_alike(links: &[Link]) -> bool {
    let is_element = |link: &Link| link.iter().any(|field| is_subscript(field));
    !links.iter().any(is_element) || links.iter().all(|link| is_element(link) && link.last() == links[0].last())
}

impl Step {
    /// The links with constant subscripts that it may be, if they are few. An array of one element is the start of a
    /// longer one.
    pub fn alternatives(&self) -> Option<Vec<Link>> {
        let Some(at) = self.link.iter().position(|field| is_subscript(field) && field.index == VARIABLE) else {
            return Some(vec![self.link.clone()]);
        };
        let Type::Array { length: Some(length @ 2..), .. } = self.link[at + 1].ty else { return None };
        let with = |index: u32| {
            let mut link = self.link.clone();
            link[at] = subscript(&self.link[at + 1], index, self.link[at].offset);
            link
        };
        Limit::ArrayLinks.allows(length as usize).then(|| (0..length as u32).map(with).collect())
    }
}

/// The element of the array that the made-up field stands for. A variable subscript may be any.
pub(crate) fn element(array: &PlaceRef, subscript: &Field) -> PlaceRef {
    let number = match subscript.index {
        VARIABLE => ExprKind::Unknown("i".into()),
        index => ExprKind::Int(index.into()),
    };
    let index = terms::expr(number, Type::Int(loopbound_ir::IntType { bits: 32, signed: true }));
    let kind = PlaceKind::Index { array: array.clone(), index, stride: subscript.offset.map(|stride| stride as i64) };
    Arc::new(Place { kind, ty: subscript.ty.clone(), is_volatile: array.is_volatile })
}

/// The link with this text for its variable subscript. It is only for show.
pub(crate) fn with_index_text(link: &Link, text: &str) -> Link {
    let named = |field: &Arc<Field>| match is_subscript(field) && field.index == VARIABLE {
        true => Arc::new(Field { name: format!("[{text}]").into(), ..(**field).clone() }),
        false => field.clone(),
    };
    link.iter().map(named).collect()
}
