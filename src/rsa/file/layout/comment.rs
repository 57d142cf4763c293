//! Where a comment starts and ends. Containers and bundles share these rules.

use crate::rsa::file::text;

/// The opening and the closing delimiter of each comment that may span lines.
const DELIMITERS: [[&str; 2]; 2] = [["/*", "*/"], ["<!--", "-->"]];

/// A delimiter that starts a line is indented by less than this. It bounds the look backwards.
const MAX_MARGIN: usize = 80;

/// The text of the comment that `line` is, without its delimiter.
pub(super) fn of_line(line: &[u8]) -> Option<&[u8]> {
    let line = text::trim_start(line);
    let len = text::span(line, |byte| byte == b'#' || byte == b';');
    if len > 0 { Some(&line[len..]) } else { text::after(line, "//") }
}

/// A comment between two delimiters.
pub(super) struct Enclosed<'a> {
    pub(super) inside: &'a [u8],
    /// What follows the closing delimiter. None if there is none, and `inside` runs to the end.
    pub(super) rest: Option<&'a [u8]>,
}

impl Enclosed<'_> {
    /// Whether the comment is closed as people close one, and not by a pattern for file names such
    /// as `logs/*/old` or `**/*.pem`.
    pub(super) fn is_closed_plainly(&self) -> bool {
        let goes_on = |&byte: &u8| text::is_base64(byte) || byte == b'*' || byte == b'.';
        self.rest.is_some_and(|rest| !rest.first().is_some_and(goes_on))
    }
}

/// Finds the enclosed comments of one text, from left to right. It remembers where each closing
/// delimiter next is, so that many openings cost only one search.
#[derive(Default)]
pub(super) struct Finder<'a> {
    /// For each delimiter, once it has been looked for, the text from it on. Empty if there is none.
    closings: [Option<&'a [u8]>; 2],
}

impl<'a> Finder<'a> {
    /// The comment that `text` starts with.
    pub(super) fn at(&mut self, text: &'a [u8]) -> Option<Enclosed<'a>> {
        let style = DELIMITERS.iter().position(|[opening, _]| text::begins(text, opening))?;
        let [opening, closing] = DELIMITERS[style];
        let inside = &text[opening.len()..];
        let search =
            || text::split(inside, closing).map_or(&[][..], |(before, _)| &inside[before.len()..]);
        let known = self.closings[style].filter(|onward| onward.len() <= inside.len());
        let onward = *self.closings[style].insert(known.unwrap_or_else(search));
        let rest = onward.get(closing.len()..);
        Some(Enclosed { inside: &inside[..inside.len() - onward.len()], rest })
    }

    /// The inside of a closed comment that opens in the first line of `text`, and what follows it.
    ///
    /// One of its delimiters must start a line. A stranger can put both in the middle of lines, in
    /// the subjects of two certificates, and must not hide the block between them that way.
    pub(super) fn in_first_line(&mut self, text: &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
        let line = text.iter().take_while(|&&byte| !text::is_line_end(byte));
        // The second character of each opening is not base64, so it is the one that is looked for.
        let starts = line.skip(1).enumerate().filter(|&(_, &byte)| byte == b'*' || byte == b'!');
        starts.map(|(start, _)| start).find_map(|start| {
            let Enclosed { inside, rest } = self.at(&text[start..])?;
            let rest = rest?;
            let mut margin = inside.iter().rev().take(MAX_MARGIN);
            let last = margin.find(|&&byte| !matches!(byte, b' ' | b'\t' | b'*'));
            let closes_at_start = last.is_some_and(|&byte| text::is_line_end(byte));
            (start == 0 || closes_at_start).then_some((inside, rest))
        })
    }
}
