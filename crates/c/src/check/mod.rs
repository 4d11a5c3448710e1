//! The meaning of C: scopes, conversions, and the constraints on each construct.
//!
//! The parser calls the checker as it recognises each construct, and gets typed, folded trees back.

mod assign;
mod builtin;
mod call;
mod constant;
mod convert;
mod declare;
mod flow;
mod library;
mod literal;
mod object;
mod operator;
mod restrict;
mod scope;
mod secret;
mod size;
mod suggest;

use rustc_hash::FxHashMap;

pub(crate) use self::builtin::has_builtin;
pub(crate) use self::convert::Purpose;
pub(crate) use self::declare::{Attributes, Declaration, Storage};
pub(crate) use self::flow::Flow;
pub(crate) use self::scope::{Entity, Scope, Scopes};
use crate::ast::{Expr, ExprId, ExprKind, GlobalId, Span, Unit};
use crate::context::{Context, Extent, Reported, Result};
use crate::limits::{self, Limit};
use crate::name::Name;
use crate::options::Warning;
use crate::token::Token;
use crate::types::{Type, Types};

pub(crate) struct Checker<'c, 'a> {
    pub cx: &'c mut Context<'a>,
    pub tokens: &'c [Token],
    pub unit: Unit,
    pub scopes: Scopes,
    /// The function being defined.
    pub flow: Flow,
    /// The globals that have linkage, whether or not they are in scope.
    linked: FxHashMap<Name, GlobalId>,
    strings: FxHashMap<(Vec<u8>, Type), GlobalId>,
    /// Each `alias` attribute, and its target's name.
    aliases: Vec<(GlobalId, Name)>,
    restrictions: FxHashMap<restrict::Variable, restrict::Variable>,
    secrets: secret::SecretAttributes,
    /// The bytes in all static images so far.
    initialised: usize,
}

impl<'c, 'a> Checker<'c, 'a> {
    pub fn new(cx: &'c mut Context<'a>, tokens: &'c [Token]) -> Self {
        let types = Types::new(!cx.options.unsigned_char);
        let (exprs, globals, locals, labels, regions) = Default::default();
        let (scopes, flow, linked, strings, aliases, restrictions) = Default::default();
        let unit = Unit { types, exprs, globals, locals, labels, regions };
        let mut checker = Self {
            cx,
            tokens,
            unit,
            scopes,
            flow,
            linked,
            strings,
            aliases,
            restrictions,
            secrets: Default::default(),
            initialised: 0,
        };
        for (name, ty) in [
            ("__builtin_va_list", Type::CHAR_POINTER),
            ("_Float32", Type::FLOAT),
            ("_Float64", Type::DOUBLE),
        ] {
            let name = checker.cx.names.intern(name);
            checker.scopes.bind(name, Entity::Typedef(ty), Span { first: 0, last: 0 });
        }
        checker.scopes.enter();
        checker
    }

    fn extent(&self, span: Span) -> Extent {
        Extent { first: self.tokens[span.first as usize], last: self.tokens[span.last as usize] }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.cx.error(self.extent(span), message)
    }

    pub fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Result<T> {
        Err(self.error(span, message))
    }

    pub fn warn(&mut self, kind: Warning, span: Span, message: impl Into<String>) {
        self.cx.warn(kind, self.extent(span), message);
    }

    pub fn note(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.cx.note(self.extent(span), message)
    }

    pub fn check_limit(&mut self, limit: Limit, used: usize, span: Span) -> Result<()> {
        if used <= limit.most {
            Ok(())
        } else {
            Err(self.cx.exceeded(limit, Some(self.extent(span))))
        }
    }

    /// A name in backquotes.
    pub fn quote(&self, name: Name) -> String {
        format!("`{}`", self.cx.names.text(name))
    }

    /// A type in backquotes.
    pub fn describe(&self, ty: Type) -> String {
        format!("`{}`", self.unit.types.display(ty, &self.cx.names))
    }

    /// A tree that is too deep ends the compilation, and is cut off so that nothing walks it.
    pub fn make(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        let height = self.unit.height(&kind);
        let (kind, height) = match self.check_limit(limits::EXPRESSION_DEPTH, height as usize, span)
        {
            Ok(()) => (kind, height),
            Err(Reported) => (ExprKind::Statements([].into()), 1),
        };
        self.unit.exprs.push(Expr { kind, ty, span, height })
    }

    pub fn kind(&self, expr: ExprId) -> &ExprKind {
        &self.unit.exprs[expr].kind
    }

    pub fn ty(&self, expr: ExprId) -> Type {
        self.unit.exprs[expr].ty
    }

    pub fn span(&self, expr: ExprId) -> Span {
        self.unit.exprs[expr].span
    }

    pub fn types(&self) -> &Types {
        &self.unit.types
    }
}
