//! Text for a log that GitHub Actions may read.

/// The `text`, with a space in whatever would be a workflow command. One form starts a line with `::`, and the
/// other is `##[` anywhere.
pub(crate) fn inert(text: &str) -> String {
    let defuse = |line: &str| match line.trim_start().starts_with("::") {
        true => line.replacen("::", ": :", 1),
        false => line.into(),
    };
    text.replace("##[", "## [").split_inclusive(['\n', '\r']).map(defuse).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_command_is_left() {
        let text = "a::b\n  ::error::x\r::add-mask::y ##[error]z\n";
        assert_eq!(super::inert(text), "a::b\n  : :error::x\r: :add-mask::y ## [error]z\n");
    }
}
