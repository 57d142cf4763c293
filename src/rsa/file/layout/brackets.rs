//! The open brackets of a container, and what their members' names say.
//!
//! In most objects any value may be a key. But a JSON Web Key, or a set of them, has a grammar of
//! its own, and the name that shows it may come last. So when such an object closes, the items
//! that were found inside it are taken back, and the whole object becomes one item.

use super::item::Item;
use crate::error::KeyError;
use crate::rsa::file::text;
use alloc::vec::Vec;

/// The names that stand in for comments, since JSON has none.
const COMMENT_NAMES: [&str; 7] = ["comment", "comments", "description", "note", "notes", "//", "#"];

/// What a member's name means to the reader.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Name {
    Kty,
    Kid,
    N,
    Keys,
    Comment,
    Other,
}

impl Name {
    pub(super) fn of(name: &[u8]) -> Self {
        let plain = &name[text::span(name, |byte| byte == b'_' || byte == b'$')..];
        match name {
            b"kty" => Self::Kty,
            b"kid" => Self::Kid,
            b"n" => Self::N,
            b"keys" => Self::Keys,
            _ if COMMENT_NAMES.iter().any(|known| known.as_bytes().eq_ignore_ascii_case(plain)) => {
                Self::Comment
            }
            _ => Self::Other,
        }
    }
}

/// An object or an array that has not been closed yet.
#[derive(Default)]
struct Level {
    /// Where its bracket is in the text.
    start: usize,
    /// How many items came before it.
    items_before: usize,
    has_kty: bool,
    has_kid: bool,
    has_n: bool,
    /// Whether it is the value of a member named `keys`.
    is_keys: bool,
    /// Whether its `keys` is an array that holds a JSON Web Key, or is empty.
    is_set: bool,
}

pub(super) struct Brackets<'a> {
    text: &'a [u8],
    /// The text outside all brackets.
    top: Level,
    open: Vec<Level>,
}

impl<'a> Brackets<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, top: Level::default(), open: Vec::new() }
    }

    pub(super) fn depth(&self) -> usize {
        self.open.len()
    }

    /// Notes the name of a member of the innermost object.
    pub(super) fn member(&mut self, name: Name) {
        let level = self.open.last_mut().unwrap_or(&mut self.top);
        level.has_kty |= name == Name::Kty;
        level.has_kid |= name == Name::Kid;
        level.has_n |= name == Name::N;
    }

    /// Opens the bracket at `start`, which is the value of the member `name`.
    pub(super) fn open(&mut self, start: usize, name: Name, items: &[Item<'a>]) {
        let is_keys = name == Name::Keys && self.text[start] == b'[';
        self.open.push(Level { start, items_before: items.len(), is_keys, ..Level::default() });
    }

    /// Closes the innermost bracket, if the one at `end` matches it. If that ends a key or a set,
    /// this takes back the items inside it and returns its JSON.
    pub(super) fn close(&mut self, end: usize, items: &mut Vec<Item<'a>>) -> Option<&'a [u8]> {
        let opening = if self.text[end] == b'}' { b'{' } else { b'[' };
        let level = self.open.pop_if(|level| self.text[level.start] == opening)?;
        if opening == b'[' {
            let is_empty = text::trim_start(&self.text[level.start + 1..end]).is_empty();
            if let Some(object) = self.open.last_mut().filter(|_| level.is_keys && is_empty) {
                object.is_set = true;
            }
            return None;
        }
        // A key that has lost its `kty` is still not a container.
        let is_in_set = self.open.last().is_some_and(|array| array.is_keys);
        let is_key = level.has_kty || level.has_n && (level.has_kid || is_in_set);
        if let [.., object, _] = &mut self.open[..] {
            object.is_set |= is_key && is_in_set;
        }
        (is_key || level.is_set).then(|| {
            items.truncate(level.items_before);
            &self.text[level.start..=end]
        })
    }

    /// Ends the text. An object that is still open may be a key whose `kty` was cut off, so nothing
    /// that was found in it is a key.
    pub(super) fn finish(self, items: &mut Vec<Item<'a>>) {
        let is_json = |level: &&Level| {
            let inside = text::after(&self.text[level.start..], "{").map(text::trim_start);
            level.has_kty || inside.is_some_and(|inside| text::begins(inside, "\""))
        };
        let may_be_jwk = |level: &Level| level.has_kty || level.has_n || level.is_set;
        let (kept, fault) = match self.open.iter().find(is_json) {
            // Without brackets, nothing shows where the key's members end.
            _ if self.top.has_kty && self.top.has_n => (0, "it is not written as JSON"),
            Some(level) if self.open.iter().any(may_be_jwk) => {
                (level.items_before, "its JSON is not valid, or is truncated")
            }
            Some(level) => return items.insert(level.items_before, Item::Unclosed),
            None => return,
        };
        items.truncate(kept);
        items.push(Item::Fault(KeyError::BadJwk(fault)));
    }
}
