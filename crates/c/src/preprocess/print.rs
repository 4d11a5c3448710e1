//! Preprocessed tokens as text that compiles to the same program.

use std::rc::Rc;

use super::Preprocessed;
use super::builtin::quote;
use super::lexer::scan;
use crate::context::Context;
use crate::token::{Kind, Token};

/// Up to this many blank lines are written as they are, in place of a line marker.
const LONGEST_GAP: u32 = 8;

struct Printer<'c, 'a> {
    cx: &'c Context<'a>,
    text: Vec<u8>,
    file: Option<&'c Rc<str>>,
    line: u32,
    /// The last token on the current line.
    previous: Option<Token>,
}

pub(crate) fn print(cx: &Context, unit: &Preprocessed) -> Vec<u8> {
    let mut printer = Printer { cx, text: Vec::new(), file: None, line: 1, previous: None };
    let mut pragmas = unit.pragmas.iter().peekable();
    for (index, &token) in unit.tokens.iter().enumerate() {
        while let Some(pragma) = pragmas.next_if(|pragma| pragma.before_token == index) {
            printer.end_line();
            printer.move_to(pragma.at);
            printer.text.extend_from_slice(&[b"#pragma ", &pragma.text[..]].concat());
            printer.previous = Some(pragma.at);
            printer.end_line();
        }
        if token.kind != Kind::End {
            printer.token(token);
        }
    }
    printer.end_line();
    printer.text
}

impl Printer<'_, '_> {
    fn token(&mut self, token: Token) {
        let column = self.move_to(token);
        match self.previous {
            None if token.starts_line => self.text.extend((1..column.min(80)).map(|_| b' ')),
            Some(previous) if token.after_space || self.would_join(previous, token) => {
                self.text.push(b' ');
            }
            _ => {}
        }
        self.text.extend_from_slice(self.cx.names.bytes(token.spelling));
        self.previous = Some(token);
    }

    fn would_join(&self, left: Token, right: Token) -> bool {
        let [left, right] = [left, right].map(|token| self.cx.names.bytes(token.spelling));
        let joined = [left, right].concat();
        matches!(joined[..], [b'/', b'/' | b'*', ..] | [b'.', b'.'])
            || scan(&joined, self.cx.options.standard.edition).1 != left.len()
    }

    fn end_line(&mut self) {
        if self.previous.take().is_some() {
            self.text.push(b'\n');
            self.line = self.line.wrapping_add(1);
        }
    }

    /// Goes to the line that a token came from, and returns its column.
    fn move_to(&mut self, token: Token) -> u32 {
        let place = self.cx.sources.presume(self.cx.sources.root(token.location));
        let same_file = self.file == Some(place.file);
        // The body of a macro whose arguments span lines stays on the line reached.
        if same_file
            && (place.line == self.line || place.line < self.line && self.previous.is_some())
        {
            return place.column;
        }
        self.end_line();
        if self.cx.options.line_markers {
            match place.line.checked_sub(self.line) {
                Some(gap @ ..=LONGEST_GAP) if same_file => {
                    self.text.extend((0..gap).map(|_| b'\n'))
                }
                _ => self.text.extend(format!("# {} {}\n", place.line, quote(place.file)).bytes()),
            }
        }
        (self.file, self.line) = (Some(place.file), place.line);
        place.column
    }
}
