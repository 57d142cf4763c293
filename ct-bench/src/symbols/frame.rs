//! The functions on a stack, and which of them a leak is laid to.

use std::fmt;

/// A function on the stack, perhaps an inlined one.
#[derive(Clone)]
pub(crate) struct Frame {
    /// As the compiler gave it: with or without its module, and with or without its generic arguments.
    pub(crate) function: String,
    /// The path and the line.
    pub(crate) source: Option<(String, u32)>,
}

impl Frame {
    pub(crate) const CLOSURE: &str = "{closure}";

    fn is_in(&self, folder: &str) -> bool {
        self.source.as_ref().is_some_and(|(path, _)| path.contains(folder))
    }

    /// Whether this is the harness calling the case. What lies outside it is of no interest.
    fn is_harness(&self) -> bool {
        self.is_in(concat!(env!("CARGO_MANIFEST_DIR"), "/src/case.rs"))
            || self.is_in("src/prove/claim.rs")
            || self.is_in("src/prove/trusted/record.rs")
            || self.function.contains("ct_bench::case::") && self.source.is_none()
    }

    /// Whether this is the standard library, the C library or the allocator, which are seldom to blame.
    pub(crate) fn is_system(&self) -> bool {
        let name: &str = self.function.trim_start_matches('<');
        let roots = ["core::", "std::", "alloc::", "compiler_builtins::", "__rustc::"];
        let by_name: bool =
            !name.contains("::") || roots.iter().any(|root: &&str| name.starts_with(root));
        let folders = ["/rustc/", "/rustlib/src/", "/rust/deps/", "sysdeps/", "vg_replace"];
        folders.iter().any(|folder: &&str| self.is_in(folder))
            || self.is_in(concat!(env!("CARGO_MANIFEST_DIR"), "/src/arena/"))
            || self.source.is_none() && by_name
    }

    /// The function's own name, which is the same however it was inlined and whatever its generic arguments.
    pub(crate) fn name(&self) -> String {
        let mut depth: usize = 0;
        let is_outside_brackets = |&letter: &char| {
            depth += usize::from(letter == '<');
            let is_outside: bool = depth == 0;
            depth = depth.saturating_sub(usize::from(letter == '>'));
            is_outside
        };
        let path: String =
            self.function.replace("->", "").chars().filter(is_outside_brackets).collect();
        match path.rsplit("::").find(|part: &&str| !part.is_empty()).unwrap_or("?") {
            name if name.contains("{closure") => Self::CLOSURE.into(),
            name => name.into(),
        }
    }

    /// The end of the path and the line, or failing that the function.
    pub(crate) fn place(&self) -> String {
        let Some((path, line)) = &self.source else {
            return self.function.clone();
        };
        let start: usize = path.rmatch_indices('/').nth(2).map_or(0, |(at, _)| at + 1);
        format!("{}:{line}", &path[start..])
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.source {
            Some(_) => write!(f, "{} ({})", self.name(), self.place()),
            None => f.write_str(&self.function),
        }
    }
}

/// Of a `stack` that goes outwards, the frames that belong to the case. The system's frames are left out,
/// unless there are no others.
pub(crate) fn blamed(stack: impl Iterator<Item = Frame>) -> Vec<Frame> {
    let (system, own): (Vec<Frame>, Vec<Frame>) =
        stack.take_while(|frame: &Frame| !frame.is_harness()).partition(Frame::is_system);
    if own.is_empty() { system.into_iter().take(1).collect() } else { own }
}

/// A sentence that says `what` happens in the first of the `frames`, and names its nearest callers.
pub(crate) fn describe(what: &str, frames: &[Frame]) -> String {
    let chain: String =
        frames.iter().take(3).map(Frame::to_string).collect::<Vec<String>>().join(", from ");
    match frames.first() {
        None => what.into(),
        Some(Frame { source: Some(_), .. }) => format!("{what} in {chain}"),
        Some(_) => format!(
            "{what} in {chain} (for its source line, add `debug = \"line-tables-only\"` under \
             `[profile.release]` in Cargo.toml)"
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_does_not_depend_on_how_the_compiler_wrote_it() {
        let name = |function: &str| Frame { function: function.into(), source: None }.name();
        for function in
            ["open", "open<a::B<fn() -> u8>>", "<a::B<T> as c::D>::open", "a::open::<u8>"]
        {
            assert_eq!(name(function), "open");
        }
        for function in ["{closure#3}<u8>", "a::main::{{closure}}", "a::main::{closure#0}"] {
            assert_eq!(name(function), Frame::CLOSURE);
        }
    }
}
