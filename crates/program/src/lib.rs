//! A compiled program: a template with no randomness and no key in it.
//!
//! Each instruction constant is a linear [`Form`] over offset variables, such as `Δe − Δx − Δy`.
//! Sealing draws the variables and encrypts the constants. So the shape of the code cannot depend
//! on the draw, a checker can verify the offsets symbolically, and entropy can be counted exactly.

mod assemble;
mod debug;
mod form;
mod listing;
mod program;
mod validate;
mod version1;

pub use assemble::AssemblyError;
pub use debug::{DebugInfo, Origin, SourceLine};
pub use form::{Coin, CoinUse, Constant, Form, OffsetVar};
pub use program::{
    Arrays, Cell, Conditions, Convention, Function, OffsetBits, Program, Protection, Segment,
};
pub use validate::InvalidProgram;
