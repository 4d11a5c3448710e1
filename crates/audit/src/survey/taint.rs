//! Follows the input through a run, to the branches and addresses that depend on it.
//!
//! It follows values, and not control: what a branch on the input decides is not marked, but that
//! branch is. So a run with nothing marked takes the same way for every input of the same length.
//! It takes no notice of what a program reveals, so it checks what the oblivious check trusts.

use fxa_cipher::{LINE_BYTES, LineNumber, Space};
use fxa_isa::{Half, Instruction, LoadKind, Op, Operation, Register, Role, Stream, Width};
use fxa_processor::{Access, Step};
use fxa_program::{Constant, Program};
use rustc_hash::FxHashMap;

/// What a step shows the operator of the input.
#[derive(Clone, Copy)]
pub enum Leak {
    Branch,
    Address,
}

/// What a word would be on another input of the same length.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    #[default]
    Same,
    /// Anything from 0 to 255. A test for the end of the input comes out the same for all of those.
    AnyByte,
    Any,
}

pub struct Taint {
    marks: [Mark; Register::COUNT],
    nominals: [u32; Register::COUNT],
    plain: FxHashMap<u32, Mark>,
    /// A bit for each byte that is marked.
    keyed: FxHashMap<LineNumber, u64>,
}

impl Taint {
    pub fn new() -> Self {
        let mut nominals = [0; Register::COUNT];
        for register in Register::all() {
            nominals[register.index()] = Program::starting_word(register).nominal;
        }
        let (plain, keyed) = Default::default();
        Self { marks: Default::default(), nominals, plain, keyed }
    }

    /// `step` is of a run with no offsets, so that its words are nominal.
    pub fn follow(&mut self, instruction: &Instruction<Constant>, step: &Step) -> Option<Leak> {
        let operands = instruction.read().map(|register| self.marks[register.index()]).max();
        let operands = operands.unwrap_or_default();
        let has_marked_address = self.marks[instruction.operands[0].index()] != Mark::Same;
        let result = match step.access {
            Some(access) if access.is_store => self.store(access, operands),
            Some(access) => self.load(access, instruction.op, operands),
            None if instruction.op == Op::In => match step.writes[0].masked.low() {
                u32::MAX => Mark::Same,
                _ if instruction.immediate == Stream::Lengths.number() => Mark::Same,
                _ => Mark::AnyByte,
            },
            None => self.compute(instruction, operands),
        };
        for (register, write) in instruction.written().zip(step.writes) {
            let is_link = instruction.op.layout().links;
            self.marks[register.index()] = if is_link { Mark::Same } else { result };
            self.nominals[register.index()] = write.masked.low();
        }
        match instruction.op {
            Op::Branch(_) | Op::JumpTable | Op::CallIndirect | Op::Return => {
                (result != Mark::Same).then_some(Leak::Branch)
            }
            _ => (step.access.is_some() && has_marked_address).then_some(Leak::Address),
        }
    }

    /// The mark of a result, or of the way that a branch goes.
    fn compute(&self, instruction: &Instruction<Constant>, operands: Mark) -> Mark {
        match (instruction.op, operands) {
            (_, Mark::Same) => Mark::Same,
            (Op::Compute(Operation::ExtendU8), _) => Mark::AnyByte,
            (Op::Move(_), _) => operands,
            (Op::Compute(Operation::Add), _)
                if instruction.read().count() == 1
                    && instruction.constants[0].form.nominal == 0 =>
            {
                operands
            }
            (Op::Branch(test), Mark::AnyByte)
                if self.is_same_for_every_byte(instruction, Operation::Set(test)) =>
            {
                Mark::Same
            }
            (Op::Compute(operation), Mark::AnyByte)
                if self.is_same_for_every_byte(instruction, operation) =>
            {
                Mark::Same
            }
            _ => Mark::Any,
        }
    }

    fn is_same_for_every_byte(
        &self,
        instruction: &Instruction<Constant>,
        operation: Operation,
    ) -> bool {
        let operands = [0, 1].map(|index| instruction.operands[index].index());
        let marked = match operands.map(|register| self.marks[register]) {
            _ if !matches!(instruction.op.layout().operands[..], [Width::Word, Width::Word]) => {
                return false;
            }
            [_, Mark::Same] => 0,
            [Mark::Same, _] => 1,
            _ => return false,
        };
        let outcome = |byte: u8| {
            let mut values = operands.map(|register| self.nominals[register]);
            values[marked] = byte.into();
            for (role, k) in instruction.op.layout().constants.iter().zip(&instruction.constants) {
                match *role {
                    Role::Operand(at, Half::Low) => {
                        values[at] = values[at].wrapping_sub(k.form.nominal);
                    }
                    Role::Difference => values[1] = values[1].wrapping_add(k.form.nominal),
                    _ => {}
                }
            }
            operation.evaluate([values[0].into(), values[1].into(), 0])
        };
        let first = outcome(0);
        (1..=u8::MAX).all(|byte| outcome(byte) == first)
    }

    fn load(&self, access: Access, op: Op, address: Mark) -> Mark {
        let is_marked = |(line, bit)| self.keyed.get(&line).is_some_and(|bits| bits & bit != 0);
        match access.space {
            Space::Plain if address == Mark::Same => {
                let marks = super::words(access).filter_map(|word| self.plain.get(&word).copied());
                marks.max().unwrap_or_default()
            }
            Space::Keyed | Space::Public
                if address == Mark::Same && !bytes(access).any(is_marked) =>
            {
                Mark::Same
            }
            _ if matches!(op, Op::LoadKeyed(_, LoadKind::U8)) => Mark::AnyByte,
            _ => Mark::Any,
        }
    }

    fn store(&mut self, access: Access, mark: Mark) -> Mark {
        if access.space == Space::Plain {
            self.plain.extend(super::words(access).map(|word| (word, mark)));
            return mark;
        }
        for (line, bit) in bytes(access) {
            if mark != Mark::Same {
                *self.keyed.entry(line).or_default() |= bit;
            } else if let Some(bits) = self.keyed.get_mut(&line) {
                *bits &= !bit;
            }
        }
        mark
    }
}

fn bytes(access: Access) -> impl Iterator<Item = (LineNumber, u64)> {
    (access.address..access.address + access.size.bytes()).map(move |address| {
        (LineNumber::containing(access.space, address), 1 << (address as usize % LINE_BYTES))
    })
}
