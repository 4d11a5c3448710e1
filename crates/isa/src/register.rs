//! The 32 registers, and the two widths of operand.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How many words an operand takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Width {
    /// One word: 32 bits.
    Word,
    /// Two words, low half first: 64 bits. Each half has its own offset.
    Pair,
}

impl Width {
    /// The number of words.
    #[inline]
    pub const fn words(self) -> usize {
        match self {
            Self::Word => 1,
            Self::Pair => 2,
        }
    }

    /// The size in memory.
    #[inline]
    pub const fn bytes(self) -> u32 {
        4 * self.words() as u32
    }

    /// The bits that a value of this width may have set.
    #[inline]
    pub const fn mask(self) -> u64 {
        match self {
            Self::Word => u32::MAX as u64,
            Self::Pair => u64::MAX,
        }
    }
}

/// A register. A pair is named by its even register, and goes on into the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub struct Register(u8);

const NAMES: [&str; Register::COUNT] = [
    "zer", "sp", "ra", "v0", "a0", "a1", "a2", "a3", "a4", "a5", "t0", "t1", "t2", "t3", "t4",
    "t5", "t6", "t7", "d0", "d0h", "d1", "d1h", "d2", "d2h", "d3", "d3h", "d4", "d4h", "d5", "d5h",
    "d6", "d6h",
];

impl Register {
    /// How many registers there are, `zer` included.
    pub const COUNT: usize = 32;
    /// The placeholder for no operand. It holds no word.
    pub const ZER: Self = Self(0);
    /// The stack pointer.
    pub const SP: Self = Self(1);
    /// The return address, which `jal` and `jalr` write.
    pub const RA: Self = Self(2);
    /// A function's 32-bit result.
    pub const V0: Self = Self(3);
    /// `a0` to `a5`: 32-bit arguments.
    pub const ARGUMENTS: [Self; 6] = Self::run(4, 1);
    /// `t0` to `t7`: 32-bit temporaries.
    pub const TEMPORARIES: [Self; 8] = Self::run(10, 1);
    /// `d0` to `d6`: the pairs that hold 64-bit arguments, results and temporaries.
    pub const PAIRS: [Self; 7] = Self::run(18, 2);

    const fn run<const N: usize>(first: u8, step: u8) -> [Self; N] {
        let mut registers = [Self::ZER; N];
        let mut index = 0;
        while index < N {
            registers[index] = Self(first + step * index as u8);
            index += 1;
        }
        registers
    }

    /// The register with this number, if it is below 32.
    pub const fn new(index: usize) -> Option<Self> {
        if index < Self::COUNT { Some(Self(index as u8)) } else { None }
    }

    /// The register called `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::new(NAMES.iter().position(|&known| known == name)?)
    }

    /// The 31 registers that hold a word.
    pub fn all() -> impl Iterator<Item = Self> {
        (1..Self::COUNT as u8).map(Self)
    }

    /// The register's number.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The register's name in assembly text.
    pub const fn name(self) -> &'static str {
        NAMES[self.index()]
    }

    /// The register that holds the high half of this pair.
    #[inline]
    pub const fn high(self) -> Self {
        Self(self.0 | 1)
    }

    /// The registers that an operand of `width` occupies, low half first.
    pub fn words(self, width: Width) -> impl Iterator<Item = Self> {
        [self, self.high()].into_iter().take(width.words())
    }
}

impl TryFrom<u8> for Register {
    type Error = &'static str;

    fn try_from(index: u8) -> Result<Self, Self::Error> {
        Self::new(index.into()).ok_or("no such register")
    }
}

impl From<Register> for u8 {
    fn from(register: Register) -> Self {
        register.0
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
