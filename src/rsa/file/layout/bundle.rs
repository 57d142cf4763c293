//! A *bundle*: PEM blocks that each start a line, with any text between them.
//!
//! That text only explains the blocks, as in RFC 7468, and is never a key. Tools fill it from a
//! certificate's fields and a key's attributes, which a stranger may have written.

use super::armour::{Armour, BEGIN, END, SSH_BEGIN};
use super::container::line_comment;
use super::item::Item;
use super::ssh_line::SshLine;
use crate::error::KeyError;
use crate::rsa::file::entry::Standing;
use crate::rsa::file::text;
use alloc::vec::Vec;

/// The longest name of an environment variable that is looked for.
const MAX_VARIABLE: usize = 60;

/// Whether `text` is a bundle whose line ends have been turned into escapes.
pub(in crate::rsa::file) fn is_escaped(text: &[u8]) -> bool {
    let start = text::trim_start(text);
    (text::begins(start, "-----") || starts_with_attributes(start))
        && text::contains(text::first_line(start).0, "\\")
}

/// Whether `text` is a bundle. Its first line may settle that. If not, it is a bundle if it has a
/// block that is not part of a value.
pub(in crate::rsa::file) fn is_bundle(text: &[u8]) -> bool {
    let is_comment = |line: &[u8]| line_comment(line).is_some();
    let Some((line, onward)) = text::lines(text).find(|(line, _)| !is_comment(line)) else {
        return false;
    };
    let start = text::trim_start(onward);
    if starts_with_attributes(start) || listing_margin(start).is_some() {
        return true;
    }
    !starts_container(start) && has_block_outside_values(text, text::indentation(line))
}

/// What `openssl pkcs12` prints before a block.
fn starts_with_attributes(text: &[u8]) -> bool {
    ["Bag Attributes", "Key Attributes"].iter().any(|heading| text::begins(text, heading))
}

/// Whether `text` starts as JSON, XML, source code, an environment file or a list of SSH keys.
fn starts_container(text: &[u8]) -> bool {
    let line = text::first_line(text).0;
    if ["subject=", "issuer="].iter().any(|heading| text::begins(line, heading)) {
        return false;
    }
    let list = text::after(text, "[").map(text::trim_start).unwrap_or(&[]);
    let suits_variable = |&byte: &u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_');
    let is_variable =
        |name: &[u8]| (1..=MAX_VARIABLE).contains(&name.len()) && name.iter().all(suits_variable);
    ["{", "<", "/*", "export "].iter().any(|mark| text::begins(line, mark))
        || ["{", "\""].iter().any(|mark| text::begins(list, mark))
        || text::split(line, "=").is_some_and(|(name, _)| is_variable(name))
        || SshLine::at(text).is_some_and(|(line, _)| line.has_only_ssh_fields)
}

/// Whether a key's block starts a line at the text's `margin`, and is not part of a value.
fn has_block_outside_values(text: &[u8], margin: usize) -> bool {
    let (mut previous, mut is_in_value): (&[u8], bool) = (&[], false);
    for (line, _) in text::lines(text) {
        let start = text::trim(line);
        if text::begins(start, BEGIN) || text::begins(start, SSH_BEGIN) {
            // A block that directly follows another is in the same value as that one, if in any.
            if !(text::begins(previous, END) && previous.ends_with(b"-")) {
                is_in_value = value_opening(previous).is_some_and(|quotes| quotes > 0);
            }
            let is_for_key =
                [" KEY", " CERTIFICATE"].iter().any(|word| text::contains(start, word));
            if is_for_key && !is_in_value && text::indentation(line) <= margin {
                return true;
            }
        } else if let Some((before, _)) = text::split(start, BEGIN) {
            is_in_value =
                value_opening(before).is_some_and(|quotes| quotes > 0 || before.ends_with(b"="));
        }
        previous = start;
    }
    false
}

/// How many quotes open a value, if `text` is only a name, its `=` or `:`, and those quotes.
fn value_opening(text: &[u8]) -> Option<usize> {
    let name = text::span(text, |byte| byte != b'=' && byte != b':');
    let value = text::trim_start(text.get(name + 1..).filter(|_| line_comment(text).is_none())?);
    let quotes = text::span(value, |byte| byte == b'"' || byte == b'\'');
    matches!(text::trim(&value[quotes..]), [] | [b'\\']).then_some(quotes)
}

/// If `text` starts as the output of `openssl x509 -text` does, how far its fields are indented.
fn listing_margin(text: &[u8]) -> Option<usize> {
    let fields =
        text::after(text, "Certificate:").or_else(|| text::after(text, "Certificate Request:"))?;
    let (line, _) = text::lines(fields).next()?;
    text::same(text::trim(line), b"Data:").then(|| text::indentation(line))
}

pub(in crate::rsa::file) fn items(text: &[u8]) -> Vec<Item<'_>> {
    // Without line ends, nothing tells a block's place from any other.
    let is_one_line = text::first_line(text::trim(text)).1.is_empty();
    let (mut items, mut rest, mut may_have_certificate) = (Vec::new(), text, true);
    loop {
        let start = text::trim_start(rest);
        if start.is_empty() {
            return items;
        }
        if let Some((block, later)) = Armour::at(start) {
            items.push(Item::Armour(block));
            rest = later;
        } else if is_one_line {
            rest = &start[1..];
        } else if let Some(margin) = listing_margin(start) {
            rest = after_listing(start, margin, &mut may_have_certificate);
        } else if let Some((mut block, later)) = Armour::begun_in_first_line(start) {
            let is_indented = rest[..rest.len() - start.len()]
                .last()
                .is_some_and(|&byte| !text::is_line_end(byte));
            if line_comment(start).is_some() {
                block.standing = Standing::Fallback;
                items.push(Item::Armour(block));
            } else if !is_indented {
                // An indented line is an attribute, whose block is no key. A line that is not
                // indented may be an attribute too, or may be a caption before the real key.
                items.push(Item::Fault(KeyError::Ambiguous));
            }
            rest = later;
        } else {
            rest = &start[text::first_line(start).0.len()..];
        }
    }
}

/// What follows the listing of a certificate's fields that `text` starts with.
///
/// A field may hold line ends, and so whole blocks. The listing therefore runs on to the block of
/// the certificate that it lists. If the text has none, it ends with its indented lines, and
/// `may_have_certificate` spares later listings the search.
fn after_listing<'a>(text: &'a [u8], margin: usize, may_have_certificate: &mut bool) -> &'a [u8] {
    let outer = || text::lines(text).skip(1).filter(|(line, _)| text::indentation(line) < margin);
    let is_certificate = |(line, _): &(&[u8], &[u8])| {
        text::begins(text::trim_start(line), BEGIN) && text::contains(line, " CERTIFICATE")
    };
    let certificate = if *may_have_certificate { outer().find(is_certificate) } else { None };
    *may_have_certificate = certificate.is_some();
    certificate.or_else(|| outer().next()).map_or(&[], |(_, onward)| onward)
}
