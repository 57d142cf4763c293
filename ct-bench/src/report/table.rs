//! Markdown's tables, and names that stay text in them.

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
    format!("{fence}{space}{}{space}{fence}", name.replace(['\r', '\n'], " "))
}

#[cfg(test)]
mod tests {
    use super::*;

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
