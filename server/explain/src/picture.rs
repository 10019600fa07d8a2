//! A loop's shape invariant in a line or two: `list → … → trail → … → lead → … → NULL`.

use loopbound_facts::{Picture, Range, Stop};

pub(crate) fn text(pictures: &[Picture]) -> Option<String> {
    (!pictures.is_empty()).then(|| pictures.iter().map(line).collect::<Vec<String>>().join("; "))
}

fn line(picture: &Picture) -> String {
    match picture {
        Picture::List { stops, is_doubly_linked } => {
            stops.iter().map(stop_text).collect::<Vec<String>>().join(if *is_doubly_linked { " ⇄ " } else { " → " })
        }
        Picture::Tree { root, links } => format!("{root} is a tree through {}", links.join(" and ")),
        Picture::Order { field, link, step } => format!("{field} {} along {link}", trend(*step)),
    }
}

fn stop_text(stop: &Stop) -> String {
    match stop {
        Stop::Node(pointers) => pointers.join(" = "),
        Stop::Unnamed => "…".to_owned(),
        Stop::Freed => "freed".to_owned(),
        Stop::Null => "NULL".to_owned(),
        Stop::NullPointer(pointer) => format!("{pointer} = NULL"),
        Stop::Unknown => "?".to_owned(),
    }
}

fn trend(Range { least, greatest }: Range) -> String {
    match (least, greatest) {
        (Some(step @ 1..), _) if least == greatest => format!("rises by {step}"),
        (Some(step @ ..0), _) if least == greatest => format!("falls by {}", -step),
        (Some(0), Some(0)) => "stays the same".to_owned(),
        (Some(1..), _) => "rises".to_owned(),
        (_, Some(..0)) => "falls".to_owned(),
        (Some(0), _) => "never falls".to_owned(),
        _ => "never rises".to_owned(),
    }
}
