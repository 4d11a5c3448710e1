//! Operands, instructions and terminators.

use fxa_isa::{LoadKind, Operation, Size, Stream, Width};
use smallvec::SmallVec;

use crate::{Block, Comparison, Location, Slot, Symbol, Value};

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    /// A value computed at run time.
    Value(Value),
    /// A 32-bit constant.
    Word(u32),
    /// A 64-bit constant.
    Pair(u64),
    /// The address of a symbol, plus some bytes.
    Symbol(Symbol, i32),
    /// The address of a stack object, plus some bytes.
    Slot(Slot, i32),
}

impl Operand {
    /// The constant of `width` with the low bits of `bits`.
    pub fn constant(width: Width, bits: u64) -> Self {
        match width {
            Width::Word => Self::Word(bits as u32),
            Width::Pair => Self::Pair(bits),
        }
    }

    /// The bits of a numeric constant, zero-extended.
    pub fn bits(self) -> Option<u64> {
        match self {
            Self::Word(bits) => Some(bits.into()),
            Self::Pair(bits) => Some(bits),
            _ => None,
        }
    }

    /// The value, if this is one.
    pub fn value(self) -> Option<Value> {
        match self {
            Self::Value(value) => Some(value),
            _ => None,
        }
    }

    /// This word plus `bytes`, if that needs no instruction.
    pub fn displaced(self, bytes: i32) -> Option<Self> {
        match self {
            Self::Word(word) => Some(Self::Word(word.wrapping_add_signed(bytes))),
            Self::Symbol(symbol, by) => Some(Self::Symbol(symbol, by.wrapping_add(bytes))),
            Self::Slot(slot, by) => Some(Self::Slot(slot, by.wrapping_add(bytes))),
            Self::Value(_) | Self::Pair(_) => (bytes == 0).then_some(self),
        }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

/// An instruction and the value it defines.
#[derive(Clone, Debug, PartialEq)]
pub struct Inst {
    /// The value defined. A call may leave its result out; any other kind that has one must name it.
    pub result: Option<Value>,
    /// What it does.
    pub kind: InstKind,
    /// The source that it stands for.
    pub location: Location,
}

/// Which memory a load or a store reaches. The two have the same addresses and share no byte, so an
/// object has a copy in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    /// Where C objects are.
    Keyed,
    /// Where oblivious code keeps what does not depend on a secret. The checker proves that nothing
    /// else enters it, so no pass may move an access from one space to the other.
    Public,
}

/// What an instruction does. Memory may be accessed at any alignment.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum InstKind {
    /// Pure arithmetic, which never traps.
    Compute(Operation, SmallVec<[Operand; 3]>),
    /// `base + index × stride`: C's pointer arithmetic, which stays within the object it starts in.
    /// A member's address is a plain addition of a constant.
    Index {
        /// A pointer.
        base: Operand,
        /// A word.
        index: Operand,
        /// The size of an entry in bytes.
        stride: u32,
        /// The number of entries, where the source subscripts an array itself and not a pointer.
        length: Option<u32>,
    },
    /// Reads memory.
    Load {
        /// Which memory.
        space: Space,
        /// What to read.
        kind: LoadKind,
        /// Where.
        address: Operand,
        /// Whether the access must happen as written.
        volatile: bool,
    },
    /// Writes the low bytes of a value to memory.
    Store {
        /// Which memory.
        space: Space,
        /// How many bytes.
        size: Size,
        /// Where.
        address: Operand,
        /// What.
        value: Operand,
        /// Whether the access must happen as written.
        volatile: bool,
    },
    /// Copies an aggregate in keyed memory. The two are the same, or do not overlap.
    Copy {
        /// The address written.
        to: Operand,
        /// The address read.
        from: Operand,
        /// The size.
        bytes: u32,
    },
    /// Sets an aggregate in keyed memory to zero.
    Clear {
        /// The address written.
        to: Operand,
        /// The size.
        bytes: u32,
    },
    /// Calls a function.
    Call(Call),
    /// The address of this call's unnamed arguments: consecutive words and pairs, with no padding.
    VariadicArguments,
    /// The next byte of an input stream, or −1 at its end.
    In(Stream),
    /// 1 if an input stream has another byte, else 0. It depends only on the length, so it is public.
    More(Stream),
    /// Appends the low byte of a word to an output stream.
    Out(Stream, Operand),
    /// Moves a block of bytes from an input stream to keyed memory, or from there to an output
    /// stream, and gives how many it moved. Like a seek, it appears only after the arrays are protected.
    Transfer {
        /// Which stream, and so which way.
        stream: Stream,
        /// The first byte in memory.
        address: Operand,
        /// The most bytes to move. The machine has a limit of its own.
        count: Operand,
    },
    /// Moves an input stream to the position that a pair gives.
    Seek(Stream, Operand),
    /// Where this call returns to. A function that asks is never inlined.
    ReturnAddress,
    /// The stack pointer as this call began. A function that asks is never inlined.
    EntryStack,
    /// An empty `asm`: the operands count as used, and all memory as read and written.
    Barrier(Vec<Operand>),
    /// A word as it is, declared public: oblivious code may branch on the result.
    Reveal(Operand),
}

/// A function call.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    /// The function's address. A symbol with no displacement makes the call direct.
    pub callee: Operand,
    /// The arguments, named and unnamed.
    pub arguments: Vec<Operand>,
    /// For a variadic callee, how many of the arguments are named.
    pub named: Option<u32>,
    /// Whether the call may return again, as `setjmp` does. Stack objects then stay in memory.
    pub returns_twice: bool,
}

impl Call {
    /// The function called, if the call is direct.
    pub fn direct(&self) -> Option<Symbol> {
        match self.callee {
            Operand::Symbol(symbol, 0) => Some(symbol),
            _ => None,
        }
    }
}

/// A jump to a block, with an argument for each of its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The block.
    pub to: Block,
    /// The arguments.
    pub arguments: Vec<Operand>,
}

impl From<Block> for Edge {
    fn from(to: Block) -> Self {
        Self { to, arguments: Vec::new() }
    }
}

/// The values of a switch that go one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Case {
    /// The least value, zero-extended.
    pub first: u64,
    /// The greatest value, zero-extended.
    pub last: u64,
    /// An index into the switch's edges.
    pub edge: u32,
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq)]
pub enum Terminator {
    /// Goes one way.
    Jump(Edge),
    /// Takes the first edge if the comparison holds, else the second.
    Branch {
        /// The test.
        comparison: Comparison,
        /// What it compares.
        operands: [Operand; 2],
        /// Where control goes.
        edges: [Edge; 2],
    },
    /// Takes the edge of the case that holds `value`, else the first edge.
    Switch {
        /// A word or a pair.
        value: Operand,
        /// In ascending unsigned order, and disjoint.
        cases: Vec<Case>,
        /// Where control goes. The first is the default.
        edges: Vec<Edge>,
    },
    /// Returns, with a value exactly when the signature has a result.
    Return(Option<Operand>),
    /// Ends the run with a status.
    Exit(Operand),
    /// Returns once more from a `returns_twice` function, as `longjmp` does.
    Resume {
        /// That call's [`InstKind::ReturnAddress`].
        return_address: Operand,
        /// That call's [`InstKind::EntryStack`].
        stack: Operand,
        /// The word to return.
        value: Operand,
    },
    /// A correct program never gets here. One that does exits with status 132, as after SIGILL.
    Unreachable,
}

/// Defines the shared and the mutable visitors from one description of where operands are.
macro_rules! visitors {
    ($for_each_operand:ident, $edges:ident, $one:ident $(, $mutable:tt)?) => {
        impl InstKind {
            /// Visits each operand.
            pub fn $for_each_operand(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Self::Compute(_, operands) => operands.into_iter().for_each(visit),
                    Self::Barrier(operands) => operands.into_iter().for_each(visit),
                    Self::Index { base: a, index: b, .. }
                    | Self::Store { address: a, value: b, .. }
                    | Self::Transfer { address: a, count: b, .. }
                    | Self::Copy { to: a, from: b, .. } => [a, b].into_iter().for_each(visit),
                    Self::Load { address: a, .. }
                    | Self::Clear { to: a, .. }
                    | Self::Out(_, a)
                    | Self::Seek(_, a)
                    | Self::Reveal(a) => visit(a),
                    Self::Call(Call { callee, arguments, .. }) => {
                        std::iter::once(callee).chain(arguments).for_each(visit);
                    }
                    Self::VariadicArguments
                    | Self::In(_)
                    | Self::More(_)
                    | Self::ReturnAddress
                    | Self::EntryStack => {}
                }
            }
        }

        impl Terminator {
            /// The edges out of the block.
            pub fn $edges(&$($mutable)? self) -> &$($mutable)? [Edge] {
                match self {
                    Self::Jump(edge) => std::slice::$one(edge),
                    Self::Branch { edges, .. } => edges,
                    Self::Switch { edges, .. } => edges,
                    _ => &$($mutable)? [],
                }
            }

            /// Visits each operand, the edges' arguments last.
            pub fn $for_each_operand(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Operand)) {
                match self {
                    Self::Branch { operands, .. } => operands.into_iter().for_each(&mut visit),
                    Self::Switch { value, .. } | Self::Return(Some(value)) | Self::Exit(value) => {
                        visit(value);
                    }
                    Self::Resume { return_address, stack, value } => {
                        [return_address, stack, value].into_iter().for_each(&mut visit);
                    }
                    Self::Jump(_) | Self::Return(None) | Self::Unreachable => {}
                }
                for Edge { arguments, .. } in self.$edges() {
                    arguments.into_iter().for_each(&mut visit);
                }
            }
        }
    };
}

visitors!(for_each_operand, edges, from_ref);
visitors!(for_each_operand_mut, edges_mut, from_mut, mut);

impl InstKind {
    /// Arithmetic on `operands`.
    pub fn compute(operation: Operation, operands: &[Operand]) -> Self {
        Self::Compute(operation, SmallVec::from_slice(operands))
    }

    /// A load that is not volatile.
    pub fn load(space: Space, kind: LoadKind, address: Operand) -> Self {
        Self::Load { space, kind, address, volatile: false }
    }

    /// A store that is not volatile.
    pub fn store(space: Space, size: Size, address: Operand, value: Operand) -> Self {
        Self::Store { space, size, address, value, volatile: false }
    }

    /// The memory that a load or a store reaches.
    pub fn space(&self) -> Option<Space> {
        match *self {
            Self::Load { space, .. } | Self::Store { space, .. } => Some(space),
            _ => None,
        }
    }

    /// The width of the value defined. A call's depends on its callee, and is `None` here.
    pub fn result_width(&self) -> Option<Width> {
        match self {
            Self::Compute(operation, _) => Some(operation.result().width()),
            Self::Load { kind, .. } => Some(kind.size().width()),
            Self::Index { .. }
            | Self::VariadicArguments
            | Self::In(_)
            | Self::More(_)
            | Self::Transfer { .. }
            | Self::Reveal(_)
            | Self::ReturnAddress
            | Self::EntryStack => Some(Width::Word),
            Self::Store { .. }
            | Self::Copy { .. }
            | Self::Clear { .. }
            | Self::Call(_)
            | Self::Out(..)
            | Self::Seek(..)
            | Self::Barrier(_) => None,
        }
    }
}
