//! Constant expressions: integer constants, and the contents of static objects.
//!
//! Arithmetic is folded as trees are built. What is left for here involves addresses, or, as gcc
//! allows in an initialiser, the value of a `const` object.

use super::Checker;
use crate::ast::{Definition, ExprId, ExprKind, GlobalId, Image, Initialiser, Part, Span};
use crate::context::Result;
use crate::limits;
use crate::operator::BinaryOp;
use crate::types::{BitField, Qualifiers, Type};

/// A number, or the address of a global plus a number.
#[derive(Clone, Copy)]
struct Static {
    base: Option<GlobalId>,
    bits: u64,
}

impl Static {
    fn number(bits: u64) -> Self {
        Self { base: None, bits }
    }

    fn displaced(self, bytes: u64) -> Self {
        Self { bits: u64::from(self.bits.wrapping_add(bytes) as u32), ..self }
    }
}

impl Checker<'_, '_> {
    pub fn bits(&self, expr: ExprId) -> Option<u64> {
        if let ExprKind::Constant(bits) = *self.kind(expr) { Some(bits) } else { None }
    }

    /// Whether a constant is not zero.
    pub fn truth(&self, expr: ExprId) -> Option<bool> {
        Some(self.convert_bits(self.bits(expr)?, self.ty(expr), Type::BOOL)? != 0)
    }

    pub fn known_integer(&self, expr: ExprId) -> Option<i128> {
        Some(self.types().integer(self.ty(expr))?.wrap(self.bits(expr)?))
    }

    pub fn integer_constant(&mut self, expr: ExprId) -> Result<i128> {
        let value = self.known_integer(expr);
        value.ok_or_else(|| self.error(self.span(expr), "expected an integer constant"))
    }

    /// An integer that gcc would fold where nothing but a constant will do.
    pub fn foldable_integer(&self, expr: ExprId) -> Option<i128> {
        let value = self.evaluate(expr).filter(|value| value.base.is_none())?;
        Some(self.types().integer(self.ty(expr))?.wrap(value.bits))
    }

    fn evaluate(&self, expr: ExprId) -> Option<Static> {
        let ty = self.ty(expr);
        match *self.kind(expr) {
            ExprKind::Constant(bits) => Some(Static::number(bits)),
            ExprKind::Address(object) => self.evaluate_address(object),
            ExprKind::Convert(operand) => match self.evaluate(operand)? {
                Static { base: None, bits } => {
                    self.convert_bits(bits, self.ty(operand), ty).map(Static::number)
                }
                _ if self.types().is_bool(ty) => {
                    Some(Static::number(self.evaluate_truth(operand)?.into()))
                }
                address => (self.types().size(ty) == 4 && !ty.is(Type::FLOAT)).then_some(address),
            },
            ExprKind::Index { pointer, index, stride, .. } => {
                let index = self.evaluate(index).filter(|index| index.base.is_none())?;
                Some(self.evaluate(pointer)?.displaced(index.bits * u64::from(stride)))
            }
            ExprKind::Binary(op, left, right) if op.is_logical() => {
                let first = self.evaluate_truth(left)?;
                let decided = first == (op == BinaryOp::LogicalOr);
                Some(Static::number(
                    if decided { first } else { self.evaluate_truth(right)? }.into(),
                ))
            }
            ExprKind::Binary(op, left, right) => self.evaluate_binary(op, left, right, ty),
            ExprKind::Conditional(condition, then, otherwise) => {
                self.evaluate(if self.evaluate_truth(condition)? { then } else { otherwise })
            }
            ExprKind::Intrinsic(crate::ast::Intrinsic::Compute(operation), ref operands) => {
                let operand =
                    self.evaluate(operands[0]).filter(|operand| operand.base.is_none())?;
                Some(Static::number(operation.evaluate([operand.bits, 0, 0])))
            }
            ExprKind::Global(_) | ExprKind::Deref(_) | ExprKind::Member { bits: None, .. } => {
                self.read(expr)
            }
            ExprKind::Initialise(_, ref parts) => match parts[..] {
                [] => Some(Static::number(0)),
                [Initialiser { part: Part::Scalar(value, None), .. }] => self.evaluate(value),
                _ => None,
            },
            _ => None,
        }
    }

    fn evaluate_binary(
        &self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        ty: Type,
    ) -> Option<Static> {
        let (a, b) = (self.evaluate(left)?, self.evaluate(right)?);
        let is_real =
            |base: Option<GlobalId>| base.is_some_and(|id| !self.unit.globals[id].properties.weak);
        let base = match (op, a.base, b.base) {
            (_, None, None) => None,
            (BinaryOp::Add | BinaryOp::Sub, base, None) | (BinaryOp::Add, None, base) => base,
            (BinaryOp::Sub | BinaryOp::Compare(_), x, y) if x == y => None,
            (BinaryOp::EQ | BinaryOp::NE, base, None) if b.bits == 0 && is_real(base) => {
                return Some(Static::number((op == BinaryOp::NE).into()));
            }
            _ => return None,
        };
        Some(Static { base, bits: self.fold(op, a.bits, b.bits, self.ty(left), ty)? })
    }

    fn evaluate_truth(&self, expr: ExprId) -> Option<bool> {
        match self.evaluate(expr)? {
            Static { base: Some(global), .. } => {
                (!self.unit.globals[global].properties.weak).then_some(true)
            }
            Static { bits, .. } => Some(self.convert_bits(bits, self.ty(expr), Type::BOOL)? != 0),
        }
    }

    fn evaluate_address(&self, object: ExprId) -> Option<Static> {
        let (outermost, position) = self.outermost_record(object);
        let start = match *self.kind(outermost) {
            ExprKind::Global(global) => Static { base: Some(global), bits: 0 },
            ExprKind::Deref(pointer) => self.evaluate(pointer)?,
            _ => return None,
        };
        Some(start.displaced(position.into()))
    }

    /// The image of the unchanging global that holds `object`, and the object's position in it.
    fn constant_object(&self, object: ExprId) -> Option<(&Image, u32)> {
        let address = self.evaluate_address(object)?;
        let global = &self.unit.globals[address.base?];
        let Definition::Data(image) = &global.definition else { return None };
        let literal = global.properties.is_string_literal || global.properties.is_compound_literal;
        let fixed = literal || global.ty.qualifiers.contains(Qualifiers::CONST);
        let end = address.bits + u64::from(self.types().size(self.ty(object)));
        let is_volatile = self.ty(object).qualifiers.contains(Qualifiers::VOLATILE);
        let readable = fixed && !is_volatile && !global.properties.secret;
        (readable && end <= self.types().size(global.ty).into())
            .then_some((image, address.bits as u32))
    }

    fn read(&self, object: ExprId) -> Option<Static> {
        let (image, position) = self.constant_object(object)?;
        let size =
            self.types().scalar(self.ty(object)).map(|_| self.types().size(self.ty(object)))?;
        match image.addresses.range(position.saturating_sub(3)..position + size).next() {
            Some((&start, &(global, bytes))) => (start == position && size == 4)
                .then(|| Static { base: Some(global), bits: (bytes as u32).into() }),
            None => {
                Some(Static::number(self.wrap(image.read(position, size) as u64, self.ty(object))))
            }
        }
    }

    /// The contents of a static object.
    pub fn image(&mut self, parts: &[Initialiser], span: Span) -> Result<Image> {
        let mut image = Image::default();
        let end = |each: &Initialiser| each.position + self.unit.size_of_part(each.part);
        let is_zero = |part| matches!(part, Part::Scalar(value, _) if self.bits(value) == Some(0));
        image.extent = parts.iter().map(end).max().unwrap_or(0);
        let stored = parts.iter().filter(|each| !is_zero(each.part)).map(end).max().unwrap_or(0);
        self.initialised += stored as usize;
        self.check_limit(limits::INITIALISED_SIZE, self.initialised, span)?;
        image.bytes = vec![0; stored as usize];
        if let Err(value) = self.write_parts(&mut image, 0, parts) {
            self.error(self.span(value), "this initialiser is not a constant");
            return Err(self.cx.help("a static object is initialised before the program starts"));
        }
        Ok(image)
    }

    /// Fails with the first expression that is not constant.
    fn write_parts(
        &self,
        image: &mut Image,
        start: u32,
        parts: &[Initialiser],
    ) -> std::result::Result<(), ExprId> {
        for &Initialiser { position, part } in parts {
            let (position, size) = (start + position, self.unit.size_of_part(part));
            match part {
                Part::Zero(_) => image.clear(position, size),
                Part::Copy(value, _) => {
                    image.clear(position, size);
                    self.write_copy(image, position, value, size)?;
                }
                Part::Scalar(value, bits) => match (self.evaluate(value).ok_or(value)?, bits) {
                    (Static { base: None, bits: number }, Some(bits)) => {
                        image.write_bits(position, bits, number)
                    }
                    (_, Some(_)) => return Err(value),
                    (Static { base, bits }, None) => {
                        image.clear(position, size);
                        match base {
                            Some(global) => {
                                image.addresses.extend([(position, (global, bits as i32))])
                            }
                            None => image.write(position, &bits.to_le_bytes()[..size as usize]),
                        }
                    }
                },
            }
        }
        Ok(())
    }

    fn write_copy(
        &self,
        image: &mut Image,
        position: u32,
        value: ExprId,
        size: u32,
    ) -> std::result::Result<(), ExprId> {
        match *self.kind(value) {
            ExprKind::Initialise(_, ref parts) => return self.write_parts(image, position, parts),
            ExprKind::Convert(inner) => {
                return self.write_copy(image, position, inner, size);
            }
            _ => {}
        }
        let (source, start) = self.constant_object(value).ok_or(value)?;
        let stored = source.bytes.get(start as usize..).unwrap_or_default();
        image.write(position, &stored[..stored.len().min(size as usize)]);
        let addresses = source.addresses.range(start..start + size);
        image.addresses.extend(addresses.map(|(&at, &address)| (at - start + position, address)));
        Ok(())
    }
}

impl Image {
    /// The stored part of a range. Nothing but zero is ever written beyond it.
    fn stored(&mut self, position: u32, size: usize) -> &mut [u8] {
        let rest = self.bytes.get_mut(position as usize..).unwrap_or_default();
        let size = size.min(rest.len());
        &mut rest[..size]
    }

    fn read(&self, position: u32, size: u32) -> u128 {
        let bytes =
            (position..position + size).map(|at| self.bytes.get(at as usize).copied().unwrap_or(0));
        bytes.rev().fold(0, |bits, byte| bits << 8 | u128::from(byte))
    }

    fn write(&mut self, position: u32, bytes: &[u8]) {
        let stored = self.stored(position, bytes.len());
        stored.copy_from_slice(&bytes[..stored.len()]);
    }

    fn write_bits(&mut self, position: u32, field: BitField, value: u64) {
        let mask = ((1u128 << field.width) - 1) << field.shift;
        let bits = self.read(position, field.bytes.into()) & !mask
            | u128::from(value) << field.shift & mask;
        self.write(position, &bits.to_le_bytes()[..field.bytes.into()]);
    }

    fn clear(&mut self, position: u32, size: u32) {
        self.stored(position, size as usize).fill(0);
        while let Some((&at, _)) = self.addresses.range(position..position + size).next() {
            self.addresses.remove(&at);
        }
    }
}
