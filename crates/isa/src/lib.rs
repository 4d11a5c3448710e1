//! The FxA ("fused anything and add") instruction set. This crate knows no key.
//!
//! Every word in the machine is its *nominal* value plus an *offset*. The general instruction is
//! `r0 ← op(r1 − k1, r2 − k2) + k0`: its constants take the operands' offsets off and put a new one
//! on, in one atomic step. An [`Instruction`] is generic in its constants, which are linear forms in
//! a program, ciphertext in a job, and plain words inside the processor's core.
//!
//! `table.rs` defines every opcode. The rest of the crate is driven by it.

mod arithmetic;
mod define;
mod encoding;
mod instruction;
mod layout;
pub mod memory_map;
mod register;
mod stream;
mod table;
mod text;

pub use arithmetic::{Relation, Scalar};
pub use encoding::{DecodeError, decode, encode};
pub use instruction::{Instruction, InvalidInstruction, Pc};
pub use layout::{Half, Immediate, Layout, Role};
pub use register::{Register, Width};
pub use stream::{MAX_BLOCK_BYTES, Stream};
pub use table::{Comparison, KeyedSpace, LoadKind, Op, Operation, Size};
pub use text::ParseError;
