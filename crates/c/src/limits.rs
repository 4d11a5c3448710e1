//! The limits that keep time and memory in proportion to the source, whatever the source is.

/// A bound on the input. Passing one stops the compilation with a message that names it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub name: &'static str,
    pub most: usize,
    pub unit: &'static str,
    /// The way out.
    pub help: &'static str,
}

const fn limit(name: &'static str, most: usize, unit: &'static str, help: &'static str) -> Limit {
    Limit { name, most, unit, help }
}

const SPLIT_FILE: &str = "split the source into files that are compiled apart";
const GUARD_HEADER: &str = "a header that includes itself needs `#pragma once` or an include guard";
const SHRINK_MACRO: &str = "look for macros that each use another one more than once";
const NAME_PARTS: &str = "give the inner parts names of their own";
const LOAD_DATA: &str = "fill the object as the program runs, or bring the data in with --file";

pub(crate) const SOURCE_SIZE: Limit = limit("source size", 64 << 20, "bytes in a file", SPLIT_FILE);
pub(crate) const TOTAL_SOURCE_SIZE: Limit =
    limit("source size", 256 << 20, "bytes in all files", SPLIT_FILE);
pub(crate) const TOKENS: Limit =
    limit("source size", 16 << 20, "tokens after preprocessing", SPLIT_FILE);
pub(crate) const INCLUDE_DEPTH: Limit = limit("include depth", 200, "files", GUARD_HEADER);
pub(crate) const INCLUSIONS: Limit = limit("include count", 100_000, "files", GUARD_HEADER);
pub(crate) const EXPANSION: Limit =
    limit("macro expansion", 16 << 20, "tokens from one macro use", SHRINK_MACRO);
pub(crate) const TOTAL_EXPANSION: Limit =
    limit("macro expansion", 64 << 20, "tokens in all", SHRINK_MACRO);
pub(crate) const EXPANSION_TEXT: Limit =
    limit("macro expansion", 64 << 20, "bytes from # and ##", SHRINK_MACRO);
pub(crate) const NESTING: Limit = limit("nesting depth", 4096, "levels", NAME_PARTS);
pub(crate) const EXPRESSION_DEPTH: Limit =
    limit("expression depth", 1 << 16, "operations, each on the result of another", NAME_PARTS);
pub(crate) const TYPE_SIZE: Limit =
    limit("type complexity", 1 << 14, "parts", "wrap the inner types in structs");
pub(crate) const OBJECT_SIZE: Limit = limit(
    "object size",
    i32::MAX as usize,
    "bytes",
    "addresses have 32 bits: work on the data in pieces",
);
pub(crate) const INITIALISED_SIZE: Limit = limit("initialised data", 256 << 20, "bytes", LOAD_DATA);
pub(crate) const CODE_SIZE: Limit = limit("code size", 4 << 20, "operations in a file", SPLIT_FILE);
pub(crate) const INITIALISERS: Limit = limit("initialiser count", 16 << 20, "values", LOAD_DATA);

/// The compilation stops after this many errors.
pub(crate) const ERRORS: usize = 20;
/// Warnings after this many are dropped.
pub(crate) const WARNINGS: usize = 1000;

/// The stack that the front end runs on: room for the deepest walk that the limits allow, even
/// unoptimised. Only the part that is reached takes memory.
pub(crate) const STACK_BYTES: usize = 256 << 20;
