//! What may be said in which kind of declaration. The grammar alone allows far more.

use super::Parser;
use super::declarator::Declarator;
use super::specifier::Specifiers;
use crate::ast::Span;
use crate::check::Storage;
use crate::types::{Qualifiers, Type};

/// What a declarator declares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// An object, a function or a typedef.
    Ordinary,
    Parameter,
    Member,
    BitField,
    TypeName,
}

pub(super) const MISPLACED_BRACKET_WORDS: &str =
    "`static` and qualifiers may stand only in the first brackets of a parameter";
pub(super) const MISPLACED_STAR: &str = "`[*]` may stand only in a prototype that has no body";

impl Parser<'_, '_> {
    /// Reports what does not suit the role. The declaration still stands, so that its uses are not in error.
    pub(super) fn check_role(
        &mut self,
        role: Role,
        declarator: &Declarator,
        specifiers: &Specifiers,
    ) {
        let (types, storage) = (self.ck.types(), specifiers.storage);
        let is_object = role == Role::Ordinary
            && storage != Some(Storage::Typedef)
            && types.signature(declarator.ty).is_none();
        let is_static = self.ck.scopes.at_file_scope()
            || matches!(storage, Some(Storage::Static | Storage::Extern));
        let takes_alignment = is_object && storage != Some(Storage::Register)
            || matches!(role, Role::Member | Role::TypeName);
        let natural = types.alignment(declarator.ty);
        let (alignment, alignas) = specifiers.alignas.unzip();
        for (span, is_wrong, message) in [
            (declarator.bracket_words, role != Role::Parameter, MISPLACED_BRACKET_WORDS),
            (declarator.unspecified_length, role != Role::Parameter, MISPLACED_STAR),
            (
                specifiers.thread_local,
                !is_object || !is_static,
                "only an object of static storage duration can be `_Thread_local`",
            ),
            (
                specifiers.attributes.inline.then_some(specifiers.span),
                !matches!(role, Role::Ordinary | Role::Parameter),
                "only a function can be `inline`",
            ),
            (
                alignas,
                !takes_alignment,
                "`_Alignas` applies only to an object or a member in memory",
            ),
            (
                alignas,
                takes_alignment && alignment < Some(natural),
                "`_Alignas` cannot ask for less than the type's own alignment",
            ),
        ] {
            if let Some(span) = span.filter(|_| is_wrong) {
                self.ck.error(span, message);
            }
        }
    }

    /// Adds qualifiers that the source writes at `span`, and reports any that the type cannot have.
    pub(super) fn qualified(&mut self, ty: Type, qualifiers: Qualifiers, span: Span) -> Type {
        let types = self.ck.types();
        let points_to_object =
            types.pointee(types.innermost(ty)).is_some_and(|to| types.signature(to).is_none());
        let is_plain = types.element(ty).is_none() && types.signature(ty).is_none();
        for (qualifier, suits, word) in [
            (Qualifiers::RESTRICT, points_to_object, "restrict"),
            (Qualifiers::ATOMIC, is_plain, "_Atomic"),
        ] {
            if qualifiers.contains(qualifier) && !suits {
                self.ck.error(span, format!("{} cannot be `{word}`", self.ck.describe(ty)));
            }
        }
        self.ck.types().qualify(ty, qualifiers)
    }
}
