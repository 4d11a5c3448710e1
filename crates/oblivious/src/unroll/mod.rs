//! `--unroll`: runs an oblivious program at compile time, and writes down what it does to secrets.
//!
//! Every branch and every address is public, and so is known here. What remains is one straight
//! line of arithmetic on values, with no memory: each write has an offset of its own.

mod memory;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fxa_ir::{
    Block, Builder, Definition, Edge, Function, Inst, InstKind, Location, Module, Operand,
    Operation, Signature, Slot, Terminator, Value,
};
use smallvec::SmallVec;

use self::memory::Memory;
use crate::{Problem, Refusal, library};

const MOST_OPERATIONS: usize = 500_000;
const MOST_STEPS: u64 = 50_000_000;

/// Replaces the entry of a transformed program by the straight line. All that it uses must be defined.
pub fn unroll(module: &mut Module) -> Result<(), Refusal> {
    let entry = module.entry.expect("the program is linked");
    let builder = Builder::new(Function::new(Signature::default(), Location::NONE));
    let mut machine = Machine { module, memory: Memory::new(module), builder, frames: Vec::new() };
    let outcome = machine
        .enter(module.function(entry).expect("the entry is code"), &[])
        .and_then(|()| machine.run());
    if let Err(problem) = outcome {
        let mut places = machine.frames.iter().rev().map(Frame::location);
        let location = places.find(|&at| library::is_users(module, at)).unwrap_or(Location::NONE);
        return Err(Refusal {
            problem,
            location,
            function: entry,
            within: None,
            trail: Vec::new(),
        });
    }
    let (secrets, mut line) = (machine.memory.relocated_secrets(), machine.builder.function);
    for (symbol, data) in secrets {
        module.symbols[symbol].definition = Definition::Data(data.into());
    }
    fxa_optimiser::remove_dead_code(&mut line);
    module.symbols[entry].definition = Definition::Function(line.into());
    Ok(())
}

struct Frame<'a> {
    function: &'a Function,
    block: Block,
    /// How many of the block's instructions are done.
    done: usize,
    values: SecondaryMap<Value, Option<Operand>>,
    slots: PrimaryMap<Slot, u32>,
    /// The stack pointer as it was called.
    stack: u32,
}

impl<'a> Frame<'a> {
    fn inst(&self) -> Option<&'a Inst> {
        self.function.blocks[self.block].insts.get(self.done)
    }

    fn location(&self) -> Location {
        self.inst().map_or(self.function.blocks[self.block].location, |inst| inst.location)
    }
}

struct Machine<'a> {
    module: &'a Module,
    memory: Memory<'a>,
    builder: Builder,
    frames: Vec<Frame<'a>>,
}

impl<'a> Machine<'a> {
    fn frame(&mut self) -> &mut Frame<'a> {
        self.frames.last_mut().expect("the entry never returns")
    }

    /// A number, or a value of the straight line.
    fn operand(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Value(value) => self.frame().values[value].expect("it is defined first"),
            Operand::Symbol(symbol, bytes) => {
                Operand::Word(self.memory.address_of(symbol).wrapping_add_signed(bytes))
            }
            Operand::Slot(slot, bytes) => {
                Operand::Word(self.frame().slots[slot].wrapping_add_signed(bytes))
            }
            number => number,
        }
    }

    fn operands(&mut self, operands: &[Operand]) -> SmallVec<[Operand; 8]> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn public(&mut self, operand: Operand) -> Result<u64, Problem> {
        self.operand(operand).bits().ok_or(Problem::Leak)
    }

    fn run(&mut self) -> Result<(), Problem> {
        for _ in 0..MOST_STEPS {
            self.builder.location = self.frame().location();
            let frame = self.frame();
            let terminator = &frame.function.blocks[frame.block].terminator;
            match (frame.inst(), terminator) {
                (Some(inst), _) => self.inst(inst)?,
                (None, Terminator::Jump(edge)) => self.take(edge),
                (None, Terminator::Branch { comparison, operands, edges }) => {
                    let holds =
                        comparison.holds(self.public(operands[0])?, self.public(operands[1])?);
                    self.take(&edges[usize::from(!holds)]);
                }
                (None, &Terminator::Return(value)) => {
                    let value = value.map(|value| self.operand(value));
                    self.memory.stack = self.frames.pop().expect("a frame").stack;
                    self.complete(value);
                }
                (None, last) => {
                    let mut last = last.clone();
                    last.for_each_operand_mut(|operand| *operand = self.operand(*operand));
                    self.builder.terminate(last);
                    return Ok(());
                }
            }
            if self.builder.function.blocks[Block::ENTRY].insts.len() > MOST_OPERATIONS {
                return Err(Problem::TooLarge(MOST_OPERATIONS));
            }
        }
        Err(Problem::TooSlow(MOST_STEPS))
    }

    fn enter(&mut self, function: &'a Function, arguments: &[Operand]) -> Result<(), Problem> {
        let stack = self.memory.stack;
        let slots = self.memory.push_frame(function.slots.values())?;
        self.frames.push(Frame {
            function,
            block: Block::ENTRY,
            done: 0,
            values: SecondaryMap::new(),
            slots,
            stack,
        });
        self.arrive(Block::ENTRY, arguments);
        Ok(())
    }

    fn take(&mut self, edge: &Edge) {
        let arguments = self.operands(&edge.arguments);
        self.arrive(edge.to, &arguments);
    }

    fn arrive(&mut self, block: Block, arguments: &[Operand]) {
        let frame = self.frame();
        (frame.block, frame.done) = (block, 0);
        for (&parameter, &argument) in frame.function.blocks[block].parameters.iter().zip(arguments)
        {
            frame.values[parameter] = Some(argument);
        }
    }

    /// Ends the current instruction with this result.
    fn complete(&mut self, result: Option<Operand>) {
        let frame = self.frame();
        if let Some(value) = frame.inst().and_then(|inst| inst.result) {
            frame.values[value] = result;
        }
        frame.done += 1;
    }

    fn inst(&mut self, inst: &Inst) -> Result<(), Problem> {
        let result = match inst.kind {
            InstKind::Compute(operation, ref operands) => {
                let operands = self.operands(operands);
                Some(compute(&mut self.builder, operation, &operands))
            }
            InstKind::Index { base, index, stride, .. } => {
                let [base, index] = [base, index].map(|operand| self.operand(operand));
                let distance =
                    compute(&mut self.builder, Operation::Mul, &[index, Operand::Word(stride)]);
                Some(compute(&mut self.builder, Operation::Add, &[base, distance]))
            }
            InstKind::Load { kind, address, space, .. } => {
                let address = self.public(address)? as u32;
                Memory::check(address)?;
                Some(self.memory.load(&mut self.builder, space, kind, address))
            }
            InstKind::Store { space, size, address, value, .. } => {
                let (address, value) = (self.public(address)? as u32, self.operand(value));
                Memory::check(address)?;
                self.memory.store(space, size, address, value);
                None
            }
            InstKind::Call(ref call) => {
                let (arguments, callee) =
                    (self.operands(&call.arguments), call.direct().expect("a direct call"));
                return self
                    .enter(self.module.function(callee).expect("it is defined"), &arguments);
            }
            InstKind::In(_) | InstKind::More(_) => Some(self.builder.value(inst.kind.clone())),
            InstKind::Out(stream, byte) => {
                let byte = self.operand(byte);
                self.builder.effect(InstKind::Out(stream, byte));
                None
            }
            InstKind::Reveal(word) => Some(self.operand(word)),
            _ => Some(Operand::Word(0)),
        };
        self.complete(result);
        Ok(())
    }
}

/// Appends arithmetic, unless its result is already at hand.
fn compute(builder: &mut Builder, operation: Operation, operands: &[Operand]) -> Operand {
    use Operand::Word;
    use Operation::*;
    match (operation, operands) {
        (Select | SelectL, &[Word(test), a, b]) => [b, a][usize::from(test != 0)],
        (Select | SelectL, &[_, a, b]) if a == b => a,
        (Add | Sub | Or | Xor | Sll | Srl, &[word, Word(0)])
        | (Add | Or | Xor, &[Word(0), word]) => word,
        (Mul, &[word, Word(1)]) => word,
        (And | Mul, &[_, Word(0)] | &[Word(0), _]) => Word(0),
        _ => builder.compute(operation, operands),
    }
}
