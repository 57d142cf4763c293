//! Decides what a file is, and lists its keys in order.
//!
//! A file is one binary key, a PEM bundle, or a *container*: any other text, whose values may be
//! keys. A quoted or base64 value is a text of its own, and is read by the same rules.

use super::entry::{KeyEntry, Kind, Standing};
use super::forms::{self, binary, xml};
use super::layout::item::Item;
use super::layout::{bundle, container};
use super::{escapes, text};
use crate::error::KeyError;
use alloc::vec::Vec;

/// How many texts may lie one inside another. The items of a text do not overlap, so this bounds
/// both the stack and the number of times that a byte is read.
const MAX_DEPTH: usize = 8;

/// What surrounds a text, which may be a value in another text.
#[derive(Clone, Copy)]
struct Nesting {
    /// How many texts lie around it.
    depth: usize,
    /// Whether one of them was in base64. A text is taken out of base64 only once.
    is_in_base64: bool,
}

pub(super) fn keys(file: &[u8]) -> Vec<KeyEntry> {
    if binary::is_file(file) {
        return binary::file(file);
    }
    let mut keys = Vec::new();
    in_text(&text::decoded(file), Nesting { depth: 0, is_in_base64: false }, &mut keys);
    keys
}

fn in_text(text: &[u8], nesting: Nesting, keys: &mut Vec<KeyEntry>) {
    if nesting.depth == MAX_DEPTH {
        return keys.push(KeyEntry::new(Kind::Unknown, Err(KeyError::TooDeep)));
    }
    let inside = Nesting { depth: nesting.depth + 1, ..nesting };
    let unescaped = bundle::is_escaped(text).then(|| escapes::undo_all(text));
    let text = unescaped.as_ref().map_or(text, |text| text);
    let items = if bundle::is_bundle(text) { bundle::items(text) } else { container::items(text) };

    let (before, mut comments, mut unclosed) = (keys.len(), Vec::new(), None);
    for item in items {
        match item {
            Item::Armour(block) => keys.extend(block.key()),
            Item::SshLine(line) => keys.extend(line.key()),
            Item::Binary(bytes) => keys.extend(binary::key(&bytes)),
            Item::WebKeys(json) => keys.extend(forms::web_keys(json)),
            Item::XmlKey(element) => keys.push(xml::key(element)),
            Item::Text(inner) => in_text(inner, inside, keys),
            Item::Unquoted(inner) => in_text(&inner, inside, keys),
            Item::Decoded(_) if nesting.is_in_base64 => {}
            Item::Decoded(inner) => in_text(&inner, Nesting { is_in_base64: true, ..inside }, keys),
            Item::Comment(comment) => comments.push(comment),
            Item::Unclosed => unclosed = Some(keys.len()),
            Item::Fault(cause) => keys.push(KeyEntry::new(Kind::Unknown, Err(cause))),
        }
    }
    // An object that was cut off may be a JSON Web Key, whose other members are not keys.
    if let Some(first) = unclosed.filter(|&first| first < keys.len()) {
        keys.truncate(first);
        keys.push(KeyEntry::new(Kind::Unknown, Err(KeyError::Truncated)));
    }
    if keys.len() == before && !comments.is_empty() {
        keys.extend(in_comments(&comments, inside));
    }
}

/// The first whole key that is commented out. Finding it lets the refusal name that cause.
fn in_comments(comments: &[&[u8]], nesting: Nesting) -> Option<KeyEntry> {
    let mut keys = Vec::new();
    in_text(&text::joined(comments), nesting, &mut keys);
    let key = keys
        .into_iter()
        .find(|key| key.refusal().is_none() || key.is_skipped() || key.is_locked())?;
    Some(KeyEntry { standing: Standing::Commented, ..key })
}
