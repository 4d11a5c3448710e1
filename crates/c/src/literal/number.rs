//! Integer and floating constants.

use crate::context::{Context, Result};
use crate::options::Warning;
use crate::token::Token;
use crate::types::Floating;

pub(crate) enum Number {
    Integer { value: u64, unsigned: bool, longs: usize, decimal: bool },
    Floating { value: f64, kind: Floating },
}

pub(crate) fn number(cx: &mut Context, token: Token) -> Result<Number> {
    let spelling = cx.names.bytes(token.spelling);
    // Most numbers are short and decimal.
    if let [b'1'..=b'9', ..] | [b'0'] = spelling
        && let Some(value) = str::from_utf8(spelling).ok().and_then(|text| text.parse().ok())
    {
        return Ok(Number::Integer { value, unsigned: false, longs: 0, decimal: true });
    }
    let text = cx.names.text(token.spelling).replace('\'', "").to_ascii_lowercase();
    let (radix, body) = match text.split_at_checked(2) {
        Some(("0x", body)) => (16, body),
        Some(("0b", body)) => (2, body),
        _ => (10, text.as_str()),
    };
    let exponent_letter = if radix == 16 { 'p' } else { 'e' };
    let parsed = if spelling.windows(2).any(|pair| matches!(pair, b"lL" | b"Ll")) {
        Err(MALFORMED)
    } else if body.contains(['.', exponent_letter]) && radix != 2 {
        floating(body, radix == 16)
    } else {
        integer(body, if radix == 10 && body.starts_with('0') { 8 } else { radix })
    };
    if let Ok(Number::Floating { value: f64::INFINITY, .. }) = parsed {
        cx.warn(Warning::Overflow, token, "this constant is too large for its type");
    }
    parsed.map_err(|problem| {
        if body.ends_with(['i', 'j']) || body.ends_with("if") || body.ends_with("il") {
            return cx.error(token, "`_Complex` numbers are not supported");
        }
        cx.error(token, format!("`{}` {problem}", cx.names.text(token.spelling)))
    })
}

type Parsed = std::result::Result<Number, &'static str>;

const MALFORMED: &str = "is not a valid number";

fn integer(body: &str, radix: u32) -> Parsed {
    let (digits, suffix) =
        body.split_at(body.find(|c: char| !c.is_digit(radix)).unwrap_or(body.len()));
    if digits.is_empty() || !["", "u", "l", "ul", "lu", "ll", "ull", "llu"].contains(&suffix) {
        return Err(MALFORMED);
    }
    Ok(Number::Integer {
        value: u64::from_str_radix(digits, radix).map_err(|_| "does not fit in 64 bits")?,
        unsigned: suffix.contains('u'),
        longs: suffix.matches('l').count(),
        decimal: radix == 10,
    })
}

fn floating(body: &str, hexadecimal: bool) -> Parsed {
    let (digits, kind) = match (body.strip_suffix('f'), body.strip_suffix('l')) {
        (Some(digits), _) => (digits, Floating::Float),
        (_, Some(digits)) => (digits, Floating::LongDouble),
        _ => (body, Floating::Double),
    };
    let value = match (hexadecimal, kind) {
        (true, _) => hexadecimal_floating(digits, kind),
        // Going by way of `f64` would round twice.
        (false, Floating::Float) => digits.parse::<f32>().ok().map(f64::from),
        (false, _) => digits.parse().ok(),
    };
    Ok(Number::Floating { value: value.ok_or(MALFORMED)?, kind })
}

fn hexadecimal_floating(text: &str, kind: Floating) -> Option<f64> {
    let (digits, exponent) = text.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = 0u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits beyond 60 bits matter only in breaking a tie.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    let (precision, least_exponent) =
        if kind == Floating::Float { (24, -149) } else { (53, -1074) };
    let width = i64::from(64 - mantissa.leading_zeros());
    let excess = (width - precision).max(least_exponent - exponent).max(0);
    if excess > 64 || mantissa == 0 {
        return Some(0.0);
    }
    let (wide, unit) = (u128::from(mantissa), 1u128 << excess);
    let (kept, twice_dropped) = (wide / unit, wide % unit * 2);
    let rounded = kept + u128::from(twice_dropped > unit || twice_dropped == unit && kept % 2 == 1);
    // Two exact steps, since the power of two alone may lie outside the range of `f64`.
    let exponent = (exponent + excess).min(2000);
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    Some(kind.round(rounded as f64 * power(exponent / 2) * power(exponent - exponent / 2)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hexadecimal_constants_round_to_nearest_even() {
        let double = |text| hexadecimal_floating(text, Floating::Double).unwrap();
        assert_eq!(double("1.8p1"), 3.0);
        assert_eq!(double("1.fffffffffffffp1023"), f64::MAX);
        assert_eq!(double("1.fffffffffffff8p1023"), f64::INFINITY);
        assert_eq!(double("1p-1074").to_bits(), 1);
        assert_eq!(double("1p-1075"), 0.0);
        assert_eq!(double("1.00000000000000000001p-1075").to_bits(), 1);
        assert_eq!(double("1.00000000000008p0"), 1.0);
        assert_eq!(double("1.00000000000018p0"), 1.0 + 2.0 * f64::EPSILON);
        let float = |text| hexadecimal_floating(text, Floating::Float).unwrap() as f32;
        assert_eq!(float("1.0000010000000000001p0"), 1.0 + f32::EPSILON);
        assert_eq!(float("1p-149").to_bits(), 1);
    }
}
