//! What each instruction does to pointers.

use fxa_ir::{Cfg, Inst, InstKind, Location, Operand, Operation, Terminator, Value};

use super::{ContextId, Site, Solver};
use crate::Reason;
use crate::pointers::Pointer;

/// A mask below this tests an address's alignment, and leaves too little to point anywhere.
const ALIGNMENT_MASKS: u32 = 4096;

impl Solver<'_> {
    pub(super) fn pointer(&self, context: ContextId, operand: Operand) -> Pointer {
        self.found.contexts[context].pointer(self.module, self.objects, operand)
    }

    pub(super) fn widen(&mut self, context: ContextId, value: Value, pointer: &Pointer) {
        self.changed |= self.found.contexts[context].values[value].include(pointer);
    }

    pub(super) fn evaluate(&mut self, context: ContextId) {
        let symbol = self.found.contexts[context].function;
        let function = self.module.function(symbol).expect("a context is of a function");
        let order =
            self.orders.entry(symbol).or_insert_with(|| Cfg::new(function).order().into()).clone();
        for &block in order.iter() {
            let data = &function.blocks[block];
            for (index, inst) in data.insts.iter().enumerate() {
                let pointer = self.inst(context, (block, index), inst);
                inst.result.into_iter().for_each(|result| self.widen(context, result, &pointer));
            }
            for edge in data.terminator.edges() {
                for (&parameter, &argument) in
                    function.blocks[edge.to].parameters.iter().zip(&edge.arguments)
                {
                    self.widen(context, parameter, &self.pointer(context, argument));
                }
            }
            match data.terminator {
                Terminator::Return(Some(value)) => {
                    let pointer = self.pointer(context, value);
                    self.changed |= self.found.contexts[context].result.include(&pointer);
                }
                Terminator::Resume { value, .. } => {
                    _ = self.as_numbers(context, &[value], data.location)
                }
                _ => {}
            }
        }
    }

    fn inst(&mut self, context: ContextId, site: Site, inst: &Inst) -> Pointer {
        let at = inst.location;
        match inst.kind {
            InstKind::Compute(operation, ref operands) => {
                return self.compute(context, operation, operands, at);
            }
            InstKind::Index { base, index, stride, length } => {
                self.as_numbers(context, &[index], at);
                let mut moved =
                    self.pointer(context, base).moved(|positions| match (index, length) {
                        (Operand::Word(index), _) => {
                            positions.displaced(index.wrapping_mul(stride) as i32)
                        }
                        (_, Some(length)) if stride != 0 => positions.subscripted(stride, length),
                        _ => positions.stepped(stride),
                    });
                // An index from a constant address is a pointer made from a number.
                moved.foreign |= base.bits().is_some();
                return moved;
            }
            InstKind::Load { kind, address, .. } => {
                return self.load(&self.pointer(context, address), kind.size(), at);
            }
            InstKind::Reveal(word) => return self.pointer(context, word),
            InstKind::Call(ref call) => return self.call(context, site, call, at),
            InstKind::Store { size, address, value, .. } => {
                self.store(
                    &self.pointer(context, address),
                    size,
                    &self.pointer(context, value),
                    at,
                );
            }
            InstKind::Copy { to, from, bytes } => {
                self.copy(&self.pointer(context, to), &self.pointer(context, from), bytes, at);
            }
            _ => {}
        }
        Pointer::FOREIGN
    }

    fn compute(
        &mut self,
        context: ContextId,
        operation: Operation,
        operands: &[Operand],
        at: Location,
    ) -> Pointer {
        match (operation, operands) {
            (Operation::Add, &[base, Operand::Word(bytes)] | &[Operand::Word(bytes), base]) => {
                self.pointer(context, base).displaced(bytes as i32)
            }
            (Operation::Sub, &[base, Operand::Word(bytes)]) => {
                self.pointer(context, base).displaced((bytes as i32).wrapping_neg())
            }
            (Operation::Select, &[_, a, b]) => {
                let mut either = self.pointer(context, a);
                either.include(&self.pointer(context, b));
                either
            }
            (Operation::Set(_), _) => Pointer::FOREIGN,
            (Operation::And, &[_, Operand::Word(mask)]) if mask < ALIGNMENT_MASKS => {
                Pointer::FOREIGN
            }
            (Operation::Sub, &[a, b]) if self.may_be_difference(context, a, b) => Pointer::FOREIGN,
            _ => self.as_numbers(context, operands, at),
        }
    }

    /// Whether `a − b` is the distance between two pointers into one object, which points nowhere.
    fn may_be_difference(&self, context: ContextId, a: Operand, b: Operand) -> bool {
        let (a, b) = (self.pointer(context, a), self.pointer(context, b));
        self.settling || a.objects().any(|object| b.objects().any(|other| other == object))
    }

    /// Gives up on any pointers among `operands`, since arithmetic may take them anywhere.
    fn as_numbers(&mut self, context: ContextId, operands: &[Operand], at: Location) -> Pointer {
        for &operand in operands {
            self.escape(&self.pointer(context, operand), Reason::Arithmetic, at);
        }
        Pointer::FOREIGN
    }
}
