//! Tokens, from the lexer through the preprocessor to the parser.

use crate::name::Name;
use crate::options::{Edition, Standard};
use crate::source::Location;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub after_space: bool,
    pub starts_line: bool,
    /// The name was met while its own macro was being expanded, and never expands again.
    pub painted: bool,
    pub spelling: Name,
    pub location: Location,
}

impl Token {
    pub fn new(kind: Kind, spelling: Name, location: Location) -> Self {
        Self { kind, after_space: false, starts_line: false, painted: false, spelling, location }
    }
}

macro_rules! kinds {
    (
        punctuators { $($punctuator:ident $symbol:literal,)* }
        keywords { $($keyword:ident $word:literal $(| $alias:literal)*,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Kind {
            Identifier,
            Number,
            Character,
            String,
            HeaderName,
            /// A byte that starts no token, or a literal with no closing quote.
            Stray,
            /// Stands for an empty argument next to `##`.
            Placemarker,
            /// The end of a directive, a macro argument or a file.
            End,
            $($punctuator,)*
            $($keyword,)*
        }

        /// The preprocessor sees keywords as identifiers, and marks them as they leave it.
        const KEYWORDS: &[(&str, Kind)] =
            &[$(($word, Kind::$keyword), $(($alias, Kind::$keyword),)*)*];

        impl Kind {
            /// How a message names this kind of token.
            pub fn describe(self) -> &'static str {
                match self {
                    Self::Identifier => "an identifier",
                    Self::Number => "a number",
                    Self::Character => "a character constant",
                    Self::String => "a string literal",
                    Self::HeaderName | Self::Stray | Self::Placemarker => "a token",
                    Self::End => "the end of the input",
                    $(Self::$punctuator => concat!("`", $symbol, "`"),)*
                    $(Self::$keyword => concat!("`", $word, "`"),)*
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Self::$keyword)|*)
            }
        }
    };
}

kinds! {
    punctuators {
        LParen "(", RParen ")", LBracket "[", RBracket "]", LBrace "{", RBrace "}",
        Dot ".", Arrow "->", Ellipsis "...", Comma ",", Colon ":", Semicolon ";", Question "?",
        Plus "+", Minus "-", Star "*", Slash "/", Percent "%", Increment "++", Decrement "--",
        Amp "&", Pipe "|", Caret "^", Tilde "~", Shl "<<", Shr ">>",
        Bang "!", AndAnd "&&", OrOr "||",
        Less "<", Greater ">", LessEq "<=", GreaterEq ">=", EqEq "==", NotEq "!=",
        Assign "=", PlusAssign "+=", MinusAssign "-=", StarAssign "*=", SlashAssign "/=",
        PercentAssign "%=", AmpAssign "&=", PipeAssign "|=", CaretAssign "^=",
        ShlAssign "<<=", ShrAssign ">>=", Hash "#", HashHash "##",
    }
    keywords {
        Alignas "_Alignas" | "alignas",
        Alignof "_Alignof" | "alignof",
        Asm "asm" | "__asm" | "__asm__",
        Atomic "_Atomic",
        Attribute "__attribute__" | "__attribute",
        Auto "auto",
        AutoType "__auto_type",
        Bool "_Bool" | "bool",
        Break "break",
        Case "case",
        Char "char",
        Complex "_Complex" | "__complex" | "__complex__" | "_Imaginary",
        ComplexPart "__real__" | "__real" | "__imag__" | "__imag",
        Const "const" | "__const" | "__const__",
        Constexpr "constexpr",
        Continue "continue",
        Default "default",
        Do "do",
        Double "double",
        Else "else",
        Enum "enum",
        Extension "__extension__",
        Extern "extern",
        False "false",
        Float "float",
        For "for",
        Generic "_Generic",
        Goto "goto",
        If "if",
        Inline "inline" | "__inline" | "__inline__",
        Int "int",
        LocalLabel "__label__",
        Long "long",
        Noreturn "_Noreturn",
        Nullptr "nullptr",
        PreferredAlignof "__alignof__" | "__alignof",
        Register "register",
        Restrict "restrict" | "__restrict" | "__restrict__",
        Return "return",
        Short "short",
        Signed "signed" | "__signed" | "__signed__",
        Sizeof "sizeof",
        Static "static",
        StaticAssert "_Static_assert" | "static_assert",
        Struct "struct",
        Switch "switch",
        ThreadLocal "_Thread_local" | "thread_local" | "__thread",
        True "true",
        Typedef "typedef",
        Typeof "typeof" | "__typeof" | "__typeof__",
        TypeofUnqual "typeof_unqual" | "__typeof_unqual" | "__typeof_unqual__",
        Union "union",
        Unsigned "unsigned",
        UnsupportedType "__int128" | "__int128_t" | "__uint128_t" | "_BitInt" | "_Float16"
            | "_Float128" | "__float80" | "__float128" | "_Decimal32" | "_Decimal64"
            | "_Decimal128",
        Void "void",
        Volatile "volatile" | "__volatile" | "__volatile__",
        While "while",
    }
}

/// Whether a dialect reserves a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reservation {
    Reserved,
    /// A C23 keyword in an older dialect: a keyword only where the program has not declared it.
    UnlessDeclared,
}

/// The keywords of a dialect.
pub(crate) fn keywords(
    standard: Standard,
) -> impl Iterator<Item = (&'static str, Kind, Reservation)> {
    let since = move |edition| standard.edition >= edition;
    KEYWORDS.iter().filter_map(move |&(word, kind)| {
        let reserved = match word {
            "asm" => standard.gnu,
            "typeof" => standard.gnu || since(Edition::C23),
            "inline" => standard.gnu || since(Edition::C99),
            "restrict" => since(Edition::C99),
            "constexpr" => since(Edition::C23),
            "alignas" | "alignof" | "bool" | "true" | "false" | "nullptr" | "static_assert"
            | "thread_local" | "typeof_unqual"
                if !since(Edition::C23) =>
            {
                return Some((word, kind, Reservation::UnlessDeclared));
            }
            _ => true,
        };
        reserved.then_some((word, kind, Reservation::Reserved))
    })
}
