//! Runs a module directly, as the definition of what optimising must preserve.

use cranelift_entity::{EntityRef, SecondaryMap};
use fxa_ir::{Block, Function, InstKind, Module, Operand, Slot, Space, Symbol, Terminator, Value};

/// Each symbol has this many addresses, and the stack follows them. Those below the first fault.
const SYMBOL_BYTES: usize = 256;

/// The words that the entry of `module` writes out.
pub fn run(module: &Module) -> Vec<u32> {
    let memories = [Space::Keyed, Space::Public].map(|space| {
        let mut memory = vec![0; (module.symbols.len() + 1) * SYMBOL_BYTES];
        for symbol in module.symbols.keys() {
            if let Some(data) = module.data(symbol).filter(|data| data.spaces.contains(space)) {
                memory[address_of(symbol)..][..data.contents.len()].copy_from_slice(&data.contents);
            }
        }
        memory
    });
    let mut machine = Machine { module, memories, output: Vec::new() };
    machine.call(address_of(module.entry.unwrap()), Vec::new());
    machine.output
}

fn address_of(symbol: Symbol) -> usize {
    (symbol.index() + 1) * SYMBOL_BYTES
}

struct Machine<'a> {
    module: &'a Module,
    /// One for each space.
    memories: [Vec<u8>; 2],
    output: Vec<u32>,
}

#[derive(Default)]
struct Frame {
    values: SecondaryMap<Value, u64>,
    slots: SecondaryMap<Slot, usize>,
}

impl Frame {
    fn get(&self, operand: Operand) -> u64 {
        let displaced = |start: usize, by| (start as u32).wrapping_add_signed(by).into();
        match operand {
            Operand::Value(value) => self.values[value],
            Operand::Word(word) => word.into(),
            Operand::Pair(pair) => pair,
            Operand::Symbol(symbol, by) => displaced(address_of(symbol), by),
            Operand::Slot(slot, by) => displaced(self.slots[slot], by),
        }
    }

    fn all(&self, operands: &[Operand]) -> Vec<u64> {
        operands.iter().map(|&operand| self.get(operand)).collect()
    }
}

impl Machine<'_> {
    fn call(&mut self, address: usize, arguments: Vec<u64>) -> u64 {
        let function = self.module.function(Symbol::new(address / SYMBOL_BYTES - 1)).unwrap();
        let (mut frame, stack) = (Frame::default(), self.memories[0].len());
        for (slot, object) in &function.slots {
            frame.slots[slot] = self.memories[0].len();
            let end = frame.slots[slot] + object.size as usize;
            self.memories.iter_mut().for_each(|memory| memory.resize(end, 0xa5));
        }
        let result = self.blocks(function, &mut frame, arguments);
        self.memories.iter_mut().for_each(|memory| memory.truncate(stack));
        result
    }

    fn blocks(&mut self, function: &Function, frame: &mut Frame, mut arguments: Vec<u64>) -> u64 {
        let mut block = &function.blocks[Block::ENTRY];
        loop {
            assert_eq!(block.parameters.len(), arguments.len());
            block.parameters.iter().zip(arguments).for_each(|(&to, bits)| frame.values[to] = bits);
            for inst in &block.insts {
                let bits = self.inst(&inst.kind, frame);
                inst.result.into_iter().for_each(|result| frame.values[result] = bits);
            }
            let taken = match block.terminator {
                Terminator::Jump(_) => 0,
                Terminator::Branch { comparison, operands: [a, b], .. } => {
                    usize::from(!comparison.holds(frame.get(a), frame.get(b)))
                }
                Terminator::Switch { value, ref cases, .. } => (cases.iter())
                    .find(|case| (case.first..=case.last).contains(&frame.get(value)))
                    .map_or(0, |case| case.edge as usize),
                Terminator::Return(value) => return value.map_or(0, |value| frame.get(value)),
                ref other => panic!("no generated program reaches `{other}`"),
            };
            let edge = &block.terminator.edges()[taken];
            (block, arguments) = (&function.blocks[edge.to], frame.all(&edge.arguments));
        }
    }

    fn bytes(&mut self, space: Space, address: u64, count: u32) -> &mut [u8] {
        assert!(address as usize >= SYMBOL_BYTES, "a null dereference");
        &mut self.memories[space as usize][address as usize..][..count as usize]
    }

    fn inst(&mut self, kind: &InstKind, frame: &Frame) -> u64 {
        match *kind {
            InstKind::Compute(operation, ref operands) => {
                let bits = |at: usize| operands.get(at).map_or(0, |&operand| frame.get(operand));
                return operation.evaluate(std::array::from_fn(bits));
            }
            InstKind::Index { base, index, stride, .. } => {
                return (frame.get(base) + frame.get(index) * u64::from(stride)) & 0xffff_ffff;
            }
            InstKind::Load { space, kind, address, .. } => {
                let bytes = self.bytes(space, frame.get(address), kind.size().bytes());
                let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
                return kind.extension().map_or(bits, |extend| extend.evaluate([bits, 0, 0]));
            }
            InstKind::Call(ref call) => {
                return self.call(frame.get(call.callee) as usize, frame.all(&call.arguments));
            }
            InstKind::Store { space, size, address, value, .. } => {
                let bytes = &frame.get(value).to_le_bytes()[..size.bytes() as usize];
                self.bytes(space, frame.get(address), size.bytes()).copy_from_slice(bytes);
            }
            InstKind::Copy { to, from, bytes } => {
                let copied = self.bytes(Space::Keyed, frame.get(from), bytes).to_vec();
                self.bytes(Space::Keyed, frame.get(to), bytes).copy_from_slice(&copied);
            }
            InstKind::Clear { to, bytes } => self.bytes(Space::Keyed, frame.get(to), bytes).fill(0),
            InstKind::Out(_, word) => self.output.push(frame.get(word) as u32),
            ref other => panic!("no generated program has {other:?}"),
        }
        0
    }
}
