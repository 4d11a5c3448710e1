//! `asm` with no instructions in it, which programs use as a barrier to optimisation.

use super::Parser;
use crate::ast::{ExprId, Intrinsic};
use crate::context::Result;
use crate::token::Kind;
use crate::types::Type;

impl Parser<'_, '_> {
    fn empty_template(&mut self) -> Result<()> {
        let span = self.here();
        if self.text()?.trim().is_empty() {
            Ok(())
        } else {
            self.refuse(span, "inline assembly is")
        }
    }

    pub(super) fn asm_definition(&mut self) -> Result<()> {
        self.advance();
        self.parenthesised(Self::empty_template)?;
        self.expect(Kind::Semicolon).map(drop)
    }

    pub(super) fn asm_statement(&mut self) -> Result<()> {
        let span = self.advance();
        while self.eat(Kind::Volatile) || self.eat(Kind::Inline) || self.eat(Kind::Goto) {}
        let (outputs, inputs) = self.parenthesised(|this| {
            this.empty_template()?;
            let operands = (this.asm_operands()?, this.asm_operands()?);
            // With no instructions, nothing is clobbered and no label is jumped to.
            while this.eat(Kind::Colon) {
                while this.eat(Kind::String) || this.eat(Kind::Identifier) || this.eat(Kind::Comma)
                {
                }
            }
            Ok(operands)
        })?;
        // An input that shares an output's register comes out as that output.
        let mut operands: Vec<_> = outputs.iter().map(|&(_, output)| output).collect();
        for (constraint, input) in inputs {
            match constraint
                .parse()
                .ok()
                .and_then(|index: usize| Some((index, outputs.get(index)?.1)))
            {
                Some((index, output)) => {
                    let value = self.ck.cast(self.ck.ty(output), input, span)?;
                    operands[index] = self.ck.assign(output, value, span)?;
                }
                None => operands.push(input),
            }
        }
        let barrier = self.ck.intrinsic(Intrinsic::Barrier, &operands, Type::VOID, span);
        self.ck.emit_expression(barrier);
        self.expect(Kind::Semicolon).map(drop)
    }

    /// `: [name] "constraint" (expression), …`
    fn asm_operands(&mut self) -> Result<Vec<(String, ExprId)>> {
        let mut operands = Vec::new();
        let mut more =
            self.eat(Kind::Colon) && matches!(self.peek(), Kind::String | Kind::LBracket);
        while more {
            if self.eat(Kind::LBracket) {
                self.identifier()?;
                self.expect(Kind::RBracket)?;
            }
            let constraint = self.text()?;
            let operand = self.parenthesised(Self::expression)?;
            operands.push((constraint, self.ck.decay(operand)));
            more = self.eat(Kind::Comma);
        }
        Ok(operands)
    }
}
