//! The `jit` engine: the interpreter, with its hot code translated to the host's by Cranelift.
//!
//! It sees only the job, and assumes nothing that it does not check. `units.rs` cuts the code into
//! units and says when one is hot. The parts of it that have run then go through these stages:
//!
//! 1. `flow` finds its blocks, and folds the twin arms of each condition into one branch.
//! 2. `needs` and `stack` work out which registers each block needs, and where its spills are.
//! 3. `translate` writes a Cranelift function, with `instruction`, `arithmetic` and `access`.
//!    `registers`, `high_lanes` and `join` keep the offsets as known constants, so they cost nothing.
//! 4. `backend` compiles it, and `native` runs it. `scout` runs ahead of it when it misses often.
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
mod scout;
mod stack;
mod state;
mod translate;
mod units;

use std::ops::Range;

use fxa_cipher::OffsetBits;
use fxa_isa::{Op, Pc};
use fxa_job::{Cause, JobError, UnlockedJob};

use self::native::{Exit, Native};
use self::scout::Pace;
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
    pace: Pace,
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
            units: units::cut(&interp.code.instructions),
            interp,
            bits: job.contents().masking.bits,
            at_once: options.translate_at_once,
            pace: Pace::default(),
            native: None,
        })
    }

    /// Runs translated code, if there is any at the pc and the limits are far enough off. Says
    /// whether it took a step.
    fn run_native(&mut self, machine: &mut Machine, slice: Slice) -> Result<bool, Trap> {
        let Some(native) = &self.native else { return Ok(false) };
        let Some(door) = native.door(machine.pc) else { return Ok(false) };
        let mut goal = slice.goal.min(slice.limit.saturating_sub(native.stride.steps));
        if machine.steps >= goal || !native.stride.fits(&machine.memory) {
            return Ok(false);
        }
        machine.memory.open_window().map_err(|cause| Trap::Fault(cause, 0))?;
        let before = machine.steps;
        let foreseen = self.pace.steps.map(|steps| {
            goal = goal.min(before.saturating_add(steps));
            self.scout(machine, steps)
        });
        let (Some(native), Interp { code, registers, .. }) = (&mut self.native, &mut self.interp)
        else {
            unreachable!("there is a door")
        };
        let misses = machine.memory.misses();
        let exit = native.run(door, code, registers, machine, goal);
        self.pace.adjust(machine.steps - before, machine.memory.misses() - misses, foreseen);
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

    /// Runs the scout of the unit at the pc, and returns how many misses it foresaw.
    fn scout(&mut self, machine: &mut Machine, steps: u64) -> u64 {
        let (Some(native), Some(index)) = (&mut self.native, units::at(&self.units, machine.pc))
        else {
            return 0;
        };
        let (unit, Interp { code, registers, .. }) = (&mut self.units[index], &self.interp);
        if unit.scout.is_none() {
            let flow = unit.flow(&self.interp, self.at_once);
            unit.scout = Some(flow.and_then(|flow| native.compile(code, &flow, unit.style, true)));
        }
        let scout = unit.scout.as_ref().and_then(Option::as_ref);
        scout.map_or(0, |scout| native.scout(scout, registers, machine, steps))
    }

    /// Translates the unit at the pc if it has earned that. Otherwise interprets a little, and
    /// charges that to the unit.
    fn interpret(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap> {
        let (pc, before) = (machine.pc, machine.steps);
        let has_door = self.native.as_ref().is_some_and(|native| native.door(pc).is_some());
        let index = units::at(&self.units, pc).filter(|_| !has_door);
        if index.is_some_and(|index| self.translate_if_earned(machine, index)) {
            return Ok(());
        }
        // Calls and I/O that translated code has left here are no sign that it needs remaking.
        let op = self.interp.code.instructions.get(pc as usize).map(|instruction| instruction.op);
        let is_left = matches!(op, Some(Op::Call | Op::CallIndirect | Op::In | Op::More | Op::Out));
        let sample = if self.at_once || is_left { 1 } else { SAMPLE_STEPS };
        let goal = slice.goal.min(before.saturating_add(sample));
        self.interp.advance(machine, Slice { goal, ..slice })?;
        if let Some(unit) = index.map(|index| &mut self.units[index])
            && !(is_left && unit.translation.is_some())
        {
            unit.lost += machine.steps - before + DETOUR_STEPS;
        }
        Ok(())
    }

    #[inline]
    fn translate_if_earned(&mut self, machine: &mut Machine, index: usize) -> bool {
        let unit = &mut self.units[index];
        if unit.lost < unit.due {
            return false;
        }
        if !(self.at_once && unit.hot.is_empty()) {
            // Finding its size costs in proportion to all of it, and the size can only grow.
            let least = unit.price(0).max(unit.range.len() as u64);
            let size = || unit.flow(&self.interp, self.at_once).map_or(0, |flow| flow.size());
            let price = if unit.lost < least { least } else { unit.price(size()) };
            if unit.lost < price {
                unit.due = price.max(unit.lost + least);
                return false;
            }
        }
        unit.hot.push(machine.pc);
        (unit.lost, unit.due) = (0, unit.price(0));
        self.translate(machine, index);
        true
    }

    /// Drops a guess of the unit at `pc`, unless that is done already.
    fn restyle(&mut self, machine: &mut Machine, pc: Pc, change: impl FnOnce(&mut Style)) {
        let index = units::at(&self.units, pc).expect("translated code is in a unit");
        let before = self.units[index].style;
        change(&mut self.units[index].style);
        if self.units[index].style != before {
            self.translate(machine, index);
        }
    }

    #[cold]
    fn translate(&mut self, machine: &mut Machine, index: usize) {
        let (code, unit) = (&self.interp.code, &mut self.units[index]);
        unit.style.windowed &= machine.memory.cache.has_window();
        if self.native.is_none() {
            let view = machine.memory.cache.view();
            self.native = Native::new(code.instructions.len(), view, self.bits, self.at_once);
        }
        let Some(native) = &mut self.native else { return };
        if let Some(flow) = unit.flow(&self.interp, self.at_once) {
            native.translate(code, unit, &flow);
            let entries = unit.translation.iter().flat_map(|translation| &translation.entries);
            entries.for_each(|&pc| self.interp.pause_at(pc));
        } else if unit.range.len() > 1 {
            native.forget(unit);
            let Range { start, end } = unit.range;
            let middle = start.midpoint(end);
            self.units.splice(index..=index, [start..middle, middle..end].map(Unit::new));
        }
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
