//! Instruction selection.
//!
//! A number is loaded into a register just before the instruction that needs it, since a constant
//! such as `E[5]` would not be uniform. Only additions, addresses and `beq` absorb a number, into
//! a constant that already holds an offset.

mod calls;
mod frame;
mod order;
mod prune;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use fxa_ir::{self as ir, InstKind, Location, Module, Operand, Symbol, Terminator, Value};
use fxa_isa::{Comparison, KeyedSpace, Op, Operation, Width};

pub use self::frame::FRAME_LIMIT;
use self::frame::Frame;
use crate::CodegenError;
use crate::abi::Conventions;
use crate::data::Addresses;
use crate::machine::{Block, BlockData, End, Function, Inst, Kind, Simple, Source, Virtual};

/// What a shell reports for SIGILL, which ends a native program that reaches a trap.
const UNREACHABLE_STATUS: u32 = 132;

pub fn select(
    module: &Module,
    symbol: Symbol,
    addresses: &Addresses,
    conventions: &Conventions,
) -> Result<Function, CodegenError> {
    let function = module.function(symbol).expect("a function");
    let frame = Frame::lay_out(function).ok_or_else(|| CodegenError::FrameTooLarge {
        name: module.symbols[symbol].name.clone(),
        place: module.place(function.location),
    })?;
    let mut selector = Selector {
        module,
        symbol,
        function,
        addresses,
        conventions,
        frame,
        // A value's virtual register has the value's number.
        widths: function.values.values().copied().collect(),
        sums: SecondaryMap::new(),
        caller: None,
        insts: Vec::new(),
        location: function.location,
    };
    let order = order::lay_out(function);
    let numbers = order.iter().copied().zip((0..).map(Block::from_u32)).collect();
    selector.receive_parameters();
    let blocks = order.iter().map(|&block| selector.block(block, &numbers)).collect();
    let mut selected = Function {
        symbol,
        blocks,
        widths: selector.widths,
        keyed_bytes: selector.frame.keyed_bytes,
        plain_bytes: selector.frame.plain_bytes(),
        location: function.location,
    };
    prune::prune(&mut selected);
    Ok(selected)
}

struct Selector<'a> {
    module: &'a Module,
    symbol: Symbol,
    function: &'a ir::Function,
    addresses: &'a Addresses,
    conventions: &'a Conventions,
    frame: Frame,
    widths: PrimaryMap<Virtual, Width>,
    /// The values known to be another word plus a number.
    sums: SecondaryMap<Value, Option<(Source, u32)>>,
    caller: Option<calls::Caller>,
    /// The current block so far.
    insts: Vec<Inst>,
    location: Location,
}

fn keyed_space(space: ir::Space) -> KeyedSpace {
    match space {
        ir::Space::Keyed => KeyedSpace::General,
        ir::Space::Public => KeyedSpace::Public,
    }
}

fn register_of(value: Value) -> Virtual {
    Virtual::new(value.index())
}

impl Selector<'_> {
    fn push(&mut self, kind: Kind) {
        self.insts.push(Inst { kind, location: self.location });
    }

    fn push_simple(&mut self, op: Op, result: Option<Virtual>, sources: &[Source], nominal: u32) {
        self.push(Kind::Simple(Simple {
            nominal: nominal.into(),
            ..Simple::new(op, result, sources)
        }));
    }

    /// A word as a source plus a number, with as few instructions as can be.
    fn sum(&mut self, operand: Operand) -> (Source, u32) {
        match operand {
            Operand::Word(number) => (Source::Zero, number),
            Operand::Slot(slot, by) => {
                (Source::Stack, self.frame.slots[slot].wrapping_add_signed(by))
            }
            Operand::Symbol(symbol, by) if let Some(address) = self.addresses.of(symbol) => {
                (Source::Zero, address.wrapping_add_signed(by))
            }
            _ => (Source::Register(self.register(operand)), 0),
        }
    }

    /// A register that holds `operand`.
    fn register(&mut self, operand: Operand) -> Virtual {
        if let Operand::Value(value) = operand {
            return register_of(value);
        }
        let width = self.function.width(operand);
        let result = self.widths.push(width);
        let load = |source, nominal| Simple::adjust(width, result, source, nominal);
        let simple = match operand {
            Operand::Pair(number) => load(Source::Zero, number),
            Operand::Symbol(function, by) if self.addresses.of(function).is_none() => {
                Simple { function: Some(function), ..load(Source::Zero, (by as u32).into()) }
            }
            _ => {
                let (source, number) = self.sum(operand);
                load(source, number.into())
            }
        };
        self.push(Kind::Simple(simple));
        result
    }

    fn source(&mut self, operand: Operand) -> Source {
        Source::Register(self.register(operand))
    }

    /// A base register and a displacement that reach `address`.
    fn address(&mut self, address: Operand) -> (Source, u32) {
        match address
            .value()
            .and_then(|value| self.sums[value])
            .unwrap_or_else(|| self.sum(address))
        {
            (Source::Zero, number) => (self.source(Operand::Word(number)), 0),
            based => based,
        }
    }

    fn block(&mut self, block: ir::Block, numbers: &SecondaryMap<ir::Block, Block>) -> BlockData {
        let data = &self.function.blocks[block];
        for inst in &data.insts {
            self.location = inst.location;
            self.inst(inst);
        }
        self.location = data.location;
        let end = self.end(&data.terminator);
        let number = |edge: &ir::Edge| numbers[edge.to];
        let parameters = if block == ir::Block::ENTRY { &[][..] } else { &data.parameters };
        let callee = |inst: &Inst| match inst.kind {
            Kind::Call { callee, .. } => Some(callee.symbol()),
            _ => None,
        };
        BlockData {
            parameters: parameters.iter().copied().map(register_of).collect(),
            callees: self.insts.iter().filter_map(callee).collect(),
            insts: std::mem::take(&mut self.insts),
            end,
            successors: data.terminator.edges().iter().map(number).collect(),
            location: data.location,
        }
    }

    fn inst(&mut self, inst: &ir::Inst) {
        let result = inst.result.map(register_of);
        match inst.kind {
            InstKind::Compute(operation @ (Operation::Add | Operation::Sub), ref operands) => {
                self.linear(operation, inst.result.expect("a result"), [operands[0], operands[1]]);
            }
            InstKind::Compute(operation, ref operands) => {
                let sources: smallvec::SmallVec<[_; 3]> =
                    operands.iter().map(|&o| self.source(o)).collect();
                self.push_simple(Op::Compute(operation), result, &sources, 0);
            }
            InstKind::Load { space, kind, address, .. } => {
                let (base, displacement) = self.address(address);
                self.push_simple(
                    Op::LoadKeyed(keyed_space(space), kind),
                    result,
                    &[base],
                    displacement,
                );
            }
            InstKind::Store { space, size, address, value, .. } => {
                let (base, displacement) = self.address(address);
                let value = self.source(value);
                self.push_simple(
                    Op::StoreKeyed(keyed_space(space), size),
                    None,
                    &[base, value],
                    displacement,
                );
            }
            InstKind::In(stream) => {
                self.push(Kind::Simple(Simple {
                    immediate: stream.number(),
                    ..Simple::new(Op::In, result, &[])
                }));
            }
            InstKind::More(stream) => {
                let more = Simple::new(Op::More, result, &[]);
                self.push(Kind::Simple(Simple { immediate: stream.number(), ..more }));
            }
            InstKind::Out(stream, byte) => {
                let out = Simple::new(Op::Out, None, &[self.source(byte)]);
                self.push(Kind::Simple(Simple { immediate: stream.number(), ..out }));
            }
            InstKind::Transfer { stream, address, count } => {
                let op = if stream.is_input() { Op::Read } else { Op::Write };
                let block = Simple::new(op, result, &[self.source(address), self.source(count)]);
                self.push(Kind::Simple(Simple { immediate: stream.number(), ..block }));
            }
            InstKind::Seek(stream, position) => {
                let seek = Simple::new(Op::Seek, None, &[self.source(position)]);
                self.push(Kind::Simple(Simple { immediate: stream.number(), ..seek }));
            }
            InstKind::Call(ref call) if let Some(storm) = self.module.storm(call) => {
                self.storm(storm, call, result)
            }
            InstKind::Call(ref call) => self.call(call, result),
            InstKind::VariadicArguments | InstKind::ReturnAddress | InstKind::EntryStack => {
                let (source, number) = self.caller_state(&inst.kind);
                self.push_simple(Op::Compute(Operation::Add), result, &[source], number);
            }
            InstKind::Reveal(word) => {
                let copy = Simple::new(Op::Compute(Operation::Add), result, &[self.source(word)]);
                self.push(Kind::Simple(Simple { reveals: true, ..copy }));
            }
            InstKind::Barrier(_) => {}
            InstKind::Index { .. } | InstKind::Copy { .. } | InstKind::Clear { .. } => {
                unreachable!("legalising expands `{inst}`")
            }
        }
    }

    fn storm(&mut self, storm: &ir::Storm, call: &ir::Call, result: Option<Virtual>) {
        let reads = storm.access == ir::Access::Read;
        if reads && result.is_none() {
            return;
        }
        let chooses = storm.words.len() > 1 || !(storm.certain || reads);
        let address = chooses.then(|| self.register(call.arguments[0]));
        let value = call.arguments.get(1).map(|&value| self.register(value));
        self.push(Kind::Storm {
            storm: call.direct().expect("a storm's symbol"),
            address,
            value,
            result,
        });
    }

    fn linear(&mut self, operation: Operation, result: Value, [x, y]: [Operand; 2]) {
        let subtracts = operation == Operation::Sub;
        let (x, x_number) = self.sum(x);
        // The stack pointer may stand only first, and only once.
        let (y, y_number) = match y {
            Operand::Slot(..) if subtracts || x == Source::Stack => (self.source(y), 0),
            _ => self.sum(y),
        };
        let number = if subtracts {
            x_number.wrapping_sub(y_number)
        } else {
            x_number.wrapping_add(y_number)
        };
        let (operation, sources) = match (x, y) {
            (_, Source::Zero) => (Operation::Add, [x, y]),
            (Source::Zero, _) | (_, Source::Stack) if !subtracts => (operation, [y, x]),
            _ => (operation, [x, y]),
        };
        if sources[1] == Source::Zero {
            self.sums[result] = Some((sources[0], number));
        }
        self.push_simple(Op::Compute(operation), Some(register_of(result)), &sources, number);
    }

    fn end(&mut self, terminator: &Terminator) -> End {
        match *terminator {
            Terminator::Jump(ref edge) => {
                End::Jump(edge.arguments.iter().map(|&argument| self.register(argument)).collect())
            }
            Terminator::Branch { comparison, operands, .. } => {
                End::Branch(self.branch(comparison, operands))
            }
            Terminator::Switch { value, ref cases, .. } => {
                let mut entries = vec![0; cases.last().map_or(1, |case| case.last as usize + 2)];
                for case in cases {
                    entries[case.first as usize..=case.last as usize].fill(case.edge);
                }
                End::Table { index: self.register(value), entries }
            }
            Terminator::Return(value) => self.return_(value),
            Terminator::Resume { return_address, stack, value } => {
                self.resume(return_address, stack, value)
            }
            Terminator::Exit(status) => End::Exit(self.register(status)),
            Terminator::Unreachable => End::Exit(self.register(Operand::Word(UNREACHABLE_STATUS))),
        }
    }

    fn branch(&mut self, comparison: Comparison, operands: [Operand; 2]) -> Simple {
        let op = Op::Branch(comparison);
        match (comparison, operands) {
            (
                Comparison::Eq | Comparison::Ne,
                [other, Operand::Word(number)] | [Operand::Word(number), other],
            ) => Simple { nominal: number.into(), ..Simple::new(op, None, &[self.source(other)]) },
            _ => Simple::new(op, None, &operands.map(|operand| self.source(operand))),
        }
    }
}
