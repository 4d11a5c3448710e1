//! The unary, binary and conditional operators.

use fxa_isa::{Operation, Scalar};

use super::Checker;
use crate::ast::{ExprId, ExprKind, Intrinsic, Span};
use crate::context::Result;
use crate::operator::BinaryOp;
use crate::options::Warning;
use crate::token::Kind;
use crate::types::Type;

impl Checker<'_, '_> {
    /// `+`, `-`, `~` and `!`.
    pub fn unary(&mut self, op: Kind, operand: ExprId, span: Span) -> Result<ExprId> {
        if op == Kind::Bang {
            let operand = self.condition(operand)?;
            return self.with_constant(BinaryOp::EQ, operand, 0, span);
        }
        if op == Kind::Tilde {
            let operand = self.integer_operand(operand)?;
            return self.with_constant(BinaryOp::Xor, operand, -1, span);
        }
        let operand = self.value(operand)?;
        if !self.types().is_arithmetic(self.ty(operand)) {
            let found = self.describe(self.ty(operand));
            return self.fail(span, format!("{} needs a number, not {found}", op.describe()));
        }
        let operand = self.promote(operand);
        let ty = self.ty(operand).unqualified();
        Ok(match self.types().scalar(ty) {
            _ if op == Kind::Plus => self.converted(operand, ty, span),
            Some(Scalar::F32) => self.compute(Operation::NegF, operand, ty, span),
            Some(Scalar::F64) => self.compute(Operation::NegD, operand, ty, span),
            _ => {
                let zero = self.integer(0, ty, span);
                self.arithmetic(BinaryOp::Sub, zero, operand, span)
            }
        })
    }

    /// A machine operation on one operand.
    pub(super) fn compute(
        &mut self,
        operation: Operation,
        operand: ExprId,
        ty: Type,
        span: Span,
    ) -> ExprId {
        let kind = match self.bits(operand) {
            Some(bits) => ExprKind::Constant(self.wrap(operation.evaluate([bits, 0, 0]), ty)),
            None => ExprKind::Intrinsic(Intrinsic::Compute(operation), [operand].into()),
        };
        self.make(kind, ty, span)
    }

    /// A binary operator whose right operand is an `int` constant.
    pub(super) fn with_constant(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: i32,
        span: Span,
    ) -> Result<ExprId> {
        let right = self.integer(right.into(), Type::INT, span);
        self.binary(op, left, right, span)
    }

    pub fn binary(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        if op.is_logical() {
            return self.logical(op, left, right, span);
        }
        let (left, right) = (self.value(left)?, self.value(right)?);
        let (types, a, b) = (self.types(), self.ty(left), self.ty(right));
        let (a_integer, b_integer) = (types.integer(a).is_some(), types.integer(b).is_some());
        let takes_floats = op.operation(Scalar::F64).is_some();
        if a_integer && b_integer && op.is_shift() {
            let (left, count) = (self.promote(left), self.convert(right, Type::INT));
            return Ok(self.arithmetic(op, left, count, span));
        }
        if a_integer && b_integer
            || takes_floats && types.is_arithmetic(a) && types.is_arithmetic(b)
        {
            let common = self.unit.types.common(a, b);
            let (left, right) = (self.convert(left, common), self.convert(right, common));
            return Ok(self.arithmetic(op, left, right, span));
        }
        match (op, types.pointee(a), types.pointee(b)) {
            (BinaryOp::Add | BinaryOp::Sub, Some(target), None) if b_integer => {
                self.advance(left, target, op, right, span)
            }
            (BinaryOp::Add, None, Some(target)) if a_integer => {
                self.advance(right, target, op, left, span)
            }
            (BinaryOp::Sub, Some(target), Some(other))
                if types.compatible_unqualified(target, other) =>
            {
                self.distance(left, right, target, span)
            }
            (BinaryOp::Compare(_), x, y)
                if (x.is_some() || a_integer) && (y.is_some() || b_integer) =>
            {
                self.warn_of_mixed_pointers(left, right, "comparison", span);
                let (left, right) =
                    (self.convert(left, Type::UINT), self.convert(right, Type::UINT));
                Ok(self.arithmetic(op, left, right, span))
            }
            _ => {
                let (a, b) = (self.describe(a.unqualified()), self.describe(b.unqualified()));
                self.fail(span, format!("this operator cannot take {a} and {b}"))
            }
        }
    }

    /// An operator on operands that have been converted.
    fn arithmetic(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> ExprId {
        let operands = self.ty(left).unqualified();
        let ty = if op.gives_truth() { Type::INT } else { operands };
        let is_integer = self.types().integer(operands).is_some();
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && is_integer && self.bits(right) == Some(0)
        {
            self.warn(Warning::DivisionByZero, span, "division by zero");
        }
        let constants = self.bits(left).zip(self.bits(right));
        let folded = constants.and_then(|(a, b)| self.fold(op, a, b, operands, ty));
        self.make(folded.map_or(ExprKind::Binary(op, left, right), ExprKind::Constant), ty, span)
    }

    pub(super) fn fold(
        &self,
        op: BinaryOp,
        a: u64,
        b: u64,
        operands: Type,
        result: Type,
    ) -> Option<u64> {
        Some(self.wrap(op.evaluate(a, b, self.types().scalar(operands)?)?, result))
    }

    fn logical(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> Result<ExprId> {
        let (left, right) = (self.condition(left)?, self.condition(right)?);
        let deciding = op == BinaryOp::LogicalOr;
        let known = self
            .truth(left)
            .and_then(|first| if first == deciding { Some(first) } else { self.truth(right) });
        Ok(match known {
            Some(truth) => self.integer(truth.into(), Type::INT, span),
            None => self.make(ExprKind::Binary(op, left, right), Type::INT, span),
        })
    }

    /// `pointer + count` or `pointer - count`.
    fn advance(
        &mut self,
        pointer: ExprId,
        target: Type,
        op: BinaryOp,
        count: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let ty = self.ty(pointer).unqualified();
        let mut index = self.convert(count, Type::INT);
        if op == BinaryOp::Sub {
            index = self.unary(Kind::Minus, index, span)?;
        }
        let size = self.size_of(target, span)?;
        let stride = self.bits(size).unwrap_or(1);
        if self.bits(size).is_none() {
            index = self.binary(BinaryOp::Mul, index, size, span)?;
        }
        Ok(match self.bits(pointer).zip(self.bits(index)) {
            Some((base, index)) => self.integer((base + index * stride).into(), ty, span),
            None => self.make(
                ExprKind::Index { pointer, index, stride: stride as u32, length: None },
                ty,
                span,
            ),
        })
    }

    fn distance(
        &mut self,
        left: ExprId,
        right: ExprId,
        target: Type,
        span: Span,
    ) -> Result<ExprId> {
        let (left, right) = (self.convert(left, Type::INT), self.convert(right, Type::INT));
        let bytes = self.arithmetic(BinaryOp::Sub, left, right, span);
        let size = self.size_of(target, span)?;
        match self.bits(size) {
            Some(1) => Ok(bytes),
            // The division is exact, so a shift needs no correction.
            Some(size) if size.is_power_of_two() => {
                self.with_constant(BinaryOp::Shr, bytes, size.ilog2() as i32, span)
            }
            _ => {
                let size = self.convert(size, Type::INT);
                Ok(self.arithmetic(BinaryOp::Div, bytes, size, span))
            }
        }
    }

    fn warn_of_mixed_pointers(&mut self, left: ExprId, right: ExprId, what: &str, span: Span) {
        let (a, b) = (self.ty(left).unqualified(), self.ty(right).unqualified());
        let kind = match self.types().pointee(a).zip(self.types().pointee(b)) {
            _ if self.is_null_pointer(left) || self.is_null_pointer(right) => return,
            Some((a, b)) if self.alike_targets(a, b) => return,
            Some(_) => Warning::IncompatiblePointerTypes,
            None => Warning::IntConversion,
        };
        self.warn(
            kind,
            span,
            format!("this {what} mixes {} and {}", self.describe(a), self.describe(b)),
        );
    }

    pub fn conditional(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let condition = self.condition(condition)?;
        let (then, otherwise) = (self.decay(then), self.decay(otherwise));
        let ty = self.type_of_either(then, otherwise, span)?.unqualified();
        if let Some(holds) = self.truth(condition) {
            return Ok(self.converted(if holds { then } else { otherwise }, ty, span));
        }
        let (then, otherwise) = (self.convert(then, ty), self.convert(otherwise, ty));
        Ok(self.make(ExprKind::Conditional(condition, then, otherwise), ty, span))
    }

    fn type_of_either(&mut self, left: ExprId, right: ExprId, span: Span) -> Result<Type> {
        let (types, a, b) = (self.types(), self.ty(left), self.ty(right));
        if types.is_arithmetic(a) && types.is_arithmetic(b) {
            return Ok(self.unit.types.common(a, b));
        }
        if a.is(Type::VOID) || b.is(Type::VOID) {
            return Ok(Type::VOID);
        }
        let ty = match (types.pointee(a), types.pointee(b)) {
            _ if a.is(b) => return Ok(a),
            (Some(_), _) if self.is_null_pointer(right) || types.integer(b).is_some() => a,
            (_, Some(_)) if self.is_null_pointer(left) || types.integer(a).is_some() => b,
            (Some(x), Some(y)) => {
                let types = &mut self.unit.types;
                let target = if types.compatible_unqualified(x, y) {
                    types.composite(x, y)
                } else {
                    Type::VOID
                };
                types.pointer(types.qualify(target, x.qualifiers | y.qualifiers))
            }
            _ => {
                let (a, b) = (self.describe(a), self.describe(b));
                return self
                    .fail(span, format!("the arms of `?:` are {a} and {b}, which do not mix"));
            }
        };
        self.warn_of_mixed_pointers(left, right, "`?:`", span);
        Ok(ty)
    }

    pub fn comma(&mut self, first: ExprId, second: ExprId, span: Span) -> ExprId {
        let (first, second) = (self.decay(first), self.decay(second));
        self.make(ExprKind::Comma(first, second), self.ty(second).unqualified(), span)
    }

    /// Builds an expression that may use `value` many times, though it is evaluated once, first.
    pub fn with_saved(
        &mut self,
        value: ExprId,
        build: impl FnOnce(&mut Self, ExprId) -> Result<ExprId>,
    ) -> Result<ExprId> {
        let value = self.value(value)?;
        if self.bits(value).is_some() {
            return build(self, value);
        }
        let saved =
            self.make(ExprKind::Saved(value), self.ty(value).unqualified(), self.span(value));
        let body = build(self, saved)?;
        Ok(self.make(ExprKind::Let(value, body), self.ty(body).unqualified(), self.span(body)))
    }
}
