//! The limits that keep time and memory in proportion to the source, whatever the source is.

/// A bound on the input. Passing one stops the compilation with a message that names it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub name: &'static str,
    pub most: usize,
    pub unit: &'static str,
}

const fn limit(name: &'static str, most: usize, unit: &'static str) -> Limit {
    Limit { name, most, unit }
}

pub(crate) const SOURCE_SIZE: Limit = limit("source size", 64 << 20, "bytes in a file");
pub(crate) const TOTAL_SOURCE_SIZE: Limit = limit("source size", 256 << 20, "bytes in all files");
pub(crate) const TOKENS: Limit = limit("source size", 16 << 20, "tokens after preprocessing");
pub(crate) const INCLUDE_DEPTH: Limit = limit("include depth", 200, "files");
pub(crate) const INCLUSIONS: Limit = limit("include count", 100_000, "files");
pub(crate) const EXPANSION: Limit = limit("macro expansion", 16 << 20, "tokens from one macro use");
pub(crate) const TOTAL_EXPANSION: Limit = limit("macro expansion", 64 << 20, "tokens in all");
pub(crate) const EXPANSION_TEXT: Limit = limit("macro expansion", 64 << 20, "bytes from # and ##");
pub(crate) const NESTING: Limit = limit("nesting depth", 4096, "levels");
pub(crate) const OPERATOR_CHAIN: Limit = limit("expression depth", 1 << 20, "operators");
pub(crate) const TYPE_SIZE: Limit = limit("type complexity", 1 << 14, "parts");
pub(crate) const OBJECT_SIZE: Limit = limit("object size", i32::MAX as usize, "bytes");
pub(crate) const INITIALISED_SIZE: Limit = limit("initialised data", 256 << 20, "bytes");
pub(crate) const INITIALISERS: Limit = limit("initialiser count", 16 << 20, "values");

/// The compilation stops after this many errors.
pub(crate) const ERRORS: usize = 20;
/// Warnings after this many are dropped.
pub(crate) const WARNINGS: usize = 1000;

/// Runs one level of a recursive walk, on a new stretch of stack if the current one is nearly full.
#[inline]
pub(crate) fn with_stack<R>(walk: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 8 << 20, walk)
}
