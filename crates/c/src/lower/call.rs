//! Calls and intrinsics.
//!
//! An aggregate argument is passed as a pointer to a copy that the caller makes. An aggregate result
//! is written through a hidden first argument.

use fxa_ir::{Call, InstKind, Operand, Terminator};

use super::expression::NOTHING;
use super::function::Body;
use crate::ast::{ExprId, ExprKind, GlobalId, Intrinsic, Span};
use crate::types::Type;

impl Body<'_, '_> {
    pub fn call(
        &mut self,
        callee: ExprId,
        arguments: &[ExprId],
        result: Type,
        span: Span,
    ) -> Operand {
        let types = &self.unit.types;
        let function = types.pointee(self.unit.exprs[callee].ty).and_then(|ty| types.signature(ty));
        let signature = function.expect("the callee points to a function");
        let direct = self.direct_callee(callee);
        let callee = match direct {
            Some(global) => Operand::Symbol(self.module.callee(global), 0),
            None => self.value(callee),
        };
        // From last to first, as gcc does on x86.
        let mut passed: Vec<_> =
            arguments.iter().rev().map(|&argument| self.argument(argument)).collect();
        self.locate(span);
        let result_address = types.is_aggregate(result).then(|| self.temporary(result, span));
        passed.extend(result_address);
        passed.reverse();
        let named = signature.parameters.as_ref().map_or(0, Vec::len)
            + usize::from(result_address.is_some());
        let properties = direct.map(|global| &self.unit.globals[global].properties);
        let call = Call {
            callee,
            arguments: passed,
            named: signature.variadic.then_some(named as u32),
            returns_twice: properties.is_some_and(|properties| properties.returns_twice),
        };
        let value = self.builder.call(call, self.module.result_width(result));
        if properties.is_some_and(|properties| properties.noreturn) {
            self.end_with(Terminator::Unreachable);
        }
        value.or(result_address).unwrap_or(NOTHING)
    }

    fn direct_callee(&self, pointer: ExprId) -> Option<GlobalId> {
        let ExprKind::Address(function) = self.unit.exprs[pointer].kind else { return None };
        let ExprKind::Global(global) = self.unit.exprs[function].kind else { return None };
        Some(global)
    }

    fn argument(&mut self, id: ExprId) -> Operand {
        let (value, expr) = (self.value(id), &self.unit.exprs[id]);
        // A call's result is already a copy that nothing else can reach.
        if !self.unit.types.is_aggregate(expr.ty) || matches!(expr.kind, ExprKind::Call(..)) {
            return value;
        }
        let copy = self.temporary(expr.ty, expr.span);
        self.copy(copy, value, self.unit.types.size(expr.ty));
        copy
    }

    pub fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &[ExprId], span: Span) -> Operand {
        let values: Vec<_> = operands.iter().map(|&operand| self.value(operand)).collect();
        self.locate(span);
        match intrinsic {
            Intrinsic::Compute(operation) => return self.builder.compute(operation, &values),
            Intrinsic::Reinterpret => return values[0],
            Intrinsic::In(stream) => return self.builder.value(InstKind::In(stream)),
            Intrinsic::More(stream) => return self.builder.value(InstKind::More(stream)),
            Intrinsic::ReturnAddress => return self.builder.value(InstKind::ReturnAddress),
            Intrinsic::EntryStack => return self.builder.value(InstKind::EntryStack),
            Intrinsic::VariadicArguments => return self.builder.value(InstKind::VariadicArguments),
            Intrinsic::Out(stream) => self.builder.effect(InstKind::Out(stream, values[0])),
            Intrinsic::Barrier => self.builder.effect(InstKind::Barrier(values)),
            Intrinsic::Exit => self.end_with(Terminator::Exit(values[0])),
            Intrinsic::Resume => {
                self.end_with(Terminator::Resume {
                    return_address: values[0],
                    stack: values[1],
                    value: values[2],
                });
            }
            Intrinsic::Unreachable => self.end_with(Terminator::Unreachable),
        }
        NOTHING
    }
}
