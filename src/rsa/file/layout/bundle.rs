//! A *bundle*: PEM blocks that each start a line, with any text between them.
//!
//! That text only explains the blocks, as in RFC 7468, and is never a key. Tools fill it from a
//! certificate's fields and a key's attributes, which a stranger may have written. A block inside
//! `/* */` or `<!-- -->` is commented out.

use super::armour::{Armour, BEGIN, END, SSH_BEGIN};
use super::comment;
use super::item::Item;
use super::quoted::Quoted;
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
    let is_comment = |line: &[u8]| comment::of_line(line).is_some();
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
    let (mut rest, mut comments) = (text, comment::Finder::default());
    while let Some((line, onward)) = { text::lines(rest).next() } {
        let (start, unindented) = (text::trim(line), text::trim_start(onward));
        rest = &onward[line.len()..];
        let after_comment = || comments.in_first_line(unindented).map(|(_, later)| later);
        if let Some(later) = after_quoted_setting(unindented).or_else(after_comment) {
            (previous, is_in_value) = (&[], false);
            // The rest of that line starts no line, and so no block.
            rest = &later[text::first_line(later).0.len()..];
            continue;
        }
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

/// What follows the closing quote, if `text` starts with a name, `=` and a string. The string may
/// hold lines of any kind.
fn after_quoted_setting(text: &[u8]) -> Option<&[u8]> {
    let (name, _) = text::split(text::first_line(text).0, "=")?;
    let value = &text[name.len() + 1..];
    let value = &value[text::indentation(value)..];
    // The quote is looked for first, since without it the name may be base64 before its padding.
    let is_setting = matches!(value, [b'"' | b'\'', ..])
        && !text::contains(name, ":")
        && !text::contains(name, "----")
        && comment::of_line(name).is_none();
    is_setting.then(|| Quoted::at(value))?.map(|quoted| quoted.rest)
}

/// How many quotes open a value, if `text` is only a name, its `=` or `:`, and those quotes.
fn value_opening(text: &[u8]) -> Option<usize> {
    let name = text::span(text, |byte| byte != b'=' && byte != b':');
    let value =
        text::trim_start(text.get(name + 1..).filter(|_| comment::of_line(text).is_none())?);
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
    let mut comments = comment::Finder::default();
    loop {
        let start = text::trim_start(rest);
        if start.is_empty() {
            return items;
        }
        if let Some((block, later)) = Armour::at(start) {
            items.push(Item::Armour(block));
            rest = if is_one_line && comment::of_line(later).is_some() { &[] } else { later };
        } else if is_one_line {
            let comment = comments.at(start).filter(comment::Enclosed::is_closed_plainly);
            rest = comment.and_then(|comment| comment.rest).unwrap_or(&start[1..]);
        } else if let Some(margin) = listing_margin(start) {
            rest = after_listing(start, margin, &mut may_have_certificate);
        } else if let Some((inside, later)) = comments.in_first_line(start) {
            items.push(Item::Comment(inside));
            rest = later;
        } else if let Some((mut block, later)) = Armour::begun_in_first_line(start) {
            let is_indented = rest[..rest.len() - start.len()]
                .last()
                .is_some_and(|&byte| !text::is_line_end(byte));
            if comment::of_line(start).is_some() {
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
