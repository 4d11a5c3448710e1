//! Arithmetic, input and calls.

use fxa_ir::{
    Call, Comparison, Inst, InstKind, Operand, Operation, Size, Space, Stream, Value, Width,
};
use fxa_pointers::{ContextId, Home, Site};

use super::effects::Failure;
use super::{Emitter, Kept};
use crate::Problem;
use crate::library::{self, Allocator, Primitive};
use crate::secrecy::Secrecy;

/// A secret size with no smaller range than this has, in effect, none.
const LARGEST_CEILING: i128 = 1 << 24;

impl Emitter<'_, '_> {
    pub(super) fn inst(&mut self, site: Site, inst: &Inst) {
        let is_constant =
            inst.result.is_some_and(|value| self.instance.constants.contains_key(&value));
        let shadowed = inst.result.filter(|&value| self.has_shadow(value));
        let result = match inst.kind {
            InstKind::Compute(..) | InstKind::Index { .. } | InstKind::Load { .. }
                if is_constant =>
            {
                return;
            }
            InstKind::Compute(operation @ Operation::Set(comparison), ref operands) => {
                let operands = self.compared(comparison, [operands[0], operands[1]]);
                Some(self.compute(operation, &operands))
            }
            InstKind::Load { kind, volatile, .. } => {
                Some(self.load(site, kind, volatile, inst.result.expect("a load has a result")))
            }
            InstKind::Store { size, value, volatile, .. } => {
                return self.store(site, size, value, volatile);
            }
            // The optimiser takes an `Index` to stay in its object, and this one may not.
            InstKind::Index { base, index, stride, .. }
                if inst.result.is_some_and(|it| self.fact(it.into()).is_untracked) =>
            {
                let [base, index] = [base, index].map(|operand| self.operand(operand));
                let bytes = self.compute(Operation::Mul, &[index, Operand::Word(stride)]);
                Some(self.compute(Operation::Add, &[base, bytes]))
            }
            InstKind::In(stream) => Some(self.input(stream, shadowed)),
            InstKind::Out(stream, byte) => return self.output(stream, byte),
            InstKind::Call(ref call) => self.call(site, call, inst),
            _ => {
                if let (Some(value), InstKind::Compute(operation, operands)) =
                    (shadowed, &inst.kind)
                {
                    let shadow = self.computed_shadow(*operation, operands);
                    self.write(Kept::Shadow(value), shadow);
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

    fn input(&mut self, stream: Stream, shadowed: Option<Value>) -> Operand {
        if let Some(cause) = self.secrets.guard(self.id, self.block) {
            self.refuse_here(Problem::GuardedInput, cause);
        }
        if let Some(value) = shadowed {
            let more = self.builder.value(InstKind::More(stream));
            let shadow =
                self.builder.select(more, Operand::Word(u8::MAX.into()), Operand::Word(u32::MAX));
            self.write(Kept::Shadow(value), shadow);
        }
        self.builder.value(InstKind::In(stream))
    }

    /// The operands of a comparison. A test for the end of the input is made on the byte's shadow.
    pub(super) fn compared(
        &mut self,
        comparison: Comparison,
        operands: [Operand; 2],
    ) -> [Operand; 2] {
        let tests_for_end = self.secrets.tests_for_end(self.id, comparison, operands);
        operands.map(|operand| match operand.value() {
            Some(value) if tests_for_end && self.has_shadow(value) => self.shadow(operand),
            _ => self.operand(operand),
        })
    }

    fn call(&mut self, site: Site, call: &Call, inst: &Inst) -> Option<Operand> {
        let arguments: Vec<_> =
            call.arguments.iter().map(|&argument| self.operand(argument)).collect();
        let Some(primitive) = Primitive::called_by(self.program.module, call) else {
            let width = inst.result.map(|result| self.instance.body.function.values[result]);
            let Some(&callee) = self.secrets.context(self.id).callees.get(&site) else {
                // The linker's last check names what is undefined.
                return self.builder.call(Call { arguments, ..call.clone() }, width);
            };
            let result = self.call_instance(callee, call, arguments, width);
            if let Some(value) = inst.result.filter(|&value| self.has_shadow(value)) {
                let shadow = self.returned_shadow();
                self.write(Kept::Shadow(value), shadow);
            }
            return result;
        };
        match primitive {
            Primitive::Bound => self.count_given_turn(call.arguments[0]),
            Primitive::Overrun => self.fail_if(None, Failure::Loop, inst.location),
            Primitive::Stop => self.stop(arguments[0]),
            Primitive::Reveal => return Some(self.reveal(call.arguments[0], arguments[0])),
            Primitive::Ceiling => {
                return Some(self.ceiling(call.arguments[0], arguments.get(1).copied()));
            }
            Primitive::IsSecret | Primitive::IsGuarded => {
                return Some(Operand::Word(self.instance.affirmed.contains(inst.result?).into()));
            }
            Primitive::Extent | Primitive::ObjectExtent => {
                let places = self.secrets.pointers.reach(&self.fact(call.arguments[0]));
                return Some(self.extent(&places, primitive == Primitive::Extent));
            }
            Primitive::ScanBase => return Some(self.scan(call.arguments[0])[0]),
            Primitive::ScanExtent => return Some(self.scan(call.arguments[0])[1]),
            Primitive::BoundReadingLoops => {
                let turns = self.reading_turns();
                self.builder.effect(InstKind::store(
                    Space::Public,
                    Size::Word,
                    turns,
                    arguments[0],
                ));
            }
            Primitive::Unguarded | Primitive::Refuse(_) => {}
            // The analysis knows these for constants.
            Primitive::IsUnrolled | Primitive::UsesArguments | Primitive::DefaultBound => {}
        }
        None
    }

    /// The user's `fxa_reveal`. Nothing else here makes a `Reveal`, and the driver sees to that.
    fn reveal(&mut self, given: Operand, word: Operand) -> Operand {
        if self.cause(given).is_none() || self.secrets.options.unroll {
            return word;
        }
        if let Some(cause) = self.secrets.guard(self.id, self.block) {
            self.refuse_here(Problem::GuardedReveal, cause);
        }
        self.builder.value(InstKind::Reveal(word))
    }

    /// A public number that is no less than a size.
    fn ceiling(&mut self, size: Operand, otherwise: Option<Operand>) -> Operand {
        let most = self.fact(size).range(Width::Word).unsigned().1;
        match self.secrets.secrecy(self.id, size) {
            Secrecy::Public => self.operand(size),
            Secrecy::ByteOrEnd(_) | Secrecy::Capped(_) => {
                let shadow = self.shadow(size);
                let shadow = self.choose(Comparison::Gt, shadow, Operand::Word(0));
                self.choose(Comparison::LtU, shadow, Operand::Word(most as u32))
            }
            Secrecy::Secret(_) if most <= LARGEST_CEILING => Operand::Word(most as u32),
            Secrecy::Secret(cause) => otherwise.unwrap_or_else(|| {
                self.refuse_here(Problem::SecretAllocation, cause);
                Operand::Word(0)
            }),
        }
    }

    fn call_instance(
        &mut self,
        id: ContextId,
        call: &Call,
        mut arguments: Vec<Operand>,
        width: Option<Width>,
    ) -> Option<Operand> {
        let (callee, guard) =
            (&self.secrets.instances[id], self.secrets.guard(self.id, self.block));
        let depth = self.secrets.context(id).depth;
        if depth <= self.secrets.context(self.id).depth {
            let within_cycle = self.instance.guard.filter(|guard| guard.depth >= depth);
            let cause = self.instance.plan.blocks[self.block]
                .guard
                .or(within_cycle.map(|guard| guard.cause));
            cause.into_iter().for_each(|cause| self.refuse_here(Problem::Recursion, cause));
        }
        let secret = call.arguments.iter().find_map(|&argument| self.cause(argument));
        match (callee.allocator, secret) {
            (Some(Allocator::Release), _) if guard.or(secret).is_some() => return None,
            (Some(_), Some(cause)) => self.refuse_here(Problem::SecretAllocation, cause),
            _ => {}
        }
        for (&parameter, &argument) in callee.body.function.parameters().iter().zip(&call.arguments)
        {
            if self.placement.has_shadow(self.secrets, id, parameter) {
                arguments.push(self.shadow(argument));
            }
        }
        if callee.guard.is_some() {
            arguments.push(self.guard().unwrap_or(Operand::Word(1)));
        }
        let symbol = self.program.symbol_of(id);
        match self.secrets.pointers.object_at(Home::Allocated(id)) {
            Some(object) => Some(self.allocate(symbol, object, [arguments[0], arguments[1]])),
            None => library::call(&mut self.builder, symbol, &arguments, width),
        }
    }
}
