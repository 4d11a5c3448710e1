//! A `scanf` with a literal format, as a call for each directive.

use fxa_ir::{Operand, Symbol, Width};

use super::Expander;
use super::format::Cursor;

/// The size of the library's `struct scan`.
const SCAN_WORDS: u32 = 4;
const SPACE: &str = "__fxa_scan_space";

/// Where the text comes from.
#[derive(Clone, Copy)]
pub enum Source {
    Standard,
    Stream(Operand),
    String(Operand),
}

/// A function of the library's, and its own arguments.
type Directive = (&'static str, Vec<Operand>);

fn is_space(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == b'\x0b'
}

/// Adds the next directive. Gives `None` for what is left to the library: a `%p`, or one that is
/// malformed or has no argument.
fn parse(cursor: &mut Cursor, literal: Symbol, directives: &mut Vec<Directive>) -> Option<()> {
    let mut follows_space = !cursor.take_while(is_space).is_empty();
    let directive = match cursor.byte() {
        None => None,
        Some(b'%') if !cursor.eat(b'%') => {
            let target = if cursor.eat(b'*') { Operand::Word(0) } else { cursor.argument()? };
            let (width, length, letter) = (cursor.count()?, cursor.length()?, cursor.byte()?);
            let mut arguments =
                vec![target, width, Operand::Word(length as u32), Operand::Word(letter.into())];
            let function = match letter {
                b'n' => "__fxa_scan_count",
                _ if b"diouxX".contains(&letter) => "__fxa_scan_whole_number",
                _ if b"aAeEfFgG".contains(&letter) => "__fxa_scan_real_number",
                b'c' | b's' | b'[' => {
                    arguments.push(Operand::Symbol(literal, cursor.at as i32));
                    "__fxa_scan_text"
                }
                _ => return None,
            };
            if letter == b'[' {
                // A bracket that comes first is a member.
                cursor.eat(b'^');
                cursor.byte()?;
                cursor.take_while(|&byte| byte != b']');
                cursor.byte()?;
            }
            // The other conversions skip white space themselves.
            follows_space &= b"nc[".contains(&letter);
            Some((function, arguments))
        }
        Some(byte) => {
            follows_space |= byte == b'%';
            Some(("__fxa_scan_literal", vec![Operand::Word(byte.into())]))
        }
    };
    directives.extend(follows_space.then_some((SPACE, Vec::new())).into_iter().chain(directive));
    Some(())
}

impl Expander<'_> {
    pub(super) fn scan(
        &mut self,
        source: Source,
        format: Operand,
        arguments: &[Operand],
    ) -> Option<Operand> {
        let (literal, text) = self.literal(format)?;
        let is_word = |&argument: &Operand| self.builder.function.width(argument) == Width::Word;
        arguments.iter().all(is_word).then_some(())?;
        let (mut cursor, mut directives) = (Cursor { format: &text, at: 0, arguments }, Vec::new());
        while !cursor.is_done() {
            parse(&mut cursor, literal, &mut directives)?;
        }

        let (from, is_string) = match source {
            Source::Standard => (self.stream("stdin"), false),
            Source::Stream(stream) => (stream, false),
            Source::String(string) => (string, true),
        };
        let scanner = [self.local(SCAN_WORDS), from, Operand::Word(is_string.into())];
        self.perform("__fxa_scan_start", &[&scanner]);
        for (function, arguments) in directives {
            self.perform(function, &[&scanner, &arguments]);
        }
        Some(self.count_by("__fxa_scan_finish", &[&scanner]))
    }
}
