//! Structs and unions, laid out as by `gcc -m32`.

use std::rc::Rc;

use cranelift_entity::entity_impl;
use rustc_hash::FxHashMap;

use super::{Integer, Qualifiers, Rank, Type, Types};
use crate::ast::Span;
use crate::name::Name;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RecordId(u32);
entity_impl!(RecordId);

pub(crate) struct Record {
    pub tag: Option<Name>,
    pub is_union: bool,
    /// A parameter of this union type takes an argument of any member's type.
    pub transparent: bool,
    pub body: Option<Rc<Body>>,
}

pub(crate) struct Body {
    /// Unnamed bit-fields are only padding, and are not here.
    pub members: Vec<Member>,
    /// The member that has each name, or the anonymous member that contains it.
    pub by_name: FxHashMap<Name, usize>,
    pub size: u32,
    pub alignment: u32,
    pub has_const_member: bool,
    /// How deeply records and arrays nest within it.
    pub depth: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub name: Option<Name>,
    pub ty: Type,
    pub position: u32,
    pub alignment: u32,
    pub bits: Option<BitField>,
}

/// Where a bit-field lies within the `bytes` bytes that are accessed to reach it.
#[derive(Clone, Copy)]
pub(crate) struct BitField {
    pub shift: u8,
    pub width: u8,
    pub bytes: u8,
}

/// A member as declared.
pub(crate) struct Field {
    pub name: Option<Name>,
    pub ty: Type,
    pub width: Option<u32>,
    pub alignment: Option<u32>,
    pub packed: bool,
    pub span: Span,
}

/// What attributes and `#pragma pack` say about a whole record.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    pub packed: bool,
    pub least_alignment: Option<u32>,
    pub most_member_alignment: Option<u32>,
}

impl Types {
    /// Lays out a record. Its size saturates, for the caller to check against the limit.
    pub fn lay_out(&mut self, fields: &[Field], is_union: bool, packing: Packing) -> Body {
        let mut alignment = packing.least_alignment.unwrap_or(1);
        let mut end = 0;
        let mut placed = Vec::with_capacity(fields.len());
        for field in fields {
            let (start, own) = self.place(field, if is_union { 0 } else { end }, packing);
            end =
                end.max(start + field.width.map_or(8 * u64::from(self.size(field.ty)), u64::from));
            if field.name.is_some() || field.width.is_none() {
                alignment = alignment.max(own);
                placed.push((field, start, own));
            }
        }
        let size = end.div_ceil(8).next_multiple_of(alignment.into());
        let members: Vec<_> = (placed.into_iter())
            .map(|(field, start, alignment)| self.member(field, start, alignment, size))
            .collect();
        let inner = |member: &Member| self.body(self.innermost(member.ty));
        let is_const = |member: &Member| {
            member.ty.qualifiers.contains(Qualifiers::CONST)
                || inner(member).is_some_and(|body| body.has_const_member)
        };
        let depth = |member: &Member| {
            self.nesting(member.ty).count() + inner(member).map_or(0, |body| body.depth)
        };
        Body {
            by_name: FxHashMap::default(),
            size: size.try_into().unwrap_or(u32::MAX),
            alignment,
            has_const_member: members.iter().any(is_const),
            depth: members.iter().map(depth).max().unwrap_or(0),
            members,
        }
    }

    /// The bit at which a field starts, if `free` is the first unused one, and the field's alignment.
    fn place(&self, field: &Field, free: u64, packing: Packing) -> (u64, u32) {
        let align = |bit: u64, bytes: u32| bit.next_multiple_of(8 * u64::from(bytes));
        let cap = |bytes: u32| bytes.min(packing.most_member_alignment.unwrap_or(bytes));
        let natural = self.alignment(field.ty);
        let packed = packing.packed || field.packed;
        let declared = field.alignment.unwrap_or(1);
        let Some(width) = field.width else {
            let alignment = cap(if packed { declared } else { declared.max(natural) });
            return (align(free, alignment), alignment);
        };
        if width == 0 {
            return (align(free, natural.max(declared)), 1);
        }
        let mut start = field.alignment.map_or(free, |bytes| align(free, cap(bytes)));
        let capped = packing.most_member_alignment.is_some();
        // A bit-field may not reach into more units of its type's alignment than the type itself does.
        let unit = 8 * u64::from(natural);
        let units = (start % unit + u64::from(width)).div_ceil(unit);
        if !packed && !capped && units > u64::from(self.size(field.ty) / natural) {
            start = align(start, natural);
        }
        (start, cap(if packed && !capped { declared } else { declared.max(natural) }))
    }

    fn member(&mut self, field: &Field, start: u64, alignment: u32, record_size: u64) -> Member {
        let (name, ty, position) = (field.name, field.ty, (start / 8) as u32);
        let (Some(width), Some(declared)) = (field.width, self.integer(ty)) else {
            return Member { name, ty, position, alignment, bits: None };
        };
        // Neighbours share whole aligned units where the record has room, so that they promote together.
        let span = |unit: u64| {
            (start / 8 / unit * unit, (start + u64::from(width)).div_ceil(8).next_multiple_of(unit))
        };
        let whole_units = span(declared.rank.size().min(4).into());
        let (first, end) = if whole_units.1 <= record_size { whole_units } else { span(1) };
        let (shift, bytes) = ((start - 8 * first) as u8, (end - first) as u8);
        let bits = Some(BitField { shift, width: width as u8, bytes });
        let narrowed = Integer { rank: Rank::holding(width), bits: width, ..declared };
        let own = if width == declared.bits { ty } else { self.integer_type(narrowed) };
        Member {
            name,
            ty: self.qualify(own, ty.qualifiers),
            position: first as u32,
            alignment,
            bits,
        }
    }
}
