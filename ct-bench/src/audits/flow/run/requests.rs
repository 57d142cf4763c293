//! What a run does when the case turns to the harness or to the system.

use super::super::chosen::{self, mix};
use super::{Goal, Run};
use crate::case::AUDITING;
use crate::secret::{MARK, UNMARK};
use crate::shared::Kind;
use crate::shared::stepper::{Effect, Request, Step};
use iced_x86::Register;
use std::ops::Range;

impl Run<'_> {
    pub(super) fn serve_harness(&mut self, step: &Step<'_>) {
        // SAFETY: `secret::request` points rax at its arguments.
        let [request, start, len] =
            unsafe { (step.machine.get(Register::RAX) as *const [usize; 3]).read() };
        let bytes: Range<u64> = start as u64..start.wrapping_add(len) as u64;
        match request {
            MARK => self.mark(bytes),
            UNMARK => self.declassify(bytes),
            AUDITING if start != 0 => self.begin_operation(bytes, step),
            AUDITING => self.auditing = false,
            _ => {}
        }
    }

    fn mark(&mut self, bytes: Range<u64>) {
        self.memory.fill(bytes.start, (bytes.end - bytes.start) as usize, &[0xff]);
        self.has_secret |= self.auditing && !bytes.is_empty();
    }

    fn declassify(&mut self, bytes: Range<u64>) {
        if self.auditing {
            *self.finding.dropped.entry("declassify".into()).or_default() += 1;
        } else {
            // SAFETY: the case has passed these bytes by reference.
            let read = |at: u64| unsafe { *(at as *const u8) };
            bytes.clone().for_each(|at: u64| mix(&mut self.preparation.revealed, read(at).into()));
        }
        self.memory.clear(bytes);
    }

    /// `prepare` has made the value at `input`.
    fn begin_operation(&mut self, input: Range<u64>, step: &Step<'_>) {
        let parts: Vec<Range<u64>> = chosen::parts(input, &self.room);
        let Goal::Audit(chosen) = self.goal else {
            return self.preparation.record(&parts, self.memory, &self.room);
        };
        let addresses = chosen.iter().filter_map(|&(part, at)| parts.get(part)?.clone().nth(at));
        addresses.for_each(|address: u64| self.memory.write(address, &[0xff]));
        (self.auditing, self.frames.end) = (true, step.machine.get(Register::RSP));
    }

    #[cold]
    pub(super) fn ask_system(&mut self, request: Request, step: &Step<'_>) {
        if !request.is_known() {
            self.give_up(&format!("the system call {}", step.machine.get(Register::RAX)), step);
        }
        if request.registers.iter().any(|&register: &Register| self.registers.get(register) != 0) {
            self.leak(
                Kind::Time,
                &format!("an argument of {} depends on a secret", request.name),
                step,
            );
        }
        // The answer comes in rax.
        self.registers.set(Register::RAX, 0);
        self.pending = Some(request);
    }

    #[cold]
    pub(super) fn take_answer(&mut self, step: &Step<'_>) {
        match self.pending.take().map_or(Effect::None, |request: Request| request.effect(step)) {
            Effect::Blocks { old, new } => {
                let kept: u64 = (old.end - old.start).min(new.end - new.start);
                let mut marks: Vec<u8> = vec![0; kept as usize];
                self.memory.read(old.start, &mut marks);
                if !old.is_empty() {
                    self.changes.assume();
                }
                self.memory.clear(old);
                self.memory.clear(new.clone());
                self.memory.write(new.start, &marks);
            }
            Effect::Public(bytes) => self.memory.clear(bytes),
            Effect::Random(bytes) => self.mark(bytes),
            Effect::Sent(bytes) if self.memory.any_in(bytes.clone()) => {
                self.give_up("writing a secret to a file", step)
            }
            Effect::Sent(_) | Effect::None => {}
        }
    }
}
