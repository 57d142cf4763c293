//! A *container*: a text whose values may be keys. Environment files, JSON, YAML, TOML, XML and
//! lists of SSH keys agree on what matters here, so one grammar reads them all, from left to right.
//!
//! | Construct | What it gives |
//! |---|---|
//! | a comment, after `#`, `;` or `//`, or in `/* */` or `<!-- -->` | nothing |
//! | a member's name; a member, element or attribute that is named as a comment | nothing |
//! | a quoted string, or YAML's indented lines after `\|` or `>` | a text of its own |
//! | an object with `kty`, or with `keys` that holds such objects | JSON Web Keys |
//! | an SSH line, a PEM block, an XML key, a run of base64 | that key |
//!
//! Each construct is taken whole, so nothing inside one is ever read as another.

use super::armour::Armour;
use super::bare::{self, Run};
use super::brackets::{Brackets, Name};
use super::comment;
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

/// What a shell puts before a variable's name.
const EXPORT: &str = "export ";

/// What came last before the place that is being read, apart from spaces and comments.
#[derive(Clone, Copy, PartialEq)]
enum After {
    LineStart,
    /// A `:` or a `=`.
    Name,
    /// A comma, an opening bracket, the dash of a YAML list, or a shell's `export`.
    Separator,
    Other,
}

/// The member whose value is being ignored, because it is named as a comment.
#[derive(Clone, Copy)]
struct Ignored {
    /// How many brackets are open around its name.
    depth: usize,
    column: usize,
    /// Whether nothing but a `#` comment follows the name on its line.
    may_be_list: bool,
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
    comments: comment::Finder<'a>,
    /// Whether an XML element was found to have no end. That spares later ones the search.
    has_unclosed_element: bool,
    /// The start of the line that was last tried as prose. A line is tried only once.
    prose_line: Option<usize>,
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
        comments: comment::Finder::default(),
        has_unclosed_element: false,
        prose_line: None,
        items: Vec::new(),
    };
    while reader.skip_blanks() {
        reader.step();
    }
    reader.brackets.finish(&mut reader.items);
    reader.items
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

    /// Whether a blank, or nothing, comes before this place.
    fn stands_apart(&self) -> bool {
        self.text[..self.at()].last().is_none_or(|&byte| text::is_blank(byte))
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
            let has_dash = matches!(self.rest, [b'-', next, ..] if text::is_blank(*next));
            self.ignored.take_if(|member| {
                // YAML need not indent a list under its name.
                let is_in_list = has_dash && member.column == column && member.may_be_list;
                member.depth == depth && member.column >= column && !awaits_value && !is_in_list
            });
            self.after = After::LineStart;
        }
        !self.rest.is_empty()
    }

    /// Reads one construct, word or punctuation mark.
    fn step(&mut self) {
        let name = core::mem::replace(&mut self.name, Name::Other);
        let readers: [fn(&mut Self) -> Option<()>; 7] = [
            Self::enclosed_comment,
            Self::line_comment,
            Self::comment_element,
            Self::comment_attribute,
            Self::prose,
            Self::plain_name,
            Self::string,
        ];
        if readers.iter().any(|read| read(self).is_some()) {
            return;
        }
        if let Some((item, rest)) = self.key() {
            self.push(item);
            (self.rest, self.after) = (rest, After::Other);
        } else if self.after == After::LineStart && text::begins(self.rest, EXPORT) {
            (self.rest, self.after) = (&self.rest[EXPORT.len()..], After::Separator);
        } else if let len @ 1.. = self.word_len() {
            (self.rest, self.after) = (&self.rest[len..], After::Other);
        } else {
            self.punctuation(name);
        }
    }

    /// The length of the word that starts here. A `/` is a digit of base64, but may start a comment
    /// after a value in brackets that is too short to be a key, as in `"port": 80// old`.
    fn word_len(&self) -> usize {
        let len = text::span(self.rest, text::is_base64);
        if len < MIN_VALUE && self.after == After::Name && self.brackets.depth() > 0 {
            return (1..len).find(|&at| self.rest[at] == b'/').unwrap_or(len);
        }
        len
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
            let may_be_list = matches!(rest[text::indentation(rest)..], [b'\n' | b'\r' | b'#', ..]);
            let (depth, column) = (self.brackets.depth(), self.column());
            self.ignored = Some(Ignored { depth, column, may_be_list });
        }
        (self.name, self.rest, self.after) = (name, rest, After::Name);
    }

    /// The word that starts here, cut to the length of a known name; and what follows its spaces.
    fn short_word(&self) -> (&'a [u8], &'a [u8]) {
        let near = &self.rest[..self.rest.len().min(MAX_NAME)];
        let len = text::span(near, |byte| text::is_base64(byte) || byte == b'_' || byte == b'$');
        let (word, rest) = self.rest.split_at(len);
        (word, &rest[text::indentation(rest)..])
    }

    /// Reads a name without quotes, and its `:` or `=`, if it is one that [`Name`] knows.
    fn plain_name(&mut self) -> Option<()> {
        if !matches!(self.after, After::LineStart | After::Separator) {
            return None;
        }
        let (word, rest) = self.short_word();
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

    /// Reads a comment in `/* */` or `<!-- -->`.
    fn enclosed_comment(&mut self) -> Option<()> {
        let comment = self.comments.at(self.rest)?;
        let is_certain = text::begins(self.rest, "<")
            || self.after == After::LineStart
            || self.brackets.depth() > 0 && self.after != After::Other;
        // Elsewhere `/*` may be a pattern for file names, so both delimiters must look the part.
        let is_in_path = [b'.', b'*', b'~'].into_iter().any(|mark| self.touches(mark));
        if !is_certain && (is_in_path || !comment.is_closed_plainly()) {
            return None;
        }
        self.items.push(Item::Comment(comment.inside));
        self.rest = comment.rest.unwrap_or(&[]);
        Some(())
    }

    /// Reads an XML element that is named as a comment.
    fn comment_element(&mut self) -> Option<()> {
        if Name::of(xml::element_name(self.rest)?) != Name::Comment || self.has_unclosed_element {
            return None;
        }
        let len = xml::element_len(self.rest);
        self.has_unclosed_element = len.is_none();
        (self.rest, self.after) = (&self.rest[len?..], After::Other);
        Some(())
    }

    /// Reads an XML attribute that is named as a comment. Unlike a member, it ends with its quote.
    fn comment_attribute(&mut self) -> Option<()> {
        if self.after != After::Other || !self.stands_apart() {
            return None;
        }
        let (word, rest) = self.short_word();
        let value = text::after(rest, "=").filter(|_| Name::of(word) == Name::Comment)?;
        self.rest = Quoted::at(&value[text::indentation(value)..])?.rest;
        Some(())
    }

    /// Reads a line of words in the value of a member that is named as a comment. A bracket or an
    /// apostrophe there opens nothing. But a block or a double quote may go on to later lines.
    fn prose(&mut self) -> Option<()> {
        let is_outside_brackets = self.ignored?.depth == 0 && self.brackets.depth() == 0;
        let starts_value = matches!(self.after, After::LineStart | After::Name);
        if !(is_outside_brackets && starts_value && text::is_base64(self.rest[0]))
            || self.prose_line.replace(self.line_start) == Some(self.line_start)
        {
            return None;
        }
        let line = text::first_line(self.rest).0;
        let quotes = line.iter().filter(|&&byte| byte == b'"').count();
        if quotes % 2 == 1 || text::contains(line, "----") {
            return None;
        }
        (self.rest, self.after) = (&self.rest[line.len()..], After::Other);
        Some(())
    }

    /// Reads a comment that runs to the end of its line.
    fn line_comment(&mut self) -> Option<()> {
        // `&#` starts a reference in XML, and `r#"` a string in Rust.
        let is_hash = text::begins(self.rest, "#")
            && !self.touches(b'&')
            && !(self.touches(b'r') && text::begins(self.rest, "#\""));
        // `://` is part of an address, and a `;` that touches a word ends a field.
        let is_slashes =
            text::begins(self.rest, "//") && !self.touches(b':') && !bare::starts_utf16(self.rest);
        let is_semicolon = text::begins(self.rest, ";") && self.stands_apart();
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
        self.items.push(Item::Comment(comment::of_line(line)?));
        self.rest = &self.rest[line.len()..];
        Some(())
    }

    /// The key or the inner text that starts here, and what follows it.
    fn key(&self) -> Option<(Item<'a>, &'a [u8])> {
        let rest = self.rest;
        // An SSH line may also start inside a line of the text, as in `<host>@revoked …`.
        let starts_line = self.after == After::LineStart
            || SshLine::starts_with_marker(rest)
            || (self.touches(b'>') || self.touches(b'`')) && SshLine::starts_with_option(rest);
        let whole_line = || starts_line.then(|| SshLine::at(rest))?;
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
