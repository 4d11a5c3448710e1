//! Arithmetic and calls.

use fxa_ir::{Call, Comparison, Inst, InstKind, Operand, Operation, Width};

use super::{Emitter, Kept};
use crate::Problem;
use crate::analysis::{InstanceId, Site, tests_for_end};
use crate::library::{self, Allocator, Primitive};

impl Emitter<'_, '_> {
    pub(super) fn inst(&mut self, site: Site, inst: &Inst) {
        let result = match inst.kind {
            InstKind::Compute(operation @ Operation::Set(comparison), ref operands) => {
                let operands = self.compared(comparison, [operands[0], operands[1]]);
                Some(self.compute(operation, &operands))
            }
            InstKind::Load { kind, address, volatile, .. } => {
                let result = self.fact(inst.result.expect("a load has a result").into());
                Some(self.load(kind, address, volatile, &result))
            }
            InstKind::Store { size, address, value, volatile, .. } => {
                return self.store(size, address, value, volatile);
            }
            InstKind::Out(stream, byte) => return self.output(stream, byte),
            InstKind::Call(ref call) => self.call(site, call, inst),
            _ => {
                if let (InstKind::In(_), Some(cause)) =
                    (&inst.kind, self.analysis.guard(self.id, site.0))
                {
                    self.refuse_here(Problem::GuardedInput, cause);
                }
                let mut kind = inst.kind.clone();
                kind.for_each_operand_mut(|operand| *operand = self.operand(*operand));
                match inst.result {
                    Some(_) => Some(self.builder.value(kind)),
                    None => return self.builder.effect(kind),
                }
            }
        };
        if let Some((value, result)) = inst.result.zip(result) {
            self.write(Kept::Value(value), result);
        }
    }

    /// The operands of a comparison. A test for the end of the input is made on a public word,
    /// which is the byte's if that is negative, and otherwise zero.
    pub(super) fn compared(
        &mut self,
        comparison: Comparison,
        operands: [Operand; 2],
    ) -> [Operand; 2] {
        let tested = tests_for_end(comparison, &self.fact(operands[0]), &self.fact(operands[1]));
        let mut operands = operands.map(|operand| self.operand(operand));
        if let Some(position) = tested {
            let sign = self.compute(Operation::Sra, &[operands[position], Operand::Word(31)]);
            let end = self.compute(Operation::And, &[operands[position], sign]);
            operands[position] = self.reveal(end);
        }
        operands
    }

    pub(super) fn reveal(&mut self, value: Operand) -> Operand {
        if self.builder.function.width(value) == Width::Word {
            return self.builder.value(InstKind::Reveal(value));
        }
        let halves = [Operation::Low, Operation::High].map(|half| {
            let half = self.compute(half, &[value]);
            self.reveal(half)
        });
        self.compute(Operation::Join, &halves)
    }

    fn call(&mut self, site: Site, call: &Call, inst: &Inst) -> Option<Operand> {
        let arguments: Vec<_> =
            call.arguments.iter().map(|&argument| self.operand(argument)).collect();
        let width = inst.result.map(|result| self.instance.body.function.values[result]);
        match Primitive::called_by(self.program.module, call) {
            Some(Primitive::Bound) => None,
            Some(Primitive::Stop) => {
                self.stop(arguments[0]);
                None
            }
            Some(Primitive::Reveal) => {
                let reveals =
                    self.fact(call.arguments[0]).cause().is_some() && !self.program.options.unroll;
                if let Some(cause) = self.analysis.guard(self.id, site.0).filter(|_| reveals) {
                    self.refuse_here(Problem::GuardedReveal, cause);
                }
                Some(if reveals { self.reveal(arguments[0]) } else { arguments[0] })
            }
            Some(Primitive::UsesArguments) => {
                Some(Operand::Word(self.fact(inst.result?.into()).constant()? as u32))
            }
            Some(extent) => Some(self.extent(call.arguments[0], extent == Primitive::ObjectExtent)),
            None => match self.instance.callees.get(&site) {
                Some(&callee) => self.call_instance(callee, call, arguments, width),
                // The linker's last check names what is undefined.
                None => self.builder.call(Call { arguments, ..call.clone() }, width),
            },
        }
    }

    fn call_instance(
        &mut self,
        id: InstanceId,
        call: &Call,
        mut arguments: Vec<Operand>,
        width: Option<Width>,
    ) -> Option<Operand> {
        let (callee, guard) =
            (&self.analysis.instances[id], self.analysis.guard(self.id, self.block));
        if callee.depth <= self.instance.depth {
            let within_cycle = self.instance.guard.filter(|guard| guard.depth >= callee.depth);
            let cause = self.instance.plan.blocks[self.block]
                .guard
                .or(within_cycle.map(|guard| guard.cause));
            cause.into_iter().for_each(|cause| self.refuse_here(Problem::Recursion, cause));
        }
        let secret = call.arguments.iter().find_map(|&argument| self.fact(argument).cause());
        match (callee.allocator, secret) {
            (Some(Allocator::Release), _) if guard.or(secret).is_some() => return None,
            (Some(_), Some(cause)) => self.refuse_here(Problem::SecretAllocation, cause),
            _ => {}
        }
        if callee.guard.is_some() {
            arguments.push(self.guard().unwrap_or(Operand::Word(1)));
        }
        let symbol = self.program.symbol_of(id);
        match callee.allocates {
            Some(object) => Some(self.allocate(symbol, object, [arguments[0], arguments[1]])),
            None => library::call(&mut self.builder, symbol, &arguments, width),
        }
    }
}
