//! The `interp` engine: constants decrypted once, registers and a bounded cache in clear.
//!
//! `translate.rs` gives each instruction an [`Entry`], which may also run the instructions after
//! it. `execute.rs` runs entries. What they cannot do, such as I/O and faults, is left to `step.rs`.

mod entry;
mod execute;
mod lanes;
mod translate;

use fxa_isa::Pc;
use fxa_job::{Cause, JobError, UnlockedJob};

use self::translate::Translation;
use crate::code::ClearCode;
use crate::engine::{Executor, Slice};
use crate::machine::{Machine, Trap};
use crate::registers::{ClearRegisters, RegisterFile, RegisterWords};
use crate::step::step;

pub(crate) struct Interp {
    pub code: ClearCode,
    pub registers: ClearRegisters,
    translation: Translation,
    wide: bool,
}

impl Interp {
    pub fn load(job: &UnlockedJob, registers: &RegisterWords) -> Result<Self, JobError> {
        let code = ClearCode::load(job)?;
        let translation = Translation::new(&code.instructions, code.timing);
        let wide = job.contents().masking.bits.is_wide();
        Ok(Self { code, registers: ClearRegisters::new(registers), translation, wide })
    }

    /// Takes at least one step, and stops at the slice's goal or where the entries leave.
    pub fn advance(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap> {
        // Entries look at the count only when they jump, so keep clear of the limit.
        let goal = slice.goal.min(slice.limit.saturating_sub(self.translation.overshoot));
        let before = machine.steps;
        self.translation.entries.get(machine.pc as usize).inspect(|entry| entry.reached.set(true));
        let run = if self.wide { execute::run::<true> } else { execute::run::<false> };
        run(&self.translation, &self.code, &mut self.registers, machine, goal);
        if machine.steps == before { self.step(machine) } else { Ok(()) }
    }

    /// Whether the run has started at `pc`, or has come there by a jump or from a branch.
    pub fn has_reached(&self, pc: Pc) -> bool {
        self.translation.entries[pc as usize].reached.get()
    }

    /// Makes [`Interp::advance`] stop when it jumps to `pc`.
    pub fn pause_at(&mut self, pc: Pc) {
        self.translation.entries[pc as usize].kind = entry::Kind::Leave;
    }

    /// Runs the one instruction at the machine's pc.
    fn step(&mut self, machine: &mut Machine) -> Result<(), Trap> {
        let fetched = self.code.fetch(machine.pc);
        let (instruction, addends) = fetched.ok_or(Trap::Fault(Cause::EndOfCode, 0))?;
        let ClearCode { landings, timing, .. } = &self.code;
        step(machine, &mut self.registers, landings, instruction, addends, *timing).map(drop)
    }
}

impl Executor for Interp {
    fn run(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap> {
        while machine.steps < slice.goal {
            self.advance(machine, slice)?;
        }
        Ok(())
    }

    fn registers(&mut self) -> RegisterWords {
        self.registers.read_all()
    }

    fn words_ciphered(&self) -> u64 {
        self.code.constants
    }
}
