//! Keeps users' text as text in Markdown and its tables.

use comfy_table::{Table, presets::ASCII_MARKDOWN};

/// A table whose columns also line up in a terminal.
pub(super) fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    // A bar ends a cell, even within a span of code.
    let rows = rows.into_iter().map(|row| row.map(|cell: String| cell.replace('|', "\\|")));
    format!("{}\n", Table::new().load_style(ASCII_MARKDOWN).set_header(header).add_rows(rows))
}

/// A user's `name` as a span of code, on one line. Markdown reads nothing in it as markup.
pub(super) fn code(name: &str) -> String {
    let fence: String = "`".repeat(name.matches('`').count() + 1);
    let space: &str = if fence.len() > 1 { " " } else { "" };
    format!("{fence}{space}{}{space}{fence}", one_line(name))
}

/// The `text` with a space for each line break, and for any other control character.
pub(super) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A `sentence` on one line, in which Markdown reads nothing as markup but its spans of code. A host may still
/// make a link of a web address.
pub(super) fn prose(sentence: &str) -> String {
    let line: String = one_line(sentence);
    // Each piece is a run of backticks, a run of letters, digits and underscores, or one other byte.
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let is_one_piece = |a: &u8, b: &u8| [*a, *b] == *b"``" || is_in_word(a) && is_in_word(b);
    let pieces: Vec<&[u8]> = line.as_bytes().chunk_by(is_one_piece).collect();
    let (mut text, mut rest): (Vec<u8>, &[&[u8]]) = (Vec::new(), &pieces);
    while let [piece, later @ ..] = rest {
        // A span of code ends at the next run of just as many backticks.
        let end =
            (piece[0] == b'`').then(|| later.iter().position(|other| other == piece)).flatten();
        if let Some(end) = end {
            text.extend(rest[..end + 2].concat());
            rest = &later[end + 1..];
            continue;
        }
        // Within a word, an underscore is no markup.
        let marks: &[u8] = match piece {
            [b'_', ..] | [.., b'_'] => b"_",
            _ => b"\\`*[]<&~$",
        };
        for &byte in *piece {
            text.extend(marks.contains(&byte).then_some(b'\\').into_iter().chain([byte]));
        }
        rest = later;
    }
    String::from_utf8(text).expect("only ASCII was added, and only before ASCII")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sentence_has_no_markup_but_its_spans_of_code() {
        assert_eq!(
            prose("`a<b>` in ct_eq<T>: _x_ *é* [l](u)\n::error `` &amp; \\`"),
            r"`a<b>` in ct_eq\<T>: \_x\_ \*é\* \[l\](u) ::error \`\` \&amp; \\\`"
        );
    }

    #[test]
    fn a_name_stays_text_in_its_cell() {
        let names = ["a | b", "Option<Tag>", "`x`", "two\nlines"];
        assert_eq!(
            table(["case", "bits"], names.map(|name| [code(name), "64".into()])),
            "| case          | bits |\n\
             |---------------|------|\n\
             | `a \\| b`      | 64   |\n\
             | `Option<Tag>` | 64   |\n\
             | ``` `x` ```   | 64   |\n\
             | `two lines`   | 64   |\n"
        );
    }
}
