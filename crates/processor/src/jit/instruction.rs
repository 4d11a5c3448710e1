//! The instructions that run straight through, and the tests of branches.

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, Value};
use fxa_cipher::Masked;
use fxa_isa::{Comparison, Op, Operation, Pc, Register, Width};

use super::arithmetic::{compare, evaluate};
use super::constant_time;
use super::emitter::type_of;
use super::registers::{Number, Source, Symbolic};
use super::translate::Translator;
use crate::code::{Addends, Decoded};
use crate::constant_time::Timing;

impl Translator<'_> {
    /// Translates the instruction at `pc`, which does not jump. It does not count the step.
    pub(super) fn instruction(&mut self, pc: Pc) {
        let instruction = self.cfg.at(pc);
        let Decoded { op, result, operands: [a, b, _], constants, .. } = *instruction;
        match op {
            Op::Compute(operation @ (Operation::Add | Operation::Sub)) => {
                self.linear(result, [a, b], operation == Operation::Sub, self.addends(pc)[0]);
            }
            Op::Move(_) | Op::AddHalves => {
                let width = op.layout().operands[0];
                for (half, (result, from)) in result.words(width).zip(a.words(width)).enumerate() {
                    let from = if a == Register::ZER { a } else { from };
                    self.linear(result, [from, Register::ZER], false, self.addends(pc)[half]);
                }
            }
            Op::Compute(operation) => {
                let (width, operands) = (operation.result().width(), self.nominals(instruction));
                let e = &mut self.emitter;
                let number = match self.cfg.timing {
                    Timing::Variable => evaluate(e, operation, operands, self.target.nans),
                    Timing::Constant => constant_time::evaluate(e, operation, operands),
                };
                self.registers.write(result, width, number, &constants);
                self.set_high_lanes(pc, width);
            }
            _ => instruction.transfer().into_iter().for_each(|transfer| self.access(pc, transfer)),
        }
    }

    fn addends(&self, pc: Pc) -> Addends {
        self.code.fetch(pc).expect("a unit lies within the code").1
    }

    /// Gives the result of the instruction at `pc` the high lanes of its constants.
    pub(super) fn set_high_lanes(&mut self, pc: Pc, width: Width) {
        for (register, addend) in self.cfg.at(pc).result.words(width).zip(self.addends(pc)) {
            self.registers.high.set(register, addend);
        }
    }

    /// `result ← a ± b + addend`, with the offsets still on.
    fn linear(
        &mut self,
        result: Register,
        operands: [Register; 2],
        subtracts: bool,
        addend: Masked,
    ) {
        let e = &mut self.emitter;
        let [a, b] = operands.map(|register| self.registers.get(e, register));
        let source = match (a.source, b.source) {
            (source, Source::Zero) => source,
            (Source::Zero, source) if !subtracts => source,
            _ => {
                let [x, y] = [a, b].map(|words| words.source_value(e));
                Source::Word(if subtracts { e.ins().isub(x, y) } else { e.ins().iadd(x, y) })
            }
        };
        let bias =
            if subtracts { a.bias.wrapping_sub(b.bias) } else { a.bias.wrapping_add(b.bias) };
        self.registers.set(result, Symbolic { source, bias }.plus(addend.low()));
        self.registers.high.combine(e, result, operands, subtracts, addend);
    }

    /// Each operand of an instruction of the general form, and then zeros.
    pub(super) fn nominals(&mut self, instruction: &Decoded) -> [Number; 3] {
        let layout = instruction.op.layout();
        let mut k = &instruction.constants[layout.result.map_or(0, Width::words)..];
        let mut numbers = [Number::Known(0); 3];
        for ((number, &register), &width) in
            numbers.iter_mut().zip(&instruction.operands).zip(&layout.operands)
        {
            *number = self.registers.nominal(&mut self.emitter, register, width, k);
            k = &k[width.words()..];
        }
        numbers
    }

    /// The first operand of an instruction of the general form, which is a word.
    pub(super) fn nominal_word(&mut self, instruction: &Decoded) -> Value {
        self.nominals(instruction)[0].value(&mut self.emitter, I32)
    }

    /// Whether a branch's comparison holds, or with `negated` whether it fails. An order of floats
    /// has no negation, so this also says which it is.
    pub(super) fn test(&mut self, branch: &Decoded, negated: bool) -> (Value, bool) {
        let Op::Branch(comparison) = branch.op else { unreachable!("only a branch has a test") };
        let numbers = if matches!(comparison, Comparison::Eq | Comparison::Ne) {
            let e = &mut self.emitter;
            let [a, b] = [0, 1].map(|index| self.registers.get(e, branch.operands[index]));
            let b = b.plus(branch.constants[0]);
            // Taking one side's constant off both leaves the other side's alone to be added.
            let [a, b] = if a.source == Source::Zero { [b, a] } else { [a, b] };
            [a, b].map(|words| words.plus(a.bias.wrapping_neg()).number(e))
        } else {
            let [a, b, _] = self.nominals(branch);
            [a, b]
        };
        let [a, b] =
            numbers.map(|number| number.value(&mut self.emitter, type_of(comparison.scalar())));
        let negation = comparison.negated().filter(|_| negated);
        (compare(&mut self.emitter, negation.unwrap_or(comparison), a, b), negation.is_some())
    }
}
