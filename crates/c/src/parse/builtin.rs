//! `_Generic`, and the builtins that have a grammar of their own.

use rustc_hash::FxHashSet;

use super::Parser;
use crate::ast::{ExprId, Span};
use crate::context::Result;
use crate::name::Name;
use crate::token::Kind;
use crate::types::Type;

type Production = fn(&mut Parser, Span) -> Result<ExprId>;

fn production(name: &str) -> Option<Production> {
    Some(match name.strip_prefix("__builtin_")? {
        "va_arg" => |parser, span| parser.va_arg(span),
        "offsetof" => |parser, span| parser.offsetof(span),
        "types_compatible_p" => |parser, span| parser.types_compatible(span),
        "choose_expr" => |parser, _| parser.choose_expr(),
        _ => return None,
    })
}

pub(crate) fn is_builtin_syntax(name: &str) -> bool {
    production(name).is_some()
}

impl Parser<'_, '_> {
    /// Reads the operands of a builtin, if `name` is one of these.
    pub(super) fn builtin_syntax(&mut self, name: Name, span: Span) -> Result<Option<ExprId>> {
        let Some(production) = production(&self.ck.cx.names.text(name)) else { return Ok(None) };
        let outer_lengths = self.lengths.len();
        let value = self.parenthesised(|this| production(this, span))?;
        if self.ck.bits(value).is_some() {
            self.lengths.truncate(outer_lengths);
        }
        Ok(Some(self.after_lengths(outer_lengths, value)))
    }

    fn va_arg(&mut self, span: Span) -> Result<ExprId> {
        let list = self.assignment_expression()?;
        self.expect(Kind::Comma)?;
        let ty = self.type_name()?;
        self.ck.va_arg(list, ty, span)
    }

    fn offsetof(&mut self, span: Span) -> Result<ExprId> {
        let ty = self.type_name()?;
        self.expect(Kind::Comma)?;
        let pointer = self.ck.unit.types.pointer(ty);
        let null = self.ck.integer(0, pointer, span);
        let record = self.ck.dereference(null, span)?;
        let (name, start) = self.identifier()?;
        let first = self.ck.member(record, name, start)?;
        let member = self.postfix_operators(first, start)?;
        let address = self.ck.address_of(member, self.since(start))?;
        self.ck.cast(Type::SIZE, address, span)
    }

    fn types_compatible(&mut self, span: Span) -> Result<ExprId> {
        let first = self.type_name()?;
        self.expect(Kind::Comma)?;
        let second = self.type_name()?;
        Ok(self.ck.integer(
            self.ck.types().compatible_unqualified(first, second).into(),
            Type::INT,
            span,
        ))
    }

    fn choose_expr(&mut self) -> Result<ExprId> {
        let (condition, _) = self.constant_expression()?;
        self.expect(Kind::Comma)?;
        let first = self.assignment_expression()?;
        self.expect(Kind::Comma)?;
        let second = self.assignment_expression()?;
        Ok(if condition != 0 { first } else { second })
    }

    pub(super) fn generic_selection(&mut self) -> Result<ExprId> {
        self.advance();
        self.parenthesised(|this| {
            let controlling = this.assignment_expression()?;
            let controlling = this.ck.decay(controlling);
            let ty = this.ck.ty(controlling).unqualified();
            let (mut matching, mut default) = (None, None);
            let mut seen = FxHashSet::default();
            while this.eat(Kind::Comma) {
                let start = this.here();
                let listed = if this.eat(Kind::Default) { None } else { Some(this.type_name()?) };
                if let Some(listed) = listed {
                    this.ck.require_complete(listed, this.since(start), "this association")?;
                }
                this.expect(Kind::Colon)?;
                let value = this.assignment_expression()?;
                let choice = match listed {
                    None => &mut default,
                    Some(listed) if this.ck.types().compatible(listed, ty) => &mut matching,
                    Some(_) => &mut None,
                };
                if choice.replace(value).is_some() || !seen.insert(listed) {
                    return this.ck.fail(start, "`_Generic` has this association twice");
                }
            }
            matching.or(default).ok_or_else(|| {
                let message = format!("`_Generic` has no association for {}", this.ck.describe(ty));
                this.ck.error(this.ck.span(controlling), message)
            })
        })
    }
}
