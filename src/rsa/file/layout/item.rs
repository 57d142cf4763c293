//! What a text is cut into.

use super::armour::Armour;
use super::ssh_line::SshLine;
use crate::error::KeyError;
use crate::rsa::file::text::Bytes;

/// A stretch of text that has a meaning for the reader. All else in the text is dropped.
pub(in crate::rsa::file) enum Item<'a> {
    /// What lies between a BEGIN line and an END line.
    Armour(Armour<'a>),
    SshLine(SshLine<'a>),
    /// A binary key that was written in base64.
    Binary(Bytes),
    /// A JSON object that is a key, or a set of keys.
    WebKeys(&'a [u8]),
    XmlKey(&'a [u8]),
    /// A value that is a text of its own.
    Text(&'a [u8]),
    /// A text of its own that was in quotes, with its escapes undone.
    Unquoted(Bytes),
    /// A text of its own that was in base64.
    Decoded(Bytes),
    /// A comment, without its delimiters. It is never a key.
    Comment(&'a [u8]),
    /// The start of a JSON object that never closes. All the later items lie in it.
    Unclosed,
    /// A place for a key, at which none can be read.
    Fault(KeyError),
}
