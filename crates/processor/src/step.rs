//! One instruction: the definition of the machine, for words of any width.

use fxa_cipher::{Masked, Space};
use fxa_isa::{
    Comparison, LoadKind, MAX_BLOCK_BYTES, Op, Operation, Pc, Register, Size, Stream, Width,
};
use fxa_job::Cause;

use crate::code::{Addends, Decoded, Landing, keyed_space};
use crate::constant_time::Timing;
use crate::machine::{Machine, Trap};
use crate::memory::Memory;
use crate::registers::RegisterFile;

/// The memory that one instruction reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// The address space.
    pub space: Space,
    /// The nominal address of the first byte.
    pub address: u32,
    /// How many bytes.
    pub bytes: u32,
    /// Whether it stored them.
    pub is_store: bool,
}

/// Executes `instruction`, which stands at the machine's pc, and says what memory it reached.
pub(crate) fn step(
    machine: &mut Machine,
    registers: &mut impl RegisterFile,
    landings: &[Landing],
    instruction: &Decoded,
    addends: Addends,
    timing: Timing,
) -> Result<Option<Access>, Trap> {
    let mut path = Datapath { registers, instruction, addends };
    let mut access = None;
    let mut next = machine.pc + 1;
    match instruction.op {
        Op::Nop | Op::Enter => {}
        Op::Compute(operation) => path.compute(operation, timing),
        Op::AddHalves => path.copy(Width::Pair, addends),
        Op::Move(width) => path.copy(width, Addends::default()),
        Op::Load(width) => access = Some(path.load(&mut machine.memory, width)?),
        Op::Store(width) => access = Some(path.store(&mut machine.memory, width)?),
        Op::LoadKeyed(space, kind) => {
            access = Some(path.load_keyed(&mut machine.memory, keyed_space(space), kind)?);
        }
        Op::StoreKeyed(space, size) => {
            access = Some(path.store_keyed(&mut machine.memory, keyed_space(space), size)?);
        }
        Op::In => {
            let byte = machine.ports.read(stream(instruction))?;
            path.write_nominal(Width::Word, byte.map_or(u64::MAX, u64::from));
        }
        Op::More => {
            let left = machine.ports.peek(stream(instruction), 1)?.len();
            path.write_nominal(Width::Word, left as u64);
        }
        Op::Out => machine.ports.write(stream(instruction), path.nominals()[0] as u8)?,
        Op::Read | Op::Write => access = path.move_block(machine)?,
        Op::Seek => machine.ports.inputs[stream(instruction)].seek(path.nominals()[0]),
        Op::Exit => {
            machine.steps += 1;
            return Err(Trap::Exit(path.nominals()[0] as i32));
        }
        Op::Branch(comparison) if path.holds(comparison) == instruction.diddle => {}
        Op::Branch(_) | Op::Skip | Op::Jump => next = instruction.target(machine.pc),
        Op::JumpTable => next += (path.nominals()[0] as u32).min(instruction.immediate as u32),
        Op::Call => {
            path.write_nominal(Width::Word, next.into());
            next = instruction.target(machine.pc);
        }
        Op::CallIndirect => {
            let target = path.destination(landings, |landing| landing.call, Cause::BadCall)?;
            path.write_nominal(Width::Word, next.into());
            next = target;
        }
        Op::Return => next = path.destination(landings, |landing| landing.ret, Cause::BadReturn)?,
    }
    machine.pc = next;
    machine.steps += 1;
    Ok(access)
}

fn stream(instruction: &Decoded) -> Stream {
    Stream::from_number(instruction.immediate).expect("loading validates the stream")
}

/// One instruction's view of the registers.
struct Datapath<'a, R> {
    registers: &'a mut R,
    instruction: &'a Decoded,
    addends: Addends,
}

impl<R: RegisterFile> Datapath<'_, R> {
    fn operand(&mut self, index: usize) -> Masked {
        self.registers.read(self.instruction.operands[index])
    }

    /// `r − k` for one operand, whose constants start at `position`. The high lane plays no part.
    fn nominal(&mut self, index: usize, width: Width, position: usize) -> u64 {
        let Decoded { operands, constants, .. } = self.instruction;
        operands[index].words(width).enumerate().fold(0, |value, (half, register)| {
            let word = self.registers.read(register).low();
            value | u64::from(word.wrapping_sub(constants[position + half])) << (32 * half)
        })
    }

    /// Each operand of an instruction of the general form.
    fn nominals(&mut self) -> [u64; 3] {
        let layout = self.instruction.op.layout();
        let mut position = layout.result.map_or(0, Width::words);
        let mut values = [0; 3];
        for (index, &width) in layout.operands.iter().enumerate() {
            values[index] = self.nominal(index, width, position);
            position += width.words();
        }
        values
    }

    fn write(&mut self, width: Width, words: [Masked; 2]) {
        for (register, word) in self.instruction.result.words(width).zip(words) {
            self.registers.write(register, word);
        }
    }

    /// `r0 ← value + k0`, each half apart.
    fn write_nominal(&mut self, width: Width, value: u64) {
        let [low, high] = self.addends;
        self.write(width, [low.plus(value as u32), high.plus((value >> 32) as u32)]);
    }

    /// `r0 ← r1 + addends`, each half apart.
    fn copy(&mut self, width: Width, mut addends: Addends) {
        let source = self.instruction.operands[0];
        if source != Register::ZER {
            for (register, addend) in source.words(width).zip(&mut addends) {
                *addend = *addend + self.registers.read(register);
            }
        }
        self.write(width, addends);
    }

    fn compute(&mut self, operation: Operation, timing: Timing) {
        let linear = match operation {
            Operation::Add => self.operand(0) + self.operand(1),
            Operation::Sub => self.operand(0) - self.operand(1),
            _ => {
                let value = timing.evaluate(operation, self.nominals());
                return self.write_nominal(operation.result().width(), value);
            }
        };
        self.registers.write(self.instruction.result, linear + self.addends[0]);
    }

    fn holds(&mut self, comparison: Comparison) -> bool {
        let [a, b, _] = match comparison {
            Comparison::Eq | Comparison::Ne => {
                let b = self.operand(1).plus(self.instruction.constants[0]);
                [self.operand(0).low().into(), b.low().into(), 0]
            }
            _ => self.nominals(),
        };
        comparison.holds(a, b)
    }

    /// Where an indirect jump goes, if it may land there.
    fn destination(
        &mut self,
        landings: &[Landing],
        allowed: impl Fn(&Landing) -> bool,
        otherwise: Cause,
    ) -> Result<Pc, Trap> {
        let target = self.nominals()[0] as Pc;
        let lands = landings.get(target as usize).is_some_and(allowed);
        if lands { Ok(target) } else { Err(Trap::Fault(otherwise, target)) }
    }

    /// `r1 + k`, where `k` is the constant at `position`.
    fn address(&mut self, position: usize) -> u32 {
        self.operand(0).plus(self.instruction.constants[position]).low()
    }

    fn load(&mut self, memory: &mut Memory, width: Width) -> Result<Access, Trap> {
        let address = self.address(0);
        self.write(width, memory.load_plain(address, width)?);
        Ok(Access { space: Space::Plain, address, bytes: width.bytes(), is_store: false })
    }

    fn store(&mut self, memory: &mut Memory, width: Width) -> Result<Access, Trap> {
        let address = self.address(0);
        let mut words = [Masked::default(); 2];
        for (register, word) in self.instruction.operands[1].words(width).zip(&mut words) {
            *word = self.registers.read(register);
        }
        memory.store_plain(address, width, words)?;
        Ok(Access { space: Space::Plain, address, bytes: width.bytes(), is_store: true })
    }

    /// `read` or `write`. The stream moves on only once all the memory has been reached.
    fn move_block(&mut self, machine: &mut Machine) -> Result<Option<Access>, Trap> {
        let (Machine { memory, ports, .. }, stream) = (machine, stream(self.instruction));
        let [address, count, _] = self.nominals().map(|word| word as u32);
        let mut count = MAX_BLOCK_BYTES.min(count as usize);
        let is_store = self.instruction.op == Op::Read;
        if is_store {
            let bytes = ports.peek(stream, count)?;
            memory.store_block(address, bytes)?;
            count = bytes.len();
            ports.consume(stream, count);
        } else if count > 0 {
            memory.load_block(address, ports.reserve(stream, count)?)?;
            ports.produce(count);
        }
        self.write_nominal(Width::Word, count as u64);
        let access = Access { space: Space::Keyed, address, bytes: count as u32, is_store };
        Ok((count > 0).then_some(access))
    }

    fn load_keyed(
        &mut self,
        memory: &mut Memory,
        space: Space,
        kind: LoadKind,
    ) -> Result<Access, Trap> {
        let size = kind.size();
        let address = self.address(size.width().words());
        let value = memory.load_keyed(space, address, size)?;
        self.write_nominal(size.width(), extend(kind, value));
        Ok(Access { space, address, bytes: size.bytes(), is_store: false })
    }

    fn store_keyed(
        &mut self,
        memory: &mut Memory,
        space: Space,
        size: Size,
    ) -> Result<Access, Trap> {
        let address = self.address(0);
        memory.store_keyed(space, address, size, self.nominal(1, size.width(), 1))?;
        Ok(Access { space, address, bytes: size.bytes(), is_store: true })
    }
}

/// Fills a register from the bytes that a keyed load read.
#[inline(always)]
pub(crate) fn extend(kind: LoadKind, value: u64) -> u64 {
    match kind.extension() {
        Some(extension) => extension.evaluate([value, 0, 0]),
        None => value,
    }
}
