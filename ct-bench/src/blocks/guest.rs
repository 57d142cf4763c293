//! The half of the check that runs under QEMU.

use super::marks::{BEGIN_FIRST, BEGIN_OTHER, END, PREFIX};
use crate::case::{Emulation, KEEPS_MEMORY};
use crate::classes::{Class, Generator, Input, Pattern};
use crate::prelude::*;
use crate::selection::Selection;
use crate::{Audit, Case, arena, controls};

/// What the host wants of the guest. They come on standard input.
#[derive(Clone, Default)]
pub(crate) struct Orders {
    pub(crate) seed: u64,
    /// How many controls and cases to pass over, because an earlier guest has dealt with them.
    pub(crate) from: usize,
    pub(crate) selection: Selection,
}

impl Orders {
    /// Two numbers of eight bytes, and then the selection's texts with zeros between them.
    #[cfg(not(target_os = "none"))]
    pub(super) fn encode(&self) -> Vec<u8> {
        let Selection { filter, skip } = &self.selection;
        let texts: String = [std::slice::from_ref(filter), skip].concat().join("\0");
        [&self.seed.to_le_bytes(), &(self.from as u64).to_le_bytes(), texts.as_bytes()].concat()
    }

    pub(super) fn decode(bytes: &[u8]) -> Option<Self> {
        let (seed, rest) = bytes.split_first_chunk()?;
        let (from, rest) = rest.split_first_chunk()?;
        let mut texts = str::from_utf8(rest).ok()?.split('\0').map(String::from);
        let selection: Selection = Selection { filter: texts.next()?, skip: texts.collect() };
        Some(Self {
            seed: u64::from_le_bytes(*seed),
            from: u64::from_le_bytes(*from) as usize,
            selection,
        })
    }
}

/// The half that runs under QEMU. `mark` writes a line to standard error, in one piece.
///
/// It runs every case but those that are left out of [`Audit::Trace`], and the longest of
/// [`ffa_cases`](crate::ffa_cases). It marks each that it skips or shortens.
/// [`program!`](crate::program) does all this for you.
pub fn guest(cases: Vec<Case>, seed: u64, mark: fn(&str)) {
    Guest(mark).obey(cases, &Orders { seed, ..Orders::default() });
}

/// It holds the function that writes to standard error.
#[derive(Clone, Copy)]
pub(super) struct Guest(pub(super) fn(&str));

impl Guest {
    pub(super) fn tell(self, line: &str) {
        self.0(&format!("{PREFIX}{}\n", line.replace('\n', " ")));
    }

    pub(super) fn obey(self, cases: Vec<Case>, orders: &Orders) {
        self.tell(&format!("backend {}", ffa::backend()));
        let controls = controls::for_qemu().into_iter().map(|case: Case| ("control", case));
        let chosen = cases.into_iter().filter(|case: &Case| orders.selection.includes(&case.name));
        let chosen = chosen.map(|case: Case| (if case.is_ffas { "ffas" } else { "users" }, case));
        for (index, (whose, case)) in controls.chain(chosen).enumerate().skip(orders.from) {
            let label: String = format!("{} {}", case.name, case.bits);
            if !case.audits.contains(&Audit::Trace) {
                self.tell(&format!("skipped {label}: it is left out of trace"));
            } else if case.emulation == Emulation::TooLong {
                self.tell(&format!("skipped {label}: it takes too long under QEMU"));
            } else {
                if case.emulation == Emulation::TwoClasses {
                    self.tell(&format!("shortened {label}: it gets two classes"));
                }
                self.tell(&format!("case {index} {whose} {} {}", case.bits, case.name));
                self.run_classes(case, orders.seed);
            }
        }
        self.tell("finished");
    }

    fn run_classes(self, mut case: Case, seed: u64) {
        let rng: &mut Generator = &mut Generator(seed);
        let base: Input = case.shape.random(rng);
        let patterns: [Pattern; 4] =
            [Pattern::Random, Pattern::Zero, Pattern::AllOnes, Pattern::Sparse];
        let mut classes: Vec<Class> = match case.shape.classes.len() {
            0 => patterns.map(|pattern: Pattern| Class { operand: None, pattern }).to_vec(),
            // One class is compared with itself, on other operands.
            1 => case.shape.all_classes().repeat(patterns.len()),
            _ => case.shape.all_classes(),
        };
        if case.emulation == Emulation::TwoClasses {
            classes.truncate(2);
        }
        // This run also does whatever happens only once.
        if case.try_out(core::slice::from_ref(&base)) {
            self.tell("dispatches");
        }
        let mut first_starts: Option<[usize; 2]> = None;
        for class in classes {
            let (input, begin) = (
                class.apply(&base, rng),
                if first_starts.is_none() { BEGIN_FIRST } else { BEGIN_OTHER },
            );
            self.tell(&format!("class {}", case.shape.name(class)));
            // ffa's own cases keep no memory from run to run, which spares them two runs.
            let starts: [usize; 2] =
                if case.is_ffas { [case.subject.load(&input), 0] } else { case.settle(&input) };
            if *first_starts.get_or_insert(starts) != starts {
                self.tell(&format!("unsettled {KEEPS_MEMORY}"));
            }
            run_traced(&case, begin);
        }
    }
}

/// One copy of this code must serve every class, however the loop that calls it is unrolled.
#[inline(never)]
fn run_traced(case: &Case, begin: u32) {
    signal(begin);
    arena::allocating(|| case.subject.run());
    signal(END);
}

/// Sends one of the signals in [`marks`](super::marks) to the plugin.
#[inline(never)]
fn signal(mut digits: u32) {
    #[repr(align(256))]
    struct Signals([u8; 16]);
    static BYTES: Signals = Signals([0; _]);
    while digits != 0 {
        // SAFETY: it reads through a reference.
        unsafe { core::ptr::read_volatile(&BYTES.0[digits as usize & 15]) };
        digits >>= 4;
    }
}

/// A guest under an operating system.
#[cfg(not(target_os = "none"))]
pub(super) mod hosted {
    use super::{Case, Guest, Orders};
    use std::io::{self, Read, Write};
    use std::process::ExitCode;

    /// The only argument of a program that is started as a guest.
    pub(crate) const GUEST: &str = "--guest";

    pub(crate) fn is_guest() -> bool {
        std::env::args_os().skip(1).eq([GUEST])
    }

    /// The address at which this program began, which shows where it was loaded.
    pub(crate) fn entry_point() -> u64 {
        core::cfg_select! {
            target_os = "linux" => {
                use std::ffi::c_ulong;
                unsafe extern "C" {
                    safe fn getauxval(key: c_ulong) -> c_ulong;
                }
                const AT_ENTRY: c_ulong = 9;
                getauxval(AT_ENTRY) as usize as u64
            }
            _ => { 0 }
        }
    }

    pub(crate) fn serve(cases: Vec<Case>) -> ExitCode {
        let guest: Guest = Guest(|line: &str| _ = io::stderr().write_all(line.as_bytes()));
        std::panic::set_hook(Box::new(move |panic| guest.tell(&format!("trouble it {panic}"))));
        let mut bytes: Vec<u8> = Vec::new();
        let Some(orders) =
            io::stdin().read_to_end(&mut bytes).ok().and_then(|_| Orders::decode(&bytes))
        else {
            eprintln!("ct-bench: only the check under QEMU can start a program with {GUEST}");
            return ExitCode::from(2);
        };
        guest.tell(&format!("entry {}", entry_point()));
        guest.obey(cases, &orders);
        ExitCode::SUCCESS
    }
}
