//! What each vector instruction computes, when one of its inputs depends on the operands.

use super::bitwise::Logic;
use super::operands::{Rule, no_rule, register_place};
use super::poly::Poly;
use super::state::State;
use iced_x86::{Mnemonic, OpKind};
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
        let has_secret_mask: bool = register_place(instruction.op_mask())
            .is_some_and(|(place, _)| !self.state.is_concrete(place, 1));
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
            Vpternlogd | Vpternlogq => {
                as_steps(instruction.immediate8()).and_then(|(first, steps)| {
                    self.each_lane(|state, [x, y, z, _]| {
                        let inputs: [&Poly; 4] = [x, y, z, &Poly::constant(u64::MAX)];
                        let step = |value: Poly, &(logic, i): &Step| {
                            state.lane_logic(logic, &value, inputs[i])
                        };
                        Some(steps.iter().fold(inputs[first].clone(), step))
                    })
                })
            }
            Paddq | Vpaddq | Psubq | Vpsubq => self.each_lane(|state, [x, y]| {
                let sign: Poly =
                    Poly::constant(if matches!(mnemonic, Paddq | Vpaddq) { 1 } else { -1 });
                let y: Poly = if y.as_constant().is_some() { state.signed(y) } else { y.clone() };
                // A kernel adds its last carries under a mask. Each such sum keeps its terms, as `ripples` has them.
                Some(if has_secret_mask { &sign * &y + x } else { state.add(x, &(&sign * &y)) })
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
            Vpcmpeqq | Vpcmpgtq | Vpcmpq | Vpcmpuq | Vptestmq | Vptestnmq => self.compare(),
            Kandb | Korb | Kxorb | Kaddb => self.on_masks(1),
            Kandw | Korw | Kxorw | Kaddw => self.on_masks(2),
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

    /// Sets a bit of a mask register for each lane in which a comparison holds.
    fn compare(&mut self) -> Option<()> {
        use Mnemonic::*;
        let (mnemonic, to, len) =
            (self.decoded.instruction.mnemonic(), self.place(0).0, self.place(1).1);
        // The predicates 0 to 2 are x = y, x < y and x ≤ y. Those from 4 on are their opposites.
        let predicate: u8 = match mnemonic {
            Vpcmpeqq | Vptestnmq => 0,
            Vptestmq => 4,
            Vpcmpgtq => 6,
            _ => self.decoded.instruction.immediate8() % 8,
        };
        let compare = |i: usize| {
            let [x, y]: [Poly; 2] = [1, 2].map(|operand: u32| self.lane(operand, i));
            let state: &mut State = self.state;
            let [x, y]: [Poly; 2] = match mnemonic {
                Vptestmq | Vptestnmq => [state.lane_logic(Logic::And, &x, &y), Poly::default()],
                Vpcmpq | Vpcmpgtq => [state.signed(&x), state.signed(&y)],
                _ => [state.unsigned(&x), state.unsigned(&y)],
            };
            let (bit, is_opposite): (Poly, bool) = match predicate {
                0 | 4 => (state.are_lanes_equal(&x, &y), predicate == 4),
                1 | 5 => (state.is_greater(&y, &x), predicate == 5),
                2 | 6 => (state.is_greater(&x, &y), predicate == 2),
                _ => return None,
            };
            Some(if is_opposite { Poly::constant(1) - &bit } else { bit })
        };
        let bits: Lanes = (0..len / 8).map(compare).collect::<Option<_>>()?;
        self.state.write_mask(to, bits);
        Some(())
    }

    /// Computes with so many low `bytes` of mask registers.
    fn on_masks(&mut self, bytes: usize) -> Option<()> {
        use Mnemonic::*;
        let [x, y]: [Poly; 2] =
            [1, 2].map(|i: u32| self.state.read(self.machine, self.place(i).0, bytes));
        let result: Poly = match self.decoded.instruction.mnemonic() {
            Kandb | Kandw => self.state.logic(Logic::And, &x, &y),
            Korb | Korw => self.state.logic(Logic::Or, &x, &y),
            Kxorb | Kxorw => self.state.logic(Logic::Xor, &x, &y),
            _ => self.state.system.split(&(x + &y), 8 * bytes).0,
        };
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

/// An operation, and its other operand: one of three inputs, or as a fourth, all ones.
type Step = (Logic, usize);

/// The function of three inputs that has this truth `table`, as one of them and the fewest steps from there, up to three.
fn as_steps(table: u8) -> Option<(usize, Vec<Step>)> {
    const INPUTS: [u8; 4] = [0xf0, 0xcc, 0xaa, 0xff];
    let apply =
        |x: u8, &(logic, i): &Step| [x & INPUTS[i], x | INPUTS[i], x ^ INPUTS[i]][logic as usize];
    let step = |digit: usize| ([Logic::And, Logic::Or, Logic::Xor][digit % 3], digit / 3 % 4);
    let of_length = |len: u32| {
        (0..3 * 12usize.pow(len))
            .map(move |n| (n % 3, Vec::from_iter((0..len).map(|i| step(n / 3 / 12usize.pow(i))))))
    };
    (0..=3)
        .flat_map(of_length)
        .find(|(first, steps)| steps.iter().fold(INPUTS[*first], apply) == table)
}
