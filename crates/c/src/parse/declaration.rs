//! Declarations, at file scope and in blocks.

use super::Parser;
use super::declarator::{Declarator, Naming};
use super::role::Role;
use super::specifier::Specifiers;
use crate::ast::Initialiser;
use crate::check::{Attributes, Declaration, Entity, Storage};
use crate::context::Result;
use crate::name::Name;
use crate::token::Kind;

impl Parser<'_, '_> {
    pub(super) fn external_declaration(&mut self) -> Result<()> {
        while self.eat(Kind::Extension) {}
        match self.peek() {
            Kind::Semicolon => self.expect(Kind::Semicolon).map(drop),
            Kind::Asm => self.asm_definition(),
            Kind::Identifier | Kind::Star | Kind::LParen | Kind::StaticAssert => {
                self.declaration(Attributes::default())
            }
            _ if self.starts_specifiers(0) || self.at_attribute() => {
                self.declaration(Attributes::default())
            }
            _ => Err(self.unexpected("a declaration")),
        }
    }

    pub(super) fn declaration(&mut self, attributes: Attributes) -> Result<()> {
        if self.keyword(0) == Kind::StaticAssert {
            return self.static_assert_declaration();
        }
        let outer_lengths = self.lengths.len();
        let specifiers = self.declaration_specifiers(attributes)?;
        if self.eat(Kind::Semicolon) {
            self.lengths.truncate(outer_lengths);
            return Ok(());
        }
        let Some(base) = specifiers.ty else { return self.inferred_declaration(&specifiers) };
        let mut is_first = true;
        loop {
            let declarator = self.declarator(base, specifiers.attributes, Naming::Named)?;
            self.check_role(Role::Ordinary, &declarator, &specifiers);
            if std::mem::take(&mut is_first) && self.at_function_body(&declarator) {
                return self.function_definition(declarator, &specifiers);
            }
            self.evaluate_lengths(outer_lengths, declarator.span)?;
            self.init_declarator(&declarator, &specifiers)?;
            if !self.eat(Kind::Comma) {
                return self.expect(Kind::Semicolon).map(drop);
            }
        }
    }

    fn at_function_body(&self, declarator: &Declarator) -> bool {
        declarator.parameters.as_ref().is_some_and(|parameters| {
            self.peek() == Kind::LBrace || !parameters.names.is_empty() && self.starts_specifiers(0)
        })
    }

    /// Evaluates the array lengths that have been read since there were `outer`.
    pub(super) fn evaluate_lengths(&mut self, outer: usize, span: crate::ast::Span) -> Result<()> {
        for length in self.lengths.split_off(outer) {
            if self.ck.flow.function.is_none() {
                return self.ck.fail(span, "the size of a type cannot vary outside a function");
            }
            self.ck.emit_expression(length);
        }
        Ok(())
    }

    fn init_declarator(&mut self, declarator: &Declarator, specifiers: &Specifiers) -> Result<()> {
        let declaration = declarator.declaration(specifiers.storage);
        if specifiers.storage == Some(Storage::Typedef) {
            return self.ck.declare_typedef(&declaration);
        }
        let initialised = self.eat(Kind::Assign);
        let entity = self.declare(&declaration, specifiers, initialised)?;
        if initialised {
            let (ty, is_static) = match entity {
                Entity::Global(global) => (self.ck.unit.globals[global].ty, true),
                Entity::VariableArray(_) => {
                    return self.ck.fail(
                        declaration.span,
                        "a variable-length array cannot have an initialiser",
                    );
                }
                _ => (declaration.ty, false),
            };
            let (ty, parts) = self.initialiser(ty, is_static, declaration.span)?;
            self.initialise(&Declaration { ty, ..declaration }, specifiers, entity, parts)?;
        }
        self.finish_declarator(&declaration, entity)
    }

    fn declare(
        &mut self,
        declaration: &Declaration,
        specifiers: &Specifiers,
        initialised: bool,
    ) -> Result<Entity> {
        let Declaration { name, span, ty, storage, .. } = *declaration;
        let at_file_scope = self.ck.scopes.at_file_scope();
        let is_linked = at_file_scope
            || storage == Some(Storage::Extern)
            || self.ck.types().signature(ty).is_some();
        let entity = if is_linked {
            let storage = storage.or(specifiers.constexpr.then_some(Storage::Static));
            let global = self.ck.declare_linked(&Declaration { storage, ..*declaration })?;
            if initialised && !at_file_scope {
                return self.ck.fail(
                    span,
                    format!(
                        "{} is defined elsewhere, so it takes no initialiser",
                        self.ck.quote(name)
                    ),
                );
            }
            if initialised {
                self.ck.begin_definition(global, declaration)?;
            }
            Entity::Global(global)
        } else {
            self.ck.declare_in_block(declaration)?
        };
        let completed_later = initialised && self.ck.types().element(ty).is_some();
        if (initialised || !is_linked) && !completed_later && !self.ck.types().is_complete(ty) {
            self.ck.require_complete(ty, span, &self.ck.quote(name))?;
        }
        self.apply_restriction(name, specifiers)?;
        Ok(entity)
    }

    pub(super) fn apply_restriction(&mut self, name: Name, specifiers: &Specifiers) -> Result<()> {
        specifiers.restricted_to.map_or(Ok(()), |(area, span)| self.ck.restrict(name, area, span))
    }

    fn initialise(
        &mut self,
        declaration: &Declaration,
        specifiers: &Specifiers,
        entity: Entity,
        parts: Vec<Initialiser>,
    ) -> Result<()> {
        let Declaration { name, ty, span, .. } = *declaration;
        let value = match parts[..] {
            [Initialiser { part: crate::ast::Part::Scalar(value, None), .. }] => {
                self.ck.known_integer(value)
            }
            _ => None,
        };
        self.ck.initialise(entity, ty, parts, span)?;
        if let Some(value) =
            value.filter(|_| specifiers.constexpr && self.ck.types().integer(ty).is_some())
        {
            self.ck.scopes.bind(name, Entity::Constant(value, ty.unqualified()), span);
        }
        Ok(())
    }

    fn finish_declarator(&mut self, declaration: &Declaration, entity: Entity) -> Result<()> {
        match (declaration.attributes.cleanup, entity) {
            (Some(function), Entity::Local(_) | Entity::VariableArray(_)) => {
                self.ck.register_cleanup(declaration.name, function, declaration.span)
            }
            _ => Ok(()),
        }
    }

    /// `__auto_type name = value;`, and the same with C23's `auto`.
    fn inferred_declaration(&mut self, specifiers: &Specifiers) -> Result<()> {
        let (name, span) = self.identifier()?;
        let mut attributes = specifiers.attributes;
        self.attributes(&mut attributes)?;
        self.expect(Kind::Assign)?;
        let value = self.assignment_expression()?;
        let value = self.ck.value(value)?;
        let ty = self.ck.types().qualify(self.ck.ty(value).unqualified(), specifiers.qualifiers);
        let declaration = Declaration { name, span, ty, storage: specifiers.storage, attributes };
        let entity = self.declare(&declaration, specifiers, true)?;
        let parts = vec![Initialiser { position: 0, part: self.ck.whole_part(value) }];
        self.initialise(&declaration, specifiers, entity, parts)?;
        self.finish_declarator(&declaration, entity)?;
        self.expect(Kind::Semicolon).map(drop)
    }

    pub(super) fn static_assert_declaration(&mut self) -> Result<()> {
        self.advance();
        let ((value, span), message) = self.parenthesised(|this| {
            Ok((
                this.constant_expression()?,
                this.eat(Kind::Comma).then(|| this.text()).transpose()?,
            ))
        })?;
        if value == 0 {
            let message = message.map(|message| format!(": {message}")).unwrap_or_default();
            self.ck.error(span, format!("static assertion failed{message}"));
        }
        self.expect(Kind::Semicolon).map(drop)
    }
}
