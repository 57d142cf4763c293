//! Strings in quotes, as JSON, YAML, TOML, shells and source code write them.

use super::armour::{BEGIN, END};
use crate::rsa::file::escapes;
use crate::rsa::file::text::{self, Bytes};

pub(super) struct Quoted<'a> {
    /// What lies between the quotes.
    pub(super) inside: &'a [u8],
    /// Whether the quotes are double, so that a backslash starts an escape.
    has_escapes: bool,
    /// What follows the closing quote.
    pub(super) rest: &'a [u8],
}

impl<'a> Quoted<'a> {
    /// The string that `text` starts with, if its quote is closed.
    pub(super) fn at(text: &'a [u8]) -> Option<Self> {
        let quotes =
            ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quotes| text::begins(text, quotes))?;
        let (start, mark) = (&text[quotes.len()..], quotes.as_bytes()[0]);
        let has_escapes = mark == b'"';
        let mut len = 0;
        loop {
            len += text::span(start.get(len..)?, |byte| byte != mark && byte != b'\\');
            let onward = &start[len..];
            len += match text::after(onward, quotes) {
                // YAML doubles a single quote to keep it in the string.
                Some([b'\'', ..]) if quotes == "'" => 2,
                Some(rest) => return Some(Self { inside: &start[..len], has_escapes, rest }),
                None if has_escapes && text::begins(onward, "\\") => 2,
                None => 1,
            };
        }
    }

    /// What follows the colon, if the string is the name of a member.
    pub(super) fn after_colon(&self) -> Option<&'a [u8]> {
        text::after(text::trim_start(self.rest), ":")
    }

    pub(super) fn content(&self) -> Bytes {
        if self.has_escapes { escapes::undo_once(self.inside) } else { self.inside.to_vec().into() }
    }

    /// The string's content, and what follows it. Code often holds a PEM block as a string for each
    /// line, so a string that begins a block takes the next strings in, up to the block's end.
    pub(super) fn value(self) -> (Bytes, &'a [u8]) {
        let first = self.content();
        if !text::begins(text::trim_start(&first), BEGIN) || text::contains(&first, END) {
            return (first, self.rest);
        }
        let (mut lines, mut rest) = (alloc::vec![first], self.rest);
        let is_between = |byte: u8| text::is_blank(byte) || b",+.\\".contains(&byte);
        while let Some(next) = Self::at(&rest[text::span(rest, is_between)..]) {
            if next.after_colon().is_some() {
                break;
            }
            lines.push(next.content());
            rest = next.rest;
            if text::contains(next.inside, END) {
                break;
            }
        }
        (text::joined(&lines), rest)
    }
}
