//! What each vector instruction computes, when one of its inputs depends on the operands.

use super::bitwise::Logic;
use super::operands::{Rule, no_rule, register_place};
use super::poly::Poly;
use super::state::State;
use iced_x86::{Mnemonic, OpKind, Register};
use num_bigint::BigInt;

/// The lanes of an operand, or of a result.
type Lanes = Vec<Poly>;

impl Rule<'_> {
    /// Applies the rule for one of `forms::VECTOR_RULES`.
    pub(super) fn apply_to_vectors(&mut self) -> Result<(), String> {
        use Mnemonic::*;
        let (instruction, mnemonic) =
            (self.decoded.instruction, self.decoded.instruction.mnemonic());
        let logic = |logic: Logic| {
            move |state: &mut State, [x, y]: [&Poly; 2]| Some(state.lane_logic(logic, x, y))
        };
        let done: Option<()> = match mnemonic {
            Vmovdqa64 | Vmovdqu64 => self.each_lane(|_, [x]| Some(x.clone())),
            Pand | Andps | Andpd | Vpand | Vandps | Vandpd | Vpandd | Vpandq => {
                self.each_lane(logic(Logic::And))
            }
            Por | Orps | Orpd | Vpor | Vorps | Vorpd | Vpord | Vporq => {
                self.each_lane(logic(Logic::Or))
            }
            Pxor | Xorps | Xorpd | Vpxor | Vxorps | Vxorpd | Vpxord | Vpxorq => {
                self.each_lane(logic(Logic::Xor))
            }
            Pandn | Andnps | Andnpd | Vpandn | Vandnps | Vandnpd | Vpandnd | Vpandnq => self
                .each_lane(|state, [x, y]| {
                    let complement: Poly = state.wrapped(Poly::constant(u64::MAX) - x);
                    Some(state.lane_logic(Logic::And, &complement, y))
                }),
            Vpternlogd | Vpternlogq => self.each_lane(|state, [x, y, z, _]| {
                let ([inner, outer], last) = two_steps(instruction.immediate8())?;
                let [a, b, c]: [&Poly; 3] = [1, 2, 3].map(|i: usize| [x, y, z][(last + i) % 3]);
                let first: Poly = state.lane_logic(inner, a, b);
                Some(state.lane_logic(outer, &first, c))
            }),
            Paddq | Vpaddq | Psubq | Vpsubq => self.each_lane(|state, [x, y]| {
                let sign: Poly =
                    Poly::constant(if matches!(mnemonic, Paddq | Vpaddq) { 1 } else { -1 });
                let y: Poly = if y.as_constant().is_some() { state.signed(y) } else { y.clone() };
                // A kernel adds its last carries under a mask. Each such sum keeps its terms, as `ripples` has them.
                let is_masked: bool = instruction.op_mask() != Register::None;
                Some(if is_masked { &sign * &y + x } else { state.add(x, &(&sign * &y)) })
            }),
            Pmuludq | Vpmuludq => self.each_lane(|state, factors: [&Poly; 2]| {
                let [x, y]: [Poly; 2] =
                    factors.map(|factor: &Poly| state.system.split(factor, 32).0);
                Some(&x * &y)
            }),
            Vpmadd52luq | Vpmadd52huq => self.each_lane(|state, [sum, x, y]| {
                let halves: [Poly; 2] = state.halves(x, y);
                Some(state.add(sum, &halves[usize::from(mnemonic == Vpmadd52huq)]))
            }),
            Psrlq | Vpsrlq | Vpsrlvq => {
                self.each_lane(|state, [x, y]| Some(state.shift_right(x, count(y)?)))
            }
            Psllq | Vpsllq | Vpsllvq => {
                self.each_lane(|state, [x, y]| Some(state.shift_left(x, count(y)?)))
            }
            Vpsraq | Vpsravq => {
                self.each_lane(|state, [x, y]| Some(state.shift_right_signed(x, count(y)?)))
            }
            Vpermq => self.permute(1, &[2]),
            Vpermt2q => self.permute(1, &[0, 2]),
            Vpermi2q => self.permute(0, &[1, 2]),
            Pcmpeqq | Vpcmpeqq if !instruction.op0_register().is_k() => {
                self.each_lane(|state, [x, y]| {
                    Some(&state.are_lanes_equal(x, y) * &Poly::constant(u64::MAX))
                })
            }
            Vpcmpeqq | Vpcmpgtq | Vpcmpq | Vpcmpuq => self.compare(),
            Kxorb | Kxorw => self.xor_masks(if mnemonic == Kxorb { 1 } else { 2 }),
            Movmskpd | Vmovmskpd => self.top_bits(8),
            Movmskps | Vmovmskps => self.top_bits(4),
            Pmovmskb | Vpmovmskb => self.top_bits(1),
            _ => None,
        };
        done.ok_or_else(|| no_rule(&instruction))
    }

    /// Lane `i` of an operand. An immediate, a broadcast word, and one count for a whole shift are the same in each.
    fn lane(&mut self, operand: u32, i: usize) -> Poly {
        use Mnemonic::*;
        let instruction = self.decoded.instruction;
        let is_one_word: bool = match instruction.op_kind(operand) {
            OpKind::Immediate8 => return Poly::constant(instruction.immediate8()),
            OpKind::Memory => instruction.is_broadcast(),
            _ => operand == 2 && matches!(instruction.mnemonic(), Vpsrlq | Vpsllq | Vpsraq),
        };
        let place = self.place(operand).0.plus(if is_one_word { 0 } else { 8 * i });
        self.state.read_lane(self.machine, place)
    }

    /// Applies `f` to each lane of the last `K` operands.
    fn each_lane<const K: usize>(
        &mut self,
        f: impl Fn(&mut State, [&Poly; K]) -> Option<Poly>,
    ) -> Option<()> {
        let first: u32 = self.decoded.instruction.op_count() - K as u32;
        self.set_lanes(|rule: &mut Self, i: usize| {
            let inputs: [Poly; K] = std::array::from_fn(|k: usize| rule.lane(first + k as u32, i));
            f(rule.state, inputs.each_ref())
        })
    }

    /// Each lane of the operand `indices`, which must be concrete, picks a lane from the `tables`, end to end.
    fn permute(&mut self, indices: u32, tables: &[u32]) -> Option<()> {
        let len: usize = self.place(0).1 / 8;
        self.set_lanes(|rule: &mut Self, i: usize| {
            let index: usize = rule.lane(indices, i).as_constant()?.try_into().ok()?;
            Some(rule.lane(tables[index / len % tables.len()], index % len))
        })
    }

    /// Sets each lane of the first operand to its `result`, if the instruction's mask has that lane's bit.
    fn set_lanes(&mut self, result: impl Fn(&mut Self, usize) -> Option<Poly>) -> Option<()> {
        let (instruction, (to, len)) = (self.decoded.instruction, self.place(0));
        let mask: Option<Poly> = register_place(instruction.op_mask())
            .map(|(place, _)| self.state.read(self.machine, place, 1));
        let masked = |i: usize| {
            let Some(mask) = &mask else { return result(self, i) };
            let bit: Poly = self.state.bit_of_mask(mask, i);
            let old: Poly =
                if instruction.zeroing_masking() { Poly::default() } else { self.lane(0, i) };
            // The memory of a lane that is left out may not exist.
            let new: Poly = if bit.is_zero() { old.clone() } else { result(self, i)? };
            Some(&bit * &(new - &old) + &old)
        };
        let lanes: Lanes = (0..len / 8).map(masked).collect::<Option<_>>()?;
        lanes
            .into_iter()
            .enumerate()
            .for_each(|(i, lane)| self.state.write_lane(to.plus(8 * i), lane));
        // All but the oldest encodings clear the rest of the register.
        if instruction.encoding() != iced_x86::EncodingKind::Legacy {
            self.state.write_zeros(to.plus(len), 64 - len);
        }
        Some(())
    }

    /// Sets a bit of a mask register for each lane in which x = y, x < y or x > y.
    fn compare(&mut self) -> Option<()> {
        let instruction = self.decoded.instruction;
        let predicate: u8 = match instruction.mnemonic() {
            Mnemonic::Vpcmpeqq => 0,
            Mnemonic::Vpcmpgtq => 6,
            _ => instruction.immediate8() % 8,
        };
        let (to, len) = (self.place(0).0, self.place(1).1);
        let compare = |i: usize| {
            let [x, y]: [Poly; 2] = [1, 2].map(|operand: u32| self.lane(operand, i));
            let state: &mut State = self.state;
            let [x, y]: [Poly; 2] = match predicate {
                0 => return Some(state.are_lanes_equal(&x, &y)),
                1 => [y, x],
                6 => [x, y],
                _ => return None,
            }
            .map(|lane: Poly| match instruction.mnemonic() {
                Mnemonic::Vpcmpuq => state.unsigned(&lane),
                _ => state.signed(&lane),
            });
            Some(
                state
                    .ripples
                    .is_greater(&mut state.system, &x, &y)
                    .unwrap_or_else(|| state.is_less(&y, &x, 64)),
            )
        };
        let bits: Lanes = (0..len / 8).map(compare).collect::<Option<_>>()?;
        self.state.write_mask(to, bits);
        Some(())
    }

    fn xor_masks(&mut self, bytes: usize) -> Option<()> {
        let [x, y]: [Poly; 2] =
            [1, 2].map(|i: u32| self.state.read(self.machine, self.place(i).0, bytes));
        let result: Poly = self.state.logic(Logic::Xor, &x, &y);
        self.state.write_unnamed(self.place(0).0, 8, result);
        Some(())
    }

    /// Gathers the top bit of each piece of so many `bytes`.
    fn top_bits(&mut self, bytes: usize) -> Option<()> {
        let ((from, len), mut sum) = (self.place(1), Poly::default());
        for i in 0..len / bytes {
            let piece: Poly = self.state.read(self.machine, from.plus(i * bytes), bytes);
            sum = sum + &(&self.state.top_bit(&piece, 8 * bytes) << i);
        }
        self.set(0, sum);
        Some(())
    }
}

/// A shift's count, which must be concrete.
fn count(lane: &Poly) -> Option<usize> {
    lane.as_constant()?.min(BigInt::from(64)).try_into().ok()
}

/// The function of three inputs that has this truth `table`, as one step on two of them and another with the `last`.
fn two_steps(table: u8) -> Option<([Logic; 2], usize)> {
    const LOGICS: [Logic; 3] = [Logic::And, Logic::Or, Logic::Xor];
    let apply = |logic: Logic, x: u8, y: u8| [x & y, x | y, x ^ y][logic as usize];
    let mut all = (0..27).map(|i: usize| ([LOGICS[i % 3], LOGICS[i / 3 % 3]], i / 9));
    all.find(|&([inner, outer], last)| {
        let [a, b, c]: [u8; 3] = [1, 2, 3].map(|i: usize| [0xf0, 0xcc, 0xaa][(last + i) % 3]);
        apply(outer, apply(inner, a, b), c) == table
    })
}
