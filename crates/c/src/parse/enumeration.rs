//! Enum specifiers, and the integer type that each enum gets.

use super::Parser;
use crate::ast::Span;
use crate::check::Entity;
use crate::context::Result;
use crate::name::Name;
use crate::token::Kind;
use crate::types::{Integer, Rank, Type, TypeKind};

struct Enumerator {
    name: Name,
    span: Span,
    value: i128,
}

impl Parser<'_, '_> {
    pub(super) fn enum_specifier(&mut self) -> Result<Type> {
        let start = self.here();
        let (mut attributes, tag) = self.tag()?;
        let fixed = self.enum_type_specifier()?;
        let ty = self.tagged_type(Kind::Enum, tag)?;
        let TypeKind::Enum(id) = *self.ck.types().kind(ty) else {
            unreachable!("the tag's kind is checked")
        };
        if let Some(fixed) = fixed {
            self.ck.unit.types.enums[id].underlying = fixed;
        }
        if self.peek() != Kind::LBrace {
            return Ok(ty);
        }
        let enumerators = self.tag_body(ty, Self::enumerator_list)?;
        self.trailing_attributes(&mut attributes)?;
        let signed = enumerators.iter().any(|each| each.value < 0);
        let least = match attributes.mode {
            Some((size, _)) => Rank::holding(8 * size),
            None if attributes.packed => Rank::Char,
            None => Rank::Int,
        };
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::LongLong]
            .into_iter()
            .filter(|&rank| rank >= least);
        let mut candidates = ranks.map(|rank| fixed.unwrap_or(Integer::new(rank, signed)));
        let Some(underlying) =
            candidates.find(|integer| enumerators.iter().all(|each| integer.holds(each.value)))
        else {
            return self.ck.fail(start, "the values of this enum do not all fit its type");
        };
        let enumeration = &mut self.ck.unit.types.enums[id];
        (enumeration.underlying, enumeration.complete) = (underlying, true);
        for each in
            enumerators.iter().filter(|each| fixed.is_some() || !Integer::INT.holds(each.value))
        {
            self.ck.scopes.bind(each.name, Entity::Constant(each.value, ty), each.span);
        }
        Ok(ty)
    }

    /// C23's `: type`.
    fn enum_type_specifier(&mut self) -> Result<Option<Integer>> {
        // In `_Generic`, and in an unnamed bit-field, an expression follows the colon.
        if self.peek() != Kind::Colon || !self.starts_type_name(1) {
            return Ok(None);
        }
        self.advance();
        let (ty, specifiers) = self.specifier_qualifier_list()?;
        match self.ck.types().integer(ty) {
            None => self.ck.fail(specifiers.span, "the type of an enum must be an integer type"),
            integer => Ok(integer),
        }
    }

    fn enumerator_list(&mut self) -> Result<Vec<Enumerator>> {
        let mut list: Vec<Enumerator> = Vec::new();
        loop {
            let (name, span) = self.identifier()?;
            self.skip_attributes()?;
            let value = match self.eat(Kind::Assign) {
                true => self.constant_expression()?.0,
                false => list.last().map_or(0, |previous| previous.value + 1),
            };
            let holds = |ty: &Type| {
                self.ck.types().integer(*ty).is_some_and(|integer| integer.holds(value))
            };
            let ty = [Type::INT, Type::UINT, Type::LLONG]
                .into_iter()
                .find(holds)
                .unwrap_or(Type::ULLONG);
            self.ck.bind_once(name, Entity::Constant(value, ty), span)?;
            list.push(Enumerator { name, span, value });
            if !self.eat(Kind::Comma) || self.peek() == Kind::RBrace {
                return Ok(list);
            }
        }
    }
}
