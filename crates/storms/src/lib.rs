//! The expander of storms. A *storm* stands for one load or store. It visits every place that the
//! access may reach, in one fixed order, and a select acts at the place that is wanted. So the
//! addresses touched say nothing of which that is.
//!
//! `arrays` and `oblivious` decide which accesses need one. Both describe where it goes by
//! [`Region`]s, which they take from the analysis in `pointers`. What a visit is depends on the memory:
//!
//! | Memory | Module | A visit |
//! |---|---|---|
//! | keyed | `keyed` | is a load and a select, and for a write a store. Long runs become loops |
//! | plain, under the paper's schemes | `cells` | is to a whole word, and a write gives it a new offset. So the code is straight, and `codegen` writes it once the offsets are planned |

mod cells;
mod keyed;

use fxa_ir::{Operand, Symbol};
use fxa_pointers::Positions;

pub use crate::cells::{Address, Cells, Home, Homes};
pub use crate::keyed::Keyed;

/// Some places that a storm visits.
#[derive(Clone, Debug)]
pub struct Region {
    /// The address that the positions count from.
    pub start: Operand,
    /// The places.
    pub positions: Positions,
    /// How many times to repeat them, and how many bytes apart, if only the run can tell.
    pub repeats: Option<(Operand, u32)>,
}

impl Region {
    /// The `positions` at which an access starts within a static object of `size` bytes.
    pub fn in_object(symbol: Symbol, size: u32, positions: &Positions) -> Option<Self> {
        let positions = positions.between(0, i64::from(size) - 1)?;
        Some(Self { start: Operand::Symbol(symbol, 0), positions, repeats: None })
    }
}
