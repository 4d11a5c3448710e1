//! Translation phase 3: text to preprocessing tokens.

use std::rc::Rc;

use crate::context::Context;
use crate::name::Name;
use crate::options::Edition;
use crate::source::{File, Location, Position, Text, to_display};
use crate::token::{Kind, Token};

pub(super) struct Lexer {
    text: Rc<Text>,
    start: Position,
    at: usize,
    starts_line: bool,
    /// Within a directive, the end of the line is an `End` token.
    pub in_directive: bool,
}

impl Lexer {
    pub fn new(file: &File) -> Self {
        let (text, start) = (file.text.clone(), file.start);
        Self { text, start, at: 0, starts_line: true, in_directive: false }
    }

    /// The position of the next byte, or of the last one at the end of the file.
    pub fn position(&self) -> Position {
        Position(self.start.0 + self.at.min(self.text.bytes.len() - 1) as u32)
    }

    fn location(&self) -> Location {
        Location { position: self.position(), expansion: None }
    }

    pub fn next(&mut self, cx: &mut Context) -> Token {
        let after_space = self.skip_blanks(cx);
        let location = self.location();
        let rest = &self.text.bytes[self.at..];
        if matches!(rest, [] | [b'\n', ..]) {
            return Token::new(Kind::End, Name::EMPTY, location);
        }
        let (kind, length) = scan(rest, cx.options.standard.edition);
        self.at += length;
        let spelled = &rest[..length];
        let spelling = if kind == Kind::Identifier && spelled.iter().any(|&b| b == b'\\' || b > 127)
        {
            cx.names.intern(normalise_identifier(spelled))
        } else {
            cx.names.intern(spelled)
        };
        let starts_line = std::mem::take(&mut self.starts_line);
        Token { kind, after_space, starts_line, painted: false, spelling, location }
    }

    /// The next token, where `<…>` and `"…"` are header names.
    pub fn next_header_name(&mut self, cx: &mut Context) -> Token {
        self.skip_blanks(cx);
        let rest = &self.text.bytes[self.at..];
        let close = match rest.first() {
            Some(b'<') => b'>',
            Some(b'"') => b'"',
            _ => return self.next(cx),
        };
        match rest[1..].iter().position(|&byte| byte == close || byte == b'\n') {
            Some(length) if rest[length + 1] == close => {
                let name = cx.names.intern(&rest[..length + 2]);
                let token = Token::new(Kind::HeaderName, name, self.location());
                self.at += length + 2;
                token
            }
            _ => self.next(cx),
        }
    }

    pub fn next_is_left_paren(&self) -> bool {
        let mut rest = &self.text.bytes[self.at..];
        loop {
            rest = rest.trim_ascii_start();
            match (comment_length(rest), rest.first()) {
                (Some(Ok(length)), _) => rest = &rest[length..],
                (_, Some(0x0B)) => rest = &rest[1..],
                (_, next) => return next == Some(&b'('),
            }
        }
    }

    /// Skips the rest of the current line, up to its newline.
    pub fn skip_line(&mut self, cx: &mut Context) {
        loop {
            let rest = &self.text.bytes[self.at..];
            match rest.first() {
                None | Some(b'\n') => return,
                Some(b'/') if matches!(rest.get(1), Some(b'/' | b'*')) => self.skip_comment(cx),
                Some(b'"' | b'\'') => self.at += quoted(rest, 0).1,
                Some(_) => self.at += 1,
            }
        }
    }

    /// Skips to just after the `#` of the next directive. Returns false at the end of the file.
    pub fn skip_to_directive(&mut self, cx: &mut Context) -> bool {
        self.in_directive = false;
        loop {
            self.skip_line(cx);
            self.skip_blanks(cx);
            match self.text.bytes[self.at..] {
                [] => return false,
                [b'#', ..] | [b'%', b':', ..] => {
                    self.in_directive = self.next(cx).kind == Kind::Hash;
                    if self.in_directive {
                        return true;
                    }
                }
                _ => {}
            }
        }
    }

    fn skip_blanks(&mut self, cx: &mut Context) -> bool {
        let start = self.at;
        loop {
            match self.text.bytes[self.at..] {
                [b' ' | b'\t' | 0x0B | 0x0C, ..] => self.at += 1,
                // A byte-order mark is left within a file that was joined from several.
                [0xEF, 0xBB, 0xBF, ..] => self.at += 3,
                [b'\n', ..] if !self.in_directive => {
                    self.at += 1;
                    self.starts_line = true;
                }
                [b'/', b'/' | b'*', ..] => self.skip_comment(cx),
                _ => return self.at > start,
            }
        }
    }

    fn skip_comment(&mut self, cx: &mut Context) {
        if let Some(Ok(length)) = comment_length(&self.text.bytes[self.at..]) {
            self.at += length;
        } else {
            let opening = Token::new(Kind::Stray, cx.names.intern("/*"), self.location());
            cx.fatal(Some(opening.into()), "this comment is never closed");
            self.at = self.text.bytes.len();
        }
    }
}

struct Unterminated;

fn comment_length(text: &[u8]) -> Option<Result<usize, Unterminated>> {
    let length = match text {
        [b'/', b'/', ..] => text.iter().position(|&byte| byte == b'\n'),
        [b'/', b'*', rest @ ..] => rest.windows(2).position(|pair| pair == b"*/").map(|n| n + 4),
        _ => return None,
    };
    Some(length.ok_or(Unterminated))
}

/// The kind and length of the token at the start of `text`, which is not empty.
pub(super) fn scan(text: &[u8], edition: Edition) -> (Kind, usize) {
    match text {
        [b'"' | b'\'', ..] => quoted(text, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(text, 1),
        [b'u', b'8', b'"', ..] => quoted(text, 2),
        [b'u', b'8', b'\'', ..] if edition >= Edition::C23 => quoted(text, 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(text, edition)),
        _ => match identifier_length(text) {
            0 => punctuator(text),
            length => (Kind::Identifier, length),
        },
    }
}

fn is_identifier_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || byte > 127
}

fn identifier_length(text: &[u8]) -> usize {
    let mut length = 0;
    loop {
        let is_plain = |&&byte: &&u8| byte.is_ascii() && is_identifier_byte(byte);
        length += text[length..].iter().take_while(is_plain).count();
        let rest = &text[length..];
        let extended = extended_character(rest).filter(|&(character, _)| is_letter(character));
        match extended.or_else(|| universal_character(rest)) {
            Some((_, more)) => length += more,
            None => return length,
        }
    }
}

/// The character and length of the UTF-8 sequence, or else the Latin-1 byte, that starts `text`, unless it is ASCII.
fn extended_character(text: &[u8]) -> Option<(char, usize)> {
    let &first = text.first().filter(|byte| !byte.is_ascii())?;
    let valid = text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next();
    Some(valid.map_or((first.into(), 1), |character| (character, character.len_utf8())))
}

/// Whether a name may hold a character beyond ASCII. These are not: the spaces, quotes and dashes that come with pasted text.
fn is_letter(character: char) -> bool {
    match character {
        '\u{80}'..='\u{FF}' => character.is_alphanumeric() || character == '·',
        '\u{2000}'..='\u{206F}'
        | '\u{2190}'..='\u{245F}'
        | '\u{3000}'..='\u{3003}'
        | '\u{FEFF}' => false,
        _ => true,
    }
}

/// The character and length of a `\uXXXX` or `\UXXXXXXXX` at the start of `text`.
pub(crate) fn universal_character(text: &[u8]) -> Option<(char, usize)> {
    let length = match text {
        [b'\\', b'u', ..] => 6,
        [b'\\', b'U', ..] => 10,
        _ => return None,
    };
    let mut digits = text.get(2..length)?.iter().map(|&byte| char::from(byte).to_digit(16));
    let code = digits.try_fold(0, |code, digit| Some(code << 4 | digit?))?;
    Some((char::from_u32(code)?, length))
}

/// Spells an identifier in UTF-8, however the source wrote it.
fn normalise_identifier(mut spelled: &[u8]) -> String {
    let mut name = String::new();
    loop {
        let plain = spelled.iter().take_while(|&&byte| byte != b'\\').count();
        name.push_str(&to_display(&spelled[..plain]));
        let Some((character, length)) = universal_character(&spelled[plain..]) else { return name };
        name.push(character);
        spelled = &spelled[plain + length..];
    }
}

fn number_length(text: &[u8], edition: Edition) -> usize {
    let mut length = 1;
    loop {
        length += match text[length..] {
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] => 2,
            [b'\'', next, ..] if edition >= Edition::C23 && next.is_ascii_alphanumeric() => 1,
            [byte, ..] if byte == b'.' || is_identifier_byte(byte) => 1,
            _ => return length,
        };
    }
}

/// A string or character literal. One with no closing quote is stray up to the end of its line.
fn quoted(text: &[u8], prefix: usize) -> (Kind, usize) {
    let quote = text[prefix];
    let mut length = prefix + 1;
    loop {
        length += match text[length..] {
            [] | [b'\n', ..] => return (Kind::Stray, length),
            [byte, ..] if byte == quote => {
                return (if quote == b'"' { Kind::String } else { Kind::Character }, length + 1);
            }
            [b'\\', next, ..] if next != b'\n' => 2,
            _ => 1,
        };
    }
}

fn punctuator(text: &[u8]) -> (Kind, usize) {
    use Kind::*;
    let or_assign = |plain, assign, length: usize| match text.get(length) {
        Some(b'=') => (assign, length + 1),
        _ => (plain, length),
    };
    match text {
        [b'(', ..] => (LParen, 1),
        [b')', ..] => (RParen, 1),
        [b'[', ..] => (LBracket, 1),
        [b']', ..] => (RBracket, 1),
        [b'{', ..] => (LBrace, 1),
        [b'}', ..] => (RBrace, 1),
        [b'<', b':', ..] => (LBracket, 2),
        [b':', b'>', ..] => (RBracket, 2),
        [b'<', b'%', ..] => (LBrace, 2),
        [b'%', b'>', ..] => (RBrace, 2),
        [b'%', b':', b'%', b':', ..] => (HashHash, 4),
        [b'%', b':', ..] => (Hash, 2),
        [b'#', b'#', ..] => (HashHash, 2),
        [b'#', ..] => (Hash, 1),
        [b',', ..] => (Comma, 1),
        [b';', ..] => (Semicolon, 1),
        [b':', ..] => (Colon, 1),
        [b'?', ..] => (Question, 1),
        [b'~', ..] => (Tilde, 1),
        [b'.', b'.', b'.', ..] => (Ellipsis, 3),
        [b'.', ..] => (Dot, 1),
        [b'-', b'>', ..] => (Arrow, 2),
        [b'+', b'+', ..] => (Increment, 2),
        [b'-', b'-', ..] => (Decrement, 2),
        [b'&', b'&', ..] => (AndAnd, 2),
        [b'|', b'|', ..] => (OrOr, 2),
        [b'<', b'<', ..] => or_assign(Shl, ShlAssign, 2),
        [b'>', b'>', ..] => or_assign(Shr, ShrAssign, 2),
        [b'+', ..] => or_assign(Plus, PlusAssign, 1),
        [b'-', ..] => or_assign(Minus, MinusAssign, 1),
        [b'*', ..] => or_assign(Star, StarAssign, 1),
        [b'/', ..] => or_assign(Slash, SlashAssign, 1),
        [b'%', ..] => or_assign(Percent, PercentAssign, 1),
        [b'&', ..] => or_assign(Amp, AmpAssign, 1),
        [b'|', ..] => or_assign(Pipe, PipeAssign, 1),
        [b'^', ..] => or_assign(Caret, CaretAssign, 1),
        [b'<', ..] => or_assign(Less, LessEq, 1),
        [b'>', ..] => or_assign(Greater, GreaterEq, 1),
        [b'=', ..] => or_assign(Assign, EqEq, 1),
        [b'!', ..] => or_assign(Bang, NotEq, 1),
        _ => (Stray, extended_character(text).map_or(1, |(_, length)| length)),
    }
}
