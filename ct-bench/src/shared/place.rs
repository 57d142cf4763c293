//! From addresses in this program to functions and source lines.

use super::{Frame, Site};

/// The functions at an instruction, innermost first.
pub(crate) fn frames(address: u64) -> Vec<Frame> {
    let mut frames = Vec::new();
    // `resolve` expects a return address, and looks one byte back.
    backtrace::resolve((address + 1) as *mut _, |symbol| {
        let function = symbol.name().map_or("?".into(), |name| format!("{name:#}"));
        let source = symbol.filename().map(|path| path.display().to_string()).zip(symbol.lineno());
        frames.push(Frame { function, source });
    });
    frames
}

/// `what` happens at `address`, which was reached through the call instructions in `calls`.
pub(crate) fn site(what: &str, address: u64, calls: &[u64]) -> Site {
    Site::new(what, [address].into_iter().chain(calls.iter().rev().copied()).flat_map(frames))
}
