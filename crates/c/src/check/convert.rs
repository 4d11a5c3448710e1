//! Conversions: implicit ones, casts, and conversion as if by assignment.

use super::Checker;
use crate::ast::{ExprId, ExprKind, Initialiser, Part, Span};
use crate::context::Result;
use crate::operator::{BinaryOp, conversion};
use crate::options::Warning;
use crate::types::{Type, TypeKind};

/// Why a value is converted as if by assignment.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Assignment,
    Initialisation,
    Return,
    /// Counted from 0.
    Argument(usize),
}

impl std::fmt::Display for Purpose {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Assignment => f.write_str("this assignment"),
            Self::Initialisation => f.write_str("this initialiser"),
            Self::Return => f.write_str("this return"),
            Self::Argument(index) => write!(f, "argument {}", index + 1),
        }
    }
}

impl Checker<'_, '_> {
    /// An array or a function becomes a pointer.
    pub fn decay(&mut self, expr: ExprId) -> ExprId {
        let ty = self.ty(expr);
        let target = match self.types().kind(ty) {
            TypeKind::Function(_) => ty,
            &TypeKind::Array(element, _) => self.types().qualify(element, ty.qualifiers),
            _ => return expr,
        };
        let pointer = self.unit.types.pointer(target);
        self.address(expr, pointer, self.span(expr))
    }

    /// An expression whose value is used.
    pub fn value(&mut self, expr: ExprId) -> Result<ExprId> {
        let expr = self.decay(expr);
        let ty = self.ty(expr);
        if ty.is(Type::VOID) {
            return self
                .fail(self.span(expr), "this expression is `void`, and has no value to use");
        }
        self.require_complete(ty, self.span(expr), "this value")?;
        Ok(expr)
    }

    pub fn require_complete(&mut self, ty: Type, span: Span, what: &str) -> Result<()> {
        if self.types().is_complete(ty) {
            return Ok(());
        }
        let kind = if self.types().signature(ty).is_some() { "function" } else { "incomplete" };
        self.fail(span, format!("{what} has the {kind} type {}", self.describe(ty)))
    }

    /// A value that is compared with zero.
    pub fn condition(&mut self, expr: ExprId) -> Result<ExprId> {
        let expr = self.value(expr)?;
        if self.types().scalar(self.ty(expr)).is_none() {
            let found = self.describe(self.ty(expr));
            return self
                .fail(self.span(expr), format!("expected a number or a pointer, found {found}"));
        }
        Ok(expr)
    }

    /// A promoted value of integer type.
    pub fn integer_operand(&mut self, expr: ExprId) -> Result<ExprId> {
        let expr = self.value(expr)?;
        if self.types().integer(self.ty(expr)).is_none() {
            let found = self.describe(self.ty(expr));
            return self.fail(self.span(expr), format!("expected an integer, found {found}"));
        }
        Ok(self.promote(expr))
    }

    pub(super) fn promote(&mut self, expr: ExprId) -> ExprId {
        let promoted = self.unit.types.promoted(self.ty(expr));
        self.convert(expr, promoted)
    }

    /// Converts with no questions asked.
    pub fn convert(&mut self, expr: ExprId, to: Type) -> ExprId {
        if self.ty(expr).is(to) { expr } else { self.converted(expr, to, self.span(expr)) }
    }

    /// Like `convert`, but never gives an lvalue.
    pub(super) fn converted(&mut self, expr: ExprId, to: Type, span: Span) -> ExprId {
        let folded = self.bits(expr).and_then(|bits| self.convert_bits(bits, self.ty(expr), to));
        self.make(
            folded.map_or(ExprKind::Convert(expr), ExprKind::Constant),
            to.unqualified(),
            span,
        )
    }

    pub(super) fn convert_bits(&self, bits: u64, from: Type, to: Type) -> Option<u64> {
        let source = self.types().scalar(from)?;
        if self.types().is_bool(to) {
            return BinaryOp::NE.evaluate(bits, 0, source);
        }
        let operation = conversion(source, self.types().scalar(to)?);
        Some(self.wrap(operation.map_or(bits, |operation| operation.evaluate([bits, 0, 0])), to))
    }

    /// The low bits of a result, as a register holds a value of type `ty`.
    pub(super) fn wrap(&self, bits: u64, ty: Type) -> u64 {
        let extended = self.types().integer(ty).map_or(bits, |integer| integer.wrap(bits) as u64);
        extended & self.types().scalar(ty).map_or(0, |scalar| scalar.width().mask())
    }

    pub fn cast(&mut self, to: Type, operand: ExprId, span: Span) -> Result<ExprId> {
        if to.is(Type::VOID) {
            let operand = self.decay(operand);
            return Ok(self.converted(operand, to, span));
        }
        let operand = self.value(operand)?;
        let (types, from) = (self.types(), self.ty(operand));
        let is_pointer = |ty| types.pointee(ty).is_some();
        let scalars = types.scalar(from).zip(types.scalar(to)).is_some_and(|(a, b)| {
            !(a.is_float() && is_pointer(to) || b.is_float() && is_pointer(from))
        });
        if scalars || from.is(to) {
            // Like gcc, extend a pointer by its sign.
            let widened = is_pointer(from) && types.size(to) > types.size(from);
            let operand = if widened { self.convert(operand, Type::INT) } else { operand };
            return Ok(self.converted(operand, to, span));
        }
        if let Some(member) = self.union_member_like(to, operand, false) {
            return self.make_union(to, member, operand, span);
        }
        self.fail(span, format!("cannot cast {} to {}", self.describe(from), self.describe(to)))
    }

    /// The type of the member of a union that can hold `value`.
    fn union_member_like(&self, union: Type, value: ExprId, loosely: bool) -> Option<Type> {
        let types = self.types();
        let body = types.body(union).filter(|_| types.record(union).is_some_and(|r| r.is_union))?;
        let from = self.ty(value);
        let mut members = body.members.iter().filter(|m| m.bits.is_none()).map(|member| member.ty);
        members.find(|&member| {
            let pointers = types.pointee(member).is_some()
                && (types.pointee(from).is_some() || self.is_null_pointer(value));
            types.compatible_unqualified(member, from) || loosely && pointers
        })
    }

    fn make_union(
        &mut self,
        union: Type,
        member: Type,
        value: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let value = self.convert(value, member);
        let parts = vec![Initialiser { position: 0, part: self.whole_part(value) }];
        let literal = self.compound_literal(union, parts, span)?;
        Ok(self.converted(literal, union, span))
    }

    /// The part that initialises a whole object with a value of its type.
    pub fn whole_part(&self, value: ExprId) -> Part {
        let ty = self.ty(value);
        if self.types().is_aggregate(ty) {
            Part::Copy(value, self.types().size(ty))
        } else {
            Part::Scalar(value, None)
        }
    }

    pub(super) fn is_null_pointer(&self, expr: ExprId) -> bool {
        let ty = self.ty(expr);
        self.bits(expr) == Some(0)
            && (self.types().integer(ty).is_some() || ty.is(Type::VOID_POINTER))
    }

    /// Converts as if by assignment.
    pub fn assignable(&mut self, value: ExprId, to: Type, purpose: Purpose) -> Result<ExprId> {
        let value = self.value(value)?;
        let (types, from, span) = (self.types(), self.ty(value), self.span(value));
        if from.is(to) || types.is_arithmetic(from) && types.is_arithmetic(to) {
            return Ok(self.convert(value, to));
        }
        let doubt = match (types.pointee(from), types.pointee(to)) {
            (Some(source), Some(target)) => {
                if !self.alike_targets(source, target) {
                    Some((Warning::IncompatiblePointerTypes, "an incompatible pointer type"))
                } else if !target.qualifiers.contains(source.qualifiers) {
                    Some((Warning::DiscardedQualifiers, "which drops a qualifier"))
                } else {
                    None
                }
            }
            (Some(_), None) if types.is_bool(to) => None,
            (None, Some(_)) if self.is_null_pointer(value) => None,
            (Some(_), None) | (None, Some(_))
                if types.integer(from).or(types.integer(to)).is_some() =>
            {
                Some((Warning::IntConversion, "without a cast"))
            }
            _ => {
                if matches!(purpose, Purpose::Argument(_))
                    && types.record(to).is_some_and(|record| record.transparent)
                    && let Some(member) = self.union_member_like(to, value, true)
                {
                    return self.make_union(to, member, value, span);
                }
                let (from, to) =
                    (self.describe(from.unqualified()), self.describe(to.unqualified()));
                return self.fail(span, format!("{purpose} needs {to}, but the value is {from}"));
            }
        };
        if let Some((kind, why)) = doubt {
            let (from, to) = (self.describe(from.unqualified()), self.describe(to.unqualified()));
            self.warn(kind, span, format!("{purpose} converts {from} to {to}, {why}"));
        }
        self.cast(to, value, span)
    }

    /// Whether pointers to the two types mix without a warning. Like gcc, overlook signedness.
    pub(super) fn alike_targets(&self, a: Type, b: Type) -> bool {
        let types = self.types();
        let same_size =
            types.integer(a).zip(types.integer(b)).is_some_and(|(a, b)| a.bits == b.bits);
        a.is(Type::VOID) || b.is(Type::VOID) || same_size || types.compatible_unqualified(a, b)
    }
}
