//! Objects in memory: their addresses, reading and writing them, and their first values.

use fxa_ir::{InstKind, Operand, Space};
use fxa_isa::{LoadKind, Operation, Size, Width};
use rustc_hash::FxHashMap;

use super::function::Body;
use crate::ast::{ExprId, ExprKind, Initialiser, LocalId, Part};
use crate::operator::BinaryOp;
use crate::types::{BitField, Qualifiers, Type};

/// A local with more constants than this is copied from a template, not stored piece by piece.
const MOST_STORES: usize = 32;
/// A template may have this many bytes for each constant.
const SPARSEST_TEMPLATE: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Lvalue {
    pub address: Operand,
    ty: Type,
    bits: Option<BitField>,
}

impl Lvalue {
    pub fn new(address: Operand, ty: Type) -> Self {
        Self { address, ty, bits: None }
    }

    fn is_volatile(self) -> bool {
        self.ty.qualifiers.contains(Qualifiers::VOLATILE)
    }
}

/// The part of a bit-field that one access reaches.
struct Piece {
    /// Bytes from the place's address.
    position: i32,
    size: Size,
    /// Where the part starts in the unit accessed, and in the field's value.
    unit_shift: u32,
    value_shift: u32,
    mask: u32,
}

fn pieces(field: BitField) -> Vec<Piece> {
    let (first, end) = (u32::from(field.shift), u32::from(field.shift) + u32::from(field.width));
    let (mut pieces, mut position) = (Vec::new(), 0);
    while position < u32::from(field.bytes) {
        let size = size_of(1 << (u32::from(field.bytes) - position).min(4).ilog2());
        let (low, high) = (first.max(8 * position), end.min(8 * (position + size.bytes())));
        let mask = u32::MAX >> (32 - (high - low));
        pieces.push(Piece {
            position: position as i32,
            size,
            unit_shift: low - 8 * position,
            value_shift: low - first,
            mask,
        });
        position += size.bytes();
    }
    pieces
}

fn size_of(bytes: u32) -> Size {
    match bytes {
        1 => Size::Byte,
        2 => Size::Half,
        4 => Size::Word,
        _ => Size::Pair,
    }
}

impl Body<'_, '_> {
    /// Where an object is. An aggregate that is only a value is in a temporary.
    pub fn lvalue(&mut self, id: ExprId) -> Lvalue {
        let expr = &self.unit.exprs[id];
        let address = match expr.kind {
            ExprKind::Global(global) => Operand::Symbol(self.module.symbol(global), 0),
            ExprKind::Local(local) => self.local_address(local),
            ExprKind::Deref(pointer) => self.value(pointer),
            ExprKind::Member { record, position, bits, .. } => {
                let record = self.lvalue(record).address;
                self.locate(expr.span);
                return Lvalue {
                    address: self.builder.displace(record, position as i32),
                    ty: expr.ty,
                    bits,
                };
            }
            ExprKind::Initialise(local, ref parts) => {
                self.locate(expr.span);
                self.initialise(local, parts)
            }
            _ => self.value(id),
        };
        Lvalue::new(address, expr.ty)
    }

    /// The value of a scalar, or the address of anything else.
    pub fn load(&mut self, lvalue: Lvalue) -> Operand {
        let types = &self.unit.types;
        if types.scalar(lvalue.ty).is_none() {
            return lvalue.address;
        }
        if let Some(field) = lvalue.bits {
            return self.load_bits(lvalue, field);
        }
        let signed = types.integer(lvalue.ty).is_some_and(|integer| integer.signed);
        let kind = match size_of(types.size(lvalue.ty)) {
            Size::Byte if signed => LoadKind::I8,
            Size::Half if signed => LoadKind::I16,
            size => size.unsigned(),
        };
        self.builder.value(InstKind::Load {
            space: Space::Keyed,
            kind,
            address: lvalue.address,
            volatile: lvalue.is_volatile(),
        })
    }

    pub fn store(&mut self, lvalue: Lvalue, value: Operand) {
        let (types, address) = (&self.unit.types, lvalue.address);
        let bytes = types.size(lvalue.ty);
        match lvalue.bits {
            Some(field) => self.store_bits(lvalue, field, value),
            None if types.is_aggregate(lvalue.ty) => self.copy(address, value, bytes),
            None => {
                let (size, volatile) = (size_of(bytes), lvalue.is_volatile());
                self.builder.effect(InstKind::Store {
                    space: Space::Keyed,
                    size,
                    address,
                    value,
                    volatile,
                });
            }
        }
    }

    pub fn copy(&mut self, to: Operand, from: Operand, bytes: u32) {
        if bytes > 0 {
            self.builder.effect(InstKind::Copy { to, from, bytes });
        }
    }

    fn clear(&mut self, to: Operand, bytes: u32) {
        if bytes > 0 {
            self.builder.effect(InstKind::Clear { to, bytes });
        }
    }

    fn load_unit(&mut self, lvalue: Lvalue, piece: &Piece) -> (Operand, Operand) {
        let address = self.builder.displace(lvalue.address, piece.position);
        let (kind, volatile) = (piece.size.unsigned(), lvalue.is_volatile());
        (
            address,
            self.builder.value(InstKind::Load { space: Space::Keyed, kind, address, volatile }),
        )
    }

    fn load_bits(&mut self, lvalue: Lvalue, field: BitField) -> Operand {
        let width = self.module.width(lvalue.ty);
        let mut value = None;
        for piece in pieces(field) {
            let (_, unit) = self.load_unit(lvalue, &piece);
            let mut part = self.shift(BinaryOp::Shr, unit, piece.unit_shift);
            if width == Width::Pair {
                part = self.builder.compute(Operation::ExtendU32, &[part]);
            }
            let part = self.shift(BinaryOp::Shl, part, piece.value_shift);
            value = Some(value.map_or(part, |lower| self.bitwise(BinaryOp::Or, lower, part)));
        }
        self.truncate(value.expect("a named bit-field has bits"), lvalue.ty)
    }

    fn store_bits(&mut self, lvalue: Lvalue, field: BitField, value: Operand) {
        for piece in pieces(field) {
            let mut part = self.shift(BinaryOp::Shr, value, piece.value_shift);
            if self.builder.function.width(part) == Width::Pair {
                part = self.builder.compute(Operation::Low, &[part]);
            }
            let part = self.bitwise(BinaryOp::And, part, Operand::Word(piece.mask));
            let part = self.shift(BinaryOp::Shl, part, piece.unit_shift);
            let (address, unit) = self.load_unit(lvalue, &piece);
            let others =
                self.bitwise(BinaryOp::And, unit, Operand::Word(!(piece.mask << piece.unit_shift)));
            let value = self.bitwise(BinaryOp::Or, others, part);
            self.builder.effect(InstKind::Store {
                space: Space::Keyed,
                size: piece.size,
                address,
                value,
                volatile: lvalue.is_volatile(),
            });
        }
    }

    /// Gives a local its first value, and returns its address.
    fn initialise(&mut self, local: LocalId, parts: &[Initialiser]) -> Operand {
        let (start, ty) = (self.local_address(local), self.unit.locals[local].ty);
        let size = self.unit.types.size(ty);
        if let Some(contents) = self.template_contents(parts, size) {
            let object = self.describe_local(local);
            let template = self.module.template(&object, contents);
            self.copy(start, Operand::Symbol(template, 0), size);
            return start;
        }
        if !self.module.has_room_for(parts.len()) {
            return start;
        }
        if !self.covers(parts, size) {
            self.clear(start, size);
        }
        // A range designator gives one value, evaluated once, to many elements.
        let mut values = FxHashMap::default();
        for &Initialiser { position, part } in parts {
            let address = self.builder.displace(start, position as i32);
            let mut value = |expr| *values.entry(expr).or_insert_with(|| self.value(expr));
            match part {
                Part::Zero(bytes) => self.clear(address, bytes),
                Part::Copy(expr, bytes) => {
                    let from = value(expr);
                    self.copy(address, from, bytes);
                }
                Part::Scalar(expr, bits) => {
                    let value = value(expr);
                    let ty = self
                        .unit
                        .types
                        .qualify(self.unit.exprs[expr].ty.unqualified(), ty.qualifiers);
                    self.store(Lvalue { address, ty, bits }, value);
                }
            }
        }
        start
    }

    /// Whether the parts plainly write every byte.
    fn covers(&self, parts: &[Initialiser], size: u32) -> bool {
        let written = parts.iter().try_fold(0, |end, each| {
            let is_whole = !matches!(each.part, Part::Scalar(_, Some(_)));
            (is_whole && each.position == end).then(|| end + self.unit.size_of_part(each.part))
        });
        written == Some(size)
    }

    fn template_contents(&self, parts: &[Initialiser], size: u32) -> Option<Vec<u8>> {
        if parts.len() <= MOST_STORES || size as usize / SPARSEST_TEMPLATE > parts.len() {
            return None;
        }
        let mut contents = vec![0; size as usize];
        for each in parts {
            let Part::Scalar(expr, None) = each.part else { return None };
            let ExprKind::Constant(bits) = self.unit.exprs[expr].kind else { return None };
            let length = self.unit.size_of_part(each.part) as usize;
            contents[each.position as usize..][..length]
                .copy_from_slice(&bits.to_le_bytes()[..length]);
        }
        Some(contents)
    }
}
