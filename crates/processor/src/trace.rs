//! Watching a job step by step on the reference engine, for a user who has its key.

use std::ops::ControlFlow;

use fxa_cipher::{Ciphertext, LineNumber, Masked, Space};
use fxa_isa::{Instruction, Op, Pc, Register, Stream};
use fxa_job::{Cause, JobResult, UnlockedJob};

use crate::machine::Trap;
use crate::processor::Run;
use crate::reference::Reference;
use crate::registers::RegisterFile;
use crate::{Access, Engine, Options, ProcessorError};

/// One instruction that has just run.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// How many ran before it.
    pub number: u64,
    /// Where it stands.
    pub pc: Pc,
    /// Where the run goes next.
    pub next_pc: Pc,
    /// The instruction, as the job has it.
    pub instruction: &'a Instruction<Ciphertext>,
    /// The registers that it wrote, and then the words of memory, lowest first.
    pub writes: &'a [Write],
    /// The memory that it read or wrote.
    pub access: Option<Access>,
    /// The input that it took, if it took any.
    pub input: Option<Taken>,
}

/// Bytes of an input stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Taken {
    /// Their stream.
    pub stream: Stream,
    /// The position of the first.
    pub start: u64,
    /// The position after the last.
    pub end: u64,
}

/// One word written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Write {
    /// Where it went.
    pub location: Location,
    /// The word as the operator sees it.
    pub ciphertext: Ciphertext,
    /// The word beneath the encryption, with its offset still on.
    pub masked: Masked,
}

/// Where a word is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    /// A register.
    Register(Register),
    /// A word of memory.
    Memory {
        /// The address of its line, as the operator sees it.
        line: Ciphertext,
        /// Its space.
        space: Space,
        /// Its nominal address, a multiple of four.
        address: u32,
    },
}

/// Runs `job` and shows each step to `observer`, which may stop the run. The engine and the cache
/// in `options` are not used.
pub fn trace(
    job: &UnlockedJob,
    options: &Options,
    mut observer: impl FnMut(&Step) -> ControlFlow<()>,
) -> Result<JobResult, ProcessorError> {
    let options = Options { engine: Engine::Reference, ..options.clone() };
    let (mut run, registers) = Run::start(job, &options)?;
    let mut engine = Reference::load(job, &run.cipher, &registers)?;
    let limit = run.limit(options.max_steps);
    let mut writes = Vec::new();
    let mut source = job.clone();
    loop {
        let (number, pc) = (run.machine.steps, run.machine.pc);
        let reads =
            engine.code.get(pc as usize).filter(|next| matches!(next.op, Op::In | Op::Read));
        let stream = reads.and_then(|next| Stream::from_number(next.immediate));
        let position = |run: &Run, stream| run.machine.ports.inputs[stream].position();
        let start = stream.map(|stream| (stream, position(&run, stream)));
        let outcome = run.slice(limit).and_then(|_| engine.step(&mut run.machine));
        let mut flow = ControlFlow::Continue(());
        if run.machine.steps > number {
            let access = outcome.unwrap_or(None);
            writes.clear();
            collect_writes(&run, &mut engine, pc, access, &mut writes);
            let (instruction, next_pc) = (&engine.code[pc as usize], run.machine.pc);
            let taken = |(stream, start)| Taken { stream, start, end: position(&run, stream) };
            let input = start.map(taken).filter(|taken| taken.start < taken.end);
            let writes = &writes;
            flow = observer(&Step { number, pc, next_pc, instruction, writes, access, input });
        }
        let trap = outcome.err().or(flow.is_break().then_some(Trap::Fault(Cause::Interrupted, 0)));
        if let Some(trap) = trap
            && run.serve(trap, &mut source)?.is_some()
        {
            return Ok(run.finish());
        }
    }
}

fn collect_writes(
    run: &Run,
    engine: &mut Reference,
    pc: Pc,
    access: Option<Access>,
    writes: &mut Vec<Write>,
) {
    for register in engine.code[pc as usize].written() {
        writes.push(Write {
            location: Location::Register(register),
            ciphertext: engine.registers.ciphertext(register).expect("`zer` is never written"),
            masked: engine.registers.read(register),
        });
    }
    let Some(Access { space, address, bytes, is_store: true }) = access else { return };
    for address in (address & !3..address + bytes).step_by(4) {
        let line = run.job.cipher().encrypt_address(LineNumber::containing(space, address));
        let (ciphertext, masked) = run
            .machine
            .memory
            .stored_word(space, address)
            .expect("with no cache, a store is written through");
        writes.push(Write {
            location: Location::Memory { line, space, address },
            ciphertext,
            masked,
        });
    }
}
