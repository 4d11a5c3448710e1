//! The supply of offset variables and coins.

use fxa_isa::{Half, Width};
use fxa_program::{Coin, OffsetVar, Program};

/// The offsets of a word, or of the two halves of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offsets {
    Word(OffsetVar),
    Pair(OffsetVar, OffsetVar),
}

impl Offsets {
    pub fn of(self, half: Half) -> OffsetVar {
        match (self, half) {
            (Self::Word(low) | Self::Pair(low, _), Half::Low) => low,
            (Self::Pair(_, high), Half::High) => high,
            (Self::Word(_), Half::High) => unreachable!("a word has no high half"),
        }
    }

    pub fn width(self) -> Width {
        match self {
            Self::Word(_) => Width::Word,
            Self::Pair(..) => Width::Pair,
        }
    }
}

/// Hands out each variable and each coin once.
pub struct Variables {
    offsets: u32,
    coins: u32,
}

impl Default for Variables {
    fn default() -> Self {
        Self { offsets: Program::FIRST_FREE_OFFSET, coins: 0 }
    }
}

impl Variables {
    pub fn fresh_offset(&mut self) -> OffsetVar {
        self.offsets += 1;
        OffsetVar::from_u32(self.offsets - 1)
    }

    pub fn fresh_offsets(&mut self, width: Width) -> Offsets {
        match width {
            Width::Word => Offsets::Word(self.fresh_offset()),
            Width::Pair => Offsets::Pair(self.fresh_offset(), self.fresh_offset()),
        }
    }

    pub fn fresh_coin(&mut self) -> Coin {
        self.coins += 1;
        Coin::from_u32(self.coins - 1)
    }

    /// How many offset variables and coins have been handed out.
    pub fn counts(&self) -> (u32, u32) {
        (self.offsets, self.coins)
    }
}
