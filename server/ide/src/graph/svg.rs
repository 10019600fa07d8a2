//! Draws a picture of a graph. Jumps back run in lanes on the left, jumps ahead in lanes on the right.

use std::ops::Range;

use super::{Arrow, Picture};
use crate::escape_xml;

const CHARACTER: usize = 8;
const LINE: usize = 17;
const PADDING: usize = 7;
const GAP: usize = 26;
const LANE: usize = 10;
/// Between a frame and the next one inside it.
const INSET: usize = 12;
const LABEL_ROOM: usize = 34;

const STYLE: &str = "<style>text{fill:currentColor;white-space:pre}.node{fill:#8882;stroke:#888}\
    .arrow{fill:none;stroke:#888;marker-end:url(#tip)}.label{font-size:10px}.title,.bound{font-weight:bold}\
    .bounded{fill:#2a72;stroke:#2a7}.open{fill:#e812;stroke:#e81}</style>\
    <marker id=\"tip\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"8\" markerHeight=\"8\" orient=\"auto\">\
    <path d=\"M0 0L8 4L0 8z\" fill=\"#888\"/></marker>";

struct Layout {
    /// The top and bottom of each node, and of each frame.
    rows: Vec<Range<usize>>,
    frames: Vec<Range<usize>>,
    /// The sides of the nodes, and the room for frames around them.
    left: usize,
    right: usize,
    margin: usize,
    height: usize,
}

pub fn draw(picture: &Picture) -> String {
    let back = lanes(picture, |arrow| arrow.to <= arrow.from);
    let ahead = lanes(picture, |arrow| arrow.to > arrow.from + 1);
    let room = |lanes: &[(&Arrow, usize)]| lanes.iter().map(|(_, lane)| (lane + 2) * LANE).max().unwrap_or(LANE);
    let layout = Layout::new(picture, room(&back));

    let width = (layout.right + layout.margin + room(&ahead)).max(text_width(&picture.title) + 2 * LANE);
    let mut elements = vec![
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{0}\" viewBox=\"0 0 {width} {0}\" \
             font-family=\"monospace\" font-size=\"13\">{STYLE}",
            layout.height
        ),
        text("title", LANE, LINE + PADDING, &picture.title),
    ];
    for (frame, &Range { start: top, end: bottom }) in picture.frames.iter().zip(&layout.frames) {
        let reach = layout.margin.saturating_sub(frame.depth * INSET);
        let class = if frame.has_bound { "bounded" } else { "open" };
        elements.push(rectangle(class, (layout.left - reach, top), (layout.right + reach, bottom), 6));
        elements.push(text("bound", layout.left + 2 * INSET, top + LINE, &frame.label));
    }
    for (node, &Range { start: top, end: bottom }) in picture.nodes.iter().zip(&layout.rows) {
        elements.push(rectangle(
            "node",
            (layout.left, top),
            (layout.right, bottom),
            if node.is_branch { 12 } else { 2 },
        ));
        let lines = node.lines.iter().enumerate();
        elements
            .extend(lines.map(|(index, line)| text("code", layout.left + INSET, top + (index + 1) * LINE + 3, line)));
    }
    elements.extend(picture.arrows.iter().filter(|arrow| arrow.to == arrow.from + 1).map(|arrow| layout.step(arrow)));
    elements.extend(back.iter().chain(&ahead).map(|&(arrow, lane)| layout.jump(arrow, lane)));
    elements.join("\n") + "\n</svg>\n"
}

impl Layout {
    fn new(picture: &Picture, lanes_room: usize) -> Layout {
        let (mut rows, mut frames, mut y) = (Vec::new(), vec![0..0; picture.frames.len()], LINE + GAP);
        for (row, node) in picture.nodes.iter().enumerate() {
            for (index, _) in picture.frames.iter().enumerate().filter(|(_, frame)| frame.first == row) {
                frames[index].start = y;
                y += LINE + PADDING;
            }
            rows.push(y..y + node.lines.len().max(1) * LINE + 2 * PADDING);
            y = rows[row].end;
            for (index, _) in picture.frames.iter().enumerate().rev().filter(|(_, frame)| frame.last == row) {
                y += INSET;
                frames[index].end = y;
            }
            y += GAP;
        }
        let lines = picture.nodes.iter().flat_map(|node| &node.lines);
        let widest = lines.chain(picture.frames.iter().map(|frame| &frame.label)).map(|line| text_width(line)).max();
        let margin = LABEL_ROOM + INSET * picture.frames.iter().map(|frame| frame.depth).max().unwrap_or(0);
        let left = lanes_room + margin;
        Layout { rows, frames, left, right: left + widest.unwrap_or(0) + 2 * INSET, margin, height: y }
    }

    /// An arrow to the next row.
    fn step(&self, arrow: &Arrow) -> String {
        let (x, top, bottom) = (self.left + INSET, self.rows[arrow.from].end, self.rows[arrow.to].start);
        format!("<path class=\"arrow\" d=\"M{x} {top}V{bottom}\"/>{}", text("label", x + 5, top + 12, arrow.label))
    }

    fn jump(&self, arrow: &Arrow, lane: usize) -> String {
        let (start, end) = (self.rows[arrow.from].end - PADDING, self.rows[arrow.to].start + PADDING);
        let (side, x, label_x) = if arrow.to <= arrow.from {
            (self.left, self.left - self.margin - lane * LANE, self.left - 22)
        } else {
            (self.right, self.right + self.margin + lane * LANE, self.right + 4)
        };
        let label = text("label", label_x, start - 3, arrow.label);
        format!("<path class=\"arrow\" d=\"M{side} {start}H{x}V{end}H{side}\"/>{label}")
    }
}

/// Gives each chosen arrow the innermost lane that is free along it, short ones first. Arrows to one row may share.
fn lanes(picture: &Picture, is_chosen: impl Fn(&Arrow) -> bool) -> Vec<(&Arrow, usize)> {
    let mut arrows: Vec<&Arrow> = picture.arrows.iter().filter(|arrow| is_chosen(arrow)).collect();
    arrows.sort_by_key(|arrow| arrow.from.abs_diff(arrow.to));
    let mut placed: Vec<(&Arrow, usize)> = Vec::new();
    for arrow in arrows {
        let rows = |arrow: &Arrow| arrow.from.min(arrow.to)..arrow.from.max(arrow.to);
        let in_the_way =
            placed.iter().filter(|(other, _)| other.to != arrow.to && crate::text::meet(&rows(other), &rows(arrow)));
        let taken: std::collections::BTreeSet<usize> = in_the_way.map(|&(_, lane)| lane).collect();
        placed.push((arrow, (0..taken.len()).find(|lane| !taken.contains(lane)).unwrap_or(taken.len())));
    }
    placed
}

fn text_width(text: &str) -> usize {
    text.chars().count() * CHARACTER
}

fn text(class: &str, x: usize, y: usize, content: &str) -> String {
    format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{}</text>", escape_xml(content))
}

fn rectangle(class: &str, (x, y): (usize, usize), (right, bottom): (usize, usize), radius: usize) -> String {
    let (width, height) = (right - x, bottom - y);
    format!("<rect class=\"{class}\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>")
}
