//! What the formats of `printf` and `scanf` have in common.

use fxa_ir::{Operand, Symbol, Width};

use super::{Expander, call};

/// The size of an integer argument, numbered as in the library.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Char,
    Short,
    Int,
    Long,
    LongLong,
}

/// A place in a format, and in the arguments that follow it.
pub struct Cursor<'a> {
    pub format: &'a [u8],
    pub at: usize,
    pub arguments: &'a [Operand],
}

impl<'a> Cursor<'a> {
    pub fn is_done(&self) -> bool {
        self.at == self.format.len()
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.format.get(self.at).copied().inspect(|_| self.at += 1)
    }

    pub fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let start = self.at;
        self.at += self.format[start..].iter().take_while(|byte| wanted(byte)).count();
        &self.format[start..self.at]
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.format.get(self.at) == Some(&byte);
        self.at += usize::from(found);
        found
    }

    pub fn argument(&mut self) -> Option<Operand> {
        self.arguments.split_off_first().copied()
    }

    /// A width or a precision, which is 0 if there are no digits.
    pub fn count(&mut self) -> Option<Operand> {
        let mut digits = self.take_while(u8::is_ascii_digit).iter();
        let number =
            digits.try_fold(0i32, |n, digit| n.checked_mul(10)?.checked_add((digit - b'0').into()));
        Some(Operand::Word(number? as u32))
    }

    pub fn length(&mut self) -> Option<Length> {
        Some(match self.take_while(|byte| b"hljztLq".contains(byte)) {
            b"hh" => Length::Char,
            b"h" => Length::Short,
            b"" | b"z" | b"t" => Length::Int,
            b"l" => Length::Long,
            b"ll" | b"j" | b"L" | b"q" => Length::LongLong,
            _ => return None,
        })
    }
}

impl Expander<'_> {
    /// The symbol and the text of a string literal.
    pub(super) fn literal(&self, string: Operand) -> Option<(Symbol, Vec<u8>)> {
        let Operand::Symbol(symbol, 0) = string else { return None };
        let contents = &self.module.data(symbol).filter(|data| data.constant)?.contents;
        Some((symbol, contents.split(|&byte| byte == 0).next()?.to_vec()))
    }

    /// The value of `stdin` or `stdout`.
    pub(super) fn stream(&mut self, name: &str) -> Operand {
        let variable = Operand::Symbol(self.library(name), 0);
        self.builder.load(fxa_ir::LoadKind::Word, variable)
    }

    /// Room in the frame for a struct of the library's that is this many words.
    pub(super) fn local(&mut self, words: u32) -> Operand {
        Operand::Slot(self.builder.function.slots.push(fxa_ir::Object::opaque(4 * words, 4)), 0)
    }

    /// Calls a function of the library's that returns nothing.
    pub(super) fn perform(&mut self, function: &str, arguments: &[&[Operand]]) {
        let callee = self.library(function);
        call(&mut self.builder, callee, &arguments.concat(), None);
    }

    /// Calls one that returns a count.
    pub(super) fn count_by(&mut self, function: &str, arguments: &[&[Operand]]) -> Operand {
        let callee = self.library(function);
        call(&mut self.builder, callee, &arguments.concat(), Some(Width::Word)).expect("a count")
    }
}
