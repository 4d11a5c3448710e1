//! The public word that goes with a secret of which something is public.
//!
//! A *shadow* is no less than its value, as a signed number. For a count that secret conditions add
//! to, it is the most that the count can have reached. For what `getchar` gives, it is 255 for a byte
//! and −1 at the end, so a test for the end can be made on it. Only the shadows that a branch or a
//! bound depends on are computed.

use fxa_ir::{
    Comparison, InstKind, LoadKind, Object, Operand, Operation, Size, Space, Value, Width,
};

use super::{Emitter, Kept};
use crate::secrecy::Secrecy;

impl Emitter<'_, '_> {
    pub(super) fn has_shadow(&self, value: Value) -> bool {
        self.placement.has_shadow(self.secrets, self.id, value)
    }

    /// A public value is its own shadow, and a secret with none has the top of its range.
    pub(super) fn shadow(&mut self, operand: Operand) -> Operand {
        match (self.secrets.secrecy(self.id, operand), operand.value()) {
            (Secrecy::ByteOrEnd(_) | Secrecy::Capped(_), Some(value)) => {
                self.read(Kept::Shadow(value))
            }
            (Secrecy::Secret(_), _) => {
                Operand::Word(self.fact(operand).range(Width::Word).signed().1 as u32)
            }
            _ => self.operand(operand),
        }
    }

    /// The shadow of the result of arithmetic, for each case in which `secrecy` gives it one.
    pub(super) fn computed_shadow(
        &mut self,
        operation: Operation,
        operands: &[Operand],
    ) -> Operand {
        let [a, b] = [operands[0], operands[1]];
        let least = |this: &mut Self| match this.cause(b) {
            None => this.operand(b),
            Some(_) => Operand::Word(this.fact(b).range(Width::Word).signed().0 as u32),
        };
        let (a, b) = match operation {
            Operation::Add => (self.shadow(a), self.shadow(b)),
            Operation::Sub => (self.shadow(a), least(self)),
            Operation::RemU | Operation::Rem => return self.operand(b),
            _ => {
                let (most, b) = (self.shadow(a), self.operand(b));
                let most = self.choose(Comparison::Gt, most, Operand::Word(0));
                return self.compute(operation, &[most, b]);
            }
        };
        // In 64 bits, so that a shadow stops at the greatest word and does not wrap.
        let [a, b] = [a, b].map(|word| self.compute(Operation::ExtendI32, &[word]));
        let wide = if operation == Operation::Add { Operation::AddL } else { Operation::SubL };
        let exact = self.compute(wide, &[a, b]);
        let capped = self.choose(Comparison::LtL, exact, Operand::Pair(i32::MAX as u64));
        self.compute(Operation::Low, &[capped])
    }

    /// A function has one result, so its shadow comes back through a word of public memory.
    fn result_cell(&mut self) -> Operand {
        let module = &mut *self.program.module;
        let cell = self
            .program
            .result_shadow
            .get_or_insert_with(|| super::add_data(module, "shadow", Object::opaque(4, 4)));
        Operand::Symbol(*cell, 0)
    }

    pub(super) fn return_shadow(&mut self, result: Operand) {
        let (cell, shadow) = (self.result_cell(), self.shadow(result));
        self.builder.effect(InstKind::store(Space::Public, Size::Word, cell, shadow));
    }

    pub(super) fn returned_shadow(&mut self) -> Operand {
        let cell = self.result_cell();
        self.builder.value(InstKind::load(Space::Public, LoadKind::Word, cell))
    }
}
