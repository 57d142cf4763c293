//! What each vector instruction computes, when one of its inputs depends on the operands.

use super::bitwise::Logic;
use super::operands::{Rule, no_rule};
use super::poly::Poly;
use super::state::State;
use iced_x86::{Mnemonic, OpKind};

impl Rule<'_> {
    /// Applies the rule for one of `forms::VECTOR_RULES`.
    pub(super) fn apply_to_vectors(&mut self) -> Result<(), String> {
        use Mnemonic::*;
        let instruction = self.decoded.instruction;
        match instruction.mnemonic() {
            Pand | Andps | Andpd | Vpand | Vandps | Vandpd => {
                self.lanes(|state, x, y| state.logic(Logic::And, x, y))
            }
            Por | Orps | Orpd | Vpor | Vorps | Vorpd => {
                self.lanes(|state, x, y| state.logic(Logic::Or, x, y))
            }
            Pxor | Xorps | Xorpd | Vpxor | Vxorps | Vxorpd => {
                self.lanes(|state, x, y| state.logic(Logic::Xor, x, y))
            }
            Pandn | Andnps | Andnpd | Vpandn | Vandnps | Vandnpd => self.lanes(|state, x, y| {
                let complement = state.system.name(Poly::constant(u64::MAX) - x, &u64::MAX.into());
                state.logic(Logic::And, &complement, y)
            }),
            Paddq | Vpaddq => self.lanes(|state, x, y| state.system.split(&(x.clone() + y), 64).0),
            Psubq | Vpsubq => self.lanes(|state, x, y| state.system.split(&(x.clone() - y), 64).0),
            Pmuludq | Vpmuludq => self.lanes(|state, x, y| {
                let [x, y] = [x, y].map(|factor| state.system.split(factor, 32).0);
                &x * &y
            }),
            Pcmpeqq | Vpcmpeqq => {
                self.lanes(|state, x, y| &state.are_equal(x, y, 64) * &Poly::constant(u64::MAX))
            }
            Psrlq | Vpsrlq | Psllq | Vpsllq => {
                let count = instruction.try_immediate(instruction.op_count() - 1).ok();
                let count = count.filter(|count| (1..64).contains(count));
                let count = count.ok_or_else(|| no_rule(&instruction))? as usize;
                self.lanes(|state, x, _| match instruction.mnemonic() {
                    Psrlq | Vpsrlq => state.system.split(x, count).1,
                    _ => &state.system.split(x, 64 - count).0 << count,
                })
            }
            Movmskpd | Vmovmskpd => self.top_bits(8),
            Movmskps | Vmovmskps => self.top_bits(4),
            Pmovmskb | Vpmovmskb => self.top_bits(1),
            _ => return Err(no_rule(&instruction)),
        }
        Ok(())
    }

    /// Applies `f` to each 64-bit lane of the last two operands. An immediate counts as 0.
    fn lanes(&mut self, f: impl Fn(&mut State, &Poly, &Poly) -> Poly) {
        let instruction = self.decoded.instruction;
        let (count, (to, len)) = (instruction.op_count(), self.place(0));
        for at in (0..len).step_by(8) {
            let [x, y] = [count - 2, count - 1].map(|i| match instruction.op_kind(i) {
                OpKind::Immediate8 => Poly::default(),
                _ => self.state.read(self.machine, self.place(i).0.plus(at), 8),
            });
            let result = f(self.state, &x, &y);
            self.state.write_unnamed(to.plus(at), 8, result);
        }
        // The forms with three operands clear the rest of the register.
        if count == 3 {
            self.state.write_zeros(to.plus(len), 64 - len);
        }
    }

    /// Gathers the top bit of each piece of so many `bytes`.
    fn top_bits(&mut self, bytes: usize) {
        let ((from, len), mut sum) = (self.place(1), Poly::default());
        for i in 0..len / bytes {
            let piece: Poly = self.state.read(self.machine, from.plus(i * bytes), bytes);
            sum = sum + &(&self.state.top_bit(&piece, 8 * bytes) << i);
        }
        self.set(0, sum);
    }
}
