//! Character constants and string literals: prefixes, escapes and encodings.

use crate::context::{Context, Result};
use crate::options::Warning;
use crate::preprocess::universal_character;
use crate::source::to_display;
use crate::token::Token;

/// What a literal's prefix asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// No prefix, or `u8`: the bytes of the source.
    Narrow,
    Utf16,
    Utf32,
    Wide,
}

impl Encoding {
    fn of(spelling: &[u8]) -> Self {
        match spelling {
            [b'u', b'8', ..] => Self::Narrow,
            [b'u', ..] => Self::Utf16,
            [b'U', ..] => Self::Utf32,
            [b'L', ..] => Self::Wide,
            _ => Self::Narrow,
        }
    }

    /// Bytes in a code unit.
    fn width(self) -> usize {
        match self {
            Self::Narrow => 1,
            Self::Utf16 => 2,
            Self::Utf32 | Self::Wide => 4,
        }
    }

    fn push_unit(self, unit: u32, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&unit.to_le_bytes()[..self.width()]);
    }

    fn push_character(self, character: char, bytes: &mut Vec<u8>) {
        match self {
            Self::Narrow => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            Self::Utf16 => {
                for &mut unit in character.encode_utf16(&mut [0; 2]) {
                    self.push_unit(unit.into(), bytes);
                }
            }
            Self::Utf32 | Self::Wide => self.push_unit(character.into(), bytes),
        }
    }
}

/// The bytes in memory of adjacent string literals, with their terminating zero.
pub(crate) fn string(cx: &mut Context, tokens: &[Token]) -> Result<(Vec<u8>, Encoding)> {
    let mut encoding = Encoding::Narrow;
    for &token in tokens {
        match Encoding::of(cx.names.bytes(token.spelling)) {
            Encoding::Narrow => {}
            own if encoding == Encoding::Narrow || encoding == own => encoding = own,
            _ => return Err(cx.error(token, "string literals of two encodings cannot be joined")),
        }
    }
    let mut bytes = Vec::new();
    for &token in tokens {
        unescape(cx, token, encoding, &mut bytes)?;
        cx.check_limit(crate::limits::INITIALISED_SIZE, bytes.len(), token)?;
    }
    encoding.push_unit(0, &mut bytes);
    Ok((bytes, encoding))
}

/// String literals that are a message or a name for the compiler itself.
pub(crate) fn narrow_text(cx: &mut Context, tokens: &[Token]) -> Result<String> {
    let mut bytes = Vec::new();
    for &token in tokens {
        unescape(cx, token, Encoding::Narrow, &mut bytes)?;
    }
    Ok(to_display(&bytes).into_owned())
}

pub(crate) fn character(cx: &mut Context, token: Token) -> Result<(i64, Encoding)> {
    let encoding = Encoding::of(cx.names.bytes(token.spelling));
    let mut bytes = Vec::new();
    unescape(cx, token, encoding, &mut bytes)?;
    if bytes.len() > encoding.width() {
        cx.warn(Warning::Multichar, token, "this constant has more than one character");
    }
    let value = match (encoding, &bytes[..]) {
        (Encoding::Narrow, &[byte]) if cx.options.unsigned_char => byte.into(),
        (Encoding::Narrow, &[byte]) => (byte as i8).into(),
        (Encoding::Narrow, [_, ..]) => {
            bytes.iter().fold(0i32, |value, &byte| value << 8 | i32::from(byte)).into()
        }
        (Encoding::Utf16, &[.., a, b]) => u16::from_le_bytes([a, b]).into(),
        (Encoding::Utf32, &[.., a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
        (Encoding::Wide, &[.., a, b, c, d]) => i32::from_le_bytes([a, b, c, d]).into(),
        _ => return Err(cx.error(token, "this character constant is empty")),
    };
    Ok((value, encoding))
}

fn unescape(cx: &mut Context, token: Token, encoding: Encoding, bytes: &mut Vec<u8>) -> Result<()> {
    let spelling = cx.names.shared(token.spelling);
    let prefix = spelling.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    let mut rest = &spelling[prefix + 1..spelling.len() - 1];
    loop {
        let (plain, escape) = rest.split_at(rest.iter().take_while(|&&byte| byte != b'\\').count());
        if encoding == Encoding::Narrow {
            bytes.extend_from_slice(plain);
        } else {
            to_display(plain).chars().for_each(|each| encoding.push_character(each, bytes));
        }
        let length = match *escape {
            [] | [_] => return Ok(()),
            [_, b'u' | b'U', ..] => {
                let Some((character, length)) = universal_character(escape) else {
                    return Err(cx.error(token, "this literal has an invalid universal character"));
                };
                encoding.push_character(character, bytes);
                length
            }
            [_, letter, ..] => {
                let (unit, length) = escaped_unit(cx, token, letter, escape)?;
                if unit >> (8 * encoding.width()) != 0 {
                    cx.warn(Warning::Overflow, token, "an escape in this literal is out of range");
                }
                encoding.push_unit(unit as u32, bytes);
                length
            }
        };
        rest = &escape[length..];
    }
}

/// The value and length of the escape `\letter…`.
fn escaped_unit(cx: &mut Context, token: Token, letter: u8, escape: &[u8]) -> Result<(u64, usize)> {
    let numeric = |start: usize, radix: u32, most: usize| {
        let digits =
            escape[start..].iter().take(most).map_while(|&b| char::from(b).to_digit(radix));
        digits.fold((0u64, start), |(value, length), digit| {
            (value.wrapping_mul(radix.into()) | u64::from(digit), length + 1)
        })
    };
    let unit = match letter {
        b'0'..=b'7' => return Ok(numeric(1, 8, 3)),
        b'x' if escape.get(2).is_some_and(u8::is_ascii_hexdigit) => {
            return Ok(numeric(2, 16, usize::MAX));
        }
        b'x' => return Err(cx.error(token, "`\\x` needs hexadecimal digits")),
        b'a' => 0x07,
        b'b' => 0x08,
        b'e' | b'E' => 0x1B,
        b'f' => 0x0C,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 0x0B,
        b'\\' | b'\'' | b'"' | b'?' => letter,
        _ => {
            let message = format!("`\\{}` is not an escape sequence", char::from(letter));
            cx.warn(Warning::UnknownEscape, token, message);
            letter
        }
    };
    Ok((unit.into(), 2))
}
