//! The text of a source line. It stays the same when the line moves or the compiler changes, and changes
//! when someone rewrites the code.

use crate::symbols::Frame;

/// What stands for a line that the compiler did not record, as when it merged two.
pub(super) const NO_LINE: &str = "(no line)";

/// The frame's line, after the heads of the loops that it stands in. There is none if its file cannot be read.
pub(super) fn of(frame: &Frame) -> Option<String> {
    let (path, line) = frame.source.as_ref()?;
    let file: Vec<u8> = std::fs::read(path).ok()?;
    match *line {
        0 => Some(NO_LINE.into()),
        line => within_loops(&String::from_utf8_lossy(&file), line as usize),
    }
}

/// Whether `code` is in a loop that may run any number of times, as a rejection loop does.
pub(crate) fn is_open_ended(code: &str) -> bool {
    has_word(code, &["loop", "while"])
}

/// A check that is moved into a loop keeps its text, but may now end that loop early. So the loops count.
/// The indentation tells which lines enclose another.
fn within_loops(file: &str, line: usize) -> Option<String> {
    let lines: Vec<&str> = file.lines().take(line).collect();
    let indentation = |line: &str| line.len() - line.trim_start().len();
    let own: &str = lines.get(line - 1)?;
    let (mut parts, mut depth): (Vec<String>, usize) = (vec![bare(own)], indentation(own));
    for &earlier in lines[..line - 1].iter().rev() {
        let text: String = bare(earlier);
        // A brace alone ends a head of several lines, which starts further up.
        if indentation(earlier) >= depth || ["", "{"].contains(&&*text) {
            continue;
        }
        if has_word(&text, &["fn", "impl"]) {
            break;
        }
        depth = indentation(earlier);
        if has_word(&text, &["for", "loop", "while"]) {
            parts.insert(0, text);
        }
    }
    Some(parts.join(" "))
}

/// A line without its comment, and with single spaces.
fn bare(line: &str) -> String {
    let words = line.split_whitespace().take_while(|word: &&str| !word.starts_with("//"));
    words.collect::<Vec<&str>>().join(" ")
}

/// Whether one of the `words` stands in `code`, outside its strings.
fn has_word(code: &str, words: &[&str]) -> bool {
    let mut own = code.split('"').step_by(2).flat_map(str::split_whitespace);
    own.any(|word: &str| words.contains(&word))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_in(file: &str) -> String {
        let line = file.lines().position(|line| line.contains("differs")).unwrap() + 1;
        within_loops(file, line).unwrap()
    }

    #[test]
    fn moving_or_commenting_a_line_keeps_its_text() {
        for file in [
            "fn open() {\n    if differs {\n",
            "\r\n\r\nimpl A for B {\r\n\tfn open() {\r\n\t\tif   differs { // why\r\n",
            "fn open() {\n    for i in all {\n        sum += i;\n    }\n// for all\n    if differs {\n",
            "fn main() {\n    case(\"wait for it\", || {\n        if differs {\n",
        ] {
            assert_eq!(check_in(file), "if differs {", "{file}");
        }
    }

    #[test]
    fn moving_a_line_into_a_loop_changes_its_text() {
        let file = "fn open() {\n    'all: loop {\n        for i in\n            all\n        {\n\n            if differs {\n";
        assert_eq!(check_in(file), "'all: loop { for i in if differs {");
        assert!(is_open_ended(&check_in(file)) && !is_open_ended("for i in all { if differs {"));
    }
}
