//! Function definitions, with a prototype or in the old style.

use super::Parser;
use super::declarator::{Declarator, Naming};
use super::role::MISPLACED_STAR;
use super::specifier::Specifiers;
use crate::ast::{Definition, Initialiser, LocalId, Span};
use crate::check::{Attributes, Declaration, Entity, Flow, Storage};
use crate::context::{Result, count};
use crate::name::Name;
use crate::token::Kind;
use crate::types::{Signature, Type};

impl Parser<'_, '_> {
    pub(super) fn function_definition(
        &mut self,
        declarator: Declarator,
        specifiers: &Specifiers,
    ) -> Result<()> {
        let mut declaration = declarator.declaration(specifiers.storage);
        let Declaration { name, span, .. } = declaration;
        if !self.ck.scopes.at_file_scope() {
            return self.refuse(span, "nested functions are");
        }
        if specifiers.storage == Some(Storage::Typedef) {
            return self.ck.fail(span, "a `typedef` cannot have a body");
        }
        let parameters = *declarator.parameters.expect("only a function's declarator has a body");
        if let Some(star) = parameters.unspecified_length {
            self.ck.error(star, MISPLACED_STAR);
        }
        if parameters.declared.is_none() {
            declaration.ty = self.with_earlier_prototype(&declaration, parameters.names.len())?;
        }
        let function = self.ck.declare_linked(&declaration)?;
        self.ck.begin_definition(function, &declaration)?;
        self.apply_restriction(name, specifiers)?;

        self.ck.flow = Flow::of(function);
        self.ck.scopes.reopen(parameters.scope);
        let outer_lengths = self.lengths.len();
        self.lengths.extend(parameters.lengths);
        let receivers = match parameters.declared {
            Some(declared) => Ok(declared),
            None => self.declaration_list(&parameters.names, declaration.ty),
        };
        let body = receivers.and_then(|receivers| {
            self.require_complete_signature(&receivers, &declaration)?;
            self.evaluate_lengths(outer_lengths, span)?;
            let start = self.ck.block_start();
            self.block_item_list()?;
            self.ck.end_block(start);
            self.ck.finish_function(receivers, self.previous())
        });
        self.ck.scopes.leave();
        self.ck.flow = Flow::default();
        self.ck.unit.globals[function].definition = Definition::Function(Box::new(body?));
        Ok(())
    }

    fn require_complete_signature(
        &mut self,
        parameters: &[LocalId],
        function: &Declaration,
    ) -> Result<()> {
        for &parameter in parameters {
            let local = &self.ck.unit.locals[parameter];
            self.ck.require_complete(local.ty, local.span, "this parameter")?;
        }
        match self.ck.types().signature(function.ty).map(|signature| signature.result) {
            Some(result) if !result.is(Type::VOID) => {
                self.ck.require_complete(result, function.span, "the result of this function")
            }
            _ => Ok(()),
        }
    }

    /// An old-style definition receives its arguments as an earlier prototype says, if there is one.
    fn with_earlier_prototype(&mut self, declaration: &Declaration, named: usize) -> Result<Type> {
        let Some(Entity::Global(earlier)) = self.ck.scopes.find(declaration.name) else {
            return Ok(declaration.ty);
        };
        let (types, earlier) = (self.ck.types(), &self.ck.unit.globals[earlier]);
        let (Some(own), Some(prototype)) =
            (types.signature(declaration.ty), types.signature(earlier.ty))
        else {
            return Ok(declaration.ty);
        };
        match prototype.parameters.as_ref().map(Vec::len) {
            Some(listed) if listed == named => {
                let signature = Signature { result: own.result, ..Signature::clone(prototype) };
                Ok(self.ck.unit.types.function(signature))
            }
            Some(listed) => {
                let message = format!(
                    "this definition has {}, but its prototype has {listed}",
                    count(named, "parameter")
                );
                self.ck.fail(declaration.span, message)
            }
            None => Ok(declaration.ty),
        }
    }

    /// Reads the declarations of old-style parameters, and gives the locals that receive the arguments.
    fn declaration_list(&mut self, names: &[(Name, Span)], function: Type) -> Result<Vec<LocalId>> {
        let listed: rustc_hash::FxHashSet<_> = names.iter().map(|&(name, _)| name).collect();
        if listed.len() < names.len() {
            return self.ck.fail(names[0].1, "two of these parameters have one name");
        }
        while self.starts_specifiers(0) {
            let specifiers = self.declaration_specifiers(Attributes::default())?;
            let base = self.parameter_base(&specifiers)?;
            loop {
                let declarator = self.declarator(base, specifiers.attributes, Naming::Named)?;
                if !declarator.name.is_some_and(|name| listed.contains(&name)) {
                    return self
                        .ck
                        .fail(declarator.span, "this is not one of the function's parameters");
                }
                self.declare_parameter(&declarator, &specifiers)?;
                if !self.eat(Kind::Comma) {
                    break;
                }
            }
            self.expect(Kind::Semicolon)?;
        }
        let prototype =
            self.ck.types().signature(function).and_then(|signature| signature.parameters.clone());
        let passed = |index: usize| prototype.as_ref().map(|types| types[index]);
        names
            .iter()
            .enumerate()
            .map(|(index, &(name, span))| self.receiver(name, passed(index), span))
            .collect()
    }

    /// The local that receives an old-style parameter, which may be passed as a wider type than its own.
    fn receiver(&mut self, name: Name, passed: Option<Type>, span: Span) -> Result<LocalId> {
        let local = match self.ck.scopes.find_innermost(name).map(|found| found.meaning) {
            Some(Entity::Local(local)) => local,
            _ => {
                let local = self.ck.new_local(Some(name), Type::INT, span);
                self.ck.bind_once(name, Entity::Local(local), span)?;
                local
            }
        };
        let ty = self.ck.unit.locals[local].ty;
        let promoted = self.ck.unit.types.promoted_argument(ty);
        let passed = passed.unwrap_or(promoted);
        if self.ck.types().compatible_unqualified(passed, ty) {
            return Ok(local);
        }
        if !self.ck.types().compatible_unqualified(passed, promoted) {
            let (name, passed) = (self.ck.quote(name), self.ck.describe(passed));
            return self
                .ck
                .fail(span, format!("{name} does not match the {passed} of the prototype"));
        }
        let receiver = self.ck.new_local(None, passed, span);
        let argument = self.ck.local(receiver, span);
        let value = self.ck.convert(argument, ty);
        let parts = vec![Initialiser { position: 0, part: self.ck.whole_part(value) }];
        self.ck.initialise(Entity::Local(local), ty, parts, span)?;
        Ok(receiver)
    }
}
