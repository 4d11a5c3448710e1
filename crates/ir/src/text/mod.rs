//! The IR as text, which reads back with nothing lost. It is for fxa's developers, and is not stable.
//!
//! ```
//! let text = r#"
//! file0 "sum.c"
//! entry @main
//!
//! data @table size 8 align 4 shape [2 x 4: 4] constant
//!   bytes "\01\00\00\00\02"
//!
//! function @main -> word at file0:3:5
//! block0:
//!   v0 = in stdin
//!   bltu v0, 2, block1, block2(-1)
//! block1:
//!   v1 = index @table, v0 * 4 of 2
//!   v2 = load.word [v1] at file0:4:12
//!   jump block2(v2)
//! block2(v3):
//!   return v3
//! "#;
//! let module = fxa_ir::text::parse(text)?.module;
//! assert_eq!(module.to_string().trim(), text.trim());
//! # Ok::<(), fxa_ir::text::ParseError>(())
//! ```
//!
//! Each line is one item, and `//` starts a comment. `docs/compiler.md` lists the forms.

mod cursor;
mod parse;
mod parse_function;
mod print;

pub use self::parse::{ParseError, Parsed, Setting, parse};
pub use self::print::function_text;
use crate::{Access, Builtin, Inlining, Linkage, LoadKind, Size, Spaces, Width};

/// An enum whose variants each have a word in the text.
pub(crate) trait Keyword: Copy + PartialEq + 'static {
    const WORDS: &[(Self, &str)];

    /// A variant that has no word is the default, which goes unsaid.
    fn word(self) -> Option<&'static str> {
        Self::WORDS.iter().find(|(variant, _)| *variant == self).map(|&(_, word)| word)
    }

    fn named(word: &str) -> Option<Self> {
        Self::WORDS.iter().find(|(_, own)| *own == word).map(|&(variant, _)| variant)
    }
}

macro_rules! keywords {
    ($($name:ident { $($variant:ident $word:literal),* })*) => {$(
        impl Keyword for $name {
            const WORDS: &[(Self, &str)] = &[$((Self::$variant, $word)),*];
        }
    )*};
}

keywords! {
    Access { Read "read", Write "write", FollowingWrite "following_write" }
    Builtin { Memcpy "memcpy", Memmove "memmove", Memset "memset", Strlen "strlen" }
    Inlining { Hinted "inline", Always "always_inline", Never "noinline" }
    Linkage { External "external", Common "common", Weak "weak" }
    LoadKind { I8 "i8", U8 "u8", I16 "i16", U16 "u16", Word "word", Pair "pair" }
    Size { Byte "byte", Half "half", Word "word", Pair "pair" }
    Spaces { Public "public", Both "keyed_and_public" }
    Width { Word "word", Pair "pair" }
}

fn stream_name(stream: crate::Stream) -> String {
    format!("{stream:?}").to_lowercase()
}

/// Whether `c` may be in a keyword, a number, or a name that has no quotes.
fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '$')
}
