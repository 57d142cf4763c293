//! A *container*: a text whose values may be keys. Environment files, JSON, YAML, TOML, XML and
//! lists of SSH keys agree on what matters here, so one grammar reads them all, from left to right.
//!
//! | Construct | What it gives |
//! |---|---|
//! | a comment, after `#`, `;` or `//`, or in `/* */` or `<!-- -->` | nothing |
//! | a member's name, and the value of one that is named as a comment | nothing |
//! | a quoted string, or YAML's indented lines after `\|` or `>` | a text of its own |
//! | an object with `kty`, or with `keys` that holds such objects | JSON Web Keys |
//! | an SSH line, a PEM block, an XML key, a run of base64 | that key |
//!
//! Each construct is taken whole, so nothing inside one is ever read as another.

use super::armour::Armour;
use super::bare::{self, Run};
use super::brackets::{Brackets, Name};
use super::item::Item;
use super::quoted::Quoted;
use super::ssh_line::SshLine;
use crate::error::KeyError;
use crate::rsa::file::entry::Standing;
use crate::rsa::file::forms::xml;
use crate::rsa::file::{escapes, text};
use alloc::vec::Vec;

/// A shorter value holds no key, nor enough of one to tell.
const MIN_VALUE: usize = 12;

/// The longest name that [`Name`] knows, with room for a prefix such as `__`.
const MAX_NAME: usize = 16;

/// What came last before the place that is being read, apart from spaces and comments.
#[derive(Clone, Copy, PartialEq)]
enum After {
    LineStart,
    /// A `:` or a `=`.
    Name,
    /// A comma, an opening bracket, or the dash of a YAML list.
    Separator,
    Other,
}

/// The member whose value is being ignored, because it is named as a comment.
#[derive(Clone, Copy)]
struct Ignored {
    /// How many brackets are open around its name.
    depth: usize,
    column: usize,
}

struct Reader<'a> {
    text: &'a [u8],
    /// What has not been read yet.
    rest: &'a [u8],
    /// Where the present line starts.
    line_start: usize,
    after: After,
    /// The name that came last, if nothing has come since.
    name: Name,
    ignored: Option<Ignored>,
    brackets: Brackets<'a>,
    items: Vec<Item<'a>>,
}

pub(in crate::rsa::file) fn items(text: &[u8]) -> Vec<Item<'_>> {
    let mut reader = Reader {
        text,
        rest: text,
        line_start: 0,
        after: After::LineStart,
        name: Name::Other,
        ignored: None,
        brackets: Brackets::new(text),
        items: Vec::new(),
    };
    while reader.skip_blanks() {
        reader.step();
    }
    reader.brackets.finish(&mut reader.items);
    reader.items
}

/// The text of the comment that `line` is, without its marks.
pub(super) fn line_comment(line: &[u8]) -> Option<&[u8]> {
    let line = text::trim_start(line);
    let marks = text::span(line, |byte| byte == b'#' || byte == b';');
    if marks > 0 { Some(&line[marks..]) } else { text::after(line, "//") }
}

impl<'a> Reader<'a> {
    fn at(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn column(&self) -> usize {
        self.at() - self.line_start
    }

    /// Whether the character before this place is `mark`.
    fn touches(&self, mark: u8) -> bool {
        self.text[..self.at()].last() == Some(&mark)
    }

    fn push(&mut self, item: Item<'a>) {
        if self.ignored.is_none() {
            self.items.push(item);
        }
    }

    /// Moves on to the next character that is not blank, and says whether there is one.
    fn skip_blanks(&mut self) -> bool {
        let (start, len) = (self.at(), text::span(self.rest, text::is_blank));
        let line_end = self.rest[..len].iter().rposition(|&byte| text::is_line_end(byte));
        self.rest = &self.rest[len..];
        if let Some(line_end) = line_end {
            self.line_start = start + line_end + 1;
            // A value goes on over lines that are indented further. In brackets it may also start
            // on a line of its own.
            let awaits_value = self.after == After::Name && self.brackets.depth() > 0;
            let (depth, column) = (self.brackets.depth(), self.column());
            self.ignored.take_if(|member| {
                member.depth == depth && member.column >= column && !awaits_value
            });
            self.after = After::LineStart;
        }
        !self.rest.is_empty()
    }

    /// Reads one construct, word or punctuation mark.
    fn step(&mut self) {
        let name = core::mem::replace(&mut self.name, Name::Other);
        if self.comment().or_else(|| self.plain_name()).or_else(|| self.string()).is_some() {
            return;
        }
        if let Some((item, rest)) = self.key() {
            self.push(item);
            (self.rest, self.after) = (rest, After::Other);
        } else if let word @ 1.. = text::span(self.rest, text::is_base64) {
            (self.rest, self.after) = (&self.rest[word..], After::Other);
        } else {
            self.punctuation(name);
        }
    }

    /// Reads a character that is not a digit of base64. `name` came just before it.
    fn punctuation(&mut self, name: Name) {
        let (at, depth) = (self.at(), self.brackets.depth());
        self.after = match self.rest[0] {
            b'{' | b'[' => {
                self.brackets.open(at, name, &self.items);
                After::Separator
            }
            b'}' | b']' => {
                let json = self.brackets.close(at, &mut self.items);
                self.ignored.take_if(|member| member.depth > self.brackets.depth());
                json.into_iter().for_each(|json| self.push(Item::WebKeys(json)));
                After::Other
            }
            b',' => {
                self.ignored.take_if(|member| member.depth == depth && depth > 0);
                After::Separator
            }
            b':' | b'=' => After::Name,
            b'(' => After::Separator,
            b'-' if self.after == After::LineStart => After::Separator,
            _ => After::Other,
        };
        self.rest = &self.rest[1..];
    }

    /// Notes a member's name, and moves on to its value, which is `rest`.
    fn member(&mut self, name: Name, rest: &'a [u8]) {
        self.brackets.member(name);
        if name == Name::Comment && self.ignored.is_none() {
            self.ignored = Some(Ignored { depth: self.brackets.depth(), column: self.column() });
        }
        (self.name, self.rest, self.after) = (name, rest, After::Name);
    }

    /// Reads a name without quotes, and its `:` or `=`, if it is one that [`Name`] knows.
    fn plain_name(&mut self) -> Option<()> {
        if !matches!(self.after, After::LineStart | After::Separator) {
            return None;
        }
        let near = &self.rest[..self.rest.len().min(MAX_NAME)];
        let len = text::span(near, |byte| text::is_base64(byte) || byte == b'_' || byte == b'$');
        let (word, rest) = self.rest.split_at(len);
        let rest = &rest[text::indentation(rest)..];
        let value = text::after(rest, ":").or_else(|| text::after(rest, "="))?;
        let name = Some(Name::of(word)).filter(|&name| name != Name::Other)?;
        self.member(name, value);
        Some(())
    }

    /// Reads a quoted string. A quote opens one only where a value can start, and closes one only
    /// at the end of a word, so that an apostrophe does neither.
    fn string(&mut self) -> Option<()> {
        if self.after == After::Other
            || !["\"", "'"].iter().any(|quote| text::begins(self.rest, quote))
        {
            return None;
        }
        let Some(quoted) = Quoted::at(self.rest) else {
            // In brackets, the text was cut off inside this string.
            let inside = text::after(self.rest, "\"").filter(|_| self.brackets.depth() > 0)?;
            self.push(Item::Unquoted(escapes::undo_once(inside)));
            self.rest = &[];
            return Some(());
        };
        if quoted.rest.first().is_some_and(u8::is_ascii_alphanumeric) {
            return None;
        }
        if let Some(value) = quoted.after_colon() {
            self.member(Name::of(&quoted.content()), value);
            return Some(());
        }
        let (value, rest) = quoted.value();
        if value.len() >= MIN_VALUE {
            self.push(Item::Unquoted(value));
        }
        (self.rest, self.after) = (rest, After::Other);
        Some(())
    }

    fn comment(&mut self) -> Option<()> {
        let stands_apart = self.text[..self.at()].last().is_none_or(|&byte| text::is_blank(byte));
        // Elsewhere `/*` is more likely a pattern for file names.
        let is_in_code = self.after == After::LineStart
            || self.brackets.depth() > 0 && self.after != After::Other;
        let in_code = text::after(self.rest, "/*").filter(|_| is_in_code).zip(Some("*/"));
        if let Some((inside, end)) = in_code.or(text::after(self.rest, "<!--").zip(Some("-->"))) {
            let comment;
            (comment, self.rest) = text::split(inside, end).unwrap_or((inside, &[]));
            self.items.push(Item::Comment(comment));
            return Some(());
        }
        // `&#` starts a reference in XML, and `r#"` a string in Rust.
        let is_hash = text::begins(self.rest, "#")
            && !self.touches(b'&')
            && !(self.touches(b'r') && text::begins(self.rest, "#\""));
        // `://` is part of an address, and a `;` that touches a word ends a field.
        let is_slashes =
            text::begins(self.rest, "//") && !self.touches(b':') && !bare::starts_utf16(self.rest);
        let is_semicolon = text::begins(self.rest, ";") && stands_apart;
        if !(is_hash || is_slashes || is_semicolon) {
            return None;
        }
        if let Some((mut block, rest)) = Armour::begun_in_first_line(self.rest) {
            // Only its first line is commented out, which may or may not be meant.
            block.standing = Standing::Fallback;
            self.push(Item::Armour(block));
            self.rest = rest;
            return Some(());
        }
        let line = text::first_line(self.rest).0;
        self.items.push(Item::Comment(line_comment(line)?));
        self.rest = &self.rest[line.len()..];
        Some(())
    }

    /// The key or the inner text that starts here, and what follows it.
    fn key(&self) -> Option<(Item<'a>, &'a [u8])> {
        let rest = self.rest;
        let whole_line = || (self.after == After::LineStart).then(|| SshLine::at(rest))?;
        if let Some((line, len)) = whole_line().or_else(|| SshLine::from_key(rest)) {
            return Some((Item::SshLine(line), &rest[len..]));
        }
        if let Some((block, rest)) = Armour::at(rest) {
            return Some((Item::Armour(block), rest));
        }
        if let Some(len) = xml::key_len(rest) {
            return Some((Item::XmlKey(&rest[..len]), &rest[len..]));
        }
        if text::begins(rest, "PuTTY-User-Key-File") {
            return Some((Item::Fault(KeyError::Putty), &[]));
        }
        if text::begins(rest, "{\\\"") {
            // JSON that has kept its escapes, and lost the quotes around it.
            let line = text::first_line(rest).0;
            return Some((Item::Unquoted(escapes::undo_once(line)), &rest[line.len()..]));
        }
        if let Some((value, rest)) = self.indented_value() {
            return Some((Item::Text(value), rest));
        }
        let (run, len) = bare::at(rest)?;
        let item = match run {
            Run::Key(bytes) => Item::Binary(bytes),
            Run::Text(text) => Item::Decoded(text),
        };
        Some((item, &rest[len..]))
    }

    /// The lines of a YAML value that starts here with `|` or `>`, and what follows them.
    fn indented_value(&self) -> Option<(&'a [u8], &'a [u8])> {
        let style = text::after(self.rest, "|").or_else(|| text::after(self.rest, ">"))?;
        let ending = &style[text::span(style, |byte| matches!(byte, b'-' | b'+' | b'1'..=b'9'))..];
        let ending = &ending[text::indentation(ending)..];
        if !matches!(ending, [b'\n' | b'\r' | b'#', ..]) {
            return None;
        }
        // The value's lines lie further right than its name, or than its dash in a list.
        let line = &self.text[self.line_start..self.at()];
        let margin = match self.after {
            After::Name => text::span(line, |byte| text::is_blank(byte) || byte == b'-'),
            After::Separator => text::indentation(line),
            After::LineStart | After::Other => return None,
        };
        let value = text::first_line(ending).1;
        let later = text::lines(value).find(|(line, _)| text::indentation(line) <= margin);
        let len = value.len() - later.map_or(0, |(_, onward)| onward.len());
        // The last line end stays unread, so that the next line is seen to start.
        let len = value[..len].trim_ascii_end().len();
        (len > 0).then(|| value.split_at(len))
    }
}
