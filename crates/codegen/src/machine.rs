//! A function as FxA instructions on virtual registers, still in SSA form.

use cranelift_entity::{PrimaryMap, entity_impl};
use fxa_ir::{Location, Symbol};
use fxa_isa::{Op, Operation, Register, Width};
use smallvec::SmallVec;

use crate::cells::Sweep;

/// A virtual register. It is written once, so it has one offset for life.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Virtual(u32);
entity_impl!(Virtual, "v");

/// A block. Blocks are numbered in the order that they are laid out, from the entry.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block, "block");

/// A virtual register that a call or a return needs in a given register.
pub type Fixed = (Virtual, Register);

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// `zer`.
    Zero,
    Register(Virtual),
    /// The stack pointer as the function was entered. The frame lies just below it.
    Stack,
}

/// One instruction, less its offsets.
#[derive(Clone, Debug)]
pub struct Simple {
    pub op: Op,
    pub result: Option<Virtual>,
    pub sources: [Source; 3],
    /// The number that an addition adds, an access displaces by, or `beq` compares with.
    pub nominal: u64,
    /// A function whose address adds to `nominal`.
    pub function: Option<Symbol>,
    pub immediate: i32,
    /// Whether its result is declared public.
    pub reveals: bool,
}

impl Simple {
    pub fn new(op: Op, result: Option<Virtual>, sources: &[Source]) -> Self {
        let sources = std::array::from_fn(|i| sources.get(i).copied().unwrap_or(Source::Zero));
        Self { op, result, sources, nominal: 0, function: None, immediate: 0, reveals: false }
    }

    /// `result ← source + nominal`, under a new offset. A pair's halves add apart.
    pub fn adjust(width: Width, result: Virtual, source: Source, nominal: u64) -> Self {
        let op = match width {
            Width::Word => Op::Compute(Operation::Add),
            Width::Pair => Op::AddHalves,
        };
        Self { nominal, ..Self::new(op, Some(result), &[source]) }
    }

    pub fn reads(&self) -> impl Iterator<Item = Virtual> + use<> {
        self.sources.into_iter().filter_map(|source| match source {
            Source::Register(register) => Some(register),
            Source::Zero | Source::Stack => None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Direct(Symbol),
    Indirect(Virtual),
}

impl Callee {
    pub fn symbol(self) -> Option<Symbol> {
        match self {
            Self::Direct(symbol) => Some(symbol),
            Self::Indirect(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Names what the caller left in registers. It comes first in the function.
    Parameters(Vec<Fixed>),
    Simple(Simple),
    /// A call, which overwrites every register.
    Call {
        callee: Callee,
        arguments: Vec<Fixed>,
        result: Option<Fixed>,
    },
    /// An access to protected objects. The cell plan turns each into a sweep.
    Storm {
        storm: Symbol,
        address: Option<Virtual>,
        value: Option<Virtual>,
        result: Option<Virtual>,
    },
    Sweep(Box<Sweep>),
}

#[derive(Clone, Debug)]
pub struct Inst {
    pub kind: Kind,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub enum End {
    /// Goes to the one successor, with a value for each of its parameters.
    Jump(Vec<Virtual>),
    /// Goes to the first successor if the branch's comparison holds, else to the second.
    Branch(Simple),
    /// Goes to the successor numbered `entries[index]`. The last entry serves any greater index.
    Table {
        index: Virtual,
        entries: Vec<u32>,
    },
    /// Returns to `address`. With a `stack`, it is the return of an earlier call, made again.
    Return {
        address: Virtual,
        stack: Option<Virtual>,
        results: Vec<Fixed>,
    },
    Exit(Virtual),
}

/// Of the two blocks on an edge, the first has one successor or the second has one predecessor
/// and no parameters. So there is always a place for an edge's trailers and moves.
#[derive(Clone, Debug)]
pub struct BlockData {
    pub parameters: Vec<Virtual>,
    pub insts: Vec<Inst>,
    /// What each of its calls calls, in order. An indirect call has `None`.
    pub callees: Vec<Option<Symbol>>,
    pub end: End,
    pub successors: SmallVec<[Block; 2]>,
    pub location: Location,
}

pub struct Function {
    pub symbol: Symbol,
    pub blocks: PrimaryMap<Block, BlockData>,
    pub widths: PrimaryMap<Virtual, Width>,
    /// The bytes of keyed stack that its objects take.
    pub keyed_bytes: u32,
    /// The bytes of plain stack that it takes before any spill.
    pub plain_bytes: u32,
    pub location: Location,
}

impl Kind {
    /// The register that it writes under an offset of the planner's choice.
    pub fn arithmetic_result(&self) -> Option<Virtual> {
        match self {
            Self::Simple(Simple { op: Op::Load(_), .. })
            | Self::Parameters(_)
            | Self::Call { .. } => None,
            Self::Simple(Simple { result, .. }) | Self::Storm { result, .. } => *result,
            Self::Sweep(sweep) => sweep.result,
        }
    }

    pub fn for_each_write(&self, visit: impl FnMut(Virtual)) {
        match self {
            Self::Parameters(received) => received.iter().map(|fixed| fixed.0).for_each(visit),
            Self::Simple(simple) => simple.result.into_iter().for_each(visit),
            Self::Call { result, .. } => result.iter().map(|fixed| fixed.0).for_each(visit),
            Self::Storm { .. } | Self::Sweep(_) => {
                self.arithmetic_result().into_iter().for_each(visit)
            }
        }
    }

    pub fn for_each_read(&self, visit: impl FnMut(Virtual)) {
        match self {
            Self::Parameters(_) => {}
            Self::Storm { address, value, .. } => {
                address.iter().chain(value).copied().for_each(visit)
            }
            Self::Sweep(sweep) => sweep.address.into_iter().chain(sweep.value).for_each(visit),
            Self::Simple(simple) => simple.reads().for_each(visit),
            Self::Call { callee, arguments, .. } => {
                let target =
                    if let Callee::Indirect(target) = callee { Some(*target) } else { None };
                arguments.iter().map(|argument| argument.0).chain(target).for_each(visit);
            }
        }
    }
}

impl End {
    pub fn for_each_read(&self, mut visit: impl FnMut(Virtual)) {
        match self {
            Self::Jump(arguments) => arguments.iter().copied().for_each(visit),
            Self::Branch(branch) => branch.reads().for_each(visit),
            Self::Table { index: read, .. } | Self::Exit(read) => visit(*read),
            Self::Return { address, stack, results } => {
                results
                    .iter()
                    .map(|result| result.0)
                    .chain([*address])
                    .chain(*stack)
                    .for_each(visit);
            }
        }
    }
}
