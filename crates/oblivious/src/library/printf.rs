//! A `printf` with a literal format, as a call for each piece of text and each conversion.

use std::ops::Range;

use fxa_ir::{Operand, Operation, Width};

use super::Expander;
use super::format::{Cursor, Length};

/// In the order of their bits in the library.
const FLAGS: &[u8] = b"-+ #0";
const NO_PRECISION: Operand = Operand::Word(u32::MAX);
/// The size of the library's `struct array`.
const ARRAY_WORDS: u32 = 3;

/// Where the text goes.
#[derive(Clone, Copy)]
pub enum Output {
    Standard,
    Stream(Operand),
    /// An address, and the most bytes to write there.
    Array(Operand, Operand),
}

enum Piece {
    Text(Range<usize>),
    Conversion(Conversion),
}

struct Conversion {
    /// The flags, the width, the precision and the letter.
    field: [Operand; 4],
    length: Length,
    letter: u8,
    value: Operand,
}

fn count_or_star(cursor: &mut Cursor) -> Option<Operand> {
    if cursor.eat(b'*') { cursor.argument() } else { cursor.count() }
}

impl Expander<'_> {
    /// `None` for what is left to the library: a directive that is malformed or that may fail, or
    /// one whose argument is missing or of the wrong size.
    fn piece(&self, cursor: &mut Cursor) -> Option<Piece> {
        let start = cursor.at;
        if !cursor.eat(b'%') {
            cursor.take_while(|&byte| byte != b'%');
            return Some(Piece::Text(start..cursor.at));
        }
        if cursor.eat(b'%') {
            return Some(Piece::Text(start..start + 1));
        }
        let given = cursor.take_while(|byte| FLAGS.contains(byte));
        let flags =
            (0..).zip(FLAGS).map(|(bit, flag)| u32::from(given.contains(flag)) << bit).sum();
        let width = count_or_star(cursor)?;
        let precision = if cursor.eat(b'.') { count_or_star(cursor)? } else { NO_PRECISION };
        let (length, letter, value) = (cursor.length()?, cursor.byte()?, cursor.argument()?);
        let is_pair = match letter {
            b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => true,
            b'b' | b'B' | b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => length == Length::LongLong,
            b'c' | b's' | b'p' if length == Length::Int => false,
            b'n' => false,
            _ => return None,
        };
        let has_size =
            |operand, is_pair| (self.builder.function.width(operand) == Width::Pair) == is_pair;
        let field = [Operand::Word(flags), width, precision, Operand::Word(letter.into())];
        (has_size(value, is_pair) && has_size(width, false) && has_size(precision, false))
            .then_some(Piece::Conversion(Conversion { field, length, letter, value }))
    }

    /// `puts` of a literal.
    pub(super) fn put_line(&mut self, string: Operand) -> Option<Operand> {
        let length = self.literal(string)?.1.len() as u32;
        let stream = self.stream("stdout");
        self.count_by(
            "__fxa_print_text",
            &[&[stream, Operand::Word(0), string, Operand::Word(length)]],
        );
        self.count_by("fputc", &[&[Operand::Word(b'\n'.into()), stream]]);
        Some(Operand::Word(length + 1))
    }

    pub(super) fn print(
        &mut self,
        output: Output,
        format: Operand,
        arguments: &[Operand],
    ) -> Option<Operand> {
        let (literal, text) = self.literal(format)?;
        let (mut cursor, mut pieces) = (Cursor { format: &text, at: 0, arguments }, Vec::new());
        while !cursor.is_done() {
            pieces.push(self.piece(&mut cursor)?);
        }

        let to = match output {
            Output::Standard => [self.stream("stdout"), Operand::Word(0)],
            Output::Stream(stream) => [stream, Operand::Word(0)],
            Output::Array(text, size) => {
                let array = self.local(ARRAY_WORDS);
                self.perform("__fxa_open_array", &[&[array, text, size]]);
                [array, Operand::Word(1)]
            }
        };
        let mut total = Operand::Word(0);
        for piece in pieces {
            let count = match piece {
                Piece::Text(range) => {
                    let start = Operand::Symbol(literal, range.start as i32);
                    self.count_by(
                        "__fxa_print_text",
                        &[&to, &[start, Operand::Word(range.len() as u32)]],
                    )
                }
                Piece::Conversion(conversion) => self.convert(to, conversion, total),
            };
            total = self.builder.compute(Operation::Add, &[total, count]);
        }
        if matches!(output, Output::Array(..)) {
            self.perform("__fxa_close_array", &[&to[..1]]);
        }
        Some(total)
    }

    fn convert(&mut self, to: [Operand; 2], conversion: Conversion, so_far: Operand) -> Operand {
        let Conversion { field, length, letter, value } = conversion;
        let (function, rest) = match letter.to_ascii_lowercase() {
            b'c' => ("__fxa_print_character", vec![value]),
            b's' => ("__fxa_print_string", vec![value]),
            b'p' => ("__fxa_print_pointer", vec![value]),
            b'n' => ("__fxa_print_count", vec![value, Operand::Word(length as u32), so_far]),
            b'a' | b'e' | b'f' | b'g' => ("__fxa_print_double", vec![value]),
            _ if length == Length::LongLong => {
                ("__fxa_print_integer", vec![value, Operand::Word(64)])
            }
            _ => {
                let bits = 8 << (length as u32).min(Length::Int as u32);
                let value = self.builder.compute(Operation::ExtendU32, &[value]);
                ("__fxa_print_integer", vec![value, Operand::Word(bits)])
            }
        };
        self.count_by(function, &[&to, &field, &rest])
    }
}
