//! Where a leak is.

use super::{code, package};
use crate::symbols::{Frame, blamed, describe};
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

/// What a leak is known by from one build to the next. It has no line number and no address.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Key {
    #[serde(rename = "crate")]
    pub(crate) package: String,
    pub(crate) function: String,
    /// The calling function. If that is in the same crate, the nearest caller in another crate follows it.
    /// For a call from the case itself, this is empty until [`Site::name_case`] fills it in.
    pub(crate) caller: String,
    pub(crate) kind: Kind,
    /// The text of the leaking line, and then of the callers' lines that lead to it. It is empty if the
    /// source is not known.
    pub(crate) code: Vec<String>,
}

/// A line in the user's crate.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Origin {
    #[serde(rename = "crate")]
    pub(crate) package: String,
    pub(crate) function: String,
    pub(crate) place: String,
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
    /// The innermost line that is in the user's crate.
    pub(crate) origin: Option<Origin>,
    /// The most times that one run met the leak. Only flow counts them, and the other audits give 0.
    pub(crate) times: usize,
}

impl Site {
    /// `what` happens at `address`, which is in the first frame of a `stack` that goes outwards.
    pub(crate) fn new(
        kind: Kind,
        what: &str,
        address: u64,
        stack: impl Iterator<Item = Frame>,
    ) -> Self {
        let frames: Vec<Frame> = blamed(stack);
        let names: Vec<(String, String)> = frames.iter().map(package::locate).collect();
        let (package, function) = names.first().cloned().unwrap_or_default();
        // The depths of the nearest caller and, if that is in the same crate, of the nearest in another.
        let outside: Option<usize> = names.iter().position(|(other, _)| *other != package);
        let callers =
            (1..frames.len()).filter(|&depth: &usize| depth == 1 || Some(depth) == outside);
        // The outermost closure is the case, which its name tells apart better.
        let is_case =
            |depth: usize| depth == frames.len() - 1 && frames[depth].name() == Frame::CLOSURE;
        let path =
            |depth: usize| format!("{}::{}", names[depth].0.replace('-', "_"), names[depth].1);
        let named = callers.clone().filter(|&depth: &usize| !is_case(depth));
        let caller: String = named.map(path).collect::<Vec<String>>().join(", from ");
        let calls = callers.map(|depth| code::of(&frames[depth]).unwrap_or(code::NO_LINE.into()));
        let code: Vec<String> = match frames.first().and_then(code::of) {
            Some(line) => [line].into_iter().chain(calls).collect(),
            None => Vec::new(),
        };
        let place = |depth: usize| frames.get(depth).map(Frame::place).unwrap_or_default();
        let mut site: Self = Self {
            place: place(0),
            called_at: if caller.is_empty() { String::new() } else { place(1) },
            detail: describe(what, &frames),
            key: Key { package, function, caller, kind, code },
            instruction: None,
            address: format!("{address:#x}"),
            source: None,
            origin: None,
            times: 0,
        };
        site.trace_to_user(&frames);
        site
    }

    /// Finds the user's lines among `frames`, which go outwards, and names them in the detail.
    pub(crate) fn trace_to_user(&mut self, frames: &[Frame]) {
        let in_repository =
            || frames.iter().filter(|frame| package::in_repository(frame).is_some());
        // The user's crate is the one that holds the case, which is outermost.
        let Some((users, _)) = in_repository().next_back().or(frames.last()).map(package::locate)
        else {
            return;
        };
        let nearest: Option<&Frame> = frames.iter().find(|frame| package::locate(frame).0 == users);
        for frame in in_repository().take(1).chain(nearest) {
            if !self.detail.contains(&frame.to_string()) {
                self.detail += &format!(", and further out from {frame}");
            }
        }
        self.source = frames.iter().find_map(package::in_repository);
        self.origin = nearest.map(|frame: &Frame| {
            let (package, function) = package::locate(frame);
            Origin { package, function, place: frame.place() }
        });
    }

    /// Names the case as the caller, if no function is.
    pub(crate) fn name_case(&mut self, case: &str) {
        if self.key.caller.is_empty() {
            self.key.caller = format!("the case `{case}`");
        }
    }

    /// One line, reached from one call, is one leak, whichever of its instructions give it away.
    pub(crate) fn is_same_leak(&self, other: &Self) -> bool {
        (&self.place, &self.called_at, &self.key.caller, &self.key.code, &self.origin)
            == (&other.place, &other.called_at, &other.key.caller, &other.key.code, &other.origin)
    }
}
