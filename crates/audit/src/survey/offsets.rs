//! The exact count: follows which offset each word of a run is under, and counts each offset once.
//!
//! It reads the template's constants, and never a value. The instructions of a trailer set write the
//! same variable, so they count once with no more ado.

use std::iter::repeat;

use fxa_cipher::{LINE_BYTES, LineNumber, Space};
use fxa_isa::{Instruction, Op, Operation, Register, Role, Stream, memory_map};
use fxa_processor::{Access, Location, Step, Taken};
use fxa_program::{Constant, Form, OffsetVar, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use super::words;
use crate::Count;
use crate::experiment::Source;

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub drawn: Count,
    pub keyed: Count,
}

/// A word that the last step was the first to read, and that no step had written.
pub struct Input {
    pub source: Source,
    pub is_new: bool,
}

/// A word that the last step wrote.
pub struct Write {
    pub kind: WriteKind,
    /// Whether its offset is new to the run.
    pub is_new: bool,
}

#[derive(Clone, Copy)]
pub enum WriteKind {
    Arithmetic(Offset),
    Copy,
    Keyed { is_rewrite: bool },
}

/// The variable that a word is under. It has none if its offset is keyed, or the program unsound.
pub type Offset = Option<OffsetVar>;

/// The words of a keyed line, a bit each.
#[derive(Default)]
struct KeyedLine {
    touched: u16,
    written: u16,
}

pub struct Offsets<'a> {
    pub counts: Counts,
    pub inputs: Vec<Input>,
    pub writes: Vec<Write>,
    program: &'a Program,
    seen: Vec<bool>,
    /// Each register that has been read or written.
    registers: [Option<Offset>; Register::COUNT],
    /// Each word of plain memory that has been read or written.
    plain: FxHashMap<u32, Offset>,
    keyed: FxHashMap<LineNumber, KeyedLine>,
    /// The words of input that have been read, by stream and number.
    streams: FxHashSet<(Stream, u64)>,
    /// Each variable with each entry of a stormed array that has been under it.
    entries: FxHashSet<(OffsetVar, u32)>,
}

impl Counts {
    pub fn total(self) -> u64 {
        self.drawn.total() + self.keyed.total()
    }
}

impl<'a> Offsets<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self {
            counts: Counts::default(),
            inputs: Vec::new(),
            writes: Vec::new(),
            program,
            seen: vec![false; program.offsets as usize],
            registers: [None; Register::COUNT],
            plain: FxHashMap::default(),
            keyed: FxHashMap::default(),
            streams: FxHashSet::default(),
            entries: FxHashSet::default(),
        }
    }

    /// The further offsets that there would be if no entries of an array shared one.
    pub fn forgone(&self) -> u64 {
        let variables: FxHashSet<_> = self.entries.iter().map(|entry| entry.0).collect();
        (self.entries.len() - variables.len()) as u64
    }

    pub fn follow(&mut self, step: &Step) {
        self.inputs.clear();
        self.writes.clear();
        let instruction = &self.program.code[step.pc as usize];
        instruction.read().for_each(|register| self.read_register(register));
        step.input.into_iter().for_each(|taken| self.read_stream(taken));
        match step.access {
            Some(access) if access.is_store => {}
            Some(access @ Access { space, .. }) if space.is_keyed() => {
                words(access).for_each(|address| self.read_keyed(space, address));
            }
            Some(access) => words(access).for_each(|address| self.read_plain(address)),
            None => {}
        }

        // A pair may overlap its operands, so work out both halves before writing either.
        let mut offsets = [None; 2];
        let halves = if instruction.op == Op::Read { 1 } else { step.writes.len() };
        for (half, offset) in offsets.iter_mut().enumerate().take(halves) {
            *offset = self.result(instruction, step.access, half);
        }
        let is_copy = matches!(instruction.op, Op::Move(_) | Op::Load(_) | Op::Store(_));
        for (write, offset) in step.writes.iter().zip(offsets.into_iter().chain(repeat(None))) {
            match write.location {
                Location::Register(register) => self.registers[register.index()] = Some(offset),
                Location::Memory { space: Space::Plain, address, .. } => {
                    self.set_plain(address, offset);
                }
                Location::Memory { space, address, .. } => {
                    self.write_keyed(space, address);
                    continue;
                }
            }
            let is_new = self.is_new(offset);
            self.counts.drawn.written += u64::from(is_new);
            let kind = if is_copy { WriteKind::Copy } else { WriteKind::Arithmetic(offset) };
            self.writes.push(Write { kind, is_new });
        }
    }

    /// The offset of one half of what `instruction` writes.
    fn result(
        &self,
        instruction: &Instruction<Constant>,
        access: Option<Access>,
        half: usize,
    ) -> Offset {
        let operand =
            |index: usize| self.registers[instruction.operands[index].index() + half].flatten();
        match instruction.op {
            Op::Move(_) => return operand(0),
            Op::Store(_) => return operand(1),
            Op::Load(_) => return self.plain[&(access?.address + 4 * half as u32)],
            Op::StoreKeyed(..) => return None,
            _ => {}
        }
        let mut sum = instruction.constants[half].form;
        if let Role::Addend(_) = instruction.op.layout().constants[half] {
            let second = if instruction.op == Op::Compute(Operation::Sub) { -1 } else { 1 };
            for (index, sign) in [(0, 1), (1, second)] {
                if instruction.operands[index] != Register::ZER {
                    sum = sum.plus_term(operand(index)?, sign)?;
                }
            }
        }
        sole_variable(sum)
    }

    fn is_new(&mut self, offset: Offset) -> bool {
        offset.is_some_and(|variable| {
            !std::mem::replace(&mut self.seen[variable.as_u32() as usize], true)
        })
    }

    fn drawn_input(&mut self, source: Source, offset: Offset) {
        let is_new = self.is_new(offset);
        self.counts.drawn.input += u64::from(is_new);
        self.inputs.push(Input { source, is_new });
    }

    fn keyed_input(&mut self, source: Source) {
        self.counts.keyed.input += 1;
        self.inputs.push(Input { source, is_new: true });
    }

    fn read_register(&mut self, register: Register) {
        if self.registers[register.index()].is_none() {
            let offset = Some(Program::starting_offset(register));
            self.registers[register.index()] = Some(offset);
            self.drawn_input(Source::Register(register), offset);
        }
    }

    fn read_plain(&mut self, address: u32) {
        if self.plain.contains_key(&address) {
            return;
        }
        let (cells, source) = (&self.program.cells, Source::Memory(Space::Plain, address));
        let cell = cells.binary_search_by_key(&address, |cell| cell.address).ok();
        let offset = cell.and_then(|index| sole_variable(cells[index].word));
        self.set_plain(address, offset);
        match cell {
            Some(_) => self.drawn_input(source, offset),
            None => self.keyed_input(source),
        }
    }

    fn set_plain(&mut self, address: u32, offset: Offset) {
        self.plain.insert(address, offset);
        // The rest of plain memory is the stack, which holds only copies.
        if memory_map::DATA.contains(&address) {
            self.entries.extend(offset.map(|variable| (variable, address)));
        }
    }

    fn read_keyed(&mut self, space: Space, address: u32) {
        let (line, bit) = self.keyed_word(space, address);
        if !set(&mut line.touched, bit) {
            self.keyed_input(Source::Memory(space, address));
        }
    }

    fn write_keyed(&mut self, space: Space, address: u32) {
        let (line, bit) = self.keyed_word(space, address);
        let (is_new, is_rewrite) = (!set(&mut line.touched, bit), set(&mut line.written, bit));
        self.counts.keyed.written += u64::from(is_new);
        self.writes.push(Write { kind: WriteKind::Keyed { is_rewrite }, is_new });
    }

    fn keyed_word(&mut self, space: Space, address: u32) -> (&mut KeyedLine, u16) {
        let line = self.keyed.entry(LineNumber::containing(space, address)).or_default();
        (line, 1 << (address as usize % LINE_BYTES / 4))
    }

    /// A word of a stream holds four bytes, and counts when the first of them is read.
    fn read_stream(&mut self, Taken { stream, start, end }: Taken) {
        for word in start / 4..end.div_ceil(4) {
            if self.streams.insert((stream, word)) {
                self.keyed_input(Source::Stream(stream, word));
            }
        }
    }
}

/// Sets a bit, and returns whether it was set before.
fn set(bits: &mut u16, bit: u16) -> bool {
    std::mem::replace(bits, *bits | bit) & bit != 0
}

fn sole_variable(form: Form) -> Offset {
    let (variable, _) = form.terms().next()?;
    (form == Form::from(variable) + form.nominal).then_some(variable)
}
