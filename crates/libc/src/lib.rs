//! fxa's C library, embedded: the headers as text, and the code as IR that the build script compiled.
//!
//! The library itself is the C in `include/` and in the folders beside this file. It is linked into a
//! program and runs encrypted like the rest, so nothing here knows of offsets or keys.

mod blocks;

use fxa_ir::Module;
use fxa_ir::link::Library;
use fxa_ir::stored::Unit;

pub use crate::blocks::use_block_instructions;

/// Entries in order of their names.
type Table<T> = [(&'static str, T)];

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// The modules, one after another.
static CODE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/code"));

/// The compiled library, a member for each source file.
#[derive(Clone, Copy, Debug)]
pub struct Libc;

impl Library for Libc {
    fn member_defining(&self, name: &str) -> Option<usize> {
        look_up(SYMBOLS, name)
    }

    fn member(&self, number: usize) -> Module {
        let unit = postcard::from_bytes::<Unit>(&CODE[MEMBER_STARTS[number]..]).ok();
        unit.and_then(|unit| unit.read().ok()).expect("the build script wrote it")
    }
}

fn look_up<T: Copy>(table: &Table<T>, name: &str) -> Option<T> {
    let found = table.binary_search_by_key(&name, |&(entry, _)| entry).ok()?;
    Some(table[found].1)
}

/// The text of a header, by the name that `#include` gives it, such as `sys/types.h`.
pub fn header(name: &str) -> Option<&'static str> {
    look_up(HEADERS, name)
}

/// The text of one of the library's files, by the name that source locations give it:
/// `<libc>/format/printf.c`, or `<fxa>/stdio.h` for a header.
pub fn source(name: &str) -> Option<&'static str> {
    match name.split_once('/')? {
        ("<libc>", within) => look_up(SOURCES, within),
        ("<fxa>", within) => header(within),
        _ => None,
    }
}
