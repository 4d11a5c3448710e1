//! What is known of each register and plain word at one point in the code.

use fxa_isa::Register;
use fxa_program::OffsetVar;

use crate::memory::Memory;
use crate::trailers::{Origin, TrailerSets};
use crate::{Problem, Storage};

/// What is known of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub offset: OffsetVar,
    pub origin: Origin,
    pub nominal: Nominal,
}

/// As much of a word's nominal value as it takes to follow plain accesses, returns and coins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nominal {
    Unknown,
    Number(u32),
    /// The stack pointer as the function entered, plus this.
    Stack(i32),
    ReturnAddress,
    /// 0 or 1, from the twin arms of a garbled condition.
    Outcome,
}

impl Nominal {
    pub fn plus(self, number: u32) -> Self {
        match self {
            Self::Number(known) => Self::Number(known.wrapping_add(number)),
            Self::Stack(displacement) => Self::Stack(displacement.wrapping_add_unsigned(number)),
            _ => Self::Unknown,
        }
    }
}

/// Keeps of `known` what `arriving` agrees with, and says whether that lost anything.
pub fn meet(known: &mut Option<Fact>, arriving: Option<Fact>, trailers: &mut TrailerSets) -> bool {
    match (known.as_mut(), arriving) {
        (None, _) => false,
        (Some(known), Some(arriving)) if known.offset == arriving.offset => {
            trailers.join(known.origin, arriving.origin);
            known.nominal != arriving.nominal
                && std::mem::replace(&mut known.nominal, Nominal::Unknown) != Nominal::Unknown
        }
        (Some(_), _) => {
            *known = None;
            true
        }
    }
}

#[derive(Clone, Default)]
pub struct State {
    registers: [Option<Fact>; Register::COUNT],
    /// By displacement from the entry stack pointer, which is negative and so wraps.
    pub frame: Memory,
    pub cells: Memory,
}

impl State {
    pub fn get(&self, place: Storage) -> Result<Fact, Problem> {
        match place {
            Storage::Register(register) => self.registers[register.index()],
            Storage::Frame(displacement) => self.frame.get(displacement as u32),
            Storage::Cell(address) => self.cells.get(address),
        }
        .ok_or(Problem::NoOffset(place))
    }

    pub fn register(&self, register: Register) -> Result<Fact, Problem> {
        self.get(Storage::Register(register))
    }

    pub fn set(&mut self, place: Storage, fact: Option<Fact>) {
        match place {
            Storage::Register(register) => self.registers[register.index()] = fact,
            Storage::Frame(displacement) => self.frame.set(displacement as u32, fact),
            Storage::Cell(address) => self.cells.set(address, fact),
        }
    }

    pub fn forget_registers(&mut self) {
        self.registers.fill(None);
    }

    /// Keeps what `arriving` agrees with, and says whether that lost anything.
    pub fn meet(&mut self, arriving: &Self, trailers: &mut TrailerSets) -> bool {
        let mut lost = self.frame.meet(&arriving.frame, trailers);
        lost |= self.cells.meet(&arriving.cells, trailers);
        for (known, &arriving) in self.registers.iter_mut().zip(&arriving.registers) {
            lost |= meet(known, arriving, trailers);
        }
        lost
    }
}
