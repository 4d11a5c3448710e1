//! Appending instructions to a function.

use fxa_isa::{Comparison, LoadKind, Operation, Size, Width};

use crate::{Block, Call, Edge, Function, Inst, InstKind, Location, Operand, Space, Terminator};

/// A function, with the block and the source location that new instructions get.
#[derive(Debug)]
pub struct Builder {
    /// The function so far.
    pub function: Function,
    /// The block that instructions go to the end of.
    pub block: Block,
    /// The source that new instructions stand for.
    pub location: Location,
}

impl Builder {
    /// Starts at the end of the entry block.
    pub fn new(function: Function) -> Self {
        Self { location: function.location, block: Block::ENTRY, function }
    }

    fn append(&mut self, width: Option<Width>, kind: InstKind) -> Option<Operand> {
        let result = width.map(|width| self.function.values.push(width));
        self.function.blocks[self.block].insts.push(Inst { result, kind, location: self.location });
        result.map(Operand::Value)
    }

    /// Appends an instruction that defines a value.
    ///
    /// # Panics
    /// If `kind` defines none.
    pub fn value(&mut self, kind: InstKind) -> Operand {
        self.append(kind.result_width(), kind).expect("the instruction defines a value")
    }

    /// Appends an instruction for its effect alone.
    pub fn effect(&mut self, kind: InstKind) {
        self.append(kind.result_width(), kind);
    }

    /// Appends arithmetic, or folds it if every operand is a number.
    pub fn compute(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        if operands.iter().any(|operand| operand.bits().is_none()) {
            return self.value(InstKind::compute(operation, operands));
        }
        let bits = std::array::from_fn(|i| operands.get(i).and_then(|o| o.bits()).unwrap_or(0));
        Operand::constant(operation.result().width(), operation.evaluate(bits))
    }

    /// Appends a choice of `a` if `test` is not zero, and otherwise `b`.
    pub fn select(&mut self, test: Operand, a: Operand, b: Operand) -> Operand {
        let operation = match self.function.width(a) {
            Width::Word => Operation::Select,
            Width::Pair => Operation::SelectL,
        };
        self.compute(operation, &[test, a, b])
    }

    /// The address `bytes` past `address`, as of a member.
    pub fn displace(&mut self, address: Operand, bytes: i32) -> Operand {
        address.displaced(bytes).unwrap_or_else(|| {
            self.compute(Operation::Add, &[address, Operand::Word(bytes as u32)])
        })
    }

    /// Appends a keyed load that is not volatile.
    pub fn load(&mut self, kind: LoadKind, address: Operand) -> Operand {
        self.value(InstKind::load(Space::Keyed, kind, address))
    }

    /// Appends a keyed store that is not volatile.
    pub fn store(&mut self, size: Size, address: Operand, value: Operand) {
        self.effect(InstKind::store(Space::Keyed, size, address, value));
    }

    /// Appends a call, and gives its result if `result` asks for one.
    pub fn call(&mut self, call: Call, result: Option<Width>) -> Option<Operand> {
        self.append(result, InstKind::Call(call))
    }

    /// Sets how the current block ends.
    pub fn terminate(&mut self, terminator: Terminator) {
        let block = &mut self.function.blocks[self.block];
        (block.terminator, block.location) = (terminator, self.location);
    }

    /// Ends the current block with a jump.
    pub fn jump(&mut self, edge: impl Into<Edge>) {
        self.terminate(Terminator::Jump(edge.into()));
    }

    /// Ends the current block with a branch.
    pub fn branch(
        &mut self,
        comparison: Comparison,
        operands: [Operand; 2],
        holds: impl Into<Edge>,
        fails: impl Into<Edge>,
    ) {
        let edges = [holds.into(), fails.into()];
        self.terminate(Terminator::Branch { comparison, operands, edges });
    }
}
