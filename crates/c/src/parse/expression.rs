//! Expressions. Binary operators are read by precedence climbing, so a long chain is a loop.

use super::Parser;
use crate::ast::{ExprId, Span};
use crate::context::Result;
use crate::operator::BinaryOp;
use crate::token::Kind;
use crate::types::Type;

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> Result<ExprId> {
        let start = self.here();
        let mut value = self.assignment_expression()?;
        while self.peek() == Kind::Comma {
            self.advance();
            let next = self.assignment_expression()?;
            value = self.ck.comma(value, next, self.since(start));
        }
        Ok(value)
    }

    pub(super) fn assignment_expression(&mut self) -> Result<ExprId> {
        let start = self.here();
        let target = self.conditional_expression()?;
        let op = BinaryOp::from_assignment(self.peek());
        if op.is_none() && self.peek() != Kind::Assign {
            return Ok(target);
        }
        self.advance();
        let value = self.nested(Self::assignment_expression)?;
        match op {
            Some(op) => self.ck.compound_assign(op, target, value, self.since(start)),
            None => self.ck.assign(target, value, self.since(start)),
        }
    }

    pub(super) fn constant_expression(&mut self) -> Result<(i128, Span)> {
        let value = self.conditional_expression()?;
        Ok((self.ck.integer_constant(value)?, self.ck.span(value)))
    }

    fn conditional_expression(&mut self) -> Result<ExprId> {
        let mut arms = Vec::new();
        let mut value = self.binary_expression(0)?;
        while self.peek() == Kind::Question {
            self.advance();
            let then =
                (self.peek() != Kind::Colon).then(|| self.nested(Self::expression)).transpose()?;
            self.expect(Kind::Colon)?;
            arms.push((value, then));
            value = self.binary_expression(0)?;
        }
        arms.into_iter().try_rfold(value, |otherwise, (condition, then)| {
            let span = self.since(self.ck.span(condition));
            match then {
                Some(then) => self.ck.conditional(condition, then, otherwise, span),
                None => self.ck.with_saved(condition, |ck, saved| {
                    ck.conditional(saved, saved, otherwise, span)
                }),
            }
        })
    }

    fn binary_expression(&mut self, weakest: u8) -> Result<ExprId> {
        let start = self.here();
        let mut left = self.cast_expression()?;
        while let Some(op) =
            BinaryOp::from_token(self.peek()).filter(|op| op.precedence() >= weakest)
        {
            self.advance();
            let right = self.binary_expression(op.precedence() + 1)?;
            left = self.ck.binary(op, left, right, self.since(start))?;
        }
        Ok(left)
    }

    fn at_parenthesised_type(&self) -> bool {
        self.peek() == Kind::LParen && self.starts_type_name(1)
    }

    fn cast_expression(&mut self) -> Result<ExprId> {
        self.nested(|this| {
            if !this.at_parenthesised_type() {
                return this.unary_expression();
            }
            this.with_type_operand(|this, ty, start| {
                let operand = this.cast_expression()?;
                this.ck.cast(ty, operand, this.since(start))
            })
        })
    }

    /// Reads `(type)`, and then a compound literal if one follows, or else whatever `rest` reads.
    fn with_type_operand(
        &mut self,
        rest: impl FnOnce(&mut Self, Type, Span) -> Result<ExprId>,
    ) -> Result<ExprId> {
        let (start, outer_lengths) = (self.here(), self.lengths.len());
        let ty = self.parenthesised(Self::type_name)?;
        if self.peek() == Kind::LBrace {
            return self.compound_literal(ty, start, outer_lengths);
        }
        let value = rest(self, ty, start)?;
        Ok(self.after_lengths(outer_lengths, value))
    }

    /// Evaluates the array lengths that have been read since there were `outer`, and then `value`.
    pub(super) fn after_lengths(&mut self, outer: usize, value: ExprId) -> ExprId {
        let span = self.ck.span(value);
        self.lengths
            .split_off(outer)
            .into_iter()
            .rfold(value, |value, length| self.ck.comma(length, value, span))
    }

    fn compound_literal(&mut self, ty: Type, start: Span, outer_lengths: usize) -> Result<ExprId> {
        if self.ck.types().is_variable_array(ty) {
            return self.ck.fail(start, "the size of a compound literal cannot vary");
        }
        if self.ck.types().element(ty).is_none() {
            self.ck.require_complete(ty, self.since(start), "this compound literal")?;
        }
        let (ty, parts) = self.initialiser(ty, false, start)?;
        let literal = self.ck.compound_literal(ty, parts, self.since(start))?;
        let literal = self.after_lengths(outer_lengths, literal);
        self.postfix_operators(literal, start)
    }

    fn unary_expression(&mut self) -> Result<ExprId> {
        use Kind::*;
        let (start, kind) = (self.here(), self.keyword(0));
        match kind {
            Increment | Decrement | Amp | Star | Plus | Minus | Tilde | Bang | Extension => {}
            Sizeof | Alignof | PreferredAlignof => return self.size_or_alignment(kind),
            AndAnd => {
                self.advance();
                let (label, _) = self.identifier()?;
                return self.ck.label_address(label, self.since(start));
            }
            ComplexPart => return self.refuse(start, "`_Complex` numbers are"),
            _ => {
                let primary = self.primary_expression()?;
                return self.postfix_operators(primary, start);
            }
        }
        self.advance();
        let operand = self.cast_expression()?;
        let span = self.since(start);
        match kind {
            Increment => self.ck.increment(BinaryOp::Add, operand, false, span),
            Decrement => self.ck.increment(BinaryOp::Sub, operand, false, span),
            Amp => self.ck.address_of(operand, span),
            Star => self.ck.dereference(operand, span),
            Extension => Ok(operand),
            _ => self.ck.unary(kind, operand, span),
        }
    }

    fn size_or_alignment(&mut self, operator: Kind) -> Result<ExprId> {
        let (start, outer_lengths) = (self.advance(), self.lengths.len());
        let operand = if self.at_parenthesised_type() {
            let open = self.here();
            let ty = self.parenthesised(Self::type_name)?;
            if self.peek() != Kind::LBrace {
                let value = self.size_or_alignment_of_type(operator, ty, self.since(start))?;
                if self.ck.bits(value).is_some() {
                    self.lengths.truncate(outer_lengths);
                }
                return Ok(self.after_lengths(outer_lengths, value));
            }
            self.compound_literal(ty, open, outer_lengths)?
        } else {
            self.cast_expression()?
        };
        let span = self.since(start);
        if operator == Kind::Sizeof {
            return self.ck.size_of_expression(operand, span);
        }
        self.ck.refuse_bit_field(operand, "alignof")?;
        Ok(self.ck.integer(self.ck.alignment_of_expression(operand).into(), Type::SIZE, span))
    }

    fn size_or_alignment_of_type(
        &mut self,
        operator: Kind,
        ty: Type,
        span: Span,
    ) -> Result<ExprId> {
        let size = self.ck.size_of(ty, span)?;
        let alignment = match operator {
            Kind::Sizeof => return Ok(size),
            Kind::Alignof => self.ck.types().alignment(ty),
            _ => self.ck.types().preferred_alignment(ty),
        };
        Ok(self.ck.integer(alignment.into(), Type::SIZE, span))
    }

    pub(super) fn postfix_operators(&mut self, mut value: ExprId, start: Span) -> Result<ExprId> {
        loop {
            value = match self.peek() {
                Kind::LParen => {
                    let arguments = self.argument_list()?;
                    self.ck.call(value, arguments, self.since(start))?
                }
                Kind::LBracket => {
                    self.advance();
                    let index = self.expression()?;
                    self.expect(Kind::RBracket)?;
                    self.ck.subscript(value, index, self.since(start))?
                }
                kind @ (Kind::Dot | Kind::Arrow) => {
                    self.advance();
                    let (name, _) = self.identifier()?;
                    let span = self.since(start);
                    let record = if kind == Kind::Arrow {
                        self.ck.arrow_operand(value, span)?
                    } else {
                        value
                    };
                    self.ck.member(record, name, span)?
                }
                kind @ (Kind::Increment | Kind::Decrement) => {
                    self.advance();
                    let op = if kind == Kind::Increment { BinaryOp::Add } else { BinaryOp::Sub };
                    self.ck.increment(op, value, true, self.since(start))?
                }
                _ => return Ok(value),
            };
        }
    }

    fn argument_list(&mut self) -> Result<Vec<ExprId>> {
        self.advance();
        let mut arguments = Vec::new();
        while self.peek() != Kind::RParen && arguments.is_empty() || self.eat(Kind::Comma) {
            arguments.push(self.assignment_expression()?);
        }
        self.expect(Kind::RParen)?;
        Ok(arguments)
    }

    fn primary_expression(&mut self) -> Result<ExprId> {
        let (span, kind) = (self.here(), self.keyword(0));
        let value = match kind {
            Kind::Identifier => return self.named_expression(),
            Kind::Generic => return self.generic_selection(),
            Kind::String => {
                let span = self.strings()?;
                return self.ck.string_literal(span);
            }
            Kind::LParen if self.token(1).kind == Kind::LBrace => {
                return self.parenthesised(Self::statement_expression);
            }
            Kind::LParen => return self.parenthesised(Self::expression),
            Kind::Number => self.ck.number(span)?,
            Kind::Character => self.ck.character(span)?,
            Kind::True | Kind::False => {
                self.ck.integer((kind == Kind::True).into(), Type::BOOL, span)
            }
            Kind::Nullptr => self.ck.integer(0, Type::VOID_POINTER, span),
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(value)
    }

    fn named_expression(&mut self) -> Result<ExprId> {
        let (name, span) = self.identifier()?;
        if self.peek() != Kind::LParen {
            return self.ck.identifier(name, span);
        }
        if let Some(builtin) = self.ck.find_builtin(name) {
            let arguments = self.argument_list()?;
            return self.ck.builtin(builtin, &arguments, self.since(span));
        }
        if self.ck.scopes.find(name).is_some() {
            return self.ck.identifier(name, span);
        }
        match self.builtin_syntax(name, span)? {
            Some(value) => Ok(value),
            None => self.ck.implicit_function(name, span),
        }
    }
}
