//! A function in SSA form.

use cranelift_entity::{PrimaryMap, entity_impl};
use fxa_isa::Width;

use crate::{Inst, Location, Object, Operand, Terminator};

/// The result of an instruction, or a parameter of a block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);
entity_impl!(Value, "v");

/// A basic block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block, "block");

impl Block {
    /// Where a function starts. Its parameters are the function's, and nothing jumps to it.
    pub const ENTRY: Self = Self(0);
}

/// An object in a function's stack frame. Its contents start out unspecified.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

/// What a function takes and gives. Aggregates travel by address, so there are only scalars here.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The named parameters.
    pub parameters: Vec<Width>,
    /// The result, if there is one.
    pub result: Option<Width>,
    /// Whether more arguments may follow.
    pub variadic: bool,
}

/// What the source says about inlining a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inlining {
    /// Nothing.
    #[default]
    Unspecified,
    /// `inline`.
    Hinted,
    /// `always_inline`.
    Always,
    /// `noinline` or `noipa`.
    Never,
}

/// What the source says about a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    /// Whether to inline it.
    pub inlining: Inlining,
    /// Whether [`Terminator::Resume`] may return from it again, as from `setjmp`.
    pub returns_twice: bool,
}

/// A function's code.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// What it takes and gives.
    pub signature: Signature,
    /// What the source says about it.
    pub attributes: Attributes,
    /// Its blocks. Those that the entry does not reach are ignored.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// The width of each value.
    pub values: PrimaryMap<Value, Width>,
    /// Its stack objects. Those that no operand names take no room.
    pub slots: PrimaryMap<Slot, Object>,
    /// Where it is defined.
    pub location: Location,
}

/// Instructions that run in order, then a transfer of control.
#[derive(Clone, Debug, PartialEq)]
pub struct BlockData {
    /// The values that each edge into the block supplies.
    pub parameters: Vec<Value>,
    /// The instructions.
    pub insts: Vec<Inst>,
    /// Where control goes next.
    pub terminator: Terminator,
    /// The source of the terminator.
    pub location: Location,
}

impl Default for BlockData {
    fn default() -> Self {
        Self {
            parameters: Vec::new(),
            insts: Vec::new(),
            terminator: Terminator::Unreachable,
            location: Location::NONE,
        }
    }
}

impl Function {
    /// A function whose entry block has its parameters and nothing else.
    pub fn new(signature: Signature, location: Location) -> Self {
        let mut values = PrimaryMap::new();
        let parameters = signature.parameters.iter().map(|&width| values.push(width)).collect();
        let blocks = PrimaryMap::from_iter([BlockData { parameters, ..BlockData::default() }]);
        let (attributes, slots) = Default::default();
        Self { signature, attributes, blocks, values, slots, location }
    }

    /// The values of the named parameters.
    pub fn parameters(&self) -> &[Value] {
        &self.blocks[Block::ENTRY].parameters
    }

    /// Adds an empty block that ends in [`Terminator::Unreachable`].
    pub fn add_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    /// Adds a parameter to `block`. Every edge into it must then supply one more argument.
    pub fn add_parameter(&mut self, block: Block, width: Width) -> Value {
        let value = self.values.push(width);
        self.blocks[block].parameters.push(value);
        value
    }

    /// The width of `operand`.
    pub fn width(&self, operand: Operand) -> Width {
        match operand {
            Operand::Value(value) => self.values[value],
            Operand::Pair(_) => Width::Pair,
            Operand::Word(_) | Operand::Symbol(..) | Operand::Slot(..) => Width::Word,
        }
    }

    /// Every instruction, in no useful order.
    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// Visits every operand, with the place that uses it.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand, Location)) {
        for block in self.blocks.values() {
            for inst in &block.insts {
                inst.kind.for_each_operand(|&operand| visit(operand, inst.location));
            }
            block.terminator.for_each_operand(|&operand| visit(operand, block.location));
        }
    }

    /// Visits every operand, to change it.
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        for block in self.blocks.values_mut() {
            block.insts.iter_mut().for_each(|inst| inst.kind.for_each_operand_mut(&mut visit));
            block.terminator.for_each_operand_mut(&mut visit);
        }
    }
}
