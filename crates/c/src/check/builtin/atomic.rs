//! gcc's `__sync` and `__atomic` builtins. With one thread they are plain reads and writes.

use crate::ast::{ExprId, Intrinsic, Span};
use crate::check::Checker;
use crate::context::Result;
use crate::operator::BinaryOp;
use crate::token::Kind;
use crate::types::Type;

#[derive(Clone, Copy)]
pub(super) enum Atomic {
    Fence,
    LockFree,
    Load,
    Store,
    Clear,
    Exchange,
    Modify { op: BinaryOp, inverted: bool, gives_old_value: bool },
    CompareAndSwap { gives_old_value: bool },
    CompareExchange,
}

pub(super) fn find(name: &str) -> Option<Atomic> {
    let stem = name.strip_prefix("__sync_").or_else(|| name.strip_prefix("__atomic_"))?;
    let modify = |operator, gives_old_value| {
        let op = match operator {
            "add" => BinaryOp::Add,
            "sub" => BinaryOp::Sub,
            "and" | "nand" => BinaryOp::And,
            "or" => BinaryOp::Or,
            "xor" => BinaryOp::Xor,
            _ => return None,
        };
        Some(Atomic::Modify { op, inverted: operator == "nand", gives_old_value })
    };
    Some(match stem.split('_').collect::<Vec<_>>()[..] {
        ["synchronize"] | ["thread" | "signal", "fence"] => Atomic::Fence,
        ["always" | "is", "lock", "free"] => Atomic::LockFree,
        ["load", "n"] => Atomic::Load,
        ["store", "n"] => Atomic::Store,
        ["clear"] | ["lock", "release"] => Atomic::Clear,
        ["exchange", "n"] | ["lock", "test", "and", "set"] => Atomic::Exchange,
        ["compare", "exchange", "n"] => Atomic::CompareExchange,
        [answer @ ("bool" | "val"), "compare", "and", "swap"] => {
            Atomic::CompareAndSwap { gives_old_value: answer == "val" }
        }
        ["fetch", operator] | ["fetch", "and", operator] => modify(operator, true)?,
        [operator, "fetch"] | [operator, "and", "fetch"] => modify(operator, false)?,
        _ => return None,
    })
}

impl Checker<'_, '_> {
    pub(super) fn atomic_builtin(
        &mut self,
        kind: Atomic,
        given: &[ExprId],
        span: Span,
    ) -> Result<ExprId> {
        let needed = match kind {
            Atomic::Fence | Atomic::LockFree => 0,
            Atomic::Load | Atomic::Clear => 1,
            Atomic::Store | Atomic::Exchange | Atomic::Modify { .. } => 2,
            Atomic::CompareAndSwap { .. } | Atomic::CompareExchange => 3,
        };
        // The rest are memory orders.
        let (operands, rest) = given.split_at(needed.min(given.len()));
        self.require_arguments(needed, operands, span)?;
        let result = match (kind, operands) {
            (Atomic::LockFree, _) => self.integer(1, Type::BOOL, span),
            (_, []) => self.intrinsic(Intrinsic::Barrier, &[], Type::VOID, span),
            (_, &[pointer, ref values @ ..]) => self.with_saved(pointer, |this, pointer| {
                let object = this.dereference(pointer, span)?;
                let object = this.condition(object)?;
                this.atomic_access(kind, object, values, span)
            })?,
        };
        Ok(self.after(rest, result, span))
    }

    fn atomic_access(
        &mut self,
        kind: Atomic,
        object: ExprId,
        values: &[ExprId],
        span: Span,
    ) -> Result<ExprId> {
        let ty = self.ty(object).unqualified();
        let value = match (kind, values) {
            (Atomic::Load, _) => return Ok(self.converted(object, ty, span)),
            (_, &[.., last]) => self.cast(ty, last, span)?,
            _ => self.integer(0, ty, span),
        };
        self.with_saved(value, |this, value| match kind {
            Atomic::Exchange => this.update(object, true, span, |_, _| Ok(value)),
            Atomic::Modify { op, inverted, gives_old_value } => {
                this.update(object, gives_old_value, span, |this, old| {
                    // Pointers count in bytes here.
                    let number = if this.types().pointee(ty).is_some() { Type::UINT } else { ty };
                    let (old, value) = (this.convert(old, number), this.convert(value, number));
                    let result = this.binary(op, old, value, span)?;
                    let result =
                        if inverted { this.unary(Kind::Tilde, result, span)? } else { result };
                    this.cast(ty, result, span)
                })
            }
            Atomic::CompareAndSwap { gives_old_value } => {
                let expected = this.cast(ty, values[0], span)?;
                this.with_saved(expected, |this, expected| {
                    let old = this.swap_if_equal(object, expected, value, span)?;
                    if gives_old_value { Ok(old) } else { this.are_equal(old, expected, span) }
                })
            }
            Atomic::CompareExchange => this.with_saved(values[0], |this, pointer| {
                let holder = this.dereference(pointer, span)?;
                this.with_saved(holder, |this, expected| {
                    let old = this.swap_if_equal(object, expected, value, span)?;
                    let old = this.assign(holder, old, span)?;
                    this.are_equal(old, expected, span)
                })
            }),
            _ => {
                let store = this.assign(object, value, span)?;
                this.cast(Type::VOID, store, span)
            }
        })
    }

    fn are_equal(&mut self, a: ExprId, b: ExprId, span: Span) -> Result<ExprId> {
        let equal = self.binary(BinaryOp::EQ, a, b, span)?;
        Ok(self.convert(equal, Type::BOOL))
    }

    /// Gives the old value.
    fn swap_if_equal(
        &mut self,
        object: ExprId,
        expected: ExprId,
        value: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        self.update(object, true, span, |this, old| {
            let equal = this.are_equal(old, expected, span)?;
            this.conditional(equal, value, old, span)
        })
    }
}
