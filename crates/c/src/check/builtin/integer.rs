//! Builtins that count and swap bits, and arithmetic that reports overflow.

use fxa_isa::Operation;

use super::Family;
use crate::ast::{ExprId, Span};
use crate::check::Checker;
use crate::context::Result;
use crate::operator::BinaryOp;
use crate::token::Kind;
use crate::types::Type;

#[derive(Clone, Copy)]
pub(super) enum BitBuiltin {
    Clz,
    Ctz,
    Popcount,
    Parity,
    Ffs,
    Clrsb,
    Bswap,
}

pub(super) fn family(name: &str) -> Option<Family> {
    use BitBuiltin::*;
    if let Some((stem, suffix @ ("" | "_p"))) = name.split_once("_overflow") {
        // The typed forms, such as `saddll`, are the general one at one type.
        let typed = stem.strip_prefix(['s', 'u']).filter(|_| stem != "sub");
        let op = match typed.unwrap_or(stem) {
            "add" | "addl" | "addll" => BinaryOp::Add,
            "sub" | "subl" | "subll" => BinaryOp::Sub,
            "mul" | "mull" | "mulll" => BinaryOp::Mul,
            _ => return None,
        };
        return Some(Family::Overflow { op, stores: suffix.is_empty(), typed: typed.is_some() });
    }
    let wide = name.ends_with("ll");
    let [signed, unsigned] =
        if wide { [Type::LLONG, Type::ULLONG] } else { [Type::INT, Type::UINT] };
    let (kind, ty) = match name.trim_end_matches('l') {
        "clz" => (Clz, unsigned),
        "ctz" => (Ctz, unsigned),
        "popcount" => (Popcount, unsigned),
        "parity" => (Parity, unsigned),
        "ffs" => (Ffs, unsigned),
        "clrsb" => (Clrsb, signed),
        "bswap16" => (Bswap, Type::USHORT),
        "bswap32" => (Bswap, Type::UINT),
        "bswap64" => (Bswap, Type::ULLONG),
        _ => return None,
    };
    Some(Family::Bits(kind, ty))
}

/// An integer of any size, as its low 64 bits and what lies above them.
#[derive(Clone, Copy)]
struct Exact {
    /// The low 64 bits in two's complement.
    low: ExprId,
    /// The bits above those, negated: 1 for a negative number of 64 bits, and 0 for any other.
    negative: ExprId,
}

impl Checker<'_, '_> {
    pub(super) fn bit_builtin(
        &mut self,
        kind: BitBuiltin,
        x: ExprId,
        span: Span,
    ) -> Result<ExprId> {
        use Operation::*;
        let ty = self.ty(x).unqualified();
        let bits = 8 * self.types().size(ty) as i32;
        let pick = |word, pair| if bits == 64 { pair } else { word };
        let count =
            |this: &mut Self, word, pair, x| this.compute(pick(word, pair), x, Type::INT, span);
        match kind {
            BitBuiltin::Clz => Ok(count(self, Clz, ClzL, x)),
            BitBuiltin::Ctz => Ok(count(self, Ctz, CtzL, x)),
            BitBuiltin::Popcount => Ok(count(self, Popcount, PopcountL, x)),
            BitBuiltin::Parity => {
                let ones = count(self, Popcount, PopcountL, x);
                self.with_constant(BinaryOp::And, ones, 1, span)
            }
            BitBuiltin::Ffs => self.with_saved(x, |this, x| {
                let zeros = count(this, Ctz, CtzL, x);
                let position = this.with_constant(BinaryOp::Add, zeros, 1, span)?;
                let any = this.with_constant(BinaryOp::NE, x, 0, span)?;
                this.binary(BinaryOp::Mul, position, any, span)
            }),
            BitBuiltin::Clrsb => self.with_saved(x, |this, x| {
                let sign = this.with_constant(BinaryOp::Shr, x, bits - 1, span)?;
                let differing = this.binary(BinaryOp::Xor, x, sign, span)?;
                let zeros = count(this, Clz, ClzL, differing);
                this.with_constant(BinaryOp::Sub, zeros, 1, span)
            }),
            BitBuiltin::Bswap if bits == 16 => {
                let swapped = self.compute(SwapBytes, x, Type::UINT, span);
                let low = self.with_constant(BinaryOp::Shr, swapped, 16, span)?;
                Ok(self.convert(low, ty))
            }
            BitBuiltin::Bswap => Ok(self.compute(pick(SwapBytes, SwapBytesL), x, ty, span)),
        }
    }

    /// Computes without bounds, stores the low bits, and tells whether they are not the whole result.
    pub(super) fn overflow_builtin(
        &mut self,
        op: BinaryOp,
        stores: bool,
        typed: bool,
        given: &[ExprId],
        span: Span,
    ) -> Result<ExprId> {
        let [a, b, last] = self.arguments(given, span)?;
        let target = if stores { self.dereference(last, span)? } else { last };
        let ty = self.ty(target).unqualified();
        if self.types().integer(ty).is_none() || self.types().is_bool(ty) {
            return self
                .fail(self.span(last), "the result of checked arithmetic must be an integer");
        }
        let [a, b] = [self.integer_operand(a)?, self.integer_operand(b)?]
            .map(|x| if typed { self.convert(x, ty) } else { x });
        self.with_saved(a, |this, a| {
            this.with_saved(b, |this, b| {
                let (exact, beyond) = this.exact_arithmetic(op, a, b, span)?;
                this.with_saved(exact.low, |this, low| {
                    let wrapped = this.convert(low, ty);
                    let kept = this.exact(wrapped, span)?;
                    let other_bits = this.binary(BinaryOp::NE, kept.low, low, span)?;
                    let other_sign =
                        this.binary(BinaryOp::NE, kept.negative, exact.negative, span)?;
                    let differs = this.binary(BinaryOp::Or, other_bits, other_sign, span)?;
                    let overflowed = this.binary(BinaryOp::Or, differs, beyond, span)?;
                    let overflowed = this.convert(overflowed, Type::BOOL);
                    let effect = if stores { this.assign(target, wrapped, span)? } else { target };
                    Ok(this.after(&[effect], overflowed, span))
                })
            })
        })
    }

    fn exact(&mut self, x: ExprId, span: Span) -> Result<Exact> {
        Ok(Exact {
            low: self.convert(x, Type::ULLONG),
            negative: self.with_constant(BinaryOp::LT, x, 0, span)?,
        })
    }

    /// The result, and whether it lies so far out that its sign and low bits do not tell it.
    fn exact_arithmetic(
        &mut self,
        op: BinaryOp,
        a: ExprId,
        b: ExprId,
        span: Span,
    ) -> Result<(Exact, ExprId)> {
        let is_word = |x| self.types().size(self.ty(x)) == 4;
        let words = is_word(a) && is_word(b);
        let (a, b) = (self.exact(a, span)?, self.exact(b, span)?);
        let low = self.binary(op, a.low, b.low, span)?;
        if op == BinaryOp::Mul {
            let opposite = self.binary(BinaryOp::Xor, a.negative, b.negative, span)?;
            let not_zero = self.with_constant(BinaryOp::NE, low, 0, span)?;
            let negative = self.binary(BinaryOp::And, opposite, not_zero, span)?;
            let beyond = if words {
                self.integer(0, Type::INT, span)
            } else {
                self.product_is_beyond(a, b, span)?
            };
            return Ok((Exact { low, negative }, beyond));
        }
        // The bits above the low 64 come from the operands' signs and the carry or borrow.
        let (left, right) = if op == BinaryOp::Add { (low, a.low) } else { (a.low, b.low) };
        let carry = self.binary(BinaryOp::LT, left, right, span)?;
        let signs = self.binary(op, a.negative, b.negative, span)?;
        let undo = if op == BinaryOp::Add { BinaryOp::Sub } else { BinaryOp::Add };
        let negative = self.binary(undo, signs, carry, span)?;
        Ok((Exact { low, negative }, self.integer(0, Type::INT, span)))
    }

    /// Whether the product of the magnitudes needs more than 64 bits.
    fn product_is_beyond(&mut self, a: Exact, b: Exact, span: Span) -> Result<ExprId> {
        let mut magnitude = |x: Exact| {
            let all_ones = self.unary(Kind::Minus, x.negative, span)?;
            let flipped = self.binary(BinaryOp::Xor, x.low, all_ones, span)?;
            self.binary(BinaryOp::Add, flipped, x.negative, span)
        };
        let (a, b) = (magnitude(a)?, magnitude(b)?);
        // Dividing by at least 1 keeps a zero operand from mattering.
        let is_zero = self.with_constant(BinaryOp::EQ, a, 0, span)?;
        let divisor = self.binary(BinaryOp::Or, a, is_zero, span)?;
        let largest = self.integer(-1, Type::ULLONG, span);
        let most = self.binary(BinaryOp::Div, largest, divisor, span)?;
        self.binary(BinaryOp::GT, b, most, span)
    }
}
