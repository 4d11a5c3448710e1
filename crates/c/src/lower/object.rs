//! What the IR is told about each object: its size, alignment, shape and first contents.

use std::sync::Arc;

use fxa_ir::{Data, Definition, Field, Linkage, Object, Relocation, Shape, Symbol};

use super::Lowerer;
use crate::ast::{Global, Image, Span};
use crate::name::Name;
use crate::types::{Length, Qualifiers, Type, TypeKind};

/// A shape with more parts or levels than this is described as plain bytes, so that walks over it stay cheap.
const MOST_PARTS: usize = 1 << 12;
const MOST_LEVELS: usize = 32;

impl Lowerer<'_> {
    pub(super) fn object(
        &mut self,
        name: Option<Name>,
        ty: Type,
        alignment: Option<u32>,
        span: Span,
    ) -> Object {
        let types = &self.unit.types;
        Object {
            name: name.map(|name| self.cx.names.text(name).into_owned()),
            size: types.size(ty),
            alignment: types.preferred_alignment(ty).max(alignment.unwrap_or(1)),
            shape: self.shape(ty, 0).0,
            demands_entry_scheme: false,
            location: self.location(span),
        }
    }

    /// The shape, and how many parts it has, of a type that lies within `arrays` array types.
    fn shape(&mut self, ty: Type, arrays: usize) -> (Shape, usize) {
        let types = &self.unit.types;
        let bytes = (Shape::Scalar(types.size(ty)), 1);
        match *types.kind(ty) {
            TypeKind::Array(element, length) if arrays < MOST_LEVELS => {
                let (entry, parts) = self.shape(element, arrays + 1);
                let length = if let Length::Fixed(length) = length { length } else { 0 };
                (
                    Shape::Array { entry: Arc::new(entry), stride: types.size(element), length },
                    parts + 1,
                )
            }
            TypeKind::Record(id) => {
                let Some(body) = types.body(ty).filter(|body| body.depth <= MOST_LEVELS) else {
                    return bytes;
                };
                if let Some(known) = self.shapes.get(&id) {
                    return known.clone();
                }
                let mut parts = 1;
                let fields = body.members.iter().map(|member| {
                    let (shape, own) = match member.bits {
                        Some(bits) => (Shape::Scalar(bits.bytes.into()), 1),
                        None => self.shape(member.ty, 0),
                    };
                    parts += own;
                    Field { position: member.position, shape }
                });
                let record = Shape::Record(fields.collect());
                self.shapes
                    .entry(id)
                    .or_insert(if parts <= MOST_PARTS { (record, parts) } else { bytes })
                    .clone()
            }
            _ => bytes,
        }
    }

    pub(super) fn data(&mut self, global: &Global, image: &Image) -> Definition {
        let properties = &global.properties;
        let mut object = self.object(global.name, global.ty, properties.alignment, global.span);
        object.demands_entry_scheme = properties.demands_entry_scheme;
        if image.extent > object.size {
            (object.size, object.shape) = (image.extent, Shape::Scalar(image.extent));
        }
        let relocations = (image.addresses.iter())
            .map(|(&position, &(target, displacement))| Relocation {
                position,
                target: self.symbol(target),
                displacement,
            })
            .collect();
        let qualifiers = global.ty.qualifiers;
        let constant = properties.is_string_literal
            || qualifiers.contains(Qualifiers::CONST) && !qualifiers.contains(Qualifiers::VOLATILE);
        let (contents, secret) = (image.bytes.clone(), properties.secret);
        let constant = constant && !secret;
        let data = Data { contents, relocations, constant, secret, ..Data::zeroed(object) };
        Definition::Data(data.into())
    }

    /// Constant bytes that a local is initialised from.
    pub(super) fn template(&mut self, local: &Object, contents: Vec<u8>) -> Symbol {
        let object = Object { name: None, demands_entry_scheme: false, ..local.clone() };
        let symbol = self.add_symbol(None, Linkage::Internal);
        let data = Data::constant(object, contents);
        self.module.symbols[symbol].definition = Definition::Data(Box::new(data));
        symbol
    }
}
