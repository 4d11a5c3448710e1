//! Declarators and parameter lists.

use super::Parser;
use super::role::{MISPLACED_BRACKET_WORDS, Role};
use super::specifier::{Specifiers, qualifier};
use crate::ast::{ExprId, LocalId, Span};
use crate::check::{Attributes, Declaration, Entity, Scope, Storage};
use crate::context::Result;
use crate::limits;
use crate::name::Name;
use crate::token::Kind;
use crate::types::{Length, Qualifiers, Signature, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Named,
    Abstract,
    Either,
}

pub(super) struct Declarator {
    pub name: Option<Name>,
    /// Of the name, if there is one.
    pub span: Span,
    pub ty: Type,
    pub attributes: Attributes,
    /// The parameters of the function that is declared, if one is.
    pub parameters: Option<Box<Parameters>>,
    /// The qualifiers within the brackets of the array that is declared, if one is.
    array_qualifiers: Qualifiers,
    /// Those qualifiers and any `static` beside them.
    pub bracket_words: Option<Span>,
    /// A `[*]`, other than among the parameters.
    pub unspecified_length: Option<Span>,
}

impl Declarator {
    pub fn declaration(&self, storage: Option<Storage>) -> Declaration {
        let Self { name, span, ty, attributes, .. } = *self;
        Declaration { name: name.unwrap_or(Name::EMPTY), span, ty, storage, attributes }
    }
}

#[derive(Default)]
pub(super) struct Parameters {
    /// `None` where there is no prototype.
    pub declared: Option<Vec<LocalId>>,
    pub variadic: bool,
    /// The identifier list of an old-style definition.
    pub names: Vec<(Name, Span)>,
    pub scope: Scope,
    /// To evaluate on entry to the function.
    pub lengths: Vec<ExprId>,
    /// A `[*]` in one of their types.
    pub unspecified_length: Option<Span>,
}

/// One step from a type to another that is made of it.
enum Derivation {
    Pointer(Qualifiers),
    Array(Length, Qualifiers, Option<Span>),
    Function(Box<Parameters>),
}

impl Parser<'_, '_> {
    pub(super) fn declarator(
        &mut self,
        base: Type,
        attributes: Attributes,
        naming: Naming,
    ) -> Result<Declarator> {
        let (span, array_qualifiers) = (self.here(), Qualifiers::NONE);
        let mut declarator = Declarator {
            name: None,
            span,
            ty: base,
            attributes,
            parameters: None,
            array_qualifiers,
            bracket_words: None,
            unspecified_length: None,
        };
        let mut derivations = Vec::new();
        self.derivations(&mut declarator, &mut derivations, naming)?;
        if naming == Naming::Named && self.eat(Kind::Asm) {
            let link_name = self.parenthesised(Self::text)?;
            declarator.attributes.link_name = Some(self.ck.cx.names.intern(link_name));
        }
        self.attributes(&mut declarator.attributes)?;
        for derivation in derivations.into_iter().rev() {
            self.derive(&mut declarator, derivation)?;
        }
        declarator.ty = self.apply_mode(declarator.ty, &declarator.attributes, declarator.span)?;
        Ok(declarator)
    }

    fn derive(&mut self, declarator: &mut Declarator, derivation: Derivation) -> Result<()> {
        let Declarator { ty, span, .. } = *declarator;
        if let Some(words) = declarator.bracket_words.take() {
            self.ck.error(words, MISPLACED_BRACKET_WORDS);
        }
        (declarator.parameters, declarator.array_qualifiers) = (None, Qualifiers::NONE);
        declarator.ty = match derivation {
            Derivation::Pointer(qualifiers) => {
                let pointer = self.ck.unit.types.pointer(ty);
                self.qualified(pointer, qualifiers, span)
            }
            Derivation::Array(length, qualifiers, words) => {
                (declarator.array_qualifiers, declarator.bracket_words) = (qualifiers, words);
                self.ck.array_of(ty, length, span)?
            }
            Derivation::Function(list) => {
                let type_of = |&local: &LocalId| self.ck.unit.locals[local].ty.unqualified();
                let parameters =
                    list.declared.as_ref().map(|locals| locals.iter().map(type_of).collect());
                let signature = Signature { result: ty, parameters, variadic: list.variadic };
                declarator.parameters = Some(list);
                self.ck.function_of(signature, span)?
            }
        };
        self.ck.check_limit(limits::TYPE_SIZE, self.ck.types().complexity(declarator.ty), span)
    }

    /// Reads a declarator, and lists its derivations from the name outwards.
    fn derivations(
        &mut self,
        declarator: &mut Declarator,
        list: &mut Vec<Derivation>,
        naming: Naming,
    ) -> Result<()> {
        let mut pointers = Vec::new();
        self.attributes(&mut declarator.attributes)?;
        while self.eat(Kind::Star) {
            pointers
                .push(Derivation::Pointer(self.type_qualifier_list(&mut declarator.attributes)?));
        }
        if self.peek() == Kind::Identifier && naming != Naming::Abstract {
            (declarator.name, declarator.span) = (Some(self.token(0).spelling), self.advance());
        } else if self.peek() == Kind::LParen
            && (naming == Naming::Named || !self.at_parameter_list()?)
        {
            self.parenthesised(|this| {
                this.nested(|this| this.derivations(declarator, list, naming))
            })?;
        } else if naming == Naming::Named {
            return Err(self.unexpected("a name"));
        }
        loop {
            if self.peek() == Kind::LBracket && self.at_attribute() {
                self.attributes(&mut declarator.attributes)?;
            } else if self.eat(Kind::LBracket) {
                list.push(self.array_declarator(declarator)?);
            } else if self.peek() == Kind::LParen {
                list.push(Derivation::Function(self.nested(Self::parameter_list)?));
            } else {
                list.extend(pointers.into_iter().rev());
                return Ok(());
            }
        }
    }

    /// Whether the `(` ahead opens parameters, not a declarator in parentheses.
    fn at_parameter_list(&mut self) -> Result<bool> {
        let start = self.at;
        self.advance();
        while self.eat(Kind::Attribute) {
            self.skip_parenthesised()?;
        }
        let found = matches!(self.peek(), Kind::RParen | Kind::Ellipsis)
            || self.starts_specifiers(0)
            || self.at_attribute();
        self.at = start;
        Ok(found)
    }

    fn type_qualifier_list(&mut self, attributes: &mut Attributes) -> Result<Qualifiers> {
        let mut qualifiers = Qualifiers::NONE;
        loop {
            self.attributes(attributes)?;
            let Some(next) = qualifier(self.peek()) else { return Ok(qualifiers) };
            qualifiers = qualifiers | next;
            self.advance();
        }
    }

    fn array_declarator(&mut self, declarator: &mut Declarator) -> Result<Derivation> {
        let start = self.here();
        self.eat(Kind::Static);
        let qualifiers = self.type_qualifier_list(&mut Attributes::default())?;
        self.eat(Kind::Static);
        let words = (self.here().first > start.first).then(|| self.since(start));
        let length = match (self.peek(), self.token(1).kind) {
            (Kind::RBracket, _) => Length::Unknown,
            (Kind::Star, Kind::RBracket) => {
                let star = self.advance();
                declarator.unspecified_length = Some(star);
                Length::Variable(self.ck.new_local(None, Type::SIZE, star))
            }
            _ => self.array_length()?,
        };
        self.expect(Kind::RBracket)?;
        Ok(Derivation::Array(length, qualifiers, words))
    }

    fn array_length(&mut self) -> Result<Length> {
        let length = self.assignment_expression()?;
        let (length, span) = (self.ck.integer_operand(length)?, self.ck.span(length));
        let at_file_scope = self.ck.scopes.at_file_scope();
        let known = if at_file_scope {
            self.ck.foldable_integer(length)
        } else {
            self.ck.known_integer(length)
        };
        match known {
            Some(..0) => self.ck.fail(span, "the length of an array cannot be negative"),
            Some(length) => Ok(Length::Fixed(length.try_into().unwrap_or(u32::MAX))),
            None if at_file_scope => {
                self.ck.fail(span, "the length of an array outside a function must be a constant")
            }
            None => {
                let local = self.ck.new_local(None, Type::SIZE, span);
                let target = self.ck.local(local, span);
                self.lengths.push(self.ck.assign(target, length, span)?);
                Ok(Length::Variable(local))
            }
        }
    }

    fn parameter_list(&mut self) -> Result<Box<Parameters>> {
        let mut parameters = Box::<Parameters>::default();
        let outer_lengths = self.lengths.len();
        self.ck.scopes.enter();
        let outcome = self.parenthesised(|this| match (this.keyword(0), this.token(1).kind) {
            (Kind::RParen, _) => Ok(()),
            (Kind::Identifier, Kind::Comma | Kind::RParen) if this.typedef_name(0).is_none() => {
                this.identifier_list(&mut parameters)
            }
            _ => this.parameter_type_list(&mut parameters),
        });
        parameters.scope = self.ck.scopes.leave();
        parameters.lengths = self.lengths.split_off(outer_lengths);
        outcome.map(|()| parameters)
    }

    fn identifier_list(&mut self, parameters: &mut Parameters) -> Result<()> {
        loop {
            parameters.names.push(self.identifier()?);
            if !self.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }

    fn parameter_type_list(&mut self, parameters: &mut Parameters) -> Result<()> {
        let declared = parameters.declared.insert(Vec::new());
        loop {
            if self.eat(Kind::Ellipsis) {
                parameters.variadic = true;
                return Ok(());
            }
            if !self.starts_specifiers(0) && !self.at_unknown_type() && !self.at_attribute() {
                return Err(self.unexpected("the type of a parameter"));
            }
            let specifiers = self.declaration_specifiers(Attributes::default())?;
            let base = self.parameter_base(&specifiers)?;
            let declarator = self.declarator(base, specifiers.attributes, Naming::Either)?;
            if declarator.ty == Type::VOID && declarator.name.is_none() && declared.is_empty() {
                return Ok(());
            }
            parameters.unspecified_length =
                parameters.unspecified_length.or(declarator.unspecified_length);
            declared.push(self.declare_parameter(&declarator, &specifiers)?);
            if !self.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }

    pub(super) fn parameter_base(&mut self, specifiers: &Specifiers) -> Result<Type> {
        match (specifiers.ty, specifiers.storage) {
            (Some(ty), None | Some(Storage::Register)) => Ok(ty),
            _ => self.ck.fail(
                specifiers.span,
                "a parameter needs a type, and no storage class but `register`",
            ),
        }
    }

    pub(super) fn declare_parameter(
        &mut self,
        declarator: &Declarator,
        specifiers: &Specifiers,
    ) -> Result<LocalId> {
        let Declarator { name, span, ty, .. } = *declarator;
        self.check_role(Role::Parameter, declarator, specifiers);
        if ty.is(Type::VOID) {
            return self.ck.fail(specifiers.span, "a parameter cannot be `void`");
        }
        let types = &mut self.ck.unit.types;
        let target =
            types.element(ty).map(|(element, _)| element).or(types.signature(ty).map(|_| ty));
        let adjusted = target.map_or(ty, |target| types.pointer(target));
        let adjusted = types.qualify(adjusted, declarator.array_qualifiers);
        let local = self.ck.new_local(name, adjusted, span);
        self.ck.unit.locals[local].is_register = specifiers.storage.is_some();
        if let Some(name) = name {
            self.ck.bind_once(name, Entity::Local(local), span)?;
            self.apply_restriction(name, specifiers)?;
        }
        Ok(local)
    }
}
