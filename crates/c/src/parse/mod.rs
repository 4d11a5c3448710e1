//! A recursive-descent parser. Each function is named after the production that it reads (C17 annex A),
//! and hands what it has read to the checker.
//!
//! An error unwinds to the nearest statement, member or declaration, which is skipped.

mod asm;
mod attribute;
mod builtin;
mod declaration;
mod declarator;
mod enumeration;
mod expression;
mod function;
mod initialiser;
mod record;
mod role;
mod specifier;
mod statement;

use cranelift_entity::SecondaryMap;

pub(crate) use self::attribute::has_attribute;
pub(crate) use self::builtin::is_builtin_syntax;
use crate::ast::{ExprId, Span, Unit};
use crate::check::Checker;
use crate::context::{Context, Reported, Result};
use crate::limits;
use crate::name::Name;
use crate::options::{Warning, Warnings};
use crate::preprocess::{Pragma, PragmaEffect, Preprocessed};
use crate::token::{Kind, Reservation, Token, keywords};
use crate::types::Type;

struct Parser<'c, 'a> {
    ck: Checker<'c, 'a>,
    tokens: &'c [Token],
    /// The index of the next token.
    at: usize,
    /// The C23 keywords that this dialect does not reserve.
    unreserved: SecondaryMap<Name, Option<Kind>>,
    pragmas: Pragmas<'c>,
    depth: usize,
    /// Assignments that set the lengths of variable-length arrays, and are yet to be evaluated.
    lengths: Vec<ExprId>,
    /// The structs, unions and enums whose bodies are being read.
    open_tags: Vec<Type>,
    /// How many parts all initialisers have had.
    initialisers: usize,
    targets: statement::Targets,
}

/// The pragmas still ahead, and the state that those behind have set.
#[derive(Default)]
struct Pragmas<'c> {
    ahead: &'c [Pragma],
    pack: Option<u32>,
    pushed_warnings: Vec<Warnings>,
    weak: Vec<Name>,
    /// The last `#pragma fxa bound`: the token that follows it, and its number.
    bound: Option<(usize, u32)>,
}

pub(crate) fn parse(cx: &mut Context, source: &mut Preprocessed) -> Result<Unit> {
    let (mut reserved, mut unreserved) = (SecondaryMap::new(), SecondaryMap::new());
    for (word, kind, reservation) in keywords(cx.options.standard) {
        let table =
            if reservation == Reservation::Reserved { &mut reserved } else { &mut unreserved };
        table[cx.names.intern(word)] = Some(kind);
    }
    for token in &mut source.tokens {
        token.kind = reserved[token.spelling].unwrap_or(token.kind);
    }
    let mut parser = Parser {
        ck: Checker::new(cx, &source.tokens),
        tokens: &source.tokens,
        at: 0,
        unreserved,
        pragmas: Pragmas { ahead: &source.pragmas, ..Pragmas::default() },
        depth: 0,
        lengths: Vec::new(),
        open_tags: Vec::new(),
        initialisers: 0,
        targets: statement::Targets::default(),
    };
    parser.translation_unit()?;
    Ok(parser.ck.unit)
}

impl Parser<'_, '_> {
    fn translation_unit(&mut self) -> Result<()> {
        while self.peek() != Kind::End {
            self.recovering(Self::external_declaration)?;
        }
        self.apply_pragmas();
        for &name in &self.pragmas.weak {
            self.ck.make_weak(name);
        }
        self.ck.finish_unit();
        Ok(())
    }

    fn apply_pragmas(&mut self) {
        let (pragmas, warnings) = (&mut self.pragmas, &mut self.ck.cx.warnings);
        let mut misplaced = None;
        while let [pragma, rest @ ..] = pragmas.ahead
            && pragma.before_token <= self.at
        {
            pragmas.ahead = rest;
            match &pragma.effect {
                PragmaEffect::None => {}
                PragmaEffect::Pack(alignment) => pragmas.pack = *alignment,
                PragmaEffect::Weak(name) => pragmas.weak.push(*name),
                PragmaEffect::Bound(turns) => {
                    pragmas.bound = Some((pragma.before_token, *turns));
                    let next = self.tokens.get(pragma.before_token).map(|token| token.kind);
                    if !matches!(next, Some(Kind::For | Kind::While | Kind::Do)) {
                        misplaced = Some(pragma.at);
                    }
                }
                PragmaEffect::PushWarnings => pragmas.pushed_warnings.push(warnings.clone()),
                PragmaEffect::PopWarnings => {
                    *warnings = pragmas
                        .pushed_warnings
                        .pop()
                        .unwrap_or(self.ck.cx.options.warnings.clone());
                }
                PragmaEffect::SetWarnings(flags) => {
                    flags.iter().for_each(|flag| warnings.apply(flag))
                }
            }
        }
        if let Some(at) = misplaced {
            let message = "`#pragma fxa bound` must stand just before a `for`, `while` or `do`";
            self.ck.cx.warn(Warning::Pragmas, at, message);
        }
    }

    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Kind {
        self.tokens[self.at].kind
    }

    /// The kind of a token where a C23 keyword could stand, if the program has not declared the word.
    fn keyword(&self, ahead: usize) -> Kind {
        let token = self.token(ahead);
        let unreserved = self.unreserved[token.spelling];
        unreserved.filter(|_| self.ck.scopes.find(token.spelling).is_none()).unwrap_or(token.kind)
    }

    fn here(&self) -> Span {
        Span { first: self.at as u32, last: self.at as u32 }
    }

    fn previous(&self) -> Span {
        let index = self.at.saturating_sub(1) as u32;
        Span { first: index, last: index }
    }

    /// From `start` to the last token read.
    fn since(&self, start: Span) -> Span {
        Span { first: start.first, last: start.first.max(self.previous().last) }
    }

    fn advance(&mut self) -> Span {
        let span = self.here();
        self.at += usize::from(self.peek() != Kind::End);
        span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        // Adding `found` as a number would meet the fault in rustc that `cargo xtask mir` looks for.
        if found {
            self.at += 1;
        }
        found
    }

    fn expect(&mut self, kind: Kind) -> Result<Span> {
        if self.peek() == kind {
            return Ok(self.advance());
        }
        // What is missing at the end of a line is reported on that line.
        if self.token(0).starts_line && self.at > 0 && self.peek() != Kind::Stray {
            let previous = self.tokens[self.at - 1];
            return Err(self
                .ck
                .cx
                .error(previous, format!("expected {} after this", kind.describe())));
        }
        Err(self.unexpected(kind.describe()))
    }

    fn unexpected(&mut self, expected: &str) -> Reported {
        let token = self.token(0);
        let spelling = self.ck.cx.names.text(token.spelling);
        let message = match token.kind {
            Kind::End => {
                let last = self.tokens[self.at.saturating_sub(1)];
                return self.ck.cx.fatal(
                    Some(last.into()),
                    format!("expected {expected}, but the file ends here"),
                );
            }
            Kind::Stray if spelling.contains(['"', '\'']) => {
                "this literal has no closing quote".to_owned()
            }
            Kind::Stray if spelling.bytes().all(|byte| byte.is_ascii_graphic()) => {
                format!("`{spelling}` is not part of C")
            }
            Kind::Stray => {
                let code = spelling.chars().next().map_or(0, u32::from);
                format!("the character U+{code:04X} is not part of C")
            }
            _ => format!("expected {expected}, found `{spelling}`"),
        };
        self.ck.cx.error(token, message)
    }

    fn identifier(&mut self) -> Result<(Name, Span)> {
        Ok((self.token(0).spelling, self.expect(Kind::Identifier)?))
    }

    fn parenthesised<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(Kind::LParen)?;
        let value = inner(self)?;
        self.expect(Kind::RParen)?;
        Ok(value)
    }

    /// Adjacent string literals.
    fn strings(&mut self) -> Result<Span> {
        let start = self.expect(Kind::String)?;
        while self.eat(Kind::String) {}
        Ok(self.since(start))
    }

    /// String literals that speak to the compiler.
    fn text(&mut self) -> Result<String> {
        let span = self.strings()?;
        crate::literal::narrow_text(
            self.ck.cx,
            &self.tokens[span.first as usize..=span.last as usize],
        )
    }

    /// Reads a construct that may contain another of its kind.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.ck.check_limit(limits::NESTING, self.depth + 1, self.here())?;
        self.depth += 1;
        let outcome = inner(self);
        self.depth -= 1;
        outcome
    }

    /// Reads a statement, a member or a declaration. If it is in error, skips it and gives `None`.
    fn recovering<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.apply_pragmas();
        let (start, lengths) = (self.at, self.lengths.len());
        let outcome = item(self);
        self.ck.cx.recover()?;
        if outcome.is_err() {
            self.lengths.truncate(lengths);
            self.skip_item(start);
        }
        Ok(outcome.ok())
    }

    /// Goes past the `;` or `}` that ends the item begun at `start`, or up to the `}` around it.
    fn skip_item(&mut self, start: usize) {
        let failed_at = self.at;
        let is_for = self.tokens[start].kind == Kind::For;
        let (mut braces, mut parentheses, mut is_body) = (0usize, 0usize, false);
        self.at = start;
        loop {
            let kind = self.peek();
            if kind == Kind::End || kind == Kind::RBrace && braces == 0 && self.at > start {
                return;
            }
            self.at += 1;
            match kind {
                Kind::LParen => parentheses += 1,
                Kind::RParen => parentheses = parentheses.saturating_sub(1),
                Kind::LBrace if braces == 0 => {
                    let before = self.tokens[self.at.saturating_sub(2)].kind;
                    (braces, is_body) =
                        (1, matches!(before, Kind::RParen | Kind::Else | Kind::Semicolon));
                }
                Kind::LBrace => braces += 1,
                Kind::RBrace => braces = braces.saturating_sub(1),
                _ => {}
            }
            let ends = match kind {
                Kind::Semicolon => !is_for || parentheses == 0,
                Kind::RBrace => {
                    is_body && (parentheses == 0 || self.peek().is_keyword())
                        || self.at == start + 1
                }
                _ => false,
            };
            if ends && braces == 0 && self.at >= failed_at && self.peek() != Kind::Else {
                return;
            }
        }
    }

    /// Skips `( … )`, whatever is within.
    fn skip_parenthesised(&mut self) -> Result<()> {
        self.expect(Kind::LParen)?;
        let mut depth = 1usize;
        while depth > 0 {
            match self.peek() {
                Kind::LParen => depth += 1,
                Kind::RParen => depth -= 1,
                Kind::End => return Err(self.unexpected("`)`")),
                _ => {}
            }
            self.advance();
        }
        Ok(())
    }
}
