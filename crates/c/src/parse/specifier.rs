//! Declaration specifiers and type names.

use super::Parser;
use super::declarator::Naming;
use super::role::Role;
use crate::ast::Span;
use crate::check::{Attributes, Entity, Storage};
use crate::context::Result;
use crate::name::Name;
use crate::options::{Edition, Warning};
use crate::token::Kind;
use crate::types::{Integer, Qualifiers, Rank, Type};

#[derive(Clone, Copy)]
pub(super) struct Specifiers {
    /// `None` where the type is to be that of the initialiser.
    pub ty: Option<Type>,
    pub qualifiers: Qualifiers,
    pub storage: Option<Storage>,
    pub constexpr: bool,
    pub thread_local: Option<Span>,
    /// The strictest `_Alignas`.
    pub alignas: Option<(u32, Span)>,
    pub attributes: Attributes,
    /// The `A` of `restrict A`.
    pub restricted_to: Option<(Name, Span)>,
    pub span: Span,
}

/// The type specifiers read so far.
#[derive(Default)]
struct Words {
    /// `int`, `char`, `double` or a type that takes no other word.
    base: Option<Type>,
    is_named: bool,
    signed: Option<bool>,
    shorts: u32,
    longs: u32,
    inferred: bool,
    clash: bool,
}

impl Words {
    fn any(&self) -> bool {
        self.base.is_some()
            || self.signed.is_some()
            || self.shorts + self.longs > 0
            || self.inferred
    }

    fn set_base(&mut self, ty: Type, is_named: bool) {
        self.clash |= self.base.replace(ty).is_some();
        self.is_named = is_named;
    }
}

pub(super) fn qualifier(kind: Kind) -> Option<Qualifiers> {
    match kind {
        Kind::Const => Some(Qualifiers::CONST),
        Kind::Volatile => Some(Qualifiers::VOLATILE),
        Kind::Restrict => Some(Qualifiers::RESTRICT),
        Kind::Atomic => Some(Qualifiers::ATOMIC),
        _ => None,
    }
}

fn storage_class(kind: Kind) -> Option<Storage> {
    match kind {
        Kind::Typedef => Some(Storage::Typedef),
        Kind::Extern => Some(Storage::Extern),
        Kind::Static => Some(Storage::Static),
        Kind::Auto => Some(Storage::Auto),
        Kind::Register => Some(Storage::Register),
        _ => None,
    }
}

impl Parser<'_, '_> {
    pub(super) fn typedef_name(&self, ahead: usize) -> Option<Type> {
        match self.ck.scopes.find(self.token(ahead).spelling)? {
            Entity::Typedef(ty) => Some(ty),
            _ => None,
        }
    }

    pub(super) fn starts_type_name(&self, ahead: usize) -> bool {
        use Kind::*;
        match self.keyword(ahead) {
            Void | Bool | Char | Short | Int | Long | Float | Double | Signed | Unsigned
            | Complex | Struct | Union | Enum | Typeof | TypeofUnqual | UnsupportedType
            | Attribute | Alignas => true,
            Identifier => self.typedef_name(ahead).is_some(),
            kind => qualifier(kind).is_some(),
        }
    }

    pub(super) fn starts_specifiers(&self, ahead: usize) -> bool {
        use Kind::*;
        let kind = self.keyword(ahead);
        matches!(kind, Inline | Noreturn | ThreadLocal | Constexpr | AutoType)
            || storage_class(kind).is_some()
            || self.starts_type_name(ahead)
    }

    /// Whether an undeclared name stands where only a type could.
    pub(super) fn at_unknown_type(&self) -> bool {
        self.peek() == Kind::Identifier
            && matches!(self.token(1).kind, Kind::Identifier | Kind::Star)
            && matches!(self.ck.scopes.find(self.token(0).spelling), None | Some(Entity::Invalid))
    }

    pub(super) fn declaration_specifiers(&mut self, attributes: Attributes) -> Result<Specifiers> {
        let start = self.here();
        let mut specifiers = Specifiers {
            ty: None,
            qualifiers: Qualifiers::NONE,
            storage: None,
            constexpr: false,
            thread_local: None,
            alignas: None,
            attributes,
            restricted_to: None,
            span: start,
        };
        let mut words = Words::default();
        while self.type_specifier(&mut words)?
            || self.other_specifier(&mut specifiers, words.any())?
        {}
        specifiers.span = self.since(start);
        let edition = self.ck.cx.options.standard.edition;
        if !words.any() && specifiers.storage == Some(Storage::Auto) && edition >= Edition::C23 {
            (specifiers.storage, words.inferred) = (None, true);
        }
        if !words.any() && edition > Edition::C89 {
            self.ck.warn(Warning::ImplicitInt, specifiers.span, "no type is given, so it is `int`");
        }
        if !words.inferred {
            let ty = self.resolve(&words, specifiers.span)?;
            specifiers.ty = Some(self.qualified(ty, specifiers.qualifiers, specifiers.span));
        }
        Ok(specifiers)
    }

    /// Specifiers that must give a type and no storage class.
    pub(super) fn specifier_qualifier_list(&mut self) -> Result<(Type, Specifiers)> {
        if !self.starts_specifiers(0) && !self.at_unknown_type() && !self.at_attribute() {
            return Err(self.unexpected("a type"));
        }
        let specifiers = self.nested(|this| this.declaration_specifiers(Attributes::default()))?;
        match specifiers.ty {
            Some(ty) if specifiers.storage.is_none() => Ok((ty, specifiers)),
            _ => self.ck.fail(specifiers.span, "only a type and its qualifiers may stand here"),
        }
    }

    pub(super) fn type_name(&mut self) -> Result<Type> {
        let (base, specifiers) = self.specifier_qualifier_list()?;
        let declarator = self.declarator(base, specifiers.attributes, Naming::Abstract)?;
        self.check_role(Role::TypeName, &declarator, &specifiers);
        Ok(declarator
            .attributes
            .aligned
            .map_or(declarator.ty, |alignment| declarator.ty.aligned(alignment)))
    }

    /// Reads one type specifier, if one is next.
    fn type_specifier(&mut self, words: &mut Words) -> Result<bool> {
        let span = self.here();
        let kind = if words.any() { self.peek() } else { self.keyword(0) };
        match kind {
            Kind::Void => words.set_base(Type::VOID, true),
            Kind::Bool => words.set_base(Type::BOOL, true),
            Kind::Float => words.set_base(Type::FLOAT, true),
            Kind::Char => words.set_base(Type::CHAR, false),
            Kind::Int => words.set_base(Type::INT, false),
            Kind::Double => words.set_base(Type::DOUBLE, false),
            Kind::Short => words.shorts += 1,
            Kind::Long => words.longs += 1,
            Kind::Signed | Kind::Unsigned => {
                words.clash |= words.signed.replace(kind == Kind::Signed).is_some()
            }
            Kind::AutoType => words.inferred = true,
            Kind::Complex => return self.refuse(span, "`_Complex` numbers are"),
            Kind::UnsupportedType => {
                return self.refuse(
                    span,
                    &format!("the type {} is", self.ck.quote(self.token(0).spelling)),
                );
            }
            Kind::Identifier if !words.any() => match self.typedef_name(0) {
                Some(ty) => words.set_base(ty, true),
                None if self.at_unknown_type() => words.set_base(self.unknown_type(), true),
                None => return Ok(false),
            },
            _ => {
                let Some(ty) = self.compound_type_specifier(kind)? else { return Ok(false) };
                words.set_base(ty, true);
                return Ok(true);
            }
        }
        self.advance();
        Ok(true)
    }

    /// Reports an unknown type once, and lets `int` stand in for it.
    fn unknown_type(&mut self) -> Type {
        let (name, span) = (self.token(0).spelling, self.here());
        if self.ck.scopes.find(name).is_none() {
            self.ck.error(span, format!("{} is not a known type", self.ck.quote(name)));
            if let Some(tagged) = self.ck.scopes.find_tag(name, false) {
                self.ck.cx.help(format!("write {}", self.ck.describe(tagged.meaning)));
            } else {
                self.ck.suggest_declaration(name);
            }
            self.ck.scopes.bind(name, Entity::Invalid, span);
        }
        Type::INT
    }

    fn compound_type_specifier(&mut self, kind: Kind) -> Result<Option<Type>> {
        Ok(Some(match kind {
            Kind::Struct | Kind::Union => self.struct_or_union_specifier()?,
            Kind::Enum => self.enum_specifier()?,
            Kind::Typeof | Kind::TypeofUnqual => {
                self.advance();
                let ty = self.parenthesised(Self::typeof_operand)?;
                if kind == Kind::Typeof { ty } else { ty.unqualified() }
            }
            Kind::Atomic if self.token(1).kind == Kind::LParen => {
                let span = self.advance();
                let ty = self.parenthesised(Self::type_name)?;
                self.qualified(ty, Qualifiers::ATOMIC, span)
            }
            _ => return Ok(None),
        }))
    }

    fn typeof_operand(&mut self) -> Result<Type> {
        if self.starts_type_name(0) {
            return self.type_name();
        }
        let operand = self.expression()?;
        self.ck.refuse_bit_field(operand, "typeof")?;
        let ty = self.ck.ty(operand);
        if self.ck.types().is_variably_modified(ty) {
            self.lengths.push(operand);
        }
        Ok(ty)
    }

    /// Reads one specifier that is not part of the type's name, if one is next.
    fn other_specifier(&mut self, specifiers: &mut Specifiers, has_type: bool) -> Result<bool> {
        if self.at_attribute() {
            return self.attributes(&mut specifiers.attributes).map(|()| true);
        }
        match self.keyword(0) {
            Kind::Inline => specifiers.attributes.inline = true,
            Kind::Noreturn => specifiers.attributes.noreturn = true,
            Kind::Constexpr => {
                specifiers.constexpr = true;
                specifiers.qualifiers = specifiers.qualifiers | Qualifiers::CONST;
            }
            // There is one thread, so this changes nothing.
            Kind::ThreadLocal if !has_type || self.peek() == Kind::ThreadLocal => {
                specifiers.thread_local = Some(self.here());
            }
            Kind::Extension => {}
            Kind::Alignas if self.token(1).kind == Kind::LParen => {
                let span = self.advance();
                let alignment = self.parenthesised(Self::alignas_operand)?;
                if alignment > specifiers.alignas.map(|(strictest, _)| strictest) {
                    specifiers.alignas = alignment.zip(Some(span));
                }
                specifiers.attributes.aligned = specifiers.attributes.aligned.max(alignment);
                return Ok(true);
            }
            Kind::Restrict
                if !has_type
                    && self.token(1).kind == Kind::Identifier
                    && !self.starts_specifiers(1) =>
            {
                self.advance();
                specifiers.restricted_to = Some((self.token(0).spelling, self.here()));
            }
            kind => match (qualifier(kind), storage_class(kind)) {
                (Some(qualifier), _) => specifiers.qualifiers = specifiers.qualifiers | qualifier,
                (_, Some(storage)) if specifiers.storage.is_none() => {
                    specifiers.storage = Some(storage)
                }
                (_, Some(_)) => {
                    return self
                        .ck
                        .fail(self.here(), "a declaration can have only one storage class");
                }
                (None, None) => return Ok(false),
            },
        }
        self.advance();
        Ok(true)
    }

    fn alignas_operand(&mut self) -> Result<Option<u32>> {
        if !self.starts_type_name(0) {
            return self.alignment();
        }
        let ty = self.type_name()?;
        Ok(Some(self.ck.types().alignment(ty)))
    }

    fn resolve(&mut self, words: &Words, span: Span) -> Result<Type> {
        let base = words.base.unwrap_or(Type::INT);
        let is_int = base == Type::INT && !words.is_named;
        let rank = match (words.shorts, words.longs, words.signed) {
            _ if words.clash => None,
            (0, 0, None) => return Ok(base),
            _ if words.is_named => None,
            (0, 1, None) if base == Type::DOUBLE => return Ok(Type::LONG_DOUBLE),
            (0, 0, _) if base == Type::CHAR => Some(Rank::Char),
            (1, 0, _) if is_int => Some(Rank::Short),
            (0, longs @ 0..=2, _) if is_int => {
                Some([Rank::Int, Rank::Long, Rank::LongLong][longs as usize])
            }
            _ => None,
        };
        match rank {
            Some(rank) => Ok(self
                .ck
                .unit
                .types
                .integer_type(Integer::new(rank, words.signed.unwrap_or(true)))),
            None => self.ck.fail(span, "these specifiers do not make one type"),
        }
    }
}
