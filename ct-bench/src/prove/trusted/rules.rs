//! What each instruction on general registers computes, when one of its inputs depends on the operands.
//!
//! A rule sets the outputs and flags that it knows. The caller has marked every other flag that the
//! instruction changes as unknown, and compares the outputs with what the CPU then gives.

use super::bitwise::{Logic, select};
use super::operands::{Rule, accumulators, no_rule, register_place};
use super::poly::{Poly, Range};
use super::state::{Flag, FlagValue};
use iced_x86::{ConditionCode, Mnemonic};
use num_bigint::BigInt;

impl Rule<'_> {
    /// Applies the rule for one of `forms::RULES`.
    pub(super) fn apply(&mut self) -> Result<(), String> {
        use Mnemonic::*;
        let instruction = self.decoded.instruction;
        match instruction.mnemonic() {
            Add | Adc | Adcx | Adox | Inc | Sub | Sbb | Cmp | Dec | Neg => {
                self.add_or_subtract()?
            }
            Lea => self.lea(),
            Mul | Mulx | Imul => self.multiply()?,
            And | Test => self.logic(Logic::And),
            Or => self.logic(Logic::Or),
            Xor => self.logic(Logic::Xor),
            Not => {
                let result = self.complement(0);
                self.set(0, result);
            }
            Andn => {
                let (x, y) = (self.complement(1), self.get(2));
                let result = self.state.logic(Logic::And, &x, &y);
                self.set_zero_and_sign(&result, self.bits(0));
                self.set(0, result);
            }
            Shl | Shlx | Shr | Shrx | Sar | Sarx | Shld | Shrd | Rol | Ror | Rorx | Rcl | Rcr => {
                self.shift()?
            }
            Bzhi => {
                let (x, kept) = (self.get(1), self.count(u8::MAX.into())?.min(self.bits(0)));
                let low = self.state.system.split(&x, kept).0;
                self.set_zero_and_sign(&low, self.bits(0));
                self.set(0, low);
            }
            Bt | Bts | Btr | Btc => self.test_bit(),
            Popcnt | Lzcnt | Tzcnt => self.count_bits(),
            Movsx | Movsxd => {
                let x = self.get(1);
                let extended = self.sign_extended(x, self.bits(1), self.bits(0));
                self.set(0, extended);
            }
            Cbw | Cwde | Cdqe | Cwd | Cdq | Cqo => self.extend_accumulator(),
            Cmc => {
                let carry = self.flag(Flag::Carry)?;
                self.flags.push((Flag::Carry, FlagValue::Bit(Poly::constant(1) - &carry)));
            }
            // All that is left is SETcc, with one operand, and CMOVcc, with two.
            _ if instruction.condition_code() == ConditionCode::None => {
                return Err(no_rule(&instruction));
            }
            _ if instruction.op_count() == 1 => {
                let condition = self.condition()?;
                self.set(0, condition);
            }
            _ => {
                let (condition, kept, moved) = (self.condition()?, self.get(0), self.get(1));
                let result = select(&mut self.state.system, &condition, &kept, &moved);
                self.set(0, result);
            }
        }
        Ok(())
    }

    /// Whether the condition of a jump, a SETcc or a CMOVcc holds, as a polynomial that is 0 or 1.
    pub(super) fn condition(&mut self) -> Result<Poly, String> {
        use ConditionCode as C;
        let code = self.decoded.instruction.condition_code();
        let holds = match code {
            C::b | C::ae => self.flag(Flag::Carry)?,
            C::e | C::ne => self.flag(Flag::Zero)?,
            C::s | C::ns => self.flag(Flag::Sign)?,
            C::o | C::no => self.flag(Flag::Overflow)?,
            C::be | C::a => {
                let (carry, zero) = (self.flag(Flag::Carry)?, self.flag(Flag::Zero)?);
                self.state.logic(Logic::Or, &carry, &zero)
            }
            C::l | C::ge | C::le | C::g => {
                let (sign, overflow) = (self.flag(Flag::Sign)?, self.flag(Flag::Overflow)?);
                let is_less = self.state.logic(Logic::Xor, &sign, &overflow);
                let zero = if matches!(code, C::le | C::g) {
                    self.flag(Flag::Zero)?
                } else {
                    Poly::default()
                };
                self.state.logic(Logic::Or, &is_less, &zero)
            }
            _ => return Err(no_rule(&self.decoded.instruction)),
        };
        Ok(if matches!(code, C::ae | C::ne | C::ns | C::no | C::a | C::ge | C::g) {
            Poly::constant(1) - &holds
        } else {
            holds
        })
    }

    fn add_or_subtract(&mut self) -> Result<(), String> {
        use Mnemonic::*;
        let (mnemonic, bits, one) =
            (self.decoded.instruction.mnemonic(), self.bits(0), Poly::constant(1));
        let subtracts = matches!(mnemonic, Sub | Sbb | Cmp | Dec | Neg);
        let carry_flag = if mnemonic == Adox { Flag::Overflow } else { Flag::Carry };
        let (x, y) = match mnemonic {
            Inc | Dec => (self.get(0), one),
            Neg => (Poly::default(), self.get(0)),
            // r − r is 0 whatever r holds, so r is not read.
            Sub | Sbb if self.has_one_register_twice() => (Poly::default(), Poly::default()),
            _ => (self.get(0), self.get(1)),
        };
        let carries_in = matches!(mnemonic, Adc | Adcx | Adox | Sbb);
        let term = if carries_in { y.clone() + &self.flag(carry_flag)? } else { y.clone() };
        let (low, high) = self
            .state
            .system
            .split(&if subtracts { x.clone() - &term } else { x.clone() + &term }, bits);
        let carry =
            self.state.system.name(if subtracts { -&high } else { high.clone() }, &1.into());
        if !matches!(mnemonic, Adcx | Adox) {
            let (xyz, sign) =
                (Box::new([x.clone(), y.clone(), low.clone()]), if subtracts { -1 } else { 1 });
            self.flags.push((Flag::Overflow, FlagValue::Overflows { xyz, sign, high, bits }));
            let zero = match mnemonic {
                Inc => FlagValue::Bit(carry.clone()),
                Sub | Cmp => FlagValue::AreEqual(x, y, bits),
                Neg => FlagValue::IsZero(y, bits),
                _ => FlagValue::IsZero(low.clone(), bits),
            };
            self.flags
                .extend([(Flag::Zero, zero), (Flag::Sign, FlagValue::TopBit(low.clone(), bits))]);
        }
        if !matches!(mnemonic, Inc | Dec) {
            self.flags.push((carry_flag, FlagValue::Bit(carry)));
        }
        if mnemonic != Cmp {
            self.set(0, low);
        }
        Ok(())
    }

    fn lea(&mut self) {
        let (instruction, bits) = (self.decoded.instruction, self.bits(0));
        let mut sum = Poly::constant(instruction.memory_displacement64() & u64::MAX >> (64 - bits));
        let parts = [
            (instruction.memory_base(), 1),
            (instruction.memory_index(), instruction.memory_index_scale()),
        ];
        for (register, scale) in parts {
            if let Some((place, len)) = register_place(register) {
                sum = sum
                    + &(&self.state.read(self.machine, place, len.min(bits / 8))
                        * &Poly::constant(scale));
            }
        }
        let result = self.state.system.split(&sum, bits).0;
        self.set(0, result);
    }

    fn multiply(&mut self) -> Result<(), String> {
        let (instruction, bits) = (self.decoded.instruction, self.bits(0));
        let [rax, rdx] = accumulators(bits);
        match (instruction.mnemonic(), instruction.op_count()) {
            // A product of two bytes goes to AX alone.
            _ if bits == 8 => return Err(no_rule(&instruction)),
            (Mnemonic::Mul, _) => {
                let product = &self.state.read(self.machine, rax.0, rax.1) * &self.get(0);
                let (low, high) = self.state.system.split(&product, bits);
                let overflows = [Flag::Carry, Flag::Overflow];
                self.flags
                    .extend(overflows.map(|flag| (flag, FlagValue::IsNotZero(high.clone(), bits))));
                self.set_at(rax, low);
                self.set_at(rdx, high);
            }
            (Mnemonic::Mulx, _) => {
                let product = &self.state.read(self.machine, rdx.0, rdx.1) * &self.get(2);
                let (low, high) = self.state.system.split(&product, bits);
                // If both destinations are one register, it gets the high word.
                if instruction.op0_register() != instruction.op1_register() {
                    self.set(1, low);
                }
                self.set(0, high);
            }
            // The low words of a product are the same, signed or not. So IMUL can be read as unsigned, once
            // its factors are as long as its result.
            (_, 1) => {
                let factors = [self.state.read(self.machine, rax.0, rax.1), self.get(0)];
                let [x, y] = factors.map(|x: Poly| self.sign_extended(x, bits, 2 * bits));
                let (low, rest) = self.state.system.split(&(&x * &y), bits);
                let high = self.state.system.split(&rest, bits).0;
                self.set_at(rax, low);
                self.set_at(rdx, high);
            }
            (_, count) => {
                let product = &self.get(count - 2) * &self.get(count - 1);
                let low = self.state.system.split(&product, bits).0;
                self.set(0, low);
            }
        }
        Ok(())
    }

    /// A value of `from` bits, with its top bit repeated up to `to` bits.
    fn sign_extended(&mut self, x: Poly, from: usize, to: usize) -> Poly {
        let sign = self.state.system.split(&x, from - 1).1;
        x + &(&sign << to) - &(&sign << from)
    }

    /// Doubles the length of a signed number in RAX, either there or into RDX.
    fn extend_accumulator(&mut self) {
        use Mnemonic::*;
        let mnemonic: Mnemonic = self.decoded.instruction.mnemonic();
        let bits: usize = match mnemonic {
            Cbw => 8,
            Cwde | Cwd => 16,
            Cdqe | Cdq => 32,
            _ => 64,
        };
        let [rax, rdx] = accumulators(bits);
        let x = self.state.read(self.machine, rax.0, rax.1);
        if matches!(mnemonic, Cbw | Cwde | Cdqe) {
            let extended = self.sign_extended(x, bits, 2 * bits);
            self.set_at(accumulators(2 * bits)[0], extended);
        } else {
            let sign = self.state.top_bit(&x, bits);
            self.set_at(rdx, &sign * &Poly::constant(Range::of_bits(bits).max));
        }
    }

    fn logic(&mut self, logic: Logic) {
        let y = self.get(1);
        // Bytes that a constant masks off often hold what is left of an older value. Then they are not read.
        let len = match y.as_constant() {
            Some(mask) if logic == Logic::And && self.state.whole_word(self.place(0)).is_none() => {
                mask.bits().div_ceil(8) as usize
            }
            _ => self.bits(0) / 8,
        };
        let x = self.state.read(self.machine, self.place(0).0, len);
        let (result, bits) = (self.state.logic(logic, &x, &y), self.bits(0));
        self.flags.extend([
            (Flag::Carry, FlagValue::Bit(Poly::default())),
            (Flag::Overflow, FlagValue::Bit(Poly::default())),
        ]);
        self.set_zero_and_sign(&result, bits);
        if self.decoded.instruction.mnemonic() != Mnemonic::Test {
            self.set(0, result);
        }
    }

    /// The bits in `mask` of the last operand, which must be concrete.
    fn count(&mut self, mask: usize) -> Result<usize, String> {
        let last: u32 = self.decoded.instruction.op_count() - 1;
        // Only a register's low byte counts, and the others may hold anything.
        let count: Option<BigInt> = match self.decoded.instruction.try_immediate(last) {
            Ok(count) => Some(count.into()),
            Err(_) => self.state.read(self.machine, self.place(last).0, 1).as_constant(),
        };
        let count: BigInt =
            count.ok_or("a shift's count depends on an operand")? & BigInt::from(mask);
        Ok(count.try_into().expect("it is at most the mask"))
    }

    fn shift(&mut self) -> Result<(), String> {
        use Mnemonic::*;
        let (mnemonic, bits) = (self.decoded.instruction.mnemonic(), self.bits(0));
        let count: usize = self.count(bits.max(32) - 1)?;
        let x = self.get(u32::from(matches!(mnemonic, Shlx | Shrx | Sarx | Rorx)));
        if count == 0 {
            self.set(0, x);
            return Ok(());
        }
        let result = self.shifted(x.clone(), count)?;
        if matches!(mnemonic, Shl | Shld | Rcl | Shr | Sar | Shrd | Rcr) {
            let last_out: usize =
                if matches!(mnemonic, Shl | Shld | Rcl) { bits - count } else { count - 1 };
            self.flags.push((Flag::Carry, FlagValue::BitAt(x, last_out)));
        }
        if matches!(mnemonic, Shl | Shld | Shr | Sar | Shrd) {
            self.set_zero_and_sign(&result, bits);
        }
        self.set(0, result);
        Ok(())
    }

    /// Every shift and rotation keeps `bits` neighbouring bits of some pair of words, `lower` and `upper`.
    fn shifted(&mut self, x: Poly, count: usize) -> Result<Poly, String> {
        use Mnemonic::*;
        let (instruction, bits, zero) = (self.decoded.instruction, self.bits(0), Poly::default());
        let (lower, upper, from) = match instruction.mnemonic() {
            _ if count >= bits => return Err(no_rule(&instruction)),
            Shl | Shlx => (zero, x, bits - count),
            // Of the word, only its top bit is left.
            Shr | Shrx if count == bits - 1 => return Ok(self.state.top_bit(&x, bits)),
            Sar | Sarx if count == bits - 1 => {
                return Ok(
                    &self.state.top_bit(&x, bits) * &Poly::constant(Range::of_bits(bits).max)
                );
            }
            Shr | Shrx => (x, zero, count),
            Sar | Sarx => {
                let sign = self.state.system.split(&x, bits - 1).1;
                (x, &sign * &Poly::constant(Range::of_bits(bits).max), count)
            }
            Shld => (self.get(1), x, bits - count),
            Shrd => (x, self.get(1), count),
            Rol => (x.clone(), x, bits - count),
            Ror | Rorx => (x.clone(), x, count),
            Rcl if count == 1 => (&self.flag(Flag::Carry)? << (bits - 1), x, bits - 1),
            Rcr if count == 1 => (x, self.flag(Flag::Carry)?, 1),
            _ => return Err(no_rule(&instruction)),
        };
        let (low, high) =
            (self.state.system.split(&lower, from).1, self.state.system.split(&upper, from).0);
        Ok(low + &(&high << (bits - from)))
    }

    /// Copies a bit to the carry, and then keeps, sets, clears or flips it.
    fn test_bit(&mut self) {
        let instruction = self.decoded.instruction;
        let at = usize::from(instruction.immediate8()) % self.bits(0);
        let byte = self.state.read(self.machine, self.place(0).0.plus(at / 8), 1);
        let bit = self.state.bit_at(&byte, at % 8);
        self.flags.push((Flag::Carry, FlagValue::Bit(bit.clone())));
        let change = match instruction.mnemonic() {
            Mnemonic::Bts => Poly::constant(1) - &bit,
            Mnemonic::Btr => -&bit,
            Mnemonic::Btc => Poly::constant(1) - &(&bit << 1),
            _ => return,
        };
        let result = self.get(0) + &(&change << at);
        self.set(0, result);
    }

    /// Of a count of bits, only the range is known.
    fn count_bits(&mut self) {
        let (x, bits) = (self.get(1), self.bits(1) as u32);
        let x = u64::try_from(self.state.system.sample(&x)).expect("it is a word");
        let sample: u32 = match self.decoded.instruction.mnemonic() {
            Mnemonic::Popcnt => x.count_ones(),
            Mnemonic::Lzcnt => x.leading_zeros() - (64 - bits),
            _ => x.trailing_zeros().min(bits),
        };
        let count =
            self.state.system.unknown(Range { min: BigInt::ZERO, max: bits.into() }, sample.into());
        self.set(0, Poly::var(count));
    }
}
