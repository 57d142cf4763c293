//! The half of the check that reads what the guest and the plugin say.

use super::Orders;
use super::marks::PREFIX;
use super::qemu::Qemu;
use crate::log::inert;
#[cfg(feature = "lines")]
use crate::symbols::{Frame, Loaded, Symbols};
use crate::watch::{PATIENCE, Watched};
use std::time::Duration;

/// What the check found on one back end.
#[derive(Default)]
pub(crate) struct Check {
    pub(crate) backend: String,
    pub(crate) cases: Vec<Checked>,
    /// The cases that were skipped, and those that were shortened, each with the reason.
    pub(crate) skipped: Vec<String>,
    pub(crate) shortened: Vec<String>,
    /// Whether any case asked for ffa's back end.
    pub(crate) uses_backend: bool,
    /// Where the guest's program began, if it has an operating system.
    entry: Option<u64>,
}

/// What it found for one case or control.
#[derive(Default)]
pub(crate) struct Checked {
    pub(crate) name: String,
    pub(crate) bits: usize,
    pub(crate) is_control: bool,
    pub(crate) is_ffas: bool,
    pub(crate) traces: usize,
    /// The blocks, loads and stores in all its traces.
    pub(crate) events: usize,
    pub(crate) differences: Vec<Difference>,
    pub(crate) void: Option<String>,
}

/// Where a trace first differs from its case's first.
pub(crate) struct Difference {
    #[cfg_attr(not(feature = "harness"), allow(dead_code))]
    pub(crate) is_branch: bool,
    pub(crate) what: String,
    /// The instruction, and then the ends of the blocks that ran last before it.
    pub(crate) addresses: Vec<u64>,
    #[cfg_attr(not(feature = "lines"), allow(dead_code))]
    entry: Option<u64>,
}

#[cfg(feature = "lines")]
impl Difference {
    /// The instruction's address as the guest's `program` states it, and the functions there and at each block
    /// that ran before. The plugin keeps no stack, so a difference in a routine such as `memcmp` is laid to the
    /// last other code that ran.
    pub(crate) fn locate(&self, program: &std::path::Path) -> (u64, Vec<Vec<Frame>>) {
        let Some(symbols) =
            Symbols::open(program, self.entry.map_or(Loaded::AsStated, Loaded::WithEntry))
        else {
            return (self.addresses[0], Vec::new());
        };
        let mut stacks: Vec<Vec<Frame>> =
            self.addresses.iter().map(|&address: &u64| symbols.frames(address)).collect();
        let own =
            stacks.iter().position(|frames: &Vec<Frame>| !frames.iter().all(Frame::is_system));
        (symbols.offset(self.addresses[0]), stacks.split_off(own.unwrap_or(0)))
    }
}

/// What is known of the case that a guest is running.
#[derive(Default)]
struct Running {
    index: usize,
    class: String,
    /// Why a difference in this class's trace would show nothing.
    unsettled: Option<String>,
    /// What to say if the guest ends now.
    trouble: Option<String>,
}

impl Check {
    /// Runs guests until every case is judged. A case that panics, or that passes the `limit`, is void,
    /// and a new guest goes on from the next.
    pub(crate) fn run(
        qemu: &Qemu,
        orders: &Orders,
        backend: Option<&str>,
        limit: Duration,
    ) -> Result<Self, String> {
        let (mut check, mut orders): (Self, Orders) = (Self::default(), orders.clone());
        loop {
            let guest = qemu.start(&orders, backend, limit * PATIENCE);
            let mut guest: Watched =
                guest.map_err(|error| format!("cannot start QEMU: {error}"))?;
            match check.listen(&mut guest, orders.from, limit)? {
                Some(failed) => orders.from = failed + 1,
                None => break,
            }
        }
        for case in check.cases.iter_mut().filter(|case| case.traces < 2) {
            case.void.get_or_insert("the plugin saw no two traces of it to compare".into());
        }
        Ok(check)
    }

    /// Returns the index of the case in which the guest failed, if it did.
    fn listen(
        &mut self,
        guest: &mut Watched,
        from: usize,
        limit: Duration,
    ) -> Result<Option<usize>, String> {
        let mut running: Option<Running> = None;
        loop {
            let line: String = match (guest.next_line(), &mut running, self.cases.last_mut()) {
                (Ok(line), ..) => line,
                (Err(end), Some(Running { index, trouble, .. }), Some(case)) => {
                    case.void = Some(trouble.take().unwrap_or(end.reason()));
                    return Ok(Some(*index));
                }
                (Err(end), ..) => {
                    return Err(format!(
                        "the program failed under QEMU before any case: {}",
                        end.reason()
                    ));
                }
            };
            let Some((_, message)) = line.split_once(PREFIX) else {
                if !line.is_empty() {
                    eprintln!("{}", inert(&line));
                }
                continue;
            };
            match message.split_once(' ').unwrap_or((message, "")) {
                ("finished", _) => return Ok(None),
                (word, rest) => self
                    .take(word, rest, &mut running)
                    .ok_or(format!("the guest said: {message}"))?,
            }
            if running.as_ref().is_some_and(|running: &Running| running.index < from) {
                return Err(
                    "a case failed, and the guest cannot pass over it; use `ct_bench::program!`"
                        .into(),
                );
            }
            let is_users: bool =
                self.cases.last().is_some_and(|case: &Checked| !case.is_ffas && !case.is_control);
            guest.allow(if is_users && running.is_some() { limit } else { limit * PATIENCE });
        }
    }

    /// Takes in one message, or returns none if that makes no sense here.
    fn take(&mut self, word: &str, rest: &str, running: &mut Option<Running>) -> Option<()> {
        match word {
            "backend" => self.backend = rest.into(),
            "trouble" if running.is_none() => eprintln!("before any case, {}", inert(rest)),
            "entry" => self.entry = Some(rest.parse().ok()?),
            "skipped" => self.skipped.push(rest.into()),
            "shortened" => self.shortened.push(rest.into()),
            "case" => {
                let mut fields = rest.splitn(4, ' ');
                let (index, whose, bits) =
                    (fields.next()?.parse().ok()?, fields.next()?, fields.next()?.parse().ok()?);
                let (name, is_control, is_ffas) =
                    (fields.next().unwrap_or("").into(), whose == "control", whose == "ffas");
                self.cases.push(Checked { name, bits, is_control, is_ffas, ..Checked::default() });
                *running = Some(Running { index, ..Running::default() });
            }
            _ => self.take_for_case(word, rest, running.as_mut()?)?,
        }
        Some(())
    }

    fn take_for_case(&mut self, word: &str, rest: &str, running: &mut Running) -> Option<()> {
        let case: &mut Checked = self.cases.last_mut()?;
        match word {
            "dispatches" => self.uses_backend |= !case.is_control,
            "class" => (running.class, running.unsettled) = (rest.into(), None),
            "unsettled" => running.unsettled = Some(rest.into()),
            "trouble" => _ = running.trouble.get_or_insert(rest.into()),
            "threads" => {
                case.void = Some("only one thread can be followed, and it uses another".into())
            }
            "traced" => {
                (case.traces, case.events) =
                    (case.traces + 1, case.events + rest.parse::<usize>().ok()?)
            }
            "differs" if running.unsettled.is_some() => case.void = running.unsettled.take(),
            "differs" => {
                let (kind, addresses) = rest.split_once(' ')?;
                let addresses: Vec<u64> =
                    addresses.split(' ').map(str::parse).collect::<Result<_, _>>().ok()?;
                let is_branch: bool = kind == "branch";
                let what: &str = if is_branch { "a branch" } else { "a memory address" };
                let what: String = format!("{what} differs for {}", running.class);
                case.differences.push(Difference { is_branch, what, addresses, entry: self.entry });
            }
            _ => return None,
        }
        Some(())
    }
}
