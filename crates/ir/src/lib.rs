//! The intermediate form between C and FxA. This crate knows no offsets.
//!
//! A [`Module`] is a table of symbols. A [`Function`] is in SSA form, with block parameters where
//! paths join. Values are untyped words and pairs, as registers are, and arithmetic is the
//! instruction set's own [`Operation`], so the compiler folds constants exactly as the processor
//! computes them. Constants and addresses are [`Operand`]s rather than instructions.

mod adapt;
mod builder;
mod cfg;
mod function;
mod instruction;
pub mod link;
mod loops;
mod module;
mod object;
mod passes;
mod role;
pub mod stored;
mod storm;
pub mod text;
mod verify;

pub use adapt::adapt_calls;
pub use builder::Builder;
pub use cfg::{Cfg, Dominators};
pub use function::{Attributes, Block, BlockData, Function, Inlining, Signature, Slot, Value};
pub use fxa_isa::{Comparison, LoadKind, Operation, Relation, Scalar, Size, Stream, Width};
pub use instruction::{Call, Case, Edge, Inst, InstKind, Operand, Space, Terminator};
pub use loops::{Loop, Loops};
pub use module::{
    Data, Definition, Initialiser, Linkage, Location, Module, Relocation, SourceFile, Spaces,
    Symbol, SymbolData,
};
pub use object::{Field, Object, Shape};
pub use passes::{Pass, PassKind, PassOptions, Runner};
pub use role::{AsciiSet, Builtin, LIBRARY_FILES, Role};
pub use storm::{Access, Protected, Storm};
pub use verify::{VerifyError, verify, verify_function};
