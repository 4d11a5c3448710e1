//! Assignment, compound assignment, `++` and `--`.

use super::{Checker, Purpose};
use crate::ast::{ExprId, ExprKind, Span};
use crate::context::Result;
use crate::operator::BinaryOp;
use crate::types::{Qualifiers, Type};

impl Checker<'_, '_> {
    fn require_modifiable(&mut self, target: ExprId) -> Result<()> {
        let (types, ty, span) = (self.types(), self.ty(target), self.span(target));
        let obstacle = if !self.is_lvalue(target) {
            "a value that is not an object"
        } else if types.element(ty).is_some() {
            "a whole array"
        } else if ty.qualifiers.contains(Qualifiers::CONST) {
            "a `const` object"
        } else if types.body(ty).is_some_and(|body| body.has_const_member) {
            "an object that has a `const` member"
        } else {
            return self.require_complete(ty, span, "the object assigned to");
        };
        self.fail(span, format!("cannot assign to {obstacle}"))
    }

    pub fn assign(&mut self, target: ExprId, value: ExprId, span: Span) -> Result<ExprId> {
        self.require_modifiable(target)?;
        let ty = self.ty(target).unqualified();
        let value = self.assignable(value, ty, Purpose::Assignment)?;
        self.check_restriction(target, value)?;
        Ok(self.make(ExprKind::Assign(target, value), ty, span))
    }

    /// Like gcc, evaluates `operand` before it reads `target`.
    pub fn compound_assign(
        &mut self,
        op: BinaryOp,
        target: ExprId,
        operand: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        self.with_saved(operand, |this, operand| {
            this.update(target, false, span, |this, old| this.binary(op, old, operand, span))
        })
    }

    pub fn increment(
        &mut self,
        op: BinaryOp,
        target: ExprId,
        postfix: bool,
        span: Span,
    ) -> Result<ExprId> {
        let one = self.integer(1, Type::INT, span);
        self.update(target, postfix, span, |this, old| this.binary(op, old, one, span))
    }

    /// Replaces the value of `target` by a function of it.
    pub(super) fn update(
        &mut self,
        target: ExprId,
        gives_old_value: bool,
        span: Span,
        new_value: impl FnOnce(&mut Self, ExprId) -> Result<ExprId>,
    ) -> Result<ExprId> {
        self.require_modifiable(target)?;
        let ty = self.ty(target).unqualified();
        let old = self.make(ExprKind::Saved(target), ty, self.span(target));
        let value = new_value(self, old)?;
        let value = self.assignable(value, ty, Purpose::Assignment)?;
        Ok(self.make(ExprKind::Update { target, value, gives_old_value }, ty, span))
    }
}
