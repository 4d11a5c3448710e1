//! The flags of gcc and its linker that cannot change what a program means under fxa.
//!
//! Each asks for what fxa does anyway, permits what fxa never does, or only tunes a native build.
//! A name that ends in `*` stands for all that begin so.

use anyhow::{Result, ensure};

const FLAGS: &str = "
    -g* -pipe -s -static -static-libgcc -rdynamic -pie -no-pie -pedantic -pedantic-errors
    -m32 -msse -msse2 -mfpmath=sse -march=* -mtune=* -Wa,--noexecstack
    -fhosted -fsigned-bitfields -finput-charset=UTF-8 -fexec-charset=UTF-8
    -fdiagnostics-* -fmessage-length=* -fmax-errors=* -fdebug-prefix-map=* -frandom-seed=*
    -fvisibility=* -fexcess-precision=* -ffp-contract=*";

/// Harmless both as `-fNAME` and as `-fno-NAME`.
const FEATURES: &str = "
    PIC pic PIE pie plt semantic-interposition lto* fat-lto-objects function-sections data-sections
    omit-frame-pointer unwind-tables asynchronous-unwind-tables ident diagnostics-* color-diagnostics
    wrapv strict-aliasing strict-overflow delete-null-pointer-checks aggressive-loop-optimizations
    fast-math finite-math-only unsafe-math-optimizations math-errno trapping-math rounding-math
    builtin* inline inline-functions* unroll-loops unroll-all-loops tree-* align-* ipa-* gcse*
    jump-tables optimize-sibling-calls merge-constants expensive-optimizations schedule-insns*";

/// Harmless only as `-fno-NAME`: fxa would have to add these checks, or to change the ABI.
const ABSENT_FEATURES: &str = "
    stack-protector stack-clash-protection sanitize=* trapv exceptions short-enums short-wchar";

const LINKER_FLAGS: &str = "
    -E --export-dynamic -s -S --strip-all --strip-debug -O* --gc-sections --no-gc-sections
    --as-needed --no-as-needed --no-undefined --start-group --end-group -( -) --no-whole-archive
    -Bstatic -Bdynamic -Bsymbolic* --build-id* --hash-style=* --sort-common --warn-* --fatal-warnings
    -rpath=* --rpath=* -rpath-link=* -zrelro -znow -zdefs -znoexecstack";

/// The linker's flags whose value may be the next word.
const LINKER_PAIRS: [(&str, &str); 4] =
    [("-z", "-z"), ("-rpath", "-rpath="), ("--rpath", "--rpath="), ("-rpath-link", "-rpath-link=")];

fn is_in(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|pattern| match pattern.strip_suffix('*') {
        Some(start) => name.starts_with(start),
        None => name == pattern,
    })
}

pub fn is_harmless(flag: &str) -> bool {
    is_in(FLAGS, flag)
        || match flag.strip_prefix("-fno-") {
            Some(name) => is_in(FEATURES, name) || is_in(ABSENT_FEATURES, name),
            None => flag.strip_prefix("-f").is_some_and(|name| is_in(FEATURES, name)),
        }
}

/// Refuses the first of the words given by `-Wl,` and `-Xlinker` that is not harmless.
pub fn require_of_linker(words: &[String]) -> Result<()> {
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let flag = match LINKER_PAIRS.iter().find(|(alone, _)| alone == word) {
            Some((_, joined)) => format!("{joined}{}", words.next().map_or("", String::as_str)),
            None => word.clone(),
        };
        ensure!(is_in(LINKER_FLAGS, &flag), "fxa does not support the linker's `{flag}`");
    }
    Ok(())
}
