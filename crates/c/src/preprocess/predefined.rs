//! The macros that are defined before the source is read, written as directives.

use std::fmt::Write;

use crate::options::{Edition, MacroOption, Options};

/// The part that no option changes.
const FIXED: &str = include_str!("predefined.h");

/// The integer typedefs of the library: macro prefix and type, as `gcc -m32` has them.
const TYPEDEFS: &[(&str, &str)] = &[
    ("SIZE", "unsigned int"),
    ("PTRDIFF", "int"),
    ("WCHAR", "long int"),
    ("WINT", "unsigned int"),
    ("SIG_ATOMIC", "int"),
    ("INTPTR", "int"),
    ("UINTPTR", "unsigned int"),
    ("INTMAX", "long long int"),
    ("UINTMAX", "long long unsigned int"),
];

/// Each width's signed type, unsigned type, and the suffix of a constant of each.
const WIDTHS: &[(u32, [&str; 2], [&str; 2])] = &[
    (8, ["signed char", "unsigned char"], ["", ""]),
    (16, ["short int", "short unsigned int"], ["", ""]),
    (32, ["int", "unsigned int"], ["", "U"]),
    (64, ["long long int", "long long unsigned int"], ["LL", "ULL"]),
];

pub(super) fn predefined(options: &Options) -> String {
    let mut text = FIXED.to_owned();
    let mut define = |name: &str, body: &str| {
        writeln!(text, "#define {name} {body}").expect("writing to a string cannot fail");
    };
    let mut typedefs: Vec<_> = TYPEDEFS.iter().map(|&(name, ty)| (name.to_owned(), ty)).collect();
    for &(bits, types, suffixes) in WIDTHS {
        for (index, sign) in ["", "U"].into_iter().enumerate() {
            let fast = if bits == 16 { WIDTHS[2].1 } else { types };
            typedefs.push((format!("{sign}INT{bits}"), types[index]));
            typedefs.push((format!("{sign}INT_LEAST{bits}"), types[index]));
            typedefs.push((format!("{sign}INT_FAST{bits}"), fast[index]));
            let body = if suffixes[index].is_empty() { "c" } else { "c ## " };
            define(&format!("__{sign}INT{bits}_C(c)"), &format!("{body}{}", suffixes[index]));
        }
    }
    for (name, ty) in typedefs {
        let (bits, largest) = range_of(ty);
        define(&format!("__{name}_TYPE__"), ty);
        define(&format!("__{name}_WIDTH__"), &bits.to_string());
        define(&format!("__{name}_MAX__"), &largest);
    }
    let edition = options.standard.edition;
    match edition {
        Edition::C89 => {}
        Edition::C99 => define("__STDC_VERSION__", "199901L"),
        Edition::C11 => define("__STDC_VERSION__", "201112L"),
        Edition::C17 => define("__STDC_VERSION__", "201710L"),
        Edition::C23 => define("__STDC_VERSION__", "202311L"),
    }
    let gnu89_inline = options.gnu89_inline || edition == Edition::C89;
    for (name, defined) in [
        ("__STRICT_ANSI__", !options.standard.gnu),
        ("__CHAR_UNSIGNED__", options.unsigned_char),
        ("__GNUC_GNU_INLINE__", gnu89_inline),
        ("__GNUC_STDC_INLINE__", !gnu89_inline),
    ] {
        if defined {
            define(name, "1");
        }
    }
    text
}

/// The width of an integer type, and its largest value as a constant of its promoted type.
fn range_of(ty: &str) -> (u32, String) {
    if ty == "long int" {
        return (32, "0x7fffffffL".to_owned());
    }
    let unsigned = usize::from(ty.contains("unsigned"));
    let found = WIDTHS.iter().find(|(_, types, _)| types[unsigned] == ty);
    let (bits, _, suffixes) = found.expect("every typedef has one of the four widths");
    let largest = u64::MAX >> (65 - bits - unsigned as u32);
    (*bits, format!("{largest:#x}{}", suffixes[unsigned]))
}

pub(super) fn command_line(options: &Options) -> String {
    let macros = options.macros.iter().map(|option| match option {
        MacroOption::Define(text) => {
            let (name, body) = text.split_once('=').unwrap_or((text, "1"));
            format!("#define {name} {body}")
        }
        MacroOption::Undefine(name) => format!("#undef {name}"),
    });
    let files =
        options.forced_includes.iter().map(|path| format!("#include \"{}\"", path.display()));
    // The blank line keeps a final backslash from joining two options.
    macros.chain(files).map(|line| line.replace(['\n', '\r'], " ") + "\n\n").collect()
}
