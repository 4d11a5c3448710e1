//! What the C library declares about its own functions, so that no pass need know them by name.

/// How the names of the library's source files begin.
pub const LIBRARY_FILES: &str = "<libc>/";

/// What a library function is to the compiler. Each role has an attribute in the library's source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `fxa_builtin(memcpy)`: it does just what the C standard says of that function, so a call
    /// may be replaced by its effect.
    Builtin(Builtin),
    /// `fxa_format_reader`: it interprets every `printf` format.
    FormatReader,
    /// `fxa_format(N)`: the only format that it hands to the reader is its parameter N, from 1.
    Format(u8),
    /// `fxa_conversion("xX")`: it runs only for a directive that has one of these characters.
    Conversion(AsciiSet),
    /// `fxa_format_piece`: oblivious code calls it in place of one piece of a literal format.
    FormatPiece,
}

/// A function of the C standard whose meaning the optimiser knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the C standard describes each")]
pub enum Builtin {
    Memcpy,
    Memmove,
    Memset,
    Strlen,
}

impl Builtin {
    /// The one that C calls `name`.
    pub fn named(name: &str) -> Option<Self> {
        crate::text::Keyword::named(name)
    }
}

/// A set of ASCII characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AsciiSet(u128);

impl AsciiSet {
    /// Whether the two have a character in common.
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The characters, in ascending order.
    pub fn to_bytes(self) -> Vec<u8> {
        (0..128).filter(|&byte| self.0 >> byte & 1 != 0).collect()
    }
}

/// Any other byte is left out.
impl FromIterator<u8> for AsciiSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        Self(bytes.into_iter().filter(u8::is_ascii).fold(0, |set, byte| set | 1 << byte))
    }
}
