//! Function calls.

use super::{Checker, Entity, Purpose};
use crate::ast::{ExprId, ExprKind, Span};
use crate::context::{Result, count};
use crate::name::Name;
use crate::options::Warning;
use crate::types::{Signature, Type};

impl Checker<'_, '_> {
    pub fn call(
        &mut self,
        callee: ExprId,
        mut arguments: Vec<ExprId>,
        span: Span,
    ) -> Result<ExprId> {
        let pointer = self.value(callee)?;
        let function = self.types().pointee(self.ty(pointer));
        let Some(signature) = function.and_then(|ty| self.types().signature(ty)).cloned() else {
            let found = self.describe(self.ty(callee));
            return self
                .fail(self.span(callee), format!("only a function can be called, not {found}"));
        };
        let parameters = signature.parameters.as_deref().unwrap_or_default();
        let takes_more = signature.variadic || signature.parameters.is_none();
        if arguments.len() < parameters.len() || arguments.len() > parameters.len() && !takes_more {
            let least = if takes_more { "at least " } else { "" };
            let wanted = count(parameters.len(), "argument");
            let given = arguments.len();
            let reported = self
                .error(span, format!("this function takes {least}{wanted}, but is given {given}"));
            if let ExprKind::Global(global) = *self.kind(callee)
                && !self.unit.globals[global].properties.implicit
            {
                self.note(self.unit.globals[global].span, "it is declared here");
            }
            return Err(reported);
        }
        for (index, argument) in arguments.iter_mut().enumerate() {
            *argument = match parameters.get(index) {
                Some(&parameter) => {
                    self.assignable(*argument, parameter, Purpose::Argument(index))?
                }
                None => {
                    let value = self.value(*argument)?;
                    let promoted = self.unit.types.promoted_argument(self.ty(value));
                    self.convert(value, promoted)
                }
            };
        }
        if !signature.result.is(Type::VOID) {
            self.require_complete(signature.result, span, "the result of this call")?;
        }
        Ok(self.make(ExprKind::Call(pointer, arguments.into()), signature.result, span))
    }

    /// The function that a call names without a declaration. A library function gets its real type.
    pub fn implicit_function(&mut self, name: Name, span: Span) -> Result<ExprId> {
        if let Some(function) = self.builtin_library_function(name, span) {
            return Ok(function);
        }
        let text = self.cx.names.text(name).into_owned();
        if ["__builtin_", "__sync_", "__atomic_"].iter().any(|prefix| text.starts_with(prefix)) {
            self.scopes.bind(name, Entity::Invalid, span);
            return self.fail(span, format!("`{text}` is not supported"));
        }
        if self.cx.options.standard.edition > crate::options::Edition::C89 {
            let message = format!("`{text}` is called without a declaration");
            self.warn(Warning::ImplicitFunctionDeclaration, span, message);
            self.suggest_declaration(name);
        }
        let unknown = Signature { result: Type::INT, parameters: None, variadic: false };
        let signature = self.library_signature(&text).unwrap_or(unknown);
        let ty = self.unit.types.function(signature);
        let global = self.assumed_global(name, ty, span);
        self.scopes.bind(name, Entity::Global(global), span);
        Ok(self.global(global, span))
    }
}
