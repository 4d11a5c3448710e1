//! The constant expression of `#if`, evaluated in `intmax_t` and `uintmax_t`.

use fxa_isa::Scalar;

use super::Preprocessor;
use crate::context::{Reported, Result};
use crate::literal::{self, Number};
use crate::operator::BinaryOp;
use crate::options::Edition;
use crate::token::{Kind, Token};

#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    unsigned: bool,
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self { bits: truth.into(), unsigned: false }
    }
}

/// The tokens still to be read.
struct Line<'t> {
    rest: &'t [Token],
    directive: Token,
}

impl Line<'_> {
    fn eat(&mut self, kind: Kind) -> bool {
        self.rest.first().is_some_and(|token| token.kind == kind)
            && self.rest.split_off_first().is_some()
    }

    fn here(&self) -> Token {
        self.rest.first().copied().unwrap_or(self.directive)
    }
}

impl Preprocessor<'_, '_> {
    pub(super) fn condition(&mut self, directive: Token) -> Result<bool> {
        let written = self.rest_of_line();
        Ok(self.integer_expression(directive, written)? != 0)
    }

    pub(super) fn integer_expression(
        &mut self,
        directive: Token,
        written: Vec<Token>,
    ) -> Result<u64> {
        self.in_condition = true;
        let expanded = self.expand_alone(written);
        self.in_condition = false;
        let mut line = Line { rest: &expanded?, directive };
        let value = self.expression(&mut line, true)?;
        if !line.rest.is_empty() {
            return Err(self.expected(&line, "an operator"));
        }
        Ok(value.bits)
    }

    fn expected(&mut self, line: &Line, what: &str) -> Reported {
        let found = match line.rest.first() {
            Some(&token) => format!("`{}`", self.spelling(token)),
            None => "the end of the line".to_owned(),
        };
        self.cx.error(line.here(), format!("expected {what} in this condition, found {found}"))
    }

    /// `live` is false in an operand that is not evaluated, where division by zero is no error.
    fn expression(&mut self, line: &mut Line, live: bool) -> Result<Value> {
        loop {
            let value = self.conditional(line, live)?;
            if !line.eat(Kind::Comma) {
                return Ok(value);
            }
        }
    }

    fn conditional(&mut self, line: &mut Line, live: bool) -> Result<Value> {
        let condition = self.binary(line, 0, live)?;
        if !line.eat(Kind::Question) {
            return Ok(condition);
        }
        let holds = condition.bits != 0;
        self.nested(line.here(), |this| {
            let then = this.expression(line, live && holds)?;
            if !line.eat(Kind::Colon) {
                return Err(this.expected(line, "`:`"));
            }
            let otherwise = this.conditional(line, live && !holds)?;
            let bits = if holds { then.bits } else { otherwise.bits };
            Ok(Value { bits, unsigned: then.unsigned || otherwise.unsigned })
        })
    }

    fn binary(&mut self, line: &mut Line, weakest: u8, live: bool) -> Result<Value> {
        let mut left = self.unary(line, live)?;
        while let Some(&token) = line.rest.first()
            && let Some(op) = BinaryOp::from_token(token.kind)
            && op.precedence() >= weakest
        {
            line.eat(token.kind);
            let decided = match op {
                BinaryOp::LogicalAnd => left.bits == 0,
                BinaryOp::LogicalOr => left.bits != 0,
                _ => false,
            };
            let right = self.binary(line, op.precedence() + 1, live && !decided)?;
            let signed = !left.unsigned && (op.is_shift() || !right.unsigned);
            let scalar = if signed { Scalar::I64 } else { Scalar::U64 };
            let bits = match op.evaluate(left.bits, right.bits, scalar) {
                None if live => {
                    return Err(self.cx.error(token, "division by zero in this condition"));
                }
                bits => bits.unwrap_or(0),
            };
            left = Value { bits, unsigned: !signed && !op.gives_truth() };
        }
        Ok(left)
    }

    fn unary(&mut self, line: &mut Line, live: bool) -> Result<Value> {
        let token = line.here();
        if line.rest.is_empty() {
            return Err(self.expected(line, "a value"));
        }
        let value = match token.kind {
            Kind::Number => match literal::number(self.cx, token)? {
                Number::Integer { value, unsigned, .. } => {
                    Value { bits: value, unsigned: unsigned || value > i64::MAX as u64 }
                }
                Number::Floating { .. } => return Err(self.expected(line, "an integer")),
            },
            Kind::Character => {
                Value { bits: literal::character(self.cx, token)?.0 as u64, unsigned: false }
            }
            Kind::Identifier => {
                let has_true = self.cx.options.standard.edition >= Edition::C23;
                (has_true && self.spelling(token) == "true").into()
            }
            Kind::LParen => {
                line.eat(Kind::LParen);
                let value = self.nested(token, |this| this.expression(line, live))?;
                return if line.eat(Kind::RParen) {
                    Ok(value)
                } else {
                    Err(self.expected(line, "`)`"))
                };
            }
            Kind::Plus | Kind::Minus | Kind::Tilde | Kind::Bang => {
                line.eat(token.kind);
                let operand = self.nested(token, |this| this.unary(line, live))?;
                return Ok(match token.kind {
                    Kind::Minus => Value { bits: operand.bits.wrapping_neg(), ..operand },
                    Kind::Tilde => Value { bits: !operand.bits, ..operand },
                    Kind::Bang => (operand.bits == 0).into(),
                    _ => operand,
                });
            }
            _ => return Err(self.expected(line, "a value")),
        };
        line.eat(token.kind);
        Ok(value)
    }
}
