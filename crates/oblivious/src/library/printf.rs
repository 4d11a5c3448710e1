//! A `printf` with a literal format, as a call for each piece of text and each conversion.

use std::ops::Range;

use fxa_ir::{
    Call, Data, Definition, Linkage, LoadKind, Object, Operand, Operation, Symbol, Width,
};

use super::{Expander, call};

/// In the order of their bits in the library.
const FLAGS: &[u8] = b"-+ #0";
const NO_PRECISION: Operand = Operand::Word(u32::MAX);
/// The most digits after the point that the library prints of a secret.
const MOST_PRECISION: u32 = 64;

enum Piece<'a> {
    Text(Range<usize>),
    Conversion(Conversion<'a>),
}

struct Conversion<'a> {
    /// As it is written, and all the arguments that it takes.
    text: &'a [u8],
    arguments: &'a [Operand],
    flags: u32,
    width: Operand,
    precision: Operand,
    length: &'a [u8],
    letter: u8,
    value: Operand,
}

struct Parser<'a> {
    format: &'a [u8],
    at: usize,
    arguments: &'a [Operand],
}

impl<'a> Parser<'a> {
    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let start = self.at;
        self.at += self.format[start..].iter().take_while(|byte| wanted(byte)).count();
        &self.format[start..self.at]
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.format.get(self.at) == Some(&byte);
        self.at += usize::from(found);
        found
    }

    fn count(&mut self) -> Option<Operand> {
        if self.eat(b'*') {
            return self.arguments.split_off_first().copied();
        }
        let mut digits = self.take_while(u8::is_ascii_digit).iter();
        let number =
            digits.try_fold(0u16, |n, digit| n.checked_mul(10)?.checked_add((digit - b'0').into()));
        Some(Operand::Word(number?.into()))
    }

    /// `None` if the format is malformed or lacks an argument.
    fn piece(&mut self) -> Option<Piece<'a>> {
        let (start, arguments) = (self.at, self.arguments);
        if !self.eat(b'%') {
            self.take_while(|&byte| byte != b'%');
            return Some(Piece::Text(start..self.at));
        }
        if self.eat(b'%') {
            return Some(Piece::Text(start..start + 1));
        }
        let given = self.take_while(|byte| FLAGS.contains(byte));
        let flags =
            (0..).zip(FLAGS).map(|(bit, flag)| u32::from(given.contains(flag)) << bit).sum();
        let width = self.count()?;
        let precision = if self.eat(b'.') { self.count()? } else { NO_PRECISION };
        let length = self.take_while(|byte| b"hljztL".contains(byte));
        let letter = *self.format.get(self.at).filter(|l| b"diouxXbBcspaAeEfFgG".contains(l))?;
        self.at += 1;
        let value = *self.arguments.split_off_first()?;
        let (text, arguments) =
            (&self.format[start..self.at], &arguments[..arguments.len() - self.arguments.len()]);
        let conversion =
            Conversion { text, arguments, flags, width, precision, length, letter, value };
        Some(Piece::Conversion(conversion))
    }
}

impl Expander<'_> {
    /// The symbol and the text of a string literal.
    fn literal(&self, string: Operand) -> Option<(Symbol, Vec<u8>)> {
        let Operand::Symbol(symbol, 0) = string else { return None };
        let contents = &self.module.data(symbol).filter(|data| data.constant)?.contents;
        Some((symbol, contents.split(|&byte| byte == 0).next()?.to_vec()))
    }

    fn stdout(&mut self) -> Operand {
        let stdout = Operand::Symbol(self.library("stdout"), 0);
        self.builder.load(LoadKind::Word, stdout)
    }

    /// `puts` of a literal.
    pub(super) fn put_line(&mut self, string: Operand) -> Option<Operand> {
        let length = self.literal(string)?.1.len() as u32;
        let stream = self.stdout();
        self.print_by("__fxa_print_text", &[stream, string, Operand::Word(length)]);
        self.print_by("fputc", &[Operand::Word(b'\n'.into()), stream]);
        Some(Operand::Word(length + 1))
    }

    /// With no `stream`, it prints to standard output.
    pub(super) fn print(
        &mut self,
        stream: Option<Operand>,
        format: Operand,
        arguments: &[Operand],
    ) -> Option<Operand> {
        let (literal, text) = self.literal(format)?;
        let mut parser = Parser { format: &text, at: 0, arguments };
        let mut pieces = Vec::new();
        while parser.at < text.len() {
            pieces.push(parser.piece()?);
        }

        let stream = stream.unwrap_or_else(|| self.stdout());
        let mut total = Operand::Word(0);
        for piece in pieces {
            let count = match piece {
                Piece::Text(range) => {
                    let start = Operand::Symbol(literal, range.start as i32);
                    self.print_by(
                        "__fxa_print_text",
                        &[stream, start, Operand::Word(range.len() as u32)],
                    )
                }
                Piece::Conversion(conversion) => self.convert(stream, &conversion),
            };
            total = self.builder.compute(Operation::Add, &[total, count]);
        }
        Some(total)
    }

    fn print_by(&mut self, function: &str, arguments: &[Operand]) -> Operand {
        let callee = self.library(function);
        call(&mut self.builder, callee, arguments, Some(Width::Word)).expect("a count")
    }

    fn convert(&mut self, stream: Operand, conversion: &Conversion) -> Operand {
        let &Conversion { flags, width, precision, length, letter, value, .. } = conversion;
        let is_pair = self.builder.function.width(value) == Width::Pair;
        let fits = !matches!(precision, Operand::Value(_))
            && (precision == NO_PRECISION || precision.bits() <= Some(MOST_PRECISION.into()));
        let (function, rest) = match (letter, length) {
            (b'c', b"") => ("__fxa_print_character", vec![value]),
            (b's', b"") => ("__fxa_print_string", vec![value]),
            (b'f' | b'F', _) if is_pair && fits => ("__fxa_print_fixed", vec![value]),
            (b'd' | b'i' | b'o' | b'u' | b'x' | b'X', _) => {
                let bits = Operand::Word(if is_pair { 64 } else { 32 });
                let value = if is_pair { value } else { self.extend(conversion) };
                ("__fxa_print_integer", vec![value, bits])
            }
            _ => return self.convert_as_usual(stream, conversion),
        };
        let field = [stream, Operand::Word(flags), width, precision, Operand::Word(letter.into())];
        self.print_by(function, &[&field[..], &rest].concat())
    }

    fn extend(&mut self, &Conversion { length, letter, value, .. }: &Conversion) -> Operand {
        use Operation::*;
        let [byte, half, word] = match letter {
            b'd' | b'i' => [ExtendI8, ExtendI16, ExtendI32],
            _ => [ExtendU8, ExtendU16, ExtendU32],
        };
        let value = match length {
            b"hh" => self.builder.compute(byte, &[value]),
            b"h" => self.builder.compute(half, &[value]),
            _ => value,
        };
        self.builder.compute(word, &[value])
    }

    /// Gives this one conversion to the usual `fprintf`, which takes only public values.
    fn convert_as_usual(&mut self, stream: Operand, conversion: &Conversion) -> Operand {
        let (object, contents) =
            (Object::opaque(conversion.text.len() as u32 + 1, 1), conversion.text.to_vec());
        let data = Data::constant(object, contents);
        let format = self.module.add("format", Linkage::Internal, Definition::Data(data.into()));
        let callee = Operand::Symbol(self.library("fprintf"), 0);
        let arguments = [&[stream, Operand::Symbol(format, 0)], conversion.arguments].concat();
        let call = Call { callee, arguments, named: Some(2), returns_twice: false };
        self.builder.call(call, Some(Width::Word)).expect("a count")
    }
}
