//! What each instruction computes, when one of its inputs depends on the operands.
//!
//! A rule sets the outputs and flags that it knows. The caller has marked every other flag that the
//! instruction changes as unknown, and compares the outputs with what the CPU then gives.

use super::bitwise::{Logic, select};
use super::poly::{Poly, Range};
use super::state::{Flag, FlagValue, Place, State};
use crate::shared::stepper::{Decoded, Machine};
use iced_x86::{ConditionCode, Instruction, Mnemonic, OpKind, Register};

/// One instruction, about to run.
pub(super) struct Rule<'a> {
    pub(super) state: &'a mut State,
    pub(super) machine: &'a Machine,
    pub(super) decoded: &'a Decoded,
    /// The flags that it will set.
    pub(super) flags: Vec<(Flag, FlagValue)>,
}

pub(super) fn register_place(register: Register) -> Option<(Place, usize)> {
    Machine::place(register).map(|bytes| (Place::Register(bytes.start), bytes.len()))
}

impl Rule<'_> {
    /// Applies the instruction's rule, or says that it has none.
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
                self.set(0, result);
            }
            Shl | Shlx | Shr | Shrx | Sar | Sarx | Shld | Shrd | Rol | Ror | Rorx => {
                self.shift()?
            }
            Bt => self.test_bit()?,
            Movsx | Movsxd => {
                let (x, from) = (self.get(1), self.bits(1));
                let sign = self.state.system.split(&x, from - 1).1;
                self.set(0, x + &(&sign << self.bits(0)) - &(&sign << from));
            }
            Setb | Setae | Sete | Setne | Setbe | Seta | Sets | Setns | Seto | Setno => {
                let condition = self.condition()?;
                self.set(0, condition);
            }
            Cmovb | Cmovae | Cmove | Cmovne | Cmovbe | Cmova | Cmovs | Cmovns | Cmovo | Cmovno => {
                let (condition, kept, moved) = (self.condition()?, self.get(0), self.get(1));
                let result = select(&mut self.state.system, &condition, &kept, &moved);
                self.set(0, result);
            }
            Pand | Andps | Andpd | Vpand | Vandps | Vandpd => {
                self.lanes(|state, x, y| state.logic(Logic::And, x, y))?
            }
            Por | Orps | Orpd | Vpor | Vorps | Vorpd => {
                self.lanes(|state, x, y| state.logic(Logic::Or, x, y))?
            }
            Pxor | Xorps | Xorpd | Vpxor | Vxorps | Vxorpd => {
                self.lanes(|state, x, y| state.logic(Logic::Xor, x, y))?
            }
            Pandn | Andnps | Andnpd | Vpandn | Vandnps | Vandnpd => self.lanes(|state, x, y| {
                let complement = state.system.name(Poly::constant(u64::MAX) - x, &u64::MAX.into());
                state.logic(Logic::And, &complement, y)
            })?,
            Paddq | Vpaddq => {
                self.lanes(|state, x, y| state.system.split(&(x.clone() + y), 64).0)?
            }
            Psubq | Vpsubq => {
                self.lanes(|state, x, y| state.system.split(&(x.clone() - y), 64).0)?
            }
            Pmuludq | Vpmuludq => self.lanes(|state, x, y| {
                let [x, y] = [x, y].map(|factor| state.system.split(factor, 32).0);
                &x * &y
            })?,
            Pcmpeqq | Vpcmpeqq => {
                self.lanes(|state, x, y| &state.are_equal(x, y, 64) * &Poly::constant(u64::MAX))?
            }
            Psrlq | Vpsrlq | Psllq | Vpsllq => {
                let count = instruction.try_immediate(instruction.op_count() - 1).ok();
                let count = count.filter(|count| (1..64).contains(count));
                let count = count.ok_or_else(|| no_rule(&instruction))? as usize;
                self.lanes(|state, x, _| match instruction.mnemonic() {
                    Psrlq | Vpsrlq => state.system.split(x, count).1,
                    _ => &state.system.split(x, 64 - count).0 << count,
                })?
            }
            _ => return Err(no_rule(&instruction)),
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
            _ => return Err(no_rule(&self.decoded.instruction)),
        };
        Ok(if matches!(code, C::ae | C::ne | C::ns | C::no | C::a) {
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
        let carry = self.state.system.name(if subtracts { -&high } else { high }, &1.into());
        if !matches!(mnemonic, Adcx | Adox) {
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
        let [rax, rdx] = [Register::RAX, Register::RDX]
            .map(|register| register_place(register).expect("it is general").0);
        match (instruction.mnemonic(), instruction.op_count(), bits) {
            (Mnemonic::Mul, _, 64) => {
                let product = &self.state.read(self.machine, rax, 8) * &self.get(0);
                let (low, high) = self.state.system.split(&product, 64);
                self.state.write(rax, 8, low);
                self.state.write(rdx, 8, high);
            }
            (Mnemonic::Mulx, _, 64) => {
                let product = &self.state.read(self.machine, rdx, 8) * &self.get(2);
                let (low, high) = self.state.system.split(&product, 64);
                // If both destinations are one register, it gets the high word.
                if instruction.op0_register() != instruction.op1_register() {
                    self.set(1, low);
                }
                self.set(0, high);
            }
            // The low word of a product is the same, signed or not.
            (Mnemonic::Imul, count @ 2.., _) => {
                let product = &self.get(count - 2) * &self.get(count - 1);
                let low = self.state.system.split(&product, bits).0;
                self.set(0, low);
            }
            _ => return Err(no_rule(&instruction)),
        }
        Ok(())
    }

    fn logic(&mut self, logic: Logic) {
        let y = self.get(1);
        // Bytes that a constant masks off are not read. They often hold what is left of an older value.
        let len = match y.as_constant() {
            Some(mask) if logic == Logic::And => mask.bits().div_ceil(8) as usize,
            _ => self.bits(0) / 8,
        };
        let x = self.state.read(self.machine, self.place(0).0, len);
        let (result, bits) = (self.state.logic(logic, &x, &y), self.bits(0));
        self.flags.extend([
            (Flag::Carry, FlagValue::Bit(Poly::default())),
            (Flag::Overflow, FlagValue::Bit(Poly::default())),
            (Flag::Zero, FlagValue::IsZero(result.clone(), bits)),
            (Flag::Sign, FlagValue::TopBit(result.clone(), bits)),
        ]);
        if self.decoded.instruction.mnemonic() != Mnemonic::Test {
            self.set(0, result);
        }
    }

    /// Every shift and rotation keeps `bits` neighbouring bits of some pair of words, `lower` and `upper`.
    fn shift(&mut self) -> Result<(), String> {
        use Mnemonic::*;
        let (instruction, bits, zero) = (self.decoded.instruction, self.bits(0), Poly::default());
        let count = self.get(instruction.op_count() - 1).as_constant();
        let count = count.ok_or("a shift's count depends on an operand")?;
        let count = usize::try_from(count & num_bigint::BigInt::from(bits.max(32) - 1))
            .expect("it is below 64");
        let x = self.get(u32::from(matches!(instruction.mnemonic(), Shlx | Shrx | Sarx | Rorx)));
        if count == 0 {
            self.set(0, x);
            return Ok(());
        }
        let (lower, upper, from) = match instruction.mnemonic() {
            _ if count >= bits => return Err(no_rule(&instruction)),
            Shl | Shlx => (zero, x, bits - count),
            // Of the word, only its top bit is left.
            Shr | Shrx | Sar | Sarx if count == bits - 1 => {
                let ones = if matches!(instruction.mnemonic(), Shr | Shrx) {
                    1.into()
                } else {
                    Range::of_bits(bits).max
                };
                let top = self.state.top_bit(&x, bits);
                self.set(0, &top * &Poly::constant(ones));
                return Ok(());
            }
            Shr | Shrx => (x, zero, count),
            Sar | Sarx => {
                let sign = self.state.system.split(&x, bits - 1).1;
                (x, &sign * &Poly::constant(Range::of_bits(bits).max), count)
            }
            Shld => (self.get(1), x, bits - count),
            Shrd => (x, self.get(1), count),
            Rol => (x.clone(), x, bits - count),
            _ => (x.clone(), x, count),
        };
        let (low, high) =
            (self.state.system.split(&lower, from).1, self.state.system.split(&upper, from).0);
        self.set(0, low + &(&high << (bits - from)));
        Ok(())
    }

    fn test_bit(&mut self) -> Result<(), String> {
        let instruction = self.decoded.instruction;
        if instruction.op1_kind() != OpKind::Immediate8 {
            return Err(no_rule(&instruction));
        }
        let at = usize::from(instruction.immediate8()) % self.bits(0);
        let byte = self.state.read(self.machine, self.place(0).0.plus(at / 8), 1);
        let from_bit =
            if at.is_multiple_of(8) { byte } else { self.state.system.split(&byte, at % 8).1 };
        self.flags.push((Flag::Carry, FlagValue::Bit(self.state.system.split(&from_bit, 1).0)));
        Ok(())
    }

    /// Applies `f` to each 64-bit lane of the last two operands. An immediate counts as 0.
    fn lanes(&mut self, f: impl Fn(&mut State, &Poly, &Poly) -> Poly) -> Result<(), String> {
        let instruction = self.decoded.instruction;
        let is_vector = instruction.op0_register().is_vector_register();
        if !is_vector || instruction.op_mask() != Register::None || instruction.is_broadcast() {
            return Err(no_rule(&instruction));
        }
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
            self.state.make_concrete(to.plus(len), 64 - len);
        }
        Ok(())
    }

    fn flag(&mut self, flag: Flag) -> Result<Poly, String> {
        self.state.flag(self.machine, flag)
    }

    fn has_one_register_twice(&self) -> bool {
        let instruction = &self.decoded.instruction;
        instruction.op_kinds().all(|kind| kind == OpKind::Register)
            && instruction.op0_register() == instruction.op1_register()
    }

    /// Where a register or memory operand is, and its length in bytes.
    fn place(&self, operand: u32) -> (Place, usize) {
        let instruction = &self.decoded.instruction;
        match instruction.op_kind(operand) {
            OpKind::Register => register_place(instruction.op_register(operand))
                .expect("no rule takes another kind"),
            _ => (
                Place::Memory(self.decoded.memory[0].address(self.machine)),
                instruction.memory_size().size(),
            ),
        }
    }

    fn bits(&self, operand: u32) -> usize {
        8 * self.place(operand).1
    }

    fn get(&mut self, operand: u32) -> Poly {
        if let Ok(immediate) = self.decoded.instruction.try_immediate(operand) {
            return Poly::constant(immediate & u64::MAX >> (64 - self.bits(0)));
        }
        let (place, len) = self.place(operand);
        self.state.read(self.machine, place, len)
    }

    fn complement(&mut self, operand: u32) -> Poly {
        let (ones, x) = (Range::of_bits(self.bits(operand)).max, self.get(operand));
        self.state.system.name(Poly::constant(ones.clone()) - &x, &ones)
    }

    fn set(&mut self, operand: u32, value: Poly) {
        let (place, len) = self.place(operand);
        self.state.write(place, len, value);
        // Writing half of a general register clears its other half.
        if matches!(place, Place::Register(_)) && len == 4 {
            self.state.make_concrete(place.plus(4), 4);
        }
    }
}

pub(super) fn no_rule(instruction: &Instruction) -> String {
    format!("there is no rule for {:?}", instruction.mnemonic()).to_lowercase()
}
