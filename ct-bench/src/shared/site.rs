//! Where a leak is.

use super::package;
use crate::symbols::{Frame, blame};
use serde::{Deserialize, Serialize};

/// What depends on a secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Branch,
    Address,
    /// The time of one instruction, such as a division, or of a call to the system.
    Time,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Branch => "branch",
            Self::Address => "address",
            Self::Time => "time",
        }
    }
}

/// What a leak is known by from one build to the next. It has no line and no address.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Key {
    #[serde(rename = "crate")]
    pub(crate) package: String,
    pub(crate) function: String,
    /// The calling function. If that is in the same crate, the nearest caller in another crate follows it.
    /// For a call from the case itself, this is empty until [`Site::name_case`] fills it in.
    pub(crate) caller: String,
    pub(crate) kind: Kind,
}

/// A leak at one place in the source, for one caller.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Site {
    /// The file and line, or failing that the function.
    pub(crate) place: String,
    /// The same for the call of that function.
    pub(crate) called_at: String,
    pub(crate) detail: String,
    #[serde(flatten)]
    pub(crate) key: Key,
    /// The mnemonic, on x86-64.
    pub(crate) instruction: Option<String>,
    /// In hex, as a disassembler shows it for the file that holds the instruction.
    pub(crate) address: String,
    /// The innermost line that is in the user's repository, with its path from the top of that.
    pub(crate) source: Option<(String, u32)>,
}

impl Site {
    /// `what` happens at `address`, which is in the first frame of a `stack` that goes outwards.
    pub(crate) fn new(
        kind: Kind,
        what: &str,
        address: u64,
        stack: impl Iterator<Item = Frame>,
    ) -> Self {
        let (frames, detail) = blame(what, stack);
        let place = |depth: usize| frames.get(depth).map(Frame::place).unwrap_or_default();
        let (package, function) = frames.first().map(package::locate).unwrap_or_default();
        // The outermost closure is the case, which its name tells apart better.
        let is_case: bool = frames.last().is_some_and(|last: &Frame| last.name() == Frame::CLOSURE);
        let mut callers =
            frames[..frames.len() - usize::from(is_case)].iter().skip(1).map(package::locate);
        let nearest: Option<(String, String)> = callers.next();
        let outside: Option<(String, String)> = nearest
            .as_ref()
            .filter(|(of_caller, _)| *of_caller == package)
            .and_then(|_| callers.find(|(other, _)| *other != package));
        let path = |(package, function): (String, String)| {
            format!("{}::{function}", package.replace('-', "_"))
        };
        let caller: String =
            nearest.into_iter().chain(outside).map(path).collect::<Vec<String>>().join(", from ");
        Self {
            place: place(0),
            called_at: if caller.is_empty() { String::new() } else { place(1) },
            detail,
            key: Key { package, function, caller, kind },
            instruction: None,
            address: format!("{address:#x}"),
            source: frames.iter().find_map(package::in_repository),
        }
    }

    /// Names the case as the caller, if no function is.
    pub(crate) fn name_case(&mut self, case: &str) {
        if self.key.caller.is_empty() {
            self.key.caller = format!("the case `{case}`");
        }
    }

    /// One line, reached from one call, is one leak, whichever of its instructions give it away.
    pub(crate) fn is_same_leak(&self, other: &Self) -> bool {
        (&self.place, &self.called_at, &self.key.package, &self.key.caller)
            == (&other.place, &other.called_at, &other.key.package, &other.key.caller)
    }
}
