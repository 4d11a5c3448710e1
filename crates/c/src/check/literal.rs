//! Constants and string literals as expressions.

use super::Checker;
use crate::ast::{Definition, ExprId, ExprKind, Image, Span};
use crate::context::Result;
use crate::limits;
use crate::literal::{self, Encoding, Number};
use crate::types::{Floating, Integer, Length, Rank, Type};

impl Checker<'_, '_> {
    /// The constant of an integer or pointer type that has the low bits of `value`.
    pub fn integer(&mut self, value: i128, ty: Type, span: Span) -> ExprId {
        let bits = self.wrap(value as u64, ty);
        self.make(ExprKind::Constant(bits), ty, span)
    }

    pub fn floating(&mut self, value: f64, kind: Floating, span: Span) -> ExprId {
        let bits = match kind {
            Floating::Float => (value as f32).to_bits().into(),
            _ => value.to_bits(),
        };
        self.make(ExprKind::Constant(bits), kind.into(), span)
    }

    pub fn number(&mut self, span: Span) -> Result<ExprId> {
        let (value, unsigned, longs, decimal) =
            match literal::number(self.cx, self.tokens[span.first as usize])? {
                Number::Floating { value, kind } => return Ok(self.floating(value, kind, span)),
                Number::Integer { value, unsigned, longs, decimal } => {
                    (i128::from(value), unsigned, longs, decimal)
                }
            };
        let c89 = self.cx.options.standard.edition == crate::options::Edition::C89;
        let ranks = &[Rank::Int, Rank::Long, Rank::LongLong][longs..];
        let candidates =
            ranks.iter().flat_map(|&rank| [true, false].map(|s| Integer::new(rank, s)));
        let mut allowed = candidates.filter(|candidate| match candidate.signed {
            true => !unsigned,
            false => unsigned || !decimal || c89 && candidate.rank == Rank::Long,
        });
        let fitting = allowed.find(|candidate| candidate.holds(value));
        let ty = fitting.map_or(Type::ULLONG, |integer| self.unit.types.integer_type(integer));
        Ok(self.integer(value, ty, span))
    }

    pub fn character(&mut self, span: Span) -> Result<ExprId> {
        let (value, encoding) = literal::character(self.cx, self.tokens[span.first as usize])?;
        let ty = if encoding == Encoding::Narrow { Type::INT } else { element_type(encoding) };
        Ok(self.integer(value.into(), ty, span))
    }

    pub fn string_literal(&mut self, span: Span) -> Result<ExprId> {
        let tokens = &self.tokens[span.first as usize..=span.last as usize];
        let (bytes, encoding) = literal::string(self.cx, tokens)?;
        self.string(bytes, element_type(encoding), span)
    }

    /// An array in static storage. Equal ones are one object.
    pub(super) fn string(&mut self, bytes: Vec<u8>, element: Type, span: Span) -> Result<ExprId> {
        let extent = bytes.len() as u32;
        let length = Length::Fixed(extent / self.types().size(element));
        let ty = self.unit.types.array(element, length);
        let key = (bytes, ty);
        let global = match self.strings.get(&key) {
            Some(&global) => global,
            None => {
                self.initialised += key.0.len();
                self.check_limit(limits::INITIALISED_SIZE, self.initialised, span)?;
                let global = self.new_global(None, ty, span);
                let image = Image { bytes: key.0.clone(), extent, ..Image::default() };
                self.unit.globals[global].definition = Definition::Data(image);
                self.unit.globals[global].properties.is_string_literal = true;
                self.strings.insert(key, global);
                global
            }
        };
        Ok(self.make(ExprKind::Global(global), ty, span))
    }

    /// The bytes of a string literal.
    pub fn string_bytes(&self, expr: ExprId) -> Option<&[u8]> {
        let ExprKind::Global(global) = *self.kind(expr) else { return None };
        let global = &self.unit.globals[global];
        match &global.definition {
            Definition::Data(image) if global.properties.is_string_literal => Some(&image.bytes),
            _ => None,
        }
    }
}

fn element_type(encoding: Encoding) -> Type {
    match encoding {
        Encoding::Narrow => Type::CHAR,
        Encoding::Utf16 => Type::USHORT,
        Encoding::Utf32 => Type::UINT,
        Encoding::Wide => Type::LONG,
    }
}
