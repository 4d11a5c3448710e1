//! Memory lines: the unit that has one encrypted address.

/// The words in a line.
pub const LINE_WORDS: usize = 16;

/// The nominal bytes in a line.
pub const LINE_BYTES: usize = 4 * LINE_WORDS;

const LINES_PER_SPACE: u32 = 1 << (32 - LINE_BYTES.ilog2());

/// One of the three address spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    /// Reached by `lwk`, `swk` and their kin. Each word's offset is `F` of its address.
    Keyed,
    /// Reached by `lw` and `sw`. Each word keeps the offset that it had in its register.
    Plain,
    /// Reached by `lwp`, `swp` and their kin. It works as the keyed space does.
    Public,
}

impl Space {
    /// Whether each word's offset is `F` of its address.
    #[inline(always)]
    pub const fn is_keyed(self) -> bool {
        !matches!(self, Self::Plain)
    }
}

/// The nominal number of a line: those of the keyed space, then the plain, then the public.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LineNumber(u32);

impl LineNumber {
    /// How many lines the spaces have.
    pub const COUNT: usize = 3 * LINES_PER_SPACE as usize;

    /// The line with this number, if there is one.
    pub const fn new(number: u32) -> Option<Self> {
        if (number as usize) < Self::COUNT { Some(Self(number)) } else { None }
    }

    /// The line that holds the byte at `address`.
    #[inline(always)]
    pub const fn containing(space: Space, address: u32) -> Self {
        Self(space as u32 * LINES_PER_SPACE + address / LINE_BYTES as u32)
    }

    /// The number, which is below [`LineNumber::COUNT`].
    #[inline(always)]
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The space that the line is in.
    #[inline]
    pub const fn space(self) -> Space {
        match self.0 / LINES_PER_SPACE {
            0 => Space::Keyed,
            1 => Space::Plain,
            _ => Space::Public,
        }
    }

    /// The address of its first byte.
    #[inline]
    pub const fn address(self) -> u32 {
        self.0 % LINES_PER_SPACE * LINE_BYTES as u32
    }
}
