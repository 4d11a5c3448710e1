//! Expressions, for their value, for their effects, or as the condition of a branch.
//!
//! An integer narrower than its register is always kept extended to the register's width.

use fxa_ir::{Block, Edge, InstKind, Operand};
use fxa_isa::{Comparison, Operation, Relation, Scalar, Width};

use super::function::Body;
use crate::ast::{ExprId, ExprKind};
use crate::operator::{BinaryOp, conversion};
use crate::types::{Qualifiers, Type};

/// What a `void` expression gives.
pub(super) const NOTHING: Operand = Operand::Word(0);

impl Body<'_, '_> {
    fn ty(&self, expr: ExprId) -> Type {
        self.unit.exprs[expr].ty
    }

    fn scalar(&self, ty: Type) -> Scalar {
        self.unit.types.scalar(ty).expect("the checker allows only a scalar here")
    }

    /// The value of a scalar, or the address of an aggregate.
    pub fn value(&mut self, id: ExprId) -> Operand {
        use ExprKind::*;
        let expr = &self.unit.exprs[id];
        let (ty, span) = (expr.ty, expr.span);
        self.module.operations += 1;
        match expr.kind {
            Constant(bits) => Operand::constant(self.module.width(ty), bits),
            Global(_) | Local(_) | Deref(_) | Member { .. } | Initialise(..) => {
                let lvalue = self.lvalue(id);
                self.locate(span);
                self.load(lvalue)
            }
            Address(object) => self.lvalue(object).address,
            Convert(operand) if ty.is(Type::VOID) => {
                self.discard(operand);
                NOTHING
            }
            Convert(operand) => {
                let value = self.value(operand);
                self.convert(value, self.ty(operand), ty)
            }
            Binary(op, ..) if op.is_logical() => {
                self.choose(id, Width::Word, |_, holds| Operand::Word(holds.into()))
            }
            Binary(op, left, right) => {
                let operands = [self.value(left), self.value(right)];
                self.locate(span);
                let operation = op.operation(self.scalar(self.ty(left)));
                let result = self
                    .builder
                    .compute(operation.expect("the checker allows the operator"), &operands);
                self.truncate(result, ty)
            }
            Index { pointer, index, stride, length } => {
                let (base, index) = (self.value(pointer), self.value(index));
                self.locate(span);
                self.builder.value(InstKind::Index { base, index, stride, length })
            }
            Assign(target, value) => {
                let (value, lvalue) = (self.value(value), self.lvalue(target));
                self.locate(span);
                self.store(lvalue, value);
                if self.unit.types.is_aggregate(ty) { lvalue.address } else { value }
            }
            Update { target, value, gives_old_value } => {
                let lvalue = self.lvalue(target);
                self.locate(span);
                let old = self.load(lvalue);
                self.saved.insert(target, old);
                let new = self.value(value);
                self.store(lvalue, new);
                if gives_old_value { old } else { new }
            }
            Let(bound, body) => {
                let value = self.value(bound);
                self.saved.insert(bound, value);
                self.value(body)
            }
            Saved(bound) => self.saved[&bound],
            Comma(first, second) => {
                self.discard(first);
                self.value(second)
            }
            Conditional(condition, then, otherwise) => {
                self.choose(condition, self.module.width(ty), |this, holds| {
                    this.value(if holds { then } else { otherwise })
                })
            }
            Call(callee, ref arguments) => self.call(callee, arguments, ty, span),
            Intrinsic(intrinsic, ref operands) => self.intrinsic(intrinsic, operands, span),
            Statements(ref steps) => {
                self.steps(steps);
                NOTHING
            }
        }
    }

    /// Evaluates for effects alone. Only a volatile object is read for nothing.
    pub fn discard(&mut self, id: ExprId) {
        let expr = &self.unit.exprs[id];
        match expr.kind {
            ExprKind::Deref(_) | ExprKind::Member { .. } | ExprKind::Global(_)
                if !expr.ty.qualifiers.contains(Qualifiers::VOLATILE) =>
            {
                self.lvalue(id);
            }
            _ => drop(self.value(id)),
        }
    }

    /// Branches on a condition, and joins what the two arms give.
    fn choose(
        &mut self,
        condition: ExprId,
        width: Width,
        arm: impl Fn(&mut Self, bool) -> Operand,
    ) -> Operand {
        let [holds, fails, join] = [(); 3].map(|()| self.new_block());
        self.branch(condition, holds, fails);
        for (block, outcome) in [(holds, true), (fails, false)] {
            self.builder.block = block;
            let arguments = vec![arm(self, outcome)];
            self.builder.jump(Edge { to: join, arguments });
        }
        self.builder.block = join;
        self.builder.function.add_parameter(join, width).into()
    }

    /// Ends the current block by going to `holds` if the condition is not zero, and to `fails` if it is.
    pub fn branch(&mut self, id: ExprId, holds: Block, fails: Block) {
        let expr = &self.unit.exprs[id];
        match expr.kind {
            ExprKind::Binary(op, left, right) if op.is_logical() => {
                let second = self.new_block();
                match op {
                    BinaryOp::LogicalAnd => self.branch(left, second, fails),
                    _ => self.branch(left, holds, second),
                }
                self.builder.block = second;
                self.branch(right, holds, fails);
            }
            ExprKind::Binary(op @ (BinaryOp::EQ | BinaryOp::NE), left, right)
                if matches!(self.unit.exprs[right].kind, ExprKind::Constant(0)) =>
            {
                if op == BinaryOp::NE {
                    self.branch(left, holds, fails)
                } else {
                    self.branch(left, fails, holds)
                }
            }
            ExprKind::Binary(BinaryOp::Compare(relation), left, right) => {
                let operands = [self.value(left), self.value(right)];
                self.locate(expr.span);
                self.compare(
                    Comparison::new(relation, self.scalar(self.ty(left))),
                    operands,
                    holds,
                    fails,
                );
            }
            ExprKind::Convert(operand) if self.keeps_truth(self.ty(operand), expr.ty) => {
                self.branch(operand, holds, fails)
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.branch(second, holds, fails);
            }
            _ => {
                let (value, scalar) = (self.value(id), self.scalar(expr.ty));
                self.locate(expr.span);
                let zero = Operand::constant(scalar.width(), 0);
                self.compare(Comparison::new(Relation::Ne, scalar), [value, zero], holds, fails);
            }
        };
    }

    /// Whether a conversion gives zero for zero alone.
    fn keeps_truth(&self, from: Type, to: Type) -> bool {
        let types = &self.unit.types;
        types.is_bool(to)
            || types
                .integer(from)
                .zip(types.integer(to))
                .is_some_and(|(from, to)| from.bits <= to.bits)
    }

    fn convert(&mut self, value: Operand, from: Type, to: Type) -> Operand {
        let types = &self.unit.types;
        let (Some(source), Some(target)) = (types.scalar(from), types.scalar(to)) else {
            return value;
        };
        let is_included =
            types.integer(from).zip(types.integer(to)).is_some_and(|(from, to)| to.includes(from));
        if types.is_bool(to) && !is_included {
            let not_zero = Operation::Set(Comparison::new(Relation::Ne, source));
            return self.builder.compute(not_zero, &[value, Operand::constant(source.width(), 0)]);
        }
        let converted = conversion(source, target)
            .map_or(value, |operation| self.builder.compute(operation, &[value]));
        if is_included { converted } else { self.truncate(converted, to) }
    }

    /// Drops the bits that an integer type does not have, and extends the rest.
    pub fn truncate(&mut self, value: Operand, ty: Type) -> Operand {
        let Some(integer) = self.unit.types.integer(ty) else { return value };
        let width = integer.scalar().width();
        let unused = 8 * width.bytes() - integer.bits;
        let operation = match (integer.bits, integer.signed) {
            _ if unused == 0 => return value,
            (8, true) => Operation::ExtendI8,
            (8, false) => Operation::ExtendU8,
            (16, true) => Operation::ExtendI16,
            (16, false) => Operation::ExtendU16,
            (_, false) => {
                return self.bitwise(
                    BinaryOp::And,
                    value,
                    Operand::constant(width, width.mask() >> unused),
                );
            }
            (_, true) => {
                let top = self.shift(BinaryOp::Shl, value, unused);
                let extend = if width == Width::Word { Operation::Sra } else { Operation::SraL };
                return self.builder.compute(extend, &[top, Operand::Word(unused)]);
            }
        };
        self.builder.compute(operation, &[value])
    }

    /// An operator on the unsigned bits of `left`.
    pub fn bitwise(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let scalar = if self.builder.function.width(left) == Width::Word {
            Scalar::U32
        } else {
            Scalar::U64
        };
        self.builder
            .compute(op.operation(scalar).expect("the operator is arithmetic"), &[left, right])
    }

    pub fn shift(&mut self, op: BinaryOp, value: Operand, count: u32) -> Operand {
        if count == 0 { value } else { self.bitwise(op, value, Operand::Word(count)) }
    }
}
