//! Formatted text, written out as Markdown or as plain text. What comes from the source never turns into markup.

/// A `Link` is whatever the caller knows a place in the text by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Markup<Link> {
    pub blocks: Vec<Block<Link>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Block<Link> {
    Paragraph(Vec<Inline<Link>>),
    List(Vec<Vec<Inline<Link>>>),
    Code(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inline<Link> {
    Text(String),
    Strong(String),
    Code(String),
    Link(String, Link),
}

/// A sentence that has its code in backticks.
pub(crate) fn prose<Link>(sentence: &str) -> Vec<Inline<Link>> {
    let pieces = sentence.split('`').enumerate().filter(|(_, piece)| !piece.is_empty());
    pieces.map(|(index, piece)| if index % 2 == 0 { text(piece) } else { code(piece) }).collect()
}

pub(crate) fn text<Link>(text: &str) -> Inline<Link> {
    Inline::Text(text.to_owned())
}

pub(crate) fn code<Link>(text: &str) -> Inline<Link> {
    Inline::Code(text.to_owned())
}

impl<Link> Markup<Link> {
    pub(crate) fn new() -> Self {
        Markup { blocks: Vec::new() }
    }

    pub(crate) fn paragraph(inlines: Vec<Inline<Link>>) -> Self {
        Markup { blocks: vec![Block::Paragraph(inlines)] }
    }

    /// A paragraph that opens with a label.
    pub(crate) fn labelled(&mut self, label: &str, rest: impl IntoIterator<Item = Inline<Link>>) {
        let opening = [Inline::Strong(label.to_owned()), text(" ")];
        self.blocks.push(Block::Paragraph(opening.into_iter().chain(rest).collect()));
    }

    /// A list under a heading, or nothing where it has no items.
    pub(crate) fn section(&mut self, heading: &str, items: impl IntoIterator<Item = Vec<Inline<Link>>>) {
        let items: Vec<_> = items.into_iter().collect();
        if !items.is_empty() {
            self.blocks.push(Block::Paragraph(vec![Inline::Strong(heading.to_owned())]));
            self.blocks.push(Block::List(items));
        }
    }

    /// `address` gives the target of a link, where it has one.
    pub fn to_markdown(&self, address: &dyn Fn(&Link) -> Option<String>) -> String {
        let inline = |inline: &Inline<Link>| match inline {
            Inline::Text(text) => escape(text),
            Inline::Strong(text) => format!("**{}**", escape(text)),
            Inline::Code(text) if text.contains('`') => escape(text),
            Inline::Code(text) => format!("`{}`", text.replace(['\r', '\n'], " ")),
            Inline::Link(text, target) => match address(target) {
                Some(address) => format!("[{}](<{address}>)", escape(text)),
                None => escape(text),
            },
        };
        self.render(inline, |code| {
            let longest_run = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest_run.max(2) + 1);
            format!("{fence}c\n{}\n{fence}", code.trim_end())
        })
    }

    pub fn to_plain_text(&self) -> String {
        let inline = |inline: &Inline<Link>| {
            let (Inline::Text(text) | Inline::Strong(text) | Inline::Code(text) | Inline::Link(text, _)) = inline;
            text.clone()
        };
        self.render(inline, |code| code.lines().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n"))
    }

    fn render(&self, inline: impl Fn(&Inline<Link>) -> String, code: impl Fn(&str) -> String) -> String {
        let line = |inlines: &[Inline<Link>]| inlines.iter().map(&inline).collect::<String>();
        let block = |block: &Block<Link>| match block {
            Block::Paragraph(inlines) => line(inlines),
            Block::List(items) => items.iter().map(|item| format!("- {}", line(item))).collect::<Vec<_>>().join("\n"),
            Block::Code(text) => code(text),
        };
        self.blocks.iter().map(block).collect::<Vec<_>>().join("\n\n")
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if "\\`*_[]<>&#!|~$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn source_text_stays_text() {
        let sentence = prose("`*p` is [x](y) <b>*z*</b>");
        let markup = Markup::<()> { blocks: vec![Block::Paragraph(sentence), Block::Code("s = \"```\";".to_owned())] };
        let expected = "`*p` is \\[x\\](y) \\<b\\>\\*z\\*\\</b\\>\n\n````c\ns = \"```\";\n````";
        assert_eq!(markup.to_markdown(&|_| None), expected);
        assert_eq!(markup.to_plain_text(), "*p is [x](y) <b>*z*</b>\n\n    s = \"```\";");
    }
}
