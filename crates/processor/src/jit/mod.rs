//! The `jit` engine: the interpreter, with its hot code translated to the host's by Cranelift.
//!
//! It sees only the job, and assumes nothing that it does not check. `units.rs` cuts the code into
//! units and says when one is hot. A unit then goes through these stages:
//!
//! 1. `flow` finds its blocks, and folds the twin arms of each condition into one branch.
//! 2. `needs` and `stack` work out which registers each block needs, and where its spills are.
//! 3. `translate` writes a Cranelift function, with `instruction`, `arithmetic` and `access`.
//!    `registers`, `high_lanes` and `join` keep the offsets as known constants, so they cost nothing.
//! 4. `backend` compiles it, and `native` runs it.
//!
//! Wherever translated code leaves, every register has the word that the reference engine would
//! have. The one exception is a fault in an access, after which no run can go on or be saved. It
//! keeps clear of the step and memory limits, and leaves the last steps to the interpreter.

mod access;
mod arithmetic;
mod backend;
mod division;
mod emitter;
mod flow;
mod high_lanes;
mod instruction;
mod join;
mod native;
mod needs;
mod registers;
mod stack;
mod state;
mod translate;
mod units;

use fxa_cipher::OffsetBits;
use fxa_isa::{Op, Pc};
use fxa_job::{Cause, JobError, UnlockedJob};

use self::native::{Exit, Native};
use self::units::{Style, Unit};
use crate::Options;
use crate::engine::{Executor, Slice};
use crate::interp::Interp;
use crate::machine::{Machine, Trap};
use crate::registers::RegisterWords;

/// The interpreter reports where it is after this many steps.
const SAMPLE_STEPS: u64 = 1000;

/// What it costs, in interpreted steps, to leave translated code and to come back.
const DETOUR_STEPS: u64 = 50;

/// A unit is translated again after this many unaligned accesses in one stretch.
const MANY_UNALIGNED: u64 = 100;

pub(crate) struct Jit {
    interp: Interp,
    bits: OffsetBits,
    at_once: bool,
    units: Vec<Unit>,
    /// None until the first unit is hot, and for good on a host that refuses new code.
    native: Option<Native>,
}

impl Jit {
    pub fn load(
        job: &UnlockedJob,
        registers: &RegisterWords,
        options: &Options,
    ) -> Result<Self, JobError> {
        let interp = Interp::load(job, registers)?;
        Ok(Self {
            units: units::cut(&interp.code.instructions, options.translate_at_once),
            interp,
            bits: job.contents().masking.bits,
            at_once: options.translate_at_once,
            native: None,
        })
    }

    /// Runs translated code, if there is any at the pc and the limits are far enough off. Says
    /// whether it took a step.
    fn run_native(&mut self, machine: &mut Machine, slice: Slice) -> Result<bool, Trap> {
        let Some(native) = &mut self.native else { return Ok(false) };
        let Some(door) = native.door(machine.pc) else { return Ok(false) };
        let goal = slice.goal.min(slice.limit.saturating_sub(native.stride.steps));
        if machine.steps >= goal || !native.stride.fits(&machine.memory) {
            return Ok(false);
        }
        machine.memory.open_window().map_err(|cause| Trap::Fault(cause, 0))?;
        let (before, Interp { code, registers, .. }) = (machine.steps, &mut self.interp);
        let exit = native.run(door, code, registers, machine, goal);
        let (unaligned, unaligned_at) = native.unaligned;
        match exit {
            Exit::Resume => {}
            Exit::OutsideWindow => {
                self.restyle(machine, machine.pc, |style| style.windowed = false)
            }
            Exit::Return(_) if code.landings.get(machine.pc as usize).is_some_and(|to| to.ret) => {}
            Exit::Return(from) => {
                let destination = std::mem::replace(&mut machine.pc, from);
                machine.steps -= 1;
                return Err(Trap::Fault(Cause::BadReturn, destination));
            }
            Exit::Fault(trap) => {
                machine.has_lost_registers = true;
                return Err(trap);
            }
        }
        if unaligned >= MANY_UNALIGNED {
            self.restyle(machine, unaligned_at, |style| style.unaligned = true);
        }
        Ok(machine.steps > before)
    }

    /// Translates the unit at the pc if it has earned that. Otherwise interprets a little, and
    /// charges that to the unit.
    fn interpret(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap> {
        let (pc, before) = (machine.pc, machine.steps);
        let has_door = self.native.as_ref().is_some_and(|native| native.door(pc).is_some());
        let index = self.unit_at(pc).filter(|_| !has_door);
        if let Some(index) = index.filter(|&index| self.units[index].patience == 0) {
            let unit = &mut self.units[index];
            unit.more_entries.extend(unit.code.is_some().then_some(pc));
            self.translate(machine, index);
            return Ok(());
        }
        // A callee's steps are its own.
        let at = self.interp.code.instructions.get(pc as usize);
        let calls = at.is_some_and(|at| matches!(at.op, Op::Call | Op::CallIndirect));
        let sample = if self.at_once || calls { 1 } else { SAMPLE_STEPS };
        let goal = slice.goal.min(before.saturating_add(sample));
        self.interp.advance(machine, Slice { goal, ..slice })?;
        if let Some(unit) = index.map(|index| &mut self.units[index]) {
            let lost = match machine.steps - before {
                steps if unit.code.is_none() => steps + DETOUR_STEPS,
                // Input and output are always the interpreter's.
                steps @ SAMPLE_STEPS.. => steps,
                _ => 0,
            };
            unit.patience = unit.patience.saturating_sub(lost);
        }
        Ok(())
    }

    fn unit_at(&self, pc: Pc) -> Option<usize> {
        let index = self.units.partition_point(|unit| unit.range.end <= pc);
        (index < self.units.len()).then_some(index)
    }

    /// Drops a guess of the unit at `pc`, unless that is done already.
    fn restyle(&mut self, machine: &mut Machine, pc: Pc, change: impl FnOnce(&mut Style)) {
        let index = self.unit_at(pc).expect("translated code is in a unit");
        let before = self.units[index].style;
        change(&mut self.units[index].style);
        if self.units[index].style != before {
            self.translate(machine, index);
        }
    }

    #[cold]
    fn translate(&mut self, machine: &mut Machine, index: usize) {
        let (code, unit) = (&self.interp.code, &mut self.units[index]);
        unit.count_translation();
        unit.style.windowed &= machine.memory.cache.has_window();
        if self.native.is_none() {
            let view = machine.memory.cache.view();
            self.native = Native::new(code.instructions.len(), view, self.bits, self.at_once);
        }
        let entries = self.native.as_mut().and_then(|native| native.translate(code, unit));
        entries.into_iter().flatten().for_each(|pc| self.interp.pause_at(pc));
    }
}

impl Executor for Jit {
    fn run(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap> {
        while machine.steps < slice.goal {
            if !self.run_native(machine, slice)? {
                self.interpret(machine, slice)?;
            }
        }
        Ok(())
    }

    fn registers(&mut self) -> RegisterWords {
        self.interp.registers()
    }

    fn words_ciphered(&self) -> u64 {
        self.interp.words_ciphered()
    }
}
