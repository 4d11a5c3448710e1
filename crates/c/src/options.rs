//! What the command line can choose about a compilation.

use std::path::PathBuf;
use std::str::FromStr;

/// The choices for one translation unit. The default is gcc's: `-std=gnu17`, signed `char`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `-I`: searched for both forms of `#include`.
    pub include_dirs: Vec<PathBuf>,
    /// `-iquote`: searched first, for `#include "…"` only.
    pub quote_dirs: Vec<PathBuf>,
    /// `-isystem`: searched last before the built-in headers. Their files give no warnings.
    pub system_dirs: Vec<PathBuf>,
    /// `#include` finds no file of the host's, for a source that is not trusted to name one.
    pub built_in_headers_only: bool,
    /// `-D` and `-U`, in command-line order.
    pub macros: Vec<MacroOption>,
    /// `-include`: files read before the source.
    pub forced_includes: Vec<PathBuf>,
    /// `-std=`.
    pub standard: Standard,
    /// `-w` and `-W…`.
    pub warnings: Warnings,
    /// `-funsigned-char`.
    pub unsigned_char: bool,
    /// `-fcommon`: tentative definitions in several files are one object.
    pub common: bool,
    /// `-fgnu89-inline`, which C89 implies.
    pub gnu89_inline: bool,
    /// Preprocessed text carries `# LINE "FILE"` markers, as it does unless `-P` is given.
    pub line_markers: bool,
}

/// One `-D` or `-U`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MacroOption {
    /// `NAME`, `NAME=BODY` or `NAME(PARAMETERS)=BODY`.
    Define(String),
    /// `NAME`.
    Undefine(String),
}

/// An edition of ISO C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Edition {
    C89,
    C99,
    C11,
    C17,
    C23,
}

/// The dialect that `-std=` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standard {
    /// The edition.
    #[doc(hidden)]
    pub edition: Edition,
    /// `asm` and `typeof` are keywords, and trigraphs are off.
    #[doc(hidden)]
    pub gnu: bool,
}

impl Default for Standard {
    fn default() -> Self {
        Self { edition: Edition::C17, gnu: true }
    }
}

/// A `-std=` value that names no dialect of C.
#[derive(Clone, Debug, thiserror::Error)]
#[error("unknown standard `{0}`: use c89, c99, c11, c17 or c23, or gnu89 to gnu23")]
pub struct UnknownStandard(String);

impl FromStr for Standard {
    type Err = UnknownStandard;

    fn from_str(name: &str) -> Result<Self, UnknownStandard> {
        let year = ["gnu", "c", "iso9899:"].iter().find_map(|prefix| name.strip_prefix(prefix));
        let edition = match year {
            Some("89" | "90" | "1990" | "199409") => Edition::C89,
            Some("99" | "9x" | "1999") => Edition::C99,
            Some("11" | "1x" | "2011") => Edition::C11,
            Some("17" | "18" | "2017" | "2018") => Edition::C17,
            Some("23" | "2x" | "2024") => Edition::C23,
            _ => return Err(UnknownStandard(name.to_owned())),
        };
        Ok(Self { edition, gnu: name.starts_with("gnu") })
    }
}

macro_rules! warnings {
    ($($variant:ident $name:literal,)*) => {
        /// A kind of warning. All are on by default.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Warning {
            $(#[doc = concat!("`-W", $name, "`")] $variant,)*
        }

        impl Warning {
            const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that follows `-W`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

warnings! {
    ArrayFallback "array-fallback",
    LongLoop "long-loop",
    PublicCopy "public-copy",
    Attributes "attributes",
    Cpp "cpp",
    DiscardedQualifiers "discarded-qualifiers",
    DivisionByZero "div-by-zero",
    ExcessInitialisers "excess-initializers",
    ExtraTokens "extra-tokens",
    ImplicitFunctionDeclaration "implicit-function-declaration",
    ImplicitInt "implicit-int",
    IncompatiblePointerTypes "incompatible-pointer-types",
    IntConversion "int-conversion",
    MacroRedefined "macro-redefined",
    Multichar "multichar",
    Overflow "overflow",
    Pragmas "pragmas",
    ReturnType "return-type",
    UnknownEscape "unknown-escape-sequence",
}

/// Which warnings are shown, and which of them stop the compilation.
#[derive(Clone, Debug, Default)]
pub struct Warnings {
    /// `-w`: no warnings at all.
    pub silent: bool,
    /// `-Werror`.
    pub as_errors: bool,
    disabled: [bool; Warning::ALL.len()],
    is_error: [Option<bool>; Warning::ALL.len()],
}

impl Warnings {
    /// Applies what follows `-W`: `error`, `no-error`, `NAME`, `no-NAME`, `error=NAME` or
    /// `no-error=NAME`. The name of a warning that fxa never gives has no effect.
    pub fn apply(&mut self, flag: &str) {
        let (on, flag) = flag.strip_prefix("no-").map_or((true, flag), |rest| (false, rest));
        if flag == "error" {
            self.as_errors = on;
            return;
        }
        let promoted = flag.strip_prefix("error=").or_else(|| flag.strip_prefix("error-"));
        let name = promoted.unwrap_or(flag);
        let in_group = |kind: &Warning| name == "implicit" && kind.name().starts_with(name);
        for &kind in Warning::ALL.iter().filter(|kind| kind.name() == name || in_group(kind)) {
            if promoted.is_some() {
                self.is_error[kind as usize] = Some(on);
            }
            if on || promoted.is_none() {
                self.disabled[kind as usize] = !on;
            }
        }
    }

    /// Whether a warning of this kind is given at all.
    pub fn shows(&self, kind: Warning) -> bool {
        !self.silent && !self.disabled[kind as usize]
    }

    pub(crate) fn is_error(&self, kind: Warning) -> bool {
        self.is_error[kind as usize].unwrap_or(self.as_errors)
    }
}
