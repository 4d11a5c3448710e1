//! Directives, and the conditional groups that they open and close.

use super::Preprocessor;
use super::include::Guard;
use crate::context::Result;
use crate::literal;
use crate::options::Warning;
use crate::source::to_display;
use crate::token::{Kind, Token};

/// A `#if` whose `#endif` has not been reached.
pub(super) struct Conditional {
    pub opened_by: Token,
    taken: bool,
    in_else: bool,
}

impl Preprocessor<'_, '_> {
    /// Carries out the directive whose `#` has just been read.
    pub(super) fn directive(&mut self) -> Result<()> {
        self.file.lexer.in_directive = true;
        let name = self.file.lexer.next(self.cx);
        let included = self.run_directive(name);
        self.file.lexer.skip_line(self.cx);
        self.file.lexer.in_directive = false;
        if let Ok(Some(file)) = included {
            self.enter(file);
        }
        self.cx.recover()
    }

    /// Returns the file to read next, if the directive includes one.
    fn run_directive(&mut self, name: Token) -> Result<Option<super::OpenFile>> {
        let word = self.cx.names.shared(name.spelling);
        if &*word != b"ifndef" {
            self.file.saw_content();
        }
        match &*word {
            b"include" => return self.include(name, false),
            b"include_next" => return self.include(name, true),
            b"define" => {
                let name = self.macro_name(name)?;
                let rest = self.rest_of_line();
                self.define(name, rest)?;
            }
            b"undef" => {
                let name = self.macro_name(name)?;
                self.macros[name.spelling].definition = None;
                self.expect_end_of_line();
            }
            b"if" | b"ifdef" | b"ifndef" => {
                let taken = self.holds(name)?;
                self.file.conditionals.push(Conditional { opened_by: name, taken, in_else: false });
                if !taken {
                    self.skip_groups()?;
                }
            }
            b"elif" | b"elifdef" | b"elifndef" | b"else" | b"endif" => {
                if !self.next_group(name)? {
                    self.skip_groups()?;
                }
            }
            b"line" => {
                let line = self.rest_of_line();
                let line = self.expand_alone(line)?;
                self.line(name, &line)?;
            }
            _ if name.kind == Kind::Number => {
                let marker = [vec![name], self.rest_of_line()].concat();
                self.line(name, &marker)?;
            }
            b"error" | b"warning" => {
                let line = [vec![name], self.rest_of_line()].concat();
                let message = format!("#{}", to_display(&self.spell(&line)));
                if &*word == b"error" {
                    return Err(self.cx.error(name, message));
                }
                self.cx.warn(Warning::Cpp, name, message);
            }
            b"pragma" => {
                let line = self.rest_of_line();
                self.pragma(name, line)?;
            }
            b"" | b"ident" | b"sccs" => {}
            _ => {
                let message = format!("`#{}` is not a supported directive", self.spelling(name));
                return Err(self.cx.error(name, message));
            }
        }
        Ok(None)
    }

    pub(super) fn rest_of_line(&mut self) -> Vec<Token> {
        let mut line: Vec<Token> = Vec::new();
        loop {
            let token = match line[..] {
                [.., operator, Token { kind: Kind::LParen, .. }]
                    if self.cx.names.bytes(operator.spelling).starts_with(b"__has_include") =>
                {
                    self.file.lexer.next_header_name(self.cx)
                }
                _ => self.file.lexer.next(self.cx),
            };
            if token.kind == Kind::End {
                return line;
            }
            line.push(token);
        }
    }

    pub(super) fn expect_end_of_line(&mut self) {
        let token = self.file.lexer.next(self.cx);
        if token.kind != Kind::End {
            self.cx.warn(Warning::ExtraTokens, token, "the rest of this directive is ignored");
        }
    }

    fn macro_name(&mut self, directive: Token) -> Result<Token> {
        let name = self.file.lexer.next(self.cx);
        if name.kind != Kind::Identifier || self.cx.names.bytes(name.spelling) == b"defined" {
            let message = format!("`#{}` needs the name of a macro", self.spelling(directive));
            return Err(self.cx.error(name, message));
        }
        Ok(name)
    }

    /// Evaluates the condition of a `#if` or one of its relatives. One in error is false.
    fn holds(&mut self, directive: Token) -> Result<bool> {
        let word = self.cx.names.shared(directive.spelling);
        let value = if word.ends_with(b"def") {
            self.macro_name(directive).map(|name| {
                self.expect_end_of_line();
                if &*word == b"ifndef" {
                    self.file.saw_ifndef(name.spelling);
                }
                self.macros[name.spelling].definition.is_some() != word.ends_with(b"ndef")
            })
        } else {
            self.condition(directive)
        };
        value.or_else(|_| self.cx.recover().map(|()| false))
    }

    /// Handles a directive that ends a group. Returns whether the text after it is to be read.
    fn next_group(&mut self, directive: Token) -> Result<bool> {
        let word = self.cx.names.shared(directive.spelling);
        let Some(mut conditional) = self.file.conditionals.pop() else {
            let message = format!("`#{}` without `#if`", self.spelling(directive));
            return Err(self.cx.error(directive, message));
        };
        if self.file.conditionals.is_empty() {
            self.file.guard = match self.file.guard {
                Guard::Open(name) if &*word == b"endif" => Guard::Closed(name),
                _ => Guard::None,
            };
        }
        if &*word == b"endif" {
            self.expect_end_of_line();
            return Ok(true);
        }
        if conditional.in_else {
            self.cx.error(directive, format!("`#{}` after `#else`", self.spelling(directive)));
        }
        conditional.in_else = &*word == b"else";
        let taken = !conditional.taken && (conditional.in_else || self.holds(directive)?);
        conditional.taken |= taken;
        self.file.conditionals.push(conditional);
        Ok(taken)
    }

    /// Skips text up to the next group that is taken, or to the `#endif`.
    fn skip_groups(&mut self) -> Result<()> {
        let mut depth = 0usize;
        while self.file.lexer.skip_to_directive(self.cx) {
            let name = self.file.lexer.next(self.cx);
            match self.cx.names.bytes(name.spelling) {
                b"if" | b"ifdef" | b"ifndef" => depth += 1,
                b"endif" if depth > 0 => depth -= 1,
                b"elif" | b"elifdef" | b"elifndef" | b"else" | b"endif" if depth == 0 => {
                    let taken = self.next_group(name)?;
                    if taken {
                        break;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn line(&mut self, directive: Token, operands: &[Token]) -> Result<()> {
        let number = operands.first().and_then(|&number| self.spelling(number).parse().ok());
        let name = operands.get(1).copied();
        let Some(number) = number.filter(|_| name.is_none_or(|name| name.kind == Kind::String))
        else {
            let message = "`#line` needs a line number, and then at most a file name in quotes";
            return Err(self.cx.error(directive, message));
        };
        let name = name.map(|name| literal::narrow_text(self.cx, &[name])).transpose()?;
        let end = self.file.lexer.position();
        self.cx.sources.renumber(self.file.id, end, number, name.map(Into::into));
        Ok(())
    }
}
