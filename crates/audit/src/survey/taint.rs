//! Follows secrets through a run, to the branches and addresses that depend on them.
//!
//! The secrets are the input and the data marked `fxa_secret`. Lengths are not: where a stream ends,
//! and how many arguments and files there are and how long each is.
//!
//! It follows values, and not control: what a branch on a secret decides is not marked, but that
//! branch is. So a run with nothing marked takes the same way for all secrets of the same lengths.
//! It shares nothing with the oblivious pass or its checker, and gives public memory no credit.

use std::ops::Range;

use fxa_cipher::{LINE_BYTES, LineNumber, Space};
use fxa_isa::{Half, Instruction, LoadKind, Op, Operation, Pc, Register, Role, Stream, Width};
use fxa_processor::{Access, Step, Taken};
use fxa_program::{Constant, Program};
use rustc_hash::FxHashMap;

/// What a step shows the operator of a secret.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leak {
    Branch,
    Address,
}

/// What a word would be with other secrets of the same lengths.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    Same,
    /// Any byte from `least` up, extended. That is enough to see that a test for the end of the
    /// input, or of an argument, comes out the same for all of them.
    Byte {
        least: u8,
        signed: bool,
    },
    Any,
}

impl Mark {
    const BYTE: Self = Self::Byte { least: 0, signed: false };
    const NOT_NUL: Self = Self::Byte { least: 1, signed: false };

    /// Its low byte, extended.
    fn extended(self, signed: bool) -> Self {
        match self {
            Self::Same => Self::Same,
            Self::Byte { least, .. } => Self::Byte { least, signed },
            Self::Any => Self::Byte { least: 0, signed },
        }
    }
}

/// What a byte before a file's contents is part of.
#[derive(Clone, Copy, Default)]
enum FileField {
    #[default]
    Name,
    /// How many of its bytes have been read, and what they come to.
    Length(u32, u32),
}

pub struct Taint<'a> {
    /// The instructions whose results count as public, in ascending order.
    revealed: &'a [Pc],
    secret_data: &'a [Range<u32>],
    marks: [Mark; Register::COUNT],
    nominals: [u32; Register::COUNT],
    /// The mark of each word of plain memory that has been written.
    plain: FxHashMap<u32, Mark>,
    /// The mark of each byte, in each line of keyed or public memory that has held a secret.
    lines: FxHashMap<LineNumber, [Mark; LINE_BYTES]>,
    /// The first byte of a name or a length in [`Stream::FilesIn`] that has not been read: its
    /// position, and what it is part of. Any other byte there counts as contents.
    file_field: (u64, FileField),
}

impl<'a> Taint<'a> {
    pub fn new(program: &'a Program, revealed: &'a [Pc]) -> Self {
        let mut nominals = [0; Register::COUNT];
        for register in Register::all() {
            nominals[register.index()] = Program::starting_word(register).nominal;
        }
        let (marks, plain, lines, file_field) = Default::default();
        let secret_data = &program.secret_data;
        let mut taint = Self { revealed, secret_data, marks, nominals, plain, lines, file_field };
        for address in secret_data.iter().cloned().flatten() {
            taint.mark_byte(Space::Keyed, address, Mark::BYTE);
        }
        taint
    }

    /// `step` is of a run with no offsets, so that its words are nominal.
    pub fn follow(&mut self, instruction: &Instruction<Constant>, step: &Step) -> Option<Leak> {
        let [address, stored] = [0, 1].map(|at| self.marks[instruction.operands[at].index()]);
        let nominal = step.writes.first().map_or(0, |write| write.masked.low());
        let is_block = matches!(instruction.op, Op::Read | Op::Write | Op::Seek);
        let is_placed =
            !is_block || instruction.read().all(|r| self.marks[r.index()] == Mark::Same);
        let mark = match (instruction.op, step.access) {
            _ if is_block => {
                self.read_block(step, is_placed);
                if is_placed { Mark::Same } else { Mark::Any }
            }
            (_, Some(access)) if access.is_store => {
                self.store(access, if address == Mark::Same { stored } else { Mark::Any });
                Mark::Same
            }
            (op, Some(access)) => {
                let mark = self.load(access, op, address, nominal);
                let is_exact =
                    matches!(op, Op::Load(_)) || instruction.constants[0].form.nominal == 0;
                if is_exact || mark == Mark::Same { mark } else { Mark::Any }
            }
            (Op::In, None) => self.read(instruction, step, nominal),
            (_, None) => self.compute(instruction),
        };
        for (register, write) in instruction.written().zip(step.writes) {
            let is_public =
                instruction.op.layout().links || self.revealed.binary_search(&step.pc).is_ok();
            self.marks[register.index()] = if is_public { Mark::Same } else { mark };
            self.nominals[register.index()] = write.masked.low();
        }
        if chooses_a_way(instruction.op) {
            (mark != Mark::Same).then_some(Leak::Branch)
        } else {
            // A block's length shows in the lines that it reaches, and a position in the chunk fetched.
            (step.access.is_some() && address != Mark::Same || !is_placed).then_some(Leak::Address)
        }
    }

    /// The mark of what `in` gives.
    fn read(&mut self, instruction: &Instruction<Constant>, step: &Step, nominal: u32) -> Mark {
        let Some(Taken { stream, start, .. }) = step.input else { return Mark::Same };
        let added = instruction.constants[0].form.nominal;
        let mark = self.input_mark(stream, start, nominal.wrapping_sub(added) as u8);
        if mark == Mark::Same || added == 0 { mark } else { Mark::Any }
    }

    /// Marks the bytes that `read` has stored. It `is_placed` if its address and count are public.
    fn read_block(&mut self, step: &Step, is_placed: bool) {
        let Some((Taken { stream, start, .. }, access)) = step.input.zip(step.access) else {
            return;
        };
        let words = step.writes[1..].iter().flat_map(|write| write.masked.low().to_le_bytes());
        let stored = bytes(access).zip(words.skip(access.address as usize % 4));
        for (position, (address, byte)) in (start..).zip(stored) {
            let mark = self.input_mark(stream, position, byte);
            self.mark_byte(access.space, address, if is_placed { mark } else { Mark::BYTE });
        }
    }

    fn input_mark(&mut self, stream: Stream, position: u64, byte: u8) -> Mark {
        use FileField::{Length, Name};
        let in_string = if byte == 0 { Mark::Same } else { Mark::NOT_NUL };
        match (stream, self.file_field) {
            (Stream::Lengths, _) => Mark::Same,
            (Stream::Arguments, _) => in_string,
            (Stream::FilesIn, (next, Name)) if position == next => {
                self.file_field = (next + 1, if byte == 0 { Length(0, 0) } else { Name });
                in_string
            }
            (Stream::FilesIn, (next, Length(read, sum))) if position == next => {
                let sum = sum | u32::from(byte) << (8 * read);
                self.file_field = match read {
                    3 => (next + 1 + u64::from(sum), Name),
                    _ => (next + 1, Length(read + 1, sum)),
                };
                Mark::Same
            }
            _ => Mark::BYTE,
        }
    }

    /// The mark of a result, or of the way that a branch goes.
    fn compute(&self, instruction: &Instruction<Constant>) -> Mark {
        if instruction.read().all(|register| self.marks[register.index()] == Mark::Same) {
            return Mark::Same;
        }
        let marks = instruction.operands.map(|register| self.marks[register.index()]);
        let values = self.values(instruction, None);
        // What the operation gives is the result only if no constant adds to it.
        let is_exact = instruction.constants.iter().all(|constant| constant.form.nominal == 0);
        let is_public_zero = |at: usize| marks[at] == Mark::Same && values[at] == 0;
        let mark = match instruction.op {
            Op::Move(_) => marks[0],
            Op::Compute(Operation::Add)
                if instruction.read().count() == 1 && marks[1] == Mark::Same =>
            {
                marks[0]
            }
            Op::Compute(Operation::ExtendU8) => marks[0].extended(false),
            Op::Compute(Operation::ExtendI8) => marks[0].extended(true),
            Op::Compute(Operation::Select | Operation::SelectL) if marks[0] == Mark::Same => {
                marks[if values[0] != 0 { 1 } else { 2 }]
            }
            // A guarded store may write a public word back to its place like this.
            Op::Compute(Operation::Select)
                if marks[1..] == [Mark::Same; 2] && values[1] == values[2] =>
            {
                Mark::Same
            }
            Op::Compute(Operation::And | Operation::Mul)
                if is_public_zero(0) || is_public_zero(1) =>
            {
                Mark::Same
            }
            Op::Branch(test) if self.is_same_for_every_byte(instruction, Operation::Set(test)) => {
                Mark::Same
            }
            Op::Compute(operation) if self.is_same_for_every_byte(instruction, operation) => {
                Mark::Same
            }
            _ => Mark::Any,
        };
        if mark == Mark::Same || is_exact { mark } else { Mark::Any }
    }

    /// The low words of the operands as the operation sees them, perhaps with one register changed.
    fn values(
        &self,
        instruction: &Instruction<Constant>,
        changed: Option<(usize, u32)>,
    ) -> [u32; 3] {
        let mut values = instruction.operands.map(|register| self.nominals[register.index()]);
        changed.into_iter().for_each(|(at, value)| values[at] = value);
        for (role, k) in instruction.op.layout().constants.iter().zip(&instruction.constants) {
            match *role {
                Role::Operand(at, Half::Low) => {
                    values[at] = values[at].wrapping_sub(k.form.nominal)
                }
                Role::Difference => values[1] = values[1].wrapping_add(k.form.nominal),
                _ => {}
            }
        }
        values
    }

    fn is_same_for_every_byte(
        &self,
        instruction: &Instruction<Constant>,
        operation: Operation,
    ) -> bool {
        if !matches!(instruction.op.layout().operands[..], [Width::Word, Width::Word]) {
            return false;
        }
        let (at, least, signed) =
            match [0, 1].map(|at| self.marks[instruction.operands[at].index()]) {
                [Mark::Byte { least, signed }, Mark::Same] => (0, least, signed),
                [Mark::Same, Mark::Byte { least, signed }] => (1, least, signed),
                _ => return false,
            };
        let outcome = |byte: u8| {
            let word = if signed { byte as i8 as u32 } else { byte.into() };
            operation.evaluate(self.values(instruction, Some((at, word))).map(u64::from))
        };
        let first = outcome(least);
        (least..=u8::MAX).all(|byte| outcome(byte) == first)
    }

    fn load(&self, access: Access, op: Op, address: Mark, nominal: u32) -> Mark {
        let kind = if let Op::LoadKeyed(_, kind) = op { Some(kind) } else { None };
        let low = if address != Mark::Same {
            Mark::Any
        } else if access.space == Space::Plain {
            let mut marks = super::words(access).map(|word| self.word_mark(word));
            let first = marks.next().unwrap_or_default();
            return if marks.all(|mark| mark == Mark::Same && first == mark) {
                first
            } else {
                Mark::Any
            };
        } else {
            let mut marks = bytes(access).map(|address| self.byte_mark(access.space, address));
            let low = marks.next().unwrap_or_default();
            if marks.all(|mark| mark == Mark::Same) { low } else { Mark::Any }
        };
        match kind {
            _ if low == Mark::Same => Mark::Same,
            Some(LoadKind::I8 | LoadKind::U8) => low.extended(kind == Some(LoadKind::I8)),
            // The other bytes are public, and are zeros.
            Some(LoadKind::I16 | LoadKind::U16 | LoadKind::Word) if nominal <= 0xff => low,
            _ => Mark::Any,
        }
    }

    fn store(&mut self, access: Access, mark: Mark) {
        if access.space == Space::Plain {
            return self.plain.extend(super::words(access).map(|word| (word, mark)));
        }
        for address in bytes(access) {
            let is_padding =
                address != access.address && matches!(mark, Mark::Byte { signed: false, .. });
            let own = match mark {
                _ if is_padding => Mark::Same,
                _ if address == access.address || mark == Mark::Same => mark.extended(false),
                _ => Mark::BYTE,
            };
            self.mark_byte(access.space, address, own);
        }
    }

    fn word_mark(&self, address: u32) -> Mark {
        self.plain.get(&address).copied().unwrap_or_else(|| {
            let next = self.secret_data.partition_point(|range| range.end <= address);
            let is_secret =
                self.secret_data.get(next).is_some_and(|range| range.start <= address | 3);
            if is_secret { Mark::Any } else { Mark::Same }
        })
    }

    fn byte_mark(&self, space: Space, address: u32) -> Mark {
        let line = self.lines.get(&LineNumber::containing(space, address));
        line.map_or(Mark::Same, |marks| marks[address as usize % LINE_BYTES])
    }

    fn mark_byte(&mut self, space: Space, address: u32, mark: Mark) {
        if self.byte_mark(space, address) != mark {
            let line = self.lines.entry(LineNumber::containing(space, address));
            line.or_insert([Mark::Same; LINE_BYTES])[address as usize % LINE_BYTES] = mark;
        }
    }
}

/// Whether a value decides which instruction comes next.
pub fn chooses_a_way(op: Op) -> bool {
    matches!(op, Op::Branch(_) | Op::JumpTable | Op::CallIndirect | Op::Return)
}

fn bytes(access: Access) -> Range<u32> {
    access.address..access.address + access.bytes
}
