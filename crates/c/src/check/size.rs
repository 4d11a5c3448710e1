//! Sizes and alignments, and the array and function types that declarators derive.

use super::Checker;
use crate::ast::{ExprId, ExprKind, Span};
use crate::context::Result;
use crate::limits;
use crate::operator::BinaryOp;
use crate::types::{Length, Signature, Type, TypeKind};

impl Checker<'_, '_> {
    /// The size of a type, which for a variable-length array is computed at run time.
    pub fn size_of(&mut self, mut ty: Type, span: Span) -> Result<ExprId> {
        // GNU C gives `void` and functions a size of 1.
        if !matches!(self.types().kind(ty), TypeKind::Void | TypeKind::Function(_)) {
            self.require_complete(ty, span, "the object whose size is needed")?;
        }
        let mut lengths = Vec::new();
        while let Some((element, length)) = self.types().element(ty)
            && self.types().is_variable_array(ty)
        {
            lengths.push(match length {
                Length::Variable(local) => self.local(local, span),
                Length::Fixed(length) => self.integer(length.into(), Type::SIZE, span),
                Length::Unknown => unreachable!("the elements of an array are complete"),
            });
            ty = element;
        }
        let fixed = self.integer(self.types().size(ty).into(), Type::SIZE, span);
        lengths
            .into_iter()
            .try_fold(fixed, |size, length| self.binary(BinaryOp::Mul, length, size, span))
    }

    pub fn refuse_bit_field(&mut self, operand: ExprId, operator: &str) -> Result<()> {
        if self.is_bit_field(operand) {
            return self.fail(self.span(operand), format!("`{operator}` cannot take a bit-field"));
        }
        Ok(())
    }

    pub fn size_of_expression(&mut self, operand: ExprId, span: Span) -> Result<ExprId> {
        self.refuse_bit_field(operand, "sizeof")?;
        let size = self.size_of(self.ty(operand), span)?;
        let evaluated = self.types().is_variable_array(self.ty(operand));
        Ok(if evaluated { self.comma(operand, size, span) } else { size })
    }

    pub fn alignment_of_expression(&self, operand: ExprId) -> u32 {
        let declared = match *self.kind(operand) {
            ExprKind::Global(global) => self.unit.globals[global].properties.alignment,
            ExprKind::Local(local) => self.unit.locals[local].alignment,
            ExprKind::Member { alignment, .. } => Some(alignment),
            _ => None,
        };
        declared.unwrap_or_else(|| self.types().preferred_alignment(self.ty(operand)))
    }

    pub fn array_of(&mut self, element: Type, length: Length, span: Span) -> Result<Type> {
        self.require_complete(element, span, "the element of this array")?;
        let size = self.types().size(element);
        if !size.is_multiple_of(self.types().alignment(element)) {
            return self.fail(span, "the elements of this array are smaller than their alignment");
        }
        if let Length::Fixed(length) = length {
            let total = (size.max(1) as usize).saturating_mul(length as usize);
            self.check_limit(limits::OBJECT_SIZE, total, span)?;
        }
        Ok(self.unit.types.array(element, length))
    }

    pub fn function_of(&mut self, mut signature: Signature, span: Span) -> Result<Type> {
        if matches!(
            self.types().kind(signature.result),
            TypeKind::Array(..) | TypeKind::Function(_)
        ) {
            self.error(
                span,
                format!("a function cannot return {}", self.describe(signature.result)),
            );
            return Err(self.cx.help("return a pointer to it"));
        }
        signature.result = signature.result.unqualified();
        Ok(self.unit.types.function(signature))
    }
}
