//! Reads version 1 of the program file, which had no public memory and one kind of `.reveal` mark.
//!
//! The types of its fields have not changed since. Before one does, copy it here.

use fxa_isa::{Instruction, Pc};
use serde::Deserialize;

use crate::{Cell, Constant, DebugInfo, Function, Protection, Segment};

#[derive(Deserialize)]
pub(crate) struct Program {
    protection: Protection,
    offsets: u32,
    coins: u32,
    code: Vec<Instruction<Constant>>,
    data: Vec<Segment>,
    cells: Vec<Cell>,
    stripes: Vec<Vec<u32>>,
    indexed_loads: Vec<(Pc, u32)>,
    reveals: Vec<Pc>,
    functions: Vec<Function>,
    debug: DebugInfo,
}

impl From<Program> for crate::Program {
    fn from(old: Program) -> Self {
        Self {
            protection: old.protection,
            offsets: old.offsets,
            coins: old.coins,
            code: old.code,
            data: old.data,
            cells: old.cells,
            stripes: old.stripes,
            indexed_loads: old.indexed_loads,
            untrusted_reveals: old.reveals,
            functions: old.functions,
            debug: old.debug,
            ..Self::default()
        }
    }
}
