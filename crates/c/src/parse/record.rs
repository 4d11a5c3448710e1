//! Struct and union specifiers, and the tags that they share with enums.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Parser;
use super::declarator::Naming;
use super::role::Role;
use super::specifier::Specifiers;
use crate::ast::Span;
use crate::check::Attributes;
use crate::context::Result;
use crate::limits;
use crate::name::Name;
use crate::token::Kind;
use crate::types::{Enum, Field, Integer, Length, Packing, Rank, Record, Type, TypeKind};

impl Parser<'_, '_> {
    /// Finds or declares the type that `struct`, `union` or `enum` and a tag name.
    pub(super) fn tagged_type(&mut self, keyword: Kind, tag: Option<(Name, Span)>) -> Result<Type> {
        let defines = self.peek() == Kind::LBrace;
        let Some((name, span)) = tag else {
            if !defines && self.peek() != Kind::Colon {
                return Err(self.unexpected("a tag or `{`"));
            }
            return Ok(self.new_tagged_type(keyword, None));
        };
        let declares = defines || self.peek() == Kind::Semicolon;
        let Some(earlier) = self.ck.scopes.find_tag(name, declares) else {
            let ty = self.new_tagged_type(keyword, Some(name));
            self.ck.scopes.bind_tag(name, ty, span);
            return Ok(ty);
        };
        let ty = earlier.meaning;
        let earlier_keyword = match self.ck.types().record(ty) {
            Some(record) if record.is_union => Kind::Union,
            Some(_) => Kind::Struct,
            None => Kind::Enum,
        };
        let problem = if earlier_keyword != keyword {
            format!("{} is the tag of {}", self.ck.quote(name), self.ck.describe(ty))
        } else if defines && (self.ck.types().is_complete(ty) || self.open_tags.contains(&ty)) {
            format!("{} is defined twice", self.ck.describe(ty))
        } else {
            return Ok(ty);
        };
        self.ck.error(span, problem);
        Err(self.ck.note(earlier.span, "the earlier declaration is here"))
    }

    fn new_tagged_type(&mut self, keyword: Kind, tag: Option<Name>) -> Type {
        let types = &mut self.ck.unit.types;
        let kind = if keyword == Kind::Enum {
            let underlying = Integer::new(Rank::Int, false);
            TypeKind::Enum(types.enums.push(Enum { tag, underlying, complete: false }))
        } else {
            let is_union = keyword == Kind::Union;
            TypeKind::Record(types.records.push(Record {
                tag,
                is_union,
                transparent: false,
                body: None,
            }))
        };
        types.intern(kind)
    }

    /// The keyword's attributes and tag.
    pub(super) fn tag(&mut self) -> Result<(Attributes, Option<(Name, Span)>)> {
        let mut attributes = Attributes::default();
        self.advance();
        self.attributes(&mut attributes)?;
        Ok((attributes, (self.peek() == Kind::Identifier).then(|| self.identifier()).transpose()?))
    }

    /// Reads `{ … }`, within which `ty` cannot be defined again.
    pub(super) fn tag_body<T>(
        &mut self,
        ty: Type,
        inner: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.expect(Kind::LBrace)?;
        self.open_tags.push(ty);
        let outcome = inner(self);
        self.open_tags.pop();
        self.apply_pragmas();
        outcome.and_then(|body| self.expect(Kind::RBrace).map(|_| body))
    }

    pub(super) fn struct_or_union_specifier(&mut self) -> Result<Type> {
        let (keyword, span) = (self.peek(), self.here());
        let (mut attributes, tag) = self.tag()?;
        let ty = self.tagged_type(keyword, tag)?;
        let (Kind::LBrace, &TypeKind::Record(id)) = (self.peek(), self.ck.types().kind(ty)) else {
            return Ok(ty);
        };
        let mut fields = Vec::new();
        self.tag_body(ty, |this| {
            while !matches!(this.peek(), Kind::RBrace | Kind::End) {
                this.recovering(|this| this.member_declaration(&mut fields))?;
            }
            Ok(())
        })?;
        self.trailing_attributes(&mut attributes)?;
        let by_name = self.index_members(&fields, keyword == Kind::Union);
        let packing = Packing {
            packed: attributes.packed,
            least_alignment: attributes.aligned,
            most_member_alignment: self.pragmas.pack,
        };
        let mut body = self.ck.unit.types.lay_out(&fields, keyword == Kind::Union, packing);
        body.by_name = by_name;
        self.ck.check_limit(limits::OBJECT_SIZE, body.size as usize, span)?;
        self.ck.check_limit(limits::NESTING, body.depth, span)?;
        let record = &mut self.ck.unit.types.records[id];
        (record.body, record.transparent) = (Some(Rc::new(body)), attributes.transparent_union);
        Ok(ty)
    }

    /// Finds the member for each name, and checks what depends on the other members.
    fn index_members(&mut self, fields: &[Field], is_union: bool) -> FxHashMap<Name, usize> {
        let mut by_name = FxHashMap::default();
        let members: Vec<_> =
            fields.iter().filter(|field| field.name.is_some() || field.width.is_none()).collect();
        for (index, field) in members.iter().enumerate() {
            let inner = self.ck.types().body(field.ty).filter(|_| field.name.is_none()).cloned();
            for &name in field.name.iter().chain(inner.iter().flat_map(|body| body.by_name.keys()))
            {
                if by_name.insert(name, index).is_some() {
                    self.ck.error(
                        field.span,
                        format!("there are two members named {}", self.ck.quote(name)),
                    );
                }
            }
            let is_flexible =
                matches!(self.ck.types().element(field.ty), Some((_, Length::Unknown)));
            if is_flexible && (is_union || index == 0 || index + 1 < members.len()) {
                self.ck.error(
                    field.span,
                    "a member may be an array with no length only after all of a struct's others",
                );
            }
        }
        by_name
    }

    fn member_declaration(&mut self, fields: &mut Vec<Field>) -> Result<()> {
        while self.eat(Kind::Extension) {}
        if self.eat(Kind::Semicolon) {
            return Ok(());
        }
        if self.keyword(0) == Kind::StaticAssert {
            return self.static_assert_declaration();
        }
        let names_typedef = self.typedef_name(0).is_some();
        let (base, specifiers) = self.specifier_qualifier_list()?;
        if self.peek() == Kind::Semicolon {
            if !names_typedef
                && self.ck.types().record(base).is_some_and(|record| record.tag.is_none())
            {
                fields.push(self.field(
                    None,
                    base,
                    None,
                    &specifiers.attributes,
                    specifiers.span,
                )?);
            }
        } else {
            loop {
                fields.push(self.member_declarator(base, &specifiers)?);
                if !self.eat(Kind::Comma) {
                    break;
                }
            }
        }
        // Like gcc, let the last member go without its semicolon.
        if self.peek() == Kind::RBrace { Ok(()) } else { self.expect(Kind::Semicolon).map(drop) }
    }

    fn member_declarator(&mut self, base: Type, specifiers: &Specifiers) -> Result<Field> {
        let naming = if self.peek() == Kind::Colon { Naming::Abstract } else { Naming::Named };
        let mut declarator = self.declarator(base, specifiers.attributes, naming)?;
        let width = self
            .eat(Kind::Colon)
            .then(|| self.bit_field_width(declarator.ty, declarator.name))
            .transpose()?;
        self.attributes(&mut declarator.attributes)?;
        self.check_role(width.map_or(Role::Member, |_| Role::BitField), &declarator, specifiers);
        self.field(declarator.name, declarator.ty, width, &declarator.attributes, declarator.span)
    }

    fn field(
        &mut self,
        name: Option<Name>,
        ty: Type,
        width: Option<u32>,
        attributes: &Attributes,
        span: Span,
    ) -> Result<Field> {
        if self.ck.types().is_variably_modified(ty) {
            return self.refuse(span, "members of variable-length array type are");
        }
        if self.ck.types().element(ty).is_none() {
            self.ck.require_complete(ty, span, "this member")?;
        }
        Ok(Field {
            name,
            ty,
            width,
            alignment: attributes.aligned,
            packed: attributes.packed,
            span,
        })
    }

    fn bit_field_width(&mut self, ty: Type, name: Option<Name>) -> Result<u32> {
        let (width, span) = self.constant_expression()?;
        let Some(integer) = self.ck.types().integer(ty) else {
            return self.ck.fail(
                span,
                format!("a bit-field must be an integer, not {}", self.ck.describe(ty)),
            );
        };
        let least = u32::from(name.is_some());
        match u32::try_from(width) {
            Ok(width) if (least..=integer.bits).contains(&width) => Ok(width),
            _ => self.ck.fail(
                span,
                format!("the width of this bit-field must be from {least} to {}", integer.bits),
            ),
        }
    }
}
