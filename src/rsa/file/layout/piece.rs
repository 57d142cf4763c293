//! What a text is cut into.

use super::armour::Block;
use super::ssh_line::Line;
use crate::error::KeyError;
use crate::rsa::file::text::Bytes;

/// A part of a text that has a meaning for the reader. All else in the text is dropped.
pub(in crate::rsa::file) enum Piece<'a> {
    /// What lies between a BEGIN line and an END line.
    Block(Block<'a>),
    SshLine(Line<'a>),
    /// A binary key that was written in base64.
    Binary(Bytes),
    /// A JSON object that is a key, or a set of keys.
    WebKeys(&'a [u8]),
    XmlKey(&'a [u8]),
    /// A value that is a text of its own.
    Text(&'a [u8]),
    /// The same, from a value that was in quotes.
    Unquoted(Bytes),
    /// The same, from a value that was in base64.
    Decoded(Bytes),
    /// A comment, without its marks. It is never a key.
    Comment(&'a [u8]),
    /// The start of a JSON object that never closes. All the later pieces lie in it.
    Unclosed,
    /// A place for a key, at which none can be read.
    Fault(KeyError),
}
