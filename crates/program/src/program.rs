//! The parts of a program, and its file.

use std::ops::Range;

use fxa_format::{FileKind, FormatError};
use fxa_isa::{Instruction, Pc, Register, memory_map};
use serde::{Deserialize, Serialize};

use crate::{Constant, DebugInfo, Form, OffsetVar, version1};

/// A linked program, ready to seal. It starts at instruction 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Program {
    /// How it was built and is to be sealed.
    pub protection: Protection,
    /// How many offset variables a sealing draws.
    pub offsets: u32,
    /// How many coins a sealing draws.
    pub coins: u32,
    /// The instructions.
    pub code: Vec<Instruction<Constant>>,
    /// The first contents of keyed memory, in ascending order. The rest is nominal zero.
    pub data: Vec<Segment>,
    /// The same for public memory.
    pub public_data: Vec<Segment>,
    /// The addresses of static data that is declared `fxa_secret`, in ascending order. They may be
    /// in keyed or in plain memory, and never in public memory.
    pub secret_data: Vec<Range<u32>>,
    /// The first contents of plain memory, in ascending order.
    pub cells: Vec<Cell>,
    /// The sets of cells that share one offset, each in ascending order of address.
    pub stripes: Vec<Vec<u32>>,
    /// Each `lw` at a run-time address, in ascending order, with the number of the stripe it reads.
    pub indexed_loads: Vec<(Pc, u32)>,
    /// Each instruction whose result the user made public with `fxa_reveal`, in ascending order.
    pub declassified: Vec<Pc>,
    /// The `.reveal` marks of a version 1 program, in ascending order. Its compiler also put them on
    /// loads that it only believed to be public, so a secret may pass through one.
    pub untrusted_reveals: Vec<Pc>,
    /// The functions, in ascending order, with what each agrees with its callers.
    pub functions: Vec<Function>,
    /// Names and source lines.
    pub debug: DebugInfo,
}

/// The choices that decide how well a program is protected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Protection {
    /// The scheme for objects in memory.
    pub arrays: Arrays,
    /// How conditions branch.
    pub conditions: Conditions,
    /// How wide words and offsets are beneath the encryption.
    pub offset_bits: OffsetBits,
    /// Whether every offset is sealed as zero: the control for experiments.
    pub insecure_no_offsets: bool,
    /// Whether the instructions run and the addresses touched are the same for all inputs of one length.
    pub oblivious: bool,
    /// Whether oblivious code is also one straight line.
    pub unroll: bool,
}

/// The scheme for objects that stay in memory: arrays, globals, and locals whose address is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Arrays {
    /// Each word's offset is a keyed function of its address.
    #[default]
    Keyed,
    /// Each word has its own offset, and a write at a run-time index renews them all.
    Entry,
    /// Each array or field stripe has one offset, which every write renews.
    Shared,
}

/// How a condition becomes a branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Conditions {
    /// Each test goes through a liar or a truthteller, as a coin decides.
    #[default]
    Garbled,
    /// Each test branches at once.
    Direct,
}

/// The width of a word beneath the encryption. C's types are the same at every width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum OffsetBits {
    /// 32 bits.
    #[default]
    Bits32,
    /// 64 bits.
    Bits64,
    /// 128 bits.
    Bits128,
}

/// Gives a choice the names that the command line and assembly text use.
macro_rules! named_choices {
    ($($choice:ident { $($variant:ident $name:literal),* })*) => {$(
        impl $choice {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The choice's name on the command line.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The choice called `name`.
            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|choice| choice.name() == name)
            }
        }
    )*};
}

named_choices! {
    Arrays { Keyed "keyed", Entry "entry", Shared "shared" }
    Conditions { Garbled "garbled", Direct "direct" }
    OffsetBits { Bits32 "32", Bits64 "64", Bits128 "128" }
}

impl OffsetBits {
    /// The width with this many bits.
    pub fn new(bits: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|width| width.bits() == bits)
    }

    /// The number of bits.
    pub const fn bits(self) -> u32 {
        32 << self as u32
    }
}

/// Nominal bytes of keyed or public memory.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    /// A multiple of four.
    pub address: u32,
    /// A whole number of words.
    pub bytes: Vec<u8>,
}

/// A word of plain memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cell {
    /// A multiple of four.
    pub address: u32,
    /// Its nominal value plus its offset.
    pub word: Form,
}

/// A function. Its code runs up to the next function's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    /// Its first instruction.
    pub start: Pc,
    /// Whether `longjmp` may return from it again.
    pub returns_twice: bool,
    /// The offsets that it needs of every caller.
    pub entry: Convention,
    /// The offsets that it leaves at every return.
    pub exit: Convention,
}

/// The offsets that both sides of a call or a return agree on. The checker holds each side to it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Convention {
    /// Registers, each half of a pair apart. Others hold nothing of use.
    pub registers: Vec<(Register, OffsetVar)>,
    /// Cells, by address. A function touches no others, so they keep their offsets across a call.
    pub cells: Vec<(u32, OffsetVar)>,
}

impl Program {
    /// The first variable that is not a register's starting offset.
    pub const FIRST_FREE_OFFSET: u32 = Register::COUNT as u32 - 1;

    /// The offset that `register`, which is not `zer`, starts with: `o0` for `sp`, up to `o30`.
    pub fn starting_offset(register: Register) -> OffsetVar {
        OffsetVar::from_u32(register.index() as u32 - 1)
    }

    /// What `register` starts with: the top of the stack in `sp`, nominal zero in the others.
    pub fn starting_word(register: Register) -> Form {
        let nominal = if register == Register::SP { memory_map::STACK_START } else { 0 };
        Form::from(Self::starting_offset(register)) + nominal
    }

    /// The contents of a program file.
    pub fn to_bytes(&self) -> Vec<u8> {
        FileKind::Program.encode(self)
    }

    /// Reads and validates a program file.
    pub fn from_bytes(file: &[u8]) -> Result<Self, FormatError> {
        let program: Self = match FileKind::version_of(file) {
            Some(1) => FileKind::Program.decode::<version1::Program>(file)?.into(),
            _ => FileKind::Program.decode(file)?,
        };
        program.validate().map_err(|_| FormatError::Damaged(FileKind::Program))?;
        Ok(program)
    }
}

impl Default for Program {
    /// A program with no code.
    fn default() -> Self {
        Self {
            protection: Protection::default(),
            offsets: Self::FIRST_FREE_OFFSET,
            coins: 0,
            code: Vec::new(),
            data: Vec::new(),
            public_data: Vec::new(),
            secret_data: Vec::new(),
            cells: Vec::new(),
            stripes: Vec::new(),
            indexed_loads: Vec::new(),
            declassified: Vec::new(),
            untrusted_reveals: Vec::new(),
            functions: Vec::new(),
            debug: DebugInfo::default(),
        }
    }
}
