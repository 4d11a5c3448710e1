//! The values of constants and string literals.

mod number;
mod quoted;

pub(crate) use self::number::{Number, number};
pub(crate) use self::quoted::{Encoding, character, narrow_text, string};
