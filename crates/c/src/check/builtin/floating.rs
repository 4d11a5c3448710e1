//! Builtins that make, classify and compare floating values.

use fxa_isa::Operation;

use super::Family;
use crate::ast::{ExprId, ExprKind, Intrinsic, Span};
use crate::check::library::floating_stems;
use crate::check::{Checker, Purpose};
use crate::context::Result;
use crate::operator::BinaryOp;
use crate::types::{Floating, Type};

#[derive(Clone, Copy)]
pub(super) enum FloatingBuiltin {
    Infinity,
    Nan {
        quiet: bool,
    },
    /// The operation for `float`, and for `double`.
    Machine(Operation, Operation),
    CopySign,
    Class(Class),
    InfinitySign,
    SignBit,
    Classify,
    Compare(BinaryOp),
    LessOrGreater,
    Unordered,
}

#[derive(Clone, Copy)]
pub(super) enum Class {
    Nan,
    Infinite,
    Finite,
    Normal,
}

pub(super) fn family(name: &str) -> Option<Family> {
    use FloatingBuiltin as F;
    floating_stems(name).find_map(|(stem, ty)| {
        let typed = |kind| Some(Family::Floating(kind, Some(ty)));
        let generic = |kind| Some(Family::Floating(kind, None));
        match stem {
            "inf" | "huge_val" => typed(F::Infinity),
            "nan" | "nans" => typed(F::Nan { quiet: stem == "nan" }),
            "sqrt" => typed(F::Machine(Operation::SqrtF, Operation::SqrtD)),
            "fabs" => typed(F::Machine(Operation::AbsF, Operation::AbsD)),
            "copysign" => typed(F::CopySign),
            "isnan" => generic(F::Class(Class::Nan)),
            "isinf" => generic(F::Class(Class::Infinite)),
            "isfinite" | "finite" => generic(F::Class(Class::Finite)),
            "isnormal" => generic(F::Class(Class::Normal)),
            "isinf_sign" => generic(F::InfinitySign),
            "signbit" => generic(F::SignBit),
            "fpclassify" => generic(F::Classify),
            "isgreater" => generic(F::Compare(BinaryOp::GT)),
            "isgreaterequal" => generic(F::Compare(BinaryOp::GE)),
            "isless" => generic(F::Compare(BinaryOp::LT)),
            "islessequal" => generic(F::Compare(BinaryOp::LE)),
            "islessgreater" => generic(F::LessOrGreater),
            "isunordered" => generic(F::Unordered),
            _ => None,
        }
    })
}

impl Checker<'_, '_> {
    pub(super) fn floating_builtin(
        &mut self,
        kind: FloatingBuiltin,
        ty: Option<Type>,
        given: &[ExprId],
        span: Span,
    ) -> Result<ExprId> {
        use FloatingBuiltin as F;
        let of_argument = given.last().and_then(|&last| self.types().floating(self.ty(last)));
        let ty = ty.unwrap_or(of_argument.map_or(Type::DOUBLE, Type::from));
        match kind {
            F::Infinity => {
                let [] = self.arguments(given, span)?;
                Ok(self.infinity(ty, span))
            }
            F::Nan { quiet } => {
                let [payload] = self.arguments(given, span)?;
                self.nan(quiet, payload, ty, span)
            }
            F::Machine(float, double) => {
                let x = self.only_argument(given, ty, span)?;
                Ok(self.compute(if ty.is(Type::FLOAT) { float } else { double }, x, ty, span))
            }
            F::CopySign => {
                let [x, sign] = self.arguments(given, span)?;
                self.copy_sign(x, sign, ty, span)
            }
            F::Class(class) => {
                let x = self.only_argument(given, ty, span)?;
                self.with_saved(x, |this, x| this.is_of_class(class, x, span))
            }
            F::InfinitySign => {
                let x = self.only_argument(given, ty, span)?;
                self.with_saved(x, |this, x| {
                    let [above, below] = [f64::INFINITY, f64::NEG_INFINITY].map(|bound| {
                        let bound = this.floating(bound, Floating::Float, span);
                        this.binary(BinaryOp::EQ, x, bound, span)
                    });
                    this.binary(BinaryOp::Sub, above?, below?, span)
                })
            }
            F::SignBit => {
                let x = self.only_argument(given, ty, span)?;
                let bits = self.bits_of_floating(x, span);
                self.with_constant(BinaryOp::LT, bits, 0, span)
            }
            F::Classify => self.classify(given, ty, span),
            F::Compare(op) => {
                let [a, b] = self.arguments(given, span)?;
                self.binary(op, a, b, span)
            }
            F::LessOrGreater | F::Unordered => {
                let [a, b] = self.arguments(given, span)?;
                self.with_saved(a, |this, a| {
                    this.with_saved(b, |this, b| {
                        let tests = match kind {
                            F::Unordered => [(BinaryOp::NE, a, a), (BinaryOp::NE, b, b)],
                            _ => [(BinaryOp::LT, a, b), (BinaryOp::GT, a, b)],
                        };
                        let [first, second] = tests.map(|(op, x, y)| this.binary(op, x, y, span));
                        this.binary(BinaryOp::Or, first?, second?, span)
                    })
                })
            }
        }
    }

    fn infinity(&mut self, ty: Type, span: Span) -> ExprId {
        let infinity = self.floating(f64::INFINITY, Floating::Float, span);
        self.convert(infinity, ty)
    }

    fn nan(&mut self, quiet: bool, payload: ExprId, ty: Type, span: Span) -> Result<ExprId> {
        let text = self.string_bytes(payload).and_then(|bytes| str::from_utf8(bytes).ok());
        let payload = text.and_then(|text| match text.trim_end_matches('\0') {
            "" => Some(0),
            text if matches!(text.get(..2), Some("0x" | "0X")) => {
                u64::from_str_radix(&text[2..], 16).ok()
            }
            text => u64::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 }).ok(),
        });
        let Some(payload) = payload else {
            return self.fail(span, "the payload of a NaN must be a number in a string literal");
        };
        let quiet_bit = 1u64 << if ty.is(Type::FLOAT) { 22 } else { 51 };
        let fraction = match (quiet, payload % quiet_bit) {
            (true, payload) => quiet_bit | payload,
            (false, 0) => quiet_bit >> 1,
            (false, payload) => payload,
        };
        let infinity = self.infinity(ty, span);
        Ok(self.make(ExprKind::Constant(self.bits(infinity).unwrap_or(0) | fraction), ty, span))
    }

    fn reinterpret(&mut self, x: ExprId, ty: Type, span: Span) -> ExprId {
        match self.bits(x) {
            Some(bits) => self.make(ExprKind::Constant(bits), ty, span),
            None => self.intrinsic(Intrinsic::Reinterpret, &[x], ty, span),
        }
    }

    /// The bits of `x` as a signed integer.
    fn bits_of_floating(&mut self, x: ExprId, span: Span) -> ExprId {
        self.reinterpret(x, if self.ty(x).is(Type::FLOAT) { Type::INT } else { Type::LLONG }, span)
    }

    fn magnitude(&mut self, x: ExprId, span: Span) -> ExprId {
        let ty = self.ty(x).unqualified();
        self.compute(
            if ty.is(Type::FLOAT) { Operation::AbsF } else { Operation::AbsD },
            x,
            ty,
            span,
        )
    }

    fn copy_sign(&mut self, x: ExprId, sign: ExprId, ty: Type, span: Span) -> Result<ExprId> {
        let x = self.assignable(x, ty, Purpose::Argument(0))?;
        let sign = self.assignable(sign, ty, Purpose::Argument(1))?;
        let magnitude = self.magnitude(x, span);
        let [magnitude, sign] = [magnitude, sign].map(|each| self.bits_of_floating(each, span));
        let mask = self.integer(1 << (8 * self.types().size(ty) - 1), self.ty(sign), span);
        let sign = self.binary(BinaryOp::And, sign, mask, span)?;
        let joined = self.binary(BinaryOp::Or, magnitude, sign, span)?;
        Ok(self.reinterpret(joined, ty, span))
    }

    fn is_of_class(&mut self, class: Class, x: ExprId, span: Span) -> Result<ExprId> {
        let ty = self.ty(x);
        let (magnitude, infinity) = (self.magnitude(x, span), self.infinity(ty, span));
        match class {
            Class::Nan => self.binary(BinaryOp::NE, x, x, span),
            Class::Infinite => self.binary(BinaryOp::EQ, magnitude, infinity, span),
            Class::Finite => self.binary(BinaryOp::LT, magnitude, infinity, span),
            Class::Normal => {
                let least =
                    if ty.is(Type::FLOAT) { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE };
                let least = self.floating(least, Floating::Double, span);
                let least = self.convert(least, ty);
                let large_enough = self.binary(BinaryOp::GE, magnitude, least, span)?;
                let finite = self.is_of_class(Class::Finite, x, span)?;
                self.binary(BinaryOp::And, large_enough, finite, span)
            }
        }
    }

    fn classify(&mut self, given: &[ExprId], ty: Type, span: Span) -> Result<ExprId> {
        let [nan, infinite, normal, subnormal, zero, x] = self.arguments(given, span)?;
        let x = self.assignable(x, ty, Purpose::Argument(5))?;
        self.with_saved(x, |this, x| {
            let mut answer = this.conditional(x, subnormal, zero, span)?;
            for (class, value) in
                [(Class::Normal, normal), (Class::Infinite, infinite), (Class::Nan, nan)]
            {
                let holds = this.is_of_class(class, x, span)?;
                answer = this.conditional(holds, value, answer, span)?;
            }
            Ok(answer)
        })
    }
}
