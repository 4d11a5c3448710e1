//! `in`, `more` and `out` inline, on the chunks that the ports hold in clear.
//!
//! Translated code gets a cursor and an end in each chunk. At the end it leaves, and the interpreter
//! runs that one instruction, which may fetch or send a chunk.

use std::mem::offset_of;

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use fxa_isa::{Op, Pc, Stream, Width};

use super::emitter::HostAddress;
use super::registers::Number;
use super::state::State;
use super::translate::Translator;
use crate::ports::Ports;

/// Host addresses in the ports' chunks.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Cursors {
    input: usize,
    input_end: usize,
    output: usize,
    /// By stream. A chunk takes one stream at a time, and the others have zero.
    output_ends: [usize; Stream::ALL.len()],
}

impl Cursors {
    /// They are good until the ports are next used.
    pub fn open(ports: &mut Ports) -> Self {
        let input = ports.inputs[Stream::Stdin].window().as_ptr_range();
        let (input, input_end) = (input.start.expose_provenance(), input.end.addr());
        let mut cursors = Self { input, input_end, ..Self::default() };
        if let Some((stream, room)) = ports.room() {
            cursors.output = room.as_mut_ptr().expose_provenance();
            cursors.output_ends[stream as usize] = cursors.output + room.len();
        }
        cursors
    }

    /// Tells the ports how far the cursors have moved since they were `opened`.
    pub fn close(&self, opened: &Self, ports: &mut Ports) {
        ports.consume(Stream::Stdin, self.input - opened.input);
        ports.produce(self.output - opened.output);
    }
}

impl Translator<'_> {
    /// Translates the `in`, `more` or `out` at `pc`. It does not count the step.
    pub(super) fn stream(&mut self, pc: Pc) {
        let instruction = self.cfg.at(pc);
        let (cursor, end) = match instruction.op {
            Op::Out => {
                let stream = size_of::<usize>() * instruction.immediate as usize;
                (offset_of!(Cursors, output), offset_of!(Cursors, output_ends) + stream)
            }
            _ => (offset_of!(Cursors, input), offset_of!(Cursors, input_end)),
        };
        let e = &mut self.emitter;
        let [cursor, end] = [cursor, end].map(|field| e.field(offset_of!(State, cursors) + field));
        let [at, end] = [cursor, end].map(|field| e.load(I64, field));
        let (is_spent, leave) =
            (e.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, at, end), e.cold_block());
        e.leave_if(is_spent, leave);

        let (inline, registers) = (e.current(), self.registers.clone());
        e.switch_to(leave);
        self.save_and_resume(pc);
        self.registers = registers;
        self.emitter.switch_to(inline);

        if instruction.op == Op::Out {
            let word = self.nominal_word(instruction);
            let byte = self.emitter.ins().ireduce(I8, word);
            self.emitter.store(byte, HostAddress(at, 0));
        } else {
            let result = if instruction.op == Op::More {
                Number::Known(1)
            } else {
                let byte = self.emitter.load(I8, HostAddress(at, 0));
                Number::Value(self.emitter.ins().uextend(I32, byte))
            };
            self.registers.write(instruction.result, Width::Word, result, &instruction.constants);
            self.set_high_lanes(pc, Width::Word);
        }
        if instruction.op != Op::More {
            let next = self.emitter.add(at, 1);
            self.emitter.store(next, cursor);
        }
    }
}
