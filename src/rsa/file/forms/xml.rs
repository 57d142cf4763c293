//! The XML key of .NET and of XML signatures: one element, with a child for each number in base64.
//! The `xmlparser` crate only borrows from the text, so it leaves no copy of a secret.
//!
//! ```text
//! <RSAKeyValue><Modulus>…</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>
//! ```

use super::Keys;
use crate::error::KeyError::{self, Damaged, Truncated};
use crate::rsa::file::base64;
use crate::rsa::file::entry::{Entries, KeyEntry};
use crate::rsa::file::numbers::PRIVATE_NUMBERS;
use crate::rsa::file::text::{self, SecretBytes};
use alloc::vec::Vec;
use xmlparser::{ElementEnd, Token, Tokenizer};

const KEY_NAMES: [&str; 3] = ["RSAKeyValue", "RSAKeyPair", "RSAParameters"];

/// The children's names, in PKCS#1's order.
const NAMES: [&str; PRIVATE_NUMBERS] =
    ["Modulus", "Exponent", "D", "P", "Q", "DP", "DQ", "InverseQ"];

/// How Java writes the carriage return after each line of base64.
const LINE_ENDS: [&str; 3] = ["#13;", "#xD;", "#xd;"];

/// The key, if it is the root element of `text`.
pub(super) fn keys(text: &str) -> Option<Keys> {
    text.as_bytes().first().filter(|&&byte| byte == b'<')?;
    let root: &str = Tokenizer::from(text).map_while(Result::ok).find_map(|token| match token {
        Token::ElementStart { local, .. } => Some(local.as_str()),
        _ => None,
    })?;
    KEY_NAMES.contains(&root).then(|| key(text).map(Entries::one))
}

fn key(text: &str) -> Result<KeyEntry, KeyError> {
    let (mut open, mut contents): (Vec<&str>, [Option<SecretBytes>; PRIVATE_NUMBERS]) =
        Default::default();
    let place = |open: &[&str]| NAMES.iter().position(|name| open[1..] == [*name]);
    let room: usize = text.len();
    for token in Tokenizer::from(text) {
        match token.map_err(|_| Damaged)? {
            Token::ElementStart { local, .. } => {
                open.push(local.as_str());
                if place(&open).is_some_and(|i| contents[i].replace(text::buffer(room)).is_some()) {
                    return Err(Damaged);
                }
            }
            Token::ElementEnd { end: ElementEnd::Empty, .. } => _ = open.pop(),
            Token::ElementEnd { end: ElementEnd::Close(_, name), .. } => {
                open.pop().filter(|&last| last == name.as_str()).ok_or(Damaged)?;
            }
            Token::Text { text } | Token::Cdata { text, .. } if !open.is_empty() => {
                if let Some(content) = place(&open).and_then(|i| contents[i].as_mut()) {
                    content.extend_from_slice(text.as_bytes());
                }
            }
            _ => {}
        }
    }
    if !open.is_empty() {
        return Err(Truncated);
    }
    let mut numbers: [Option<SecretBytes>; PRIVATE_NUMBERS] = Default::default();
    for (number, content) in numbers.iter_mut().zip(contents) {
        *number = content.map(|content| bytes(&content).ok_or(Damaged)).transpose()?;
    }
    KeyEntry::from_members(numbers).ok_or(Damaged)
}

fn bytes(mut content: &[u8]) -> Option<SecretBytes> {
    let mut digits: SecretBytes = text::buffer(content.len());
    while let Some((before, reference)) = text::split(content, "&") {
        digits.extend_from_slice(before);
        content = LINE_ENDS.iter().find_map(|end| text::after(reference, end))?;
    }
    digits.extend_from_slice(content);
    base64::padded(&text::without(&digits, |byte| byte <= b' '))
}
