//! Macro expansion: recognising a use, collecting its arguments and rescanning the result.

use super::Preprocessor;
use super::define::{Definition, Macro, Parameters};
use super::substitute::Argument;
use crate::context::Result;
use crate::limits;
use crate::name::Name;
use crate::token::{Kind, Token};

/// Tokens to read before going back to the file.
pub(super) struct Rescan {
    tokens: std::vec::IntoIter<Token>,
    end: RescanEnd,
}

enum RescanEnd {
    /// The tokens are a macro's result, and the macro is disabled until they have been read.
    Enable(Name),
    /// The tokens are expanded on their own: this `End` token follows them.
    Stop(Token),
}

impl Preprocessor<'_, '_> {
    /// The next token that is not the use of a macro.
    pub(super) fn next_expanded(&mut self) -> Result<Token> {
        let mut after_space = false;
        loop {
            let mut token = self.next_unexpanded()?;
            token.after_space |= after_space;
            if token.kind != Kind::Identifier || token.painted {
                return Ok(token);
            }
            let Some(found) = self.macros[token.spelling].definition.clone() else {
                if self.in_condition && self.cx.names.bytes(token.spelling) == b"defined" {
                    return self.defined_operator(token);
                }
                return Ok(token);
            };
            if self.rescans.is_empty() {
                self.work.tokens_before_this_use = self.work.tokens;
            }
            match &*found {
                Macro::Builtin(builtin) => return self.expand_builtin(*builtin, token),
                Macro::Defined(definition) if definition.parameters.is_none() => {
                    self.rescan_result(token, definition, Vec::new())?;
                }
                Macro::Defined(definition) if self.next_is_left_paren() => {
                    match self.arguments(token, definition) {
                        Ok(arguments) => self.rescan_result(token, definition, arguments)?,
                        Err(_) => self.cx.recover()?,
                    }
                }
                Macro::Defined(_) => return Ok(token),
            }
            after_space = token.after_space;
        }
    }

    pub(super) fn next_unexpanded(&mut self) -> Result<Token> {
        self.drop_finished_rescans();
        let Some(rescan) = self.rescans.last_mut() else { return self.next_from_file() };
        let mut token = match (rescan.tokens.next(), &rescan.end) {
            (Some(token), _) | (None, &RescanEnd::Stop(token)) => token,
            (None, RescanEnd::Enable(_)) => unreachable!("finished rescans have been dropped"),
        };
        token.painted |= self.macros[token.spelling].disabled;
        Ok(token)
    }

    fn drop_finished_rescans(&mut self) {
        while let Some(Rescan { tokens, end: RescanEnd::Enable(name) }) = self.rescans.last()
            && tokens.len() == 0
        {
            self.macros[*name].disabled = false;
            self.rescans.pop();
        }
    }

    fn next_is_left_paren(&mut self) -> bool {
        self.drop_finished_rescans();
        match self.rescans.last() {
            Some(rescan) => {
                rescan.tokens.as_slice().first().is_some_and(|t| t.kind == Kind::LParen)
            }
            None => self.file.lexer.next_is_left_paren(),
        }
    }

    /// Expands tokens as if they were all that is left of the file.
    pub(super) fn expand_alone(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>> {
        let Some(&last) = tokens.last() else { return Ok(tokens) };
        let end = RescanEnd::Stop(Token::new(Kind::End, Name::EMPTY, last.location));
        let mut expanded = Vec::with_capacity(tokens.len());
        let outer_rescans = self.rescans.len();
        self.rescans.push(Rescan { tokens: tokens.into_iter(), end });
        let outcome = self.nested(last, |this| {
            loop {
                match this.next_expanded()? {
                    Token { kind: Kind::End, .. } => return Ok(()),
                    token => expanded.push(token),
                }
            }
        });
        for rescan in self.rescans.drain(outer_rescans..) {
            if let RescanEnd::Enable(name) = rescan.end {
                self.macros[name].disabled = false;
            }
        }
        outcome.map(|()| expanded)
    }

    pub(super) fn nested<T>(
        &mut self,
        at: Token,
        inner: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.cx.check_limit(limits::NESTING, self.work.depth + 1, at)?;
        self.work.depth += 1;
        let outcome = inner(self);
        self.work.depth -= 1;
        outcome
    }

    /// Charges tokens made or moved to the limits on expansion.
    pub(super) fn charge(&mut self, tokens: usize, at: Token) -> Result<()> {
        self.work.tokens += tokens;
        let this_use = self.work.tokens - self.work.tokens_before_this_use;
        self.cx.check_limit(limits::EXPANSION, this_use, at)?;
        self.cx.check_limit(limits::TOTAL_EXPANSION, self.work.tokens, at)
    }

    fn rescan_result(
        &mut self,
        name: Token,
        definition: &Definition,
        arguments: Vec<Argument>,
    ) -> Result<()> {
        let mut tokens = self.substitute(name, definition, arguments)?;
        if let Some(first) = tokens.first_mut() {
            first.after_space = false;
        }
        self.macros[name.spelling].disabled = true;
        let end = RescanEnd::Enable(name.spelling);
        self.rescans.push(Rescan { tokens: tokens.into_iter(), end });
        Ok(())
    }

    fn arguments(&mut self, name: Token, definition: &Definition) -> Result<Vec<Argument>> {
        let Parameters { count, variadic } =
            definition.parameters.expect("only a function-like macro has arguments");
        let mut arguments = self.parenthesised_list(name, if variadic { count } else { 0 })?;
        if count == 0 && arguments.len() == 1 && arguments[0].is_empty() {
            arguments.clear();
        }
        // As in gcc, `f()` leaves out the variable arguments if `f` has no others.
        let omitted = arguments.len() + 1 == count || count == 1 && arguments[0].is_empty();
        if variadic && omitted {
            arguments.truncate(count - 1);
            return Ok(arguments
                .into_iter()
                .map(Argument::new)
                .chain([Argument::OMITTED])
                .collect());
        }
        if arguments.len() != count {
            let (least, count) = if variadic { ("at least ", count - 1) } else { ("", count) };
            let message = format!(
                "macro `{}` takes {least}{}, but is given {}",
                self.spelling(name),
                crate::context::count(count, "argument"),
                arguments.len(),
            );
            self.cx.error(name, message);
            return Err(self.cx.note(definition.name, "the macro is defined here"));
        }
        Ok(arguments.into_iter().map(Argument::new).collect())
    }

    /// Reads `(…)` and splits it at its commas, into no more than `most` parts unless that is 0.
    pub(super) fn parenthesised_list(
        &mut self,
        name: Token,
        most: usize,
    ) -> Result<Vec<Vec<Token>>> {
        let was_in_arguments = std::mem::replace(&mut self.in_arguments, true);
        let list = self.split_at_commas(name, most);
        self.in_arguments = was_in_arguments;
        list
    }

    fn split_at_commas(&mut self, name: Token, most: usize) -> Result<Vec<Vec<Token>>> {
        if self.next_unexpanded()?.kind != Kind::LParen {
            return Err(self
                .cx
                .error(name, format!("expected `(` after `{}`", self.spelling(name))));
        }
        let (mut parts, mut part, mut depth) = (Vec::new(), Vec::new(), 0usize);
        loop {
            let token = self.next_unexpanded()?;
            self.charge(1, name)?;
            match token.kind {
                Kind::End => {
                    let message = format!("the arguments of `{}` never end", self.spelling(name));
                    return Err(self.cx.error(name, message));
                }
                Kind::RParen if depth == 0 => {
                    parts.push(part);
                    return Ok(parts);
                }
                Kind::Comma if depth == 0 && parts.len() + 1 != most => {
                    parts.push(std::mem::take(&mut part));
                    continue;
                }
                Kind::LParen => depth += 1,
                Kind::RParen => depth -= 1,
                _ => {}
            }
            part.push(token);
        }
    }
}
